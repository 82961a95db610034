"""Prices that are probably wrong, or old. They are used as they stand, and reported."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from dividx_cli.arrays import Floats, Ints, to_date
from dividx_cli.errors import some
from dividx_cli.levels.changes import Removal
from dividx_cli.notes import Notes
from dividx_cli.store.actions import Action
from dividx_cli.store.tables import DELETIONS

_SPLITS = np.array([1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 10, 15, 20, 25, 30, 40, 50])
# How far, in logs, a day's own move may take a jump from the exact ratio.
_NEAR = 0.08
_PENCE = 100


def suspicion(ratio: float) -> str | None:
    """What a day's price ratio looks like, if not like an ordinary move."""
    size = max(ratio, 1 / ratio)
    if abs(np.log(size / _PENCE)) < 3 * _NEAR:
        return "a switch between a currency and its minor unit, such as pounds and pence"
    if size > 2.2 or np.abs(np.log(size / _SPLITS)).min() < _NEAR * min(size - 1, 1):
        return f"a {'split' if ratio < 1 else 'reverse split'} that actions does not list"
    return None


@dataclass
class Anomalies:
    ids: pl.Series
    notes: Notes
    stale_days: int
    _stale: set[tuple[int, int]] = field(default_factory=set)

    def inspect(
        self, days: Ints, sids: Ints, prices: Floats, priced_on: Ints, excused: set[int]
    ) -> None:
        """`prices` has one row more than `days`: the adjusted closes before the first of them."""
        with np.errstate(divide="ignore", invalid="ignore"):
            ratios = prices[1:] / prices[:-1]
        for row, column in np.argwhere(((ratios > 1.4) | (ratios < 0.7)) & (prices[:-1] > 0)):
            if sids[column] not in excused and (looks_like := suspicion(ratios[row, column])):
                self.notes.warn(
                    f"{self.ids[int(sids[column])]} goes from {prices[row, column]:g} to "
                    f"{prices[row + 1, column]:g} on {to_date(days[row])}, which looks like "
                    f"{looks_like}."
                )
        for row, column in np.argwhere(days[:, None] - priced_on > self.stale_days):
            self._stale.add((int(priced_on[row, column]), int(sids[column])))

    def unapplied(self, actions: Sequence[Action], removals: list[Removal]) -> None:
        """A stated price stands for everything that a share receives on that day."""
        stated = {removal.sid for removal in removals if removal.price is not None}
        for action in actions:
            if action.sid in stated and action.type not in (*DELETIONS, "dividend"):
                self.notes.warn(
                    f"{action.security_id} leaves on {action.ex_date} at a stated price, so its "
                    f"{action.type} of that day is not applied. The price must allow for it."
                )

    def report(self) -> None:
        if self._stale:
            carried = (f"{self.ids[sid]} from {to_date(day)}" for day, sid in sorted(self._stale))
            self.notes.warn(f"Stale prices are carried forward: {some(carried, 10)}.")
