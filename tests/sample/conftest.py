from pathlib import Path

import polars as pl
import pytest

from dividx_cli.sample.generate import generate


@pytest.fixture(scope="session")
def small_sample(tmp_path_factory: pytest.TempPathFactory) -> Path:
    root = tmp_path_factory.mktemp("small") / "store"
    generate(root, securities=900, years=3)
    return root


@pytest.fixture(scope="session")
def tables(small_sample: Path) -> dict[str, pl.DataFrame]:
    return {path.stem: pl.read_parquet(path) for path in small_sample.glob("*.parquet")}
