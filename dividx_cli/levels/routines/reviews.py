"""Scheduled reviews, each starting from the basket that the run holds at its final close."""

from collections.abc import Callable, Mapping
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np
import polars as pl

from dividx_cli.arrays import Ints, day_number, floats
from dividx_cli.errors import bad_input
from dividx_cli.levels.changes import Removal
from dividx_cli.levels.handover import hand_over
from dividx_cli.levels.memory import Evidence, Ranking, Reconstitution
from dividx_cli.levels.run import Run
from dividx_cli.notes import Notes
from dividx_cli.review.engine import hold_review
from dividx_cli.review.holdings import HOLDINGS_SCHEMA, as_holdings
from dividx_cli.review.occasion import Occasion
from dividx_cli.review.result import Review
from dividx_cli.review.sources import StoreSource
from dividx_cli.review.timetable import note_schedule
from dividx_cli.schedule.reviews import ReviewDates
from dividx_cli.snapshot.groups import worth_measuring_ahead
from dividx_cli.snapshot.size import holding_growth
from dividx_cli.store.tables import DELETIONS


def holdings_of(run: Run) -> pl.DataFrame:
    basket = run.basket.where(np.isin(run.basket.sids, run.members))
    ids = run.store.securities.ids[basket.sids]
    return as_holdings(pl.DataFrame({"security_id": ids, "index_shares": basket.shares}))


Standing = Callable[[Run, Review], Review]
"""Gives the review that counts: the one just held, or one that was published before."""


def as_held(run: Run, review: Review) -> Review:
    return review


@dataclass
class Reviews:
    ahead: list[ReviewDates]
    parents: Mapping[str, "Parent"]
    standing: Standing = as_held
    held: list[Review] = field(default_factory=list)
    """The last may be a pro-forma that is announced and not yet in force."""
    _measurer: Executor = field(default_factory=lambda: ThreadPoolExecutor(1))
    _measuring: Future[None] | None = None

    def __call__(self, run: Run) -> date:
        while self.ahead and self.ahead[0].close <= run.day:
            self.hold(run, self.ahead.pop(0), holdings_of(run))
        if self.ahead and self.ahead[0].proforma <= run.day == run.period.last:
            self.held.append(self.standing(run, self._review(run, self.ahead[0], holdings_of(run))))
        return self.ahead[0].close if self.ahead else date.max

    @property
    def next_reconstitution(self) -> date:
        return self._coming.close if self._coming else date.max

    @property
    def _coming(self) -> ReviewDates | None:
        return next((r for r in self.ahead if r.kind == "reconstitution"), None)

    def hold(self, run: Run, dates: ReviewDates, holdings: pl.DataFrame, *warnings: str) -> None:
        review = self.standing(run, self._review(run, dates, holdings))
        for warning in warnings:
            review.notes.warn(warning)
        self.held.append(review)
        self._take_up(run, review)

    def take_up_announced(self, run: Run) -> None:
        """Past the last close: a pro-forma whose final close is this day, which has no level."""
        for review in (r for r in self.held[-1:] if r.asof < r.dates.close == run.day):
            sids = run.store.securities.sids(review.proforma["security_id"])
            since = np.full(len(sids), day_number(review.asof))
            growth, _ = holding_growth(run.scope(sids), since, run.day)
            table = review.proforma.with_columns(pl.col("index_shares") * growth)
            table = table.filter(~run.store.actions.deleted(sids, run.day))
            self._take_up(run, replace(review, proforma=table))

    def _take_up(self, run: Run, review: Review) -> None:
        dates = review.dates
        run.state.last_review, run.horizon = dates, self.next_reconstitution
        if dates.kind == "reconstitution":
            run.state.reconstitution = Reconstitution(dates, review.members, _evidence(review))
        sids = run.store.securities.sids(review.proforma["security_id"])
        unchanged = dates.kind == "capping" and not any(review.proforma["capped_by"])
        if unchanged and np.array_equal(sids, run.members):
            return
        basket = replace(run.quote(sids), shares=floats(review.proforma["index_shares"]).copy())
        detail = ", ".join(f"{n} {word}" for n, word in _counts(run.members, sids) if n)
        hand_over(run, basket, dates.kind, dates.effective, detail)
        if dates.kind == "reconstitution":
            self._measure_next(run, review)

    def evidence(self, run: Run) -> Evidence:
        """That of the reconstitution in force."""
        last = in_force(run)
        evidence = last.evidence or _evidence(self.hold_again(run, last))
        run.state.reconstitution = replace(last, evidence=evidence)
        return evidence

    def hold_again(self, run: Run, past: Reconstitution) -> Review:
        """One from before the state on which this run began."""
        members = pl.DataFrame({"security_id": past.members}, {"security_id": pl.String})
        return self._held_on(run, past.dates, past.dates.close, as_holdings(members))

    def _measure_next(self, run: Run, last: Review) -> None:
        """The next reconstitution's universe is measured while the levels up to it are valued."""
        dates = self._coming
        if dates and dates.close <= run.period.last and worth_measuring_ahead(last.needs):
            occasion = Occasion(run.timetable.definition.rules(dates.close), dates, dates.close)
            source, members = StoreSource(run.store), as_holdings(last.proforma)
            self._measuring = self._measurer.submit(source.measure_ahead, occasion, members)

    def _review(self, run: Run, dates: ReviewDates, holdings: pl.DataFrame) -> Review:
        if self._measuring and dates.kind == "reconstitution":
            self._measuring.result()
        if run.timetable.definition.rules(dates.close).maintenance.extraordinary:
            return self._held_on(run, dates, run.day, _as_announced(run, dates, holdings))
        return self._held_on(run, dates, run.day, _with_late_leavers(run, dates, holdings))

    def _held_on(self, run: Run, dates: ReviewDates, asof: date, holdings: pl.DataFrame) -> Review:
        definition, notes = run.timetable.definition, Notes()
        rules = definition.rules(dates.close)
        built_on = rules.built_on if dates.kind == "reconstitution" else []
        upstream = {n: self.parents[n].review_for(dates, rules.sleeves != {}) for n in built_on}
        note_schedule(definition, dates, run.overrides, notes)
        return hold_review(rules, dates, asof, StoreSource(run.store), holdings, upstream, notes)


def in_force(run: Run) -> Reconstitution:
    assert run.state.reconstitution is not None, "every index starts with one"
    return run.state.reconstitution


def _evidence(review: Review) -> Evidence:
    ranking = Ranking.of(review.record, review.dates.close)
    return Evidence(ranking, review.snapshot.frame, dict(review.snapshot.per_usd))


@dataclass(frozen=True)
class Parent:
    """The finished run of an index that another is built on."""

    run: Run
    reviews: Reviews
    began_under: Reconstitution | None
    """If it was resumed."""

    def review_for(self, dates: ReviewDates, whole: bool) -> Review:
        """Its reconstitution of the same day, or else its last one less those that left since."""
        held = (r for r in reversed(self.reviews.held) if r.dates.close <= dates.close)
        review = next((r for r in held if r.dates.kind == "reconstitution"), None)
        if review is None and self.began_under:
            review = self.reviews.hold_again(self.run, self.began_under)
        if review is None:
            raise bad_input(
                self.run.rules.id, f"has no reconstitution by {dates.close} to build on"
            )
        left = [
            self.run.store.securities.ids[change.sid]
            for day, change in self.run.state.applied
            if isinstance(change, Removal) and review.dates.close < day <= dates.close
        ]
        if whole or not left:
            return review
        stays = ~pl.col("security_id").is_in(left)
        proforma, announced = review.proforma.filter(stays), review.announced.filter(stays)
        return replace(review, proforma=proforma, announced=announced)


def _with_late_leavers(run: Run, dates: ReviewDates, holdings: pl.DataFrame) -> pl.DataFrame:
    """A member that left while the review was under way still counts, so the announcement stands.

    Where a reweighting or capping follows a replacement, the newcomer stands in for the leaver.
    """
    selects, late = dates.kind == "reconstitution", []
    for day, change in run.state.applied:
        if not isinstance(change, Removal) or change.type == "spin_off_removal":
            continue
        row = {"security_id": run.store.securities.ids[change.sid]} if day > dates.pricing else {}
        if day > dates.announced and (selects or change.successor is None):
            late.append(row | {"index_shares": change.shares, "deleted_on": day})
        elif row and selects and change.type in (*DELETIONS, "override"):
            late.append(row)
    if not late:
        return holdings
    both = pl.concat([holdings, pl.DataFrame(late, HOLDINGS_SCHEMA)])
    return both.unique("security_id", keep="first").sort("security_id")


def _as_announced(run: Run, dates: ReviewDates, holdings: pl.DataFrame) -> pl.DataFrame:
    """The members that the announcement started from, whatever has happened since.

    A reweighting selects nothing, so it only leaves out new companies, which it could not price.
    """
    selects, ids = dates.kind == "reconstitution", run.store.securities.ids
    first = {
        change.sid: change for day, change in reversed(run.state.applied) if day > dates.pricing
    }
    joined, left = [], []
    for sid, change in first.items():
        if not isinstance(change, Removal):
            joined += [ids[sid]] * (selects or change.type != "replacement")
        elif change.type == "spin_off_removal":
            joined.append(ids[sid])
        elif selects and ids[sid] not in holdings["security_id"]:
            left.append(ids[sid])
    back = as_holdings(pl.DataFrame({"security_id": left}, {"security_id": pl.String}))
    stayed = holdings.filter(
        ~pl.col("security_id").is_in(pl.Series(joined, dtype=pl.String).implode())
    )
    return pl.concat([stayed, back]).sort("security_id")


def _counts(old: Ints, new: Ints) -> list[tuple[int, str]]:
    return [(len(np.setdiff1d(new, old)), "added"), (len(np.setdiff1d(old, new)), "dropped")]
