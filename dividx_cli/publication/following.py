"""Carries a published pro-forma through splits and deletions, without holding its review again."""

import json
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import polars as pl

from dividx_cli.arrays import dates, day_number, floats, ints, significant
from dividx_cli.errors import bad_input, some
from dividx_cli.levels.run import Run
from dividx_cli.output.manifest import hashes, withdrawn_rows
from dividx_cli.output.review_folder import rendered
from dividx_cli.output.tables import Files, from_csv, json_bytes
from dividx_cli.review.result import Review
from dividx_cli.review.withdrawal import reason_for
from dividx_cli.snapshot.size import holding_growth


@dataclass(frozen=True)
class Issue:
    """One issue of a review's folder."""

    files: Files
    proforma: pl.DataFrame

    @property
    def members(self) -> set[str]:
        """Those before the review."""
        dropped = from_csv(self.files["changes.csv"]).filter(change="drop")
        return {*self.proforma.filter(change="keep")["security_id"], *dropped["security_id"]}


def follow(issue: Issue, run: Run, review: Review) -> Issue:
    """The same issue if nothing has happened. `review` is tonight's, and says what has."""
    table = _in_todays_shares(issue.proforma, run, review)
    gone = _deleted(table, run, review)
    if not gone and table.equals(issue.proforma):
        return issue
    manifest = json.loads(issue.files["manifest.json"])
    leaves = pl.col("security_id").is_in(list(gone))
    leavers, table = table.filter(leaves), table.filter(~leaves)
    if gone:
        weights = pl.col("uncapped_weight", "weight")
        table = table.with_columns((weights / weights.sum()).round(14))
        manifest["withdrawn"] = _withdrawn(manifest.get("withdrawn", []), leavers, gone, review)

    reasons = {id: reason_for(day) for id, day in gone.items()}
    reason = pl.col("security_id").replace_strict(reasons, default=None, return_dtype=pl.String)
    selection = from_csv(issue.files["selection.csv"]).with_columns(
        selected=pl.when(leaves).then(pl.lit("false")).otherwise("selected"),
        reason=pl.coalesce(reason, "reason"),
    )
    changes = from_csv(issue.files["changes.csv"]).filter(~leaves)
    drops = leavers.filter(change="keep").with_columns(change=pl.lit("drop"), reason=reason)
    changes = pl.concat([changes, drops.select(changes.columns)]).sort("security_id")
    files = rendered(table, changes, selection)
    manifest |= {"constituents": table.height, "outputs": hashes(files)}
    return Issue(files | {"manifest.json": json_bytes(manifest)}, table)


def _in_todays_shares(table: pl.DataFrame, run: Run, review: Review) -> pl.DataFrame:
    ids = table["security_id"]
    if len(sids := run.store.securities.sids(ids)) < len(ids):
        cause = f"no longer lists {some(sorted(set(ids) - set(run.store.securities.ids)))}"
        fix = f"Put it back: it is in the pro-forma effective {review.dates.effective}."
        raise bad_input("securities", cause, fix)
    scope, priced_on = run.scope(sids), np.full(len(sids), day_number(review.dates.pricing))
    growth, changed_on = holding_growth(scope, priced_on, review.asof)
    # An action that it has followed may since have been corrected, so its price is the measure.
    if (followed := ints(table["shares_date"]) > priced_on).any():
        rows = ids.to_frame().join(
            review.snapshot.frame, "security_id", "left", maintain_order="left"
        )
        price = floats(rows.get_column("pricing_price", default=rows["price"]))
        again = floats(table["price"]) / price
        since, _ = holding_growth(scope, ints(table["shares_date"]), review.asof)
        growth = np.where(followed, np.where(np.isnan(again), since, again), growth)
    growth = np.where(np.isclose(growth, 1, rtol=1e-9, atol=0), 1.0, growth)
    return table.with_columns(
        price=significant(floats(table["price"]) / growth),
        index_shares=significant(floats(table["index_shares"]) * growth),
        shares_date=dates(changed_on),
    )


def _deleted(table: pl.DataFrame, run: Run, review: Review) -> dict[str, date]:
    ids = table["security_id"]
    days = run.store.actions.deleted_on(run.store.securities.sids(ids), review.asof)
    gone = {id: day for id, day in zip(ids, days, strict=True) if day}
    seen = review.admission.measures.frame.select("security_id", "deleted_on").drop_nulls()
    gone |= dict(seen.iter_rows())
    if review.dates.kind != "reconstitution":
        gone = dict.fromkeys(set(ids) - set(review.members), review.asof) | gone
    return {id: gone[id] for id in ids if id in gone}


def _withdrawn(
    earlier: list[dict[str, Any]], leavers: pl.DataFrame, gone: dict[str, date], review: Review
) -> list[dict[str, Any]]:
    """As the manifest lists them, with their weights in the pro-forma as it first went out."""
    remaining = 1 - sum(row["weight"] for row in earlier)
    rows = leavers.with_columns(
        pl.col("weight") * remaining, deleted_on=pl.col("security_id").replace_strict(gone)
    )
    return earlier + withdrawn_rows(rows, review)
