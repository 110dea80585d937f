"""docs/reference.md: every key of the study file, from the docstrings of the settings."""

from __future__ import annotations

import inspect
import json
import re
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

from pkreport.config.base import Settings
from pkreport.config.figure import FigureOptions
from pkreport.config.schema import TEXT, Schema, keys_of, study_schema
from pkreport.config.statistics import LABELS
from pkreport.kinds import OPTIONS, find_kind

_INTRODUCTION = """\
# Reference of keys

<!-- Written by `python -m scripts.manual`. Edit the docstrings of the settings, not this page. -->

Every key of [the study file](study-file.md). Where a key takes a list, one item may stand without
brackets. Where no default is shown, the meaning gives it, or there is none.
"""
_SCHEMA = study_schema(OPTIONS)
_DEFINITIONS = _SCHEMA["definitions"]
_SECTIONS = {"defaults": "[shared keys](#keys-that-kinds-share)", "figure": "[figures](#kinds)"}
_BOUNDS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤"}


def reference_page() -> str:
    parts = [
        _INTRODUCTION + "\n" + " · ".join(_link(kind, f"`{kind}`") for kind in OPTIONS),
        "## The top of the file",
        _table(_SCHEMA["properties"], {"version", "data"}),
        "## Keys that kinds share",
        *_groups(),
        "## Kinds",
        *(part for kind in OPTIONS for part in _kind(kind)),
        "## Mappings",
        *_mappings(),
        "## Statistic",
        "Each name, and the label that it prints with. `p5` is the 5th percentile, and so on.",
        ", ".join(f"`{name}` ({label})" for name, label in LABELS.items()) + ".",
    ]
    return "\n\n".join(filter(None, parts)) + "\n"


def _lineage(options: type) -> list[type[Settings]]:
    """The classes from which these options have keys, the most general first."""
    bases = [base for base in reversed(options.__mro__) if issubclass(base, Settings)]
    return sorted(filter(_own_keys, bases), key=lambda base: not issubclass(base, FigureOptions))


def _own_keys(settings: type[Settings]) -> list[str]:
    return [name for name in inspect.get_annotations(settings) if name in settings.model_fields]


def _groups() -> Iterator[str]:
    users = Counter(base for options in OPTIONS.values() for base in _lineage(options))
    for group, _ in users.most_common():
        if group not in OPTIONS.values():
            yield f"### {_title(group.__name__)} keys"
            yield group.__doc__ or ""
            yield _settings_table(group, _own_keys(group))


def _kind(kind: str) -> Iterator[str]:
    options = OPTIONS[kind]
    groups = (_title(base.__name__) for base in _lineage(options) if base is not options)
    shared = ", ".join(_link(f"{title} keys", title) for title in groups)
    but = f", without {_quoted(options.unused)}" if options.unused else ""
    yield f"### `{kind}`"
    yield sys.modules[find_kind(kind).build.__module__].__doc__ or ""
    yield f"Shared keys: {shared}{but}."
    yield _settings_table(options, _own_keys(options))


def _mappings() -> Iterator[str]:
    models = {model.__name__: model for model in _subclasses(Settings)}
    for name in (name for name in _DEFINITIONS if name[0].isupper()):
        yield f"### {_title(name)}"
        yield models[name].__doc__ or ""
        yield _settings_table(models[name], models[name].model_fields)


def _subclasses(base: type[Settings]) -> Iterator[type[Settings]]:
    for subclass in base.__subclasses__():
        yield subclass
        yield from _subclasses(subclass)


def _settings_table(settings: type[Settings], names: Iterable[str]) -> str:
    schema = keys_of(settings, {})
    fields = {(field := settings.model_fields[name]).alias or name: field for name in names}
    required = {key for key, field in fields.items() if field.is_required()}
    return _table({key: schema[key] for key in fields}, required)


def _table(keys: Schema, required: set[str]) -> str:
    rows = [
        (
            f"`{name}`",
            _takes(key),
            "required" if name in required else _default(key.get("default")),
            " ".join(key["description"].split()),
        )
        for name, key in keys.items()
    ]
    lines = [("key", "takes", "default", "meaning"), ("-",) * 4, *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines) if rows else ""


def _takes(rules: Schema) -> str:
    """A schema in words."""
    if choices := rules.get("anyOf"):
        lone = [choice["items"] for choice in choices if isinstance(choice.get("items"), dict)]
        lone += [part for items in lone for part in items.get("anyOf", ())]
        words = dict.fromkeys(_takes(choice) for choice in choices if choice not in lone)
        return " or ".join(filter(None, words))
    if reference := rules.get("$ref"):
        name = reference.rpartition("/")[2]
        return _link(_title(name)) if name[0].isupper() else _SECTIONS[name]
    if "pattern" in rules or rules.get("enum") == list(LABELS):
        return _link("Statistic")
    if "enum" in rules or "const" in rules:
        return _quoted(rules.get("enum") or [rules["const"]])
    if items := rules.get("items"):
        return f"list of {_takes(items)}" if isinstance(items, dict) else "a pair"
    if values := rules.get("additionalProperties"):
        return "a mapping" if values is True else f"{{name: {_takes(values)}}}"
    if rules["type"] in ("number", "integer"):
        bounds = (f"{sign} {rules[name]:g}" for name, sign in _BOUNDS.items() if name in rules)
        return f"{rules['type']} {', '.join(bounds)}".strip()
    if rules["type"] in ("string", TEXT["type"]):
        return "text"
    return {"boolean": "`true`, `false`", "null": ""}[rules["type"]]


def _default(value: Any) -> str:
    if value in (None, []):
        return ""
    text = f"{value:g}" if isinstance(value, float) else json.dumps(value).replace('"', "")
    return f"`{text}`"


def _title(name: str) -> str:
    """`AdaBoxOptions` becomes `ADA box`."""
    words = re.findall(r"[A-Z][a-z]*", re.sub(r"(Options|Settings|Keys)$", "", name))
    return " ".join(words).capitalize().replace("Ada", "ADA").replace("ook up", "ook-up")


def _link(heading: str, text: str = "") -> str:
    return f"[{text or heading}](#{heading.lower().replace(' ', '-')})"


def _quoted(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)
