"""Reads only the days and securities asked for from the largest table."""

from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from datetime import date

import numpy as np
import polars as pl

from dividx_cli.arrays import Ints, dates, day_number, to_date
from dividx_cli.errors import InputError, bad_input
from dividx_cli.store.panels import Panel, Span, as_panel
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
        self._ids = ids
        self._until = until
        self._share = share
        self._recent: deque[Span] = deque(maxlen=4)
        self._shared: deque[Span] = deque(maxlen=64)
        self._ahead: deque[Span] = deque(maxlen=1)
        self._planned: list[tuple[int, int, Future[Span]]] = []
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
        everyone = np.arange(len(self._ids))
        for day in range(start, end + 1, _PLANNED_DAYS):
            days = day, min(day + _PLANNED_DAYS - 1, end)
            read = self._reader.submit(self._span, *days, everyone, self.has_volume)
            self._planned.append((*days, read))

    def _as_planned(self, first: date, last: date, sids: Ints, volume: bool) -> Panel | None:
        """As `panel`, if the plan has those days and found no fault in them."""
        start, end, plan = day_number(first), day_number(min(last, self._until)), self._planned
        if not plan or not plan[0][0] <= start <= end <= plan[-1][1]:
            return None
        try:
            spans = [
                read.result() for since, until, read in plan if since <= end and until >= start
            ]
        except InputError:
            return None  # the fault may be among other securities than these
        parts = [span.part(start, end, sids, volume) for span in spans]
        days, close = np.concatenate([p.days for p in parts]), np.vstack([p.close for p in parts])
        volumes = [part.volume for part in parts if part.volume is not None]
        return Panel(days, sids, close, np.vstack(volumes) if volumes else None)

    def read_ahead(self, first: date, last: date, sids: Ints, volume: bool) -> None:
        """Keep the rows for a later call of `panel`, which is also what reports any fault."""
        if not self._planned and (self.has_volume or not volume):
            start, end = day_number(first), day_number(min(last, self._until))
            with suppress(InputError):
                self._ahead.append(self._span(start, end, sids, volume))

    def panel(self, first: date, last: date, sids: Ints, volume: bool = False) -> Panel:
        """The closes of `sids`, on the days from `first` to `last` on which any of them traded."""
        if volume and not self.has_volume:
            fix = "Add it: the index has a liquidity screen."
            raise bad_input(self.source, "has no column 'volume'", fix)
        if planned := self._as_planned(first, last, sids, volume):
            return planned
        start, end = day_number(first), day_number(min(last, self._until))
        for known in (*self._recent, *self._ahead, *self._shared):
            if known.covers(start, end, sids, volume):
                return known.part(start, end, sids, volume)
        if self._share and volume:
            # A fault among other indices' securities must not stop this one.
            with suppress(InputError):
                self._shared.append(self._span(start, end, np.arange(len(self._ids)), volume))
                return self._shared[-1].part(start, end, sids, volume)
        self._recent.appendleft(self._span(start, end, sids, volume))
        return self._recent[0].panel

    def with_any_volumes(self, first: date, last: date, sids: Ints) -> Panel:
        """With volumes if they are there and sound. Bad ones stop only the rules that read them."""
        with suppress(InputError):
            return self.panel(first, last, sids, self.has_volume)
        return self.panel(first, last, sids)

    def _span(self, start: int, end: int, sids: Ints, volume: bool) -> Span:
        rows = self._read(start, end, sids, volume)
        column_of = np.full(len(self._ids), -1)
        column_of[sids] = np.arange(len(sids))
        panel = as_panel(rows, start, end, sids)
        # A repeated key fills one cell twice, and a bad close fills none.
        filled = np.count_nonzero((panel.close > 0) & (panel.close < np.inf))
        sound = not volume or rows["volume"].is_between(0, np.inf, closed="left").all()
        if not sound or filled != rows.height:
            raise self._faults(rows, sids)
        return Span(start, end, column_of, panel)

    def _read(self, start: int, end: int, sids: Ints, volume: bool) -> pl.DataFrame:
        rows = self._rows.filter(pl.col("date").is_between(to_date(start), to_date(end)))
        ids = self._ids.gather(sids)
        if len(sids) < len(self._ids) / 4:
            rows = rows.filter(pl.col("security_id").is_in(ids.implode()))
        column = pl.col("security_id").cast(pl.Enum(ids), strict=False).to_physical()
        values = ["close", "volume"] if volume else ["close"]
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
