"""Figures of anti-drug antibodies, and of the concentrations that go with them."""

from __future__ import annotations

from typing import Any

from pkreport.columns import each, present
from pkreport.errors import InputError, LeftOut
from pkreport.init.concentrations import Profile
from pkreport.init.draft import Figure, Where, one_of
from pkreport.init.offer import Offer
from pkreport.init.records import SERIES, Choice, choose_originals, choose_records
from pkreport.init.text import Doubt, bare, noted
from pkreport.init.visits import is_planned, visit_column
from pkreport.parse.doses import is_placebo
from pkreport.parse.visits import is_pretreatment
from pkreport.trial import standard
from pkreport.trial.dataset import Dataset

# A dilution of ten million is beyond any assay.
_HIGHEST_LOG = 7


def add_antibodies(offer: Offer) -> None:
    profile: Profile | None = offer.found.get("profile")
    period = offer.chapter.period
    if (
        period
        and period.number > 1
        and not offer.dataset.matches(f"APERIOD = {period.number}").any()
    ):
        raise LeftOut("It has no sample of this period.")
    offer = offer.over_whole_study()
    choice, arm = _without_copies(offer), offer.arm
    keys, where = choice.settings(), choice.where
    shown: dict[str, Any] = {
        "by": arm,
        "y_axis": {"scale": "log"},
        "stats": ["geomean", "median", "n"],
    }
    shown["where"] = _on_drug(choice.dataset, arm, where).setting()
    incidence = offer.add("ada-incidence", "ada_incidence", **keys)
    titers = offer.add("ada-titers", "ada_titer", **keys | shown)
    scale = _titer_scale(offer, titers)
    for figure in (incidence, titers, offer.add("ada-timeline", "ada_timeline", **keys)):
        figure.keys.update(scale)
    if column := _own_concentration(choice.dataset):
        offer.add("ada-concentrations", "ada_concentration", **keys, y=column, by=arm)
    elif profile and not offer.chapter.within:
        _add_by_sample(offer, where, profile)
    if profile and profile.keys:
        status = {"ada_status": "emergent", "data": offer.name.lower(), **scale}
        _add_by_subject(profile, status | {"where": where.setting().value})


def _without_copies(offer: Offer) -> Choice:
    choice = choose_records(offer, "ada")
    if column := choice.held(*standard.VISIT):
        visits = choice.text(column)
        choice.rows = choice.rows.assign(visit=visits)[each(visits, is_planned).astype(bool)]
        choose_originals(choice, [*SERIES, "visit"])
    return choice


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


def _titer_scale(offer: Offer, figure: Figure) -> dict[str, Any]:
    """From the titers that the figure of them shows, as they are written."""
    try:
        shown = offer.draft.study(offer.draft.plan([figure])).output(figure.id).points["y"]
    except (InputError, LeftOut):
        return {}
    titers = shown[shown > 0]
    if titers.empty or titers.max() >= _HIGHEST_LOG or not (titers % 1).any():
        return {}
    why = f"Titers run from {titers.min():g} to {titers.max():g}, so they are taken as log10."
    return {"titer_scale": noted("log10", Doubt(why))}


def _add_by_sample(offer: Offer, where: Where, profile: Profile) -> None:
    """Concentrations by the result of the same visit's sample, if visits after dosing match."""
    name, dataset, choice = offer.name, offer.dataset, profile.choice
    own = visit_column(dataset)
    visits = {visit.casefold() for visit in present(dataset.categories(own))} if own else set()

    def shared(column: str) -> int:
        names = filter(None, present(choice.text(column)))
        return sum(visit.casefold() in visits and not is_pretreatment(visit) for visit in names)

    columns = list(filter(choice.dataset.holds, standard.VISIT))
    source = choice.dataset.name
    if not any(map(shared, columns)):
        offer.leave("ada-concentrations", f"{name} and {source} share no visit after dosing.")
        return
    best = max(columns, key=shared)
    keys = choice.settings()
    offer.add(
        "ada-concentrations",
        "ada_concentration",
        population=keys["population"],
        where=where.setting(),
        concentrations={
            "data": source.lower(),
            "where": bare(keys["where"]),
            "visit": best if best != columns[0] else None,
        },
        blq=keys.get("blq"),
        by=offer.arm,
    )


def _add_by_subject(profile: Profile, status: dict[str, Any]) -> None:
    profile.choice.offer.add(
        "ada-profiles",
        "pk_profile",
        name="Profiles by ADA status",
        title="Median concentrations by treatment-emergent ADA status",
        section="Immunogenicity",
        **(profile.keys or {}) | {"group": "ADA"},
        by=profile.arm,
        summary="median",
        needs={"ADA": noted(status, "Whether the subject has treatment-emergent antibodies.")},
    )
