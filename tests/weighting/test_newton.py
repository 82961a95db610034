"""The forecast's quick solver against the one that `rebalance` uses."""

import numpy as np
import pytest

from dividx_cli.weighting.capping import cap
from dividx_cli.weighting.limits import ConcentrationLimit, GroupLimit, StockLimit
from dividx_cli.weighting.newton import NewtonProblem


def case(seed, group_cap):
    rng, size = np.random.default_rng(seed), 45
    uncapped = rng.lognormal(0, 1, size)
    limits = [StockLimit("stock", 0.1, [""] * size)]
    for name in ("sector", "country"):
        shares = np.eye(5)[rng.integers(5, size=size)].T
        limits.append(GroupLimit(name, group_cap, [""] * 5, shares))
    if seed % 2:
        limits.append(ConcentrationLimit("concentration", 0.225, 0.045, stepwise=False))
    return uncapped / uncapped.sum(), limits


@pytest.mark.parametrize("seed", range(12))
def test_same_weights_without_falling_back(seed):
    uncapped, limits = case(seed, 0.25)
    posed = []

    def pose(*arguments):
        posed.append(NewtonProblem(*arguments))
        return posed[-1]

    assert cap(uncapped, limits, pose=pose) == pytest.approx(cap(uncapped, limits), abs=1e-12)
    assert any("_general" not in vars(problem) for problem in posed)


def test_limits_that_cannot_be_met_get_no_answer():
    uncapped, limits = case(0, 0.25)
    first = np.arange(len(uncapped)) < 30
    halves = [GroupLimit("part", 0.45, [""], rows[None, :] * 1.0) for rows in (first, ~first)]
    assert cap(uncapped, [*limits, *halves], pose=NewtonProblem) is None
