"""The task that renders the site's layouts. A portfolio's front page needs no other drawing."""

from __future__ import annotations

from pathlib import Path

from pkreport import site
from pkreport.pipeline.tasks import Job, Tasks
from pkreport.quarto import Quarto


def start_layouts(tasks: Tasks, quarto: Quarto, templates: Path | None) -> Job[dict[str, str]]:
    sources = site.page_sources(templates)
    return tasks.here((sources, quarto.version), site.render_layouts, sources, quarto)
