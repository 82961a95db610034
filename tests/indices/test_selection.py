"""Cuts, rankings, buffers and country limits. Stock Sn is built to have rank n."""

import polars as pl
import pytest

from tests.support.snapshots import numbers, padded, review_of, span, stocks, uncapped_review

TOP_HALF = ["us-dividend-100", "taiwan-quality-30", "japan-100", "korea-30"]
INTL = "intl-dividend-100"


def ladder(index, size, members=(), countries=None):
    """`countries` gives some ranks a domicile."""
    domicile = {n: {"country": code} for code, ranks in (countries or {}).items() for n in ranks}
    differences = [
        {"iad": 9 - n / 100, "member": n in members} | domicile.get(n, {})
        for n in range(1, size + 1)
    ]
    return padded(index, differences)


def selected(index, rows):
    return numbers(uncapped_review(index, rows).proforma["security_id"])


def ranked(index, differences):
    table = uncapped_review(index, stocks(index, differences)).selection
    return numbers(table.drop_nulls("rank")["security_id"])


# index: the target count, and the last rank at which a member stays
BUFFERS = {
    "asia-30": (30, 60),
    "apac-50": (50, 80),
    "asia-100": (100, 200),
    "em": (100, 400),
    "epac": (100, 200),
    "global-select": (100, 200),
    "islamic": (100, 200),
    "canada": (30, 40),
    "us-dividend-100": (100, 200),
    "us-select": (100, 200),
    "taiwan-quality-30": (30, 50),
    "taiwan-tech-30": (30, 40),
    "japan-100": (100, 120),
    "korea-30": (30, 40),
    INTL: (100, 400),
}
# The last rank at which a non-member pushes a member out. The other indices have none.
ENTRY = {
    "asia-30": 15,
    "apac-50": 25,
    "asia-100": 50,
    "em": 20,
    "taiwan-tech-30": 20,
    "japan-100": 80,
}


@pytest.mark.parametrize("index", BUFFERS)
def test_members_stay_within_the_buffer_and_non_members_fill_the_rest(index):
    count, buffer = BUFFERS[index]
    rows = ladder(index, buffer + 2, members={buffer, buffer + 1})
    assert selected(index, rows) == span(1, count - 1) | {buffer}


@pytest.mark.parametrize("index", BUFFERS)
def test_only_the_entry_ranks_push_members_out(index):
    count, entry = BUFFERS[index][0], ENTRY.get(index, 0)
    rows = ladder(index, entry + count + 5, members=span(entry + 2, entry + count + 5))
    assert selected(index, rows) == span(1, count + 1) - {entry + 1}


@pytest.mark.parametrize("index", BUFFERS)
def test_with_too_few_eligible_stocks_all_are_taken(index):
    review = uncapped_review(index, ladder(index, 25))
    assert numbers(review.proforma["security_id"]) == span(1, 25)
    assert any("only 25 constituents" in warning for warning in review.warnings)


@pytest.mark.parametrize(
    ("index", "count", "most"),
    [("asia-30", 30, 15), ("apac-50", 50, 25), ("asia-100", 100, 30), ("em", 100, 30)],
)
@pytest.mark.parametrize("member", [False, True])
def test_a_full_country_is_skipped(index, count, most, member):
    crowded, other = ("BR", "ZA") if index == "em" else ("HK", "SG")
    rows = ladder(index, count + 10, span(1, count + 10) if member else ())
    for n, row in enumerate(rows, start=1):
        if n <= most + 3:
            row["country"] = crowded
        elif row["country"] == crowded:
            row["country"] = other
    assert selected(index, rows) == span(1, count + 3) - span(most + 1, most + 3)


@pytest.mark.parametrize(("index", "entry"), [("asia-30", 15), ("apac-50", 25)])
def test_entering_non_members_fill_a_country_before_its_members(index, entry):
    countries = {"HK": span(1, entry + 1), "SG": span(entry + 2, 60)}
    # Of two members, the entering non-members leave room for the better one alone.
    rows = ladder(index, 60, members={1, entry + 1}, countries=countries)
    assert selected(index, rows) == span(1, 2 * entry + 1) - {entry + 1}
    # A member within the buffer takes the last place ahead of a better non-member.
    countries = {"HK": span(2, entry + 2), "SG": {1} | span(entry + 3, 60)}
    rows = ladder(index, 60, members={entry + 2}, countries=countries)
    assert selected(index, rows) == span(1, 2 * entry + 1) - {entry + 1}


def test_em_entry_ranks_when_a_country_is_full():
    # China holds ranks 1 to 40. Its seventh is out, and so is the fifteenth of all the others.
    rows = ladder("em", 200, span(8, 40) | span(56, 200), {"CN": span(1, 40)})
    for row in rows[:40]:
        row["listing_country"] = "HK"
    assert selected("em", rows) == span(1, 6) | span(8, 31) | span(41, 54) | span(56, 111)


def test_em_country_one_short_of_its_limit_leaves_the_top_20_rule():
    rows = ladder("em", 200, span(22, 200), {"SA": span(1, 29)})
    assert selected("em", rows) == span(1, 101) - {21}


@pytest.mark.parametrize("index", TOP_HALF)
@pytest.mark.parametrize(("size", "half"), [(100, 50), (101, 51)])
@pytest.mark.parametrize("member", [False, True])
def test_the_top_half_by_yield_of_those_that_pass_the_screens(index, size, half, member):
    passing = [{"iad": 9 - n / 100, "member": member} for n in range(size)]
    assert ranked(index, passing + [{"iad": 1.0, "dividend_years": 0}] * 4) == span(1, half)


@pytest.mark.parametrize(("member", "last"), [(False, 51), (True, 61)])
def test_intl_yield_is_at_least_the_median_or_the_40th_percentile(member, last):
    differences = [{"iad": 9 - n / 100, "member": member} for n in range(101)]
    assert ranked(INTL, differences) == span(1, last)


@pytest.mark.parametrize(("member", "last"), [(False, 51), (True, 61)])
def test_intl_volatility_is_at_most_the_median_or_the_60th_percentile(member, last):
    differences = [{"volatility_3y": 0.1 + n / 1000, "member": member} for n in range(101)]
    assert ranked(INTL, differences) == span(1, last)


def test_intl_takes_its_median_volatility_among_the_top_400():
    best = [{"net_income": 900.0 - n, "volatility_3y": 0.6 - n / 1000} for n in range(400)]
    calm = [{"net_income": 1.0, "volatility_3y": 0.01}] * 50
    assert ranked(INTL, best + calm) == span(201, 400)


@pytest.mark.parametrize("index", [*TOP_HALF, INTL])
def test_the_four_rankings(index):
    differences = [
        {"iad": 9.0, "free_cash_flow": 10.0, "net_income": -90.0, "equity": -100.0},
        {"iad": 8.0, "free_cash_flow": -5.0, "total_debt": 0.0, "net_income": 20.0, "dps_4": 1.0},
        {"iad": 7.0, "free_cash_flow": 90.0, "net_income": 5.0, "equity": -100.0, "dps_0": 3.0},
        {"iad": 6.0, "free_cash_flow": 90.0, "net_income": -20.0, "dps_1": 3.0},
        {"iad": 5.0, "free_cash_flow": 50.0, "net_income": 30.0},
    ]
    table = uncapped_review(index, padded(index, differences)).selection.head(5)
    assert table["cash_flow_to_debt_rank"].to_list() == [5, 1, 2, 2, 4]
    assert table["dividend_yield_rank"].to_list() == [1, 2, 3, 4, 5]
    assert table["dividend_growth_rank"].to_list() == [3, 2, 1, 5, 3]
    # Only the U.S. index ranks a profit on negative equity last.
    returns = [4, 2, 4, 3, 1] if index == "us-dividend-100" else [5, 2, 3, 4, 1]
    assert table["return_on_equity_rank"].to_list() == returns
    # There, the first and the last stock tie on 13, and the higher yield goes ahead.
    order = [3, 1, 2, 5, 4] if index == "us-dividend-100" else [4, 1, 2, 5, 3]
    assert table["rank"].to_list() == order


@pytest.mark.parametrize("index", [*TOP_HALF, INTL])
def test_zero_equity_and_missing_figures_share_last_place(index):
    differences = [{"equity": 0.01}, {"net_income": -50.0}, {"equity": 0.0}, {"net_income": None}]
    table = uncapped_review(index, padded(index, differences)).selection.head(4)
    assert table["return_on_equity_rank"].to_list() == [1, 2, 3, 3]


@pytest.mark.parametrize("index", [*TOP_HALF, INTL])
def test_a_tied_score_goes_to_the_higher_yield(index):
    differences = [{"iad": 5.0, "net_income": 20.0, "fmc_usd": 90e9}, {"iad": 6.0}]
    table = uncapped_review(index, padded(index, differences)).selection.head(2)
    assert table.select("score", "rank").rows() == [(5, 2), (5, 1)]


def test_us_dividend_30_is_the_best_30_of_its_parent_with_no_buffer():
    rows = ladder("us-dividend-100", 150)
    rows[30]["member_of"] = "us-dividend-30"
    assert numbers(review_of("us-dividend-30", rows).proforma["security_id"]) == span(1, 30)


def test_us_dividend_30_follows_its_parents_buffer():
    rows = ladder("us-dividend-100", 150, members=span(11, 110))
    proforma = review_of("us-dividend-30", rows).proforma
    assert numbers(proforma["security_id"]) == span(11, 40)
    assert proforma.filter(pl.col("rank") == 1)["security_id"].item() == "S011"
