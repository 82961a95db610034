"""Keeps spreadsheets from running text as a formula. The reader takes the guard off again."""

import polars as pl

FORMULA_START = r"[-=+@\t\r]"


def neutralised(table: pl.DataFrame) -> pl.DataFrame:
    """For CSV output: an apostrophe before any text that starts like a formula."""
    # Every such start sorts before the letters, which rules most columns out.
    texts = [c for c in table if c.dtype == pl.String and c.count() and str(c.min()) < "A"]
    if not texts or not pl.concat(texts).str.contains(f"^{FORMULA_START}").any():
        return table
    return table.with_columns(pl.col(pl.String).str.replace(f"^({FORMULA_START})", "'${1}"))
