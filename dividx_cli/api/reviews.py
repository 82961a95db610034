"""Reviews: `rebalance`, `snapshot` and what `explain` starts from."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import polars as pl

from dividx_cli.api.data import DateLike, PathLike, as_date, locate_data
from dividx_cli.api.frames import TableLike, as_files
from dividx_cli.background import worker
from dividx_cli.definition.loader import (
    CURRENT_RULE_BOOK,
    Definition,
    built_in_ids,
    load_definition,
)
from dividx_cli.definition.timing import ReviewKind
from dividx_cli.errors import DividxError, bad_input
from dividx_cli.files.options import DETECT, ReadOptions
from dividx_cli.output.manifest import INVENTED, Provenance
from dividx_cli.output.review_folder import write_review
from dividx_cli.output.snapshot_file import snapshot_table
from dividx_cli.progress import Progress, silent
from dividx_cli.review.checking.gate import refuse_errors
from dividx_cli.review.current import CurrentFiles
from dividx_cli.review.result import Review
from dividx_cli.review.reviewer import Reviewer
from dividx_cli.review.sources import FileSource, Source, StoreSource
from dividx_cli.store.store import Store


@dataclass(frozen=True)
class ReviewInputs:
    """Where reviews get their data. The fields are the flags of `dividx rebalance`."""

    asof: date
    data: Path | None = None
    snapshot: Path | None = None
    current: Sequence[Path] = ()
    overrides: Path | None = None
    reading: ReadOptions = DETECT


class Desk:
    """Reviews any number of indices on one read of the data."""

    def __init__(
        self, inputs: ReviewInputs, definitions: Sequence[Definition], progress: Progress = silent
    ) -> None:
        if inputs.data is not None and inputs.snapshot is not None:
            raise bad_input("--data and --snapshot", "cannot be used together", "Give one of them.")
        source: Source
        if inputs.snapshot is not None:
            source = file = FileSource(inputs.snapshot, inputs.reading, inputs.overrides)
            self.invented = file.invented
        else:
            location = locate_data(inputs.data, progress)
            shared = len(definitions) > 1 or any(d.rules().built_on for d in definitions)
            store = Store(location.root, inputs.asof, inputs.reading, inputs.overrides, shared)
            source, self.invented = StoreSource(store), location.invented
        current = CurrentFiles(inputs.current, inputs.reading)
        self.reviewer = Reviewer(source, inputs.asof, current, [d.id for d in definitions])

    def review(self, definition: Definition, kind: ReviewKind | None = None) -> Review:
        return self.reviewer.next_review(definition, kind)

    def rebalance(self, definition: Definition, kind: ReviewKind | None = None) -> Review:
        """As `review`, but it stops if what cannot be true reaches the result."""
        review = self.review(definition, kind)
        refuse_errors(review)
        return review

    def rebalance_all(
        self,
        definitions: Sequence[Definition],
        kind: ReviewKind | None,
        out: Path,
        progress: Progress = silent,
    ) -> tuple[list[tuple[Review, Path]], dict[str, DividxError]]:
        """The reviews with their folders and, by index, why the others have none.

        While one index is reviewed, later ones are measured and earlier ones written.
        """
        written, writing = [], {}
        failures: dict[str, DividxError] = {}
        with worker() as measurer, worker() as writer:
            for definition in definitions[1:]:
                self.reviewer.measure_ahead(definition, kind, measurer)
            for count, definition in enumerate(definitions):
                progress(f"Reviewing {definition.id}", count / len(definitions))
                try:
                    review = self.rebalance(definition, kind)
                    writing[definition.id] = writer.submit(self._write, review, out)
                except DividxError as error:
                    failures[definition.id] = error
            for index, folder in writing.items():
                try:
                    written.append(folder.result())
                except DividxError as error:
                    failures[index] = error
        return written, {d.id: failures[d.id] for d in definitions if d.id in failures}

    def _write(self, review: Review, out: Path) -> tuple[Review, Path]:
        return review, write_review(review, self.provenance(review), out)

    def provenance(self, review: Review) -> Provenance:
        return Provenance(self.reviewer.fingerprints(review), self.invented)

    def snapshot(
        self, definition: Definition, kind: ReviewKind | None = None
    ) -> tuple[pl.DataFrame, list[str]]:
        """The next review's snapshot, with every measure that the data allows, and warnings."""
        dates = self.reviewer.timetable(definition).next_review(self.reviewer.asof, kind)
        start = self.reviewer.prepare(definition, dates, everything=True)
        table = snapshot_table(start)
        if parent := start.upstream.get(start.occasion.rules.universe.index or ""):
            # The parent is reviewed from the same file, and may read columns that only it computes.
            own = parent.snapshot.frame
            lacking = sorted(set(own.columns) - {*table.columns, *start.snapshot.frame.columns})
            own = own.select("security_id", *lacking)
            table = table.join(own, "security_id", "left", maintain_order="left")
            start.notes.include(parent.notes, f"{parent.rules.id}: ")
        return table.with_columns(invented=True) if self.invented else table, start.notes.warnings


def index_names(written: Iterable[str]) -> list[str]:
    """The names as given, with `all` spelt out."""
    expanded = (built_in_ids(CURRENT_RULE_BOOK) if name == "all" else [name] for name in written)
    return list(dict.fromkeys(name for names in expanded for name in names))


def definitions_of(
    names: Iterable[str],
    settings: Iterable[str] | None,
    rules_asof: date | None,
    relax: str | None,
) -> tuple[list[Definition], dict[str, DividxError]]:
    """Those that load and, by name, why the others do not."""
    definitions: dict[str, Definition] = {}
    failures: dict[str, DividxError] = {}
    for name in names:
        try:
            definition = definition_of(name, settings, rules_asof, relax)
            if definition.id in definitions:
                cause = f"has the id {definition.id}, as an index before it does"
                raise bad_input(name, cause, "Name each index once, and give each file its own id.")
            definitions[definition.id] = definition
        except DividxError as error:
            failures[name] = error
    return list(definitions.values()), failures


def definition_of(
    index: PathLike,
    settings: Iterable[str] | None = None,
    rules_asof: DateLike | None = None,
    relax: str | None = None,
) -> Definition:
    """A definition under the flags `--set`, `--rules-asof` and `--relax`."""
    settings, day = (
        list(settings or ()),
        None if rules_asof is None else as_date(rules_asof, any_year=True),
    )
    definition = load_definition(index, settings, day)
    if relax and definition.rules().weighting:
        return load_definition(index, [*settings, f"weighting.caps.relax=[{relax}]"], day)
    return definition


def run_review(
    index: PathLike,
    asof: DateLike,
    *,
    data: PathLike | None = None,
    snapshot: TableLike | None = None,
    current: TableLike | None = None,
    overrides: TableLike | None = None,
    settings: Iterable[str] = (),
    review: ReviewKind | None = None,
    rules_asof: DateLike | None = None,
) -> Review:
    """What `dividx rebalance` does, without writing anything.

    The result's `proforma`, `changes` and `selection` are Polars frames.
    """
    definition = definition_of(index, settings, rules_asof)
    with as_files() as files:
        inputs = ReviewInputs(
            as_date(asof),
            data=None if data is None else Path(data),
            snapshot=files.optional("snapshot", snapshot),
            current=files.listed("current", current),
            overrides=files.optional("overrides", overrides),
        )
        desk = Desk(inputs, [definition])
        result = desk.rebalance(definition, review)
    if desk.invented:
        result.notes.warn(INVENTED)
    return result
