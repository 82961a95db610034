"""Every close of a store, in order of security and day."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from dividx_cli.analysis.check.salvage import SalvagedStore
from dividx_cli.arrays import Flags, Floats, Ints, dates, floats, ints, latest, timeline
from dividx_cli.store.tables import PRICES
from dividx_cli.store.validation import duplicate_key


@dataclass(frozen=True)
class History:
    ids: pl.Series
    """Of every security, by `sid`."""
    sid: Ints
    day: Ints
    close: Floats

    @classmethod
    def of(cls, store: SalvagedStore) -> "History":
        sid = store.securities.sid_of("security_id")
        rows = store.scan("prices").select("date", "close", sid=sid).drop_nulls("sid").collect()
        sids, days = ints(rows["sid"]), ints(rows["date"])
        order = np.argsort(timeline(sids, days), kind="stable")
        sids, days, closes = sids[order], days[order], floats(rows["close"])[order]
        history = cls(store.securities.ids, sids, days, closes)
        repeated = history.continues() & (np.diff(days, prepend=0) == 0)
        if not repeated.any():
            return history
        keys = history.cases(np.flatnonzero(repeated)).select(PRICES.key).unique()
        store.problems.found.append(duplicate_key(keys, PRICES, store.source("prices")))
        return cls(history.ids, sids[~repeated], days[~repeated], closes[~repeated])

    def continues(self) -> Flags:
        """Whether each row has an earlier one of the same security."""
        return np.asarray(np.diff(self.sid, prepend=-1) == 0)

    def last_rows(self) -> Ints:
        return np.flatnonzero(np.diff(self.sid, append=-1) != 0)

    def before(self, sids: Ints, days: Ints) -> Ints:
        """Each security's last row before its day, or -1."""
        return latest(self.sid, self.day, sids, days - 1)

    def cases(self, rows: Ints) -> pl.DataFrame:
        sids = self.sid[rows]
        return pl.DataFrame(
            {"sid": sids, "security_id": self.ids.gather(sids), "date": dates(self.day[rows])}
        )
