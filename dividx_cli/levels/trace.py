"""What a run leaves behind, from which every level series is derived."""

from dataclasses import dataclass, field

from dividx_cli.arrays import Floats, Ints


@dataclass(frozen=True)
class Span:
    """Calculation days on one basket and divisor."""

    days: Ints
    market_values: dict[str, Floats]
    divisors: dict[str, float]
    by_currency: dict[str, Floats]
    """The market value in each currency of listing. Empty unless a hedge needs it."""


@dataclass(frozen=True)
class Points:
    """Dividends in index points, by ex-date."""

    days: Ints
    gross: Floats
    net: Floats


@dataclass
class Trace:
    spans: list[Span] = field(default_factory=list)
    points: list[Points] = field(default_factory=list)
