"""A figure in another unit than its column's is converted, refused or warned of."""

import pytest

from dividx_cli.errors import InputError
from dividx_cli.store.store import Store

HEADERS = {"prices": "date,close", "dividends": "ex_date,amount", "indicated_dividends": "date,iad"}


@pytest.fixture
def desk(desk):
    desk.load("securities", "security_id,country,currency\nYEW,GB,GBp\nFIR,CA,CAD")
    return desk


def one(table, cell, name="YEW"):
    return f"security_id,{HEADERS[table]}\n{name},2025-03-14,{cell}"


@pytest.mark.parametrize(
    ("cell", "stored"),
    [("£0.31", (0.31, "GBP")), ("31p", (31, "GBp")), ("0.4 €", (0.4, "EUR")), ("US$1", (1, "USD"))],
)
def test_a_dividend_keeps_the_currency_of_its_symbol(desk, cell, stored):
    desk.load("dividends", one("dividends", cell))
    assert desk.rows("dividends", "amount currency") == [stored]


@pytest.mark.parametrize(("table", "column"), [("prices", "close"), ("indicated_dividends", "iad")])
def test_pounds_become_pence_and_euros_are_refused(desk, table, column):
    assert "in EUR, not GBp" in desk.refused(table, desk.file("e.csv", one(table, "€9.07")))
    desk.load(table, one(table, "£9.07"))
    assert desk.rows(table, column) == [(907,)]
    assert "already has" in desk.load(table, one(table, "9.07"), "--file-currency", "GBP")


def test_a_bare_dollar_is_only_a_dollar_stocks_own(desk):
    desk.load("dividends", one("dividends", "$0.5", "FIR"))
    file = desk.file("d.csv", one("dividends", "$0.4"))
    assert "--file-currency USD" in desk.refused("dividends", file)
    desk.run("dividends", file, "--file-currency", "USD")
    assert desk.rows("dividends", "amount currency") == [(0.4, "USD"), (0.5, None)]


def test_a_dollar_dividend_beside_closes_in_pence(desk):
    file = desk.file("YEW.csv", "Date,Close,Dividends\n2025-03-14,907,$0.4")
    assert "--value dividend_currency=USD" in desk.refused("prices", file, "--basis", "raw")
    desk.run("prices", file, "--basis", "raw", "--value", "dividend_currency=USD")
    assert desk.rows("dividends", "amount currency") == [(0.4, "USD")]


def test_an_actions_pounds_become_pence_and_its_euros_are_refused(desk):
    header = "security_id,ex_date,type,amount\n"
    file = desk.file("e.csv", header + "YEW,2025-03-14,return_of_capital,€0.31")
    assert "€ for GBp" in desk.refused("actions", file)
    lines = ("YEW,2025-03-14,return_of_capital,£0.31", "YEW,2025-04-14,return_of_capital,12")
    desk.load("actions", header + "\n".join([*lines, "FIR,2025-03-14,return_of_capital,$2"]))
    assert desk.rows("actions", "amount") == [(2,), (12,), (31,)]
    assert "written_with" not in str(Store(desk.store).scan("actions").collect_schema())


def test_an_eps_in_pounds_follows_the_reports_currency(desk):
    lines = ("YEW,2023-12-31,12,,£0.5", "YEW,2024-12-31,12,GBP,£0.6")
    desk.load("fundamentals", "\n".join(["security_id,period_end,months,currency,eps", *lines]))
    assert desk.rows("fundamentals", "eps currency") == [(0.6, "GBP"), (50, None)]


def csv_store(folder, table, *cells):
    """YEW is quoted in pence until February, and in pounds from March."""
    units = "security_id,country,currency,valid_from\nYEW,GB,GBp,\nYEW,GB,GBP,2025-03-01\n"
    (folder / "securities.csv").write_text(units)
    lines = [f"YEW,2025-0{month}-14,{cell}" for month, cell in enumerate(cells, 1)]
    text = "\n".join([f"security_id,{HEADERS[table]}", *lines])
    (folder / f"{table}.csv").write_text(text, encoding="utf-8")
    return Store(folder)


@pytest.mark.parametrize("table", HEADERS)
def test_a_csv_table_that_was_never_imported_has_its_pounds_in_the_quoted_unit(tmp_path, table):
    rows = csv_store(tmp_path, table, "£9.07", "905", "£9.10").scan(table).collect()
    assert rows.columns == ["security_id", *HEADERS[table].split(",")]
    assert rows[:, -1].to_list() == [907, 905, 9.1]


@pytest.mark.parametrize("cell", ["€9", "$9", "US$9", "¥9"])
def test_a_csv_table_is_refused_for_another_currencys_symbol(tmp_path, cell):
    with pytest.raises(InputError, match=r"date=2025-02-14\]: close is written in another"):
        csv_store(tmp_path, "prices", "905", cell).scan("prices")
    assert csv_store(tmp_path, "prices", "905", "907").scan("prices").collect().height == 2


def test_a_yield_is_no_amount(desk):
    file = desk.file("i.csv", one("indicated_dividends", "4.5%"))
    assert "is a percentage" in desk.refused("indicated_dividends", file)
    file = desk.file("d.csv", "ticker,ex_date,Dividend (%)\nYEW,2025-03-14,4.5")
    assert "has no column 'amount'" in desk.refused("dividends", file)
    desk.load("dividends", "ticker,ex_date,Dividend (%),Dividend\nYEW,2025-03-14,4.5,31")
    assert desk.rows("dividends", "amount") == [(31,)]


@pytest.mark.parametrize(
    ("title", "header", "factor"),
    [("", "Count (000s)", 1000), ("", "Count, mn", 10**6), ("Figures in millions\n", "N", 10**6)],
)
def test_a_stated_scale_gets_a_formula(desk, title, header, factor):
    text = f'{title}ticker,date,"{header}"\nYEW,2025-03-14,850'
    formula = f'shares="{header}" * {factor}'
    assert formula in desk.load("shares", text, "--map", f"shares={header}", "--dry-run")
    assert "seems to be" not in desk.load("shares", text, "--map", formula)
    assert desk.rows("shares", "shares") == [(850 * factor,)]


@pytest.mark.parametrize(("after", "factor", "code"), [(50, 0.5, 2), (80, 0.8, 0)])
def test_a_split_factor_that_is_upside_down(desk, after, factor, code):
    text = f"Date,Close,Split Ratio\n2025-03-13,100,0\n2025-03-14,{after},{factor}"
    words = ["prices", desk.file("FIR.csv", text), "--basis", "raw"]
    assert "stock_splits=1 /" in desk.run(*words, "--dry-run", code=code).stderr
    desk.run(*words, "--map", 'stock_splits=1 / "Split Ratio"')
    assert desk.rows("actions", "ex_date b") == [("2025-03-14", 100 / after)]


def test_monthly_bars_are_dated_too_early(desk):
    text = "Date,Close,Adj Close\n" + "".join(f"2025-0{m}-01,9,9\n" for m in (1, 2, 3))
    assert "download daily" in desk.load("prices", text, "--basis", "raw", name="FIR.csv")


def test_a_day_of_download_says_nothing_of_a_raw_file(desk):
    flags = ["--downloaded", "2025-04-01"]
    assert "changes nothing" in desk.load("dividends", one("dividends", 1), *flags)
