"""Bad data stops `rebalance` with exit code 2, and says where, why and what to do."""

import pytest

from tests.review.worlds import PROFORMA, five_stocks
from tests.support.cli import dividx
from tests.support.stores import security

PRICE = {"security_id": "A", "date": "2025-02-20", "close": 100}
DIVIDEND = {"security_id": "A", "ex_date": "2024-06-03", "amount": 1}


@pytest.fixture
def world(tmp_path):
    return five_stocks(tmp_path)


def refusal(world, *flags, asof=PROFORMA):
    out = world.folder / "out"
    source = () if "--snapshot" in flags else ("--data", world.data)
    words = ("--index", world.index, "--asof", asof, "--out", out, *source, *flags)
    result = dividx("rebalance", *words, code=2)
    assert not out.exists()
    assert result.stdout == ""
    assert "Fix: " in result.stderr
    return result.stderr


def assert_says(message, *words):
    assert [word for word in words if word not in message] == [], message


@pytest.mark.parametrize(
    ("table", "row", "words"),
    [
        ("prices", PRICE, ["security_id=A, date=2025-02-20", "duplicate key"]),
        ("prices", PRICE | {"date": "2020-01-02", "close": 0}, ["2020-01-02", "must be positive"]),
        ("prices", PRICE | {"date": "2025-02-22", "close": None}, ["close is empty"]),
        ("prices", PRICE | {"date": "2025-02-22", "close": float("inf")}, ["2025-02-22", "close"]),
        ("securities", security("A"), ["security_id=A", "duplicate key"]),
        ("securities", security("F", gics="99"), ["security_id=F", "GICS"]),
        ("shares", {"security_id": "A", "date": "2025-01-02", "shares": 1, "iwf": 85}, ["iwf"]),
        ("dividends", DIVIDEND | {"type": "speshal"}, ["Did you mean 'special'"]),
        ("dividends", DIVIDEND | {"year": 24}, ["year is more than two years from ex_date"]),
        ("actions", {"security_id": "A", "ex_date": "2025-01-02", "type": "split"}, ["needs a, b"]),
        ("overrides", {"date": "2025-01-02", "decision": "exclude"}, ["needs security_id"]),
        (
            "members",
            {"index": "mini", "security_id": "A", "start": "2025-01-02", "end": "2024-01-02"},
            ["end is before start (2024-01-02)"],
        ),
    ],
)
def test_a_bad_row(world, table, row, words):
    assert_says(refusal(world.add(**{table: [row]})), f"{table}.parquet", *words)


@pytest.mark.parametrize("table", ["securities", "prices", "shares"])
def test_a_missing_table(world, table):
    (world.data / f"{table}.parquet").unlink()
    assert_says(refusal(world), f"the table '{table}' is missing", f"Add {table}.parquet")


@pytest.mark.parametrize("table", ["securities", "prices", "shares", "indicated_dividends"])
def test_a_table_with_no_rows(world, table):
    assert_says(refusal(world.put(**{table: []})), "iad" if "ind" in table else table)


@pytest.mark.parametrize("table", ["securities", "prices", "shares", "members", "overrides"])
@pytest.mark.parametrize("damage", ["empty", "cut", "scrambled"])
def test_a_corrupt_file(world, table, damage):
    sound = (world.data / "prices.parquet").read_bytes()
    path = world.data / f"{table}.parquet"
    sound = path.read_bytes() if path.exists() else sound
    scrambled = sound[:4] + b"\xff" * 200 + sound[204:]
    path.write_bytes(
        {"empty": b"", "cut": sound[: len(sound) // 2], "scrambled": scrambled}[damage]
    )
    assert_says(refusal(world), path.name)


def test_a_missing_exchange_rate(world):
    world.put(securities=[security("A", currency="GBp"), security("B", currency="JPY")])
    assert_says(refusal(world), "'fx'", "rate for GBP", "rate for JPY")


def test_data_that_ends_long_before_asof(world):
    assert_says(refusal(world, asof="2026-03-06"), "prices.parquet", "ends on 2025-09-30")


def test_all_problems_come_at_once(world):
    world.put(shares=[{"security_id": "A", "date": "2025-01-02"}])
    world.add(
        prices=[PRICE, PRICE | {"date": "2025-02-22", "close": -1}],
        dividends=[DIVIDEND, DIVIDEND],
        securities=[security("F", currency="JPY")],
    )
    assert_says(
        refusal(world),
        *("shares.parquet", "close must be positive", "dividends.parquet [security_id=A"),
        *("prices.parquet [security_id=A, date=2025-02-20]: duplicate key", "rate for JPY"),
    )


def test_a_misspelt_measure(world):
    assert_says(refusal(world, "--set", "selection.rank_by=iad_yeild"), "mean 'iad_yield'")


def test_bad_rows_after_asof_are_never_read(world):
    world.add(prices=[PRICE | {"date": "2025-03-10", "close": -1}])
    world.add(dividends=[DIVIDEND | {"ex_date": "2025-03-10", "amount": -1}])
    assert world.review().proforma.height == 3


HEADER = "security_id,country,currency,price,iad,fmc_usd,per_usd\n"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("security_id,country,currency,price\nA,US,USD,1\n", ["'iad'", "'fmc_usd'"]),
        (HEADER + "A,US,USD,0,1,1,1\nA,US,USD,1,1,1,1\n", ["must be positive", "duplicate key"]),
        (HEADER + "A,JP,JPY,1,1,1,\n", ["[A]", "no exchange rate for JPY"]),
        (HEADER + "A,GB,GBP,1,1,1,0.8\nB,GB,GBp,1,1,1,80\n", ["per_usd of GBP"]),
        (HEADER, ["no rows"]),
        ("", []),
    ],
)
def test_a_bad_snapshot(world, text, words):
    (path := world.folder / "vendor.csv").write_text(text)
    assert_says(refusal(world, "--snapshot", path), "vendor.csv", *words)


@pytest.mark.parametrize("flag", ["--snapshot", "--current", "--overrides"])
def test_a_file_that_is_not_there(world, flag):
    assert_says(refusal(world, flag, world.folder / "nowhere.csv"), "nowhere.csv")


@pytest.mark.parametrize("text", ["ticker\nNOPE\n", "security_id\nA\nA\n"])
def test_a_bad_current_file(world, text):
    (path := world.folder / "current.csv").write_text(text)
    assert_says(refusal(world, "--current", path), "current")
