"""The two places from which a review can get its data: a store, or a snapshot file."""

from contextlib import suppress
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Protocol

import numpy as np
import polars as pl

from dividx_cli.arrays import Flags, ints
from dividx_cli.definition.loader import lists_members
from dividx_cli.definition.model import Rules
from dividx_cli.errors import InputError, Problems, bad_input
from dividx_cli.files.layouts.reading import read_mapped
from dividx_cli.files.options import DETECT, ReadOptions
from dividx_cli.measures.columns import listing
from dividx_cli.measures.needs import Needs, needs_of
from dividx_cli.notes import Notes
from dividx_cli.review.holdings import with_members
from dividx_cli.review.occasion import Occasion
from dividx_cli.selection.universe import candidates
from dividx_cli.snapshot import year_end
from dividx_cli.snapshot.from_file import snapshot_from_file
from dividx_cli.snapshot.from_store import SnapshotDraft
from dividx_cli.snapshot.groups import worth_measuring_ahead
from dividx_cli.snapshot.inputs import load_tables
from dividx_cli.snapshot.table import SNAPSHOT, Snapshot
from dividx_cli.store.fingerprints import sha256_of
from dividx_cli.store.identity.directory import Directory, directory_of
from dividx_cli.store.overrides import Overrides
from dividx_cli.store.spells import covers
from dividx_cli.store.store import Store
from dividx_cli.store.tables import DELETIONS
from dividx_cli.store.validation import validate


class Source(Protocol):
    def snapshot(
        self, occasion: Occasion, needs: Needs, holdings: pl.DataFrame, notes: Notes
    ) -> Snapshot:
        """The columns and securities in `needs`, with the index shares of `holdings`."""

    def members(
        self, rules: Rules, asof: date, notes: Notes, since: date = date.max
    ) -> pl.DataFrame:
        """The recorded members' security_id and, where they are known, index_shares.

        Those that have been deleted after `since` are still among them.
        """

    def labels(self, asof: date) -> pl.DataFrame:
        """Each security_id with its name, country and ticker."""

    def directory(self) -> Directory:
        """The securities that a file's lines can be."""

    def overrides(self) -> Overrides: ...

    def fingerprints(self, notes: Notes) -> dict[str, str]:
        """The hash of each file that was read."""


class StoreSource:
    def __init__(self, store: Store) -> None:
        self.store = store

    def snapshot(
        self, occasion: Occasion, needs: Needs, holdings: pl.DataFrame, notes: Notes
    ) -> Snapshot:
        """Measures are dear, so those whom their attributes rule out get none."""
        store, rules, days = self.store, occasion.rules, occasion.days
        problems = Problems()
        with problems.gather():
            load_tables(store, needs, days.asof, notes)
        with problems.gather():
            draft = SnapshotDraft(store, rules, days, needs)
            snapshot = draft.measured(_candidates(draft, occasion, holdings), holdings, notes)
        problems.raise_if_any()
        if not needs.whole_universe or needs.columns.isdisjoint(year_end.SCHEMA):
            return snapshot
        day = year_end.day_before(days)
        listed = year_end.listed(store, rules.universe.parent, day)
        listed = listed.filter(candidates_among(listed, occasion, holdings))
        ranks = year_end.ranks(store, rules, listed, day, notes)
        frame = snapshot.frame.join(ranks, "security_id", "left", maintain_order="left")
        return replace(snapshot, frame=frame)

    def measure_ahead(self, occasion: Occasion, holdings: pl.DataFrame) -> None:
        """Make a coming review's `snapshot` quick, which is also what reports any fault."""
        needs = needs_of(occasion.rules, occasion.dates.kind, holdings["security_id"])
        if worth_measuring_ahead(needs):
            draft = SnapshotDraft(self.store, occasion.rules, occasion.days, needs)
            with suppress(InputError):
                draft.measure_ahead(_candidates(draft, occasion, holdings))

    def members(
        self, rules: Rules, asof: date, notes: Notes, since: date = date.max
    ) -> pl.DataFrame:
        notes.tables.add("members")
        rows = self.store.table("members", with_unlisted=True)
        labels = [label for label in rows["index"].unique() if lists_members(label, rules)]
        current = covers(asof)
        if since < asof:
            actions = self.store.actions.between(since, asof)
            decisions = self.overrides().of(rules.id).made("delete", asof, after=since)
            deleted = [action.security_id for action in actions if action.type in DELETIONS]
            deleted += [decision["security_id"] for decision in decisions]
            current |= covers(since) & pl.col("security_id").is_in(deleted)
        return rows.filter(current, pl.col("index").is_in(labels)).select("security_id").unique()

    def labels(self, asof: date) -> pl.DataFrame:
        rows = self.store.securities.on(asof)
        gone = self.store.actions.deleted(ints(rows["sid"]), asof)
        # Exchanges hand a dead company's ticker to a new one.
        taken = pl.col("ticker").is_in(rows["ticker"].filter(~gone).implode()) & pl.Series(gone)
        return rows.select("security_id", "name", "country", ticker=pl.when(~taken).then("ticker"))

    def directory(self) -> Directory:
        return directory_of(self.store)

    def overrides(self) -> Overrides:
        return Overrides(self.store.table("overrides"))

    def fingerprints(self, notes: Notes) -> dict[str, str]:
        return self.store.fingerprints(notes.tables)


class FileSource:
    def __init__(
        self, path: Path, options: ReadOptions = DETECT, overrides: Path | None = None
    ) -> None:
        self._files = [path, overrides] if overrides else [path]
        self._name = path.name
        self._rows = read_mapped(path, SNAPSHOT, options, "keep")
        if self._rows.is_empty():
            raise bad_input(path.name, "has no rows", "Give one row per security.")
        if problems := validate(self._rows, SNAPSHOT, path.name):
            raise InputError(*problems)
        self._overrides = Overrides.read(overrides, options)
        self.invented = "invented" in self._rows.columns and bool(self._rows["invented"].any())

    def snapshot(
        self, occasion: Occasion, needs: Needs, holdings: pl.DataFrame, notes: Notes
    ) -> Snapshot:
        rules, days = occasion.rules, occasion.days
        return snapshot_from_file(self._rows, self._name, rules, days, needs, holdings, notes)

    def members(
        self, rules: Rules, asof: date, notes: Notes, since: date = date.max
    ) -> pl.DataFrame:
        if "member_of" not in self._rows.columns:
            return self._rows.select("security_id").clear()
        listed = listing(self._rows["member_of"], lambda label: lists_members(label, rules))
        rows, index = SNAPSHOT.complete(self._rows).filter(listed), rules.members_id
        # A snapshot's index shares are those of the one index that it was made for.
        own = pl.col("index").fill_null(index) == index
        return rows.select("security_id", index_shares=pl.when(own).then("current_index_shares"))

    def labels(self, asof: date) -> pl.DataFrame:
        return SNAPSHOT.complete(self._rows).select("security_id", "name", "country", "ticker")

    def directory(self) -> Directory:
        return Directory(self._rows)

    def overrides(self) -> Overrides:
        return self._overrides

    def fingerprints(self, notes: Notes) -> dict[str, str]:
        return {file.name: sha256_of(file) for file in self._files}


def _candidates(draft: SnapshotDraft, occasion: Occasion, holdings: pl.DataFrame) -> Flags:
    if draft.needs.whole_universe:
        return candidates_among(draft.attributes, occasion, holdings)
    return np.zeros(draft.attributes.height, bool)


def candidates_among(attributes: pl.DataFrame, occasion: Occasion, holdings: pl.DataFrame) -> Flags:
    """Those that may turn out to be in the universe, going by their attributes alone."""
    return candidates(occasion.rules, with_members(attributes, holdings), occasion.days.pricing)
