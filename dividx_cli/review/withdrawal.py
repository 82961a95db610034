"""A stock that is deleted after the announcement leaves, and all others keep their index shares."""

from dataclasses import replace
from datetime import date

import numpy as np
import polars as pl

from dividx_cli.arrays import Flags, present
from dividx_cli.frames import rows_where, without
from dividx_cli.selection.record import Record
from dividx_cli.weighting.weights import Weights


def with_deletions(frame: pl.DataFrame, deleted: pl.DataFrame) -> pl.DataFrame:
    """Bring `deleted_on` forward to the days that another table gives for some securities."""
    if not deleted["deleted_on"].count():
        return frame
    deleted = deleted.select("security_id", also_deleted_on="deleted_on").drop_nulls()
    frame = frame.join(deleted, "security_id", "left", maintain_order="left")
    first = pl.min_horizontal("deleted_on", "also_deleted_on")
    return frame.with_columns(deleted_on=first).drop("also_deleted_on")


def reason_for(deleted_on: date) -> str:
    return f"selected, then deleted on {deleted_on} and not replaced"


def unselected(record: Record, gone: Flags) -> Record:
    """Once index shares are priced, nothing takes the place of a stock that is deleted."""
    if not (rows := np.flatnonzero(gone & record.selected).tolist()):
        return record
    verdict = {row: reason_for(record.measures.frame["deleted_on"][row]) for row in rows}
    return replace(record, selected=record.selected & ~gone, verdict=record.verdict | verdict)


def withdraw(
    record: Record, weights: Weights, announced: pl.DataFrame
) -> tuple[Record, Weights, pl.DataFrame]:
    """The review without the rows of `announced` that have a `deleted_on`."""
    stays = ~present(announced["deleted_on"])
    table = without(rows_where(announced, stays), "deleted_on")
    if stays.all():
        return record, weights, table
    weights = weights.among(stays)
    table = table.with_columns(
        uncapped_weight=np.round(weights.uncapped, 14), weight=np.round(weights.capped, 14)
    )
    return unselected(record, present(record.measures.frame["deleted_on"])), weights, table
