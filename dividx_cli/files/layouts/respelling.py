"""Rewrites cells that a vendor spells in its own way, before they are typed."""

from collections.abc import Mapping

import polars as pl

from dividx_cli.files.amounts import (
    currency_beside,
    in_some_dollar,
    ratio_as_number,
    symbol_column,
    symbols_in,
)
from dividx_cli.files.layouts.facts import from_roc
from dividx_cli.files.layouts.rules import Binding, entries_for

# An amount may be written with its currency, which then goes into a column of its own.
_CURRENCY_OF = dict.fromkeys(("amount", "close", "iad"), "currency")
_CURRENCY_OF["dividends"] = "dividend_currency"


def respell(binding: Binding, positions: Mapping[str, int]) -> None:
    layout, table = binding.opened.layout, binding.table
    codes = entries_for(layout.codes, binding.opened.table)
    per_share = {column.name for column in table.columns if column.per_share}
    for name, at in positions.items():
        cells = written = binding.sheet.columns[at]
        if name in codes:
            cells = _translated(cells, codes[name][1])
        if layout.calendar and table.schema.get(name) == pl.Date:
            cells = from_roc(cells)
        if name == "stock_splits":
            cells = ratio_as_number(cells)
        if _CURRENCY_OF.get(name) in table.names and cells.dtype == pl.String:
            cells = _without_currency(binding, name, cells, positions)
        elif name in per_share and (symbols := symbols_in(cells)) is not None:
            binding.add(symbol_column(name), symbols)
        if cells is not written:  # beside the old, which another column may read too
            binding.add(name, cells, binding.sheet.headers[at])


def _without_currency(
    binding: Binding, name: str, cells: pl.Series, positions: Mapping[str, int]
) -> pl.Series:
    if cells.cast(pl.Float64, strict=False).count() == cells.count():
        return cells  # plain numbers, which are quicker to tell than to search
    if in_some_dollar(cells):
        binding.in_dollars.add(name)
    if (parts := currency_beside(cells)) is None:
        return cells
    (figures, currencies), unit = parts, _CURRENCY_OF[name]
    if name in ("close", "iad") and currencies.filter(cells.is_not_null()).n_unique() == 1:
        binding.currency = currencies.drop_nulls()[0]
    if unit in positions:
        currencies = currencies.fill_null(binding.sheet.columns[positions[unit]])
    binding.add(unit, currencies)
    return figures


def _translated(cells: pl.Series, codes: Mapping[str, str | None]) -> pl.Series:
    """Case does not count, and values that are not among the codes stay as they are."""
    text = cells.cast(pl.String)
    known = {code.casefold(): value for code, value in codes.items()}
    found = {c: known[c.casefold()] for c in text.drop_nulls().unique() if c.casefold() in known}
    return text.replace(found) if found else cells
