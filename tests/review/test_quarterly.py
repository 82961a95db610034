import pytest
from pytest import approx

from dividx_cli import InputError
from tests.review.worlds import PROFORMA, column, five_stocks

JUNE, SEPTEMBER = "2025-06-06", "2025-09-05"
QUARTERLY = "{months: [6, 9], close: third friday, pricing: wednesday before first friday}"
CAPPING = (f"schedule.capping={QUARTERLY}", "weighting.by=iad", "weighting.caps.stock=50%")
REWEIGHTING = (f"schedule.reweighting={QUARTERLY}", "weighting.caps.stock=50%")


@pytest.fixture
def world(tmp_path):
    return five_stocks(tmp_path)


def with_members(world, ids):
    return world.put(members=[{"index": "mini", "security_id": each} for each in ids])


def march_file(world, settings):
    world.review(PROFORMA, *settings).proforma.write_csv(world.folder / "march.csv")
    return world.folder / "march.csv"


@pytest.mark.parametrize("known", ["current", "members", "nothing"])
def test_a_capping_starts_from_the_drifted_weights(world, known):
    """March gives 5:4:3. A then triples, and B splits."""
    flags = {"current": march_file(world, CAPPING)} if known == "current" else {}
    world.reprice("A", "2025-04-01", 3).reprice("B", "2025-05-01", 0.5)
    world.put(
        actions=[{"security_id": "B", "ex_date": "2025-05-01", "type": "split", "a": 1, "b": 2}]
    )
    review = (with_members(world, "ABC") if known == "members" else world).review(
        JUNE, *CAPPING, **flags
    )
    assert review.dates.kind == "capping"
    assert column(review, "uncapped_weight") == approx({"A": 15 / 22, "B": 4 / 22, "C": 3 / 22})
    assert column(review) == approx({"A": 1 / 2, "B": 4 / 14, "C": 3 / 14})
    assert review.turnover.value == approx(15 / 22 - 1 / 2)
    assert any("worked out" in text or "rebuilt" in text for text in review.warnings) != bool(flags)


def test_a_capping_with_no_breach_keeps_the_index_shares(world):
    current = march_file(world, CAPPING)
    march = column(world.review(PROFORMA, *CAPPING), "index_shares")
    review = world.reprice("C", "2025-04-01", 1.1).review(JUNE, *CAPPING, current=current)
    assert column(review, "index_shares") == approx(march, rel=1e-10)
    assert review.turnover.value == 0


def test_a_rebuilt_basket_goes_through_the_cappings_in_between(world):
    world.reprice("A", "2025-04-01", 3).reprice("A", "2025-07-01", 1 / 3)
    review = with_members(world, "ABC").review(SEPTEMBER, *CAPPING)
    assert column(review) == approx({"A": 1 / 4, "B": 3 / 7, "C": 9 / 28})


@pytest.mark.parametrize("known", ["current", "members", "nothing"])
def test_a_reweighting_weights_the_same_members_afresh(world, known):
    flags = {"current": march_file(world, REWEIGHTING)} if known == "current" else {}
    world.add(shares=[{"security_id": "C", "date": "2025-05-01", "shares": 1200}])
    world.add(indicated_dividends=[{"security_id": "E", "date": "2025-05-01", "iad": 50}])
    review = (with_members(world, "ABC") if known == "members" else world).review(
        JUNE, *REWEIGHTING, **flags
    )
    assert column(review) == approx({"A": 5 / 16, "B": 3 / 16, "C": 1 / 2})
    assert review.changes.is_empty()


@pytest.mark.parametrize(
    "deletion",
    [
        {"actions": [{"security_id": "B", "ex_date": "2025-04-15", "type": "delisting"}]},
        {"overrides": [{"security_id": "B", "date": "2025-04-15", "decision": "delete"}]},
    ],
    ids=["action", "decision"],
)
@pytest.mark.parametrize("known", ["current", "members", "nothing"])
@pytest.mark.parametrize("settings", [CAPPING, REWEIGHTING], ids=["capping", "reweighting"])
def test_a_member_deleted_since_the_last_review_leaves(world, deletion, known, settings):
    flags = {"current": march_file(world, settings)} if known == "current" else {}
    world = with_members(world, "ABC") if known == "members" else world
    review = world.put(**deletion).review(JUNE, *settings, **flags)
    assert column(review) == approx({"A": 0.5, "C": 0.5})
    assert review.changes["reason"].to_list() == ["trading: deleted on 2025-04-15"]


def test_a_member_that_the_data_lacks_is_an_error(world):
    with pytest.raises(InputError, match="Z: a reweighting keeps every member"):
        with_members(world, "ABZ").review(JUNE, *REWEIGHTING)
