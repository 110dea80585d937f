"""Figures and tables of drug concentrations."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from typing import Any

from pkreport.analysis.treatment import crosses_over
from pkreport.analysis.values import add_values
from pkreport.columns import present
from pkreport.errors import LeftOut
from pkreport.expr import literal
from pkreport.init.draft import Draft, Where, cases, one_of
from pkreport.init.records import SERIES, Choice, choose_flagged, choose_originals, settle_repeats
from pkreport.init.subjects import arm_column, choose_subjects, flagged, look_at
from pkreport.init.tables import is_table, map_table
from pkreport.init.text import noted
from pkreport.init.times import choose_time, define_times, is_sparse, time_keys
from pkreport.init.visits import settle_visits
from pkreport.parse.doses import is_placebo
from pkreport.parse.visits import split_period
from pkreport.parse.windows import parse_timepoint
from pkreport.trial import standard

_RICH = 5
"""The fewest sampling times that make a profile of one dosing interval."""
_DOSING = re.compile(r"(EX|TOT|CUM)?DOS(E|ING)\w?|AMT", re.IGNORECASE)
_EXCRETED = re.compile(r"urin|f(a)?ec|stool", re.IGNORECASE)


@dataclass(frozen=True)
class Profile:
    """How a dataset's concentrations are drawn over time, for figures that group them anew."""

    choice: Choice
    arm: str | None
    keys: dict[str, Any] | None
    """None where there is no nominal time."""


def add_concentrations(draft: Draft, name: str) -> Profile:
    table = is_table(draft.dataset(name))
    observations = map_table(draft, name) if table else Where()
    _map_sdtm(draft, name)
    define_times(draft, name)
    settle_visits(draft, name)
    arm = arm_column(draft, name)
    population, where = choose_subjects(draft, name, "pk")
    where = Where([*where.clauses, *observations.clauses])
    records = look_at(draft, name, population, where)
    records = add_values(records)
    if records.frame.empty:
        raise LeftOut("It has no concentration.")
    choice = Choice(records, where, records.frame)
    _choose_samples(choice, arm)
    time, interval = choose_time(choice)
    unsettled = replace(choice, keys={})
    _settle(choice, time, interval)
    add = _add_sparse if is_sparse(choice) else _add_rich
    lines = add(draft, choice, arm, time, interval)
    if add is _add_rich and time == "NFRLT" and not interval:
        _add_intervals(draft, unsettled)
    return Profile(choice, arm, lines)


def _add_intervals(draft: Draft, choice: Choice) -> None:
    """On an axis of weeks, the profiles after the first and the last dose are two spikes."""
    if not (choice.held("NRRLT") and choice.held("ATPTREF")):
        return
    times = choice.text("NRRLT").groupby(choice.text("ATPTREF")).nunique()
    if len(rich := list(filter(None, times.index[times >= _RICH]))) < 2:
        return
    choice.keep(one_of("ATPTREF", rich), "These doses were followed by a full profile.")
    _settle(choice, "NRRLT", "ATPTREF")
    keys = choice.settings(_in_circulation(choice)) | {"interval": "ATPTREF"}
    name = choice.records.dataset.name
    draft.add("pk-intervals", "pk_profile", name, name="Mean profiles by dosing interval", **keys)


def _add_rich(
    draft: Draft, choice: Choice, arm: str | None, time: str | None, interval: str | None
) -> dict[str, Any] | None:
    name, drawn = choice.records.dataset.name, choice.settings(_in_circulation(choice))
    lines = drawn | time_keys(choice, time, interval, actual=False) if time else None
    if lines:
        draft.add("pk-profiles", "pk_profile", name, name="Mean profiles", **lines)
    _add_table(draft, choice, time, interval)
    keys = drawn | time_keys(choice, time, interval, actual=True)
    keys |= {"repeats": None, "summary": "individual", "by": arm}
    draft.add("pk-individuals", "pk_profile", name, name="Individual profiles", **keys)
    return lines


def _add_sparse(
    draft: Draft, choice: Choice, arm: str | None, time: str | None, interval: str | None
) -> dict[str, Any] | None:
    name, where = choice.records.dataset.name, _in_circulation(choice)
    keys = choice.settings(where) | {"by": arm, "y_axis": {"scale": "log"}}
    if choice.held("ARRLT"):  # Dots stand at their actual time only within a known window.
        keys["otherwise"] = {"kind": "box_by_visit"}
    draft.add("pk-samples", "sparse_pk", name, **keys)
    lines = _troughs(choice, where) if time == "NFRLT" and not interval else None
    if lines:
        draft.add("pk-troughs", "pk_profile", name, name="Trough concentrations", **lines)
    elif time:
        lines = choice.settings(where) | time_keys(choice, time, interval, actual=False)
        draft.add("pk-profiles", "pk_profile", name, name="Mean profiles", **lines)
    _add_table(draft, choice, time, interval)
    return lines


def _add_table(draft: Draft, choice: Choice, time: str | None, interval: str | None) -> None:
    name = choice.records.dataset.name
    if time is None:
        draft.unused["pk-table"] = f"{name} has no nominal time. Define NFRLT in `columns`."
    else:
        keys = choice.settings() | time_keys(choice, time, interval, actual=False)
        draft.add("pk-table", "pk_table", name, **keys, **({} if interval else _periods(choice)))


def _periods(choice: Choice) -> dict[str, Any]:
    """A crossover's table summarises each treatment over the periods."""
    column = choice.held(*standard.VISIT)
    days = {name: split_period(name)[1] for name in present(choice.text(column))}
    if column is None or not crosses_over(choice.rows) or len(set(days.values())) == len(days):
        return {}
    rule = cases(column, ((name, literal(day)) for name, day in days.items()))
    return {
        "visit": noted("PERVISIT", "Subjects cross over, so the periods are pooled."),
        "needs": {"PERVISIT": noted(rule, "The visit within its period.")},
    }


def _map_sdtm(draft: Draft, name: str) -> None:
    dataset = draft.dataset(name)
    if not dataset.holds("AVAL"):
        value = "PCSTRESN" if dataset.holds("PCSTRESN") else "PCSTRESC"
        draft.define(name, AVAL=noted(value, "SDTM's result, by ADaM's name."))


def _choose_samples(choice: Choice, arm: str | None) -> None:
    doses = list(filter(_DOSING.fullmatch, present(choice.rows["param"])))
    if doses and (column := choice.held(*standard.PARAM_CODE)):
        choice.keep(one_of(column, doses, negated=True), "Those rows are doses.")
    arms, measured = choice.text(arm), (choice.rows["y"] > 0) & ~choice.rows["blq"]
    empty = [name for name in present(arms) if name not in present(arms[measured])]
    if arm and (placebo := list(filter(is_placebo, empty))):
        choice.keep(one_of(arm, placebo, negated=True), "No drug was measured on placebo.")


def _settle(choice: Choice, time: str | None, interval: str | None) -> None:
    """A sample that is copied as the next dose's predose belongs once on each time scale."""
    place = [time, interval]
    if time is None:
        place = [choice.held(*names) for names in (standard.VISIT, standard.TIMEPOINT, ["AFRLT"])]
    elif not (choice.text(time) == "").all():  # A record without a time shares no place.
        choice.rows = choice.rows[choice.text(time) != ""]
    cell = [*SERIES, *filter(None, place)]
    choice.rows = choice.rows.assign(**{name: choice.text(name) for name in filter(None, place)})
    choice.rows["visit"] = choice.text(place[0])
    choose_flagged(choice, flagged(choice.records.dataset, "ABLFL"))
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
