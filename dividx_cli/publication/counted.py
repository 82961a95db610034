"""Which stocks the published days held, and which of their dividends and actions they counted.

Published days that are kept against the data cannot be calculated again. A row that comes late
for one of them shows only against this record.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import polars as pl

from dividx_cli.levels.corporate_actions import NOTICES
from dividx_cli.levels.run import Run
from dividx_cli.output.tables import Files, csv_bytes
from dividx_cli.publication.folder import Published
from dividx_cli.store.actions import with_split_factor

MEMBERS_SCHEMA = {"security_id": pl.String, "start": pl.Date, "end": pl.Date}
KEY = ["ex_date", "security_id", "type", "currency"]
COUNTED_SCHEMA = {
    "ex_date": pl.Date,
    **dict.fromkeys(KEY[1:], pl.String),
    "amount": pl.Float64,  # of an action: the shares that each one becomes
    "price": pl.Float64,
}
DIVIDEND, DELETE = "dividend", "delete"
_SAME = 1e-6
# No review prices a newcomer's index shares longer before its first day.
_PRICED_AHEAD = timedelta(45)


@dataclass(frozen=True)
class Counted:
    members: pl.DataFrame
    rows: pl.DataFrame

    @classmethod
    def read(cls, published: Published) -> "Counted | None":
        tables = {"members.csv": MEMBERS_SCHEMA, "counted.csv": COUNTED_SCHEMA}
        if not all((published.path / name).exists() for name in tables):
            return None
        record = cls(*(published.table(name, schema) for name, schema in tables.items()))
        return record.until(published.last_day or date.min)

    @classmethod
    def of(cls, run: Run, days: Sequence[date], earlier: "Counted | None") -> "Counted":
        """After a run. `earlier` has the days up to the one from which it was resumed."""
        spells = run.trace.spells()
        ids = run.store.securities.ids.gather(spells["sid"])
        members = spells.select(security_id=ids, start="first", end="last")
        began = spells["first"].sort()[0]
        rows = due(run, members, days, began)
        if earlier is None:
            return cls(members, rows)
        earlier = earlier.until(began)
        members = pl.concat([earlier.members, members]).sort("security_id", "start", "end")
        spell = (pl.col("start") != pl.col("end").shift()).fill_null(True).cum_sum()
        joined = members.group_by("security_id", spell.over("security_id").alias("spell"))
        rows = pl.concat([earlier.rows, rows]).unique(KEY, keep="first").sort(KEY)
        members = joined.agg(pl.min("start"), pl.max("end")).drop("spell")
        return cls(members.sort("security_id", "start"), rows)

    @property
    def files(self) -> Files:
        return {"members.csv": csv_bytes(self.members), "counted.csv": csv_bytes(self.rows)}

    def until(self, day: date) -> "Counted":
        members = self.members.filter(pl.col("start") <= day)
        ended = members.with_columns(pl.col("end").clip(upper_bound=day))
        return Counted(ended, self.rows.filter(pl.col("ex_date") <= day))

    def including(self, made_up: Iterable[pl.DataFrame]) -> "Counted":
        """With the late rows of some corrections in place of those that they correct."""
        rows = pl.concat([self.rows, *(rows.select(list(COUNTED_SCHEMA)) for rows in made_up)])
        return Counted(self.members, rows.unique(KEY, keep="last", maintain_order=True))

    def late(self, run: Run, days: Sequence[date], after: date) -> pl.DataFrame:
        """The rows after a day that are not what `was` counted."""
        counted = _bearing(self.rows, self.members, days, after)
        counted = counted.rename({"amount": "was", "price": "price_was"})
        both = counted.join(
            due(run, self.members, days, after), KEY, "full", coalesce=True, nulls_equal=True
        )
        same = (
            pl.col(was).fill_null(0).is_close(pl.col(now).fill_null(0), rel_tol=_SAME)
            & (pl.col(was).is_null() == pl.col(now).is_null())
            for was, now in (("was", "amount"), ("price_was", "price"))
        )
        return both.filter(~pl.all_horizontal(same)).sort(KEY)

    def held(self, security_id: str, day: date) -> bool:
        spells = self.members.filter(security_id=security_id)
        return bool(((spells["start"] <= day) & (spells["end"] >= day)).any())


def due(run: Run, members: pl.DataFrame, days: Sequence[date], after: date) -> pl.DataFrame:
    """What the store has that bears on the days after one, and up to the last."""
    since = max(after, days[0]) - _PRICED_AHEAD
    wanted = pl.col("ex_date").is_between(since, days[-1])
    wanted &= pl.col("security_id").is_in(members["security_id"].implode())
    dividends = run.store.table("dividends").filter(wanted, pl.col("amount") > 0)
    actions = run.store.actions.table.filter(wanted, ~pl.col("type").is_in(NOTICES))
    decisions = run.overrides.table.filter(decision=DELETE).rename({"date": "ex_date"})
    none = pl.lit(None, pl.String)
    parts = [
        dividends.with_columns(type=pl.lit(DIVIDEND), price=pl.lit(None, pl.Float64)),
        with_split_factor(actions).with_columns(
            amount="factor", price=pl.coalesce("price", "amount"), currency=none
        ),
        decisions.filter(wanted).with_columns(type="decision", amount=1.0, currency=none),
    ]
    rows = pl.concat(part.select(list(COUNTED_SCHEMA)) for part in parts)
    rows = rows.group_by(KEY).agg(pl.col("amount").sort().sum(), pl.max("price"))
    return _bearing(rows, members, days, after)


def _bearing(
    rows: pl.DataFrame, members: pl.DataFrame, days: Sequence[date], after: date
) -> pl.DataFrame:
    """Dividends of a stock that is held. Actions also as it leaves, and on its way in."""
    after, calendar = max(after, days[0]), pl.Series(days, dtype=pl.Date)
    rows = with_level_day(rows.filter(pl.col("ex_date") <= days[-1]), days)
    rows = rows.with_columns(eve=calendar.gather(calendar.search_sorted(rows["date"]).clip(1) - 1))
    rows = rows.join(members, "security_id")
    held, left = (pl.col(day).is_between("start", "end") for day in ("date", "eve"))
    coming = pl.col("ex_date").is_between(pl.col("start") - _PRICED_AHEAD, "start")
    action, new = pl.col("type") != DIVIDEND, pl.col("ex_date") > after
    coming &= pl.col("start").is_between(after, days[-1], closed="right")
    rows = rows.filter((new & (held | (action & left))) | (action & coming))
    return rows.select(list(COUNTED_SCHEMA)).unique().sort(KEY)


def with_level_day(rows: pl.DataFrame, days: Sequence[date]) -> pl.DataFrame:
    """With `date`: the first of `days` on or after each ex-date."""
    calendar = pl.Series(days, dtype=pl.Date)
    return rows.with_columns(date=calendar.gather(calendar.search_sorted(rows["ex_date"])))
