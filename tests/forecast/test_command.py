"""`dividx forecast` on the sample and on real data."""

import json

import polars as pl
import pytest

from dividx_cli.api.reviews import Desk, ReviewInputs, definition_of
from dividx_cli.definition.loader import built_in_ids
from dividx_cli.forecast.result import Simulation
from dividx_cli.forecast.run import forecast
from dividx_cli.schedule.reviews import Timetable
from tests.support.cli import dividx, dividx_process, tree
from tests.support.stores import day

CANADA = ("forecast", "--index", "canada", "--asof", "2025-02-07", "--paths", 20)


@pytest.fixture(scope="module")
def desks(sample):
    made = {}

    def desk(asof):
        if asof not in made:
            made[asof] = Desk(ReviewInputs(asof, sample), [definition_of("global-composite")])
        return made[asof]

    return desk


@pytest.mark.parametrize("index", built_in_ids())
def test_on_the_reference_date_it_is_the_review(index, desks):
    definition = definition_of(index)
    desk = desks(Timetable(definition).next_review(day("2025-01-02"), "reconstitution").reference)
    table = forecast(desk.reviewer, definition, Simulation()).table
    proforma = desk.review(definition, "reconstitution").proforma
    chosen = table.filter(probability=1)
    assert set(table["probability"]) <= {0, 1}
    assert chosen["security_id"].equals(proforma["security_id"])
    assert chosen["expected_weight"].to_list() == pytest.approx(proforma["weight"], abs=1e-12)
    assert table["flip_price"].count() == 0


@pytest.mark.parametrize("asof", ["2024-02-16", "2024-03-01"])
def test_real_data_on_and_after_the_reference_date(asof, real_data, tmp_path):
    flags = ("--index", "us-dividend-100", "--asof", asof, "--data", real_data / "us-2024")
    dividx("rebalance", *flags, "--out", tmp_path)
    review = tree(folder := tmp_path / "us-dividend-100" / "2024-03-18")
    dividx("forecast", *flags, "--out", tmp_path)
    assert tree(folder) == review
    table = pl.read_csv(folder.parent / "forecasts" / asof / "forecast.csv", infer_schema=False)
    chosen = table.filter(pl.col("probability") != "0")
    proforma = pl.read_csv(folder / "proforma.csv", infer_schema=False)
    assert set(chosen["probability"]) == {"1"}
    assert (
        chosen["security_id", "expected_weight"].rows() == proforma["security_id", "weight"].rows()
    )


@pytest.mark.parametrize(("index", "count"), [("us-dividend-30", 30), ("global-composite", 300)])
def test_indices_built_on_others(index, count, desks):
    reviewer, simulation = desks(day("2025-02-19")).reviewer, Simulation(paths=4, aum=1e9)
    table = forecast(reviewer, definition_of(index), simulation).table
    assert table["probability"].sum() == pytest.approx(count)
    assert table["expected_weight"].sum() == pytest.approx(1)
    assert table["flow_usd"].sum() == pytest.approx(0, abs=5)
    assert table["flip_price"].count() > 0


def test_the_summary_and_the_manifest_state_their_limits(tmp_path):
    result = dividx(*CANADA, "--aum", "2bn", "--out", tmp_path)
    files = tree(tmp_path / "canada" / "forecasts" / "2025-02-07")
    manifest = json.loads(files["manifest.json"])
    assert set(files) == {"forecast.csv", "forecast.parquet", "manifest.json"}
    assert "price risk only" in manifest["caveat"] and manifest["caveat"] in result.stdout
    assert {"dividends", "fundamentals"} <= set(manifest["held_fixed"])
    assert (manifest["paths"], manifest["days_ahead"], manifest["aum_usd"]) == (20, 9, 2e9)
    assert "prices.parquet" in manifest["inputs"]
    assert "Days of volume" in result.stdout
    assert "invented" in result.stderr and "rebuilt from the review of 2024-03-18" in result.stderr


def test_json_follows_settings_and_the_seed(tmp_path):
    flags = (*CANADA, "--format", "json", "--set", "selection.count=20", "--out", tmp_path)
    one, other = (json.loads(dividx(*flags, "--seed", seed).stdout)["stocks"] for seed in (1, 2))
    assert sum(stock["probability"] for stock in one) == pytest.approx(20)
    assert one != other


def test_rules_asof_moves_the_reference_date(tmp_path):
    result = dividx(*CANADA, "--rules-asof", "2022-01-01", "--format", "json", "--out", tmp_path)
    assert json.loads(result.stdout)["reference_date"] == "2025-02-28"


def test_the_same_bytes_whatever_the_thread_count(sample, tmp_path):
    for threads in ("1", "4"):
        flags = ("--data", sample, "--aum", "1bn", "--out", tmp_path / threads)
        run = dividx_process(*CANADA, *flags, POLARS_MAX_THREADS=threads, PYTHONHASHSEED=threads)
        assert run.returncode == 0, run.stderr
    assert tree(tmp_path / "1") == tree(tmp_path / "4") != {}


@pytest.mark.parametrize(
    ("flag", "value"),
    [("--paths", 0), ("--seed", -1), ("--lookback", 5), ("--aum", 0), ("--aum", "5bn EUR")],
)
def test_bad_flags_are_named(flag, value, tmp_path):
    assert f"error: {flag}: " in dividx(*CANADA, flag, value, "--out", tmp_path, code=2).stderr
    assert not tree(tmp_path)
