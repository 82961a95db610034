from datetime import date

import pytest

from dividx_cli import InputError
from dividx_cli.definition.loader import built_in_ids, load_definition
from dividx_cli.definition.yaml_reader import parse_yaml


@pytest.fixture
def load(tmp_path):
    def load(text, *settings, name="mine.yaml", **flags):
        (tmp_path / name).write_text(text)
        return load_definition(tmp_path / name, settings, **flags)

    return load


@pytest.mark.parametrize(
    ("text", "value"),
    [("NO", "NO"), ("ON", "ON"), ("0050", "0050"), ("1e9", 1e9), ("12:30", "12:30"),
     ("true", True), ("null", None), ("2025-03-21", date(2025, 3, 21)), ("0", 0)],
)  # fmt: skip
def test_yaml_traps(text, value):
    parsed = parse_yaml(f"key: {text}", "test")["key"]
    assert (parsed, type(parsed)) == (value, type(value))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_files_as_notepad_saves_them(tmp_path, encoding):
    (tmp_path / "a.yaml").write_bytes("extends: epac\r\nname: Société\r\n".encode(encoding))
    assert load_definition(tmp_path / "a.yaml").rules().name == "Société"


@pytest.mark.parametrize("index", built_in_ids())
def test_every_edition_of_a_built_in_index_is_valid(index):
    definition = load_definition(index)
    editions = definition.editions(date(1990, 1, 1), date(2030, 1, 1))
    assert {definition.rules(edition.first).id for edition in editions} == {index}


def test_an_index_is_found_by_its_ticker():
    assert load_definition("djepcsd").id == "epac"


def test_a_child_merges_key_by_key_but_keeps_its_own_identity(load):
    rules = load("extends: epac\nscreens: {size: {at_least: 2bn USD}, liquidity: null}").rules()
    assert (rules.id, rules.name, rules.tickers) == ("mine", "mine", [])
    assert (rules.screens["size"].at_least, rules.screens["size"].members) == (
        "2bn USD",
        "750m USD",
    )
    assert "liquidity" not in rules.screens
    assert "NO" in rules.screens["listing"].one_of


def test_replace_drops_what_was_inherited(load):
    caps = load("extends: epac\nweighting:\n  caps: !replace {stock: 3%}").rules().weighting.caps
    assert (caps.stock.max, caps.sector, caps.concentration) == (0.03, None, None)


def test_a_plain_value_replaces_the_whole_mapping_that_it_is_short_for(load):
    for definition in (
        load("extends: epac\nweighting: {caps: {stock: 8%}}"),
        load("extends: epac", "weighting.caps.stock=8%"),
    ):
        stock = definition.rules().weighting.caps.stock
        assert (stock.max, stock.times_fmc_weight) == (0.08, None)


def test_adding_a_multiple_keeps_a_plain_stock_cap(load):
    for definition in (
        load("extends: us-dividend-100\nweighting: {caps: {stock: {times_fmc_weight: 5}}}"),
        load("extends: us-dividend-100", "weighting.caps.stock.times_fmc_weight=5"),
    ):
        stock = definition.rules().weighting.caps.stock
        assert (stock.max, stock.times_fmc_weight) == (0.04, 5)


HISTORY = """
extends: quality-dividend
selection: {count: 100}
history:
  - {effective: 2020-06-19, summary: more, before: {selection: {count: 50}}}
  - {effective: 2010-03-19, summary: more, before: {selection: {count: 30}}}
"""


@pytest.mark.parametrize(
    ("day", "count"),
    [("2010-03-18", 30), ("2010-03-19", 50), ("2020-06-18", 50), ("2020-06-19", 100)],
)
def test_history_winds_the_rules_back(load, day, count):
    day = date.fromisoformat(day)
    assert load(HISTORY).rules(day).selection.count == count
    assert load(HISTORY, rules_asof=day).rules().selection.count == count


def test_a_child_and_a_setting_outrank_the_history(load):
    day = date(2015, 1, 1)
    assert load(HISTORY, "selection.count=7").rules(day).selection.count == 7
    assert load("extends: mine.yaml", name="b.yaml").rules(day).selection.count == 50
    child = load("extends: mine.yaml\nselection: {count: 9}", name="c.yaml")
    assert child.rules(day).selection.count == 9


def test_settings_reach_into_mappings_and_lists():
    settings = ["selection.passes.0.members_within=150", "weighting.caps.sector=null"]
    rules = load_definition("epac", [*settings, "screens.listing.one_of=[NO]"]).rules()
    assert rules.selection.passes[0].members_within == 150
    assert rules.weighting.caps.sector is None
    assert rules.screens["listing"].one_of == ["NO"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("selecton: {count: 5}", ["mine.yaml, line 2: selecton", "Did you mean 'selection'?"]),
        ("screens: {size: {at_leest: 5}}", ["screens.size.at_leest", "Did you mean 'at_least'?"]),
        ("screens: {sise: null}", ["screens.sise", "Did you mean 'size'?"]),
        ("selection: {passes: [{member_within: 5}]}", ["passes.0", "'members_within'?"]),
        ("name: a\nname: b", ["line 3", "appears twice"]),
        ("weighting: {caps: {sector: 30}}", ["weighting.caps.sector", "like 4.5%"]),
        ("screens: {size: {at_least: 1 billion USD}}", ["not an amount", "750m USD"]),
        ("screens: {size: {above: 1}}", ["at_least and above together"]),
        ("schedule: {reconstitution: {close: 3rd friday}}", ["not a date rule", "'third friday'"]),
        ("weighting: {by: 'iad /'}", ["weighting.by", "not a formula"]),
        ("history: [{effective: soon, summary: x}]", ["history.0.effective"]),
        ("base: {date: 2025-02-30, value: 1}", ["mine.yaml", "day"]),
        ("selection:\n\tcount: 5", ["line 3", "Indent with spaces"]),
        ("nmae: a\nselection: {count: 0}", ["2 problems", "nmae", "selection.count"]),
    ],
)
def test_a_fault_is_named_with_its_place_and_fix(load, text, words):
    with pytest.raises(InputError) as raised:
        load(f"extends: epac\n{text}")
    assert [word for word in words if word not in str(raised.value)] == []


@pytest.mark.parametrize(
    ("text", "setting", "message"),
    [
        ("extends: mine.yaml", "name=a", "extends itself"),
        ("extends: epak", "name=a", "Did you mean 'epac'"),
        ("", "name=a", "is not a definition"),
        ("extends: epac", "selection.count", "is not KEY=VALUE"),
        ("extends: epac", "selection.cuont=5", "--set selection.cuont=5.*\n.*'count'"),
        ("extends: epac", "selection.passes.9=members", "position from 0 to 1"),
    ],
)
def test_bad_files_and_settings(load, text, setting, message):
    with pytest.raises(InputError, match=message):
        load(text, setting)
