"""The last pages of a document: what is new, how the data were read, and notes on methods."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from pkreport.documents.front import table_pages
from pkreport.documents.notes import Wording, with_quotes
from pkreport.documents.page import Pages
from pkreport.documents.panels import set_panel
from pkreport.documents.typeset import Typesetter
from pkreport.model.output import Column, Output, Panel, Row, Table
from pkreport.model.reading import Reading
from pkreport.model.report import Report

READINGS, CHANGES = "#readings", "#changes"
"""What links to these pages name. No output can have such an id."""

_MOST_CHANGES = 20
_COLUMN = re.compile(r"(?:^|(?<=; ))\w+(?=: )")
_DOUBTS = "Doubts: another reasonable reading would change a number"


def readings(report: Report) -> Pages:
    """Each choice about what the data mean, with doubts first and marked."""
    doubts = [reading for reading in report.readings if reading.doubt]
    settled = [reading for reading in report.readings if not reading.doubt]
    labels = ["Dataset", "Topic", "Reading", "Evidence"]
    if for_review := report.document.notes == "review":
        labels.append("Setting that settles it")
    rows: list[Row] = []
    for heading, group in ((_DOUBTS, doubts), ("Other readings", settled)):
        if doubts and group:
            rows.append(Row((heading,), heading=True))
        rows += (_reading_row(one, int(bool(doubts)), for_review) for one in group)
    table = Table(tuple(Column(label, "left") for label in labels), tuple(rows))
    return table_pages(report, READINGS, "How the data were read", table, "appendix")


def _reading_row(reading: Reading, indent: int, with_setting: bool) -> Row:
    text = f"DOUBT. {reading.reading}" if reading.doubt else reading.reading
    values = [reading.dataset or "Study", reading.topic, text, reading.evidence]
    if with_setting:
        values.append(reading.setting)
    return Row(tuple(map(with_quotes, values)), indent=indent)


def changes(report: Report) -> Pages:
    """What differs from the earlier build: all that is grave, and other lists if they are short."""
    if not (report.document.changes and report.changes):
        return Pages(())
    found, for_review = report.changes, report.document.notes == "review"
    labels = {name: text for one in found.versions for name, text in one.labels.items() if text}
    counts = Table((Column("Change", "left"), Column("Number")), tuple(map(Row, found.counts)))
    short = [table for table in found.tables if for_review and len(table.rows) <= _MOST_CHANGES]
    notes = [f"{table.title}: nothing new." for table in found.leading if not table.rows]
    if found.gaps and for_review:
        notes.append(f"Not compared: {' '.join(found.gaps)}")
    elif found.gaps:
        notes.append("Not everything could be compared. A build with the site says what was not.")
    notes += found.notes if for_review else [n for n in found.notes if not n.startswith("Records")]
    if len(short) < len(found.tables):
        notes.append("A build with the site lists every change.")
    blocks = (*(_in_words(table, labels) for table in found.leading if table.rows), counts, *short)
    title = f"What is new since {found.previous}"
    panel = Panel("", title, title, blocks, footnotes=tuple(notes))
    pages = set_panel(panel, title, "", Typesetter.of(report.document))
    return Pages(tuple(pages), id=CHANGES, name=title, place="appendix")


def _in_words(table: Table, labels: dict[str, str]) -> Table:
    """Its last column names values by their columns, which here give way to their labels."""

    def worded(row: Row) -> Row:
        text = _COLUMN.sub(lambda name: labels.get(name[0], name[0]), row.values[-1])
        return replace(row, values=(*row.values[:-1], text))

    return replace(table, rows=tuple(map(worded, table.rows)))


def programming_notes(report: Report) -> Pages:
    """The footnotes that `notes: final` or `none` reworded or took from their pages."""
    rows = [row for output in report.outputs for row in _moved_rows(output, report)]
    table = Table((Column("Output and note", "left"),), tuple(rows))
    return table_pages(report, "#notes", "Notes on data and methods", table, "appendix")


def _moved_rows(output: Output, report: Report) -> Sequence[Row]:
    wording = Wording.of(output, report.document)
    panels: dict[str, list[str]] = {}
    for panel in output.panels:
        for note in wording.moved(panel.footnotes):
            panels.setdefault(note, []).append(panel.label)
    if not panels:
        return []
    whole = output.heading(replace(output.panels[0], number=""))
    heading = f"{whole}  {output.name}".strip()
    notes = (
        Row(
            (note if len(labels) == len(output.panels) else f"{'; '.join(labels)}. {note}",),
            indent=1,
        )
        for note, labels in panels.items()
    )
    return [Row((heading,), heading=True), *notes]
