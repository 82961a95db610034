"""Turns a sheet into a table's columns, and reports every value that cannot be read."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cached_property
from itertools import islice
from typing import Any

import polars as pl

from dividx_cli.errors import Problems, some
from dividx_cli.files.amounts import symbol_column, symbols_in
from dividx_cli.files.dates import Days, parse_day
from dividx_cli.files.headers import Source, match_headers
from dividx_cli.files.labels import NEVER_CALCULATED, UNCALCULATED, UnreadableError, label_reader
from dividx_cli.files.numbers import MISSING, Figures
from dividx_cli.files.options import DateOrder, DecimalMark, ReadOptions
from dividx_cli.files.schema import Column, Table
from dividx_cli.files.sheet import Sheet, at_rows
from dividx_cli.files.synonyms import NEVER_PERCENT
from dividx_cli.files.typed import as_further, as_text, plain_cast

_ID_NAME = re.compile(r"(^|_)(id|ticker|symbol|code|isin|cusip|sedol|figi|identifier|ric|cik)$")
# Leading zeros, more digits than a float holds, or a CUSIP that reads as an exponent.
_ID_VALUE = r"^(0\d+|\d{16,}|\d{3,}E\d+)$"
_PLAINLY_A_NUMBER = re.compile(r"-?[0-9]+([.,][0-9]+)?")
_BOOLEANS = {"true": True, "yes": True, "y": True, "false": False, "no": False, "n": False}


def conform(sheet: Sheet, table: Table, options: ReadOptions) -> pl.DataFrame:
    """The sheet under the table's names and types, with its further columns."""
    problems = Problems()
    sources = match_headers(sheet.headers, table, sheet.source, problems)
    frame = convert(sheet, table, sources, sources, options, problems)
    problems.raise_if_any()
    for name in (column.name for column in table.columns if column.per_share):
        symbols = symbols_in(sheet.columns[sources[name].position]) if name in sources else None
        if symbols is not None:
            frame = frame.with_columns(symbols.alias(symbol_column(name)))
    return frame


def convert(
    sheet: Sheet,
    table: Table,
    sources: Mapping[str, Source],
    wanted: Iterable[str],
    options: ReadOptions,
    problems: Problems,
) -> pl.DataFrame:
    """The `wanted` ones of `sources`. The others are looked at only to settle a notation."""
    conversion = _Conversion(sheet, table, sources, options, problems)
    return pl.DataFrame([conversion.column(name).alias(name) for name in wanted])


class _Conversion:
    """One file's columns, read together: a value in one can settle the notation of another."""

    def __init__(
        self,
        sheet: Sheet,
        table: Table,
        sources: Mapping[str, Source],
        options: ReadOptions,
        problems: Problems,
    ) -> None:
        self.sheet, self.sources, self.options, self.problems = sheet, sources, options, problems
        self.specs = {column.name: column for column in table.columns}
        self.done: dict[str, pl.Series] = {}
        self.text: dict[str, pl.Series] = {}
        self.figures: dict[str, Figures] = {}
        self.days: dict[str, Days] = {}

    def _sort(self, name: str) -> None:
        if name in self.done or name in self.text:
            return
        spec, source = self.specs.get(name), self.sources[name]
        cells = self.sheet.columns[source.position].alias(name)
        if cells.dtype != pl.String and not source.percent:
            cast = plain_cast(name, cells.dtype, spec) if spec else as_further(name, cells.dtype)
            if cast is not None and not (spec and spec.dtype == pl.String):
                self.done[name] = cells.to_frame().select(cast).to_series()
                return
        self.text[name] = text = as_text(cells, self.sheet.source, spec)
        kind = spec.kind if spec else _apparent_kind(name, text)
        if kind in ("number", "integer"):
            self.figures[name] = Figures.of(text, abbreviated=spec is not None)
        elif kind == "date":
            self.days[name] = Days.of(text)

    def column(self, name: str) -> pl.Series:
        self._sort(name)
        if name in self.done:
            return self.done[name]
        if name in self.figures:
            return self._numbers(name)
        if name in self.days:
            return self._dates(name)
        return (
            self._labels(name, self.specs[name]) if name in self.specs else self._further_text(name)
        )

    def _numbers(self, name: str) -> pl.Series:
        figures, spec = self.figures[name], self.specs.get(name)
        mark = self.options.decimal or self._decimal_mark(name)
        if mark is None and (doubtful := figures.ambiguous()).any():
            cause = "could have a decimal mark or a thousands separator"
            return self._refuse(name, doubtful, cause, "Pass --decimal point or --decimal comma.")
        if (blank := figures.text == UNCALCULATED).any():
            return self._refuse(name, blank, *NEVER_CALCULATED)
        if spec and name in NEVER_PERCENT and figures.signs is not None and "%" in figures.signs:
            fix = "Give the amount itself. --map takes a formula, such as a yield times a price."
            return self._refuse(name, figures.signs == "%", "is a percentage", fix)
        values = figures.read(mark or "point", self.sources[name].percent)
        if (wrong := values.is_null() & figures.text.is_not_null()).any():
            other = (wrong & (figures.fits("point") | figures.fits("comma"))).any()
            cause = (
                f"is not a number with a decimal {mark or 'point'}" if other else "is not a number"
            )
            fix = "Use one decimal mark, and see --decimal." if other else "Correct or empty it."
            return self._refuse(name, wrong, cause, fix)
        if spec and self._percent_in_doubt(name, values):
            cause = "is headed percent, but its cells may already hold fractions"
            fix = "Take the percent out of the header, and write 0.15 or 15% for 15%."
            return self._refuse(name, values.is_not_null(), cause, fix)
        if spec and spec.kind == "integer":
            if (wrong := (values != values.floor()) | (values.abs() > 2.0**53)).any():
                return self._refuse(name, wrong, "is not a whole number", "Correct it.")
            return values.cast(pl.Int64)
        counts = not spec and figures.text.str.contains(r"^-?\d{1,9}$").all()
        return values.cast(pl.Int64) if counts and (values == values.floor()).all() else values

    def _decimal_mark(self, name: str) -> DecimalMark | None:
        figures = self.figures[name]
        if figures.plain and (figures.head().marks() or not figures.ambiguous().any()):
            return "point"
        if own := figures.marks():
            return "point" if "point" in own else "comma"
        return min(self._files_marks) if len(self._files_marks) == 1 else None

    @cached_property
    def _files_marks(self) -> set[DecimalMark]:
        self._sort_all()
        marks = self._evidence({name: figures.marks() for name, figures in self.figures.items()})
        pointed = (f.text.str.contains(r"^[^.,]*\.\d*$").any() for f in self.figures.values())
        return marks | {"point"} if self.sheet.separator == "," and any(pointed) else marks

    @cached_property
    def _files_orders(self) -> set[DateOrder]:
        self._sort_all()
        return self._evidence({name: days.orders() for name, days in self.days.items()})

    def _sort_all(self) -> None:
        for name, source in self.sources.items():
            if not self.sheet.columns[source.position].dtype.is_nested():
                self._sort(name)

    def _evidence(self, proven: Mapping[str, set[Any]]) -> set[Any]:
        """What the table's own columns prove or, failing that, the further ones."""
        own = set().union(*(found for name, found in proven.items() if name in self.specs))
        return own or set().union(*proven.values())

    def _percent_in_doubt(self, name: str, values: pl.Series) -> bool:
        """A workbook shows 0.85 as 85%, and its cell formats cannot be seen from here."""
        if not (self.sheet.workbook and self.sources[name].percent):
            return False
        small = values.abs().le(0.01).all() and values.ne(0).any()
        whole_fund = name == "weight" and values.sum() > 0.5
        return small and not whole_fund and self.figures[name].signs is None

    def _dates(self, name: str) -> pl.Series:
        days = self.days[name]
        if shifted := days.shifted():
            cause = "may be the next day's midnight, seen from another time zone"
            fix = "Write the exchange's own date, with no time."
            return self._refuse(name, days.text.is_in(shifted), cause, fix)
        own = days.orders()
        orders = own or (self._files_orders if days.ambiguous().any() else set())
        order = self.options.date_order or (min(orders) if len(orders) == 1 else None)
        if order is None and (doubtful := days.ambiguous()).any():
            if len(own) > 1:
                cause = "mixes day-first and month-first dates"
                return self._refuse(name, doubtful, cause, "Write them all as 2025-04-03.")
            cause = "could be day-first or month-first, and nothing in the file settles it"
            return self._refuse(name, doubtful, cause, "Pass --date-order dmy or --date-order mdy.")
        values = days.read(order or "dmy")
        if (wrong := values.is_null() & days.text.is_not_null()).any():
            stated = f" in the order {order}" if (wrong & days.ambiguous()).any() else ""
            return self._refuse(name, wrong, f"is not a date{stated}", "Write it as 2025-04-03.")
        return values

    def _labels(self, name: str, spec: Column) -> pl.Series:
        cells, read = self.text[name], label_reader(spec)
        values: dict[str, str | bool | None] = {}
        refused: dict[tuple[str, ...], list[str]] = defaultdict(list)
        for cell in cells.drop_nulls().unique().sort():
            try:
                values[cell] = read(cell)
            except UnreadableError as error:
                if not spec.hint:
                    refused[error.args].append(cell)
        for (cause, fix), wrong in refused.items():
            self._refuse(name, cells.is_in(wrong), cause, fix)
        if not values:
            return pl.repeat(None, len(cells), dtype=spec.dtype, eager=True)
        if all(cell == value for cell, value in values.items()):
            return cells
        new = pl.Series(list(values.values()), dtype=spec.dtype)
        return cells.replace_strict(list(values), new, default=None, return_dtype=spec.dtype)

    def _further_text(self, name: str) -> pl.Series:
        lower = self.text[name].str.to_lowercase()
        words = set(lower.drop_nulls().unique()) - set(MISSING)
        # NO alone may be Norway, and Y or N alone a share class.
        telling = len(words) > 1 or words & {"true", "false", "yes"}
        if telling and words <= set(_BOOLEANS) and not _ID_NAME.search(name):
            return lower.replace_strict(_BOOLEANS, default=None, return_dtype=pl.Boolean)
        return self._labels(name, Column(name))

    def _refuse(self, name: str, wrong: pl.Series, cause: str, fix: str) -> pl.Series:
        """Note a fault in one of the table's columns. A further column just stays text."""
        if name in self.specs:
            wrong = wrong.fill_null(False)
            header = self.sheet.headers[self.sources[name].position]
            values = self.text[name].filter(wrong).unique(maintain_order=True).head(3)
            shown = some(repr(value[:60]) for value in values)
            where = at_rows(self.sheet.source, self.sheet.rows.filter(wrong))
            self.problems.add(where, f"{header} {cause} ({shown})", fix)
        return self.text[name]


def _apparent_kind(name: str, text: pl.Series) -> str:
    """What a further column's first values suggest. It stays text unless all of them agree."""
    values = text.drop_nulls()
    sample = list(islice((value for value in values if value.lower() not in MISSING), 20))
    if not sample or _ID_NAME.search(name) or values.str.contains(_ID_VALUE).any():
        return "text"
    if all(_PLAINLY_A_NUMBER.fullmatch(value) for value in sample):
        return "number"
    figures = Figures.of(pl.Series(sample))
    if (figures.fits("point") | figures.fits("comma")).all():
        return "number"
    dated = (parse_day(value) or re.match(r"\d\d?[-/.]\d\d?[-/.]\d\d", value) for value in sample)
    return "date" if all(dated) else "text"
