"""Sets up the run of an index, and takes it to the end of the period."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date, timedelta

import polars as pl

from dividx_cli.definition.loader import Definition
from dividx_cli.definition.model import Rules
from dividx_cli.errors import bad_input
from dividx_cli.levels.engine import UNOBSERVED, Engine, Observer, Routine
from dividx_cli.levels.first_basket import first_members, first_review
from dividx_cli.levels.late import mend_basket
from dividx_cli.levels.opening import Successor
from dividx_cli.levels.routines import deletions
from dividx_cli.levels.routines.cap_check import CapCheck
from dividx_cli.levels.routines.dividend_review import DividendReviews
from dividx_cli.levels.routines.extraordinary.routine import ExtraordinaryEvents
from dividx_cli.levels.routines.lists import SelectionLists
from dividx_cli.levels.routines.replacement import Replacements
from dividx_cli.levels.routines.reviews import Parent, Reviews, Standing, as_held
from dividx_cli.levels.run import TABLES, Period, Run, blank_state
from dividx_cli.levels.state import State
from dividx_cli.progress import Progress, silent
from dividx_cli.review.current import CurrentFiles
from dividx_cli.review.result import Review
from dividx_cli.review.timetable import timetable_of
from dividx_cli.schedule.calendars import DAY
from dividx_cli.schedule.reviews import Timetable
from dividx_cli.store.overrides import Overrides
from dividx_cli.store.store import Store

# Far enough to see every review whose pro-forma can be out by the period's last day.
_PROFORMA_LEAD = timedelta(90)
# From a final close back to the start of its review's longest window of trading.
_LIQUIDITY_WINDOW = timedelta(280)


@dataclass(frozen=True)
class Start:
    """The state to resume from, and those of the indices that it is built on."""

    state: State
    parents: Mapping[str, "Start"] = field(default_factory=dict)


@dataclass(frozen=True)
class Backtest:
    run: Run
    reviews: list[Review] = field(default_factory=list)
    """From the one whose basket the period starts on, or from the day on which it was resumed."""
    recappings: list[Review] = field(default_factory=list)
    selection_lists: dict[date, pl.DataFrame] = field(default_factory=dict)


def run_index(
    definition: Definition,
    store: Store,
    period: Period,
    current: CurrentFiles | None = None,
    progress: Progress = silent,
    *,
    start: Start | None = None,
    observer: Observer = UNOBSERVED,
    standing: Standing = as_held,
) -> Backtest:
    """Without `start`, from the last reconstitution before the period, of `current` members."""
    index = _run(definition, store, period, current, progress, start, observer, standing)
    run, held = index.engine.run, index.reviews.held
    if observer.sees_next_open:
        index.open_next()
    begun = 0 if start else max(sum(r.dates.close <= period.first for r in held) - 1, 0)
    if not start and (dates := held[begun].dates).effective < period.first:
        run.notes.warn(
            f"The period starts between reviews, so it starts from the basket of the "
            f"{dates.kind} effective {dates.effective}, as maintained since."
        )
    recappings = [review for review in index.check.held if review.dates.effective > period.first]
    for review in held[:begun]:
        run.notes.include(replace(review.notes, warnings=[]))
    for review in (*held[begun:], *recappings):
        run.notes.include(review.notes, f"Review of {review.dates.effective}: ")
    lists = {day: table for day, table in index.lists.published.items() if day >= period.first}
    return Backtest(run, held[begun:], recappings, lists)


def prepare(definition: Definition, store: Store, period: Period) -> Timetable:
    if period.first > period.last:
        raise bad_input(
            "--from", f"{period.first} is after the last day, {period.last}", "Swap them."
        )
    store.load(["prices"], TABLES)
    return timetable_of(definition, Overrides(store.table("overrides")), period.last)


@dataclass(frozen=True)
class _Index:
    engine: Engine
    reviews: Reviews
    check: CapCheck
    lists: SelectionLists

    def open_next(self) -> None:
        self.engine.open_until(self.engine.run.next_level_day, self.reviews.take_up_announced)


def _run(
    definition: Definition,
    store: Store,
    period: Period,
    current: CurrentFiles | None,
    progress: Progress,
    start: Start | None,
    observer: Observer,
    standing: Standing = as_held,
) -> _Index:
    timetable = prepare(definition, store, period)
    if start is None:
        first, warnings = first_review(timetable, store, period)
    state = start.state if start else blank_state(definition.rules(first.close), store, first.close)
    run = Run(store, timetable, period, state)
    store.prices.plan(run.day - _LIQUIDITY_WINDOW, period.last)
    parents = _run_parents(run, current, progress, start, observer)
    reviewed = start is None or (state.last_review and state.last_review.close == run.day)
    ahead = timetable.reviews(run.day + DAY * bool(reviewed), period.last + _PROFORMA_LEAD)
    reviews = Reviews(ahead, parents, standing)
    run.horizon = reviews.next_reconstitution
    if start is None:
        members = first_members(definition, store, first, current, run.notes)
        if members.is_empty():
            warnings.append("There are no current members, so no buffer or exemption applies.")
        reviews.hold(run, first, members, *warnings)
    deletions.follow_parents(run, parents.values())
    _note_untaxed(run)
    index = _maintained(run, reviews, observer)
    (index.engine.resume if start else index.engine.begin)(progress)
    return index


def _run_parents(
    run: Run,
    current: CurrentFiles | None,
    progress: Progress,
    start: Start | None,
    observer: Observer,
) -> dict[str, Parent]:
    """The indices that this one is built on go first, over the whole period."""
    parents, period = {}, replace(run.period, first=run.day, hedged=False)
    for name in dict.fromkeys(name for rules in _editions(run) for name in rules.built_on):
        definition = run.timetable.definition.dependency(name)
        own = start.parents.get(name) if start else None
        began_under = own.state.reconstitution if own else None
        index = _run(
            definition, run.store, period, current, progress, own, observer.of_parent(name)
        )
        parent = parents[name] = Parent(index.engine.run, index.reviews, began_under)
        run.notes.include(replace(parent.run.notes, warnings=[]))
        events = run.rules.maintenance.extraordinary
        if observer.sees_next_open and events and events.follow_parent:
            # Replacements are chosen at the open, and a subset takes its parent's.
            index.open_next()
    return parents


def _maintained(run: Run, reviews: Reviews, observer: Observer) -> _Index:
    """The routines, in the order in which they look at a close."""
    lists = SelectionLists(reviews)
    check = CapCheck(reviews, run.timetable.freezes(run.day, run.period.last))
    replacements = Replacements(reviews, lists)
    successor: Successor = replacements
    routines: list[Routine] = [
        mend_basket,
        deletions.spun_off,
        reviews,
        check,
        lists,
        DividendReviews(lists),
        deletions.ParentLeavers(),
        deletions.Decisions(run),
    ]
    if any(rules.maintenance.extraordinary for rules in _editions(run)):
        events = ExtraordinaryEvents(run, reviews, replacements)
        routines, successor = [*routines, events], events.successor
    return _Index(Engine(run, routines, successor, check.watch, observer), reviews, check, lists)


def _editions(run: Run) -> list[Rules]:
    definition = run.timetable.definition
    return [definition.rules(e.first) for e in definition.editions(run.day, run.period.last)]


def _note_untaxed(run: Run) -> None:
    if run.rules.calculation.actions == "follow_shares" and not run.withholding.known:
        run.notes.warn(
            "With no withholding table nothing is withheld: TR stands for the return index, and "
            "special dividends and returns of capital come off prices in full."
        )
