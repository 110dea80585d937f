"""Each subject's doses, results, events and medications, on one axis of study days."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np
import pandas as pd

from pkreport.analysis.query import DESELECTED
from pkreport.columns import as_text
from pkreport.errors import InputError, LeftOut
from pkreport.model.output import Output
from pkreport.model.profile import Lanes, Profiles
from pkreport.model.report import Overview
from pkreport.review.lanes import lane_rows, withheld_names
from pkreport.trial import course
from pkreport.trial.arms import treatment_columns
from pkreport.trial.dataset import Dataset, StudyData
from pkreport.trial.levels import levels_of
from pkreport.trial.roles import Role, role_by_name, role_of
from pkreport.wording import listed


@dataclass(frozen=True)
class _Domain:
    title: str
    draw: Literal["events", "values", "spans"]


_DOMAINS: dict[Role, _Domain] = {
    "doses": _Domain("Doses", "events"),
    "concentrations": _Domain("Concentrations", "values"),
    "antibodies": _Domain("Antibodies", "events"),
    "events": _Domain("Adverse events", "spans"),
    "medications": _Domain("Medications", "spans"),
    "laboratory": _Domain("Laboratory", "values"),
    "vitals": _Domain("Vital signs", "values"),
    "ecg": _Domain("ECG", "values"),
}


def gather_profiles(
    data: StudyData, outputs: Sequence[Output], overview: Overview, subjects: Sequence[str]
) -> Profiles:
    """Of the `subjects` whom any figure used.

    From a dataset that figures select from, a profile shows what any of them selected, even if
    it then had no place in a summary, as at an unscheduled visit. Other datasets are shown whole.
    """
    lanes, failed, empty = [], [], []
    for name, domain in _datasets(data, outputs):
        try:
            dataset = data.dataset(name)
            mine = np.asarray(dataset.subjects().isin(subjects)) & _selected(dataset, outputs)
            key = ("lanes", name, domain.draw, np.packbits(mine).tobytes())
            rows = data.recall(key, partial(_lanes, name, mine, domain))
        except LeftOut:
            continue
        except InputError:  # No figure needs this dataset, so its faults stop nothing.
            failed.append(name)
            continue
        if rows.empty:
            empty.append(name)
            continue
        log = domain is _DOMAINS["concentrations"]
        lanes.append(Lanes(domain.title, name, domain.draw, rows, log, withheld_names(dataset)))
    notes = [f"Not shown, as it could not be read: {listed(failed)}."] if failed else []
    facts = _facts(data, subjects)
    arm = "Arm" if "Arm" in facts else ""
    return Profiles(facts, tuple(lanes), arm, overview.arms, tuple(notes), tuple(empty))


def _lanes(name: str, chosen: np.ndarray, domain: _Domain, data: StudyData) -> pd.DataFrame:
    return lane_rows(data.dataset(name), np.flatnonzero(chosen), domain.draw)


def _datasets(data: StudyData, outputs: Sequence[Output]) -> Iterator[tuple[str, _Domain]]:
    """By their roles, ADaM before SDTM. One that no figure uses is known by its name alone."""
    wanted, names = data.plan.file.profiles, data.store.known
    used = dict.fromkeys(usage.dataset for output in outputs for usage in output.usage)
    roles = {
        name: role_of(data.dataset(name)) if name in used else role_by_name(name) for name in names
    }
    found: dict[str, _Domain] = {}
    for role, domain in _DOMAINS.items():
        # ADLBHY only restates liver tests.
        mine = [name for name in names if roles[name] == role and not name.endswith("ADLBHY")]
        analysed = [name for name in mine if name in used or re.search(r"(^|_)AD", name)]
        found |= dict.fromkeys(analysed or mine, domain)
    for name in used:
        if roles[name] not in ("subjects", "parameters"):
            found.setdefault(name, _DOMAINS.get(roles[name], _Domain(name, "values")))
    yield from (
        (name, domain) for name, domain in found.items() if wanted is None or name in wanted
    )


def _selected(dataset: Dataset, outputs: Sequence[Output]) -> np.ndarray:
    if role_of(dataset) in ("doses", "medications"):
        # A table of total doses selects no dose, and one of concomitant medications no prior one.
        outputs = [output for output in outputs if output.kind != "table"]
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
    if roster.shows("SUBJID"):  # A site knows its subjects by it, and USUBJID need not hold it.
        numbers = list(roster.categories("SUBJID").astype("str"))
        if not all(map(str.endswith, roster.subjects(), numbers)):
            facts["Number"] = numbers
    if columns := treatment_columns(roster):
        levels = levels_of(roster, columns)
        labels = [
            [levels[arm].label if arm else "" for arm in roster.categories(name)]
            for name in columns
        ]
        facts["Arm"] = [
            " / ".join(dict.fromkeys(filter(None, arms))) for arms in zip(*labels, strict=True)
        ]
    for label, names in course.FACTS.items():
        if name := next(filter(roster.shows, names), None):
            column = roster.column(name)
            facts[label] = list(as_text(column.values, column.kind))
    table = pd.DataFrame(facts, pd.Index(roster.subjects(), dtype="str"), dtype="str")
    table = table[~table.index.duplicated()].reindex(index, fill_value="")
    return table.loc[:, (table != "").any()]
