"""The part of a snapshot that comes from prices and exchange rates."""

from datetime import date

import numpy as np

from dividx_cli.arrays import NO_DAY, Floats, Ints, dates, day_number, to_date
from dividx_cli.errors import Problems, bad_input
from dividx_cli.measures.columns import MARKET_VALUES
from dividx_cli.measures.needs import Needs
from dividx_cli.snapshot import size, trading
from dividx_cli.snapshot.days import DataDays
from dividx_cli.snapshot.scope import Columns, Scope
from dividx_cli.store.panels import Panel

# The months that each measure spans.
LIQUIDITY = {"advt_3m_usd": 3, "mdvt_3m_usd": 3, "adv_3m_shares": 3, "mdvt_6m_usd": 6}
# Longer than any holiday, the Lunar New Year included.
LONGEST_GAP_DAYS = 14


def threshold_rates(scope: Scope, reference: date, stated_in: frozenset[str]) -> dict[str, float]:
    """The rates of the thresholds' currencies. Also checks that the securities' own are there."""
    day = np.array([day_number(reference)])
    units = sorted({*stated_in, *scope.store.securities.units_among(scope.sids, reference)})
    stale = scope.readings.stale_days
    rates = scope.rates.per_usd(units, np.arange(len(units)), day, scope.notes, stale)[0]
    return {currency: float(rates[units.index(currency)]) for currency in stated_in}


def read_ahead(scope: Scope, days: DataDays, columns: set[str]) -> None:
    """Start on the long windows that `measure` will ask for."""
    first, last, volume = _window(days, columns)
    if volume:
        scope.store.prices.read_ahead(first, last, scope.sids, volume)
    if "volatility_3y" in columns:
        first = trading.window_start(days.reference, trading.VOLATILITY_MONTHS)
        scope.store.prices.read_ahead(first, days.reference, scope.sids)


def _window(days: DataDays, columns: set[str]) -> tuple[date, date, bool]:
    """The first and last day to read, and whether volumes are needed."""
    months = [LIQUIDITY[name] for name in columns & LIQUIDITY.keys()]
    # Without a liquidity window, the few securities that did not trade lately are read apart.
    first = to_date(day_number(min(days.reference, days.pricing)) - LONGEST_GAP_DAYS)
    if months:
        first = min(
            days.reference - size.LOOKBACK, trading.window_start(days.reference, max(months))
        )
    return first, max(days.reference, days.pricing), bool(months)


def _read_prices(scope: Scope, days: DataDays, columns: set[str]) -> Panel:
    first, last, volume = _window(days, columns)
    panel = scope.store.prices.panel(first, last, scope.sids, volume)
    problems = Problems()
    for day in dict.fromkeys((days.reference, days.pricing)) if len(scope.sids) else ():
        with problems.gather():
            _require_prices(scope, panel, day, days.asof)
    problems.raise_if_any()
    return panel


def measure(scope: Scope, days: DataDays, needs: Needs, columns: set[str]) -> Columns:
    panel = _read_prices(scope, days, columns)
    valued = not columns.isdisjoint(MARKET_VALUES)
    closes = _last_closes(scope, panel, days.reference, needs.ids)
    measured = _priced(scope, closes, days.reference, valued)

    measured |= _for_pricing(scope, days, panel, closes, measured, valued)
    for months in sorted({LIQUIDITY[name] for name in columns & LIQUIDITY.keys()}):
        currencies = needs.traded_in
        measured |= trading.liquidity(scope, panel, days.reference, months, columns, currencies)
    if "volatility_3y" in columns:
        # A snapshot file offers this unasked, so it must not fail or warn for want of history.
        asked = "volatility_3y" in needs.columns
        measured |= trading.volatility(scope, days.reference, required=asked)
    return measured


def _for_pricing(
    scope: Scope,
    days: DataDays,
    panel: Panel,
    closes: tuple[Floats, Ints],
    at_reference: Columns,
    valued: bool,
) -> Columns:
    """The pricing date's values, where they differ. Its price is per share as of the as-of day."""
    pricing_day = np.full(len(scope.sids), day_number(days.pricing))
    growth, changed_on = size.holding_growth(scope, pricing_day, days.asof)
    measured: Columns = {"shares_date": dates(changed_on)}
    values, price = at_reference, np.asarray(at_reference["price"], float)
    if days.pricing != days.reference:
        newer, newer_days = panel.last_close(days.pricing)
        # The pricing date can come first, when the reference date is late in the month before.
        found = (newer_days != NO_DAY) | (closes[1] > pricing_day)
        closes = np.where(found, newer, closes[0]), np.where(found, newer_days, closes[1])
        values = _priced(scope, closes, days.pricing, valued)
        age = np.where(closes[1] == NO_DAY, np.nan, pricing_day - closes[1])
        measured["pricing_price_age"] = age
        # `currency` is the unit of the reference date, whatever the quote has switched to since.
        unit = scope.units(scope.sids, day_number(days.pricing))
        into = scope.units(scope.sids, day_number(days.reference))
        price = scope.rates.convert(
            np.asarray(values["price"], float), unit, into, pricing_day, scope.notes
        )
        measured["pricing_per_usd"] = size.rates_on(scope, price, days.pricing, days.reference)[1]
    if days.pricing != days.reference or (growth != 1).any():
        measured["pricing_price"] = price / growth
        measured |= {f"pricing_{name}": values[name] for name in MARKET_VALUES if valued}
    return measured


def _last_closes(
    scope: Scope, panel: Panel, day: date, held: frozenset[str]
) -> tuple[Floats, Ints]:
    """Looks back three months for a close, and for a current member as far as it takes."""
    close, closed_on = panel.last_close(day)
    members = np.isin(scope.sids, scope.store.securities.sids(held))
    for first, sought in ((day - size.LOOKBACK, True), (date(1900, 1, 1), members)):
        lacking = (closed_on == NO_DAY) & sought
        if lacking.any():
            earlier = scope.store.prices.panel(first, day, scope.sids[lacking])
            close[lacking], closed_on[lacking] = earlier.last_close(day)
    return close, closed_on


def _priced(scope: Scope, closes: tuple[Floats, Ints], day: date, valued: bool) -> Columns:
    price = size.carried_prices(scope, *closes, day)
    units_per_usd, per_usd = size.rates_on(scope, price, day, day)
    values = size.market_values(scope, price / units_per_usd, day) if valued else {}
    return {"price": price, "price_date": dates(closes[1]), "per_usd": per_usd, **values}


def _require_prices(scope: Scope, panel: Panel, day: date, asof: date) -> None:
    seen = panel.days[panel.days <= day_number(day)]
    if len(seen) and day_number(day) - seen[-1] <= LONGEST_GAP_DAYS:
        last = to_date(seen[-1])
        if np.busday_count(last, day) > 0 and panel.days[-1] <= day_number(day):
            scope.notes.warn(f"There are no prices for {day}; those of {last} stand in.")
        return
    prices = scope.store.prices
    span = prices.span()
    if span and span[1] < day:
        cause = f"ends on {span[1]}, long before {day}, whose data --asof {asof} needs"
        raise bad_input(
            prices.source, cause, "Bring the store up to date, or use an earlier --asof."
        )
    covered = f"; its prices run from {span[0]} to {span[1]}" if span else ""
    cause = f"has no prices for the securities of {scope.index} on or shortly before {day}"
    raise bad_input(prices.source, cause + covered, "Add them, or choose another --asof.")
