"""A study's pages."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pkreport.disk import write_files
from pkreport.model.output import TOPICS, USED, Finding, Output, Table
from pkreport.model.plot import Chart
from pkreport.model.report import Report, SubgroupReport
from pkreport.site import links
from pkreport.site.assets import theme_files
from pkreport.site.changes import change_context, change_data
from pkreport.site.figures import cover
from pkreport.site.gallery import glimpse
from pkreport.site.layouts import LAYOUTS, environment, fill
from pkreport.site.packing import (
    DATA,
    data_script,
    folder_name,
    pack_table,
    publishable,
    subgroup_folder,
)

if TYPE_CHECKING:
    from pkreport.quarto.narrative import Page

# So many panels are listed beside a still chart, where the window has room.
_LEAST_DOCKED = 5

# A page's path, its kind, its title, and what its parts need besides the study.
_Plan = tuple[str, str, str, dict[str, Any]]


@dataclass(frozen=True)
class Notice:
    """A finding with the ways to its evidence."""

    finding: Finding
    output: Output | None
    evidence: str
    """The name of the data file with its table, if it has one."""

    @property
    def address(self) -> str:
        return links.figure_address(self.output.id, panel=self.finding.panel) if self.output else ""


def write_site(
    report: Report,
    folder: Path,
    layouts: Mapping[str, str],
    *,
    files: Mapping[str, Sequence[str]],
    pages: Sequence[Page] = (),
    portfolio: bool = False,
) -> None:
    """Write the pages, which load what `figure_files` and its kin return.

    `files` lists what else the build writes, by figure id, with the whole study's under `""`.
    Pages link to those only. With `portfolio`, they also link to the folder above.
    """
    if not report.subjects:
        report, pages = replace(report, records=(), profiles=None), ()
    env = environment(report.document.templates)
    written = theme_files(env) | _scripts(change_data(report))
    # A subgroup has every page again, so that its links keep to it and it loads only when chosen.
    for own in (None, *report.subgroups):
        shown, offered = _narrowed(report, files, own)
        data = subgroup_folder(own.subgroup.key if own else "")
        home = f"site/{data}" if own else ""
        notices = gather_notices(shown)
        shared = {
            "report": shown,
            "study": shown.overview,
            "subgroup": own,
            "navigation": links.navigation(shown, pages, own),
            "documents": links.downloads(files.get("", ())),
            "notices": notices,
            "portfolio": portfolio,
            "used": USED,
        }
        everywhere = {
            "subjects": report.subjects,
            "profiles": report.profiles is not None,
            "records": [(one.dataset, folder_name(one.dataset)) for one in report.records],
            "data": data,
        }
        written |= _scripts(_data(shown, notices, pages), data)
        for path, kind, title, more in _plan(shown, offered, pages, own):
            places = {"root": "../" * (home + path).count("/"), "base": "../" * path.count("/")}
            config = {"kind": kind, **places, **everywhere, **more.get("config", {})}
            context = {**shared, **more, **places, "path": path, "kind": kind, "title": title}
            layout = layouts[kind if kind in LAYOUTS else "page"]
            written[home + path] = fill(layout, env, {**context, "config": config})
    write_files(folder, written)


def _narrowed(
    report: Report, files: Mapping[str, Sequence[str]], own: SubgroupReport | None
) -> tuple[Report, Mapping[str, Sequence[str]]]:
    """The report as a subgroup's pages show it, and the files that their figures offer."""
    if own is None:
        return report, files
    left_out = (*report.left_out, *own.left_out)
    narrowed = replace(report, overview=own.overview, outputs=own.outputs, left_out=left_out)
    return narrowed, {"": [path for path in files.get("", ()) if path.endswith("/subgroups.csv")]}


def _scripts(contents: Mapping[str, Any], folder: str = "") -> dict[str, bytes]:
    return {f"{DATA}/{folder}{name}.js": data_script(value) for name, value in contents.items()}


def gather_notices(report: Report) -> list[Notice]:
    """Every finding once: safety first, then antibodies, then the data."""
    outputs = {output.id: output for output in report.outputs}
    raised = [(finding, "") for finding in report.overview.findings]
    raised += [(finding, output.id) for output in report.outputs for finding in output.findings]
    raised.sort(key=lambda pair: TOPICS.index(pair[0].topic))
    notices: dict[tuple[str, str], Notice] = {}
    for finding, source in raised:
        figure, table = finding.figure or source, finding.evidence
        shown = table is not None and publishable(table, subjects=report.subjects)
        evidence = f"evidence/{len(notices)}" if shown else ""
        notices.setdefault((figure, finding.text), Notice(finding, outputs.get(figure), evidence))
    return list(notices.values())


def _data(report: Report, notices: list[Notice], pages: Sequence[Page]) -> dict[str, Any]:
    tables = {n.evidence: n.finding.evidence for n in notices if n.evidence and n.finding.evidence}
    contents: dict[str, Any] = {
        name: pack_table(table, subjects=report.subjects) for name, table in tables.items()
    }
    return contents | {"search": links.search_index(report, pages)}


def _plan(
    report: Report,
    files: Mapping[str, Sequence[str]],
    pages: Sequence[Page],
    own: SubgroupReport | None,
) -> Iterator[_Plan]:
    yield links.FRONT, "front", "Overview", _front(report)
    for output in report.outputs:
        yield links.figure_path(output.id), "figure", output.name, _figure(output, files)
    for page in pages:
        yield links.narrative_path(page), "narrative", page.title, {"page": page}
    if report.profiles:
        config = {"members": own.members if own else None}
        yield links.SUBJECTS, "subjects", "Subject profiles", {"config": config}
    if report.changes:
        yield links.CHANGES, "changes", "Since the last cut", change_context(report)
    if report.readings:
        yield links.READINGS, "readings", "How the data were read", {}
    addresses = {output.id: links.figure_address(output.id) for output in report.outputs}
    yield links.ABOUT, "about", "About this build", {"addresses": addresses}


def _front(report: Report) -> dict[str, Any]:
    from pkreport.charts import key_svg

    cards = []
    for output in report.outputs:
        panel, block = cover(output)
        cards.append(
            {
                "output": output,
                "address": links.figure_address(output.id, panel=panel.key if panel else ""),
                "caption": panel.caption if panel else "",
                "block": block,
                "is_table": isinstance(block, Table),
                "glimpse": isinstance(block, Table) and glimpse(block, output.noun == "Listing"),
            }
        )
    table = report.overview.subjects
    return {
        "cards": cards,
        "arms": [(arm.label, key_svg(arm)) for arm in report.overview.arms],
        "config": {"populations": table and pack_table(table, subjects=False)},
    }


def _figure(output: Output, files: Mapping[str, Sequence[str]]) -> dict[str, Any]:
    params = list(dict.fromkeys(panel.param for panel in output.panels))
    labels = _without_shared_start([panel.label for panel in output.panels])
    panels = [
        {
            "key": p.key,
            "label": label,
            "title": p.title,
            "param": p.param if params[1:] or not p.key else "",
        }
        for p, label in zip(output.panels, labels, strict=True)
    ]
    first = cover(output)[1]
    still = isinstance(first, Chart) and not first.animation
    return {
        "output": output,
        "picker": {
            "noun": "parameters" if len(params) == len(panels) else "panels",
            "docks": still and len(panels) >= _LEAST_DOCKED,
        },
        "controls": len(panels) > 1 or (isinstance(first, Chart) and first.switch != "none"),
        "downloads": links.downloads([*files.get(output.id, ()), *files.get("", ())], output),
        "config": {
            "figure": output.id,
            "figureKind": output.kind,
            "panels": panels,
            "charts": isinstance(first, Chart),
        },
    }


def _without_shared_start(labels: list[str]) -> list[str]:
    """What tells panels apart: `Drug (µg/mL), Low` and `Drug (µg/mL), High` give Low and High."""
    parts = [label.split(", ") for label in labels]
    while parts and all(len(own) > 1 and own[0] == parts[0][0] for own in parts):
        parts = [own[1:] for own in parts]
    return [", ".join(own) for own in parts]
