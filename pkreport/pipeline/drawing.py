"""The tasks that turn a study's outputs into files, each with the key under which it is cached."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from pkreport import documents, project, site
from pkreport.config.document import DocumentSettings
from pkreport.documents import Pages
from pkreport.model.output import Output
from pkreport.model.report import Report
from pkreport.pipeline.animations import animation_files, animations
from pkreport.pipeline.checksums import digest, pickle_digest
from pkreport.pipeline.inputs import Inputs
from pkreport.pipeline.options import Options, source_date
from pkreport.pipeline.tasks import Files, Job, Tasks, gather
from pkreport.quarto import Quarto
from pkreport.quarto.narrative import Page

_MOST_ROWS_SENT = 2_000_000
"""Sending records to a worker holds them three times over for a while."""


class Drawing:
    """Starts all that needs only the outputs: printed pages first, since the PDF waits for them."""

    def __init__(
        self,
        report: Report,
        keys: Mapping[str, str],
        inputs: Inputs,
        options: Options,
        tasks: Tasks,
    ) -> None:
        self._tasks, self._options, self._report = tasks, options, report
        # All that the documents say beside their pages; small enough to send with each task.
        self._front = replace(
            report, outputs=(), records=(), profiles=None, changes=None, subgroups=()
        )
        self._style = _style_key(report.document, inputs)
        # The report has numbered the outputs, and may have marked points that are new since an
        # earlier build. Which those are depends on the whole study, so the panels speak for it.
        self._keys = {
            out.id: digest(keys[out.id], out.number, report.changes and pickle_digest(out.panels))
            for out in report.outputs
        }
        self._started: dict[str, Job[Pages]] = {}
        self._book = self._start_book() if options.wants("pdf", "docx") else None
        exported = options.wants("rtf", "png", "svg")
        self._pages = [self._start_pages(output) for output in report.outputs if exported]
        self._slides = []
        if options.wants("pptx"):
            from pkreport.pipeline.slides import start_slides

            self._slides = [start_slides(report, self._front, self._keys, self._style, tasks)]
        self._animations = {out.id: self._start_animations(out) for out in report.outputs}
        self.site_data = self._start_site_data(report) if options.wants("html") else []

    def pages(self) -> list[Pages]:
        return gather(self._pages)

    def start_documents(
        self, pages: Sequence[Pages], narratives: Sequence[Page], quarto: Quarto | None
    ) -> tuple[list[Job[Files]], list[str]]:
        """The PDF, the Word file and the slides, and warnings about them."""
        jobs, warnings = list(self._slides), []
        book = self._book() if self._book else []
        if quarto and self._options.wants("pdf"):
            sources = documents.pdf_sources(self._front, book, narratives)
            key = (sources, quarto.version, source_date())
            jobs.append(self._tasks.here(key, documents.render_pdf, sources, quarto))
        if self._options.wants("docx"):
            # The summary and the appendix draw on the whole report, so they are their own key.
            added = repr([one.pages for one in book if one.id not in self._keys])
            made_from = (self._page_key(*self._keys), added, source_date())
            written = [
                (page.title, page.before, page.after, page.tree, page.assets) for page in narratives
            ]
            arguments = (self._front, book, narratives)
            jobs.append(self._tasks.here((made_from, written), documents.word_files, *arguments))
        if self._options.wants("pdf", "rtf", "docx"):
            warnings += documents.check_documents(self._front, book or pages)
            warnings += [] if self._options.only else documents.check_names(self._report)
        return jobs, warnings

    def start_exports(self, all_pages: Sequence[Pages]) -> dict[str, list[Job[Files]]]:
        """What goes under `figures/`, by output."""
        jobs = {id: list(started) for id, started in self._animations.items()}
        pictures = sorted(self._options.formats & {"png", "svg"})
        start = self._tasks.anywhere
        for pages in all_pages:
            key = self._page_key(pages.id)
            if self._options.wants("rtf"):
                jobs[pages.id].append(start(key, documents.rtf_files, self._front, pages))
            if pictures:
                arguments = (self._front, pages, pictures)
                jobs[pages.id].append(start((key, pictures), documents.export_files, *arguments))
        return jobs

    def start_floats(self) -> list[Job[Files]]:
        """Each output as the Quarto project holds it."""
        start, settings = self._tasks.anywhere, self._front.document
        return [
            start((self._keys[output.id], self._style), project.output_files, output, settings)
            for output in self._report.outputs
        ]

    def _page_key(self, *ids: str) -> str:
        front = self._front
        said = repr((front.overview, front.left_out, front.titles, front.blind, front.subjects))
        return digest([self._keys[id] for id in ids], self._style, said)

    def _start_book(self) -> Job[list[Pages]]:
        """What the PDF and the Word file hold."""
        report = self._report
        bound = list(documents.bound_outputs(report))
        parts = [self._start_pages(b.output, b.kept and (b.place, b.kept)) for b in bound]
        profiles = documents.profile_output(report)
        added = [self._start_pages(profiles, pickle_digest(profiles.panels))] if profiles else []
        summaries = []
        if report.document.summary:
            summary = documents.summarize(report)
            key = (pickle_digest(summary), self._style)
            summaries = [self._tasks.anywhere(key, documents.summary_pages, self._front, summary)]

        def finish() -> list[Pages]:
            placed = [replace(p, place=b.place) for p, b in zip(gather(parts), bound, strict=True)]
            summed_up = [pages for found in gather(summaries) for pages in found]
            return documents.bind(report, placed, [*gather(added), *summed_up])

        return finish

    def _start_pages(self, output: Output, part: object = None) -> Job[Pages]:
        """`part` tells what is no whole output from the output that it was taken from."""
        raster = self._options.wants("docx") or (self._options.wants("rtf") and not part)
        exported = self._options.wants("png", "svg") and not part
        key = digest(self._keys.get(output.id), self._style, raster, exported, part)
        if key not in self._started:
            arguments = (output, self._front.document, raster, exported)
            self._started[key] = self._tasks.anywhere(key, documents.paginate, *arguments)
        return self._started[key]

    def _start_animations(self, output: Output) -> list[Job[Files]]:
        formats = sorted(self._options.formats & {"gif", "png"})
        return [
            self._tasks.here(
                (self._keys[output.id], stem, formats),
                animation_files,
                *(self._tasks.workers, stem, chart, title, output.subtitle, formats),
            )
            for stem, chart, title in (animations(output) if formats else ())
        ]

    def _start_site_data(self, report: Report) -> list[Job[Files]]:
        start = self._tasks.anywhere
        jobs = [
            start(
                (self._keys[output.id], report.subjects), site.figure_files, output, report.subjects
            )
            for output in report.outputs
        ]
        for own in report.subgroups:
            for output in own.outputs:
                arguments = (output, report.subjects, own.subgroup.key)
                jobs.append(start(pickle_digest(arguments), site.figure_files, *arguments))
        if report.subjects:
            # These draw on every figure but seldom change with one, so each is its own key.
            if sum(len(part.data) for part in report.records) > _MOST_ROWS_SENT:
                start = self._tasks.in_turn
            jobs += [start(pickle_digest(part), site.record_files, part) for part in report.records]
            if profiles := report.profiles:
                jobs.append(start(pickle_digest(profiles), site.profile_files, profiles))
        return jobs


def _style_key(settings: DocumentSettings, inputs: Inputs) -> str:
    files = (settings.logo, settings.font_folder, settings.templates, settings.slides.template)
    return digest(settings.model_dump(mode="json"), [inputs.checksum(file) for file in files])
