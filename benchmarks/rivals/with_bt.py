"""The scored back-test in bt. Its arguments are the store and an output folder."""

import sys
from pathlib import Path

import bt
import ffn
import pandas as pd

from benchmarks.rivals import inputs

store, out = map(Path, sys.argv[1:])
prices = inputs.closes(store).pivot(index="date", columns="security_id", values="close")
shares = inputs.free_float(store)
targets = {}
for day, ids in inputs.top_100(store).items():
    fmc = prices.loc[day, ids] * shares.loc[ids, "shares"] * shares.loc[ids, "iwf"]
    targets[day] = ffn.limit_weights(fmc / fmc.sum(), 0.04)
weights = pd.DataFrame(targets).T
steps = [bt.algos.RunOnDate(*weights.index), bt.algos.WeighTarget(weights), bt.algos.Rebalance()]
test = bt.Backtest(bt.Strategy("top 100", steps), prices, integer_positions=False)
test.run()
inputs.write_levels(test.strategy.prices.loc[prices.index], out)
