"""Figures that are written with something else: a currency, or the two terms of a split."""

import polars as pl

_SYMBOL = r"[A-Z]{1,2}\$|[£€]"
_CODE = "[A-Z]{2}[A-Za-z]"
_BESIDE = rf"^(?:({_CODE}|{_SYMBOL}) ?)?([-+\d.,' ]+?)(?: ?({_CODE}|{_SYMBOL}|p))?$"
_TERMS = r"^([\d.]+) ?(?:[:/]|-?for-?) ?([\d.]+)$"
# A bare $ or ¥ could be any of several currencies.
_SYMBOLS = {"US$": "USD", "£": "GBP", "€": "EUR", "A$": "AUD", "AU$": "AUD"}
_SYMBOLS |= {"C$": "CAD", "CA$": "CAD", "HK$": "HKD", "NZ$": "NZD", "p": "GBp"}
_SYMBOLS |= {"S$": "SGD", "NT$": "TWD", "R$": "BRL"}
_DOLLARS = ("USD", "CAD", "AUD", "NZD", "HKD", "SGD", "TWD", "MXN", "BRL", "CLP", "COP")


def symbol_column(name: str) -> str:
    """Holds the symbols that were written beside a column's figures, until they are settled."""
    return f"{name}_written_with"


def symbols_in(cells: pl.Series) -> pl.Series | None:
    """Each cell's currency symbol, if any has one."""
    if cells.dtype != pl.String or not cells.str.contains("[$£€¥]").any():
        return None
    return cells.str.extract(r"([A-Z]{0,2}\$|[£€¥])")


def currencies_written(symbol: str) -> tuple[str, ...]:
    """Those that a symbol may stand for."""
    if symbol in _SYMBOLS:
        return (_SYMBOLS[symbol],)
    return ("JPY", "CNY", "CNH") if symbol == "¥" else _DOLLARS


def currency_beside(cells: pl.Series) -> tuple[pl.Series, pl.Series] | None:
    """The figures and the currencies of cells such as '0.25 USD' or '12p', if there are any."""
    if cells.dtype != pl.String or not cells.str.contains("[A-Zp£€]").any():
        return None
    before, figure, after = cells.str.extract_groups(_BESIDE).struct.unnest()
    currencies = before.fill_null(after).replace(_SYMBOLS)
    return (figure.fill_null(cells), currencies) if currencies.count() else None


def in_some_dollar(cells: pl.Series) -> bool:
    """Whether any has a bare $, which does not say whose dollar it is."""
    return cells.dtype == pl.String and cells.str.contains(r"(^|[^A-Z])\$").any()


def currency_by_symbol(cells: pl.Series) -> pl.Series:
    symbols = cells.cast(pl.String).str.extract(f"({_SYMBOL})")
    return symbols.replace_strict(_SYMBOLS, default=None, return_dtype=pl.String)


def ratio_as_number(cells: pl.Series) -> pl.Series:
    """A 4-for-1 split may be written 4:1 or 4/1."""
    if cells.dtype != pl.String or not cells.unique().str.contains(_TERMS).any():
        return cells
    terms = cells.str.extract_groups(_TERMS).struct.unnest()
    new, old = (term.cast(pl.Float64, strict=False) for term in terms)
    return ((new / old).cast(pl.String) + "e0").fill_null(cells)
