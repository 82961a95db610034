"""The monthly hedge, worked by hand.

The last business days are Friday 30 May, Monday 30 June and Thursday 31 July 2025.
"""

import pytest

from dividx_cli import InputError
from tests.support.levels import Market, dividend, near, series, steps, warned
from tests.support.stores import rows, security

FIRST, LAST = "2025-05-27", "2025-07-31"


def quotes(currency, start, changes):
    """Each value is a spot rate and a forward."""
    spot, forward = (
        steps(FIRST, LAST, start[n], {on: both[n] for on, both in changes.items()}) for n in (0, 1)
    )
    both = ((on, s, f) for (on, s), (_, f) in zip(spot, forward, strict=True))
    return rows("date per_usd forward_1m", *both, currency=currency)


def closes(id, start, changes=None):
    return rows("date close", *steps(FIRST, LAST, start, changes), security_id=id)


EUROS = quotes(
    "EUR",
    (0.90, 0.898),
    {
        "2025-05-30": (0.91, 0.907),
        "2025-06-12": (0.88, 0.878),
        "2025-06-27": (0.86, 0.857),
        "2025-06-30": (0.85, 0.848),
        "2025-07-10": (0.87, 0.869),
    },
)


@pytest.fixture
def dollars(tmp_path):
    prices = closes("A", 100, {"2025-05-30": 102, "2025-06-12": 105, "2025-07-10": 99})
    return Market(tmp_path, securities=[security("A")], prices=prices, fx=EUROS)


def hedged(market, first, currency="EUR", basket=None, type="PR"):
    result = market.hold({FIRST: basket or {"A": 1}}, first, LAST, hedges=[currency])
    return series(result, type, currency, hedged=True)


def test_a_worked_example_in_one_currency(dollars):
    # U is the price times the rate. The series starts on 29 May, a day before the month's last.
    u29, u30 = 100 * 0.90, 102 * 0.91
    sold = 0.90 + 1 / 30 * (0.898 - 0.90)
    may30 = 100 * (u30 / u29 + (sold - 0.91) / 0.90)

    def june(u, interpolated):
        return may30 * (u / u30 + 100 / may30 * (0.907 - interpolated) / 0.90)

    june12 = june(105 * 0.88, 0.88 + 18 / 30 * (0.878 - 0.88))
    june27 = june(105 * 0.86, 0.86 + 3 / 30 * (0.857 - 0.86))
    june30 = june(105 * 0.85, 0.85)
    gain = (0.848 - (0.87 + 21 / 31 * (0.869 - 0.87))) / 0.86
    july10 = june30 * (99 * 0.87 / (105 * 0.85) + june27 / june30 * gain)

    found = hedged(dollars, "2025-05-29")
    days = ("05-29", "05-30", "06-12", "06-27", "06-30", "07-10")
    expected = [100, may30, june12, june27, june30, july10]
    assert [found[f"2025-{on}"] for on in days] == near(expected)


def test_a_series_that_starts_at_a_month_end_sells_the_full_forward(dollars):
    found = hedged(dollars, "2025-05-30")
    assert found["2025-06-30"] == near(100 * (105 * 0.85 / (102 * 0.91) + (0.907 - 0.85) / 0.91))


def test_a_series_that_starts_in_mid_month_sells_to_that_months_end(dollars):
    found, sold = hedged(dollars, "2025-06-12"), 0.88 + 18 / 30 * (0.878 - 0.88)
    assert found["2025-06-30"] == near(100 * (0.85 / 0.88 + (sold - 0.85) / 0.88))


def test_total_return_is_hedged_on_its_own_level(dollars):
    found = hedged(dollars.put(dividends=[dividend("A", "2025-06-12", 3)]), "2025-05-30", type="TR")
    assert found["2025-06-30"] == near(100 * (108 * 0.85 / (102 * 0.91) + (0.907 - 0.85) / 0.91))


def test_a_worked_example_in_many_currencies(tmp_path):
    """Dollars, pence and the hedge currency itself, weighted as on the day before the roll."""
    units = {"A": "USD", "B": "GBp", "C": "CAD"}
    fx = quotes("CAD", (1.25, 1.25), {"2025-05-30": (1.3, 1.29), "2025-06-12": (1.4, 1.38)})
    fx += quotes("GBP", (0.8, 0.8), {"2025-05-30": (0.78, 0.79), "2025-06-12": (0.75, 0.76)})
    market = Market(
        tmp_path,
        securities=[security(id, currency=unit) for id, unit in units.items()],
        prices=closes("A", 50, {"2025-05-30": 70}) + closes("B", 2400) + closes("C", 25),
        fx=fx,
    )
    # On 29 May the three are worth 50, 30 and 20 US dollars, or 125 Canadian in all.
    u30, u12 = 70 * 1.3 + 24 * 1.3 / 0.78 + 25, 70 * 1.4 + 24 * 1.4 / 0.75 + 25
    may30 = 100 * (u30 / 125 + 0.5 * (1 - 1.3 / 1.25) + 0.3 * (1 - 1.3 / 0.78 / (1.25 / 0.8)))
    dollar = (1.29 - (1.4 + 0.6 * (1.38 - 1.4))) / 1.25
    pound = (1.29 / 0.79 - (1.4 / 0.75 + 0.6 * (1.38 / 0.76 - 1.4 / 0.75))) / (1.25 / 0.8)
    found = hedged(market, "2025-05-29", "CAD", dict.fromkeys(units, 1))
    assert found["2025-05-30"] == near(may30)
    assert found["2025-06-12"] == near(may30 * u12 / u30 + 100 * (0.5 * dollar + 0.3 * pound))


def test_forwards_are_never_guessed(dollars):
    spots = [row | {"forward_1m": None} for row in EUROS]
    result = dollars.put(fx=spots).hold({FIRST: {"A": 1}}, FIRST, LAST, hedges=["EUR"])
    assert not result.levels["hedged"].any()
    assert warned(result, "no forward_1m")
    with pytest.raises(InputError, match="no forward rate for EUR"):
        hedged(dollars.put(fx=spots + quotes("GBP", (0.8, 0.8), {})), FIRST)
