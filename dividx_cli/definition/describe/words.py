"""Plain words for formulas, values and keys."""

import re
from collections.abc import Iterable, Iterator, Mapping

from pydantic import BaseModel

from dividx_cli.definition.date_rules import MONTHS, WEEKDAYS
from dividx_cli.definition.key_notes import key_notes

Line = tuple[str, str]
"""A label and its sentence."""

_TERMS = {
    "iad": "indicated annual dividend (IAD)",
    "iad_usd": "IAD in US dollars",
    "iad_yield": "IAD yield",
    "fmc_usd": "float-adjusted market value",
    "tmc_usd": "total market value",
    "foreign_fmc_usd": "market value open to foreign investors",
    "advt_3m_usd": "three-month average daily value traded",
    "mdvt_3m_usd": "three-month median daily value traded",
    "mdvt_6m_usd": "six-month median daily value traded",
    "adv_3m_shares": "three-month average of shares traded daily",
    "dividend_years": "consecutive years of dividends",
    "dps_0": "latest year's dividend",
    "eps_0": "latest year's earnings per share",
    **{f"dps_{k}": f"dividend {k} year{'s' * (k > 1)} before" for k in range(1, 5)},
    **{f"eps_{k}": f"earnings per share {k} year{'s' * (k > 1)} before" for k in range(1, 5)},
    "dps_average_3y": "three-year average dividend",
    "dps_average_5y": "five-year average dividend",
    "dps_growth_5y": "five-year dividend growth",
    "coverage": "five-year dividend coverage",
    "country_coverage": "country's average coverage",
    "volatility_3y": "three-year volatility",
    "country": "domicile",
    "is_reit": "a REIT",
    "issuer_id": "issuer",
    "parent_rank": "rank in the parent index",
    "least": "the lower of ",
    "greatest": "the higher of ",
    "sqrt": "the square root of ",
    "sum": "the total of ",
    "coalesce": "the first known of ",
    "<>": "is not",
    "!=": "is not",
    ">=": "is at least",
    "<=": "is at most",
    ">": "is above",
    "<": "is below",
    "=": "is",
    "*": "×",
    "in": "is one of",
    "not in": "is none of",
    "case when": "if",
    "when": "or if",
    "else": "otherwise",
    "end": "",
    "over": "",
    "partition by": "in the same",
}
_ACRONYMS = {"us": "US", "reit": "REIT", "eps": "EPS", "iad": "IAD", "fmc": "FMC", "fx": "FX"}
# Calls that only guard against empty cells, letter case or float error say nothing to a reader.
_GUARD = re.compile(r"coalesce\((\w+), ''\)|(?:upper|lower)\((\w+)\)|round\((\w+), 1\d\)")
_TOKEN = re.compile(r"'[^']*'|\b(?:not in|case when|partition by)\b|[A-Za-z_]\w*|[<>!]=|<>|[<>=*]")


def formula(text: object) -> str:
    def worded(match: re.Match[str]) -> str:
        token = match.group()
        if token.startswith("'"):
            return token.strip("'").replace("_", " ") or "empty"
        return _TERMS.get(token.lower(), token.replace("_", " "))

    plain = str(text)
    while guard := _GUARD.search(plain):
        plain = plain.replace(guard.group(), "".join(guard.groups("")))
    return " ".join(_TOKEN.sub(worded, plain).split())


def title(name: str) -> str:
    words = _TERMS[name] if name.startswith("dps_") and name in _TERMS else name.replace("_", " ")
    words = " ".join(_ACRONYMS.get(word, word) for word in words.split())
    return words[:1].upper() + words[1:]


def listed(items: Iterable[object], last: str = "and") -> str:
    *others, final = [str(item) for item in items] or [""]
    return f"{', '.join(others)} {last} {final}" if others else final


def months(numbers: Iterable[int]) -> str:
    return listed(MONTHS[number - 1].title() for number in numbers)


def date_rule(text: str) -> str:
    words = text.lower().replace("the ", "").replace("close", "the final close").split()
    return " ".join(word.title() if word in (*WEEKDAYS, *MONTHS) else word for word in words)


def other_keys(model: BaseModel, *worded: str, under: str = "") -> Iterator[Line]:
    """Each key that has a value and is not already `worded`: its name, value and description."""
    for name in type(model).model_fields:
        value = getattr(model, name)
        if name in worded or value is None or value in ([], {}):
            continue
        label = f"{under}: {name.replace('_', ' ')}" if under else title(name)
        note = " ".join(key_notes(type(model)).get(name, "").replace("`", "").split())
        if isinstance(value, BaseModel):
            yield from [(label, note)] if note else []
            yield from other_keys(value, under=label)
        else:
            yield label, f"{_value(value)}. {note}" if note else _value(value)


def choices(model: BaseModel, wordings: Mapping[str, Mapping[str, str]]) -> Iterator[Line]:
    """Keys that hold one of a few words. A word with no wording is shown as it is."""
    for name, wording in wordings.items():
        value = getattr(model, name)
        yield title(name), wording.get(value, value)


def _value(value: object) -> str:
    if isinstance(value, BaseModel):
        value = value.model_dump(exclude_none=True)
    if isinstance(value, Mapping):
        return "; ".join(f"{title(str(key))}: {_value(item)}" for key, item in value.items())
    if isinstance(value, list | tuple):
        return ", ".join(map(_value, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.12g}" if isinstance(value, float) else str(value)
