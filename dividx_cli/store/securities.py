"""Securities and their attributes, which can change over time."""

from bisect import bisect_right
from collections.abc import Iterable
from datetime import date
from functools import cache, cached_property

import numpy as np
import polars as pl

from dividx_cli.arrays import Flags, Ints, day_number, ints, to_date
from dividx_cli.files.gics import REIT_PREFIXES, SECTORS
from dividx_cli.frames import rows_at
from dividx_cli.resources import REFERENCE
from dividx_cli.store.codes import CODES
from dividx_cli.store.ordering import RowFinder
from dividx_cli.store.tables import MARKETS
from dividx_cli.store.units import unit_code


class Securities:
    def __init__(self, table: pl.DataFrame) -> None:
        """`table` is sorted by security_id and valid_from."""
        self.ids = table["security_id"].unique(maintain_order=True)
        # A code that no security has must not hide a column of that name in a user's own table.
        table = table.drop(name for name in CODES if name in table and not table[name].count())
        self._table = with_defaults(table).with_columns(
            sid=pl.col("security_id").rle_id().cast(pl.Int64)
        )
        self._listed_on = ints(table["listed_on"])
        self._finder = RowFinder(self._table, "valid_from", len(self.ids))
        self._sids, self._days = self._finder.sids, self._finder.days
        self._first_rows = np.searchsorted(self._sids, np.arange(len(self.ids)))
        self._by_markets: dict[tuple[int, int], pl.DataFrame] = {}
        self.units: list[str] = table["currency"].unique().sort().to_list()
        """The quoting units that occur."""
        self.unit_codes = np.array([unit_code(unit) for unit in self.units], np.int64)
        self._unit_of_row = ints(table["currency"].rank("dense")) - 1
        self._first_unit = self._unit_of_row[self._first_rows]
        self._redenominated = np.zeros(len(self.ids), bool)
        self._redenominated[self._sids[self._unit_of_row != self._first_unit[self._sids]]] = True

    def sid_of(self, column: str) -> pl.Expr:
        """Each id's number, or null if it is not listed."""
        return pl.col(column).cast(self._numbering, strict=False).to_physical().cast(pl.Int64)

    def sids(self, ids: Iterable[str]) -> Ints:
        """The numbers of those ids that are listed, in the order given."""
        found = map(self._sid_by_id.get, ids.to_list() if isinstance(ids, pl.Series) else ids)
        return np.array([sid for sid in found if sid is not None], np.int64)

    def on(
        self, day: date, sids: Ints | None = None, markets: pl.DataFrame | None = None
    ) -> pl.DataFrame:
        """One row per security. One that is yet to come has its first."""
        rows, _ = self._rows_on(day, np.arange(len(self.ids)) if sids is None else sids)
        return rows_at(self._with_markets(day, markets), rows)

    def column_on(self, name: str, day: date, sids: Ints) -> pl.Series:
        """One column of `on`."""
        return self._with_markets(day, None)[name][self._rows_on(day, sids)[0]]

    def existing(self, day: date) -> Flags:
        return self._rows_on(day, np.arange(len(self.ids)))[1]

    def _rows_on(self, day: date, sids: Ints) -> tuple[Ints, Flags]:
        found = self._finder.latest(sids, day_number(day))
        rows = np.where(found < 0, self._first_rows[sids], found)
        return rows, (found >= 0) & (self._listed_on[rows] <= day_number(day))

    def _with_markets(self, day: date, own: pl.DataFrame | None) -> pl.DataFrame:
        """The table is classified once for each set of `markets` rows in force."""
        today = day_number(day)
        shipped = int((_shipped_starts() <= today).sum())
        added = 0 if own is None else int((ints(own["start"]) <= today).sum())
        if (shipped, added) not in self._by_markets:
            self._by_markets[shipped, added] = with_markets(
                self._table.drop("valid_from"), day, own
            ).rechunk()
        return self._by_markets[shipped, added]

    @cached_property
    def _numbering(self) -> pl.Enum:
        return pl.Enum(self.ids)

    @cached_property
    def _sid_by_id(self) -> dict[str, int]:
        return {security_id: sid for sid, security_id in enumerate(self.ids.to_list())}

    def unit_on(self, sids: Ints, days: Ints | int) -> Ints:
        """The position in `units` of each security's quoting unit on its day. Arrays broadcast."""
        units = self._first_unit[sids]
        if not (changing := self._redenominated[sids]).any():
            return units
        sids, days, changing, units = np.broadcast_arrays(sids, days, changing, units)
        rows, units = self._finder.latest(sids[changing], days[changing]), units.copy()
        units[changing] = np.where(rows < 0, units[changing], self._unit_of_row[rows])
        return units

    def units_among(self, sids: Ints, day: date) -> list[str]:
        """The quoting units that these securities have on a day."""
        used = np.bincount(self.unit_on(sids, day_number(day)))
        return [self.units[position] for position in np.flatnonzero(used)]

    def country_on(self, sid: int, day: date) -> str:
        first, stop = self._bounds[sid : sid + 2]
        return self._countries[bisect_right(self._days, day_number(day), first + 1, stop) - 1]

    def requoted(self, sids: Ints, after: date, until: date) -> list[tuple[int, date]]:
        """Securities whose quoting unit changes in a span, with the first day of the new one."""
        rows = np.flatnonzero((np.diff(self._unit_of_row) != 0) & (np.diff(self._sids) == 0)) + 1
        changes = [(int(self._sids[row]), to_date(self._days[row])) for row in rows]
        return [(sid, day) for sid, day in changes if after < day <= until and sid in sids]

    @cached_property
    def _bounds(self) -> list[int]:
        return [*self._first_rows.tolist(), len(self._sids)]

    @cached_property
    def _countries(self) -> list[str]:
        return self._table["country"].to_list()


def with_defaults(frame: pl.DataFrame) -> pl.DataFrame:
    """Fill the attributes that have a default, and add `sector` and `is_reit`."""
    company = pl.col("company_id").fill_null(pl.col("security_id"))
    reit_codes = [pl.col("gics").str.starts_with(prefix) for prefix in REIT_PREFIXES]
    return frame.with_columns(
        company_id=company,
        issuer_id=pl.col("issuer_id").fill_null(company),
        designated=pl.col("designated").fill_null(False),
        listing_country=pl.col("listing_country").fill_null(pl.col("country")),
        security_type=pl.col("security_type").fill_null("common"),
        sector=pl.col("gics").str.head(2).replace_strict(SECTORS, default=None),
        is_reit=pl.any_horizontal(pl.col("security_type") == "reit", *reit_codes).fill_null(False),
    )


def with_markets(frame: pl.DataFrame, day: date, own: pl.DataFrame | None = None) -> pl.DataFrame:
    """Add the market and region of the domicile and of the listing.

    A store's own `markets` rows outrank the shipped table, and columns already there outrank both.
    """
    tables = [_shipped_markets()] if own is None else [_shipped_markets(), own]
    known: dict[str, dict[str, str]] = {"market": {}, "region": {}}
    for table in tables:
        for row in table.filter(pl.col("start").fill_null(day) <= day).iter_rows(named=True):
            for name, of_country in known.items():
                if row[name]:
                    of_country[row["country"]] = row[name]
    added = {}
    for prefix in ("", "listing_"):
        for name, of_country in known.items():
            value = pl.col(f"{prefix}country").replace_strict(of_country, default="other")
            column = prefix + name
            added[column] = pl.col(column).fill_null(value) if column in frame.columns else value
    return frame.with_columns(**added)


@cache
def _shipped_starts() -> Ints:
    return ints(_shipped_markets()["start"])


@cache
def _shipped_markets() -> pl.DataFrame:
    return pl.read_csv(REFERENCE / "markets.csv", schema=MARKETS.schema).sort(MARKETS.key)
