"""Numbers as rule books write them: `4.5%`, `200k`, `750m USD`."""

import math
import re
from dataclasses import dataclass
from decimal import Decimal

_SCALES = {"": 0, "%": -2, "k": 3, "m": 6, "bn": 9, "tn": 12}
_QUANTITY = re.compile(
    r"(?P<number>[-+]?(?:\d[\d_]*|\d{1,3}(?:,\d{3})+)?(?:\.\d+)?(?:[eE][-+]?\d+)?)\s*"
    r"(?P<scale>%|(?i:k|m|bn|tn))?(?:\s+(?P<currency>[A-Z]{3}))?"
)


@dataclass(frozen=True)
class Quantity:
    value: float
    currency: str | None = None
    percent: bool = False


def parse_quantity(written: object) -> Quantity | None:
    """The quantity, or None if `written` is something else, such as a formula."""
    if isinstance(written, int | float) and not isinstance(written, bool):
        return Quantity(float(written)) if math.isfinite(written) else None
    match = _QUANTITY.fullmatch(written.strip()) if isinstance(written, str) else None
    if not match or not re.match(r"[-+]?\.?\d", match["number"]):
        return None
    scale = (match["scale"] or "").lower()
    # Decimal arithmetic, so that 4.5% is exactly the float 0.045.
    value = Decimal(match["number"].replace(",", "")).scaleb(_SCALES[scale])
    return Quantity(float(value), match["currency"], scale == "%")


def parse_share(written: object) -> float:
    """A part of a whole, from `4.5%` or `0.045`."""
    quantity = parse_quantity(written)
    if quantity is None or quantity.currency or not 0 <= quantity.value <= 1:
        raise ValueError(f"'{written}' is not a share from 0% to 100%. Write it like 4.5% or 0.045")
    return quantity.value


def percent(share: float) -> str:
    return f"{share * 100:.6g}%"


def short_number(value: float) -> str:
    """A number for people: 1.5bn, 200k, 0.0425."""
    if abs(value) >= 1e6:
        size, scale = (
            (1e12, "tn") if abs(value) >= 1e12 else (1e9, "bn") if abs(value) >= 1e9 else (1e6, "m")
        )
        return f"{value / size:.6g}{scale}"
    return f"{value:,.6g}"
