"""Formulas: SQL expressions over a snapshot's columns, compiled by Polars."""

import re
from functools import cache

import polars as pl

_QUOTED = re.compile(r"'[^']*'")
_REFUSED = re.compile(
    r"\b(select|random|rand|now|current_\w+(?<!index_shares)|columns)\b|--|;", re.I
)
_SKIPS_MISSING = re.compile(r"\b(least|greatest)\s*\(", re.I)
_HANDLES_MISSING = re.compile(r"\b(coalesce|ifnull|case|null)\b", re.I)
_DECIMAL = re.compile(r"""'[^']*'|"[^"]*"|(?<![\w.])(?P<number>\d+\.\d*|\.\d+)(?![\w.])""")
_OPERAND = re.compile(r"""\s*[-+]?\s*(?:"[^"]*"|[\w.]+)?\s*""")
_PARTIAL = re.compile(r"\b(sqrt|ln|log\w*|pow(er)?)\s*(?=\()", re.I)
_WINDOW = re.compile(r"\s*over\s*(?=\()", re.I)


@cache
def compile_formula(text: str) -> pl.Expr:
    """The formula as an expression. Raises `ValueError` if it is not one."""
    bare = _QUOTED.sub("''", text)
    if refused := _REFUSED.search(bare):
        raise ValueError(f"'{refused.group()}' is not allowed in a formula")
    sql, divisors = _guard_divisions(_guard_roots(_with_floats(text)))
    try:
        # Without the brackets, `price iad` would pass as `price` under another name.
        expression = pl.sql_expr(f"({sql})")
    except pl.exceptions.PolarsError as error:
        raise ValueError(f"'{text}' is not a formula: {str(error).splitlines()[0]}") from None
    names = expression.meta.root_names()
    if names and _SKIPS_MISSING.search(bare) and not _HANDLES_MISSING.search(bare):
        # SQL would turn least(missing, 0.2) into 0.2.
        known = [pl.col(name).is_not_null() for name in names]
        known += [pl.sql_expr(divisor).is_not_null() for divisor in divisors]
        return pl.when(pl.all_horizontal(known)).then(expression)
    return expression


def _with_floats(text: str) -> str:
    """SQL reads 3.0 as a decimal, and would round 1 / 3.0 to six places."""
    return _DECIMAL.sub(lambda m: f"cast({m[0]} as double)" if m["number"] else m[0], text)


def _guard_divisions(text: str) -> tuple[str, list[str]]:
    """Make a division by zero missing: Polars holds that 0 / 0 is above every number."""
    divisors = []
    for slash in reversed([match.end() for match in re.finditer("/", _blanked(text))]):
        bare = _blanked(text)
        operand = _OPERAND.match(bare, slash)
        end = _after_brackets(bare, operand.end() if operand else slash)
        if window := _WINDOW.match(bare, end):
            end = _after_brackets(bare, window.end())
        if text[slash:end].strip().lower() != "case":
            divisors.append(f"nullif({text[slash:end]}, 0)")
            text = f"{text[:slash]} {divisors[-1]} {text[end:]}"
    return text, divisors


def _guard_roots(text: str) -> str:
    """Likewise the root or logarithm of a negative number."""
    for call in reversed(list(_PARTIAL.finditer(_blanked(text)))):
        start, end = call.start(), _after_brackets(_blanked(text), call.end())
        text = f"{text[:start]}nullif({text[start:end]}, cast('NaN' as double)){text[end:]}"
    return text


def _blanked(text: str) -> str:
    return _QUOTED.sub(lambda quoted: "_" * len(quoted[0]), text)


def _after_brackets(text: str, start: int) -> int:
    """The end of the brackets that open at `start`, if any do."""
    depth = 0
    for position in range(start, len(text)):
        depth += (text[position] == "(") - (text[position] == ")")
        if depth <= 0:
            return position + 1 if position > start else start
    return start


@cache
def formula_inputs(text: str) -> tuple[str, ...]:
    """The columns and measures that a formula reads."""
    return tuple(dict.fromkeys(compile_formula(text).meta.root_names()))
