"""A store's tables as they were at one moment, whatever an import does afterwards."""

import hashlib
import io
import mmap
import os
import weakref
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, BinaryIO

import polars as pl

from dividx_cli.errors import InputError, Problems, bad_input
from dividx_cli.files.options import DETECT, ReadOptions
from dividx_cli.files.reader import scan_table
from dividx_cli.store.basis import PER_SHARE_TABLES
from dividx_cli.store.fingerprints import sha256_of
from dividx_cli.store.format_1 import with_basis_columns
from dividx_cli.store.keeping import kept
from dividx_cli.store.layout import table_files, table_names
from dividx_cli.store.symbols import without_symbols
from dividx_cli.store.tables import STORE_TABLES, table_spec
from dividx_cli.store.transaction import PLAN, wait_until_whole

FORMAT_KEY, FORMAT_VERSION = "dividx.format_version", 2

# A process may have only so many files open. Small ones are read at once instead.
_SMALL_FILE, _MOST_PARTS = 2**20, 100
_BLOCK = 2**23

_Listing = dict[str, list[Path]]


class Version:
    """Holds the files open. An import never writes into a file, but puts another in its place."""

    def __init__(self, root: Path, options: ReadOptions = DETECT) -> None:
        self.root, self._options = root, options
        self._kept: dict[object, Any] = {}
        self._held: dict[Path, BinaryIO] = {}
        self._handles = ExitStack()
        weakref.finalize(self, self._handles.close)
        while True:
            wait_until_whole(root)
            self._listing, self._faulty = _listing(root)
            self._marks = _marks(self._listing)
            self._held = self._hold()
            # Nothing changed on either side of a moment with no import under way.
            if not (root / PLAN).exists() and self.is_current():
                break
            self._handles.close()

    def is_current(self) -> bool:
        return _marks(_listing(self.root)[0]) == self._marks

    def release(self) -> None:
        """Let go of the files, as some systems need before they can be replaced."""
        self._kept.clear()
        self._handles.close()

    def names(self) -> list[str]:
        further = (name for name in table_names(self.root) if (self.root / name).is_dir())
        listed = (name for name, files in self._listing.items() if files)
        return sorted({*further, *listed})

    def files(self, name: str) -> list[Path]:
        if name not in self._listing:
            # A table in two forms, which is an error, or a folder of the user's own.
            unlisted = name in self._faulty or (
                name not in STORE_TABLES and (self.root / name).is_dir()
            )
            self._listing[name] = table_files(self.root, name) if unlisted else []
        return self._listing[name]

    @kept
    def scan(self, name: str) -> pl.LazyFrame:
        """A table as it is written, with only the columns that it has. Empty if there is none."""
        problems, parts = Problems(), []
        for file in self.files(name):
            with problems.gather():
                parts.append(self.scan_part(name, file))
        problems.raise_if_any()
        if not parts:
            required = {c.name: c.dtype for c in table_spec(name).columns if c.required}
            return pl.LazyFrame(schema=required)
        return pl.concat(parts, how="diagonal_relaxed") if len(parts) > 1 else parts[0]

    def scan_part(self, name: str, file: Path) -> pl.LazyFrame:
        held, metadata = self._held.get(file), self._metadata(file)
        if metadata.get(FORMAT_KEY, str(FORMAT_VERSION)) != str(FORMAT_VERSION):
            cause = f"has format {metadata[FORMAT_KEY]}, and this release reads {FORMAT_VERSION}"
            raise bad_input(file.name, cause, "Upgrade dividx.")
        rows = scan_table(file, table_spec(name), self._options, self.root / name, held)
        rows = without_symbols(rows, table_spec(name), lambda: self.read("securities"), file.name)
        return with_basis_columns(rows, name, metadata) if name in PER_SHARE_TABLES else rows

    def read(self, name: str, *where: pl.Expr) -> pl.DataFrame:
        return collected(self.scan(name), name, *where)

    def sha256(self, file: Path) -> str:
        """Leaves the file's position alone, so another thread may be reading it."""
        held = self._held.get(file)
        if held is None:
            return sha256_of(file)
        if isinstance(held, io.BytesIO):
            return hashlib.sha256(held.getvalue()).hexdigest()
        digest, size = hashlib.sha256(), os.fstat(held.fileno()).st_size
        for start in range(0, size, _BLOCK):
            length = min(_BLOCK, size - start)
            with mmap.mmap(held.fileno(), length, access=mmap.ACCESS_READ, offset=start) as block:
                digest.update(block)
        return digest.hexdigest()

    def _hold(self) -> dict[Path, BinaryIO]:
        held: dict[Path, BinaryIO] = {}
        for files in self._listing.values():
            for file in files[-_MOST_PARTS:]:
                with suppress(OSError):  # reported if the table is read
                    if file.stat().st_size <= _SMALL_FILE:
                        held[file] = io.BytesIO(file.read_bytes())
                    else:
                        held[file] = self._handles.enter_context(file.open("rb", buffering=0))
        return held

    def _metadata(self, file: Path) -> dict[str, str]:
        if file.suffix == ".parquet":
            with suppress(OSError, pl.exceptions.PolarsError):  # `scan_table` says what is wrong
                if held := self._held.get(file):
                    held.seek(0)
                return pl.read_parquet_metadata(held or file)
        return {}


def collected(rows: pl.LazyFrame, table: str, *where: pl.Expr) -> pl.DataFrame:
    try:
        return (rows.filter(*where) if where else rows).collect()
    except pl.exceptions.PolarsError as error:
        cause = f"cannot be read: {error}"
        raise bad_input(f"table '{table}'", cause, "Export it again.") from None


def _listing(root: Path) -> tuple[_Listing, set[str]]:
    """The files of each table, and the tables whose files cannot be told."""
    entries = list(root.iterdir()) if root.is_dir() else []
    stems = {e.name.partition(".")[0] for e in entries if e.name in STORE_TABLES or e.is_file()}
    listing = {}
    for name in (stem for stem in stems if stem and stem[0] not in "_~"):
        with suppress(InputError, OSError):
            listing[name] = table_files(root, name)
    return listing, stems - set(listing)


def _marks(listing: _Listing) -> dict[Path, tuple[int, int, int]]:
    marks = {}
    for file in (file for files in listing.values() for file in files):
        with suppress(OSError):
            status = file.stat()
            marks[file] = status.st_ino, status.st_size, status.st_mtime_ns
    return marks
