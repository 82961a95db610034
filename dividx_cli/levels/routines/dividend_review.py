"""The review of members' dividends, monthly or as the news comes."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np

from dividx_cli.arrays import Flags, Floats, Ints, day_number, floats, ints, latest, pick, to_date
from dividx_cli.definition.maintenance import DividendReview
from dividx_cli.levels.changes import Removal
from dividx_cli.levels.removals import is_kept, is_leaving
from dividx_cli.levels.routines.lists import SelectionLists
from dividx_cli.levels.routines.reviews import in_force
from dividx_cli.levels.run import Run
from dividx_cli.notes import Notes
from dividx_cli.schedule.calendars import DAY, add_months, month_end
from dividx_cli.schedule.rules import resolve
from dividx_cli.snapshot.iad import Estimate, estimated_iad
from dividx_cli.snapshot.payments import load_payments
from dividx_cli.snapshot.scope import Scope
from dividx_cli.snapshot.untyped import infer_types


class DividendBook:
    """Some stocks' IAD as it was known on any day up to `last`, per share of that day."""

    def __init__(self, scope: Scope, last: date) -> None:
        self.scope, self.last = scope, last
        rows = scope.store.dated("indicated_dividends").rows_of(scope.sids, last=last)
        self._sids, self._days = ints(rows["sid"]), ints(rows["date"])
        self._given = scope.restate(floats(rows["iad"]), self._sids, self._days, last)
        payments = load_payments(replace(scope, notes=Notes()), last)
        self._payments = replace(payments, exchange_move=np.ones(len(payments.day)))
        self._iad: dict[date, Floats] = {}
        self._estimates: dict[bytes, Estimate] = {}

    def iad(self, sids: Ints, day: date) -> Floats:
        """NaN for a stock that has neither an indicated dividend nor any payment on record."""
        if day not in self._iad:
            today = day_number(day)
            iad = pick(self._given, latest(self._sids, self._days, self.scope.sids, today))
            known = np.isnan(iad)[self._payments.position] & self._payments.known_on(today)
            if len(paying := self._payments.position[known]):
                iad[paying] = self._estimate(known).on(today)[paying]
            self._iad[day] = iad
        return self._iad[day][self.scope.positions(sids)]

    def _estimate(self, known: Flags) -> Estimate:
        """Most days bring no new payment of a stock whose IAD has to be estimated."""
        if (key := known.tobytes()) not in self._estimates:
            regular = infer_types(self._payments.where(known), self.scope.readings).regular
            self._estimates[key] = estimated_iad(self.scope, regular)
        return self._estimates[key]

    def yields(self, run: Run, iad: Floats) -> Floats:
        """The members' yields at the run's latest close."""
        scope, sids, today = self.scope, run.members, day_number(run.day)
        per_share = iad * scope.store.actions.split_factor(sids, today, self.last)
        unit, into = scope.units(sids, day_number(self.last)), scope.units(sids, today)
        amounts = scope.rates.convert(per_share, unit, into, np.full(len(sids), today), None)
        return amounts / run.basket.price[np.searchsorted(run.basket.sids, sids)]

    def next_news(self, sids: Ints, after: date) -> date:
        """The next day on which any of these stocks' IAD may change."""
        payments, asked = self._payments, np.zeros(len(self.scope.sids), bool)
        asked[self.scope.positions(sids)] = True
        days = np.append(self._days, np.maximum(payments.day, payments.announced))
        whose = np.append(self.scope.positions(self._sids), payments.position)
        coming = days[asked[whose] & (days > day_number(after))]
        return to_date(coming.min(initial=day_number(self.last)))


@dataclass
class DividendReviews:
    lists: SelectionLists
    _book: DividendBook | None = None
    _cut_offs: dict[tuple[date, DividendReview], date] = field(default_factory=dict)

    def __call__(self, run: Run) -> date:
        rule = run.rules.maintenance.dividend_review
        if rule is None or not (run.store.has("dividends") or run.store.has("indicated_dividends")):
            return date.max
        month = run.day.replace(day=1)
        if rule.timing == "immediate":
            self._review(run, rule, run.calendar.shift(run.day, run.rules.maintenance.notice_days))
            # Month ends too, because a payment that is omitted makes no news.
            news = self._book_of(run).next_news(run.members, run.day)
            return min(news, month_end(run.day + DAY))
        cut_off = self._cut_off(run, rule, month)
        if run.day == cut_off:
            self._review(run, rule, run.calendar.shift(month_end(month), 1))
        return cut_off if run.day < cut_off else self._cut_off(run, rule, add_months(month, 1))

    def _cut_off(self, run: Run, rule: DividendReview, month: date) -> date:
        if (month, rule) not in self._cut_offs:
            own = month.month == 2 and rule.known_by_in_february != "same"
            written = rule.known_by_in_february if own else rule.known_by
            self._cut_offs[month, rule] = resolve(written, month, run.calendar, roll=False)
        return self._cut_offs[month, rule]

    def _book_of(self, run: Run) -> DividendBook:
        book = self._book
        if book is None or book.last < run.day or (book.scope.positions(run.members) < 0).any():
            last = max(min(run.stretch().last, run.period.last), run.day)
            book = self._book = DividendBook(run.scope(run.members), last)
        return book

    def _review(self, run: Run, rule: DividendReview, effective: date) -> None:
        for sid, reason in self._failing(run, rule):
            security_id = run.store.securities.ids[sid]
            if not is_kept(run, sid) and not is_leaving(run, sid):
                run.propose(effective, Removal(sid, "dividend_review", reason, decided_on=run.day))
                if effective > run.period.first:
                    run.notes.warn(
                        f"{security_id} leaves on {effective}: {reason}. "
                        "A keep override would stop that."
                    )
        run.state.dividends_reviewed_on = run.day

    def _failing(self, run: Run, rule: DividendReview) -> Iterator[tuple[int, str]]:
        book, sids = self._book_of(run), run.members
        iad = book.iad(sids, run.day)
        for sid in sids[iad == 0].tolist():
            yield sid, "its dividend is suspended or omitted"
        if rule.approach == "C":
            return
        # After a reconstitution, a cut is any fall from the IAD on which the stock was chosen.
        chosen, reviewed_on = in_force(run).dates, run.state.dividends_reviewed_on
        since = chosen.iad if reviewed_on < chosen.close else reviewed_on
        cut = (iad > 0) & (iad < book.iad(sids, since) * (1 - 1e-9))
        if not cut.any():
            return
        yields = book.yields(run, iad)
        for row in np.flatnonzero(cut).tolist():
            others = np.delete(yields, row)
            if rule.lowest_of == "listed_non_members":
                others = self.lists.non_member_yields(run)
            others = others[others > 0]
            if len(others) and yields[row] < rule.cut_below * others.min() * (1 - 1e-9):
                against = f"against a lowest of {others.min():.2%}"
                yield (
                    int(sids[row]),
                    f"a dividend cut leaves its yield at {yields[row]:.2%}, {against}",
                )
