"""What both rivals start from: the store's prices, and each review's top 100, worked out ahead."""

from pathlib import Path

import pandas as pd


def closes(store: Path) -> pd.DataFrame:
    return pd.read_parquet(store / "prices.parquet").astype({"date": "datetime64[ns]"})


def free_float(store: Path) -> pd.DataFrame:
    return pd.read_parquet(store / "shares.parquet").set_index("security_id")


def top_100(store: Path) -> dict[pd.Timestamp, list[str]]:
    scores = pd.read_parquet(store / "scores.parquet").astype({"date": "datetime64[ns]"})
    return {
        day: rows.nlargest(100, "score")["security_id"].tolist()
        for day, rows in scores.groupby("date")
    }


def write_levels(levels: pd.Series, out: Path) -> None:
    table = (100 * levels / levels.iloc[0]).rename("level").rename_axis("date")
    table.to_csv(out / "levels.csv")
