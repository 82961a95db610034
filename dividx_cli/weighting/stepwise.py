"""The concentration rule as written steps, for the indices whose rule book spells them out."""

from dataclasses import replace

import numpy as np

from dividx_cli.arrays import Floats
from dividx_cli.weighting.limits import EQUAL, Bounds, ConcentrationLimit, met
from dividx_cli.weighting.proportional import grow, is_whole


def cut_stepwise(
    weights: Floats, uncapped: Floats, size: Floats, bounds: Bounds, limit: ConcentrationLimit
) -> Floats | None:
    """Bring weights that meet `bounds` under the concentration limit. None if the steps cannot.

    1. Cut the smallest weight above the threshold down to it. Among equal weights, cut the
       smaller uncapped weight and then the smaller `size`.
    2. The weights below the threshold share the excess, and stop at the threshold.
    3. What they cannot take goes to the weights above it, up to their own caps.
    4. Repeat until the limit is met.
    """
    at_threshold = replace(bounds, upper=np.minimum(bounds.upper, limit.above))
    while not met([limit], weights):
        large = np.flatnonzero(weights > limit.above + EQUAL)
        smallest = large[weights[large] <= weights[large].min() + EQUAL]
        cut = smallest[np.lexsort((-smallest, size[smallest], np.round(uncapped[smallest], 12)))[0]]
        weights = weights.copy()
        weights[cut] = limit.above
        weights = grow(weights, (weights > 0) & (weights < limit.above - EQUAL), at_threshold)
        if not is_whole(weights):
            weights = grow(weights, weights > limit.above + EQUAL, bounds)
        if not is_whole(weights):
            return None
    return weights
