"""The one way in for a user's table, whatever the file's format."""

from pathlib import Path

import polars as pl

from dividx_cli.errors import Problems, bad_input
from dividx_cli.store.options import DETECT, ReadOptions
from dividx_cli.store.schema import Table

# How the name of a store table's file may end.
SUFFIXES: tuple[str, ...] = (".parquet", ".csv")


def scan_table(path: Path, table: Table, options: ReadOptions = DETECT) -> pl.LazyFrame:
    """The file's rows, with the table's columns under their own names and types.

    Optional columns that the file lacks stay absent, and further columns are kept. Clean Parquet
    is scanned lazily, so that filters reach the file. Values are not checked against their
    bounds or keys here: `validation.validate` does that.
    """
    try:
        if path.suffix == ".parquet":
            frame = pl.scan_parquet(path, glob=False, hive_partitioning=False)
        else:
            text = {column.name: pl.String for column in table.columns if column.dtype == pl.String}
            frame = pl.read_csv(
                path, schema_overrides=text, infer_schema_length=None, try_parse_dates=True
            ).lazy()
        schema = frame.collect_schema()
    except (OSError, pl.exceptions.PolarsError) as error:
        raise bad_input(path.name, f"cannot be read: {error}") from error
    problems = Problems()
    for column in table.columns:
        if column.required and column.name not in schema:
            problems.add(path.name, f"has no column '{column.name}'", "Add the column.")
    problems.raise_if_any()
    return frame.with_columns(
        pl.col(name).cast(dtype)
        for name, dtype in table.schema.items()
        if name in schema and schema[name] != dtype
    )


def read_table(path: Path, table: Table, options: ReadOptions = DETECT) -> pl.DataFrame:
    """`scan_table`, collected."""
    return scan_table(path, table, options).collect()
