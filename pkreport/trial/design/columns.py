"""The columns that divide a study's subjects: into parts, strata and groups."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace

import pandas as pd

from pkreport.columns import present
from pkreport.config.design import DesignSettings
from pkreport.errors import InputError, LeftOut, suggest
from pkreport.parse.visits import parse_visit
from pkreport.trial import arms, standard
from pkreport.trial.dataset import Dataset, StudyData
from pkreport.trial.design.model import SEQUENCE, Design, is_none
from pkreport.trial.doubts import doubt
from pkreport.trial.matching import STUDY
from pkreport.trial.schemes import (
    differ_only_in_dose,
    is_normal,
    is_untreated,
)

_POPULATION = re.compile(r"(RENAL|HEP|CHILD|CPUGH|IMPAIR|ORGAN|GROUP|GRP|COHORT|POP)\w*(?<!FL)")
_GRADES = ("AETOXGR", "ATOXGR", "AETOXGRN")


def find_holder(data: StudyData, column: str, key: str) -> Dataset | None:
    """The dataset in which a column that the design names stands. Blinding may hide it."""
    known: list[str] = []
    roster = data.subject_level()
    for name in [roster.name] if roster else data.store.names:
        with suppress(LeftOut):
            dataset = data.aside().dataset(name)
            if dataset.shows(column):
                return data.dataset(name)
            known += [*dataset.source.columns, *data.plan.file.columns.get(name, {})]
    if data.plan.blind:
        return None
    message = f"{roster.name if roster else 'the study'} has no column {column}"
    raise InputError(data.plan.problem(["design", key], message + suggest(column, known)))


def find_parts_column(data: StudyData, declared: DesignSettings) -> str | None:
    if declared.parts:
        return declared.parts
    roster = data.subject_level()
    for name in [roster.name] if roster else data.store.names:
        with suppress(InputError, LeftOut):
            if column := arms.find_parts(data.aside().dataset(name))[0]:
                return column
    return None


def find_strata(data: StudyData, declared: DesignSettings, studies: Collection[str]) -> str | None:
    if is_none(declared.strata):
        return None
    if declared.strata:
        return declared.strata if find_holder(data, declared.strata, "strata") else None
    roster = data.subject_level()
    for name in ([roster.name] if roster else data.store.names) if len(studies) > 1 else ():
        with suppress(InputError, LeftOut):
            if column := arms.own_column(data.aside().dataset(name), STUDY):
                return column
    return None


def group_column(setting: str | None) -> str | None:
    return SEQUENCE if setting == "SEQUENCE" else None if is_none(setting) else setting


def with_groups(
    data: StudyData, design: Design, roster: Dataset | None, treated: pd.DataFrame
) -> Design:
    declared = design.declared or DesignSettings()
    if declared.parts and not is_none(declared.parts) and not design.parts:
        find_holder(data, declared.parts, "parts")
    escalation = design.scheme == "parallel" and _escalates(data, design.treatments)
    column, values = group_column(declared.groups), list[str]()
    if column == SEQUENCE:
        values = sorted(set(treated["sequence"]) - {""})
    elif column and (holder := find_holder(data, column, "groups")):
        values = _values(holder, column, treated)
    elif declared.groups is None and roster and len(design.treatments) == 1 and not design.parts:
        column = _population_column(roster, treated)
        values = _values(roster, column, treated) if column else []
    elif declared.groups is None and roster and (dosed := _dosed_apart(roster, design, treated)):
        column, values, escalation = dosed, _values(roster, dosed, treated), False
    elif declared.groups is None and escalation and roster and roster.holds("TRT01A"):
        column, values = "TRT01A", list(design.treatments)
    return replace(design, groups=column, group_values=tuple(values), escalation=escalation)


def _values(dataset: Dataset, column: str, treated: pd.DataFrame) -> list[str]:
    values = dataset.categories(column)
    if len(treated):
        values = values[dataset.subjects().isin(treated["subject"])]
    return [name for name in present(values) if not is_untreated(name)]


def _population_column(roster: Dataset, treated: pd.DataFrame) -> str | None:
    """With one treatment for all: an arm that varies, or a grouping that has a normal group."""
    for column in filter(roster.shows, arms.ARM):
        if len(_values(roster, column, treated)) > 1:
            return column
    for column in filter(roster.shows, filter(_POPULATION.fullmatch, roster.source.columns)):
        values = _values(roster, column, treated)
        if len(values) > 1 and sum(map(is_normal, values)) == 1:
            return column
    return None


def _dosed_apart(roster: Dataset, design: Design, treated: pd.DataFrame) -> str | None:
    """A grouping with a normal group that decides the dose, as when the impaired are given less."""
    if design.parts or design.scheme != "parallel" or not differ_only_in_dose(design.treatments):
        return None
    taken = treated.drop_duplicates("subject").set_index("subject")["treatment"]
    doses = taken.reindex(roster.subjects().astype("str")).reset_index(drop=True)
    names = [*filter(_POPULATION.fullmatch, roster.source.columns), *arms.ARM]
    for column in filter(roster.shows, names):
        if sum(map(is_normal, _values(roster, column, treated))) != 1:
            continue
        if doses.groupby(roster.categories(column), observed=True).nunique().max() == 1:
            doubt(
                roster,
                column,
                "groups",
                reading=f"The groups are those of {column}, though their doses differ.",
                evidence="Summaries and ratios are not divided by the dose unless they say so.",
                otherwise="write `design: {groups: none}` to group by treatment",
            )
            return column
    return None


def _escalates(data: StudyData, treatments: Sequence[str]) -> bool:
    """Doses of one drug with no placebo, in a study that has cycles or toxicity grades."""
    if not differ_only_in_dose(treatments):
        return False
    for name in data.store.names:
        with suppress(InputError, LeftOut):
            dataset = data.aside().dataset(name)
            if arms.role_by_layout(dataset) == "events" and arms.own_column(dataset, _GRADES):
                return True
            visits = arms.texts(dataset, arms.own_column(dataset, standard.VISIT))
            if any(parse_visit(visit).cycle for visit in visits.categories):
                return True
    return False
