"""What the study file declares of the design, and for the rest what the data show."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from pkreport.config.design import DesignSettings, PeriodSettings
from pkreport.errors import InputError, suggest
from pkreport.parse.doses import arm_key, is_placebo, natural_key
from pkreport.trial import dates
from pkreport.trial.dataset import StudyData
from pkreport.trial.design.columns import (
    find_holder,
    find_parts_column,
    find_strata,
    group_column,
    with_groups,
)
from pkreport.trial.design.model import SEQUENCE, Design, Part, Period, is_none
from pkreport.trial.design.readings import describe_readings
from pkreport.trial.periods import orders_of, subject_periods
from pkreport.trial.schemes import (
    Order,
    Scheme,
    differ_only_in_dose,
    find_reference,
    find_scheme,
    is_untreated,
    part_key,
    stated_dose,
    without_dose,
)


def study_design(data: StudyData) -> Design:
    """Raises InputError where the declared design names what the data do not have."""
    return data.remember(("design",), _resolve)


def _resolve(data: StudyData) -> Design:
    given = data.plan.file.design
    if given and data.plan.blind:
        given = given.blinded()
    declared, table = given or DesignSettings(), subject_periods(data)
    treated = table[~table["treatment"].map(is_untreated).astype(bool)]
    roster = data.subject_level()
    parts = _find_parts(data, declared, table if treated.empty else treated)
    schemes = {part.scheme for part in parts}
    studies = tuple(sorted(set(table["study"]) - {""}, key=natural_key))
    design = Design(
        scheme=schemes.pop() if len(schemes) == 1 else "parallel",
        all_parts=parts,
        periods=(),
        parts=find_parts_column(data, declared) if len(parts) > 1 else None,
        strata=find_strata(data, declared, studies),
        studies=studies,
        not_as_assigned=_not_as_assigned(treated),
        declared=given,
    )
    design = with_groups(data, design, roster, treated)
    design = replace(design, periods=_periods(data, design, table))
    design, why = _with_reference(data, design)
    for reading in describe_readings(design, why):
        data.note(reading)
    return design


def _find_parts(data: StudyData, declared: DesignSettings, table: pd.DataFrame) -> tuple[Part, ...]:
    planned = orders_of(subject_periods(data, planned=True), "planned")
    parts = []
    for name in sorted(set(table["part"]), key=part_key) or [""]:
        rows = table[table["part"] == name]
        taken = orders_of(rows)
        orders = [max(planned.get(subject, ()), order, key=len) for subject, order in taken.items()]
        scheme = _scheme(declared, orders, rows, alone=table["part"].nunique() < 2)
        names = sorted({name for order in taken.values() for name in order}, key=arm_key)
        if scheme == "fixed":
            usual = rows.groupby("treatment")["period"].median()
            names.sort(key=usual.__getitem__)
        again = rows["subject"][rows["subject"].duplicated()].unique()
        changed = any(len(set(order)) > 1 for order in taken.values())
        by_design = not changed and 2 * len(again) > rows["subject"].nunique()
        parts.append(
            Part(
                name,
                scheme,
                frozenset(rows["subject"]),
                tuple(names),
                tuple(sorted({*rows["sequence"][rows["period"] > 1]} - {""}, key=natural_key)),
                max(rows["period"].tolist(), default=1),
                tuple(again) if scheme == "parallel" and names and not by_design else (),
                _count_ascending(data, rows, names),
            )
        )
    return tuple(parts)


def _count_ascending(data: StudyData, rows: pd.DataFrame, names: list[str]) -> int:
    """Each dose began after most subjects of the dose below had begun.

    Two doses may do so by chance, and need three subjects each.
    Another treatment, such as a fed cohort's, must repeat one of those doses.
    """
    active = [name for name in names if not is_placebo(name)]
    families = (
        [name for name in active if without_dose(name) == without_dose(one)] for one in active
    )
    doses = max(families, key=len, default=[])
    if not set(map(stated_dose, active)) <= set(map(stated_dose, doses)):
        return 0
    roster = data.subject_level()
    if roster is None or len(doses) < 2 or not differ_only_in_dose(doses):
        return 0
    first = dict(zip(roster.subjects(), dates.first_dose(roster.aside()).start, strict=True))
    began = rows["start"].fillna(rows["subject"].map(first))
    starts = began.groupby(rows["treatment"]).agg(["min", "median", "count"]).reindex(doses)
    if len(doses) == 2 and starts["count"].min() < 3:
        return 0
    return len(doses) if (starts["min"] > starts["median"].shift()).iloc[1:].all() else 0


def _scheme(
    declared: DesignSettings, orders: list[Order], rows: pd.DataFrame, alone: bool
) -> Scheme:
    """A declared scheme holds for each part that has several periods."""
    found, several = find_scheme(orders), rows["subject"].duplicated().any()
    if isinstance(declared.periods, dict):
        labelled = all(one == PeriodSettings(label=one.label) for one in declared.periods.values())
        return (
            found if (labelled and found != "parallel") or not (several or alone) else "extension"
        )
    if declared.periods and (alone or found != "parallel"):
        return declared.periods
    return found


def _not_as_assigned(treated: pd.DataFrame) -> tuple[str, ...]:
    """Where no name is shared, the planned arms are only spelled in another way."""
    planned = treated[~treated["planned"].map(is_untreated).astype(bool)]
    differs = planned["planned"] != planned["treatment"]
    return () if differs.mean() > 0.5 else tuple(planned["subject"][differs].unique())


def _periods(data: StudyData, design: Design, table: pd.DataFrame) -> tuple[Period, ...]:
    declared = design.declared.periods if design.declared else None
    named = declared if isinstance(declared, dict) else {}
    periods = []
    for number in sorted({*table["period"].tolist(), *named}):
        rows, given = table[table["period"] == number], named.get(number, PeriodSettings())
        names = sorted((n for n in set(rows["treatment"]) if not is_untreated(n)), key=arm_key)
        period = Period(number, given.label or f"Period {number}", tuple(names), given.baseline)
        if apart := [part.name for part in design.all_parts if part.scheme == "extension"]:
            rows = rows[rows["part"].isin(apart)]
            period = _apart(data, period, given, rows, last=number == table["period"].max())
        periods.append(period)
    return tuple(periods)


def _apart(
    data: StudyData, period: Period, given: PeriodSettings, rows: pd.DataFrame, last: bool
) -> Period:
    """A period that is reported by itself. Only one with a control carries a comparison."""
    control = find_reference(period.treatments)[0]
    if period.number > 1 and control and not is_placebo(control):
        control = None
    uncontrolled = period.number > 1 and not control and rows["sequence"].nunique() > 1
    groups = group_column(given.groups) if given.groups else SEQUENCE if uncontrolled else None
    if groups not in (None, SEQUENCE):
        find_holder(data, str(groups), "periods")
    elif given.compare and not is_none(given.compare) and len(rows):
        choices = sorted(set(rows["sequence"])) if groups else period.treatments
        _check_reference(data, given.compare, choices, ["periods", str(period.number), "compare"])
    compare = None if is_none(given.compare) else given.compare or control
    label = period.label
    if not given.label and period.number == 1 and control:
        label = "Controlled period"
    elif not given.label and uncontrolled and last:
        label = "Extension"
    return replace(period, label=label, groups=groups, compare=compare)


def _check_reference(data: StudyData, name: str, choices: Sequence[str], key: list[str]) -> None:
    if choices and name not in choices:
        message = f"{name} is none of the study's groups{suggest(name, choices)}"
        raise InputError(data.plan.problem(["design", *key], message))


def _with_reference(data: StudyData, design: Design) -> tuple[Design, str]:
    """The reason is blank where the reference is declared, or where nothing speaks for it."""
    declared, names = design.declared and design.declared.compare, design.group_values
    names = names or design.treatments
    if declared:
        if not is_none(declared):
            _check_reference(data, declared, [*names, *design.treatments], ["compare"])
        return replace(design, compare=None if is_none(declared) else declared), ""
    if design.scheme == "extension":
        compared = (period.compare for period in design.periods)
        return replace(design, compare=next(filter(None, compared), None)), "It is the control."
    compare, why = find_reference(names)
    within = design.scheme in ("crossover", "fixed") and not differ_only_in_dose(names)
    if compare is None and within and len(names) > 1:
        compare, why = names[0], "It is given first." if design.scheme == "fixed" else ""
        if named := data.plan.references:
            own = [name for name in names if name in named]
            compare, why = own[0] if len(own) == 1 else None, "The figures name it."
    return replace(design, compare=compare), why
