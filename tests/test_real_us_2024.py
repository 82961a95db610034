"""The March 2024 review of the Dow Jones U.S. Dividend 100. See docs/validation.md."""

import polars as pl
import pytest

from dividx_cli import run_review
from tests.support.cli import dividx

INDEX, ASOF = "us-dividend-100", "2024-03-01"


@pytest.fixture(scope="module")
def store(real_data):
    return real_data / "us-2024"


def test_calls_against_the_published_changes(store, tmp_path):
    dividx("rebalance", "--index", INDEX, "--asof", ASOF, "--data", store, "--out", tmp_path)
    changes = pl.read_csv(tmp_path / INDEX / "2024-03-18" / "changes.csv")
    called = set(changes.select("security_id", "change").rows())
    published = set(pl.read_csv(store / "published" / "changes-2024-03-18.csv").rows())
    assert len(called & published) >= 28
    assert len(called - published) <= 32


def test_weights_of_the_true_members_against_the_fund(store, tmp_path):
    fund = pl.read_csv(store / "published" / "SCHD-2024-04-09.csv", infer_schema=False)
    closes = pl.read_parquet(store / "prices.parquet").filter(date=pl.date(2024, 2, 28))
    held = fund.join(closes, left_on="Symbol", right_on="security_id").select(
        security_id="Symbol", value=pl.col("Quantity").cast(pl.Float64) * pl.col("close")
    )
    held.select("security_id").write_csv(tmp_path / "members.csv")
    only_members = ["screens=null", "cuts=null", "universe.where=!replace {held: is_member}"]
    review = run_review(
        INDEX, ASOF, data=store, current=tmp_path / "members.csv", settings=only_members
    )
    both = review.proforma.join(held, "security_id")
    points = (both["weight"] - both["value"] / both["value"].sum()).abs() * 100
    assert both.height == review.proforma.height == held.height >= 97
    assert points.mean() <= 0.02
