"""The subjects and periods that a figure covers, from which every N is counted."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from pkreport.columns import as_text, is_number
from pkreport.expr import parse
from pkreport.expr.expression import Expression
from pkreport.parse.visits import follows_treatment, precedes_treatment
from pkreport.trial import arms, standard
from pkreport.trial.dataset import ColumnError, Dataset
from pkreport.trial.design import study_design
from pkreport.trial.doubts import doubt
from pkreport.trial.gaps import doubt_unflagged_periods
from pkreport.trial.matching import STUDY
from pkreport.trial.periods import subject_periods
from pkreport.trial.placing import record_periods
from pkreport.wording import listed

TREATMENTS = {"TRTA": "treatment", "TRTP": "planned"}
"""The column of the table of periods that each of these stands for."""
PHASES = ("APHASE", "APHASEN", "EPOCH")
PERIODS = (standard.PERIOD, "APERIODC", *PHASES)
_OF_PERIOD = (*PERIODS, *TREATMENTS, "TRTAN", "TRTPN")
_OF_ENROLMENT = (*STUDY, *arms.PART, *arms.COHORT, *arms.SEQUENCE)
_ARM = re.compile(r"TRT\d\d[AP]N?|(ACT)?ARM(CD)?")


@dataclass(frozen=True, eq=False)
class Cover:
    """An analysis set, as the `where` and `by` of a figure on `dataset` narrow and divide it."""

    label: str
    members: pd.Index
    dataset: Dataset
    where: str | None
    by: tuple[str, ...]
    planned: bool = False
    """Whether the periods are those that were planned, and not those that were entered."""

    @cached_property
    def divisions(self) -> tuple[str, ...]:
        """Those of the `by` columns that divide the subjects, and not only their records."""
        dataset = self.dataset
        return tuple(n for n in self.by if is_of_subject(dataset, n) or _follows(dataset, n))

    @cached_property
    def rows(self) -> pd.DataFrame:
        """The members' rows of `subject_periods` that `where` leaves, with each division as text.

        A period may have several rows, as it may have several phases.
        """
        dataset, conditions = self.dataset, narrowing(self.dataset, self.where)
        rows = subject_periods(dataset.study, self.planned)
        rows = rows[rows["subject"].isin(self.members)]
        named = (name for condition in conditions for name in condition.columns)
        for name in dict.fromkeys([*named, *self.divisions]):
            rows = _with_column(rows, dataset, name)
        for condition in conditions:
            rows = rows[condition.select(rows.reset_index(drop=True))]
        doubt_unflagged_periods(dataset.study, rows)
        texts = {name: _text(dataset, name, rows[name]) for name in self.divisions}
        return rows.assign(**texts).reset_index(drop=True)

    def subjects(self, panel: Mapping[str, str]) -> pd.Index:
        """Those whom a panel covers, given its value in each `by` column. N is their number."""
        divided = [name for name in self.divisions if name in panel]
        if not divided and not narrowing(self.dataset, self.where):
            return self.members
        rows = self.rows
        for name in divided:
            rows = rows[rows[name] == panel[name]]
        return pd.Index(rows["subject"].unique())


def is_of_period(name: str) -> bool:
    """Whether a column's value is that of a subject's period, such as APERIOD or TRTA."""
    return name in _OF_PERIOD


def is_of_subject(dataset: Dataset, name: str) -> bool:
    """Whether ADSL, or the design, gives each subject one value of it."""
    roster = dataset.study.subject_level()
    if roster is None or (is_of_period(name) and not roster.holds(name)):
        return False
    return roster.holds(name) or (name in ("PART", "TRTSEQP") and not dataset.holds(name))


def narrowing(dataset: Dataset, where: str | None) -> list[Expression]:
    """The conditions of `where` that name only periods, phases, treatments, parts or studies.

    Any other condition chooses records, and leaves N as it is. In ADSL, records are subjects.
    """
    conditions = list(parse(where).conditions()) if where else []
    roster = dataset.study.subject_level()
    if roster and roster.name == dataset.name:
        return conditions
    return [
        condition
        for condition in conditions
        if condition.columns and all(_is_of_design(dataset, name) for name in condition.columns)
    ]


def doubt_denominators(dataset: Dataset, where: str | None) -> None:
    """For counts of subjects: a condition on sex, say, takes people out of n but not out of N."""
    narrowed = {name for condition in narrowing(dataset, where) for name in condition.columns}
    for condition in parse(where).conditions() if where else ():
        names = [name for name in condition.columns if name not in narrowed]
        traits = [n for n in names if is_of_subject(dataset, n) and not standard.is_identifier(n)]
        if names and traits == list(condition.columns) and not names[0].endswith("FL"):
            doubt(
                dataset,
                names[0],
                "denominators",
                reading=f"`where` on {listed(names)} chooses records, so the subjects whom it "
                "leaves out are still in N.",
                evidence=f"{names[0]} describes subjects.",
                otherwise="Move that condition to a population",
            )


def _is_of_design(dataset: Dataset, name: str) -> bool:
    if not is_of_subject(dataset, name):
        return _follows(dataset, name)
    design = dataset.study.plan.file.design
    declared = (design.parts, design.groups, design.strata) if design else ()
    return name in (*_OF_ENROLMENT, *declared, *_OF_PERIOD) or bool(_ARM.fullmatch(name))


def _follows(dataset: Dataset, name: str) -> bool:
    """Whether the column follows the periods. A TRTA that holds the dose taken does not."""
    if not is_of_period(name) or dataset.study.subject_level() is None:
        return False
    if name not in TREATMENTS or not dataset.holds(name):
        return True
    known = subject_periods(dataset.study, name == "TRTP")[TREATMENTS[name]]
    return set(dataset.categories(name).categories) <= {"", *known}


def _with_column(rows: pd.DataFrame, dataset: Dataset, name: str) -> pd.DataFrame:
    roster = dataset.study.subject_level()
    assert roster is not None
    if is_of_subject(dataset, name) or not is_of_period(name):
        values = pd.Series(roster.values(name).array, np.asarray(roster.subjects()))
        return rows.assign(**{name: values[~values.index.duplicated()][rows["subject"]].array})
    if name in TREATMENTS:
        return rows.assign(**{name: rows[TREATMENTS[name]]})
    if name == standard.PERIOD and (not dataset.holds(name) or is_number(dataset.values(name))):
        return rows.assign(**{name: rows["period"].astype(float)})
    if name == "APERIODC" and not dataset.holds(name):
        labels = {period.number: period.label for period in study_design(dataset.study).periods}
        return rows.assign(**{name: rows["period"].map(labels).astype("str")})
    if name in ("TRTAN", "TRTPN") and dataset.holds(name) and dataset.holds(name[:-1]):
        key = TREATMENTS[name[:-1]]
        pairs = pd.DataFrame({key: dataset.values(name[:-1]), name: dataset.values(name)})
        return rows.merge(pairs.drop_duplicates().dropna(), "left", key)
    return _with_phases(rows, dataset, roster, name)


def _with_phases(rows: pd.DataFrame, dataset: Dataset, roster: Dataset, name: str) -> pd.DataFrame:
    """Each value belongs to the periods in which records have it, and to those who entered it."""
    entered = _entered_phases(roster) if name == "APHASE" else None
    if not dataset.holds(name):
        if entered is None:
            raise ColumnError(f"{dataset.name} has no column {name}. Name a period with APERIOD.")
        return rows.merge(entered, on="subject")
    pairs = pd.DataFrame({"period": record_periods(dataset).period, name: dataset.values(name)})
    pairs = pairs[as_text(pairs[name]) != ""].dropna().drop_duplicates().astype({"period": int})
    rows = rows.merge(pairs, on="period")
    if entered is not None and set(pairs[name]) & set(entered[name]):
        known = rows[name].isin(entered[name])
        return pd.concat([rows[known].merge(entered, on=["subject", name]), rows[~known]])
    treated = [
        value
        for value in as_text(pairs[name][pairs["period"].duplicated(keep=False)])
        if not (precedes_treatment(value) or follows_treatment(value))
    ]
    if name in PHASES and len(set(treated)) > 1:
        doubt(
            dataset,
            name,
            "denominators",
            reading=f"N under each {name} is every subject of its period.",
            evidence=f"{roster.name} does not say who entered {listed(sorted(set(treated)))}.",
            otherwise="Name a population for each",
        )
    return rows


def _entered_phases(roster: Dataset) -> pd.DataFrame | None:
    """From APHASE1, APHASE2 and so on. Where phases have start dates, one needs it."""
    found = []
    for number in (number for number in range(1, 10) if roster.shows(f"APHASE{number}")):
        names = np.asarray(roster.categories(f"APHASE{number}"))
        start = arms.own_column(roster, (f"PH{number}SDT", f"PH{number}SDTM"))
        began = (names != "") & (np.asarray(roster.categories(start) != "") if start else True)
        found.append(
            pd.DataFrame({"subject": np.asarray(roster.subjects()), "APHASE": names})[began]
        )
    return pd.concat(found).astype("str").drop_duplicates() if found else None


def _text(dataset: Dataset, name: str, values: pd.Series) -> pd.Series:
    roster = dataset.study.subject_level()
    kind = roster.column(name).kind if roster and roster.holds(name) else "number"
    return as_text(values, kind).fillna("")
