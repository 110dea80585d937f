"""Doubts about one column, which the study file's `reviewed` can always end."""

from __future__ import annotations

from pkreport.model.reading import Reading
from pkreport.trial.dataset import Dataset


def doubt(
    dataset: Dataset, column: str, topic: str, *, reading: str, evidence: str, otherwise: str
) -> None:
    """Notes a reading that could be wrong. `otherwise` says how to get the other one."""
    dataset.study.note(
        column_doubt(
            dataset, column, topic, reading=reading, evidence=evidence, otherwise=otherwise
        )
    )


def column_doubt(
    dataset: Dataset, column: str, topic: str, *, reading: str, evidence: str, otherwise: str
) -> Reading:
    kept = f"`reviewed: {{{dataset.name.lower()}: [{column}]}}`"
    if is_reviewed(dataset, column):
        return Reading(dataset.name, topic, reading, evidence, setting=kept)
    setting = f"{otherwise}, or keep this reading with {kept}."
    return Reading(dataset.name, topic, reading, evidence, setting, doubt=True)


def is_reviewed(dataset: Dataset, column: str) -> bool:
    return column in dataset.study.plan.file.reviewed.get(dataset.name, ())


def definition(dataset: Dataset, column: str, expression: str) -> str:
    """The setting that defines a column."""
    quoted = f"'{expression}'" if "," in expression or '"' in expression else expression
    return f"`columns: {{{dataset.name.lower()}: {{{column}: {quoted}}}}}`"
