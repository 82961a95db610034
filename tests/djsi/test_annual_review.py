"""Sections 5.3, 5.4 and chapter 6: the universe, the selection, the subsets and the dates."""

from datetime import date

import pytest

from dividx_cli.definition.loader import load_definition
from dividx_cli.errors import InputError
from dividx_cli.schedule.reviews import Timetable
from tests.djsi.world import ANNOUNCED, CLEAN, MEMBERS, YEAR_END, selected
from tests.support.levels import warned
from tests.support.snapshots import review_of

SOUND = {"country": "US", "currency": "USD", "universes": "djgi", "price": 100.0, "fmc_usd": 1e9}
SOUND |= {"year_end_rank": 1, "djsi_sector": "BNK", "best_score": 100.0, "member_of": ""}
SOUND |= {f"{activity}_share": share for activity, share in CLEAN.items()}


def sector(scores, members=(), prefix="B", **columns):
    return [
        SOUND
        | {"security_id": f"{prefix}{n:02}", "sustainability_score": score}
        | {"member_of": "djsi-na" * (n in members)}
        | columns
        for n, score in enumerate(scores, 1)
    ]


def chosen(rows, *settings, index="djsi-na"):
    return sorted(selected(review_of(index, rows, *settings, asof=ANNOUNCED)))


def ranks(rows, *settings):
    return [int(id[1:]) for id in chosen(rows, *settings)]


FORTY = [99.0 - n for n in range(40)]  # the target is 8, the top 15% is 6 and the top 25% is 10


@pytest.mark.parametrize(
    ("members", "expected"),
    [
        ((), [1, 2, 3, 4, 5, 6, 7, 8]),
        ((10,), [1, 2, 3, 4, 5, 6, 7, 10]),
        ((11,), [1, 2, 3, 4, 5, 6, 7, 8]),
        ((9, 10), [1, 2, 3, 4, 5, 6, 9, 10]),
        ((7, 9, 10), [1, 2, 3, 4, 5, 6, 7, 9, 10]),
    ],
)
def test_top_15_then_all_members_in_the_top_25_then_others_up_to_20_percent(members, expected):
    assert ranks(sector(FORTY, members)) == expected


def test_the_target_counts_the_investable_and_the_bands_the_eligible():
    # 20 of 40 are eligible: the target is 8, and the bands end at 3 and 5.
    rows = sector([*FORTY[:20], *[30.0] * 10, *[None] * 10], members=(5, 6))
    assert ranks(rows) == [1, 2, 3, 4, 5, 7, 8, 9]


@pytest.mark.parametrize(("companies", "count"), [(1, 1), (2, 1), (7, 1), (8, 2), (12, 2), (13, 3)])
def test_the_target_is_rounded_and_at_least_one(companies, count):
    assert len(ranks(sector(FORTY[:companies], members=(1,)))) == count


@pytest.mark.parametrize(
    ("third", "margin", "expected"),
    [(79.5, 0, [1, 2]), (79.5, 0.4, [1, 2]), (79.5, 0.5, [1, 2, 3]), (80, 0, [1, 2, 3])],
)
def test_one_more_company_within_the_error_margin(third, margin, expected):
    rows = sector([90.0, 80.0, float(third), 79.5, *[60.0] * 6])
    assert ranks(rows, f"selection.margin={margin}") == expected


@pytest.mark.parametrize(
    ("best", "score", "eligible"),
    [(20.0, 20.0, True), (19.9, 19.9, False), (90.0, 45.0, True), (90.0, 44.9, False)],
)
def test_a_fifth_of_the_maximum_and_half_of_the_best(best, score, eligible):
    rows = sector([90.0]) + sector([score], prefix="W", djsi_sector="WAT", best_score=best)
    assert chosen(rows) == ["B01", "W01"][: 1 + eligible]


def test_merged_sectors_rank_together_and_each_has_its_own_best():
    rows = sector([70.0, 60.0, 55.0], prefix="F", djsi_sector="FRP")
    rows += sector([48.0], prefix="M", djsi_sector="MXN", best_score=80.0)
    rows += sector([75.0], prefix="N", djsi_sector="MNX", best_score=80.0)
    review = review_of("djsi-na", rows, asof=ANNOUNCED)
    assert selected(review) == {"N01"}
    assert review.selection["rank"].to_list() == [2, 3, 4, 5, 1]


def test_a_company_counts_once_and_keeps_the_line_that_is_held():
    rows = sector(FORTY[:7]) + sector([99.0], (1,), "X", company_id="B01", fmc_usd=1e6)
    assert chosen(rows) == ["X01"]


def test_the_universe_is_the_600_largest_of_three_countries():
    rows = sector([60.0], year_end_rank=600, country="MX") + sector(
        [99.0], (), "X", year_end_rank=601
    )
    rows += sector([99.0], (), "Y", country="GB") + sector([99.0], (), "Z", year_end_rank=None)
    assert chosen(rows) == ["B01"]


def test_a_company_without_a_sector_is_named():
    rows = sector(FORTY[:20]) + sector([99.0], (), "X", djsi_sector=None)
    assert warned(review_of("djsi-na", rows, asof=ANNOUNCED), "want of data at classified: X01")


def test_size_is_of_31_december_by_company_and_leavers_are_not_made_up_for(world):
    world.company("TWO", "BNK", 99, shares=6e8).company(
        "TWOb", None, None, shares=6e8, company_id="TWO"
    )
    world.company("GREW", "BNK", 99, shares=9e8).trades("GREW", "2024-01-02", 500)
    world.company("NEW", "BNK", 99, since="2024-01-02", shares=9e9)
    world.company("GONE", "BNK", 99, shares=2e9).action("GONE", "delisting", "2024-03-01")
    world.company("LEFT", "BNK", 99, shares=2e9).edit("universes", "LEFT", end="2024-06-21")
    world.company("ABROAD", "BNK", 99, shares=9e9, country="DE")
    review = world.review("djsi-na", "universe.where.largest.at_most=38")
    rank = dict(review.snapshot.frame.select("security_id", "year_end_rank").rows())
    assert [rank[id] for id in ("GONE", "LEFT", "TWO", "TWOb", "GREW")] == [1, 2, 3, 3, 39]
    assert {id for id in review.selection["security_id"] if len(id) > 3} == {"TWOb"}
    assert selected(review) == MEMBERS - {"B04"} | {"TWO"}


def test_without_prices_for_31_december_the_review_stops(world):
    for id in [row["security_id"] for row in world.tables["securities"]]:
        world.trades(id, YEAR_END, None).trades(id, "2024-08-26", 100)
    with pytest.raises(InputError, match="size on 2023-12-31"):
        world.review()


@pytest.mark.parametrize(
    ("shares", "stays"),
    [
        ({"alcohol_share": 0.0001}, False),
        ({"gambling_share": 0.0001}, False),
        ({"tobacco_share": 0.0001}, False),
        ({"armaments_share": 0.05}, True),
        ({"firearms_share": 0.0501}, False),
        ({"armaments_share": 0.03, "firearms_share": 0.02}, True),
        ({"armaments_share": 0.03, "firearms_share": 0.021}, False),
    ],
    ids=str,
)
def test_revenue_exclusions(shares, stays):
    rows = sector([90.0]) + sector([90.0], (), "W", djsi_sector="WAT", **shares)
    assert chosen(rows, index="djsi-na-ex") == ["B01", "W01"][: 1 + stays]


def test_the_subsets_only_take_from_the_parent(world):
    world.edit("securities", "B01", country="CA").edit("revenue_shares", "B02", tobacco=0.3)
    assert selected(world.review("djsi-us")) == MEMBERS - {"B01"}
    assert selected(world.review("djsi-na-ex")) == MEMBERS - {"B02"}
    assert selected(world.review("djsi-us-ex")) == MEMBERS - {"B01", "B02"}


def test_missing_revenue_data_keeps_a_company_out_and_names_it(world):
    world.drop("revenue_shares", "B01").edit("revenue_shares", "B02", firearms=None)
    review = world.review("djsi-na-ex")
    assert selected(review) == MEMBERS - {"B01", "B02"}
    assert warned(review, "want of data at alcohol: B01")
    assert warned(review, "want of data at arms: B02")


@pytest.mark.parametrize("index", ["djsi-na", "djsi-us", "djsi-na-ex", "djsi-us-ex"])
def test_the_reviews_of_2008(index):
    reviews = Timetable(load_definition(index)).reviews(date(2008, 1, 1), date(2008, 12, 31))
    assert [
        (r.kind, *(f"{d:%m-%d}" for d in (r.proforma, r.close, r.effective))) for r in reviews
    ] == [
        ("reweighting", "03-18", "03-20", "03-24"),  # the third Friday is Good Friday
        ("reweighting", "06-18", "06-20", "06-23"),
        ("reconstitution", "09-05", "09-19", "09-22"),
        ("reweighting", "12-17", "12-19", "12-22"),
    ]


@pytest.mark.parametrize("index", ["djsi-na", "djsi-us"])
def test_a_quarterly_review_updates_shares_and_drops_those_that_have_gone(world, index):
    world.last = "2024-12-31"
    for id in MEMBERS:
        world.add("members", index=index, security_id=id)
    world.add("shares", date="2024-11-01", security_id="B01", shares=1.04e9, iwf=0.95)
    world.edit("universes", "B02", end="2024-11-15").decide("delete", "B03", index="djsi-na")
    proforma = world.review(index, asof="2024-12-18").proforma
    assert set(proforma["security_id"]) == MEMBERS - {"B02", "B03"}
    assert proforma["index_shares"][0] == 1.04e9 * 0.95
