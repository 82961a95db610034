"""`state.json`: how a daily series began, and how far it has been published."""

import json
from datetime import date
from pathlib import Path

from pydantic import BaseModel, ValidationError

from dividx_cli.atomic import write_file
from dividx_cli.errors import bad_input
from dividx_cli.output.tables import json_bytes

STATE = "state.json"
STATE_VERSION = 1


class State(BaseModel, frozen=True):
    format_version: int = STATE_VERSION
    index: str
    first_date: date
    base_value: float
    currencies: list[str]
    hedged: list[str]
    last_date: date | None = None


def read_state(folder: Path) -> State | None:
    path = folder / STATE
    if not path.exists():
        return None
    try:
        document = json.loads(path.read_bytes())
        version = document["format_version"]
        if version == STATE_VERSION:
            return State.model_validate(document)
    except (OSError, ValueError, TypeError, KeyError, ValidationError) as error:
        fix = "Restore it from a backup, or remove it and give the series' first day with --from."
        raise bad_input(str(path), f"is damaged: {str(error).splitlines()[0]}", fix) from None
    cause = f"has format_version {version}, and this release reads {STATE_VERSION}"
    raise bad_input(str(path), cause, "Upgrade dividx.")


def write_state(folder: Path, state: State) -> None:
    write_file(folder / STATE, json_bytes(state.model_dump(mode="json")))
