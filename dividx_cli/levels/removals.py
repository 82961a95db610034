"""Who leaves before one open, and at what price."""

from collections.abc import Sequence
from dataclasses import replace

from dividx_cli.errors import bad_input
from dividx_cli.levels.changes import Removal
from dividx_cli.levels.corporate_actions import describe
from dividx_cli.levels.run import Run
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


def is_kept(run: Run, sid: int) -> bool:
    """Whether a committee keeps a member that a rule would remove. Its decisions are noted."""
    security_id, decisions = run.store.securities.ids[sid], run.overrides.in_force("keep", run.day)
    own = [decision for decision in decisions if decision["security_id"] == security_id]
    for decision in own:
        run.notes.used(decision)
    return bool(own)


def is_leaving(run: Run, sid: int) -> bool:
    """Whether its removal has been decided by the latest close."""
    removals = (change for _, change in run.waiting() if isinstance(change, Removal))
    return any(removal.sid == sid and removal.decided_on <= run.day for removal in removals)


def take_out(run: Run, leaving: dict[int, Removal]) -> dict[int, float]:
    """The level takes the move to any stated price. Gives the values at the last close."""
    state = run.state
    values = {sid: float(run.basket.values[run.basket.position(sid)]) for sid in leaving}
    if leaving and len(leaving) == len(run.basket.sids):
        cause = f"every constituent has been deleted by {run.opening}"
        raise bad_input(run.rules.id, cause, "End the period before that day.")
    for sid, removal in leaving.items():
        if removal.price is not None:
            run.basket.price[run.basket.position(sid)] = removal.price
            state.carried.forget(sid)
            run.ledger.revalue(run.basket.values[run.basket.position(sid)] - values[sid])
    for sid, removal in leaving.items():
        row = run.basket.position(sid)
        value, shares = run.basket.values[row], float(run.basket.shares[row])
        state.basket = run.basket.where(run.basket.sids != sid)
        run.record(sid, removal.type, -value, removal.detail)
        replaced = not state.children.pop(sid, None) and removal.replaced
        leaving[sid] = replace(removal, replaced=replaced, shares=shares)
    return values


def note_unapplied(run: Run, actions: Sequence[Action], removals: list[Removal]) -> None:
    """A stated price stands for everything that a share receives on that day."""
    stated = {r.sid for r in removals if r.price is not None and r.sid in run.basket}
    for action in actions:
        if action.sid in stated and action.type not in (*DELETIONS, "dividend"):
            run.notes.warn(
                f"{action.security_id} leaves on {action.ex_date} at a stated price, so its "
                f"{action.type} of that day is not applied. The price must allow for it."
            )
