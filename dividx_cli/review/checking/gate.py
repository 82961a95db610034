"""What the checks find in the data that reaches a review, and what of that stops it.

A case stays an error where it touches a member or a constituent, or a whole market or currency.
Among thousands of other candidates some rows are always bad, so there it is a warning, and what is
only doubtful is left to `dividx check`.
"""

from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from dividx_cli.arrays import flags
from dividx_cli.checks import figures, parents
from dividx_cli.checks.acceptance import how_to_accept, unaccepted
from dividx_cli.checks.findings import Finding, merged, run
from dividx_cli.errors import InputError, Problem
from dividx_cli.measures.columns import belongs_to
from dividx_cli.review.checking import from_file, from_store
from dividx_cli.review.checking.figures import figures_of
from dividx_cli.review.result import Review
from dividx_cli.review.sources import Source, StoreSource

_SHOWN = 5


def checked(review: Review, source: Source) -> Review:
    """The review with its `findings`, each of which is also a warning."""
    rules, days, frame = review.rules, review.occasion.days, review.snapshot.frame
    ids = [*review.announced["security_id"], *review.members]
    given = figures_of(frame, review.needs.columns, days.reference)
    if isinstance(source, StoreSource):
        findings, given = from_store.look(
            source.store, review.occasion, review.needs, review.snapshot, ids, given
        )
        findings += run(figures.CHECKS, given)
    else:
        findings = from_file.look(days, frame, given)
    if (parent := rules.universe.parent) and days.kind == "reconstitution":
        held = flags(frame["security_id"].is_in(review.members))
        findings += parents.members_outside(
            (parent, days.reference, belongs_to(frame, parent)[held])
        )
    findings = [part for finding in findings for part in _by_reach(finding, ids)]
    findings = unaccepted(merged(findings), source.overrides().of(rules.id), review.notes)
    for finding in findings:
        review.notes.warn(finding.brief())
    # The warnings of the indices that it is built on have been passed on already.
    inherited = [finding for other in review.upstream.values() for finding in other.findings]
    return replace(review, findings=merged([*findings, *inherited]))


def refuse_errors(review: Review) -> None:
    """Stop if what cannot be true reaches the result."""
    problems = []
    for finding in (finding for finding in review.findings if finding.severity == "error"):
        cases = finding.cases.head(_SHOWN).to_dicts()
        for case in cases:
            cause = f"{finding.values(case)}. {finding.summary}"
            problems.append(Problem(finding.row(case), cause))
        rest = finding.cases.height - len(cases)
        more = f" {rest:,} more {'rows are' if rest > 1 else 'row is'} alike." if rest else ""
        fix = f"{finding.fix} {how_to_accept(finding, cases[-1])}"
        problems[-1] = replace(problems[-1], cause=problems[-1].cause + more, fix=fix)
    if problems:
        raise InputError(*problems)


def _by_reach(finding: Finding, ids: list[str]) -> Iterator[Finding]:
    if "security_id" not in finding.cases:
        yield finding
        return
    involved = pl.col("security_id").is_in(ids)
    yield from finding.where(involved)
    if finding.severity == "error":
        summary = f"{finding.summary} They are neither members nor selected."
        yield from replace(finding, severity="warning", summary=summary).where(~involved)
