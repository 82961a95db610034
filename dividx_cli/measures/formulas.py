"""Evaluates a definition's formulas over a table with one row for each security."""

from collections.abc import Iterable, Mapping
from functools import cached_property

import numpy as np
import polars as pl

from dividx_cli.arrays import Flags, Floats, flags, floats
from dividx_cli.definition.formula import compile_formula, formula_inputs
from dividx_cli.errors import bad_input
from dividx_cli.files.currencies import MINOR_UNITS
from dividx_cli.frames import rows_at
from dividx_cli.measures.columns import YEARS


def _coverage() -> pl.Expr:
    """Mean EPS/DPS over the full years listed, five at most.

    A year without a dividend counts as 0; one with a dividend but no EPS is left out.
    """
    listed = pl.col("listed_years").fill_null(YEARS)
    ratios = []
    for k in range(YEARS):
        dps, eps = pl.col(f"dps_{k}"), pl.col(f"eps_{k}")
        ratios.append(pl.when(listed > k).then(pl.when(dps == 0).then(0.0).otherwise(eps / dps)))
    return pl.mean_horizontal(ratios)


def _in_usd(amount: str) -> pl.Expr:
    sizes = {unit: size for unit, (_, size) in MINOR_UNITS.items()}
    return pl.col(amount) / (
        pl.col("per_usd") * pl.col("currency").replace_strict(sizes, default=1)
    )


BUILT_IN = {
    "iad_yield": pl.col("iad") / pl.col("price"),
    "iad_usd": _in_usd("iad"),
    "price_usd": _in_usd("price"),
    "coverage": _coverage(),
}


def columns_behind(formulas: Iterable[str], named: Mapping[str, str]) -> set[str]:
    """The snapshot columns that some formulas read, directly or through other measures."""

    def behind(name: str, path: tuple[str, ...]) -> set[str]:
        if name in path:
            circle = " -> ".join((*path, name))
            raise bad_input(f"measures.{name}", f"depends on itself: {circle}", "Rename one.")
        if name in named:
            return {c for n in formula_inputs(named[name]) for c in behind(n, (*path, name))}
        return set(BUILT_IN[name].meta.root_names()) if name in BUILT_IN else {name}

    return {c for formula in formulas for n in formula_inputs(formula) for c in behind(n, ())}


class Measures:
    """Some rows, and the values of formulas over them. Sums and ranks span just these rows."""

    def __init__(self, frame: pl.DataFrame, named: Mapping[str, str]) -> None:
        self._frame = frame
        self._replaced: dict[str, Floats] = {}
        self.named = named
        self._values: dict[str, pl.Series] = {}
        self._numbers: dict[str, Floats] = {}
        self._truths: dict[str, Flags] = {}
        self._behind: dict[str, set[str]] = {}

    def __len__(self) -> int:
        return self._frame.height

    @cached_property
    def frame(self) -> pl.DataFrame:
        replaced = [self.column(name) for name in self._replaced]
        return self._frame.with_columns(replaced) if replaced else self._frame

    def has(self, name: str) -> bool:
        return name in self._replaced or name in self._frame

    def column(self, name: str) -> pl.Series:
        """One column of `frame`, without the cost of putting it together after `changed`."""
        if name in self._replaced:
            return pl.Series(name, self._replaced[name], nan_to_null=True)
        return self._frame[name]

    def where(self, rows: Flags) -> "Measures":
        chosen = np.flatnonzero(rows)
        other = Measures(rows_at(self._frame, chosen), self.named)
        other._replaced = {name: values[chosen] for name, values in self._replaced.items()}
        return other

    @property
    def evaluated(self) -> list[str]:
        return list(self._values)

    def changed(
        self, columns: Mapping[str, Floats], known: Mapping[str, pl.Series] | None = None
    ) -> "Measures":
        """The same rows with some columns replaced. Values that do not read them are kept.

        `known` has the new values of formulas that the caller has worked out already.
        """
        other = Measures(self._frame, self.named)
        other._replaced = {**self._replaced, **columns}
        other._behind = self._behind
        for formula, values in self._values.items():
            if formula not in self._behind:
                self._behind[formula] = columns_behind([formula], self.named)
            if self._behind[formula].isdisjoint(columns):
                other._values[formula] = values
        other._numbers = {f: a for f, a in self._numbers.items() if f in other._values}
        other._truths = {f: a for f, a in self._truths.items() if f in other._values}
        other._values |= known or {}
        return other

    def values(self, formula: str) -> pl.Series:
        """One value per row. What cannot be computed, such as a division by zero, is missing."""
        if formula not in self._values:
            self._values[formula] = self._evaluate(formula)
        return self._values[formula]

    def numbers(self, formula: str) -> Floats:
        if formula in self._replaced and formula not in self.named:
            return self._replaced[formula]
        if formula not in self._numbers:
            values = self.values(formula)
            if not (values.dtype.is_numeric() or values.dtype in (pl.Boolean, pl.Null)):
                raise bad_input(f"formula '{formula}'", f"gives {values.dtype}, not numbers")
            self._numbers[formula] = floats(values)
            self._numbers[formula].flags.writeable = False  # every caller gets this same array
        return self._numbers[formula]

    def truths(self, formula: str) -> Flags:
        """Where a condition holds. A missing answer is no."""
        if formula not in self._truths:
            self._truths[formula] = flags(self.condition(formula))
            self._truths[formula].flags.writeable = False
        return self._truths[formula]

    def condition(self, formula: str) -> pl.Series:
        values = self.values(formula)
        if values.dtype not in (pl.Boolean, pl.Null):
            fix = "Compare it with something, or give the screen a threshold."
            raise bad_input(f"formula '{formula}'", "is not true or false", fix)
        return values.cast(pl.Boolean)

    def _evaluate(self, formula: str) -> pl.Series:
        if formula in self.named:
            return self.values(self.named[formula])
        if formula not in BUILT_IN and self.has(formula):
            return self.column(formula)
        if formula == "iad_yield":
            # Each path of a forecast needs this one anew, and a query costs ten times as much.
            with np.errstate(divide="ignore", invalid="ignore"):
                return _finite(formula, self.numbers("iad") / self.numbers("price"))
        expression = BUILT_IN[formula] if formula in BUILT_IN else compile_formula(formula)
        names = set(expression.meta.root_names()) - {formula}
        inputs = [self.values(name).alias(name) for name in names]
        try:
            rows = pl.DataFrame(inputs or None, height=len(self))
            values = rows.select(expression.alias(formula)).to_series()
        except pl.exceptions.PolarsError as error:
            cause = f"cannot be evaluated: {str(error).splitlines()[0]}"
            raise bad_input(f"formula '{formula}'", cause, "Check its names and types.") from None
        if values.dtype.is_decimal():
            values = values.cast(pl.Float64)
        if len(values) != len(self):
            values = values.new_from_index(0, len(self))
        return _finite(formula, floats(values)) if values.dtype.is_float() else values


def _finite(name: str, numbers: Floats) -> pl.Series:
    return pl.Series(name, np.where(np.isinf(numbers), np.nan, numbers), nan_to_null=True)
