"""From a universe to constituents.

1. Every screen is applied to every row, so that all of a security's failures are on record.
2. One line of each company stays.
3. The cuts run in order, each among those that are still in.
4. Scores are set once: at the first cut that follows the ranking, or else after the last cut.
5. The passes walk down the ranking, separately in each group if there are groups.
"""

from collections.abc import Mapping

import numpy as np
import polars as pl

from dividx_cli.arrays import Flags, Ints, present
from dividx_cli.definition.model import Rules
from dividx_cli.measures.formulas import Measures
from dividx_cli.selection import cuts, ranking
from dividx_cli.selection.buffers import CountLimit, count_of, run_passes
from dividx_cli.selection.record import Record, Step, outcomes, passing
from dividx_cli.selection.screens import apply_screen


def select(
    rules: Rules,
    measures: Measures,
    per_usd: Mapping[str, float],
    kept: Flags | None = None,
    excluded: Flags | None = None,
) -> Record:
    """`measures` holds the universe. `kept` and `excluded` mark a committee's decisions."""
    selection = rules.selection
    assert selection is not None
    member = measures.truths("is_member")
    kept = np.zeros_like(member) if kept is None else kept
    priced = ~np.isnan(measures.numbers("price"))
    steps = [
        Step("priced", "screen", "price", measures.numbers("price"), outcomes(priced, ~priced))
    ]
    if excluded is not None and excluded.any():
        value, failure = pl.Series(excluded), "excluded by decision"
        steps.append(
            Step("override", "screen", "excluded", value, outcomes(~excluded), failure=failure)
        )
    for name, screen in rules.screens.items():
        steps.append(apply_screen(name, "screen", screen, measures, member, per_usd, kept))
    rows = passing(steps)

    def add(step: Step) -> Flags:
        steps.append(step)
        return np.where(step.stops, False, rows)

    if rule := rules.one_line_per_company:
        rows = add(cuts.one_line_per_company(rule, selection.ties, measures, rows, kept))
    scores = None
    for name, cut in rules.cuts.items():
        if cut.top is None:
            rows = add(cuts.percentile_cut(name, cut, measures, rows, member, kept))
        elif cut.measure:
            merit = measures.numbers(cut.measure)
            rows = add(cuts.top_cut(name, cut, merit, selection.ties, measures, rows, kept))
        else:
            scores = scores or ranking.score(selection, measures, rows)
            rows = add(cuts.top_cut(name, cut, scores.merit, selection.ties, measures, rows, kept))
    scores = scores or ranking.score(selection, measures, rows)
    for formula in filter(None, (selection.rank_by, selection.within, *selection.max_per)):
        missing = ~present(measures.values(formula))
        if (missing & rows).any():
            outcome = outcomes(~missing, missing, kept, rows)
            value = measures.values(formula)
            rows = add(Step("ranking", "ranking", formula, value, outcome, reads=(formula,)))
    order = ranking.best_first(scores.merit, selection.ties, measures, rows)
    return _buffered(rules, measures, steps, scores, order, member, kept)


def _buffered(
    rules: Rules,
    measures: Measures,
    steps: list[Step],
    scores: ranking.Scores,
    order: Ints,
    member: Flags,
    kept: Flags,
) -> Record:
    selection = rules.selection
    assert selection is not None
    rank, selected = np.zeros(len(member), np.int64), np.zeros(len(member), bool)
    group = ranking.codes(measures, selection.within) if selection.within else np.zeros_like(rank)
    limits = [
        CountLimit(n, most, ranking.codes(measures, n)) for n, most in selection.max_per.items()
    ]
    verdict: dict[int, str] = {}
    targets = {}
    for code in np.unique(group[order]).tolist():
        own = order[group[order] == code]
        size = len(own)
        if str(selection.count).endswith("%"):
            counted = "company_id" if rules.one_line_per_company else "security_id"
            size = measures.frame[counted].filter(group == code).n_unique()
        targets[code] = max(count_of(selection.count, size), 1)
        tally = run_passes(selection, own, targets[code], member, kept, scores.value, limits)
        rank[own] = np.arange(1, len(own) + 1)
        selected[list(tally.taken)] = True
        for row, limit in tally.blocked.items():
            verdict[row] = (
                f"{limit.name} {measures.values(limit.name)[row]} is full at {limit.most}"
            )
        verdict |= tally.taken
    return Record(
        measures,
        member,
        steps,
        selected,
        rank,
        verdict,
        scores.value,
        scores.factors,
        group,
        targets,
    )
