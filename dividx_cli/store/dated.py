"""A table of dated rows for each security, in the form in which reviews read it over and over."""

from collections.abc import Callable
from typing import Any

import polars as pl
from numpy.typing import NDArray

from dividx_cli.arrays import Flags, Floats, Ints, flags, floats, ints
from dividx_cli.store.ordering import RowFinder
from dividx_cli.store.units import unit_codes


class DatedRows(RowFinder):
    """Finds rows, and gives whole columns as arrays to pick them from. Each is converted once."""

    def __init__(self, table: pl.DataFrame, dated_by: str, securities: int) -> None:
        super().__init__(table, dated_by, securities)
        self._table = table
        self._arrays: dict[object, NDArray[Any]] = {
            ("sid", ints): self.sids,
            (dated_by, ints): self.days,
        }

    def ints(self, column: str) -> Ints:
        return self._array(column, ints)

    def floats(self, column: str) -> Floats:
        return self._array(column, floats)

    def units(self, column: str) -> Ints:
        return self._array(column, unit_codes)

    def equal(self, column: str, text: str | None) -> Flags:
        if (column, text) not in self._arrays:
            self._arrays[column, text] = flags(self._table[column].eq_missing(text))
        return self._arrays[column, text]

    def _array(self, column: str, convert: Callable[[pl.Series], NDArray[Any]]) -> NDArray[Any]:
        if (column, convert) not in self._arrays:
            self._arrays[column, convert] = convert(self._table[column])
        return self._arrays[column, convert]
