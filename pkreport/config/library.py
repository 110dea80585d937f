"""The standard outputs: figures that ship as YAML, and that a study file names in `standard`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from pkreport.config.extends import merge, merge_by_id
from pkreport.config.packs import PACKS, pack_file
from pkreport.config.validation import locate
from pkreport.config.yaml_file import Node, parse_yaml
from pkreport.errors import InputError, Problem, suggest
from pkreport.resources import shipped


@dataclass(frozen=True)
class Standard:
    name: str
    about: str
    roles: tuple[str, ...]
    """The sorts of dataset that it can be made of, as `trial.roles` calls them."""
    needs: str
    """The datasets and columns that it needs, in words."""
    figure: Node
    text: str
    """The figure as an entry of `figures`, to edit."""


def _folder() -> Path:
    return shipped("templates") / "standard"


def standard_names() -> list[str]:
    return sorted(path.stem for path in _folder().glob("*.yml"))


@cache
def find_standard(name: str) -> Standard:
    if name not in (known := standard_names()):
        message = f"there is no standard output {name}{suggest(name, known)}"
        raise InputError(f"{message} `pkreport standard` lists them.")
    text = (_folder() / f"{name}.yml").read_text(encoding="utf-8")
    tree = parse_yaml(text, f"the standard output {name}", _folder())
    keys, figures = tree.plain(), tree.child("figures")
    assert figures is not None and isinstance(figures.value, list)
    return Standard(
        name,
        about=keys["about"],
        roles=tuple(keys["role"].split()),
        needs=keys["needs"],
        figure=figures.value[0],
        text=text.partition("\nfigures:\n")[2],
    )


def with_standard(id: str, figure: Node, problems: list[Problem]) -> Node | None:
    """The figure laid over the standard output that it names.

    Its blocks merge by their ids, and its `where` narrows that of the standard output.
    """
    link = figure.child("standard")
    if link is None or link.value is None:
        return figure
    try:
        base = find_standard(str(link.value).strip()).figure
    except InputError as error:
        problems.append(locate(figure, ["standard"], error.problems[0].message, f"figures[{id}]"))
        return None
    base = _placed_at(base, link)
    merged = merge(base, figure)
    if not isinstance(merged.value, dict):
        return merged
    joined = {}
    inherited, own = base.child("rows"), figure.child("rows")
    if inherited and own:
        joined["rows"] = merge_by_id(inherited, own)
    inherited, own = base.child("where"), figure.child("where")
    if inherited and own and isinstance(own.value, str):  # A listing of deaths stays one.
        joined["where"] = replace(own, value=f"({inherited.value}) and ({own.value})")
    return replace(merged, value=merged.value | joined)


def _placed_at(node: Node, link: Node) -> Node:
    """So that a problem points at the line of the study file that names the standard output."""
    value = node.value
    if isinstance(value, dict):
        value = {key: _placed_at(child, link) for key, child in value.items()}
    elif isinstance(value, list):
        value = [_placed_at(child, link) for child in value]
    return Node(value, link.file, link.line)


def standard_texts(names: Iterable[str]) -> frozenset[str]:
    """Every text in these standard outputs and in the packs. None can name a study's arm."""
    trees = [find_standard(name).figure for name in names] + list(map(_pack, PACKS))
    return frozenset(text for tree in trees for text in _texts(tree))


@cache
def _pack(name: str) -> Node:
    return parse_yaml(pack_file(name).read_text(encoding="utf-8"), name, _folder())


def _texts(node: Node) -> Iterator[str]:
    if isinstance(node.value, str):
        yield node.value
    for child in node.value.values() if isinstance(node.value, dict) else ():
        yield from _texts(child)
    for child in node.value if isinstance(node.value, list) else ():
        yield from _texts(child)
