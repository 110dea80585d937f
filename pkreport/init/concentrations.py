"""Figures and tables of drug concentrations."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from pkreport.columns import present
from pkreport.errors import LeftOut
from pkreport.init.by_visit import POOLED
from pkreport.init.draft import Draft, Where, flagged, one_of
from pkreport.init.offer import Offer
from pkreport.init.records import (
    SERIES,
    Choice,
    choose_flagged,
    choose_originals,
    choose_records,
    settle_repeats,
)
from pkreport.init.tables import map_table
from pkreport.init.text import Doubt, noted
from pkreport.init.times import choose_time, define_times, is_sparse, time_keys
from pkreport.init.visits import settle_visits
from pkreport.parse.doses import is_placebo
from pkreport.parse.windows import parse_timepoint
from pkreport.trial import standard
from pkreport.trial.pk_records import DOSING_CODE, EXCRETED
from pkreport.trial.results import read_results
from pkreport.trial.roles import is_table
from pkreport.trial.supplied import mixes_doses

_RICH = 5
"""The fewest sampling times that make a profile of one dosing interval."""


@dataclass(frozen=True)
class Profile:
    """How a dataset's concentrations are drawn over time, for figures that group them anew."""

    choice: Choice
    arm: str | None
    keys: dict[str, Any] | None
    """None where there is no nominal time."""


def prepare_concentrations(draft: Draft, name: str) -> None:
    if is_table(draft.dataset(name).source.columns):
        draft.conditions[name] = map_table(draft, name)
    if not (dataset := draft.dataset(name)).holds("AVAL"):
        value = "PCSTRESN" if dataset.holds("PCSTRESN") else "PCSTRESC"
        draft.define(name, AVAL=noted(value, "SDTM's result, by ADaM's name."))
    define_times(draft, name)
    settle_visits(draft, name)


def choose_exposure(offer: Offer, *populations: str) -> tuple[Choice, str | None]:
    """PK records with a result, and the column of their groups, which follow the dose taken."""
    group = noted(None)
    if mixes_doses(offer.dataset):
        group = noted("DOSEGR", "Some subjects changed dose, and PK is by the dose taken.")
    arm = group.value or ("TRTA" if offer.design.escalation else offer.arm)
    choice = choose_records(offer, *populations, group=arm)
    results = read_results(choice.dataset, "AVAL")[choice.rows.index]
    rows = choice.rows.assign(y=results.value, blq=results.below)
    choice.rows = rows[rows["y"].notna() | results.below | results.above | results.unreadable]
    if choice.rows.empty:
        raise LeftOut("It has no results.")
    if group.value:
        choice.keys["group"] = group
    return choice, arm


def add_concentrations(offer: Offer) -> None:
    choice, arm = choose_exposure(offer, "pk")
    _choose_samples(choice, arm)
    time, interval = choose_time(choice)
    unsettled = replace(choice, keys=dict(choice.keys))
    _settle(choice, time, interval)
    add = _add_sparse if is_sparse(choice) else _add_rich
    offer.found.setdefault("profile", Profile(choice, arm, add(choice, arm, time, interval)))
    if add is _add_rich and time == "NFRLT" and not interval:
        _add_intervals(unsettled)


def _add_intervals(choice: Choice) -> None:
    """On an axis of weeks, the profiles after the first and the last dose are two spikes."""
    if not (choice.held("NRRLT") and choice.held("ATPTREF")):
        return
    times = choice.text("NRRLT").groupby(choice.text("ATPTREF")).nunique()
    if len(rich := list(filter(None, times.index[times >= _RICH]))) < 2:
        return
    choice.keep(one_of("ATPTREF", rich), "These doses were followed by a full profile.")
    _settle(choice, "NRRLT", "ATPTREF")
    keys = choice.settings(_in_circulation(choice)) | {"interval": "ATPTREF"}
    choice.offer.add("pk-intervals", "pk_profile", name="Mean profiles by dosing interval", **keys)


def _add_rich(
    choice: Choice, arm: str | None, time: str | None, interval: str | None
) -> dict[str, Any] | None:
    drawn = choice.settings(_in_circulation(choice))
    lines = drawn | time_keys(choice, time, interval, actual=False) if time else None
    if lines:
        choice.offer.add("pk-profiles", "pk_profile", name="Mean profiles", **lines)
    if time == "NFRLT" and not interval and (troughs := _troughs(choice, _in_circulation(choice))):
        choice.offer.add("pk-troughs", "pk_profile", name="Trough concentrations", **troughs)
    _add_table(choice, time, interval)
    keys = drawn | time_keys(choice, time, interval, actual=True)
    by = arm if choice.text(arm).ne("").any() else None
    keys |= {"repeats": None, "summary": "individual", "by": by}
    choice.offer.add("pk-individuals", "pk_profile", name="Individual profiles", **keys)
    return lines


def _add_sparse(
    choice: Choice, arm: str | None, time: str | None, interval: str | None
) -> dict[str, Any] | None:
    offer, where = choice.offer, _in_circulation(choice)
    keys = choice.settings(where) | _periods(choice) | {"by": arm, "y_axis": {"scale": "log"}}
    if choice.held("ARRLT"):  # Dots stand at their actual time only within a known window.
        keys["otherwise"] = {"kind": "box_by_visit"}
    offer.add("pk-samples", "sparse_pk", **keys)
    lines = _troughs(choice, where) if time == "NFRLT" and not interval else None
    if lines:
        offer.add("pk-troughs", "pk_profile", name="Trough concentrations", **lines)
    elif time:
        lines = choice.settings(where) | time_keys(choice, time, interval, actual=False)
        offer.add("pk-profiles", "pk_profile", name="Mean profiles", **lines)
    _add_table(choice, time, interval)
    return lines


def _add_table(choice: Choice, time: str | None, interval: str | None) -> None:
    offer = choice.offer
    if time is None:
        offer.leave("pk-table", f"{offer.name} has no nominal time. Define NFRLT in `columns`.")
    else:
        keys = choice.settings() | time_keys(choice, time, interval, actual=False)
        offer.add("pk-table", "pk_table", **keys, **_periods(choice))


def _periods(choice: Choice) -> dict[str, Any]:
    """A crossover summarises each treatment over the periods, and a returner joins a cohort."""
    chapter, visits = choice.offer.chapter, choice.text(choice.held(*standard.VISIT))
    pooled = chapter.scheme == "crossover" or chapter.returners
    if pooled and 0 < choice.text("PERVISIT").nunique() < visits.nunique():
        return {"visit": noted("PERVISIT", POOLED)}
    return {}


def _choose_samples(choice: Choice, arm: str | None) -> None:
    doses = list(filter(DOSING_CODE.fullmatch, present(choice.rows["param"])))
    if doses and (column := choice.held(*standard.PARAM_CODE)):
        choice.keep(one_of(column, doses, negated=True), "Those rows are doses.")
    arms, measured = choice.text(arm), (choice.rows["y"] > 0) & ~choice.rows["blq"]
    empty = [name for name in present(arms) if name not in present(arms[measured])]
    if arm and (placebo := [name for name in empty if is_placebo(name) or name == "0"]):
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
    choose_flagged(choice, flagged(choice.dataset, "ABLFL"))
    choose_originals(choice, cell)
    settle_repeats(choice, cell)
    if (choice.rows["blq"] & choice.rows["y"].isna()).any():
        why = Doubt(
            "BLQ results with no number count as 0. Or choose `half_lloq`, or `as_is` to omit them."
        )
        choice.keys["blq"] = noted("zero", why)


def _in_circulation(choice: Choice) -> Where:
    for column in filter(choice.dataset.holds, (*standard.SPECIMEN, "PARCAT1")):
        names = present(choice.text(column))
        if (excreted := list(filter(EXCRETED.search, names))) and excreted != names:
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
