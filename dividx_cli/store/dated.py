"""A table of dated rows for each security, in the form in which reviews read it over and over."""

from datetime import date
from typing import Any

import polars as pl

from dividx_cli.arrays import Flags, Floats, Ints, day_number, flags, floats, ints, row_numbers
from dividx_cli.frames import rows_at
from dividx_cli.store.keeping import kept
from dividx_cli.store.ordering import RowFinder
from dividx_cli.store.units import unit_codes


class DatedRows(RowFinder):
    """Finds rows, and gives whole columns as arrays to pick them from. Each is converted once."""

    def __init__(self, table: pl.DataFrame, dated_by: str, securities: int) -> None:
        super().__init__(table, dated_by, securities)
        self._table = table
        self._kept: dict[object, Any] = {}

    def rows_of(self, sids: Ints, first: date = date.min, last: date = date.max) -> pl.DataFrame:
        """The rows of some securities that are dated from `first` to `last`."""
        return rows_at(self._table, self.between(sids, day_number(first), day_number(last)))

    def latest_rows(self, sids: Ints, day: date) -> pl.DataFrame:
        """Each security's last row on or before `day`; an empty row if it has none."""
        return rows_at(self._table, self.latest(sids, day_number(day)))

    def latest_values(self, column: str, sids: Ints, day: date) -> pl.Series:
        """One column of `latest_rows`."""
        return self._table[column][row_numbers(self.latest(sids, day_number(day)))]

    @kept
    def ints(self, column: str) -> Ints:
        return ints(self._table[column])

    @kept
    def floats(self, column: str) -> Floats:
        return floats(self._table[column])

    @kept
    def units(self, column: str) -> Ints:
        return unit_codes(self._table[column])

    @kept
    def equal(self, column: str, text: str | None) -> Flags:
        return flags(self._table[column].eq_missing(text))
