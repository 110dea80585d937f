"""A pharmacometrician's table, with ID, TIME and DV, mapped onto ADaM's names."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from pkreport.columns import is_number, present, varies_within
from pkreport.errors import LeftOut
from pkreport.init.draft import Draft, Where, filled, flagged, named, one_of
from pkreport.init.text import noted
from pkreport.parse.results import classify_results
from pkreport.trial import pk_doses
from pkreport.trial.arms import treatment_columns
from pkreport.trial.dataset import Dataset
from pkreport.trial.roles import TABLE_NOMINAL, TABLE_SUBJECT, TABLE_TIME, TABLE_VALUE

_NEEDED = (TABLE_SUBJECT, TABLE_VALUE, (*TABLE_TIME, *TABLE_NOMINAL))
_CENSORED = ("CENS", "BLQ", "BQL", "BLOQ", "BLQFL", "BLQFN")
_ARM = ("TRTACT", "TRT", "TREATMENT", "DOSEGRP", "GROUP", "COHORT", "DOSE")
_ANALYTE = ("NAME", "ANALYTE", "DVID", "YTYPE", "CMT")
_ALIKE = {
    "AVALU": ("EVENTU", "DVU", "DVUNIT", "LIDV_UNIT", "CONCU", "UNIT"),
    "FRLTU": ("TIMEUNIT", "TIMEU"),
    "APERIOD": ("PERIOD",),
}
_MOST_ARMS = 10
# Times are planned ones if most samples share theirs with a few other subjects.
_SHARED_TIMES = 0.9


def map_table(draft: Draft, name: str) -> Where:
    """Defines the columns that PK figures read, and returns what selects the concentrations."""
    dataset = draft.dataset(name)
    if not all(filled(dataset, *names) for names in _NEEDED):
        raise LeftOut("It has no subject, no time or no concentration.")
    where = _observations(dataset)
    chosen = dataset.matches(where.setting().value or "1 = 1")

    def define(**columns: object) -> None:
        draft.define(name, **{new: old for new, old in columns.items() if not dataset.holds(new)})

    subject = named(str(filled(dataset, *TABLE_SUBJECT)))
    define(USUBJID=noted(subject, "The table's columns, by ADaM's names."))
    _map_values(draft, dataset)
    define(**{new: old for new, olds in _ALIKE.items() if (old := filled(dataset, *olds))})
    define(**_times(dataset, chosen))
    where = _map_analytes(draft, dataset, chosen, where)
    if not any(map(dataset.holds, treatment_columns(dataset))):
        _map_arm(draft, dataset, chosen)
    return where


def _censored(dataset: Dataset) -> str:
    return next(filter(None, (flagged(dataset, flag) for flag in _CENSORED)), "")


def _worded(dataset: Dataset) -> str:
    """Selects the rows whose value is a text such as BLQ, which a column of numbers lacks."""
    column = dataset.column(value := str(filled(dataset, *TABLE_VALUE)))
    if column.tokens is not None:
        return f"missing({value})"
    texts = pd.Series(present(dataset.categories(value)), dtype="str")
    limits = texts[classify_results(texts)["kind"].isin(["blq", "alq"])]
    return one_of(value, limits) if len(limits) else ""


def _observations(dataset: Dataset) -> Where:
    where = Where()
    if dataset.holds("C") and "C" in dataset.categories("C").categories:
        where = where.also('C ne "C"', "Rows marked C are commented out.")
    if dataset.holds("EVID"):
        where = where.also("EVID = 0", "Only observations: the other rows are doses and events.")
    elif dataset.holds("AMT") and is_number(dataset.values("AMT")):
        where = where.also("not (AMT > 0)", "Rows with an amount are doses.")
    if dataset.holds("MDV"):
        kept = " or ".join(filter(None, ("MDV ne 1", _censored(dataset), _worded(dataset))))
        where = where.also(kept, "MDV marks rows with no result. One that is BLQ still counts.")
    return where


def _map_values(draft: Draft, dataset: Dataset) -> None:
    value = str(filled(dataset, *TABLE_VALUE))
    if dataset.holds("AVAL"):
        return
    if not (censored := _censored(dataset)):
        draft.define(dataset.name, AVAL=value)
        return
    why = f"On a censored row, {value} is the limit or a stand-in, and no measurement."
    draft.define(
        dataset.name,
        AVAL=noted(f"case when {censored} then . else {value} end", why),
        AVALC=f'case when {censored} then "BLQ" end',
    )


def _times(dataset: Dataset, chosen: np.ndarray) -> dict[str, object]:
    time, nominal = filled(dataset, *TABLE_TIME), filled(dataset, *TABLE_NOMINAL)
    if time and not nominal:
        times = dataset.values(time)[chosen]
        if (times.map(times.value_counts()) > 2).mean() >= _SHARED_TIMES:
            why = f"Subjects share their {time}, so it is taken as nominal."
            return {"AFRLT": time, "NFRLT": noted(time, why)}
    return {"AFRLT": time, "NFRLT": nominal}


def _map_analytes(draft: Draft, dataset: Dataset, chosen: np.ndarray, where: Where) -> Where:
    found = {n: present(dataset.categories(n)[chosen]) for n in filter(dataset.holds, _ANALYTE)}
    if (column := next((n for n, names in found.items() if len(names) > 1), None)) is None:
        return where
    names = found[column]
    if not dataset.holds("PARAMCD"):
        text = f'catx(" ", "{column}", {column})' if is_number(dataset.values(column)) else column
        draft.define(dataset.name, PARAMCD=noted(text, f"Each {column} gets its own panel."))
    drug = [name for name in names if re.search(r"conc|\bpk\b", name, re.IGNORECASE)]
    if 0 < len(drug) < len(names):
        return where.also(one_of(column, drug), "The other observations are no concentrations.")
    return where


def _map_arm(draft: Draft, dataset: Dataset, chosen: np.ndarray) -> None:
    """Labels go before numbers. A column with many values, as a dose by weight, is no arm."""

    def is_arm(column: str) -> bool:
        names = present(dataset.categories(column)[chosen])
        return names != [""] and len(names) <= _MOST_ARMS

    columns = [column for column in _ARM if dataset.holds(column) and is_arm(column)]
    if not columns:
        _map_first_dose(draft, dataset)
        return
    column = min(columns, key=lambda column: is_number(dataset.values(column)))
    words = _words(dataset, column)
    if route := _route(dataset, chosen):
        routes, arms = (pd.Series(dataset.categories(name)[chosen]) for name in (route, column))
        pooled = varies_within(routes, [arms])
        words += _words(dataset, route) if column == "DOSE" or pooled.any() else []
    text = f'catx(" ", {", ".join(words)})' if words[1:] else column
    draft.define(dataset.name, TRTA=noted(text, "The arm."))


def _words(dataset: Dataset, column: str) -> list[str]:
    """What names a column's value in an arm: a bare number follows the column's name."""
    return [f'"{column.capitalize()}"', column] if is_number(dataset.values(column)) else [column]


def _route(dataset: Dataset, rows: np.ndarray) -> str | None:
    """The column of routes, if these rows have several and none lacks one."""
    column = filled(dataset, *pk_doses.ROUTE)
    routes = set(dataset.categories(column)[rows]) if column else set()
    return column if len(routes) > 1 and "" not in routes else None


def _map_first_dose(draft: Draft, dataset: Dataset) -> None:
    """With no arm, a few sizes of dose still should not share a mean."""
    if not (filled(dataset, "AMT") and (time := filled(dataset, *TABLE_TIME))):
        return
    at = f"AMT > 0 and {time} = 0"
    first = dataset.matches(at)
    subjects = dataset.categories(str(filled(dataset, *TABLE_SUBJECT)))[first]
    route, sizes = _route(dataset, first), dataset.values("AMT")[first].nunique()
    if (route or sizes > 1) and sizes <= _MOST_ARMS and not subjects.duplicated().any():
        words = ", ".join(['"Dose"', "AMT", *(_words(dataset, route) if route else ())])
        dose = {"value": f'catx(" ", {words})', "at": at}
        draft.define(dataset.name, TRTA=noted(dose, "The first dose stands for the arm."))
