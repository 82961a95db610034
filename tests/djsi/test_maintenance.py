"""Chapter 7, but for mergers: deletions, new listings, sectors, share counts and liquidity."""

import pytest
from pytest import approx

from dividx_cli.errors import InputError
from tests.djsi.world import EVE, EX, LAST, SCORED, SHARES, changes, moved, series
from tests.support.levels import warned

NEXT, NOTICED = "2024-10-09", "2024-10-10"


def replaced(leaver, type, newcomer, on=EX):
    return [(on, leaver, type), (on, newcomer, "replacement")]


class TestCommitteeDeletions:
    def test_the_highest_share_of_the_best_score_in_the_supersector_replaces(self, world):
        # C02 has 58 of 70, S03 76 of 100, and B05, of another supersector, 82 of 100.
        world.edit("sustainability_scores", "B05", score=83.9).edit("shares", "C02", iwf=0.4)
        result = world.decide("delete", "S01").run()
        assert changes(result) == replaced("S01", "override", "C02")
        assert moved(result, "C02", "replacement") == approx(100 * SHARES * 0.4)
        assert set(series(result).values()) == {100}
        assert warned(result, "C02 replaces S01, unless")

    def test_a_candidate_must_still_be_in_the_parent_trade_and_not_be_excluded(self, world):
        world.edit("universes", "B05", end="2024-09-30").trades("B06", "2024-09-10", None)
        world.decide("exclude", "B07", "2024-10-01").action("B08", "delisting", "2024-10-02")
        assert changes(world.decide("delete", "B01").run()) == replaced("B01", "override", "B09")

    def test_an_ineligible_company_replaces_nobody(self, world):
        world.company("W1", "WAT", 80).company("W2", "WAT", 39).decide("delete", "W1")
        result = world.run()
        assert changes(result) == [(EX, "W1", "override")]
        assert warned(result, "No stock is eligible to replace W1")

    def test_the_committee_can_name_the_replacement_or_forgo_one(self, world):
        world.decide("delete", "B01").decide("replace_with", "B01", other_id="B09")
        result = world.decide("delete", "S01").decide("no_replacement", "S01").run()
        assert changes(result)[1:] == [(EX, "S01", "override"), (EX, "B09", "replacement")]
        assert len(result.notes.overrides) == 4

    def test_a_replacement_that_is_held_is_refused(self, world):
        with pytest.raises(InputError, match="B02 is deleted or already held"):
            world.decide("delete", "B01").decide("replace_with", "B01", other_id="B02").run()


class TestIpos:
    def test_a_members_offshoot_in_its_sector_enters_after_the_notice(self, world):
        world.company("NEW", "BNK", None, since=EX, shares=2e8).trades("NEW", NEXT, 130)
        result = world.action("NEW", "ipo", other_id="B01").run()
        assert changes(result) == [(NOTICED, "NEW", "ipo")]
        assert moved(result, "NEW", "ipo") == approx(130 * 2e8)

    def test_it_has_its_parents_score(self, world):
        world.company("NEW", "BNK", None, since="2024-10-02")
        world.action("NEW", "ipo", "2024-10-02", other_id="B01")
        result = world.action("B04", "merger", other_id="NEW").run()
        assert warned(result, "B04 merges into NEW, which stays", "a score of 87 ")

    @pytest.mark.parametrize(
        ("sector", "parent"), [("INS", "B01"), (None, "B01"), ("BNK", "B09"), ("BNK", None)]
    )
    def test_any_other_waits_for_the_annual_review(self, world, sector, parent):
        world.company("NEW", sector, 99, since=EX).action("NEW", "ipo", other_id=parent)
        assert changes(world.run()) == []

    def test_the_committee_can_refuse_it(self, world):
        world.company("NEW", "BNK", None, since=EX).action("NEW", "ipo", other_id="B01")
        assert changes(world.decide("exclude", "NEW").run()) == []


class TestSpinOffs:
    def spin(self, world, score, price=20, **more):
        world.company("NEW", "BNK", score, since=EX, close=20, **more).trades("B01", EX, 80)
        return world.action("B01", "spin_off", a=1, b=1, price=price, other_id="NEW")

    def test_a_company_that_qualifies_enters_on_the_day(self, world):
        result = self.spin(world, 85).trades("NEW", EX, 27).run()
        assert changes(result) == [(EX, "NEW", "spin_off_addition"), (EX, "B01", "spin_off")]
        assert set(series(result, column="divisor").values()) == {7e9}
        assert series(result)[EX] == 101

    @pytest.mark.parametrize(
        ("score", "reason"),
        [(83, "ranks 5, outside the top 4"), (49, "is below 50%"), (None, "is missing")],
    )
    def test_one_that_does_not_only_lowers_its_parent(self, world, score, reason):
        result = self.spin(world, score).run()
        assert changes(result) == [(EX, "B01", "spin_off")]
        assert warned(result, "NEW, spun off from B01, does not enter", reason)

    def test_it_must_be_in_the_parent_index_and_large_enough(self, world):
        self.spin(world, 99)
        assert warned(world.run("djsi-na", "universe.where.largest.at_most=35"), "36 is above 35")
        assert warned(world.drop("universes", "NEW").run(), "does not enter", "not in djgi")

    @pytest.mark.parametrize("score", [85, 60])
    def test_with_no_stated_price_it_is_judged_once_it_has_traded(self, world, score):
        result = self.spin(world, score, price=None).run()
        passing = [(EX, "NEW", "spin_off"), (NEXT, "NEW", "spin_off_removal")]
        assert changes(result) == passing + [(NEXT, "NEW", "spin_off_addition")] * (score == 85)
        assert set(series(result).values()) == {100}

    @pytest.mark.parametrize(
        ("score", "successor"), [(85, ("NEW", "spin_off_addition")), (60, ("B05", "replacement"))]
    )
    def test_an_original_that_is_delisted_gives_way(self, world, score, successor):
        result = self.spin(world, score).action("B01", "delisting").run()
        assert changes(result) == [(EX, "B01", "delisting"), (EX, *successor)]


class TestSectorChanges:
    def move(self, world, id, sector):
        return world.add("djsi_sectors", date=EX, security_id=id, djsi_sector=sector)

    @pytest.mark.parametrize(
        ("id", "sector", "leaves"), [("S01", "BNK", True), ("B01", "SOF", False)]
    )
    def test_after_a_corporate_action_a_member_is_judged_at_once(self, world, id, sector, leaves):
        result = self.move(world, id, sector).action(id, "reclassification").run()
        assert changes(result) == [(EX, id, "reclassification")] * leaves
        assert warned(result, f"{id} moves from", "leaves" if leaves else "stays")

    def test_a_non_member_can_enter_in_its_new_sector(self, world):
        result = self.move(world, "B05", "SOF").action("B05", "reclassification").run()
        assert moved(result, "B05", "reclassification") == approx(100 * SHARES)

    def test_a_change_of_revenue_source_waits_for_the_annual_review(self, world):
        assert changes(self.move(world, "S01", "BNK").run()) == []

    def test_an_action_without_a_new_sector_is_flagged(self, world):
        assert warned(world.action("S01", "reclassification").run(), "still has it in SOF")


class TestShareChanges:
    def count(self, world, shares, on=EX, **more):
        return world.add("shares", date=on, security_id="B01", shares=shares, **more)

    @pytest.mark.parametrize(("shares", "iwf"), [(1.101e9, 1), (0.899e9, 1), (1e9, 0.85)])
    def test_more_than_10_percent_counts_after_two_days_notice(self, world, shares, iwf):
        result = self.count(world, shares, iwf=iwf).run()
        assert changes(result) == [(NOTICED, "B01", "share_change")]
        assert moved(result, "B01", "share_change") == approx(100 * (shares * iwf - SHARES))

    def test_one_that_was_announced_counts_on_its_day(self, world):
        result = self.count(world, 1.2e9).action("B01", "share_change").run()
        assert changes(result) == [(EX, "B01", "share_change")]

    def test_a_new_block_holder_counts_too(self, world):
        world.add(
            "block_holdings", date=EX, security_id="B01", holder="X", type="family", stake=0.2
        )
        assert moved(world.run(), "B01", "share_change") == approx(-20 * SHARES)

    def test_10_percent_or_a_drift_waits_for_the_quarter(self, world):
        world.last = "2024-12-31"
        self.count(self.count(world, 1.1e9), 1.2e9, "2024-11-05")
        result = world.run(first="2024-11-01", last="2024-12-23")
        assert result.events.filter(return_type="PR")["type"].to_list() == ["reweighting"]
        assert series(result, column="divisor")["2024-12-23"] == 7.2e9

    def test_a_split_is_no_step_and_a_step_follows_a_split(self, world):
        world.action("B01", "split", "2024-10-02", a=1, b=2).trades("B01", "2024-10-02", 50)
        self.count(self.count(world, 2e9, "2024-10-03"), 3e9)
        result = world.action("B01", "split", NEXT, a=1, b=2).trades("B01", NEXT, 25).run()
        assert moved(result, "B01", "share_change") == approx(25 * (6e9 - 4e9))

    @pytest.mark.parametrize("index", ["djsi-na", "djsi-us"])
    def test_the_committee_can_defer_it(self, world, index):
        self.count(world, 1.2e9).decide("defer_shares", "B01", NEXT, index="djsi-na")
        assert changes(world.run(index)) == []

    def test_an_announcement_without_a_count_is_flagged(self, world):
        assert warned(world.action("B01", "share_change").run(), "no row of that date in shares")

    def test_weights_that_it_would_undo_are_refused(self, world):
        with pytest.raises(InputError, match="would undo the index's weights"):
            world.run("djsi-na", "weighting.caps.stock=50%")


class TestIlliquidity:
    @pytest.mark.parametrize("quote", [(None,), (100, 0)], ids=["no_close", "no_volume"])
    def test_ten_days_without_a_trade(self, world, quote):
        # 24 September to 7 October are ten trading days.
        result = world.trades("B01", "2024-09-24", *quote).run()
        assert changes(result) == replaced("B01", "illiquidity", "B05", NEXT)
        assert warned(result, f"{EVE}: B01 is illiquid: no trade since 2024-09-23")

    def test_nine_days_are_not_enough(self, world):
        assert changes(world.trades("B01", "2024-09-24", None).trades("B01", EVE, 100).run()) == []

    def test_a_suspended_member_leaves_after_the_notice(self, world):
        result = world.action("B01", "suspension", price=30).trades("B01", EX, None).run()
        assert changes(result) == replaced("B01", "illiquidity", "B05", NOTICED)
        assert series(result)[LAST] == 90

    def test_the_committee_can_keep_it_for_a_time(self, world):
        world.action("B01", "suspension").trades("B01", EX, None).decide("keep", "B01", end=LAST)
        result = world.run(last="2024-10-15")
        assert changes(result) == replaced("B01", "illiquidity", "B05", "2024-10-14")

    def test_the_default_can_be_to_flag_only(self, world):
        world.action("B01", "suspension").trades("B01", EX, None)
        result = world.run("djsi-na", "maintenance.extraordinary.illiquidity.remove=false")
        assert changes(result) == []
        assert warned(result, "B01 is illiquid", "It stays unless")

    def test_bankruptcy(self, world):
        result = world.action("B01", "bankruptcy", price=0).run()
        assert changes(result) == replaced("B01", "bankruptcy", "B05")
        assert series(result)[EX] == 85.71

    def test_a_stock_that_stopped_before_the_review_is_not_brought_in(self, world):
        world.edit("sustainability_scores", "B20", score=99, date=SCORED)
        result = world.trades("B20", "2024-08-28", None).run(first="2024-09-20")
        assert changes(result) == replaced("B20", "illiquidity", "B04", "2024-09-23")
