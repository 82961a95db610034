"""The part of a definition that says what extraordinary events do between reviews."""

from typing import Self

from pydantic import PositiveInt, model_validator

from dividx_cli.definition.fields import Model, Share


class Illiquidity(Model):
    days_without_trade: PositiveInt = 10
    """Business days in a row with no close, or with a volume of 0."""
    remove: bool = True
    """Remove the member unless a `keep` override is in force. Otherwise it is only flagged."""


class Mergers(Model):
    monitor_above: Share = 0.1
    """A non-member above this share of the merged company must pass monitoring."""
    control_above: Share = 0.2
    """Above this share, scores are blended unless the member keeps full management control."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.monitor_above > self.control_above:
            raise ValueError("monitor_above cannot be more than control_above")
        return self


class Extraordinary(Model):
    share_changes_above: Share | None = None
    """A larger step in free-float shares takes effect at once. Others wait for a review."""
    illiquidity: Illiquidity | None = None
    """Members that have stopped trading or are suspended."""
    mergers: Mergers | None = None
    """A merged company stays or enters according to its parts' sizes and scores."""
    ipos: bool = False
    """A listing that stems from a member enters with its score, if it is in the same sector."""
    spin_offs: bool = False
    """A company that a member spins off enters if it meets the selection criteria."""
    reclassifications: bool = False
    """A company that a corporate action moves to another sector is judged there at once."""
    follow_parent: bool = False
    """Take each stock that `universe.index` adds, if it passes this index's own filters."""

    @property
    def assesses(self) -> bool:
        """Whether some rule judges a company by its sustainability score."""
        return bool(self.mergers or self.ipos or self.spin_offs or self.reclassifications)
