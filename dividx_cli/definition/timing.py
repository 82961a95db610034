"""The part of a definition that says when reviews happen."""

from datetime import date
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from dividx_cli.definition.fields import DateRuleText, Model, Month

ReviewKind = Literal["reconstitution", "reweighting", "capping"]
REVIEW_KINDS: tuple[ReviewKind, ...] = ("reconstitution", "reweighting", "capping")


class ReviewTiming(Model):
    """The dates of one kind of review, as rules applied to each of `months`."""

    months: list[Month] = Field(min_length=1)
    close: DateRuleText
    """The last close of the old basket. The new one is effective on the next business day."""
    reference: DateRuleText | None = None
    """The date of prices, FMC, liquidity and IAD. Default: the pricing date."""
    fundamentals: DateRuleText | None = None
    """The date of dividend history and financial statements. Default: the reference date."""
    iad: DateRuleText | None = None
    """The date of the indicated dividend, if it is not the reference date."""
    pricing: DateRuleText = "close"
    """The date whose prices turn weights into index shares."""
    proforma: DateRuleText | None = None
    """The day on which the result is announced. Default: the pricing date."""
    skip: list[Annotated[str, Field(pattern=r"^\d{4}-\d\d$")]] = []
    """Months, such as 2024-03, in which the review is not held."""
    drop_parent_leavers: bool = False
    """At a reweighting or capping, remove members that have left the parent index."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if "close" in self.close.lower():
            raise ValueError("the rule for close cannot count from close")
        return self


class Schedule(Model):
    """Where two kinds of review fall in one month, the first in this order is held."""

    calendar: str = "weekdays"
    """`weekdays`, or the MIC of an exchange, such as XNYS."""
    closures: list[date] = []
    """Further days that are not business days."""
    moves: dict[date, date] = {}
    """Review dates that are moved: the scheduled day, and the day that takes its place."""
    reconstitution: ReviewTiming
    """Selects and weights afresh."""
    reweighting: ReviewTiming | None = None
    """Weights the current members afresh."""
    capping: ReviewTiming | None = None
    """Brings the current weights back under the caps, if they have drifted above them."""
