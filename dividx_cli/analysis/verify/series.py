"""Checks the whole folder of an index: its hashes, and that its files agree with each other."""

import hashlib
import io
from collections.abc import Callable, Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import polars as pl

from dividx_cli.analysis.verify.days import Days
from dividx_cli.analysis.verify.review import (
    Check,
    Verification,
    changed_files,
    read_manifest,
    verify,
)
from dividx_cli.errors import InputError, some
from dividx_cli.output.levels_folder import RECAPPINGS, days_apart
from dividx_cli.output.manifest import INVENTED
from dividx_cli.output.review_folder import STATE
from dividx_cli.publication.checkpoints import (
    CHECKPOINTS,
    correction_name,
    read_checkpoint,
)
from dividx_cli.publication.folder import DAILY, Published, dated_entries, reading
from dividx_cli.publication.terms import stored_terms

_MOST_FAULTS = 10


def is_series(folder: Path) -> bool:
    return any((folder / name).exists() for name in ("levels.csv", "levels.parquet", STATE))


def verify_series(path: Path, final: bool = False) -> Verification:
    try:
        manifest = dict(read_manifest(path))
        hashes = Check("hashes", list(changed_files(path, manifest["outputs"], ["levels.csv"])))
        folder = _Folder(path, manifest, final)
    except (OSError, ValueError, KeyError, TypeError) as error:
        return Verification(path, [Check("manifest", [f"cannot be read: {error}"])], [])
    checks: dict[str, Callable[[], Iterator[str]]] = {
        "csv_and_parquet": folder.same_levels,
        "reviews": folder.sound_reviews,
    }
    if (path / STATE).exists() or (path / DAILY).exists():
        checks |= {
            "state": folder.whole_state,
            "daily_files": folder.unchanged_days,
            "constituents_and_levels": lambda: folder.days.explain_the_levels(folder.decimals),
            "proformas_and_constituents": lambda: folder.days.follow_the_proformas(
                manifest["reviews"]
            ),
        }
    made = [Check(name, _faults(check)) for name, check in checks.items()]
    warnings = [INVENTED] * bool(manifest.get("invented_data")) + folder.warnings
    return Verification(path, [Check("manifest", []), hashes, *made], warnings)


def _faults(check: Callable[[], Iterator[str]]) -> list[str]:
    faults: list[str] = []
    try:
        for fault in check():
            faults.append(fault)
    except InputError as error:
        faults += [f"{problem.where} {problem.cause}" for problem in error.problems]
    rest = len(faults) - _MOST_FAULTS
    return faults[:_MOST_FAULTS] + [f"and {rest:,} more"] * (rest > 0)


class _Folder:
    def __init__(self, path: Path, manifest: dict[str, Any], final: bool) -> None:
        self._path, self._manifest, self._final = path, manifest, final
        self._reviews = [*manifest["reviews"]]
        self._recappings = [f"{RECAPPINGS}/{day}" for day in manifest["recappings"]]
        self.decimals = manifest["definition"]["calculation"]["rounding"].get("level")
        self.warnings: list[str] = []

    @cached_property
    def _published(self) -> Published:
        return Published(self._path)

    @cached_property
    def days(self) -> Days:
        return Days(self._published)

    def same_levels(self) -> Iterator[str]:
        with reading(path := self._path / "levels.parquet"):
            exact = pl.read_parquet(io.BytesIO(path.read_bytes()))
            days = days_apart(self._published.levels, exact)
        if days:
            yield f"levels.csv and levels.parquet differ on {some(days)}"

    def sound_reviews(self) -> Iterator[str]:
        for name in (*self._reviews, *self._recappings):
            if not (self._path / name / "manifest.json").exists():
                yield f"{name} is missing, or its manifest is"
                continue
            for check in verify(self._path / name, self._final).checks:
                yield from (f"{name}: {fault}" for fault in check.faults)
        if others := sorted({*map(str, dated_entries(self._path))} - {*self._reviews}):
            self.warnings.append(f"These reviews are no part of the series: {some(others)}.")

    def whole_state(self) -> Iterator[str]:
        terms, last = stored_terms(self._published), self._published.last_day
        if not (self._path / STATE).exists():
            yield f"{STATE} is missing"
        elif terms and terms.last_date != last:
            yield f"{STATE} ends on {terms.last_date}, and levels.csv on {last}"
        for name in map(correction_name, self._manifest.get("corrections", [])):
            if read_checkpoint(self._path, name) is None:
                yield f"{name} is missing"
        for file in sorted((self._path / CHECKPOINTS).glob("*.parquet")):
            if not hashlib.sha256(file.read_bytes()).hexdigest().startswith(file.stem):
                yield f"{CHECKPOINTS}/{file.name} has changed since it was written"

    def unchanged_days(self) -> Iterator[str]:
        yield from self.days.unchanged()
        if count := len(self.days.unhashed):
            self.warnings.append(f"The first {count} days have no hashes, as under release 1.0.0.")
