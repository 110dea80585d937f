"""The tasks that make `report.pptx`."""

from __future__ import annotations

from collections.abc import Mapping

from pkreport import documents, slides
from pkreport.model.report import Report
from pkreport.pipeline.checksums import digest
from pkreport.pipeline.options import source_date
from pkreport.pipeline.tasks import Files, Job, Tasks, gather


def start_slides(
    report: Report, front: Report, keys: Mapping[str, str], style: str, tasks: Tasks
) -> Job[Files]:
    """`front` is the report without its outputs, and `keys` name what each was made from."""
    frame = slides.read_frame(report.document)
    bound = list(documents.bound_outputs(report.outputs, report.document))
    bound.sort(key=lambda one: one.place == "appendix")
    made_from = [digest(keys[one.output.id], style, one.place, one.kept) for one in bound]
    planned = [
        tasks.anywhere(key, slides.plan_slides, one.output, report.document, frame)
        for key, one in zip(made_from, bound, strict=True)
    ]
    topics = documents.highlights(report) if report.document.summary else []
    said = repr((front.overview, front.left_out, front.titles, front.readings, front.blind, topics))

    def finish() -> Files:
        key = (made_from, style, said, source_date())
        return tasks.here(key, slides.slide_files, front, frame, gather(planned), topics)()

    return finish
