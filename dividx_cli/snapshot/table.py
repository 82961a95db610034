"""A snapshot and its columns. `docs/data.md` explains them."""

from collections.abc import Mapping
from dataclasses import dataclass

import polars as pl

from dividx_cli.arrays import Ints
from dividx_cli.files.schema import Column, Table
from dividx_cli.store.tables import ACTIVITIES, ANY_SECTOR, ATTRIBUTES


@dataclass(frozen=True)
class Snapshot:
    frame: pl.DataFrame
    """One row per security, sorted by security_id."""
    per_usd: Mapping[str, float]
    """The rate of each currency in which a threshold is stated."""
    given: frozenset[str] = frozenset()
    """The columns that stand as the user gave them."""
    sids: Ints | None = None
    """Each row's number in the store, if it is from one."""


def _numbers(*names: str) -> list[Column]:
    return [Column(name, "number") for name in names]


def _amounts(*names: str) -> list[Column]:
    return [Column(name, "number", bound="non_negative") for name in names]


def _prices(*names: str) -> list[Column]:
    return [Column(name, "number", bound="positive") for name in names]


SNAPSHOT = Table(
    "snapshot",
    (
        *ATTRIBUTES,
        *map(Column, ("universes", "member_of", "market", "region", "iad_source")),
        *map(Column, ("inferred_specials", "combined_payments", "moved_payments", "index")),
        *_prices("price", "per_usd", "pricing_price", "pricing_per_usd"),
        *_amounts("iad", "fmc_usd", "tmc_usd", "foreign_fmc_usd", "volatility_3y"),
        *_amounts("pricing_fmc_usd", "pricing_tmc_usd", "pricing_foreign_fmc_usd"),
        *_amounts("advt_3m_usd", "mdvt_3m_usd", "mdvt_6m_usd", "adv_3m_shares"),
        *_amounts(*(f"dps_{k}" for k in range(5)), "current_index_shares"),
        *_numbers(*(f"eps_{k}" for k in range(5)), "country_coverage"),
        *_numbers("free_cash_flow", "total_debt", "net_income", "equity"),
        *(Column(name, "number", bound="score") for name in ("sustainability_score", "best_score")),
        *(Column(f"{name}_share", "number", bound="fraction") for name in ACTIVITIES),
        *(ANY_SECTOR, Column("djsi_group"), Column("supersector"), Column("score_date", "date")),
        *(Column("year_end_rank", "integer", bound="positive"), *_amounts("year_end_size_usd")),
        Column("invented", "boolean"),
        Column("dividend_years", "integer", bound="non_negative"),
        Column("listed_years", "integer", bound="non_negative"),
        *(Column(name, "date") for name in ("price_date", "report_date", "shares_date")),
        *(Column(name, "date") for name in ("deleted_on", "suspended_on")),
        *(Column(name, "date") for name in ("reference_date", "fundamental_date", "pricing_date")),
    ),
    key=("security_id",),
)
