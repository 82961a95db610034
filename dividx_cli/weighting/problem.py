"""What capping asks of a solver."""

from collections.abc import Callable
from typing import Protocol

from dividx_cli.arrays import Flags, Floats
from dividx_cli.weighting.limits import Bounds, ConcentrationLimit


class Problem(Protocol):
    """See `solver.CappingProblem`, which is the default."""

    def solve(self) -> Floats | None: ...

    def solve_with(self, large: Flags, small: Flags) -> Floats | None: ...


Pose = Callable[[Floats, Bounds, ConcentrationLimit | None], Problem]
"""Sets up the problem for some uncapped weights."""
