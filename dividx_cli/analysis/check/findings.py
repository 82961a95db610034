"""What a check reports."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal

import polars as pl

from dividx_cli.errors import Problem

Severity = Literal["error", "warning", "note"]
"""A result is wrong or cannot be had; a result may be wrong; something was assumed."""

SEVERITIES: tuple[Severity, ...] = ("error", "warning", "note")


@dataclass(frozen=True)
class Finding:
    severity: Severity
    check: str
    summary: str
    fix: str
    cases: pl.DataFrame = field(default_factory=pl.DataFrame)
    """One row for each, the worst first."""


def found(
    severity: Severity, check: str, summary: str, fix: str, cases: pl.DataFrame
) -> Iterator[Finding]:
    """A finding, if there are cases."""
    if cases.height:
        yield Finding(severity, check, summary, fix, cases.drop("sid", strict=False))


def refusal(problem: Problem) -> Finding:
    """Something for which a review would stop."""
    return Finding("error", "refused", f"{problem.where}: {problem.cause}", problem.fix)
