"""Tables at 80 columns wrap at spaces, and never inside a name, a date or a number."""

import pytest

from dividx_cli.cli import console
from tests.support.cli import dividx


@pytest.fixture(autouse=True)
def narrow(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")


def test_prose_gives_way_before_numbers(capsys):
    rows = console.table("", "name", *[">value"] * 4)
    rows.add_row("a long name of many short words", *["1,161,712,775.00"] * 4)
    console.set_quiet(False)
    console.show(rows)
    assert capsys.readouterr().out.count("1,161,712,775.00") == 4


def test_calendar():
    words = dividx("calendar", "--index", "us-dividend-100", "--year", 2026).stdout.split()
    assert {"reconstitution", "2026-02-20", "2026-03-04", "2026-12-18"} <= set(words)


def test_explain(sample):
    text = dividx("explain", "--index", "epac", "--asof", "2025-02-21", "NA").stdout
    assert {"coverage_vs_country", "listing_country", "advt_3m_usd"} <= set(text.split())
    assert max(map(len, text.splitlines())) <= 80
