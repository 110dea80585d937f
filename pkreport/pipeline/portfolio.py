"""A folder of studies behind one front page. A study that fails does not stop the others."""

from __future__ import annotations

import shutil
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from pkreport.config.find import find_study_file
from pkreport.errors import InputError
from pkreport.pipeline.checksums import checksum
from pkreport.pipeline.folder import refuse_overlap
from pkreport.pipeline.manifest import MANIFEST, copy_build, read_manifest, write_manifest
from pkreport.pipeline.member import Member
from pkreport.pipeline.options import Options, Summary
from pkreport.pipeline.tasks import Tasks
from pkreport.pipeline.versions import versions
from pkreport.quarto import Quarto, find_quarto
from pkreport.reading.discover import find_datasets

FRONT_PAGE = "index.qmd"
# The front page's own scripts and styles are in a folder of this name.
_RESERVED = "site"

BuildMembers = Callable[[Sequence[Member]], dict[Member, Summary | Exception]]


@dataclass(frozen=True)
class Front:
    """What a person wrote for the front page."""

    title: str = "Studies"
    html: str = ""


def find_studies(folder: Path) -> list[Path]:
    """The studies of a portfolio. Empty when `folder` is one study, or no folder.

    A portfolio has no study file of its own. One of its folders has a study file, or several
    have an ADSL of their own. DM counts too, but one folder of each may be a single study.
    """
    if not folder.is_dir() or find_study_file(folder):
        return []
    inside = sorted(path for path in folder.glob("[!._]*") if path.is_dir())
    datasets = {path: _datasets(path) for path in inside if not read_manifest(path)}
    studies = [
        path for path, names in datasets.items() if find_study_file(path) or names & {"ADSL", "DM"}
    ]
    if any(map(find_study_file, studies)):
        return studies
    bare = [path for path in studies if "ADSL" in datasets[path]] or studies
    own = any(file.parent == folder for file, *_ in find_datasets(folder).found.values())
    return studies if len(bare) > 1 and not own else []


def folder_of(study: Path) -> str:
    """The name of a study's folder in the output."""
    return study.name + ("-study" if study.name.lower() == _RESERVED else "")


def write_portfolio(
    source: Path,
    folder: Path,
    out: Path,
    options: Options,
    tasks: Tasks,
    build_members: BuildMembers,
    front: Front | None,
) -> Summary:
    """Build into the empty `folder`, which will become `out`."""
    studies = find_studies(source)
    refuse_overlap(out, filter(None, [*studies, options.previous]))
    if options.previous and "studies" not in (read_manifest(options.previous) or {}):
        raise InputError(f"--previous {options.previous} is no build of a folder of studies.")
    quarto = find_quarto() if options.wants("html", "pdf") else None
    members = []
    for study in studies:
        name = folder_of(study)
        (folder / name).mkdir()
        members.append(Member(study, folder / name, out / name, _for_study(options, name)))
    outcomes = build_members(members)

    from pkreport import site
    from pkreport.pipeline.layouts import start_layouts

    cards: list[site.StudyCard] = []
    total = Summary(0)
    for member in members:
        if isinstance(summary := outcomes[member], Exception):
            _keep_earlier(member.out, member.folder, options)
            card = site.StudyCard(member.name, member.name, error=_public_reason(summary))
            summary = Summary(0, failures=(("", summary),), card=card)
        cards += filter(None, [summary.card])
        total = _add(total, member.name, summary)
    if quarto and options.wants("html"):
        front = front or _front(source / FRONT_PAGE, folder, options, tasks, quarto)
        layouts = start_layouts(tasks, quarto, None)()
        site.write_portfolio(front.title, cards, folder, layouts, intro_html=front.html)
    built = {card.folder: "failed" if card.error else "built" for card in cards}
    write_manifest(folder, {"versions": versions(quarto), "studies": built})
    same = checksum(folder / MANIFEST) == checksum(out / MANIFEST)
    return replace(total, unchanged=same)


def _datasets(folder: Path) -> set[str]:
    try:
        return set(find_datasets(folder).found)
    except InputError:
        return set()


def _for_study(options: Options, name: str) -> Options:
    """A study that the earlier portfolio lacks is new, and has nothing to be compared with."""
    previous = options.previous
    earlier = previous / name if previous and read_manifest(previous / name) else None
    return replace(options, folder=name, previous=earlier)


def _keep_earlier(earlier: Path, folder: Path, options: Options) -> None:
    """A failed study keeps its earlier build, unless that could show what this one must hide."""
    shutil.rmtree(folder)
    if options.subjects and not options.blind and read_manifest(earlier):
        copy_build(earlier, folder)


def _public_reason(error: Exception) -> str:
    """The message itself may hold records, arms and paths, so it stays off the published page."""
    if isinstance(error, InputError):
        return "Its study file or its data have a problem, which `pkreport check` shows."
    return "The build failed, and its messages say why."


def _add(total: Summary, name: str, summary: Summary) -> Summary:
    return Summary(
        outputs=total.outputs + summary.outputs,
        warnings=(*total.warnings, *(f"{name}: {text}" for text in summary.warnings)),
        left_out=(*total.left_out, *((f"{name}: {id}", why) for id, why in summary.left_out)),
        failures=(*total.failures, *((name, error) for _, error in summary.failures)),
    )


def _front(page: Path, folder: Path, options: Options, tasks: Tasks, quarto: Quarto) -> Front:
    from pkreport.quarto.narrative import page_files, run_page

    # Like any page that a person wrote, it may name arms and subjects.
    if not page.is_file() or options.blind or not options.subjects:
        return Front()
    read = [*page_files(page), *sorted(folder.glob(f"*/{MANIFEST}"))]
    key = [checksum(file) for file in read], quarto.version
    written = tasks.here(key, run_page, "index", page, None, quarto)()
    return Front(written.title, written.html)
