"""From a run's market values to level series: return types, currencies and hedges."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import timedelta

import numpy as np
import polars as pl

from dividx_cli.arrays import Floats, Ints, dates, day_number, sums_by, to_date
from dividx_cli.errors import bad_input
from dividx_cli.levels.exchange import daily_rates
from dividx_cli.levels.hedge import hedge_for
from dividx_cli.levels.ledger import rounded
from dividx_cli.levels.run import Run
from dividx_cli.snapshot.market_data import LONGEST_GAP_DAYS

EVENT_SCHEMA = {
    "date": pl.Date,
    "security_id": pl.String,
    "type": pl.String,
    **dict.fromkeys(("market_value_before", "market_value_after"), pl.Float64),
    **dict.fromkeys(("divisor_before", "divisor_after"), pl.Float64),
    "return_type": pl.String,
    "detail": pl.String,
}


@dataclass(frozen=True)
class Series:
    level: Floats
    divisor: Floats


def level_table(run: Run, currencies: Sequence[str], hedged: Sequence[str]) -> pl.DataFrame:
    """In another currency, each day's return is multiplied by that day's change in the rate."""
    days = calculation_days(run)
    in_usd = _in_usd(run, days)
    parts, decimals = [], run.rules.calculation.rounding.level
    for currency in dict.fromkeys([*currencies, *hedged]):
        rate = daily_rates(run, currency, days)
        hedge = hedge_for(run, currency, days) if currency in hedged else None
        for name, series in in_usd.items():
            level = series.level * (rate / rate[0])
            versions = {False: level} | ({True: hedge.apply(level)} if hedge else {})
            for is_hedged, levels in versions.items():
                key = {"currency": currency, "return_type": name, "hedged": is_hedged}
                values = {"level": _rounded(levels, decimals), "divisor": series.divisor * rate[0]}
                parts.append(pl.DataFrame({"date": dates(days), **key, **values}))
    table = pl.concat(parts).sort("date", "currency", "return_type", "hedged")
    if not table.select((pl.col("level").is_finite() & (pl.col("level") > 0)).all()).item():
        day = table.filter(~pl.col("level").is_finite() | (pl.col("level") <= 0))["date"][0]
        raise bad_input(
            run.rules.id, f"has no valid level on {day}", "Run `dividx check` on the data."
        )
    return table


def event_table(run: Run, currency: str) -> pl.DataFrame:
    """Each event on the first calculation day that it affects, in the order in which they apply."""
    days = calculation_days(run)
    table = pl.DataFrame([asdict(event) for event in run.ledger.events], EVENT_SCHEMA)
    row = np.searchsorted(days, np.array([day_number(e.date) for e in run.ledger.events], np.int64))
    table, row = table.filter(row < len(days)), row[row < len(days)]
    rate = daily_rates(run, currency, days)
    return table.with_columns(
        pl.col("market_value_before", "market_value_after") * pl.Series(rate[row - 1]),
        pl.col("divisor_before", "divisor_after") * float(rate[0]),
        date=dates(days[row]),
        currency=pl.lit(currency),
    ).select(pl.exclude("detail"), pl.col("detail").replace("", None))


def calculation_days(run: Run) -> Ints:
    last = run.period.last
    days = np.concatenate([span.days for span in run.trace.spans] or [np.zeros(0, np.int64)])
    if not len(days) or to_date(days[-1]) < last - timedelta(LONGEST_GAP_DAYS):
        since = f"after {to_date(days[-1])}" if len(days) else f"from {run.period.first}"
        cause = f"has no prices for the constituents {since}, and the period ends on {last}"
        raise bad_input(run.store.source("prices"), cause, "Add the prices, or change the period.")
    return days


def _in_usd(run: Run, days: Ints) -> dict[str, Series]:
    """TR(t) = TR(t−1) × (PR(t) + points(t)) / PR(t−1), unless it has a divisor of its own."""
    spans = run.trace.spans
    series = {}
    for name in run.ledger.divisors:
        market_value = np.concatenate([span.market_values[name] for span in spans])
        divisor = np.repeat([span.divisors[name] for span in spans], [len(s.days) for s in spans])
        series[name] = Series(market_value / divisor, divisor)
    if not run.withholding.known:
        run.notes.warn("The store has no withholding table, so net total return is left out.")
    if not run.store.has("dividends"):
        run.notes.warn("The store has no dividends table, so total return equals price return.")
    if "TR" not in series:
        price, points = series["PR"], run.trace.points
        row = np.searchsorted(days, np.concatenate([[], *(p.days for p in points)]))
        for name, kind in [("TR", "gross"), ("NTR", "net")][: 1 + run.withholding.known]:
            amounts = np.concatenate([[], *(getattr(p, kind) for p in points)])
            reinvested = 1 + sums_by(row, amounts, len(days) + 1)[:-1] / price.level
            series[name] = Series(price.level * np.cumprod(reinvested), price.divisor)
    return series


def _rounded(levels: Floats, decimals: int | None) -> Floats:
    return levels if decimals is None else np.array([rounded(level, decimals) for level in levels])
