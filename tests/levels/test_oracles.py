"""Levels against published closes and against another library. See docs/validation.md."""

import numpy as np
import polars as pl
import pytest

from dividx_cli import run_levels
from tests.support.cli import dividx
from tests.support.levels import Market, assert_accounted_for, levels
from tests.support.stores import security, weekdays


def test_the_dow_jones_industrial_average(real_data, tmp_path):
    store = real_data / "djia-2019-2020"
    period = ("--from", "2019-04-02", "--to", "2020-11-11", "--base-value", 26179.13)
    dividx(
        "levels", "--holdings", store / "holdings.csv", "--data", store, *period, "--out", tmp_path
    )
    ours = pl.read_csv(tmp_path / "holdings" / "levels.csv").filter(return_type="PR")
    both = ours.join(pl.read_csv(store / "published" / "levels.csv"), "date")
    gaps, off = (
        (both["level"] - both["level_right"]).abs(),
        ours["divisor"][-1] / 0.15198707565833 - 1,
    )
    assert ours.height == both.height == 409
    assert (gaps <= 0.05).sum() >= 404
    assert abs(off) <= 1e-6
    holdings = store / "holdings.csv"
    assert_accounted_for(
        run_levels(None, "2019-04-02", "2020-11-11", holdings=holdings, data=store)
    )


def test_a_rebalanced_basket_against_bt(tmp_path):
    bt, pd = pytest.importorskip("bt"), pytest.importorskip("pandas")
    random, days = np.random.default_rng(4), weekdays("2024-01-02", "2025-12-31")
    ids = [f"S{n:02}" for n in range(20)]
    closes = 50 * np.exp(np.cumsum(random.normal(0, 0.02, (len(days), len(ids))), axis=0))
    trades = range(0, len(days) - 1, 21)
    targets = random.random((len(trades), len(ids))) * (
        random.random((len(trades), len(ids))) < 0.7
    )
    targets /= targets.sum(axis=1, keepdims=True)

    index = pd.DatetimeIndex(days)
    steps = [
        bt.algos.WeighTarget(pd.DataFrame(targets, index[list(trades)], ids)),
        bt.algos.Rebalance(),
    ]
    test = bt.Backtest(
        bt.Strategy("s", steps), pd.DataFrame(closes, index, ids), integer_positions=False
    )
    test.run()
    theirs = test.strategy.prices[index[1:]].to_numpy()

    prices = [
        {"date": on, "security_id": id, "close": close}
        for on, row in zip(days, closes.tolist(), strict=True)
        for id, close in zip(ids, row, strict=True)
    ]
    market = Market(tmp_path, securities=[security(id) for id in ids], prices=prices)
    # bt trades at a close, and a basket is dated on the next open.
    baskets = {
        days[row + 1]: dict(zip(ids, target, strict=True))
        for row, target in zip(trades, targets.tolist(), strict=True)
    }
    ours = np.array(levels(market.hold(baskets, days[1], days[-1], "weight", base_value=theirs[0])))
    assert ours == pytest.approx(theirs, rel=1e-9)
