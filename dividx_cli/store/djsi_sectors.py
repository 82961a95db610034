"""The 57 DJSI sectors, with their ICB supersectors and the groups that selection merges."""

import csv

import polars as pl

from dividx_cli.resources import REFERENCE

with (REFERENCE / "djsi_sectors.csv").open(encoding="utf-8", newline="") as _file:
    _SECTORS = {row["djsi_sector"]: row for row in csv.DictReader(_file)}

# The rule book spells Mining both ways.
_ALIASES = {"MXN": "MNX"}
CODES = (*_SECTORS, *_ALIASES)
SECTOR = pl.col("djsi_sector").replace(_ALIASES)
"""The column `djsi_sector`, with one code for each sector."""


def with_sector_groups(frame: pl.DataFrame) -> pl.DataFrame:
    """Add `supersector` and `djsi_group`. Values that are already there outrank the shipped."""
    added = {"djsi_sector": SECTOR}
    for name in ("supersector", "djsi_group"):
        of_sector = {code: row[name] for code, row in _SECTORS.items()}
        shipped = SECTOR.replace_strict(of_sector, default=None, return_dtype=pl.String)
        added[name] = pl.col(name).fill_null(shipped) if name in frame.columns else shipped
    return frame.with_columns(**added)
