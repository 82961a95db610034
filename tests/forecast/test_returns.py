"""The past days that paths are drawn from."""

import numpy as np
import pytest

from dividx_cli import InputError
from dividx_cli.api.reviews import definition_of
from dividx_cli.forecast.paths import draw_paths
from dividx_cli.forecast.returns import read_history
from dividx_cli.notes import Notes
from dividx_cli.schedule.calendars import Calendar
from dividx_cli.snapshot.scope import Scope
from dividx_cli.store.store import Store
from tests.review.worlds import closes
from tests.support.stores import day, rows, security, weekdays, write_store

FIRST, EVE, EX, ASOF = "2024-11-01", "2024-12-09", "2024-12-10", "2025-01-24"
DAYS = weekdays(FIRST, ASOF)


def history(folder, prices, currencies=(), **tables):
    ids = sorted({row["security_id"] for row in prices})
    tables = {"securities": [security(each) for each in ids]} | tables
    store, notes = Store(write_store(folder, prices=prices, **tables), day(ASOF)), Notes()
    scope = Scope.of(store, np.arange(len(ids)), definition_of("epac").rules(), notes)
    rng = np.random.default_rng(0)
    return read_history(scope, currencies, Calendar(), day(ASOF), 100, rng), notes.warnings


def series(security_id, values, days=DAYS):
    return rows("date close", *zip(days, values, strict=True), security_id=security_id)


def walk(seed, drift=0.0):
    return 100 * np.random.default_rng(seed).lognormal(drift, 0.02, len(DAYS)).cumprod()


@pytest.mark.parametrize(
    ("after", "table", "row"),
    [
        (25, "actions", {"type": "split", "a": 1, "b": 4}),
        (80, "actions", {"type": "stock_dividend", "a": 4, "b": 1}),
        (90, "actions", {"type": "rights", "a": 4, "b": 1, "price": 50}),
        (70, "actions", {"type": "spin_off", "a": 1, "b": 1, "price": 30, "other_id": "B"}),
        (70, "actions", {"type": "spin_off", "a": 1, "b": 1, "other_id": "B"}),
        (85, "dividends", {"amount": 15.0, "type": "special"}),
        (85, "dividends", {"amount": 15.0}),
    ],
)
@pytest.mark.parametrize("resumes", [EX, "2024-12-13"])
def test_what_goes_ex_is_no_price_move(after, table, row, resumes, tmp_path):
    prices = closes("A", (FIRST, EVE, 100), (resumes, ASOF, after))
    prices += closes("B", (FIRST, ASOF, 30))
    found, warnings = history(
        tmp_path, prices, **{table: [row | {"security_id": "A", "ex_date": EX}]}
    )
    assert found.stocks == pytest.approx(1.0)
    assert not warnings


def test_a_switch_from_pence_to_pounds_is_no_price_move(tmp_path):
    lines = [security(currency="GBp"), security(currency="GBP", valid_from=EX)]
    found, warnings = history(
        tmp_path, closes("A", (FIRST, EVE, 500), (EX, ASOF, 5)), securities=lines
    )
    assert found.stocks == pytest.approx(1.0)
    assert not warnings


def test_a_split_that_is_not_listed_is_named_and_left_out(tmp_path):
    found, warnings = history(tmp_path, closes("A", (FIRST, EVE, 100), (EX, ASOF, 50)))
    assert found.stocks == pytest.approx(1.0)
    assert "are not resampled: A." in warnings[0]


def test_a_past_trend_is_not_carried_on(tmp_path):
    found, _ = history(tmp_path, series("A", walk(1, drift=0.01)))
    paths = draw_paths(found, {day(ASOF): 20}, 1, 4000, np.random.default_rng(0))
    moves = np.array([path[day(ASOF)].price[0] for path in paths])
    assert moves.mean() == pytest.approx(1, abs=0.005)
    assert moves.std() == pytest.approx(found.stocks.std() * 20**0.5, rel=0.05)


def test_stocks_and_rates_take_the_same_days(tmp_path):
    fx = rows("date per_usd", *zip(DAYS, walk(1), strict=True), currency="JPY")
    prices = series("A", walk(1)) + series("B", 3 * walk(1)) + series("C", walk(2))
    found, _ = history(tmp_path, prices, ["JPY", "USD"], fx=fx)
    for path in draw_paths(found, {day(ASOF): 20}, 3, 5, np.random.default_rng(0)):
        (a, b, c), yen = path[day(ASOF)].price, path[day(ASOF)].per_usd["JPY"]
        assert [b, yen] == pytest.approx([a, a])
        assert c != pytest.approx(a)


def test_a_new_listing_borrows_from_its_own_country(tmp_path):
    lines = [security("A"), security("B", country="JP"), security("NEW")]
    prices = series("A", walk(1)) + series("B", walk(2)) + series("NEW", [7, 7, 7], DAYS[-3:])
    found, _ = history(tmp_path, prices, securities=lines)
    assert np.corrcoef(found.stocks[:-2, 0], found.stocks[:-2, 2])[0, 1] == pytest.approx(1)


def test_a_holiday_stands_still_and_the_next_day_catches_up(tmp_path):
    prices = series("A", walk(1)) + series("B", np.delete(walk(1), 10), DAYS[:10] + DAYS[11:])
    a, b = history(tmp_path, prices)[0].stocks.T
    assert b[9] == pytest.approx(1, abs=0.01)
    assert b[10] / b[9] == pytest.approx(walk(1)[11] / walk(1)[9])
    assert b[20] / b[21] == pytest.approx(a[20] / a[21])


def test_too_few_days_are_refused(tmp_path):
    with pytest.raises(InputError, match="has 9 days of returns up to 2025-01-24"):
        history(tmp_path, series("A", walk(1)[-10:], DAYS[-10:]))
