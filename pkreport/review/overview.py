"""What the front page and the cover say of a study."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from pkreport.analysis.scope import as_table
from pkreport.columns import present
from pkreport.config.plan import Plan
from pkreport.errors import InputError, LeftOut
from pkreport.model.output import Column, Finding, Output, Row, Table
from pkreport.model.plot import Key
from pkreport.model.report import Overview
from pkreport.trial import standard
from pkreport.trial.arms import treatment_columns
from pkreport.trial.cover import is_of_subject
from pkreport.trial.dataset import ColumnError, Dataset, StudyData
from pkreport.trial.design import Design, study_design
from pkreport.trial.endings import study_statuses
from pkreport.trial.flags import flagged
from pkreport.trial.levels import MISSING, Level, levels_of
from pkreport.trial.meanings.subjects import has_failed_screening
from pkreport.trial.periods import subject_periods
from pkreport.trial.populations import population_label, population_subjects
from pkreport.wording import count, listed

_STATUSES = {
    "completed": "Completed the study",
    "ongoing": "Ongoing",
    "discontinued": "Discontinued the study",
    "": "No status",
}


def describe_study(
    data: StudyData, outputs: Sequence[Output], findings: Sequence[Finding]
) -> Overview:
    study, blind = data.plan.file.study, data.plan.blind
    used = [usage.dataset for output in outputs for usage in output.usage]
    roster = data.subject_level() or (data.dataset(used[0]) if used else None)
    if roster and blind and not any(map(roster.shows, standard.SUBJECT)):
        roster = None
    id = study.id or _sole_value(roster, "STUDYID") or listed(study_design(data).studies, 3)
    table, arms, note = _subjects(data, roster) if roster else (None, (), "")
    return Overview(
        id=id or "Study",
        title=study.title or ("Blinded review" if blind else "Study review"),
        protocol=study.protocol or id,
        description=study.description,
        data_cut=study.data_cut or _sole_value(roster, "DCUTDT"),
        simulated=study.simulated,
        facts=_facts(roster) if roster else (),
        subjects=table,
        arms=arms,
        findings=(*findings, *_not_as_assigned(data)),
        design=study_design(data).sentence,
        subjects_note=note,
    )


def describe_some(data: StudyData, overview: Overview, members: pd.Index) -> Overview:
    """The overview, counting only these subjects of ADSL."""
    roster = data.subject_level()
    assert roster is not None
    table = _subjects(data, roster, members)[0]
    return replace(overview, facts=_facts(roster, members), subjects=table)


def _sole_value(dataset: Dataset | None, column: str) -> str:
    if dataset is None or not dataset.shows(column):
        return ""
    values = list(filter(None, dataset.categories(column).categories))
    return values[0] if len(values) == 1 else ""


def _facts(roster: Dataset, among: pd.Index | None = None) -> tuple[tuple[str, str], ...]:
    if roster.name not in ("ADSL", "DM"):
        return ()
    subjects = roster.subjects()
    mine = np.ones(len(subjects), bool) if among is None else subjects.isin(among)
    facts = [("Subjects", len(present(subjects[mine])))]
    for label, rule in (("Screen failures", "screen_failure"), ("Randomised", "randomised")):
        with suppress(ColumnError, LeftOut):
            chosen = mine & roster.matches(f"trial.{rule}")
            if (chosen != mine).any():
                facts.append((label, len(present(subjects[chosen]))))
    mine, statuses = mine & ~has_failed_screening(roster), study_statuses(roster)
    if roster.shows("SAFFL"):  # The statuses are then of the treated, as in `disposition`.
        untreated, mine = mine & ~flagged(roster, "SAFFL"), mine & flagged(roster, "SAFFL")
        left = untreated & (statuses == "discontinued")
        facts.append(("Left before treatment", len(present(subjects[left]))))
        facts.append(("Treated", len(present(subjects[mine]))))
    for status, label in _STATUSES.items() if any(statuses) else ():
        facts.append((label, len(present(subjects[mine & (statuses == status)]))))
    return tuple((label, f"{number:,}") for label, number in facts if number)


def _subjects(
    data: StudyData, roster: Dataset, among: pd.Index | None = None
) -> tuple[Table | None, tuple[Key, ...], str]:
    """The table of populations and groups, the arms' keys, and the table's footnote."""
    try:
        subjects = roster.subjects()
    except ColumnError:
        return None, (), ""
    whole = roster.name in standard.SUBJECT_DATASETS
    sets = {"All subjects" if whole else f"Subjects in {roster.name}": set(present(subjects))}
    for name in data.plan.file.populations:
        try:
            chosen = set(population_subjects(data, name)[0])
        except (LeftOut, InputError):  # A figure that uses it says why.
            continue
        label = population_label(data, name)
        if sets.get(label.capitalize()) != chosen:  # "All Subjects" would repeat the first row.
            sets[label] = chosen
    if among is not None:
        sets = {label: chosen.intersection(among) for label, chosen in sets.items()}
    periods, levels = _grouped_periods(data, roster)
    rows, switched = [], False
    divisions = list(_divisions(study_design(data), periods))
    # A population such as "Safety Set, Part A" is among these rows already.
    endings = [f", {division}" for division, _ in divisions if division]
    sets = {name: one for name, one in sets.items() if not any(end in name for end in endings)}
    for division, mine in divisions:
        groups = [set(mine["subject"][mine["group"] == group]) for group in levels]
        everyone = set(mine["subject"]) if division else set().union(*sets.values())
        switched |= sum(map(len, groups)) > len(everyone)
        for label, chosen in sets.items():
            sizes = (f"{len(chosen & members):,}" for members in (*groups, everyone))
            rows.append(Row((", ".join(filter(None, (label, division))), *sizes)))
    columns = [Column(level.label, look=level.look) for level in levels.values()]
    table = Table((Column("Population", "left"), *columns, Column("Total")), tuple(rows))
    keys = tuple(
        Key(level.label, level.look, ("line", "marker"))
        for group, level in levels.items()
        if group != MISSING
    )
    note = "A subject counts under each treatment received, and once in the total."
    taken = "Subjects stand under the treatment that they took."
    return table, keys, note if switched else taken if study_design(data).not_as_assigned else ""


def _grouped_periods(data: StudyData, roster: Dataset) -> tuple[pd.DataFrame, dict[str, Level]]:
    """Each subject's periods with their `group`, which is that of the study's tables."""
    periods, design = subject_periods(data), study_design(data)
    column = _default_group(data.plan) or (design.groups if design.declared else None)
    if column and not data.plan.blind and is_of_subject(roster, column):
        values = dict(zip(roster.subjects().tolist(), roster.categories(column), strict=True))
        groups, levels = periods["subject"].map(values), levels_of(roster, [column])
    else:
        groups, columns = periods["treatment"], treatment_columns(roster) or ["TRTA"]
        levels = levels_of(roster, columns, further=dict.fromkeys(groups.unique()))
    periods = periods.assign(group=groups.mask(groups == "", MISSING))
    shown = set(periods["group"]) if (groups != "").any() else set()
    if MISSING in shown and _were_not_treated(roster, periods["subject"][groups == ""]):
        levels = levels | {MISSING: replace(levels[MISSING], label="Not treated")}
    places = {part.name: place for place, part in enumerate(design.all_parts)}
    first = periods["part"].map(places).groupby(periods["group"]).min().dropna()
    order = [group for group in levels if group in shown]
    if not data.plan.blind:  # Each part's arms stand together.
        order.sort(key=lambda group: (group == MISSING, first.get(group, len(places))))
    return periods, {group: levels[group] for group in order}


def _were_not_treated(roster: Dataset, subjects: pd.Series) -> bool:
    """One who was randomised and never dosed has an arm, though no actual treatment."""
    if not roster.shows("SAFFL"):
        return False
    return not (flagged(roster, "SAFFL") & roster.subjects().isin(subjects)).any()


def _default_group(plan: Plan) -> str | None:
    defaults = plan.tree.child("defaults")
    group = defaults.child("group") if defaults else None
    return group.value.upper() if group and isinstance(group.value, str) else None


def _divisions(design: Design, periods: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """The whole study, and each part, study or period that is reported apart."""
    if design.scheme == "extension" and design.declared:
        for period in design.periods:
            yield period.label, periods[periods["period"] == period.number]
        return
    yield "", periods
    for part in design.all_parts if design.parts else ():
        yield design.part_label(part), periods[periods["part"] == part.name]
    for name in design.studies if len(design.studies) > 1 else ():
        label = name if "study" in name.lower() else f"Study {name}"
        yield label, periods[periods["study"] == name]


def _not_as_assigned(data: StudyData) -> Iterator[Finding]:
    if not (subjects := study_design(data).not_as_assigned):
        return
    periods = subject_periods(data)
    rows = periods[periods["subject"].isin(subjects) & (periods["planned"] != periods["treatment"])]
    names = {"subject": "Subject", "period": "Period", "planned": "Assigned", "treatment": "Taken"}
    evidence = as_table(rows[list(names)].rename(columns=names)) if data.plan.subjects else None
    verb = "was" if len(subjects) == 1 else "were"
    text = f"{count(len(subjects), 'subject')} {verb} not treated as assigned."
    yield Finding("Data", text, evidence=evidence)
