"""Computes a snapshot from a store's raw tables.

1. Narrow the securities to the candidates, the members, and their peers.
2. Compute each needed group of measures for that scope alone.
3. Look up what needs no computing: the user's own columns, and sustainability assessments.
"""

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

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
from dividx_cli.snapshot.attributes import attributes_of
from dividx_cli.snapshot.days import DataDays
from dividx_cli.snapshot.inputs import columns_to_measure, further_tables
from dividx_cli.snapshot.scope import Columns, Scope
from dividx_cli.snapshot.size import holding_growth
from dividx_cli.snapshot.table import Snapshot
from dividx_cli.store.store import Store


@dataclass(frozen=True)
class SnapshotDraft:
    """A snapshot before it has its measures."""

    store: Store
    rules: Rules
    days: DataDays
    needs: Needs

    @cached_property
    def attributes(self) -> pl.DataFrame:
        return attributes_of(self.store, self.rules, self.days, self.needs)

    def measured(self, candidates: Flags, holdings: pl.DataFrame, notes: Notes) -> Snapshot:
        """The rows of `attributes` with their measures. `candidates` may be in the universe."""
        store, days, needs, attributes = self.store, self.days, self.needs, self.attributes
        columns, sids = columns_to_measure(store, needs), ints(attributes["sid"])
        further = further_tables(store, self.rules, needs, attributes.columns)
        notes.tables.update(further.values())
        in_scope = self._in_scope(candidates)
        scope = Scope.of(store, sids[in_scope], self.rules, notes)

        problems = Problems()
        with problems.gather():
            per_usd = market_data.threshold_rates(scope, days.reference, needs.currencies)
        with problems.gather():
            measured = groups.measure(scope, days, needs, columns)
            measured |= _current_shares(scope, holdings, days.asof)
        problems.raise_if_any()
        added = _spread(measured, in_scope).get_columns()

        further = {column: table for column, table in further.items() if column not in measured}
        for column, table in further.items():
            added.append(store.dated(table).latest_values(column, sids, days.reference))
        frame = without(attributes, "sid").with_columns(added)
        if not columns.isdisjoint(sustainability.COLUMNS):
            readings = self.rules.readings
            assessed = sustainability.assessments(store, columns, days.reference, readings, notes)
            frame = frame.with_columns(assessed[sids])
        given = {*store.scan("securities").collect_schema(), *further, "price", "iad"}
        return Snapshot(frame, per_usd, frozenset(given), sids)

    def measure_ahead(self, candidates: Flags) -> None:
        """Do now what members do not matter to, so that a later snapshot finds it done."""
        sids = ints(self.attributes["sid"])[self._in_scope(candidates)]
        scope = Scope.of(self.store, sids, self.rules, Notes())
        groups.measure_ahead(scope, self.days, columns_to_measure(self.store, self.needs))

    def _in_scope(self, candidates: Flags) -> Flags:
        store, rules, needs, frame = self.store, self.rules, self.needs, self.attributes
        named = store.securities.sids(needs.ids)
        in_scope = candidates | np.isin(ints(frame["sid"]), named, kind="table")
        among = rules.readings.country_coverage.among
        if "country_coverage" in needs.columns and among != "universe":
            countries = frame["country"].filter(candidates).unique().implode()
            in_scope |= belongs_to(frame, among) & flags(frame["country"].is_in(countries))
        if needs.everything:
            rates, today = store.rates(rules.fx_fixing), np.array([day_number(self.days.reference)])
            units = store.securities.units
            rated = [unit for unit in units if not np.isnan(rates.lookup(unit, today)[0][0])]
            in_scope |= flags(frame["currency"].is_in(rated))
        return in_scope & ~flags(frame["deleted_on"] <= self.days.pricing)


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
