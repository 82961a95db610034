"""Short notices for those who track the index, each as Markdown and as JSON."""

from dataclasses import dataclass, field
from datetime import date

import polars as pl

from dividx_cli.checks.findings import as_text
from dividx_cli.definition.model import Rules
from dividx_cli.levels.changes import Removal
from dividx_cli.output.levels_folder import RECAPPINGS
from dividx_cli.output.tables import Files, from_csv, json_bytes
from dividx_cli.review.result import Review

ANNOUNCEMENTS = "announcements"
_MOST_ROWS = 50


@dataclass(frozen=True)
class Announcement:
    kind: str
    effective: date
    title: str
    text: str
    rows: pl.DataFrame = field(default_factory=pl.DataFrame)
    about: str = ""
    """What tells it from others of its kind and day."""
    facts: dict[str, object] = field(default_factory=dict)

    @property
    def name(self) -> str:
        about = "".join(c if c.isalnum() or c in ".-_" else f"%{ord(c):02X}" for c in self.about)
        return f"{ANNOUNCEMENTS}/{self.effective}-{self.kind}-{about}".removesuffix("-")

    def files(self, rules: Rules) -> Files:
        document = {
            "kind": self.kind,
            "index": rules.id,
            "effective_date": self.effective,
            "title": self.title,
            "text": self.text,
            **self.facts,
            "rows": self.rows.to_dicts(),
        }
        page = [f"# {_plain(rules.name)}: {_plain(self.title)}", "", _plain(self.text)]
        if self.rows.height:
            page += ["", _line(self.rows.columns), "|" + "---|" * self.rows.width]
            page += [
                _line([_cell(name, value) for name, value in row.items()])
                for row in self.rows.head(_MOST_ROWS).to_dicts()
            ]
        if (rest := self.rows.height - _MOST_ROWS) > 0:
            page += ["", f"The JSON file beside this one has {rest:,} more rows."]
        text = "\n".join([*page, ""]).encode()
        return {f"{self.name}.md": text, f"{self.name}.json": json_bytes(document)}


def of_review(review: Review, folder: str, files: Files) -> Announcement:
    dates, proforma = review.dates, from_csv(files["proforma.csv"], {"weight": pl.Float64})
    facts = {"review": dates.kind, "folder": folder, "final_close": dates.close}
    takes_effect = f"takes effect before the open of {dates.effective}. It is in {folder}/."
    if folder.startswith(RECAPPINGS):
        rows = proforma.drop_nulls("capped_by").sort("weight", "security_id", descending=True)
        rows = rows.select("security_id", "ticker", "name", "weight", "capped_by")
        text = f"At the close of {dates.pricing} the daily cap was exceeded. A new basket"
        title = f"recapping effective {dates.effective}"
        return Announcement(
            "recapping", dates.effective, title, f"{text} {takes_effect}", rows, "", facts
        )
    rows = from_csv(files["changes.csv"]).join(
        proforma.select("security_id", "weight"), "security_id", "left"
    )
    rows = rows.sort("change", "security_id").select(
        "change", "security_id", "ticker", "name", "weight"
    )
    adds = rows.filter(change="add").height
    text = (
        f"The {dates.kind} adds {adds} and drops {rows.height - adds}, for {proforma.height} "
        f"constituents. The new basket {takes_effect}"
    )
    title = f"pro-forma effective {dates.effective}"
    return Announcement("proforma", dates.effective, title, text, rows, "", facts)


def of_revision(effective: date, cause: str, rows: pl.DataFrame, kept: str) -> Announcement:
    """`kept` is the folder that now holds what was replaced."""
    text = (
        f"What was published for {effective} has changed, as {cause}. The old files are in {kept}/."
    )
    about = kept.rpartition(f"{effective}-")[2]
    title = f"revision for {effective}"
    return Announcement("revision", effective, title, text, rows, about, {"replaced": kept})


def of_deletion(day: date, removal: Removal, security: pl.DataFrame) -> Announcement:
    security_id = security["security_id"][0]
    price = "its last close" if removal.price is None else f"a price of {removal.price:g}"
    cause = f"{removal.type.replace('_', ' ')} ({removal.detail})".removesuffix(" ()")
    text = f"{security_id} leaves before the open of {day}, at {price}. Cause: {cause}."
    rows = security.select("security_id", "ticker", "name")
    facts: dict[str, object] = {"type": removal.type, "price": removal.price}
    return Announcement(
        "deletion", day, f"deletion of {security_id}", text, rows, security_id, facts
    )


def of_correction(day: date, moved: pl.DataFrame, late: pl.DataFrame, record: str) -> Announcement:
    text = f"Input behind published days has changed. The levels up to {day} stand."
    if moved.height:
        text += f" Calculated again, they would differ from {moved['date'][0]}."
    text, about = f"{text} The record is in {record}/.", record.rpartition("-")[2]
    return Announcement("correction", day, f"correction after {day}", text, late, about)


def of_restatement(first: date, moved: pl.DataFrame, listed: str, kept: str) -> Announcement:
    text = (
        f"The levels of {moved['date'].n_unique()} days from {first} are restated. "
        f"{listed} lists them, and the old files are in {kept}/."
    )
    rows = moved.filter(pl.col("date") == pl.max("date")).drop("old_divisor", "new_divisor")
    about, title = kept.rpartition("-")[2], f"restatement from {first}"
    return Announcement("restatement", first, title, text, rows, about, {"replaced": kept})


def _cell(column: str, value: object) -> str:
    share = isinstance(value, float) and column.endswith(("weight", "change"))
    return f"{value:.4%}" if share else as_text(value)


def _line(cells: list[str]) -> str:
    return f"| {' | '.join(map(_plain, cells))} |"


def _plain(text: str) -> str:
    """Users' names and notes must not be read as markup."""
    return "".join("\\" + c if c in "\\`*[]<>|" else c for c in " ".join(text.split()))
