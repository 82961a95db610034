"""Inputs as users hand them over, with results worked out from the rules."""

import json

import polars as pl
import pytest

from dividx_cli import run_levels, run_review
from tests.support.cli import dividx
from tests.support.levels import (
    EVE,
    FRI,
    MON,
    THU,
    TUE,
    WED,
    action,
    flat,
    levels,
    near,
    series,
    warned,
    week,
)
from tests.support.snapshots import stocks


@pytest.mark.parametrize(("column", "held"), [("index_shares", (1, 2)), ("weight", (0.5, 0.5))])
def test_a_mondays_basket_is_bought_at_fridays_close(tmp_path, column, held):
    market = week(tmp_path).move("A", MON, 1.1)
    basket = {MON: dict(zip("AB", held, strict=True))}
    result = market.hold(basket, first=EVE, last=MON, column=column)
    assert series(result) == near({EVE: 100, MON: 105})
    assert not warned(result, "start later")


def test_levels_say_when_they_start_later_than_asked(tmp_path):
    result = week(tmp_path).hold({THU: {"A": 1}}, first=MON)
    assert list(series(result)) == [WED, THU, FRI]
    assert warned(result, THU, "start later than", MON)


@pytest.mark.parametrize(
    ("counted_on", "split_on", "shares"), [(MON, TUE, 1), (MON, THU, 1), (TUE, TUE, 2)]
)
def test_a_pro_forma_held_as_a_basket_follows_later_splits(tmp_path, counted_on, split_on, shares):
    market = week(tmp_path, actions=[action("A", split_on, "split", a=1, b=2)])
    market.move("A", split_on, 0.5).move("A", FRI, 1.1)
    proforma = tmp_path / "proforma.csv"
    proforma.write_text(
        "effective_date,security_id,weight,index_shares,shares_date\n"
        f"{THU},A,0.5,{shares},{counted_on}\n{THU},B,0.5,2,{MON}\n"
    )
    result = run_levels(None, THU, FRI, holdings=proforma, data=market.data)
    assert levels(result) == near([100, 105])


@pytest.mark.parametrize(("per_usd", "doubted"), [(0.79, False), (79.0, True)])
def test_a_snapshots_rate_in_pence_is_doubted(tmp_path, per_usd, doubted):
    rows = stocks("epac", [{"currency": "GBp", "per_usd": per_usd}] * 100)
    pl.DataFrame(rows).write_csv(tmp_path / "vendor.csv")
    review = run_review("epac", "2025-02-21", snapshot=tmp_path / "vendor.csv")
    assert warned(review, "GBp per dollar", "100 times") == doubted


def test_check_only_notes_that_listing_dates_are_missing(tmp_path):
    market = flat(tmp_path)
    screen = "screens:\n  seasoned: {measure: listed_years, at_least: 0}\n"
    market.index.write_text(market.index.read_text().replace("screens:\n", screen))
    words = ("--index", market.index, "--asof", "2025-02-21", "--format", "json")
    # Prices that never move are a finding of their own.
    found = json.loads(dividx("check", "--data", market.data, *words, code=1).stdout)["findings"]
    assert [f["severity"] for f in found if f["check"] == "missing_measure"] == ["note"]
