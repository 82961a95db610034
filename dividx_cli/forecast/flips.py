"""The price at which the decision on one stock flips, all other prices standing still."""

from collections.abc import Callable
from decimal import ROUND_CEILING, ROUND_FLOOR, Context

import numpy as np

# Outwards from today's price, so that the nearest flip is found where there are several.
_STEPS = (1.02, 1.05, 1.1, 1.2, 1.4, 2.0)
PRECISION = 2e-4
_DIGITS = 6


def flip_price(flipped: Callable[[float], bool], price: float) -> float:
    """A price just past the nearest flip; NaN if none is found from half to twice the price.

    `flipped` says whether the decision differs from today's when the price is so many times it.
    """
    inner = 1.0
    for outer in _STEPS:
        brackets = ((inner, outer), (1 / inner, 1 / outer))
        found = [_bisect(flipped, same, other) for same, other in brackets if flipped(other)]
        if found:
            factor = min(found, key=lambda factor: max(factor, 1 / factor))
            rounding = ROUND_CEILING if factor > 1 else ROUND_FLOOR
            return float(Context(_DIGITS, rounding).create_decimal_from_float(price * factor))
        inner = outer
    return np.nan


def _bisect(flipped: Callable[[float], bool], same: float, other: float) -> float:
    while abs(other / same - 1) > PRECISION:
        middle = (same + other) / 2
        same, other = (same, middle) if flipped(middle) else (middle, other)
    return other
