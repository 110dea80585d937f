"""Figures and tables of drug concentrations."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

from pkreport.init.draft import Draft, Where, one_of
from pkreport.init.records import SERIES, Choice, choose_originals, settle_repeats
from pkreport.init.subjects import arm_column, choose_subjects, look_at
from pkreport.init.tables import is_table, map_table
from pkreport.init.text import noted
from pkreport.init.times import choose_time, define_times, is_sparse, time_keys
from pkreport.init.visits import number_visits
from pkreport.parse.doses import is_placebo
from pkreport.parse.windows import parse_timepoint
from pkreport.select import standard
from pkreport.select.text import present
from pkreport.select.values import add_values

_DOSING = re.compile(r"(EX|TOT|CUM)?DOS(E|ING)\w?|AMT", re.IGNORECASE)
_EXCRETED = re.compile(r"urin|f(a)?ec|stool", re.IGNORECASE)


@dataclass(frozen=True)
class Profile:
    """How a dataset's concentrations are drawn over time, for figures that group them anew."""

    choice: Choice
    arm: str | None
    keys: dict[str, Any] | None
    """None where there is no nominal time."""


def add_concentrations(draft: Draft, name: str) -> Profile | None:
    table = is_table(draft.dataset(name))
    observations = map_table(draft, name) if table else Where()
    _map_sdtm(draft, name)
    define_times(draft, name)
    number_visits(draft, name)
    arm = arm_column(draft, name)
    population, where = choose_subjects(draft, name, "pk")
    where = Where([*where.clauses, *observations.clauses])
    records = look_at(draft, name, population, where)
    add_values(records)
    if records.frame.empty:
        draft.leave(name, "It has no concentration.")
        return None
    choice = Choice(records, where, records.frame)
    _choose_samples(choice, arm)
    time, interval = choose_time(choice)
    _settle(choice, time, interval)
    sparse = is_sparse(choice)
    drawn = _in_circulation(choice)
    timed = time_keys(choice, time, interval, actual=False)
    lines = choice.settings(drawn) | timed if time else None
    if sparse:
        log = {"scale": "log"}
        draft.add("pk-samples", "sparse_pk", name, **choice.settings(drawn), by=arm, y_axis=log)
        lines = _troughs(choice, drawn) if time == "NFRLT" and not interval else None
    if lines:
        called = "Trough concentrations" if sparse else "Mean profiles"
        draft.add(
            "pk-troughs" if sparse else "pk-profiles", "pk_profile", name, name=called, **lines
        )
    if time:
        draft.add("pk-table", "pk_table", name, **choice.settings(), **timed)
    else:
        draft.unused["pk-table"] = f"{name} has no nominal time. Define NFRLT in `columns`."
    if not sparse:
        keys = choice.settings(drawn) | time_keys(choice, time, interval, actual=True)
        keys |= {"repeats": None, "summary": "individual", "by": arm}
        draft.add("pk-individuals", "pk_profile", name, name="Individual profiles", **keys)
    return Profile(choice, arm, lines)


def _map_sdtm(draft: Draft, name: str) -> None:
    dataset = draft.dataset(name)
    if not dataset.holds("AVAL"):
        value = "PCSTRESN" if dataset.holds("PCSTRESN") else "PCSTRESC"
        draft.define(name, AVAL=noted(value, "SDTM's result, by ADaM's name."))


def _choose_samples(choice: Choice, arm: str | None) -> None:
    if column := choice.held(*standard.PARAM_CODE):
        if doses := list(filter(_DOSING.fullmatch, present(choice.rows["param"]))):
            choice.keep(one_of(column, doses, negated=True), "Those rows are doses.")
    arms, measured = choice.text(arm), (choice.rows["y"] > 0) & ~choice.rows["blq"]
    empty = [name for name in present(arms) if name not in present(arms[measured])]
    if arm and (placebo := list(filter(is_placebo, empty))):
        choice.keep(one_of(arm, placebo, negated=True), "No drug was measured on placebo.")


def _settle(choice: Choice, time: str | None, interval: str | None) -> None:
    """A sample that is copied as the next dose's predose belongs once on each time scale."""
    places = (
        [time, interval]
        if time
        else [choice.held(*standard.VISIT), choice.held(*standard.TIMEPOINT), choice.held("AFRLT")]
    )
    columns = list(filter(None, places))
    if time:  # A record without a time has no place to share.
        choice.rows = choice.rows[choice.text(time) != ""]
    choice.rows = choice.rows.assign(**{f"at {name}": choice.text(name) for name in columns})
    cell = [*SERIES, *(f"at {name}" for name in columns)]
    choose_originals(choice, cell)
    settle_repeats(choice, cell)
    if (choice.rows["blq"] & choice.rows["y"].isna()).any():
        why = "BLQ results with no number count as 0. Or choose half_lloq, or as_is to omit them."
        choice.keys["blq"] = noted("zero", why)


def _in_circulation(choice: Choice) -> Where:
    for column in filter(choice.records.dataset.holds, (*standard.SPECIMEN, "PARCAT1")):
        names = present(choice.text(column))
        if (excreted := list(filter(_EXCRETED.search, names))) and excreted != names:
            why = "What is collected over an interval is tabulated, and not drawn."
            return choice.where.also(one_of(column, excreted, negated=True), why)
    return choice.where


def _troughs(choice: Choice, where: Where) -> dict[str, Any] | None:
    column = choice.held(*standard.TIMEPOINT)
    timepoints = choice.text(column)
    names = [name for name in present(timepoints) if parse_timepoint(name).predose]
    later = timepoints.isin(names) & choice.matches("NFRLT > 0")
    if column is None or choice.text("NFRLT")[later].nunique() < 2:
        return None
    clause = f"{one_of(column, names)} and NFRLT > 0"
    return choice.settings(where.also(clause, "Predose samples after the first dose."))
