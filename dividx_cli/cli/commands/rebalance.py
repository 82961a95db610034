from pathlib import Path

import typer

from dividx_cli.cli import console, options
from dividx_cli.cli.reading import reading_of
from dividx_cli.progress import silent


def command(
    context: typer.Context,
    index: options.Indices,
    asof: options.Asof,
    data: options.Data = None,
    snapshot: options.Snapshot = None,
    current: options.Current = None,
    out: options.Out = Path("out"),
    settings: options.Settings = None,
    review: options.ReviewKind = None,
    relax: options.Relax = None,
    rules_asof: options.RulesAsof = None,
    overrides: options.Overrides = None,
    format: options.Format = "table",
) -> None:
    """Run the next review and write its pro-forma."""
    from dividx_cli.api.reviews import Desk, ReviewInputs, definitions_of, index_names
    from dividx_cli.cli.views import review as view
    from dividx_cli.output.manifest import INVENTED

    reading = reading_of(context)
    names = index_names(index)
    several = len(names) > 1
    definitions, failures = definitions_of(names, settings, rules_asof, relax)
    if not definitions and not several:
        raise failures[names[0]]

    inputs = ReviewInputs(asof, data, snapshot, current or (), overrides, reading)
    with console.progress() as progress:
        desk = Desk(inputs, definitions, progress)
        written, failed = desk.rebalance_all(
            definitions, review, out, progress if several else silent
        )
    failures |= failed
    if failures and not several:
        raise failures.popitem()[1]

    console.warn([INVENTED] * desk.invented)
    for result, _ in written:
        console.warn(f"{result.rules.id}: {text}" if several else text for text in result.warnings)
    if format == "json":
        results = [view.as_json(*item) for item in written]
        results += [{"index": name, "error": str(error)} for name, error in failures.items()]
        console.show_json(results if several else results[0])
    else:
        console.show(*(view.overview(written, failures) if several else view.summary(*written[0])))
    for name, failure in failures.items():
        console.error(f"{name}: {failure}")
    if failures:
        # Bad input outranks caps that cannot be met: it may be their cause.
        raise typer.Exit(min(failure.exit_code for failure in failures.values()))
