"""Amounts that were written with a currency symbol, in a column whose unit is implied."""

from collections.abc import Callable
from datetime import date

import polars as pl

from dividx_cli.errors import bad_input, some
from dividx_cli.files.amounts import currencies_written, symbol_column
from dividx_cli.files.currencies import major, subunits
from dividx_cli.files.schema import Table
from dividx_cli.store.tables import SECURITIES
from dividx_cli.store.validation import name_rows


def without_symbols(
    rows: pl.LazyFrame, table: Table, securities: Callable[[], pl.DataFrame], source: str
) -> pl.LazyFrame:
    """£ becomes pence where the stock is quoted in them. Another currency's symbol is refused."""
    written = [name for name in table.names if symbol_column(name) in rows.collect_schema()]
    if not written:
        return rows
    frame = rows.collect()
    unit = _units(frame, str(table.dated_by), securities())
    for name in written:
        pairs = list(zip(frame[symbol_column(name)], unit, strict=True))
        wrong = {(s, u) for s, u in set(pairs) if s and u and major(u) not in currencies_written(s)}
        if wrong:
            where = name_rows(frame.filter([pair in wrong for pair in pairs]), table, source)
            shown = some(f"{symbol} for {own}" for symbol, own in sorted(wrong))
            fix = "Give the bare figure in that currency, or correct the currency."
            raise bad_input(where, f"{name} is written in another currency: {shown}", fix)
        factor = pl.Series([subunits(u) if s and u else 1.0 for s, u in pairs])
        scaled = pl.when(factor != 1).then((pl.col(name) * factor).round_sig_figs(15))
        frame = frame.with_columns(scaled.otherwise(name).alias(name))
    return frame.drop(map(symbol_column, written)).lazy()


def _units(rows: pl.DataFrame, dated_by: str, securities: pl.DataFrame) -> pl.Series:
    """Each row's own currency, or else its security's quoting unit on its day."""
    since = pl.col("valid_from").fill_null(date.min)
    # A security's first row also stands for the days before it.
    since = pl.when(since == since.min().over("security_id")).then(date.min).otherwise(since)
    quoted = SECURITIES.complete(securities).select("security_id", day=since, unit="currency")
    keys = rows.select("security_id", day=dated_by).with_row_index().sort("day")
    found = keys.join_asof(quoted.sort("day"), on="day", by="security_id", check_sortedness=False)
    unit = found.sort("index")["unit"]
    return rows["currency"].fill_null(unit) if "currency" in rows else unit
