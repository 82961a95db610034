"""A data store as it stood on one day."""

from collections.abc import Iterable
from datetime import date
from functools import cached_property
from pathlib import Path

import numpy as np
import polars as pl

from dividx_cli.arrays import Ints, day_number, ints, latest
from dividx_cli.errors import InputError, Problems, bad_input
from dividx_cli.store.actions import Actions
from dividx_cli.store.fingerprints import Fingerprints
from dividx_cli.store.layout import table_files, table_names
from dividx_cli.store.options import DETECT, ReadOptions
from dividx_cli.store.prices import Prices
from dividx_cli.store.rates import Rates
from dividx_cli.store.reader import scan_table
from dividx_cli.store.schema import Table
from dividx_cli.store.securities import Securities, with_markets
from dividx_cli.store.tables import STORE_TABLES, further_table
from dividx_cli.store.validation import validate


class Store:
    """Reads each table once, checks it, and hides every row dated after `until`.

    A security's position in the sorted ids is its `sid`. Tables that name securities carry that
    number, and lose the rows of ids that `securities` does not list.
    """

    def __init__(
        self,
        root: Path,
        until: date = date.max,
        options: ReadOptions = DETECT,
        overrides: Path | None = None,
        keep_prices: bool = False,
    ) -> None:
        if not root.is_dir():
            raise bad_input(
                str(root), "is not a data store", "Give a folder that holds the tables."
            )
        if overrides and not overrides.is_file():
            raise bad_input(str(overrides), "there is no such file", "Check --overrides.")
        self.root = root
        self.until = until
        self.options = options
        self._files: dict[str, list[Path]] = {"overrides": [overrides]} if overrides else {}
        self._keep_prices = keep_prices
        self._tables: dict[str, pl.DataFrame] = {}
        self._unknown_ids: dict[str, pl.DataFrame] = {}
        self._rates: dict[str, Rates] = {}
        self._fingerprints = Fingerprints()

    def files(self, name: str) -> list[Path]:
        if name not in self._files:
            self._files[name] = table_files(self.root, name)
        return self._files[name]

    def has(self, name: str) -> bool:
        return bool(self.files(name))

    def source(self, name: str) -> str:
        """What messages call a table."""
        files = self.files(name)
        return files[0].name if len(files) == 1 and files[0].parent.name != name else f"{name}/"

    def scan(self, name: str) -> pl.LazyFrame:
        """A table's typed rows, of every date and unchecked."""
        if not self.has(name):
            columns = ", ".join(c.name for c in self._spec(name).columns if c.required)
            fix = f"Add {name}.parquet or {name}.csv with the columns {columns}."
            raise bad_input(str(self.root), f"the table '{name}' is missing", fix)
        problems, parts = Problems(), []
        for file in self.files(name):
            with problems.gather():
                parts.append(scan_table(file, self._spec(name), self.options))
        problems.raise_if_any()
        return parts[0] if len(parts) == 1 else pl.concat(parts, how="diagonal_relaxed")

    def table(self, name: str) -> pl.DataFrame:
        """A table with all its columns, sorted by key. It has no rows if the store lacks it."""
        if name not in self._tables:
            spec = self._spec(name)
            frame = self._checked(name) if self.has(name) else pl.DataFrame(schema=spec.schema)
            self._tables[name] = self._numbered(name, spec.complete(frame))
        return self._tables[name]

    def unknown_ids(self, name: str) -> pl.DataFrame:
        """The rows of a table that name a security which `securities` does not list."""
        self.table(name)
        return self._unknown_ids[name]

    def load(self, required: Iterable[str], optional: Iterable[str] = ()) -> None:
        """Read several tables, and report the problems of all of them together."""
        problems = Problems()
        required = dict.fromkeys(["securities", *required])
        with problems.gather():
            self.scan("securities")
            self.table("securities")
        numbered = not problems.found
        for name in dict.fromkeys([*required, *optional]):
            with problems.gather():
                if name not in required and not self.has(name):
                    continue
                self._fingerprints.start(self.files(name))
                if name == "prices":
                    self.prices.check() if numbered else self.scan(name)
                elif numbered and self.has(name):
                    self.table(name)
                else:
                    self._checked(name)
        problems.raise_if_any()

    def fingerprints(self, names: Iterable[str]) -> dict[str, str]:
        """The SHA-256 of each file behind the tables, by its name within the store."""
        files = [file for name in sorted(names) for file in self.files(name)]
        inside = [
            f.relative_to(self.root) if f.is_relative_to(self.root) else f.name for f in files
        ]
        labels = [Path(label).as_posix() for label in inside]
        return dict(zip(labels, self._fingerprints.of(files), strict=True))

    @cached_property
    def securities(self) -> Securities:
        self.scan("securities")
        return Securities(self.table("securities"))

    @cached_property
    def prices(self) -> Prices:
        source = self.source("prices")
        return Prices(
            self.scan("prices"), source, self.securities.ids, self.until, self._keep_prices
        )

    @cached_property
    def actions(self) -> Actions:
        return Actions(self.table("actions"), self.source("actions"))

    def rates(self, fixing: str = "london") -> Rates:
        if fixing not in self._rates:
            source = self.source("fx") if self.has("fx") else "the table 'fx' is missing"
            self._rates[fixing] = Rates(self.table("fx"), fixing, source)
        return self._rates[fixing]

    def attributes(self, day: date) -> pl.DataFrame:
        """Row `sid` describes that security on `day`."""
        return with_markets(self.securities.on(day), day, self.table("markets"))

    def spells(self, name: str, day: date) -> pl.DataFrame:
        """The rows of `universes` or `members` that cover `day`."""
        return self.table(name).filter(covers(day))

    def latest_rows(self, name: str, sids: Ints, day: date) -> pl.DataFrame:
        """Each security's last row on or before `day`; an empty row if it has none."""
        table = self.table(name)
        rows = pl.Series(latest(ints(table["sid"]), ints(table["date"]), sids, day_number(day)))
        return table.select(pl.all().gather(pl.when(rows >= 0).then(rows)))

    def rows_of(
        self, name: str, sids: Ints, first: date = date.min, last: date = date.max
    ) -> pl.DataFrame:
        """The rows of some securities that are dated from `first` to `last`."""
        wanted = np.zeros(len(self.securities.ids), bool)
        wanted[sids] = True
        table = self.table(name)
        days = table[str(self._spec(name).dated_by)].to_physical().to_numpy()
        dated = (days >= day_number(first)) & (days <= day_number(last))
        return table.filter(dated & wanted[table["sid"].to_numpy()])

    @cached_property
    def further_columns(self) -> dict[str, list[str]]:
        """The user's own tables that offer each column name."""
        offered: dict[str, list[str]] = {}
        for name in table_names(self.root):
            if name not in STORE_TABLES:
                try:
                    columns = self.scan(name).collect_schema().names()
                except InputError:
                    continue  # not keyed by security, so not a table of ours
                for column in set(columns) - {"security_id", "date"}:
                    offered.setdefault(column, []).append(name)
        return offered

    def _spec(self, name: str) -> Table:
        return STORE_TABLES.get(name) or further_table(name)

    def _checked(self, name: str) -> pl.DataFrame:
        spec, rows = self._spec(name), self.scan(name)
        if spec.dated_by and spec.dated_by in rows.collect_schema() and self.until != date.max:
            rows = rows.filter(
                pl.col(spec.dated_by).is_null() | (pl.col(spec.dated_by) <= self.until)
            )
        try:
            frame = rows.collect()
        except pl.exceptions.PolarsError as error:
            raise bad_input(
                self.source(name), f"cannot be read: {error}", "Export it again."
            ) from None
        if problems := validate(frame, spec, self.source(name)):
            raise InputError(*problems)
        return frame

    def _numbered(self, name: str, frame: pl.DataFrame) -> pl.DataFrame:
        key = self._spec(name).key
        if name in ("securities", "overrides") or "security_id" not in key:
            return frame.sort(key).rechunk()
        frame = frame.with_columns(sid=self.securities.sid_of("security_id"))
        self._unknown_ids[name] = frame.filter(pl.col("sid").is_null())
        order = ["sid" if column == "security_id" else column for column in key]
        return frame.drop_nulls("sid").sort(order).rechunk()


def covers(day: date, start: str = "start") -> pl.Expr:
    """Whether a row's span holds `day`. Both ends count, and an empty one is open."""
    return (pl.col(start).fill_null(day) <= day) & (pl.col("end").fill_null(day) >= day)
