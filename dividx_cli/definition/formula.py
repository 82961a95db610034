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


@cache
def compile_formula(text: str) -> pl.Expr:
    """The formula as an expression. Raises `ValueError` if it is not one."""
    bare = _QUOTED.sub("''", text)
    if refused := _REFUSED.search(bare):
        raise ValueError(f"'{refused.group()}' is not allowed in a formula")
    try:
        # Without the brackets, `price iad` would pass as `price` under another name.
        expression = pl.sql_expr(f"({text})")
    except pl.exceptions.PolarsError as error:
        raise ValueError(f"'{text}' is not a formula: {str(error).splitlines()[0]}") from None
    names = expression.meta.root_names()
    if names and _SKIPS_MISSING.search(bare) and not _HANDLES_MISSING.search(bare):
        # SQL would turn least(missing, 0.2) into 0.2.
        return pl.when(pl.all_horizontal(pl.col(n).is_not_null() for n in names)).then(expression)
    return expression


@cache
def formula_inputs(text: str) -> tuple[str, ...]:
    """The columns and measures that a formula reads."""
    return tuple(dict.fromkeys(compile_formula(text).meta.root_names()))
