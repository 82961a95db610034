"""Weight bases and caps. Every expected weight is worked out from the rule book, in percent."""

import pytest

from dividx_cli import InfeasibleCapsError
from tests.support.snapshots import COUNTRIES, SECTORS, padded, review_of, stock, stocks

TILTED = ("apac-50", "em", "epac")
BY_DIVIDEND = ("asia-30", "global-select", "islamic", "canada", "us-select")
# index: the count, and the stock, sector and country caps
CAPS = {
    "asia-30": (30, 10, None, None),
    "apac-50": (50, 10, 30, None),
    "asia-100": (100, 10, 40, 40),
    "em": (100, 10, 30, 25),
    "epac": (100, 10, 30, 30),
    "global-select": (100, 10, None, None),
    "islamic": (100, 10, None, None),
    "intl-dividend-100": (100, 4, 15, None),
    "canada": (30, 10, None, None),
    "us-dividend-100": (100, 4, 25, None),
    "us-dividend-30": (30, 10, 25, None),
    "us-select": (100, 10, 30, None),
    "taiwan-quality-30": (30, 10, None, None),
    "taiwan-tech-30": (30, 10, None, None),
    "japan-100": (100, 4, 25, None),
    "korea-30": (30, 4, None, None),
}


def sized(index, *sizes):
    """Stocks whose uncapped weights are in proportion to `sizes`."""
    power = 2 if index in TILTED else 1
    dividend = index in BY_DIVIDEND
    return [{"fmc_usd": 1e10 * size**power, "iad": size if dividend else 4.0} for size in sizes]


def percentages(review, column="weight"):
    return (review.proforma[column] * 100).to_list()


def weights(index, differences, **flags):
    return percentages(review_of(index, padded(index, differences), **flags))


def near(expected):
    return pytest.approx(expected, abs=1e-7)


def in_proportion(*sizes):
    return [100 * size / sum(sizes) for size in sizes]


@pytest.mark.parametrize(
    ("index", "basis"),
    [
        *((index, (4, 14, 19, 20)) for index in ("asia-30", "global-select", "islamic")),
        ("us-select", (4, 14, 19, 25)),
        ("canada", (8, 14, 19, 25)),
        ("apac-50", (4 * 2, 14 * 3, 19 * 4, 20 * 5)),
        ("epac", (4 * 2, 14 * 3, 19 * 4, 20 * 5)),
        ("em", (4 * 2, 14 * 3, 15 * 4, 15 * 5)),
    ],
)
def test_dividend_weights_use_the_reference_date(index, basis):
    differences = [
        {"iad": 8.0, "price": 200.0, "fmc_usd": 4e9, "pricing_price": 300.0},
        {"iad": 14.0, "fmc_usd": 9e9},
        {"iad": 19.0, "fmc_usd": 16e9},
        {"iad": 25.0, "fmc_usd": 25e9},
    ]
    review = review_of(index, stocks(index, differences), "weighting.caps=null")
    assert percentages(review) == near(in_proportion(*basis))


@pytest.mark.parametrize("index", [i for i in CAPS if i not in TILTED + BY_DIVIDEND])
def test_fmc_weights_use_the_pricing_date(index):
    moved = {"fmc_usd": 50e9, "pricing_price": 120.0}
    restricted = {"fmc_usd": 50e9, "foreign_fmc_usd": 20e9, "iad": 9.0}
    review = review_of(index, padded(index, [moved, restricted, *[{}] * 28]))
    second = 20 if index == "japan-100" else 50
    assert percentages(review, "uncapped_weight") == near(in_proportion(60, second, *[50] * 28))


@pytest.mark.parametrize("index", CAPS)
def test_stock_cap(index):
    count, cap, *_ = CAPS[index]
    others = [(100 - cap) / (count - 1)] * (count - 1)
    assert weights(index, sized(index, 20, *[1] * (count - 1))) == near([cap, *others])


def grouped(index, column, size, first, rest):
    """Equal stocks, `size` of which are in the group `first`."""
    differences = sized(index, *[1] * CAPS[index][0])
    for n, own in enumerate(differences):
        own[column] = first if n < size else rest[n % len(rest)]
    return differences


def shared(count, size, total):
    return near([total / size] * size + [(100 - total) / (count - size)] * (count - size))


@pytest.mark.parametrize("index", [index for index in CAPS if index != "taiwan-tech-30"])
def test_sector_cap(index):
    count, _, cap, _ = CAPS[index]
    size = count // 3 if index == "us-dividend-30" else count // 2
    differences = grouped(index, "gics", size, SECTORS[0], SECTORS[1:])
    assert weights(index, differences) == shared(count, size, cap or 50)


@pytest.mark.parametrize("index", [index for index in CAPS if " " in COUNTRIES[index]])
def test_country_cap(index):
    count, *_, cap = CAPS[index]
    first, *rest = COUNTRIES[index].split()
    size = count * 3 // 10
    differences = grouped(index, "country", size, first, rest)
    for own in differences[:size]:
        own |= sized(index, 1.58)[0]  # just over 40% together, and each under 4.5%
    assert weights(index, differences) == shared(count, size, cap or 100 * 47.4 / 117.4)


def test_intl_caps_emerging_markets_together():
    differences = [{"country": country} for country in ["BR", "ZA", "IN"] * 10] + [{}] * 70
    assert weights("intl-dividend-100", differences) == shared(100, 30, 15)


@pytest.mark.parametrize("index", ["epac", "us-select"])
def test_five_times_fmc_weight(index):
    differences = [{"fmc_usd": 4e9}] + [{"fmc_usd": 400e9}] * 99
    assert weights(index, differences) == shared(100, 1, 5 * 100 * 4 / (4 + 99 * 400))


def test_stock_and_sector_caps_are_one_problem():
    # The full sector's other stocks share what its capped stock leaves: 25% less 4%.
    differences = grouped("us-dividend-100", "gics", 31, SECTORS[0], SECTORS[1:])
    differences[0] |= sized("us-dividend-100", 20)[0]
    assert weights("us-dividend-100", differences) == near([4, *[21 / 30] * 30, *[75 / 69] * 69])


@pytest.mark.parametrize(
    ("index", "large"),
    [
        # The written steps cut the smallest large stock right down, twice.
        ("asia-30", [9, 8, 4.5, 4.5]),
        ("apac-50", [9, 8, 4.5, 4.5]),
        # The optimum cuts one, and scales three to fit.
        ("em", [9 * 22.5 / 24, 8 * 22.5 / 24, 7 * 22.5 / 24, 4.5]),
        ("epac", [9 * 22.5 / 24, 8 * 22.5 / 24, 7 * 22.5 / 24, 4.5]),
        ("global-select", [9, 8, 7, 6]),
        ("asia-100", [9, 8, 7, 6]),
    ],
)
def test_weights_above_4_5_add_up_to_at_most_22_5(index, large):
    rest = CAPS[index][0] - 4
    found = weights(index, sized(index, 9, 8, 7, 6, *[70 / rest] * rest))
    assert found == near([*large, *[(100 - sum(large)) / rest] * rest])


@pytest.mark.parametrize("index", ["asia-30", "apac-50"])
@pytest.mark.parametrize(("third", "expected"), [(5.5, 5.5), (5.501, 4.5)])
def test_the_written_steps_start_just_above_22_5(index, third, expected):
    rest = CAPS[index][0] - 3
    found = weights(index, sized(index, 9, 8, third, *[(83 - third) / rest] * rest))
    assert found[:3] == near([9, 8, expected])


@pytest.mark.parametrize("index", ["asia-30", "apac-50"])
def test_in_a_small_index_the_excess_goes_to_the_large_stocks(index):
    # Eighteen stocks stop at 4.5%. The two largest share 19% as 8 to 7, up to the 10% cap.
    assert weights(index, sized(index, 8, 7, *[85 / 18] * 18)) == near([10, 9, *[4.5] * 18])
    with pytest.raises(InfeasibleCapsError):
        weights(index, sized(index, 8, 7, *[5] * 17))


def test_apac_50_caps_an_issuers_lines_together():
    differences = sized("apac-50", 9, 3, *[88 / 48] * 48)
    for own in differences[:2]:
        own["issuer_id"] = "parent"
    assert weights("apac-50", differences) == near([7.5, 2.5, *[90 / 48] * 48])


def held(differences, *index_shares):
    pairs = zip(differences, index_shares, strict=True)
    return [own | {"member": True, "current_index_shares": shares} for own, shares in pairs]


JUNE = {"asof": "2026-06-05", "review": None}
SUMMER = {"asof": "2026-07-01", "review": "reweighting"}
ABROAD = {"universes": "global_bmi"}


@pytest.mark.parametrize("index", ["global-select", "islamic", "canada", "us-select", "asia-100"])
def test_quarterly_capping_starts_from_current_weights(index):
    differences = held([{}] * 30, 16, 2, *[82 / 28] * 28)
    expected = [10, *(weight * 90 / 84 for weight in [2, *[82 / 28] * 28])]
    assert weights(index, differences, **JUNE) == near(expected)


def test_us_select_applies_only_its_10_percent_cap_between_reconstitutions():
    differences = held([{"gics": "40", "fmc_usd": 1e6}] + [{"gics": "40"}] * 19, *[5] * 20)
    assert weights("us-select", differences, **JUNE) == near([5] * 20)


@pytest.mark.parametrize("group", [{"gics": "40"}, {"country": "CN"}])
def test_asia_100_applies_its_group_caps_each_quarter(group):
    others = [{"gics": SECTORS[n % 5]} for n in range(10)]
    differences = held([group] * 10 + others, *[5] * 20)
    assert weights("asia-100", differences, **JUNE) == shared(20, 10, 40)


@pytest.mark.parametrize(
    "index",
    ["us-dividend-100", "us-dividend-30", "intl-dividend-100", "taiwan-quality-30", "korea-30"],
)
def test_a_reweighting_weights_the_members_afresh_and_screens_nobody(index):
    count, cap, *_ = CAPS[index]
    members = [own | {"member": True, "iad": 0.0} for own in sized(index, 20, *[1] * (count - 1))]
    review = review_of(index, stocks(index, [*members, {"iad": 9.0}]), **SUMMER)
    assert percentages(review) == shared(count, 1, cap)


@pytest.mark.parametrize(("index", "left"), [("korea-30", 29), ("taiwan-quality-30", 30)])
def test_only_korea_drops_a_stock_that_left_its_parent_at_a_reweighting(index, left):
    members = [{"member": True, "universes": "none"}] + [{"member": True}] * 29
    assert review_of(index, stocks(index, members), **SUMMER).proforma.height == left


def test_the_composite_scales_each_sleeve_to_its_region():
    # Regions: 2,500bn and a REIT of 3,500bn; 3,000bn; 1,000bn.
    us = stocks("us-select", [{"fmc_usd": 40e9}] * 50 + [{"fmc_usd": 10e9, "iad": 2.0}] * 50, "U")
    reit = stock("REIT", security_type="reit", fmc_usd=3500e9)
    epac = stocks("epac", [ABROAD | {"fmc_usd": 30e9}] * 100, "D")
    em = stocks("em", [ABROAD | {"fmc_usd": 10e9}] * 100, "E")
    review = review_of("global-composite", [*epac, *em, reit, *us])
    # The U.S. sleeve is tilted: twice the yield, times twice the root of FMC.
    assert percentages(review) == near([0.3] * 100 + [0.1] * 100 + [0.96] * 50 + [0.24] * 50)


def test_the_composite_keeps_its_sleeves_buffers_and_the_us_caps():
    us = [{"iad": 9 - n / 100, "member": n == 149} for n in range(150)]
    us[0]["fmc_usd"] = 50e9 * 400
    sleeves = {"U": ("us-select", us), "D": ("epac", [ABROAD] * 100), "E": ("em", [ABROAD] * 100)}
    rows = [row for prefix, sleeve in sleeves.items() for row in stocks(*sleeve, prefix)]
    weight = dict(review_of("global-composite", rows).proforma["security_id", "weight"].rows())
    assert "U150" in weight and "U100" not in weight
    assert weight["U001"] == pytest.approx(0.10 * 549 / 749)
