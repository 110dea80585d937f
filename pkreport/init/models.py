"""The models that a design calls for: comparisons of exposure, and concentration against QTc."""

from __future__ import annotations

from typing import Any

from pkreport.columns import present
from pkreport.init.by_visit import choose_by_visit, choose_measurements
from pkreport.init.draft import one_of
from pkreport.init.noncompartmental import leave_steady_infinity
from pkreport.init.offer import Offer
from pkreport.init.parameters import choose_parameters, mostly_intravenous
from pkreport.init.records import Choice
from pkreport.init.text import Doubt, bare, noted
from pkreport.parse.doses import is_placebo
from pkreport.trial import ecg, standard
from pkreport.trial.exposures import is_exposure, is_usually_compared
from pkreport.trial.levels import levels_of
from pkreport.trial.schemes import differ_only_in_dose
from pkreport.trial.supplied import differ_in_dose
from pkreport.wording import listed

_FEWEST_TIMES = 3
"""ECGs at fewer times after a dose cannot follow the concentration."""
_SIMPLER = {
    "independent": "The QTc model takes each subject's intercept and slope as independent, since "
    "the fit with a correlation between them was not sound.",
    "intercept": "The QTc model gives each subject an intercept and no slope of their own, since "
    "the fits with such a slope were not sound.",
}


def add_comparison(offer: Offer) -> None:
    """Where a design has a reference that is no placebo: fasted, a drug alone, a normal group."""
    choice = choose_parameters(offer)
    groups = [name for name in present(choice.rows["series"]) if not is_placebo(name)]
    reference = offer.design.reference(groups) if groups[1:] else None
    if reference and any(map(is_usually_compared, present(choice.rows["param"]))):
        why = "The other groups are compared with this one."
        _leave_other_doses(choice, groups, reference)
        analytes = choice.rows.groupby("unlike")["series"]
        # In an interaction of two drugs, each is compared with itself alone.
        shared = all(reference in present(own) for _, own in analytes)
        named = noted(reference if shared else None, why)
        leave_steady_infinity(choice)
        keys = choice.settings() | _per_dose(choice)
        if "be" in offer.draft.populations:
            keys["population"] = offer.subjects("be", "pp", "pk")[0]
        offer.add("pk-comparison", "pk_comparison", **keys, reference=named)


def _leave_other_doses(choice: Choice, groups: list[str], reference: str) -> None:
    """Beside a fed cohort, the other steps of an escalation are not meant to be equivalent."""
    steps = [name for name in groups if differ_only_in_dose([name, reference])]
    others = [name for name in groups if name not in steps]
    if steps and others[1:] and not choice.offer.chapter.within:
        why = "Cohorts that differ from the reference only in their dose are not compared with it."
        choice.keep(one_of("TRTA", steps, negated=True), why)


def _per_dose(choice: Choice) -> dict[str, Any]:
    """A dose into a vein is not chosen to match the exposure by another route."""
    series, codes = choice.rows["series"], present(choice.rows["param"])
    usual = [code for code in codes if is_usually_compared(code) and is_exposure(code)]
    params = [f"{code}D" for code in usual if f"{code}D" in codes]
    unlike = mostly_intravenous(choice, series).nunique() > 1
    if not (params and unlike and differ_in_dose(choice.dataset, series)):
        return {}
    return {"params": noted(params, "The routes and doses differ, so exposure is per dose.")}


def add_qtc_model(offer: Offer) -> None:
    """Where QTcF was measured serially after a dose, and so was the concentration."""
    dataset, draft = offer.dataset, offer.draft
    code, timepoint = ecg.find_code(dataset, "qtcf"), ecg.timepoint_column(dataset)
    if draft.blind or not code or not timepoint:
        return
    choice = choose_by_visit(choose_measurements(offer))
    hours = ecg.nominal_hours(dataset, choice.rows.index[choice.rows["param"] == code], None)
    if len(set(hours[hours > 0])) < _FEWEST_TIMES:
        return
    keys: dict[str, Any] = {key: choice.settings()[key] for key in ("population", "where")}
    if column := choice.held(*ecg.CONCENTRATION):
        keys["concentration"] = column
    elif source := _samples(offer):
        keys["concentrations"] = source
    else:
        offer.leave("concentration-qtc", "No dataset holds concentrations to pair with the ECGs.")
        return
    simpler = tuple({"random": noted(random, why)} for random, why in _SIMPLER.items())
    offer.add("concentration-qtc", "concentration_qtc", params=[code], simpler=simpler, **keys)


def _samples(offer: Offer) -> dict[str, Any] | None:
    """The records of the mean profiles, and of their analytes the first, which is the drug."""
    profiles = (one.keys for one in offer.draft.figures if one.keys["kind"] == "pk_profile")
    if (profile := next(profiles, None)) is None:
        return None
    dataset = offer.draft.dataset(profile["data"].upper())
    source = {"data": profile["data"], "where": bare(profile.get("where"))}
    if column := dataset.first(standard.PARAM_CODE):
        chosen = dataset.matches(source["where"] or "1 = 1")
        held = present(dataset.categories(column)[chosen])
        codes = [code for code in levels_of(dataset, [column]) if code in held]
        if codes[1:]:
            why = Doubt(f"The QTc model takes {codes[0]}, the first of {listed(codes)}.")
            source["param"] = noted(codes[0], why)
    return source
