"""The reviews and deletions that a night announces, revises or calls off."""

import io
from datetime import date

import numpy as np
import polars as pl

from dividx_cli.levels.changes import Removal
from dividx_cli.output.levels_folder import RECAPPINGS, ProvenanceOf, reviews_by_folder
from dividx_cli.output.review_folder import review_files
from dividx_cli.output.tables import Files
from dividx_cli.publication import announcements
from dividx_cli.publication.announcements import ANNOUNCEMENTS
from dividx_cli.publication.calculation import Calculation
from dividx_cli.publication.edition import Edition
from dividx_cli.publication.folder import DATED
from dividx_cli.publication.frozen import compared
from dividx_cli.review.result import Review

_TABLES = ("proforma.csv", "changes.csv", "selection.csv")


def going_out(tonight: Calculation) -> list[Review]:
    """The reviews that are published tonight as they were held tonight."""
    stands = {name for name, standing in tonight.frozen.found.items() if standing.files}
    return [review for name, review in _unsettled(tonight).items() if name not in stands]


def frozen_after(tonight: Calculation) -> list[str]:
    """The folders that stand against the data: tonight's, and earlier ones not yet revised."""
    found = tonight.frozen.found
    revised = _unsettled(tonight).keys() - found.keys()
    standing = {name for name in found if found[name].against_the_data}
    return sorted({*tonight.series.terms.frozen} - revised | standing)


def plan_reviews(
    edition: Edition, tonight: Calculation, provenance_of: ProvenanceOf
) -> dict[str, list[date]]:
    """Gives the effective dates of all the reviews, and of all the recappings, that count."""
    held, unsettled = reviews_by_folder(tonight.result), _unsettled(tonight)
    for name, review in held.items():
        if name in unsettled or not (edition.path / name).exists():
            _plan_review(edition, tonight, name, review, provenance_of)

    listed, (reviewed, recapped) = {}, _already_decided(tonight)
    for key, prefix, kind, decided in (
        ("reviews", "", "proforma", reviewed),
        (RECAPPINGS, f"{RECAPPINGS}/", "recapping", recapped),
    ):
        before = tonight.series.published.reviews(prefix.rstrip("/"))
        days = {r.dates.effective for n, r in held.items() if n == f"{prefix}{r.dates.effective}"}
        listed[key] = sorted(days | {day for day in before if day <= decided})
        for day in sorted(set(before) - set(listed[key])):
            name, notice = f"{prefix}{day}", _both(f"{ANNOUNCEMENTS}/{day}-{kind}")
            cause = "it no longer takes effect that day"
            _keep_replaced(edition, name, day, {}, cause, edition.stored(notice))
            edition.withdrawn += [name, *notice]
    return listed


def plan_deletions(edition: Edition, tonight: Calculation) -> None:
    """Each is announced once it is known, and again if it changes or is called off."""
    series, days = tonight.series, tonight.observer.days
    if not days:
        return
    settled, notices = max(series.settled, series.terms.first_date), {}
    for day, change in (*days[max(days)].leavers, *tonight.run.state.applied):
        if day > settled and isinstance(change, Removal):
            security = series.store.attributes(day, np.array([change.sid]))
            notice = announcements.of_deletion(day, change, security)
            notices[notice.name] = notice
    for path in sorted((edition.path / ANNOUNCEMENTS).glob(f"{DATED}-deletion-*.json")):
        name, day = f"{ANNOUNCEMENTS}/{path.stem}", date.fromisoformat(path.name[:10])
        files = notices[name].files(edition.rules) if name in notices else {}
        if (
            day > settled
            and files.get(f"{name}.json") != edition.stored(_both(name))[f"{name}.json"]
        ):
            kept = edition.keep(f"revisions/{day}", edition.stored(_both(path.stem), ANNOUNCEMENTS))
            stock = path.stem.partition("-deletion-")[2]
            cause = f"the deletion of {stock} {'has other terms' if files else 'is called off'}"
            edition.announce(announcements.of_revision(day, cause, pl.DataFrame(), kept))
            edition.withdrawn += [] if files else _both(name)
    for notice in notices.values():
        edition.announce(notice)


def _unsettled(tonight: Calculation) -> dict[str, Review]:
    reviews, settled = reviews_by_folder(tonight.result), tonight.series.settled
    return {name: review for name, review in reviews.items() if review.dates.effective > settled}


def _already_decided(tonight: Calculation) -> tuple[date, date]:
    """The last effective dates of a review and of a recapping that the run did not hold again."""
    if tonight.origin is None:
        return date.min, date.min
    state = tonight.series.checkpoints.restore(tonight.origin).state
    reviewed = state.last_review.effective if state.last_review else date.min
    return max(state.day, reviewed), max(state.day, state.recapped_on)


def _plan_review(
    edition: Edition, tonight: Calculation, name: str, review: Review, provenance_of: ProvenanceOf
) -> None:
    standing = tonight.frozen.found.get(name)
    files = (standing and standing.files) or review_files(review, provenance_of(review.notes))
    edition.folders[name] = files
    cause = standing.cause if standing else "the review was held again on newer data"
    notice = announcements.of_review(review, name, files)
    said = notice.files(edition.rules)
    stored = edition.stored(said)
    outdated = {file: was for file, was in stored.items() if was != said[file]}
    revised = _keep_replaced(edition, name, review.dates.effective, files, cause, outdated)
    new = stored.keys() != said.keys()
    if (new or revised) and review.dates.close > tonight.series.terms.first_date:
        edition.announce(notice)


def _keep_replaced(
    edition: Edition, name: str, effective: date, new: Files, cause: str, notice: Files
) -> bool:
    """Whether `new` changes a review's folder that is out. Its old `notice` is kept with it."""
    old = edition.stored([""], name)
    if not old or all(old.get(table) == new.get(table) for table in _TABLES):
        return False
    try:
        rows = compared(*(pl.read_parquet(io.BytesIO(f["proforma.parquet"])) for f in (old, new)))
    except (KeyError, pl.exceptions.PolarsError):
        rows = pl.DataFrame()
    kept = edition.keep(f"revisions/{effective}", old | notice)
    edition.announce(announcements.of_revision(effective, cause, rows, kept))
    return True


def _both(stem: str) -> list[str]:
    return [f"{stem}.md", f"{stem}.json"]
