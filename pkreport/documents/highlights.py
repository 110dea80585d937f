"""What a reader must know first, in sentences that are made from the results."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from pkreport.documents.appendix import CHANGES, READINGS
from pkreport.documents.front import LEFT_OUT
from pkreport.model.output import TOPICS, Finding, Output, Table
from pkreport.model.report import Report
from pkreport.wording import count, listed

if TYPE_CHECKING:
    import pandas as pd

ATTENTION = "Needs attention"

_EXPOSURES = {"CMAX": "Cmax", "AUCIFO": "AUCinf", "AUCTAU": "AUCtau", "AUCLST": "AUClast"}
_UNIT = re.compile(r" \(.*\)$")
_MOST_GROUPS = 4
"""With more, a sentence gives the first and the last."""


class Sentence(NamedTuple):
    text: str
    target: str = ""
    """The id of the pages that hold its evidence."""
    reference: str = ""
    """What those pages are called, such as `Table 4`."""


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
    return Sentence(text, output.id, output.heading(shown) or output.name)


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
    found.sort(key=lambda pair: (TOPICS.index(pair[0].topic), not pair[0].warning))
    sentences = []
    for finding, output in found:
        if finding.text not in said:
            said.add(finding.text)
            one = _about(output, finding.text, finding.panel) if output else Sentence(finding.text)
            sentences.append((finding.topic, one))
    yield from (sentence for topic, sentence in sentences if topic != "Data")
    if doubts:
        topics = listed(dict.fromkeys(reading.topic for reading in doubts), 4)
        text = f"{count(len(doubts), 'doubt')} about the data could change a number: {topics}."
        yield Sentence(text, READINGS, "Appendix")
    if missing := [name for name, _ in report.left_out if "." not in name]:
        text = f"{count(len(missing), 'output')} could not be made or shown."
        yield Sentence(text, LEFT_OUT, "List")
    yield from (sentence for topic, sentence in sentences if topic == "Data")


def _changes(report: Report) -> Iterator[Sentence]:
    if changes := report.changes:
        moved = [f"{name.lower()}: {number}" for name, number in changes.counts if number != "0"]
        text = f"Since {changes.previous}, {'; '.join(moved) or 'nothing has changed'}."
        yield Sentence(text, CHANGES, "Appendix") if report.document.changes else Sentence(text)
    elif report.document.changes:
        yield Sentence("This report was not compared with an earlier data cut.")


def _results(report: Report) -> Iterator[Sentence]:
    """One sentence from the first output of each kind that can give one."""
    for kind, describe in _DESCRIBERS.items():
        outputs = [output for output in report.outputs if output.kind == kind]
        # Where each part or period has its own, the sentence must say whose it is.
        divided = len({output.section for output in outputs}) > 1
        told = (
            _about(output, f"{output.subtitle}. {text}" if divided and output.subtitle else text)
            for output in outputs
            if (text := describe(output))
        )
        if sentence := next(told, None):
            yield sentence


def _by_group(rows: pd.DataFrame, pattern: str) -> str:
    """Such as `Placebo 3 of 10; Active 5 of 12`. Empty if a group has several cells."""
    if rows.empty or rows.duplicated(["group", "stat"]).any():
        return ""
    texts = [
        f"{group} {pattern.format_map(dict(zip(own['stat'], own['text'], strict=True)))}".strip()
        for group, own in rows.groupby("group", sort=False, observed=True)
    ]
    return "; ".join(texts)


_SHARE = "{n} of {denominator} ({percent}%)"


def _shares(rows: pd.DataFrame) -> str:
    counted = rows[rows["stat"].isin(["n", "denominator", "percent"])]
    empty = counted["group"][(counted["stat"] == "denominator") & (counted["value"] == 0)]
    return _by_group(counted[~counted["group"].isin(empty)], _SHARE)


def _any_event(output: Output) -> str:
    rows = output.results
    shares = "" if output.settings.get("where") else _shares(rows[rows["category"] == "any"])
    table = output.panels[0].blocks[0] if shares else None
    return f"{table.rows[0].values[0]}: {shares}." if isinstance(table, Table) else ""


def _leading_term(output: Output) -> str:
    """The term whose incidence differs most from the control's, else the commonest."""
    rows = output.results
    terms = rows[rows["param"] != ""]
    if output.settings.get("where") or output.settings.get("by") or terms.empty:
        return ""
    differences = terms[terms["stat"] == "risk_difference"].dropna(subset="value")
    if len(differences) and differences["value"].max() > 0:
        lead, words = differences.loc[differences["value"].idxmax()], "most in excess of control"
    else:
        counts = terms[terms["stat"] == "n"]
        totals = counts.groupby(["param", "panel"], observed=True)["value"].transform("sum")
        lead, words = counts.loc[totals.idxmax()], "in most subjects"
    shares = _shares(terms[(terms["param"] == lead["param"]) & (terms["panel"] == lead["panel"])])
    return f"Adverse event {words}, {lead['param']}: {shares}." if shares else ""


def _exposure(output: Output) -> str:
    """Geometric means of the peak and one area, from the first profile that has them."""
    rows = output.results
    means = rows[(rows["stat"] == "geomean") & rows["value"].notna()]
    found = [code for code in _EXPOSURES if (means["param"] == code).any()]
    texts = []
    for code in found[:2]:
        own = means[means["param"] == code]
        first = own.iloc[0]
        place = ["panel", "visit", "timepoint", "category"]
        own = own[(own[place] == first[place]).all(axis=1)]
        values = _by_group(own if len(own) <= _MOST_GROUPS else own.iloc[[0, -1]], "{geomean}")
        where = ", ".join(filter(None, first[place]))
        name = _EXPOSURES[code] + _unit(output, own.iloc[:1])
        texts += [f"{name}{f', {where}' if where else ''}: {values}."] if values else []
    return f"Geometric mean {' Geometric mean '.join(texts)}" if texts else ""


def _unit(output: Output, statistics: pd.DataFrame) -> str:
    """The unit, in brackets, of the heading under which the output prints a group's statistics."""
    group = statistics["group"].iloc[0]
    texts = set(statistics["text"])
    blocks = (block for panel in output.panels for block in panel.blocks)
    found = set()
    for table in (block for block in blocks if isinstance(block, Table)):
        heading = ""
        for row in table.rows:
            heading = row.values[0] if row.heading else heading
            if row.values[0] == group and texts <= set(row.values):
                found.update(_UNIT.findall(heading) or [""])
    return found.pop() if len(found) == 1 else ""


def _laboratory(output: Output) -> str:
    rows = output.results
    first = rows[(rows["stat"] == "rank") & (rows["value"] == 1)]
    if first.empty:
        return ""
    place = ["param", "panel", "timepoint", "category"]
    own = rows[(rows[place] == first.iloc[0][place]).all(axis=1)]
    if not own["value"][own["stat"] == "n"].any():
        return "No subject had a new abnormal laboratory value."
    # The first row of the table behind the figure names that parameter in words.
    name = output.panels[0].details[0].rows[0].values[0].rpartition(", ")[0]
    which = "differ most between groups" if own["group"].nunique() > 2 else "are commonest"
    direction = first["category"].iloc[0]
    return f"New abnormal laboratory values {which} for {direction} {name}: {_shares(own)}."


_DESCRIBERS: dict[str, Callable[[Output], str]] = {
    "pk_parameters": _exposure,
    "ae_overview": _any_event,
    "ae_incidence": _leading_term,
    "lab_overview": _laboratory,
}
