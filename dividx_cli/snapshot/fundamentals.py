"""Twelve-month and balance-sheet figures from the reports available on a day."""

from datetime import date, timedelta

import numpy as np
import polars as pl

from dividx_cli.arrays import (
    NO_DAY,
    Floats,
    Ints,
    dates,
    day_number,
    flags,
    floats,
    ints,
    latest,
    pick,
    pick_day,
    timeline,
)
from dividx_cli.errors import some
from dividx_cli.schedule.calendars import add_months
from dividx_cli.snapshot.dividend_history import YEARS
from dividx_cli.snapshot.scope import Columns, Scope

# Reports that make a year, and the days from the first one's end to the last one's.
# The ranges allow for 52-week years and 16-week quarters. A later entry is preferred.
_YEAR_OF = {12: (1, 0, 0), 6: (2, 150, 215), 3: (4, 240, 310)}
_YEAR_END_DRIFT = 20
_STATEMENT_COLUMNS = ("net_income", "equity", "total_debt", "operating_cash_flow", "capex")


def earnings(scope: Scope, known_on: date, day: date) -> Columns:
    """`eps_0` is the latest twelve months, and `eps_k` those that ended k years before it."""
    reports = _reports(scope, known_on, YEARS, ("eps",)).drop_nulls("eps")
    sids, ends = ints(reports["sid"]), ints(reports["period_end"])
    own = scope.unit_names(sids, ends)
    units, into = reports["currency"].fill_null(own), scope.unit_names(sids, day_number(day))
    eps = scope.rates.convert(floats(reports["eps"]), units, into, ends, scope.notes)
    eps /= scope.store.actions.split_factor(sids, ints(reports[scope.readings.eps_basis]), day)

    year_sids, year_ends, totals = _twelve_months(reports, eps)
    newest = _newest(scope, year_sids, year_ends, known_on)
    last_end = pick_day(year_ends, newest)
    columns: Columns = {"eps_0": pick(totals, newest), "report_date": dates(last_end)}
    for k in range(1, YEARS):
        by = np.maximum(last_end - round(365.25 * k) + _YEAR_END_DRIFT, NO_DAY)
        rows = latest(year_sids, year_ends, scope.sids, by)
        columns[f"eps_{k}"] = pick(totals, np.where(pick_day(year_ends, rows) > by - 360, rows, -1))
    return columns


def statements(scope: Scope, known_on: date) -> Columns:
    """Income, cash flow, debt and equity, in the currency of each security's latest report."""
    reports = _reports(scope, known_on, 1, _STATEMENT_COLUMNS)
    sids, ends = ints(reports["sid"]), ints(reports["period_end"])
    reports = reports.with_columns(pl.col("currency").fill_null(scope.unit_names(sids, ends)))
    newest_unit = pl.col("currency").sort_by("period_end", "months").last().over("sid")
    units, into = reports["currency"], reports.select(newest_unit).to_series()
    today = np.full(len(sids), day_number(known_on))
    rate = scope.rates.convert(np.ones(len(sids)), units, into, today, scope.notes)
    if wrong := scope.store.securities.ids[np.unique(sids[floats(reports["capex"]) < 0])].to_list():
        scope.notes.warn(f"capex is negative, and so adds to free cash flow, for {some(wrong)}.")

    columns: Columns = {}
    reports = reports.with_columns(free_cash_flow=pl.col("operating_cash_flow") - pl.col("capex"))
    for name in ("net_income", "free_cash_flow"):
        given = flags(reports[name].is_not_null())
        amounts = (floats(reports[name]) * rate)[given]
        year_sids, year_ends, totals = _twelve_months(reports.filter(given), amounts)
        newest = _newest(scope, year_sids, year_ends, known_on)
        columns[name] = pick(totals, newest)
        if name == "net_income":
            columns["report_date"] = dates(pick_day(year_ends, newest))
    by_end = np.lexsort((ints(reports["available_on"]), timeline(sids, ends)))
    for name in ("equity", "total_debt"):
        amounts = floats(reports[name]) * rate
        rows = by_end[~np.isnan(amounts[by_end])]
        columns[name] = pick(amounts[rows], _newest(scope, sids[rows], ends[rows], known_on))
    return columns


def _reports(scope: Scope, known_on: date, years: int, figures: tuple[str, ...]) -> pl.DataFrame:
    """The latest version of each report, sorted by security, length and period."""
    oldest = add_months(known_on, -scope.readings.report_max_age_months - 12 * (years + 1))
    presumed = pl.col("period_end") + timedelta(scope.readings.report_lag_days)
    reports = scope.store.part_of(
        "fundamentals", ("currency", *figures), scope.sids, oldest, known_on
    )
    reports = reports.with_columns(pl.col("available_on").fill_null(presumed))
    available = ints(reports["available_on"])
    rows = np.flatnonzero(available <= day_number(known_on))
    series = ints(reports["sid"]) * 13 + ints(reports["months"])
    first_version = np.diff(timeline(series, ints(reports["period_end"]))[rows], prepend=-1) != 0
    report = np.cumsum(first_version) - 1
    newest = (
        np.maximum.reduceat(available[rows], np.flatnonzero(first_version)) if len(rows) else rows
    )
    latest_versions = available[rows] == newest[report]
    rows, report = rows[latest_versions], report[latest_versions]
    chosen: Ints = rows[np.diff(report, append=-1) != 0]
    return reports[chosen]


def _twelve_months(reports: pl.DataFrame, amounts: Floats) -> tuple[Ints, Ints, Floats]:
    """The security, end and total of every whole year that the reports make up, in that order.

    Of those with one end, four quarters come last, and so win over halves and an annual report.
    """
    sids, ends, months = (ints(reports[name]) for name in ("sid", "period_end", "months"))
    last_rows, totals = [], []
    for length, (count, shortest, longest) in _YEAR_OF.items():
        last = np.flatnonzero(months == length)
        last = last[last >= count - 1]
        first = last - count + 1
        spread = ends[last] - ends[first]
        whole = (sids[first] == sids[last]) & (months[first] == length)
        first = first[whole & (spread >= shortest) & (spread <= longest)]
        last_rows.append(first + count - 1)
        totals.append(amounts[first[:, None] + np.arange(count)].sum(axis=1))
    rows = np.concatenate(last_rows)
    order = np.argsort(timeline(sids[rows], ends[rows]), kind="stable")
    return sids[rows][order], ends[rows][order], np.concatenate(totals)[order]


def _newest(scope: Scope, sids: Ints, ends: Ints, known_on: date) -> Ints:
    """Each security's last row, unless it is too old to count."""
    rows = latest(sids, ends, scope.sids, day_number(known_on))
    oldest = day_number(add_months(known_on, -scope.readings.report_max_age_months))
    return np.where(pick_day(ends, rows) >= oldest, rows, -1)
