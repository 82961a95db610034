"""Each threshold of the 2025 rule book, from both sides, for members and non-members.

A case is a sound stock with one thing changed, and whether it should pass the screens.
"""

import pytest

from tests.support.snapshots import PER_USD, stocks, uncapped_review

EXEMPT = "exempt"
HAIR = 1e-6


def both(columns, passes, members=None):
    """`members` is the outcome for a member, where it differs."""
    as_member = passes if members is None else members
    return [(columns, passes), (columns | {"member": True}, as_member)]


def floor(column, least, members=None, currency="USD"):
    cases = []
    for member, level in ((False, least), (True, members or least)):
        if level == EXEMPT:
            cases.append(({column: 0.0, "member": True}, True))
        else:
            level /= PER_USD[currency]
            cases.append(({column: level, "member": member}, True))
            cases.append(({column: level * (1 - HAIR), "member": member}, False))
    return cases


def history(years, exempt=False):
    short = {"dividend_years": years - 1}
    return both({"dividend_years": years}, True) + both(short, False, exempt)


def growth(years):
    """The latest dividend against the mean of `years` years, which ends at `oldest`."""
    oldest = f"dps_{years - 1}"
    cases = both({"dps_1": 1.5, oldest: 2.5}, True)
    cases += both({"dps_1": 1.5, oldest: 2.5001}, False, members=True)
    return cases + (both({f"dps_{years}": 3.0}, True) if years < 5 else [])


def covered(ratio, **columns):
    return {f"eps_{k}": 2.0 * ratio for k in range(5)} | columns


def coverage(least, **columns):
    short = covered(least * (1 - HAIR), **columns)
    return both(covered(least, **columns), True) + both(short, False, members=True)


EARNINGS = both({"eps_0": 0.0}, True) + both({"eps_0": -0.01}, False, members=True)
PAYS = both({"iad": 0.001}, True) + both({"iad": 0.0}, False)
RELATIVE_COVERAGE = [
    *coverage(2.0, country_coverage=3.0),
    *both(covered(1.1801), True),
    *both(covered(1.18), False, members=True),
    # A year without a dividend counts as 0, unless the company was not yet listed.
    *both(covered(1.4, dps_4=0.0), False, members=True),
    *both(covered(1.4, dps_4=0.0, listed_years=4), True),
]
REGIONAL_COVERAGE = [
    *(case for country in ("US", "GB", "NO", "DE") for case in coverage(1.67, country=country)),
    *(case for country in ("JP", "CA", "AU", "IL") for case in coverage(1.25, country=country)),
]
THREE_YEAR_RECORD = [*history(3), *growth(3), *RELATIVE_COVERAGE, *EARNINGS]


def listed(passing, failing):
    return [
        case
        for countries, passes in ((passing, True), (failing, False))
        for country in countries.split()
        for case in both({"listing_country": country}, passes)
    ]


NO_CASH, LOSS, GROWING = {"free_cash_flow": 0.0}, {"net_income": 0.0}, {"dps_0": 2.001}
TWO_OF_THREE = [
    *both({}, True),  # the sound stock's dividend is flat, so it meets exactly two
    *both(NO_CASH, False),
    *both(LOSS, False),
    *both({"free_cash_flow": 0.01, "net_income": 0.01, "equity": 0.01}, True),
    *both(NO_CASH | GROWING, True),
    *both(LOSS | GROWING, True),
    *both(NO_CASH | LOSS | GROWING, False),
    *both(LOSS | {"dps_4": 1.99}, True),
    *both({"total_debt": 0.0}, True),
    *both({"total_debt": 0.0, "free_cash_flow": -1.0}, False),
    *both({"net_income": -10.0, "equity": -100.0}, False),
    *both({"equity": -100.0}, False),
    *both({"equity": 0.0}, False),
]

SCREENS = {
    "asia-30": [
        *listed("HK SG JP", "US GB AU"),
        *THREE_YEAR_RECORD,
        *floor("fmc_usd", 600e6, 400e6),
        *floor("advt_3m_usd", 3e6, EXEMPT),
    ],
    "apac-50": [
        *listed("HK AU NZ TW", "US GB IL"),
        *THREE_YEAR_RECORD,
        *floor("fmc_usd", 600e6, 400e6),
        *floor("advt_3m_usd", 3e6, 1.5e6),
    ],
    "asia-100": [
        *listed("HK TH JP", "US AU"),
        *THREE_YEAR_RECORD,
        *floor("fmc_usd", 300e6, 240e6),
        *floor("mdvt_3m_usd", 3e6, 2e6),
        *both({"iad": 10.0}, True),
        *both({"iad": 10.0001}, False),
    ],
    "em": [
        *history(3),
        *EARNINGS,
        *floor("fmc_usd", 250e6),
        *floor("advt_3m_usd", 3e6, 1.5e6),
        *both(covered(0.1, dps_1=9.0), True),  # it has no test of growth or coverage
    ],
    "epac": [
        *listed(
            "AU AT BE CA DK FI FR DE HK IE IL IT JP LU NL NZ NO PT SG KR ES SE CH GB", "US ZA PL"
        ),
        *THREE_YEAR_RECORD,
        *floor("fmc_usd", 1e9, 750e6),
        *floor("advt_3m_usd", 3e6, EXEMPT),
    ],
    "global-select": [
        *history(5, exempt=True),
        *growth(5),
        *REGIONAL_COVERAGE,
        *EARNINGS,
        *floor("fmc_usd", 1e9, 750e6),
        *floor("advt_3m_usd", 3e6),
    ],
    "islamic": [
        *history(5),
        *growth(5),
        *REGIONAL_COVERAGE,
        *EARNINGS,
        *floor("fmc_usd", 1e9, 750e6),
        *floor("advt_3m_usd", 3e6),
    ],
    "intl-dividend-100": [
        *history(10),
        *floor("fmc_usd", 500e6, 400e6),
        *floor("mdvt_6m_usd", 2e6),
        *[({}, True)] * 10,  # keeps every country above its least weight
    ],
    "canada": [
        *history(5),
        *growth(5),
        *coverage(1.25),
        *EARNINGS,
        *floor("fmc_usd", 1e9, 750e6, "CAD"),
        *floor("advt_3m_usd", 1e6, 500e3, "CAD"),
    ],
    "us-dividend-100": [*history(10), *floor("fmc_usd", 500e6), *floor("advt_3m_usd", 2e6)],
    "us-select": [
        *history(5),
        *growth(5),
        *coverage(1.67),
        *EARNINGS,
        *floor("fmc_usd", 3e9, 2e9),
        *floor("adv_3m_shares", 200_000, 100_000),
    ],
    "taiwan-quality-30": [
        *history(5),
        *floor("fmc_usd", 10e9, currency="TWD"),
        *floor("advt_3m_usd", 30e6, currency="TWD"),
    ],
    "taiwan-tech-30": [
        *both({"gics": "50"}, True),
        *both({"gics": "45301020"}, True),
        *both({"gics": "40"}, False),
        *listed("TW", "US"),
        *both({"board": "emerging"}, False),
        *both({"board": "main"}, True),
        *history(5),
        *floor("fmc_usd", 10e9, currency="TWD"),
        *floor("mdvt_3m_usd", 30e6, currency="TWD"),
        *TWO_OF_THREE,
    ],
    "japan-100": [
        *history(10),
        *floor("mdvt_3m_usd", 300e6, currency="JPY"),
        *listed("JP", "US"),
        *both({"fmc_usd": 1e6}, True),  # it has no test of size
    ],
    "korea-30": [
        *history(10),
        *floor("tmc_usd", 1e12, currency="KRW"),
        *both({"fmc_usd": 1e6}, True),  # size is total market value, not float
        *floor("mdvt_3m_usd", 1e9, currency="KRW"),
        *listed("KR", "US"),
        *both({"security_type": "preferred"}, False),
    ],
}


def passes_screens(index, differences):
    rows = stocks(index, differences)
    record = uncapped_review(index, rows).record
    assert record.ids.to_list() == [row["security_id"] for row in rows]
    screens = [step for step in record.steps if step.stage == "screen"]
    return [not any(step.stops[row] for step in screens) for row in range(len(rows))]


@pytest.mark.parametrize("index", SCREENS)
def test_thresholds(index):
    cases = SCREENS[index] + PAYS
    differences = [columns for columns, _ in cases]
    assert list(zip(differences, passes_screens(index, differences), strict=True)) == cases


def test_intl_country_weight_is_taken_before_the_screens():
    billions = [
        ({"country": "NZ"}, 2.0, True),
        ({"country": "PT"}, 1.999, False),
        ({"country": "AT", "member": True}, 1.0, True),
        ({"country": "IE", "member": True}, 0.999, False),
        ({"country": "BE"}, 1.0, True),
        ({"country": "BE", "dividend_years": 0}, 1.0, False),
        ({"country": "GB"}, 992.002, True),  # makes 1,000bn in all
    ]
    differences = [columns | {"fmc_usd": size * 1e9} for columns, size, _ in billions]
    assert passes_screens("intl-dividend-100", differences) == [row[2] for row in billions]


def thresholds_against_country(index, differences):
    rows = stocks(index, [columns | {"country_coverage": None} for columns in differences])
    steps = uncapped_review(index, rows).record.steps
    return next(step for step in steps if step.name == "coverage_vs_country").threshold


@pytest.mark.parametrize("index", ["asia-30", "apac-50", "epac"])
def test_country_coverage_is_the_plain_mean_of_the_parents_country(index):
    peers = [covered(2.0), covered(4.0), covered(30.0, security_type="reit")]
    outsider = covered(900.0, universes="dj_us")
    differences = [columns | {"country": "HK"} for columns in (*peers, outsider)]
    differences.append(covered(3.0, country="SG"))
    assert thresholds_against_country(index, differences) == pytest.approx([8, 8, 2])


def test_asia_100_winsorises_its_own_universe_before_the_country_mean():
    # Of 41 ratios, the 2.5th and 97.5th percentiles are the second from each end: 2 and 7.
    hong_kong = [covered(ratio, country="HK") for ratio in (3.0, 7.0, 500.0)]
    taiwan = [covered(ratio, country="TW") for ratio in (-80.0, 2.0, *[3.0] * 36)]
    reit = covered(900.0, country="HK", security_type="reit")
    thresholds = thresholds_against_country("asia-100", [*hong_kong, *taiwan, reit])
    assert thresholds[0] == pytest.approx(2 / 3 * (3 + 7 + 7) / 3)
    assert thresholds[3] == pytest.approx(2 / 3 * (2 + 2 + 3 * 36) / 38)
