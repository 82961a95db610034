"""The parameters of the invented world, as `sample_data/spec.yaml` states them."""

from datetime import date
from typing import Literal

import yaml
from pydantic import BaseModel, ConfigDict

from dividx_cli.resources import SAMPLE_SPEC

EventKind = Literal[
    "split",
    "reverse_split",
    "stock_dividend",
    "special_dividend",
    "return_of_capital",
    "distribution",
    "spin_off",
    "rights",
    "rights_out_of_the_money",
    "tender",
    "merger",
    "delisting",
    "bankruptcy",
    "dividend_cut",
    "dividend_suspension",
    "halt",
    "reclassification",
    "leaves_parents",
]


class _Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Factor(_Section):
    volatility: float
    half_life_years: float


class Returns(_Section):
    growth: float
    buybacks: float
    market: Factor
    country: Factor
    sector: Factor
    stock: Factor
    blue_chip: Factor
    daily_turnover: float


class Companies(_Section):
    value_spread: float
    yield_spread: float
    non_payers: float
    monthly_payers: float
    variable_payers: float
    untyped_dividends: float
    without_indicated_dividend: float
    without_filing_dates: float
    without_debt: float
    negative_equity: float
    second_lines: float
    subsidiaries: float


class Accounts(_Section):
    loss_years: float
    restatements: float


class Sector(_Section):
    weight: float
    yield_tilt: float
    industries: list[str]


class Currency(_Section):
    per_usd: float
    volatility: float = 0.075
    interest: float
    share_price: float
    sydney: bool = False


class Listing(_Section):
    exchange: str
    currency: str
    weight: float = 1
    country: str | None = None
    share_class: str | None = None
    board: str | None = None
    preferred: bool = False
    pays_in: str | None = None
    reports_in: str | None = None


class Market(_Section):
    weight: float
    value: float = 3
    dividend_yield: float = 0.032
    withholding: float = 0.17
    payments: list[Literal[1, 2, 4]] = [1, 1, 2]
    reports: list[Literal[3, 6, 12]] = [3, 3, 3, 3, 3, 6, 12]
    listings: list[Listing]
    second_line: Listing | None = None
    sector_weights: dict[str, float] = {}
    income_trusts: float = 0
    foreign_limits: float = 0
    groups: bool = False
    numeric_tickers: bool = False
    id_prefix: str | None = None


class Universe(_Section):
    largest: float
    countries: list[str] | None = None
    except_countries: list[str] = []
    except_sectors: list[str] = []
    except_sectors_only_in: list[str] | None = None
    max_debt_to_equity: float | None = None


class Anchor(_Section):
    country: str
    sector: str
    value: float
    dividend_yield: float
    share_price: float | None = None
    ticker: str | None = None


class Rally(_Section):
    start: date
    weeks: int
    gain: float
    count: int
    countries: list[str]
    by: Literal["value", "dividend_yield"] = "value"


class StoryCompany(_Section):
    value: float
    yield_tilt: float


class Story(_Section):
    countries: list[str]
    sector: str | None = None
    events: dict[date, list[EventKind]]


class Spec(_Section):
    securities: int
    years: int
    seed: int
    last_day: date
    dividend_lead_years: int
    report_lead_years: int
    returns: Returns
    companies: Companies
    deletion_months: list[int]
    committee_deletions: dict[str, date]
    rates: dict[EventKind, float]
    accounts: Accounts
    sectors: dict[str, Sector]
    currencies: dict[str, Currency]
    markets: dict[str, Market]
    holidays: dict[str, str]
    universes: dict[str, Universe]
    anchors: list[Anchor]
    rallies: list[Rally]
    story_company: StoryCompany
    stories: list[Story]


def load_spec() -> Spec:
    return Spec.model_validate(yaml.safe_load(SAMPLE_SPEC.read_text(encoding="utf-8")))
