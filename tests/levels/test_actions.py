"""Corporate actions. The basket is 1 A at 100 and 2 B at 50: value 200, divisor 2, level 100."""

import pytest

from dividx_cli import InputError
from tests.support.levels import (
    FRI,
    MON,
    THU,
    TUE,
    WED,
    action,
    assert_accounted_for,
    decision,
    dividend,
    divisors,
    events,
    levels,
    near,
    warned,
    week,
)
from tests.support.stores import flat_prices


def on_wednesday(type, **terms):
    return action("A", WED, type, **terms)


SPLIT, RIGHTS = on_wednesday("split", a=1, b=2), on_wednesday("rights", a=4, b=1, price=50)
# Actions, special dividend; then A's adjusted price, its index shares and the divisor.
CASES = {
    "split": ([SPLIT], None, 50, 2, 2),
    "reverse split": ([on_wednesday("split", a=5, b=1)], None, 500, 0.2, 2),
    "consolidation": ([on_wednesday("consolidation", a=4, b=1)], None, 400, 0.25, 2),
    "stock dividend": ([on_wednesday("stock_dividend", a=4, b=1)], None, 80, 1.25, 2),
    "special dividend": ([], 10, 90, 1, 1.9),
    "return of capital": ([on_wednesday("return_of_capital", amount=20)], None, 80, 1, 1.8),
    "return of capital with a consolidation": (
        [on_wednesday("return_of_capital", amount=20, a=5, b=4)],
        *(None, 100, 0.8, 1.8),
    ),
    "distribution": ([on_wednesday("distribution", a=2, b=1, price=30)], None, 85, 1, 1.85),
    "rights": ([RIGHTS], None, 90, 100 / 90, 2),
    "rights out of the money": ([RIGHTS | {"price": 120}], None, 100, 1, 2),
    "rights at the money": ([RIGHTS | {"price": 100}], None, 100, 1, 2),
    "tender": ([on_wednesday("tender", a=10, b=1, price=120)], None, 100, 1, 2),
    "share change": ([on_wednesday("share_change")], None, 100, 1, 2),
    "split, then cash on the new shares": ([SPLIT], 5, 45, 2, 1.9),
    "cash, then rights on what is left": ([RIGHTS], 10, 82, 90 / 82, 1.9),
    "split and two payments": (
        [on_wednesday("return_of_capital", amount=3), SPLIT],
        *(2, 45, 2, 1.9),
    ),
    "two distributions": (
        [on_wednesday("distribution", a=1, b=1, price=p, other_id=f"X{p}") for p in (4, 6)],
        *(None, 90, 1, 1.9),
    ),
}


@pytest.mark.parametrize("idle", ["nobody", "the stock", "the basket"])
@pytest.mark.parametrize("case", CASES)
def test_an_action_holds_the_level_whoever_trades_that_day(tmp_path, case, idle):
    actions, special, price, shares, divisor = CASES[case]
    closes = {
        "A": [100, 100, price if idle == "nobody" else None, price, price * 1.1],
        "B": [50, 50, None if idle == "the basket" else 50, 50, 50],
    }
    paid = [dividend("A", WED, special, "special")] if special else []
    result = week(tmp_path, closes, actions=actions, dividends=paid).hold()
    days = 4 if idle == "the basket" else 5
    assert levels(result) == near([100] * (days - 1) + [(price * 1.1 * shares + 100) / divisor])
    assert divisors(result) == near([2, 2] + [divisor] * (days - 2))
    assert levels(result, "TR") == levels(result)
    assert {on for on, *_ in events(result)} <= {THU if idle == "the basket" else WED}
    assert not warned(result, "looks like")
    assert_accounted_for(result)


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize(("column", "a", "b"), [("index_shares", 3, 1), ("weight", 0.75, 0.25)])
def test_a_basket_is_listed_after_the_actions_of_its_day(tmp_path, case, column, a, b):
    actions, special, price, *_ = CASES[case]
    paid = [dividend("A", WED, special, "special")] if special else []
    closes = {"A": [100, 100, price, price, price * 1.1]}
    market = week(tmp_path, closes, actions=actions, dividends=paid)
    result = market.hold({MON: {"A": 0.5, "B": 0.5}, WED: {"A": a, "B": b}}, column=column)
    weight = a if column == "weight" else 3 * price / (3 * price + 50)
    assert levels(result) == near([100] * 4 + [100 + 10 * weight])
    assert_accounted_for(result)


@pytest.mark.parametrize("type", ["merger", "delisting", "bankruptcy"])
@pytest.mark.parametrize(("price", "level"), [(None, 100), (120, 110), (60, 80), (0, 50)])
def test_a_deletion_shows_its_stated_price_on_the_ex_date(tmp_path, type, price, level):
    closes = {"A": [100, 100, None, None, None], "B": [50, 50, 50, 50, 55]}
    result = week(tmp_path, closes, actions=[on_wednesday(type, price=price)]).hold()
    assert levels(result) == near([100, 100, level, level, level * 1.1])
    assert divisors(result)[-1] == near(100 / level)
    assert events(result) == [(WED, "A", type)]
    assert_accounted_for(result)


def test_two_deletions_and_a_payment_on_one_day(tmp_path):
    closes = {"B": [50, 50, 40, 40, 44], "C": [200] * 5}
    actions = [on_wednesday("bankruptcy", price=0), action("C", WED, "merger", price=240)]
    market = week(tmp_path, closes, actions=actions, dividends=[dividend("B", WED, 10, "special")])
    result = market.hold({MON: {"A": 1, "B": 2, "C": 1}})
    assert levels(result) == near([100, 100, 85, 85, 93.5])  # (0 + 100 + 240) / 4
    assert_accounted_for(result)


@pytest.mark.parametrize(("price", "level"), [(None, 100), (120, 110), (0, 50)])
@pytest.mark.parametrize("table", ["actions", "overrides"])
def test_a_stated_price_counts_when_a_new_basket_omits_the_stock(tmp_path, table, price, level):
    row = on_wednesday("delisting", price=price)
    if table == "overrides":
        row = decision(WED, "delete", "A", price=price, index="fund")
    market = week(tmp_path, {"C": [10, 10, 10, 10, 12]}, **{table: [row]})
    result = market.hold({MON: {"A": 1, "B": 2}, WED: {"B": 1, "C": 5}})
    assert levels(result) == near([100, 100, level, level, level * 1.1])
    assert not warned(result, "no effect")
    assert_accounted_for(result)


def test_a_committee_price_outranks_the_action(tmp_path):
    overrides = [decision(WED, "delete", "A", price=20)]
    result = week(tmp_path, actions=[on_wednesday("delisting")], overrides=overrides).hold()
    assert levels(result) == near([100, 100, 60, 60, 60])


def test_actions_on_the_first_day_and_of_other_stocks_change_nothing(tmp_path):
    actions = [action("A", MON, "split", a=1, b=2), action("C", WED, "bankruptcy", price=0)]
    result = week(tmp_path, {"C": [5] * 5}, actions=actions).hold()
    assert divisors(result) == near([2] * 5)
    assert events(result) == []


SPIN = on_wednesday("spin_off", a=2, b=1, other_id="K")
N = None


@pytest.mark.parametrize(
    ("parent", "child", "expected", "leaves"),
    [
        # The child is half a share. When it leaves at 40, the divisor is 2 × 180 / 200.
        ([100, 100, 80, 80, 88], [N, N, 40, 60, 60], [100, 100, 100, 100, 188 / 1.8], THU),
        ([100, 100, 80, 80, 88], [39, 41, 40, 60, 60], [100, 100, 100, 100, 188 / 1.8], THU),
        ([100, 100, 80, 80, 88], [N, N, N, 40, 60], [100, 100, 90, 100, 188 / 1.8], FRI),
        ([100, 100, N, N, 88], [N, N, 40, 60, 60], [100, 100, 100, 100, 188 / 1.8], THU),
        ([100, 100, N, 80, 88], [N, N, N, 40, 60], [100, 100, 100, 100, 188 / 1.8], FRI),
        ([100, 100, 80, 80, 80], [N, N, 60, 10, 10], [100, 100, 105, 105, 105], THU),
    ],
    ids=["plain", "when issued", "child late", "parent late", "both late", "at a premium"],
)
def test_a_spin_off_enters_at_zero_and_leaves_once_traded(
    tmp_path, parent, child, expected, leaves
):
    result = week(tmp_path, {"A": parent, "K": child}, actions=[SPIN]).hold()
    assert levels(result) == near(expected)
    assert events(result) == [(WED, "K", "spin_off"), (leaves, "K", "spin_off_removal")]
    assert warned(result, "K", "counts as zero") == (leaves == FRI)
    assert_accounted_for(result)


@pytest.mark.parametrize("basket", [{"A": 7, "B": 1}, {"B": 9}])
def test_an_untraded_child_keeps_its_points_through_a_new_basket(tmp_path, basket):
    closes = {"A": [100, 100, 80, 80, 80], "K": [N, N, N, N, 40]}
    result = week(tmp_path, closes, actions=[SPIN]).hold({MON: {"A": 1, "B": 2}, THU: basket})
    assert levels(result) == near([100, 100, 90, 90, 100])


@pytest.mark.parametrize("basket", [{"A": 7, "B": 1}, {"B": 9}])
def test_a_child_goes_with_a_parent_that_has_not_traded_either(tmp_path, basket):
    closes = {"A": [100, 100, N, N, 80], "K": [N, N, N, N, 40]}
    result = week(tmp_path, closes, actions=[SPIN]).hold({MON: {"A": 1, "B": 2}, THU: basket})
    assert levels(result) == near([100] * 5)


def test_a_basket_that_lists_the_child_keeps_it(tmp_path):
    market = week(tmp_path, {"A": [100, 100, 80, 80, 80], "K": [N, N, 40, 40, 60]}, actions=[SPIN])
    result = market.hold({MON: {"A": 1, "B": 2}, WED: {"A": 1, "B": 2, "K": 0.5}})
    assert levels(result) == near([100, 100, 100, 100, 105])


@pytest.mark.parametrize("listed", [WED, THU])
def test_an_untraded_child_cannot_be_listed_by_weight(tmp_path, listed):
    market = week(tmp_path, {"K": [N, N, N, N, 40]}, actions=[SPIN])
    with pytest.raises(InputError, match="K is spun off"):
        market.hold({MON: {"A": 1}, listed: {"A": 0.8, "K": 0.2}}, column="weight")


def test_a_child_that_is_already_held_is_paid_out_at_its_price(tmp_path):
    market = week(tmp_path, {"A": [100, 100, 75, 75, 75]}, actions=[SPIN | {"other_id": "B"}])
    result = market.hold()
    assert levels(result) == near([100] * 5)
    assert divisors(result)[-1] == near(1.75)


def test_two_parents_of_one_child_both_count(tmp_path):
    closes = {"A": [100, 100, 80, 80, 80], "B": [50, 50, 40, 40, 40], "K": [N, N, 40, 40, 40]}
    actions = [SPIN, SPIN | {"security_id": "B", "a": 4}]
    assert levels(week(tmp_path, closes, actions=actions).hold()) == near([100] * 5)


def test_a_child_that_never_trades_stops_the_run_until_it_is_given_a_price(tmp_path):
    market = week(tmp_path, {"A": [100, 100, 80, 80, 80], "K": [N] * 5}, actions=[SPIN])
    market.add(prices=flat_prices({"A": 80, "B": 50}, "2025-06-09", "2025-07-31"))
    with pytest.raises(InputError, match="no price for K, spun off from A on 2025-06-04"):
        market.hold(last="2025-07-31")
    market.put(overrides=[decision("2025-07-01", "delete", "K", price=40)])
    assert levels(market.hold(last="2025-07-31"))[-1] == near(100)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (on_wednesday("demerger"), "demerger"),
        (on_wednesday("split"), "split"),
        (on_wednesday("rights", a=4, b=1), "rights"),
        (on_wednesday("return_of_capital", amount=100), "all of the last close"),
        (SPIN, "K is not in securities"),
    ],
)
def test_an_action_that_cannot_be_applied_is_an_error(tmp_path, row, message):
    with pytest.raises(InputError, match=message):
        week(tmp_path, actions=[row]).hold()


def test_deleting_everything_is_an_error(tmp_path):
    actions = [action(id, TUE, "delisting") for id in "AB"]
    with pytest.raises(InputError, match="every constituent"):
        week(tmp_path, actions=actions).hold()


def test_an_action_beside_a_stated_price_is_reported(tmp_path):
    market = week(tmp_path, {"K": [40] * 5}, actions=[SPIN, on_wednesday("merger", price=80)])
    result = market.hold()
    assert levels(result)[-1] == near(90)
    assert warned(result, "A leaves", WED, "spin_off")
