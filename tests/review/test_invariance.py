"""What must not change a pro-forma, on the sample."""

import json
from datetime import date

import polars as pl
import pytest

from dividx_cli.store.layout import table_files, table_names
from dividx_cli.store.tables import STORE_TABLES
from tests.support.cli import dividx, dividx_process, tree

ASOF = date(2025, 3, 7)
INDICES = ("--index", "epac", "--index", "intl-dividend-100")


def results(out):
    """Every file, with the manifests less what describes the input files."""
    files = tree(out)
    for name in [name for name in files if name.endswith("manifest.json")]:
        files[name] = json.loads(files[name]) | {"inputs": None}
    assert files
    return files


def rewritten(sample, folder, change):
    folder.mkdir()
    (folder / "sample.json").write_bytes((sample / "sample.json").read_bytes())
    for name in table_names(sample):
        frame = pl.read_parquet(table_files(sample, name))
        change(name, frame).write_parquet(folder / f"{name}.parquet", compression="lz4")
    return folder


@pytest.fixture(scope="module")
def plain(sample, tmp_path_factory):
    out = tmp_path_factory.mktemp("plain")
    dividx("rebalance", *INDICES, "--asof", ASOF, "--data", sample, "--out", out)
    return out


def test_row_order_changes_nothing(sample, plain, tmp_path):
    data = rewritten(
        sample, tmp_path / "data", lambda _, rows: rows.sample(fraction=1, shuffle=True, seed=7)
    )
    dividx("rebalance", *INDICES, "--asof", ASOF, "--data", data, "--out", tmp_path / "out")
    assert results(tmp_path / "out") == results(plain)


def test_rows_dated_after_asof_change_nothing(sample, plain, tmp_path):
    def as_it_stood(name, rows):
        dated_by = STORE_TABLES[name].dated_by if name in STORE_TABLES else "date"
        for column in {dated_by, "available_on", "listed_on"} & set(rows.columns):
            rows = rows.filter(pl.col(column).fill_null(ASOF) <= ASOF)
        if "end" in rows.columns:
            rows = rows.with_columns(end=pl.when(pl.col("end") <= ASOF).then("end"))
        return rows

    data = rewritten(sample, tmp_path / "data", as_it_stood)
    assert pl.read_parquet(data / "prices.parquet")["date"].max() == ASOF
    dividx("rebalance", *INDICES, "--asof", ASOF, "--data", data, "--out", tmp_path / "out")
    assert results(tmp_path / "out") == results(plain)


def test_threads_locale_time_zone_and_folder_change_no_byte(sample, plain, tmp_path):
    for threads, locale, zone in (("1", "C", "Pacific/Kiritimati"), ("7", "de_DE.UTF-8", "HST10")):
        (folder := tmp_path / threads).mkdir()
        run = dividx_process(
            *("rebalance", *INDICES, "--asof", ASOF, "--data", sample),
            cwd=folder,
            POLARS_MAX_THREADS=threads,
            OPENBLAS_NUM_THREADS=threads,
            PYTHONHASHSEED=threads,
            LC_ALL=locale,
            TZ=zone,
        )
        assert run.returncode == 0, run.stderr
        assert tree(folder / "out") == tree(plain)


@pytest.mark.parametrize(
    ("index", "asof", "suffix"),
    [
        ("epac", ASOF, "csv"),
        ("intl-dividend-100", ASOF, "parquet"),
        ("us-select", "2025-06-06", "parquet"),
    ],
)
def test_a_snapshot_file_gives_what_the_store_gives(sample, tmp_path, index, asof, suffix):
    review, file = ("--index", index, "--asof", asof), tmp_path / f"snapshot.{suffix}"
    dividx("snapshot", *review, "--data", sample, "--out", file)
    dividx("rebalance", *review, "--data", sample, "--out", tmp_path / "store")
    dividx("rebalance", *review, "--snapshot", file, "--out", tmp_path / "file")
    from_store, from_file = (
        {name: content for name, content in tree(tmp_path / out).items() if "manifest" not in name}
        for out in ("store", "file")
    )
    assert len(from_file) == 4
    assert from_file == from_store
