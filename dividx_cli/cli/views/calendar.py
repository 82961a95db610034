"""A year of reviews in the terminal."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from rich.console import RenderableType

from dividx_cli.cli.console import table
from dividx_cli.definition.model import Rules
from dividx_cli.schedule.reviews import ReviewDates

_HEADERS = ("Reference", "Pricing", "Pro-forma", "Final close", "Effective")


@dataclass(frozen=True)
class Year:
    rules: Rules
    year: int
    reviews: list[ReviewDates]
    freezes: list[tuple[date, date]]
    overrides: list[dict[str, object]]
    """The decisions that shaped these dates."""


def as_json(year: Year) -> dict[str, object]:
    return {
        "index": year.rules.id,
        "year": year.year,
        "calendar": year.rules.schedule.calendar,
        "reviews": [{"review": r.kind, **r.named(), "iad_date": r.iad} for r in year.reviews],
        "freezes": [{"first_day": first, "last_day": last} for first, last in year.freezes],
        "overrides": year.overrides,
    }


def render(years: Sequence[Year]) -> Iterator[RenderableType]:
    for position, year in enumerate(years):
        if position:
            yield ""
        title = f"{year.rules.name}, {year.year} (business days: {year.rules.schedule.calendar})"
        rows = table(title, "Review", *_HEADERS)
        for review in year.reviews:
            _, *days = review.named().values()
            rows.add_row(review.kind, *map(str, days))
        yield rows
        for review in year.reviews:
            # Only a reconstitution reads dividend history and financial statements.
            if review.kind == "reconstitution":
                yield (
                    f"The review effective {review.effective} takes fundamentals as of "
                    f"{review.fundamentals}."
                )
            if review.iad != review.reference:
                yield f"The review effective {review.effective} takes IAD as of {review.iad}."
        for first, last in year.freezes:
            yield f"Freeze on daily capping: {first} to {last}, both included."
        for made in year.overrides:
            what = f"moved to {made['new_day']}" if "new_day" in made else "is a closure"
            yield f"By override: {made['day']} {what}."
