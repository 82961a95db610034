import polars as pl
import pytest

from dividx_cli import InputError
from dividx_cli.definition.formula import compile_formula
from dividx_cli.definition.loader import load_definition
from tests.support.cli import dividx
from tests.support.snapshots import stocks, write_snapshot

NAMES = ["=1+1", "@SUM(A1)", "[bold red]x[/]", "\x1b[2Jclear"]


@pytest.fixture
def run(tmp_path):
    rows = stocks("us-select", [{"name": name} for name in NAMES])
    rows[0]["security_id"] = "-001"
    snapshot = write_snapshot(tmp_path / "snapshot.parquet", rows)
    flags = ["--snapshot", snapshot, "--out", tmp_path, "--set", "weighting.caps=null"]
    return lambda *more: dividx(
        "rebalance", "--index=us-select", "--asof=2026-02-20", *flags, *more
    )


def test_formulas_are_neutralised_in_csv_and_raw_in_parquet(run, tmp_path):
    run()
    folder = tmp_path / "us-select" / "2026-03-23"
    assert pl.read_csv(folder / "proforma.csv")["name"].to_list()[:2] == ["'=1+1", "'@SUM(A1)"]
    assert pl.read_parquet(folder / "proforma.parquet")["name"].to_list()[:2] == NAMES[:2]


def test_a_neutralised_id_survives_the_round_trip(run, tmp_path):
    run()
    folder = tmp_path / "us-select" / "2026-03-23"
    earlier = tmp_path / "earlier.csv"
    earlier.write_bytes((folder / "proforma.csv").read_bytes())
    run("--current", earlier)
    assert pl.read_parquet(folder / "proforma.parquet")["change"].to_list() == ["keep"] * 4


def test_text_is_neither_markup_nor_control_codes_in_the_terminal(run):
    printed = run().stdout
    assert "[bold red]x[/]" in printed
    assert "\x1b" not in printed


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("name: " + "x" * 2**23, "longer than the limit"),
        ("name: " + "[" * 60 + "]" * 60, "nested deeper"),
        (
            "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n},' * 9}]\n" for n in range(9)),
            "expands to more",
        ),
    ],
    ids=["size", "depth", "aliases"],
)
def test_an_outsized_definition_is_refused(tmp_path, text, cause):
    (tmp_path / "big.yaml").write_text(text)
    with pytest.raises(InputError, match=cause):
        load_definition(tmp_path / "big.yaml")


@pytest.mark.parametrize(("name", "encoding"), [("Дивиденды", "cp1251"), ("고배당", "cp949")])
def test_a_definition_in_another_code_page_is_refused_and_not_garbled(tmp_path, name, encoding):
    (tmp_path / "own.yaml").write_bytes(f"extends: epac\nname: {name}\n".encode(encoding))
    with pytest.raises(InputError, match="Save it as UTF-8"):
        load_definition(tmp_path / "own.yaml")


def test_the_root_of_a_negative_number_is_missing():
    answers = pl.DataFrame({"x": [-4.0, 4.0, 0.25]}).select(compile_formula("sqrt(x) > 1"))
    assert answers.to_series().to_list() == [None, True, False]
