"""Refuses YAML that is too large, too deep or an alias bomb, before anything is built from it."""

import yaml

from dividx_cli.errors import bad_input

MAX_CHARACTERS = 2**20
MAX_DEPTH = 50
MAX_VALUES = 100_000


def check_yaml_limits(text: str, source: str) -> None:
    """Each alias counts as all that it stands for. Syntax errors are left to the loader."""
    fix = "Real files are far smaller: check that this is the right one."
    if len(text) > MAX_CHARACTERS:
        raise bad_input(source, f"is longer than the limit of {MAX_CHARACTERS:,} characters", fix)
    anchors: dict[str | None, tuple[int, int]] = {}  # the values and the depth behind each
    opened: list[tuple[str | None, int]] = []  # the anchor, and the values before it
    deepest, values = [0], 0
    try:
        for event in yaml.parse(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader)):
            size = height = 0
            if isinstance(event, yaml.CollectionStartEvent):
                opened.append((event.anchor, values))
                deepest.append(0)
                size = 1
            elif isinstance(event, yaml.CollectionEndEvent):
                (anchor, before), height = opened.pop(), deepest.pop() + 1
                anchors[anchor] = values - before, height
            elif isinstance(event, yaml.AliasEvent):
                inside_itself = any(anchor == event.anchor for anchor, _ in opened)
                size, height = (
                    (1, MAX_DEPTH) if inside_itself else anchors.get(event.anchor, (1, 0))
                )
            elif isinstance(event, yaml.ScalarEvent):
                size = 1
            values += size
            deepest[-1] = max(deepest[-1], height)
            if len(opened) + height > MAX_DEPTH:
                raise bad_input(source, f"is nested deeper than the limit of {MAX_DEPTH}", fix)
            if values > MAX_VALUES:
                raise bad_input(
                    source, f"expands to more than the limit of {MAX_VALUES:,} values", fix
                )
    except yaml.YAMLError:
        return
