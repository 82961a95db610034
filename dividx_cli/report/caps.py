"""A pro-forma's weights beside the caps that were applied to them."""

from dataclasses import dataclass, replace

import polars as pl

from dividx_cli.arrays import floats, sums_by
from dividx_cli.definition.units import percent
from dividx_cli.definition.weighting import Caps
from dividx_cli.report import wording
from dividx_cli.report.folder import Folder
from dividx_cli.weighting.limits import EQUAL, ConcentrationLimit, Limit, StockLimit
from dividx_cli.weighting.weights import build_limits

_UNKNOWN = "Not known"


@dataclass(frozen=True)
class CapUse:
    name: str
    rule: str
    highest: str
    held_back: int
    loosened_from: str | None


@dataclass(frozen=True)
class GroupWeight:
    label: str
    count: int
    uncapped: float
    weight: float
    at_cap: bool


@dataclass(frozen=True)
class Breakdown:
    name: str
    groups: list[GroupWeight]
    cap: float | None
    waived: bool
    """The index has such a cap, but not at this kind of review."""

    @property
    def scale(self) -> float:
        return max(self.cap or 0, *(max(g.weight, g.uncapped) for g in self.groups)) * 1.03


def cap_uses(folder: Folder, proforma: pl.DataFrame) -> list[CapUse]:
    caps, stated = folder.rules.caps, folder.manifest["caps"]
    weights = floats(proforma["weight"])
    limits, unit = build_limits(caps, proforma, weights, stated["applied"])
    held = proforma["capped_by"].str.split("|")
    uses = []
    for written in limits:
        limit = replace(written, level=stated["loosened"].get(written.name, written.level))
        totals, room = limit.totals(sums_by(unit, weights))
        highest = wording.percent(float(totals.max()))
        if _is_multiple(limit):
            highest = f"{float((totals / room).max()) * limit.level:.2f}×"
        loosened = _level(written) if limit.level != written.level else None
        count = int(held.list.contains(limit.name).sum())
        uses.append(CapUse(limit.name, _rule(limit, caps), highest, count, loosened))
    return uses


def breakdowns(folder: Folder, proforma: pl.DataFrame) -> list[Breakdown]:
    """By sector, country and sleeve, and by whatever else a cap groups by."""
    groups, stated = folder.rules.caps.all_groups, folder.manifest["caps"]
    found = []
    for name in dict.fromkeys(("sector", "country", "sleeve", *groups)):
        if name not in proforma.columns or not proforma[name].count():
            continue
        applied = name in groups and name in stated["applied"]
        cap = stated["loosened"].get(name, groups[name].max) if applied else None
        rows = proforma
        if name in groups and groups[name].where:
            rows = rows.filter(name).with_columns(pl.lit(groups[name].where).alias(name))
        weights = [
            _group(name, label, part, cap)
            for (label,), part in rows.partition_by(name, as_dict=True).items()
        ]
        weights.sort(key=lambda group: (-round(group.weight, 9), group.label))
        if weights:
            found.append(Breakdown(name, weights, cap, name in groups and not applied))
    return found


def _group(name: str, label: object, rows: pl.DataFrame, cap: float | None) -> GroupWeight:
    text = _UNKNOWN if label is None else str(label)
    uncapped, weight = (float(rows[column].sum()) for column in ("uncapped_weight", "weight"))
    at_cap = cap is not None and weight >= cap - EQUAL
    text = wording.country(text) if name == "country" else text
    return GroupWeight(text, rows.height, uncapped, weight, at_cap)


def _is_multiple(limit: Limit) -> bool:
    return isinstance(limit, StockLimit) and limit.scale is not None


def _level(limit: Limit) -> str:
    return f"{limit.level:.6g}×" if _is_multiple(limit) else percent(limit.level)


def _rule(limit: Limit, caps: Caps) -> str:
    most = f"at most {_level(limit)}"
    if isinstance(limit, ConcentrationLimit):
        return f"Weights above {percent(limit.above)} add up to {most}"
    if isinstance(limit, StockLimit):
        unit = (caps.per or "stock").removesuffix("_id")
        return f"Each {unit} {most}" + " its float-adjusted market weight" * _is_multiple(limit)
    where = caps.all_groups[limit.name].where
    return f"Stocks with {where} together {most}" if where else f"Each {limit.name} {most}"
