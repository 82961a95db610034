"""How much of the index is traded when its whole basket is replaced."""

from collections.abc import Iterable
from dataclasses import astuple, dataclass
from datetime import date

import numpy as np
import polars as pl

from dividx_cli.levels.basket import Basket

TURNOVER_SCHEMA = pl.Schema(
    {
        "effective_date": pl.Date,
        "type": pl.String,
        "one_way": pl.Float64,
        "adds": pl.Int64,
        "drops": pl.Int64,
    }
)


@dataclass(frozen=True)
class Swap:
    effective_date: date
    type: str
    one_way: float
    """Half the sum of absolute weight changes, at the final close."""
    adds: int
    drops: int

    @classmethod
    def of(cls, old: Basket, new: Basket, type: str, effective: date) -> "Swap":
        sids = np.union1d(old.sids, new.sids)
        before, after = weights = np.zeros((2, len(sids)))
        for row, basket in zip(weights, (old, new), strict=True):
            row[np.searchsorted(sids, basket.sids)] = basket.values / basket.value
        one_way = round(float(np.abs(after - before).sum()) / 2, 10)
        adds, drops = (before == 0) & (after > 0), (before > 0) & (after == 0)
        return cls(effective, type, one_way, int(adds.sum()), int(drops.sum()))


def turnover_table(swaps: Iterable[Swap], first: date, last: date) -> pl.DataFrame:
    """Those after the first day's close, up to the last day."""
    rows = [astuple(swap) for swap in swaps if first < swap.effective_date <= last]
    return pl.DataFrame(rows, TURNOVER_SCHEMA, orient="row")
