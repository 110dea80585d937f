"""What a blinded build, or one without subjects, must not carry out of a figure."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from typing import Any

from pkreport.model.output import Block, Output, Panel, Table
from pkreport.model.plot import Chart, Corner, Mark, Reference
from pkreport.select.dataset import StudyData
from pkreport.select.scope import Scope
from pkreport.select.standard import is_identifier

WITHHELD = "[withheld]"
_BLIND_SETTINGS = (
    "id",
    "kind",
    "data",
    "where",
    "params",
    "by",
    "y",
    "stats",
    "whiskers",
    "repeats",
)

Redactor = Callable[[str], str]


def withhold(output: Output, scope: Scope) -> Output:
    if scope.plan.blind:
        safe = {key: value for key, value in output.settings.items() if key in _BLIND_SETTINGS}
        output = replace(output, settings=safe)
    if scope.plan.subjects:
        return output
    return _without_subjects(output, redactor(study_identifiers(scope.data, output.sources)))


def study_identifiers(data: StudyData, datasets: Iterable[str]) -> set[str]:
    """Every spelling of a subject in these datasets."""
    names: set[str] = set()
    for dataset in map(data.dataset, datasets):
        columns = [*dataset.source.columns, *data.plan.file.columns.get(dataset.name, {})]
        named = [figure.subject for figure in data.plan.figures if figure.data == dataset.name]
        for column in filter(
            dataset.holds, [*filter(is_identifier, columns), *filter(None, named)]
        ):
            names.update(dataset.categories(column).categories)
    return names - {""}


def redactor(identifiers: Collection[str]) -> Redactor:
    """Strikes identifiers from text that a user wrote, such as a `where` or a footnote.

    One that is a bare number could as well be a count or a dose. It is struck only from text
    that speaks of a subject or of an identifier's column.
    """

    def redact(text: str) -> str:
        words = re.findall(r"\w+", text.upper())
        named = any(is_identifier(word) and word != "SUBJECT" for word in words)

        def strike(found: re.Match[str]) -> str:
            word = found[0]
            if word not in identifiers:
                return word
            after = re.search(r"(subject|patient|participant)s?\W*$", text[: found.start()], re.I)
            return WITHHELD if named or after or not word.isdecimal() or len(word) > 3 else word

        struck = re.sub(r"\w+(?:[-/.:]\w+)*", strike, text)
        return re.sub(
            r"""(["']).+?\1""",
            lambda quoted: WITHHELD if quoted[0][1:-1] in identifiers else quoted[0],
            struck,
        )

    return redact


def redact_all(value: Any, redact: Redactor) -> Any:
    """Every text in some JSON values, keys too."""
    if isinstance(value, dict):
        return {redact(key): redact_all(item, redact) for key, item in value.items()}
    if isinstance(value, list):
        return [redact_all(item, redact) for item in value]
    return redact(value) if isinstance(value, str) else value


def _without_subjects(output: Output, redact: Redactor) -> Output:
    usage = (
        replace(use, reasons=_renamed(use.reasons, redact), columns=()) for use in output.usage
    )
    return replace(
        output,
        name=redact(output.name),
        panels=tuple(_anonymous_panel(panel, redact) for panel in output.panels),
        points=output.points.assign(subject=""),
        usage=tuple(usage),
        findings=tuple(
            replace(one, text=redact(one.text), evidence=None) for one in output.findings
        ),
        settings=redact_all(output.settings, redact),
    )


def _renamed(reasons: dict[str, Any], redact: Redactor) -> dict[str, Any]:
    renamed: dict[str, Any] = {}
    for reason, rows in reasons.items():
        name = redact(reason)
        while name in renamed:
            name += "′"
        renamed[name] = rows
    return renamed


def _anonymous_panel(panel: Panel, redact: Redactor) -> Panel:
    return replace(
        panel,
        title=redact(panel.title),
        label=redact(panel.label),
        footnotes=tuple(map(redact, panel.footnotes)),
        blocks=tuple(_anonymous(block) for block in panel.blocks if not _names_subjects(block)),
        details=tuple(_unlinked(table) for table in panel.details if not _names_subjects(table)),
        cells=(),
    )


def _names_subjects(block: Block) -> bool:
    return isinstance(block, Table) and any(row.subject for row in block.rows)


def _unlinked(table: Table) -> Table:
    return replace(table, rows=tuple(replace(row, cells=()) for row in table.rows))


def _anonymous(block: Block) -> Block:
    if not isinstance(block, Chart):
        return _unlinked(block)
    plots = (
        replace(
            plot,
            marks=tuple(map(_anonymous_mark, plot.marks)),
            table=tuple(
                replace(row, data=row.data.drop(columns="cell", errors="ignore"))
                for row in plot.table
            ),
        )
        for plot in block.plots
    )
    return replace(block, plots=tuple(plots))


def _anonymous_mark(mark: Mark) -> Mark:
    if isinstance(mark, Reference | Corner):
        return mark
    data = mark.data.drop(columns=["subject", "cell", "row"], errors="ignore")
    if "line" in data:
        data["line"] = data["line"].factorize()[0]
    return replace(mark, data=data)
