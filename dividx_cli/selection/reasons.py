"""Puts the record of a selection into words and tables."""

from collections.abc import Iterator
from itertools import takewhile

import numpy as np
import polars as pl

from dividx_cli.definition.model import Rules
from dividx_cli.definition.units import percent, short_number
from dividx_cli.selection.buffers import count_of
from dividx_cli.selection.record import Outcome, Record, Step
from dividx_cli.snapshot.measures import Measures, columns_behind

_FAILS_BY = {
    "at_least": "is below",
    "above": "is not above",
    "at_most": "is above",
    "below": "is not below",
}


def shown(step: Step, number: float) -> str:
    """A value or threshold in the unit that the definition uses."""
    if step.unit == "%":
        return percent(number)
    return f"{short_number(number * step.per_usd)} {step.unit}".rstrip()


def failure(step: Step, row: int, measures: Measures) -> str:
    if step.outcome[row] == Outcome.MISSING:
        return f"{step.name}: {_lacking(step, row, measures)} is missing"
    if step.comparison is None or step.threshold is None:
        text = step.failure.replace("{value}", str(step.value[row]))
        return f"{step.name}: {text.replace('{measure}', step.measure)}"
    value, threshold = shown(step, step.value[row]), shown(step, step.threshold[row])
    return f"{step.name}: {step.measure} {value} {_FAILS_BY[step.comparison]} {threshold}"


def first_stops(steps: list[Step]) -> Iterator[tuple[Step, list[int]]]:
    """Each step, with the rows that it was the first to stop."""
    stopped: np.ndarray | bool = False
    for step in steps:
        yield step, np.flatnonzero(step.stops & np.logical_not(stopped)).tolist()
        stopped = stopped | step.stops


def reasons(rules: Rules, record: Record) -> list[str]:
    """Why each row is in or out."""
    texts = [""] * len(record.selected)
    for step, rows in first_stops(record.steps):
        for row in rows:
            texts[row] = failure(step, row, record.measures)
    ranks = record.rank.tolist()
    for row in [row for row, text in enumerate(texts) if not text]:
        verdict = record.verdict.get(row) or _passed_over(rules, record, row)
        texts[row] = f"rank {ranks[row]}: {verdict}" if ranks[row] else verdict
    return texts


def selection_table(rules: Rules, record: Record) -> pl.DataFrame:
    """One row per security of the universe, with the value behind each step."""
    frame, ranked = record.measures.frame, record.rank > 0
    columns = {
        "security_id": frame["security_id"],
        "selected": pl.Series(record.selected),
        "rank": pl.Series(record.rank).set(pl.Series(~ranked), None),
        "reason": pl.Series(reasons(rules, record), dtype=pl.String),
        "ticker": frame["ticker"],
        "name": frame["name"],
        "member": pl.Series(record.member),
    }
    if record.score is not None:
        columns["score"] = pl.Series(record.score, nan_to_null=True)
    for step in record.steps:
        if step.name in rules.screens or step.name in rules.cuts:
            numeric = not isinstance(step.value, pl.Series)
            columns[step.name] = pl.Series(step.value, nan_to_null=numeric)
    for name, factor in record.factors.items():
        columns[name] = pl.Series(factor.value, nan_to_null=True)
        columns[f"{name}_rank"] = pl.Series(factor.rank).replace(0, None)
    if "iad_source" in frame.columns:
        columns["iad_source"] = frame["iad_source"]
    return pl.DataFrame(columns)


def funnel(record: Record) -> list[tuple[str, int]]:
    """How many securities are left after each step."""
    left = len(record.selected)
    counts = [("universe", left)]
    for step, rows in first_stops(record.steps):
        left -= len(rows)
        if rows or step.reads:
            counts.append((step.name, left))
    return [*counts, ("constituents", int(record.selected.sum()))]


def _passed_over(rules: Rules, record: Record, row: int) -> str:
    assert rules.selection is not None and record.group is not None
    # A pass that comes after all non-members only fills what they cannot, and is no buffer.
    passes = takewhile(lambda step: step.non_members_within != "all", rules.selection.passes)
    buffers = [step.within for step in passes if step.top or step.members_within]
    if record.member[row] and buffers:
        ranked = int(record.rank[record.group == record.group[row]].max())
        if record.rank[row] > (widest := max(count_of(within, ranked) for within in buffers)):
            return f"outside the members' buffer of {widest}"
    target = record.targets[int(record.group[row])]
    return f"not reached by any pass before the count of {target} was met"


def _lacking(step: Step, row: int, measures: Measures) -> str:
    """The measure, or the empty column behind it."""
    behind = sorted(columns_behind(step.reads, measures.named) - {"listed_years"})
    frame = measures.frame
    empty = [name for name in behind if name in frame.columns and frame[name][row] is None]
    if not empty or step.measure in empty:
        return step.measure
    return empty[0] if len(empty) == 1 else f"{step.measure} (no {', '.join(empty)})"
