import math

import numpy as np
import polars as pl
import pytest
from polars import col

from dividx_cli.sample.draws import Draws, exp, significant
from dividx_cli.sample.generate import generate
from dividx_cli.sample.timeline import Timeline


def test_exp_is_close_to_the_real_one():
    x = np.linspace(-4, 4, 81)
    assert exp(x) == pytest.approx([math.exp(value) for value in x], rel=1e-3)


def test_significant_digits():
    values = np.array([0.0, 0.00123456, -9.996, 1000.0, 123_456_789.0])
    assert significant(values, 3).tolist() == [0.0, 0.00123, -10.0, 1000.0, 123_000_000.0]


def test_each_topic_has_its_own_stream():
    assert Draws(1, "fx").uniform(5).tolist() == Draws(1, "fx").uniform(5).tolist()
    assert Draws(1, "fx").uniform(5).tolist() != Draws(1, "shares").uniform(5).tolist()


def test_timeline_compounds_within_one_line_only():
    line, day, factor = np.array([1, 0, 1]), np.array([20, 5, 10]), np.array([3.0, 5.0, 2.0])
    timeline = Timeline(line, day, factor, compound=True)
    found = timeline.at(np.array([0, 0, 1, 1, 1, 2]), np.array([4, 99, 9, 10, 20, 99]))
    assert found.tolist() == [1, 5, 1, 2, 6, 1]


def test_counts_and_yields_hold_steady_over_25_years(tmp_path):
    generate(tmp_path, securities=250, years=25)
    prices = pl.read_parquet(tmp_path / "prices.parquet")
    indicated = pl.read_parquet(tmp_path / "indicated_dividends.parquet")
    yields = indicated.join(prices, on=["security_id", "date"]).filter(col("iad") > 0)
    by_year = yields.group_by(col("date").dt.year()).agg((col("iad") / col("close")).median())
    assert by_year.filter(col("date") > 2000)["iad"].is_between(0.015, 0.06).all()
    listed = prices.group_by(col("date").dt.truncate("1mo")).agg(col("security_id").n_unique())
    assert listed.filter(col("date").dt.year() > 2000)["security_id"].is_between(245, 290).all()
