"""YAML read into a tree that knows the line of every key.

Scalars stay text, and each setting converts its own: `14.10` keeps its zero as an output number,
`007` stays an identifier and `NO` stays Norway.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, nodes
from ruamel.yaml.error import MarkedYAMLError, YAMLError

from pkreport import limits
from pkreport.charsets import encoding_of
from pkreport.config.base import Written
from pkreport.errors import InputError, Problem
from pkreport.provenance import input_file

_NULL = "tag:yaml.org,2002:null"
_BACKSLASH = "Between \"double quotes\" a backslash starts an escape. Use 'single quotes'."
_COMMA = (
    "Inside {braces} a comma ends the value. Put text that holds a comma in 'quotes', "
    "and a list in [brackets]."
)
_MERGE = "tag:yaml.org,2002:merge"


@dataclass(frozen=True)
class Node:
    value: dict[str, Node] | list[Node] | str | None
    file: str
    line: int | None
    cut_off: str = ""
    """The text after a comma that ended this value inside {braces}, and so was never read."""

    @property
    def comma(self) -> str:
        """What to tell the user about `cut_off`."""
        return f'It ends at its comma, so "{self.cut_off}" is not read. {_COMMA}'

    def cut_short(self, key: str = "") -> Iterator[tuple[str, Node]]:
        """Every value in this tree that a comma cut short, with its key."""
        if self.cut_off:
            yield key, self
        if isinstance(self.value, dict):
            for name, node in self.value.items():
                yield from node.cut_short(name)
        elif isinstance(self.value, list):
            for node in self.value:
                yield from node.cut_short(key)

    def plain(self) -> Any:
        """As dictionaries, lists and text. A key that is left empty counts as not given."""
        if isinstance(self.value, dict):
            return {key: node.plain() for key, node in self.value.items() if node.value is not None}
        if isinstance(self.value, list):
            return [node.plain() for node in self.value]
        return self.value

    def child(self, key: str | int) -> Node | None:
        if isinstance(self.value, dict):
            folded = {name.casefold(): node for name, node in self.value.items()}
            return self.value.get(str(key)) or folded.get(str(key).casefold())
        if isinstance(self.value, list) and isinstance(key, int) and key < len(self.value):
            return self.value[key]
        return None


def read_yaml(path: Path) -> Node:
    try:
        if path.stat().st_size > limits.STUDY_FILE_BYTES:
            size = limits.STUDY_FILE_BYTES // limits.MIB
            raise InputError(
                Problem(f"is over {size} MB, so it is hardly a study file.", path.name)
            )
        content = input_file(path.resolve()).read_bytes()
    except OSError as error:
        raise InputError(Problem(f"cannot be read: {error.strerror}.", path.name)) from None
    text = content.decode(encoding_of(content, whole_file=True), errors="replace")
    return parse_yaml(text.removeprefix("\ufeff"), path.name, path.parent)


def parse_yaml(text: str, file: str, folder: Path) -> Node:
    # Text pasted from a web page or from Word is indented with no-break spaces.
    text = text.replace("\N{NO-BREAK SPACE}", " ").rstrip("\x1a")
    try:
        return _Tree(file, folder).grow(YAML(typ="safe", pure=True).compose(text), 0)
    except RecursionError:
        raise InputError(_too_deep(file)) from None
    except (YAMLError, AssertionError) as error:
        raise InputError(_syntax_problem(error, text, file)) from None


def _too_deep(file: str) -> Problem:
    return Problem(f"is nested more than {limits.YAML_DEPTH} deep, or contains itself.", file)


def _syntax_problem(error: Exception, text: str, file: str) -> Problem:
    if not isinstance(error, MarkedYAMLError) or error.problem_mark is None:
        return Problem("is not YAML text. Save it from an editor as plain text.", file)
    number = error.problem_mark.line
    line = "".join(text.splitlines()[number : number + 1])[:200]
    if re.match(r" *\t", line):
        remedy = "Indent with spaces, not tabs."
    elif "double-quoted" in str(error.context) and "\\" in line:
        remedy = _BACKSLASH
    elif "flow mapping" in str(error.context) and "," in line[: error.problem_mark.column]:
        remedy = f"{_COMMA} Check also that every brace and quote is closed."
    elif "single document" in str(error.context):
        remedy = "Keep one study in a file."
    else:
        remedy = "Check the indentation, and put text that holds : # { [ or quotes in 'quotes'."
    return Problem(f"not valid YAML ({error.problem}). {remedy}", file, number + 1, detail=line)


class _Tree:
    """Expands aliases, and stops before they run away."""

    def __init__(self, file: str, folder: Path) -> None:
        self.file, self.folder, self.size = file, folder, 0

    def grow(self, node: nodes.Node | None, depth: int) -> Node:
        self.size += 1
        if depth > limits.YAML_DEPTH:
            raise InputError(_too_deep(self.file))
        if self.size > limits.YAML_NODES:
            message = f"expands to more than {limits.YAML_NODES:,} values. Use fewer aliases."
            raise InputError(Problem(message, self.file))
        if node is None:
            return Node(None, self.file, None)
        line = node.start_mark.line + 1
        if not str(node.tag).startswith("tag:yaml.org,2002:") or "python/" in str(node.tag):
            message = f"YAML tags such as {node.tag} mean nothing here. Put the text in quotes."
            raise InputError(Problem(message, self.file, line))
        if isinstance(node, nodes.MappingNode):
            return Node(self._mapping(node, depth), self.file, line)
        if isinstance(node, nodes.SequenceNode):
            return Node([self.grow(item, depth + 1) for item in node.value], self.file, line)
        if node.tag == _NULL:
            return Node(None, self.file, line)
        if getattr(node, "style", "") == '"' and re.match(
            r"[A-Za-z]:[\x00-\x1f\x85\xa0\u2028\u2029]", node.value
        ):
            message = f"this path is not read as it is written. {_BACKSLASH}"
            raise InputError(Problem(message, self.file, line))
        text = Written(node.value)
        text.folder, text.tag = self.folder, str(node.tag)
        return Node(text, self.file, line)

    def _mapping(self, node: nodes.MappingNode, depth: int) -> dict[str, Node]:
        merged: dict[str, Node] = {}
        own: dict[str, Node] = {}
        last = ""
        for key, value in node.value:
            line, child = key.start_mark.line + 1, self.grow(value, depth + 1)
            if key.tag == _MERGE:
                for part in reversed(child.value if isinstance(child.value, list) else [child]):
                    if not isinstance(part.value, dict):
                        raise InputError(Problem("<< merges only mappings.", self.file, line))
                    merged |= part.value
            elif not isinstance(key, nodes.ScalarNode):
                message = "text that starts with { or [ must stand in 'quotes'."
                raise InputError(Problem(message, self.file, line))
            elif last and _lacks_colon(node, key, value):
                rest = ", ".join(filter(None, (own[last].cut_off, key.value)))
                own[last] = replace(own[last], cut_off=rest)
                own.setdefault(key.value.strip(), child)
            elif (name := key.value.strip()) in own:
                message = f"{name} is given twice, first on line {own[name].line}. Keep one."
                raise InputError(Problem(message, self.file, line))
            else:
                own[name] = replace(child, line=line)
                last = name if isinstance(child.value, str) else ""
        return merged | own


def _lacks_colon(mapping: nodes.MappingNode, key: nodes.Node, value: nodes.Node) -> bool:
    """As AST does in `{params: ALT, AST}`."""
    bare = value.start_mark.index == key.end_mark.index and not key.value.endswith(":")
    return bool(mapping.flow_style and bare)
