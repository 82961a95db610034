"""A small index and literal stores around the March 2025 review.

Its dates: fundamentals 2024-12-31, reference 02-21, pricing 03-05, final close 03-21.
"""

import polars as pl

from dividx_cli import run_review
from dividx_cli.api.reviews import Desk, ReviewInputs, definition_of
from tests.support.stores import MiniStore, day, flat_prices, rows, security

REFERENCE, PRICING, PROFORMA = "2025-02-21", "2025-03-05", "2025-03-07"

MINI = """
extends: dividend
selection: {rank_by: iad_yield, count: 3, passes: [{members_within: 4}, non_members]}
weighting: {by: fmc_usd, prices_of: pricing}
screens:
  pays_dividend: {measure: iad, above: 0}
"""


def closes(security_id, *spells, volume=1e6):
    """Flat closes over spells of (first day, last day, close)."""
    return [
        row
        for first, last, close in spells
        for row in flat_prices({security_id: close}, first, last, volume)
    ]


class World(MiniStore):
    def __init__(self, folder, **tables):
        super().__init__(folder, MINI, tables)

    def reprice(self, security_id, first, factor):
        """Multiply the closes from a day on. A factor of None removes them."""
        prices = []
        for row in self.tables["prices"]:
            if row["security_id"] != security_id or row["date"] < day(first):
                prices.append(row)
            elif factor:
                prices.append(row | {"close": row["close"] * factor})
        return self.put(prices=prices)

    def review(self, asof=PROFORMA, *settings, **flags):
        source = {} if "snapshot" in flags else {"data": self.data}
        return run_review(self.index, asof, settings=settings, **source, **flags)

    def measures(self, *settings, asof=REFERENCE):
        """The snapshot's row of security A, with the run's warnings."""
        definition = definition_of(self.index, settings)
        table, warnings = Desk(ReviewInputs(day(asof), self.data), [definition]).snapshot(
            definition
        )
        return table.row(by_predicate=pl.col("security_id") == "A", named=True) | {
            "warnings": "\n".join(warnings)
        }


def one_stock(folder, **tables):
    """A, at 100 dollars, with 1,000 shares and no dividends."""
    plain = {
        "securities": [security()],
        "prices": closes("A", ("2024-08-01", PROFORMA, 100)),
        "shares": rows("date shares", ("2020-01-01", 1000), security_id="A"),
        "dividends": [],
    }
    return World(folder, **plain | tables)


def five_stocks(folder, **tables):
    """A to E, all at 100 dollars. They yield 5% to 1%, and have 500, 300, 200, 100, 100 shares."""
    ids = "ABCDE"
    plain = {
        "securities": [security(each, ticker=f"{each}X") for each in ids],
        "prices": flat_prices(dict.fromkeys(ids, 100), "2025-02-03", "2025-09-30"),
        "shares": rows(
            "security_id shares",
            *zip(ids, (500, 300, 200, 100, 100), strict=True),
            date="2024-01-01",
        ),
        "indicated_dividends": rows(
            "security_id iad", *zip(ids, (5, 4, 3, 2, 1), strict=True), date="2024-01-01"
        ),
    }
    return World(folder, **plain | tables)


def column(review, name="weight"):
    return dict(review.proforma.select("security_id", name).iter_rows())
