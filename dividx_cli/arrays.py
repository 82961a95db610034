"""NumPy types, and days as integers. Sums done here do not depend on the thread count."""

from collections.abc import Callable
from datetime import date
from typing import TypeVar

import numpy as np
import polars as pl
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
_Value = TypeVar("_Value", bound=np.generic)

_EPOCH = date(1970, 1, 1).toordinal()
NO_DAY = -(10**6)
"""Stands for an empty date, and sorts before every real one."""


def day_number(day: date) -> int:
    return day.toordinal() - _EPOCH


def to_date(number: int | np.integer) -> date:
    return date.fromordinal(int(number) + _EPOCH)


def ints(column: pl.Series) -> Ints:
    """Whole numbers or day numbers, with `NO_DAY` for empty cells."""
    if column.null_count() == len(column):
        return np.full(len(column), NO_DAY)
    numbers = column.cast(pl.Int32 if column.dtype == pl.Date else pl.Int64)
    numbers = numbers.fill_null(NO_DAY) if numbers.has_nulls() else numbers
    return numbers.to_numpy().astype(np.int64, copy=False)


def floats(column: pl.Series) -> Floats:
    """Numbers, with NaN for empty cells."""
    return column.cast(pl.Float64).to_numpy()


def flags(column: pl.Series) -> Flags:
    """False for empty cells."""
    if not column.count():
        return np.zeros(len(column), bool)
    return column.cast(pl.UInt8).to_numpy() == 1 if column.has_nulls() else column.to_numpy()


def present(column: pl.Series) -> Flags:
    """Which cells are not empty."""
    if (count := column.count()) in (0, len(column)):
        return np.full(len(column), count > 0)
    return column.is_not_null().to_numpy()


def dates(days: Ints) -> pl.Series:
    return _with_nulls(days, days == NO_DAY).cast(pl.Int32).cast(pl.Date)


def ranks(numbers: Ints) -> pl.Series:
    """With null for 0, which is no rank."""
    return _with_nulls(numbers, numbers == 0).cast(pl.Int64)


def row_numbers(rows: Ints) -> pl.Series:
    """Positions for indexing a column or a frame, with null where the row is -1."""
    return _with_nulls(rows, rows < 0).cast(pl.UInt32)


def _with_nulls(numbers: Ints, empty: Flags) -> pl.Series:
    return pl.Series(np.where(empty, np.nan, numbers) if empty.any() else numbers, nan_to_null=True)


def by_day(function: Callable[[Ints], NDArray[_Value]], days: Ints) -> NDArray[_Value]:
    """`function(days)`, worked out once for each day of the calendar if that is less work."""
    if not len(days) or (last := days.max()) - (first := days.min()) > len(days):
        return function(days)
    values: NDArray[_Value] = function(np.arange(first, last + 1))[days - first]
    return values


def timeline(sids: Ints, days: Ints | int) -> Ints:
    """One number that sorts by security and then by day."""
    return sids * (4 * -NO_DAY) + (days - NO_DAY)


def latest(row_sids: Ints, row_days: Ints, sids: Ints, days: Ints | int) -> Ints:
    """For each security, its last row on or before the day, or -1. Rows must be in that order."""
    rows = np.searchsorted(timeline(row_sids, row_days), timeline(sids, days), side="right") - 1
    return np.where(row_sids[rows] == sids, rows, -1) if len(row_sids) else rows


def pick(values: Floats, rows: Ints) -> Floats:
    """`values[rows]`, with NaN where the row is -1."""
    return np.where(rows < 0, np.nan, values[rows]) if len(values) else np.full(rows.shape, np.nan)


def filled(values: Floats, otherwise: Floats | float) -> Floats:
    return np.where(np.isnan(values), otherwise, values)


def pick_day(days: Ints, rows: Ints) -> Ints:
    return np.where(rows < 0, NO_DAY, days[rows]) if len(days) else np.full(rows.shape, NO_DAY)


def nan_median(matrix: Floats) -> Floats:
    """The median of each row's numbers; NaN for a row with none. Faster than NumPy's own."""
    if not matrix.size:
        return np.full(len(matrix), np.nan)
    ordered = np.sort(matrix, axis=1)
    count = np.count_nonzero(~np.isnan(matrix), axis=1)
    rows = np.arange(len(matrix))
    middle: Floats = (ordered[rows, (count - 1) // 2] + ordered[rows, count // 2]) / 2
    return middle


def significant(values: Floats, digits: int = 12) -> Floats:
    """Rounded so that noise in the last bits cannot reach an output file."""
    return np.array([float(f"{value:.{digits}g}") for value in values.tolist()])


def sums_by(group: Ints, values: Floats, groups: int = 0) -> Floats:
    """The sum of each group's values, added in row order."""
    return np.asarray(np.bincount(group, values, groups), np.float64)
