"""A group of measures is computed once for many securities, and each review takes its own rows.

No security's measures depend on another's, so that gives the same values. It is not done where
warnings or decisions could tell the two ways apart.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date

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
        store, key = scope.store, self._key(scope)
        work, everyone = _work(store), np.arange(len(store.securities.ids))
        if store.shared and len(scope.sids) > len(everyone) * _WORTH_SHARING:
            if key in work.asked:  # one index alone is quicker on its own scope
                self.prepare(replace(scope, sids=everyone))
            work.asked.add(key)
        if (done := work.done.get(key)) and not _inherits(scope):
            positions, measured = done
            if ((rows := positions[scope.sids]) >= 0).all():
                return {name: values[rows] for name, values in measured.items()}
        return self.compute(scope, self.days)

    def prepare(self, scope: Scope) -> None:
        """Measure a scope for those that lie within it. A fault is left for them to report."""
        key, done = self._key(scope), _work(scope.store).done
        if key in done or _inherits(scope):
            return
        done[key], scope = None, replace(scope, notes=Notes())
        with suppress(InputError):
            measured = self.compute(scope, self.days)
            if not scope.notes.warnings:
                done[key] = scope.positions(np.arange(len(scope.store.securities.ids))), measured

    def _key(self, scope: Scope) -> object:
        return self, scope.readings.model_dump_json(exclude={"country_coverage"}), scope.fixing


def _inherits(scope: Scope) -> bool:
    return bool(scope.overrides.made("inherit_history", date.max))


@dataclass(frozen=True)
class _Work:
    asked: set[object] = field(default_factory=set)
    done: dict[object, tuple[Ints, Columns] | None] = field(default_factory=dict)
    """Each security's row or -1, and the measures. None where a group cannot be shared."""


@kept
def _work(store: Store) -> _Work:
    return _Work()
