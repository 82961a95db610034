"""Where a store keeps each table."""

from contextlib import suppress
from glob import escape
from pathlib import Path

from dividx_cli.errors import InputError, bad_input
from dividx_cli.files.reader import SUFFIXES


def table_files(root: Path, name: str) -> list[Path]:
    """The file, or the Parquet parts, that hold a table. Empty if the store lacks it."""
    places = [
        root / f"{name}{suffix}" for suffix in SUFFIXES if (root / f"{name}{suffix}").is_file()
    ]
    parts = parts_in(root / name)
    if not places and not parts:  # some programs save as actions.CSV
        others = (file for file in sorted(root.glob(f"{escape(name)}.*")) if file.is_file())
        places = [file for file in others if file.name.removeprefix(name).lower() in SUFFIXES]
    if len(places) + bool(parts) > 1:
        found = [place.name for place in places] + [f"{name}/"] * bool(parts)
        raise bad_input(
            " and ".join(found), f"each holds the table '{name}'", "Keep only one of them."
        )
    return places or parts


def table_names(root: Path) -> list[str]:
    """The names of all tables in a store, the user's own included."""
    names = set()
    for entry in root.iterdir():
        if entry.name.startswith((".", "_", "~")):
            continue
        name, dot, suffix = entry.name.partition(".")
        if (entry.is_file() and dot + suffix.lower() in SUFFIXES) or (
            not dot and _has_parts(entry)
        ):
            names.add(name)
    return sorted(names)


def _has_parts(folder: Path) -> bool:
    with suppress(InputError):
        return any(part.suffix == ".parquet" for part in parts_in(folder))
    return False


def parts_in(folder: Path, above: frozenset[Path] = frozenset()) -> list[Path]:
    """Linked folders count too, unless they lead back to one above them."""
    if not folder.is_dir() or (place := folder.resolve()) in above:
        return []
    parts = []
    try:
        entries = sorted(folder.iterdir())
    except PermissionError:
        if not above:
            return []  # any folder may lie in a store
        raise bad_input(str(folder), "cannot be read", "Check its permissions.") from None
    for entry in entries:
        if not entry.name.startswith((".", "_")):
            # A link that leads nowhere may have held rows, so reading it must fail.
            is_part = entry.suffix == ".parquet" or not entry.exists()
            parts += parts_in(entry, above | {place}) if entry.is_dir() else [entry] * is_part
    return parts
