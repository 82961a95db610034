"""Exchange rates, carried forward over days without one."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import polars as pl

from dividx_cli.arrays import (
    NO_DAY,
    Flags,
    Floats,
    Ints,
    by_day,
    flags,
    floats,
    ints,
    pick,
    pick_day,
    to_date,
)
from dividx_cli.errors import InputError, Problem, Problems
from dividx_cli.files.currencies import major, subunits
from dividx_cli.notes import Notes
from dividx_cli.store.keeping import kept
from dividx_cli.store.units import NO_UNIT, UNIT_BITS, unit_name

# Monthly rates will do for past dividends and earnings.
_LONG_STALE_DAYS = 35


class Rates:
    """Units of each currency per US dollar. Minor units work too: GBp is 100 times GBP."""

    def __init__(self, table: pl.DataFrame, fixing: str, source: str) -> None:
        self.source = source
        self._table, self._days = table, ints(table["date"])
        self._own_fixing = flags(table["fixing"].fill_null("london") == fixing)
        # The table is sorted by currency, so each one's rows are a slice of it.
        runs = table["currency"].rle().struct.unnest()
        rows = np.split(np.arange(table.height), np.cumsum(ints(runs["len"])))
        self._rows: dict[str, Ints] = dict(zip(runs["value"], rows, strict=False))
        self._kept: dict[object, Any] = {}

    def lookup(self, unit: str, days: Ints, column: str = "per_usd") -> tuple[Floats, Ints]:
        """The last rate on or before each day, and the day it is from. NaN where there is none."""
        if major(unit) == "USD":
            return np.ones(days.shape), days
        quoted_on, rates = self.quoted(major(unit), column)
        rows = by_day(lambda days: np.searchsorted(quoted_on, days, side="right") - 1, days)
        return pick(rates, rows) * subunits(unit), pick_day(quoted_on, rows)

    def per_usd(
        self,
        units: Sequence[str],
        unit_of: Ints,
        days: Ints,
        notes: Notes,
        stale_days: int,
        needed: Flags | None = None,
        column: str = "per_usd",
    ) -> Floats:
        """A matrix of rates: `days` down, and across the units at the positions in `unit_of`.

        A missing rate is an error and a stale one a warning, in the cells that are `needed`.
        """
        table = np.full((len(days), len(units)), np.nan)
        problems = Problems()
        for position in np.unique(unit_of):
            unit = units[position]
            table[:, position], quoted_on = self.lookup(unit, days, column)
            doubtful = days - quoted_on > stale_days
            if doubtful.any() and needed is not None:
                doubtful &= (needed & (unit_of == position)).any(axis=1)
            if not doubtful.any():
                continue
            first = np.argmax(doubtful)
            if quoted_on[first] == NO_DAY:
                problems.found.append(self.missing(unit, days[first], column))
            else:
                since = to_date(quoted_on[first])
                notes.warn(f"The {major(unit)} rate of {since} is stale, and is carried forward.")
        problems.raise_if_any()
        unit_of = np.atleast_2d(unit_of)
        if len(unit_of) == 1:
            return np.asarray(table.take(unit_of[0], axis=1))
        return np.take_along_axis(table, unit_of, axis=1)

    def convert(
        self, amounts: Floats, units: Ints, into: Ints, days: Ints, notes: Notes | None
    ) -> Floats:
        """Each amount in another unit, at the rates of its day. One without a unit stays as it is.

        A day before the first rate takes that first rate. With `notes` that gives a warning, and
        a currency with no rate at all an error; without, the latter gives NaN.
        """
        converted, problems = amounts.copy(), Problems()
        differing = np.flatnonzero((units != into) & (units != NO_UNIT))
        pairs = units[differing] << UNIT_BITS | into[differing]
        for pair in np.unique(pairs).tolist():
            rows = differing[pairs == pair]
            unit, target = map(unit_name, divmod(pair, 1 << UNIT_BITS))
            with problems.gather():
                if major(unit) == major(target):
                    converted[rows] = amounts[rows] * subunits(target) / subunits(unit)
                else:
                    rate = self._nearest(target, days[rows], notes)
                    converted[rows] *= rate / self._nearest(unit, days[rows], notes)
        problems.raise_if_any()
        return converted

    def _nearest(self, unit: str, days: Ints, notes: Notes | None) -> Floats:
        rates, since = self.lookup(unit, days)
        if notes and (old := since[(since != NO_DAY) & (days - since > _LONG_STALE_DAYS)]).size:
            notes.warn(
                f"Amounts are converted at {major(unit)} rates that are over a month old, "
                f"the latest from {to_date(old.max())}."
            )
        if not (early := np.isnan(rates)).any():
            return rates
        quoted_on, quotes = self.quoted(major(unit), "per_usd")
        if notes and not len(quotes):
            raise InputError(self.missing(unit, days.max()))
        if notes:
            first = to_date(quoted_on[0])
            notes.warn(f"{major(unit)} rates begin on {first}; earlier amounts take that rate.")
        return np.where(early, quotes[0] * subunits(unit) if len(quotes) else np.nan, rates)

    def missing(self, unit: str, day: np.int64, column: str = "per_usd") -> Problem:
        kind = "exchange" if column == "per_usd" else "forward"
        cause = f"no {kind} rate for {major(unit)} on or before {to_date(day)}"
        return Problem(
            self.source, cause, f"Add rows with date, currency {major(unit)} and {column}."
        )

    @kept
    def quoted(self, currency: str, column: str) -> tuple[Ints, Floats]:
        """The days with a rate, and the rates, in major units."""
        own = [
            (rows, subunits(unit)) for unit, rows in self._rows.items() if major(unit) == currency
        ]
        if not own:
            return np.array([], np.int64), np.array([])
        rows = np.concatenate([rows for rows, _ in own])
        rates = np.concatenate([self._numbers(column)[rows] / size for rows, size in own])
        days = self._days[rows]
        # The index's own fixing comes last in its day, and so is the one that is found.
        order = np.argsort(2 * days + self._own_fixing[rows], kind="stable")
        order = order[~np.isnan(rates[order])]
        return days[order], rates[order]

    @kept
    def _numbers(self, column: str) -> Floats:
        return floats(self._table[column])
