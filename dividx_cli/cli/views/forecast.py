"""A forecast in the terminal."""

from collections.abc import Iterator
from pathlib import Path

import polars as pl
from rich.console import RenderableType
from rich.table import Table
from rich.text import Text

from dividx_cli.cli.console import table
from dividx_cli.forecast.result import BORDERLINE, CAVEAT, Forecast
from dividx_cli.output.forecast_folder import forecast_summary

_MOST = 40
_FLOWS = 10
_CHANCE = pl.when("member").then(1 - pl.col("probability")).otherwise("probability").round(12)


def as_json(forecast: Forecast, folder: Path) -> dict[str, object]:
    possible = pl.col("member") | pl.col("selected_today") | (pl.col("probability") > 0)
    return {
        **forecast_summary(forecast),
        "folder": folder.as_posix(),
        "stocks": forecast.table.filter(possible).to_dicts(),
        "warnings": forecast.warnings,
    }


def summary(forecast: Forecast, folder: Path) -> Iterator[RenderableType]:
    today, rows = forecast.today, forecast.table.with_columns(chance=_CHANCE)
    title = f"  forecast on {today.asof} of the reconstitution effective {today.dates.effective}"
    yield Text.assemble((today.rules.name, "bold"), title)
    if forecast.history:
        first, last, days = forecast.history
        yield (
            f"{forecast.simulation.paths:,} paths over {forecast.days_ahead} business days to the "
            f"reference date {today.dates.reference}, drawn from the {days} days of {first} to "
            f"{last}."
        )
    else:
        yield f"The reference date {today.dates.reference} has come, so prices decide no more."
    adds, drops = (rows.filter(member=member) for member in (False, True))
    yield f"Expect {adds['chance'].sum():.1f} adds and {drops['chance'].sum():.1f} drops."
    for name, side in (("Adds", adds), ("Drops", drops)):
        likely = side.filter(pl.col("chance") >= BORDERLINE)
        if likely.height:
            yield from ("", _changes(name, likely))
    if "flow_usd" in rows.columns:
        yield from ("", _flows(rows, forecast.simulation.aum or 0.0))
    yield from ("", CAVEAT, f"\nWritten to {folder}")


def _changes(name: str, rows: pl.DataFrame) -> Table:
    rest = f" (the {_MOST} likeliest of {rows.height}; see forecast.csv)" * (rows.height > _MOST)
    made = table(
        name + rest, "Ticker", "Name", ">Chance", ">Exp. weight", ">Price", "Flips", ">Move"
    )
    rows = rows.sort("chance", "expected_weight", descending=True, maintain_order=True)
    for row in rows.head(_MOST).iter_rows(named=True):
        flip = row["flip_price"]
        side = "out" if row["selected_today"] else "in"
        made.add_row(
            row["ticker"] or row["security_id"],
            row["name"],
            _percent(row["chance"]),
            _cell(row["expected_weight"], ".2%"),
            _cell(row["price"], ",.2f"),
            "" if flip is None else f"{side} at {flip:,.2f}",
            _cell(row["flip_move"], "+.1%"),
        )
    return made


def _flows(rows: pl.DataFrame, aum: float) -> Table:
    headers = ("Ticker", "Name", ">Weight now", ">Expected", ">Flow, USD", ">Days of volume")
    made = table(f"Largest expected flows, for {aum:,.0f} USD", *headers)
    order = ("days_of_volume", pl.col("flow_usd").abs())
    rows = rows.filter(pl.col("flow_usd") != 0)
    rows = rows.sort(order, descending=True, nulls_last=True, maintain_order=True)
    for row in rows.head(_FLOWS).iter_rows(named=True):
        made.add_row(
            row["ticker"] or row["security_id"],
            row["name"],
            f"{row['current_weight']:.2%}",
            f"{row['expected_weight']:.2%}",
            f"{row['flow_usd']:+,.0f}",
            _cell(row["days_of_volume"], ",.2f"),
        )
    return made


def _percent(chance: float) -> str:
    """Only what happens on every path reads as 100%."""
    return ">99%" if 0.99 < chance < 1 else f"{chance:.0%}"


def _cell(value: float | None, style: str) -> str:
    return "" if value is None else format(value, style)
