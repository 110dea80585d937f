"""The data behind one output's page. Each panel has its own files, loaded when it is shown."""

from __future__ import annotations

from typing import Any

from pkreport.model.output import Block, Output, Panel, Table
from pkreport.model.plot import Chart
from pkreport.site.packing import (
    DATA,
    data_script,
    pack_rows,
    pack_table,
    publishable,
    subgroup_folder,
)

# The narrowest that a chart is shown without scrolling; it stretches from there.
CHART_WIDTH = 800
CHART_HEIGHT = 500
# Leaves room for the player on a laptop's screen.
ANIMATION_HEIGHT = 440


def figure_files(output: Output, subjects: bool = True, subgroup: str = "") -> dict[str, bytes]:
    """An output's data scripts and thumbnail. Without `subjects`, none names a subject or a row.

    `subgroup` is the key of the subgroup that the output is of, if any.
    """
    from pkreport.charts import own_svg, thumbnail

    contents: dict[str, Any] = {}
    for number, panel in enumerate(output.panels):
        details = [table for table in panel.details if publishable(table, subjects=subjects)]
        contents[f"{number}"] = {
            **_pack_panel(output, panel, subjects),
            "cells": subjects and bool(panel.cells),
            "details": [{"title": table.title, "rows": len(table.rows)} for table in details],
        }
        if details or (subjects and panel.cells):
            contents[f"{number}-behind"] = {
                "details": [pack_table(table, subjects=subjects, cells=True) for table in details],
                "cells": _pack_cells(panel) if subjects else None,
            }
    if subjects:
        for number, usage in enumerate(output.usage):
            contents[f"rows-{number}"] = pack_rows(list(usage.reasons.values()))
    if isinstance(block := cover(output)[1], Chart):
        contents["thumbnail"] = own_svg(block, 272, 168, 8) if block.spec else thumbnail(block)
    folder = f"{DATA}/{subgroup_folder(subgroup)}figures/{output.id}"
    return {f"{folder}/{name}.js": data_script(value) for name, value in contents.items()}


def panel_script(output: Output, key: str, subjects: bool) -> bytes:
    """The panel of that key, or the first, with nothing that leads to another file."""
    panel = next((panel for panel in output.panels if panel.key == key), output.panels[0])
    data = {**_pack_panel(output, panel, subjects), "cells": False, "details": []}
    return data_script({"entry": {"key": panel.key, "title": panel.title}, "data": data})


def cover(output: Output) -> tuple[Panel | None, Block | None]:
    """What stands for an output on the front page: its first chart, else its first table."""
    blocks = [(panel, block) for panel in output.panels for block in panel.blocks]
    charts = (pair for pair in blocks if isinstance(pair[1], Chart))
    return next(charts, blocks[0] if blocks else (None, None))


def _pack_panel(output: Output, panel: Panel, subjects: bool) -> dict[str, Any]:
    heading = output.heading(panel) or output.noun
    return {
        "blocks": [_pack_block(block, subjects) for block in panel.blocks],
        "subtitle": " · ".join(filter(None, (heading, output.subtitle_of(panel)))),
        "footnotes": panel.footnotes,
    }


def _pack_block(block: Block, subjects: bool) -> dict[str, Any]:
    from pkreport.charts import own_svg, to_web

    if isinstance(block, Table):
        return {"table": pack_table(block, subjects=subjects, cells=True)}
    if block.spec:
        return {"picture": own_svg(block, CHART_WIDTH, CHART_HEIGHT, 13)}
    height = ANIMATION_HEIGHT if block.animation else CHART_HEIGHT
    chart = block if subjects else block.without("subject", "cell")
    return {"chart": to_web(chart, CHART_WIDTH, height)}


def _pack_cells(panel: Panel) -> dict[str, Any]:
    return {
        "labels": [cell.label for cell in panel.cells],
        "datasets": [cell.dataset for cell in panel.cells],
        "rows": pack_rows([cell.rows for cell in panel.cells]),
    }
