"""The change from one whole basket to the next, and what the old one is still owed."""

from dataclasses import replace
from datetime import date

import numpy as np

from dividx_cli.arrays import day_number
from dividx_cli.levels.basket import Basket
from dividx_cli.levels.changes import Removal
from dividx_cli.levels.corporate_actions import describe
from dividx_cli.levels.removals import take_out
from dividx_cli.levels.run import Run
from dividx_cli.levels.turnover import Swap
from dividx_cli.store.tables import DELETIONS


def hand_over(run: Run, basket: Basket, type: str, effective: date, detail: str = "") -> None:
    """Swap the whole basket, at the latest closes."""
    run.opening = effective
    if exits := _stated_exits(run, basket, effective):
        run.ledger.open(run.basket.value)
        take_out(run, exits)
        run.state.applied += [(effective, removal) for removal in exits.values()]
    state, old, new = run.state, run.basket, basket.joined(_untraded_children(run, basket))
    if old.value:
        run.trace.swaps.append(Swap.of(old, new, type, effective))
        run.ledger.open(old.value)
    hold(run, new)
    state.children = {sid: spin_off for sid, spin_off in state.children.items() if sid in new}
    if old.value:
        run.record(None, type, new.value - old.value, detail)


def hold(run: Run, basket: Basket) -> None:
    """Set the basket, with no regard to the one before."""
    run.state.basket = basket
    if not run.state.several_countries:
        listed_in = run.store.securities.column_on("listing_country", run.day, basket.sids)
        run.state.several_countries = listed_in.n_unique() > 1


def _stated_exits(run: Run, basket: Basket, effective: date) -> dict[int, Removal]:
    """A stock that is dropped on the day of its deletion still leaves at the stated price."""
    dropped = np.setdiff1d(run.basket.sids, basket.sids)
    removals = [
        Removal(action.sid, action.type, describe(action), action.price)
        for action in run.store.actions.between(run.day, effective, dropped)
        if action.type in DELETIONS
    ]
    waiting = (change for day, change in run.waiting() if day <= effective)
    removals += [c for c in waiting if isinstance(c, Removal) and c.sid in dropped]
    for decision in run.overrides.made("delete", effective, after=run.day):
        sids = run.store.securities.sids([decision["security_id"]]).tolist()
        if sids and sids[0] in dropped:
            note, price = decision.get("note", ""), decision.get("price")
            removals.append(Removal(sids[0], "override", note, price))
            run.notes.used(decision)
    ordered = sorted(removals, key=lambda removal: removal.sid)
    return {removal.sid: removal for removal in ordered if removal.price is not None}


def _untraded_children(run: Run, basket: Basket) -> Basket:
    """A spun-off stock cannot be sold at zero, so it stays on for the same index points."""
    old, shares = run.basket, {}
    for sid, spin_off in sorted(run.state.children.items()):
        if sid in basket or old.price[old.position(sid)]:
            continue
        parent, ex_day = spin_off.parent, day_number(spin_off.ex_date)
        if parent not in old or old.priced_on[old.position(parent)] >= ex_day:
            shares[sid] = old.shares[old.position(sid)] * basket.value / old.value
        elif parent in basket:
            # The parent's carried price still includes the child, so the two change hands together.
            shares[sid] = basket.shares[basket.position(parent)] * spin_off.ratio
    children = old.where(np.isin(old.sids, list(shares)))
    return replace(children, shares=np.array(list(shares.values()), float))
