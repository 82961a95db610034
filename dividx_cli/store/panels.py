"""Prices as matrices: days down, securities across."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl

from dividx_cli.arrays import NO_DAY, Floats, Ints, day_number, ints

_SLICE_ROWS = 100_000


@dataclass(frozen=True)
class Extent:
    """The days and securities of one read, and whether it has their volumes."""

    start: int
    end: int
    sids: Ints
    volume: bool

    def meets(self, other: "Extent") -> bool:
        return self.start <= other.end and other.start <= self.end

    def covers(self, other: "Extent") -> bool:
        within = self.start <= other.start and other.end <= self.end and self.volume >= other.volume
        return within and bool(np.isin(other.sids, self.sids, kind="table").all())


@dataclass(frozen=True)
class Panel:
    """Days down, securities across, NaN where there is no price."""

    days: Ints
    sids: Ints
    close: Floats
    volume: Floats | None = None

    @classmethod
    def stacked(cls, parts: "list[Panel]") -> "Panel":
        """Panels of the same securities, in order of their days."""
        days, close = np.concatenate([p.days for p in parts]), np.vstack([p.close for p in parts])
        volumes = [part.volume for part in parts if part.volume is not None]
        return cls(days, parts[0].sids, close, np.vstack(volumes) if volumes else None)

    def part(self, extent: Extent) -> "Panel":
        """What a read of that extent would give, as far as this panel has its days."""
        column_of = np.zeros(self.sids.max(initial=0) + 1, np.int64)
        column_of[self.sids] = np.arange(len(self.sids))
        rows = slice(*np.searchsorted(self.days, [extent.start, extent.end + 1]))
        columns, volume = column_of[extent.sids], None
        days, close = self.days[rows], self.close[rows].take(columns, axis=1)
        if extent.volume and self.volume is not None:
            volume = self.volume[rows].take(columns, axis=1)
        if (idle := np.isnan(close).all(axis=1)).any():
            days, close = days[~idle], close[~idle]
            volume = None if volume is None else volume[~idle]
        return Panel(days, extent.sids, close, volume)

    def between(self, first: date, last: date) -> "Panel":
        rows = slice(*np.searchsorted(self.days, [day_number(first), day_number(last) + 1]))
        volume = None if self.volume is None else self.volume[rows]
        return Panel(self.days[rows], self.sids, self.close[rows], volume)

    def until(self, day: date) -> "Panel":
        """A copy, which does not keep the later days in memory."""
        part = self.between(date.min, day)
        volume = None if part.volume is None else part.volume.copy()
        return Panel(part.days, part.sids, part.close.copy(), volume)

    def last_close(self, day: date) -> tuple[Floats, Ints]:
        """Each security's last close on or before `day`, and that close's day."""
        close, days = np.full(len(self.sids), np.nan), np.full(len(self.sids), NO_DAY)
        lacking = np.arange(len(self.sids))
        for row in reversed(range(np.searchsorted(self.days, day_number(day), side="right"))):
            found = ~np.isnan(self.close[row, lacking])
            close[lacking[found]] = self.close[row, lacking[found]]
            days[lacking[found]] = self.days[row]
            if not len(lacking := lacking[~found]):
                break
        return close, days


def as_panel(rows: pl.DataFrame, extent: Extent) -> Panel:
    """A slice at a time, so that the working arrays stay in the processor's cache."""
    start, end, sids = extent.start, extent.end, extent.sids
    traded = np.zeros(max(end - start + 1, 0), bool)
    slices = list(rows.iter_slices(_SLICE_ROWS))
    for part in slices:
        traded[ints(part["day"]) - start] = True
    days, first_cell = np.flatnonzero(traded) + start, (np.cumsum(traded) - 1) * len(sids)
    matrices = {
        name: np.full((len(days), len(sids)), np.nan)
        for name in ("close", "volume")
        if name in rows
    }
    for part in slices:
        cells = first_cell[ints(part["day"]) - start] + part["column"].to_numpy()
        for name, matrix in matrices.items():
            matrix.ravel()[cells] = part[name].to_numpy()
    for matrix in matrices.values():
        matrix.flags.writeable = False
    return Panel(days, sids, **matrices)
