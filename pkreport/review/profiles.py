"""Each subject's doses, results, events and medications, on one axis of study days."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from pkreport.analysis.query import DESELECTED
from pkreport.analysis.treatment import treatment_columns
from pkreport.columns import as_text
from pkreport.errors import InputError, LeftOut
from pkreport.model.output import Output
from pkreport.model.profile import Lanes, Profiles
from pkreport.model.report import Overview
from pkreport.review.lanes import lane_rows
from pkreport.trial import standard
from pkreport.trial.dataset import Dataset, StudyData
from pkreport.trial.levels import levels_of
from pkreport.wording import listed

_FACTS = {
    "Sex": ("SEX",),
    "Age": ("AGE",),
    "Race": ("RACE",),
    "Site": ("SITEID",),
    "First dose": ("TRTSDT", "RFXSTDTC"),
    "Last dose": ("TRTEDT", "RFXENDTC"),
    "Status": ("EOSSTT", "DCDECOD"),
    "Reason for leaving": ("DCSREAS",),
    "Death": ("DTHDT", "DTHDTC", "DTHFL"),
}


@dataclass(frozen=True)
class _Domain:
    title: str
    adam: str
    sdtm: str
    draw: Literal["events", "values", "spans"]


_DOMAINS = (
    _Domain("Doses", r"ADEX", "EX", "events"),
    _Domain("Concentrations", r"AD(PC|NCA)\w*", "PC", "values"),
    _Domain("Antibodies", r"AD(AB|ADA|IS)\w*", "IS", "events"),
    _Domain("Adverse events", r"ADAE", "AE", "spans"),
    _Domain("Medications", r"ADCM", "CM", "spans"),
    _Domain("Laboratory", r"ADLB(?!HY)\w*", "LB", "values"),
    _Domain("Vital signs", r"ADVS", "VS", "values"),
    _Domain("ECG", r"ADEG", "EG", "values"),
)
_BY_SECTION = {
    "Pharmacokinetics": _DOMAINS[1],
    "Immunogenicity": _DOMAINS[2],
    "Adverse events": _DOMAINS[3],
}


def gather_profiles(
    data: StudyData, outputs: Sequence[Output], overview: Overview, subjects: Sequence[str]
) -> Profiles:
    """Of the `subjects` whom any figure used.

    From a dataset that figures select from, a profile shows what any of them selected, even if
    it then had no place in a summary, as at an unscheduled visit. Other datasets are shown whole.
    """
    lanes, failed = [], []
    for name, domain in _datasets(data, outputs):
        try:
            dataset = data.dataset(name)
            mine = np.asarray(dataset.subjects().isin(subjects)) & _selected(dataset, outputs)
            rows = lane_rows(dataset, np.flatnonzero(mine), domain.draw)
        except LeftOut:
            continue
        except InputError:  # No figure needs this dataset, so its faults stop nothing.
            failed.append(name)
            continue
        if len(rows):
            lanes.append(Lanes(domain.title, name, domain.draw, rows, log=domain is _DOMAINS[1]))
    notes = [f"Not shown, as it could not be read: {listed(failed)}."] if failed else []
    facts = _facts(data, subjects)
    return Profiles(
        facts, tuple(lanes), "Arm" if "Arm" in facts else "", overview.arms, tuple(notes)
    )


def _datasets(data: StudyData, outputs: Sequence[Output]) -> Iterator[tuple[str, _Domain]]:
    """Known by their names, and else by the section of a figure that uses them."""
    wanted, names = data.plan.file.profiles, data.store.names
    found: dict[str, _Domain] = {}
    for domain in _DOMAINS:
        adam = [name for name in names if re.fullmatch(domain.adam, name)]
        found |= dict.fromkeys(adam or [name for name in names if name == domain.sdtm], domain)
    for output in outputs:
        for name in (usage.dataset for usage in output.usage):
            if name not in (*standard.SUBJECT_DATASETS, "ADPP", "PP"):
                found.setdefault(
                    name, _BY_SECTION.get(output.section, _Domain(name, "", "", "values"))
                )
    yield from (
        (name, domain) for name, domain in found.items() if wanted is None or name in wanted
    )


def _selected(dataset: Dataset, outputs: Sequence[Output]) -> np.ndarray:
    uses = [usage for output in outputs for usage in output.usage if usage.dataset == dataset.name]
    chosen = np.full(dataset.rows, not uses)
    for usage in uses:
        for reason, rows in usage.reasons.items():
            chosen[rows - 1] |= reason not in DESELECTED
    return chosen


def _facts(data: StudyData, subjects: Sequence[str]) -> pd.DataFrame:
    index = pd.Index(subjects, dtype="str")
    if (roster := data.subject_level()) is None:
        return pd.DataFrame(index=index)
    facts = {}
    if columns := treatment_columns(roster):
        levels = levels_of(roster, columns)
        labels = [
            [levels[arm].label if arm else "" for arm in roster.categories(name)]
            for name in columns
        ]
        facts["Arm"] = [
            " / ".join(dict.fromkeys(filter(None, arms))) for arms in zip(*labels, strict=True)
        ]
    for label, names in _FACTS.items():
        if name := next(filter(roster.shows, names), None):
            column = roster.column(name)
            facts[label] = list(as_text(column.values, column.kind))
    table = pd.DataFrame(facts, pd.Index(roster.subjects(), dtype="str"), dtype="str")
    table = table[~table.index.duplicated()].reindex(index, fill_value="")
    return table.loc[:, (table != "").any()]
