"""The build of one study. It reads from top to bottom; each `start_` function returns at once."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from pkreport import site
from pkreport.config.find import is_bare
from pkreport.config.plan import Plan
from pkreport.disk import write_files
from pkreport.exports.files import write_data
from pkreport.model.report import Report
from pkreport.pipeline.aliases import add_aliased, as_aliased
from pkreport.pipeline.cache import Cache, library_folder
from pkreport.pipeline.drawing import Drawing
from pkreport.pipeline.folder import refuse_overlap
from pkreport.pipeline.inputs import Inputs, input_paths
from pkreport.pipeline.kept import KeptData
from pkreport.pipeline.layouts import start_layouts
from pkreport.pipeline.manifest import write_manifest
from pkreport.pipeline.options import Options, Progress, Summary
from pkreport.pipeline.output_files import OutputFiles
from pkreport.pipeline.outputs import compute_outputs, try_outputs
from pkreport.pipeline.project import write_book
from pkreport.pipeline.recall import lend_cache
from pkreport.pipeline.records import place_records
from pkreport.pipeline.tasks import Files, Job, Tasks, gather
from pkreport.pipeline.versions import versions
from pkreport.plan import open_study
from pkreport.quarto import Quarto, find_quarto
from pkreport.quarto.narrative import Page, page_keys, run_placed_page


def write_study(
    source: Path,
    options: Options,
    folder: Path,
    out: Path,
    tasks: Tasks,
    progress: Progress,
    kept: KeptData | None = None,
) -> tuple[Summary, Inputs]:
    """Build into the empty `folder`, which will become `out`."""
    # The survey of a bare folder leaves a core idle, and such a folder has no templates.
    early = options.wants("html") and is_bare(source) and tasks.workers.is_local
    layouts = start_layouts(tasks, find_quarto(), None) if early else None
    study = open_study(
        source,
        only=options.only,
        blind=options.blind,
        subjects=options.subjects,
        pack=options.pack,
        trying=partial(try_outputs, options, tasks),
    )
    plan = study.plan
    inputs = Inputs.of(plan, options)
    refuse_overlap(out, inputs.stamps)
    if kept:
        kept.lend(study, inputs)
    tasks = replace(tasks, inputs=inputs)
    runs_pages = bool(plan.pages) and options.wants("docx", "quarto")
    quarto = find_quarto() if options.wants("html", "pdf") or runs_pages else None
    if quarto and options.wants("html"):
        layouts = layouts or start_layouts(tasks, quarto, plan.file.document.templates)
        library = replace(tasks, cache=Cache(library_folder())).anywhere((), site.library_files)

    progress("Computing")
    lend_cache(study, inputs, tasks)
    computed = compute_outputs(study, inputs, tasks)
    if options.aliases:
        add_aliased(computed, source, options, out)
    start = partial(OutputFiles, keys=computed.keys, options=options, tasks=tasks)
    # The report leaves outputs and settings as they are, unless it marks changes or hides names.
    final = study.gate.is_open and not options.previous
    own = start(study.arrange(computed.outputs), plan.file.document) if final else None
    report = study.report(
        computed.outputs, computed.left_out, options.formats, options.previous, computed.subgroups
    )
    report = replace(report, manifest={"versions": versions(quarto), **report.manifest})
    if options.aliases:
        report = as_aliased(report)
    if not kept:
        study.store.release()

    progress("Drawing")
    narratives = start_narratives(plan, inputs, tasks, quarto) if quarto else []
    own = own or start(report.outputs, report.document)
    drawing = Drawing(report, own, options, tasks)
    pages = own.pages()
    stories = gather(narratives)
    documents, warnings = drawing.start_documents(pages, stories, quarto)
    exports = drawing.start_exports(pages)
    write_data(replace(report, records=()), folder)
    for records in report.records:
        place_records(records, folder, out, tasks)
    downloads = {id: _write(jobs, folder) for id, jobs in exports.items()}
    _write(drawing.site_data, folder)
    if options.wants("quarto"):
        _write(drawing.start_floats(), folder)
        report = write_book(report, stories, folder, out)

    progress("Assembling")
    downloads[""] = _write(documents, folder)
    if layouts:
        _write([library], folder)
        files = _with_results(downloads, folder)
        portfolio = bool(options.folder)
        site.write_site(report, folder, layouts(), files=files, pages=stories, portfolio=portfolio)
    write_manifest(folder, report.manifest)
    changed = study.gate([path.name for path in inputs.changed()])
    warnings += [f"{name} changed during the build. Build again." for name in changed]
    return _summary(report, options, warnings), inputs


def start_narratives(plan: Plan, inputs: Inputs, tasks: Tasks, quarto: Quarto) -> list[Job[Page]]:
    """A page may quote anything in the study, so any change runs it again."""
    files = {str(path): inputs.version(path) for path in input_paths(plan)}
    read = files, inputs.found, quarto.version
    keys = page_keys(page.file for page in plan.pages)
    return [
        tasks.here((key, dict(page), at, read), run_placed_page, key, page, plan.path, quarto, at)
        for at, (key, page) in enumerate(zip(keys, plan.pages, strict=True))
    ]


def _write(jobs: Iterable[Job[Files]], folder: Path) -> list[str]:
    names: list[str] = []
    for files in gather(jobs):
        write_files(folder, files)
        names += files
    return names


def _with_results(downloads: Mapping[str, Sequence[str]], folder: Path) -> dict[str, list[str]]:
    """The files that the site offers, by figure, with those of the whole study under `""`."""
    offered = {}
    for id, names in downloads.items():
        tables = [f"{id}.points"] if id else ["results", "subgroups", "accounting", "readings"]
        paths = (f"results/{table}.csv" for table in tables)
        offered[id] = [*names, *(path for path in paths if (folder / path).exists())]
    return offered


def _summary(report: Report, options: Options, warnings: Sequence[str]) -> Summary:
    findings = [("", finding) for finding in report.overview.findings]
    findings += [(out.id, finding) for out in report.outputs for finding in out.findings]
    texts = [f"{id}: {found.text}" if id else found.text for id, found in findings if found.warning]
    return Summary(
        outputs=len(report.outputs),
        warnings=tuple(dict.fromkeys([*texts, *warnings])),
        left_out=report.left_out,
        card=site.study_card(report, options.folder) if options.folder else None,
    )
