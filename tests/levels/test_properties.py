"""What must hold for any history. Each seed draws one that spans two reviews."""

import random

import polars as pl
import pytest
from polars.testing import assert_frame_equal

from tests.support.levels import action, assert_accounted_for, dividend, flat, levels, near
from tests.support.stores import day, rows, security, weekdays

FIRST, LAST = "2025-02-10", "2025-05-09"
DAYS = weekdays("2025-02-11", LAST)
# Pricing dates, final closes and effective dates come up more often than their share.
DAYS += [day(f"2025-{on}") for on in ("03-05", "03-21", "03-24", "04-02", "04-18", "04-21")] * 5
IDS = "ABCDEFGH"
RULES = (
    "selection={count: 6, passes: [{members_within: 7}, non_members]}",
    "weighting.caps={stock: 25%}",
    "schedule.reweighting={months: [4], close: third friday, pricing: day 2}",
    "maintenance.daily_cap_check={above: 26%, total: 26%, method: recap}",
)
# Each action's terms at a price p, and the price that it leaves.
ACTIONS = [
    lambda p: ({"type": "split", "a": 2, "b": 3}, p / 1.5),
    lambda p: ({"type": "stock_dividend", "a": 10, "b": 1}, p / 1.1),
    lambda p: ({"type": "rights", "a": 3, "b": 1, "price": p * 0.6}, p * 0.9),
    lambda p: ({"type": "return_of_capital", "amount": p * 0.1, "a": 4, "b": 3}, p * 1.2),
    lambda p: ({"type": "distribution", "a": 2, "b": 1, "price": p * 0.2}, p * 0.9),
    lambda p: ({"type": "tender", "a": 5, "b": 1, "price": p * 1.2}, p),
    lambda p: ({"type": "spin_off", "a": 100, "b": p * 0.2, "other_id": "K"}, p * 0.8),
    lambda p: ({"type": "special", "amount": p * 0.15}, p * 0.85),
]


def history(folder, seed, volatility):
    """Eight stocks in three currencies, with holidays, actions, dividends and a merger."""
    draw = random.Random(seed)
    units = dict(zip(IDS, ["USD", "GBp", "EUR"] * 3, strict=False))
    prices, actions, paid, children = [], [], [], []
    merged, merged_on = draw.choice(IDS), draw.choice(DAYS)
    for id in IDS:
        close, acts, pays = 100.0, draw.sample(DAYS, 4), draw.sample(DAYS, 2)
        for on in weekdays("2025-02-03", "2025-05-30"):
            if (id, on) == (merged, merged_on):
                actions.append(action(id, on, "merger"))
                break
            if on in acts:
                terms, close = draw.choice(ACTIONS)(close)
                if terms["type"] == "spin_off":
                    terms["other_id"] = child = f"{id}{on}"
                    children.append(security(child, currency=units[id]))
                    listed = ((each, 100.0) for each in weekdays(str(on), "2025-05-30"))
                    prices += rows("date close", *listed, security_id=child)
                (paid if terms["type"] == "special" else actions).append(action(id, on, **terms))
            if on in pays:
                paid.append(dividend(id, on, close / 100))
            close *= 1 + draw.gauss(0, volatility)
            if on < day(FIRST) or draw.random() > 0.15:
                prices.append({"date": on, "security_id": id, "close": close})
    fx = [
        {"date": on, "currency": code, "per_usd": rate, "forward_1m": rate}
        for on in weekdays("2025-02-03", "2025-05-30")
        for code, start in (("GBP", 0.01), ("EUR", 0.9))
        for rate in [start * (1 + draw.gauss(0, volatility / 5))]
    ]
    return flat(folder, {id: draw.randint(100, 900) for id in IDS}).put(
        securities=[security(id, currency=units[id]) for id in IDS] + children,
        prices=prices,
        actions=actions,
        dividends=paid,
        fx=fx,
        withholding=rows("country rate", ("US", 0.3)),
    )


def run(market, last=LAST):
    return market.run(FIRST, last, *RULES, currencies=["USD", "EUR"], hedges=["EUR"])


@pytest.mark.parametrize("seed", range(12))
def test_no_review_or_action_moves_the_level_at_unchanged_prices(tmp_path, seed):
    result = run(history(tmp_path, seed, 0))
    assert result.events["type"].n_unique() >= 6
    for key in (("PR", "USD"), ("PR", "EUR"), ("PR", "EUR", True)):
        assert levels(result, *key) == near([100] * len(levels(result)))
    assert_accounted_for(result)


@pytest.mark.parametrize("seed", range(5))
def test_gross_is_at_least_net_and_net_at_least_price(tmp_path, seed):
    result = run(history(tmp_path, seed, 0.03))
    wide = result.levels.filter(~pl.col("hedged")).pivot(
        "return_type", index=["date", "currency"], values="level"
    )
    assert ((wide["TR"] >= wide["NTR"]) & (wide["NTR"] >= wide["PR"])).all()
    assert wide["TR"][-1] > wide["NTR"][-1] > wide["PR"][-1]
    assert_accounted_for(result)


@pytest.mark.parametrize("seed", range(5))
def test_a_history_told_with_and_without_splits_gives_the_same_levels(tmp_path, seed):
    market, draw = history(tmp_path, seed, 0.03), random.Random(seed)
    without = run(market)
    tables = dict(market.tables)
    for id in IDS:
        busy = [row["ex_date"] for row in tables["actions"] if row["security_id"] == id]
        on, factor = draw.choice([each for each in DAYS if each not in busy]), draw.choice([4, 0.1])

        def restated(row, id=id, on=on, factor=factor):
            if row["security_id"] != id or row.get("date", row.get("ex_date")) < on:
                return row
            per_share = ["b"] if row.get("type") == "spin_off" else ["close", "amount", "price"]
            return row | {name: row[name] / factor for name in per_share if name in row}

        for name in ("prices", "dividends", "actions"):
            tables[name] = [restated(row) for row in tables[name]]
        tables["actions"].append(action(id, on, "split", a=1, b=factor))
    told = run(market.put(**tables))
    assert told.events.height > without.events.height
    assert told.levels["level"].to_list() == near(without.levels["level"].to_list(), 1e-9)


@pytest.mark.parametrize("seed", range(4))
def test_row_order_and_later_rows_change_nothing(tmp_path, seed):
    market, draw = history(tmp_path, seed, 0.03), random.Random(seed)
    last = day(["2025-03-07", "2025-03-21", "2025-03-24", "2025-04-22"][seed])
    whole, part = run(market), run(market, last)
    assert_frame_equal(whole.levels.filter(pl.col("date") <= last), part.levels, check_exact=True)
    tables = {}
    for name, found in market.tables.items():
        kept = [row for row in found if str(row.get("date", row.get("ex_date", ""))) <= str(last)]
        tables[name] = draw.sample(kept, len(kept))
    again = run(market.put(**tables), last)
    assert_frame_equal(again.levels, part.levels, check_exact=True)
    assert_frame_equal(again.events, part.events, check_exact=True)
