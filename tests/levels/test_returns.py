"""Dividends and currencies. The basket is 1 A at 100 and 2 B at 50, so the divisor is 2."""

import pytest

from dividx_cli import InputError
from tests.support.levels import (
    EVE,
    FRI,
    MON,
    THU,
    TUE,
    WED,
    action,
    assert_accounted_for,
    dividend,
    divisors,
    events,
    flat,
    levels,
    near,
    rates,
    series,
    warned,
    week,
)
from tests.support.stores import rows, security

TAX = rows("country rate", ("US", 0.3), ("GB", 0.0), ("DE", 0.25))
POUNDS = rates("GBP", EVE, FRI, 0.8)
PENCE = security("A", country="GB", currency="GBp")


@pytest.mark.parametrize("type", ["regular", "variable", None])
def test_gross_and_net_reinvest_at_the_close_of_the_ex_date(tmp_path, type):
    closes, paid = {"A": [100, 100, 96, 96, 115.6]}, [dividend("A", WED, 4, type)]
    result = week(tmp_path, closes, dividends=paid, withholding=TAX).hold()
    assert levels(result) == near([100, 100, 98, 98, 107.8])
    assert levels(result, "TR") == near([100, 100, 100, 100, 110])
    assert levels(result, "NTR") == near([100, 100, 99.4, 99.4, 109.34])
    assert events(result) == []


def test_tax_follows_the_domicile_and_the_date(tmp_path):
    tax = TAX + rows("country rate start", ("US", 0.1, THU))
    paid = [dividend("A", TUE, 2), dividend("B", TUE, 1), dividend("B", THU, 1)]
    german = [security("A", country="DE", listing_country="US")]
    result = week(tmp_path, securities=german, dividends=paid, withholding=tax).hold()
    first = 100 + (2 * 0.75 + 2 * 0.7) / 2
    assert levels(result, "NTR") == near([100, first, first, first * 1.009, first * 1.009])


def test_a_tax_rate_is_never_guessed(tmp_path):
    market = week(tmp_path, dividends=[dividend("A", WED, 4)])
    result = market.hold()
    assert set(result.levels["return_type"]) == {"PR", "TR"}
    assert warned(result, "no withholding table")
    with pytest.raises(InputError, match="no rate for US on 2025-06-04"):
        market.put(withholding=TAX[1:]).hold()


def test_a_dividend_is_paid_on_the_shares_and_divisor_of_its_day(tmp_path):
    paid = [dividend("A", WED, 1), dividend("A", WED, 5, "special")]
    actions = [action("A", WED, "split", a=1, b=2)]
    result = week(tmp_path, {"A": [100, 100, 44, 44, 44]}, dividends=paid, actions=actions).hold()
    assert levels(result)[-1] == near(188 / 1.9)
    assert levels(result, "TR") == near([100] * 5)


def test_only_the_basket_of_the_ex_date_is_paid(tmp_path):
    paid = [dividend("A", MON, 9), dividend("A", WED, 9), dividend("C", WED, 1)]
    market = week(tmp_path, {"C": [20] * 5}, dividends=[*paid, dividend("C", TUE, 3)])
    result = market.hold({MON: {"A": 1, "B": 2}, WED: {"C": 1}})
    assert levels(result, "TR") == near([100, 100, 105, 105, 105])


def test_a_dividend_on_a_day_without_a_level_counts_on_the_next(tmp_path):
    closes = {"A": [100, 100, None, 96, 96], "B": [50, 50, None, 50, 50]}
    result = week(tmp_path, closes, dividends=[dividend("A", WED, 4)]).hold()
    assert series(result, "TR") == near({MON: 100, TUE: 100, THU: 100, FRI: 100})


@pytest.mark.parametrize(("amount", "divisor"), [(10, 1.9), (2, 2)])
def test_an_untyped_dividend_is_judged_without_hindsight(tmp_path, amount, divisor):
    earlier = [dividend("A", f"2024-{month:02}-04", 1, None) for month in (3, 6, 9, 12)]
    paid = [*earlier, dividend("A", WED, amount, None), dividend("A", "2025-09-04", amount, None)]
    closes = {"A": [100, 100, *[100 - amount] * 3]}
    result = week(tmp_path, closes, dividends=paid).hold()
    assert divisors(result)[-1] == near(divisor)
    assert levels(result, "TR") == near([100] * 5)
    assert warned(result, "A", WED, "special") == (divisor < 2)


@pytest.mark.parametrize(
    ("amount", "currency"), [(320, None), (320, "GBX"), (3.2, "GBP"), (4, "USD"), (3.6, "EUR")]
)
@pytest.mark.parametrize(("type", "divisor"), [("regular", 2), ("special", 1.96)])
def test_pence_and_dividends_in_other_currencies(tmp_path, amount, currency, type, divisor):
    paid = [dividend("A", WED, amount, type, currency=currency)]
    fx = POUNDS + rates("EUR", EVE, FRI, 0.9)
    closes = {"A": [8000, 8000, 7680, 7680, 7680]}
    result = week(tmp_path, closes, [PENCE], dividends=paid, fx=fx).hold()
    assert levels(result)[-1] == near(196 / divisor)
    assert levels(result, "TR") == near([100] * 5)


@pytest.mark.parametrize(("type", "level"), [("regular", 102.5), ("special", 100 * 200 / 196)])
def test_regular_converts_on_the_ex_date_and_special_on_its_eve(tmp_path, type, level):
    paid = [dividend("A", WED, 4, type, currency="EUR")]
    result = week(tmp_path, dividends=paid, fx=rates("EUR", EVE, FRI, 1, {WED: 0.8})).hold()
    assert levels(result, "TR")[-1] == near(level)


@pytest.mark.parametrize("traded", [True, False])
@pytest.mark.parametrize(("unit", "price"), [("GBP", 80), ("USD", 100)])
def test_a_change_of_quoting_unit_moves_nothing(tmp_path, unit, price, traded):
    securities = [PENCE, PENCE | {"currency": unit, "valid_from": WED}]
    closes = {"A": [8000, 8000, price if traded else None, price, price * 1.1]}
    paid = [dividend("A", THU, price / 50)]
    result = week(tmp_path, closes, securities, fx=POUNDS, dividends=paid).hold()
    assert levels(result) == near([100, 100, 100, 100, 105])
    assert levels(result, "TR")[3] == near(101)
    assert not warned(result, "looks like")


def test_a_closed_market_carries_its_price_at_the_rate_of_the_day(tmp_path):
    closes = {"A": [8000, 8000, None, 8800, 8800], "B": [50, 50, 55, None, 55]}
    fx = rates("GBP", EVE, FRI, 0.8, {WED: 1.0})
    result = week(tmp_path, closes, [PENCE], fx=fx).hold()
    assert levels(result) == near([100, 100, 95, 99, 99])


def test_another_currency_multiplies_each_return_by_the_change_in_its_rate(tmp_path):
    fx = rates("EUR", EVE, FRI, 0.9, {TUE: 0.99, WED: None, THU: 0.81})
    paid = [dividend("A", THU, 4), dividend("B", FRI, 5, "special")]
    closes = {"A": [100, 100, 120, 116, 116], "B": [50, 50, 50, 50, 45]}
    market = week(tmp_path, closes, fx=fx, dividends=paid)
    result = market.hold(currencies=["EUR"], base_value=1000)
    assert levels(result, "PR", "EUR") == near([1000, 1100, 1210, 972, 972])
    assert levels(result, "TR", "EUR") == near([1000, 1100, 1210, 990, 990])
    assert result.events["market_value_before"].to_list() == near([216 * 0.81])
    assert_accounted_for(result)


@pytest.mark.parametrize(("fixing", "rate"), [("london", 160), ("sydney", 125)])
def test_an_index_takes_its_own_fixing_where_there_is_one(tmp_path, fixing, rate):
    fx = rates("JPY", "2025-02-03", FRI, 100, {TUE: 160})
    fx += rates("JPY", "2025-02-03", THU, 100, {TUE: 125}, fixing="sydney")
    securities = [security(id, country="JP", currency="JPY") for id in "ABCDE"]
    market = flat(tmp_path, fx=fx, securities=securities)
    result = market.run(MON, FRI, f"fx_fixing={fixing}", currencies=["USD", "JPY"])
    assert levels(result) == near([100, *[1e4 / rate] * 3, 62.5])
    assert levels(result, "PR", "JPY") == near([100] * 5)
