import pytest
from pytest import approx

from tests.review.worlds import PRICING, PROFORMA, REFERENCE, column, five_stocks
from tests.support.levels import action, warned
from tests.support.stores import day, rows, security, write_store

PLAIN = {"A": 0.5, "B": 0.3, "C": 0.2}


@pytest.fixture
def world(tmp_path):
    return five_stocks(tmp_path)


def members(ids, **span):
    return [{"index": "mini", "security_id": each, **span} for each in ids]


def decision(kind, security_id=None, date="2025-01-01", **more):
    return {"date": date, "decision": kind, "security_id": security_id, **more}


def test_ranks_use_the_reference_date_and_fmc_weights_the_pricing_date(world):
    world.reprice("C", "2025-02-24", 6).reprice("A", "2025-03-06", 9)
    early, final = world.review(REFERENCE), world.review(PRICING)
    assert (early.status, column(early)) == ("indicative", approx(PLAIN))
    assert (final.status, column(final)) == ("final", approx({"A": 0.25, "B": 0.15, "C": 0.6}))
    assert column(final, "index_shares") == approx({"A": 2.5e6, "B": 1.5e6, "C": 1e6})
    assert world.review(PROFORMA).proforma.equals(final.proforma)


def test_a_member_inside_the_buffer_stays(world):
    review = world.put(members=members("ADE")).review()
    assert column(review, "change") == {"A": "keep", "B": "add", "D": "keep"}
    assert review.changes.select("security_id", "change").rows() == [("B", "add"), ("E", "drop")]
    assert (review.turnover.value, review.turnover.lower_bound) == (approx(1 / 3), True)


@pytest.mark.parametrize(("end", "kept"), [(PROFORMA, True), ("2025-03-06", False)])
def test_the_end_of_a_spell_is_its_last_day(world, end, kept):
    assert ("D" in column(world.put(members=members("D", end=end)).review())) == kept


def test_current_outranks_the_members_table_and_gives_the_turnover(world):
    current = world.folder / "held.csv"
    current.write_text("ticker,index_shares\nAX,6\nBX,1\nEX,3\n")
    review = world.put(members=members("D")).review(current=current)
    assert column(review) == approx(PLAIN)
    assert review.turnover.value == approx((0.1 + 0.2 + 0.2 + 0.3) / 2)
    assert not review.turnover.lower_bound


@pytest.mark.parametrize(
    ("terms", "price", "growth"),
    [
        ({"type": "split", "a": 1, "b": 2}, 0.5, 2),
        ({"type": "rights", "a": 4, "b": 1, "price": 50}, 0.9, 1 / 0.9),
        ({"type": "rights", "a": 4, "b": 1, "price": 120}, 1, 1),
    ],
)
def test_index_shares_follow_actions_after_the_pricing_date(world, terms, price, growth):
    world.reprice("B", "2025-03-06", price).put(actions=[action("B", "2025-03-06", "") | terms])
    review = world.review()
    assert column(review) == approx(PLAIN)
    assert column(review, "index_shares") == approx({"A": 5e6, "B": 3e6 * growth, "C": 2e6})
    assert column(review, "price")["B"] == approx(100 / growth)
    assert column(world.review(PRICING), "index_shares")["B"] == approx(3e6)


def test_a_split_between_the_reference_and_pricing_dates(world):
    world.reprice("B", "2025-02-26", 0.25)
    review = world.put(actions=[action("B", "2025-02-26", "split", a=1, b=4)]).review()
    assert column(review) == approx(PLAIN)
    assert column(review, "index_shares")["B"] == approx(12e6)
    assert column(review, "iad_yield")["B"] == approx(0.04)


def test_a_change_of_unit_between_the_reference_and_pricing_dates(world):
    pence = [security("B", currency="GBP"), security("B", currency="GBp", valid_from="2025-03-03")]
    world.reprice("B", "2025-03-03", 100).put(
        securities=[*pence, *map(security, "ACDE")],
        fx=rows("date per_usd", (REFERENCE, 1), (PRICING, 1), currency="GBP"),
    )
    assert column(world.review(), "index_shares") == approx({"A": 5e6, "B": 3e6, "C": 2e6})


@pytest.mark.parametrize("table", ["actions", "overrides"])
@pytest.mark.parametrize(
    ("ex_date", "weights"),
    [(PRICING, {"A": 5 / 8, "C": 2 / 8, "D": 1 / 8}), ("2025-03-06", {"A": 5 / 7, "C": 2 / 7})],
)
def test_a_stock_deleted_after_the_pricing_date_is_not_replaced(world, table, ex_date, weights):
    row = action("B", ex_date, "merger") if table == "actions" else decision("delete", "B", ex_date)
    assert column(world.put(**{table: [row]}).review()) == approx(weights)


def test_a_late_suspension_is_flagged_and_stays_selected(world):
    world.add(indicated_dividends=[{"security_id": "B", "date": "2025-03-03", "iad": 0}])
    review = world.review()
    assert column(review) == approx(PLAIN)
    assert warned(review, "B suspended its dividend on 2025-03-03")


def test_a_price_that_is_stale_only_by_the_pricing_date_is_reported(world):
    review = world.reprice("B", "2025-02-24", None).review()
    assert column(review) == approx(PLAIN)
    assert warned(review, "stale on the pricing date: B")


@pytest.mark.parametrize(
    ("made", "ids", "used"),
    [
        (decision("exclude", "B"), "ACE", True),
        (decision("exclude", "B", index="other"), "ABC", False),
        (decision("exclude", "B", end="2025-03-06"), "ABC", False),
        (decision("exclude", "B", "2025-03-10"), "ABC", False),
        (decision("keep", "E"), "ABE", True),
        (decision("keep", "D"), "ABC", False),  # not a member
    ],
)
def test_exclude_and_keep(world, made, ids, used):
    review = world.put(members=members("E"), overrides=[made]).review()
    assert "".join(column(review)) == ids
    assert len(review.notes.overrides) == used


def test_a_decision_about_an_unknown_id_is_reported(world):
    assert warned(world.put(overrides=[decision("exclude", "BX")]).review(), "BX has no effect")


@pytest.mark.parametrize(
    ("made", "name", "expected"),
    [
        (decision("move_date", day="2025-03-21", new_day="2025-03-25"), "effective", "2025-03-26"),
        (decision("move_date", day=REFERENCE, new_day="2025-02-16"), "reference", "2025-02-14"),
        (decision("closure", day="2025-03-12"), "pricing", "2025-03-04"),
        (decision("closure", day="2024-12-31"), "fundamentals", "2024-12-30"),
    ],
)
def test_moves_and_closures_are_applied_and_listed(world, made, name, expected):
    review = world.put(overrides=[made]).review()
    assert getattr(review.dates, name) == day(expected)
    assert len(review.notes.overrides) == 1


def test_a_closure_decided_after_asof_is_not_listed_with_a_snapshot(world):
    snapshot = world.folder / "snapshot.csv"
    snapshot.write_text("security_id,country,currency,price,iad,fmc_usd\nA,US,USD,10,1,1e9\n")
    later = decision("closure", date="2025-03-11", day="2025-03-12")
    overrides = write_store(world.folder, overrides=[later]) / "overrides.parquet"
    review = world.review(snapshot=snapshot, overrides=overrides)
    assert (review.dates.pricing, review.notes.overrides) == (day(PRICING), [])


def test_a_threshold_in_another_currency(world):
    world.put(fx=rows("date per_usd", (REFERENCE, 1.5), currency="CAD"))
    screen = "screens.size={{measure: fmc_usd, at_least: {} CAD}}"
    assert "".join(column(world.review(PROFORMA, screen.format("45k")))) == "AB"
    assert "".join(column(world.review(PROFORMA, screen.format("45.1k")))) == "A"


def test_a_further_table_is_read_as_of_the_reference_date(world):
    scores = rows(
        "security_id date esg",
        *[("A", "2024-01-01", 9.0), ("A", "2025-02-01", 1.0), ("B", "2024-01-01", 9.0)],
        *[("B", "2025-02-24", 1.0), ("C", "2024-01-01", float("nan")), ("E", "2024-01-01", 9.0)],
    )
    review = world.put(scores=scores).review(PROFORMA, "screens.green=esg > 5")
    assert "".join(column(review)) == "BE"
    assert "missing" in review.selection["reason"][3]
