"""The names that users may rely on, as the code has them now."""

from __future__ import annotations

import inspect
from argparse import ArgumentParser
from collections.abc import Iterator

import pkreport
from pkreport import plugin
from pkreport.cli.arguments import parser
from pkreport.config.schema import Schema, study_schema
from pkreport.config.statistics import LABELS
from pkreport.kinds import OPTIONS
from pkreport.pipeline.options import FORMATS
from scripts.manual.examples import ROOT

SNAPSHOT = ROOT / "tests/manual/public-surface.txt"


def public_names() -> set[str]:
    return {*command_names(), *_keys(), *_python()}


def command_names() -> Iterator[str]:
    # argparse has no public way to list a parser's arguments.
    (commands,) = (one.choices for one in parser()._actions if isinstance(one.choices, dict))
    for name, command in commands.items():
        yield f"command {name}"
        yield from (f"flag {name} {flag}" for flag in _flags(command))
    yield from (f"format {name}" for name in FORMATS)


def _flags(command: ArgumentParser) -> list[str]:
    return [flag for one in command._actions if one.dest != "help" for flag in one.option_strings]


def _keys() -> Iterator[str]:
    """Each key by its path, as `columns.*.*.value`, and each word that it may be set to.

    A kind's keys that are as in `defaults` are named without what they hold.
    """
    schema = study_schema(OPTIONS)

    def walk(path: str, rules: Schema) -> Iterator[str]:
        if (name := rules.get("$ref", "").rpartition("definitions/")[2]) in schema["definitions"]:
            rules = {} if name == "figure" else schema["definitions"][name]
        for key, inner in rules.get("properties", {}).items():
            yield f"key {path}.{key}"
            yield from walk(f"{path}.{key}", inner)
        if isinstance(values := rules.get("additionalProperties"), dict):
            yield from walk(f"{path}.*", values)
        if isinstance(items := rules.get("items"), dict):
            yield from walk(path, items)
        for choice in rules.get("anyOf", ()):
            yield from walk(path, choice)
        if (words := rules.get("enum", [rules.get("const")])) not in (list(LABELS), [None]):
            yield from (f"value {path} {word}" for word in words)

    yield from walk("file", schema)
    for kind in OPTIONS:
        yield from walk(kind, schema["definitions"][kind])
    yield from (f"statistic {name}" for name in LABELS)


def _python() -> Iterator[str]:
    yield from (f"python {name}" for name in pkreport.__all__)
    yield from (f"python plugin.{name}" for name in plugin.__all__)
    functions = {"load_study": pkreport.load_study, "KIND": pkreport.box_by_visit}
    for owner in (pkreport.Study, pkreport.Figure):
        for name in (name for name in vars(owner) if not name.startswith("_")):
            yield f"python {owner.__name__}.{name}"
            if callable(member := getattr(owner, name)):
                functions[f"{owner.__name__}.{name}"] = member
    for name, function in functions.items():
        parameters = inspect.signature(function).parameters
        yield from (f"python {name}({one})" for one in parameters if one != "self")
