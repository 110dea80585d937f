"""The design, written into the study file, and the chapters into which it divides a report."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import pandas as pd

from pkreport.columns import is_number
from pkreport.expr import literal
from pkreport.init.draft import Draft, one_of
from pkreport.init.text import Doubt, noted
from pkreport.parse.doses import is_placebo
from pkreport.trial import arms, standard
from pkreport.trial.baselines import is_baseline
from pkreport.trial.design import SEQUENCE, Design, Part, Period, study_design
from pkreport.trial.placing import record_periods
from pkreport.trial.roles import Role
from pkreport.trial.schemes import Scheme, without_dose

_MEASURED: tuple[Role, ...] = ("laboratory", "vitals", "ecg")


@dataclass(frozen=True)
class Chapter:
    """What is reported by itself: the whole study, a part, or a period of either."""

    scheme: Scheme
    treatments: tuple[str, ...]
    label: str = ""
    ending: str = ""
    """What its figures' ids end with."""
    section: str = ""
    """Blank where its figures stand in their usual sections."""
    subjects: str = ""
    """A condition on ADSL."""
    part: str = ""
    period: Period | None = None
    group: str | None = None
    """The column of its groups, where the design's usual ones do not serve."""
    cohorts: str = "none"
    """The `group` for what describes a subject, where subjects take several treatments."""
    returners: bool = False

    @property
    def within(self) -> bool:
        """Whether treatments are compared within subjects."""
        return self.scheme in ("crossover", "fixed")


def lay_out(draft: Draft) -> tuple[Design, list[Chapter]]:
    _pool_placebos(draft)
    data = draft.data()
    design = study_design(data)
    if design.scheme == "extension":
        design = _with_baselines(draft, design)
    if design.treatments:
        doubts = [Doubt(one.reading) for one in data.readings if one.doubt]
        draft.keys["design"] = noted(design.settings, design.sentence, *doubts)
        draft.readings += [one for one in data.readings if one.topic != "design"]
    chapters = [one for part in design.all_parts for one in _chapters(draft, design, part)]
    return design, chapters


def _chapters(draft: Draft, design: Design, part: Part) -> list[Chapter]:
    whole = Chapter(
        part.scheme,
        part.treatments,
        cohorts=SEQUENCE if len(part.sequences) > 1 else "none",
        returners=bool(part.returners),
    )
    roster = draft.data().subject_level()
    if design.parts:
        label = design.part_label(part)
        holder = roster or draft.dataset(
            next(name for names in draft.roles.values() for name in names)
        )
        numbered = holder.has(design.parts) and is_number(holder.values(design.parts))
        value = float(part.name) if numbered and part.name else part.name
        clause = one_of(design.parts, [value]) if part.name else f"missing({design.parts})"
        ending = "-" + "-".join(re.findall(r"[a-z0-9]+", label.lower()))[:20].strip("-")
        whole = replace(
            whole, label=label, ending=ending, section=label, subjects=clause, part=label
        )
    if part.scheme != "extension":
        return [whole]
    taken = arms.by_period(arms.treatment_columns(roster)) if roster else {}
    chapters = []
    for period in design.periods_of(part):
        label = ", ".join(filter(None, (whole.label, period.label)))
        one = replace(whole, treatments=period.treatments, period=period, label=label)
        if period.number > 1:
            entered = f"not missing({taken[period.number]})" if period.number in taken else ""
            one = replace(
                one,
                ending=f"{whole.ending}-period-{period.number}",
                section=label,
                subjects=" and ".join(filter(None, (whole.subjects, entered))),
                group=period.groups,
            )
        chapters.append(one)
    return chapters


def _with_baselines(draft: Draft, design: Design) -> Design:
    """A BASETYPE is that of the first period in which changes from it were measured."""
    baselines: dict[float, str] = {}
    for name in (name for role in _MEASURED for name in draft.roles[role]):
        if (dataset := draft.dataset(name)).holds("BASETYPE"):
            periods = pd.Series(record_periods(dataset).period).mask(is_baseline(dataset))
            first = periods.groupby(dataset.categories("BASETYPE")).min().drop("", errors="ignore")
            if len(first) > 1 and first.is_unique:
                baselines = dict(zip(first, first.index, strict=True)) | baselines
    periods_ = (replace(one, baseline=baselines.get(one.number)) for one in design.periods)
    return replace(design, periods=tuple(periods_))


def _pool_placebos(draft: Draft) -> None:
    """Each cohort of a dose escalation may have a placebo of its own name."""
    design = study_design(draft.data())
    names = list(filter(is_placebo, design.treatments))
    crowded = any(sum(map(is_placebo, part.treatments)) > 1 for part in design.all_parts)
    if not crowded or {without_dose(name) for name in names} - {"placebo"}:
        return
    for name in dict.fromkeys(name for listed in draft.roles.values() for name in listed):
        dataset = draft.dataset(name)
        for column in filter(standard.TREATMENT.fullmatch, dataset.source.columns):
            own = [value for value in names if value in dataset.categories(column).categories]
            if own and column not in draft.columns[name]:
                rule = (
                    f"case when {one_of(column, own)} then {literal('Placebo')} else {column} end"
                )
                draft.define(name, **{column: noted(rule, "The cohorts' placebos are pooled.")})
