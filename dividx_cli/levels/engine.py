"""Takes one index through time. A back-test and the daily close are both this loop.

1. After a close, each routine reads the state, and swaps the basket or proposes changes.
2. Before the next open, leavers go, newcomers enter, new index shares take effect, and corporate
   actions adjust prices. The ledger moves the divisor so that the level stays.
3. All the days until the next such change are valued together, as one span.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date

from dividx_cli.levels import valuation
from dividx_cli.levels.opening import Successor, open_next_day
from dividx_cli.levels.run import Run
from dividx_cli.progress import Progress, silent
from dividx_cli.schedule.calendars import DAY

Routine = Callable[[Run], date]
"""Gives the next day after whose close it must be called. It may be called sooner."""


class Observer:
    """Looks on, and changes nothing."""

    sees_next_open = False
    """Whether the run should go on to the first open after its last close."""

    def of_parent(self, name: str) -> "Observer":
        """Who looks on while an index that this one is built on is run."""
        return self

    def closed(self, run: Run) -> date:
        """As a routine, but before all of them."""
        return date.max

    def decided(self, run: Run) -> None:
        """The routines are done, and nothing on the agenda has been applied."""

    def opened(self, run: Run) -> None:
        """The basket is that of `run.opening`."""


UNOBSERVED = Observer()


@dataclass(frozen=True)
class Engine:
    run: Run
    routines: Sequence[Routine]
    successor: Successor | None = None
    watch: valuation.Watch | None = None
    observer: Observer = UNOBSERVED

    def begin(self, progress: Progress = silent) -> None:
        """Value a first basket on the run's own day, and proceed."""
        day = self.run.day
        self.run.state.day -= DAY
        valuation.advance(self.run, day, self.watch)
        self._proceed(progress)

    def resume(self, progress: Progress = silent) -> None:
        """Proceed from a state whose day has been valued."""
        valuation.take_stock(self.run)
        self._proceed(progress)

    def open_until(self, day: date, closed: Callable[[Run], None]) -> None:
        """Go past the last close. No routine acts but `closed`, and no later price is read."""
        while self.run.day < day:
            closed(self.run)
            self._open()
            self.run.state.day += DAY

    def _proceed(self, progress: Progress) -> None:
        run, started, last = self.run, self.run.day, self.run.period.last
        while True:
            wake = min(routine(run) for routine in (self.observer.closed, *self.routines))
            if run.day >= last:
                return
            progress(f"Calculating {run.day:%Y-%m}", (run.day - started) / (last - started))
            self._open()
            until = min(max(wake, run.day + DAY), _next_change(run) - DAY)
            valuation.advance(run, until, self.watch)

    def _open(self) -> None:
        self.observer.decided(self.run)
        open_next_day(self.run, self.successor)
        self.observer.opened(self.run)


def _next_change(run: Run) -> date:
    """The first day after tomorrow whose open needs attention."""
    tomorrow, stretch = run.day + DAY, run.stretch()
    acting = (
        day
        for day, actions in stretch.actions.items()
        if day > tomorrow and any(action.sid in run.basket for action in actions)
    )
    limits = [next(acting, date.max), *run.inherited, *run.state.agenda]
    limits += [stretch.last + DAY, run.period.last + DAY]
    # The day of a rule change is a span of its own, so that no span is under two editions.
    limits += [c.effective + DAY * n for c in run.timetable.definition.history for n in (0, 1)]
    if not run.trace.spans:
        limits.append(max(run.period.first, tomorrow) + DAY)
    if run.state.children:
        limits.append(tomorrow + DAY)
    return min(day for day in limits if day > tomorrow)
