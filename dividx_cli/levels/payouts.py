"""Cash dividends as a level calculation needs them."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from dividx_cli.arrays import Flags, Floats, Ints, day_number, timeline
from dividx_cli.errors import bad_input
from dividx_cli.notes import Notes
from dividx_cli.snapshot.payments import inferred_special, load_payments
from dividx_cli.snapshot.scope import Scope
from dividx_cli.store.overrides import Overrides
from dividx_cli.store.store import Store


@dataclass(frozen=True)
class Payouts:
    """Sorted by ex-date. Amounts are per share, in the stock's quoting unit."""

    sid: Ints
    day: Ints
    amount: Floats
    special: Flags
    inferred: Flags


def load_payouts(scope: Scope, first: date, last: date, at_eve: bool) -> Payouts:
    """A dividend that adjusts a closing price converts at the rates of that close: a special one,
    or every one if `at_eve`. The others convert on the ex-date.
    """
    table = scope.store.dated("dividends")
    rows = table.between(scope.sids, day_number(first), day_number(last))
    rows = rows[table.floats("amount")[rows] > 0]
    rows = rows[np.argsort(table.days[rows], kind="stable")]
    sids, days = table.sids[rows], table.days[rows]
    inferred = table.equal("type", None)[rows]
    if inferred.any():
        own = np.unique(sids[inferred])
        payments = load_payments(
            replace(scope, sids=own, notes=Notes(), overrides=Overrides.none()), last
        )
        outsized = payments.where(inferred_special(payments, scope.readings, hindsight=False))
        inferred = inferred & np.isin(
            timeline(sids, days), timeline(own[outsized.position], outsized.day)
        )
    special = table.equal("type", "special")[rows] | inferred
    units, into = table.units("currency")[rows], scope.units(sids, days)
    rated_on = days - (special | at_eve)
    amounts = scope.rates.convert(table.floats("amount")[rows], units, into, rated_on, scope.notes)
    return Payouts(sids, days, amounts, special, inferred)


class Withholding:
    """The tax on each stock's dividends, by its domicile on the day."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self.known = store.has("withholding")
        self._rates: dict[str, list[tuple[date | None, float]]] = {}
        for country, rate, start in (
            store.table("withholding").select("country", "rate", "start").rows()
        ):
            self._rates.setdefault(country, []).append((start, rate))

    def rate(self, sid: int, day: date) -> float:
        country = self._store.securities.country_on(sid, day)
        for start, rate in reversed(self._rates.get(country, ())):
            if start is None or start <= day:
                return rate
        security_id = self._store.securities.ids[sid]
        cause = f"has no rate for {country} on {day}, when {security_id} pays a dividend"
        raise bad_input(
            self._store.source("withholding"), cause, "Add the country, with 0 if it has no tax."
        )
