"""The table of PK parameters, with dose proportionality and ratios where the design allows."""

from __future__ import annotations

from dataclasses import replace

import pandas as pd

from pkreport.columns import present
from pkreport.init.concentrations import choose_exposure
from pkreport.init.draft import Draft, one_of
from pkreport.init.noncompartmental import add_escalation, keep_usual
from pkreport.init.offer import Offer
from pkreport.init.records import SERIES, Choice, choose_originals, settle_repeats
from pkreport.init.text import Doubt, noted
from pkreport.parse.doses import is_placebo
from pkreport.parse.regimens import parse_route
from pkreport.trial import pk_doses, standard
from pkreport.trial.schemes import stated_dose, without_dose
from pkreport.trial.supplied import dose_column

_OCCASIONS = ("ATPTREF", "PPTPTREF", "APERIOD")


def prepare_parameters(draft: Draft, name: str) -> None:
    if not draft.dataset(name).holds("AVAL"):
        draft.define(name, AVAL=noted("PPSTRESN", "SDTM's result, by ADaM's name."))


def choose_parameters(offer: Offer) -> Choice:
    """One value for each subject, parameter, group and visit."""
    choice, _ = choose_exposure(offer, "pp", "pk")
    choice.rows = choice.rows.assign(visit=choice.text(choice.held(*standard.VISIT)))
    cell = [*SERIES, "visit"]
    if offer.chapter.within:  # A treatment may be given in several periods.
        choice.rows, cell = choice.rows.assign(period=choice.text("APERIOD")), [*cell, "period"]
    choose_originals(choice, cell)
    _settle(choice, cell)
    return choice


def add_parameters(offer: Offer) -> None:
    choice = choose_parameters(offer)
    every = replace(choice)
    keep_usual(choice)
    groups = [name for name in present(choice.rows["series"]) if not is_placebo(name)]
    groups.sort(key=[*offer.chapter.treatments, *groups].index)
    why = "The other groups are compared with this one."
    model = {"reference": noted(offer.design.reference(groups), why) if groups[1:] else None}
    dose, alike = proportional_arms(choice)
    if dose and not alike:
        model["dose"] = noted(dose, "The arms differ only in their dose.")
    otherwise = dict.fromkeys(key for key, setting in model.items() if setting and setting.value)
    offer.add(
        "pk-parameters", "pk_parameters", **choice.settings(), **model, otherwise=otherwise or None
    )
    if offer.name not in offer.draft.files:
        add_escalation(every, dose, alike)
    if dose and alike:
        why = "Dose proportionality is fitted to the arms that differ only in their dose."
        keys = choice.settings(choice.where.also(alike, why)) | {"dose": dose}
        offer.add("pk-proportionality", "pk_parameters", name="Dose proportionality", **keys)


def proportional_arms(choice: Choice) -> tuple[str | None, str]:
    """The column of doses, if several can be compared; and which arms, if not all of them."""
    offer, column = choice.offer, dose_column(choice.dataset) or "DOSEA"
    rows = choice.rows.assign(arm=choice.text("TRTA"), dose=choice.text(column))
    rows = rows[~rows["dose"].isin(["", "0"])]
    if rows["dose"].nunique() < 2:
        return None, ""
    families: dict[tuple[str, bool], list[str]] = {}
    by_vein = mostly_intravenous(choice, rows["arm"])
    for arm in present(rows["arm"]):
        kind = without_dose(arm) if stated_dose(arm) > 0 else ""
        families.setdefault((kind, by_vein[arm]), []).append(arm)
    arms = max(families.values(), key=len)
    alike = rows[rows["arm"].isin(arms)]
    unnamed = not stated_dose(arms[0]) > 0 and (alike.groupby("dose")["arm"].nunique() > 1).any()
    if alike["dose"].nunique() < 2 or unnamed or offer.design.special:
        offer.leave("pk-proportionality", "The groups differ in more than their dose.")
        return None, ""
    return column, one_of("TRTA", arms) if len(families) > 1 else ""


def mostly_intravenous(choice: Choice, groups: pd.Series) -> pd.Series:
    """For each group, whether most of its doses went into a vein: by the route, or by its name."""
    stated = choice.text(choice.held(*pk_doses.ROUTE))[groups.index]
    words = stated.astype("str").mask(stated == "", groups.astype("str"))
    by_vein = [text for text in words.unique() if parse_route(text) not in ("", "extravascular")]
    return words.isin(by_vein).groupby(groups).mean() > 0.5


def _settle(choice: Choice, cell: list[str]) -> None:
    """Values that differ are of different doses or intervals, and so are never averaged."""
    enrolment = "APERIOD" if choice.offer.chapter.returners else None

    def differing(*columns: str | None) -> list[str]:
        distinct = choice.cells(cell, enrolment, *columns, "AVAL").drop_duplicates()
        return present(distinct["param"][distinct.drop(columns="AVAL").duplicated()])

    held = filter(choice.dataset.holds, _OCCASIONS if differing() else ())
    occasion = next((name for name in held if len(differing(name)) < len(differing())), None)
    choice.keys["by"] = noted(occasion, "Parameters were derived for several doses.")
    if (unclear := differing(occasion)) and (column := choice.held(*standard.PARAM_CODE)):
        why = Doubt("Parameters with several values for one subject are left out.")
        choice.keep(one_of(column, unclear, negated=True), why)
    if not differing(occasion):
        settle_repeats(choice, cell, occasion)
