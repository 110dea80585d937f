"""How the data were read: every choice that a build made about what they mean."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from pkreport.model.output import Finding, Output
from pkreport.model.reading import Reading
from pkreport.trial.dataset import StudyData
from pkreport.trial.pk_doses import ROUTE


def gather_readings(data: StudyData, outputs: Sequence[Output]) -> tuple[Reading, ...]:
    """Those of the plan, of the study as a whole in `data`, of each output and of each file.

    Each is given once, and doubts come first.
    """
    readings = [
        *data.readings,
        *data.plan.readings,
        *_cut_values(data),
        *(reading for output in outputs for reading in output.readings),
        *_of_files(data, outputs),
        *(Reading("", "left out", f"{name}: {why}") for name, why in data.plan.unused),
    ]
    # A listing only shows a column, and takes no account of it.
    used = {pair for output in outputs if output.noun != "Listing" for pair in _used(output)}
    readings = [one for one in readings if (one.unused_in, one.unused) not in used]
    return tuple(sorted(dict.fromkeys(readings), key=lambda one: (not one.doubt, one.dataset)))


def _used(output: Output) -> Iterator[tuple[str, str]]:
    """NCA reads the samples' route, but that keeps no routes apart in a figure of the samples."""
    shown = {usage.dataset for usage in output.usage}
    return (pair for pair in output.consulted if pair[0] in shown or pair[1] not in ROUTE)


def _cut_values(data: StudyData) -> Iterator[Reading]:
    for key, node in data.plan.tree.cut_short():
        reading = f'In {node.file}, line {node.line}, `{key}` is read as "{node.value}".'
        yield Reading("", "study file", reading, node.comma, doubt=True)


def as_warnings(readings: Iterable[Reading]) -> list[Finding]:
    return [Finding("Data", one.warning, warning=True) for one in readings if one.doubt]


def without_repeated_warnings(outputs: Sequence[Output]) -> tuple[Output, ...]:
    """A warning that several figures raise stays with the first of them."""
    first = {found.text: output.id for output in reversed(outputs) for found in output.findings}
    return tuple(
        replace(
            output,
            findings=tuple(
                one for one in output.findings if not one.warning or first[one.text] == output.id
            ),
        )
        for output in outputs
    )


def _of_files(data: StudyData, outputs: Sequence[Output]) -> Iterator[Reading]:
    """A file is judged as its columns are read, which an output from the cache has not done."""
    consulted = {pair for output in outputs for pair in output.consulted}
    for name in sorted(
        {name for output in outputs for name in output.sources} - {*data.plan.file.derive}
    ):
        columns = [one for one in data.source(name).columns if (name, one) in consulted]
        yield from data.recall(("file", name, columns), partial(_of_file, name, columns))


def _of_file(name: str, columns: Sequence[str], data: StudyData) -> list[Reading]:
    return data.dataset(name).source.readings_of(columns)
