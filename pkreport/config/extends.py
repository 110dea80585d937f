"""One study file laid over those that it extends."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from pkreport import limits
from pkreport.config.packs import PACKS, pack_file
from pkreport.config.yaml_file import Node, read_yaml
from pkreport.errors import InputError, Problem


def read_extended(path: Path, chain: tuple[Path, ...] = ()) -> tuple[Node, tuple[Path, ...]]:
    """The merged tree, and every file that went into it."""
    tree, chain = read_yaml(path), (*chain, path.resolve())
    if not isinstance(tree.value, dict):
        message = "is no study file: it should hold the keys version, data and figures."
        raise InputError(Problem(f"{message} `pkreport init` writes one.", path.name))
    link = tree.value.pop("extends", None)
    if link is None or link.value is None:
        return tree, chain
    base, chain = read_extended(_base_path(link, path.parent, chain), chain)
    merged = merge(base, tree)
    inherited, own = base.child("figures"), tree.child("figures")
    if inherited and own and isinstance(merged.value, dict):
        merged.value["figures"] = merge_by_id(inherited, own)
    return merged, chain


def merge(base: Node, over: Node) -> Node:
    """Mappings merge key by key; anything else is replaced."""
    if not (isinstance(base.value, dict) and isinstance(over.value, dict)):
        return over
    changed = {
        key: merge(base.value[key], node) if key in base.value else node
        for key, node in over.value.items()
    }
    return replace(over, value=base.value | changed)


def _base_path(link: Node, folder: Path, chain: tuple[Path, ...]) -> Path:
    def refuse(message: str) -> InputError:
        return InputError(Problem(message, link.file, link.line, "extends"))

    if not isinstance(link.value, str):
        raise refuse("should be the path of one study file.")
    path = folder / link.value.replace("\\", "/")
    if link.value in PACKS and not path.is_file():
        path = pack_file(link.value)
    if not path.is_file():
        raise refuse(
            f"{link.value} does not exist; give its path from this file's folder, "
            f"or name a pack: {', '.join(PACKS)}."
        )
    if path.resolve() in chain:
        raise refuse(f"{link.value} leads back to this file. Remove one `extends`.")
    if len(chain) > limits.EXTENDS_DEPTH:
        raise refuse(f"more than {limits.EXTENDS_DEPTH} files extend each other. Join some.")
    return path


def merge_by_id(inherited: Node, own: Node) -> Node:
    """Entries of one id merge, and new ones follow."""
    if own.value is None:
        return inherited
    if not (isinstance(inherited.value, list) and isinstance(own.value, list)):
        return own
    figures = list(inherited.value)
    places = {figure_id(figure): place for place, figure in enumerate(figures) if figure_id(figure)}
    for figure in own.value:
        if (place := places.pop(figure_id(figure), None)) is None:
            figures.append(figure)
        else:
            figures[place] = merge(figures[place], figure)
    return replace(own, value=figures)


def figure_id(figure: Node) -> str:
    node = figure.child("id") or figure.child("standard")
    return node.value.strip() if node and isinstance(node.value, str) else ""
