"""Each command turns its flags into one call, and that call's result into messages."""

from __future__ import annotations

import re
import time
from argparse import Namespace
from contextlib import suppress
from pathlib import Path

from pkreport.cli.terminal import DONE, FAILED, OBJECTION, counted, sample, say, stages, status_of
from pkreport.config.packs import REVIEW
from pkreport.errors import InputError
from pkreport.pipeline.options import DEFAULT_FORMATS, PACK_FORMATS, Options, Summary
from pkreport.wording import listed

_MAIN_FILES = {
    "Site": "index.html",
    "PDF": "report.pdf",
    "Word": "report.docx",
    "Slides": "report.pptx",
    "Figures": "figures",
    "Results": "results",
}


def demo(flags: Namespace) -> int:
    """Build the example study, and leave its data and study file to start from."""
    from pkreport.pipeline.cache import Cache, cache_folder
    from pkreport.pipeline.demo import build_demo
    from pkreport.pipeline.run import Builder
    from pkreport.pipeline.workers import Workers

    start = time.perf_counter()
    with stages() as progress, Workers() as workers:
        builder = Builder(workers, Cache(cache_folder()), progress)
        summary, example = build_demo(builder, flags.out, flags.to)
    status = report(summary, start)
    show_paths(flags.out, Example=example)
    return status


def build(flags: Namespace) -> int:
    """Build the review site and the documents."""
    from pkreport.pipeline.cache import Cache, cache_folder
    from pkreport.pipeline.run import Builder
    from pkreport.pipeline.workers import Workers

    start = time.perf_counter()
    with stages(flags.timings) as progress, Workers(flags.jobs, flags.scheduler) as workers:
        builder = Builder(workers, Cache(None if flags.no_cache else cache_folder()), progress)
        summary = builder.build(flags.study, flags.out, _options(flags))
    status = report(summary, start)
    show_paths(flags.out)
    return status or _strictly(flags, len(summary.warnings))


def init(flags: Namespace) -> int:
    """Write a commented study file with every figure that a folder's datasets support."""
    from pkreport.init import write_study_file

    with stages() as progress:
        progress("Looking at the data")
        plan = write_study_file(flags.data, flags.out, flags.pack)
    # A file that is passed over may surprise. An output that the data cannot give seldom does.
    outputs = [name for name, _ in plan.unused if re.fullmatch(r"[a-z0-9-]+", name)]
    for name, reason in plan.unused:
        if name not in outputs:
            say(f"{name} is left out: {reason}", "note")
    if outputs:
        say(f"The data cannot give {listed(outputs)}. The end of {flags.out} says why.", "note")
    say(f"Wrote {counted(len(plan.figures), 'figure')}. Read the file, then `pkreport build` it.")
    print(flags.out)
    return DONE


def check(flags: Namespace) -> int:
    """Report every problem in the study file and the data, with nothing drawn."""
    from pkreport.pipeline.check import check_study
    from pkreport.pipeline.portfolio import find_studies

    status, warnings = DONE, 0
    studies = find_studies(flags.study)
    for study in studies or [flags.study]:
        name = study.name if studies else ""
        with stages() as progress:
            checked = check_study(study, flags.only, flags.blind, not flags.no_subjects, progress)
        for reading in (one for one in checked.readings if not one.doubt):  # A doubt is a warning.
            words = " ".join(filter(None, [reading.reading, reading.evidence]))
            say(": ".join(filter(None, ["read", name, reading.dataset, reading.topic, words])))
        for finding in checked.findings:
            text = ": ".join(filter(None, [name, finding.figure, finding.text]))
            rows = f"\n{sample(finding.evidence)}" if finding.evidence else ""
            say(text + rows, "warning" if finding.warning else "note")
        if checked.problems:
            status = status_of(InputError(*checked.problems), name)
        doubts = sum(finding.warning for finding in checked.findings)
        warnings += doubts
        tally = f"{counted(len(checked.problems), 'error')}, {counted(doubts, 'warning')}."
        say(f"{name}: {tally}" if name else tally)
    return status or _strictly(flags, warnings)


def preview(flags: Namespace) -> int:
    """Serve the site on this machine alone, and rebuild and reload it on each change."""
    import webbrowser

    from pkreport.pipeline.cache import Cache, cache_folder
    from pkreport.pipeline.preview import previewing
    from pkreport.pipeline.run import Builder
    from pkreport.pipeline.workers import Workers

    flags.to |= {"html"}
    with suppress(KeyboardInterrupt), Workers(flags.jobs) as workers:
        builder = Builder(workers, Cache(None if flags.no_cache else cache_folder()))
        with previewing(builder, flags.study, _options(flags), flags.port) as site:
            print(site.address, flush=True)
            say("Watching for changes. Press Ctrl+C to stop.")
            if not flags.no_browser:
                webbrowser.open(site.address)
            while True:
                start = time.perf_counter()
                if summary := site.rebuild():
                    report(summary, start)
                site.wait_for_change()
    return DONE


def compare(flags: Namespace) -> int:
    """Compare two builds' results, or one with an independent programmer's table."""
    from pkreport.compare import comparison

    found = comparison.compare(flags.a, flags.b, flags.tolerance, flags.relative, flags.only)
    for note in found.notes:
        say(note, "note")
    faults = {
        "differing": found.differing,
        "missing from B": found.missing,
        "extra in B": found.extra,
    }
    for fault, cells in faults.items():
        for line in comparison.describe(cells):
            say(f"{fault}: {line}")
    tally = ", ".join(f"{len(cells):,} {fault}" for fault, cells in faults.items())
    say(f"Compared {counted(found.compared, 'cell')}: {tally}.")
    return OBJECTION if any(map(len, faults.values())) else DONE


def standard(flags: Namespace) -> int:
    """List the standard outputs, or print one to paste into a study file and edit."""
    from pkreport.config.library import find_standard, standard_names

    if flags.name:
        print(f"figures:\n{find_standard(flags.name).text}", end="")
        return DONE
    for one in map(find_standard, standard_names()):
        print(f"{one.name:<25}{one.about}\n{'':<25}Needs {one.needs}.")
    return DONE


def validate(flags: Namespace) -> int:
    """Compare this installation's numbers with reference values, and write the evidence."""
    from pkreport.validation import run_suites
    from pkreport.validation.report import write_evidence

    if flags.out.suffix.lower() != ".pdf":
        raise InputError(f"--out names the PDF to write, so {flags.out} must end in .pdf.")
    with stages() as progress:
        evidence = run_suites(flags.data, progress)
        progress("Typesetting")
        write_evidence(evidence, flags.out)
    for suite, reason in evidence.not_run.items():
        say(f"{suite} was not run. {reason}", "note")
    differing = sum(check.outcome == "differs" for check in evidence.checks)
    say(f"Compared {counted(len(evidence.checks), 'value')}: {differing:,} differing.")
    print(flags.out)
    return OBJECTION if differing else DONE


def schema(flags: Namespace) -> int:
    """Print the study file's JSON Schema, with which editors complete and check it."""
    from pkreport.config.schema import schema_text
    from pkreport.kinds import OPTIONS

    print(schema_text(OPTIONS), end="")
    return DONE


def doctor(flags: Namespace) -> int:
    """Show what is installed, what is missing, and how to get it."""
    from pkreport.pipeline.doctor import examine

    parts = examine()
    for part in parts:
        print(f"{'ok' if part.sound else 'missing':8}{part.name:22}{part.text}")
    return FAILED if any(part.needed and not part.sound for part in parts) else DONE


def quarto(flags: Namespace) -> int:
    """Run the Quarto that pkreport uses, as in `pkreport quarto render`."""
    from pkreport.quarto import find_quarto

    return FAILED if find_quarto().run_in_terminal(flags.arguments) else DONE


def report(summary: Summary, start: float) -> int:
    """Say how a build went, and return the worst status of the studies that failed."""
    for name, reason in summary.left_out:
        say(f"{name} is left out: {reason}", "note")
    for warning in summary.warnings:
        say(warning, "warning")
    status = max((status_of(error, study) for study, error in summary.failures), default=DONE)
    if summary.unchanged:
        say("Nothing has changed since the last build.")
    elif summary.outputs or not status:
        say(f"Built {counted(summary.outputs, 'output')} in {time.perf_counter() - start:.1f} s.")
    return status


def show_paths(out: Path, **further: Path) -> None:
    paths = {label: out / name for label, name in _MAIN_FILES.items()}
    for label, path in (paths | further).items():
        if path.exists():
            print(f"{label + ':':9}{path.absolute()}")


def _options(flags: Namespace) -> Options:
    previous = flags.previous and flags.previous.resolve()
    pack, aliases = getattr(flags, "pack", REVIEW), getattr(flags, "aliases", None)
    if aliases and (flags.no_subjects or not flags.blind):
        raise InputError("--aliases goes with --blind, and not with --no-subjects.")
    formats = PACK_FORMATS.get(pack, flags.to) if flags.to is DEFAULT_FORMATS else flags.to
    return Options(
        formats,
        tuple(flags.only),
        flags.blind,
        not flags.no_subjects,
        previous,
        pack=pack,
        aliases=aliases,
    )


def _strictly(flags: Namespace, warnings: int) -> int:
    if not (flags.strict and warnings):
        return DONE
    say(f"--strict met {counted(warnings, 'warning')}.", "error")
    return OBJECTION
