"""The front page of a folder of studies."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from pkreport.disk import write_files
from pkreport.model.report import Report
from pkreport.site.assets import font_files, theme_files
from pkreport.site.layouts import environment, fill
from pkreport.site.links import FRONT
from pkreport.site.pages import gather_notices


@dataclass(frozen=True)
class StudyCard:
    """What the portfolio says of one study. A study that failed has an `error`."""

    folder: str
    """Where the study's site is, from the portfolio's folder."""
    id: str
    title: str = ""
    description: str = ""
    facts: Sequence[tuple[str, str]] = ()
    sections: Sequence[tuple[str, int]] = ()
    """Each section, with the number of its outputs."""
    findings: Sequence[tuple[str, str]] = ()
    """Each finding's topic and text."""
    simulated: bool = False
    blind: bool = False
    error: str = ""


def study_card(report: Report, folder: str) -> StudyCard:
    study = report.overview
    cut = [("Data cut", study.data_cut)] if study.data_cut else []
    return StudyCard(
        folder=folder,
        id=study.id,
        title=study.title,
        description=study.description,
        facts=(*cut, *study.facts),
        sections=tuple(Counter(output.section for output in report.outputs).items()),
        findings=tuple((n.finding.topic, n.finding.text) for n in gather_notices(report)),
        simulated=study.simulated,
        blind=report.blind,
    )


def write_portfolio(
    title: str,
    studies: Sequence[StudyCard],
    folder: Path,
    layouts: Mapping[str, str],
    *,
    intro_html: str = "",
    templates: Path | None = None,
) -> None:
    """Write index.html and its assets. `intro_html` comes from a page that a person wrote."""
    env = environment(templates)
    context = {
        "kind": "portfolio",
        "title": title,
        "root": "",
        "study": None,
        "studies": studies,
        "intro": intro_html,
        "config": {"kind": "portfolio", "root": ""},
    }
    page = fill(layouts["page"], env, context)
    write_files(folder, {FRONT: page, **theme_files(env), **font_files()})
