"""Appendix D of the 2025 rule book, row by row: the reviews on either side of each change."""

from math import sqrt

import pytest

from dividx_cli.definition.loader import load_definition
from dividx_cli.schedule.reviews import Timetable
from tests.support.cli import dividx
from tests.support.snapshots import numbers, padded, review_of, span, stock, stocks
from tests.support.stores import day

UNCAPPED = "weighting.caps=null"
ANY_PARENT = "global_bmi|djgi|dj_us|dj_us_broad|dj_islamic_world"


def march(index, year, rows, *settings):
    rows = [{**row, "universes": row.get("parents", ANY_PARENT)} for row in rows]
    return review_of(index, rows, *settings, asof=f"{year}-03-10")


def chosen(review):
    return numbers(review.proforma["security_id"])


def weights(review):
    return review.proforma["weight"].to_list()


def shares_of(*values):
    return pytest.approx([value / sum(values) for value in values])


def rules(index, on):
    return load_definition(index).rules(day(on))


def reviews(index, year):
    return Timetable(load_definition(index)).reviews(day(f"{year}-01-01"), day(f"{year}-12-31"))


def falling_yields(count, members=()):
    return [{"iad": 9 - n / 100, "member": n in members} for n in range(1, count + 1)]


def one_large(index, **columns):
    """Forty stocks, of which the first would weigh a third by yield, IAD or FMC."""
    small = {"iad": 1.0, "fmc_usd": 10e9}
    return padded(index, [{"iad": 19.5, "fmc_usd": 195e9, **columns}] + [small] * 39)


def test_a_change_governs_a_review_that_closes_on_its_day():
    assert rules("apac-50", "2025-03-21").weighting.caps.per == "issuer_id"
    assert rules("apac-50", "2025-03-20").weighting.caps.per is None


@pytest.mark.parametrize(("year", "together"), [(2024, 0.16), (2025, 0.10)])
def test_apac_caps_issuers_from_2025(year, together):
    sisters = [{"iad": 4.0, "issuer_id": "group"}] * 2
    review = march("apac-50", year, stocks("apac-50", sisters + [{"iad": 1.0}] * 42))
    assert sum(weights(review)[:2]) == pytest.approx(together)


@pytest.mark.parametrize("index", ["apac-50", "em"])
def test_yields_are_tilted_by_size_from_2024(index):
    rows = stocks(index, [{"iad": 6.0, "fmc_usd": 4e9}, {"iad": 3.0, "fmc_usd": 36e9}])
    assert weights(march(index, 2023, rows, UNCAPPED)) == shares_of(6, 3)
    assert weights(march(index, 2024, rows, UNCAPPED)) == shares_of(6 * 2, 3 * 6)


@pytest.mark.parametrize(
    ("index", "year"), [("apac-50", 2024), ("em", 2024), ("epac", 2021), ("us-select", 2018)]
)
def test_the_30_percent_sector_cap_arrives(index, year):
    rows = stocks(
        index, [{"gics": "40"}] * 20 + [{"gics": gics} for gics in ("10", "20", "30")] * 10
    )
    assert sum(weights(march(index, year - 1, rows))[:20]) == pytest.approx(0.40)
    assert sum(weights(march(index, year, rows))[:20]) == pytest.approx(0.30)


def test_epac_weights_by_iad_within_a_country_and_by_yield_between_them_until_2024():
    rows = [
        stock("S1", country="GB", price=100.0, iad=6.0),
        stock("S2", country="GB", price=50.0, iad=2.0),
        stock("S3", country="FR", price=10.0, iad=3.0),  # a yield of 30%, which counts as 20%
    ]
    assert weights(march("epac", 2023, rows, UNCAPPED)) == pytest.approx([1 / 4, 1 / 12, 2 / 3])
    assert weights(march("epac", 2024, rows, UNCAPPED)) == shares_of(6, 4, 20)


def test_epac_caps_at_five_times_fmc_weight_from_june_2020():
    rows = stocks("epac", [{"fmc_usd": 1e9}] + [{"fmc_usd": 51e9}] * 49)
    assert weights(march("epac", 2020, rows))[0] == pytest.approx(1 / 50)
    assert weights(march("epac", 2021, rows))[0] == pytest.approx(5 * 1 / 2500)


def test_epac_caps_countries_from_june_2020():
    rows = stocks(
        "epac", [{"country": "GB"}] * 20 + [{"country": c} for c in ("FR", "JP", "AU")] * 10
    )
    assert sum(weights(march("epac", 2020, rows))[:20]) == pytest.approx(0.40)
    assert sum(weights(march("epac", 2021, rows))[:20]) == pytest.approx(0.30)


@pytest.mark.parametrize("index", ["epac", "em"])
def test_the_concentration_rule_arrives_in_2024(index):
    rows = stocks(index, [{"iad": 6.0}] * 5 + [{"iad": 2.0}] * 35)
    for year, breached in ((2023, True), (2024, False)):
        large = [weight for weight in weights(march(index, year, rows)) if weight > 0.045 + 1e-9]
        assert (sum(large) > 0.225 + 1e-9) == breached


def test_em_had_no_stock_cap_and_no_yield_cap_before_2024():
    rows = stocks("em", [{"iad": 16.0}] + [{"iad": 1.0}] * 84)
    assert weights(march("em", 2023, rows))[0] == pytest.approx(0.16)
    assert weights(march("em", 2024, rows))[0] == pytest.approx(0.10)


@pytest.mark.parametrize(
    ("index", "year", "column", "entry", "member"),
    [
        ("em", 2023, "advt_3m_usd", 2e6, 0.5e6),
        ("em", 2024, "advt_3m_usd", 3e6, 1.5e6),
        ("apac-50", 2021, "advt_3m_usd", 3e6, 1.5e6),
        ("us-select", 2017, "fmc_usd", 1e9, 750e6),
        ("us-select", 2018, "fmc_usd", 3e9, 2e9),
        ("epac", 2016, "fmc_usd", 1e9, 750e6),
    ],
)
def test_thresholds_of_the_time(index, year, column, entry, member):
    cases = [{column: entry}, {column: entry * 0.9999}]
    cases += [{column: member, "member": True}, {column: member * 0.9999, "member": True}]
    assert chosen(march(index, year, stocks(index, cases), UNCAPPED)) == {1, 3}


def test_apac_members_were_exempt_from_liquidity_until_june_2020():
    rows = stocks("apac-50", [{"advt_3m_usd": 1.0, "member": True}, {}])
    assert chosen(march("apac-50", 2020, rows, UNCAPPED)) == {1, 2}


def test_apac_grows_from_30_to_50_in_june_2020():
    rows = stocks("apac-50", falling_yields(90, members=span(60, 61) | span(80, 81)))
    before, after = march("apac-50", 2019, rows), march("apac-50", 2021, rows)
    assert chosen(before) == span(1, 29) | {60}
    assert chosen(after) == span(1, 47) | {60, 61, 80}
    assert before.rules.name == "Dow Jones Asia/Pacific Select Dividend 30 Index"
    one_country = stocks("apac-50", [{"country": "AU"}] * 40)
    assert len(chosen(march("apac-50", 2020, one_country, UNCAPPED))) == 15
    assert len(chosen(march("apac-50", 2021, one_country, UNCAPPED))) == 25


@pytest.mark.parametrize("index", ["asia-30", "apac-50"])
def test_the_top_15_enter_ahead_of_members_from_2019(index):
    rows = stocks(index, falling_yields(60, members=span(31, 60)))
    assert chosen(march(index, 2018, rows)) == span(31, 60)
    assert chosen(march(index, 2019, rows)) == span(1, 15) | span(31, 45)


@pytest.mark.parametrize("index", ["asia-30", "apac-50"])
def test_a_quarterly_15_percent_cap_gives_way_to_10_percent_in_2019(index):
    assert weights(march(index, 2018, one_large(index)))[0] == pytest.approx(0.15)
    assert weights(march(index, 2019, one_large(index)))[0] == pytest.approx(0.10)
    assert [r.kind for r in reviews(index, 2018)] == ["reconstitution", *["capping"] * 3]
    assert [r.kind for r in reviews(index, 2019)] == ["reconstitution"]


@pytest.mark.parametrize(
    ("index", "eve", "first_day", "above", "total"),
    [
        ("epac", "2024-03-14", "2024-03-15", 0.048, 0.24),
        ("em", "2024-03-14", "2024-03-15", 0.048, 0.24),
        ("us-dividend-100", "2020-06-18", "2020-06-19", 0.047, 0.22),
        ("asia-30", "2019-03-14", "2019-03-15", 0.048, 0.24),
        ("apac-50", "2019-03-14", "2019-03-15", 0.048, 0.24),
    ],
)
def test_the_daily_check_begins(index, eve, first_day, above, total):
    assert rules(index, eve).maintenance.daily_cap_check is None
    check = rules(index, first_day).maintenance.daily_cap_check
    assert (check.above, check.total) == (above, total)


def test_the_us_100_stock_cap_was_4_5_percent_until_june_2020():
    rows = one_large("us-dividend-100")
    assert weights(march("us-dividend-100", 2020, rows))[0] == pytest.approx(0.045)
    assert weights(march("us-dividend-100", 2021, rows))[0] == pytest.approx(0.04)


def test_us_select_was_weighted_by_iad_until_2018():
    rows = stocks("us-select", [{"price": 200.0, "iad": 6.0}, {"price": 50.0, "iad": 2.0}])
    assert weights(march("us-select", 2017, rows, UNCAPPED)) == shares_of(6, 2)
    assert weights(march("us-select", 2018, rows, UNCAPPED)) == shares_of(3, 4)


def test_the_composite_tilts_its_us_sleeve_from_2024():
    american = stocks("us-select", [{"fmc_usd": 72e9}] + [{}] * 43, prefix="A")
    rows = american + stocks("epac", [{}] * 40, "D") + stocks("em", [{}] * 40, "E")
    for year, ratio in ((2023, 1), (2024, sqrt(72 / 50))):
        first, second = weights(march("global-composite", year, rows))[:2]
        assert first / second == pytest.approx(ratio)


def test_em_members_stayed_at_any_rank_until_2016():
    rows = stocks("em", falling_yields(402, members={400, 401}))
    assert {400, 401} <= chosen(march("em", 2015, rows, UNCAPPED))
    assert {400, 401} & chosen(march("em", 2016, rows, UNCAPPED)) == {400}


@pytest.mark.parametrize("index", ["asia-30", "apac-50", "canada", "epac", "global-select", "em"])
def test_the_parent_was_the_dow_jones_index_until_march_2017(index):
    rows = stocks(index, [{"parents": "djgi"}, {"parents": "global_bmi"}])
    assert chosen(march(index, 2016, rows, UNCAPPED)) == {1}
    assert chosen(march(index, 2018, rows, UNCAPPED)) == {2}


@pytest.mark.parametrize("index", ["global-select", "asia-30", "apac-50", "em", "epac", "islamic"])
def test_the_iad_was_decembers_until_march_2017(index):
    assert reviews(index, 2016)[0].iad == day("2015-12-31")
    assert reviews(index, 2018)[0].iad == day("2018-02-28")


@pytest.mark.parametrize(
    "index", ["asia-30", "apac-50", "canada", "epac", "global-select", "islamic", "us-select"]
)
def test_there_was_no_size_screen_until_august_2015(index):
    rows = stocks(index, [{"fmc_usd": 1e6}, {}])
    assert chosen(march(index, 2015, rows, UNCAPPED)) == {1, 2}
    assert chosen(march(index, 2016, rows, UNCAPPED)) == {2}


def test_the_reference_and_announcement_dates_move_in_december_2023():
    old, new = reviews("epac", 2023)[0], reviews("epac", 2024)[0]
    assert (old.reference, old.proforma) == (day("2023-02-28"), day("2023-03-10"))
    assert (new.reference, new.proforma) == (day("2024-02-16"), day("2024-03-01"))


def test_taiwan_moves_from_march_to_april_in_2024_and_skips_march():
    old = reviews("taiwan-quality-30", 2022)
    assert [str(r.close) for r in old] == ["2022-03-18", "2022-06-17", "2022-09-16", "2022-12-16"]
    # 28 February is a holiday in Taiwan.
    assert (old[0].fundamentals, old[0].reference) == (day("2021-12-30"), day("2022-02-25"))
    assert old[1].pricing == day("2022-06-08")
    first = reviews("taiwan-quality-30", 2024)[0]
    assert (first.kind, first.close) == ("reconstitution", day("2024-04-30"))
    assert first.fundamentals == first.reference == day("2024-03-29")


def test_taiwan_capped_sectors_at_40_percent_until_2024():
    rows = padded("taiwan-quality-30", [{"gics": "45"}] * 18 + [{"gics": "40"}, {"gics": "15"}] * 6)
    assert sum(weights(march("taiwan-quality-30", 2023, rows))[:18]) == pytest.approx(0.40)
    assert sum(weights(march("taiwan-quality-30", 2024, rows))[:18]) == pytest.approx(0.60)


def test_asia_100_used_the_london_fixing_before_28_april_2021():
    # Rules change after the close, so those of the 27th govern the level of the 28th.
    assert rules("asia-100", "2021-04-26").fx_fixing == "london"
    assert rules("asia-100", "2021-04-27").fx_fixing == "sydney"


def test_rules_asof_fixes_one_edition(sample, tmp_path):
    flags = ["--data", sample, "--out", tmp_path, "--rules-asof", "2019-12-31"]
    printed = dividx("rebalance", "--index", "apac-50", "--asof", "2025-03-07", *flags).stdout
    assert "30 constituents" in printed


def test_a_review_before_2015_says_that_the_earliest_known_rules_were_used():
    rows = stocks("epac", [{}])
    assert any("earliest known" in text for text in march("epac", 2014, rows, UNCAPPED).warnings)
    assert not any(
        "earliest known" in text for text in march("epac", 2015, rows, UNCAPPED).warnings
    )


def test_show_prints_a_past_edition_and_lists_the_changes():
    assert "Select Dividend 30 Index" in dividx("show", "apac-50", "--asof", "2019-06-01").stdout
    history = dividx("show", "apac-50", "--history").stdout
    assert all(date in history for date in ("2025-03-21", "2020-06-19", "2015-06-19"))
