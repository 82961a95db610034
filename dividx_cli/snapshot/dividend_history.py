"""Dividends per share for each past year, and the run of years with a dividend."""

from datetime import date

import numpy as np
import polars as pl

from dividx_cli.arrays import NO_DAY, Flags, Floats, Ints, by_day, dates, day_number, sums_by
from dividx_cli.schedule.calendars import add_months
from dividx_cli.snapshot.payments import Payments, frequency, inferred_special
from dividx_cli.snapshot.scope import Columns, Scope

YEARS = 5


def dividend_history(scope: Scope, payments: Payments, known_on: date, end: date) -> Columns:
    """Year k is the twelve months that end k years before `end`.

    A payment that goes ex after `end` can only count if it was announced by `known_on`, or if
    its `year` says that it belongs earlier.
    """
    size, cut_off = len(scope.sids), day_number(known_on)
    late = payments.day > day_number(end)
    dated = np.where(late, payments.announced != NO_DAY, True) & (payments.announced <= cut_off)
    payments = payments.where((dated | (payments.year != NO_DAY)) & ~(payments.amount == 0))
    special = inferred_special(payments, scope.readings)
    regular = payments.where(~special)

    days = _pinned(regular)
    span = max(YEARS, (day_number(end) - int(days.min(initial=cut_off))) // 365 + 2)
    boundaries = np.array([day_number(add_months(end, -12 * k)) for k in range(span, -1, -1)])
    year = by_day(lambda days: span - np.searchsorted(boundaries, days), days)
    moves = _slips(regular, year, boundaries, size, scope.readings.slip_days)
    year += moves

    counted = (year >= 0) & (year < span)
    cells = regular.position[counted] * span + year[counted]
    paid = np.bincount(cells, minlength=size * span).reshape(size, span) > 0
    dps = sums_by(cells, regular.amount[counted], size * span).reshape(size, span)
    recent = payments.day > boundaries[-YEARS - 1]
    return {
        **{f"dps_{k}": dps[:, k] for k in range(YEARS)},
        "dividend_years": np.cumprod(paid, axis=1).sum(axis=1),
        "inferred_specials": listed(payments, special & recent, size),
        "moved_payments": listed(regular, (moves != 0) & (year <= YEARS), size),
    }


def listed(payments: Payments, chosen: Flags, size: int) -> pl.Series:
    """The ex-dates of the chosen payments as text, one cell per security."""
    cells: list[str | None] = [None] * size
    for position, day in zip(payments.position[chosen], dates(payments.day[chosen]), strict=True):
        cells[position] = f"{cells[position]}|{day}" if cells[position] else str(day)
    return pl.Series(cells, dtype=pl.String)


def _pinned(payments: Payments) -> Ints:
    """Ex-dates, each moved to the nearest day of its stated `year`."""
    days = payments.day.copy()
    for row in np.flatnonzero(payments.year != NO_DAY):
        year = int(payments.year[row])
        days[row] = min(
            max(days[row], day_number(date(year, 1, 1))), day_number(date(year, 12, 31))
        )
    return days


def _extra(regular: Payments, rows: Ints, period: Floats) -> Flags:
    """Payments without which the rhythm is whole. They come on top, and so have not slipped."""

    def gap(step: int) -> Floats:
        other = np.clip(rows + step, 0, len(regular.day) - 1)
        own = (other != rows) & (regular.position[other] == regular.position[rows])
        return np.where(own, np.abs(regular.day[other] - regular.day[rows]), np.nan)

    before, after = gap(-1), gap(1)
    return np.where(np.isnan(after), before < period / 2, before + after < 1.5 * period)


def _nearest_boundary(days: Ints, boundaries: Ints) -> tuple[Ints, Flags]:
    """How far each day is from it, and whether the day comes after it."""
    after = np.clip(np.searchsorted(boundaries, days), 1, len(boundaries) - 1)
    since, until = days - boundaries[after - 1], boundaries[after] - days
    return np.minimum(since, np.abs(until)), (since <= until) | (until < 0)


def _slips(regular: Payments, year: Ints, boundaries: Ints, size: int, slip_days: int) -> Ints:
    """+1 for a payment that belongs to the year before its own, -1 for the year after.

    A company whose year-end payment falls now on one side of the boundary and now on the other
    has years with one payment too many or too few. All such payments are put on one side if
    that evens out the counts; of two sides that do so equally, the one with fewer moves wins.
    """
    per_year = frequency(regular, size)
    reach = np.minimum(slip_days, 365 // (3 * per_year))
    distance = by_day(lambda days: _nearest_boundary(days, boundaries)[0], regular.day)
    near = np.flatnonzero((distance <= reach[regular.position]) & (slip_days > 0))
    extra = _extra(regular, near, 365 / per_year[regular.position[near]])
    near = near[(regular.year[near] == NO_DAY) & ~extra]
    is_late = by_day(lambda days: _nearest_boundary(days, boundaries)[1], regular.day[near])
    # Only the payment nearest to a boundary can have slipped across it.
    boundary = regular.position[near] * (len(boundaries) + 1) + year[near] + is_late
    order = np.lexsort((distance[near], boundary))
    order = order[np.diff(boundary[order], prepend=-1) != 0]

    late, early = near[order[is_late[order]]], near[order[~is_late[order]]]
    lates, earlies = (np.bincount(regular.position[side], minlength=size) for side in (late, early))
    mixed = np.flatnonzero((lates > 0) & (earlies > 0))
    rows = np.flatnonzero(np.isin(regular.position, mixed, kind="table"))
    options = np.zeros((3, len(year)), np.int64)
    options[1, late], options[2, early] = 1, -1
    if not len(rows):
        return np.zeros(len(year), np.int64)

    owner, width = np.searchsorted(mixed, regular.position[rows]), len(boundaries) + 2
    first_year = np.zeros(len(mixed), np.int64)
    np.maximum.at(first_year, owner, year[rows])
    whole_years = np.arange(width - 1) < first_year[:, None]
    scores = []
    for option, moved in zip(options, (0, lates[mixed], earlies[mixed]), strict=True):
        cells = owner * width + np.maximum(year[rows] + option[rows], -1) + 1
        counts = np.bincount(cells, minlength=len(mixed) * width).reshape(-1, width)[:, 1:]
        surplus = counts - per_year[mixed, None]
        unevenness = np.where((surplus > 0) | whole_years, np.abs(surplus), 0).sum(axis=1)
        scores.append(unevenness * width + moved)
    moves = np.zeros(len(year), np.int64)
    moves[rows] = options[np.argmin(scores, axis=0)[owner], rows]
    return moves
