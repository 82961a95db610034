"""Reads only the days and securities asked for from the largest table."""

from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from datetime import date

import numpy as np
import polars as pl

from dividx_cli.arrays import Ints, dates, day_number, to_date
from dividx_cli.errors import InputError, bad_input
from dividx_cli.store.panels import Extent, Panel, as_panel
from dividx_cli.store.tables import PRICES
from dividx_cli.store.validation import validate, value_problems

# A plan holds this many closes and volumes at most, and reads so many days at a time.
_PLANNED_CELLS, _PLANNED_DAYS = 24_000_000, 365


class Prices:
    def __init__(
        self,
        rows: pl.LazyFrame,
        written: pl.LazyFrame,
        source: str,
        ids: pl.Series,
        until: date,
        share: bool = False,
    ) -> None:
        """`rows` are as they traded, and `written` as the files have them.

        With `share`, liquidity windows are read for all securities and shared among indices.
        """
        self.source = source
        self.has_volume = "volume" in rows.collect_schema()
        self._rows = rows
        self._written = written.select(
            "date", "security_id", "close", *["volume"] * self.has_volume
        )
        self._ids, self._everyone = ids, np.arange(len(ids))
        self._until = until
        self._share = share
        self._recent: deque[tuple[Extent, Panel]] = deque(maxlen=4)
        self._ahead: deque[tuple[Extent, Future[Panel]]] = deque(maxlen=64 if share else 2)
        self._planned: list[tuple[Extent, Future[Panel]]] = []
        self._reader = ThreadPoolExecutor(max_workers=1)
        self._checked = False

    def check(self) -> None:
        """Refuse impossible rows anywhere in the table. Parquet's statistics make this quick."""
        if not self._checked:
            empty = pl.any_horizontal(pl.col(n).is_null() for n in ("date", "security_id", "close"))
            wrong = self._collect(self._written.filter(empty | (pl.col("close") <= 0)))
            wrong = wrong.filter(pl.col("date").fill_null(self._until) <= self._until)
            if problems := value_problems(wrong, PRICES, self.source):
                raise InputError(*problems)
            self._checked = True

    def any_between(self, first: date, last: date) -> bool:
        days = self._rows.select("date").filter(
            pl.col("date").is_between(first, min(last, self._until))
        )
        return not self._collect(days.head(1)).is_empty()

    def span(self) -> tuple[date, date] | None:
        """The first and last day that may be read."""
        day = pl.col("date")
        days = self._rows.select(day).filter(day <= self._until)
        if (some_day := self._collect(days.head(1))).is_empty():
            return None
        # Any day that is there bounds the search, and row groups beyond it are not read.
        late = self._collect(self._rows.select(day).tail(1)).filter(day <= self._until)
        known = pl.concat([some_day, late])["date"]
        first = self._collect(days.filter(day <= known.min()).min()).item()
        return first, self._collect(days.filter(day >= known.max()).max()).item()

    def plan(self, first: date, last: date) -> None:
        """Read all the prices of a long period once, in the background, if they fit in memory.

        Reviews, levels and checks each want other securities from the same row groups.
        """
        start, end = day_number(first), day_number(min(last, self._until))
        cells = (end - start) * 5 / 7 * len(self._ids) * (1 + self.has_volume)
        if self._planned or end - start < 2 * _PLANNED_DAYS or cells > _PLANNED_CELLS:
            return
        for day in range(start, end + 1, _PLANNED_DAYS):
            year = Extent(day, min(day + _PLANNED_DAYS - 1, end), self._everyone, self.has_volume)
            self._planned.append((year, self._reader.submit(self._panel, year)))

    def read_ahead(self, first: date, last: date, sids: Ints, volume: bool = False) -> None:
        """Start on a `panel` that will be asked for. It is that call which reports any fault."""
        sids = self._everyone if self._share and volume else sids
        asked = self._extent(first, last, sids, volume)
        begun = any(extent.covers(asked) for extent, _ in tuple(self._ahead))
        if not begun and not self._is_planned(asked) and (self.has_volume or not volume):
            self._ahead.append((asked, self._reader.submit(self._panel, asked)))

    def panel(self, first: date, last: date, sids: Ints, volume: bool = False) -> Panel:
        """The closes of `sids`, on the days from `first` to `last` on which any of them traded."""
        if volume and not self.has_volume:
            fix = "Add it: the index has a liquidity screen."
            raise bad_input(self.source, "has no column 'volume'", fix)
        asked = self._extent(first, last, sids, volume)
        if known := self._known(asked):
            return known
        if self._share and volume:
            self.read_ahead(first, last, sids, volume)
            if known := self._known(asked):
                return known
        self._recent.appendleft((asked, panel := self._panel(asked)))
        return panel

    def with_any_volumes(self, first: date, last: date, sids: Ints) -> Panel:
        """With volumes if they are there and sound. Bad ones stop only the rules that read them."""
        with suppress(InputError):
            return self.panel(first, last, sids, self.has_volume)
        return self.panel(first, last, sids)

    def _extent(self, first: date, last: date, sids: Ints, volume: bool) -> Extent:
        return Extent(day_number(first), day_number(min(last, self._until)), sids, volume)

    def _is_planned(self, asked: Extent) -> bool:
        plan = self._planned
        return bool(plan) and plan[0][0].start <= asked.start <= asked.end <= plan[-1][0].end

    def _known(self, asked: Extent) -> Panel | None:
        """From a read that holds more. One that failed may have done so on other securities."""
        with suppress(InputError):
            if self._is_planned(asked):
                years = (read for year, read in self._planned if year.meets(asked))
                return Panel.stacked([read.result().part(asked) for read in years])
        for extent, panel in self._recent:
            if extent.covers(asked):
                return panel.part(asked)
        for extent, read in tuple(self._ahead):
            with suppress(InputError):
                if extent.covers(asked):
                    return read.result().part(asked)
        return None

    def _panel(self, extent: Extent) -> Panel:
        rows = self._read(extent)
        panel = as_panel(rows, extent)
        # A repeated key fills one cell twice, and a bad close fills none.
        filled = np.count_nonzero((panel.close > 0) & (panel.close < np.inf))
        sound = not extent.volume or rows["volume"].is_between(0, np.inf, closed="left").all()
        if not sound or filled != rows.height:
            raise self._faults(rows, extent.sids)
        return panel

    def _read(self, extent: Extent) -> pl.DataFrame:
        days = pl.col("date").is_between(to_date(extent.start), to_date(extent.end))
        rows, ids = self._rows.filter(days), self._ids[extent.sids]
        if len(ids) < len(self._ids) / 4:
            rows = rows.filter(pl.col("security_id").is_in(ids.implode()))
        column = pl.col("security_id").cast(pl.Enum(ids), strict=False).to_physical()
        values = ["close", "volume"] if extent.volume else ["close"]
        rows = rows.select(*values, day=pl.col("date").to_physical(), column=column)
        return self._collect(rows.drop_nulls("column"))

    def _collect(self, rows: pl.LazyFrame) -> pl.DataFrame:
        try:
            return rows.collect()
        except pl.exceptions.PolarsError as error:
            raise bad_input(self.source, f"cannot be read: {error}", "Export it again.") from None

    def _faults(self, rows: pl.DataFrame, sids: Ints) -> InputError:
        days = dates(rows["day"].cast(pl.Int64).to_numpy())
        named = rows.with_columns(
            security_id=self._ids.gather(sids).gather(rows["column"]), date=days
        )
        return InputError(*validate(named, PRICES, self.source))
