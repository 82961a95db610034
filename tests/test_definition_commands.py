"""list, show, calendar and schema."""

import json
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator
from pydantic import Field

from dividx_cli.definition.describe import describe
from dividx_cli.definition.json_schema import definition_schema
from dividx_cli.definition.loader import built_in_ids, load_definition
from dividx_cli.definition.maintenance import Maintenance
from dividx_cli.definition.yaml_reader import parse_yaml
from dividx_cli.resources import CONFIGS
from tests.support.cli import dividx

DOCS = Path(__file__).parents[1] / "docs"
DATED = """
schedule: {reconstitution: {months: [3], close: third friday}}
selection: {rank_by: iad_yield, count: 50}
weighting: {by: equal}
history_from: 2020-01-01
history:
  - {effective: 2024-03-15, summary: Fifty stocks., before: {selection: {count: 30}}}
  - effective: 2022-01-01
    summary: Moved to March.
    before: {schedule: {reconstitution: {months: [6]}}}
"""


def as_json(*words):
    return json.loads(dividx(*words, "--format", "json").stdout)


def words(*arguments):
    return " ".join(dividx(*arguments).stdout.split())


@pytest.fixture
def dated(tmp_path):
    (tmp_path / "dated.yaml").write_text(DATED)
    return tmp_path / "dated.yaml"


def test_list():
    listed = {entry["id"]: entry for entry in as_json("list")}
    assert list(listed) == built_in_ids()
    assert (listed["apac-50"]["count"], listed["korea-30"]["reconstitution_months"]) == (
        50,
        [6, 12],
    )
    assert listed["global-composite"]["built_on"] == ["us-select", "epac", "em"]
    assert "epac Dow Jones EPAC Select Dividend Index 100 Mar DJEPCSD" in words("list")


@pytest.mark.parametrize(
    "command", ["list", "show epac", "show epac --format yaml", "calendar --index em --year 2025"]
)
def test_quiet_prints_nothing(command):
    assert dividx(*command.split(), "--quiet").output == ""


@pytest.mark.parametrize(
    ("index", "sentence"),
    [
        ("DJEPCSD", "float-adjusted market value: at least 1bn USD (750m USD for members)"),
        ("epac", "daily value traded: at least 3m USD (members are exempt)"),
        ("epac", "market is developed and domicile is not US"),
        ("epac", "no stock above 5 times its weight"),
        ("epac", "Reference date third Friday of February"),
        ("apac-50", "issuer weights above 4.5% add up to at most 22.5%"),
        ("em", "top 6 of a domicile that reaches its limit, or in the top 14"),
        ("intl-dividend-100", "at or below percentile 50 of those still in (percentile 60 for"),
        ("taiwan-tech-30", "board is not emerging"),
        ("us-select", "Caps applied again stock Dividend review"),
        ("us-dividend-30", "the constituents of us-dividend-100"),
        ("global-composite", "the constituents of em, scaled to the market share"),
    ],
)
def test_show_in_words(index, sentence):
    assert sentence in words("show", index)


@pytest.mark.parametrize("index", built_in_ids())
def test_every_index_is_described_and_its_yaml_is_a_definition(index, tmp_path):
    rules = load_definition(index).rules()
    assert {"Index", "Universe", "Reviews"} <= describe(rules).keys()
    (tmp_path / "copy.yaml").write_text(dividx("show", index, "--format", "yaml").stdout)
    assert load_definition(tmp_path / "copy.yaml").rules().model_dump() == rules.model_dump()


@pytest.mark.parametrize(
    ("setting", "sentence"),
    [
        (
            "selection_list: {length: 9}",
            "ranked on the last business day of every month, down to rank 9",
        ),
        (
            "selection_list: {}, risk_review: {months: [6], flag: equity < 0}",
            "flags members where equity is below 0",
        ),
        ("replacement: {within: sector}", "in the same sector, at the leaver's weight"),
    ],
)
def test_show_maintenance_in_words(setting, sentence):
    assert sentence in words("show", "epac", "--set", f"maintenance={{{setting}}}")


def test_a_key_added_to_the_model_is_shown():
    class Later(Maintenance):
        grace_days: int = Field(3, description="Days before a removal.")

    rules = load_definition("epac").rules().model_copy(update={"maintenance": Later()})
    assert ("Grace days", "3. Days before a removal.") in describe(rules)["Between reviews"]


def test_show_with_a_setting_and_as_of_a_day(dated):
    assert as_json("show", dated, "--set", "selection.count=7")["selection"]["count"] == 7
    assert as_json("show", dated, "--asof", "2024-03-14")["selection"]["count"] == 30
    assert "on record before 2020-01-01" in dividx("show", dated, "--asof", "2019-01-01").stderr


def test_show_history(dated):
    assert "2024-03-15 Fifty stocks. 2022-01-01 Moved to March." in words(
        "show", dated, "--history"
    )
    assert as_json("show", dated, "--history")[0]["before"] == {"selection": {"count": 30}}
    assert "Fifty" in words("show", dated, "--history", "--format", "yaml")
    assert "No changes" in words("show", dated, "--history", "--asof", "2021-01-01")


def test_an_unknown_index_is_named():
    assert "Did you mean 'epac'?" in dividx("show", "epak", code=2).stderr


def test_calendar(tmp_path, monkeypatch):
    monkeypatch.setenv("DIVIDX_CACHE", str(tmp_path))
    year = as_json("calendar", "--index", "us-dividend-100", "--year", 2026)
    assert year["reviews"][0] == {
        "review": "reconstitution",
        "fundamental_date": "2025-12-31",
        "reference_date": "2026-02-20",
        "iad_date": "2026-02-20",
        "pricing_date": "2026-03-04",
        "proforma_date": "2026-03-06",
        "final_close": "2026-03-20",
        "effective_date": "2026-03-23",
    }
    assert [review["review"] for review in year["reviews"][1:]] == ["reweighting"] * 3
    assert year["freezes"][1] == {"first_day": "2026-06-11", "last_day": "2026-06-22"}
    assert "2026-03-12 to 2026-03-23" in words("calendar", "--index", "epac", "--year", 2026)
    assert len(as_json("calendar", "--index", "all", "--year", 2026)) == 17
    assert list(tmp_path.iterdir()) == [], "the sample was built"


def test_calendar_follows_the_rules_of_its_year(dated):
    (review,) = as_json("calendar", "--index", dated, "--year", 2021)["reviews"]
    assert review["final_close"] == "2021-06-18"


@pytest.mark.parametrize("way", ["--overrides", "--data", "DIVIDX_DATA"])
def test_calendar_honours_closures_and_moves(way, tmp_path, monkeypatch):
    (tmp_path / "overrides.csv").write_text(
        "date,decision,index,day,new_day\n"
        "2026-01-05,closure,,2026-03-10,\n"
        "2026-01-05,move_date,epac,2026-02-20,2026-02-18\n"
        "2026-01-05,move_date,em,2026-03-20,2026-03-19\n"
    )
    flags = {"--overrides": (way, tmp_path / "overrides.csv"), "--data": (way, tmp_path)}
    if way not in flags:
        monkeypatch.setenv(way, str(tmp_path))
    command = ("calendar", "--index", "epac", "--year", 2026, *flags.get(way, ()))
    (review,) = as_json(*command)["reviews"]
    found = [review[name] for name in ("reference_date", "pricing_date", "final_close")]
    assert found == ["2026-02-18", "2026-03-03", "2026-03-20"]
    assert "2026-02-20 moved to 2026-02-18" in words(*command)


@pytest.mark.parametrize("flag", ["--data", "--overrides"])
def test_calendar_refuses_a_path_that_is_not_there(flag, tmp_path):
    result = dividx("calendar", "--index", "epac", "--year", 2026, flag, tmp_path / "gone", code=2)
    assert "gone" in result.stderr


@pytest.fixture(scope="module")
def schema_faults():
    schema = definition_schema()
    Draft202012Validator.check_schema(schema)

    def as_an_editor_reads(value):
        if isinstance(value, dict):
            return {str(key): as_an_editor_reads(item) for key, item in value.items()}
        if isinstance(value, list):
            return [as_an_editor_reads(item) for item in value]
        return value.isoformat() if hasattr(value, "isoformat") else value

    def faults(text):
        document = as_an_editor_reads(parse_yaml(text, "test"))
        return [fault.json_path for fault in Draft202012Validator(schema).iter_errors(document)]

    return faults


def test_the_schema_accepts_every_definition_that_is_shipped(schema_faults):
    folders = (CONFIGS, CONFIGS / "families", DOCS / "examples")
    files = [path for folder in folders for path in folder.glob("*.yaml")]
    assert len(files) >= 21
    assert {path.name: schema_faults(path.read_text("utf-8")) for path in files} == {
        path.name: [] for path in files
    }


@pytest.mark.parametrize(
    "text",
    [
        DATED,
        "{extends: epac, screens: {size: {members: exempt}, coverage: null}, base: {value: 10}}",
        "{extends: epac, weighting: {caps: !replace {stock: 0.05}}, maintenance: null}",
        "screens: {tech: {measure: gics, one_of: [45, '50']}, paying: iad > 0}",
        "selection: {passes: [anyone, members, {top: 50%}], composite: {size: fmc_usd}}",
        "schedule: {moves: {2025-03-21: 2025-03-20}, reconstitution: {skip: [2024-03]}}",
    ],
)
def test_the_schema_accepts_what_users_write(text, schema_faults):
    assert schema_faults(text) == []


@pytest.mark.parametrize(
    "text",
    [
        "screen: {}",
        "screens: {size: {at_lest: 5}}",
        "screens: {Size: iad > 0}",
        "selection: {passes: [member]}",
        "weighting: {prices_of: close}",
        "schedule: {capping: {months: [13]}}",
        "history: [{summary: No date.}]",
        "history: [{effective: 2020-01-01, summary: A typo., before: {selection: {cont: 3}}}]",
    ],
)
def test_the_schema_refuses_mistakes(text, schema_faults):
    assert schema_faults(text)


def test_the_schema_in_the_docs_is_current():
    committed = json.loads((DOCS / "definition.schema.json").read_text("utf-8"))
    printed = json.loads(dividx("schema").stdout)
    assert committed == printed, "run: dividx schema > docs/definition.schema.json"
