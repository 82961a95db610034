"""The part of a definition that says what happens between reviews."""

from typing import Literal

from pydantic import Field, PositiveInt

from dividx_cli.definition.fields import Cap, DateRuleText, Model, Month, Share


class Freeze(Model):
    """Around a review: from after the close of `after` to the close of `until`."""

    months: list[Month]
    after: DateRuleText = "wednesday before second friday"
    until: DateRuleText = "monday after third friday"


class DailyCapCheck(Model):
    """Weights are capped again when those above `above` add up to more than `total`."""

    above: Cap
    total: Cap
    method: Literal["recap", "reweight"]
    """Cap the current weights under `between_reviews`, or weight afresh under all the caps."""
    lag_days: PositiveInt = 2
    """Business days from the breach to the first day on the new index shares."""
    freeze: Freeze | None = None


class DividendReview(Model):
    """Removes members that stop paying (approaches B and C) or cut deeply (B)."""

    approach: Literal["B", "C"]
    known_by: DateRuleText = "day 21"
    """Each month's review acts on what is known by this day."""
    known_by_in_february: DateRuleText | None = "day 18"
    cut_below: Share = 0.5
    """Under B, a cut removes a member whose yield is below this share of the lowest other."""


class Maintenance(Model):
    between_reviews: list[str] = Field(default_factory=lambda: ["stock", "concentration"])
    """The caps that a quarterly capping or a daily recapping applies."""
    daily_cap_check: DailyCapCheck | None = None
    dividend_review: DividendReview | None = None
