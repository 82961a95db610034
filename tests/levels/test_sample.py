"""The 17 indices over the sample period."""

from functools import cache

import polars as pl
import pytest

from dividx_cli import run_levels
from dividx_cli.definition.loader import CURRENT_RULE_BOOK, built_in_ids
from tests.support.cli import dividx
from tests.support.levels import assert_accounted_for, events, warned
from tests.support.stores import day

FIRST, LAST = "2024-01-02", "2025-12-31"
IDS = built_in_ids(CURRENT_RULE_BOOK)
CURRENCIES = {
    **dict.fromkeys(("asia-30", "apac-50", "em", "islamic"), "EUR"),
    **dict.fromkeys(("taiwan-quality-30", "taiwan-tech-30"), "TWD"),
    "global-composite": "CAD",
    "canada": "EUR CAD",
    "us-select": "EUR AUD CNH HKD GBP",
    "japan-100": "JPY",
    "korea-30": "KRW",
}
HEDGED = {"global-composite": "CAD", "us-select": "EUR AUD CNH HKD"}
CHECKED_DAILY = {"asia-30", "apac-50", "em", "epac", "us-dividend-100", "intl-dividend-100"}


@pytest.fixture(scope="module")
def history(sample):
    return cache(lambda index: run_levels(index, FIRST, LAST, data=sample))


def members(review):
    return set(review.proforma["security_id"])


@pytest.mark.parametrize("index", IDS)
def test_back_tests_over_the_whole_period(history, index):
    result = history(index)
    table = result.levels
    assert result.first_day <= day("2024-01-04")
    assert result.last_day >= day("2025-12-30")
    assert set(table["currency"]) == {"USD", *CURRENCIES.get(index, "").split()}
    assert set(table.filter("hedged")["currency"]) == set(HEDGED.get(index, "").split())
    returns = pl.col("level").pct_change().over("currency", "return_type", "hedged")
    assert table.select(returns.abs().max()).item() < 0.15
    wide = table.filter(~pl.col("hedged")).pivot(
        "return_type", index=["date", "currency"], values="level"
    )
    assert ((wide["TR"] >= wide["NTR"]) & (wide["NTR"] >= wide["PR"])).all()
    assert bool(events(result, "daily_capping")) == (index in CHECKED_DAILY)
    assert not warned(result, "looks like")
    assert_accounted_for(result)


def test_every_kind_of_case_occurs(history, sample):
    found = pl.concat(history(index).events.with_columns(index=pl.lit(index)) for index in IDS)
    assert set(found["type"]) >= {
        *("split", "stock_dividend", "special_dividend", "return_of_capital", "distribution"),
        *("rights", "spin_off", "spin_off_removal", "merger", "delisting", "bankruptcy"),
        *("reconstitution", "reweighting", "capping", "daily_capping", "dividend_review"),
    }
    for words in ("suspended", "cut leaves", "^at 0$"):
        assert found["detail"].str.contains(words).any(), words
    actions = found.drop_nulls("security_id")
    assert actions.group_by("index", "date", "security_id").len()["len"].max() >= 3
    assert day("2025-03-24") in actions["date"]
    assert actions["date"].is_between(day("2025-03-06"), day("2025-03-21")).any()
    held = set().union(*(members(review) for index in IDS for review in history(index).reviews))
    assert held & set(
        pl.read_parquet(sample / "actions.parquet").filter(type="tender")["security_id"]
    )


def test_deletions_flow_into_the_indices_built_on_others(history):
    def removals(index):
        return set(events(history(index), "dividend_review", "override"))

    assert removals("global-composite") == removals("us-select") | removals("epac") | removals("em")
    assert set() < removals("us-dividend-30") <= removals("us-dividend-100")
    parents = {review.dates.effective: review for review in history("us-dividend-100").reviews}
    for review in history("us-dividend-30").reviews:
        assert members(review) < members(parents[review.dates.effective])


def test_taiwan_technology_keeps_a_reclassified_stock_until_october(history, sample):
    changed = pl.read_parquet(sample / "securities.parquet").filter(valid_from=day("2024-07-15"))
    (stock,) = changed.filter(country="TW")["security_id"]
    result = history("taiwan-tech-30")
    held = {str(review.dates.close): stock in members(review) for review in result.reviews}
    assert (held["2024-04-30"], held[min(on for on in held if on > "2024-07-15")]) == (True, False)
    assert stock not in result.events["security_id"]


def test_korea_drops_a_stock_that_left_the_parent_at_its_next_reweighting(history, sample):
    spells = pl.read_parquet(sample / "universes.parquet").filter(universe="global_bmi")
    left = set(
        spells.filter(pl.col("end").is_between(day("2024-07-19"), day("2024-07-22")))["security_id"]
    )
    result = history("korea-30")
    reviews = {str(review.dates.close): members(review) for review in result.reviews}
    (stock,) = left & reviews["2024-06-13"]
    assert stock not in reviews["2024-09-12"]
    assert stock not in result.events.filter(pl.col("date") > day("2024-06-14"))["security_id"]


def test_close_agrees_with_levels_across_a_review(sample, tmp_path):
    common = ("--index", "us-select", "--data", sample, "--from", "2025-03-19")
    dividx("levels", *common, "--to", "2025-04-02", "--out", tmp_path / "once")
    for on in ("2025-03-21", "2025-03-31", "2025-04-02"):
        dividx("close", *common, "--date", on, "--out", tmp_path / "daily")
    once, daily = (tmp_path / name / "us-select" / "levels.csv" for name in ("once", "daily"))
    assert daily.read_bytes() == once.read_bytes()


def test_the_committee_deletion_takes_effect(sample):
    (made,) = pl.read_parquet(sample / "overrides.parquet").to_dicts()
    result = run_levels(made["index"], "2024-04-02", "2024-04-30", data=sample)
    assert events(result, "override") == [(str(made["date"]), made["security_id"], "override")]
