"""Tables as bytes that depend on nothing but their values."""

import io
import json
from collections.abc import Mapping
from typing import Any

import polars as pl

from dividx_cli.files.formulas import FORMULA_START, neutralised

WEIGHT_DECIMALS = 10
SIGNIFICANT_DIGITS = 12

Files = dict[str, bytes]
"""The content of each file, by its name within a folder."""


def csv_bytes(table: pl.DataFrame) -> bytes:
    """Weights get a fixed ten decimals, and other numbers twelve significant digits."""
    texts: list[pl.Series | pl.Expr] = []
    for position, column in enumerate(table):
        if column.dtype.is_float() and column.name in ("weight", "uncapped_weight"):
            texts.append(weight_texts(column))
        elif column.dtype.is_float():
            texts.append(pl.nth(position).round_sig_figs(SIGNIFICANT_DIGITS))
    buffer = io.BytesIO()
    neutralised(table).lazy().with_columns(texts).sink_csv(buffer, float_scientific=False)
    return buffer.getvalue()


def from_csv(content: bytes, types: Mapping[str, Any] | None = None) -> pl.DataFrame:
    """What `csv_bytes` wrote. Every column but those in `types` is text, so 0050 keeps its form."""
    table = pl.read_csv(io.BytesIO(content), infer_schema=False)
    table = table.with_columns(pl.all().str.replace(f"^'({FORMULA_START})", "${1}"))
    return table.with_columns(
        _parsed(name, dtype) for name, dtype in (types or {}).items() if name in table.columns
    )


def _parsed(column: str, dtype: Any) -> pl.Expr:
    if dtype == pl.Boolean:
        return pl.col(column) == "true"
    return (
        pl.col(column).str.to_date("%Y-%m-%d") if dtype == pl.Date else pl.col(column).cast(dtype)
    )


def weight_texts(weights: pl.Series) -> pl.Series:
    cells = [None if v is None else f"{v:.{WEIGHT_DECIMALS}f}" for v in weights.to_list()]
    return pl.Series(weights.name, cells, pl.String)


def parquet_bytes(table: pl.DataFrame) -> bytes:
    buffer = io.BytesIO()
    table.rechunk().write_parquet(buffer, row_group_size=1 << 20)
    return buffer.getvalue()


def json_bytes(document: object) -> bytes:
    text = json.dumps(document, indent=2, ensure_ascii=False, allow_nan=False, default=str)
    return f"{text}\n".encode()
