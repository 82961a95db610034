"""The JSON Schema of a definition file, as people write it.

The model describes resolved rules. A file is one layer of them, so here every key is optional
and may be null, the shorthands are allowed, and `extends` and `history` are added.
"""

from typing import Any

from dividx_cli.definition.model import Change, Rules

Schema = dict[str, Any]

_NULL = {"type": "null"}
_SHORTHANDS: dict[str, Schema] = {
    "Screen": {"type": "string"},
    "Factor": {"type": "string"},
    "StockCap": {"type": ["string", "number"]},
    "Pass": {"enum": ["members", "non_members", "anyone"]},
}
_SHARED_CHANGE = {"type": "string", "description": "A change that built-in indices share."}
_EXTENDS = "An index id, a family, or the path of a YAML file, whose keys this one starts from."


def definition_schema() -> Schema:
    rules = Rules.model_json_schema()
    models = rules.pop("$defs") | {"Rules": rules}
    for labels in ("one_of", "none_of"):  # GICS codes may be written as numbers
        models["Screen"]["properties"][labels]["anyOf"][0]["items"]["type"] = ["string", "number"]
    models = {name: _as_written(name, model) for name, model in sorted(models.items())}
    change = Change.model_json_schema()
    before = change["properties"]["before"]
    change["properties"]["before"] = {"description": before["description"], "$ref": "#/$defs/Rules"}
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "dividx index definition",
        "type": "object",
        "additionalProperties": False,
        "properties": {
            "extends": {"description": _EXTENDS, "type": ["string", "null"]},
            **{key: {"$ref": f"#/$defs/Rules/properties/{key}"} for key in rules["properties"]},
            "history": {
                "description": "Dated changes of the rules, or the names of shared ones.",
                "type": ["array", "null"],
                "items": {"anyOf": [{"$ref": "#/$defs/Change"}, _SHARED_CHANGE]},
            },
        },
        "$defs": models | {"Change": change},
    }


def _as_written(name: str, model: Schema) -> Schema:
    written = {key: value for key, value in model.items() if key not in ("required", "title")}
    written["properties"] = {key: _nullable(value) for key, value in model["properties"].items()}
    return {"anyOf": [_SHORTHANDS[name], written]} if name in _SHORTHANDS else written


def _nullable(field: Schema) -> Schema:
    notes = {key: field[key] for key in ("description", "default") if key in field}
    if isinstance(notes.get("default"), dict | None):  # the nested keys carry their own
        notes.pop("default", None)
    kind = {k: v for k, v in field.items() if k not in ("description", "default", "title")}
    if "patternProperties" in kind:
        entries = {key: _nullable(value) for key, value in kind["patternProperties"].items()}
        kind |= {"patternProperties": entries, "additionalProperties": False}
    elif isinstance(kind.get("additionalProperties"), dict):
        kind["additionalProperties"] = _nullable(kind["additionalProperties"])
    options = [option for option in kind.get("anyOf", [kind]) if option != _NULL]
    return notes | {"anyOf": [*options, _NULL]}
