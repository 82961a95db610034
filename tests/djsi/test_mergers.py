"""Section 7.4. Banks within the top 4, or as members the top 5, qualify: a score of 82 or so."""

import pytest
from pytest import approx

from tests.djsi.world import EX, SHARES, changes, moved, series
from tests.support.levels import warned

LEAVES = [(EX, "B01", "merger_review"), (EX, "B05", "replacement")]


def outsider(world, share, score=50):
    """A non-member that makes up this share of its merger with a member."""
    return (
        world.company("X", "INS", score, shares=SHARES * share / (1 - share))
        .add("best_scores", date="2024-08-15", djsi_sector="INS", score=100.0)
        .company("INSURER", "INS", 99)
    )


class TestTwoComponents:
    def test_the_successor_stays_on_its_blended_score_and_the_other_is_replaced(self, world):
        world.edit("shares", "B01", shares=3e9).action("S01", "merger", other_id="B01")
        result = world.add("shares", date=EX, security_id="B01", shares=4e9).run()
        assert warned(result, "which stays", f"a score of {0.75 * 90 + 0.25 * 80} ranks 2")
        gone = [(EX, "S01", "merger"), (EX, "C02", "replacement")]
        assert changes(result) == [*gone, (EX, "B01", "share_change")]
        assert set(series(result).values()) == {100}

    def test_if_it_does_not_qualify_both_are_replaced(self, world):
        result = world.action("C01", "merger", other_id="B01").run()
        assert warned(result, "which leaves", "a score of 75 ranks 8, outside the top 5")
        left = [(EX, "B01", "merger_review"), (EX, "C01", "merger")]
        assert changes(result) == [*left, (EX, "B05", "replacement"), (EX, "C02", "replacement")]

    @pytest.mark.parametrize(("terms", "on"), [({"a": 1, "b": 2}, EX), ({}, "2024-10-09")])
    def test_a_new_company_takes_one_of_the_two_places(self, world, terms, on):
        world.company("NEW", None, None, since=EX, shares=4e9, close=50)
        for id in ("B01", "B02"):
            world.action(id, "merger", other_id="NEW", **terms)
        result = world.run()
        assert changes(result)[2:] == [(EX, "B05", "replacement"), (on, "NEW", "merger_successor")]
        assert moved(result, "NEW", "merger_successor") == approx(200e9)
        assert warned(result, "B01 and B02 merge into NEW, which enters", "a score of 89 ")

    def test_the_committee_can_keep_the_successor(self, world):
        result = world.action("C01", "merger", other_id="B01").decide("keep", "B01").run()
        assert changes(result) == [(EX, "C01", "merger"), (EX, "C02", "replacement")]


class TestAComponentBuys:
    @pytest.mark.parametrize(
        ("share", "decision", "leaves"),
        [
            (0.099, ("exclude", "X"), False),
            (0.101, ("exclude", "X"), True),
            (0.101, None, False),
            (0.101, ("exclude", "B01"), False),
            (0.199, ("shared_control", "B01"), False),
            (0.3, None, False),
            (0.3, ("shared_control", "B01"), True),
            (0.3, ("exclude", "X"), True),
            (0.6, None, True),
            (0.6, ("full_control", "B01"), False),
        ],
    )
    def test_size_monitoring_and_control(self, world, share, decision, leaves):
        outsider(world, share).action("X", "merger", other_id="B01")
        result = (world.decide(*decision) if decision else world).run()
        assert changes(result) == LEAVES * leaves
        assert warned(result, "X merges into B01", f"the non-member is {share * 100:.3g}%")

    def test_without_control_a_good_enough_blend_stays(self, world):
        outsider(world, 0.201).action("X", "merger", other_id="B01")
        result = world.decide("shared_control", "B01").run()
        assert changes(result) == []
        assert warned(result, f"a score of {0.799 * 90 + 0.201 * 50:g} ranks 5, within the top 5")

    def test_a_non_member_without_a_score_is_assessed_at_once(self, world):
        outsider(world, 0.6, None).action("X", "merger", other_id="B01")
        result = world.run()
        assert changes(result) == LEAVES
        assert warned(result, "X has no score to blend")
        world.add("sustainability_scores", date="2024-10-04", security_id="X", score=85)
        assert warned(world.run(), "which stays", "a score of 87 ")


class TestAComponentIsBought:
    ENTERS = ((EX, "B01", "merger"), (EX, "X", "merger_successor"))
    REPLACED = ((EX, "B01", "merger"), (EX, "B05", "replacement"))

    def test_a_small_buyer_takes_its_place_with_the_new_share_count(self, world):
        outsider(world, 0.05).action("B01", "merger", other_id="X")
        result = world.add("shares", date=EX, security_id="X", shares=1.05e9).run()
        assert tuple(changes(result)) == self.ENTERS
        assert moved(result, "X", "merger_successor") == approx(105e9)

    @pytest.mark.parametrize(("score", "expected"), [(82.5, ENTERS), (78, REPLACED)])
    def test_a_large_buyer_enters_if_the_blend_qualifies(self, world, score, expected):
        world.company("X", "BNK", score, shares=9e9).action("B01", "merger", other_id="X")
        assert tuple(changes(world.run())) == expected

    def test_a_foreign_buyer_does_not(self, world):
        world.company("X", "BNK", 99, shares=1e7, country="DE").action(
            "B01", "merger", other_id="X"
        )
        result = world.run()
        assert tuple(changes(result)) == self.REPLACED
        assert warned(result, "outside the universe")

    @pytest.mark.parametrize(
        ("buyer", "reason"),
        [(None, "none is named"), ("PRIVATE", "not in securities"), ("B20", "cannot be tested")],
    )
    def test_nor_does_one_that_the_data_cannot_size(self, world, buyer, reason):
        world.edit("shares", "B20", date="2024-10-30").action("B01", "merger", other_id=buyer)
        result = world.run()
        assert tuple(changes(result)) == self.REPLACED
        assert warned(result, reason)


def test_a_merger_of_two_non_members_changes_nothing(world):
    result = world.action("B06", "merger", other_id="B05").run()
    assert changes(result) == []
    assert not warned(result, "merge")
