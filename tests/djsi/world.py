"""A small literal market for the sustainability indices.

Every stock is at 100 with 1bn shares. Banks B01 to B20 score 90, 88 ... 52, so the index holds
B01 to B04. Software S01 to S10 score 80, 78 ... (S01, S02) and semiconductors C01 to C05 score 60,
58 ... (C01); these two share a supersector. The world's best are 100, 100 and 70.
"""

import polars as pl

from dividx_cli import run_levels, run_review
from tests.support.stores import day, weekdays, write_store

YEAR_END, SCORED, ANNOUNCED = "2023-12-29", "2024-08-15", "2024-09-06"
FIRST, EVE, EX, LAST = "2024-10-01", "2024-10-07", "2024-10-08", "2024-10-11"
MEMBERS = {"B01", "B02", "B03", "B04", "S01", "S02", "C01"}
SHARES = 1e9
CLEAN = dict.fromkeys(("alcohol", "gambling", "tobacco", "armaments", "firearms"), 0.0)
_SECTORS = (("B", "BNK", 20, 90), ("S", "SOF", 10, 80), ("C", "SEM", 5, 60))


class World:
    def __init__(self, folder, last="2024-10-31"):
        self.data, self.tables, self.last = folder / "data", {}, last
        self._closes, self._volumes = {}, {}
        for prefix, sector, count, best in _SECTORS:
            for n in range(count):
                self.company(f"{prefix}{n + 1:02}", sector, best - 2 * n)
        for sector, score in (("BNK", 100), ("SOF", 100), ("SEM", 70)):
            self.add("best_scores", date=SCORED, djsi_sector=sector, score=score)

    def add(self, table, **row):
        self.tables.setdefault(table, []).append(row)
        return self

    def edit(self, table, security_id, **values):
        for row in self.tables[table]:
            row |= values if row["security_id"] == security_id else {}
        return self

    def drop(self, table, security_id):
        self.tables[table] = [r for r in self.tables[table] if r["security_id"] != security_id]
        return self

    def company(self, id, sector, score, since=YEAR_END, shares=SHARES, close=100, **attributes):
        listing = {"country": "US", "currency": "USD", "listed_on": since} | attributes
        self.add("securities", security_id=id, **listing)
        self.add("universes", universe="djgi", security_id=id, start=since)
        self.add("shares", date=since, security_id=id, shares=shares)
        self.add("revenue_shares", date=since, security_id=id, **CLEAN)
        if sector:
            self.add("djsi_sectors", date=since, security_id=id, djsi_sector=sector)
        if score is not None:
            self.add("sustainability_scores", date=max(since, SCORED), security_id=id, score=score)
        self._closes[id] = {day(since): close}
        return self

    def trades(self, id, since, close, volume=1e6):
        """From that day on. A close of None is no row."""
        self._closes[id][day(since)] = close
        self._volumes.setdefault(id, {})[day(since)] = volume
        return self

    def action(self, id, type, on=EX, **terms):
        if type in ("merger", "delisting", "bankruptcy"):
            self.trades(id, on, None)
        return self.add("actions", ex_date=on, security_id=id, type=type, **terms)

    def decide(self, decision, id, on=EX, **terms):
        return self.add("overrides", date=on, decision=decision, security_id=id, **terms)

    def write(self):
        days = pl.DataFrame({"date": [day(YEAR_END), *weekdays("2024-08-26", self.last)]})
        days = days.join(pl.DataFrame({"security_id": list(self._closes)}), how="cross")
        for column, steps in (("close", self._closes), ("volume", self._volumes)):
            rows = [(on, id, value) for id, own in steps.items() for on, value in own.items()]
            schema = {"date": pl.Date, "security_id": pl.String, column: pl.Float64}
            changes = pl.DataFrame(rows, schema, orient="row").sort("date")
            days = days.join_asof(changes, on="date", by="security_id", check_sortedness=False)
        prices = days.drop_nulls("close").with_columns(pl.col("volume").fill_null(1e6))
        return write_store(self.data, prices=prices, **self.tables)

    def review(self, index="djsi-na", *settings, asof=ANNOUNCED):
        return run_review(index, asof, data=self.write(), settings=settings)

    def run(self, index="djsi-na", *settings, first=FIRST, last=LAST):
        return run_levels(index, first, last, data=self.write(), settings=settings)


def selected(review):
    return set(review.proforma["security_id"])


def changes(result):
    """Who came and went, and whose shares changed, as (date, security_id, type)."""
    rows = result.events.filter(pl.col("security_id").is_not_null(), return_type="PR")
    return [(str(on), *rest) for on, *rest in rows.select("date", "security_id", "type").rows()]


def moved(result, security_id, type, return_type="PR"):
    """The change of market value in one event."""
    row = result.events.filter(security_id=security_id, type=type, return_type=return_type)
    return (row["market_value_after"] - row["market_value_before"]).item()


def series(result, return_type="PR", column="level"):
    rows = result.levels.filter(return_type=return_type).select("date", column).rows()
    return {str(on): value for on, value in rows}
