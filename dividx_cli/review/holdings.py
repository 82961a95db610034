"""An index's members before a review."""

import polars as pl

from dividx_cli.frames import only

HOLDINGS_SCHEMA = {
    "security_id": pl.String,
    "index_shares": pl.Float64,
    "weight": pl.Float64,
    "shares_date": pl.Date,  # index shares allow for the actions up to this day
    "deleted_on": pl.Date,  # of a member that has left since the review was announced
}
NO_MEMBERS = pl.DataFrame(schema=HOLDINGS_SCHEMA)


def as_holdings(frame: pl.DataFrame) -> pl.DataFrame:
    """Any table with security_id, such as a pro-forma, in the shape that a review takes."""
    lacking = [name for name in HOLDINGS_SCHEMA if name not in frame.columns]
    empty = [pl.Series(name, [None] * frame.height, HOLDINGS_SCHEMA[name]) for name in lacking]
    holdings, ids = only(frame.hstack(empty), *HOLDINGS_SCHEMA), frame["security_id"].to_list()
    return holdings if ids == sorted(ids) else holdings.sort("security_id")


def with_members(frame: pl.DataFrame, holdings: pl.DataFrame) -> pl.DataFrame:
    held = holdings["security_id"].to_list()
    return frame.with_columns(is_member=pl.col("security_id").is_in(held))
