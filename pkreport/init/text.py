"""Settings with their reasons, written as commented YAML."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from pkreport.config.writing import as_yaml

_WIDTH = 96


class Doubt(str):
    """The reason for a choice where another reasonable one would change a number."""


@dataclass(frozen=True)
class Noted:
    """A setting, and the comments that stand above it."""

    value: Any
    why: tuple[str, ...]


def noted(value: Any, *why: str) -> Noted:
    return Noted(value, why)


def bare(value: Any) -> Any:
    return value.value if isinstance(value, Noted) else value


def comment(text: str, indent: str = "", hanging: str = "") -> list[str]:
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    first, later = f"{indent}# ", f"{indent}# {hanging}"
    return textwrap.wrap(printable, _WIDTH, initial_indent=first, subsequent_indent=later)


def write_yaml(sections: Iterable[Mapping[str, Any]]) -> str:
    """Sections stand apart. Empty settings are left out, and a comment is given only once."""
    said: set[str] = set()
    blocks = ("\n".join(_mapping(section, "", said)) for section in sections)
    return "\n\n".join(filter(None, blocks)) + "\n"


def _mapping(keys: Mapping[Any, Any], indent: str, said: set[str]) -> Iterator[str]:
    for key, setting in keys.items():
        if not (value := bare(setting)):
            continue
        for why in setting.why if isinstance(setting, Noted) else ():
            yield from comment(why, indent) if why not in said else ()
            said.add(why)
        start = indent + _entry(key, None).removesuffix(" null")
        if isinstance(value, dict):
            yield start
            yield from _mapping(value, f"{indent}  ", said)
        elif isinstance(value, list) and isinstance(value[0], dict):
            yield start
            for item in value:
                first, *others = _mapping(item, f"{indent}    ", said)
                yield from (f"{indent}  - {first.lstrip()}", *others)
        else:
            text = _entry(key, tuple(value) if isinstance(value, list) else value)
            yield from (indent + line for line in text.split("\n"))


@lru_cache(maxsize=4096, typed=True)
def _entry(key: Any, value: Any) -> str:
    """A draft is written many times as it grows, and most of its lines recur."""
    return as_yaml({key: list(value) if isinstance(value, tuple) else value})
