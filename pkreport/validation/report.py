"""The evidence as a PDF to read and a CSV file to check."""

from __future__ import annotations

import math
import platform
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from importlib.metadata import version
from itertools import groupby
from pathlib import Path

import pandas as pd

import pkreport
from pkreport import documents
from pkreport.config.document import DocumentSettings
from pkreport.disk import write_whole
from pkreport.exports.files import write_csv
from pkreport.model.output import POINT_COLUMNS, RESULT_COLUMNS, Column, Output, Panel, Row, Table
from pkreport.model.report import Overview, Report
from pkreport.quarto import find_quarto
from pkreport.validation import Evidence
from pkreport.validation.check import Check

_SCOPE = (
    "This installation computed each value below, and compared it with a value from outside. "
    "The report covers those values and nothing else. No other program was run to make it, and "
    "it is no validation by itself."
)
_OUTCOMES = {"agrees": "Agree", "other convention": "Other convention", "differs": "Differ"}


def write_evidence(evidence: Evidence, pdf: Path) -> None:
    """The CSV file goes beside the PDF, and first, because it needs no Quarto."""
    rows = [
        {"suite": suite, **asdict(check), "outcome": check.outcome}
        for suite, checks in evidence.ran.items()
        for check in checks
    ]
    write_csv(pd.DataFrame(rows), pdf.with_suffix(".csv"))
    tables = [("Rules and their sources", _rules(evidence))]
    tables += [(f"{suite}: each value", _values(checks)) for suite, checks in evidence.ran.items()]
    outputs = tuple(_output(str(at), *pair) for at, pair in enumerate(tables, 1))
    left_out = tuple(evidence.not_run.items())
    report = Report(_cover(evidence), outputs, DocumentSettings(), left_out=left_out)
    pages = [documents.paginate(output, report.document) for output in outputs]
    files = documents.render_pdf(documents.pdf_sources(report, pages), find_quarto())
    write_whole(pdf, files["report.pdf"])


def _cover(evidence: Evidence) -> Overview:
    facts = (
        ("Python", platform.python_version()),
        ("System", platform.system()),
        *((name, version(name)) for name in ("pandas", "numpy", "scipy")),
    )
    rows = [Row((suite, *_tally(checks))) for suite, checks in evidence.ran.items()]
    rows += [Row((suite, "Not run", "", "")) for suite in evidence.not_run]
    columns = (Column("Suite", "left"), *(Column(label, "right") for label in _OUTCOMES.values()))
    table = Table(columns, tuple(rows), "Values compared")
    name = f"pkreport {pkreport.__version__}"
    return Overview(name, "Reference comparisons", description=_SCOPE, facts=facts, subjects=table)


def _tally(checks: Sequence[Check]) -> Iterator[str]:
    counts = Counter[str](check.outcome for check in checks)
    return (str(counts[outcome]) for outcome in _OUTCOMES)


def _by_rule(checks: Sequence[Check]) -> Iterator[tuple[str, str, list[Check]]]:
    places = {rule: at for at, rule in enumerate(dict.fromkeys(check.rule for check in checks))}
    ordered = sorted(checks, key=lambda check: (places[check.rule], check.source))
    for (rule, source), own in groupby(ordered, lambda check: (check.rule, check.source)):
        yield rule, source, list(own)


def _rules(evidence: Evidence) -> Table:
    rows = []
    for suite, checks in evidence.ran.items():
        rows.append(Row((suite, "", "", "", ""), heading=True))
        rows += [Row((rule, by, *_tally(own)), indent=1) for rule, by, own in _by_rule(checks)]
    columns = (Column("Rule", "left"), Column("Source of the expected values", "left"))
    return Table((*columns, *map(Column, _OUTCOMES.values())), tuple(rows))


def _values(checks: Sequence[Check]) -> Table:
    rows = []
    for rule, source, own in _by_rule(checks):
        rows.append(Row((f"{rule}. {source}.", "", "", "", ""), heading=True))
        for check in own:
            outcome = check.convention if check.outcome == "other convention" else check.outcome
            numbers = (_text(check.expected), _text(check.got), f"{check.tolerance:.1g}")
            rows.append(Row((check.item, *numbers, outcome), indent=1))
    numeric = (Column(label, "right") for label in ("Expected", "Got", "Tolerance"))
    return Table((Column("Value", "left"), *numeric, Column("Outcome", "left")), tuple(rows))


def _text(value: float | None) -> str:
    return "absent" if value is None else "missing" if math.isnan(value) else f"{value:.12g}"


def _output(number: str, title: str, table: Table) -> Output:
    panels = (Panel("", title, title, (table,)),)
    results, points = (pd.DataFrame(columns=list(c)) for c in (RESULT_COLUMNS, POINT_COLUMNS))
    return Output(number, "", "Results", title, "Table", number, "", panels, results, points, ())
