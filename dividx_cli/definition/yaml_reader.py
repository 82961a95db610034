"""YAML without its surprises: `NO` is Norway, `0050` is text, `1e9` is a number."""

import codecs
import re
from pathlib import Path
from typing import Any

import yaml

from dividx_cli.definition.yaml_limits import MAX_CHARACTERS, check_yaml_limits
from dividx_cli.errors import bad_input

_SCALARS = {
    "null": r"~|null|",
    "bool": r"true|True|TRUE|false|False|FALSE",
    "int": r"[-+]?(0|[1-9][0-9_]*)",
    "float": r"[-+]?((0|[1-9]\d*)?\.\d+([eE][-+]?\d+)?|[1-9]\d*[eE][-+]?\d+)",
    "timestamp": r"\d{4}-\d\d-\d\d",
}

# A run of high bytes, or a letter that is valid UTF-8.
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{3}|[\xc2\xc3][\x80-\xbf]")


class Block(dict[Any, Any]):
    """A mapping that remembers the line of each key, and whether it was tagged `!replace`."""

    def __init__(self) -> None:
        super().__init__()
        self.lines: dict[Any, int] = {}
        self.replaces = False


class _Loader(getattr(yaml, "CSafeLoader", yaml.SafeLoader)):  # type: ignore[misc]
    pass


def _block(loader: _Loader, node: yaml.Node) -> Block:
    if not isinstance(node, yaml.MappingNode):
        raise yaml.MarkedYAMLError(
            problem="!replace goes before keys", problem_mark=node.start_mark
        )
    block = Block()
    block.replaces = node.tag == "!replace"
    for key_node, value_node in node.value:
        key = loader.construct_object(key_node, deep=True)
        if isinstance(key, dict | list) or key in block:
            problem = f"the key '{key}' appears twice or is not a plain word"
            raise yaml.MarkedYAMLError(problem=problem, problem_mark=key_node.start_mark)
        block[key] = loader.construct_object(value_node, deep=True)
        block.lines[key] = key_node.start_mark.line + 1
    return block


_Loader.yaml_implicit_resolvers = {}
for _tag, _pattern in _SCALARS.items():
    _Loader.add_implicit_resolver(f"tag:yaml.org,2002:{_tag}", re.compile(f"(?:{_pattern})$"), None)
_Loader.add_constructor("tag:yaml.org,2002:map", _block)
_Loader.add_constructor("!replace", _block)


def parse_yaml(text: str, source: str) -> Any:
    check_yaml_limits(text, source)
    try:
        return yaml.load(text, _Loader)
    except (yaml.YAMLError, ValueError) as error:
        mark = getattr(error, "problem_mark", None)
        where = f"{source}, line {mark.line + 1}" if mark else source
        fix = "Indent with spaces, and quote text that holds ': ' or starts with a symbol."
        problem = str(getattr(error, "problem", error))
        raise bad_input(where, problem, "Keep one." if "twice" in problem else fix) from None


def read_yaml(path: Path) -> Block:
    try:
        with path.open("rb") as file:
            raw = file.read(4 * MAX_CHARACTERS + 4)  # enough to tell that it is too long
    except OSError as error:
        raise bad_input(str(path), f"cannot be read: {error.strerror}", "Check the path.") from None
    document = parse_yaml(_decode(raw, path.name), path.name)
    if not isinstance(document, Block):
        raise bad_input(
            path.name, "is not a definition", "Write keys and values: `name: My index`."
        )
    return document


def _decode(raw: bytes, source: str) -> str:
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-16"]
    elif b"\0" in raw[:2]:
        encodings = ["utf-16-be" if raw[0] == 0 else "utf-16-le"]
    else:
        # Notepad's "ANSI" is taken only for Western text, whose accented letters stand alone.
        encodings = ["utf-8-sig"] if _NOT_WESTERN.search(raw) else ["utf-8-sig", "cp1252"]
    for encoding in encodings:
        try:
            return raw.decode(encoding)
        except UnicodeDecodeError:
            continue
    raise bad_input(source, "is in an unknown encoding", "Save it as UTF-8.")
