"""The vocabulary in which input tables are described."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from typing import Literal

import polars as pl

Kind = Literal["text", "date", "number", "integer", "boolean", "country", "currency", "gics"]
Bound = Literal["positive", "non_negative", "fraction", "score"]

_DTYPES: dict[Kind, pl.DataType] = {
    "date": pl.Date(),
    "number": pl.Float64(),
    "integer": pl.Int64(),
    "boolean": pl.Boolean(),
}


@dataclass(frozen=True)
class Column:
    """One column. A required column must be there and have a value in every row."""

    name: str
    kind: Kind = "text"
    required: bool = False
    bound: Bound | None = None
    choices: tuple[str, ...] = ()
    hint: bool = False
    """Whether it only helps to tell securities apart, so that an odd value counts as none."""
    per_share: bool = False
    """Money in the row's `currency` or else the quoting unit, which a symbol may contradict."""

    @property
    def dtype(self) -> pl.DataType:
        return _DTYPES.get(self.kind, pl.String())


@dataclass(frozen=True)
class Table:
    """One table. `dated_by` is the column that says from when a row may be read."""

    name: str
    columns: tuple[Column, ...]
    key: tuple[str, ...]
    dated_by: str | None = None
    announced_by: str | None = None
    """A column whose date, where it is given and earlier, lets a row be read sooner."""

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    @property
    def schema(self) -> dict[str, pl.DataType]:
        return {column.name: column.dtype for column in self.columns}

    def known_between(self, first: date, last: date, columns: Collection[str]) -> pl.Expr:
        """Which rows are dated within a span, or not at all, or were announced by its end."""
        known = pl.lit(True)
        if self.dated_by and self.dated_by in columns:
            known = pl.col(self.dated_by).is_null() | pl.col(self.dated_by).is_between(first, last)
        if self.announced_by and self.announced_by in columns:
            known |= pl.col(self.announced_by) <= last
        return known

    def complete(self, frame: pl.DataFrame) -> pl.DataFrame:
        """The frame with an empty column for each one that it lacks."""
        return frame.with_columns(
            pl.lit(None, column.dtype).alias(column.name)
            for column in self.columns
            if column.name not in frame.columns
        )
