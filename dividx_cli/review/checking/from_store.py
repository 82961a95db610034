"""What the checks find in the rows of a store that a review reads."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta
from functools import cache

import numpy as np
import polars as pl

from dividx_cli.arrays import Flags, Ints, day_number, filled, flags, floats, pick, present, to_date
from dividx_cli.checks import absences, dividends, feeds, jumps, parents, rates, sizes
from dividx_cli.checks.figures import Figures, usual_volume
from dividx_cli.checks.findings import Finding, run
from dividx_cli.checks.history import History, Spans
from dividx_cli.checks.moves import LARGE_DIVIDEND, moves
from dividx_cli.checks.rows import Rows
from dividx_cli.files.currencies import major
from dividx_cli.measures.needs import Needs
from dividx_cli.review.occasion import Occasion
from dividx_cli.snapshot.market_data import LONGEST_GAP_DAYS
from dividx_cli.snapshot.table import Snapshot
from dividx_cli.store.store import Store

_YEAR = 366
# The payments of a year are judged by those of the years before.
_DIVIDEND_YEARS = 4
_STEPS = {"shares": ("shares", sizes.SHARES), "indicated_dividends": ("iad", (sizes.iad_jump,))}


def look(
    store: Store,
    occasion: Occasion,
    needs: Needs,
    snapshot: Snapshot,
    ids: list[str],
    given: Figures,
) -> tuple[list[Finding], Figures]:
    """The findings, and the figures completed from the store. Only `ids` have their closes read."""
    rules, dates = occasion.rules, occasion.days
    days = np.unique([day_number(dates.reference), day_number(dates.pricing)])
    everyone, priced = snapshot.sids, present(snapshot.frame["price"])
    assert everyone is not None
    involved = np.isin(everyone, store.securities.sids(ids), kind="table") & priced
    units = store.securities.units_among(everyone[priced], dates.reference)
    used = dict.fromkeys({*map(major, units), *needs.currencies}, days)
    rows = _rows(store, rules.fx_fixing, everyone[involved], days, used)

    findings = run((*rates.VALUES, rates.repeated_rates), rows)
    findings += _closes(rows, days)
    if "iad" in needs.columns or "dps_0" in needs.columns:
        # A payment reaches a review only through the measures, which are checked themselves.
        doubts = run(dividends.CHECKS, rows)
        findings += [_on(replace(doubt, severity="warning"), dates.reference) for doubt in doubts]
    for name, figure in (("shares", given.shares), ("indicated_dividends", given.iad)):
        steps = _steps(store, rows, name, everyone[~np.isnan(figure)], dates.reference)
        findings += [_on(finding, dates.reference) for finding in steps]
    if dates.kind == "reconstitution":
        findings += _parent(store, rules.universe.parent, dates.reference)

    volume = given.volume.copy()
    if (lacking := involved & np.isnan(volume) & ~np.isnan(given.shares)).any():
        volume[lacking] = usual_volume(rows, everyone[lacking], given.counted[lacking])
    affordable = _once_affordable(store, everyone, given, involved, dates.reference)
    return findings, replace(given, volume=volume, once_affordable=affordable)


def _rows(store: Store, fixing: str, sids: Ints, days: Ints, used: dict[str, Ints]) -> Rows:
    first, last = to_date(days[0] - LONGEST_GAP_DAYS), to_date(days[-1])
    history = History.of_panel(store.prices.with_any_volumes(first, last, sids))
    since, paying = last - timedelta(_DIVIDEND_YEARS * _YEAR), _odd_payers(store, history, days[-1])
    return Rows(
        store.securities,
        store.actions,
        store.rates(fixing),
        store.scan("prices"),
        history,
        cache(lambda name: store.dated(name).rows_of(paying, since, last)),
        Spans(sids, days[0] - _YEAR, days[-1]),
        days[0] - _YEAR,
        days[-1],
        used,
    )


def _odd_payers(store: Store, history: History, day: int) -> Ints:
    """Those with a payment in the year that is large, or soon after or far from the one before.

    No other dividend can be a case, and leaving them out keeps a back-test's reviews quick.
    """
    table = store.dated("dividends")
    own = table.between(history.sid[history.last_rows()], day - _YEAR, day)
    sids, days, amounts = table.sids, table.days, table.floats("amount")
    now, before = amounts[own], amounts[own - 1]
    odd = (
        (days[own] - days[own - 1] <= dividends.ECHO_DAYS) | (now > 4 * before) | (before > 8 * now)
    )
    close = pick(history.close, history.before(sids[own], days[own]))
    odd = (odd & (sids[own - 1] == sids[own])) | (now > LARGE_DIVIDEND * close)
    return np.unique(sids[own[odd]])


def _closes(rows: Rows, days: Ints) -> Iterator[Finding]:
    """What is wrong with the closes that stand on one of the days."""
    history = rows.history
    standing = [history.day[history.day <= day].max(initial=0) for day in days]
    # Calendars are slow to load, and of no use when every stock has its close.
    due = np.count_nonzero(~history.continues)
    lacking = any(np.count_nonzero(history.day == day) <= due - absences.FEWEST for day in standing)
    for finding in run((*feeds.REPEATS, feeds.no_volume, *absences.CHECKS * lacking), rows):
        yield from finding.where(pl.col("date").to_physical().is_in(standing))
    for finding in run(jumps.CHECKS, rows):
        for day in days:
            # A bad close that the next one undid does not reach the review.
            surprise = filled(moves(rows).surprise, 0.0) * (history.day <= day)
            sids = rows.securities.sids(finding.cases["security_id"])
            size = np.abs(np.log(floats(finding.cases["close"] / finding.cases["expected"])))
            lasting = np.abs(np.bincount(history.sid, surprise))[sids] > size / 2
            reaching = flags(finding.cases["date"] <= to_date(day)) & lasting
            yield from finding.where(pl.Series(reaching))


def _steps(store: Store, rows: Rows, name: str, sids: Ints, day: date) -> list[Finding]:
    """Jumps to each security's latest row. Only the few rows that move much are handed over."""
    if not len(sids) or not store.has(name):
        return []
    (column, checks), table = _STEPS[name], store.dated(name)
    latest = table.latest(sids, day_number(day))
    latest = (
        latest[(latest > 0) & (table.sids[latest - 1] == sids)] if len(table.sids) else sids[:0]
    )
    now, before = (pick(table.floats(column), row) for row in (latest, latest - 1))
    latest = latest[(now > 2 * before) | (before > 2 * now)]
    if not len(latest):
        return []
    moved, dated = table.sids[latest], table.days[latest]
    own = replace(
        rows,
        table=lambda name: store.dated(name).rows_of(moved, last=day),
        spans=Spans(moved, dated, dated),
        first=int(dated.min()),
    )
    return run(checks, own)


def _parent(store: Store, parent: str | None, day: date) -> list[Finding]:
    if parent is None or not store.has("universes"):
        return []
    spells, last = store.membership("universes").spans, day_number(day)
    own = {name: spells[name] for name in spells.keys() & {parent}}
    return run(parents.CHECKS, parents.Parents(own, last - _YEAR, last, lasting=True))


def _once_affordable(store: Store, sids: Ints, given: Figures, involved: Flags, day: date) -> Flags:
    """An IAD that was under half of the close within the year has only outlived a crash."""
    affordable = np.zeros(len(sids), bool)
    if (suspect := involved & (given.iad >= given.close)).any():
        history = History.of_panel(store.prices.panel(day - timedelta(_YEAR), day, sids[suspect]))
        same_unit = store.securities.unit_on(history.sid, history.day) == store.securities.unit_on(
            history.sid, day_number(day)
        )
        closes = history.close / store.actions.split_factor(history.sid, history.day, day)
        highest = np.zeros(len(store.securities.ids))
        np.maximum.at(highest, history.sid[same_unit], closes[same_unit])
        affordable[suspect] = given.iad[suspect] < highest[sids[suspect]] / 2
    return affordable


def _on(finding: Finding, day: date) -> Finding:
    """With the day on which the review reads it as `date`, and the row's own as `dated`."""
    cases = finding.cases.rename({"date": "dated"}, strict=False)
    return replace(finding, cases=cases.with_columns(date=day))
