"""What a blinded build, or one without subjects, must not carry out of a figure."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache, partial
from typing import Any

from pkreport.analysis.scope import Scope
from pkreport.config.plan import Plan
from pkreport.config.prose import renamed, reworded
from pkreport.model.output import Block, Output, Panel, Table
from pkreport.model.plot import Chart
from pkreport.trial import standard
from pkreport.trial.dataset import StudyData
from pkreport.trial.identifiers import strike, study_identifiers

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
    return _without_subjects(output, redactor(scope.data, output.sources))


def anonymous_plan(data: StudyData) -> Plan:
    """The plan with every identifier struck from its free text."""
    plan = data.plan
    redact = redactor(data, [*standard.SUBJECT_DATASETS, *(one.data for one in plan.figures)])
    populations = {
        key: population.model_copy(update={"label": population.label or key})
        for key, population in plan.file.populations.items()
    }
    plan = replace(plan, file=plan.file.model_copy(update={"populations": populations}))
    return renamed(reworded(plan, redact), lambda id: redact(id) != id)


def redactor(data: StudyData, datasets: Iterable[str]) -> Redactor:
    return cache(partial(strike, study_identifiers(data, datasets)))


def redact_all(value: Any, redact: Redactor) -> Any:
    """Every text in some JSON values, keys too."""
    if isinstance(value, dict):
        return {redact(key): redact_all(item, redact) for key, item in value.items()}
    if isinstance(value, list):
        return [redact_all(item, redact) for item in value]
    return redact(value) if isinstance(value, str) else value


def _without_subjects(output: Output, redact: Redactor) -> Output:
    usage = (
        replace(use, reasons=_struck_reasons(use.reasons, redact), columns=())
        for use in output.usage
    )
    return replace(
        output,
        panels=tuple(_anonymous_panel(panel, redact) for panel in output.panels),
        points=output.points.assign(subject=""),
        usage=tuple(usage),
        findings=tuple(
            replace(one, text=redact(one.text), evidence=None) for one in output.findings
        ),
        settings=redact_all(output.settings, redact),
    )


def _struck_reasons(reasons: dict[str, Any], redact: Redactor) -> dict[str, Any]:
    struck: dict[str, Any] = {}
    for reason, rows in reasons.items():
        name = redact(reason)
        while name in struck:
            name += "′"
        struck[name] = rows
    return struck


def _anonymous_panel(panel: Panel, redact: Redactor) -> Panel:
    return replace(
        panel,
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
    return block.without("subject", "cell", "row").with_data(
        lambda rows: rows.assign(line=rows["line"].factorize()[0]) if "line" in rows else rows
    )
