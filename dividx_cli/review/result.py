"""What a review produces."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Literal

import polars as pl

from dividx_cli.definition.model import Rules
from dividx_cli.notes import Notes
from dividx_cli.schedule.reviews import ReviewDates
from dividx_cli.selection.reasons import failure, first_stops, funnel, selection_table
from dividx_cli.selection.record import Admission, Record
from dividx_cli.snapshot.request import Snapshot
from dividx_cli.weighting.weights import Weights


@dataclass(frozen=True)
class Turnover:
    """One-way turnover, at the prices of the pricing date."""

    value: float
    lower_bound: bool
    """The old weights are unknown, so this is only the weight of the adds."""


@dataclass(frozen=True)
class Review:
    """One review of one index. `proforma`, `changes` and `selection` are its three tables."""

    rules: Rules
    dates: ReviewDates
    asof: date
    proforma: pl.DataFrame
    turnover: Turnover | None
    notes: Notes = field(repr=False)
    members: list[str] = field(repr=False)
    """Those before the review."""
    snapshot: Snapshot = field(repr=False)
    admission: Admission = field(repr=False)
    record: Record = field(repr=False)
    weights: Weights = field(repr=False)
    upstream: Mapping[str, "Review"] = field(repr=False)
    """The reviews of the indices that this one is built on."""

    @property
    def status(self) -> Literal["final", "indicative"]:
        return (
            "final" if self.asof >= max(self.dates.reference, self.dates.pricing) else "indicative"
        )

    @property
    def warnings(self) -> list[str]:
        return self.notes.warnings

    @property
    def funnel(self) -> list[tuple[str, int]]:
        return funnel(self.record)

    @cached_property
    def selection(self) -> pl.DataFrame:
        return selection_table(self.rules, self.record)

    @cached_property
    def changes(self) -> pl.DataFrame:
        adds = self.proforma.filter(pl.col("change") == "add")["security_id"].to_list()
        drops = sorted(set(self.members) - set(self.proforma["security_id"]))
        changed = pl.col("security_id").is_in(adds + drops)
        reasons = dict(self.selection.filter(changed).select("security_id", "reason").iter_rows())
        reasons |= self._outside_universe(set(drops) - reasons.keys())
        labels = self.snapshot.frame.filter(changed).select("security_id", "name", "ticker")
        rows = [
            (security_id, change, reasons.get(security_id, "not in the data"))
            for change, ids in (("add", adds), ("drop", drops))
            for security_id in ids
        ]
        schema = dict.fromkeys(("security_id", "change", "reason"), pl.String)
        table = pl.DataFrame(rows, schema, orient="row").join(labels, "security_id", "left")
        return table.select("security_id", "name", "change", "reason", "ticker").sort("security_id")

    def _outside_universe(self, ids: set[str]) -> dict[str, str]:
        measures = self.admission.measures
        listed = measures.frame["security_id"].to_list() if ids else []
        wanted = {row for row, security_id in enumerate(listed) if security_id in ids}
        return {
            listed[row]: failure(step, row, measures)
            for step, rows in (first_stops(self.admission.steps) if ids else ())
            for row in wanted.intersection(rows)
        }
