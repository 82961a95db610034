"""Reads only the days and securities asked for from the largest table."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl

from dividx_cli.arrays import NO_DAY, Floats, Ints, dates, day_number, to_date
from dividx_cli.errors import InputError, bad_input
from dividx_cli.store.tables import PRICES
from dividx_cli.store.validation import validate, value_problems

# The last few panels also serve the requests that fall within them.
_REMEMBERED = 4


@dataclass(frozen=True)
class Panel:
    """Days down, securities across, NaN where there is no price."""

    days: Ints
    sids: Ints
    close: Floats
    volume: Floats | None = None

    def between(self, first: date, last: date) -> "Panel":
        rows = slice(*np.searchsorted(self.days, [day_number(first), day_number(last) + 1]))
        volume = None if self.volume is None else self.volume[rows]
        return Panel(self.days[rows], self.sids, self.close[rows], volume)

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


class Prices:
    def __init__(
        self, rows: pl.LazyFrame, source: str, ids: pl.Series, until: date, keep: bool = False
    ) -> None:
        """With `keep`, days that were read stay in memory for other indices of the same run."""
        self.source = source
        self.has_volume = "volume" in rows.collect_schema()
        self._rows = rows.select(PRICES.names if self.has_volume else PRICES.names[:-1])
        self._ids = ids
        self._numbering = pl.Enum(ids)
        self._until = until
        self._kept: list[tuple[int, int, pl.DataFrame]] | None = [] if keep else None
        self._last: list[tuple[int, int, Ints, Panel]] = []
        self._checked = False

    def check(self) -> None:
        """Refuse impossible rows anywhere in the table. Parquet's statistics make this quick."""
        if not self._checked:
            empty = pl.any_horizontal(pl.col(n).is_null() for n in ("date", "security_id", "close"))
            wrong = self._collect(self._rows.filter(empty | (pl.col("close") <= 0)))
            wrong = wrong.filter(pl.col("date").fill_null(self._until) <= self._until)
            if problems := value_problems(wrong, PRICES, self.source):
                raise InputError(*problems)
            self._checked = True

    def span(self) -> tuple[date, date] | None:
        """The first and last day that may be read."""
        days = self._rows.select("date").filter(pl.col("date") <= self._until)
        row = self._collect(days.select(first=pl.min("date"), last=pl.max("date"))).row(0)
        return None if row[0] is None else (row[0], row[1])

    def panel(self, first: date, last: date, sids: Ints, volume: bool = False) -> Panel:
        """The closes of `sids`, on the days from `first` to `last` on which any of them traded."""
        if volume and not self.has_volume:
            fix = "Add it: the index has a liquidity screen."
            raise bad_input(self.source, "has no column 'volume'", fix)
        start, end = day_number(first), day_number(min(last, self._until))
        if not volume and (known := self._from_last(start, end, sids)):
            return known
        blocks = self._blocks(start, end, sids, volume)
        column_of = np.full(len(self._ids) + 1, -1)
        column_of[sids] = np.arange(len(sids))
        traded = np.zeros(max(end - start + 1, 0), bool)
        selected = []
        for block in blocks:
            days, columns = block["day"].to_numpy() - start, column_of[block["sid"].to_numpy()]
            wanted = (columns >= 0) & (days >= 0) & (days <= end - start)
            if not wanted.all():
                block, days, columns = block.filter(wanted), days[wanted], columns[wanted]
            traded[days] = True
            selected.append((block, days, columns))
        row_of = np.cumsum(traded) - 1
        shape = (int(traded.sum()), len(sids))
        close = np.full(shape, np.nan)
        volumes = np.full(shape, np.nan) if volume else None
        sound = True
        for block, days, columns in selected:
            cells = row_of[days] * len(sids) + columns
            close.ravel()[cells] = block["close"].to_numpy()
            if volumes is not None:
                volumes.ravel()[cells] = block["volume"].to_numpy()
                sound &= bool(block["volume"].is_between(0, np.inf, closed="left").all())
        # A repeated key fills one cell twice, and a bad close fills none.
        filled = np.count_nonzero((close > 0) & (close < np.inf))
        if not sound or filled != sum(block.height for block, _, _ in selected):
            raise self._faults(pl.concat(block for block, _, _ in selected))
        close.flags.writeable = False
        panel = Panel(np.flatnonzero(traded) + start, sids, close, volumes)
        self._last = [(start, end, column_of, panel), *self._last[: _REMEMBERED - 1]]
        return panel

    def _from_last(self, start: int, end: int, sids: Ints) -> Panel | None:
        for first, last, column_of, panel in self._last:
            if first <= start and end <= last and (column_of[sids] >= 0).all():
                rows = slice(*np.searchsorted(panel.days, [start, end + 1]))
                close = panel.close[rows].take(column_of[sids], axis=1)
                traded = ~np.isnan(close).all(axis=1)
                return Panel(panel.days[rows][traded], sids, close[traded])
        return None

    def _blocks(self, start: int, end: int, sids: Ints, volume: bool) -> list[pl.DataFrame]:
        if self._kept is None:
            return [self._read(start, end, sids, volume)]
        day = start
        for first, last, _ in [*sorted(self._kept, key=lambda kept: kept[0]), (end + 1, end, None)]:
            if day < min(first, end + 1):
                stop = min(first - 1, end)
                self._kept.append((day, stop, self._read(day, stop, None, self.has_volume)))
            day = max(day, last + 1)
        return [block for first, last, block in self._kept if first <= end and last >= start]

    def _read(self, start: int, end: int, sids: Ints | None, volume: bool) -> pl.DataFrame:
        rows = self._rows.filter(pl.col("date").is_between(to_date(start), to_date(end)))
        if sids is not None and len(sids) < len(self._ids) / 4:
            rows = rows.filter(pl.col("security_id").is_in(self._ids.gather(sids).implode()))
        sid = pl.col("security_id").cast(self._numbering, strict=False).to_physical().cast(pl.Int32)
        values = ["close", "volume"] if volume else ["close"]
        day = pl.col("date").to_physical()
        return self._collect(rows.select(*values, day=day, sid=sid.fill_null(len(self._ids))))

    def _collect(self, rows: pl.LazyFrame) -> pl.DataFrame:
        try:
            return rows.collect()
        except pl.exceptions.PolarsError as error:
            raise bad_input(self.source, f"cannot be read: {error}", "Export it again.") from None

    def _faults(self, rows: pl.DataFrame) -> InputError:
        days = dates(rows["day"].cast(pl.Int64).to_numpy())
        named = rows.with_columns(security_id=self._ids.gather(rows["sid"]), date=days)
        return InputError(*validate(named, PRICES, self.source))
