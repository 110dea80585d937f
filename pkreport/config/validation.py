"""Settings validated so that one mistake hides no other, each told by file, line and key."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from pkreport.config.yaml_file import Node
from pkreport.errors import Problem, near_matches, suggest

Model = TypeVar("Model", bound=BaseModel)
Key = Sequence[str | int]

_EXPECTED = {
    "dict_type": "should be a mapping, such as {key: value}",
    "model_type": "should be a mapping, such as {key: value}",
    "string_type": "should be text; put it in 'quotes' if it holds a colon or starts with { or [",
    "float_parsing": "should be a number, with a point for decimals",
    "float_type": "should be a number",
    "int_parsing": "should be a whole number",
    "int_type": "should be a whole number",
    "bool_parsing": "should be true or false",
    "bool_type": "should be true or false",
}


@dataclass(frozen=True)
class Validated(Generic[Model]):
    settings: Model | None
    """With the faulty keys left out, so that the rest can still be checked against the data."""
    problems: tuple[Problem, ...]
    faulty: frozenset[str]
    """The keys that were left out, and those that they were probably meant to be."""


def validate(model: type[Model], tree: Node, prefix: str = "") -> Validated[Model]:
    values, problems = tree.plain(), list[Problem]()
    faulty: set[str] = set()
    while True:
        try:
            return Validated(model.model_validate(values), tuple(problems), frozenset(faulty))
        except ValidationError as failure:
            errors = failure.errors()
        keys = {str(error["loc"][0]) for error in errors if error["loc"]}
        problems += [
            _problem(error, model, tree, prefix)
            for error in errors
            if not (error["loc"] and error["loc"][0] in faulty)
        ]
        if not isinstance(values, dict) or not keys & values.keys():
            return Validated(None, tuple(dict.fromkeys(problems)), frozenset(faulty))
        faulty |= keys | {near for key in keys for near in near_matches(key, _keys(model), 1)}
        values = {key: value for key, value in values.items() if key not in keys}


def locate(tree: Node, key: Key, message: str, prefix: str = "", detail: str = "") -> Problem:
    """A problem at `key`, or at the nearest key above it that the file holds."""
    node, name = tree, prefix
    for step in key:
        listed = isinstance(node.value, list)
        node = node.child(step) or node
        if isinstance(step, str):
            name = f"{name}.{step}" if name else step
        elif listed:
            name += f"[{step}]"
    message = f"{message} {node.comma}" if node.cut_off else message
    return Problem(message, node.file, node.line, name, detail)


def _problem(error: ErrorDetails, model: type[BaseModel], tree: Node, prefix: str) -> Problem:
    # pydantic adds steps such as "[key]" and the name of a union's member.
    key = [step for step in error["loc"] if not re.search(r"^<\w+>$|\[.*\]$", str(step))]
    message, _, detail = _message(error, model, key).partition("\n")
    return locate(tree, key, message, prefix, detail)


def _message(error: ErrorDetails, model: type[BaseModel], key: Key) -> str:
    kind, given = error["type"], error["input"]
    if kind == "missing":
        return "is required. Add it."
    if kind == "extra_forbidden":
        known = [name for owner in _owners(model, key[:-1]) for name in _keys(owner)]
        return f"unknown key{suggest(str(key[-1]), known)}"
    if kind == "value_error":
        return str(error["ctx"]["error"])
    if kind == "literal_error":
        choices = re.findall(r"'([^']*)'", error["ctx"]["expected"])
        return f"{given} is not allowed{suggest(str(given), choices)}"
    expected = _EXPECTED.get(kind) or re.sub(r"^\w+ | after validation", "", error["msg"])
    return f"{expected}; it is {given}." if isinstance(given, str) else f"{expected}."


def _keys(model: type[BaseModel]) -> list[str]:
    return [field.alias or name for name, field in model.model_fields.items()]


def _owners(model: type[BaseModel], key: Key) -> list[type[BaseModel]]:
    """The settings that stand at `key`. Steps that are no field are the user's own names."""
    owners = [model]
    for step in key:
        fields = [owner.model_fields[str(step)] for owner in owners if step in owner.model_fields]
        owners = [inner for field in fields for inner in _models(field.annotation)] or owners
    return owners


def _models(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type(BaseModel)):
        yield annotation
    for part in get_args(annotation):
        yield from _models(part)
