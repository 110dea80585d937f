"""The study file as a JSON Schema, with which editors complete and check it.

It is draft 7, which editors support best. What needs the data, or two keys at once, is left to
`pkreport check`.
"""

from __future__ import annotations

import ast
import inspect
import json
import textwrap
from collections.abc import Collection, Mapping
from contextlib import suppress
from functools import cache
from itertools import pairwise
from typing import Any

from pydantic.json_schema import GenerateJsonSchema

from pkreport.config.base import Settings
from pkreport.config.figure import OWN_KEYS, FigureOptions, SharedOptions
from pkreport.config.library import standard_names
from pkreport.config.study_file import StudyFile

Schema = dict[str, Any]

# The study file's scalars are read as text, so 14.2 can be an output's number and NO a country.
TEXT = {"type": ["string", "number", "boolean"]}
_DEFINED = "#/definitions/"


class _AsWritten(GenerateJsonSchema):
    """Describes what a user may write, where pydantic would describe what it becomes."""

    def str_schema(self, schema: Any) -> Schema:
        return dict(TEXT)

    def nullable_schema(self, schema: Any) -> Schema:
        return self.generate_inner(schema["schema"])

    def tagged_union_schema(self, schema: Any) -> Schema:
        return {"anyOf": [self.generate_inner(choice) for choice in schema["choices"].values()]}

    def tuple_schema(self, schema: Any) -> Schema:
        items = [self.generate_inner(item) for item in schema["items_schema"]]
        if "variadic_item_index" in schema:
            return {"anyOf": [items[0], {"type": "array", "items": items[0]}]}
        return {"type": "array", "items": items, "minItems": len(items), "maxItems": len(items)}

    def model_schema(self, schema: Any) -> Schema:
        """No key is required, since mappings merge with those of the file that is extended."""
        keys = super().model_schema(schema)["properties"]
        said = _descriptions(schema["cls"])
        mapping = _mapping({name: _or_empty(key, said.get(name, "")) for name, key in keys.items()})
        # Such a validator lets one value stand for the whole mapping.
        shorthand = schema["schema"]["type"] == "function-before"
        return mapping | ({"type": ["object", "string", "number"]} if shorthand else {})

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def _descriptions(settings: type[Settings]) -> dict[str, str]:
    """The docstring under each key. pydantic would read them all whenever pkreport starts."""
    said: dict[str, str] = {}
    for base in reversed(settings.__mro__):
        said |= _docstrings(base) if issubclass(base, Settings) else {}
    return {key.alias or name: said.get(name, "") for name, key in settings.model_fields.items()}


@cache
def _docstrings(settings: type[Settings]) -> dict[str, str]:
    said = {}
    with suppress(OSError):  # A plug-in may come without its source.
        definition: Any = ast.parse(textwrap.dedent(inspect.getsource(settings))).body[0]
        for pair in pairwise(definition.body):
            match pair:
                case ast.AnnAssign(ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                    said[name] = inspect.cleandoc(text)
    return said


def study_schema(kinds: Mapping[str, type[FigureOptions]]) -> Schema:
    definitions: Schema = {}
    top = keys_of(StudyFile, definitions)
    shared = keys_of(SharedOptions, definitions, OWN_KEYS)
    figures = {}
    for kind, options in kinds.items():
        keys = keys_of(options, definitions, options.unused)
        figures[kind] = _mapping(keys | _references(keys, shared))
    further = {
        "extends": {"type": "string", "description": "A study file that this one is laid over."},
        "defaults": _or_empty(_ref("defaults", "Keys for every figure that takes them.")),
        "figures": {
            "type": ["array", "null"],
            "items": _ref("figure"),
            "description": "The figures, tables and listings.",
        },
    }
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "pkreport study file",
        **_mapping(top | further),
        "if": {"not": {"required": ["extends"]}},
        "then": _complete(),
        "definitions": {
            **dict(sorted(definitions.items())),
            "defaults": _mapping(shared),
            "figure": _figure(figures),
            **figures,
        },
    }


def keys_of(settings: type[Settings], definitions: Schema, but: Collection[str] = ()) -> Schema:
    """The schema of each key. Adds the mappings that they refer to to `definitions`."""
    schema = settings.model_json_schema(
        ref_template=_DEFINED + "{model}", schema_generator=_AsWritten
    )
    definitions.update(schema.get("$defs", {}))
    return {name: key for name, key in schema["properties"].items() if name not in but}


def schema_text(kinds: Mapping[str, type[FigureOptions]]) -> str:
    return _spread(study_schema(kinds), "") + "\n"


def _spread(value: Any, indent: str) -> str:
    """A line for each key of the study file, so that a change is easy to find."""
    if not isinstance(value, dict) or value.keys() & {"anyOf", "$ref", "enum"}:
        return json.dumps(value)
    inner = indent + "  "
    lines = (f"{inner}{json.dumps(key)}: {_spread(item, inner)}" for key, item in value.items())
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"


def _mapping(keys: Schema) -> Schema:
    return {"type": "object", "properties": keys, "additionalProperties": False}


def _ref(name: str, description: str = "") -> Schema:
    return {"$ref": _DEFINED + name} | ({"description": description} if description else {})


def _or_empty(key: Schema, description: str = "") -> Schema:
    """A key that is left empty counts as not given, which undoes an inherited value."""
    rules = dict(key)
    notes = {"description": rules.pop("description", description)}
    if not isinstance(default := rules.pop("default", None), dict) and default not in (None, ""):
        notes["default"] = default
    return {**notes, "anyOf": [*_choices(rules), {"type": "null"}]}


def _choices(rules: Schema) -> list[Schema]:
    """Without the bounds on a list's length, which pydantic writes as bounds on text."""
    if "anyOf" not in rules:
        return [rules]
    return [choice for part in rules["anyOf"] for choice in _choices(part)]


def _references(keys: Schema, shared: Schema) -> Schema:
    alike = [name for name, key in keys.items() if key == shared.get(name)]
    return {name: _ref(f"defaults/properties/{name}") for name in alike}


def _figure(kinds: Schema) -> Schema:
    """One that changes an inherited figure has no `kind`, so it may have any kind's keys."""
    known = sorted({name for kind in kinds.values() for name in kind["properties"]})
    return {
        "type": "object",
        "anyOf": [{"required": ["id"]}, {"required": ["standard"]}],
        "properties": {
            "id": TEXT,
            "kind": {"enum": list(kinds)},
            "standard": {"enum": standard_names()},
        },
        "propertyNames": {"enum": known},
        "allOf": [
            {
                "if": {"required": ["kind"], "properties": {"kind": {"const": kind}}},
                "then": _ref(kind),
            }
            for kind in kinds
        ],
    }


def _complete() -> Schema:
    """What a file needs that extends no other."""

    def figures_need(key: str) -> Schema:
        skipped = {"required": ["skip"], "properties": {"skip": {"const": True}}}
        exempt = {"anyOf": [skipped, {"required": ["standard"]}]}
        return {"properties": {"figures": {"items": {"if": exempt, "else": {"required": [key]}}}}}

    has_data = {"type": "object", "required": ["data"]}
    return {
        "required": ["version", "data"],
        **figures_need("kind"),
        "if": {"required": ["defaults"], "properties": {"defaults": has_data}},
        "else": figures_need("data"),
    }
