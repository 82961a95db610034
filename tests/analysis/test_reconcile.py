import csv
import json

import pytest
from typer.testing import CliRunner

from dividx_cli.cli.app import app

FILES = {
    "review/proforma.csv": """\
index,effective_date,security_id,ticker,name,currency,price,weight,index_shares,shares_date
mine,2025-03-24,S1,BRK.B,Berk,USD,10,0.5000000000,50,2025-03-05
mine,2025-03-24,S2,TWO,[bold]Two,USD,20,0.3000000000,15,2025-03-05
mine,2025-03-24,S3,THREE,=Three,USD,5,0.2000000000,40,2025-03-05
""",
    "review/selection.csv": """\
security_id,selected,reason,ticker
S1,true,rank 1,BRK.B
S2,true,rank 2,TWO
S3,true,rank 3,THREE
S4,false,too small,FOUR
""",
    "fund.csv": """\
Symbol,Name,Quantity,Weight (%)
BRK/B,BERK,100,45
TWO,TWO,20,18
FOUR,FOUR,10,18
FIVE,FIVE,10,9
USD,US DOLLAR,200,10
""",
    "store/securities.csv": "security_id,ticker,country,currency\n"
    "S1,BRK.B,US,USD\nS2,TWO,US,USD\nS3,THREE,US,USD\nS4,FOUR,GB,GBp\n",
    "store/prices.csv": "date,security_id,close\n"
    "2025-03-21,S1,5\n2025-03-21,S2,20\n2025-03-21,S3,5\n2025-03-21,S4,8000\n",
    "store/fx.csv": "date,currency,per_usd\n2025-03-21,GBP,0.8\n",
    "store/actions.csv": "ex_date,security_id,type,a,b\n2025-03-10,S1,split,1,2\n",
}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    for name, text in FILES.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def run(*arguments, code=0):
    result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result


def reconciled(*arguments):
    report = json.loads(run("reconcile", *arguments, "--format", "json").stdout)
    return report, {row["security_id"]: row for row in report["securities"]}


def test_names_reasons_and_stated_weights(folder):
    report, rows = reconciled("review/proforma.csv", "fund.csv")
    assert {i: (row["held_by"], row["reason"]) for i, row in rows.items()} == {
        "S1": ("both", None),
        "S2": ("both", None),
        "S3": ("index", "rank 3"),
        "S4": ("fund", "too small"),
        "FIVE": ("fund", "outside the universe, or not in the data"),
    }
    assert rows["S2"]["difference"] == pytest.approx(0.3 - 18 / 90)
    assert report["active_share"] == pytest.approx(0.3)
    assert [line["ticker"] for line in report["set_aside"]] == ["USD"]


def test_common_prices_allow_for_splits_and_pence(folder):
    report, rows = reconciled("review/proforma.csv", "fund.csv", "--data", "store")
    assert report["price_date"] == "2025-03-21"
    assert rows["S1"]["index_weight"] == pytest.approx(100 * 5 / (500 + 300 + 200))
    # FIVE has no close and keeps its tenth. The others are worth 500, 400 and 1,000 dollars.
    assert rows["FIVE"]["reason"] == "not in the data"
    weights = [rows[i]["fund_weight"] for i in ("FIVE", "S1", "S2", "S4")]
    assert weights == pytest.approx([0.1, 0.9 * 5 / 19, 0.9 * 4 / 19, 0.9 * 10 / 19])


def test_a_bare_list_compares_names_only(folder):
    (folder / "list.txt").write_text("BRKB\nFOUR\n")
    report, _ = reconciled("review/proforma.csv", "list.txt")
    assert (report["in_both"], report["only_in_fund"], report["active_share"]) == (1, 1, None)
    assert "too small" in run("reconcile", "review/proforma.csv", "list.txt").stdout


def test_the_reasons_of_another_review_are_not_used(folder):
    selection = folder / "review/selection.csv"
    selection.write_text(selection.read_text().replace("S3,true", "S3,false"))
    _, rows = reconciled("review/proforma.csv", "fund.csv")
    assert "no selection.csv" in rows["FOUR"]["reason"]


def test_names_are_neither_markup_nor_formulas(folder):
    assert (
        "[bold]Two" in run("reconcile", "review/proforma.csv", "fund.csv", "--out", "r.csv").stdout
    )
    assert ",'=Three," in (folder / "r.csv").read_text()


def test_the_real_march_2024_review_against_schwabs_file(real_data, tmp_path):
    store = real_data / "us-2024"
    run(
        "rebalance",
        "--index",
        "us-dividend-100",
        "--asof",
        "2024-03-01",
        "--data",
        store,
        "--out",
        tmp_path,
    )
    proforma = tmp_path / "us-dividend-100/2024-03-18/proforma.csv"
    holdings = store / "published/SCHD-2024-04-09.csv"
    ours = {row["security_id"] for row in csv.DictReader(proforma.read_text().splitlines())}
    theirs = {r["Symbol"] for r in csv.DictReader(holdings.read_text().splitlines()) if r["Sector"]}
    for data in ([], ["--data", store]):
        report, rows = reconciled(proforma, holdings, *data)
        assert {i for i, row in rows.items() if row["held_by"] == "both"} == ours & theirs
        assert {
            i for i, row in rows.items() if row["held_by"] == "fund" and row["reason"]
        } == theirs - ours
        assert sum(row["fund_weight"] for row in rows.values()) == pytest.approx(1)
        assert len(report["set_aside"]) == 4
