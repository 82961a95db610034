"""Everything about a review's securities that needs no prices."""

from datetime import date
from itertools import compress

import numpy as np
import polars as pl

from dividx_cli.arrays import Ints
from dividx_cli.definition.model import Rules
from dividx_cli.measures.needs import Needs
from dividx_cli.snapshot.days import DataDays
from dividx_cli.store.spells import Spells
from dividx_cli.store.store import Store


def attributes_of(store: Store, rules: Rules, days: DataDays, needs: Needs) -> pl.DataFrame:
    """A row for each security that is needed by name or, for a whole universe, that exists."""
    sids = np.sort(store.securities.sids(needs.ids))
    if needs.whole_universe or needs.everything:
        present = store.securities.existing(days.reference)
        present[sids] = True
        sids = np.flatnonzero(present)
    frame = store.attributes(days.reference, sids)
    added = [
        _listed_years(frame["listed_on"], days.history_end).alias("listed_years"),
        store.actions.deleted_on(sids, days.asof),
    ]
    if store.has("universes"):
        wanted = {rules.universe.parent, rules.readings.country_coverage.among}
        spells = store.membership("universes")
        labels = [label for label in spells.labels if needs.everything or label in wanted]
        added.append(_joined(spells, labels, days.reference, sids).alias("universes"))
    if needs.everything and store.has("members"):
        spells = store.membership("members")
        added.append(_joined(spells, spells.labels, days.asof, sids).alias("member_of"))
    return frame.with_columns(added)


def _listed_years(listed_on: pl.Series, end: date) -> pl.Series:
    if not listed_on.count():
        return listed_on.cast(pl.Int64)
    since = pl.lit(listed_on).dt
    anniversary_to_come = (
        since.month().cast(pl.Int32) * 100 + since.day() > end.month * 100 + end.day
    )
    return pl.select(
        (end.year - since.year() - anniversary_to_come).clip(0).cast(pl.Int64)
    ).to_series()


def _joined(spells: Spells, labels: list[str], day: date, sids: Ints) -> pl.Series:
    """Each security's labels as `a|b`. Few combinations occur, so each is written only once."""
    held = np.zeros((len(sids), len(labels) + 1), bool)
    for column, label in enumerate(labels):
        held[:, column] = spells.holds(label, day)[sids]
    packed = np.packbits(held, axis=1)
    _, first, which = np.unique(packed.view(f"S{packed.shape[1]}").ravel(), True, True)
    texts = ["|".join(compress(labels, held[row])) for row in first]
    return pl.Series(texts, dtype=pl.String)[which]
