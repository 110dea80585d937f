"""Figures of anti-drug antibodies, and of the concentrations that go with them."""

from __future__ import annotations

from typing import Any

from pkreport.analysis.query import select_records
from pkreport.analysis.scope import Scope
from pkreport.columns import each, present
from pkreport.config.ada import StatusOptions
from pkreport.derivations.ada_records import read_records
from pkreport.init.concentrations import Profile
from pkreport.init.draft import Draft, Where, one_of
from pkreport.init.records import SERIES, Choice, choose_originals
from pkreport.init.subjects import arm_column, choose_subjects, look_at
from pkreport.init.text import bare, noted
from pkreport.init.visits import is_planned, settle_visits, visit_column
from pkreport.parse.doses import is_placebo
from pkreport.parse.visits import is_pretreatment
from pkreport.trial import standard
from pkreport.trial.dataset import Dataset

# A dilution of ten million is beyond any assay.
_HIGHEST_LOG = 7


def add_antibodies(draft: Draft, name: str, profile: Profile | None) -> None:
    settle_visits(draft, name)
    arm = arm_column(draft, name)
    population, where = choose_subjects(draft, name, "ada")
    where = _without_copies(draft, name, population, where)
    titers = _titers(draft, name)
    scale = {}
    if titers and max(titers) < _HIGHEST_LOG and any(titer % 1 for titer in titers):
        why = f"Titers run from {min(titers):g} to {max(titers):g}, so they are taken as log10."
        scale = {"titer_scale": noted("log10", why)}
    keys: dict[str, Any] = {"population": population, "where": where.setting(), **scale}
    draft.add("ada-incidence", "ada_incidence", name, **keys)
    if titers:
        shown: dict[str, Any] = {
            "by": arm,
            "y_axis": {"scale": "log"},
            "stats": ["geomean", "median", "n"],
        }
        shown |= {"where": _on_drug(draft.dataset(name), arm, where).setting()}
        draft.add("ada-titers", "ada_titer", name, **keys | shown)
    else:
        draft.unused["ada-titers"] = f"{name} holds no titer."
    draft.add("ada-timeline", "ada_timeline", name, **keys)
    if column := _own_concentration(draft.dataset(name)):
        own = {"population": population, "where": where.setting(), "y": column, "by": arm}
        draft.add("ada-concentrations", "ada_concentration", name, **own)
    elif profile:
        _add_by_sample(draft, name, where, profile)
    if profile and profile.keys:
        status = {"ada_status": "emergent", "data": name.lower(), **scale}
        _add_by_subject(draft, profile, status | {"where": where.setting().value})


def _without_copies(draft: Draft, name: str, population: str | None, where: Where) -> Where:
    records = look_at(draft, name, population, where)
    choice = Choice(records, where, records.frame)
    if column := choice.held(*standard.VISIT):
        visits = choice.text(column)
        choice.rows = choice.rows.assign(visit=visits)[each(visits, is_planned).astype(bool)]
        choose_originals(choice, [*SERIES, "visit"])
    return choice.where


def _on_drug(dataset: Dataset, arm: str | None, where: Where) -> Where:
    arms = present(dataset.categories(arm)) if arm else []
    placebo = list(filter(is_placebo, arms))
    if not arm or not 0 < len(placebo) < len(arms):
        return where
    return where.also(one_of(arm, placebo, negated=True), "Placebo is in the incidence table.")


def _own_concentration(dataset: Dataset) -> str | None:
    """In a dataset with a record for each sample, whose titer or result has a column of its own."""
    apart = any(map(dataset.holds, ("TITERN", "TITER", "TITRE", "ADATITER", "ADARES")))
    numbers = filter(dataset.holds, ("PCSTRESN", "CONC", "AVAL") if apart else ())
    return next(
        (n for n in numbers if set(dataset.categories(n).categories) - {"", "0", "1"}), None
    )


def _titers(draft: Draft, name: str) -> list[float]:
    """The distinct titers above zero, as they are written."""
    options = StatusOptions(id="look", kind="", data=name)
    reading = read_records(select_records(Scope(draft.so_far().store, options)))
    tests = [place for place, test in enumerate(reading.tests) if test.role == "titer"]
    titers = reading.frame["titer"][reading.frame["test"].isin(tests)]
    return list(titers[titers > 0].unique())


def _add_by_sample(draft: Draft, name: str, where: Where, profile: Profile) -> None:
    """Concentrations by the result of the same visit's sample, if visits after dosing match."""
    dataset, choice = draft.dataset(name), profile.choice
    own = visit_column(dataset)
    visits = {visit.casefold() for visit in present(dataset.categories(own))} if own else set()

    def shared(column: str) -> int:
        names = filter(None, present(choice.text(column)))
        return sum(visit.casefold() in visits and not is_pretreatment(visit) for visit in names)

    columns = list(filter(choice.records.dataset.holds, standard.VISIT))
    source = choice.records.dataset.name
    if not any(map(shared, columns)):
        draft.unused["ada-concentrations"] = f"{name} and {source} share no visit after dosing."
        return
    best = max(columns, key=shared)
    keys = choice.settings()
    draft.add(
        "ada-concentrations",
        "ada_concentration",
        name,
        population=keys["population"],
        where=where.setting(),
        concentrations={
            "data": source.lower(),
            "where": bare(keys["where"]),
            "visit": best if best != columns[0] else None,
        },
        blq=keys.get("blq"),
        by=profile.arm if profile.arm and dataset.has(profile.arm) else None,
    )


def _add_by_subject(draft: Draft, profile: Profile, status: dict[str, Any]) -> None:
    draft.add(
        "ada-profiles",
        "pk_profile",
        profile.choice.records.dataset.name,
        name="Profiles by ADA status",
        title="Median concentrations by treatment-emergent ADA status",
        section="Immunogenicity",
        **profile.keys or {},
        group="ADA",
        by=profile.arm,
        summary="median",
        needs={"ADA": noted(status, "Whether the subject has treatment-emergent antibodies.")},
    )
