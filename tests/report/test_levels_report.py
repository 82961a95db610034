import json
import statistics
from itertools import pairwise

import pytest

from tests.report.pages import MARKUP, report
from tests.support.cli import dividx
from tests.support.levels import (
    FRI,
    MON,
    THU,
    TUE,
    WED,
    action,
    backtest,
    close,
    decision,
    dividend,
    flat,
    rates,
    week,
)


def held(market, baskets, *flags, last=FRI):
    inputs = ("--holdings", market.holdings(baskets), "--data", market.data)
    dividx("levels", *inputs, "--from", MON, "--to", last, "--out", market.folder, *flags)
    return report(market.folder / "fund")


def test_the_figures_of_a_week(tmp_path):
    # One share of A and two of B at 50: 200, 220, 180, 190, 200, and 9.5 is paid on Thursday.
    market = week(tmp_path, {"A": [100, 120, 80, 90, 100]}, dividends=[dividend("A", THU, 9.5)])
    page = held(market, {MON: {"A": 1, "B": 2}})
    total = [100, 110, 90, 95 * 1.05, 105]
    volatility = statistics.stdev(b / a - 1 for a, b in pairwise(total)) * 252**0.5
    assert page.table("series")[0] == [
        *("Total return USD", "105.00", "+5.00%", "–"),
        *(f"{volatility:.2%}", f"{90 / 110 - 1:.2%}"),
    ]
    assert page.table("years") == [["2025*", "+5.00%", "0.00%"]]
    assert page.facts["Added by dividends"].startswith("5.00%")
    assert "from 3 Jun 2025 to 4 Jun 2025, and has not been made up" in page.text


def test_turnover_is_from_the_drifted_weights_of_the_final_close(tmp_path):
    # On Tuesday night A is 300 of 400. It becomes 300 of 600, B goes, and C is the other half.
    market = week(tmp_path, {"A": [100, 300, 300, 900, 900], "C": [10] * 5})
    page = held(market, {MON: {"A": 1, "B": 2}, WED: {"A": 1, "C": 30}})
    one_way = (0.25 + 0.25 + 0.5) / 2
    assert page.table("reviews") == [["4 Jun 2025", f"{one_way:.2%}", "1", "1"]]
    assert page.table("events")[0][:4] == [WED, "Rebalance", "+50.0000%", "3.00000000"]


def test_each_currency_and_hedge_has_its_rows(tmp_path):
    fx = rates("EUR", "2025-05-26", FRI, 0.8, {THU: 1.0}, forward_1m=0.8)
    page = held(week(tmp_path, fx=fx), {MON: {"A": 1}}, "--currency", "USD", "--hedge", "EUR")
    returns = {row[0]: row[2] for row in page.table("series")}
    assert (returns["Total return USD"], returns["Total return EUR"]) == ("0.00%", "+25.00%")
    assert "Price return EUR hedged" in returns


def test_notes_in_events_and_decisions_stay_words(tmp_path):
    market = week(
        tmp_path,
        overrides=[decision(WED, "delete", "B", note=MARKUP)],
        actions=[action("A", TUE, "split", a=1.0, b=1.0)],
    )
    page = held(market, {MON: {"A": 1, "B": 2}})
    assert page.table("events")[-1][-1] == MARKUP
    assert MARKUP in page.table("decisions")[0][-1]
    assert "img" not in dict(page.tags)


@pytest.fixture
def market(tmp_path):
    """A, B and C are held at 50/30/20%. A doubles after the pricing date of March 2025."""
    return flat(tmp_path, last="2025-04-30").move("A", "2025-03-10", 2)


def test_the_reviews_of_a_back_test(market):
    market.add(indicated_dividends=[{"security_id": "C", "date": "2025-02-20", "iad": 0.1}])
    backtest(market, "2025-02-10", "2025-04-30")
    page = report(market.folder / "backtest" / "mini")
    first, march = page.table("reviews")
    assert first[1] == "–"
    assert first[-1] == "Reconstitution before the first level"
    # C (200 of 1,500) gives way to D (100 of 1,400), and all that is sold is C.
    assert march[:5] == ["24 Mar 2025", f"{200 / 1500:.2%}", "1", "1", "3"]
    assert march[5] == f"{(500 * 5 + 300 * 4 + 100 * 2) / 900:.2f}%"


def test_a_daily_close_from_its_first_day_to_an_announced_review(market):
    folder = market.folder / "out" / "mini"
    close(market, "2025-03-03")
    page = report(folder)
    assert page.table("series")[0][1:] == ["100.00", "0.00%", "–", "–", "0.00%"]
    assert "svg" not in dict(page.tags)
    close(market, "2025-03-10")
    page = report(folder)
    assert page.table("reviews")[-1][-1] == "Reconstitution announced, final"
    assert page.facts["Total return"].startswith("+50.0%")


def test_a_comparison(market):
    values = ("selection.count=2", "selection.count=3", f"name={json.dumps(MARKUP)}")
    inputs = ("--index", market.index, "--data", market.data, "--out", market.folder)
    settings = (word for value in values for word in ("--set", value))
    dividx("compare", *inputs, *settings, "--from", "2025-02-10", "--to", "2025-04-30")
    page = report(market.folder / "comparison")
    assert ["Total return", f"{500 / 800:.2%}", "50.00%"] in page.table("summary")
    assert page.table("overlap")[0] == ["100.0% 2 stocks", f"{1300 / 1500:.1%} 2 stocks"]
    assert page.table("holdings")[0] == ["C", "–", f"{200 / 1500:.2%}", f"{200 / 1500:.2%}"]
    assert "Selection: Target" in page.text
    assert "Weights: Basis" not in page.text
    assert f"{MARKUP}: 2 variants" in page.text
