"""An animated figure's GIF and the PNG of each frame, with the frames drawn in parallel."""

from __future__ import annotations

from collections.abc import Collection, Iterator

from pkreport import charts
from pkreport.model.output import Output
from pkreport.model.plot import Chart
from pkreport.pipeline.tasks import Files
from pkreport.pipeline.workers import Workers


def animations(output: Output) -> Iterator[tuple[str, Chart, str]]:
    """Each animated chart, with the stem of its files' paths and its title."""
    for panel in output.panels:
        moving = [block for block in panel.blocks if isinstance(block, Chart) and block.animation]
        for number, chart in enumerate(moving, 1):
            parts = (f"figures/{output.id}", panel.key, str(number) if number > 1 else "")
            yield ".".join(filter(None, parts)), chart, panel.title


def animation_files(
    workers: Workers, stem: str, chart: Chart, title: str, subtitle: str, formats: Collection[str]
) -> Files:
    assert chart.animation is not None
    jobs = [
        workers.anywhere(charts.frame_pngs, chart, title, frames, subtitle)
        for frames in charts.frame_batches(chart)
    ]
    pngs = [png for job in jobs for png in job()]
    files = {}
    if "gif" in formats:
        files[f"{stem}.gif"] = workers.anywhere(charts.to_gif, chart.animation, pngs)()
    if "png" in formats:
        files |= {f"{stem}.frame{frame:04}.png": png for frame, png in enumerate(pngs)}
    return files
