"""Reviews through time. The index holds A, B and C at 50%, 30% and 20%, all priced at 100."""

import pytest

from tests.support.levels import (
    action,
    assert_accounted_for,
    decision,
    dividend,
    events,
    flat,
    levels,
    near,
    series,
    warned,
    weights,
)
from tests.support.stores import rows, security

START, BETWEEN, CLOSE, EFFECTIVE = "2025-02-10", "2025-03-12", "2025-03-21", "2025-03-24"
LATER, END = "2025-03-26", "2025-03-31"
QUARTERLY = "{months: [6, 9], close: third friday, pricing: wednesday before first friday}"


def weight_of(market, security_id, *settings, on=LATER, first=START):
    """Read from the level alone: its return when only that stock rises by a tenth."""
    result = market.move(security_id, on, 1.1).run(first, on, *settings)
    assert_accounted_for(result)
    *_, before, after = levels(result)
    return (after / before - 1) * 10


def test_each_review_feeds_the_buffers_of_the_next(tmp_path):
    market = flat(tmp_path, first="2024-02-01", last="2026-03-31")
    raised = rows("security_id iad date", ("D", 3.5, "2024-10-01"), ("E", 3.6, "2025-10-01"))
    result = market.add(indicated_dividends=raised).run("2024-03-18", "2026-03-31")
    # C stays while it is fourth, and goes when it is fifth.
    assert ["".join(weights(review)) for review in result.reviews] == ["ABC", "ABC", "ABE"]
    assert [on for on, *_ in events(result)] == [EFFECTIVE, "2026-03-23"]
    assert levels(result) == near([100] * len(levels(result)))
    assert not warned(result, "between reviews")
    assert list(weights(market.run(EFFECTIVE, END).reviews[0])) == ["A", "B", "D"]
    market.put(members=rows("security_id", ("C",), index="mini"))
    assert list(weights(market.run(EFFECTIVE, END).reviews[0])) == ["A", "B", "C"]


def test_a_start_between_reviews_takes_the_basket_as_maintained_since(tmp_path):
    market = flat(tmp_path, actions=[action("C", "2025-04-15", "merger")]).move(
        "A", "2025-04-01", 1.2
    )
    assert warned(market.run("2025-05-05", "2025-05-09"), "between reviews", EFFECTIVE)
    assert weight_of(market, "A", on="2025-05-09", first="2025-05-05") == near(60 / 90)


def test_a_start_before_any_review_selects_on_the_spot(tmp_path):
    assert warned(flat(tmp_path).run(START, END), f"selected on the data of {START}")


def test_index_shares_drift_from_the_pricing_date(tmp_path):
    market = flat(tmp_path).move("A", BETWEEN, 1.2)
    assert weight_of(market, "A", "weighting.by=equal") == near(1.2 / 3.2)


@pytest.mark.parametrize("on", ["2025-03-06", CLOSE, EFFECTIVE])
@pytest.mark.parametrize("stock", ["B", "D"], ids=["member", "newcomer"])
@pytest.mark.parametrize(
    ("terms", "price", "value"),
    [
        ({"type": "split", "a": 1, "b": 4}, 25, 1),
        ({"type": "stock_dividend", "a": 4, "b": 1}, 80, 1),
        ({"type": "rights", "a": 4, "b": 1, "price": 50}, 90, 1),
        ({"type": "return_of_capital", "amount": 20, "a": 5, "b": 4}, 100, 0.8),
        ({"type": "distribution", "a": 1, "b": 1, "price": 20}, 80, 0.8),
        ({"type": "spin_off", "a": 5, "b": 1, "other_id": "E"}, 80, 0.8),
    ],
    ids=lambda terms: terms["type"] if isinstance(terms, dict) else "",
)
def test_an_action_between_pricing_and_taking_effect(tmp_path, on, stock, terms, price, value):
    market = flat(tmp_path, actions=[action(stock, on, **terms)]).move(stock, on, price / 100)
    market.add(indicated_dividends=rows("security_id iad date", ("D", 9, "2025-02-14")))
    settings = ("weighting.by=equal", "selection.passes=[{top: 3}]")
    result = market.run(START, END, *settings)
    assert list(weights(result.reviews[-1])) == ["A", "B", "D"]
    assert levels(result) == near([100] * 36)
    assert weight_of(market, stock, *settings) == near(value / (2 + value), 1e-9)


@pytest.mark.parametrize("on", ["2025-03-06", CLOSE, EFFECTIVE])
@pytest.mark.parametrize("table", ["actions", "overrides"])
def test_a_deletion_after_pricing_is_not_replaced(tmp_path, table, on):
    row = action("B", on, "merger", price=110)
    row = row if table == "actions" else decision(on, "delete", "B", price=110)
    market = flat(tmp_path, **{table: [row]}).move("B", on, None)
    found = series(market.run(START, END))
    assert [found[when] for when in found if when >= on] == near(
        [103] * sum(w >= on for w in found)
    )
    assert weight_of(market, "A") == near(5 / 7, 1e-9)


def test_a_deletion_before_pricing_is_replaced_by_the_review(tmp_path):
    market = flat(tmp_path, actions=[action("B", "2025-02-12", "delisting")])
    result = market.move("B", "2025-02-12", None).run(START, END)
    assert list(weights(result.reviews[-1])) == ["A", "C", "D"]


def test_a_stock_that_fails_on_the_day_it_is_dropped_still_costs_its_weight(tmp_path):
    market = flat(tmp_path, actions=[action("C", EFFECTIVE, "bankruptcy", price=0)])
    result = market.put(overrides=[decision("2025-02-17", "exclude", "C")]).run(START, END)
    assert (series(result)[CLOSE], series(result)[EFFECTIVE]) == near((100, 80))
    assert events(result) == [(EFFECTIVE, "C", "bankruptcy"), (EFFECTIVE, None, "reconstitution")]
    assert_accounted_for(result)


@pytest.mark.parametrize("dropped", [False, True])
def test_an_untraded_child_keeps_its_points_through_a_review(tmp_path, dropped):
    market = flat(tmp_path, actions=[action("C", CLOSE, "spin_off", a=5, b=1, other_id="E")])
    market.put(overrides=[decision("2025-02-17", "exclude", "C" if dropped else "E")])
    market.move("C", CLOSE, 0.8).move("E", "2025-03-01", None, last="2025-03-25")
    found = series(market.run(START, END, "weighting.caps={stock: 40%}"))
    assert (found[CLOSE], found[END]) == near((100 - 24 * 0.2, 100))


def test_a_dividend_on_the_effective_date_goes_to_the_new_basket(tmp_path):
    paid = [dividend("C", EFFECTIVE, 5), dividend("D", EFFECTIVE, 9), dividend("D", CLOSE, 2)]
    market = flat(tmp_path, dividends=paid, overrides=[decision("2025-02-17", "exclude", "C")])
    assert levels(market.run(START, END), "TR")[-1] == near(101)


def test_a_moved_date_moves_the_change_of_basket(tmp_path):
    moved = decision("2025-02-17", "move_date", day=CLOSE, new_day=LATER)
    result = flat(tmp_path, overrides=[moved]).run(START, END)
    assert events(result) == [("2025-03-27", None, "reconstitution")]
    assert [made["decision"] for made in result.notes.overrides] == ["move_date"]


def test_a_reweighting_takes_new_float_and_keeps_the_members(tmp_path):
    market = flat(tmp_path).add(
        shares=rows("security_id shares iwf date", ("A", 500, 0.5, "2025-05-01")),
        indicated_dividends=rows("security_id iad date", ("E", 9, "2025-05-01")),
    )
    setting = f"schedule.reweighting={QUARTERLY}"
    assert weight_of(market, "A", setting, on="2025-06-20") == near(0.5)
    assert weight_of(market, "A", setting, on="2025-06-23") == near(275 / 775, 1e-9)


@pytest.mark.parametrize("split", [None, "2025-05-13", "2025-06-10", "2025-06-23"])
def test_a_capping_starts_from_current_weights(tmp_path, split):
    market = flat(tmp_path).move("A", "2025-05-01", 2).move("B", "2025-05-01", 1.2)
    if split:
        market.put(actions=[action("B", split, "split", a=1, b=3)]).move("B", split, 1 / 3)
    settings = (
        f"schedule.capping={QUARTERLY}",
        "weighting.by=equal",
        "weighting.caps={stock: 40%}",
    )
    assert weight_of(market, "B", *settings, on="2025-06-24") == near(0.6 * 1.2 / 2.2, 1e-9)


def test_a_capping_with_no_breach_changes_nothing(tmp_path):
    settings = (f"schedule.capping={QUARTERLY}", "weighting.caps={stock: 60%}")
    assert events(flat(tmp_path).run(END, "2025-09-30", *settings)) == []


def test_leaving_the_parent_waits_for_the_next_reconstitution(tmp_path):
    spells = rows("security_id end", *zip("ABCDE", [None, "2025-04-30", *[None] * 3], strict=True))
    market = flat(tmp_path, universes=[row | {"universe": "global_bmi"} for row in spells])
    settings = ("universe.parent=global_bmi", f"schedule.reweighting={QUARTERLY}")
    assert list(weights(market.run(END, "2025-06-30", *settings).reviews[-1])) == ["A", "B", "C"]
    result = market.run(
        END, "2025-06-30", *settings, "schedule.reweighting.drop_parent_leavers=true"
    )
    assert weights(result.reviews[-1]) == near({"A": 5 / 7, "C": 2 / 7})
    assert events(result) == [("2025-06-23", None, "reweighting")]


def test_a_reclassified_member_stays_until_the_next_reconstitution(tmp_path):
    market = flat(
        tmp_path, last="2026-03-31", actions=[action("B", "2025-05-01", "reclassification")]
    )
    market.add(securities=[security("B", gics="45", valid_from="2025-05-01")])
    screen = "screens.sector={measure: sector, one_of: [Financials]}"
    result = market.run(END, "2026-03-31", screen, f"schedule.reweighting={QUARTERLY}")
    assert ["".join(weights(review)) for review in result.reviews] == ["ABC"] * 3 + ["ACD"]


def test_a_start_on_a_holiday_before_any_review_waits_for_the_first_prices(tmp_path):
    market = flat(tmp_path, first="2025-02-17").move("A", "2025-02-19", 1.1)
    for id in "ABCD":
        market.move(id, "2025-02-17", None, last="2025-02-17")
    result = market.run("2025-02-17", "2025-02-19", "schedule.calendar=XNYS")
    assert series(result) == near({"2025-02-18": 100, "2025-02-19": 105})
