"""Holds one review. `rebalance`, a back-test and the daily close all come through here.

1. Ask the source for a snapshot with the columns that the rules read.
2. Mark the members in it, and the stocks that have been deleted.
3. A reconstitution selects from the universe, and any other review keeps the members that remain.
   The constituents are then weighted and capped. A composite takes all that from its sleeves.
4. Turn the weights into index shares, at the prices of the pricing date.
5. Withdraw the stocks that have been deleted since the announcement.
6. Warn of weak data, and check the data that reached the result.
"""

from datetime import date

import polars as pl

from dividx_cli.definition.model import Rules
from dividx_cli.errors import bad_input
from dividx_cli.notes import Notes
from dividx_cli.review import composite, constituents, proforma, withdrawal
from dividx_cli.review.cautions import cautions
from dividx_cli.review.checking.gate import checked
from dividx_cli.review.decisions import with_decided_deletions
from dividx_cli.review.holdings import with_members
from dividx_cli.review.occasion import Occasion
from dividx_cli.review.result import Review, Upstream
from dividx_cli.review.sources import Source
from dividx_cli.review.start import Start, start_of
from dividx_cli.review.turnover import turnover_of
from dividx_cli.review.weighing import weigh
from dividx_cli.schedule.reviews import ReviewDates
from dividx_cli.selection.record import Record
from dividx_cli.store.overrides import Overrides


def hold_review(
    rules: Rules,
    dates: ReviewDates,
    asof: date,
    source: Source,
    holdings: pl.DataFrame,
    upstream: Upstream,
    notes: Notes,
) -> Review:
    """`holdings` are the current members, and `upstream` the reviews of `rules.built_on`."""
    start = start_of(Occasion(rules, dates, asof), source, holdings, upstream, notes)
    return review_from(start, source)


def review_from(start: Start, source: Source) -> Review:
    occasion, holdings, upstream = start.occasion, start.holdings, start.upstream
    rules, needs, snapshot, notes = occasion.rules, start.needs, start.snapshot, start.notes
    overrides = source.overrides()
    for other in upstream.values():
        notes.include(other.notes, f"{other.rules.id}: ")

    frame = starting_rows(occasion, snapshot.frame, holdings, overrides, notes)
    frame = _with_upstream(frame, upstream, rules.universe.index)

    if rules.sleeves:
        admission, record, weights, sleeve = composite.combine(occasion, frame, upstream, notes)
    else:
        if occasion.dates.kind == "reconstitution":
            admission, record = constituents.reconstitute(
                occasion, needs, frame, snapshot.per_usd, overrides, notes
            )
        else:
            admission, record = constituents.retain(occasion, frame, holdings)
        weights = weigh(occasion, record.constituents, holdings)
        sleeve = None

    announced = proforma.build(occasion, record, weights, sleeve)

    if not announced["deleted_on"].has_nulls():
        raise bad_input(rules.id, f"every constituent has been deleted by {occasion.asof}")
    record, weights, table = withdrawal.withdraw(record, weights, announced)

    review = Review(
        rules=rules,
        dates=occasion.dates,
        asof=occasion.asof,
        proforma=table,
        turnover=turnover_of(occasion.dates.kind, holdings, frame, table),
        notes=notes,
        members=holdings["security_id"].to_list(),
        needs=needs,
        snapshot=snapshot,
        admission=admission,
        record=record,
        weights=weights,
        announced=announced,
        upstream=upstream,
    )
    for caution in cautions(review):
        notes.warn(caution)
    return checked(review, source)


def hold_selection(
    rules: Rules, dates: ReviewDates, source: Source, holdings: pl.DataFrame, notes: Notes
) -> Record:
    """The screens and ranking of a reconstitution, without its weights."""
    start = start_of(Occasion(rules, dates, dates.close), source, holdings, {}, notes)
    frame = with_members(start.snapshot.frame, holdings)
    return constituents.reconstitute(
        start.occasion, start.needs, frame, start.snapshot.per_usd, source.overrides(), notes
    )[1]


def starting_rows(
    occasion: Occasion,
    frame: pl.DataFrame,
    holdings: pl.DataFrame,
    overrides: Overrides,
    notes: Notes,
) -> pl.DataFrame:
    """A snapshot's rows, with the members marked and the committee's deletions dated."""
    frame = withdrawal.with_deletions(with_members(frame, holdings), holdings)
    return with_decided_deletions(frame, occasion, holdings, overrides, notes)


def _with_upstream(frame: pl.DataFrame, upstream: Upstream, parent: str | None) -> pl.DataFrame:
    """With the deletions of the indices that this one is built on, and the parent's ranks."""
    for review in upstream.values():
        frame = withdrawal.with_deletions(frame, review.announced)
    if parent and upstream:
        ranks = upstream[parent].announced.select("security_id", parent_rank="rank")
        frame = frame.join(ranks, "security_id", "left", maintain_order="left")
    return frame
