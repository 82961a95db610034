"""The folder that a review is written to: `OUT/INDEX/EFFECTIVE_DATE/`."""

from pathlib import Path

import polars as pl

from dividx_cli.atomic import write_folder
from dividx_cli.errors import bad_input
from dividx_cli.output.manifest import Provenance, manifest, review_summary
from dividx_cli.output.tables import Files, csv_bytes, json_bytes, parquet_bytes
from dividx_cli.review.result import Review

REVIEW_TABLES = ("proforma.csv", "proforma.parquet", "changes.csv", "selection.csv")
STATE = "state.json"
"""Marks the folder of an index as one that the daily close publishes to."""


def review_tables(review: Review) -> Files:
    return rendered(review.proforma, review.changes, review.selection)


def rendered(proforma: pl.DataFrame, changes: pl.DataFrame, selection: pl.DataFrame) -> Files:
    return {
        "proforma.csv": csv_bytes(proforma),
        "proforma.parquet": parquet_bytes(proforma),
        "changes.csv": csv_bytes(changes),
        "selection.csv": csv_bytes(selection),
    }


def review_files(review: Review, provenance: Provenance, tables: Files | None = None) -> Files:
    """`tables` are the review's, if they have been rendered already."""
    files = tables or review_tables(review)
    summary = review_summary(review)
    if review.upstream:
        summary["built_on"] = {
            parent.rules.id: parent.rules.model_dump(mode="json", exclude_none=True)
            for parent in review.upstream.values()
        }
    document = manifest(summary, review.rules, review.warnings, provenance, files)
    return files | {"manifest.json": json_bytes(document)}


def write_review(review: Review, provenance: Provenance, out: Path) -> Path:
    folder = out / review.rules.id / str(review.dates.effective)
    files, proforma = review_files(review, provenance), folder / "proforma.csv"
    if not (proforma.exists() and (folder.parent / STATE).exists()):
        write_folder(folder, files)
    elif proforma.read_bytes() != files[proforma.name]:
        cause = "is among what `dividx close` publishes, and holds another pro-forma than this one"
        raise bad_input(str(folder), cause, "Choose another --out, and compare with `dividx diff`.")
    return folder
