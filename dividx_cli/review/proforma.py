"""Index shares and the pro-forma table."""

from functools import partial

import numpy as np
import polars as pl

from dividx_cli.arrays import floats, ranks, significant
from dividx_cli.errors import bad_input, some
from dividx_cli.review.occasion import Occasion
from dividx_cli.review.pricing import at_pricing, column_or, pricing_price_usd
from dividx_cli.selection.record import Record
from dividx_cli.weighting.weights import Weights

NOTIONAL_USD = 1e9


def build(
    occasion: Occasion, record: Record, weights: Weights, sleeve: pl.Series | None
) -> pl.DataFrame:
    """The pro-forma as announced, with `deleted_on` for the stocks that have gone since."""
    rules, dates = occasion.rules, occasion.dates
    constituents = record.constituents
    frame = constituents.frame
    price_usd = pricing_price_usd(frame)
    if np.isnan(price_usd).any():
        ids = frame["security_id"].filter(np.isnan(price_usd))
        raise bad_input(some(ids), "no price, so no index shares can be set", "Add their prices.")
    value = NOTIONAL_USD
    if dates.kind == "capping" and "current_index_shares" in frame.columns:
        value = float(np.nansum(floats(frame["current_index_shares"]) * price_usd)) or value
    elif rules.weighting and rules.weighting.basket_value == "fmc":
        value = float(at_pricing(constituents).numbers("fmc_usd").sum())
    every_row = partial(_repeated, count=frame.height)
    yields = constituents.values("iad_yield") if "iad" in frame else every_row(np.nan)
    columns = {
        "index": every_row(rules.id),
        "effective_date": every_row(dates.effective),
        **{name: frame[name] for name in ("security_id", "ticker", "name", "country")},
        **{name: frame[name] for name in ("sector", "currency")},
        "change": ["keep" if member else "add" for member in record.member[record.selected]],
        "rank": ranks(record.rank[record.selected]),
        "price": _rounded(column_or(frame, "pricing_price", frame["price"])),
        "iad_yield": _rounded(yields),
        "fmc_usd": _rounded(weights.labels["fmc_usd"]),
        "uncapped_weight": np.round(weights.uncapped, 14),
        "weight": np.round(weights.capped, 14),
        "capped_by": pl.Series(weights.capped_by, dtype=pl.String),
        "index_shares": significant(weights.capped * value / price_usd),
        "per_usd": _rounded(column_or(frame, "pricing_per_usd", frame["per_usd"])),
        "shares_date": column_or(frame, "shares_date", every_row(occasion.days.pricing)),
    }
    columns |= {label.name: label for label in weights.labels if label.name not in columns}
    columns["deleted_on"] = frame["deleted_on"]
    return pl.DataFrame(columns if sleeve is None else columns | {"sleeve": sleeve})


def _repeated(value: object, count: int) -> pl.Series:
    return pl.Series([value]).new_from_index(0, count)


def _rounded(values: pl.Series) -> pl.Series:
    return pl.Series(significant(floats(values)), nan_to_null=True)
