"""Picks rows and columns of a table without a query, whose start costs more than such work.

A back-test does these some thousand times, mostly on tables of a hundred rows.
"""

import numpy as np
import polars as pl

from dividx_cli.arrays import Flags, Ints, present, row_numbers


def rows_at(frame: pl.DataFrame, rows: Ints) -> pl.DataFrame:
    """With an empty row for -1."""
    if not len(rows):
        return frame.clear()
    unchanged = len(rows) == frame.height and np.array_equal(rows, np.arange(len(rows)))
    return frame if unchanged else frame[row_numbers(rows)]


def rows_where(frame: pl.DataFrame, chosen: Flags) -> pl.DataFrame:
    return rows_at(frame, np.flatnonzero(chosen))


def only(frame: pl.DataFrame, *names: str) -> pl.DataFrame:
    return frame[list(names)]


def without(frame: pl.DataFrame, *names: str) -> pl.DataFrame:
    return frame[[name for name in frame.columns if name not in names]]


def having(frame: pl.DataFrame, column: str) -> pl.DataFrame:
    """The rows in which the column is not empty."""
    return rows_where(frame, present(frame[column]))
