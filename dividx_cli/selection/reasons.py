"""Puts the record of a selection into words and tables."""

from collections.abc import Iterable, Iterator
from functools import cache, partial
from itertools import takewhile

import numpy as np
import polars as pl

from dividx_cli.arrays import ranks
from dividx_cli.definition.model import Rules
from dividx_cli.definition.units import percent, short_number
from dividx_cli.measures.formulas import Measures, columns_behind
from dividx_cli.selection.buffers import count_of
from dividx_cli.selection.record import Outcome, Record, Step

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
    return failures(step, [row], measures)[0]


def failures(step: Step, rows: list[int], measures: Measures) -> list[str]:
    """Why the step stopped each of these rows."""
    values = (
        step.value[rows].to_list()
        if isinstance(step.value, pl.Series)
        else step.value[rows].tolist()
    )
    if step.comparison is None or step.threshold is None:
        text = f"{step.name}: {step.failure}"
        texts = [text.replace("{value}", str(v)).replace("{measure}", step.measure) for v in values]
    else:
        show, verb = cache(partial(shown, step)), _FAILS_BY[step.comparison]
        pairs = zip(values, step.threshold[rows].tolist(), strict=True)
        texts = [
            f"{step.name}: {step.measure} {show(v)} {verb} {show(limit)}" for v, limit in pairs
        ]
    for place, empty in _empty_columns(step.reads, rows, measures).items():
        if step.outcome[rows[place]] != Outcome.MISSING and (figures := _figures(empty, measures)):
            texts[place] += f"; {_are_missing(figures)}"
    missing = np.flatnonzero(step.outcome[rows] == Outcome.MISSING).tolist()
    lacking = _empty_columns(step.reads, [rows[at] for at in missing], measures)
    for number, place in enumerate(missing):
        texts[place] = f"{step.name}: {_lacking(step.measure, lacking.get(number, []))} is missing"
    return texts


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
        for row, text in zip(
            rows, failures(step, rows, record.measures) if rows else (), strict=True
        ):
            texts[row] = text
    rank = record.rank.tolist()
    unreached = {
        group: f"not reached by any pass before the count of {target} was met"
        for group, target in record.targets.items()
    }
    groups, member = [] if record.group is None else record.group.tolist(), record.member.tolist()
    for row in [row for row, text in enumerate(texts) if not text]:
        verdict = (
            record.verdict.get(row)
            or (member[row] and _outside_buffer(rules, record, row))
            or unreached[groups[row]]
        )
        texts[row] = f"rank {rank[row]}: {verdict}" if rank[row] else verdict
    for row, handicap in _ranked_last(record).items():
        texts[row] += f"; {handicap}"
    return texts


def selection_table(rules: Rules, record: Record) -> pl.DataFrame:
    """One row per security of the universe, with the value behind each step."""
    frame = record.measures.frame
    columns = {
        "security_id": frame["security_id"],
        "selected": pl.Series(record.selected),
        "rank": ranks(record.rank),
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
        columns[f"{name}_rank"] = ranks(factor.rank)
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


def _outside_buffer(rules: Rules, record: Record, row: int) -> str | None:
    assert rules.selection is not None and record.group is not None
    # A pass that comes after all non-members only fills what they cannot, and is no buffer.
    passes = takewhile(lambda step: step.non_members_within != "all", rules.selection.passes)
    buffers = [step.within for step in passes if step.top or step.members_within]
    if buffers:
        ranked = int(record.rank[record.group == record.group[row]].max())
        if record.rank[row] > (widest := max(count_of(within, ranked) for within in buffers)):
            return f"outside the members' buffer of {widest}"
    return None


def _ranked_last(record: Record) -> dict[int, str]:
    """By row, the factors on which it ranks last for want of data, and what it lacks."""
    factors: dict[int, list[str]] = {}
    columns: dict[int, set[str]] = {}
    for name, factor in record.factors.items():
        rows = np.flatnonzero(factor.last_for_want_of_data).tolist()
        for place, empty in _empty_columns([factor.measure], rows, record.measures).items():
            factors.setdefault(rows[place], []).append(name)
            columns.setdefault(rows[place], set()).update(empty)
    return {
        row: f"last on {' and '.join(names)}, as {_are_missing(sorted(columns[row]))}"
        for row, names in factors.items()
    }


def _empty_columns(
    formulas: Iterable[str], rows: list[int], measures: Measures
) -> dict[int, list[str]]:
    """By place in `rows`: the columns behind the formulas that are empty there, if any are."""
    behind = columns_behind(formulas, measures.named) - {"listed_years"} if rows else set()
    empty: dict[int, list[str]] = {}
    for name in sorted(filter(measures.has, behind)):
        if (column := measures.column(name)).has_nulls():
            for place in column.gather(rows).is_null().arg_true().to_list():
                empty.setdefault(place, []).append(name)
    return empty


def _figures(columns: list[str], measures: Measures) -> list[str]:
    """An empty label, such as no share class, is no gap in the data."""
    return [name for name in columns if measures.column(name).dtype.is_numeric()]


def _are_missing(columns: list[str]) -> str:
    return f"{', '.join(columns)} {'is' if len(columns) == 1 else 'are'} missing"


def _lacking(measure: str, empty: list[str]) -> str:
    """The measure, or the empty columns behind it."""
    if not empty or measure in empty:
        return measure
    return empty[0] if len(empty) == 1 else f"{measure} (no {', '.join(empty)})"
