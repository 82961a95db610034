"""Companies in order of size on the 31 December before a review."""

from datetime import date

import numpy as np
import polars as pl

from dividx_cli.arrays import NO_DAY, day_number, ints
from dividx_cli.definition.model import Rules
from dividx_cli.errors import bad_input, some
from dividx_cli.notes import Notes
from dividx_cli.snapshot import size
from dividx_cli.snapshot.days import DataDays
from dividx_cli.snapshot.market_data import LONGEST_GAP_DAYS
from dividx_cli.snapshot.scope import Scope
from dividx_cli.store.store import Store

SCHEMA = {"year_end_size_usd": pl.Float64, "year_end_rank": pl.Int64}


def day_before(days: DataDays) -> date:
    return min(date(days.close.year - 1, 12, 31), days.asof)


def listed(store: Store, parent: str | None, day: date) -> pl.DataFrame:
    """The attributes of the securities that traded on `day`, and were in the parent index."""
    rows = store.attributes(day, np.flatnonzero(store.securities.existing(day)))
    rows = rows.filter(~store.actions.deleted(ints(rows["sid"]), day))
    if parent and store.has("universes"):
        rows = rows.filter(store.membership("universes").holds(parent, day)[ints(rows["sid"])])
    return rows.with_columns(deleted_on=pl.lit(None, pl.Date))


def ranks(store: Store, rules: Rules, rows: pl.DataFrame, day: date, notes: Notes) -> pl.DataFrame:
    """`SCHEMA` by security_id. A company's lines are added up and share its rank.

    `rows` are that day's candidates, so one that has gone since leaves a gap in the ranking.
    """
    scope = Scope.of(store, ints(rows["sid"]), rules, notes)
    close, closed_on = store.prices.panel(day - size.LOOKBACK, day, scope.sids).last_close(day)
    if closed_on.max(initial=NO_DAY) < day_number(day) - LONGEST_GAP_DAYS:
        cause = (
            f"{rules.id} ranks companies by their size on {day}, and no security of its "
            "universe has a price then"
        )
        fix = "Add the prices, shares and members of the parent index for that day."
        raise bad_input(store.source("prices"), cause, fix)
    price = size.carried_prices(scope, close, closed_on, day)
    price_usd = price / size.rates_on(scope, price, day, day)[0]
    value = np.asarray(
        size.market_values(scope, price_usd, day)[rules.readings.year_end_size], float
    )
    if (unknown := np.isnan(value)).any():
        notes.warn(
            f"There is no price or share count on {day} for {some(scope.names(unknown))}, so "
            "they are left out of the ranking by size."
        )
    # Whole dollars add up alike in any order.
    lines = rows.filter(~unknown).select(
        "security_id", "company_id", size=pl.Series(np.rint(value[~unknown]))
    )
    companies = lines.group_by("company_id").agg(year_end_size_usd=pl.sum("size"))
    companies = companies.sort("year_end_size_usd", "company_id", descending=[True, False])
    companies = companies.with_columns(year_end_rank=pl.int_range(1, pl.len() + 1))
    return lines.join(companies, "company_id").select("security_id", *SCHEMA)
