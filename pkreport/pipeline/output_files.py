"""The tasks that need only the outputs, and so can run while the rest of the report is gathered."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from pkreport import documents, site
from pkreport.config.document import DocumentSettings
from pkreport.documents import Pages
from pkreport.model.output import Output
from pkreport.pipeline.animations import animation_files, animations
from pkreport.pipeline.checksums import digest, pickle_digest
from pkreport.pipeline.options import Options
from pkreport.pipeline.tasks import Files, Job, Tasks, gather


class OutputFiles:
    """Starts on printed pages first, since the PDF waits for them."""

    def __init__(
        self,
        outputs: Sequence[Output],
        settings: DocumentSettings,
        keys: Mapping[str, str],
        options: Options,
        tasks: Tasks,
    ) -> None:
        """`outputs` are numbered, and `keys` name what each was computed from."""
        self._settings, self._options, self._tasks = settings, options, tasks
        self.style = _style_key(settings, tasks)
        # Which points are new since an earlier build depends on the whole study, so the panels
        # speak for it.
        self.keys = {
            out.id: digest(keys[out.id], out.number, options.previous and pickle_digest(out.panels))
            for out in outputs
        }
        self._started: dict[str, Job[Pages]] = {}
        bound = documents.bound_outputs(outputs, settings) if options.wants("pdf", "docx") else ()
        self._bound = [
            (self.start_pages(one.output, one.kept and (one.place, one.kept)), one.place)
            for one in bound
        ]
        exported = options.wants("rtf", "png", "svg")
        self._pages = [self.start_pages(output) for output in outputs if exported]
        self.animations = {output.id: self._start_animations(output) for output in outputs}
        self.site_data = [self._start_site_data(out) for out in outputs if options.wants("html")]

    def pages(self) -> list[Pages]:
        """Of each output whole, for files of its own."""
        return gather(self._pages)

    def bound_pages(self) -> list[Pages]:
        """As the PDF and the Word file hold them."""
        found = gather(job for job, _ in self._bound)
        return [replace(one, place=at) for one, (_, at) in zip(found, self._bound, strict=True)]

    def start_pages(self, output: Output, part: object = None) -> Job[Pages]:
        """`part` tells what is no whole output from the output that it was taken from."""
        raster = self._options.wants("docx") or (self._options.wants("rtf") and not part)
        exported = self._options.wants("png", "svg") and not part
        key = digest(self.keys.get(output.id), self.style, raster, exported, part)
        if key not in self._started:
            arguments = (output, self._settings, raster, exported)
            self._started[key] = self._tasks.anywhere(key, documents.paginate, *arguments)
        return self._started[key]

    def _start_animations(self, output: Output) -> list[Job[Files]]:
        formats = sorted(self._options.formats & {"gif", "png"})
        return [
            self._tasks.here(
                (self.keys[output.id], stem, formats),
                animation_files,
                *(self._tasks.workers, stem, chart, title, output.subtitle, formats),
            )
            for stem, chart, title in (animations(output) if formats else ())
        ]

    def _start_site_data(self, output: Output) -> Job[Files]:
        subjects = self._options.subjects
        key = (self.keys[output.id], subjects)
        return self._tasks.anywhere(key, site.figure_files, output, subjects)


def _style_key(settings: DocumentSettings, tasks: Tasks) -> str:
    assert tasks.inputs is not None
    files = (settings.logo, settings.font_folder, settings.templates, settings.slides.template)
    return digest(settings.model_dump(mode="json"), list(map(tasks.inputs.checksum, files)))
