import statistics
from itertools import pairwise

import numpy as np
import pytest
from pytest import approx

from tests.review.worlds import PROFORMA, REFERENCE, closes, one_stock
from tests.support.stores import day, rows, security, weekdays


def action(ex_date, kind, **terms):
    return {"security_id": "A", "ex_date": ex_date, "type": kind, **terms}


def rates(currency, *quotes):
    return rows("date per_usd", *quotes, currency=currency)


def test_market_values_take_the_last_share_count_before_the_reference_date(tmp_path):
    shares = rows(
        "date shares iwf foreign_iwf",
        ("2024-01-01", 900, 1.0),
        ("2025-02-21", 1000, 0.8, 0.3),
        ("2025-02-24", 5000, 1.0),
        security_id="A",
    )
    row = one_stock(tmp_path, shares=shares).measures(asof=PROFORMA)
    assert (row["tmc_usd"], row["fmc_usd"], row["foreign_fmc_usd"]) == approx((1e5, 8e4, 3e4))
    assert row["pricing_fmc_usd"] == row["pricing_foreign_fmc_usd"] == approx(5e5)


@pytest.mark.parametrize(
    ("kind", "a", "b", "factor"),
    [("split", 1, 4, 4), ("consolidation", 10, 1, 0.1), ("stock_dividend", 4, 1, 1.25)],
)
def test_a_split_changes_no_value(tmp_path, kind, a, b, factor):
    prices = closes("A", ("2024-08-01", "2025-01-14", 100), volume=1000)
    prices += closes("A", ("2025-01-15", REFERENCE, 100 / factor), volume=1000 * factor)
    row = one_stock(
        tmp_path,
        prices=prices,
        actions=[action("2025-01-15", kind, a=a, b=b)],
        indicated_dividends=rows("date iad", ("2024-12-01", 4), security_id="A"),
    ).measures()
    assert (row["fmc_usd"], row["advt_3m_usd"], row["mdvt_6m_usd"]) == approx((1e5, 1e5, 1e5))
    assert row["adv_3m_shares"] == approx(1000 * factor)
    assert row["iad"] / row["price"] == approx(0.04)


def test_a_share_count_of_the_ex_date_already_holds_the_split(tmp_path):
    world = one_stock(tmp_path, actions=[action("2020-01-01", "split", a=1, b=2)])
    assert world.measures()["fmc_usd"] == approx(1e5)


@pytest.mark.parametrize(
    ("unit", "currency", "size"),
    [("GBP", "GBP", 1), ("GBp", "GBP", 100), ("GBX", "GBP", 100), ("ZAc", "ZAR", 100)],
)
def test_minor_units(tmp_path, unit, currency, size):
    world = one_stock(
        tmp_path, securities=[security(currency=unit)], fx=rates(currency, ("2024-01-01", 0.8))
    )
    row = world.measures()
    assert (row["price"], row["per_usd"]) == approx((100, 0.8))
    assert row["fmc_usd"] == approx(100 / size / 0.8 * 1000)
    assert row["advt_3m_usd"] == approx(100 / size / 0.8 * 1e6)


def test_a_change_from_pounds_to_pence_changes_no_value(tmp_path):
    row = one_stock(
        tmp_path,
        securities=[security(currency="GBP"), security(currency="GBp", valid_from="2025-01-15")],
        prices=closes("A", ("2024-08-01", "2025-01-14", 2), ("2025-01-15", REFERENCE, 200)),
        fx=rates("GBP", ("2024-01-01", 0.8)),
        dividends=rows("ex_date amount", ("2024-06-03", 0.1), security_id="A"),
        indicated_dividends=rows("date iad", ("2024-12-01", 0.12), security_id="A"),
        fundamentals=rows("period_end months eps", ("2024-06-30", 12, 0.3), security_id="A"),
    ).measures()
    assert row["currency"] == "GBp"
    assert (row["price"], row["iad"], row["dps_0"], row["eps_0"]) == approx((200, 12, 10, 30))
    assert (row["fmc_usd"], row["advt_3m_usd"]) == approx((2500, 2.5e6))


def test_traded_value_takes_each_days_rate_over_the_days_with_a_price(tmp_path):
    prices = rows(
        "date close volume",
        ("2024-08-21", 10, 1e9),  # a day too early for six months
        ("2024-08-22", 10, 1),
        ("2024-11-21", 10, 2),  # and for three
        ("2024-11-22", 10, 100),
        ("2025-01-10", 20, 0),
        ("2025-02-21", 30, 400),
        security_id="A",
    )
    fx = rates("EUR", ("2024-08-01", 0.5), ("2025-02-21", 2))
    row = one_stock(
        tmp_path, securities=[security(currency="EUR")], prices=prices, fx=fx
    ).measures()
    assert row["advt_3m_usd"] == approx((2000 + 0 + 6000) / 3)
    assert row["mdvt_3m_usd"] == approx(2000)
    assert row["mdvt_6m_usd"] == approx(statistics.median([20, 40, 2000, 0, 6000]))
    assert row["adv_3m_shares"] == approx(500 / 3)


def test_an_index_takes_its_own_fixing_where_there_is_one(tmp_path):
    fx = rows(
        "date per_usd fixing", (REFERENCE, 1.5, None), (REFERENCE, 1.6, "sydney"), currency="AUD"
    )
    world = one_stock(
        tmp_path,
        securities=[security(currency="AUD")],
        fx=fx + rates("AUD", ("2024-01-01", 1.0)),
    )
    assert world.measures()["per_usd"] == 1.5
    assert world.measures("fx_fixing=sydney")["per_usd"] == 1.6


def test_volatility_is_of_usd_returns_across_a_split(tmp_path):
    days, random = weekdays("2022-01-03", REFERENCE), np.random.default_rng(1)
    usd = 50 * np.cumprod(1 + random.normal(0, 0.01, len(days)))
    per_usd = 130 * np.cumprod(1 + random.normal(0, 0.005, len(days)))
    yen = usd * per_usd / np.where(np.array(days) >= day("2023-06-01"), 5, 1)
    traded = [n for n in range(len(days)) if n % 17]
    row = one_stock(
        tmp_path,
        securities=[security(currency="JPY")],
        prices=rows("date close", *((days[n], yen[n]) for n in traded), security_id="A"),
        fx=rates("JPY", *zip(days, per_usd, strict=True)),
        actions=[action("2023-06-01", "split", a=1, b=5)],
    ).measures()
    window = [usd[n] for n in traded if days[n] > day("2022-02-21")]
    expected = statistics.stdev(b / a - 1 for a, b in pairwise(window)) * 252**0.5
    assert row["volatility_3y"] == approx(expected, rel=1e-10)


def test_a_carried_price_allows_for_what_has_happened_since(tmp_path):
    world = one_stock(
        tmp_path,
        securities=[security(), security("B")],
        prices=closes("A", ("2025-01-02", "2025-02-03", 100))
        + closes("B", ("2025-01-02", REFERENCE, 1)),
        actions=[action("2025-02-10", "split", a=1, b=2)],
        dividends=rows("ex_date amount type", ("2025-02-12", 5, "special"), security_id="A"),
    )
    row = world.measures()
    assert (row["price"], row["price_date"]) == (45, day("2025-02-03"))
    assert row["fmc_usd"] == approx(45 * 2000)


@pytest.mark.parametrize(("listed_on", "years"), [("2021-12-31", 3), ("2022-01-01", 2)])
def test_listed_years_are_full_years_at_the_fundamental_date(tmp_path, listed_on, years):
    world = one_stock(tmp_path, securities=[security(listed_on=listed_on)])
    assert world.measures()["listed_years"] == years
