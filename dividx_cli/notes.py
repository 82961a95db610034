"""What a run has to tell its user beside the result."""

from dataclasses import dataclass, field


@dataclass
class Notes:
    warnings: list[str] = field(default_factory=list)
    overrides: list[dict[str, object]] = field(default_factory=list)
    """The committee decisions that were applied."""
    tables: set[str] = field(default_factory=set)
    """The input tables that were read."""

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

    def used(self, override: dict[str, object]) -> None:
        if override not in self.overrides:
            self.overrides.append(override)

    def include(self, other: "Notes", prefix: str = "") -> None:
        for warning in other.warnings:
            if warning not in self.warnings:
                self.warn(prefix + warning)
        for override in other.overrides:
            self.used(override)
        self.tables |= other.tables
