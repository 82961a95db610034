"""Corporate actions, and what each does to the price of one share."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl

from dividx_cli.arrays import NO_DAY, Flags, Floats, Ints, dates, day_number, floats, ints
from dividx_cli.errors import bad_input
from dividx_cli.frames import rows_at
from dividx_cli.store.ordering import RowFinder
from dividx_cli.store.tables import ACTION_TYPES, DELETIONS

SPLITS = ("split", "consolidation")
COMBINED = ("stock_dividend_then_rights", "rights_then_stock_dividend", "stock_dividend_and_rights")
RIGHTS = ("rights", *COMBINED)


@dataclass(frozen=True)
class Action:
    """One row of `actions`, or a special dividend."""

    sid: int
    security_id: str
    ex_date: date
    type: str
    a: float | None = None
    b: float | None = None
    c: float | None = None
    price: float | None = None
    amount: float | None = None
    other_id: str | None = None

    @property
    def ratio(self) -> float:
        return self.b / self.a if self.a and self.b else 1.0

    @property
    def split_factor(self) -> float:
        """Shares held afterwards for each one before, with nothing paid for them."""
        if self.type in (*SPLITS, "return_of_capital"):
            return self.ratio
        return 1 + self.ratio if self.type in ("stock_dividend", *COMBINED) else 1.0

    def subscription(self, close: float) -> tuple[float, float]:
        """Shares held afterwards, and cash paid in, for each share whose rights are taken up.

        Rights that are out of the money lapse. `amount` is a dividend that new shares forgo.
        """
        cost = (self.price or 0.0) + (self.amount or 0.0)
        bonus = self.split_factor
        offered = self.ratio if self.type == "rights" else (self.c or 0.0) / (self.a or 1.0)
        if cost >= (close if self.type == "rights_then_stock_dividend" else close / bonus):
            return bonus, 0.0
        if self.type == "stock_dividend_then_rights":
            return bonus * (1 + offered), cost * offered * bonus
        if self.type == "rights_then_stock_dividend":
            return (1 + offered) * bonus, cost * offered
        return bonus + offered, cost * offered

    def adjusted_price(self, close: float, withholding: float = 0.0) -> float:
        """The last close, restated to what a share is worth once the action has happened."""
        if self.type in RIGHTS:
            shares, paid = self.subscription(close)
            return (close + paid) / shares
        if self.type in ("special_dividend", "return_of_capital"):
            adjusted = (close - (self.amount or 0.0) * (1 - withholding)) / self.split_factor
        elif self.type in ("distribution", "spin_off"):
            adjusted = close - (self.price or 0.0) * self.ratio
        else:
            return close / self.split_factor
        if adjusted <= 0:
            raise bad_input(
                f"{self.type} of {self.security_id} on {self.ex_date}",
                f"pays out all of the last close of {close:g}, or more",
                "Check its amount and unit: pence against pounds, or before against after a split.",
            )
        return adjusted

    def holding_factor(self, close: float) -> float:
        """What index shares are multiplied by, where no money is put into rights."""
        return close / self.adjusted_price(close) if self.type in RIGHTS else self.split_factor


class Actions:
    def __init__(self, table: pl.DataFrame, source: str, securities: int) -> None:
        self.source = source
        order = pl.col("type").cast(pl.Enum(ACTION_TYPES))
        self.table = table.sort("sid", "ex_date", order, "other_id")
        splits = with_split_factor(self.table).filter(pl.col("factor") != 1)
        self._splits = RowFinder(splits, "ex_date", securities)
        self._split_factors = floats(splits["factor"])
        self._has_split = np.isin(np.arange(securities), ints(splits["sid"]))
        running = splits.select(pl.col("factor").cum_prod().over("sid")).to_series()
        self._shares_since_start = np.append(floats(running), 1.0)
        self._sids, self._days = ints(self.table["sid"]), ints(self.table["ex_date"])
        deletions = self.table.filter(pl.col("type").is_in(DELETIONS)).unique("sid", keep="first")
        self._deleted_on = np.full(securities, day_number(date.max) + 1)
        self._deleted_on[ints(deletions["sid"])] = ints(deletions["ex_date"])

    def between(self, after: date, until: date, sids: Ints | None = None) -> list[Action]:
        """The actions that go ex after one day and up to another, each security's in order."""
        rows = np.flatnonzero((self._days > day_number(after)) & (self._days <= day_number(until)))
        rows = rows if sids is None else rows[np.isin(self._sids[rows], sids, kind="table")]
        return as_actions(rows_at(self.table, rows)) if len(rows) else []

    def splits(self, after: int, until: date, sids: Ints) -> tuple[Ints, Ints, Floats]:
        """The security, day and factor of those actions `between` that give or take shares."""
        rows = self._splits.between(sids, after + 1, day_number(until))
        return self._splits.sids[rows], self._splits.days[rows], self._split_factors[rows]

    def split_factor(self, sids: Ints, days: Ints | int, until: date) -> Floats:
        """How many shares on `until` one share of each security's day has become."""
        factor = np.ones(len(sids))
        split = np.flatnonzero(self._has_split[sids])
        if not len(split):
            return factor
        # A security comes once for each of its payments or reports, and is looked up only once.
        starts = np.flatnonzero(np.diff(sids[split], prepend=-1))
        now = self._shares(sids[split[starts]], day_number(until))
        now = np.repeat(now, np.diff(starts, append=len(split)))
        factor[split] = now / self._shares(
            sids[split], days if isinstance(days, int) else days[split]
        )
        return factor

    def deleted(self, sids: Ints, day: date) -> Flags:
        """Which securities have stopped trading by `day`."""
        return self._deleted_on[sids] <= day_number(day)

    def deleted_on(self, sids: Ints, until: date) -> pl.Series:
        """The first day without each security, or null if it still trades on `until`."""
        days = np.where(self.deleted(sids, until), self._deleted_on[sids], NO_DAY)
        return dates(days).alias("deleted_on")

    def _shares(self, sids: Ints, days: Ints | int) -> Floats:
        return self._shares_since_start[self._splits.latest(sids, days)]


def with_split_factor(rows: pl.DataFrame) -> pl.DataFrame:
    """Rows of `actions`, with each one's `Action.split_factor` as `factor`."""
    terms = list(zip(*(rows[name].to_list() for name in ("type", "a", "b")), strict=True))
    known = {row: Action(0, "", date.min, *row).split_factor for row in set(terms)}
    return rows.with_columns(factor=pl.Series([known[row] for row in terms], dtype=pl.Float64))


def as_actions(rows: pl.DataFrame) -> list[Action]:
    return [Action(*row) for row in rows[list(Action.__dataclass_fields__)].rows()]
