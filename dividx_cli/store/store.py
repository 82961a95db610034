"""A data store as it stood on one day."""

from collections.abc import Iterable
from datetime import date
from pathlib import Path
from typing import Any

import polars as pl

from dividx_cli.arrays import Ints
from dividx_cli.errors import Problems, bad_input
from dividx_cli.files.layouts.reading import read_mapped
from dividx_cli.files.options import DETECT, ReadOptions
from dividx_cli.store.actions import Actions
from dividx_cli.store.basis import Splits, as_traded, has_adjusted
from dividx_cli.store.dated import DatedRows
from dividx_cli.store.fingerprints import Fingerprints
from dividx_cli.store.keeping import kept
from dividx_cli.store.prices import Prices
from dividx_cli.store.rates import Rates
from dividx_cli.store.reading import Checked, LargeTable, Unread
from dividx_cli.store.securities import Securities
from dividx_cli.store.spells import Spells
from dividx_cli.store.tables import table_spec
from dividx_cli.store.version import Version


class Store:
    """Reads each table once, checks it, and hides every row dated after `until`.

    It sees the tables as they were when it was opened, and every figure as it stood on its own day.
    A security's position in the sorted ids is its `sid`. Tables that name securities carry that
    number, and lose the rows of ids that `securities` does not list.
    """

    def __init__(
        self,
        root: Path,
        until: date = date.max,
        options: ReadOptions = DETECT,
        overrides: Path | None = None,
        shared: bool = False,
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
        self.version = Version(root, options)
        self._overrides = overrides
        self.shared = shared
        """Several indices read it in one run, so work that they have in common is worth keeping."""
        self._kept: dict[object, Any] = {}
        self._fingerprints = Fingerprints(self.version.sha256)

    def files(self, name: str) -> list[Path]:
        if name == "overrides" and self._overrides:
            return [self._overrides]
        return self.version.files(name)

    def has(self, name: str) -> bool:
        return bool(self.files(name))

    def source(self, name: str) -> str:
        """What messages call a table."""
        files = self.files(name)
        return files[0].name if len(files) == 1 and files[0].parent.name != name else f"{name}/"

    @kept
    def scan(self, name: str) -> pl.LazyFrame:
        """A table's typed rows, of every date and unchecked."""
        if not self.has(name):
            columns = ", ".join(c.name for c in table_spec(name).columns if c.required)
            fix = f"Add {name}.parquet or {name}.csv with the columns {columns}."
            raise bad_input(str(self.root), f"the table '{name}' is missing", fix)
        if name == "overrides" and self._overrides:
            return read_mapped(self._overrides, table_spec(name), self.options).lazy()
        rows = self.version.scan(name)
        adjusted = has_adjusted(name, rows.collect_schema())
        return as_traded(rows, name, self.splits) if adjusted else rows

    def table(self, name: str, with_unlisted: bool = False) -> pl.DataFrame:
        """A table with all its columns, sorted by key. It has no rows if the store lacks it.

        `with_unlisted` adds, at the end, the rows of ids that `securities` does not list.
        """
        checked = self._checked(name)
        return pl.concat([checked.rows, checked.unlisted]) if with_unlisted else checked.rows

    @kept
    def dated(self, name: str) -> DatedRows:
        """A table of dated rows, for finding those of some securities and days."""
        return DatedRows(self.table(name), str(table_spec(name).dated_by), len(self.securities.ids))

    @kept
    def membership(self, name: str) -> Spells:
        """`universes` or `members`, for asking who is in on a day."""
        return Spells(self.table(name), table_spec(name).key[0], len(self.securities.ids))

    def load(self, required: Iterable[str], optional: Iterable[str] = ()) -> None:
        """Read several tables, and report the problems of all of them together."""
        problems, required = Problems(), ["securities", *required]
        with problems.gather():
            self.scan("securities")
            self.table("securities")
        numbered = not problems.found
        for name in dict.fromkeys([*required, *optional]):
            with problems.gather():
                if name in required or self.has(name):
                    self._load(name, numbered)
        problems.raise_if_any()

    def fingerprints(self, names: Iterable[str]) -> dict[str, str]:
        """The SHA-256 of each file behind the tables, by its name within the store."""
        files = [file for name in sorted(names) for file in self.files(name)]
        inside = [
            f.relative_to(self.root) if f.is_relative_to(self.root) else f.name for f in files
        ]
        labels = [Path(label).as_posix() for label in inside]
        return dict(zip(labels, self._fingerprints.of(files), strict=True))

    @property
    @kept
    def securities(self) -> Securities:
        self.scan("securities")
        return Securities(self.table("securities"))

    @property
    @kept
    def prices(self) -> Prices:
        rows, written = self.scan("prices"), self.version.scan("prices")
        ids = self.securities.ids
        return Prices(rows, written, self.source("prices"), ids, self.until, self.shared)

    @property
    @kept
    def fundamentals(self) -> LargeTable:
        return LargeTable(self._unread("fundamentals"), self.securities)

    @property
    @kept
    def splits(self) -> Splits:
        """Those after `until` too, since a later download is adjusted for them."""
        return Splits(self.version.read("actions"))

    @property
    @kept
    def actions(self) -> Actions:
        return Actions(self.table("actions"), self.source("actions"), len(self.securities.ids))

    @kept
    def rates(self, fixing: str = "london") -> Rates:
        source = self.source("fx") if self.has("fx") else "the table 'fx' is missing"
        return Rates(self.table("fx"), fixing, source)

    def attributes(self, day: date, sids: Ints | None = None) -> pl.DataFrame:
        """One row for each of `sids`, or for every security, as it stood on `day`."""
        return self.securities.on(day, sids, self.table("markets"))

    def _load(self, name: str, numbered: bool) -> None:
        """Without sound securities a table cannot be `numbered`, but it can still be checked."""
        self.scan(name)
        self._fingerprints.start(self.files(name))
        if name == "prices":
            if numbered:
                self.prices.check()
        elif not numbered:
            self._unread(name).read()
        elif name != "fundamentals":  # which is read in parts, and checked as they are
            self.table(name)

    @kept
    def _checked(self, name: str) -> Checked:
        table = self._unread(name)
        numbered = "security_id" in table.spec.key and name not in ("securities", "overrides")
        return table.read(self.securities if numbered else None)

    def _unread(self, name: str) -> Unread:
        spec = table_spec(name)
        rows = self.scan(name) if self.has(name) else pl.LazyFrame(schema=spec.schema)
        return Unread(rows, spec, self.source(name), self.until)
