"""Adds days to a published series, and never changes a published level unasked.

Every file is replaced in one step, and `levels.csv` only after all that it accounts for. A run
that is killed on the way has therefore published nothing, and the next one writes the same files.
"""

import io
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import date
from pathlib import Path

import polars as pl
from filelock import FileLock, Timeout

from dividx_cli.atomic import write_file, write_folder
from dividx_cli.errors import bad_input
from dividx_cli.levels.daily import DailyFiles
from dividx_cli.levels.result import Levels
from dividx_cli.output.levels_folder import (
    RECAPPINGS,
    SELECTION_LISTS,
    ProvenanceOf,
    review_folders,
    series_files,
)
from dividx_cli.output.tables import csv_bytes

_KEY = ["date", "currency", "return_type", "hedged"]


@contextmanager
def locked(folder: Path, wait_seconds: float) -> Iterator[None]:
    """The system frees the lock when its process ends, however it ends."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock = FileLock(folder / ".lock").acquire(timeout=wait_seconds)
    except Timeout:
        cause = f"is still locked by another run after {wait_seconds:g} seconds"
        raise bad_input(str(folder), cause, "Let that run finish, or raise --wait.") from None
    except OSError as error:
        raise bad_input(
            str(folder), f"cannot be written: {error.strerror}", "Choose another --out."
        ) from None
    with lock:
        yield


def published_levels(folder: Path) -> pl.DataFrame | None:
    """`levels.csv` as text, so that it is compared digit for digit."""
    path = folder / "levels.csv"
    if not path.exists():
        return None
    try:
        table = _as_text(path.read_bytes())
        if any(column.has_nulls() for column in table):
            raise ValueError("a row has empty cells")
        table["level"].cast(pl.Float64)
        for day in table["date"].unique():
            date.fromisoformat(day)
    except (OSError, ValueError, pl.exceptions.PolarsError) as error:
        cause = f"is damaged: {str(error).splitlines()[0]}"
        raise bad_input(
            str(path), cause, "Restore it, or remove it and use --restate-from."
        ) from None
    return table if table.height else None


def moved_levels(published: pl.DataFrame, result: Levels) -> pl.DataFrame:
    """Rows up to the last published day that differ, or that only one side has.

    A series that is new as a whole, such as net total return, moves nothing that was published.
    """
    fresh = _as_text(csv_bytes(result.levels)).filter(pl.col("date") <= published["date"].max())
    fresh = fresh.join(published, _KEY[1:], "semi")
    old = published.rename({"level": "old_level", "divisor": "old_divisor"})
    new = fresh.rename({"level": "new_level", "divisor": "new_divisor"})
    both = old.join(new, _KEY, "full", coalesce=True)
    differs = (
        pl.col(f"old_{name}").ne_missing(pl.col(f"new_{name}")) for name in ("level", "divisor")
    )
    ratio = pl.col("new_level").cast(pl.Float64) / pl.col("old_level").cast(pl.Float64)
    moved = both.filter(pl.any_horizontal(differs)).with_columns(change=ratio - 1).sort(_KEY)
    return moved.select(*_KEY, "old_level", "new_level", "change", "old_divisor", "new_divisor")


def publish(
    folder: Path,
    result: Levels,
    days: Mapping[date, DailyFiles],
    moved: pl.DataFrame | None,
    provenance_of: ProvenanceOf,
    since: date,
) -> Path | None:
    """Write what is new from `since` on. Gives the file that lists what was restated, if any."""
    restatement = _record_restatement(folder, moved) if moved is not None and moved.height else None
    for name, files in review_folders(result, provenance_of).items():
        effective = name.rpartition("/")[2]
        if name == SELECTION_LISTS or effective > str(since) or not (folder / name).exists():
            write_folder(folder / name, files)
    for day, daily in days.items():
        tables = {
            "closing": daily.closing,
            "opening": daily.opening,
            "coming_events": daily.coming_events,
        }
        files = {
            f"{name}.csv": csv_bytes(table) for name, table in tables.items() if table is not None
        }
        write_folder(folder / "daily" / str(day), files)
    if restatement:
        # What the old figures set off, and the new ones do not, is withdrawn.
        for name, current in (
            (RECAPPINGS, [r.dates.effective for r in result.recappings]),
            ("daily", [*days]),
        ):
            for entry in (folder / name).glob("????-??-??"):
                if (day := date.fromisoformat(entry.name)) >= since and day not in current:
                    shutil.rmtree(entry)
    for name, content in series_files(result, provenance_of(result.notes)).items():
        write_file(folder / name, content)
    return restatement


def _record_restatement(folder: Path, moved: pl.DataFrame) -> Path:
    content, first = csv_bytes(moved), moved["date"][0]
    number = 1
    while (
        path := folder / "restatements" / f"{first}-{number}.csv"
    ).exists() and path.read_bytes() != content:
        number += 1
    write_file(path, content)
    return path


def _as_text(content: bytes) -> pl.DataFrame:
    return pl.read_csv(io.BytesIO(content), infer_schema=False).select(*_KEY, "level", "divisor")
