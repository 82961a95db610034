"""Who is a candidate at all. Being a member never keeps a stock in a universe."""

import pytest

from tests.support.snapshots import PARENTS, stocks, uncapped_review

DEVELOPED_EX_US = "AU AT BE CA DK FI FR DE HK IE IL IT JP LU NL NZ NO PT SG KR ES SE CH GB"
EMERGING_EX_CHINA = "BR CL CO CZ EG GR HU IN ID KW MY MX PE PH PL QA SA ZA TW TH TR AE"
WORLD = f"{DEVELOPED_EX_US} {EMERGING_EX_CHINA} US PK".split()


def domiciles(admitted):
    return [({"country": country}, country in admitted.split()) for country in WORLD]


def parent(name):
    others = "|".join(other for other in PARENTS if other != name)
    return [({"universes": name}, True), ({"universes": others}, False)]


def reits(admitted):
    kinds = [{"security_type": "reit"}, {"gics": "60101010"}, {"gics": "40204010"}]
    return [*((kind, admitted) for kind in kinds), ({"gics": "60201010"}, True)]


def china(**by_listing):
    return [({"country": "CN", "listing_country": at}, ok) for at, ok in by_listing.items()]


BMI_EX_REITS = [*parent("global_bmi"), *reits(False)]
UNIVERSES = {
    "asia-30": [*BMI_EX_REITS, *domiciles("HK TW SG KR"), *china(HK=True, CN=False, US=False)],
    "apac-50": [*BMI_EX_REITS, *domiciles("AU HK JP NZ SG"), *china(HK=False)],
    "asia-100": [
        *BMI_EX_REITS,
        *domiciles("HK SG KR ID MY PH TW TH"),
        *china(HK=True, US=True, CN=False),
        ({"country": "CN", "share_class": "A"}, False),
        ({"country": "CN", "share_class": "B"}, False),
        ({"country": "CN", "share_class": "H", "listing_country": "HK"}, True),
        ({"country": "HK", "share_class": "B"}, True),
    ],
    "em": [
        *BMI_EX_REITS,
        *domiciles(EMERGING_EX_CHINA),
        *china(HK=True, US=True, CN=False, SG=False),
    ],
    "epac": [*BMI_EX_REITS, *domiciles(DEVELOPED_EX_US), *china(HK=False)],
    "global-select": [*BMI_EX_REITS, *domiciles(f"{DEVELOPED_EX_US} US"), *china(HK=False)],
    "islamic": [*parent("dj_islamic_world"), *reits(False), *domiciles(f"{DEVELOPED_EX_US} US")],
    "intl-dividend-100": [
        *parent("dj_global_ex_us_large_mid"),
        *reits(False),
        *domiciles(f"{DEVELOPED_EX_US} {EMERGING_EX_CHINA} PK"),
        *china(HK=True, US=True, SG=True, CN=False, TW=False),
    ],
    "canada": [
        *BMI_EX_REITS,
        *domiciles("CA"),
        ({"exchange": "XTSX"}, False),
        ({"exchange": "XNYS"}, False),
        ({"security_type": "income_trust"}, False),
    ],
    "us-dividend-100": [*parent("dj_us_broad"), *reits(False)],
    "us-select": [*parent("dj_us"), *reits(False)],
    "taiwan-quality-30": [*parent("global_bmi"), *reits(True), *domiciles("TW")],
    "taiwan-tech-30": [*parent("global_bmi"), *reits(True), *domiciles("TW")],
    "japan-100": [*parent("japan_500"), *reits(False)],
    "korea-30": [*parent("global_bmi"), *reits(True), *domiciles("KR")],
}


@pytest.mark.parametrize("index", UNIVERSES)
def test_universe(index):
    cases = [(own | {"member": m}, ok) for own, ok in UNIVERSES[index] for m in (False, True)]
    rows = stocks(index, [columns for columns, _ in cases])
    inside = set(uncapped_review(index, rows).selection["security_id"])
    found = [(own, row["security_id"] in inside) for (own, _), row in zip(cases, rows, strict=True)]
    assert found == cases


@pytest.mark.parametrize("index", UNIVERSES)
def test_one_line_per_company(index):
    lines = [
        ({"company_id": "near", "iad": 5.1}, False),
        ({"company_id": "near", "iad": 5.0, "designated": True}, True),
        ({"company_id": "far", "iad": 5.1001}, True),
        ({"company_id": "far", "iad": 5.0, "designated": True, "member": True}, False),
        # The line with the higher yield fails a screen, so the other stands for the company.
        ({"company_id": "screened", "iad": 6.0, "dividend_years": 0}, False),
        ({"company_id": "screened", "iad": 5.0}, True),
        *[({"iad": 1.0}, False)] * 3,
    ]
    ranks = uncapped_review(index, stocks(index, [own for own, _ in lines])).selection["rank"]
    assert ranks.is_not_null().to_list()[:6] == [ranked for _, ranked in lines[:6]]
