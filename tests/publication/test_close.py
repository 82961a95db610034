"""`dividx close`: what it publishes, and what it refuses to change."""

import json
import re
import shutil

import polars as pl
import pytest

from tests.support.cli import dividx, tree
from tests.support.levels import Market, action, backtest, close, flat, near, published
from tests.support.stores import day, rows, weekdays

FIRST, LAST = "2025-03-04", "2025-04-02"


def daily(market, on, name, out="out"):
    return pl.read_csv(market.folder / out / "mini" / "daily" / on / f"{name}.csv")


def current(folder):
    """A folder's files, without the record of what they replaced."""
    records = re.compile("revision|restatement|replaced")
    return {name: content for name, content in tree(folder).items() if not records.search(name)}


def known_by(market, today):
    """The store on one evening. Actions, dividends and decisions are announced a week ahead."""
    tables = {}
    for name, found in market.tables.items():
        ahead = 7 if name in ("actions", "dividends", "overrides") else 0
        dates = (day(str(row.get("date", row.get("ex_date", today)))) for row in found)
        tables[name] = [r for r, on in zip(found, dates, strict=True) if (on - today).days <= ahead]
    return tables


def test_day_by_day_on_a_growing_store_equals_one_run(busy):
    whole = backtest(busy, FIRST, LAST)
    close(busy, LAST, "--from", FIRST, out="at_once")
    assert published(busy, "at_once") == whole
    assert set(pl.read_csv(whole["events.csv"])["type"]) == {
        *("override", "split", "spin_off", "spin_off_removal", "reconstitution"),
        *("daily_capping", "dividend_review"),
    }
    growing = Market(busy.folder / "growing")
    shutil.copy(busy.index, growing.index)
    for today in weekdays(FIRST, LAST):
        close(growing.put(**known_by(busy, today)), today)
    assert published(growing) == whole
    ours, theirs = current(growing.folder / "out"), tree(busy.folder / "at_once")
    assert set(ours) == set(theirs)
    for name in ours:
        if name.endswith(("closing.csv", "opening.csv", "proforma.csv")):
            assert ours[name] == theirs[name], name


def test_the_open_after_a_final_close_without_a_fixing_has_the_new_basket(tmp_path):
    """The third Friday of April 2025 is Good Friday. D takes C's place, and splits on that day."""
    iads = {"A": 5, "B": 4, "C": 3, "D": 2, "E": 1}
    market = flat(tmp_path, iads=iads, first="2024-02-01", last="2025-04-30")
    market.add(indicated_dividends=rows("security_id iad date", ("C", 0.5, "2025-02-03")))
    market.put(actions=[action("D", "2025-04-18", "split", a=1, b=2)]).move("D", "2025-04-18", 0.5)
    rules = market.index.read_text().replace("months: [3]", "months: [4]")
    market.index.write_text(rules + "calculation: {needs_fixing: true}\n")
    close(market, "2025-04-17", "--from", "2025-04-15")
    opening = daily(market, "2025-04-17", "opening")
    assert opening["date"].unique().to_list() == ["2025-04-21"]
    assert dict(opening["security_id", "weight"].rows()) == near(
        {"A": 5 / 9, "B": 3 / 9, "D": 1 / 9}, 1e-9
    )
    close(market, "2025-04-22", "--from", "2025-04-15", out="at_once")
    assert opening.equals(daily(market, "2025-04-17", "opening", "at_once"))
    close(market, "2025-04-22")
    assert published(market) == published(market, "at_once")


def test_missed_days_weekends_and_repeats(busy):
    close(busy, FIRST)
    for on in ("2025-03-08", "2025-03-09", "2025-03-21", "2025-03-12", "2025-03-31", LAST):
        close(busy, on)
    assert published(busy) == backtest(busy, FIRST, LAST)


@pytest.mark.parametrize("on", ["2025-03-07", "2025-03-21", "2025-03-22"])
def test_running_twice_touches_no_file(busy, on):
    def stamps():
        files = (path for path in (busy.folder / "out").rglob("*") if path.name != ".lock")
        return {path: path.stat().st_mtime_ns for path in files if path.is_file()}

    close(busy, on, "--from", FIRST)
    before = stamps()
    again = close(busy, on, "--from", FIRST, "--format", "json")
    assert json.loads(again.stdout)["new_days"] == []
    assert stamps() == before


def test_the_opening_is_the_next_basket_at_the_last_level(busy):
    close(busy, LAST, "--from", FIRST)
    level = pl.read_csv(published(busy)["levels.csv"]).filter(currency="USD", return_type="PR")
    days = level["date"].to_list()
    for today, tomorrow, value in zip(days, days[1:], level["level"], strict=False):
        closing, opening = daily(busy, today, "closing"), daily(busy, today, "opening")
        assert closing["market_value_usd"].sum() / closing["divisor"][0] == near(value, 1e-10)
        assert opening["date"][0] == tomorrow
        held = ["security_id", "index_shares", "divisor"]
        assert opening[held].equals(daily(busy, tomorrow, "closing")[held])
        if tomorrow != "2025-03-10":  # when a stated price moves the level
            assert opening["market_value_usd"].sum() / opening["divisor"][0] == near(value, 1e-10)


def test_a_friday_close_announces_monday_and_the_review(busy):
    close(busy, "2025-03-06")
    assert not (busy.folder / "out/mini/2025-03-24").exists()
    assert "effective 2025-03-24" in close(busy, "2025-03-07").stdout
    dividx("verify", busy.folder / "out/mini/2025-03-24")
    assert daily(busy, "2025-03-07", "opening")["security_id"].to_list() == ["A", "B", "D"]
    assert daily(busy, "2025-03-07", "coming_events").drop("detail").rows() == [
        ("2025-03-10", "C", "override"),
        ("2025-03-11", "B", "split"),
        ("2025-03-12", "A", "dividend"),
        ("2025-03-14", "B", "spin_off"),
        ("2025-03-24", None, "reconstitution"),
    ]


def test_missing_prices_of_the_day_are_reported(busy):
    close(busy, FIRST)
    assert (
        "prices [B, 2025-03-05]" in close(busy.move("B", "2025-03-05", None), "2025-03-05").stderr
    )
    for id in "ACD":
        busy.move(id, "2025-03-06", None)
    before = published(busy)
    assert "No constituent has a price for 2025-03-06" in close(busy, "2025-03-06").stderr
    assert published(busy) == before


CHANGES = {
    "price": (lambda m: m.move("A", "2025-03-13", 1.0001, last="2025-03-13"), "2025-03-13"),
    "dividend": (lambda m: m.put(dividends=m.tables["dividends"][1:]), "2025-03-12"),
    "tax": (lambda m: m.put(withholding=rows("country rate", ("US", 0.15))), "2025-03-12"),
    "action": (lambda m: m.put(actions=m.tables["actions"][:1]), "2025-03-14"),
    "decision": (lambda m: m.put(overrides=[]), "2025-03-10"),
    "review": (
        lambda m: m.add(shares=rows("security_id shares date", ("B", 400, "2025-03-05"))),
        "2025-03-24",
    ),
}


@pytest.mark.parametrize("change", CHANGES)
def test_changed_input_is_refused_until_it_is_restated(busy, change):
    edit, first_moved = CHANGES[change]
    close(busy, "2025-04-01", "--from", FIRST)
    before = tree(busy.folder / "out")
    edit(busy)
    assert f"--restate-from {first_moved}" in close(busy, LAST, code=2).stderr
    assert first_moved in close(busy, LAST, "--restate-from", "2025-03-31", code=2).stderr
    assert tree(busy.folder / "out") == before

    assert "Restated" in close(busy, LAST, "--restate-from", first_moved).stdout
    close(busy, LAST, "--from", FIRST, out="afresh")
    after, afresh = current(busy.folder / "out"), tree(busy.folder / "afresh")
    moved = pl.read_csv(busy.folder / f"out/mini/restatements/{first_moved}-1.csv")
    old, new = (pl.read_csv(files["mini/levels.csv"]) for files in (before, after))
    assert moved["new_level"].equals(
        new.head(old.height).join(old, old.columns, "anti", nulls_equal=True)["level"],
        check_names=False,
    )
    assert all("checkpoints" in name for name in after.keys() - afresh.keys())
    for name in afresh:
        earlier = "recappings/2025-03-12" in name and first_moved > "2025-03-12"
        if not earlier and not name.endswith(("manifest.json", "coming_events.csv", "state.json")):
            assert after[name] == afresh[name], name
    kept = set(tree(busy.folder / "out").values())
    lost = [name for name, content in before.items() if content not in kept]
    assert all(name.endswith(("mini/state.json", "manifest.json")) for name in lost), lost
    dividx("verify", busy.folder / "out" / "mini")


def test_changed_rules_are_refused_and_idle_changes_are_not(busy):
    close(busy, "2025-03-12", "--from", FIRST)
    refused = close(busy, "2025-03-13", "--set", "selection.count=3", code=2)
    assert "--restate-from 2025-03-05" in refused.stderr
    close(busy.move("E", "2025-03-11", 1.01), "2025-03-13")


@pytest.mark.parametrize(
    "flags",
    [("--from", "2025-02-20"), ("--base-value", "7"), ("--currency", "USD"), ("--hedge", "USD")],
)
def test_the_series_cannot_be_reshaped(busy, flags):
    close(busy, FIRST)
    assert f"{flags[0]}: differs" in close(busy, "2025-03-05", *flags, code=2).stderr


def test_a_back_test_is_taken_over_but_never_replaces_a_close(busy):
    backtest(busy, FIRST, "2025-03-14", "--base-value", "1234.5", out="out")
    close(busy, LAST)
    assert published(busy) == backtest(busy, FIRST, LAST, "--base-value", "1234.5")
    period = ("--from", FIRST, "--to", LAST, "--data", busy.data, "--out", busy.folder / "out")
    assert "has published" in dividx("levels", "--index", busy.index, *period, code=2).stderr


@pytest.mark.parametrize(
    ("name", "edit", "words"),
    [
        ("state.json", lambda t: t.replace('version": 2', 'version": 3'), "format_version 3"),
        ("state.json", lambda t: t[:40], "damaged"),
        ("state.json", lambda t: "[]", "damaged"),
        ("levels.csv", lambda t: "", "damaged"),
        ("levels.csv", lambda t: t + "\n", "damaged"),
        ("levels.csv", lambda t: t[:-30], "damaged"),
        ("levels.csv", lambda t: t.replace("2025-03-06", "06/03/2025"), "damaged"),
        ("levels.csv", lambda t: t.replace(",false,100", ",false,101", 1), FIRST),
        ("levels.csv", lambda t: t[: t.index("2025-03-06")], "lost the published levels"),
    ],
)
def test_damaged_files_are_named(busy, name, edit, words):
    close(busy, "2025-03-06", "--from", FIRST)
    path = busy.folder / "out" / "mini" / name
    path.write_text(edit(path.read_text()))
    assert words in close(busy, "2025-03-07", code=2).stderr


@pytest.mark.parametrize("name", ["state.json", "events.csv", "levels.parquet", "levels.csv"])
def test_lost_files_come_back(busy, name):
    close(busy, "2025-03-12", "--from", FIRST)
    (busy.folder / "out" / "mini" / name).unlink()
    if name == "levels.csv":
        assert f"--restate-from {FIRST}" in close(busy, LAST, code=2).stderr
    close(busy, LAST, *["--restate-from", FIRST] * (name == "levels.csv"))
    assert published(busy) == backtest(busy, FIRST, LAST)
