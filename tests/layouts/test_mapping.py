"""What a user can say with `--map`, `--value` and `--mapping`."""

import json
from pathlib import Path

import pytest
import yaml
from typer.testing import CliRunner

from dividx_cli.cli.app import app
from dividx_cli.files.layouts.catalogue import FOLDER

CHECKOUT = Path(__file__).parents[2]

COUNTS = "Day;Code;Out (000);A-B;A;B\n14.03.2025;2330;1.250,5;7;9;5\n"
DAY = ["--map", "date=Day"]


def mapped(desk, table, mapping, text, *flags, name="file.csv"):
    return desk.load(table, text, "--mapping", desk.file("m.yaml", mapping), *flags, name=name)


@pytest.mark.parametrize(
    ("source", "shares"),
    [
        ('"Out (000)" * 1000', 1_250_500),
        ("A-B", 7),
        ("A - B", 4),
        ("a * b", 45),
        ("out 000", 1250.5),
    ],
)
def test_a_header_as_written_comes_before_a_formula(desk, source, shares):
    desk.load("shares", COUNTS, *DAY, "--map", f"shares={source}")
    assert desk.rows("shares", "shares") == [(shares,)]


def test_a_formula_can_make_text(desk):
    desk.load("shares", COUNTS, *DAY, "--map", "shares=A", "--map", "security_id=Code || '.TW'")
    assert desk.rows("shares", "security_id") == [("2330.TW",)]


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("Outs * 1000", "has no header 'Outs'"),
        ("Out (000) * 1000", "double quotes"),
        ("Day * 2", "cannot be worked out"),
    ],
)
def test_a_formula_that_does_not_fit(desk, source, words):
    file = desk.file("c.csv", COUNTS)
    assert words in desk.refused("shares", file, *DAY, "--map", f"shares={source}")


def test_a_bad_cell_under_a_formula_is_named(desk):
    file = desk.file("c.csv", COUNTS + "17.03.2025;2330;1;1;many;1\n")
    assert "row 3: A is not a number" in desk.refused("shares", file, *DAY, "--map", "shares=A * 2")


def test_a_missing_column_names_the_flag(desk):
    assert "--map shares=HEADER" in desk.refused("shares", desk.file("c.csv", COUNTS), *DAY)


def test_a_column_can_be_left_out(desk):
    text = "date,security_id,close,volume\n2025-03-14,YEW,5,lots\n"
    assert "Columns left out: volume" in desk.load("prices", text, "--map", "volume=null")


def test_a_mapping_has_every_key_of_a_layout(desk):
    mapping = r"""
        section: Payments
        header_rows: 2
        skip: {Pay Kind: '^X$'}
        missing: [tba]
        columns: {ticker: Stock Code, ex_date: Ex Day, amount: '"Gross Cents"/100', type: Pay Kind}
        codes: {type: {R: regular, 7: special}}
        currency: {title: 'in (\w+) cents'}
        """
    text = """Prices\nCode,Date,Close\nYEW,2025-03-14,5\n\nPayments in AUD cents
Stock,Ex,Gross,Pay,Declared\nCode,Day,Cents,Kind,\nYEW,2025-03-14,12.5,r,tba
YEW,2025-03-14,40,7,tba\nYEW,2025-06-13,1,X,tba"""
    said = mapped(desk, "dividends", mapping, text)
    rows = [(0.125, "regular", "AUD"), (0.4, "special", "AUD")]
    assert desk.rows("dividends", "amount type currency") == rows
    assert "section 'Payments in AUD cents', in AUD" in said


def test_a_mapping_turns_any_wide_sheet_long(desk):
    mapping = "wide: {names: ticker, values: shares}\nbasis: raw"
    mapped(desk, "shares", mapping, "Date,YEW,FIR\n2025-03-14,10,\n2025-03-17,11,20\n")
    assert desk.rows("shares", "security_id shares") == [("FIR", 20), ("YEW", 10), ("YEW", 11)]


def test_a_mapping_for_holdings_serves_every_use_of_them(desk):
    mapping = """table: holdings\ncurrency: EUR\nset_aside: {cash: {Wert: '^KASSE$'}}
columns: {ticker: Wert, index_shares: Stück, market_currency: Handel, country: Land}"""
    text = "Bestand as of 2025-03-14\nWert;Stück;Handel;Land\nYEW;30;SEK;Schweden\nKASSE;9;EUR;\n"
    for table in ("securities", "shares"):
        mapped(desk, table, mapping, text)
    mapped(desk, "members", mapping, text, "--index", "mine")
    assert desk.rows("securities", "security_id country currency") == [("YEW", "SE", "SEK")]
    assert "index_shares" not in desk.table("securities").columns
    assert desk.rows("shares", "date shares") == [("2025-03-14", 30)]
    assert desk.rows("members", "security_id start") == [("YEW", "2025-03-14")]
    held = desk.positions(text, mapping=desk.folder / "m.yaml")
    assert held.stocks["index_shares", "currency"].rows() == [(30, "EUR")]


def test_a_date_in_the_files_name(desk):
    mapping = r"date: {file_name: '(\d{8})'}"
    said = mapped(desk, "shares", mapping, "Symbol,Shares\nYEW,10\n", name="s_20250314.csv")
    assert desk.rows("shares", "date") == [("2025-03-14",)]
    assert "dated 2025-03-14" in said


def test_a_built_in_layout_works_as_a_mapping_by_file_or_by_name(desk):
    for mapping in (FOLDER / "fred.yaml", "fred"):
        said = desk.load("fx", "DATE,DEXUSEU\n2025-01-02,1.25\n", "--mapping", mapping)
        assert "FRED" in said
        assert desk.rows("fx", "currency per_usd") == [("EUR", 0.8)]


def test_a_mapping_that_1_0_0_saved(desk):
    mapping = """table: prices
columns:\n  close: Schluss\n  date: Tag\nvalues:\n  security_id: '0050'
basis: raw\ndate_order: dmy\ndecimal: comma\nencoding: cp1252\nsheet: Kurse\n"""
    mapped(desk, "prices", mapping, "Tag;Schluss\n03.04.2025;1,250\n")
    assert desk.rows("prices", "date security_id close") == [("2025-04-03", "0050", 1.25)]


def test_flags_outrank_a_mapping_and_are_saved_with_it(desk):
    saved = desk.folder / "saved.yaml"
    flags = ["--value", "shares=3", "--file-date", "2025-03-14", "--save-mapping", saved]
    mapped(desk, "shares", "columns: {shares: A, iwf: B / 10}", COUNTS, *flags)
    assert desk.rows("shares", "date shares iwf") == [("2025-03-14", 3, 0.5)]
    kept = {"table": "shares", "columns": {"iwf": "B / 10"}, "values": {"shares": "3"}}
    assert yaml.safe_load(saved.read_text()) == kept
    assert "Nothing to change" in desk.load("shares", COUNTS, "--mapping", saved, *DAY)


@pytest.mark.parametrize(
    ("mapping", "words"),
    [
        ("skip: {A: '('}", "is not a regular expression"),
        ("basis: adjusted", "key 'basis'"),
        ("wide: {values: shares}", "'wide.names': is missing"),
        ("extends: ishare", "Did you mean 'ishares'"),
        ("table: prices", "is a mapping for 'prices'"),
        ("date: soon", "is not a date"),
        ("recognise: {headers: [Other]}", "does not have the headers"),
        ("- a list", "is not a mapping file"),
    ],
)
def test_a_faulty_mapping(desk, mapping, words):
    flags = ["--mapping", desk.file("m.yaml", mapping), "--map", "shares=A"]
    assert words in desk.refused("shares", desk.file("c.csv", COUNTS), *flags)


def test_the_summary_as_json(desk):
    file = desk.file("c.csv", COUNTS)
    flags = ["--map", "shares=A", "--file-date", "2025-03-14", "--format", "json"]
    summary = json.loads(desk.run("shares", file, *flags).stdout)
    assert summary["layouts"] == [["c.csv", "a table"]]
    assert summary["readings"][0]["day"] == "2025-03-14"
    assert summary["readings"][0]["left_out"] == ["Day", "Out (000)", "A-B", "B"]


def run(*words):
    return CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)


def test_map_applies_to_the_holdings_and_not_to_the_pro_forma(desk):
    index = "security_id,currency,price,weight,index_shares\nYEW,USD,10,1,500\n"
    files = [desk.file("p.csv", index), "--holdings", desk.file("h.csv", "Wert,Lose\nYEW,3\n")]
    flags = ["--map", "ticker=Wert", "--map", "index_shares=Lose * 100", "--format", "json"]
    assert "--map" in run("trades", *files).stderr
    assert '"stocks_usd": 3000' in run("trades", *files, *flags).stdout


def test_among_several_files_each_takes_the_flags_that_fit_it(desk):
    templates = CHECKOUT / "sample_data" / "templates"
    renamed = (templates / "snapshot.csv").read_text().replace(",price,", ",Kurs,", 1)
    current = (templates / "current.csv").read_text().replace("security_id", "Wert")

    def proforma(snapshot, current, *flags):
        words = ["--index", templates / "example.yaml", "--asof", "2025-02-21", *flags]
        out = desk.folder / str(len(flags))
        result = run(
            "rebalance", *words, "--snapshot", snapshot, "--current", current, "--out", out
        )
        return next(out.rglob("proforma.csv")).read_text(), result.stderr

    flags = ["--map", "price=Kurs", "--map", "current.security_id=Wert", "--map", "iad=Typo"]
    rows, said = proforma(desk.file("s.csv", renamed), desk.file("c.csv", current), *flags)
    assert rows == proforma(templates / "snapshot.csv", templates / "current.csv")[0]
    assert "iad fits none of the files" in said


def test_map_with_no_file_to_apply_to_is_refused():
    result = run("check", "--map", "close=Last")
    assert result.exit_code == 2
    assert "dividx import" in result.stderr


def test_the_docs_show_the_two_files_that_add_a_vendor():
    docs = (CHECKOUT / "docs" / "layouts.md").read_text(encoding="utf-8")
    assert (FOLDER / "polygon-dividends.yaml").read_text() in docs
    assert Path(__file__).with_name("test_polygon.py").read_text() in docs


def test_a_mapping_in_a_code_page_takes_the_flag_too(desk):
    mapping = desk.folder / "m.yaml"
    mapping.write_bytes("columns: {amount: 股息}".encode("gbk"))
    file = desk.file("d.csv", "ticker,ex_date,股息\nYEW,2025-03-14,2")
    assert "--encoding" in desk.refused("dividends", file, "--mapping", mapping)
    desk.run("dividends", file, "--mapping", mapping, "--encoding", "gbk")
    assert desk.rows("dividends", "amount") == [(2,)]
