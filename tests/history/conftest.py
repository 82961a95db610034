import pytest

from dividx_cli import run_levels
from tests.support.stores import day, weekdays, write_store

PARENTS = ("global_bmi", "djgi", "dj_us")


@pytest.fixture
def backtest(tmp_path):
    """Runs an index on stocks A, B, C... at a flat price of 100, and holds the first three.

    Their IAD is 9, 8, 7... They have paid 1 each June, and earn 10 a year.
    """

    def run(index, first, last, *settings, country="GB", count=6, unlisted=None, **tables):
        year, ids = day(first).year, "ABCDEFGH"[:count]
        gone = {
            row["security_id"]: day(row["ex_date"])
            for row in tables.get("actions", ())
            if row["type"] == "merger"
        }
        years = range(year - 8, day(last).year + 1)
        standard = {
            "securities": [
                {"security_id": i, "country": country, "currency": "USD", "gics": "40"} for i in ids
            ],
            "universes": [
                {"universe": parent, "security_id": i, "end": (unlisted or {}).get(i)}
                for parent in PARENTS
                for i in ids
            ],
            "prices": [
                {"date": each, "security_id": i, "close": 100.0, "volume": 1e6}
                for i in ids
                for each in weekdays(f"{year - 1}-08-01", last)
                if i not in gone or each < gone[i]
            ],
            "shares": [{"date": f"{year - 2}-01-01", "security_id": i, "shares": 1e9} for i in ids],
            "indicated_dividends": [
                {"date": f"{year - 2}-01-01", "security_id": i, "iad": 9.0 - n}
                for n, i in enumerate(ids)
            ],
            "dividends": [
                {"security_id": i, "ex_date": f"{y}-06-15", "amount": 1.0, "type": "regular"}
                for i in ids
                for y in years
            ],
            "fundamentals": [
                {"security_id": i, "period_end": f"{y}-03-31", "months": 12, "eps": 10.0}
                for i in ids
                for y in years
            ],
        }
        rows = {
            name: [*standard.get(name, ()), *tables.get(name, ())] for name in {*standard, *tables}
        }
        store = write_store(tmp_path / f"store-{len(list(tmp_path.iterdir()))}", **rows)
        settings = ["selection.count=3", "weighting.caps=null", *settings]
        return run_levels(index, first, last, data=store, settings=settings, currencies=["USD"])

    return run
