"""What a reader must know first, in sentences that are made from the results."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from pkreport.documents.appendix import CHANGES, READINGS
from pkreport.documents.front import LEFT_OUT
from pkreport.documents.headlines import DESCRIBERS, OF_EACH_PART, described_panel, shares_of_cases
from pkreport.documents.notes import without_columns, without_remedies
from pkreport.errors import NO_RECORDS, NONE_SERIOUS
from pkreport.model.output import TOPICS, Finding, Output, Table
from pkreport.model.reading import Reading
from pkreport.model.report import Report
from pkreport.wording import count, listed

ATTENTION = "Needs attention"

_LIMITING = ("ae_overview", "Dose-limiting")
_GRAVEST = {
    ("deaths", "died"): "Died",
    _LIMITING: "A dose-limiting toxicity",
    ("liver", "hy"): "Bilirubin ≥2 × ULN within 30 days of ALT or AST ≥3 × ULN",
}
_GRAVE = {
    ("events-overview", "serious"): "A serious treatment-emergent event",
    ("ae_overview", "severe"): "A severe treatment-emergent event",
    ("qtcf", "value | >500"): "QTcF above 500 ms",
}
"""By kind or standard output, and category of its results."""
_GRAVE_CASES = re.compile(r"\btrial\.(died|fatal|serious|limiting)\b", re.IGNORECASE)
"""In the condition of a listing."""
_OF_A_DEATH = re.compile(r"\b(?:fatal|died)\b")
_STOPPING = ("pk_escalation", "edish")
"""Kinds whose findings on safety are a passed limit, or a possible case of Hy's law."""
_SIZE = re.compile(r" \(N = [\d,]+\)$")
_FEW_DOUBTS = 4
"""So many are given in full."""
_OF_A_DATASET = re.compile(r"[A-Z][A-Z0-9_]+: ")


class Sentence(NamedTuple):
    text: str
    target: str = ""
    """The id of the pages that hold its evidence."""
    reference: str = ""
    """What those pages are called, such as `Table 4`."""
    panel: str = ""
    """The key of the panel among them, if it is about one."""
    urgent: bool = False
    """Whether everything else gives way to it on a page that is too small."""


@dataclass(frozen=True)
class Topic:
    heading: str
    sentences: tuple[Sentence, ...]


def highlights(report: Report) -> list[Topic]:
    """The design, the subjects, what needs attention, the main results and what is new."""
    study = report.overview
    attention = tuple(_attention(report)) or (Sentence("No output raised a finding."),)
    topics = (
        Topic("Design", tuple(Sentence(t) for t in (study.description, study.design) if t)),
        Topic("Subjects", tuple(_subjects(report))),
        Topic(ATTENTION, attention),
        Topic("Main results", tuple(_results(report))),
        Topic("What is new", tuple(_changes(report))),
    )
    return [topic for topic in topics if topic.sentences]


def _about(output: Output, text: str, panel: str = "") -> Sentence:
    shown = next((one for one in output.panels if one.key == panel), output.panels[0])
    return Sentence(text, output.id, output.heading(shown) or output.name, panel)


def _subjects(report: Report) -> Iterator[Sentence]:
    study = report.overview
    first = next((output for output in report.outputs if output.section == "Subjects"), None)
    if study.facts:
        text = "; ".join(f"{name.lower()}: {value}" for name, value in study.facts)
        text = f"{text[0].upper()}{text[1:]}."
        yield _about(first, text) if first else Sentence(text)
    if study.subjects and study.subjects.rows:
        yield Sentence(f"{_population(study.subjects)} {study.subjects_note}".strip())


def _population(table: Table) -> str:
    """The first analysis set of the table of subjects, or everyone if it has no other row."""
    name, *numbers = table.rows[min(1, len(table.rows) - 1)].values
    arms = zip(table.columns[1:-1], numbers, strict=False)
    sizes = "; ".join(f"{column.label}: {size}" for column, size in arms if size != "0")
    return f"{name}: {numbers[-1]} ({sizes})." if len(numbers) > 2 else f"{name}: {numbers[-1]}."


def _attention(report: Report) -> Iterator[Sentence]:
    doubts = [reading for reading in report.readings if reading.doubt]
    said = {reading.warning for reading in doubts}
    found: list[tuple[Finding, Output | None]] = [
        (finding, output) for output in report.outputs for finding in output.findings
    ]
    found += [(finding, None) for finding in report.overview.findings]
    found.sort(key=lambda pair: not pair[1] or pair[1].kind != "ae_overview")  # Deaths lead.
    found.sort(key=lambda pair: (TOPICS.index(pair[0].topic), not pair[0].warning))
    sentences = []
    for finding, output in found:
        for_programmers = not (output or finding.warning) and _OF_A_DATASET.match(finding.text)
        whose = _whose(output, report, finding.text) if output and finding.topic != "Data" else ""
        hidden = for_programmers and report.document.notes != "review"
        if whose + finding.text not in said and not hidden:
            said.add(whose + finding.text)
            text = whose + without_remedies(finding.text)
            if output and finding.topic == "Data":
                text = f"{output.name}. {text}"
            one = _about(output, text, finding.panel) if output else Sentence(text)
            sentences.append((finding.topic, one._replace(urgent=_is_urgent(finding, output))))
    safety = [sentence for topic, sentence in sentences if topic == "Safety"]
    cases = list(_listed_cases(report))
    yield from (one._replace(urgent=True) for one in _grave_counts(report, _GRAVEST))
    yield from (one for one in (*cases, *safety) if one.urgent)
    yield from (one for one in safety if not one.urgent)
    yield from _grave_counts(report, _GRAVE)
    yield from (one for one in cases if not one.urgent)
    yield from (sentence for topic, sentence in sentences if topic not in ("Safety", "Data"))
    told = dict.fromkeys(_in_doubt(one, report) for one in doubts[:_FEW_DOUBTS])
    yield from (Sentence(text, READINGS, "Appendix") for text in told)
    if rest := doubts[_FEW_DOUBTS:]:
        topics = listed(dict.fromkeys(reading.topic for reading in rest), 4)
        text = (
            f"{count(len(rest), 'further doubt')} about the data could change a number: {topics}."
        )
        yield Sentence(text, READINGS, "Appendix")
    failed = (name for name, why in report.left_out if why not in (NO_RECORDS, NONE_SERIOUS))
    if missing := [name for name in failed if "." not in name]:
        text = f"{count(len(missing), 'output')} could not be made or shown."
        yield Sentence(text, LEFT_OUT, "List")
    yield from (sentence for topic, sentence in sentences if topic == "Data")


def _is_urgent(finding: Finding, output: Output | None) -> bool:
    if finding.topic != "Safety" or output is None:
        return False
    return output.kind in _STOPPING or bool(_OF_A_DEATH.search(finding.text))


def _in_doubt(doubt: Reading, report: Report) -> str:
    """Unless the notes are for review, it does without the names of columns where it can."""
    reading, evidence = doubt.reading, doubt.evidence
    if report.document.notes != "review":
        read = {column for output in report.outputs for _, column in output.consulted}
        reading, evidence = (without_columns(text, read) for text in (reading, evidence))
    if not (reading or evidence):  # Names of columns say more than nothing.
        reading, evidence = doubt.reading, doubt.evidence
    if not reading:
        return f"In doubt, about {doubt.topic}: {evidence}"
    return f"In doubt: {without_remedies(f'{reading} {evidence}'.strip())}"


def _changes(report: Report) -> Iterator[Sentence]:
    if changes := report.changes:
        moved = [f"{name.lower()}: {number}" for name, number in changes.counts if number != "0"]
        texts = [f"Since {changes.previous}, {'; '.join(moved) or 'nothing has changed'}."]
        if moved and changes.leading:
            sizes = {one.title: len({row.subject for row in one.rows}) for one in changes.leading}
            told = (
                f"{title.lower()}, {count(size, 'subject') if size else 'none'}"
                for title, size in sizes.items()
            )
            texts.append(f"New or changed: {'; '.join(told)}.")
        place = (CHANGES, "Appendix") if report.document.changes else ()
        yield from (Sentence(text, *place) for text in texts)
    elif report.document.changes:
        yield Sentence("This report was not compared with an earlier data cut.")


def _results(report: Report) -> Iterator[Sentence]:
    """Each sort of sentence from the first output that can give it; then of other populations."""
    used, firsts, others = set(), [], []
    for sort, describe in DESCRIBERS.items():
        if describe in used:
            continue
        told: dict[str | None, Sentence] = {}
        for output in (one for one in report.outputs if _sort(one) == sort):
            population = output.settings.get("population")
            if population not in told and (text := describe(output)):
                used.add(describe)
                text = _whose(output, report, text) + text
                told[population] = _about(output, text, described_panel(output))
        firsts += list(told.values())[:1]
        others += list(told.values())[1:] if sort in OF_EACH_PART else []
    yield from (*firsts, *others)


def _grave_counts(report: Report, wanted: dict[tuple[str, str], str]) -> Iterator[Sentence]:
    """The rows of standard tables that nobody may miss, where they are not all zero."""
    told = {output.kind for output in report.outputs if output.findings}
    for (standard, category), words in wanted.items():
        if category == "serious" and "ae_overview" in told:
            continue
        for output in (one for one in report.outputs if _sort(one) == standard):
            rows = output.results[output.results["category"] == category]
            if rows["value"][rows["stat"] == "n"].any() and (text := shares_of_cases(rows)):
                yield _about(output, f"{_whose(output, report)}{words}: {text}.")


def _listed_cases(report: Report) -> Iterator[Sentence]:
    """Listings of something grave that may not happen at all, unless a table has told of it."""
    tabled = any(_grave_counts(report, {_LIMITING: ""}))
    for output in (one for one in report.outputs if one.settings.get("if_none")):
        sizes = output.results["value"][output.results["stat"] == "n_subjects"]
        if len(sizes) != 1:
            continue
        size = count(int(sizes.iloc[0]), "subject")
        if not output.settings.get("standard"):
            where = output.settings.get("where") or ""
            if not _GRAVE_CASES.search(where) or (tabled and where == "trial.limiting"):
                continue
            urgent = "trial.serious" not in where.lower()
            if urgent or sizes.iloc[0] != _tabled_serious(report, output):
                text = f"{_whose(output, report)}{output.name}: {size}."
                yield _about(output, text)._replace(urgent=urgent)
        elif _sort(output) == "death-listing" and sizes.iloc[0] > _tabled_deaths(report):
            text = f"{_whose(output, report)}Died, treated or not: {size}."
            yield _about(output, text)._replace(urgent=True)


def _tabled_serious(report: Report, listing: Output) -> float | None:
    """The subjects with a serious event of whom an overview of the same population tells."""
    for one in report.outputs:
        if one.kind == "ae_overview" and one.subtitle == listing.subtitle and one.findings:
            return float(one.results.query("category == 'serious' and stat == 'n'")["value"].max())
    return None


def _tabled_deaths(report: Report) -> float:
    """The table of deaths counts only the treated. Its largest group is its total."""
    tables = (output.results for output in report.outputs if _sort(output) == "deaths")
    return sum(rows.query("category == 'died' and stat == 'n'")["value"].max() for rows in tables)


def _sort(output: Output) -> str:
    return output.settings.get("standard") or output.kind


def _whose(output: Output, report: Report, text: str = "") -> str:
    """Where each part or period has such an output, a sentence must say whose it is.

    A `text` that opens with the name of its part has done so.
    """
    sets = {other.subtitle for other in report.outputs if _sort(other) == _sort(output)}
    part = re.escape(_SIZE.sub("", output.subtitle).partition(", ")[2])
    if len(sets) < 2 or not output.subtitle or (part and re.match(rf"(Part )?{part}[:,]", text)):
        return ""
    sizes_tell = len({_SIZE.sub("", one) for one in sets}) < len(sets)
    return f"{output.subtitle if sizes_tell else _SIZE.sub('', output.subtitle)}. "
