"""Business days."""

from calendar import monthrange
from collections.abc import Container, Iterable
from datetime import date, timedelta
from functools import cache

from dividx_cli.errors import bad_input, did_you_mean

DAY = timedelta(1)


class Calendar:
    """Weekdays, less an exchange's holidays and any further closures."""

    def __init__(self, name: str = "weekdays", closures: Iterable[date] = ()) -> None:
        self._holidays = _exchange_holidays(name)
        self._closures = frozenset(closures)

    def is_open(self, day: date) -> bool:
        return day.weekday() < 5 and day not in self._closures and day not in self._holidays

    def on_or_before(self, day: date) -> date:
        return day if self.is_open(day) else self.shift(day, -1)

    def shift(self, day: date, business_days: int) -> date:
        step = DAY if business_days > 0 else -DAY
        for _ in range(abs(business_days)):
            day += step
            while not self.is_open(day):
                day += step
        return day

    def between(self, first: date, last: date) -> list[date]:
        """The business days from `first` to `last`, both included."""
        days = map(date.fromordinal, range(first.toordinal(), last.toordinal() + 1))
        return [day for day in days if self.is_open(day)]


def month_end(day: date) -> date:
    return day.replace(day=monthrange(day.year, day.month)[1])


def add_months(day: date, months: int) -> date:
    """The same day of another month. A month's last day stays a month's last day."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    last = month_end(date(year, month + 1, 1))
    return last if day == month_end(day) else last.replace(day=min(day.day, last.day))


@cache
def _exchange_holidays(name: str) -> Container[date]:
    if name == "weekdays":
        return ()
    import holidays

    try:
        return holidays.financial_holidays(name)
    except NotImplementedError:
        hint = did_you_mean(name, ["weekdays", *holidays.list_supported_financial()])
        fix = f"{hint}Use weekdays or an exchange's MIC, such as XNYS."
        raise bad_input("schedule.calendar", f"unknown calendar '{name}'", fix) from None
