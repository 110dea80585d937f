"""Evidence for a sponsor's own validation: the installed product against outside numbers."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

from pkreport.errors import InputError
from pkreport.validation import closed_forms, comparisons, nca, qtc, safety, summaries
from pkreport.validation.check import Check


@dataclass(frozen=True)
class Suite:
    name: str
    folders: tuple[str, ...]
    """Those that it reads, within the public data."""
    checks: Callable[[Path], Iterable[Check]]


SUITES = (
    Suite("Closed forms", (), lambda data: closed_forms.checks()),
    Suite("Summaries by visit", ("reference", "cdisc-pilot", "pharmaverse"), summaries.checks),
    Suite("Noncompartmental analysis", ("pk-reference/nca",), nca.checks),
    Suite("Comparisons of exposure", ("pk-reference/be",), comparisons.checks),
    Suite("Concentration and QTc", ("pk-reference/qtc",), qtc.checks),
    Suite("Safety tables", ("safety-reference", "cdisc-pilot", "pharmaverse"), safety.checks),
)


@dataclass(frozen=True)
class Evidence:
    ran: dict[str, list[Check]]
    """By suite."""
    not_run: dict[str, str]
    """Each suite with the reason."""

    @property
    def checks(self) -> list[Check]:
        return [check for checks in self.ran.values() for check in checks]


def run_suites(data: Path | None, progress: Callable[[str], None]) -> Evidence:
    """Runs each suite whose data are there."""
    ran, not_run = {}, {}
    if data and not any((data / name).is_dir() for suite in SUITES for name in suite.folders):
        raise InputError(
            f"{data} holds none of the reference data. Name the folder that holds pk-reference, "
            "safety-reference or reference, or name no folder to run the closed forms alone."
        )
    for suite in SUITES:
        if absent := [name for name in suite.folders if not (data and (data / name).is_dir())]:
            not_run[suite.name] = f"It needs these public data: {', '.join(absent)}."
            continue
        progress(suite.name)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # Reference sets are odd on purpose.
            ran[suite.name] = list(suite.checks(data or Path()))
    return Evidence(ran, not_run)
