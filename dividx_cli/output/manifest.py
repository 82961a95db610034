"""`manifest.json`: what a result was made from, so that it can be checked and made again."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from typing import Any

import polars as pl

from dividx_cli.definition.model import Rules
from dividx_cli.frames import only
from dividx_cli.review.result import Review
from dividx_cli.version import __version__
from dividx_cli.weighting.limits import EQUAL

FORMAT_VERSION = 2
INVENTED = "The data is the built-in sample: every company and number in it is invented."
_LIBRARIES = ("clarabel", "cvxpy", "holidays", "numpy", "polars", "pyarrow")


@dataclass(frozen=True)
class Provenance:
    inputs: Mapping[str, str]
    """The SHA-256 of each input file."""
    invented: bool


def review_summary(review: Review) -> dict[str, object]:
    """The facts of a review that are in none of its tables."""
    turnover, weights = review.turnover, review.weights
    held_back = {name for names in weights.capped_by if names for name in names.split("|")}
    return {
        "index": review.rules.id,
        "name": review.rules.name,
        "review": review.dates.kind,
        "status": review.status,
        "asof": review.asof,
        **review.dates.named(),
        "constituents": review.proforma.height,
        "turnover": turnover and {"one_way": turnover.value, "lower_bound": turnover.lower_bound},
        "funnel": [{"step": step, "left": left} for step, left in review.funnel],
        "caps": {
            "applied": [limit.name for limit in weights.limits],
            "method": weights.method,
            "loosened": weights.loosened,
            "binding": [
                {"cap": e.cap, "label": e.label, "limit": round(e.limit, 10)}
                for e in weights.exposures()
                if e.cap in held_back and (e.weight >= e.limit - EQUAL or e.cap == "concentration")
            ],
        },
        "withdrawn": withdrawn_rows(review.withdrawn, review),
        "overrides": review.notes.overrides,
    }


def withdrawn_rows(rows: pl.DataFrame, review: Review) -> list[dict[str, Any]]:
    """What `verify` needs of the withdrawn `rows` to put the announced pro-forma together again."""
    labels = [name for name in review.weights.labels.columns if name in rows]
    return only(rows, *dict.fromkeys(["security_id", "deleted_on", "weight", *labels])).to_dicts()


def manifest(
    summary: Mapping[str, object],
    rules: Rules | None,
    warnings: list[str],
    provenance: Provenance,
    outputs: Mapping[str, bytes],
) -> dict[str, object]:
    return {
        "format_version": FORMAT_VERSION,
        **summary,
        "invented_data": provenance.invented,
        "warnings": [INVENTED] * provenance.invented + warnings,
        "definition": rules and rules.model_dump(mode="json", exclude_none=True),
        "inputs": dict(provenance.inputs),
        "outputs": hashes(outputs),
        "versions": _versions(),
    }


def hashes(files: Mapping[str, bytes]) -> dict[str, str]:
    return {name: hashlib.sha256(files[name]).hexdigest() for name in sorted(files)}


@cache
def _versions() -> dict[str, str]:
    return {"dividx": __version__} | {name: version(name) for name in _LIBRARIES}
