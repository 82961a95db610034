"""The folder that a level series is written to: `OUT/INDEX/`."""

from collections.abc import Callable, Mapping
from concurrent.futures import Executor, Future
from dataclasses import replace
from datetime import date
from pathlib import Path

import polars as pl

from dividx_cli.atomic import write_folder
from dividx_cli.errors import bad_input
from dividx_cli.levels.result import Levels
from dividx_cli.levels.series import LEVEL_KEY
from dividx_cli.notes import Notes
from dividx_cli.output.manifest import Provenance, manifest
from dividx_cli.output.review_folder import STATE, review_files, review_tables
from dividx_cli.output.tables import SIGNIFICANT_DIGITS, Files, csv_bytes, json_bytes, parquet_bytes
from dividx_cli.review.result import Review
from dividx_cli.schedule.reviews import ReviewDates

RECAPPINGS = "recappings"
SELECTION_LISTS = "selection_lists"
VERSIONS = "versions.csv"

ProvenanceOf = Callable[[Notes], Provenance]


def reviews_by_folder(result: Levels) -> dict[str, Review]:
    return {
        f"{prefix}{review.dates.effective}": review
        for prefix, own in (("", result.reviews), (f"{RECAPPINGS}/", result.recappings))
        for review in own
    }


def series_files(
    result: Levels,
    provenance: Provenance,
    further: Files | None = None,
    facts: Mapping[str, object] | None = None,
) -> Files:
    """`levels.csv` comes last: for the daily close, writing it is what publishes a day."""
    files = {
        **(further or {}),
        "events.csv": csv_bytes(result.events),
        VERSIONS: csv_bytes(result.versions),
        "levels.parquet": parquet_bytes(result.levels),
        "levels.csv": csv_bytes(result.levels),
    }
    summary = {
        "index": result.rules.id,
        "name": result.rules.name,
        "first_date": result.first_day,
        "last_date": result.last_day,
        "base_value": result.base_value,
        "reviews": [review.dates.effective for review in result.reviews],
        "recappings": [review.dates.effective for review in result.recappings],
        "turnover": result.turnover.to_dicts(),
        "overrides": result.notes.overrides,
        **(facts or {}),
    }
    document = manifest(summary, result.rules, result.warnings, provenance, files)
    return {"manifest.json": json_bytes(document), **files}


def days_apart(rounded: pl.DataFrame, exact: pl.DataFrame) -> list[date]:
    """Those on which the rows of `levels.csv` are not the rounded ones of `levels.parquet`."""
    both = rounded.join(exact, LEVEL_KEY, "full", coalesce=True)
    slack = 10.0 ** (1 - SIGNIFICANT_DIGITS)
    same = (pl.col(n).is_close(pl.col(f"{n}_right"), rel_tol=slack) for n in ("level", "divisor"))
    return sorted(set(both.filter(~pl.all_horizontal(same).fill_null(False))["date"]))


class LevelsWriter:
    """Renders each review's tables on another thread, while the back-test goes on."""

    def __init__(self, renderer: Executor, levels_only: bool = False) -> None:
        self._renderer, self._levels_only = renderer, levels_only
        self._tables: dict[ReviewDates, Future[Files]] = {}

    def take(self, review: Review) -> None:
        if not self._levels_only:
            self._tables[review.dates] = self._renderer.submit(review_tables, review)

    def write(self, result: Levels, provenance_of: ProvenanceOf, out: Path) -> Path:
        """Every review of `result` must have been taken."""
        folder = out / result.rules.id
        if (folder / STATE).exists():
            cause = (
                "holds levels that `dividx close` has published, which a back-test would replace"
            )
            raise bad_input(str(folder), cause, "Choose another --out.")
        if self._levels_only:
            result = replace(result, reviews=[], recappings=[], selection_lists={})
        files = {}
        for name, review in reviews_by_folder(result).items():
            tables = self._tables[review.dates].result()
            for file, content in review_files(review, provenance_of(review.notes), tables).items():
                files[f"{name}/{file}"] = content
        for day, table in result.selection_lists.items():
            files[f"{SELECTION_LISTS}/{day}.csv"] = csv_bytes(table)
        files |= series_files(result, provenance_of(result.notes))
        write_folder(folder, files, whole=(RECAPPINGS, SELECTION_LISTS))
        return folder
