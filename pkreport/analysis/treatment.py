"""The group that the design puts each record in, and each subject in each period."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pkreport.analysis.categories import Levels, shown_levels
from pkreport.analysis.designed import declared_design, periods_of
from pkreport.analysis.slice import Slice
from pkreport.columns import present, recode, reorder
from pkreport.trial import arms
from pkreport.trial.dataset import Dataset
from pkreport.trial.design import SEQUENCE, study_design
from pkreport.trial.doubts import doubt
from pkreport.trial.flags import doubt_spellings
from pkreport.trial.levels import MISSING, levels_of
from pkreport.trial.periods import subject_periods
from pkreport.trial.record_treatments import record_treatments, stated_treatments, unplaced
from pkreport.trial.supplied import dose_column, mixes_doses
from pkreport.wording import count

_PLANNED = ("TRTP", "TRT01P", "ARM")


def default_levels(records: Slice) -> Levels | None:
    """Actual treatment, unless the design has other groups for the study or for a period.

    In a dose escalation, PK follows the dose taken and not the starting dose.
    """
    design = None if records.scope.plan.blind else declared_design(records.scope)
    exposure = arms.role_by_layout(records.dataset) in ("concentrations", "parameters")
    if exposure and mixes_doses(records.dataset):
        doubt(
            records.dataset,
            dose_column(records.dataset) or "DOSEA",
            "doses",
            reading="Subjects who changed dose are summarised with their arm.",
            evidence="One arm holds several doses at one visit.",
            otherwise="group by the dose taken with `group: DOSEGR`",
        )
    if (
        design
        and design.groups
        and not (exposure and design.groups == "TRT01A" and design.escalation)
    ):
        return shown_levels(records, design.groups, "group")
    found = treatment_levels(records)
    for period in (period for period in design.periods if period.groups) if design else ():
        own, levels = shown_levels(records, str(period.groups), "group")
        if period.groups == SEQUENCE:
            _doubt_sequences(records, period.number)
        if found is None:
            return own, levels
        values = np.where(periods_of(records) == period.number, own, found[0])
        levels = {name: level for name, level in found[1].items() if name != MISSING} | levels
        found = reorder(pd.Series(values, dtype="str"), levels), levels
    return found


def _with_planned_sequences(records: Slice) -> Dataset | None:
    """ADSL, unless its sequences are those that the subjects took."""
    roster = records.scope.data.subject_level()
    return roster if roster and arms.own_column(roster, arms.SEQUENCE) in (None, SEQUENCE) else None


def note_planned_sequences(records: Slice) -> None:
    others = study_design(records.scope.data).not_as_assigned
    if others and _with_planned_sequences(records):
        took = count(len(others), "subject")
        records.scope.notes.append(f"Sequences are as planned. In the study, {took} took another.")


def _doubt_sequences(records: Slice, period: int) -> None:
    """A sequence is as planned, so it may name a placebo that its subject never took."""
    if (roster := _with_planned_sequences(records)) is None:
        return
    table = subject_periods(records.scope.data)
    shown = present(records.frame["subject"][periods_of(records) == period])
    taken = table[table["subject"].isin(shown) & (table["period"] <= period)]
    # A planned arm that nobody took is only spelled in another way.
    other = (taken["planned"] != taken["treatment"]) & taken["planned"].isin(table["treatment"])
    if other.any():
        doubt(
            roster,
            SEQUENCE,
            "arms",
            reading=f"The groups of period {period} are the planned sequences.",
            evidence=f"{count(taken['subject'][other].nunique(), 'subject')} took another.",
            otherwise="Give that period `groups: TRT01A` or `groups: TRTSEQA` in `design`",
        )


def treatment_levels(records: Slice, planned: bool = False) -> Levels | None:
    """None where the study has no treatments, or blinding hides them."""
    dataset, frame = records.dataset, records.frame
    columns = arms.planned_columns(dataset) if planned else arms.treatment_columns(dataset)
    if "in_period" in frame:
        values = pd.Categorical(frame["planned" if planned else "treatment"])
    else:
        values = record_treatments(dataset, planned)[frame.index]
    if not columns and not any(values.categories):
        return None
    if columns and columns[0] in _PLANNED and not planned:
        records.scope.notes.append(f"Arms are as planned ({columns[0]}): no actual arm is given.")
    for name in columns:
        doubt_spellings(dataset, name, present(values))
    levels = levels_of(dataset, columns or ["TRTA"], further=dict.fromkeys(values.categories))
    return reorder(recode(values, lambda name: name or MISSING), levels), levels


def stated_levels(records: Slice, name: str) -> Levels:
    """For a figure that names the dataset's own TRTA or TRTP as its groups."""
    shown, dataset = shown_levels(records, name, "group"), records.dataset
    values = stated_treatments(dataset, name)
    if values.equals(dataset.categories(name)):
        return shown
    levels = levels_of(dataset, [name], further=dict.fromkeys(values.categories))
    return reorder(recode(values[records.frame.index], lambda one: one or MISSING), levels), levels


def drop_unplaced(records: Slice) -> Slice:
    """A record of no known period, from a subject whose treatment changed, counts under none.

    Where most are such, nothing sound is left to show.
    """
    dataset, frame = records.dataset, records.frame
    if "in_period" in frame or not (lost := unplaced(dataset)[frame.index]).any():
        return records
    remedy = "Define APERIOD or TRTA in `columns`"
    if 2 * lost.sum() > len(frame):
        message = (
            f"{dataset.name} does not tell the period of {count(lost.sum())}, from subjects whose "
            f"treatment changed. {remedy}, or set `group: TRT01A` to count by the first treatment."
        )
        raise records.scope.error("group", message, records.show(frame.index[lost]))
    doubt(
        dataset,
        "APERIOD",
        "periods",
        reading="Records of no known period are left out of the groups.",
        evidence=f"Nothing places {count(unplaced(dataset).sum())}, from subjects whose "
        "treatment changed.",
        otherwise=remedy,
    )
    return records.drop(lost, "of no known period")


def add_enrolments(records: Slice) -> Slice:
    """Adds `enrolment` where subjects return in another cohort, and each return counts anew."""
    returners = study_design(records.scope.data).returners
    returned = records.frame["subject"].isin(returners)
    if not returned.any():
        return records
    periods = periods_of(records).where(returned).fillna(0)
    text = (
        f"In the study, {count(len(returners), 'subject')} returned for another period; each "
        "return is a new enrolment."
    )
    records = records.assign(enrolment=periods.to_numpy())
    return records.noting(lambda rows: text if (rows["enrolment"] > 0).any() else "")
