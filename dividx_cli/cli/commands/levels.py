from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from dividx_cli.cli import console, options
from dividx_cli.cli.reading import reading_of
from dividx_cli.errors import bad_input

_HOLDINGS_HELP = "Your own baskets: effective_date, security_id, and index_shares or weight."
_ONLY_HELP = "Write no folders for the reviews, which is quicker."


def command(
    context: typer.Context,
    first: Annotated[
        date, options.day_option("--from", "The first day, which has the base value.")
    ],
    last: Annotated[date, options.day_option("--to", "The last day.")],
    index: Annotated[
        str | None, typer.Option("--index", metavar="ID", help=options.INDEX_HELP)
    ] = None,
    holdings: Annotated[Path | None, typer.Option(metavar="FILE", help=_HOLDINGS_HELP)] = None,
    data: options.Data = None,
    out: options.Out = Path("out"),
    levels_only: Annotated[bool, typer.Option("--levels-only", help=_ONLY_HELP)] = False,
    base_value: options.BaseValue = None,
    currencies: options.Currencies = None,
    hedges: options.Hedges = None,
    current: options.Current = None,
    settings: options.Settings = None,
    relax: options.Relax = None,
    rules_asof: options.RulesAsof = None,
    overrides: options.Overrides = None,
    format: options.Format = "table",
) -> None:
    """Back-test an index, or calculate the levels of your own baskets."""
    if (index is None) == (holdings is None):
        raise bad_input("--index and --holdings", "exactly one of them is needed", "Give one.")
    from dividx_cli.api.data import locate_data
    from dividx_cli.api.levels import Calculator, holdings_definition
    from dividx_cli.api.reviews import definition_of
    from dividx_cli.background import worker
    from dividx_cli.cli.views import levels as view
    from dividx_cli.levels.assembly import SeriesChoice
    from dividx_cli.output.levels_folder import LevelsWriter
    from dividx_cli.review.current import CurrentFiles

    reading = reading_of(context)
    if holdings is None:
        definition = definition_of(str(index), settings, rules_asof, relax)
    else:
        definition = holdings_definition(holdings, settings)
    choice = SeriesChoice.of(definition, base_value, currencies or (), hedges or ())
    members = CurrentFiles(current or (), reading)
    with console.progress() as progress, worker() as renderer:
        writer = LevelsWriter(renderer, levels_only)
        calculator = Calculator(locate_data(data, progress), last, reading, overrides, members)
        if holdings is None:
            result = calculator.index(definition, first, last, choice, progress, writer.take)
        else:
            result = calculator.baskets(holdings, definition, first, last, choice, progress)
        folder = writer.write(result, calculator.provenance, out)
    console.warn(view.warnings(result.warnings, calculator.invented))
    if format == "json":
        console.show_json(view.as_json(result, folder))
    else:
        console.show(*view.summary(result, folder))
