"""Computes a snapshot from a store's raw tables.

1. Narrow the securities to the candidates, the members, and their peers.
2. Compute each needed group of measures for that scope alone.
3. Look up what needs no computing: the user's own columns, and sustainability assessments.
"""

from dataclasses import replace
from datetime import date

import numpy as np
import polars as pl

from dividx_cli.arrays import Flags, day_number, flags, floats, ints, present
from dividx_cli.definition.model import Rules
from dividx_cli.errors import Problems
from dividx_cli.frames import having, rows_at, rows_where, without
from dividx_cli.measures.columns import belongs_to
from dividx_cli.measures.needs import Needs
from dividx_cli.notes import Notes
from dividx_cli.snapshot import groups, market_data, sustainability
from dividx_cli.snapshot.days import DataDays
from dividx_cli.snapshot.inputs import columns_to_measure, further_tables
from dividx_cli.snapshot.scope import Columns, Scope
from dividx_cli.snapshot.size import holding_growth
from dividx_cli.snapshot.table import Snapshot
from dividx_cli.store.store import Store


def snapshot_from_store(
    store: Store,
    rules: Rules,
    days: DataDays,
    needs: Needs,
    attributes: pl.DataFrame,
    candidates: Flags,
    holdings: pl.DataFrame,
    notes: Notes,
) -> Snapshot:
    """The rows of `attributes` with their measures. `candidates` may be in the universe."""
    columns, sids = columns_to_measure(store, needs), ints(attributes["sid"])
    further = further_tables(store, rules, needs, attributes.columns)
    notes.tables.update(further.values())
    in_scope = _in_scope(store, rules, days, needs, attributes, candidates)
    scope = Scope.of(store, sids[in_scope], rules, notes)

    problems = Problems()
    with problems.gather():
        per_usd = market_data.threshold_rates(scope, days.reference, needs.currencies)
    with problems.gather():
        measured = groups.measure(scope, days, needs, columns)
        measured |= _current_shares(scope, holdings, days.asof)
    problems.raise_if_any()
    frame = without(attributes, "sid").with_columns(_spread(measured, in_scope))

    further = {column: table for column, table in further.items() if column not in measured}
    for column, table in further.items():
        frame = frame.with_columns(store.dated(table).latest_values(column, sids, days.reference))
    if not columns.isdisjoint(sustainability.COLUMNS):
        assessed = sustainability.assessments(store, columns, days.reference, rules.readings, notes)
        frame = frame.with_columns(assessed[sids])
    given = {*store.scan("securities").collect_schema(), *further, "price", "iad"}
    return Snapshot(frame, per_usd, frozenset(given), sids)


def _in_scope(
    store: Store, rules: Rules, days: DataDays, needs: Needs, frame: pl.DataFrame, candidates: Flags
) -> Flags:
    named = store.securities.sids(needs.ids)
    in_scope = candidates | np.isin(ints(frame["sid"]), named, kind="table")
    among = rules.readings.country_coverage.among
    if "country_coverage" in needs.columns and among != "universe":
        countries = frame["country"].filter(candidates).unique().implode()
        in_scope |= belongs_to(frame, among) & flags(frame["country"].is_in(countries))
    if needs.everything:
        rates, today = store.rates(rules.fx_fixing), np.array([day_number(days.reference)])
        rated = [u for u in store.securities.units if not np.isnan(rates.lookup(u, today)[0][0])]
        in_scope |= flags(frame["currency"].is_in(rated))
    return in_scope & ~flags(frame["deleted_on"] <= days.pricing)


def _current_shares(scope: Scope, holdings: pl.DataFrame, asof: date) -> Columns:
    """The members' index shares, brought through corporate actions up to the as-of day."""
    held = having(holdings, "index_shares")
    sids = scope.store.securities.sids(held["security_id"])
    if len(sids) < held.height:
        held = held.filter(pl.col("security_id").is_in(scope.store.securities.ids.implode()))
    in_scope = scope.positions(sids) >= 0
    if not in_scope.any():
        return {}
    sids, held = sids[in_scope], rows_where(held, in_scope)
    since = np.where(present(held["shares_date"]), ints(held["shares_date"]), day_number(asof))
    growth, _ = holding_growth(replace(scope, sids=sids), since, asof)
    shares = np.full(len(scope.sids), np.nan)
    shares[scope.positions(sids)] = floats(held["index_shares"]) * growth
    return {"current_index_shares": shares}


def _spread(measured: Columns, in_scope: Flags) -> pl.DataFrame:
    """The measures of the scope, with an empty row for each security outside it."""
    frame = pl.DataFrame(
        [pl.Series(name, values, nan_to_null=True) for name, values in measured.items()]
    )
    return rows_at(frame, np.where(in_scope, np.cumsum(in_scope) - 1, -1))
