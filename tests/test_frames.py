"""The quick ways to pick from a table give what Polars' own do."""

from datetime import date

import numpy as np
import polars as pl
import pytest

from dividx_cli.arrays import NO_DAY, flags, ints, present, ranks
from dividx_cli.frames import having, rows_at, without

DAY = date(1970, 1, 11)


@pytest.mark.parametrize("days", [[], [None, None], [DAY, DAY], [DAY, None, DAY]])
def test_empty_cells(days):
    frame = pl.DataFrame({"day": days, "row": range(len(days))}, {"day": pl.Date, "row": pl.Int64})
    assert present(frame["day"]).tolist() == [day is not None for day in days]
    assert flags(frame["day"] <= DAY).tolist() == [day is not None for day in days]
    assert ints(frame["day"]).tolist() == [10 if day else NO_DAY for day in days]
    assert having(frame, "day").equals(frame.drop_nulls("day"))
    assert without(frame, "day").equals(frame.drop("day"))


@pytest.mark.parametrize(
    ("rows", "ids"), [([0, 1], "AB"), ([1, 0], "BA"), ([1, -1], ["B", None]), ([], "")]
)
def test_rows_by_position(rows, ids):
    frame = pl.DataFrame({"id": ["A", "B"]})
    assert rows_at(frame, np.array(rows, np.int64))["id"].to_list() == list(ids)


def test_a_rank_of_zero_is_none():
    assert ranks(np.array([2, 0, 1])).equals(pl.Series([2, None, 1]), check_dtypes=True)
