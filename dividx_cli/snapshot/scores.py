"""Sustainability scores, sectors and revenue shares, as they were known on one day.

These describe a company, so a row for any of its lines counts for all of them.
"""

from collections.abc import Sequence
from datetime import date

import polars as pl

from dividx_cli.errors import bad_input, some
from dividx_cli.store.djsi_sectors import SECTOR
from dividx_cli.store.store import Store

SCORE = "sustainability_score"
MAXIMUM_SCORE = 100


def company_values(
    store: Store, rows: pl.DataFrame, columns: Sequence[str], day: date, source: str
) -> pl.DataFrame:
    """Row `sid` holds the date and the values of its company's latest row up to `day`."""
    companies = store.securities.on(day).select("sid", "company_id")
    rows = rows.filter(pl.col("date") <= day).select("sid", "date", *columns).join(companies, "sid")
    rows = rows.filter(pl.col("date") == pl.col("date").max().over("company_id"))
    rows = rows.drop("sid").unique()
    if (clashing := rows.filter(pl.col("company_id").is_duplicated())).height:
        named = (
            f"{c} on {d}" for c, d in sorted(set(clashing.select("company_id", "date").rows()))
        )
        cause = f"the lines of one company disagree: {some(named)}"
        raise bad_input(source, cause, "Give each company one row for a date.")
    return companies.join(rows, "company_id", "left", maintain_order="left").select(
        "date", *columns
    )


def sectors_on(store: Store, day: date) -> pl.Series:
    rows = store.table("djsi_sectors").with_columns(SECTOR)
    source = store.source("djsi_sectors")
    return company_values(store, rows, ["djsi_sector"], day, source)["djsi_sector"]


def scores_on(store: Store, day: date, since: date) -> pl.DataFrame:
    """By `sid`: the latest score dated from `since` to `day`, and its date."""
    recent = pl.col("date").is_between(since, day)
    given = store.table("sustainability_scores").filter(recent)
    scores = company_values(store, given, ["score"], day, store.source("sustainability_scores"))
    if (answers := store.table("answers").filter(recent)).height:
        totals = _totals(store, answers, day)
        own = company_values(store, totals, ["score"], day, store.source("answers"))
        newer = own["date"].fill_null(date.min) > scores["date"].fill_null(date.min)
        scores = pl.DataFrame(own[name].zip_with(newer, scores[name]) for name in own.columns)
    return scores.rename({"score": SCORE, "date": "score_date"})


def _totals(store: Store, answers: pl.DataFrame, day: date) -> pl.DataFrame:
    """Total score = Σ answer score × question weight × criterion weight, for each last assessment.

    Its weights are those of its own date, and of the company's sector on that date.
    """
    answers = answers.filter(pl.col("date") == pl.col("date").max().over("sid"))
    answers = answers.select("sid", "security_id", "date", "question", "score")
    classified = store.table("djsi_sectors").with_columns(SECTOR)
    companies = store.securities.on(day).select("sid", "company_id")
    history = classified.join(companies, "sid").select("company_id", "date", "djsi_sector")
    answers = answers.join(companies, "sid").sort("date")
    answers = answers.join_asof(
        history.sort("date", "djsi_sector"), on="date", by="company_id", check_sortedness=False
    )
    answers = _weighted(store, answers, "question_weights", "question", ["criterion"])
    answers = _weighted(store, answers, "criterion_weights", "criterion", [])
    # Whole numbers add up alike in any order.
    points = pl.col("score") * pl.col("question_weight") * pl.col("criterion_weight")
    totals = answers.group_by("sid", "security_id", "date").agg(
        units=(points * 1e14).round().cast(pl.Int128).sum()
    )
    totals = totals.with_columns(score=(pl.col("units").cast(pl.Float64) / 1e14).round(10))
    if (over := totals.filter(pl.col("score") > MAXIMUM_SCORE + 1e-6)).height:
        where = f"{store.source('answers')} [{some(over['security_id'].sort())}]"
        fix = "Check the weights: the criteria add up to 1, and so do the questions of each."
        raise bad_input(where, f"the total score is above {MAXIMUM_SCORE}", fix)
    return totals


def _weighted(
    store: Store, answers: pl.DataFrame, table: str, key: str, carried: list[str]
) -> pl.DataFrame:
    """Add the weight in force. A row for the company's own sector outranks a general one."""
    weights = store.table(table).select(key, "weight", "start", *carried, own_sector=SECTOR)
    cases = answers.select(key, "date", "djsi_sector").unique().join(weights, key)
    cases = cases.filter(
        pl.col("start").fill_null(date.min) <= pl.col("date"),
        pl.col("own_sector").is_null() | (pl.col("own_sector") == pl.col("djsi_sector")),
    )
    on = [key, "date", "djsi_sector"]
    cases = cases.sort(pl.col("own_sector").is_not_null(), "start").unique(on, keep="last")
    found = answers.join(cases.select(*on, "weight", *carried), on, "left", nulls_equal=True)
    if (lacking := found.filter(pl.col("weight").is_null())).height:
        first = lacking.sort("security_id", key).row(0, named=True)
        cause = (
            f"has no weight for the {key} {some(lacking[key].unique().sort())}, which "
            f"{first['security_id']} (sector {first['djsi_sector'] or 'unknown'}) needs on "
            f"{first['date']}"
        )
        where = store.source(table) if store.has(table) else f"the table '{table}'"
        raise bad_input(where, cause, f"Add a row for each {key} that is answered.")
    return found.rename({"weight": f"{key}_weight"})
