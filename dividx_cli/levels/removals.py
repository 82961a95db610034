"""Who leaves before one open, and at what price."""

from collections.abc import Sequence
from dataclasses import replace

from dividx_cli.levels.changes import Removal
from dividx_cli.levels.corporate_actions import describe
from dividx_cli.store.actions import Action
from dividx_cli.store.tables import DELETIONS


def with_deletions(decided: list[Removal], actions: Sequence[Action]) -> list[Removal]:
    """A removal that is already decided stands, but takes an action's price if it has none."""
    deletions = [action for action in actions if action.type in DELETIONS]
    priced = {removal.sid for removal in decided if removal.price is not None}
    stated = {a.sid: a for a in deletions if a.price is not None and a.sid not in priced}
    removals = []
    for removal in decided:
        if action := stated.get(removal.sid):
            detail = f"{removal.detail}; {action.type} {describe(action)}".removeprefix("; ")
            removal = replace(removal, price=action.price, detail=detail)
        removals.append(removal)
    sids = {removal.sid for removal in decided}
    return removals + [
        Removal(action.sid, action.type, describe(action), action.price)
        for action in deletions
        if action.sid not in sids
    ]
