"""Literal markets for level calculations."""

import polars as pl
import pytest

from dividx_cli import run_levels
from tests.support.cli import dividx
from tests.support.stores import MiniStore, day, rows, security, weekdays

MON, TUE, WED, THU, FRI = (f"2025-06-0{n}" for n in range(2, 7))
EVE = "2025-05-30"

# Its March 2025 review: reference 02-21, pricing 03-05, pro-forma 03-07, final close 03-21.
MINI = """
id: mini
name: Mini
screens:
  pays_dividend: {measure: iad, above: 0}
selection: {rank_by: iad_yield, count: 3, passes: [{members_within: 4}, non_members]}
weighting: {by: fmc_usd, prices_of: pricing}
schedule:
  reconstitution:
    months: [3]
    close: third friday
    reference: third friday of february
    pricing: 12 business days before close
    proforma: first friday
maintenance:
  dividend_review: {approach: C}
"""


def near(expected, rel=1e-11):
    return pytest.approx(expected, rel=rel)


def action(security_id, ex_date, type, **terms):
    return {"security_id": security_id, "ex_date": ex_date, "type": type} | terms


def dividend(security_id, ex_date, amount, type="regular", **more):
    return action(security_id, ex_date, type, amount=amount, **more)


def decision(date, decision, security_id=None, **more):
    return {"date": date, "decision": decision, "security_id": security_id} | more


def steps(first, last, start, changes=None):
    """A value for each weekday, which holds until the next dated change. None is no value."""
    changes = sorted((day(when), value) for when, value in (changes or {}).items())
    for each in weekdays(first, last):
        value = [start, *(value for when, value in changes if when <= each)][-1]
        if value is not None:
            yield each, float(value)


def rates(currency, first, last, start, changes=None, **more):
    found = steps(first, last, start, changes)
    return rows("date per_usd", *found, currency=currency, **more)


class Market(MiniStore):
    def __init__(self, folder, **tables):
        super().__init__(folder, MINI, tables)

    def move(self, security_id, first, factor, last="2099-12-31"):
        """Multiply some closes. A factor of None removes them."""
        prices = []
        for row in self.tables["prices"]:
            if row["security_id"] != security_id or not day(first) <= row["date"] <= day(last):
                prices.append(row)
            elif factor:
                prices.append(row | {"close": row["close"] * factor})
        return self.put(prices=prices)

    def holdings(self, baskets, column="index_shares"):
        path = self.folder / "fund.csv"
        lines = [f"{on},{id},{n!r}" for on, held in baskets.items() for id, n in held.items()]
        path.write_text("\n".join([f"effective_date,security_id,{column}", *lines, ""]))
        return path

    def hold(self, baskets=None, first=MON, last=FRI, column="index_shares", **flags):
        """By default 1 share of A and 2 of B."""
        path = self.holdings(baskets or {first: {"A": 1, "B": 2}}, column)
        return run_levels(None, first, last, holdings=path, data=self.data, **flags)

    def run(self, first, last, *settings, index=None, **flags):
        index = index or self.index
        return run_levels(index, first, last, data=self.data, settings=settings, **flags)


def week(folder, closes=None, securities=(), **tables):
    """Closes from Monday to Friday, with Monday's also on the Friday before.

    By default A is at 100 and B at 50, so the default holdings are worth 200 and the divisor is 2.
    """
    closes = {"A": [100] * 5, "B": [50] * 5} | (closes or {})
    prices = [
        {"date": when, "security_id": id, "close": float(close)}
        for id, own in closes.items()
        for when, close in zip(weekdays(EVE, FRI), [own[0], *own], strict=True)
        if close is not None
    ]
    given = {row["security_id"] for row in securities}
    securities = [*securities, *(security(id) for id in closes if id not in given)]
    return Market(folder, securities=securities, prices=prices, **tables)


def flat(folder, shares=None, iads=None, first="2025-02-03", last="2025-10-31", **tables):
    """Stocks at 100. By default A to E yield 5% to 1%, and the index holds A, B, C at 50/30/20%."""
    shares = shares or {"A": 500, "B": 300, "C": 200, "D": 100, "E": 100}
    iads = iads or {id: 5 - 4 * n / (len(shares) - 1) for n, id in enumerate(shares)}
    closes = list(steps(first, last, 100))
    plain = {
        "securities": [security(id) for id in shares],
        "prices": [r for id in shares for r in rows("date close", *closes, security_id=id)],
        "shares": rows("security_id shares", *shares.items(), date="2023-01-02"),
        "indicated_dividends": rows("security_id iad", *iads.items(), date="2023-01-02"),
    }
    return Market(folder, **plain | tables)


def series(result, return_type="PR", currency="USD", hedged=False, column="level"):
    found = result.levels.filter(return_type=return_type, currency=currency, hedged=hedged)
    return {str(when): value for when, value in found.select("date", column).rows()}


def levels(result, *key, **more):
    return list(series(result, *key, **more).values())


def divisors(result):
    return levels(result, column="divisor")


def events(result, *types):
    found = result.events.filter(pl.col("type").is_in(types)) if types else result.events
    return [(str(on), *rest) for on, *rest in found.select("date", "security_id", "type").rows()]


def weights(review):
    return dict(review.proforma.select("security_id", "weight").rows())


def warned(result, *words):
    return any(all(word in warning for word in words) for warning in result.warnings)


def assert_accounted_for(result):
    """The events lead from each day's divisor to the next, and none of them moves the level."""
    found = result.events.filter(return_type="PR")
    currency = found["currency"][0] if found.height else result.levels["currency"][0]
    by_day = found.partition_by("date", as_dict=True)
    published = series(result, currency=currency, column="divisor")
    divisor = next(iter(published.values()))
    for when, expected in published.items():
        for event in by_day.pop((day(when),), found.clear()).to_dicts():
            assert event["divisor_before"] == near(divisor)
            divisor = event["divisor_after"]
            level = event["market_value_before"] / event["divisor_before"]
            assert event["market_value_after"] / divisor == near(level)
        assert divisor == near(expected), when
    assert not by_day


def close_words(market, on, *flags, out="out"):
    places = ("--data", market.data, "--out", market.folder / out)
    return ("close", "--index", market.index, "--date", on, *places, *flags)


def close(market, on, *flags, out="out", code=0):
    return dividx(*close_words(market, on, *flags, out=out), code=code)


def backtest(market, first, last, *flags, out="backtest"):
    places = ("--data", market.data, "--out", market.folder / out)
    dividx("levels", "--index", market.index, "--from", first, "--to", last, *places, *flags)
    return published(market, out)


def published(market, out="out"):
    names = ("levels.csv", "levels.parquet", "events.csv")
    return {name: (market.folder / out / "mini" / name).read_bytes() for name in names}
