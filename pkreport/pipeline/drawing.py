"""The tasks that turn a study's report into files, each with the key under which it is cached."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from pkreport import documents, project, site
from pkreport.documents import Pages
from pkreport.model.report import Report
from pkreport.pipeline.checksums import digest, pickle_digest
from pkreport.pipeline.options import Options, source_date
from pkreport.pipeline.output_files import OutputFiles
from pkreport.pipeline.tasks import Files, Job, Tasks, gather
from pkreport.quarto import Quarto
from pkreport.quarto.narrative import Page

_MOST_ROWS_SENT = 2_000_000
"""Sending records to a worker holds them three times over for a while."""


class Drawing:
    """Starts on what needs the whole report, beside each output's own files in `own`."""

    def __init__(self, report: Report, own: OutputFiles, options: Options, tasks: Tasks) -> None:
        self._tasks, self._options, self._report, self._own = tasks, options, report, own
        self._keys, self._style = own.keys, own.style
        # All that the documents say beside their pages; small enough to send with each task.
        self._front = replace(
            report, outputs=(), records=(), profiles=None, changes=None, subgroups=()
        )
        self._book = self._start_book() if options.wants("pdf", "docx") else None
        self._slides = []
        if options.wants("pptx"):
            from pkreport.pipeline.slides import start_slides

            self._slides = [start_slides(report, self._front, self._keys, self._style, tasks)]
        self.site_data = self._start_site_data(report) if options.wants("html") else []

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
        jobs = {id: list(started) for id, started in self._own.animations.items()}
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
        profiles = documents.profile_output(report)
        added = (
            [self._own.start_pages(profiles, pickle_digest(profiles.panels))] if profiles else []
        )
        summaries = []
        if report.document.summary:
            summary = documents.summarize(report)
            key = (pickle_digest(summary), self._style)
            summaries = [self._tasks.anywhere(key, documents.summary_pages, self._front, summary)]

        def finish() -> list[Pages]:
            placed = self._own.bound_pages()
            summed_up = [pages for found in gather(summaries) for pages in found]
            return documents.bind(report, placed, [*gather(added), *summed_up])

        return finish

    def _start_site_data(self, report: Report) -> list[Job[Files]]:
        start = self._tasks.anywhere
        jobs = list(self._own.site_data)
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
