"""NumPy types, and days as integers. Sums done here do not depend on the thread count."""

from datetime import date

import numpy as np
import polars as pl
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

_EPOCH = date(1970, 1, 1).toordinal()
NO_DAY = -(10**6)
"""Stands for an empty date, and sorts before every real one."""


def day_number(day: date) -> int:
    return day.toordinal() - _EPOCH


def to_date(number: int | np.integer) -> date:
    return date.fromordinal(int(number) + _EPOCH)


def ints(column: pl.Series) -> Ints:
    """Whole numbers or day numbers, with `NO_DAY` for empty cells."""
    return column.to_physical().cast(pl.Int64).fill_null(NO_DAY).to_numpy()


def floats(column: pl.Series) -> Floats:
    """Numbers, with NaN for empty cells."""
    return column.cast(pl.Float64).to_numpy()


def flags(column: pl.Series) -> Flags:
    return column.fill_null(False).to_numpy()


def dates(days: Ints) -> pl.Series:
    numbers = pl.Series(days)
    return pl.select(pl.when(numbers != NO_DAY).then(numbers.cast(pl.Date))).to_series()


def timeline(sids: Ints, days: Ints | int) -> Ints:
    """One number that sorts by security and then by day."""
    return sids * (4 * -NO_DAY) + (days - NO_DAY)


def latest(row_sids: Ints, row_days: Ints, sids: Ints, days: Ints | int) -> Ints:
    """For each security, its last row on or before the day, or -1. Rows must be in that order."""
    rows = np.searchsorted(timeline(row_sids, row_days), timeline(sids, days), side="right") - 1
    return np.where((rows >= 0) & (np.append(row_sids, -1)[rows] == sids), rows, -1)


def pick(values: Floats, rows: Ints) -> Floats:
    """`values[rows]`, with NaN where the row is -1."""
    return np.append(values, np.nan)[rows]


def pick_day(days: Ints, rows: Ints) -> Ints:
    return np.append(days, NO_DAY)[rows]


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
    return np.array([float(f"{value:.{digits}g}") for value in values])


def sums_by(group: Ints, values: Floats, groups: int = 0) -> Floats:
    """The sum of each group's values, added in row order."""
    return np.asarray(np.bincount(group, values, groups), np.float64)
