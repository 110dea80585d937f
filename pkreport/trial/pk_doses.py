"""The doses behind samples: the dataset's own dosing rows, or else the study's dataset of doses."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pkreport.columns import each, is_number
from pkreport.parse.dates import DAY
from pkreport.parse.regimens import parse_interval, parse_route
from pkreport.parse.windows import hours_per
from pkreport.trial import dates, roles, standard, units
from pkreport.trial.arms import own_column, role_by_layout, stated_periods, texts
from pkreport.trial.dataset import Dataset
from pkreport.trial.flags import fold
from pkreport.trial.parameters import hours_in
from pkreport.trial.pk_records import is_commented, is_dose, numbers_of
from pkreport.trial.schemes import is_same_drug

ROUTE = ("ROUTE", "EXROUTE", "ECROUTE", "AROUTE")
FREQUENCY = ("DOSFRQ", "DOSEFRQ", "EXDOSFRQ", "ECDOSFRQ")
AMOUNTS = ("EXDOSE", "ECDOSE")
_MOST_REPEATS = 5_000
_LONGEST_PAUSE, _SHORTEST_INTERVAL = 2.0, 12.0
"""In hours. An infusion resumes within the first of its end, and the second of its start."""


@dataclass(frozen=True)
class Doses:
    """`table` has a row for each dose, with times in the unit of the samples' own.

    Its columns are `subject`, `period`, `at`, `timed` (whether `at` is more than a date), `until`
    (the end of a record of several doses), `last` (the time of its last dose), `planned`,
    `amount`, `parts` (how many records were added up for it), `unit`, `route`, `duration`, `tau`,
    `steady`, `drug` and `resumed` (whether it is an infusion in several stretches). `clock` is the
    time of each sample on the scale of `at`.
    """

    table: pd.DataFrame
    clock: np.ndarray
    source: str
    """Where they were found, in words."""


def find_doses(
    dataset: Dataset, subjects: pd.Categorical, hour: float, since_first: tuple[np.ndarray, ...]
) -> Doses | None:
    """`hour` is one hour in the unit of time. `since_first` holds the actual and nominal times."""
    if (own := is_dose(dataset) & ~is_commented(dataset)).any():
        return _of_rows(dataset, subjects, own, hour, *since_first)
    data = dataset.study
    for name in sorted(data.store.names, key=lambda name: name not in ("EX", "ADEX")):
        if roles.role_by_name(name) == "doses" and name != dataset.name:
            other = data.aside().dataset(name)
            usable = own_column(other, AMOUNTS) and own_column(other, standard.SUBJECT)
            if usable and role_by_layout(other) == "doses":
                return _of_dataset(dataset, data.dataset(name), hour)
    return None


def _of_rows(
    dataset: Dataset,
    subjects: pd.Categorical,
    rows: np.ndarray,
    hour: float,
    actual: np.ndarray,
    nominal: np.ndarray,
) -> Doses:
    """NONMEM's items: AMT, RATE or DUR, II with ADDL or SS, and the compartment."""
    amount, unit = numbers_of(dataset, ["AMT"]), units.column_units(dataset, "AMT")
    if not dataset.holds("AMT"):
        amount, unit = numbers_of(dataset, [standard.VALUE]), units.record_units(dataset)
    elif not any(unit.categories):
        unit = texts(dataset, own_column(dataset, ("DOSEU", "AMT_UNIT", "EVENTU", "UNIT")))
    rate = numbers_of(dataset, ["RATE"])
    length = numbers_of(dataset, ("DUR", "TINF"))
    duration = np.where(length > 0, length, amount / np.where(rate > 0, rate, np.nan))
    compartment = pd.Series(numbers_of(dataset, ["CMT"]))
    central = compartment.isin(compartment[~rows].dropna())
    route = np.select([(duration > 0) | (rate < 0), central], ["infusion", "intravenous"], "")
    clock = np.where(np.isnan(actual), nominal, actual)
    tau = numbers_of(dataset, ["II"])
    table = pd.DataFrame(
        {
            "subject": np.asarray(subjects),
            "period": stated_periods(dataset),
            "at": clock,
            "planned": np.where(np.isnan(nominal), clock, nominal),
            "amount": amount,
            "unit": np.asarray(unit),
            "route": route,
            "duration": duration,
            "tau": np.where(tau > 0, tau, np.nan),
            "steady": numbers_of(dataset, ["SS"]) > 0,
            "more": np.nan_to_num(numbers_of(dataset, ["ADDL"]) * (tau > 0)).clip(0, _MOST_REPEATS),
        }
    )[rows]
    table = table.loc[table.index.repeat(table["more"].astype(int) + 1)]
    later = table.groupby(level=0).cumcount() * table["tau"].fillna(0)
    table = table.assign(at=table["at"] + later, planned=table["planned"] + later)
    table = table.assign(timed=True, until=np.nan, last=np.nan, drug="", parts=1)
    return Doses(_join_stretches(table.drop(columns="more"), hour), clock, "the dosing rows")


def _of_dataset(samples: Dataset, doses: Dataset, hour: float) -> Doses:
    amount = str(own_column(doses, AMOUNTS))
    start, end = dates.starts(doses), dates.ends(doses)
    scale = hour / 3600
    length = np.where(start.timed & end.timed, (end.start - start.start) * scale, np.nan)
    stated = each(texts(doses, own_column(doses, ("EXDUR", "ECDUR"))), hours_in) * hour
    tau = each(texts(doses, own_column(doses, FREQUENCY)), parse_interval) * hour
    table = pd.DataFrame(
        {
            "subject": np.asarray(doses.subjects()),
            "period": stated_periods(doses),
            "at": np.where(start.stop - start.start <= DAY, start.start * scale, np.nan),
            "timed": start.timed,
            "until": end.stop * scale,
            "last": np.where(end.timed & (length >= tau / 2), end.start * scale, np.nan),
            "planned": np.nan,
            "amount": doses.values(amount) if is_number(doses.values(amount)) else np.nan,
            "unit": np.asarray(units.column_units(doses, amount)),
            "route": each(texts(doses, own_column(doses, ROUTE)), parse_route),
            # A record that spans several doses says nothing of how long one took.
            "duration": np.where(stated > 0, stated, np.where(length >= tau / 2, np.nan, length)),
            "tau": tau,
            "steady": False,
            "drug": np.asarray(texts(doses, own_column(doses, ("EXTRT", "ECTRT")))),
        }
    )
    table = table[~table["drug"].map(_is_dummy).astype(bool) | (table["amount"] == 0)]
    active = (table["amount"] > 0).groupby([table["subject"], table["at"]]).transform("any")
    table = table[(table["amount"] > 0) | ~active.fillna(False).astype(bool)]
    # A dataset of parameters repeats a dose for each, and EC may hold it as planned and as taken.
    repeats = any(map(doses.holds, ("PARAMCD", "ECMOOD")))
    table = (table.assign(parts=1) if repeats else _add_parts(table)).drop_duplicates()
    drawn = dates.starts(samples)
    clock = np.where(drawn.timed, drawn.start, drawn.date * DAY + DAY / 2) * scale
    return Doses(_join_stretches(table, hour), clock, doses.name)


def _add_parts(table: pd.DataFrame) -> pd.DataFrame:
    """Tablets of two strengths, or injections at two sites, are one dose in several records."""
    alike = ["subject", "drug", "at", "until", "unit", "route"]
    amounts = table[table["timed"] & (table["amount"] > 0)].groupby(alike, dropna=False)["amount"]
    parts = amounts.transform("size").reindex(table.index, fill_value=1)
    total = amounts.transform("sum").reindex(table.index)
    return table.assign(amount=total.fillna(table["amount"]), parts=parts)


def _join_stretches(table: pd.DataFrame, hour: float) -> pd.DataFrame:
    """An infusion that was interrupted, or whose rate was changed, is one dose in several rows."""
    table = table.reset_index(drop=True).assign(resumed=False)
    alike = ["subject", "period", "drug", "unit"]
    rows = table[table["timed"] & (table["duration"] > 0) & (table["amount"] > 0)]
    rows = rows.assign(end=rows["at"] + rows["duration"]).sort_values([*alike, "at"])
    last = rows.groupby(alike, dropna=False)[["at", "end"]].shift()
    apart = rows["at"] - last["at"]
    resumes = (rows["at"] - last["end"] <= _LONGEST_PAUSE * hour) & (apart > 0)
    resumes &= apart < (rows["tau"] / 2).fillna(_SHORTEST_INTERVAL * hour)
    whole = rows.groupby((~resumes).cumsum())
    joined = rows.assign(
        amount=whole["amount"].transform("sum"),
        duration=whole["end"].transform("max") - rows["at"],
        until=whole["until"].transform("max"),
        resumed=whole["at"].transform("size") > 1,
    )
    table.update(joined[joined["resumed"]][["amount", "duration", "until", "resumed"]])
    return table.drop(rows.index[resumes]).reset_index(drop=True)


def _is_dummy(drug: str) -> bool:
    return fold(drug) == "placebo"


def match_doses(doses: Doses, wanted: pd.DataFrame, slack: float) -> pd.DataFrame:
    """For each of `wanted`, the subject's last dose by the time `at` plus `slack`, with `before`
    and `after`: the times since the dose before it and until the next. `rival` marks a dose that
    could be mistaken for that of another drug, given within twice the `slack`.

    `wanted` has `subject`, `period`, `at` and `analyte`. Where several drugs were given, that named
    as the analyte counts. Doses that cannot be told apart give no amount. Without a time, only what
    all the subject's doses share is known.
    """
    table, drugs = doses.table, [name for name in doses.table["drug"].unique() if name]
    named = {
        analyte: found[0]
        for analyte in wanted["analyte"].unique()
        if len(found := [drug for drug in drugs if is_same_drug(drug, analyte)]) == 1
    }
    wanted = wanted.assign(drug=wanted["analyte"].astype("str").map(named).astype("str").fillna(""))
    table = table.assign(name=table["drug"])
    table = pd.concat([table[table["drug"] != ""], table.assign(drug="")], ignore_index=True)
    by_period = table["period"].notna().all() and wanted["period"].notna().all()
    keys = ["subject", "drug", *(["period"] if by_period else [])]
    kinds = {"subject": "str", "drug": "str"}
    table, wanted = table.astype(kinds), wanted.astype(kinds)

    dated = table[table["at"].notna()].sort_values(["at", "amount"])
    dated["rival"] = False
    for step in (1, -1):
        other = dated.groupby(keys)[["at", "name", "amount"]].shift(step)
        unlike = (other["name"] != dated["name"]) & (other["amount"] != dated["amount"])
        dated["rival"] |= unlike & ((other["at"] - dated["at"]).abs() <= 2 * slack)
    at_once = dated.groupby([*keys, "at"])["amount"].transform("size") > 1
    dated = dated.assign(amount=dated["amount"].mask(at_once)).drop_duplicates([*keys, "at"])
    steps = dated.groupby(keys)["at"]
    dated = dated.assign(before=steps.diff(), after=-steps.diff(-1), by=dated["at"])
    asked = wanted[keys].assign(by=wanted["at"] + slack).dropna(subset="by").sort_values("by")
    found = pd.merge_asof(asked, dated, on="by", by=keys).set_axis(asked.index)

    shared = table.groupby(keys)[["amount", "unit", "route", "duration", "tau"]]
    sole = wanted[keys].join(shared.first().where(shared.nunique() == 1), on=keys)
    found = found.reindex(wanted.index)
    for name in ("amount", "duration", "tau"):
        found[name] = found[name].fillna(sole[name].astype(float))
    for name in ("unit", "route"):
        found[name] = found[name].astype("str").fillna(sole[name].astype("str")).fillna("")
    marks = ("timed", "steady", "rival", "resumed")
    return found.assign(**{name: found[name].eq(True) for name in marks})


def dose_units(dataset: Dataset) -> pd.Categorical:
    return units.column_units(dataset, "DOSEA")


def stated_durations(dataset: Dataset, hour: float) -> np.ndarray:
    """The length of each sample's infusion, where the samples themselves give it."""
    unit = texts(dataset, own_column(dataset, ["DOSEDURU"]))
    scale = each(unit, lambda name: hour * (hours_per(name) or np.nan) if name else 1.0)
    return numbers_of(dataset, ("ADOSEDUR", "NDOSEDUR", "DOSEDUR")) * scale


def stated_intervals(dataset: Dataset, hour: float) -> dict[str, np.ndarray]:
    """Each sample's dosing interval, by each of its own columns that gives one."""
    found = {
        name: numbers_of(dataset, [name]) for name in ("TRTRINT", "TAU") if dataset.holds(name)
    }
    if "TRTRINT" in found and (name := own_column(dataset, ["TRTRINTU"])):
        hours = each(dataset.categories(name), lambda unit: hours_per(unit) or np.nan)
        found["TRTRINT"] = found["TRTRINT"] * hours * hour
    if name := own_column(dataset, FREQUENCY):
        found[name] = each(dataset.categories(name), parse_interval) * hour
    return found
