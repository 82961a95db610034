"""Liquidity and volatility, from daily prices."""

from collections.abc import Iterable, Iterator
from datetime import date

import numpy as np

from dividx_cli.arrays import Floats, day_number, nan_median, to_date
from dividx_cli.measures.columns import in_currency
from dividx_cli.schedule.calendars import DAY, add_months
from dividx_cli.snapshot.scope import Columns, Scope
from dividx_cli.store.panels import Panel

TRADING_DAYS = 252
VOLATILITY_MONTHS = 36
_FEWEST_RETURNS = 20
# A history that starts this many days into a window is reported.
_LATE_START = 14


def window_start(day: date, months: int) -> date:
    return add_months(day, -months) + DAY


def liquidity(
    scope: Scope,
    panel: Panel,
    day: date,
    months: int,
    wanted: set[str],
    currencies: Iterable[str] = (),
) -> Columns:
    """Traded value is close × volume at that day's rate, over the days with a price.

    It is measured in US dollars, and in each of `currencies`.
    """
    window = _window(scope, panel, day, months, "traded value")
    assert window.volume is not None
    traded = usd_closes(scope, window) * window.volume
    measures: Columns = {}
    median, mean = f"mdvt_{months}m_usd", f"advt_{months}m_usd"
    for currency in ["USD", *sorted(currencies)] if wanted & {median, mean} else ():
        values = traded
        if currency != "USD":
            only, stale = np.zeros(1, np.int64), scope.readings.stale_days
            values = traded * scope.rates.per_usd([currency], only, window.days, scope.notes, stale)
        if median in wanted:
            measures[in_currency(median, currency)] = nan_median(values.T)
        if mean in wanted:
            measures[in_currency(mean, currency)] = _mean(values)
    if (shares := f"adv_{months}m_shares") in wanted:
        measures[shares] = _mean(window.volume * split_factors(scope, window, day))
    return measures


def volatility(scope: Scope, day: date, required: bool = True) -> Columns:
    """The annualised standard deviation of daily USD price returns over three years."""
    start = window_start(day, VOLATILITY_MONTHS)
    panel = scope.store.prices.panel(start, day, scope.sids)
    if not required and (not len(panel.days) or panel.days[0] - day_number(start) > _LATE_START):
        return {}
    window = _window(scope, panel, day, VOLATILITY_MONTHS, "volatility")
    prices = usd_closes(scope, window) if required else _usd_closes_where_known(scope, window)
    for column, before, factor in _splits(scope, window, day):
        prices[:before, column] /= factor
    # Day by day, so that three years of a large universe are never copied.
    count, total, squares = np.zeros((3, len(scope.sids)))
    previous = np.full(len(scope.sids), np.nan)
    for today in prices:
        returns = today / previous - 1
        known = ~np.isnan(returns)
        returns[~known] = 0.0
        count += known
        total += returns
        squares += returns * returns
        np.copyto(previous, today, where=~np.isnan(today))
    count[count < _FEWEST_RETURNS] = np.nan
    variance = np.maximum(squares - total * total / count, 0) / (count - 1)
    return {"volatility_3y": np.sqrt(variance * TRADING_DAYS)}


def usd_closes(scope: Scope, panel: Panel) -> Floats:
    return panel.close / scope.units_per_usd(panel.days, ~np.isnan(panel.close))


def _usd_closes_where_known(scope: Scope, panel: Panel) -> Floats:
    return panel.close / scope.units_per_usd(panel.days, np.zeros(panel.close.shape, bool))


def split_factors(scope: Scope, panel: Panel, day: date) -> Floats:
    """How many shares on `day` one share of each cell's day has become."""
    factors = np.ones(panel.close.shape)
    for column, before, factor in _splits(scope, panel, day):
        factors[:before, column] *= factor
    return factors


def _splits(scope: Scope, panel: Panel, day: date) -> Iterator[tuple[int, int, float]]:
    """Each split's column, the number of rows before it, and its factor."""
    if len(panel.days):
        sids, days, factors = scope.store.actions.splits(int(panel.days[0]), day, scope.sids)
        columns, before = scope.positions(sids), np.searchsorted(panel.days, days)
        yield from zip(columns.tolist(), before.tolist(), factors.tolist(), strict=True)


def _window(scope: Scope, panel: Panel, day: date, months: int, measure: str) -> Panel:
    start = window_start(day, months)
    window = panel.between(start, day)
    if len(window.days) and window.days[0] - day_number(start) > _LATE_START:
        scope.notes.warn(
            f"Prices begin on {to_date(window.days[0])}, so {measure} covers less than its "
            f"{months} months from {start}."
        )
    return window


def _mean(matrix: Floats) -> Floats:
    count = np.count_nonzero(~np.isnan(matrix), axis=0)
    return np.where(count > 0, np.nansum(matrix, axis=0) / np.maximum(count, 1), np.nan)
