"""Where pages are, and the ways to them: navigation, the search index and downloads."""

from __future__ import annotations

import html
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import Any
from urllib.parse import quote, urlencode

from pkreport.model.output import Output, Panel, Table
from pkreport.model.report import Report, SubgroupReport
from pkreport.quarto.narrative import Page, among

FRONT = "index.html"
SUBJECTS = "site/subjects.html"
CHANGES = "site/changes.html"
READINGS = "site/readings.html"
ABOUT = "site/about.html"

_FILE_KINDS = {
    "report.pdf": "Report, PDF",
    "report.docx": "Report, Word",
    "report.pptx": "Slides, PowerPoint",
    "results.csv": "All statistics, CSV",
    "subgroups.csv": "Statistics of subgroups, CSV",
    "accounting.csv": "Row accounting, CSV",
    "readings.csv": "How the data were read, CSV",
    "manifest.json": "Manifest, JSON",
    ".points.csv": "Points drawn, CSV",
    ".csv": "CSV",
    ".rtf": "RTF, for Word",
    ".gif": "Animated GIF",
    ".svg": "SVG, as printed",
    ".png": "PNG, as printed",
}

# What reviewers call things, by a pattern for what a report calls them.
_USUAL_NAMES = {
    r"edish|hy['’]s law|liver": "Hy's law eDISH DILI liver injury hepatotoxicity",
    r"\b(deaths?|died|fatal)\b": "death deaths died fatal mortality",
    r"(?<!non-)\b(serious|SAEs?|TESAEs?)\b": "SAE SAEs serious adverse event",
    r"\b(adverse events?|(TE)?AEs?)\b": "AE AEs TEAE TEAEs adverse events",
    r"discontinu|withdr": "discontinuation discontinued withdrawal withdrawn dropout",
    r"\b(ADA|antibod)": "ADA antibody antibodies immunogenicity",
    r"\bQTc": "QT QTc prolongation",
    r"\bdemographic": "demographics baseline characteristics",
}
# Longer tables without a search of their own hold values rather than names.
_MOST_NAMED_ROWS = 60


@dataclass(frozen=True)
class Link:
    label: str
    path: str
    note: str = ""


def figure_path(figure: str) -> str:
    return f"site/figure-{figure}.html"


def narrative_path(page: Page) -> str:
    return f"site/page-{page.key}.html"


def figure_address(figure: str, **state: str) -> str:
    """The address of a figure's page in some state, from the output folder."""
    fragment = urlencode({key: value for key, value in state.items() if value})
    return quote(figure_path(figure)) + (f"#{fragment}" if fragment else "")


def navigation(
    report: Report, pages: Sequence[Page], subgroup: SubgroupReport | None = None
) -> list[tuple[str, list[Link]]]:
    """Groups of links, each under its heading. Links under no heading stand alone."""
    first = [Link("Overview", FRONT)]
    if report.changes:
        first.append(Link("Since the last cut", CHANGES))
    if report.readings:
        first.append(Link("How the data were read", READINGS))
    sections: dict[str, list[Link]] = {}
    section_of = {output.id: output.section for output in report.outputs}
    for item in among(pages, report.outputs):
        if isinstance(item, Page):
            section = section_of.get(item.before or item.after, "Narrative")
            link = Link(item.title, narrative_path(item))
        else:
            section, link = item.section, Link(item.name, figure_path(item.id))
        sections.setdefault(section, []).append(link)
    last = [Link("About this build", ABOUT)]
    if report.profiles:
        listed = report.profiles.subjects.index
        size = listed.isin(subgroup.members).sum() if subgroup else len(listed)
        last.insert(0, Link("Subject profiles", SUBJECTS, f"{size:,}"))
    return [("", first), *sections.items(), ("", last)]


def search_index(report: Report, pages: Sequence[Page]) -> list[tuple[str, str, str, str]]:
    """What search can find: a label, where it is, its address, and more words to match."""
    outputs = {figure_path(output.id): output for output in report.outputs}
    words = {narrative_path(page): _plain(page.html) for page in pages}
    for path, output in outputs.items():
        usual = _usual_names(f"{output.kind.replace('_', ' ')} {output.name}")
        words[path] = f"{output.id} {output.noun} {output.number} {usual}"
    words[READINGS] = " ".join(dict.fromkeys(["doubts", *(one.topic for one in report.readings)]))
    entries = [
        (link.label, section, quote(link.path), words.get(link.path, ""))
        for section, links in navigation(report, pages)
        for link in links
    ]
    for output in report.outputs:
        for panel in output.panels:
            address = figure_address(output.id, panel=panel.key)
            entries.append((panel.title, output.name, address, f"{panel.label} {panel.param}"))
            if output.noun != "Listing":
                entries += _row_entries(output, panel)
        for finding in output.findings:
            address = figure_address(finding.figure or output.id, panel=finding.panel)
            entries.append((finding.text, output.name, address, _usual_names(finding.text)))
    return list(dict.fromkeys(entries))


def _row_entries(output: Output, panel: Panel) -> Iterator[tuple[str, str, str, str]]:
    """The names of the rows in a panel's tables, such as adverse-event terms."""
    for number, table in enumerate(panel.blocks):
        if not isinstance(table, Table):
            continue
        for name in dict.fromkeys(row.values[0] for row in table.rows if not row.subject):
            usual = _usual_names(name)
            if name and (table.interactive or (usual and len(table.rows) <= _MOST_NAMED_ROWS)):
                state = {f"t{number}.find": name} if table.interactive else {}
                yield name, output.name, figure_address(output.id, panel=panel.key, **state), usual


def _usual_names(text: str) -> str:
    """Other names for what a text speaks of.

    >>> _usual_names("Any serious TEAE")
    'SAE SAEs serious adverse event AE AEs TEAE TEAEs adverse events'
    """
    return " ".join(
        names for pattern, names in _USUAL_NAMES.items() if re.search(pattern, text, re.I)
    )


def _plain(fragment: str) -> str:
    prose = re.sub(r"<(svg|script|style)\b.*?</\1>|<[^>]*>", " ", fragment, flags=re.DOTALL)
    return " ".join(html.unescape(prose).split())


def downloads(paths: Sequence[str], output: Output | None = None) -> list[dict[str, Any]]:
    """Files to offer. `figures/ID.KEY.*` belongs to the panel with that key; others to all."""
    keys = {panel.key for panel in output.panels} if output else set()
    found = []
    for path in paths:
        name = PurePosixPath(path).name
        label = next((kind for end, kind in _FILE_KINDS.items() if name.endswith(end)), "File")
        rest = path.removeprefix(f"figures/{output.id}." if output else "")
        stems = (rest[: stop.start()] for stop in re.finditer(r"[./]", rest))
        panel = max((stem for stem in stems if stem in keys), key=len, default=None)
        file = {"label": label, "name": name, "address": quote(path), "panel": panel, "frame": None}
        if frame := re.search(r"\.frame(\d+)\.png$", name):
            file |= {"label": "This frame, PNG", "frame": f"{int(frame[1])}"}
        found.append(file)
    return found
