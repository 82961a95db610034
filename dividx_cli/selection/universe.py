"""Which securities of a snapshot are candidates at all."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from itertools import takewhile

import numpy as np
import polars as pl

from dividx_cli.arrays import Flags, flags, pick, present, row_numbers
from dividx_cli.definition.model import Rules
from dividx_cli.definition.selection import Screen
from dividx_cli.definition.units import parse_quantity
from dividx_cli.frames import only
from dividx_cli.measures.columns import belongs_to, in_currency
from dividx_cli.measures.formulas import Measures, columns_behind
from dividx_cli.measures.needs import local_measures, screen_formulas
from dividx_cli.selection.record import Admission, Outcome, Step, outcomes, passing
from dividx_cli.selection.screens import apply_screen


def admit(
    rules: Rules,
    frame: pl.DataFrame,
    per_usd: Mapping[str, float],
    pricing: date,
    filters: Mapping[str, Screen] | None = None,
) -> Admission:
    """Apply the universe's filters in order. Each sees only the rows that are still in."""
    measures = Measures(frame, rules.measures)
    steps = [trading_step(frame, pricing)]
    if rules.universe.index:
        steps.append(parent_step(frame, rules.universe.index, by_review=True))
    if rules.universe.parent:
        steps.append(parent_step(frame, rules.universe.parent))
    inside = passing(steps)
    member = flags(frame["is_member"])
    for name, screen in (rules.universe.where if filters is None else filters).items():
        read = columns_behind(["security_id", *screen_formulas(screen)], rules.measures)
        local = (in_currency(n, currency) for currency, n in local_measures(screen, rules.measures))
        read.update(filter(measures.has, local))
        rows = Measures(only(frame, *sorted(read)), rules.measures).where(inside)
        steps.append(
            _spread(apply_screen(name, "universe", screen, rows, member[inside], per_usd), inside)
        )
        inside = inside & ~steps[-1].stops
    return Admission(measures, steps, inside)


def candidates(rules: Rules, attributes: pl.DataFrame, pricing: date) -> Flags:
    """Those that pass the leading filters which need no measure, and so no computing."""

    def static(item: tuple[str, Screen]) -> bool:
        columns = columns_behind(screen_formulas(item[1]), rules.measures)
        amounts = map(parse_quantity, (item[1].threshold, item[1].members))
        return columns <= set(attributes.columns) and not any(a and a.currency for a in amounts)

    filters = dict(takewhile(static, rules.universe.where.items()))
    return admit(rules, attributes, {}, pricing, filters).inside


def trading_step(frame: pl.DataFrame, day: date) -> Step:
    deleted = frame["deleted_on"]
    outcome = outcomes(~flags(deleted <= day))
    return Step("trading", "universe", "deleted_on", deleted, outcome, failure="deleted on {value}")


def parent_step(frame: pl.DataFrame, parent: str, by_review: bool = False) -> Step:
    inside = present(frame["parent_rank"]) if by_review else belongs_to(frame, parent)
    value, outcome = pl.Series(inside), outcomes(inside)
    return Step("parent", "universe", f"in {parent}", value, outcome, failure="not {measure}")


def _spread(step: Step, rows: Flags) -> Step:
    """A step that was applied to some rows, as one over all of them."""
    position = np.where(rows, np.cumsum(rows) - 1, -1)
    outcome = np.full(len(rows), Outcome.NOT_REACHED.value)
    outcome[rows] = step.outcome
    value = pl.Series(step.value)[row_numbers(position)]
    return replace(
        step,
        value=value if isinstance(step.value, pl.Series) else value.to_numpy(),
        threshold=None if step.threshold is None else pick(step.threshold, position),
        outcome=outcome,
    )
