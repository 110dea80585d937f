"""Analysis sets, arms and demographics."""

from __future__ import annotations

import re

from pkreport.analysis.groups import add_groups
from pkreport.analysis.query import select_records
from pkreport.analysis.scope import Scope
from pkreport.analysis.slice import Slice
from pkreport.analysis.specimens import split_unlike
from pkreport.analysis.treatment import by_period, treatment_columns
from pkreport.columns import is_number, present
from pkreport.config.figure import ValueOptions
from pkreport.init.draft import Draft, Where, cases, one_of
from pkreport.init.text import noted
from pkreport.trial.dataset import Dataset, StudyData
from pkreport.trial.flags import is_yes
from pkreport.trial.populations import population_subjects

# ADAFL is not among them: some sponsors mean "ADA positive" by it.
_SETS = {
    "safety": ("Safety Set", r"SAF(ETY|AS)?FL|SAFETY"),
    "pk": ("PK Analysis Set", r"PK(AS|A|S|C|CS|POP|EV|EVAL)?FL"),
    "pp": ("PK Parameter Set", r"PK(P|PS|PAR)FL"),
    "ada": ("Immunogenicity Set", r"(ADAEV|ADAEVAL|ADAS|ADAPOP|IMM|IMG|IMAS)FL"),
}
_NO_ARM = re.compile(r"screen.*fail|scrnfail|not ?(assign|treated|randomi)|notassgn|nottrt", re.I)


def add_populations(draft: Draft, name: str) -> None:
    roster = draft.dataset(name)
    for key, (label, pattern) in _SETS.items():
        flags = (column for column in roster.source.columns if re.fullmatch(pattern, column))
        if where := next(filter(None, (flagged(roster, flag) for flag in flags)), None):
            draft.populations[key] = {"label": label, "where": where}
    if "safety" not in draft.populations and (where := _treated(roster)):
        why = f"{name} has no SAFFL. This keeps out screen failures and others who had no dose."
        draft.populations["safety"] = {"label": "Treated Subjects", "where": noted(where, why)}


def flagged(dataset: Dataset, flag: str) -> str:
    """The condition that a flag is set, however the data spell that. Empty if it never is."""
    if not dataset.holds(flag):
        return ""
    values = dataset.categories(flag)
    yes = present(values[is_yes(values)])
    return one_of(flag, [1] if is_number(dataset.values(flag)) else yes) if yes else ""


def _treated(roster: Dataset) -> str:
    for start in filter(roster.holds, ("TRTSDT", "RFXSTDTC")):
        if (roster.categories(start) != "").any():
            return f"not missing({start})"
    for arm in treatment_columns(roster)[:1]:
        names = present(roster.categories(arm))
        if untreated := [name for name in names if _NO_ARM.search(name)]:
            return one_of(arm, untreated, negated=True)
    return ""


def choose_subjects(draft: Draft, name: str, *wanted: str) -> tuple[str | None, Where]:
    """The first of these populations that has any of the dataset's subjects; else its own flag."""
    dataset, data = draft.dataset(name), StudyData(draft.so_far().store)
    for key in filter(draft.populations.__contains__, (*wanted, "safety")):
        if dataset.subjects().isin(population_subjects(data, key)[0]).any():
            return key, Where()
    if (where := flagged(dataset, "SAFFL")) and not dataset.matches(where).all():
        return None, Where().also(where, "With no population, each record's own flag decides.")
    return None, Where()


def look_at(draft: Draft, name: str, population: str | None, where: Where) -> Slice:
    """The records as a figure would find them, with their `series` and `unlike`."""
    options = ValueOptions(
        id="look", kind="", data=name, population=population, where=where.setting().value or None
    )
    records = select_records(Scope(draft.so_far().store, options))
    records = add_groups(records)
    return split_unlike(records)


def arm_column(draft: Draft, name: str) -> str | None:
    """One column that holds each record's treatment, for keys such as `by`."""
    dataset = draft.dataset(name)
    columns = treatment_columns(dataset)
    periods = by_period(columns)
    if len(periods) > 1 and len(periods) == len(columns):
        own = f"TRT{columns[0][-1]}"
        if dataset.holds("APERIOD"):
            rule = noted(cases("APERIOD", periods.items()), "The treatment of the record's period.")
            draft.define(name, **{own: rule})
            return own
        if dataset.holds("TRTP"):
            return "TRTP"
    return columns[0] if columns else None


def add_demographics(draft: Draft, name: str) -> None:
    draft.add("demographics", "demographics", name, population=choose_subjects(draft, name)[0])
