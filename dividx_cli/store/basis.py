"""Whose shares a figure stands on, and the one way to restate it.

A store keeps each figure as its file gave it. Beside it, `FIGURE_basis_date` is the day whose
shares it stands on; where that is empty, it is the row's own day. If a file is adjusted and the day
of its download is not known, `FIGURE_basis_floor` is the earliest that it can be, and the basis
date is what `import` made of it.
"""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from functools import partial

import numpy as np
import polars as pl

from dividx_cli.arrays import Floats, Ints, floats, ints, latest, present
from dividx_cli.store.actions import with_split_factor
from dividx_cli.store.tables import ACTIONS, table_spec

EVERY_SPLIT = date.max
"""The basis date of a figure that is adjusted for every split on record."""
NET_OF_DIVIDENDS = "net_of_dividends"


@dataclass(frozen=True)
class Figure:
    """A column that a split changes."""

    table: str
    name: str
    is_count: bool = False
    """Whether it is a number of shares, and not an amount per share."""

    @property
    def own_day(self) -> str:
        return str(table_spec(self.table).dated_by)

    @property
    def basis_date(self) -> str:
        return f"{self.name}_basis_date"

    @property
    def basis_floor(self) -> str:
        return f"{self.name}_basis_floor"

    @property
    def labels(self) -> tuple[str, ...]:
        """The columns that describe its cell, and go wherever that goes."""
        return self.basis_date, self.basis_floor, *[NET_OF_DIVIDENDS] * (self.name == "close")


CLOSE = Figure("prices", "close")
VOLUME = Figure("prices", "volume", is_count=True)
AMOUNT = Figure("dividends", "amount")
IAD = Figure("indicated_dividends", "iad")
SHARE_COUNT = Figure("shares", "shares", is_count=True)
EPS = Figure("fundamentals", "eps")
FIGURES = (CLOSE, VOLUME, AMOUNT, IAD, SHARE_COUNT, EPS)
PER_SHARE_TABLES = tuple(dict.fromkeys(figure.table for figure in FIGURES))


class Splits:
    """Every action that changes the number of shares, by security id."""

    def __init__(self, actions: pl.DataFrame) -> None:
        rows = ACTIONS.complete(actions).drop_nulls(["security_id", "ex_date", "type"])
        rows = with_split_factor(rows.unique(ACTIONS.key, keep="first"))
        factor = pl.col("factor")
        rows = rows.filter(factor != 1, factor > 0, factor.is_finite())
        self.table = rows.select("security_id", "ex_date", "factor").sort(pl.all())
        self._ids = pl.Enum(self.table["security_id"].unique(maintain_order=True))
        self._numbers, self._days = (
            self._number(self.table["security_id"]),
            ints(self.table["ex_date"]),
        )
        running = self.table.select(factor.cum_prod().over("security_id")).to_series()
        self._shares = np.append(floats(running), 1.0)

    def between(self, ids: pl.Series, first: pl.Series, last: pl.Series) -> Floats:
        """How many shares on `last` one share of `first` has become. 1 where a day is empty."""
        factor, rows = np.ones(len(ids)), np.flatnonzero(present(first) & present(last))
        if not len(rows):
            return factor
        numbers = self._number(ids[rows])
        rows, numbers = rows[numbers >= 0], numbers[numbers >= 0]
        before, after = (
            self._shares[latest(self._numbers, self._days, numbers, ints(days)[rows])]
            for days in (first, last)
        )
        factor[rows] = after / before
        return factor

    def since_start(self, ids: pl.Series, days: pl.Series) -> Floats:
        """How many shares on each day one share from before all splits has become."""
        return self.between(ids, pl.repeat(date.min, len(ids), eager=True), days)

    def _number(self, ids: pl.Series) -> Ints:
        return ints(ids.cast(self._ids, strict=False).to_physical())


def figures_of(table: str, columns: Collection[str]) -> list[Figure]:
    return [figure for figure in FIGURES if figure.table == table and figure.name in columns]


def has_adjusted(table: str, columns: Collection[str]) -> bool:
    return any(figure.basis_date in columns for figure in figures_of(table, columns))


def restatement(figure: Figure, splits: Splits, suffix: str = "") -> pl.Expr:
    """What a figure is multiplied by to stand on the shares of its own day."""
    columns = ["security_id", figure.own_day, figure.basis_date + suffix]
    factor = pl.map_batches(columns, partial(_between, splits), pl.Float64, is_elementwise=True)
    return 1 / factor if figure.is_count else factor


def as_traded(rows: pl.LazyFrame, table: str, splits: Splits) -> pl.LazyFrame:
    """The rows with each figure on the shares of its own day. Filters still reach the files."""
    columns = rows.collect_schema()
    for figure in figures_of(table, columns):
        if figure.basis_date not in columns:
            continue
        if splits.table.height:
            value, factor = pl.col(figure.name), pl.col(" factor")
            # Rounded, so that 100 after an 11-for-10 split was 110 and not 110.00000000000001.
            restated = pl.when(factor != 1).then((value * factor).round_sig_figs(15))
            rows = rows.with_columns(restatement(figure, splits).alias(" factor"))
            rows = rows.with_columns(restated.otherwise(value).alias(figure.name)).drop(" factor")
        stated = pl.col(figure.basis_date).is_not_null()
        rows = rows.with_columns(pl.when(stated).then(figure.own_day).alias(figure.basis_date))
    return rows


def _between(splits: Splits, columns: Collection[pl.Series]) -> pl.Series:
    return pl.Series(splits.between(*columns))
