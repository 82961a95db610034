"""Buffers: ordered passes down one ranking, until the target count is reached."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from dividx_cli.arrays import Flags, Floats, Ints
from dividx_cli.definition.selection import EntryRanks, Pass, Selection
from dividx_cli.definition.units import parse_share
from dividx_cli.selection.screens import comparable


@dataclass(frozen=True)
class CountLimit:
    """At most `most` constituents may share a value of the column `name`."""

    name: str
    most: int
    code: Ints


@dataclass
class Tally:
    """The rows taken so far, in the order taken, and those turned away by a limit."""

    limits: list[CountLimit]
    taken: dict[int, str] = field(default_factory=dict)
    blocked: dict[int, CountLimit] = field(default_factory=dict)
    counts: Counter[tuple[str, int]] = field(default_factory=Counter)

    def walk(self, rows: Iterable[int], target: float, label: str) -> None:
        for row in rows:
            if len(self.taken) >= target:
                return
            if not self.limits:
                self.taken.setdefault(row, label)
            elif row not in self.taken:
                full = (
                    cap for cap in self.limits if self.counts[cap.name, cap.code[row]] >= cap.most
                )
                if limit := next(full, None):
                    self.blocked[row] = limit
                else:
                    self.take(row, label)

    def take(self, row: int, label: str) -> None:
        self.taken[row] = label
        for limit in self.limits:
            self.counts[limit.name, limit.code[row]] += 1


def count_of(written: int | str | None, total: int) -> int:
    """A count, from a number, `all`, or a share of `total` that is rounded half up."""
    if written == "all":
        return total
    if isinstance(written, int):
        return written
    return math.floor(round(parse_share(written) * total, 9) + 0.5)


def run_passes(
    selection: Selection,
    order: Ints,
    target: int,
    member: Flags,
    kept: Flags,
    score: Floats,
    limits: list[CountLimit],
) -> Tally:
    tally = Tally(limits)
    for row in order[kept[order]].tolist():
        tally.take(row, "kept by override")
    for step in selection.passes:
        rows = _open_to(step, order, target, member, limits)
        tally.walk(rows.tolist(), math.inf if step.beyond_count else target, step.label)
    if selection.margin is not None and len(tally.taken) >= target > 0:
        last = list(tally.taken)[target - 1]
        below = order[order.tolist().index(last) + 1 :].tolist()
        for row in [row for row in below if row not in tally.taken][:1]:
            if comparable(np.abs(score[last] - score[row])) <= selection.margin:
                tally.walk([row], math.inf, "within the error margin of the last one selected")
    return tally


def _open_to(step: Pass, order: Ints, target: int, member: Flags, limits: list[CountLimit]) -> Ints:
    """The rows that a pass may take, in rank order."""
    if step.entry_ranks:
        rows = _within_entry_ranks(step.entry_ranks, order, target, limits[0])
    else:
        rows = order[: count_of(step.within, len(order))]
    return rows if step.top else rows[member[rows] == bool(step.members_within)]


def _within_entry_ranks(ranks: EntryRanks, order: Ints, target: int, limit: CountLimit) -> Ints:
    """A group is full if it reaches its limit in the plain top `target` under that limit."""
    plain = Tally([limit])
    plain.walk(order.tolist(), target, "")
    full = [code for (_, code), count in plain.counts.items() if count >= limit.most]
    if not full:
        return order[: ranks.if_none_is_full]
    code = limit.code[order]
    others = ~np.isin(code, full)
    within = others & (np.cumsum(others) <= ranks.in_other_groups)
    for group in full:
        within |= (code == group) & (np.cumsum(code == group) <= ranks.in_full_group)
    return order[within]
