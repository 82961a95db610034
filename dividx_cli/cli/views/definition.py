"""Definitions in the terminal."""

from collections.abc import Iterator, Sequence
from datetime import date

from rich.console import RenderableType
from rich.text import Text

from dividx_cli.cli.console import table
from dividx_cli.definition.describe import describe
from dividx_cli.definition.model import Change, Rules


def listing_entry(rules: Rules) -> dict[str, object]:
    return {
        "id": rules.id,
        "name": rules.name,
        "rule_book": rules.rule_book,
        "count": rules.selection and rules.selection.count,
        "built_on": rules.built_on,
        "reconstitution_months": rules.schedule.reconstitution.months,
        "currencies": rules.currencies,
        "tickers": rules.tickers,
    }


def listing(indices: Sequence[Rules]) -> Iterator[RenderableType]:
    for position, book in enumerate(dict.fromkeys(rules.rule_book for rules in indices)):
        if position:
            yield ""
        rows = table(book or "", "Id", "Name", ">Stocks", "Selects in", "Ticker")
        rows.columns[0].no_wrap = True
        for rules in (rules for rules in indices if rules.rule_book == book):
            count = str(rules.selection.count) if rules.selection else "sleeves"
            months = (
                f"{date(2000, month, 1):%b}" for month in rules.schedule.reconstitution.months
            )
            rows.add_row(rules.id, rules.name, count, ", ".join(months), "".join(rules.tickers[:1]))
        yield rows


def in_words(rules: Rules, asof: date | None) -> Iterator[RenderableType]:
    when = f", under the rules in force on {asof}" if asof else ""
    yield Text.assemble((rules.name, "bold"), f" ({rules.id}){when}")
    for title, lines in describe(rules).items():
        rows = table(title, "", "")
        rows.columns[0].style, rows.columns[0].min_width = "cyan", 22
        for line in lines:
            rows.add_row(*line)
        yield from ("", rows)


def history(rules: Rules, changes: Sequence[Change]) -> Iterator[RenderableType]:
    rows = table(f"{rules.name}: changes of the rules", "Effective", "Change")
    rows.columns[0].no_wrap = True
    for change in changes:
        rows.add_row(str(change.effective), change.summary)
    yield rows if changes else f"No changes of the rules of {rules.id} are on record."
