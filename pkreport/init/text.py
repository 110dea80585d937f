"""Settings with their reasons, written as commented YAML."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

_WIDTH = 96
_WORDS = re.compile(r"(?!(?i:null|true|false|yes|no)$)(\w|\.\.?(/|$))[\w ./-]*(?<! )")
_SENTENCE = re.compile(r"(?!.*(: | #))[A-Za-z]\w*[ (,].*[^: ]")
# Folding gives back a single blank, so a line may break only where there is one.
_BREAK = re.compile(r"(?<=\S) (?=(?:when|else|and|or) )|(?<=,) (?=\S)")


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


def _mapping(keys: Mapping[str, Any], indent: str, said: set[str]) -> Iterator[str]:
    for key, setting in keys.items():
        if not (value := bare(setting)):
            continue
        for why in setting.why if isinstance(setting, Noted) else ():
            yield from comment(why, indent) if why not in said else ()
            said.add(why)
        start = f"{indent}{_scalar(key)}:"
        if isinstance(value, dict) and indent and (line := _one_line(value)):
            yield f"{start} {line}"
        elif isinstance(value, dict):
            yield start
            yield from _mapping(value, f"{indent}  ", said)
        elif isinstance(value, list) and isinstance(value[0], dict):
            yield start
            for item in value:
                first, *others = _mapping(item, f"{indent}    ", said)
                yield from (f"{indent}  - {first.lstrip()}", *others)
        elif isinstance(value, list):
            yield f"{start} [{', '.join(map(_scalar, value))}]"
        else:
            yield from _text(start, value, f"{indent}  ")


def _one_line(keys: Mapping[str, Any]) -> str:
    """A few plain words in braces; empty for anything more."""
    given = {key: value for key, value in keys.items() if value}
    words = (*given, *given.values())
    if len(given) > 3 or not all(isinstance(w, str) and _WORDS.fullmatch(w) for w in words):
        return ""
    return f"{{{', '.join(f'{key}: {value}' for key, value in given.items())}}}"


def _text(start: str, value: str | float, indent: str) -> list[str]:
    if not (isinstance(value, str) and value.isprintable() and value == value.strip()):
        return [f"{start} {_scalar(value)}"]
    if len(start) + len(value) < _WIDTH:
        return [f"{start} {value if _SENTENCE.fullmatch(value) else _scalar(value)}"]
    first, *pieces = _BREAK.split(value)
    lines = [indent + first]
    for piece in pieces:
        if len(lines[-1]) + len(piece) < _WIDTH:
            lines[-1] += f" {piece}"
        else:
            lines.append(indent + piece)
    return [f"{start} >-", *lines]


def _scalar(value: str | float) -> str:
    if not isinstance(value, str):
        return str(value).lower()
    if _WORDS.fullmatch(value):
        return value
    if value.isprintable():
        return "'" + value.replace("'", "''") + "'"
    escaped = (c if c.isprintable() and c not in '"\\' else f"\\U{ord(c):08x}" for c in value)
    return f'"{"".join(escaped)}"'
