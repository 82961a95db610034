"""Every table of a store. `docs/data.md` explains the columns."""

from dividx_cli.files.schema import Column, Table
from dividx_cli.store import djsi_sectors

SECURITY_ID = Column("security_id", required=True)
DATE = Column("date", "date", required=True)
START = Column("start", "date")
END = Column("end", "date")

# In the order in which actions of one day are applied.
ACTION_TYPES = (
    "split",
    "consolidation",
    "stock_dividend",
    "return_of_capital",
    "distribution",
    "spin_off",
    "rights",
    "stock_dividend_then_rights",
    "rights_then_stock_dividend",
    "stock_dividend_and_rights",
    "tender",
    "share_change",
    "ipo",
    "reclassification",
    "suspension",
    "merger",
    "delisting",
    "bankruptcy",
)
DELETIONS = ("merger", "delisting", "bankruptcy")
DECISIONS: tuple[str, ...] = (
    "exclude",
    "keep",
    "delete",
    "move_date",
    "closure",
    "inherit_history",
    "accept",
)
DECISIONS += ("replace_with", "no_replacement", "full_control", "shared_control", "defer_shares")
ACTIVITIES = ("alcohol", "gambling", "tobacco", "armaments", "firearms")
HOLDER_TYPES = ("company", "government", "family", "private", "investment_company", "fund")

ATTRIBUTES = (
    SECURITY_ID,
    Column("country", "country", required=True),
    Column("currency", "currency", required=True),
    Column("name"),
    Column("ticker"),
    Column("company_id"),
    Column("issuer_id"),
    Column("designated", "boolean"),
    Column("listing_country", "country"),
    Column("exchange"),
    Column("gics", "gics"),
    Column("security_type", choices=("common", "preferred", "reit", "income_trust")),
    Column("share_class"),
    Column("board"),
    Column("listed_on", "date"),
)

CODES = tuple(map(Column, ("isin", "cusip", "sedol", "figi", "cik")))


def _basis_of(figure: str) -> tuple[Column, Column]:
    """The columns that say whose shares a figure stands on. See `store.basis`."""
    return Column(f"{figure}_basis_date", "date"), Column(f"{figure}_basis_floor", "date")


SECURITIES = Table(
    "securities",
    (*ATTRIBUTES, Column("valid_from", "date"), *CODES),
    key=("security_id", "valid_from"),
    dated_by="valid_from",
)
UNIVERSES = Table(
    "universes",
    (Column("universe", required=True), SECURITY_ID, START, END),
    key=("universe", "security_id", "start"),
    dated_by="start",
)
MEMBERS = Table(
    "members",
    (Column("index", required=True), SECURITY_ID, START, END),
    key=("index", "security_id", "start"),
    dated_by="start",
)
PRICES = Table(
    "prices",
    (
        DATE,
        SECURITY_ID,
        Column("close", "number", required=True, bound="positive", per_share=True),
        Column("volume", "number", bound="non_negative"),
        *_basis_of("close"),
        *_basis_of("volume"),
        Column("net_of_dividends", "boolean"),
    ),
    key=("security_id", "date"),
    dated_by="date",
)
SHARES = Table(
    "shares",
    (
        DATE,
        SECURITY_ID,
        Column("shares", "number", required=True, bound="positive"),
        Column("iwf", "number", bound="fraction"),
        Column("foreign_iwf", "number", bound="fraction"),
        *_basis_of("shares"),
    ),
    key=("security_id", "date"),
    dated_by="date",
)
DIVIDENDS = Table(
    "dividends",
    (
        SECURITY_ID,
        Column("ex_date", "date", required=True),
        Column("amount", "number", required=True, bound="non_negative", per_share=True),
        Column("currency", "currency"),
        Column("type", choices=("regular", "special", "variable")),
        Column("announced_on", "date"),
        Column("year", "integer"),
        *_basis_of("amount"),
    ),
    key=("security_id", "ex_date", "type"),
    dated_by="ex_date",
    announced_by="announced_on",
)
INDICATED_DIVIDENDS = Table(
    "indicated_dividends",
    (
        DATE,
        SECURITY_ID,
        Column("iad", "number", required=True, bound="non_negative", per_share=True),
        *_basis_of("iad"),
    ),
    key=("security_id", "date"),
    dated_by="date",
)
REPORTED = ("eps", "net_income", "equity", "total_debt", "operating_cash_flow", "capex")
FUNDAMENTALS = Table(
    "fundamentals",
    (
        SECURITY_ID,
        Column("period_end", "date", required=True),
        Column("months", "integer", required=True, choices=("3", "6", "12")),
        Column("available_on", "date"),
        Column("currency", "currency"),
        *(Column(name, "number", per_share=name == "eps") for name in REPORTED),
        *_basis_of("eps"),
        *(Column(f"{name}_source") for name in REPORTED),
    ),
    key=("security_id", "months", "period_end", "available_on"),
    dated_by="period_end",
)
FX = Table(
    "fx",
    (
        DATE,
        Column("currency", "currency", required=True),
        Column("per_usd", "number", required=True, bound="positive"),
        Column("forward_1m", "number", bound="positive"),
        Column("fixing", choices=("london", "sydney")),
    ),
    key=("currency", "date", "fixing"),
    dated_by="date",
)
ACTIONS = Table(
    "actions",
    (
        Column("ex_date", "date", required=True),
        SECURITY_ID,
        Column("type", required=True, choices=ACTION_TYPES),
        Column("a", "number", bound="positive"),
        Column("b", "number", bound="positive"),
        Column("c", "number", bound="positive"),
        Column("price", "number", bound="non_negative", per_share=True),
        Column("amount", "number", bound="non_negative", per_share=True),
        Column("other_id"),
    ),
    key=("security_id", "ex_date", "type", "other_id"),
    dated_by="ex_date",
)
WITHHOLDING = Table(
    "withholding",
    (
        Column("country", "country", required=True),
        Column("rate", "number", required=True, bound="fraction"),
        START,
    ),
    key=("country", "start"),
    dated_by="start",
)
CASH_RATES = Table(
    "cash_rates",
    (DATE, Column("currency", "currency", required=True), Column("rate", "number", required=True)),
    key=("currency", "date"),
    dated_by="date",
)
MARKETS = Table(
    "markets",
    (
        Column("country", "country", required=True),
        Column("market", choices=("developed", "emerging", "other")),
        Column("region"),
        START,
    ),
    key=("country", "start"),
    dated_by="start",
)
OVERRIDES = Table(
    "overrides",
    (
        DATE,
        Column("decision", required=True, choices=DECISIONS),
        Column("index"),
        Column("security_id"),
        END,
        Column("price", "number", bound="non_negative"),
        Column("other_id"),
        Column("ratio", "number", bound="positive"),
        Column("day", "date"),
        Column("new_day", "date"),
        Column("currency", "currency"),
        Column("check"),
        Column("note"),
    ),
    key=("date", "decision", "index", "security_id", "day", "currency", "check"),
    dated_by="date",
)

_SCORE = Column("score", "number", required=True, bound="score")
_WEIGHT = Column("weight", "number", required=True, bound="fraction")
_SECTOR = Column("djsi_sector", required=True, choices=djsi_sectors.CODES)
ANY_SECTOR = Column("djsi_sector", choices=djsi_sectors.CODES)
_QUESTION = Column("question", required=True)
_CRITERION = Column("criterion", required=True)
_BY_DAY = ("security_id", "date")

SUSTAINABILITY_TABLES = (
    Table("sustainability_scores", (DATE, SECURITY_ID, _SCORE), _BY_DAY, "date"),
    Table("answers", (DATE, SECURITY_ID, _QUESTION, _SCORE), (*_BY_DAY, "question"), "date"),
    Table(
        "question_weights",
        (_QUESTION, _CRITERION, _WEIGHT, ANY_SECTOR, START),
        key=("question", "djsi_sector", "start"),
        dated_by="start",
    ),
    Table(
        "criterion_weights",
        (_CRITERION, _WEIGHT, ANY_SECTOR, START),
        key=("criterion", "djsi_sector", "start"),
        dated_by="start",
    ),
    Table("best_scores", (DATE, _SECTOR, _SCORE), ("djsi_sector", "date"), "date"),
    Table("djsi_sectors", (DATE, SECURITY_ID, _SECTOR), _BY_DAY, "date"),
    Table(
        "revenue_shares",
        (DATE, SECURITY_ID, *(Column(name, "number", bound="fraction") for name in ACTIVITIES)),
        key=_BY_DAY,
        dated_by="date",
    ),
    Table(
        "block_holdings",
        (
            DATE,
            SECURITY_ID,
            Column("holder", required=True),
            Column("type", required=True, choices=HOLDER_TYPES),
            Column("stake", "number", required=True, bound="fraction"),
        ),
        key=(*_BY_DAY, "holder"),
        dated_by="date",
    ),
)

STORE_TABLES = {
    table.name: table
    for table in (
        SECURITIES,
        UNIVERSES,
        MEMBERS,
        PRICES,
        SHARES,
        DIVIDENDS,
        INDICATED_DIVIDENDS,
        FUNDAMENTALS,
        FX,
        ACTIONS,
        WITHHOLDING,
        CASH_RATES,
        MARKETS,
        OVERRIDES,
        *SUSTAINABILITY_TABLES,
    )
}


def further_table(name: str) -> Table:
    """A user's own table: keyed by security and, if it has one, by date."""
    return Table(name, (SECURITY_ID, Column("date", "date")), ("security_id", "date"), "date")


def table_spec(name: str) -> Table:
    return STORE_TABLES.get(name) or further_table(name)
