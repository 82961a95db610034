"""What a snapshot's rows are worth on the pricing date."""

import numpy as np
import polars as pl

from dividx_cli.arrays import Floats, floats
from dividx_cli.measures.columns import MARKET_VALUES, first_given
from dividx_cli.measures.formulas import Measures
from dividx_cli.store.units import subunits_of


def at_pricing(measures: Measures) -> Measures:
    """The same rows with the market values of the pricing date."""
    frame = measures.frame
    if "pricing_price" not in frame.columns:
        return measures
    price_move = pl.Series(pricing_price_usd(frame) / measures.numbers("price_usd"))
    # Where only the price is given, the market value moves with it.
    columns = {
        name: floats(column_or(frame, f"pricing_{name}", frame[name] * price_move))
        for name in MARKET_VALUES
        if name in frame.columns
    }
    return measures.changed(columns)


def current_values(holdings: pl.DataFrame, frame: pl.DataFrame) -> Floats | None:
    """What the rows' current holdings are worth, up to a common factor."""
    if "current_index_shares" in frame.columns and frame["current_index_shares"].count():
        return floats(frame["current_index_shares"]) * pricing_price_usd(frame)
    if holdings["weight"].count():
        ids = frame.select("security_id")
        return floats(ids.join(holdings, "security_id", "left", maintain_order="left")["weight"])
    return None


def pricing_price_usd(frame: pl.DataFrame) -> Floats:
    price, per_usd = (first_given(frame, f"pricing_{name}", name) for name in ("price", "per_usd"))
    with np.errstate(divide="ignore", invalid="ignore"):
        price_usd = price / (per_usd * subunits_of(frame["currency"]))
    return np.where(np.isinf(price_usd), np.nan, price_usd)


def column_or(frame: pl.DataFrame, name: str, otherwise: pl.Series) -> pl.Series:
    column = frame.get_column(name, default=otherwise)
    return column.fill_null(otherwise) if column.has_nulls() else column
