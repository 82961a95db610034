"""The three earlier rule books."""

import polars as pl
import pytest

from dividx_cli.definition.loader import load_definition
from dividx_cli.schedule.reviews import Timetable
from tests.support.cli import dividx, tree
from tests.support.levels import events
from tests.support.snapshots import numbers, review_of, span, stock
from tests.support.stores import day

EDITIONS = {"us-select-2004": "US", "global-select-2008": "GB", "epac-early": "GB"}
MERGER = [{"ex_date": "2024-04-09", "security_id": "A", "type": "merger"}]


def december(index, differences):
    rows = []
    for n, own in enumerate(differences, 1):
        columns = {"country": EDITIONS[index], "universes": "djgi|dj_us", **own}
        member_of = index if columns.pop("member", False) else ""
        rows.append(stock(f"S{n:03}", **columns, member_of=member_of))
    return review_of(index, rows, "weighting.caps=null", asof="2025-12-05")


def chosen(index, differences):
    return numbers(december(index, differences).proforma["security_id"])


def payout(ratio, **more):
    return {**{f"eps_{k}": 2.0 / ratio for k in range(5)}, **more}


def news(on, security_id, iad):
    return {"date": on, "security_id": security_id, "iad": iad}


@pytest.mark.parametrize("index", EDITIONS)
def test_the_review_is_in_december_on_the_data_of_november(index):
    (review,) = Timetable(load_definition(index)).reviews(day("2004-01-01"), day("2004-12-31"))
    assert review.reference == review.fundamentals == review.pricing == day("2004-11-30")
    assert review.effective == day("2004-12-20")


@pytest.mark.parametrize(
    ("index", "passes", "fails"),
    [
        ("us-select-2004", {"dps_4": 2.0}, {"dps_4": 2.01}),
        ("us-select-2004", {"dps_4": 2.0, "member": True}, {"dps_4": 2.01, "member": True}),
        ("us-select-2004", payout(0.60), payout(0.601)),
        ("us-select-2004", payout(-5, member=True), payout(-5)),
        ("us-select-2004", {"adv_3m_shares": 200e3}, {"adv_3m_shares": 199_999}),
        (
            "us-select-2004",
            {"adv_3m_shares": 100e3, "member": True},
            {"adv_3m_shares": 99_999, "member": True},
        ),
        ("global-select-2008", {"iad": 0.01}, {"iad": 0.0}),
        ("global-select-2008", {"dps_4": 2.0}, {"dps_4": 2.01, "member": True}),
        ("global-select-2008", payout(0.60), payout(0.601, member=True)),
        ("global-select-2008", payout(0.60, country="US"), payout(0.601, country="US")),
        ("global-select-2008", payout(0.80, country="JP"), payout(0.801, country="JP")),
        ("global-select-2008", {"advt_3m_usd": 3e6}, {"advt_3m_usd": 2_999_999, "member": True}),
        ("global-select-2008", {"country": "CA"}, {"country": "BR"}),
        ("epac-early", {"advt_3m_usd": 3e6}, {"advt_3m_usd": 2_999_999, "member": True}),
        ("epac-early", {"dividend_years": 3}, {"dividend_years": 2}),
        ("epac-early", {"dps_3": 2.1}, {"dps_2": 2.01}),
        ("epac-early", payout(0.849), payout(0.85)),
        ("epac-early", {}, payout(-5)),
        ("epac-early", {"country": "CA"}, {"country": "US"}),
    ],
)
def test_screens(index, passes, fails):
    assert chosen(index, [passes, fails]) == {1}


def test_epac_payout_must_be_below_one_and_a_half_times_the_countrys():
    # Payouts of 20%, 20% and 40% average 26.7%, of which 40% is exactly 1.5 times.
    assert chosen("epac-early", [payout(0.2), payout(0.2), payout(0.4)]) == {1, 2}
    assert chosen("epac-early", [payout(0.2), payout(0.2), payout(0.399)]) == {1, 2, 3}


@pytest.mark.parametrize(
    ("index", "buffer"), [("us-select-2004", 200), ("global-select-2008", 150), ("epac-early", 200)]
)
def test_buffers(index, buffer):
    rows = [{"iad": 9 - n / 100, "member": n >= buffer} for n in range(1, buffer + 2)]
    assert chosen(index, rows) == span(1, 99) | {buffer}


@pytest.mark.parametrize(
    ("index", "expected"),
    [
        ("us-select-2004", [6 / 11, 2 / 11, 3 / 11]),
        ("global-select-2008", [6 / 40, 4 / 40, 30 / 40]),
        ("epac-early", [1 / 4, 1 / 12, 2 / 3]),
    ],
)
def test_weights(index, expected):
    rows = [{"iad": 6.0}, {"price": 50.0, "iad": 2.0}, {"price": 10.0, "iad": 3.0, "country": "FR"}]
    assert december(index, rows).proforma["weight"].to_list() == pytest.approx(expected)


def test_only_the_two_later_books_cap_a_stock_at_10_percent():
    caps = [load_definition(index).rules().weighting.caps.stock.max for index in EDITIONS]
    assert caps == [None, 0.10, 0.10]


@pytest.mark.parametrize("index", ["global-select-2008", "epac-early"])
def test_the_best_on_the_latest_list_comes_in_at_the_leavers_weight(backtest, index):
    result = backtest(
        index,
        "2024-01-02",
        "2024-04-30",
        actions=MERGER,
        indicated_dividends=[news("2024-02-01", "F", 6.5)],
    )
    assert events(result) == [("2024-04-09", "A", "merger"), ("2024-04-09", "F", "replacement")]
    assert result.levels["divisor"][-1] == pytest.approx(result.levels["divisor"][0], rel=1e-12)


def test_in_2004_the_next_at_the_annual_review_comes_in_by_its_own_iad(backtest):
    result = backtest(
        "us-select-2004",
        "2024-01-02",
        "2024-04-30",
        country="US",
        actions=MERGER,
        indicated_dividends=[news("2024-02-01", "F", 6.5)],
    )
    entry = result.events.row(1, named=True)
    assert entry["security_id"] == "D"
    assert 1 - entry["market_value_before"] / entry["market_value_after"] == pytest.approx(
        6 / (8 + 7 + 6)
    )


@pytest.mark.parametrize(("index", "country"), EDITIONS.items())
@pytest.mark.parametrize("iad", [0.0, 3.9, 4.0])
def test_an_ended_dividend_or_one_cut_below_the_list_removes_a_member(
    backtest, index, country, iad
):
    # The lowest non-member, F, yields 4%. The 2008 book acts on an ended dividend only.
    result = backtest(
        index,
        "2024-01-02",
        "2024-04-30",
        country=country,
        indicated_dividends=[news("2024-04-09", "A", iad)],
    )
    removed = iad == 0 or (iad < 4 and index != "global-select-2008")
    expected = [("2024-04-11", "A", "dividend_review"), ("2024-04-11", "D", "replacement")]
    assert events(result) == (expected if removed else [])


@pytest.mark.parametrize(("index", "leaves"), [("us-select-2004", False), ("epac-early", True)])
def test_leaving_the_parent_index(backtest, index, leaves):
    result = backtest(
        index, "2024-01-02", "2024-04-30", country=EDITIONS[index], unlisted={"A": "2024-04-08"}
    )
    expected = [("2024-04-09", "A", "left_parent"), ("2024-04-09", "D", "replacement")]
    assert events(result) == (expected if leaves else [])


@pytest.mark.parametrize(
    ("index", "months"),
    [
        ("us-select-2004", [1, 2, 3, 4, 5]),
        ("global-select-2008", [2, 5]),
        ("epac-early", [1, 2, 3, 4, 5]),
    ],
)
def test_selection_lists(backtest, index, months):
    lists = backtest(index, "2024-01-02", "2024-05-31", country=EDITIONS[index]).selection_lists
    assert [drawn_up.month for drawn_up in lists] == months
    last = lists[day("2024-05-31")]
    assert last.select("security_id", "member").rows() == [(i, i in "ABC") for i in "ABCDEF"]


def test_the_quarterly_risk_review_flags_a_loss_and_the_committee_decides(backtest):
    loss = [
        {
            "security_id": "B",
            "period_end": "2024-04-30",
            "months": 12,
            "eps": -1.0,
            "available_on": "2024-05-10",
        }
    ]
    period = ("epac-early", "2024-01-02", "2024-07-10")
    flagged = backtest(*period, fundamentals=loss)
    assert flagged.selection_lists[day("2024-05-31")].filter("at_risk")[
        "security_id"
    ].to_list() == ["B"]
    assert any("2024-06-21 flags B" in text for text in flagged.warnings)
    assert events(flagged) == []

    decision = [{"date": "2024-06-24", "decision": "delete", "security_id": "B"}]
    decided = backtest(*period, fundamentals=loss, overrides=decision)
    assert events(decided) == [("2024-06-24", "B", "override"), ("2024-06-24", "D", "replacement")]
    by_rule = backtest(*period, "maintenance.risk_review.remove=true", fundamentals=loss)
    assert events(by_rule) == [
        ("2024-06-24", "B", "risk_review"),
        ("2024-06-24", "D", "replacement"),
    ]


@pytest.mark.parametrize("index", EDITIONS)
def test_each_runs_on_the_sample_and_the_close_agrees_with_the_back_test(index, sample, tmp_path):
    flags = ["--index", index, "--data", sample]
    dividx("rebalance", *flags, "--asof", "2024-12-06", "--out", tmp_path / "review")
    proforma = pl.read_parquet(tmp_path / "review" / index / "2024-12-23" / "proforma.parquet")
    assert proforma.height == 100
    explained = dividx("explain", *flags, "--asof", "2024-12-06", proforma["security_id"][0])
    assert "payout" in explained.stdout

    dividx(
        "levels", *flags, "--from", "2025-03-20", "--to", "2025-04-10", "--out", tmp_path / "test"
    )
    for closed in ("2025-03-31", "2025-04-10"):
        dividx(
            "close", *flags, "--from", "2025-03-20", "--date", closed, "--out", tmp_path / "live"
        )
    tested, live = tree(tmp_path / "test" / index), tree(tmp_path / "live" / index)
    assert b",replacement," in tested["events.csv"]
    assert all(live[name] == tested[name] for name in ("levels.csv", "events.csv"))
    assert index == "global-select-2008" or "selection_lists/2025-03-31.csv" in live
