"""The part of a definition that says which securities are in."""

from typing import Any, Literal, Self

from pydantic import ConfigDict, Field, PositiveInt, model_validator

from dividx_cli.definition.fields import (
    Count,
    Formula,
    Model,
    Name,
    Rank,
    Share,
    Threshold,
    exactly_one,
)

Comparison = Literal["at_least", "above", "at_most", "below"]
COMPARISONS: tuple[Comparison, ...] = ("at_least", "above", "at_most", "below")


class Screen(Model):
    """A test of one security. Plain text is short for a `measure` that must be true."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    measure: Formula | None = None
    count_of: dict[Name, Formula] = {}
    """In place of a measure: how many of these conditions hold."""
    at_least: Threshold | None = None
    above: Threshold | None = None
    at_most: Threshold | None = None
    below: Threshold | None = None
    one_of: list[str] | None = None
    none_of: list[str] | None = None
    members: Threshold | None = None
    """The threshold for current members, or `exempt`."""
    name_missing: bool | None = None
    """Name in a warning every security that fails here for want of data."""

    @model_validator(mode="before")
    @classmethod
    def _expand(cls, written: Any) -> Any:
        return {"measure": written} if isinstance(written, str) else written

    @model_validator(mode="after")
    def _check(self) -> Self:
        exactly_one(self, "measure", "count_of")
        tests = (*COMPARISONS, "one_of", "none_of")
        if self.count_of or any(getattr(self, key) is not None for key in tests):
            exactly_one(self, *tests)
        if self.members not in (None, "exempt") and self.comparison is None:
            raise ValueError("members can only be 'exempt' where there is no threshold")
        return self

    @property
    def comparison(self) -> Comparison | None:
        return next((key for key in COMPARISONS if getattr(self, key) is not None), None)

    @property
    def threshold(self) -> float | str | None:
        return getattr(self, self.comparison) if self.comparison else None


class Universe(Model):
    """Where the candidates come from."""

    parent: str | None = None
    """A parent index in the `universes` table. With neither this nor `index`, every security."""
    index: str | None = None
    """Another index, as it will stand after the same review. Its rank is `parent_rank`.
    With `parent` too, a security must be in both."""
    where: dict[Name, Screen] = {}


class OneLinePerCompany(Model):
    """Keeps one listing of each company."""

    by: Formula = "iad_yield"
    """The line with the highest value stays."""
    designated_within: Share = 0.001
    """The designated listing stays instead if its value is within this distance."""


class Cut(Model):
    """A test relative to the securities that are still in."""

    measure: Formula | None = None
    """With `top` and no measure, the cut follows the index's own ranking."""
    top: Rank | None = None
    """Keep the highest so many. A share is rounded up."""
    at_least_percentile: float | None = Field(None, ge=0, le=100)
    at_most_percentile: float | None = Field(None, ge=0, le=100)
    members: float | None = Field(None, ge=0, le=100)
    """The percentile for current members."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        by_rank = exactly_one(self, "top", "at_least_percentile", "at_most_percentile") == "top"
        if by_rank and self.members is not None:
            raise ValueError("members goes with a percentile, not with top")
        if not by_rank and self.measure is None:
            raise ValueError("a percentile needs a measure")
        return self


class Factor(Model):
    """One ranking in a composite score. The highest value ranks first, a missing one last."""

    measure: Formula
    first: Formula | None = None
    """Securities that share first place."""
    last: Formula | None = None
    """Securities that share last place."""

    @model_validator(mode="before")
    @classmethod
    def _expand(cls, written: Any) -> Any:
        return {"measure": written} if isinstance(written, str) else written


class EntryRanks(Model):
    """Ranks within which non-members enter, by whether their group reaches its `max_per`."""

    in_full_group: PositiveInt
    in_other_groups: PositiveInt
    if_none_is_full: PositiveInt


class Pass(Model):
    """One walk down the ranking. `members`, `non_members` or `anyone` alone take any rank."""

    top: Count | None = None
    members_within: Count | None = None
    non_members_within: Count | None = None
    entry_ranks: EntryRanks | None = None
    beyond_count: bool = False
    """Go on even when the target count is reached."""

    @model_validator(mode="before")
    @classmethod
    def _expand(cls, written: Any) -> Any:
        if written in ("members", "non_members"):
            return {f"{written}_within": "all"}
        if isinstance(written, str) and written != "anyone":
            raise ValueError(f"'{written}' is not a pass. Use members, non_members or anyone")
        return {"top": "all"} if written == "anyone" else written

    @model_validator(mode="after")
    def _check(self) -> Self:
        exactly_one(self, "top", "members_within", "non_members_within", "entry_ranks")
        return self

    @property
    def within(self) -> int | str | None:
        return self.top or self.members_within or self.non_members_within

    @property
    def label(self) -> str:
        if self.entry_ranks:
            return "non-members within the entry ranks"
        who = "members" if self.members_within else "stocks" if self.top else "non-members"
        return f"{who} in rank order" if self.within == "all" else f"{who} in the top {self.within}"


class Selection(Model):
    """The ranking, and the buffers that turn it into constituents."""

    rank_by: Formula | None = None
    lowest_first: bool = False
    composite: dict[Name, Factor] = {}
    """In place of `rank_by`: the sum of these rankings, lowest first."""
    ties: list[Formula] = ["fmc_usd"]
    """Ties go to the higher value of each in turn, then to the smaller security_id."""
    within: Formula | None = None
    """Rank and select separately in each group, such as a sector."""
    count: Count
    """A number, `all`, or a share of the universe (rounded half up, at least one)."""
    max_per: dict[Name, PositiveInt] = {}
    """The most constituents per value of a column, such as `country: 15`."""
    passes: list[Pass] = Field(default_factory=lambda: [Pass(top="all")], min_length=1)
    margin: float | None = Field(None, ge=0)
    """Also take the next in rank if it is this close to the last one needed to reach `count`."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        exactly_one(self, "rank_by", "composite")
        if len(self.max_per) != 1 and any(step.entry_ranks for step in self.passes):
            raise ValueError("entry_ranks needs exactly one limit in max_per")
        return self
