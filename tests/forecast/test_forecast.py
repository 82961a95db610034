"""Forecasts of a small index whose answers can be worked out by hand."""

from math import comb

import polars as pl
import pytest

from dividx_cli import InfeasibleCapsError
from dividx_cli.api.forecast import run_forecast
from dividx_cli.forecast.flips import PRECISION, flip_price
from tests.review.worlds import REFERENCE, closes, five_stocks
from tests.support.stores import rows, weekdays

# Five business days before the reference date.
FIRST, ASOF = "2024-11-22", "2025-02-14"


@pytest.fixture
def world(tmp_path):
    """A to E yield 5% to 1%, and three are chosen. Only C moves: by turns to 110 and back."""
    prices = [row for each in "ABDE" for row in closes(each, (FIRST, ASOF, 100))]
    swings = [(each, 110.0 if n % 2 else 100.0) for n, each in enumerate(weekdays(FIRST, ASOF))]
    prices += rows("date close", *swings, security_id="C", volume=1e6)
    iad = rows("security_id iad", *zip("ABCDE", (5, 4, 3, 2.5, 1), strict=True), date="2024-01-01")
    return five_stocks(tmp_path, prices=prices, indicated_dividends=iad)


def forecast(world, *settings, asof=ASOF, paths=100, **flags):
    return run_forecast(world.index, asof, data=world.data, settings=settings, paths=paths, **flags)


def column(result, name):
    return dict(result.table.select("security_id", name).iter_rows())


def members(world, text):
    (file := world.folder / "members.csv").write_text(text)
    return file


def test_probabilities_and_weights_are_those_of_five_coin_tosses(world):
    """C leaves above 120, which takes four rises of 10% out of five."""
    result = forecast(world, paths=1500)
    leaves = (comb(5, 4) + comb(5, 5)) / 2**5
    expected = {"A": 1, "B": 1, "C": 1 - leaves, "D": leaves, "E": 0}
    assert result.days_ahead == 5
    assert column(result, "probability") == pytest.approx(expected, abs=0.025)
    weights = column(result, "expected_weight")
    assert weights["D"] == pytest.approx(column(result, "probability")["D"] / 9)
    assert sum(weights.values()) == pytest.approx(1)


def test_flip_prices_are_where_the_yields_cross(world):
    flips = column(forecast(world), "flip_price")
    assert [flips[each] for each in "ABE"] == [None] * 3
    assert 120 <= flips["C"] <= 120 * (1 + 2 * PRECISION)
    assert 250 / 3 * (1 - 2 * PRECISION) <= flips["D"] <= 250 / 3


def test_the_nearest_of_two_flips_is_given_and_none_if_there_is_none():
    assert flip_price(lambda x: not 0.93 < x < 1.09, 100) == pytest.approx(93, rel=PRECISION)
    assert str(flip_price(lambda x: x > 3, 100)) == "nan"


def test_a_member_within_the_buffer_is_safe(world):
    result = forecast(world, current=members(world, "ticker\nAX\nBX\nCX\nGONE\n"))
    assert column(result, "probability") == {"A": 1, "B": 1, "C": 1, "D": 0, "E": 0, "GONE": 0}
    assert [each for each, member in column(result, "member").items() if member] == [*"ABC", "GONE"]


def test_a_committees_decisions_hold_on_every_path(world):
    decisions = rows("decision security_id", ("exclude", "A"), ("keep", "E"), date="2025-01-02")
    world.put(overrides=decisions)
    chances = column(forecast(world, current=members(world, "ticker\nEX\n")), "probability")
    assert (chances["A"], chances["E"]) == (0, 1)
    assert 0 < chances["D"] < 1


def test_nothing_after_the_asof_day_is_read(world):
    before = forecast(world).table
    world.add(prices=closes("D", ("2025-02-17", REFERENCE, 60)))
    assert forecast(world).table.equals(before)


def test_days_without_prices_before_the_asof_day_are_simulated_too(world):
    assert forecast(world, asof="2025-02-19").days_ahead == 5


def test_a_screen_over_the_whole_universe_sees_those_that_fail_other_screens(world):
    """With A and B in the sum, D is a twelfth of it, and without them a quarter."""
    screens = "screens={low: iad < 3.5, small: fmc_usd / sum(fmc_usd) < 0.1}"
    chances = column(forecast(world, screens), "probability")
    assert (chances["A"], chances["D"], chances["E"]) == (0, 1, 1)


def test_an_earlier_pricing_date_keeps_its_own_prices(world):
    result = forecast(world, "schedule.reconstitution.pricing=second friday of february")
    chance = column(result, "probability")["C"]
    assert column(result, "expected_weight")["C"] == pytest.approx(chance * 200 / 1000)


def test_paths_whose_caps_cannot_be_met_count_in_probabilities_alone(world):
    """With D in place of C, all three are in one sector."""
    lines = world.tables["securities"]
    world.put(securities=[s | {"gics": "10"} if s["security_id"] == "C" else s for s in lines])
    result = forecast(world, "weighting.caps.sector=70%")
    assert result.unweighted_paths == round(100 * column(result, "probability")["D"]) > 0
    assert column(result, "expected_weight")["D"] == 0
    assert result.table["expected_weight"].sum() == pytest.approx(1)
    assert "The caps cannot be met with 3 constituents" in "".join(result.warnings)
    relaxed = forecast(world, "weighting.caps={sector: 70%, relax: [sector]}")
    assert relaxed.unweighted_paths == 0


def test_caps_that_cannot_be_met_today_stop_the_forecast(world):
    with pytest.raises(InfeasibleCapsError, match="smallest loosening"):
        forecast(world, "weighting.caps.stock=30%")


def test_flows_run_from_the_given_holdings(world):
    held = members(world, "security_id,index_shares\nA,1\nB,1\nE,2\n")
    result = forecast(world, current=held, aum=1e9)
    assert column(result, "current_weight") == {"A": 0.25, "B": 0.25, "C": 0, "D": 0, "E": 0.5}
    assert column(result, "flow_usd")["E"] == -5e8
    assert column(result, "days_of_volume")["E"] == 5
    assert result.table["flow_usd"].sum() == pytest.approx(0, abs=0.05)


def test_flows_say_when_the_current_weights_are_estimated(world):
    result = forecast(world, current=members(world, "ticker\nAX\nBX\nCX\nGONE\n"), aum=1e9)
    expected = {"A": 0.5, "B": 0.3, "C": 0.2, "D": 0, "E": 0, "GONE": None}
    assert column(result, "current_weight") == expected
    assert "members weighted afresh today" in "".join(result.warnings)
    assert "weights of GONE are not known" in "".join(result.warnings)


def test_flows_without_volumes(world):
    world.put(prices=pl.read_parquet(world.data / "prices.parquet").drop("volume"))
    result = forecast(world, aum=1e9)
    assert result.table["flow_usd"].sum() == pytest.approx(1e9)
    assert result.table["days_of_volume"].count() == 0
