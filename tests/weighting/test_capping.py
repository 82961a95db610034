import numpy as np
import pytest
from pytest import approx

from dividx_cli.errors import InfeasibleCapsError, SolverError
from tests.weighting.capping_cases import (
    RULE,
    Case,
    capped,
    convex_optimum,
    random_case,
    scip_large_set,
)

STOCK = {"max": 0.1, "times_fmc_weight": 5}
STEPWISE = {"stock": "10%", "concentration": RULE | {"method": "stepwise"}}


def percents(weights):
    return approx(np.array(weights) / 100, abs=1e-12)


def test_a_capped_stock_takes_no_excess_again():
    result = capped([50, 28, 12, 10], {"stock": "30%"})
    assert result.capped == percents([30, 30, 40 * 12 / 22, 40 * 10 / 22])
    assert result.capped_by == ["stock", "stock", None, None]


def test_stock_and_sector_caps_are_one_problem():
    # Capping the stock first and then scaling its sector would give 25 and 25.
    result = capped([45, 25, 15, 15], {"stock": "30%", "sector": "50%"}, sector=list("aabc"))
    assert result.capped == percents([30, 20, 25, 25])
    assert result.capped_by == ["stock|sector", "sector", None, None]


def test_a_multiple_is_of_the_fmc_weight_among_the_constituents():
    result = capped([1, 1, 1], {"stock": {"times_fmc_weight": 5}}, fmc_usd=[2.0, 49.0, 49.0])
    assert result.capped == percents([10, 45, 45])


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("groups", [{"sector": 0.2}, {"sector": 0.2, "country": 0.25}], ids=len)
def test_the_closed_form_and_the_solver_reach_the_convex_optimum(seed, groups):
    case = random_case(seed, 80, stock={"max": 0.04, "times_fmc_weight": 5}, **groups)
    result = case.solve()
    assert any("sector" in (names or "") for names in result.capped_by)
    assert result.capped == approx(convex_optimum(case), abs=1e-8)


@pytest.mark.parametrize("seed", range(8))
def test_the_concentration_optimum_agrees_with_scip(seed):
    groups = {"sector": 0.3, "country": 0.3} if seed % 2 else {}
    case = random_case(seed, 30 + 2 * seed, 1.3, stock=STOCK, concentration=RULE, **groups)
    free = convex_optimum(case)
    assert free[free > 0.045].sum() > 0.23, "the rule must bind"
    weights = case.solve().capped
    large, found = scip_large_set(case)
    assert case.distance(weights) == approx(case.distance(found), abs=1e-6)
    # SCIP's own weights are good to the root of its tolerance, so its choice is solved exactly.
    assert weights == approx(convex_optimum(case, large), abs=1e-6)


@pytest.mark.parametrize("seed", range(30))
def test_weights_meet_every_limit_in_any_row_order(seed):
    rule = RULE | {"method": "stepwise" if seed % 3 == 0 else "optimal"}
    groups = {"sector": 0.3} | ({"country": 0.3} if seed % 3 else {})
    case = random_case(seed, 40 + 2 * seed, 1.2, stock=STOCK, concentration=rule, **groups)
    weights = case.solve().capped
    case.assert_met_by(weights)
    backwards = {name: values[::-1] for name, values in case.labels.items()}
    assert Case(case.uncapped[::-1], case.caps, backwards).solve().capped[::-1] == approx(
        weights, abs=1e-11
    )


@pytest.mark.parametrize(("size", "large"), [(20, 2), (21, 3), (22, 4), (23, 0)])
def test_equal_weights_around_the_threshold(size, large):
    weights = np.sort(capped([1] * size, {"stock": "10%", "concentration": RULE}).capped)
    rest = size - large
    expected = [4.5] * rest + [(100 - 4.5 * rest) / large] * large if large else [100 / size] * size
    assert weights == percents(expected)


def test_stepwise_cuts_the_smallest_large_weight_all_the_way():
    # 5 goes first, then 6; the excess of 2 is shared by the 72 below the threshold.
    weights = capped([9, 8, 6, 5, *[3] * 24], STEPWISE).capped
    assert weights == percents([9, 8, 4.5, 4.5, *[3 * 74 / 72] * 24])


def test_stepwise_receivers_stop_at_the_threshold_or_a_full_sector():
    sector = [*"bcde", *"a" * 10, "f", *"ghij" * 4]
    uncapped = [9, 8, 6, 5, *[3] * 10, 4.4, *[2.35] * 16]
    weights = capped(uncapped, STEPWISE | {"sector": "30%"}, sector=sector).capped
    assert weights == percents([9, 8, 4.5, 4.5, *[3] * 10, 4.5, *[39.5 / 16] * 16])


def test_stepwise_hands_the_excess_upwards_once_nobody_is_below_the_threshold():
    weights = capped([7, 6, 5.5, 5, *[4.5] * 17], STEPWISE).capped
    assert weights == percents([*(np.array([7, 6, 5.5]) * 19 / 18.5), *[4.5] * 18])
    weights = capped([9.9, 7, 6.6, *[4.5] * 17], STEPWISE).capped
    assert weights == percents([10, 9, *[4.5] * 18])


def test_stepwise_ties_cut_the_smaller_uncapped_weight_and_then_the_smaller_fmc():
    rest = [2] * 30
    assert capped([14, 12, 14, *rest], STEPWISE).capped[:3] == percents([10, 4.5, 10])
    fmc = [2.0, 3.0, 1.0, *[1.0] * 30]
    assert capped([13, 13, 13, *rest], STEPWISE, fmc_usd=fmc).capped[:3] == percents([10, 10, 4.5])


def test_an_issuers_lines_share_its_weight_in_their_uncapped_proportions():
    caps = {"per": "issuer_id", "stock": "40%"}
    assert capped([36, 24, 30, 10], caps, issuer_id=list("xxyz")).capped == percents(
        [24, 16, 40, 20]
    )


def test_an_issuer_in_two_sectors_counts_in_each():
    caps = {"per": "issuer_id", "stock": "50%", "sector": "40%"}
    weights = capped([20, 20, 40, 20], caps, issuer_id=list("xxyz"), sector=list("abac")).capped
    assert weights[0] == approx(weights[1])
    assert (weights[0] + weights[2], weights.sum()) == approx((0.4, 1))


def test_caps_that_leave_exactly_one_answer():
    caps = {"stock": "25%", "sector": "50%", "country": "50%"}
    result = capped([70, 20, 9, 1], caps, sector=list("aabb"), country=list("xyxy"))
    assert result.capped == percents([25] * 4)


@pytest.mark.parametrize(
    ("caps", "conflict", "ways"),
    [
        ({"stock": "4%"}, "stock 4%", ["stock 4% -> stock 10%"]),
        ({"stock": "50%", "sector": "30%"}, "sector 30%", ["sector 30% -> sector 33.34%"]),
        (
            {"stock": "12%", "sector": "40%"},
            "stock 12%; sector 40%",
            ["stock 12% -> stock 15%", "sector 40% -> sector 52%"],
        ),
        (
            {"stock": "20%", "concentration": RULE},
            "concentration 22.5% above 4.5%",
            ["-> concentration 73% above 4.5%"],
        ),
    ],
)
def test_caps_that_conflict_are_named_with_the_smallest_loosening(caps, conflict, ways):
    with pytest.raises(InfeasibleCapsError) as raised:
        capped(range(1, 11), caps, sector=list("aaaaaabbcc"))
    message = str(raised.value)
    assert f"In conflict: {conflict}\n" in message
    assert [way for way in ways if way not in message] == []


@pytest.mark.parametrize(
    ("order", "loosened"),
    [(["stock", "sector"], {"stock": 0.15}), (["sector", "stock"], {"sector": 0.52})],
)
def test_caps_give_way_in_the_stated_order(order, loosened):
    caps = {"stock": "12%", "sector": "40%", "relax": order}
    assert capped(range(1, 11), caps, sector=list("aaaaaabbcc")).loosened == loosened


def test_weights_that_differ_by_many_orders_of_magnitude():
    caps = {"sector": 0.3, "country": 0.3}
    for seed in range(12):
        case = random_case(seed, 25, 4.0, **caps)
        case.assert_met_by(case.solve().capped)


def test_a_solver_that_stalls_is_asked_again_for_less(monkeypatch):
    from dividx_cli.weighting import solver

    case = random_case(0, 40, 1.3, stock=STOCK, concentration=RULE)
    expected, run = case.solve().capped, solver._run

    def stalling(problem, name, **settings):
        if settings.get("tol_feas", 1) < 1e-9:
            raise SolverError("stalled")
        return run(problem, name, **settings)

    monkeypatch.setattr(solver, "_run", stalling)
    assert case.solve().capped == approx(expected, abs=1e-12)
