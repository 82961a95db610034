"""Liquidity and volatility, from daily prices."""

from datetime import date

import numpy as np

from dividx_cli.arrays import Floats, day_number, nan_median, to_date
from dividx_cli.schedule.calendars import DAY, add_months
from dividx_cli.snapshot.scope import Columns, Scope
from dividx_cli.store.prices import Panel

TRADING_DAYS = 252
_FEWEST_RETURNS = 20
# A history that starts this many days into a window is reported.
_LATE_START = 14


def window_start(day: date, months: int) -> date:
    return add_months(day, -months) + DAY


def liquidity(scope: Scope, panel: Panel, day: date, months: int, wanted: set[str]) -> Columns:
    """Traded value is close × volume at that day's rate, over the days with a price."""
    window = _window(scope, panel, day, months, "traded value")
    assert window.volume is not None
    traded = usd_closes(scope, window) * window.volume
    measures: Columns = {}
    if (median := f"mdvt_{months}m_usd") in wanted:
        measures[median] = nan_median(traded.T)
    if (mean := f"advt_{months}m_usd") in wanted:
        measures[mean] = _mean(traded)
    if (shares := f"adv_{months}m_shares") in wanted:
        measures[shares] = _mean(window.volume * split_factors(scope, window, day))
    return measures


def volatility(scope: Scope, day: date, required: bool = True) -> Columns:
    """The annualised standard deviation of daily USD price returns over three years."""
    start = window_start(day, 36)
    panel = scope.store.prices.panel(start, day, scope.sids)
    if not required and (not len(panel.days) or panel.days[0] - day_number(start) > _LATE_START):
        return {}
    window = _window(scope, panel, day, 36, "volatility")
    prices = usd_closes(scope, window) if required else _usd_closes_where_known(scope, window)
    returns = daily_returns(prices / split_factors(scope, window, day))
    count = np.count_nonzero(~np.isnan(returns), axis=0)
    returns -= _mean(returns)
    variance = np.nansum(returns * returns, axis=0) / np.maximum(count - 1, 1)
    annual = np.sqrt(variance * TRADING_DAYS)
    return {"volatility_3y": np.where(count >= _FEWEST_RETURNS, annual, np.nan)}


def usd_closes(scope: Scope, panel: Panel) -> Floats:
    return panel.close / scope.units_per_usd(panel.days, ~np.isnan(panel.close))


def _usd_closes_where_known(scope: Scope, panel: Panel) -> Floats:
    return panel.close / scope.units_per_usd(panel.days, np.zeros(panel.close.shape, bool))


def split_factors(scope: Scope, panel: Panel, day: date) -> Floats:
    """How many shares on `day` one share of each cell's day has become."""
    factors = np.ones(panel.close.shape)
    if len(panel.days):
        for action in scope.store.actions.between(to_date(panel.days[0]), day, scope.sids):
            before = np.searchsorted(panel.days, day_number(action.ex_date))
            factors[:before, scope.positions(np.array(action.sid))] *= action.split_factor
    return factors


def daily_returns(prices: Floats) -> Floats:
    """Each price against the security's one before. NaN on days without a price."""
    returns = np.empty(prices.shape)
    previous = np.full(prices.shape[1], np.nan)
    for row, today in enumerate(prices):
        returns[row] = today / previous - 1
        previous = np.where(np.isnan(today), previous, today)
    return returns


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
