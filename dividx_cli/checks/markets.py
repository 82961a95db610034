"""The markets in which securities trade, with their calendars and their days of trading."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import polars as pl

from dividx_cli.arrays import Flags, Ints, dates, day_number, to_date
from dividx_cli.checks.rows import Rows, judged_closes, once
from dividx_cli.errors import InputError
from dividx_cli.files.currencies import major
from dividx_cli.schedule.exchanges import Exchange, exchange
from dividx_cli.store.identity.exchanges import exchanges_in

UNKNOWN = "ZZ"
"""The country of a security that the store does not list yet."""


@dataclass(frozen=True, order=True)
class Market:
    """The currency tells a Swiss company's shares in New York from those in Zurich."""

    country: str
    currency: str

    def __str__(self) -> str:
        return f"{self.country}/{self.currency}"

    def is_shut(self, day: int) -> bool:
        calendar, when = _calendar(self), to_date(day)
        return not calendar.is_open(when) if calendar else when.weekday() > 4

    def is_open(self, day: int) -> bool:
        """Without a calendar, a weekday is known to be neither open nor shut."""
        calendar, when = _calendar(self), to_date(day)
        return calendar is not None and calendar.knows(when.year) and calendar.is_open(when)

    def holidays(self, first: int, last: int) -> list[int]:
        """The weekdays on which it is shut."""
        years = range(to_date(first).year, to_date(last).year + 1)
        return [day for year in years for day in _holidays(self, year) if first <= day <= last]


@cache
def _holidays(market: Market, year: int) -> list[int]:
    calendar = _calendar(market)
    return [day_number(d) for d in (calendar.holidays(year) if calendar else ()) if d.weekday() < 5]


@cache
def _calendar(market: Market) -> Exchange | None:
    for listed in exchanges_in(market.country):
        try:
            if listed.currency == market.currency:
                return exchange(str(listed.mic))
        except InputError:
            continue
    return None


@dataclass(frozen=True)
class Sessions:
    """Counts of closes, with markets down and calendar days across."""

    markets: list[Market]
    market_of: Ints
    """By `sid`."""
    start: int
    end: int
    """The day of the last close."""
    cell: Ints
    """Of each row of the history."""

    def count(self, chosen: Flags | Ints) -> Ints:
        shape = len(self.markets), self.end - self.start + 1
        return np.bincount(self.cell[chosen], minlength=shape[0] * shape[1]).reshape(shape)

    def each(self, chosen: Flags) -> list[tuple[Market, int, tuple[int, int]]]:
        """The market, day and place of each chosen count."""
        places = np.argwhere(chosen).tolist()
        return [(self.markets[m], self.start + offset, (m, offset)) for m, offset in places]

    def cases(self, chosen: Flags, **counts: Ints) -> pl.DataFrame | None:
        offset, market = np.nonzero(chosen.T)
        if not len(market):
            return None
        keys = {
            "market": [str(self.markets[m]) for m in market],
            "date": dates(offset + self.start),
        }
        return pl.DataFrame(keys | {name: n[market, offset] for name, n in counts.items()})


@once
def sessions(rows: Rows) -> Sessions:
    history, sids = rows.history, rows.spans.sids
    listed = (
        rows.securities.column_on(name, to_date(rows.last), sids).to_list()
        for name in ("listing_country", "currency")
    )
    pairs = list(zip(*listed, strict=True))
    named = {pair: Market(pair[0], major(pair[1])) for pair in set(pairs)}
    markets = sorted(set(named.values()))
    number = {pair: markets.index(market) for pair, market in named.items()}
    market_of = np.zeros(len(rows.securities.ids), np.int64)
    market_of[sids] = [number[pair] for pair in pairs]
    start = int(history.day.min(initial=rows.last))
    end = int(history.day.max(initial=start))
    cell = market_of[history.sid] * (end - start + 1) + history.day - start
    return Sessions(markets, market_of, start, end, cell)


@once
def quoted(rows: Rows) -> Ints:
    """How many judged closes each market has on each day."""
    return sessions(rows).count(judged_closes(rows))
