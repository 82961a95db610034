"""Cases that a rule book leaves to its committee: flagged, with any recorded decision."""

from datetime import date

from dividx_cli.levels.run import Run
from dividx_cli.store.overrides import Decision, Overrides


def decided(run: Run, decision: str, sid: int, day: date) -> Decision | None:
    """The latest such decision on a stock that is in force on `day`. It is recorded as used."""
    made = run.overrides.in_force(decision, day)
    events, parent = run.rules.maintenance.extraordinary, run.rules.universe.index
    if parent and events and events.follow_parent:
        made = Overrides(run.store.table("overrides")).of(parent).in_force(decision, day) + made
    own = [each for each in made if each["security_id"] == name(run, sid)]
    if own:
        run.notes.used(own[-1])
    return own[-1] if own else None


def flag(run: Run, day: date, case: str) -> None:
    if day >= run.period.first:
        run.notes.warn(f"{day}: {case}")


def name(run: Run, sid: int) -> str:
    return str(run.store.securities.ids[sid])


def sid_of(run: Run, security_id: str | None) -> int | None:
    return next(iter(run.store.securities.sids([security_id or ""]).tolist()), None)
