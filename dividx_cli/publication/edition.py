"""Writes what one night changes, and keeps whatever that replaces.

Every file is replaced in one step, and `levels.csv` only after all that it accounts for. A run
that is killed on the way has therefore published nothing, and the next one writes the same files.
"""

import shutil
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path

from dividx_cli.atomic import reported, write_file, write_folder
from dividx_cli.definition.model import Rules
from dividx_cli.output.tables import Files
from dividx_cli.publication.announcements import Announcement
from dividx_cli.publication.folder import reading

REPLACED = "replaced"


def list_of(kept: str) -> str:
    """The list of what a restatement moved, given the folder of what it replaced."""
    return f"restatements/{kept.partition('/')[2]}.csv"


@dataclass
class Edition:
    """Names are relative to the index's folder."""

    path: Path
    rules: Rules
    kept: dict[str, Files] = field(default_factory=dict)
    records: Files = field(default_factory=dict)
    """Announcements, lists of changes and checkpoints."""
    folders: dict[str, Files] = field(default_factory=dict)
    withdrawn: list[str] = field(default_factory=list)
    series: Files = field(default_factory=dict)
    announced: list[str] = field(default_factory=list)
    restatement: str | None = None

    def announce(self, announcement: Announcement) -> None:
        files = announcement.files(self.rules)
        if self.stored(files) != files:
            self.records |= files
            self.announced.append(f"{announcement.name}.md")

    def stored(self, names: Iterable[str], under: str = "") -> Files:
        """The files that now stand at these names, or in these folders."""
        root, files = self.path / under, {}
        for path in (root / name for name in names):
            for file in sorted(path.glob("[!.]*")) if path.is_dir() else [path]:
                if file.is_file():
                    with reading(file):
                        files[file.relative_to(root).as_posix()] = file.read_bytes()
        return files

    def keep(self, stem: str, files: Files, moved: bytes | None = None) -> str:
        """Plan a copy in the folder STEM-N, and give its name. `moved` is a restatement's list."""

        def taken(name: str) -> bool:
            listed = name.startswith(REPLACED) and (self.path / list_of(name)).exists()
            return listed or name in self.kept or (self.path / name).exists()

        names = (f"{stem}-{number}" for number in count(1))
        name, last = next(names), None
        while taken(name):
            name, last = next(names), name
        # A run that was cut short has made the copy, and has perhaps replaced some of the files.
        if last and self.stored(files, last) == files:
            listed = self.stored([list_of(last)]) if moved else {}
            name = last if set(listed.values()) <= {moved} else name
        if name != last:
            self.kept[name] = files
        if moved:
            self.records[list_of(name)] = moved
        return name

    def write(self) -> None:
        for name, files in self.kept.items():
            write_folder(self.path / name, files)
        for name, content in self.records.items():
            write_file(self.path / name, content)
        for name, files in self.folders.items():
            write_folder(self.path / name, files)
        for path in (self.path / name for name in self.withdrawn):
            with reported(path):
                if path.is_dir():
                    shutil.rmtree(path)
                path.unlink(missing_ok=True)
        for name, content in self.series.items():
            write_file(self.path / name, content)
