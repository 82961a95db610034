"""Sections 3.5, 5.5 and 5.13: scores, sectors and free float, from a store's tables."""

import polars as pl
import pytest
from pytest import approx

from dividx_cli.errors import InputError
from dividx_cli.resources import REFERENCE
from tests.djsi.world import MEMBERS, SCORED, SHARES, YEAR_END, selected
from tests.support.levels import warned


def value(review, security_id, column="sustainability_score"):
    return review.snapshot.frame.filter(security_id=security_id)[column].item()


def answer(world, question, score, on=SCORED):
    world.add("answers", date=on, security_id="B20", question=question, score=score)


@pytest.fixture
def asked(world):
    world.drop("sustainability_scores", "B20")
    world.add("question_weights", question="board", criterion="governance", weight=0.05)
    world.add("criterion_weights", criterion="governance", weight=0.042)
    answer(world, "board", 25)
    return world


def test_the_guides_example(asked):
    assert value(asked.review(), "B20") == 0.0525


def test_the_total_sums_the_questions_under_the_sectors_own_weights(asked):
    answer(asked, "waste", 100)
    asked.add("question_weights", question="waste", criterion="ecology", weight=0.5)
    for weight, terms in (
        (0.07, {}),
        (0.2, {"djsi_sector": "BNK"}),
        (0.3, {"djsi_sector": "SOF"}),
        (0.9, {"djsi_sector": "BNK", "start": "2024-08-16"}),  # after the assessment
    ):
        asked.add("criterion_weights", criterion="ecology", weight=weight, **terms)
    answer(asked, "last_years_question", 100, "2023-08-15")
    assert value(asked.review(), "B20") == approx(0.0525 + 100 * 0.5 * 0.2)


@pytest.mark.parametrize(("given_on", "score"), [("2024-08-14", 0.0525), (SCORED, 70)])
def test_the_later_of_answers_and_a_ready_made_score_counts(asked, given_on, score):
    asked.add("sustainability_scores", date=given_on, security_id="B20", score=70)
    assert value(asked.review(), "B20") == score


def test_an_answer_without_a_weight_is_refused(asked):
    answer(asked, "waste", 100)
    with pytest.raises(InputError, match="no weight for the question waste, which B20"):
        asked.review()


def test_weights_that_take_a_score_above_100_are_refused(asked):
    asked.add("criterion_weights", criterion="all", weight=1)
    for question in ("one", "two"):
        answer(asked, question, 60)
        asked.add("question_weights", question=question, criterion="all", weight=1)
    with pytest.raises(InputError, match=r"B20.*above 100"):
        asked.review()


@pytest.mark.parametrize(
    ("table", "values", "message"),
    [
        ("sustainability_scores", {"score": 101}, "between 0 and 100"),
        ("djsi_sectors", {"djsi_sector": "BANK"}, "Did you mean 'BNK'"),
        ("revenue_shares", {"alcohol": 5}, "between 0 and 1"),
    ],
)
def test_impossible_values_are_refused(world, table, values, message):
    with pytest.raises(InputError, match=message):
        world.edit(table, "B01", **values).review("djsi-na-ex")


@pytest.mark.parametrize("table", ["sustainability_scores", "djsi_sectors", "revenue_shares"])
def test_a_missing_table_is_named(world, table):
    del world.tables[table]
    with pytest.raises(InputError, match=f"the table '{table}' is missing"):
        world.review("djsi-na-ex")


def test_scores_after_the_reference_date_or_too_old_do_not_count(world):
    world.add("sustainability_scores", date="2024-09-09", security_id="B20", score=99)
    world.edit("sustainability_scores", "B01", date="2023-03-05")
    assert selected(world.review(asof="2024-09-20")) == MEMBERS - {"B01"} | {"B05"}


def test_a_companys_lines_share_its_rows_and_must_agree(world):
    world.company("B01x", None, None, shares=1e6, company_id="B01")
    assert value(world.review(), "B01x") == 90
    world.add("sustainability_scores", date=SCORED, security_id="B01x", score=89)
    with pytest.raises(InputError, match="lines of one company disagree: B01 on"):
        world.review()


def test_without_a_given_best_the_stores_best_stands_in_and_the_run_says_so(world):
    world.company("SAP", "SOF", 95, country="DE")
    world.tables["best_scores"] = [r for r in world.tables["best_scores"] if r["score"] == 70]
    review = world.review()
    assert [value(review, id, "best_score") for id in ("S01", "B05", "C01")] == [95, 90, 70]
    assert warned(review, "No global best score is given for BNK, SOF")


def test_the_57_sectors_their_18_supersectors_and_the_merges():
    sectors = pl.read_csv(REFERENCE / "djsi_sectors.csv")
    assert (sectors["djsi_sector"].n_unique(), sectors["supersector"].n_unique()) == (57, 18)
    groups = sectors.group_by("djsi_group").agg("djsi_sector")["djsi_sector"].to_list()
    merges = "AIR+REX+TRT ALU+STL BLD+CON COS+HOU FRP+MNX FTR+HOM ICS+POL ELQ+ITC"
    assert {"+".join(sorted(group)) for group in groups if len(group) > 1} == set(merges.split())


def test_free_float_is_all_shares_less_the_blocks_above_5_percent(world):
    for holder, type, stake, on in (
        ("parent", "company", 0.20, YEAR_END),
        ("state", "government", 0.10, YEAR_END),
        ("founders", "family", 0.30, YEAR_END),
        ("founders", "family", 0.06, "2024-05-02"),
        ("founders", "family", 0.0, "2024-09-09"),  # not known yet
        ("investor", "private", 0.05, YEAR_END),
        ("manager", "investment_company", 0.12, YEAR_END),
        ("pension", "fund", 0.08, YEAR_END),
    ):
        for id in ("B01", "B02"):
            world.add(
                "block_holdings", date=on, security_id=id, holder=holder, type=type, stake=stake
            )
    proforma = world.edit("shares", "B02", iwf=0.5).review(asof="2024-09-20").proforma
    assert proforma["index_shares"].to_list()[:3] == [0.64 * SHARES, 0.5 * SHARES, SHARES]
    assert proforma["weight"][0] == approx(0.64 / 6.14)


def test_blocks_that_leave_no_float_are_refused(world):
    for holder in ("old", "new"):
        row = {"holder": holder, "type": "company", "stake": 0.6}
        world.add("block_holdings", date=YEAR_END, security_id="B01", **row)
    with pytest.raises(InputError, match=r"B01.*leave no free float"):
        world.review()


@pytest.mark.parametrize("on", ["2024-09-03", "2024-09-10"], ids=["before", "after_pricing"])
def test_index_shares_follow_rights_and_tenders_that_the_share_count_lacks(world, on):
    world.action("B01", "rights", on, a=4, b=1, price=50).trades("B01", on, 90)
    world.action("B02", "tender", on, a=10, b=1, price=100)
    shares = world.review(asof="2024-09-20").proforma["index_shares"]
    assert shares.to_list()[:2] == approx([1.25 * SHARES, 0.9 * SHARES], rel=1e-11)
