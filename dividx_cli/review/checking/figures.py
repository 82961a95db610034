"""A snapshot's figures as the checks take them."""

from datetime import date

import numpy as np
import polars as pl

from dividx_cli.arrays import day_number, filled
from dividx_cli.checks.figures import Figures
from dividx_cli.frames import only
from dividx_cli.measures.columns import MARKET_VALUES, first_given
from dividx_cli.store.units import subunits_of


def figures_of(frame: pl.DataFrame, read: frozenset[str], reference: date) -> Figures:
    """A figure that is not among the columns that the rules `read` counts as unknown."""
    unknown = np.full(frame.height, np.nan)
    close = first_given(frame, "price")
    in_usd = close / (first_given(frame, "per_usd") * subunits_of(frame["currency"]))
    value = unknown if read.isdisjoint(MARKET_VALUES) else first_given(frame, "tmc_usd", "fmc_usd")
    traded = first_given(frame, "mdvt_3m_usd", "mdvt_6m_usd", "advt_3m_usd")
    day = np.full(frame.height, day_number(reference))
    return Figures(
        only(frame, "security_id", "listing_country", "currency"),
        first_given(frame, "iad") if "iad" in read else unknown,
        day,
        close,
        value / in_usd,
        day,
        filled(traded / in_usd, first_given(frame, "adv_3m_shares")),
        value,
    )
