"""Turns a validation failure into problems that name the file, the line, the key and the fix."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, get_args, get_origin

from pydantic import BaseModel, ValidationError

from dividx_cli.definition.layers import Layer, Setting
from dividx_cli.errors import Problem, did_you_mean

Location = tuple[str | int, ...]


def diagnose(
    error: ValidationError,
    model: type[BaseModel],
    layers: Sequence[Layer],
    settings: Sequence[Setting] = (),
    prefix: Location = (),
) -> Iterator[Problem]:
    for fault in error.errors():
        keys = tuple(key for key in fault["loc"] if key != "[key]")
        where = _origin((*prefix, *keys), layers, settings)
        if fault["type"] == "extra_forbidden":
            known = _keys_at(model, keys[:-1])
            fix = f"{did_you_mean(str(keys[-1]), known)}The keys here are {', '.join(known)}."
            yield Problem(where, "unknown key", fix)
        elif fault["type"] == "missing":
            yield Problem(where, "is missing", "Add the key, or extend a definition that has it.")
        elif fault["input"] is None:
            siblings = [str(key) for layer in layers for key in _find(layer.body, keys[:-1]) or ()]
            hint = did_you_mean(str(keys[-1]), set(siblings) - {keys[-1]})
            yield Problem(where, "is null, but there is nothing to remove", f"{hint}Give a value.")
        elif fault["type"] == "value_error":
            cause, _, fix = fault["msg"].removeprefix("Value error, ").partition(". ")
            yield Problem(where, cause, f"{fix}." if fix else "")
        else:
            yield Problem(where, f"{fault['input']!r} is not valid", f"{fault['msg']}.")


def _origin(keys: Location, layers: Sequence[Layer], settings: Sequence[Setting]) -> str:
    """The `--set` or the line that most nearly supplied a key."""
    dotted = ".".join(map(str, keys))
    for setting in reversed(settings):
        if keys and all(a == str(b) for a, b in zip(setting.keys, keys, strict=False)):
            return f"--set {setting.text}: {dotted}"
    for depth in range(len(keys), 0, -1):
        for layer in reversed(layers):
            past = [change.before for change in layer.history]
            for body in (layer.body, *past):
                lines = getattr(_find(body, keys[: depth - 1]), "lines", {})
                if keys[depth - 1] in lines:
                    return f"{layer.path.name}, line {lines[keys[depth - 1]]}: {dotted}"
    return f"{layers[-1].path.name}: {dotted}" if dotted else layers[-1].path.name


def _find(block: Any, keys: Location) -> Any:
    for key in keys:
        if isinstance(block, list) and isinstance(key, int) and key < len(block):
            block = block[key]
        elif isinstance(block, Mapping):
            block = block.get(key)
        else:
            return None
    return block if isinstance(block, Mapping) else None


def _keys_at(model: type[BaseModel], keys: Location) -> list[str]:
    inside_collection = False
    for key in keys:
        if inside_collection:
            inside_collection = False
            continue
        annotation = model.model_fields[str(key)].annotation
        inside_collection = get_origin(annotation) in (dict, list)
        options = (annotation, *get_args(annotation))
        model = next(o for o in options if isinstance(o, type) and issubclass(o, BaseModel))
    return list(model.model_fields)
