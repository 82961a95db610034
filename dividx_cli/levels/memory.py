"""What maintenance rules remember from one close to the next."""

from dataclasses import dataclass, field
from datetime import date

import polars as pl

from dividx_cli.arrays import Ints, ints
from dividx_cli.definition.loader import Definition
from dividx_cli.levels.saved import SavedTable, Sid
from dividx_cli.measures.formulas import Measures
from dividx_cli.schedule.reviews import ReviewDates
from dividx_cli.selection.record import Record

_RANK = "rank in the index"


@dataclass(frozen=True)
class Ranking:
    """A universe as it was ranked on one day."""

    day: date
    rows: SavedTable

    @classmethod
    def of(cls, record: Record, day: date) -> "Ranking":
        return cls(day, record.measures.frame.hstack([pl.Series(_RANK, record.rank)]))

    @property
    def ids(self) -> pl.Series:
        return self.rows["security_id"]

    @property
    def rank(self) -> Ints:
        """From 1, and 0 for a stock that is not eligible."""
        return ints(self.rows[_RANK])

    def measures(self, definition: Definition) -> Measures:
        return Measures(self.rows.drop(_RANK), definition.rules(self.day).measures)


@dataclass(frozen=True)
class Evidence:
    """What a reconstitution saw, against which companies are judged until the next."""

    ranking: Ranking
    snapshot: SavedTable
    per_usd: dict[str, float]


@dataclass(frozen=True)
class Reconstitution:
    dates: ReviewDates
    members: list[str]
    """Those before it."""
    evidence: Evidence | None = None
    """An index that is taken over has none, until a rule asks for it."""


@dataclass(frozen=True)
class Entry:
    """A company that a corporate action brings into the index."""

    sid: Sid
    type: str
    day: date
    """That of the corporate action."""
    detail: str
    origins: tuple[Sid, ...]
    """The members that it stems from."""
    price: float | None = None
    """At which it can enter on `day` if it has yet to trade, in its own quoting unit."""
    notice_days: int = 0
    """Business days from its first close to its first day in the index. 0 is the next open."""
    on_trial: bool = False
    """It is judged only once it has traded."""


@dataclass
class EventMemory:
    """Of the rules for extraordinary events."""

    shares_seen_until: date | None = None
    actions_seen_until: date | None = None
    entries: dict[Sid, Entry] = field(default_factory=dict)
    waiting: list[Entry] = field(default_factory=list)
    """Entries that still lack a price or a share count."""
    unreplaced: list[tuple[Sid, date]] = field(default_factory=list)
    """Leavers whose place an entry takes."""
    scores: dict[Sid, tuple[date, float]] = field(default_factory=dict)
    """Inherited or blended, and the day on which they were."""
    announced: list[tuple[Sid, date]] = field(default_factory=list)
    """Share changes of which notice was given."""
    flagged: list[tuple[Sid, str]] = field(default_factory=list)
    """Illiquid stocks that have been reported, and in what words."""
