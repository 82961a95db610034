"""Work that is done ahead, or shared among indices, changes no result and hides no fault."""

import json
import shutil

import polars as pl
import pytest

from dividx_cli import InputError, run_review
from dividx_cli.review.sources import StoreSource
from dividx_cli.snapshot import groups
from tests.support.cli import dividx, tree
from tests.support.levels import decision, dividend, flat, rates, warned, weights
from tests.support.stores import day, rows

FIRST, LAST = "2023-03-20", "2025-04-30"
SCREENS = """  paid: {measure: dps_0, above: 0}
  liquid: {measure: advt_3m_usd, at_least: 1}
selection:"""


@pytest.fixture
def market(tmp_path):
    """Three reviews that read dividends and volumes. B pays nothing after 2023."""
    market = flat(tmp_path, first="2022-10-03", last=LAST)
    market.index.write_text(market.index.read_text().replace("selection:", SCREENS))
    paid = [(id, year) for id in "ABCDE" for year in range(2018, 2025) if (id, year) != ("B", 2024)]
    return market.put(
        prices=[row | {"volume": 10.0} for row in market.tables["prices"]],
        dividends=[dividend(id, f"{year}-06-15", 1) for id, year in paid],
    )


def backtest(market, out):
    flags = ("--from", FIRST, "--to", LAST, "--data", market.data, "--out", market.folder / out)
    dividx("levels", "--index", market.index, *flags)
    return tree(market.folder / out)


def assert_as_without_measuring_ahead(market, monkeypatch):
    ahead = backtest(market, "ahead")
    monkeypatch.setattr(StoreSource, "measure_ahead", lambda *args: None)
    assert ahead == backtest(market, "plain")


def test_each_review_is_measured_once_and_gives_the_same_files(market, monkeypatch):
    measured, history = [], groups.dividend_history
    monkeypatch.setattr(
        groups, "dividend_history", lambda *args: measured.append(args[2]) or history(*args)
    )
    reviews = market.run(FIRST, LAST).reviews
    assert measured == [day("2023-02-17"), day("2024-02-16"), day("2025-02-21")]
    assert ["".join(weights(review)) for review in reviews] == ["ABC", "ABC", "ACD"]
    assert_as_without_measuring_ahead(market, monkeypatch)


def test_a_warning_about_a_stock_that_has_left_reaches_no_later_review(market, monkeypatch):
    """A is a member when 2025's review is measured, but neither that nor a candidate by then."""
    market.index.write_text(market.index.read_text() + "universe: {parent: world}\n")
    spells = rows("security_id end", ("A", "2024-12-31"), *"BCDE", universe="world")
    market.put(
        universes=spells,
        overrides=[decision("2024-12-02", "delete", "A")],
        fx=rates("EUR", "2024-09-02", LAST, 1),
    )
    market.add(dividends=[dividend("A", "2024-05-15", 1, currency="EUR")])
    assert not warned(market.run(FIRST, LAST).reviews[-1], "EUR rates begin")
    assert_as_without_measuring_ahead(market, monkeypatch)


def test_a_warning_about_a_candidate_is_not_lost(market):
    market.put(fx=rates("EUR", "2024-09-02", LAST, 1))
    market.add(dividends=[dividend("E", "2024-05-15", 1, currency="EUR")])
    reviews = market.run(FIRST, LAST).reviews
    assert [warned(review, "EUR rates begin") for review in reviews] == [False, False, True]


def test_a_fault_in_a_later_review_is_still_reported(market):
    market.add(dividends=[dividend("E", "2024-05-15", 1, currency="EUR")])
    with pytest.raises(InputError, match="no exchange rate for EUR"):
        market.run(FIRST, LAST)


def several(market):
    other = market.folder / "other.yaml"
    other.write_text(market.index.read_text().replace("id: mini", "id: other"))
    flags = ("--asof", "2025-03-07", "--data", market.data, "--out", market.folder / "out")
    return ("rebalance", "--index", market.index, "--index", other, *flags, "--format", "json")


def test_indices_that_share_their_measures_give_what_each_gives_alone(market):
    dividx(*several(market))
    alone = run_review(market.index, "2025-03-07", data=market.data).proforma.drop("index")
    for index in ("mini", "other"):
        path = market.folder / "out" / index / "2025-03-24" / "proforma.parquet"
        assert pl.read_parquet(path).drop("index").equals(alone)


def test_a_folder_that_cannot_be_written_stops_only_its_own_index(market):
    dividx(*several(market))
    shutil.rmtree(blocked := market.folder / "out" / "mini")
    blocked.write_text("in the way")
    written, failed = json.loads(dividx(*several(market), code=2).stdout)
    assert written["index"] == "other"
    assert failed["index"] == "mini"
    assert "cannot be written" in failed["error"]
