"""Reads the rows of a table that were known on a day, checks them, and puts them in key order."""

from dataclasses import dataclass, field, replace
from datetime import date
from threading import Lock

import polars as pl

from dividx_cli.errors import InputError, bad_input
from dividx_cli.files.schema import Table
from dividx_cli.store.dated import DatedRows
from dividx_cli.store.ordering import in_key_order
from dividx_cli.store.securities import Securities
from dividx_cli.store.validation import duplicate_problems, value_problems


@dataclass(frozen=True)
class Checked:
    rows: pl.DataFrame
    unlisted: pl.DataFrame
    """The rows that name a security which `securities` does not list."""


@dataclass(frozen=True)
class Unread:
    """A table as it is stored, and the last day whose rows may be seen."""

    rows: pl.LazyFrame
    spec: Table
    source: str
    until: date

    def read(self, securities: Securities | None = None, since: date = date.min) -> Checked:
        """With `securities`, each row gets its `sid`."""
        spec, frame = self.spec, self._collected(since)
        problems, given = value_problems(frame, spec, self.source), frame.columns
        frame, order = spec.complete(frame), list(spec.key)
        unlisted = frame.clear()
        if securities:
            frame = frame.with_columns(sid=securities.sid_of("security_id"))
            unlisted = frame.filter(pl.col("sid").is_null())
            frame = frame.drop_nulls("sid") if unlisted.height else frame
            order[order.index("security_id")] = "sid"
        frame, alike = in_key_order(frame, order)
        repeats = pl.concat([alike, unlisted]).select(given)
        if problems := problems + duplicate_problems(repeats, spec, self.source):
            raise InputError(*problems)
        return Checked(frame, unlisted)

    def narrowed(self, columns: tuple[str, ...]) -> "Unread":
        """With only its key and these columns."""
        own = tuple(c for c in self.spec.columns if c.name in (*columns, *self.spec.key))
        spec, present = replace(self.spec, columns=own), self.rows.collect_schema()
        rows = self.rows.select(name for name in spec.names if name in present)
        return replace(self, rows=rows, spec=spec)

    def _collected(self, since: date) -> pl.DataFrame:
        rows = self.rows
        if (since, self.until) != (date.min, date.max):
            rows = rows.filter(self.spec.known_between(since, self.until, rows.collect_schema()))
        try:
            return rows.collect()
        except pl.exceptions.PolarsError as error:
            raise bad_input(self.source, f"cannot be read: {error}", "Export it again.") from None


@dataclass
class LargeTable:
    """One of which only some columns and days are worth reading. Only those are checked."""

    table: Unread
    securities: Securities
    _parts: dict[tuple[str, ...], tuple[date, DatedRows]] = field(default_factory=dict)
    _lock: Lock = field(default_factory=Lock)

    def part(self, columns: tuple[str, ...], since: date) -> DatedRows:
        """The rows from `since` on, and perhaps earlier ones."""
        with self._lock:
            if columns not in self._parts or since < self._parts[columns][0]:
                rows = self.table.narrowed(columns).read(self.securities, since).rows
                dated_by, size = str(self.table.spec.dated_by), len(self.securities.ids)
                self._parts[columns] = since, DatedRows(rows, dated_by, size)
            return self._parts[columns][1]
