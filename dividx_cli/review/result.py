"""What a review produces."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Literal

import numpy as np
import polars as pl

from dividx_cli.arrays import flags
from dividx_cli.checks.findings import Finding
from dividx_cli.definition.model import Rules
from dividx_cli.frames import having
from dividx_cli.measures.needs import Needs
from dividx_cli.notes import Notes
from dividx_cli.review.occasion import Occasion
from dividx_cli.review.turnover import Turnover
from dividx_cli.schedule.reviews import ReviewDates
from dividx_cli.selection.reasons import failure, funnel, selection_table
from dividx_cli.selection.record import Admission, Record
from dividx_cli.snapshot.table import Snapshot
from dividx_cli.weighting.weights import Weights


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
    needs: Needs = field(repr=False)
    snapshot: Snapshot = field(repr=False)
    admission: Admission = field(repr=False)
    record: Record = field(repr=False)
    weights: Weights = field(repr=False)
    announced: pl.DataFrame = field(repr=False)
    """The pro-forma as it first went out, with `deleted_on` for the stocks withdrawn since."""
    upstream: Mapping[str, "Review"] = field(repr=False)
    """The reviews of the indices that this one is built on."""
    findings: list[Finding] = field(default_factory=list, repr=False)
    """What the checks find in the data that reaches it. An error touches the result."""

    @cached_property
    def occasion(self) -> Occasion:
        return Occasion(self.rules, self.dates, self.asof)

    @property
    def status(self) -> Literal["final", "indicative"]:
        return (
            "final" if self.asof >= max(self.dates.reference, self.dates.pricing) else "indicative"
        )

    @property
    def warnings(self) -> list[str]:
        return self.notes.warnings

    @property
    def withdrawn(self) -> pl.DataFrame:
        return having(self.announced, "deleted_on")

    @property
    def funnel(self) -> list[tuple[str, int]]:
        return funnel(self.record)

    @cached_property
    def selection(self) -> pl.DataFrame:
        return selection_table(self.rules, self.record)

    @cached_property
    def changes(self) -> pl.DataFrame:
        before, after = set(self.members), set(self.proforma["security_id"].to_list())
        ids = sorted(before ^ after)
        (reasons,) = _by_id(self.selection, ids, "reason")
        reasons |= self.outside_universe(set(ids) - reasons.keys())
        names, tickers = _by_id(self.snapshot.frame, ids, "name", "ticker")
        rows = [
            (
                i,
                names.get(i),
                "add" if i in after else "drop",
                reasons.get(i, "not in the data"),
                tickers.get(i),
            )
            for i in ids
        ]
        schema = dict.fromkeys(("security_id", "name", "change", "reason", "ticker"), pl.String)
        return pl.DataFrame(rows, schema, orient="row")

    def outside_universe(self, ids: set[str]) -> dict[str, str]:
        """Why these are no candidates. One that another index left out has that index's reason."""
        measures = self.admission.measures
        listed = measures.frame["security_id"]
        wanted = np.flatnonzero(flags(listed.is_in(ids))).tolist() if ids else []
        reasons: dict[str, str] = {}
        for step in self.admission.steps if wanted else ():
            for row in np.compress(step.stops[wanted], wanted).tolist():
                reasons.setdefault(listed[row], failure(step, row, measures))
        if parent := self.upstream.get(self.rules.universe.index or ""):
            left_out = sorted(reasons.keys() - set(parent.proforma["security_id"]))
            for security_id, why in _by_id(parent.selection, left_out, "reason")[0].items():
                reasons[security_id] += f" ({why})"
        return reasons


Upstream = Mapping[str, Review]
"""By name, the reviews of the indices that one is built on."""


def _by_id(table: pl.DataFrame, ids: list[str], *columns: str) -> list[dict[str, str]]:
    rows = np.flatnonzero(flags(table["security_id"].is_in(ids))) if ids else np.arange(0)
    found = table["security_id"][rows].to_list()
    return [dict(zip(found, table[name][rows].to_list(), strict=True)) for name in columns]
