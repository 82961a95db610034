"""Lists of holdings, and how their ids and tickers are matched to securities."""

import re
from collections import defaultdict
from pathlib import Path

import polars as pl

from dividx_cli.errors import Problems, bad_input, some
from dividx_cli.store.options import DETECT, ReadOptions
from dividx_cli.store.reader import read_table
from dividx_cli.store.tables import CURRENT


def read_holdings(path: Path, options: ReadOptions = DETECT) -> pl.DataFrame:
    """The stocks in a pro-forma, a fund's holdings file or a bare list, in `CURRENT`'s columns."""
    frame = read_table(path, CURRENT, options)
    if not {"security_id", "ticker"} & set(frame.columns):
        raise bad_input(path.name, "has no column of ids or tickers", "Add one.")
    return CURRENT.complete(frame).select(CURRENT.names)


def match_securities(holdings: pl.DataFrame, securities: pl.DataFrame) -> pl.DataFrame:
    """The holdings with `security_id` as `securities` spells it, or null where nothing matches.

    An exact id wins, then a ticker, then the spelling without punctuation (BRK.B, BRK/B, BRKB).
    An unmatched row that had only an id keeps it as its ticker, so that it can still be named.
    """
    holdings, securities = _with_labels(holdings), _with_labels(securities)
    known: dict[tuple[str, str], set[str]] = defaultdict(set)
    for security_id, ticker in securities.select("security_id", "ticker").iter_rows():
        for kind, label in (("id", security_id), ("ticker", ticker)):
            if label:
                known[kind, label].add(security_id)
                known["bare", _bare(label)].add(security_id)

    problems, matched = Problems(), []
    for given, ticker in holdings.select("security_id", "ticker").iter_rows():
        tries = [("id", given), ("ticker", ticker), ("id", ticker), ("ticker", given)]
        tries += [("bare", _bare(label)) for label in (given, ticker) if label]
        found = next((sorted(known[key]) for key in tries if key[1] and key in known), [])
        if len(found) > 1:
            fix = "Give this holding's security_id in a column of that name."
            problems.add(f"holding '{ticker or given}'", f"could be any of {some(found)}", fix)
        matched.append(found[0] if found else None)
    problems.raise_if_any()
    ids = pl.Series(matched, dtype=pl.String)
    return holdings.with_columns(
        security_id=ids,
        ticker=pl.coalesce("ticker", pl.when(pl.lit(ids).is_null()).then("security_id")),
    )


def _with_labels(frame: pl.DataFrame) -> pl.DataFrame:
    lacking = [name for name in ("security_id", "ticker") if name not in frame.columns]
    return frame.with_columns(pl.lit(None, pl.String).alias(name) for name in lacking)


def _bare(label: str) -> str:
    return re.sub(r"[\W_]", "", label).upper()
