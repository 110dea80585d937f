"""The design of a study: what the study file declares, and for the rest what the data show."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from pkreport.columns import present
from pkreport.config.design import DesignSettings, PeriodSettings
from pkreport.config.writing import as_yaml
from pkreport.errors import InputError, LeftOut, suggest
from pkreport.model.reading import Reading
from pkreport.parse.doses import arm_key, is_placebo, natural_key
from pkreport.parse.visits import parse_visit
from pkreport.trial import arms, standard
from pkreport.trial.dataset import Dataset, StudyData
from pkreport.trial.matching import STUDY
from pkreport.trial.periods import orders_of, subject_periods
from pkreport.trial.schemes import (
    Order,
    Scheme,
    differ_only_in_dose,
    find_reference,
    find_scheme,
    is_normal,
    is_untreated,
)
from pkreport.wording import count, listed

SEQUENCE = "TRTSEQP"
"""The column that `groups: sequence` stands for."""
_POPULATION = re.compile(r"(RENAL|HEP|CHILD|CPUGH|IMPAIR|ORGAN|GROUP|GRP|COHORT|POP)\w*(?<!FL)")
_GRADES = ("AETOXGR", "ATOXGR", "AETOXGRN")


@dataclass(frozen=True)
class Period:
    number: int
    label: str
    treatments: tuple[str, ...] = ()
    baseline: str | None = None
    groups: str | None = None
    """A column, or None for actual treatment."""
    compare: str | None = None


@dataclass(frozen=True)
class Part:
    """A part of a study, such as Part A. A study without parts has one, with no name."""

    name: str
    scheme: Scheme
    subjects: frozenset[str] = field(repr=False)
    treatments: tuple[str, ...]
    """In the order of the periods where that is fixed, and otherwise placebo first and by dose."""
    sequences: tuple[str, ...]
    last_period: int
    returners: tuple[str, ...] = ()
    """Subjects of a parallel design who came back for another period, each a new enrolment."""


@dataclass(frozen=True)
class Design:
    scheme: Scheme
    """How subjects pass through treatments. Where the parts differ in that, it is `parallel`."""
    all_parts: tuple[Part, ...]
    periods: tuple[Period, ...]
    parts: str | None = None
    """The column whose values are reported apart."""
    groups: str | None = None
    """The column that gives the groups, or None for actual treatment."""
    strata: str | None = None
    compare: str | None = None
    group_values: tuple[str, ...] = ()
    studies: tuple[str, ...] = ()
    escalation: bool = False
    """Whether this is an oncology dose escalation, whose safety is shown by starting dose."""
    not_as_assigned: tuple[str, ...] = ()
    """The subjects who in some period took another treatment than the planned one."""
    declared: DesignSettings | None = None
    """The study file's `design`, if it has one."""

    @property
    def treatments(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for part in self.all_parts for name in part.treatments))

    @property
    def returners(self) -> tuple[str, ...]:
        return tuple(subject for part in self.all_parts for subject in part.returners)

    @property
    def special(self) -> bool:
        """Whether the groups are kinds of subject, such as degrees of renal impairment."""
        return (
            self.groups not in (None, SEQUENCE)
            and not standard.TREATMENT.fullmatch(str(self.groups))
        ) or (self.groups in arms.ARM and len(self.treatments) == 1)

    def is_declared(self, key: str) -> bool:
        return self.declared is not None and getattr(self.declared, key) is not None

    def scheme_of(self, subjects: Iterable[str]) -> Scheme:
        """That of the parts in which these subjects are, or `parallel` if those differ in it."""
        wanted = set(subjects)
        schemes = {part.scheme for part in self.all_parts if not part.subjects.isdisjoint(wanted)}
        return schemes.pop() if len(schemes) == 1 else "parallel" if schemes else self.scheme

    def part_label(self, part: Part) -> str:
        """A name such as A or 2 means little without its column."""
        word = (self.parts or "").removesuffix("N").capitalize()
        return f"{word} {part.name}" if 0 < len(part.name) < 3 else part.name or "No part"

    def periods_of(self, part: Part) -> tuple[Period, ...]:
        return tuple(period for period in self.periods if period.number <= part.last_period)

    def period(self, number: float) -> Period | None:
        return next((period for period in self.periods if period.number == number), None)

    def reference(self, names: Sequence[str], period: float | None = None) -> str | None:
        """Which of a panel's groups the others are compared with. `compare: none` gives None.

        A panel may lack the study's reference, as PK lacks placebo. Its names then decide.
        """
        declared = self.declared.compare if self.declared else None
        compare = self.compare
        if self.scheme == "extension" and period is not None and (own := self.period(period)):
            compare = own.compare
            declared = compare or "none"
        if compare in names:
            return compare
        return None if _is_none(declared) else find_reference(names)[0]

    @property
    def settings(self) -> dict[str, Any]:
        """The `design` key that declares all of it."""
        schemes = {part.scheme for part in self.all_parts} - {"parallel"}
        keys: dict[str, Any] = {"periods": min(schemes, default="parallel")}
        if self.scheme == "extension":
            keys["periods"] = {period.number: _period_keys(period) for period in self.periods}
        elif len(schemes) > 1 or "extension" in schemes:  # Each part's is inferred.
            del keys["periods"]
        keys |= {"parts": self.parts, "groups": self.groups, "strata": self.strata}
        if self.scheme != "extension":
            keys["compare"] = self.compare
        return {key: value for key, value in keys.items() if value}

    @property
    def lines(self) -> str:
        """Those settings as one line of a study file."""
        return as_line({"design": self.settings})

    @property
    def sentence(self) -> str:
        if not self.treatments:
            return ""
        pooled = f"{len(self.studies)} pooled studies" if self.strata and self.studies[1:] else ""
        if self.parts:
            kinds = "; ".join(f"{self.part_label(p)} is {self._kind(p)}" for p in self.all_parts)
            text = f"a study in {len(self.all_parts)} parts: {kinds}"
        else:
            text = self._kind(self.all_parts[0])
        if pooled:
            text = f"{pooled} ({listed(self.studies, 4)}), analysed as {text}"
        if self.compare and not self.parts and self.scheme != "extension":
            text += f", with {self.compare} as the reference"
        return f"{text[0].upper()}{text[1:]}."

    def _kind(self, part: Part) -> str:
        treatments = count(len(part.treatments), "treatment")
        if part.scheme == "crossover":
            return f"a crossover of {treatments} in {count(len(part.sequences), 'sequence')}"
        if part.scheme == "fixed":
            return f"a fixed sequence of {treatments}"
        if part.scheme == "extension":
            stages = (
                f"{period.label} ({count(len(period.treatments), 'treatment')})"
                for period in self.periods
            )
            return f"a study whose periods are reported apart: {listed(stages)}"
        if self.special:
            return (
                f"a study of {treatments} in {count(len(self.group_values), 'group')} of subjects"
            )
        if self.escalation:
            return f"a dose escalation with {count(len(part.treatments), 'starting dose')}"
        if len(part.treatments) == 1:
            return "a single-arm study"
        return f"a parallel-group study of {treatments}"


def _period_keys(period: Period) -> dict[str, str]:
    groups = "sequence" if period.groups == SEQUENCE else period.groups
    keys = {"label": period.label, "baseline": period.baseline, "groups": groups}
    return {key: value for key, value in keys.items() if value} | {
        "compare": period.compare or "none"
    }


def as_line(settings: dict[str, Any]) -> str:
    return as_yaml(settings, one_line=True)


def _is_none(setting: str | None) -> bool:
    return setting is not None and setting.lower() == "none"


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
        parts=_parts_column(data, declared) if len(parts) > 1 else None,
        strata=_strata(data, declared, studies),
        studies=studies,
        not_as_assigned=_not_as_assigned(treated),
        declared=given,
    )
    design = _with_groups(data, design, roster, treated)
    design = replace(design, periods=_periods(data, design, table))
    design, why = _with_reference(data, design)
    for reading in _readings(design, why):
        data.note(reading)
    return design


def _find_parts(data: StudyData, declared: DesignSettings, table: pd.DataFrame) -> tuple[Part, ...]:
    planned = orders_of(subject_periods(data, planned=True), "planned")
    parts = []
    for name in sorted(set(table["part"]), key=natural_key) or [""]:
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
            )
        )
    return tuple(parts)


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


def _holder(data: StudyData, column: str, key: str) -> Dataset | None:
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


def _parts_column(data: StudyData, declared: DesignSettings) -> str | None:
    if declared.parts:
        return declared.parts
    roster = data.subject_level()
    for name in [roster.name] if roster else data.store.names:
        with suppress(InputError, LeftOut):
            if column := arms.find_parts(data.aside().dataset(name))[0]:
                return column
    return None


def _strata(data: StudyData, declared: DesignSettings, studies: Collection[str]) -> str | None:
    if _is_none(declared.strata):
        return None
    if declared.strata:
        return declared.strata if _holder(data, declared.strata, "strata") else None
    roster = data.subject_level()
    for name in ([roster.name] if roster else data.store.names) if len(studies) > 1 else ():
        with suppress(InputError, LeftOut):
            if column := arms.own_column(data.aside().dataset(name), STUDY):
                return column
    return None


def _not_as_assigned(treated: pd.DataFrame) -> tuple[str, ...]:
    """Where no name is shared, the planned arms are only spelled in another way."""
    planned = treated[~treated["planned"].map(is_untreated).astype(bool)]
    differs = planned["planned"] != planned["treatment"]
    return () if differs.mean() > 0.5 else tuple(planned["subject"][differs].unique())


def _group_column(setting: str | None) -> str | None:
    return SEQUENCE if setting == "SEQUENCE" else None if _is_none(setting) else setting


def _with_groups(
    data: StudyData, design: Design, roster: Dataset | None, treated: pd.DataFrame
) -> Design:
    declared = design.declared or DesignSettings()
    if declared.parts and not _is_none(declared.parts) and not design.parts:
        _holder(data, declared.parts, "parts")
    escalation = design.scheme == "parallel" and _escalates(data, design.treatments)
    column, values = _group_column(declared.groups), list[str]()
    if column == SEQUENCE:
        values = sorted(set(treated["sequence"]) - {""})
    elif column and (holder := _holder(data, column, "groups")):
        values = _values(holder, column, treated)
    elif declared.groups is None and roster and len(design.treatments) == 1 and not design.parts:
        column = _population_column(roster, treated)
        values = _values(roster, column, treated) if column else []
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
    groups = _group_column(given.groups) if given.groups else SEQUENCE if uncontrolled else None
    if groups not in (None, SEQUENCE):
        _holder(data, str(groups), "periods")
    elif given.compare and not _is_none(given.compare) and len(rows):
        choices = sorted(set(rows["sequence"])) if groups else period.treatments
        _check_reference(data, given.compare, choices, ["periods", str(period.number), "compare"])
    compare = None if _is_none(given.compare) else given.compare or control
    label = "Controlled period" if control else "Extension" if uncontrolled and last else ""
    if period.number > 1 and control:
        label = ""
    return replace(
        period, label=given.label or label or period.label, groups=groups, compare=compare
    )


def _check_reference(data: StudyData, name: str, choices: Sequence[str], key: list[str]) -> None:
    if choices and name not in choices:
        message = f"{name} is none of the study's groups{suggest(name, choices)}"
        raise InputError(data.plan.problem(["design", *key], message))


def _with_reference(data: StudyData, design: Design) -> tuple[Design, str]:
    """The reason is blank where the reference is declared, or where nothing speaks for it."""
    declared, names = design.declared and design.declared.compare, design.group_values
    names = names or design.treatments
    if declared:
        if not _is_none(declared):
            _check_reference(data, declared, [*names, *design.treatments], ["compare"])
        return replace(design, compare=None if _is_none(declared) else declared), ""
    if design.scheme == "extension":
        compared = (period.compare for period in design.periods)
        return replace(design, compare=next(filter(None, compared), None)), "It is the control."
    compare, why = find_reference(names)
    within = design.scheme in ("crossover", "fixed") and not differ_only_in_dose(names)
    if compare is None and within and len(names) > 1:
        compare, why = names[0], "It is given first." if design.scheme == "fixed" else ""
    return replace(design, compare=compare), why


def _readings(design: Design, why: str) -> Iterable[Reading]:
    if not design.treatments:
        return
    source = "The study file declares it." if design.declared else "It is inferred from the data."
    yield Reading("", "design", design.sentence, source, design.lines)
    if design.compare and design.scheme != "extension" and not design.is_declared("compare"):
        yield Reading(
            "",
            "reference",
            f"Ratios and differences are against {design.compare}.",
            why or "No name marks a reference, so the first was taken.",
            as_line({"design": {"compare": design.compare}}),
            doubt=not why,
        )
    if design.special and not design.is_declared("groups"):
        yield Reading(
            "",
            "groups",
            f"Subjects are grouped by {design.groups}.",
            "All have one treatment, and that column varies.",
            as_line({"design": {"groups": design.groups}}),
        )
    if returners := design.returners:
        yield Reading(
            "",
            "periods",
            "A subject who returns for another period is a new enrolment, and makes no crossover.",
            f"Of {count(sum(len(part.subjects) for part in design.all_parts), 'subject')}, "
            f"{len(returners):,} returned.",
            "design: {periods: parallel}",
            doubt=not design.is_declared("periods") and _returns_often(design),
        )
    if wrong := design.not_as_assigned:
        yield Reading(
            "",
            "treatment",
            "Subjects count under the treatment that they took.",
            f"{count(len(wrong), 'subject')} took another than the planned one.",
        )


def _returns_often(design: Design) -> bool:
    """So many that they may be a crossover within the study, as a food-effect cohort is."""
    return any(len(part.returners) >= 4 for part in design.all_parts)
