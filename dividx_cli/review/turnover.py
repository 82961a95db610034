"""How much of the index a review trades."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from dividx_cli.arrays import flags, floats, present
from dividx_cli.definition.timing import ReviewKind
from dividx_cli.frames import only, rows_where
from dividx_cli.review.pricing import current_values


@dataclass(frozen=True)
class Turnover:
    """One-way turnover, at the prices of the pricing date."""

    value: float
    lower_bound: bool
    """The old weights are unknown, so this is only the weight of the adds."""
    unsized: tuple[str, ...] = ()
    """The members without index shares or a weight, where the others have them."""


def turnover_of(
    kind: ReviewKind, holdings: pl.DataFrame, frame: pl.DataFrame, proforma: pl.DataFrame
) -> Turnover | None:
    """Half the sum of absolute weight changes. None if there were no members."""
    if holdings.is_empty():
        return None
    members = rows_where(frame, flags(frame["is_member"]) & ~present(frame["deleted_on"]))
    values = current_values(holdings, members)
    unsized = _unsized(holdings, members)
    if values is None or unsized or np.isnan(values).all():
        added = floats(proforma["weight"].filter(proforma["change"] == "add")).sum()
        return Turnover(round(float(added), 10), kind != "capping", tuple(unsized))
    weights = (np.nan_to_num(values) / np.nansum(values)).tolist()
    old = dict(zip(members["security_id"], weights, strict=True))
    new = only(proforma, "security_id", "weight").rows()
    bought = sum(max(weight - old.get(security_id, 0.0), 0.0) for security_id, weight in new)
    return Turnover(round(float(bought), 10), lower_bound=False)


def _unsized(holdings: pl.DataFrame, members: pl.DataFrame) -> list[str]:
    sizes = holdings["index_shares" if holdings["index_shares"].count() else "weight"]
    if not sizes.count() or not sizes.has_nulls():
        return []
    return sorted(
        set(holdings["security_id"].filter(sizes.is_null())) & set(members["security_id"])
    )
