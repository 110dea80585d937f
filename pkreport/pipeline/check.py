"""All that a build would say of the study file and the data, and the review of the data."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from pkreport.errors import InputError, LeftOut, Problem
from pkreport.model.output import Finding, Output
from pkreport.model.reading import Reading
from pkreport.pipeline.options import Progress
from pkreport.plan import open_study


@dataclass
class Checked:
    problems: list[Problem] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    readings: tuple[Reading, ...] = ()

    def attempt(self, step: Callable[[], Iterable[Finding]]) -> None:
        try:
            for found in step():
                warned = found.warning and any(found.text == one.text for one in self.findings)
                if not warned and found not in self.findings:
                    self.findings.append(found)
        except InputError as error:
            self.problems += [problem for problem in error.problems if problem not in self.problems]


def check_study(
    source: Path, only: Collection[str], blind: bool, subjects: bool, progress: Progress
) -> Checked:
    progress("Reading the study")
    try:
        study = open_study(source, only=only, blind=blind, subjects=subjects)
    except InputError as error:
        return Checked(list(error.problems))
    checked = Checked()
    outputs: list[Output] = []

    def compute(id: str) -> list[Finding]:
        try:
            outputs.append(study.output(id))
        except LeftOut as reason:
            return [Finding("Data", f"left out: {reason}", figure=id)]
        return [replace(found, figure=id) for found in outputs[-1].findings if found.warning]

    def report() -> tuple[Finding, ...]:
        whole = study.report(outputs, (), frozenset({"data"}), None)
        checked.readings = whole.readings
        return whole.overview.findings

    for figure in study.plan.figures:
        progress(f"Computing {figure.id}")
        checked.attempt(partial(compute, figure.id))
    progress("Reviewing the data")
    checked.attempt(study.review)
    checked.attempt(report)
    return checked
