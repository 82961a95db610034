"""How long jobs report progress without printing."""

from collections.abc import Callable

Progress = Callable[[str, float], None]
"""Called with what is being done and the fraction of the whole job that is finished."""


def silent(doing: str, fraction: float) -> None:
    """The `Progress` of callers that do not want any."""
