"""A Vega-Lite specification in a study file, and the output whose results it may draw."""

from __future__ import annotations

import json
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from pydantic import PlainValidator
from ruamel.yaml import YAML

from pkreport import limits
from pkreport.config.figure import FigureOptions
from pkreport.config.validation import locate
from pkreport.config.yaml_file import Node
from pkreport.errors import Problem, suggest
from pkreport.provenance import input_file

_SELECTING = ("data", "population", "where", "subject", "group", "pools", "by")


class SpecText(str):
    """JSON, which remembers the file that it came from."""

    file: Path | None = None


def _read(value: Any) -> Any:
    if not isinstance(value, str):
        raise ValueError("should be a Vega-Lite specification, or the path of a JSON file.")
    text: str | bytes = value
    file = None
    if not value.lstrip().startswith("{"):
        file = (getattr(value, "folder", Path()) / value.replace("\\", "/")).resolve()
        if not file.is_file() or file.stat().st_size > limits.STUDY_FILE_BYTES:
            raise ValueError(
                f"{value} is no JSON file; give its path from the study file's folder."
            )
        text = input_file(file).read_bytes()
    try:
        spec = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{file.name if file else 'it'} is not JSON ({error}).") from None
    if not isinstance(spec, dict):
        raise ValueError("should be a Vega-Lite specification, which starts with {.")
    read = SpecText(json.dumps(spec))
    read.file = file
    return read


Specification = Annotated[str, PlainValidator(_read, json_schema_input_type=dict[str, Any] | str)]


def with_typed_spec(figure: Node) -> Node:
    """A study file's values are all text, but a specification needs its numbers and nulls."""
    spec = figure.child("spec")
    if not (isinstance(figure.value, dict) and spec and isinstance(spec.value, dict)):
        return figure
    return replace(
        figure, value=figure.value | {"spec": replace(spec, value=json.dumps(_typed(spec)))}
    )


def _typed(node: Node) -> Any:
    if isinstance(node.value, dict):
        return {key: _typed(item) for key, item in node.value.items()}
    if isinstance(node.value, list):
        return [_typed(item) for item in node.value]
    if getattr(node.value, "tag", "").endswith((":int", ":float", ":bool")):
        return YAML(typ="safe", pure=True).load(str(node.value))
    return node.value


def borrowed_id(figure: FigureOptions) -> str:
    """The id of the output whose results a figure draws, if it does."""
    return getattr(figure, "results", "") if figure.kind == "vega_lite" else ""


def with_sources(nodes: Mapping[str, Node], only: Collection[str]) -> list[str]:
    """`only`, with the outputs whose results those draw."""
    named = (nodes[id].child("results") for id in only if id in nodes)
    return [*only, *(n.value for n in named if n and isinstance(n.value, str) and n.value in nodes)]


def with_borrowed_data(
    figures: Sequence[FigureOptions], nodes: Mapping[str, Node], problems: list[Problem]
) -> list[FigureOptions]:
    """A figure that draws another's results has that one's dataset. A faulty one is dropped."""
    by_id, kept = {figure.id: figure for figure in figures}, []
    for figure in figures:
        if not (id := borrowed_id(figure)):
            kept.append(figure)
            continue
        node = nodes[figure.id]
        idle = f"means nothing beside `results`. Remove it, or move it to {id}."
        faults = dict.fromkeys(filter(node.child, _SELECTING), idle)
        if id not in nodes:
            faults["results"] = f"there is no figure {id}{suggest(id, nodes)}"
        elif id in by_id and by_id[id].kind == "vega_lite":
            faults["results"] = f"{id} has no results. Name the output that computes them."
        problems += (locate(node, [k], text, f"figures[{figure.id}]") for k, text in faults.items())
        if id in by_id and not faults:
            source = by_id[id]
            kept.append(
                figure.model_copy(
                    update={"data": source.data, "section": figure.section or source.section}
                )
            )
    return kept
