"""Closes that are missing, have stopped, or do not move."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from dividx_cli.analysis.check.findings import Finding, found
from dividx_cli.analysis.check.history import History
from dividx_cli.analysis.check.salvage import SalvagedStore
from dividx_cli.arrays import NO_DAY, Flags, Ints, dates, flags, ints, to_date
from dividx_cli.snapshot.market_data import LONGEST_GAP_DAYS

# Days on which the security's market traded and it did not.
MISSED_DAYS = 5
UNCHANGED_DAYS = 10
LONGEST_HALT_DAYS = 31
# Markets that close for a week or more at the Lunar New Year, Eid or the like.
_LONG_HOLIDAYS = "AE CN EG ID IL JP KR KW PK QA RU SA TR TW VN"


def check_gaps(store: SalvagedStore, history: History) -> Iterator[Finding]:
    if not len(history.sid):
        return
    end = int(history.day.max())
    attributes = store.securities.on(to_date(end))
    session, final = _sessions(history, attributes)
    continues = history.continues()

    missed = np.diff(session, prepend=0) - 1
    long = (missed >= MISSED_DAYS) | (np.diff(history.day, prepend=0) > LONGEST_HALT_DAYS)
    rows = np.flatnonzero(continues & long) - 1
    rows = rows[~_halted(store, history, rows, history.day[rows + 1])]
    gaps = _spans(history, rows, history.day[rows + 1], "next_close")
    fix = "Import them, or record a halt as an action of type suspension."
    brief = pl.col("days") <= LONGEST_HALT_DAYS
    summary = "Closes are missing for more than a month."
    yield from found("warning", "price_gap", summary, fix, gaps.filter(~brief))
    summary = (
        "Closes are missing for a week or more, as in a trading halt, and are carried forward."
    )
    yield from found("note", "price_gap", summary, fix, gaps.filter(brief))
    yield from found(
        "warning",
        "market_gap",
        "A whole market has no closes for longer than any of its holidays.",
        "Import the closes of those days.",
        _market_gaps(history, attributes),
    )

    last = history.last_rows()
    live = store.actions.deleted_on(np.arange(len(history.ids)), store.until) == NO_DAY
    behind = final[last] - session[last] >= MISSED_DAYS
    rows = last[(behind | (end - history.day[last] > LONGEST_GAP_DAYS)) & live[history.sid[last]]]
    until = np.full(len(rows), end)
    stale = ~_halted(store, history, rows, until)
    yield from found(
        "warning",
        "stale_price",
        "Closes stop early with no deletion, so the last one is carried forward.",
        "Import the later closes, or add the merger, delisting or suspension to actions.",
        _spans(history, rows[stale], until[stale], "store_ends"),
    )

    starts = np.flatnonzero(~continues | (np.diff(history.close, prepend=0) != 0))
    lengths = np.diff(starts, append=len(history.sid))
    rows = starts[lengths >= UNCHANGED_DAYS]
    until = history.day[rows + lengths[lengths >= UNCHANGED_DAYS] - 1]
    frozen = ~_halted(store, history, rows, until)
    yield from found(
        "warning",
        "unchanged_price",
        f"Closes stay the same for {UNCHANGED_DAYS} days or more.",
        "If the vendor filled them forward, remove them or import the real ones.",
        _spans(history, rows[frozen], until[frozen], "until"),
    )

    unpriced = flags(attributes["exists"]) & live
    unpriced[history.sid[last]] = False
    yield from found(
        "warning",
        "no_prices",
        "Securities have no close at all, and so cannot be selected.",
        "Import their prices, or check that both tables spell their ids alike.",
        attributes.filter(unpriced).select("sid", "security_id"),
    )


def _sessions(history: History, attributes: pl.DataFrame) -> tuple[Ints, Ints]:
    """Each row's number among its market's trading days, and the number of the last one.

    A market trades on the days on which the store has a close for any security listed there.
    """
    market = ints(attributes["listing_country"].rank("dense"))[history.sid]
    offset = history.day - history.day.min()
    traded = np.zeros((market.max() + 1, offset.max() + 1), bool)
    traded[market, offset] = True
    numbers = np.cumsum(traded, axis=1)
    return numbers[market, offset], numbers[market, -1]


def _market_gaps(history: History, attributes: pl.DataFrame) -> pl.DataFrame:
    country = attributes["listing_country"]
    rows = pl.DataFrame({"market": country.rank("dense").gather(history.sid), "day": history.day})
    names = pl.DataFrame({"market": country.rank("dense"), "listing_country": country}).unique()
    days = rows.unique().join(names, on="market").sort("market", "day")
    gaps = days.select(
        "listing_country",
        date=pl.col("day").cast(pl.Date),
        next_close=pl.col("day").shift(-1).over("market").cast(pl.Date),
    ).with_columns(days=(pl.col("next_close") - pl.col("date")).dt.total_days())
    festive = pl.col("listing_country").is_in(_LONG_HOLIDAYS.split())
    return gaps.filter(pl.col("days") > pl.when(festive).then(LONGEST_GAP_DAYS).otherwise(7))


def _halted(store: SalvagedStore, history: History, rows: Ints, until: Ints) -> Flags:
    """Whether a suspension began from each row's day up to `until`."""
    spans = pl.DataFrame({"sid": history.sid[rows], "since": history.day[rows], "until": until})
    halts = store.actions.table.filter(type="suspension").select("sid", "ex_date")
    inside = pl.col("ex_date").to_physical().is_between("since", "until")
    hits = spans.with_row_index().join(halts, on="sid").filter(inside)
    return np.isin(np.arange(len(rows)), ints(hits["index"]))


def _spans(history: History, rows: Ints, until: Ints, name: str) -> pl.DataFrame:
    cases = history.cases(rows).with_columns(
        dates(until).alias(name), days=until - history.day[rows]
    )
    return cases.sort("days", descending=True, maintain_order=True)
