"""What the report of a review shows."""

from typing import Any

import polars as pl

from dividx_cli.arrays import flags, floats
from dividx_cli.report import charts
from dividx_cli.report.buffers import edges
from dividx_cli.report.caps import breakdowns, cap_uses
from dividx_cli.report.folder import Folder

_LARGEST = 10
_DATES = {
    "fundamental_date": "Fundamentals",
    "reference_date": "Reference date",
    "pricing_date": "Pricing date",
    "proforma_date": "Pro-forma",
    "final_close": "Final close",
    "effective_date": "Effective date",
}
_READ_DATA = ("fundamental_date", "reference_date", "pricing_date")


def contents(folder: Folder) -> dict[str, object]:
    manifest, proforma = folder.manifest, constituents(folder)
    selection = folder.csv(
        "selection.csv", selected=pl.Boolean, member=pl.Boolean, rank=pl.Int64, score=pl.Float64
    )
    changes = (
        folder.csv("changes.csv")
        .join(selection.select("security_id", "rank"), "security_id", "left")
        .join(proforma.select("security_id", "weight"), "security_id", "left")
        .sort("rank", "reason", "security_id", nulls_last=True)
    )
    before = "Drifted" if manifest["review"] == "capping" else "Uncapped"
    uncapped, weight = floats(proforma["uncapped_weight"]), floats(proforma["weight"])
    held = flags(proforma["capped_by"].is_not_null())
    largest = proforma.sort(
        pl.max_horizontal("weight", "uncapped_weight"), descending=True, maintain_order=True
    )
    return {
        "title": f"{manifest['name']}: {manifest['review']} effective {manifest['effective_date']}",
        "dates": _dates(manifest),
        "constituents": proforma.to_dicts(),
        "indicated_yield": indicated_yield(proforma),
        "adds": changes.filter(change="add").to_dicts(),
        "drops": changes.filter(change="drop").to_dicts(),
        "before": before,
        "largest": largest.head(_LARGEST).to_dicts(),
        "moved": float(abs(weight - uncapped).sum()) / 2,
        "capping": charts.capping(
            f"{before} against final weight", uncapped, weight, held, f"{before} weight"
        ),
        "caps": cap_uses(folder, proforma),
        "breakdowns": breakdowns(folder, proforma),
        "edges": edges(folder.rules, selection) if manifest["review"] == "reconstitution" else [],
        "rules": folder.rules_in_words,
    }


def constituents(folder: Folder) -> pl.DataFrame:
    """The pro-forma, largest weight first."""
    return folder.parquet("proforma.parquet").sort("weight", descending=True, maintain_order=True)


def indicated_yield(proforma: pl.DataFrame) -> float | None:
    """The weighted mean. None if any constituent's is unknown, as it would read too low."""
    if proforma["iad_yield"].has_nulls():
        return None
    return float((floats(proforma["weight"]) * floats(proforma["iad_yield"])).sum())


def _dates(manifest: dict[str, Any]) -> list[tuple[str, str, bool]]:
    """Each date's name, the day, and whether its data was still to come."""
    return [
        (title, manifest[key], key in _READ_DATA and manifest[key] > manifest["asof"])
        for key, title in _DATES.items()
        if manifest.get(key)
    ]
