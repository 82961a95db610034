"""The record of a selection. `selection.csv`, `explain` and the report all read it."""

from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property
from typing import Literal

import numpy as np
import polars as pl

from dividx_cli.arrays import Flags, Floats, Ints
from dividx_cli.definition.selection import Comparison
from dividx_cli.measures.formulas import Measures

Stage = Literal["universe", "screen", "company", "cut", "ranking", "maintenance"]


class Outcome(IntEnum):
    NOT_REACHED = 0
    PASSED = 1
    EXEMPT = 2
    FAILED = 3
    MISSING = 4


@dataclass(frozen=True)
class Step:
    """One test, with each row's value, threshold and outcome."""

    name: str
    stage: Stage
    measure: str
    value: Floats | pl.Series
    outcome: Ints
    comparison: Comparison | None = None
    threshold: Floats | None = None
    failure: str = "{measure} is false"
    """How a failure reads where there is no threshold. It may use {measure} and {value}."""
    unit: str = ""
    """`%`, or the currency in which people read the values."""
    per_usd: float = 1.0
    reads: tuple[str, ...] = ()
    """The formulas behind the value and the threshold."""

    @property
    def stops(self) -> Flags:
        return self.outcome >= Outcome.FAILED.value


def passing(steps: list[Step]) -> Flags:
    """The rows that none of the steps stops."""
    stopped: Flags = np.any([step.stops for step in steps], axis=0)
    return ~stopped


def outcomes(
    passed: Flags,
    missing: Flags | bool = False,
    exempt: Flags | bool = False,
    reached: Flags | bool = True,
) -> Ints:
    # NumPy converts plain integers several times faster than members of an enum.
    outcome = np.where(passed, Outcome.PASSED.value, Outcome.FAILED.value)
    outcome = np.where(missing, Outcome.MISSING.value, outcome)
    outcome = np.where(exempt & (outcome != Outcome.PASSED.value), Outcome.EXEMPT.value, outcome)
    return np.where(reached, outcome, Outcome.NOT_REACHED.value)


@dataclass(frozen=True)
class FactorRanks:
    """One ranking of a composite score. Rank 0 is for rows that were not ranked."""

    measure: str
    value: Floats
    rank: Ints
    last_for_want_of_data: Flags


@dataclass(frozen=True)
class Record:
    """The rows of a universe, and what became of each."""

    measures: Measures
    member: Flags
    steps: list[Step]
    selected: Flags
    rank: Ints
    """From 1, within the row's group where there are groups. 0 if it was not ranked."""
    verdict: dict[int, str] = field(default_factory=dict)
    """By row: the pass that took it, or the limit that kept it out."""
    score: Floats | None = None
    factors: dict[str, FactorRanks] = field(default_factory=dict)
    group: Ints | None = None
    targets: dict[int, int] = field(default_factory=dict)
    """The target count of each group; of group 0 if there is only one."""

    @property
    def ids(self) -> pl.Series:
        return self.measures.frame["security_id"]

    @cached_property
    def constituents(self) -> Measures:
        return self.measures.where(self.selected)


@dataclass(frozen=True)
class Admission:
    """All the rows of a snapshot, and which of them are in the universe."""

    measures: Measures
    steps: list[Step]
    inside: Flags
