"""Cash dividends as a level calculation needs them."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import polars as pl

from dividx_cli.arrays import Flags, Floats, Ints, flags, floats, ints, timeline
from dividx_cli.errors import bad_input
from dividx_cli.notes import Notes
from dividx_cli.snapshot.payments import inferred_special, load_payments
from dividx_cli.snapshot.scope import Scope
from dividx_cli.store.overrides import Overrides
from dividx_cli.store.store import Store
from dividx_cli.store.units import unit_codes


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
    rows = scope.store.rows_of("dividends", scope.sids, first, last).filter(pl.col("amount") > 0)
    rows = rows.sort("ex_date", "sid", "type")
    sids, days = ints(rows["sid"]), ints(rows["ex_date"])
    inferred = flags(rows["type"].is_null())
    if inferred.any():
        own = np.unique(sids[inferred])
        payments = load_payments(
            replace(scope, sids=own, notes=Notes(), overrides=Overrides.none()), last
        )
        outsized = payments.where(inferred_special(payments, scope.readings, hindsight=False))
        inferred = inferred & np.isin(
            timeline(sids, days), timeline(own[outsized.position], outsized.day)
        )
    special = flags(rows["type"] == "special") | inferred
    amounts = floats(rows["amount"])
    if rows["currency"].count():
        into, rated_on = scope.units(sids, days), days - (special | at_eve)
        amounts = scope.rates.convert(
            amounts, unit_codes(rows["currency"]), into, rated_on, scope.notes
        )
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
