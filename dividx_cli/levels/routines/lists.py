"""Selection lists: the ranking drawn up between reviews, and the members it flags."""

from dataclasses import dataclass, field
from datetime import date

import numpy as np
import polars as pl

from dividx_cli.arrays import Flags, Floats, floats, ranks
from dividx_cli.definition.maintenance import RiskReview, SelectionList
from dividx_cli.errors import some
from dividx_cli.levels.changes import Removal
from dividx_cli.levels.memory import Ranking
from dividx_cli.levels.removals import is_kept
from dividx_cli.levels.routines.reviews import Reviews, holdings_of
from dividx_cli.levels.run import Run
from dividx_cli.notes import Notes
from dividx_cli.review.engine import hold_selection
from dividx_cli.review.sources import StoreSource
from dividx_cli.schedule.calendars import DAY, add_months
from dividx_cli.schedule.reviews import ReviewDates
from dividx_cli.schedule.rules import resolve
from dividx_cli.selection.record import Record


def ranking_now(run: Run) -> Record:
    """The index's screens and ranks on the data of the run's latest close."""
    dates = ReviewDates.unscheduled("reconstitution", run.day, run.calendar)
    notes = Notes(tables=run.notes.tables, overrides=run.notes.overrides)
    return hold_selection(run.rules, dates, StoreSource(run.store), holdings_of(run), notes)


@dataclass
class SelectionLists:
    reviews: Reviews
    published: dict[date, pl.DataFrame] = field(default_factory=dict)

    def __call__(self, run: Run) -> date:
        rules = run.rules.maintenance
        if rules.selection_list is None:
            return date.max
        listing, risk = rules.selection_list, rules.risk_review
        if run.day == _next_day(run, listing.day, listing.months, run.day):
            record = ranking_now(run)
            run.state.selection_list = Ranking.of(record, run.day)
            self.published[run.day] = _table(run.day, record, listing, risk)
        tomorrow = run.day + DAY
        wake = _next_day(run, listing.day, listing.months, tomorrow)
        if risk:
            if run.day == _next_day(run, risk.close, risk.months, run.day):
                self._review_risk(run, risk)
            wake = min(wake, _next_day(run, risk.close, risk.months, tomorrow))
        return wake

    def latest(self, run: Run) -> Ranking:
        """Until the first list is drawn up, the last reconstitution's ranking stands in."""
        return run.state.selection_list or self.reviews.evidence(run).ranking

    def listed(self, run: Run) -> Flags:
        rule, rank = run.rules.maintenance.selection_list, self.latest(run).rank
        return (rank > 0) & (rank <= ((rule and rule.length) or len(rank)))

    def non_member_yields(self, run: Run) -> Floats:
        ranking = self.latest(run)
        held = np.isin(run.store.securities.sids(ranking.ids), run.members)
        yields = ranking.measures(run.timetable.definition).values("iad_yield")
        return floats(yields.filter(self.listed(run) & ~held))

    def _review_risk(self, run: Run, rule: RiskReview) -> None:
        ranking = self.latest(run)
        at_risk = ranking.ids.filter(ranking.measures(run.timetable.definition).truths(rule.flag))
        flagged = np.intersect1d(run.store.securities.sids(at_risk), run.members)
        ids, effective = run.store.securities.ids, run.calendar.shift(run.day, 1)
        for sid in flagged.tolist() if rule.remove else ():
            if not is_kept(run, sid):
                run.propose(effective, Removal(sid, "risk_review", rule.flag))
        if len(flagged) and run.day >= run.period.first:
            outcome = (
                "They are removed"
                if rule.remove
                else "They stay unless a delete override removes them"
            )
            run.notes.warn(
                f"The dividend-risk review of {run.day} flags {some(ids.gather(flagged))}. "
                f"{outcome}."
            )


def _next_day(run: Run, rule: str, months: list[int], first: date) -> date:
    """The rule's first day on or after `first`, in one of the months."""
    candidates = (add_months(first.replace(day=1), ahead) for ahead in range(14))
    days = (resolve(rule, month, run.calendar) for month in candidates if month.month in months)
    return next((day for day in days if day >= first), date.max)


def _table(day: date, record: Record, rule: SelectionList, risk: RiskReview | None) -> pl.DataFrame:
    """Eligible stocks in rank order, and after them the members that are not eligible."""
    frame = record.measures.frame
    table = frame.select("security_id", "ticker", "name", "country").with_columns(
        date=day,
        rank=ranks(record.rank),
        member=pl.Series(record.member),
        score=pl.Series(record.score, nan_to_null=True),
        at_risk=pl.Series(record.member & record.measures.truths(risk.flag))
        if risk
        else pl.lit(None, pl.Boolean),
    )
    table = table.filter((pl.col("rank") <= (rule.length or frame.height)) | pl.col("member"))
    return table.select("date", "rank", pl.exclude("date", "rank")).sort(
        "rank", "security_id", nulls_last=True
    )
