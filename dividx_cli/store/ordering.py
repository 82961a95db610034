"""Puts a table in key order, and finds rows in it, without paying for order that it already has."""

from functools import cached_property

import numpy as np
import polars as pl

from dividx_cli.arrays import Flags, Ints, flags, ints, present, timeline


def in_key_order(frame: pl.DataFrame, key: list[str]) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The sorted rows, and those among them that share their key with another."""
    falls, ties = _steps(frame, key)
    if falls:
        frame = frame.sort(key)
        _, ties = _steps(frame, key)
    return frame, frame.filter(ties) if ties.any() else frame.clear()


def _steps(frame: pl.DataFrame, key: list[str]) -> tuple[bool, Flags]:
    """Whether any row comes before the one above it, and which rows tie with a neighbour."""
    tied, falls = np.ones(max(frame.height - 1, 0), bool), False
    for name in key:
        if not tied.any():
            break
        lower, same = _against_row_above(frame[name], tied)
        falls |= bool((tied & lower).any())
        tied &= same
    ties = np.zeros(frame.height, bool)
    ties[1:] |= tied
    ties[:-1] |= tied
    return falls, ties


def _against_row_above(column: pl.Series, asked: Flags) -> tuple[Flags, Flags]:
    """Which rows are lower, and which the same. An empty cell is the lowest."""
    if column.dtype != pl.String:
        numbers = ints(column)
        return numbers[1:] < numbers[:-1], numbers[1:] == numbers[:-1]
    # Text is dear to compare, and after a first column few rows are still tied.
    rows = slice(None) if asked.all() else np.flatnonzero(asked)
    (lower, same), row, above = np.zeros((2, len(asked)), bool), column[1:][rows], column[:-1][rows]
    lower[rows] = flags(row < above) | (~present(row) & present(above))
    same[rows] = flags(row.eq_missing(above))
    return lower, same


class RowFinder:
    """For a table that is sorted by `sid` first."""

    def __init__(self, table: pl.DataFrame, dated_by: str, securities: int) -> None:
        self.sids, self.days = ints(table["sid"]), ints(table[dated_by])
        self._starts = np.searchsorted(self.sids, np.arange(securities + 1))

    def between(self, sids: Ints, first: int, last: int) -> Ints:
        """The rows of some securities that are dated within a span, in the table's order."""
        if len(sids) > len(self._starts) / 4:  # one pass over the table is then quicker
            wanted = np.zeros(len(self._starts) - 1, bool)
            wanted[sids] = True
            chosen = np.repeat(wanted, np.diff(self._starts))
            return np.flatnonzero(chosen & (self.days >= first) & (self.days <= last))
        sids = np.unique(sids)
        starts, counts = self._starts[sids], self._starts[sids + 1] - self._starts[sids]
        rows = np.arange(counts.sum()) + np.repeat(starts - np.cumsum(counts) + counts, counts)
        days = self.days[rows]
        return np.compress((days >= first) & (days <= last), rows)

    def latest(self, sids: Ints, days: Ints | int) -> Ints:
        """Each security's last row on or before its day, or -1. Dates must rise within each."""
        first, rows = self._starts[sids], self._starts[sids + 1] - 1
        if not len(self.days):
            return rows
        # Most days are past the security's last row, and need no search.
        sought = np.flatnonzero((rows > first) & (self.days[rows] > days))
        moments = timeline(sids[sought], days if isinstance(days, int) else days[sought])
        rows[sought] = np.searchsorted(self._timeline, moments, side="right") - 1
        return np.where((rows >= first) & (self.days[rows] <= days), rows, -1)

    @cached_property
    def _timeline(self) -> Ints:
        return timeline(self.sids, self.days)
