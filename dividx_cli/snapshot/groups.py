"""The groups of measures: from prices, from dividends and from financial statements."""

from datetime import timedelta

import numpy as np
import polars as pl

from dividx_cli.arrays import dates, flags
from dividx_cli.errors import Problems
from dividx_cli.measures.columns import EARNINGS, HISTORY, STATEMENTS, YEARS
from dividx_cli.measures.needs import Needs
from dividx_cli.snapshot import fundamentals, market_data
from dividx_cli.snapshot.days import DataDays
from dividx_cli.snapshot.dividend_history import dividend_history
from dividx_cli.snapshot.iad import indicated_dividends, suspensions
from dividx_cli.snapshot.payments import Payments, load_payments
from dividx_cli.snapshot.scope import Columns, Scope
from dividx_cli.snapshot.sharing import Group


def measure(scope: Scope, days: DataDays, needs: Needs, columns: set[str]) -> Columns:
    problems = Problems()
    measured: Columns = {}
    with problems.gather():
        measured |= market_data.measure(scope, days, needs, columns)
    for group in _groups(days, columns):
        with problems.gather():
            measured |= group.of(scope)
    problems.raise_if_any()
    if columns & HISTORY:
        paid = [bool(np.any(measured[f"dps_{k}"])) for k in range(YEARS)]
        if any(paid) and not paid[-1]:
            scope.notes.warn(
                "Dividends go back less than five years; earlier years count as unpaid."
            )
    return measured


def worth_measuring_ahead(needs: Needs) -> bool:
    dear = HISTORY | EARNINGS | STATEMENTS | market_data.LIQUIDITY.keys()
    return needs.whole_universe and not needs.columns.isdisjoint(dear)


def measure_ahead(scope: Scope, days: DataDays, columns: set[str]) -> None:
    """Do now what members do not matter to, for a later `measure` of some of this scope."""
    market_data.read_ahead(scope, days, columns)
    # The IAD alone is quick, and its columns depend on whether any in the scope is estimated.
    for group in _groups(days, columns if columns & HISTORY else columns - {"iad"}):
        group.prepare(scope)


def _groups(days: DataDays, columns: set[str]) -> list[Group]:
    history, iad = bool(columns & HISTORY), "iad" in columns
    wanted = {
        _history_and_iad: history and iad,
        _history: history and not iad,
        _iad: iad and not history,
        _earnings: bool(columns & EARNINGS),
        _statements: bool(columns & STATEMENTS),
    }
    return [Group(compute, days) for compute, needed in wanted.items() if needed]


def _history_and_iad(scope: Scope, days: DataDays) -> Columns:
    payments = _payments(scope, days)
    history, iad = _history(scope, days, payments), _iad(scope, days, payments)
    for name in history.keys() & iad.keys():  # what each has inferred
        iad[name] = _united(pl.Series(history[name]), pl.Series(iad[name]))
    return history | iad


def _history(scope: Scope, days: DataDays, payments: Payments | None = None) -> Columns:
    payments = payments or _payments(scope, days)
    return dividend_history(scope, payments, days.reference, days.history_end)


def _iad(scope: Scope, days: DataDays, payments: Payments | None = None) -> Columns:
    measured = indicated_dividends(scope, days.iad, days.reference, payments)
    return measured | {"suspended_on": dates(suspensions(scope, days.iad, days.proforma))}


def _payments(scope: Scope, days: DataDays) -> Payments:
    slip_end = days.history_end + timedelta(scope.readings.slip_days)
    return load_payments(scope, days.reference, max((slip_end - days.reference).days, 0))


def _united(first: pl.Series, second: pl.Series) -> pl.Series:
    """Two listings of days, cell by cell."""
    both = np.flatnonzero(flags(first.is_not_null() & second.is_not_null()))
    pairs = zip(first[both], second[both], strict=True)
    texts = ["|".join(sorted({*one.split("|"), *other.split("|")})) for one, other in pairs]
    return first.fill_null(second).scatter(both, pl.Series(texts, dtype=pl.String))


def _earnings(scope: Scope, days: DataDays) -> Columns:
    return fundamentals.earnings(scope, days.fundamentals, days.reference)


def _statements(scope: Scope, days: DataDays) -> Columns:
    return fundamentals.statements(scope, days.fundamentals)
