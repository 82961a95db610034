"""A pro-forma that is out stays as it is, but for the corporate actions that it must follow."""

import io
import json
from dataclasses import dataclass, field, replace
from datetime import date

import polars as pl

from dividx_cli.errors import some
from dividx_cli.levels.run import Run
from dividx_cli.output.levels_folder import RECAPPINGS
from dividx_cli.output.manifest import hashes
from dividx_cli.output.review_folder import REVIEW_TABLES
from dividx_cli.output.tables import Files
from dividx_cli.publication.folder import Published, reading
from dividx_cli.publication.following import Issue, follow
from dividx_cli.review.result import Review

_SAME_SHARES = 1e-9


@dataclass(frozen=True)
class Standing:
    """What becomes of a published pro-forma."""

    files: Files | None
    """Those to publish, or None for those of the review as it was held tonight."""
    cause: str
    """Why they would differ from those that are out."""
    against_the_data: bool = False


@dataclass
class FrozenProformas:
    """Given to a run, which asks it which pro-forma counts."""

    published: Published
    pinned: list[str]
    """Those that have stood against the data before. Others stand only until they take effect."""
    restate_from: date | None
    found: dict[str, Standing] = field(default_factory=dict)
    """By folder."""

    def __call__(self, run: Run, review: Review) -> Review:
        name = folder_of(run, review)
        if not self._stands(name, review) or (issue := self._issue(name, review)) is None:
            return review
        if set(review.members) - issue.members:
            self.found[name] = Standing(None, "the index has taken in a stock since")
            return review
        followed = follow(issue, run, review)
        cause = "it follows a corporate action or a deletion"
        if changes := differences(followed.proforma, review.proforma):
            self.found[name] = Standing(followed.files, cause, against_the_data=True)
            review.notes.warn(
                f"The published pro-forma stands, though today's data would change it: {changes}. "
                f"To revise it, give --restate-from {review.dates.effective}."
            )
            return replace(review, proforma=followed.proforma)
        self.found[name] = Standing(issue.files if followed is issue else None, cause)
        return review

    def _stands(self, name: str, review: Review) -> bool:
        dates, done = review.dates, self.published.last_day or date.min
        if dates.effective not in self.published.reviews(name.rpartition("/")[0]):
            return False
        if (day := self.restate_from) and day <= dates.effective:
            # To restate the levels since an announcement is not to take it back.
            return dates.announced < day <= done < dates.effective
        return dates.effective > done or name in self.pinned

    def _issue(self, name: str, review: Review) -> Issue | None:
        """None if it is only indicative."""
        folder = self.published.path / name
        fix = f"Restore it, or publish it anew with --restate-from {review.dates.effective}."
        with reading(folder, fix):
            files = {
                file: (folder / file).read_bytes() for file in (*REVIEW_TABLES, "manifest.json")
            }
            manifest = json.loads(files["manifest.json"])
            found = hashes(files)
            for file in REVIEW_TABLES:
                if found[file] != manifest["outputs"][file]:
                    raise ValueError(f"{file} has changed since it was written")
            proforma = pl.read_parquet(io.BytesIO(files["proforma.parquet"]))
            return Issue(files, proforma) if manifest["status"] == "final" else None


def folder_of(run: Run, review: Review) -> str:
    dates = review.dates
    recapping = dates.kind != "reconstitution" and dates not in run.timetable.reviews(
        dates.close, dates.close
    )
    return f"{RECAPPINGS}/" * recapping + str(dates.effective)


def compared(old: pl.DataFrame, new: pl.DataFrame) -> pl.DataFrame:
    """The stocks that only one pro-forma has, or with other index shares, the largest first."""
    columns = ["security_id", "weight", "index_shares"]
    old, new = (
        side.select(columns).rename({name: f"{age}_{name}" for name in columns[1:]})
        for age, side in (("old", old), ("new", new))
    )
    both = old.join(new, "security_id", "full", coalesce=True)
    same = pl.col("old_index_shares").is_close(pl.col("new_index_shares"), rel_tol=_SAME_SHARES)
    both = both.filter(~same.fill_null(False))
    move = (pl.col("new_weight").fill_null(0) - pl.col("old_weight").fill_null(0)).abs()
    return both.sort(move, "security_id", descending=[True, False])


def differences(old: pl.DataFrame, new: pl.DataFrame) -> str:
    def said(security_id: str, was: float | None, now: float | None) -> str:
        if was is None or now is None:
            return f"{security_id} {'in' if was is None else 'out'}"
        if f"{was:.2%}" == f"{now:.2%}":
            return f"{security_id} with other index shares"
        return f"{security_id} from {was:.2%} to {now:.2%}"

    rows = compared(old, new).select("security_id", "old_weight", "new_weight").iter_rows()
    return some(said(*row) for row in rows)
