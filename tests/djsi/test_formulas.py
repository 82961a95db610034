"""Section 8.6. The index is worth 700bn at a level of 100, and B01 is 100bn of that.

In each case the stock opens at the guide's adjusted price and doubles two days later, so the
level shows the price, and then the new number of shares.
"""

import pytest
from pytest import approx

from dividx_cli.errors import InputError
from tests.djsi.world import EVE, EX, LAST, SHARES, moved, series
from tests.support.levels import warned

P, TAX, OTHERS, DIVISOR = 100, 0.3, 600e9, 7e9
A, B, C, SUBSCRIPTION = 4, 1, 2, 40
COMBINED = {"a": A, "b": B, "c": C, "price": SUBSCRIPTION}

# The type, its terms, the adjusted price, and new shares for each old one.
FORMULAS = {
    "split": ("split", {"a": 2, "b": 3}, P * 2 / 3, 3 / 2),
    "reverse split": ("consolidation", {"a": 5, "b": 1}, P * 5 / 1, 1 / 5),
    "rights": ("rights", {"a": A, "b": B, "price": 60}, (P * A + 60 * B) / (A + B), (A + B) / A),
    "rights with a dividend disadvantage": (
        "rights",
        {"a": A, "b": B, "price": 60, "amount": 5},
        (P * A + (60 + 5 * (1 - TAX)) * B) / (A + B),
        (A + B) / A,
    ),
    "stock dividend": ("stock_dividend", {"a": A, "b": B}, P * A / (A + B), (A + B) / A),
    "stock dividend with a dividend disadvantage": (
        "stock_dividend",
        {"a": A, "b": B, "amount": 5},
        (P * A + 5 * (1 - TAX) * B) / (A + B),
        (A + B) / A,
    ),
    "another company's stock": (
        "distribution",
        {"a": A, "b": B, "price": 30},
        (P * A - 30 * B) / A,
        1,
    ),
    "return of capital and consolidation": (
        "return_of_capital",
        {"a": 5, "b": 4, "amount": 20},
        (P - 20 * (1 - TAX)) * 5 / 4,
        4 / 5,
    ),
    "self tender": (
        "tender",
        {"price": 120, "amount": 2e8},
        (P * SHARES - 120 * 2e8) / (SHARES - 2e8),
        (SHARES - 2e8) / SHARES,
    ),
    "spin-off": (
        "spin_off",
        {"a": A, "b": B, "price": 48, "other_id": "UNLISTED"},
        (P * A - 48 * B) / A,
        1,
    ),
    "rights after stock distribution": (
        "stock_dividend_then_rights",
        COMBINED,
        (P * A + SUBSCRIPTION * C * (1 + B / A)) / ((A + B) * (1 + C / A)),
        (A + B) * (1 + C / A) / A,
    ),
    # The guide repeats the next formula here by mistake. This is the consistent form.
    "stock distribution after rights": (
        "rights_then_stock_dividend",
        COMBINED,
        (P * A + SUBSCRIPTION * C) / ((A + C) * (1 + B / A)),
        (A + C) * (1 + B / A) / A,
    ),
    "stock distribution and rights": (
        "stock_dividend_and_rights",
        COMBINED,
        (P * A + SUBSCRIPTION * C) / (A + B + C),
        (A + B + C) / A,
    ),
}


@pytest.fixture
def taxed(world):
    return world.add("withholding", country="US", rate=TAX)


def divisor_for(price, factor=1):
    return round(DIVISOR * (OTHERS + price * factor * SHARES) / (OTHERS + P * SHARES))


def divisors(result):
    return [series(result, name, "divisor")[EX] for name in ("PR", "NTR", "TR")]


def pay(world, amount, type):
    world.add("dividends", security_id="B01", ex_date=EX, amount=amount, type=type)
    return world.trades("B01", EX, P - amount).run()


@pytest.mark.parametrize(("type", "terms", "price", "factor"), FORMULAS.values(), ids=FORMULAS)
def test_price_shares_and_divisor(taxed, type, terms, price, factor):
    taxed.action("B01", type, **terms).trades("B01", EX, price)
    result = taxed.trades("B01", "2024-10-10", 2 * price).run()
    divisor = divisor_for(price, factor)
    # Prices are rounded to 7 decimals, which is worth up to one unit of this divisor.
    assert divisors(result)[:2] == approx([divisor, divisor], abs=1)
    assert series(result)[EX] == 100
    assert series(result)[LAST] == round((OTHERS + 2 * price * factor * SHARES) / divisor, 2)


def test_a_cash_dividend_lowers_only_the_return_divisors(taxed):
    result = pay(taxed, 10, "regular")
    assert divisors(result) == [DIVISOR, divisor_for(P - 10 * (1 - TAX)), divisor_for(P - 10)]
    assert [series(result, name)[EX] for name in ("PR", "NTR", "TR")] == [98.57, 99.57, 100]


@pytest.mark.parametrize(("amount", "type"), [(2, "special"), (10.01, "regular")])
def test_a_special_dividend_or_one_above_10_percent_lowers_them_all(taxed, amount, type):
    net = divisor_for(P - amount * (1 - TAX))
    assert divisors(pay(taxed, amount, type)) == [net, net, divisor_for(P - amount)]


def test_with_no_withholding_table_nothing_is_withheld_and_the_run_says_so(world):
    result = pay(world, 20, "special")
    assert set(result.levels["return_type"]) == {"PR", "TR"}
    assert series(result, "PR", "divisor")[EX] == divisor_for(P - 20)
    assert warned(result, "nothing is withheld")


def test_rights_out_of_the_money_lapse(world):
    result = world.action("B01", "rights", a=A, b=B, price=101).run()
    assert result.events.is_empty()


def test_a_tender_that_leaves_nothing_is_refused(world):
    with pytest.raises(InputError, match="tender of B01"):
        world.action("B01", "tender", a=2, b=1, price=200).run()


def test_inputs_have_7_decimals_divisors_none_and_levels_2(world):
    world.trades("B01", "2024-10-01", 100.00000024).trades("B02", EVE, 100.123456)
    result = world.action("B03", "rights", a=2, b=1, price=50).trades("B03", EX, 83).run()
    assert series(result, column="divisor")[EVE] == 7_000_000_002
    assert series(result)[EVE] == 100.02
    assert moved(result, "B03", "rights") == approx(83.3333333 * 1.5e9 - 100e9, abs=0.01)
    assert series(result, column="divisor")[EX] % 1 == 0


@pytest.mark.parametrize("leaves", [False, True])
def test_a_stock_that_does_not_trade_on_its_ex_date_carries_the_adjusted_close(world, leaves):
    """Section 5.8. The dividend makes up for the fall, so the return index never moves."""
    world.add("dividends", security_id="B01", ex_date=EX, amount=7.0, type="regular")
    world.trades("B01", EX, None)
    if leaves:
        world.action("B01", "delisting", on=LAST)
    else:
        world.trades("B01", LAST, P - 7)
    result = world.run()
    assert set(series(result, "TR").values()) == {100}
    assert (series(result)[EX], series(result)[LAST]) == (100, 100 if leaves else 99)
