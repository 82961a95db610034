"""A group of measures is computed once for many securities, and each review takes its own rows.

No security's measures depend on another's, so that gives the same values. It is not done where
warnings or decisions could tell the two ways apart.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date
from threading import Lock

import numpy as np

from dividx_cli.arrays import Ints
from dividx_cli.errors import InputError
from dividx_cli.notes import Notes
from dividx_cli.snapshot.days import DataDays
from dividx_cli.snapshot.scope import Columns, Scope
from dividx_cli.store.keeping import kept
from dividx_cli.store.store import Store

# Of all securities, the part that an index must have for it to be worth measuring them all.
_WORTH_SHARING = 0.1


@dataclass(frozen=True)
class Group:
    compute: Callable[[Scope, DataDays], Columns]
    days: DataDays

    def of(self, scope: Scope) -> Columns:
        shelf = self._shelf(scope)
        if _worth_sharing(scope):
            if shelf.asked:  # one index alone is quicker on its own scope
                self.prepare(scope)
            shelf.asked = True
        with shelf.lock:
            done = None if _inherits(scope) else shelf.covering(scope)
        if done is None or done.columns is None:
            return self.compute(scope, self.days)
        rows = np.searchsorted(done.sids, scope.sids)
        return {name: values[rows] for name, values in done.columns.items()}

    def prepare(self, scope: Scope) -> None:
        """Measure a scope for those that lie within it. A fault is left for them to report."""
        sids = np.arange(len(scope.store.securities.ids)) if _worth_sharing(scope) else scope.sids
        scope = replace(scope, sids=sids, notes=Notes())
        shelf, columns = self._shelf(scope), None
        with shelf.lock:
            if not _inherits(scope) and not shelf.covering(scope):
                with suppress(InputError):
                    columns = self.compute(scope, self.days)
                shelf.done.append(_Done(scope.sids, None if scope.notes.warnings else columns))

    def _shelf(self, scope: Scope) -> "_Shelf":
        readings = scope.readings.model_dump_json(exclude={"country_coverage"})
        return _shelf(scope.store, self, readings, scope.fixing)


def _worth_sharing(scope: Scope) -> bool:
    store = scope.store
    return store.shared and len(scope.sids) > len(store.securities.ids) * _WORTH_SHARING


def _inherits(scope: Scope) -> bool:
    return bool(scope.overrides.made("inherit_history", date.max))


@dataclass(frozen=True)
class _Done:
    sids: Ints
    columns: Columns | None
    """None if they cannot be shared."""


@dataclass
class _Shelf:
    """What there is of one group, for one set of days and readings."""

    done: list[_Done] = field(default_factory=list)
    asked: bool = False
    lock: Lock = field(default_factory=Lock)

    def covering(self, scope: Scope) -> _Done | None:
        return next((d for d in self.done if np.isin(scope.sids, d.sids).all()), None)


@kept
def _shelf(store: Store, group: Group, readings: str, fixing: str) -> _Shelf:
    return _Shelf()
