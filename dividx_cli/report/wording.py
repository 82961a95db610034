"""Numbers, dates and keys as a reader wants them, in any locale."""

from collections.abc import Callable
from datetime import date

import pycountry

NOTHING = "–"
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_SCALES = (("tn", 1e12), ("bn", 1e9), ("m", 1e6))


def percent(share: float | None, decimals: int = 2, sign: str = "") -> str:
    return NOTHING if share is None else f"{share:{sign}z,.{decimals}%}".replace("-", "−")


def change(share: float | None, decimals: int = 2) -> str:
    return percent(share, decimals, "+" if share else "")


def number(value: float | None, decimals: int = 0) -> str:
    return NOTHING if value is None else f"{value:z,.{decimals}f}".replace("-", "−")


def amount(value: float | None) -> str:
    """Four significant digits: 1.545bn, 750m, 0.0425."""
    if value is None:
        return NOTHING
    suffix, scale = next((each for each in _SCALES if abs(value) >= each[1]), ("", 1))
    text = f"{value / scale:,.0f}" if abs(value / scale) >= 1000 else f"{value / scale:.4g}"
    return text.replace("-", "−") + suffix


def day(written: date | str | None) -> str:
    if written is None:
        return NOTHING
    known = _date(written)
    return f"{known.day}\N{NO-BREAK SPACE}{_MONTHS[known.month - 1]}\N{NO-BREAK SPACE}{known.year}"


def weekday(written: date | str) -> str:
    return _WEEKDAYS[_date(written).weekday()]


def words(key: str) -> str:
    text = key.replace("_", " ")
    return text[:1].upper() + text[1:]


def country(code: str) -> str:
    found = pycountry.countries.get(alpha_2=code)
    return str(getattr(found, "common_name", found.name)) if found else code


def _date(written: date | str) -> date:
    return date.fromisoformat(written) if isinstance(written, str) else written


FILTERS: dict[str, Callable[..., str]] = {
    each.__name__: each for each in (percent, change, number, amount, day, weekday, words)
}
