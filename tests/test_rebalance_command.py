import hashlib
import json

import polars as pl
import pytest
from pytest import approx

from tests.review.worlds import PROFORMA, five_stocks
from tests.support.cli import dividx, tree

DEMO = ("rebalance", "--index", "epac", "--asof", "2025-02-21")


@pytest.fixture(scope="module")
def demo(sample, tmp_path_factory):
    out = tmp_path_factory.mktemp("demo")
    return dividx(*DEMO, "--out", out), out / "epac" / "2025-03-24"


def test_the_demo_gives_100_constituents_within_every_cap(demo):
    table = pl.read_parquet(demo[1] / "proforma.parquet")
    weight, slack = table["weight"], 1e-10
    assert (table.height, weight.sum()) == (100, approx(1, abs=slack))
    assert 0 < weight.min() <= weight.max() <= 0.1 + slack
    assert (weight <= 5 * table["fmc_usd"] / table["fmc_usd"].sum() + slack).all()
    for group in ("sector", "country"):
        assert table.group_by(group).agg(pl.sum("weight"))["weight"].max() <= 0.3 + slack
    assert weight.filter(weight > 0.045 + slack).sum() <= 0.225 + slack
    assert table["capped_by"].count()


def test_index_shares_give_back_the_weights(demo):
    table = pl.read_csv(demo[1] / "proforma.csv")
    minor = table["currency"].is_in(["GBp", "GBX", "ZAc", "ILA"]).cast(int) * 99 + 1
    value = table["index_shares"] * table["price"] / minor / table["per_usd"]
    assert (value / 1e9).to_list() == approx(table["weight"].to_list(), abs=1e-10)


def test_a_second_run_gives_the_same_bytes_and_quiet_prints_nothing(demo, tmp_path):
    assert dividx(*DEMO, "--out", tmp_path, "--quiet").output == ""
    assert tree(tmp_path / "epac" / "2025-03-24") == tree(demo[1])


def test_the_files_have_their_promised_shape(demo):
    files = tree(demo[1])
    promised = {
        "proforma.csv": "index,effective_date,security_id,ticker,name,country,sector,currency,"
        "change,rank,price,iad_yield,fmc_usd,uncapped_weight,weight,capped_by,index_shares",
        "changes.csv": "security_id,name,change,reason",
        "selection.csv": "security_id,selected,rank,reason",
    }
    for name, header in promised.items():
        assert files[name].decode().startswith(header)
        assert pl.read_csv(files[name], infer_schema=False)["security_id"].is_sorted()
    weights = pl.read_csv(files["proforma.csv"], infer_schema=False)["weight"]
    assert weights.str.contains(r"^0\.\d{10}$").all()
    manifest = json.loads(files.pop("manifest.json"))
    assert manifest["outputs"] == {n: hashlib.sha256(c).hexdigest() for n, c in files.items()}
    assert (manifest["status"], manifest["pricing_date"]) == ("indicative", "2025-03-05")
    assert manifest["invented_data"]


def test_results_go_to_stdout_and_warnings_to_stderr(demo):
    assert "2025-03-24" in demo[0].stdout
    assert "invented" in demo[0].stderr
    assert "\x1b" not in demo[0].output


@pytest.fixture
def small(tmp_path):
    world = five_stocks(tmp_path)
    flags = ("--data", world.data, "--out", tmp_path / "out")
    return ("rebalance", "--index", world.index, "--asof", PROFORMA, *flags)


def test_json_format(small):
    result = json.loads(dividx(*small, "--format", "json").stdout)
    assert (result["constituents"], result["status"]) == (3, "final")


def test_caps_that_cannot_be_met_leave_the_earlier_output(small, tmp_path):
    dividx(*small)
    before = tree(tmp_path / "out")
    message = dividx(*small, "--set", "weighting.caps.stock=25%", code=3).stderr
    assert "In conflict: stock 25%" in message
    assert "stock 25% -> stock 33.34%" in message
    dividx(*small, "--set", "selection.cuont=2", code=2)
    assert tree(tmp_path / "out") == before


def test_relax_loosens_a_cap_and_records_it(small, tmp_path):
    result = dividx(*small, "--set", "weighting.caps.stock=25%", "--relax", "stock")
    manifest = json.loads((tmp_path / "out/mini/2025-03-24/manifest.json").read_text())
    assert manifest["caps"]["loosened"] == {"stock": 0.3334}
    assert "loosened to: stock 33.34%" in result.stderr


def test_an_unknown_index():
    message = dividx("rebalance", "--index", "epak", "--asof", PROFORMA, code=2).stderr
    assert "unknown index 'epak'" in message
    assert "Did you mean 'epac'?" in message


def test_a_store_that_is_not_there_never_falls_back_to_the_sample(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "no folder 'nowhere'" in dividx(*DEMO, "--data", "nowhere", code=2).stderr
    monkeypatch.setenv("DIVIDX_DATA", "nowhere")
    assert "$DIVIDX_DATA" in dividx(*DEMO, code=2).stderr
