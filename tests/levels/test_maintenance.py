"""Between reviews: the daily checks, the dividend review, and indices built on others."""

import pytest

from tests.support.levels import (
    MINI,
    action,
    assert_accounted_for,
    decision,
    dividend,
    events,
    flat,
    levels,
    near,
    series,
    warned,
    weights,
)
from tests.support.stores import rows, security

EVERYONE = ("selection=!replace {rank_by: iad_yield, count: all}",)
RECAP = (
    *EVERYONE,
    "weighting.caps={stock: 10%, concentration: {above: 4.5%, total: 22.5%, method: stepwise}}",
    "maintenance.daily_cap_check={above: 4.8%, total: 24%, method: recap, freeze: {months: [3]}}",
)
REWEIGHT = (
    *EVERYONE,
    "weighting.caps={stock: 4%}",
    "schedule.calendar=XNYS",
    "maintenance.daily_cap_check={above: 4.7%, total: 22%, method: reweight}",
)


def equals(folder, count, on, *factors, **tables):
    """Stocks of equal size, of which the first few jump."""
    market = flat(folder, {f"S{n:02}": 100 for n in range(count)}, last="2025-05-30", **tables)
    for n, factor in enumerate(factors):
        market.move(f"S{n:02}", on, factor)
    return market


def recapped_on(result):
    return [on for on, *_ in events(result, "daily_capping")]


def test_a_breach_is_recapped_from_current_weights_two_days_later(tmp_path):
    market = equals(tmp_path, 40, "2025-04-08", 4, 3.5, 3, 2.5)  # 13 of 49, or 26.5%
    market.move("S03", "2025-04-09", 0.9).move("S03", "2025-04-10", 0.5)
    result = market.run("2025-04-01", "2025-04-30", *RECAP)
    assert recapped_on(result) == ["2025-04-10"]
    expected = [4 / 49, 3.5 / 49, 3 / 49, 0.045] + [(1 - 10.5 / 49 - 0.045) / 36] * 36
    assert list(weights(result.recappings[0]).values()) == near(expected, 1e-9)
    # The old shares meet the first fall. The new ones, set before it, meet the second.
    found, weight = series(result), 0.045 * 0.9 / (1 - 0.0045)
    assert found["2025-04-09"] == near(48.75 / 40 * 100)
    assert found["2025-04-10"] == near(found["2025-04-09"] * (1 - weight / 2))
    assert_accounted_for(result)


@pytest.mark.parametrize(("factor", "breach"), [(37 * 0.24 / 0.76 / 3, False), (3.9, True)])
def test_the_total_must_be_exceeded(tmp_path, factor, breach):
    market = equals(tmp_path, 40, "2025-04-08", *[factor] * 3)
    assert bool(recapped_on(market.run("2025-04-01", "2025-04-30", *RECAP))) == breach


@pytest.mark.parametrize(
    ("breach", "expected"),
    [
        # The review was priced before the jump, so its basket breaches again once the freeze ends.
        ("2025-03-12", ["2025-03-14", "2025-03-27"]),
        ("2025-03-13", ["2025-03-27"]),
        ("2025-03-24", ["2025-03-27"]),
        ("2025-04-04", ["2025-04-08"]),
    ],
)
def test_the_check_rests_from_the_second_thursday_to_the_effective_date(tmp_path, breach, expected):
    market = equals(tmp_path, 40, breach, 4, 3.5, 3, 2.5)
    assert recapped_on(market.run("2025-02-10", "2025-04-30", *RECAP)) == expected


@pytest.mark.parametrize("on", ["2025-04-17", "2025-04-21"])
def test_a_reweighting_check_weights_afresh_and_follows_actions(tmp_path, on):
    actions = [action("S00", on, "split", a=1, b=2), action("S29", on, "delisting")]
    market = equals(tmp_path, 30, "2025-04-16", 3, 3, 3, actions=actions)  # 9 of 36
    market.add(shares=rows("security_id shares date", ("S03", 50, "2025-04-01")))
    market.move("S00", on, 0.5).move("S00", "2025-04-22", 1.1)
    result = market.run("2025-04-01", "2025-04-30", *REWEIGHT)
    assert recapped_on(result) == ["2025-04-21"]  # Good Friday is no business day
    small = 0.88 / 26.5
    expected = [0.04] * 3 + [small / 2] + [small] * 26
    assert list(weights(result.recappings[0]).values()) == near(expected, 1e-9)
    assert series(result)["2025-04-22"] == near(120 * (1 + 0.1 * 0.04 / (1 - small)))
    assert_accounted_for(result)


def cut(folder, iad, on, **tables):
    news = rows("security_id iad date", ("A", iad, on))
    return flat(folder, **tables).add(indicated_dividends=news)


@pytest.mark.parametrize(
    ("known", "leaves"),
    [
        ("2025-04-21", "2025-05-01"),
        ("2025-04-22", "2025-06-02"),
        ("2025-06-21", "2025-07-01"),
        ("2025-02-18", "2025-03-03"),
        ("2025-02-19", None),  # the reconstitution comes first
        ("2025-02-24", "2025-04-01"),  # selected on 21 February, and so in for a week
    ],
)
def test_a_suspension_known_by_the_cut_off_removes_at_the_month_end(tmp_path, known, leaves):
    result = cut(tmp_path, 0, known).run("2025-02-10", "2025-07-31")
    assert events(result, "dividend_review") == [(leaves, "A", "dividend_review")] * bool(leaves)
    assert warned(result, f"A leaves on {leaves}") == bool(leaves)
    assert levels(result) == near([100] * len(levels(result)))
    assert_accounted_for(result)


@pytest.mark.parametrize(
    ("approach", "iad", "leaves"),
    [("B", 1.49, True), ("B", 1.5, False), ("B", 0, True), ("C", 0.01, False)],
)
def test_approach_b_removes_a_cut_to_under_half_the_lowest_yield(tmp_path, approach, iad, leaves):
    setting = f"maintenance.dividend_review.approach={approach}"
    result = cut(tmp_path, iad, "2025-04-10").run("2025-04-01", "2025-07-31", setting)
    assert events(result) == [("2025-05-01", "A", "dividend_review")] * leaves


def test_a_split_or_a_rising_price_is_no_cut(tmp_path):
    market = cut(
        tmp_path, 0.5, "2025-04-10", actions=[action("A", "2025-04-10", "split", a=1, b=10)]
    )
    market.move("A", "2025-04-10", 0.1).move("A", "2025-04-15", 5)
    result = market.run("2025-04-01", "2025-07-31", "maintenance.dividend_review.approach=B")
    assert events(result, "dividend_review") == []


def test_an_omitted_payment_removes_once_it_is_overdue(tmp_path):
    days = [f"2024-{month:02}-10" for month in (1, 4, 7, 10)] + ["2025-01-10"]
    market = flat(tmp_path, dividends=[dividend("A", on, 1.25) for on in days])
    market.put(indicated_dividends=market.tables["indicated_dividends"][1:])
    assert events(market.run("2025-04-01", "2025-07-31")) == [
        ("2025-07-01", "A", "dividend_review")
    ]


def test_a_keep_decision_holds_while_it_is_in_force(tmp_path):
    kept = decision("2025-04-15", "keep", "A", end="2025-05-31")
    result = cut(tmp_path, 0, "2025-04-10", overrides=[kept]).run("2025-04-01", "2025-07-31")
    assert events(result) == [("2025-07-01", "A", "dividend_review")]
    assert [made["decision"] for made in result.notes.overrides] == ["keep"]


def test_a_delete_decision_binds_only_its_own_index(tmp_path):
    decisions = [
        decision("2025-04-15", "delete", "C", price=1, index="mini"),
        decision("2025-04-15", "delete", "B", index="another"),
        decision("2025-04-15", "delete", "E", index="mini"),
    ]
    result = flat(tmp_path, overrides=decisions).run("2025-04-14", "2025-04-16")
    assert levels(result) == near([100, 80.2, 80.2])
    assert events(result) == [("2025-04-15", "C", "override")]
    assert warned(result, "delete E", "no effect")


TOP_TWO = """
extends: mini.yaml
universe: {index: mini.yaml}
selection: !replace {rank_by: parent_rank, lowest_first: true, count: 2}
maintenance: {dividend_review: null}
"""
BOTH = """
sleeves:
  home: {index: home.yaml, region: country = 'US'}
  away: {index: away.yaml, region: country <> 'US'}
schedule:"""


@pytest.mark.parametrize(
    ("tables", "type", "level"),
    [
        ({}, "dividend_review", 100),
        (
            {"overrides": [decision("2025-05-01", "delete", "A", price=20, index="mini")]},
            "override",
            50,
        ),
        ({"actions": [action("A", "2025-05-01", "merger", price=116)]}, "merger", 110),
    ],
)
def test_what_leaves_an_index_leaves_those_drawn_from_it(tmp_path, tables, type, level):
    market = cut(tmp_path, 5 if tables else 0, "2025-04-10", **tables)
    (tmp_path / "two.yaml").write_text(TOP_TWO)
    result = market.move("B", "2025-05-05", 1.1).run(
        "2025-04-30", "2025-05-05", index=tmp_path / "two.yaml"
    )
    assert events(result) == [("2025-05-01", "A", type)]
    assert levels(result) == near([100, level, level, level * 1.1])


def test_a_composite_follows_deletions_but_not_recappings(tmp_path):
    securities = [security(id, country="US" if id in "ABC" else "DE") for id in "ABCDE"]
    market = cut(tmp_path, 0, "2025-04-10", securities=securities).move("D", "2025-04-08", 2)
    check = "maintenance: {daily_cap_check: {above: 60%, total: 60%, method: recap}}"
    for name, where, more in (
        ("home", "country = 'US'", ""),
        ("away", "country <> 'US'", f"weighting: {{caps: {{stock: 50%}}}}\n{check}"),
    ):
        text = f"extends: mini.yaml\nuniverse: {{where: {{here: {where}}}}}\n{more}"
        (tmp_path / f"{name}.yaml").write_text(text)
    (tmp_path / "both.yaml").write_text(BOTH + MINI.split("schedule:")[1].split("maintenance")[0])
    period = ("2025-04-01", "2025-05-05")
    market.move("D", "2025-05-05", 1.1)
    assert recapped_on(market.run(*period, index=tmp_path / "away.yaml")) == ["2025-04-10"]
    result = market.run(*period, index=tmp_path / "both.yaml")
    assert events(result) == [("2025-05-01", "A", "dividend_review")]
    assert levels(result)[-1] == near(100 * 1300 / 1200 * 820 / 800)


def test_a_bankruptcy_on_the_day_of_a_dividend_removal_still_costs_its_weight(tmp_path):
    market = cut(
        tmp_path, 0, "2025-04-10", actions=[action("A", "2025-05-01", "bankruptcy", price=0)]
    )
    result = market.run("2025-04-30", "2025-05-02")
    assert levels(result) == near([100, 50, 50])
    assert "bankruptcy at 0" in result.events["detail"].item()
