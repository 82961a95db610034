"""What a resumed run takes over from the published files, in place of calculating it."""

from collections.abc import Mapping
from contextlib import suppress
from datetime import date
from typing import Any

import polars as pl

from dividx_cli.definition.loader import Definition
from dividx_cli.errors import bad_input, some
from dividx_cli.levels.assembly import Past
from dividx_cli.levels.series import EVENT_TABLE_SCHEMA, LEVEL_KEY, LEVEL_SCHEMA, labelled
from dividx_cli.levels.turnover import TURNOVER_SCHEMA
from dividx_cli.notes import Notes
from dividx_cli.output.levels_folder import VERSIONS, days_apart
from dividx_cli.publication.checkpoints import Checkpoint
from dividx_cli.publication.folder import Published


def past_of(published: Published, checkpoint: Checkpoint, definition: Definition) -> Past:
    until = pl.col("date") <= checkpoint.day
    levels, events = published.levels.filter(until), pl.DataFrame(schema=EVENT_TABLE_SCHEMA)
    if published.days and checkpoint.day > published.days[0]:
        events = published.table("events.csv", EVENT_TABLE_SCHEMA).filter(until)
    if levels.height:
        levels = _exact(published, levels)
    if levels.columns != list(LEVEL_SCHEMA):  # as release 1.0.0 wrote them
        levels = labelled(levels, definition.rules())
    swaps = pl.DataFrame(published.manifest.get("turnover", []), _dates_as_text(TURNOVER_SCHEMA))
    swaps = swaps.with_columns(pl.col("effective_date").str.to_date("%Y-%m-%d"))
    turnover = swaps.filter(pl.col("effective_date") <= checkpoint.day)
    versions = published.versions.filter(until)
    lost = checkpoint.carry.versions.keys() - set(versions.filter(date=checkpoint.day)["version"])
    if lost and levels.height:
        cause = f"has lost the levels of {some(sorted(lost))} up to {checkpoint.day}"
        fix = "Restore it. Unless the series was corrected, a night without --recheck will too."
        raise bad_input(str(published.path / VERSIONS), cause, fix)
    return Past(checkpoint.day, checkpoint.carry, levels, versions, events, turnover)


def with_earlier_notes(notes: Notes, manifest: Mapping[str, Any], day: date) -> Notes:
    """Those of the days that were not calculated again come first."""
    joined = Notes(tables=notes.tables)
    for warning in manifest.get("warnings", [])[bool(manifest.get("invented_data")) :]:
        if (_day_of(warning) or day) <= day:
            joined.warn(warning)
    for decision in manifest.get("overrides", []):
        joined.used({key: _day_of(value, whole=True) or value for key, value in decision.items()})
    joined.include(notes)
    return joined


def _exact(published: Published, rounded: pl.DataFrame) -> pl.DataFrame:
    """`levels.parquet` has every digit. If it is lost, those of `levels.csv` must do."""
    try:
        exact = pl.read_parquet(published.path / "levels.parquet")
        exact = exact.filter(pl.col("date") <= rounded["date"].max())
        # A night that was cut short can leave a new series there that was never published.
        known = exact.join(rounded.select(LEVEL_KEY[1:]).unique(), LEVEL_KEY[1:], "semi")
        days = days_apart(rounded, known)
    except (OSError, pl.exceptions.PolarsError):
        return rounded
    if days:
        cause = f"disagrees with levels.parquet on {days[0]}"
        fix = "Restore the one that was changed: `dividx verify` says which."
        raise bad_input(str(published.path / "levels.csv"), cause, fix)
    return exact.join(rounded, LEVEL_KEY, "semi", maintain_order="left")


def _dates_as_text(schema: pl.Schema) -> dict[str, pl.DataType]:
    return {name: pl.String() if dtype == pl.Date else dtype for name, dtype in schema.items()}


def _day_of(text: object, whole: bool = False) -> date | None:
    """The date with which a text begins."""
    with suppress(ValueError):
        return (
            date.fromisoformat(str(text) if whole else str(text)[:10]) if "-" in str(text) else None
        )
    return None
