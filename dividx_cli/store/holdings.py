"""Lists of holdings, and how their ids and tickers are matched to securities."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import polars as pl

from dividx_cli.errors import InputError, Problems, bad_input, some
from dividx_cli.store.files.columns import conform
from dividx_cli.store.files.funds import day_in_titles, fund_issuer, why_not_a_stock
from dividx_cli.store.files.grid import Grid, filled, recognised
from dividx_cli.store.files.headers import known_keys
from dividx_cli.store.files.sheet import ID_LIKE, Sheet, at_rows, from_grid, is_note
from dividx_cli.store.options import DETECT, ReadOptions
from dividx_cli.store.reader import read_cells
from dividx_cli.store.schema import Column
from dividx_cli.store.tables import CURRENT
from dividx_cli.store.validation import value_problems

# Declared, so that they are read as numbers or refused, rather than left as text.
_DETAILS = (Column("name"), Column("price", "number"), Column("market_value", "number"))
_POSITIONS = replace(CURRENT, columns=(*CURRENT.columns, *_DETAILS))
_BASKET = ("index", "sleeve", "effective_date")
# BA.L is a London listing, not a class of BA, so it is never BAL.
_EXCHANGE_SUFFIX = re.compile(r"(.+?)(\.(?:[LTF]|(?!UN|PR|WS)[A-Z]{2,3}))?")


@dataclass(frozen=True)
class Positions:
    """A holdings file. Both frames have all of `CURRENT`'s columns, and the file's others."""

    source: str
    stocks: pl.DataFrame
    rows: pl.Series
    """Where each stock is in the file."""
    set_aside: pl.DataFrame
    """Cash, futures and unlisted lines, each with its `kind`."""
    issuer: str | None
    """The fund company whose layout it has."""


def read_holdings(path: Path, options: ReadOptions = DETECT) -> pl.DataFrame:
    """The stocks in a pro-forma, a fund's holdings file or a bare list, in `CURRENT`'s columns."""
    return read_positions(path, options).stocks.select(*CURRENT.names, pl.col("^country$"))


def read_positions(path: Path, options: ReadOptions = DETECT) -> Positions:
    known = known_keys(CURRENT)
    cells = read_cells(path, known, options)
    if isinstance(cells, Grid):
        cells = _bare_list(cells, known) or from_grid(cells, known)
    return positions_of(cells, options)


def positions_of(sheet: Sheet, options: ReadOptions) -> Positions:
    frame, issuer = conform(sheet, _POSITIONS, options), fund_issuer(sheet)
    if not {"security_id", "ticker"} & set(frame.columns):
        fix = f"Head one security_id or ticker. Its headers are: {some(sheet.headers, 12)}."
        raise bad_input(sheet.source, "has no column of ids or tickers", fix)
    if frame.is_empty():
        raise bad_input(sheet.source, "has a header but no rows", "Download or export it again.")
    frame = _POSITIONS.complete(frame)
    if not frame["index"].str.contains(r"\D").any():  # row numbers that pandas saved
        frame = frame.with_columns(index=pl.lit(None, pl.String))
    frame = frame.with_columns(
        pl.col("shares_date").fill_null(pl.lit(day_in_titles(sheet), pl.Date)),
        weight=pl.col("weight") / (100 if _in_percent(frame) else 1),
        kind=why_not_a_stock(frame, issuer),
    )
    is_stock = frame["kind"].is_null()
    stocks = frame.filter(is_stock).drop("kind")
    nameless = is_stock & frame["security_id"].is_null() & frame["ticker"].is_null()
    if nameless.any():
        where = at_rows(sheet.source, sheet.rows.filter(nameless))
        raise bad_input(where, "has neither an id nor a ticker", "Fill one in or remove the row.")
    if problems := value_problems(stocks, CURRENT, sheet.source):
        raise InputError(*problems)
    return Positions(
        sheet.source, stocks, sheet.rows.filter(is_stock), frame.filter(~is_stock), issuer
    )


def _in_percent(frame: pl.DataFrame) -> bool:
    """Whether weights that are not headed so are percentages, as SPDR's are."""
    totals = frame.group_by(_BASKET).agg(pl.sum("weight"))["weight"]
    return bool((totals > 50).any() and (totals < 150).all())


def _bare_list(grid: Grid, known: set[str]) -> Sheet | None:
    """One column or one line of ids, with no header."""
    rows = [(n, row) for n, row in zip(grid.rows, grid.cells.rows(), strict=True) if filled(row)]
    rows = [(number, row) for number, row in rows if not is_note(row, 1)]
    if len(rows) > 1 and any(len(filled(row)) > 1 for _, row in rows):
        return None
    cells = [(number, cell) for number, row in rows for cell in filled(row)]
    # Further down, only a word that cannot be a ticker is a header: RIC and CODE have been.
    headed = (
        recognised([c], known) and (i == 0 or not c.isupper()) for i, (_, c) in enumerate(cells)
    )
    if not cells or any(headed) or not all(ID_LIKE.fullmatch(c.upper()) for _, c in cells):
        return None
    numbers, ids = zip(*cells, strict=True)
    return Sheet(grid.source, ["security_id"], [pl.Series(ids)], pl.Series(numbers))


def match_securities(holdings: pl.DataFrame, securities: pl.DataFrame) -> pl.DataFrame:
    """The holdings with `security_id` as `securities` spells it, or null where nothing matches.

    An exact id wins, then a ticker, then the spelling without punctuation (BRK.B, BRK/B, BRKB).
    Where both frames have `country`, it chooses among securities that share a ticker. An
    unmatched row that had only an id keeps it as its ticker, so that it can still be named.
    """
    holdings = _with_columns(holdings, "security_id", "ticker")
    known: dict[tuple[str, str], set[str]] = defaultdict(set)
    countries: dict[str, str] = {}
    columns = ("security_id", "ticker", "country")
    for security_id, ticker, country in _with_columns(securities, *columns)[columns].iter_rows():
        countries[security_id] = country
        for kind, label in (("id", security_id), ("ticker", ticker)):
            if label and security_id:
                known[kind, label].add(security_id)
                known["bare", _bare(label)].add(security_id)

    problems, rows, matched = Problems(), holdings.to_dicts(), []
    for row in rows:
        given, ticker = row["security_id"], row["ticker"]
        tries = [("id", given), ("ticker", ticker), ("id", ticker), ("ticker", given)]
        tries += [("bare", _bare(label)) for label in (given, ticker) if label]
        found = next((sorted(known[key]) for key in tries if key[1] and key in known), [])
        at_home = [i for i in found if countries[i] and countries[i] == row.get("country")]
        if len(found := at_home or found) > 1:
            fix = "Give this holding's security_id in a column of that name."
            problems.add(f"holding '{ticker or given}'", f"could be any of {some(found)}", fix)
        matched.append(found[0] if len(found) == 1 else None)
    ids = pl.Series(_one_holding_each(rows, matched, countries, problems), dtype=pl.String)
    problems.raise_if_any()
    label = pl.when(pl.lit(ids).is_null()).then("security_id")
    return holdings.with_columns(security_id=ids, ticker=pl.coalesce("ticker", label))


def _one_holding_each(
    rows: list[dict[str, Any]],
    matched: list[str | None],
    countries: dict[str, str],
    problems: Problems,
) -> list[str | None]:
    """Where unlike lines of one basket claim a security, the one with its id or country has it."""
    claims: dict[tuple[object, ...], list[int]] = defaultdict(list)
    for i, (row, security_id) in enumerate(zip(rows, matched, strict=True)):
        if security_id:
            claims[security_id, *map(row.get, _BASKET)].append(i)
    for rivals in (rivals for rivals in claims.values() if len(rivals) > 1):
        security_id = str(matched[rivals[0]])
        home = countries[security_id]
        exact = [i for i in rivals if rows[i]["security_id"] == security_id]
        local = [i for i in rivals if home and rows[i].get("country") == home]
        kept = exact or local or rivals
        lines = {(rows[i]["security_id"], rows[i]["ticker"], rows[i].get("name")) for i in kept}
        if not exact and len(lines) > 1:
            names = sorted(" ".join(filter(None, line)) for line in lines)
            fix = "Give each its own security_id, or remove the wrong one."
            problems.add(f"holdings {some(map(repr, names))}", f"all match {security_id}", fix)
        for i in set(rivals) - set(kept):
            matched[i] = None
    return matched


def _with_columns(frame: pl.DataFrame, *names: str) -> pl.DataFrame:
    return frame.with_columns(pl.lit(None, pl.String).alias(n) for n in names if n not in frame)


def _bare(label: str) -> str:
    parts = _EXCHANGE_SUFFIX.fullmatch(" ".join(label.upper().split()))
    return re.sub(r"[\W_]", "", parts[1]) + (parts[2] or "") if parts else ""
