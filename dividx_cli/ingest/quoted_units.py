"""Puts a file's closes and IADs into the unit in which each security is quoted."""

import polars as pl

from dividx_cli.errors import bad_input, some
from dividx_cli.files.amounts import currencies_written
from dividx_cli.files.currencies import MINOR_UNITS, major, subunits
from dividx_cli.ingest.batch import IN_QUOTED_UNIT, QUOTED_IN, Batch
from dividx_cli.store.symbols import without_symbols
from dividx_cli.store.tables import table_spec

_TABLE_OF = {column: table for table, column in IN_QUOTED_UNIT.items()}
_TABLE_OF |= {"amount": "dividends", "dividends": "dividends"}


def in_quoted_units(batches: list[Batch], securities: pl.DataFrame) -> list[str]:
    """Pounds become pence, or the reverse. Figures in another currency altogether are refused."""
    warnings: list[str] = []
    # A security that has changed its currency has closes in both.
    steady = securities.filter(pl.col("currency").n_unique().over("security_id") == 1)
    for batch in batches:
        for name, rows in batch.tables.items():
            bare = without_symbols(rows.lazy(), table_spec(name), lambda: securities, batch.source)
            batch.tables[name] = bare.collect()
        if batch.in_dollars and not batch.reading.currency:
            _refuse_dollars_abroad(batch, steady)
        for table in batch.tables.keys() & IN_QUOTED_UNIT:
            warnings += _compare(batch, table, steady)
    return warnings


def _refuse_dollars_abroad(batch: Batch, securities: pl.DataFrame) -> None:
    abroad = securities.filter(~pl.col("currency").is_in(currencies_written("$")))
    tables = {_TABLE_OF[column] for column in batch.in_dollars}
    for table in sorted(tables & batch.tables.keys()):
        rows = batch.tables[table]
        for unit in {"currency", QUOTED_IN}.intersection(rows.columns):
            rows = rows.filter(pl.col(unit).is_null())
        if units := _units(abroad, rows):
            shown = some(f"{name} in {unit}" for name, unit in sorted(units.items()))
            cause = f"has amounts with a $ for stocks that are quoted otherwise: {shown}"
            beside_closes = table == "dividends" and "prices" in batch.tables
            flag = "--value dividend_currency=USD" if beside_closes else "--file-currency USD"
            raise bad_input(batch.source, cause, f"Say whose dollar it is, as in {flag}.")


def _compare(batch: Batch, table: str, securities: pl.DataFrame) -> list[str]:
    rows = batch.tables[table]
    if QUOTED_IN not in rows and not batch.doubtful_unit:
        return []
    batch.tables[table], units = rows.drop(QUOTED_IN, strict=False), _units(securities, rows)
    if QUOTED_IN in rows:
        doubtful = _in_other_units(rows, units, batch.source)
    else:
        doubtful = {name: major(unit) for name, unit in units.items() if unit in MINOR_UNITS}
    # A column often says GBP of closes in pence, so it is not believed.
    if batch.reading.currency:
        return _convert(batch, batch.reading.currency, units)
    if not doubtful:
        return []
    name, unit = min(doubtful.items())
    return [
        f"{batch.source}: the {IN_QUOTED_UNIT[table]}s of {some(sorted(doubtful))} may be in {unit}"
        f" and not {units[name]}, which is a hundredfold difference. If so, import it with"
        f" --file-currency {unit} --on-conflict replace."
    ]


def _units(securities: pl.DataFrame, rows: pl.DataFrame) -> dict[str, str]:
    own = securities.join(rows, on="security_id", how="semi")
    return dict(own["security_id", "currency"].iter_rows())


def _in_other_units(rows: pl.DataFrame, units: dict[str, str], source: str) -> dict[str, str]:
    stated = rows["security_id", QUOTED_IN].unique().drop_nulls().sort(pl.all())
    pairs = [(name, unit) for name, unit in stated.iter_rows() if name in units]
    if others := [(name, unit) for name, unit in pairs if major(unit) != major(units[name])]:
        shown = some(f"{name} in {unit}, not {units[name]}" for name, unit in others)
        fix = "Check the security's currency, and that the file is of the same listing."
        raise bad_input(source, f"is not in the quoted currency: it has {shown}", fix)
    return {name: unit for name, unit in pairs if subunits(unit) != subunits(units[name])}


def _convert(batch: Batch, stated: str, units: dict[str, str]) -> list[str]:
    factors = {name: subunits(unit) / subunits(stated) for name, unit in units.items()}
    factors = {name: factor for name, factor in factors.items() if factor != 1}
    if not factors:
        return []
    factor = pl.col("security_id").replace_strict(factors, default=1.0, return_dtype=pl.Float64)
    for table, column in (IN_QUOTED_UNIT | {"dividends": "amount"}).items():
        if (rows := batch.tables.get(table)) is not None:
            # A dividend that names its own currency stays in it.
            own = pl.col("currency").is_not_null() if "currency" in rows else pl.lit(False)
            scaled = (pl.col(column) * factor).round_sig_figs(15)
            kept = own | (factor == 1)
            batch.tables[table] = rows.with_columns(pl.when(kept).then(column).otherwise(scaled))
    return [f"{batch.source}: its {stated} became the quoted unit of {some(sorted(factors))}."]
