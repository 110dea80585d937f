"""What the front page and the cover say of a study."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pkreport.analysis.treatment import treatment_columns
from pkreport.columns import each, present
from pkreport.errors import InputError, LeftOut
from pkreport.model.output import Column, Finding, Output, Row, Table
from pkreport.model.plot import Key
from pkreport.model.report import Overview
from pkreport.trial import standard
from pkreport.trial.dataset import ColumnError, Dataset, StudyData
from pkreport.trial.levels import MISSING, Level, levels_of
from pkreport.trial.populations import population_label, population_subjects


def describe_study(
    data: StudyData, outputs: Sequence[Output], findings: Sequence[Finding]
) -> Overview:
    study, blind = data.plan.file.study, data.plan.blind
    used = [usage.dataset for output in outputs for usage in output.usage]
    roster = data.subject_level() or (data.dataset(used[0]) if used else None)
    if roster and blind and not any(map(roster.shows, standard.SUBJECT)):
        roster = None
    id = study.id or _sole_value(roster, "STUDYID") or "Study"
    table, arms, note = _subjects(data, roster) if roster else (None, (), "")
    return Overview(
        id=id,
        title=study.title or ("Blinded review" if blind else "Study review"),
        protocol=study.protocol or id,
        description=study.description,
        data_cut=study.data_cut or _sole_value(roster, "DCUTDT"),
        simulated=study.simulated,
        facts=_facts(roster) if roster else (),
        subjects=table,
        arms=arms,
        findings=tuple(findings),
        subjects_note=note,
    )


def _sole_value(dataset: Dataset | None, column: str) -> str:
    if dataset is None or not dataset.shows(column):
        return ""
    values = list(filter(None, dataset.categories(column).categories))
    return values[0] if len(values) == 1 else ""


def _facts(roster: Dataset) -> tuple[tuple[str, str], ...]:
    if roster.name not in ("ADSL", "DM"):
        return ()
    subjects = roster.subjects()
    facts = [("Subjects", len(present(subjects)))]
    for label, column, words in (
        ("Treated", "SAFFL", ("Y",)),
        ("Completed", "EOSSTT", ("COMPLETED",)),
        ("Ongoing", "EOSSTT", ("ONGOING",)),
        ("Discontinued", "EOSSTT", ("DISCONTINUED",)),
    ):
        if roster.shows(column):
            chosen = each(roster.categories(column), str.upper)
            facts.append((label, len(present(subjects[np.isin(chosen, words)]))))
    return tuple((label, f"{number:,}") for label, number in facts if number)


def _subjects(data: StudyData, roster: Dataset) -> tuple[Table | None, tuple[Key, ...], str]:
    """The table of populations and arms, the arms' keys, and the table's footnote."""
    try:
        subjects = roster.subjects()
    except ColumnError:
        return None, (), ""
    members, levels = _arms(roster, subjects)
    whole = roster.name in ("ADSL", "DM")
    sets = {"All subjects" if whole else f"Subjects in {roster.name}": set(present(subjects))}
    for name in data.plan.file.populations:
        try:
            chosen = set(population_subjects(data, name)[0])
        except (LeftOut, InputError):  # A figure that uses it says why.
            continue
        sets[population_label(data, name)] = chosen
    rows = (
        Row((label, *(f"{len(chosen & arm):,}" for arm in members.values()), f"{len(chosen):,}"))
        for label, chosen in sets.items()
    )
    arms = [Column(levels[arm].label, look=levels[arm].look) for arm in members]
    table = Table((Column("Population", "left"), *arms, Column("Total")), tuple(rows))
    keys = tuple(
        Key(levels[arm].label, levels[arm].look, ("line", "marker"))
        for arm in members
        if arm != MISSING
    )
    switched = sum(map(len, members.values())) > len(set().union(*members.values()))
    note = "A subject counts under each treatment received, and once in the total."
    return table, keys, note if switched else ""


def _arms(
    roster: Dataset, subjects: pd.Categorical
) -> tuple[dict[str, set[str]], dict[str, Level]]:
    columns = treatment_columns(roster)
    if not columns:
        return {}, {}
    levels = levels_of(roster, columns)
    members: dict[str, set[str]] = {arm: set() for arm in levels}
    for column in columns:
        pairs = pd.DataFrame(
            {"arm": roster.categories(column), "subject": subjects}
        ).drop_duplicates()
        for arm, rows in pairs[pairs["arm"] != ""].groupby("arm"):
            members[arm].update(rows["subject"])
    members[MISSING] = set(present(subjects)).difference(*members.values())
    return {arm: chosen for arm, chosen in members.items() if chosen}, levels
