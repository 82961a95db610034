"""A quick, seeded part of `benchmarks/calibration.py`. See docs/validation.md."""

from datetime import date

import polars as pl
import pytest

from benchmarks.calibration import brier, in_play, on_real_data, over_many_reviews
from dividx_cli.api.forecast import run_forecast

INDICES = ("us-dividend-100", "us-select", "islamic", "japan-100", "taiwan-tech-30")


@pytest.fixture(scope="module")
def cases(sample):
    reviews = over_many_reviews(sample, INDICES, days=20, paths=60, first=date(2023, 1, 1))
    return pl.concat(map(in_play, reviews))


@pytest.mark.parametrize("outcome", ["prices_only", "final"])
def test_it_beats_todays_ranking(cases, outcome):
    assert cases["review"].n_unique() == 16
    assert brier(cases, "probability", outcome) < brier(cases, "today", outcome)


@pytest.mark.parametrize(("low", "high"), [(0, 0.2), (0.2, 0.5), (0.5, 0.8), (0.8, 1)])
def test_stocks_are_in_as_often_as_forecast(cases, low, high):
    band = cases.filter(pl.col("probability").is_between(low, high, closed="none"))
    chance = band["probability"]
    standard_error = (chance * (1 - chance)).sum() ** 0.5
    assert band.height >= 25
    assert abs(band["prices_only"].sum() - chance.sum()) <= 3 * standard_error


def test_real_data_from_the_end_of_january(real_data):
    store = real_data / "us-2024"
    cases = in_play(on_real_data(store, paths=100))
    for outcome in ("final", "published"):
        assert brier(cases, "probability", outcome) < brier(cases, "today", outcome)
    table = run_forecast("us-dividend-100", "2024-01-31", data=store, paths=100).table
    both = cases.join(table, "security_id")
    assert both["probability"].to_list() == both["probability_right"].to_list()
