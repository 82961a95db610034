"""Level series: back-tests of an index, and of a user's own baskets."""

import json
import re
from collections.abc import Callable, Iterable, Sequence
from datetime import date
from pathlib import Path

from dividx_cli.api.data import DataLocation, DateLike, PathLike, as_date, locate_data
from dividx_cli.api.frames import TableLike, as_files
from dividx_cli.api.reviews import definition_of
from dividx_cli.definition.loader import Definition
from dividx_cli.errors import bad_input
from dividx_cli.files.options import DETECT, ReadOptions
from dividx_cli.levels.assembly import SeriesChoice, levels_of
from dividx_cli.levels.backtest import run_index
from dividx_cli.levels.own_baskets import run_baskets
from dividx_cli.levels.result import Levels
from dividx_cli.levels.routines.baskets import Listing
from dividx_cli.levels.run import Run
from dividx_cli.notes import Notes
from dividx_cli.output.manifest import INVENTED, Provenance
from dividx_cli.progress import Progress, silent
from dividx_cli.resources import REFERENCE
from dividx_cli.review.current import CurrentFiles
from dividx_cli.review.result import Review
from dividx_cli.store.baskets import read_baskets
from dividx_cli.store.fingerprints import sha256_of
from dividx_cli.store.store import Store


class Calculator:
    """Calculates any number of level series on one store."""

    def __init__(
        self,
        location: DataLocation,
        until: date,
        reading: ReadOptions = DETECT,
        overrides: Path | None = None,
        current: CurrentFiles | None = None,
        shared: bool = False,
    ) -> None:
        self.invented = location.invented
        self.store = Store(location.root, until, reading, overrides, shared)
        self._reading = reading
        self.current = current or CurrentFiles()
        self._other_inputs = self.current.fingerprints()

    def index(
        self,
        definition: Definition,
        first: date,
        last: date,
        choice: SeriesChoice,
        progress: Progress = silent,
        on_review: Callable[[Review], None] = lambda review: None,
    ) -> Levels:
        """`on_review` is given each review as soon as it is held."""

        def announced(run: Run, review: Review) -> Review:
            on_review(review)
            return review

        period = choice.period(first, last)
        backtest = run_index(
            definition, self.store, period, self.current, progress, standing=announced
        )
        return levels_of(backtest, choice)

    def baskets(
        self,
        path: Path,
        definition: Definition,
        first: date,
        last: date,
        choice: SeriesChoice,
        progress: Progress = silent,
    ) -> Levels:
        notes = Notes()
        listings = [
            Listing.of(rows) for rows in read_baskets(path, self.store, notes, self._reading)
        ]
        backtest = run_baskets(
            definition, self.store, choice.period(first, last), listings, progress
        )
        backtest.run.notes.include(notes)
        self._other_inputs = {"holdings": sha256_of(path)}
        return levels_of(backtest, choice)

    def provenance(self, notes: Notes) -> Provenance:
        return Provenance(self.store.fingerprints(notes.tables) | self._other_inputs, self.invented)


def holdings_definition(path: Path, settings: Iterable[str] | None = None) -> Definition:
    """The conventions for a user's baskets, under the name of their file."""
    stem = re.sub(
        r"^\W+|[^\w.\- ]",
        "_",
        path.stem if path.suffix not in (".gz", ".zip") else Path(path.stem).stem,
    )
    named = [f"{key}={json.dumps(stem, ensure_ascii=False)}" for key in ("id", "name")]
    return definition_of(REFERENCE / "holdings.yaml", [*named, *(settings or ())])


def run_levels(
    index: PathLike | None,
    start: DateLike,
    end: DateLike,
    *,
    holdings: TableLike | None = None,
    data: PathLike | None = None,
    base_value: float | None = None,
    currencies: Sequence[str] = (),
    hedges: Sequence[str] = (),
    current: TableLike | None = None,
    overrides: TableLike | None = None,
    settings: Iterable[str] = (),
    rules_asof: DateLike | None = None,
) -> Levels:
    """What `dividx levels` does, without writing anything. Give `index` or `holdings`.

    The result's `levels` and `events` are Polars frames, and `reviews` lists each `Review`.
    """
    if (index is None) == (holdings is None):
        raise bad_input("index and holdings", "exactly one of them is needed", "Give one.")
    first, last = as_date(start), as_date(end)
    with as_files() as files:
        members = CurrentFiles(files.listed("current", current))
        decisions = files.optional("overrides", overrides)
        calculator = Calculator(locate_data(data), last, DETECT, decisions, members)
        if holdings is None:
            definition = definition_of(str(index), settings, rules_asof)
            result = calculator.index(
                definition, first, last, SeriesChoice.of(definition, base_value, currencies, hedges)
            )
        else:
            baskets = files.path("holdings", holdings)
            definition = holdings_definition(baskets, settings)
            choice = SeriesChoice.of(definition, base_value, currencies, hedges)
            result = calculator.baskets(baskets, definition, first, last, choice)
    if calculator.invented:
        result.notes.warn(INVENTED)
    return result
