"""The three groups of measures: from prices, from dividends and from financial statements."""

from datetime import date

import polars as pl

from dividx_cli.arrays import dates
from dividx_cli.errors import Problems
from dividx_cli.schedule.calendars import month_end
from dividx_cli.snapshot import fundamentals, market_data
from dividx_cli.snapshot.dividend_history import YEARS, dividend_history
from dividx_cli.snapshot.iad import indicated_dividends, suspensions
from dividx_cli.snapshot.payments import load_payments
from dividx_cli.snapshot.request import Request
from dividx_cli.snapshot.scope import Columns, Scope

HISTORY = frozenset({"dividend_years", *(f"dps_{k}" for k in range(YEARS))})
EARNINGS = frozenset(f"eps_{k}" for k in range(YEARS))
STATEMENTS = frozenset({"free_cash_flow", "total_debt", "net_income", "equity"})


def measure(scope: Scope, request: Request, columns: set[str]) -> Columns:
    measured: Columns = {}
    problems = Problems()
    for group in (market_data.measure, _dividends, _statements):
        with problems.gather():
            measured |= group(scope, request, columns)
    problems.raise_if_any()
    return measured


def history_end(request: Request) -> date:
    day = request.dates.fundamentals
    return month_end(day) if day <= request.asof else request.asof


def _dividends(scope: Scope, request: Request, columns: set[str]) -> Columns:
    days = request.dates.until(request.asof)
    measured: Columns = {}
    payments = None
    if columns & HISTORY:
        payments = load_payments(scope, days.reference)
        measured = dividend_history(scope, payments, days.fundamentals, history_end(request))
    if "iad" in columns:
        indicated = indicated_dividends(scope, days.iad, days.reference, payments)
        if "inferred_specials" in measured and "inferred_specials" in indicated:
            both = (pl.Series(group["inferred_specials"]) for group in (measured, indicated))
            indicated["inferred_specials"] = _united(*both)
        measured |= indicated
        measured["suspended_on"] = dates(suspensions(scope, days.iad, days.proforma))
    return measured


def _united(first: pl.Series, second: pl.Series) -> pl.Series:
    """Two listings of days, cell by cell."""
    days = pl.concat_str(first, second, separator="|", ignore_nulls=True).replace("", None)
    return pl.select(days.str.split("|").list.unique().list.sort().list.join("|")).to_series()


def _statements(scope: Scope, request: Request, columns: set[str]) -> Columns:
    days = request.dates.until(request.asof)
    measured: Columns = {}
    if columns & EARNINGS:
        measured |= fundamentals.earnings(scope, days.fundamentals, days.reference)
    if columns & STATEMENTS:
        measured |= fundamentals.statements(scope, days.fundamentals)
    return measured
