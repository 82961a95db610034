"""Finds the review that a date asks for, its current members, and the reviews it is built on."""

from collections.abc import Collection
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import replace
from datetime import date

import polars as pl

from dividx_cli.definition.loader import Definition
from dividx_cli.definition.timing import ReviewKind
from dividx_cli.errors import DividxError, InputError, Problems, bad_input
from dividx_cli.notes import Notes
from dividx_cli.review.current import CurrentFiles
from dividx_cli.review.engine import hold_review, review_from
from dividx_cli.review.holdings import NO_MEMBERS, as_holdings
from dividx_cli.review.occasion import Occasion
from dividx_cli.review.result import Review
from dividx_cli.review.sources import Source, StoreSource
from dividx_cli.review.start import Start, start_of
from dividx_cli.review.timetable import note_schedule, timetable_of
from dividx_cli.schedule.calendars import DAY
from dividx_cli.schedule.reviews import ReviewDates, Timetable
from dividx_cli.store.overrides import Overrides


class Reviewer:
    """Runs reviews as of one day on one source, and runs none twice."""

    def __init__(
        self,
        source: Source,
        asof: date,
        current: CurrentFiles | None = None,
        asked_for: Collection[str] = (),
    ) -> None:
        self.source = source
        self.asof = asof
        self._current = current or CurrentFiles()
        self._asked_for = asked_for
        self._held: dict[tuple[object, ...], Review] = {}
        if len(asked_for) > 1 and not self._current.name_their_index:
            cause = "with several indices, it must say which index each row belongs to"
            raise bad_input("--current", cause, "Add a column index, or run one index at a time.")

    def timetable(self, definition: Definition) -> Timetable:
        try:
            overrides = self.source.overrides()
        except InputError:
            overrides = Overrides.none()  # reported with the other tables' problems, in a moment
        return timetable_of(definition, overrides, self.asof)

    def next_review(self, definition: Definition, kind: ReviewKind | None = None) -> Review:
        return self.review(definition, self.timetable(definition).next_review(self.asof, kind))

    def measure_ahead(
        self, definition: Definition, kind: ReviewKind | None, helper: Executor
    ) -> None:
        """Have `helper` do what it can of `next_review`, which is also what reports any fault."""
        if not isinstance(self.source, StoreSource):
            return
        with suppress(DividxError):
            dates = self.timetable(definition).next_review(self.asof, kind)
            rules, asof = definition.rules(dates.close), min(self.asof, dates.close)
            members = as_holdings(self.source.members(rules, asof, Notes(), dates.announced))
            helper.submit(self.source.measure_ahead, Occasion(rules, dates, asof), members)

    def review(self, definition: Definition, dates: ReviewDates) -> Review:
        rules = definition.rules(dates.close)
        key = (definition.layers[-1].path, rules.model_dump_json(), dates)
        if key not in self._held:
            self._held[key] = review_from(self.prepare(definition, dates), self.source)
        return self._held[key]

    def prepare(
        self, definition: Definition, dates: ReviewDates, everything: bool = False
    ) -> Start:
        """Reports the problems of the members, the other reviews and the data all together."""
        rules, notes, problems = definition.rules(dates.close), Notes(), Problems()
        occasion = Occasion(rules, dates, min(self.asof, dates.close))
        holdings, upstream = NO_MEMBERS, {}
        with problems.gather():
            holdings = self._holdings(definition, dates, notes)
        for name in rules.built_on if dates.kind == "reconstitution" else ():
            with problems.gather():
                parent = definition.dependency(name)
                upstream[name] = self.review(
                    parent, self.timetable(parent).last_reconstitution(dates.close)
                )
        with problems.gather():
            start = start_of(occasion, self.source, holdings, upstream, notes, everything)
        problems.raise_if_any()
        note_schedule(definition, dates, self.source.overrides(), notes, self.asof)
        return start

    def fingerprints(self, review: Review) -> dict[str, str]:
        return self.source.fingerprints(review.notes) | self._current.fingerprints()

    def _holdings(self, definition: Definition, dates: ReviewDates, notes: Notes) -> pl.DataFrame:
        rules, asof = definition.rules(dates.close), min(self.asof, dates.close)
        holdings = None
        if self._current:
            sole = set(self._asked_for) == {rules.id} and not definition.used_by
            holdings = self._current.holdings(rules, self.source.directory(), asof, sole, notes)
            if holdings is None:
                notes.warn("--current has no rows for this index, so the data's members are used.")
        if holdings is None:
            holdings = as_holdings(self.source.members(rules, asof, notes, dates.announced))
        if dates.kind == "reconstitution":
            if holdings.is_empty():
                notes.warn("There are no current members, so no buffer or exemption applies.")
            return holdings
        weighted = holdings["index_shares"].count() or holdings["weight"].count()
        if dates.kind == "capping" and weighted and not holdings["index_shares"].count():
            notes.warn(
                "--current has no index shares, so its weights stand for the pricing date's."
            )
        last = self.timetable(definition).last_reconstitution(dates.close - DAY)
        holdings = NO_MEMBERS if last.close >= self.asof else holdings
        if dates.kind == "reweighting" and not weighted:
            # A bare list of members may be as old as that, and so miss deletions decided since.
            holdings = holdings.with_columns(pl.col("shares_date").fill_null(last.pricing))
        if holdings.height and (weighted or dates.kind == "reweighting"):
            return holdings
        if not isinstance(self.source, StoreSource):
            return holdings
        return self._rebuilt(definition, last, dates, holdings, notes)

    def _rebuilt(
        self,
        definition: Definition,
        last: ReviewDates,
        dates: ReviewDates,
        members: pl.DataFrame,
        notes: Notes,
    ) -> pl.DataFrame:
        """The basket of the last reconstitution, brought through the reviews since."""
        since = self.timetable(definition).reviews(last.close + DAY, dates.close - DAY)
        if members.is_empty():
            first = self.review(definition, last)
            notes.tables |= first.notes.tables
            basket = as_holdings(first.proforma)
            notes.warn(
                f"No current members are known, so those of {last.effective} are worked out."
            )
        else:
            basket, since = members, [replace(last, kind="reweighting"), *since]
            notes.warn(
                f"The members' index shares are not given, so they are rebuilt from the review of "
                f"{last.effective}. Pass the last pro-forma with --current to use the real ones."
            )
        for earlier in since:
            rules, asof = definition.rules(earlier.close), min(self.asof, earlier.close)
            review = hold_review(
                rules, earlier, asof, self.source, basket, {}, Notes(tables=notes.tables)
            )
            basket = as_holdings(review.proforma)
        return basket
