"""What a reader of a pro-forma should be told about the data behind it."""

from collections.abc import Iterator
from datetime import date, timedelta

import numpy as np
import polars as pl

from dividx_cli.arrays import flags
from dividx_cli.definition.weighting import Caps
from dividx_cli.errors import some
from dividx_cli.frames import having, only, rows_where
from dividx_cli.review.result import Review
from dividx_cli.selection.reasons import first_stops
from dividx_cli.selection.record import Outcome
from dividx_cli.weighting.weights import Weights

# A gap in the data is reported once it touches this share of the securities that needed it.
_WIDESPREAD = 0.1


def cautions(review: Review) -> Iterator[str]:
    if review.dates.kind == "reconstitution":
        yield from _about_selection(review)
    yield from _about_constituents(review)
    yield from _about_weights(review.rules.caps, review.weights)
    yield from _about_withdrawals(review.announced)
    if review.turnover and (unsized := review.turnover.unsized):
        yield (
            f"Current members have no index shares or weight, while the others do: {some(unsized)}."
            " The turnover is only a lower bound."
        )


def _about_selection(review: Review) -> Iterator[str]:
    rules, record, frame = review.rules, review.record, review.record.measures.frame
    if rules.universe.parent and "universes" not in frame.columns:
        yield "The data lists no universes, so every security counts as in every parent index."
    everyone = review.admission.measures
    known = set(everyone.column("security_id").filter(everyone.column("is_member")))
    if unknown := [member for member in review.members if member not in known]:
        yield f"Current members that are not in the data are dropped: {some(unknown)}."
    if "listed_years" in review.needs.columns and not frame["listed_years"].count():
        yield "No listing dates are given, so coverage counts all five years."
    for step, rows in first_stops(record.steps):
        missing = np.compress(step.outcome[rows] == Outcome.MISSING, rows).tolist()
        if dropped := [row for row in missing if record.member[row]]:
            yield f"Members dropped for missing data at {step.name}: {some(record.ids[dropped])}."
        if missing and step.name in rules.screens and rules.screens[step.name].name_missing:
            yield f"Left out for want of data at {step.name}: {some(record.ids[missing], 50)}."
        elif len(missing) > _WIDESPREAD * len(frame):
            yield f"{len(missing):,} of {len(frame):,} securities lack the data for {step.name}."
    for name, factor in record.factors.items():
        ranked, last = factor.rank > 0, factor.last_for_want_of_data
        if last.sum() > _WIDESPREAD * ranked.sum():
            yield f"{last.sum():,} of {ranked.sum():,} rank last on {name} for want of data."
    count, wanted = int(record.selected.sum()), rules.selection and rules.selection.count
    if isinstance(wanted, int) and count < wanted and len(record.targets) == 1:
        yield f"There are only {count} constituents, where the target is {wanted}."


def _about_constituents(review: Review) -> Iterator[str]:
    rules, read = review.rules, review.needs.columns
    frame = review.record.constituents.frame
    if "price_date" in frame.columns:
        oldest = review.occasion.days.reference - timedelta(rules.readings.stale_days)
        priced = only(frame, "security_id", "price_date")
        if rows := rows_where(priced, flags(frame["price_date"] < oldest)).rows():
            yield f"Stale prices are carried forward: {some(f'{i} from {d}' for i, d in rows)}."
    if "pricing_price_age" in frame.columns:
        age = frame["pricing_price_age"].cast(pl.Float64, strict=False)
        if ids := frame["security_id"].filter(age > rules.readings.stale_days).to_list():
            yield f"Index shares are set at prices that are stale on the pricing date: {some(ids)}."
    # An index built on others has already passed their flags on.
    if "suspended_on" in frame.columns and "iad" in read and not rules.built_on:
        for security_id, day in _days(frame, "suspended_on"):
            yield (
                f"{security_id} suspended its dividend on {day}, after the reference date. It "
                "stays selected unless an override excludes it."
            )
    if "iad" in read and "iad_source" in frame.columns:
        estimated = int((frame["iad_source"] == "estimated").sum())
        if estimated > frame.height / 2:
            yield f"IAD is estimated from past payments for {estimated} of the constituents."


def _about_withdrawals(announced: pl.DataFrame) -> Iterator[str]:
    if rows := _days(announced, "deleted_on"):
        yield (
            f"Deleted after the announcement: {some(f'{i} on {day}' for i, day in rows)}. The "
            "other stocks keep their index shares, so their weights may now exceed the caps."
        )


def _days(frame: pl.DataFrame, column: str) -> list[tuple[str, date]]:
    return having(only(frame, "security_id", column), column).rows()


def _about_weights(caps: Caps, weights: Weights) -> Iterator[str]:
    if weights.method != caps.method:
        yield (
            "The caps cannot be met with each stock held by its tightest one, so the weights are "
            "those nearest to the uncapped ones."
        )
    for limit in weights.limits:
        if limit.name in weights.loosened:
            yield f"The caps could not be met, so one was loosened to: {limit.describe()}."
    if (squeezed := weights.capped < 1e-10).any():
        ids = weights.labels["security_id"].filter(squeezed)
        yield f"The caps leave no weight for {some(ids)}."
