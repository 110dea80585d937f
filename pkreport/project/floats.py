"""An output as figures and tables for the book: pictures, and data that `outputs.lua` sets.

No text of a study stands in Markdown, so none can be read as markup or as a shortcode.
"""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

from pkreport import charts
from pkreport.config.document import PAPERS, DocumentSettings
from pkreport.documents.notes import Wording
from pkreport.documents.page import rasterize
from pkreport.model.output import RESULT_KEYS, Block, Output, Panel, Table
from pkreport.model.plot import Chart
from pkreport.richtext import plain, runs

GENERATED = "quarto/_generated"
MARGIN = 72.0
FONT_SIZE = 8.0
_FIGURE_HEIGHT = 330.0
_PPI = 200
_MOST_ROWS = 2000
"""Quarto takes about a second for each thousand cells."""
_WIDEST_COLUMN = 170.0
_PADDING = 12.0
_WORD_IS_WIDER = 1.12
"""Arial, against the font in which text is measured."""

Json = dict[str, Any]


def slug(text: str) -> str:
    """What a cross-reference or a file can be called."""
    return re.sub(r"[^a-z0-9_]+", "-", text.lower()).strip("-")


def labelled(output: Output) -> Iterator[tuple[Panel, Block | None, str]]:
    """Each chart and table, and each empty panel, with the label that refers to it."""
    seen: Counter[str] = Counter()
    for panel in output.panels:
        for block in panel.blocks or (None,):
            label = slug(f"{'fig' if isinstance(block, Chart) else 'tbl'} {output.id} {panel.key}")
            seen[label] += 1
            yield panel, block, label if seen[label] == 1 else f"{label}-{seen[label]}"


def output_files(output: Output, settings: DocumentSettings) -> dict[str, bytes]:
    """`outputs/ID.json`, `results/ID.json`, and each chart as SVG and PNG."""
    long, short = (side - 2 * MARGIN for side in sorted(PAPERS[settings.paper], reverse=True))
    wording, floats = Wording.of(output, settings), []
    files: dict[str, bytes] = {}
    for panel, block, label in labelled(output):
        notes = list(panel.footnotes) if not block or block is panel.blocks[-1] else []
        entry: Json = {"label": label, "panel": panel.key}
        title, cut = panel.title, []
        if isinstance(block, Chart):
            drawings = charts.layout(
                block.without("new"), charts.Medium(short, _FIGURE_HEIGHT, FONT_SIZE)
            )
            entry["pictures"] = []
            for number, drawing in enumerate(drawings, 1):
                name, svg = f"figures/{output.id}/{label}-{number}", charts.to_svg(drawing)
                files |= {f"{name}.svg": svg.encode(), f"{name}.png": rasterize(svg, _PPI)}
                entry["pictures"].append({"file": name, "inches": round(drawing.width / 72, 2)})
            notes[-1:-1] = drawings[0].notes
        elif block:
            title = f"{title}: {block.title}" if block.title else title
            entry |= _table(block, short, long)
            if len(block.rows) > _MOST_ROWS:
                cut = [f"Only the first {_MOST_ROWS:,} of {len(block.rows):,} rows are shown here."]
        source = f"{output.heading(panel)} of the report. Source: {', '.join(output.sources)}."
        entry["title"] = runs(title)
        entry["subtitle"] = runs(output.subtitle_of(panel))
        entry["notes"] = [runs(note) for note in (*cut, *wording(notes), source)]
        floats.append(entry)
    files[f"outputs/{output.id}.json"] = _json(floats)
    results = output.results[[*RESULT_KEYS[1:], "text"]].map(plain)
    files[f"results/{output.id}.json"] = _json(results.to_dict("records"))
    return {f"{GENERATED}/{name}": content for name, content in files.items()}


def _table(table: Table, portrait: float, landscape: float) -> Json:
    """A table in parts that fit a page, which is turned if an upright one is too narrow."""
    widths = [_width(table, column) for column in range(len(table.columns))]
    room = portrait if sum(widths) <= portrait else landscape
    stub = list(range(min(table.stub, len(widths) - 1)))
    parts: list[list[int]] = [[]]
    for column in range(len(stub), len(widths)):
        if parts[-1] and sum(widths[k] for k in (*stub, *parts[-1], column)) > room:
            parts.append([])
        parts[-1].append(column)
    tables = [_part(table, [*stub, *part], widths) for part in parts]
    return {"tables": tables, "landscape": room == landscape}


def _width(table: Table, column: int) -> float:
    """Values stay on one line unless they are long, and a heading breaks between its words."""
    values = {
        " " * 4 * row.indent * (column == 0) + row.values[column]
        for row in table.rows[:_MOST_ROWS]
        if column < len(row.values)
    }
    texts = [*values, *table.columns[column].label.split()]
    widest = max((charts.text_width(text, FONT_SIZE, 700) for text in texts), default=0.0)
    return min(widest * _WORD_IS_WIDER, _WIDEST_COLUMN) + _PADDING


def _part(table: Table, chosen: Sequence[int], widths: Sequence[float]) -> Json:
    columns = [table.columns[k] for k in chosen]
    spans = [(runs(span), len(list(run))) for span, run in groupby(c.span for c in columns)]
    total = sum(widths[k] for k in chosen)
    return {
        "align": [column.align for column in columns],
        "shares": [round(widths[k] / total, 4) for k in chosen],
        "spans": spans if any(column.span for column in columns) else [],
        "head": [runs(column.label) for column in columns],
        "rows": [
            {
                "cells": [runs(row.values[k] if k < len(row.values) else "") for k in chosen],
                "indent": int(row.indent),
                "bold": bool(row.heading),
            }
            for row in table.rows[:_MOST_ROWS]
        ],
    }


def _json(value: object) -> bytes:
    return json.dumps(value, ensure_ascii=False, separators=(",", ":")).encode("utf-8", "replace")
