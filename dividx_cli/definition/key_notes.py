"""The docstring under each key of a model. Reading source is slow, so a run does without."""

import ast
import inspect
from functools import cache
from itertools import pairwise
from textwrap import dedent
from typing import Any

from pydantic import BaseModel


@cache
def key_notes(model: type[BaseModel]) -> dict[str, str]:
    notes: dict[str, str] = {}
    for owner in reversed(model.__mro__):
        if issubclass(owner, BaseModel) and owner is not BaseModel:
            notes |= _docstrings(owner)
    stated = {key: field.description for key, field in model.model_fields.items()}
    return notes | {key: note for key, note in stated.items() if note}


def add_key_notes(schema: dict[str, Any], model: type[BaseModel]) -> None:
    for key, note in key_notes(model).items():
        schema["properties"][key]["description"] = note


def _docstrings(model: type[BaseModel]) -> dict[str, str]:
    (definition,) = ast.parse(dedent(inspect.getsource(model))).body
    assert isinstance(definition, ast.ClassDef)
    notes = {}
    for statements in pairwise(definition.body):
        match statements:
            case ast.AnnAssign(ast.Name(key)), ast.Expr(ast.Constant(str(note))):
                notes[key] = inspect.cleandoc(note)
    return notes
