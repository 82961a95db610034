"""A security's latest figures that do not fit one another, as when one is in the wrong unit."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from dividx_cli.arrays import (
    Flags,
    Floats,
    Ints,
    dates,
    flags,
    floats,
    ints,
    latest,
    pick,
    pick_day,
    to_date,
)
from dividx_cli.checks.findings import Cases, check
from dividx_cli.checks.payments import closes_before
from dividx_cli.checks.rows import Rows, sids_and_days
from dividx_cli.checks.sizes import IAD_FIX, SHARES_FIX
from dividx_cli.files.currencies import MINOR_UNITS

# Small stocks in a frenzy do change hands a few times a day.
_IMPOSSIBLE_TURNOVER = 20
_LARGEST_VALUE_USD = 3e13
_DOUBTFUL_YIELD = 0.5
_VOLUME_DAYS = 45
# Between these lie the medians of any market, for the yield, the part traded in a day, the value.
_MARKET_YIELDS, _MARKET_TURNOVERS = (0.001, 0.25), (2e-5, 0.1)
_MARKET_VALUES_USD = (1e5, 2e11)
_MARKET_STOCKS = 5
_MARKET_FIX = "Check the unit of that market's rows: pence against pounds, or thousands."


@dataclass(frozen=True)
class Figures:
    """One row for each security, NaN where a figure is not known."""

    listed: pl.DataFrame
    """security_id, listing_country and currency."""
    iad: Floats
    iad_day: Ints
    close: Floats
    """On the same shares as the IAD."""
    shares: Floats
    counted: Ints
    volume: Floats
    """On a usual day."""
    value_usd: Floats
    once_affordable: Flags | bool = False
    """Whether the IAD made sense before the close fell."""

    def cases(self, chosen: Flags, days: Ints, **values: Any) -> Cases:
        if not chosen.any():
            return None
        ids = self.listed["security_id"]
        return pl.DataFrame({"security_id": ids, "date": dates(days), **values}).filter(chosen)


def latest_figures(rows: Rows) -> Figures:
    """Each security's last IAD and share count, if they are judged, with the closes of the time."""
    sids = rows.spans.sids
    (iad, iad_day), (shares, counted) = (
        _last(rows, *source) for source in (("indicated_dividends", "iad"), ("shares", "shares"))
    )
    per_share = rows.restated(np.ones(len(sids)), sids, iad_day)
    close = closes_before(rows, sids, iad_day + 1)[1] / per_share
    price, unit = closes_before(rows, sids, counted + 1)[0], rows.securities.unit_on(sids, counted)
    for number in np.unique(unit):
        own = unit == number
        price[own] /= rows.rates.lookup(rows.securities.units[number], counted[own])[0]
    listed, volume = rows.securities.on(to_date(rows.last), sids), usual_volume(rows, sids, counted)
    return Figures(listed, iad, iad_day, close, shares, counted, volume, price * shares)


def usual_volume(rows: Rows, sids: Ints, days: Ints) -> Floats:
    """The median of the weeks around each security's day."""
    history, around = rows.history, np.zeros(len(rows.securities.ids), np.int64)
    around[sids] = days
    near = (np.abs(history.day - around[history.sid]) <= _VOLUME_DAYS) & (history.volume >= 0)
    if not near.any():
        return np.full(len(sids), np.nan)
    traded = pl.DataFrame({"sid": history.sid[near], "volume": history.volume[near]})
    medians, usual = traded.group_by("sid").median(), np.full(len(around), np.nan)
    usual[ints(medians["sid"])] = floats(medians["volume"])
    return usual[sids]


def _last(rows: Rows, name: str, column: str) -> tuple[Floats, Ints]:
    table, sids = rows.table(name), rows.spans.sids
    row_sids, row_days = sids_and_days(table, "date")
    row = latest(row_sids, row_days, sids, rows.last)
    row = np.where(rows.judged(sids, pick_day(row_days, row)), row, -1)
    return pick(floats(table[column]), row), np.where(row < 0, rows.last, pick_day(row_days, row))


def _impossible_iad(figures: Figures) -> Flags:
    return np.asarray((figures.iad >= figures.close) & ~np.asarray(figures.once_affordable))


@check(
    "error",
    "outsized_iad",
    "indicated_dividends",
    "Indicated dividends are as large as the close.",
    IAD_FIX,
)
def iad_above_close(figures: Figures) -> Cases:
    chosen = _impossible_iad(figures)
    return figures.cases(chosen, figures.iad_day, iad=figures.iad, close=figures.close)


@check(
    "warning",
    "outsized_iad",
    "indicated_dividends",
    "Indicated dividends are over half of the close.",
    f"{IAD_FIX} If the company has stopped paying, give it an IAD of 0.",
)
def outsized_iad(figures: Figures) -> Cases:
    chosen = (figures.iad > _DOUBTFUL_YIELD * figures.close) & ~_impossible_iad(figures)
    return figures.cases(chosen, figures.iad_day, iad=figures.iad, close=figures.close)


def _turning_over(figures: Figures, impossible: bool) -> Cases:
    above = (figures.volume > figures.shares) & (figures.shares > 0)
    # If no count is in single shares, the stocks at least keep their proportions.
    sound = (figures.volume <= figures.shares) & (figures.volume > 0)
    far = (figures.volume > _IMPOSSIBLE_TURNOVER * figures.shares) & sound.any()
    if not (chosen := above & (far == impossible)).any():
        return None
    shown = {"counted": dates(figures.counted), "shares": figures.shares, "volume": figures.volume}
    return figures.cases(chosen, figures.counted, **shown)


@check(
    "error",
    "volume_above_shares",
    "shares",
    f"Over {_IMPOSSIBLE_TURNOVER} times as many shares trade on a usual day as there are.",
    SHARES_FIX,
)
def volume_far_above_shares(figures: Figures) -> Cases:
    return _turning_over(figures, impossible=True)


@check(
    "warning",
    "volume_above_shares",
    "shares",
    "More shares trade on a usual day than there are.",
    SHARES_FIX,
)
def volume_above_shares(figures: Figures) -> Cases:
    return _turning_over(figures, impossible=False)


@check(
    "error",
    "market_value",
    "shares",
    "Companies are worth over 30 trillion US dollars.",
    "Check the share count, the unit of the close, and that market values are in dollars.",
)
def impossible_value(figures: Figures) -> Cases:
    chosen = figures.value_usd > _LARGEST_VALUE_USD
    return figures.cases(chosen, figures.counted, shares=figures.shares, usd=figures.value_usd)


def _odd_markets(figures: Figures, ratio: Floats, days: Ints, usual: tuple[float, float]) -> Cases:
    known = np.isfinite(ratio) & (ratio > 0)
    outside = np.flatnonzero(known & ((ratio < usual[0]) | (ratio > usual[1])))
    country = figures.listed["listing_country"]
    # A median is out of range only if half of the stocks are, which is quickly ruled out.
    if not any(
        2 * count >= np.count_nonzero(known & flags(country == name))
        for name, count in Counter(country[outside].to_list()).items()
        if 2 * count >= _MARKET_STOCKS
    ):
        return None
    stocks = figures.listed.select("listing_country", "currency", date=dates(days), ratio=ratio)
    currency = pl.col("currency").replace({unit: of[0] for unit, of in MINOR_UNITS.items()})
    markets = stocks.filter(known).group_by(market=pl.col("listing_country") + "/" + currency)
    medians = markets.agg(pl.max("date"), median=pl.median("ratio"), stocks=pl.len())
    odd = ~pl.col("median").is_between(*usual) & (pl.col("stocks") >= _MARKET_STOCKS)
    return medians.filter(odd).sort("market")


@check(
    "warning",
    "market_unit",
    "indicated_dividends",
    "A whole market's dividend yields are out of scale, so its IADs or closes are in another unit.",
    _MARKET_FIX,
)
def market_yields(figures: Figures) -> Cases:
    return _odd_markets(figures, figures.iad / figures.close, figures.iad_day, _MARKET_YIELDS)


@check(
    "warning",
    "market_unit",
    "shares",
    "The part of a whole market that trades in a day is out of scale, so its share counts, market"
    " values or volumes are in another unit.",
    _MARKET_FIX,
)
def market_turnovers(figures: Figures) -> Cases:
    turnover = figures.volume / np.where(figures.shares > 0, figures.shares, np.nan)
    return _odd_markets(figures, turnover, figures.counted, _MARKET_TURNOVERS)


@check(
    "warning",
    "market_unit",
    "shares",
    "A whole market's values in US dollars are out of scale.",
    _MARKET_FIX,
)
def market_values(figures: Figures) -> Cases:
    # A store may hold only the largest companies of all, which are American.
    large = (figures.value_usd > _MARKET_VALUES_USD[1]) & flags(figures.listed["currency"] == "USD")
    values = np.where(large, _MARKET_VALUES_USD[1], figures.value_usd)
    return _odd_markets(figures, values, figures.counted, _MARKET_VALUES_USD)


CHECKS = (
    iad_above_close,
    volume_far_above_shares,
    impossible_value,
    outsized_iad,
    volume_above_shares,
    market_yields,
    market_turnovers,
    market_values,
)
