"""Analysis sets and demographics."""

from __future__ import annotations

import re
from typing import Any

from pkreport.columns import is_number, present
from pkreport.expr import literal
from pkreport.init.draft import Draft, flagged, one_of
from pkreport.init.offer import Offer
from pkreport.init.text import noted
from pkreport.trial.arms import treatment_columns
from pkreport.trial.dataset import Dataset
from pkreport.trial.schemes import is_untreated
from pkreport.trial.units import unit_column

# ADAFL is not among them: some sponsors mean "ADA positive" by it.
_SETS = {
    "safety": ("Safety Set", r"SAF(ETY|AS)?FL|SAFETY"),
    "pk": ("PK Analysis Set", r"PK(AS|A|S|C|CS|POP|EV|EVAL)?FL"),
    "pp": ("PK Parameter Set", r"PK(P|PS|PAR)FL"),
    "be": ("Bioequivalence Set", r"(BE|BA|BABE)(AS|S|POP|EV|EVAL)FL|BEFL"),
    "ada": ("Immunogenicity Set", r"(ADAEV|ADAEVAL|ADAS|ADAPOP|IMM|IMG|IMAS)FL"),
}
_METRIC = {"WEIGHTBL": "kg", "HEIGHTBL": "cm", "BMIBL": "kg/m²"}
_ROUNDING = 0.03


def add_populations(draft: Draft, name: str) -> None:
    _state_metric_units(draft, name)
    roster = draft.dataset(name)
    for key, (label, pattern) in _SETS.items():
        flags = (column for column in roster.source.columns if re.fullmatch(pattern, column))
        if where := next(filter(None, (flagged(roster, flag) for flag in flags)), None):
            draft.populations[key] = {"label": label, "where": where}
    if "safety" not in draft.populations and (where := _treated(roster)):
        why = f"{name} has no SAFFL. This keeps out screen failures and others who had no dose."
        draft.populations["safety"] = {"label": "Treated Subjects", "where": noted(where, why)}


def _state_metric_units(draft: Draft, name: str) -> None:
    """A file without labels states no units. A BMI that follows from the other two shows them."""
    roster = draft.dataset(name).aside()
    for column in _METRIC:
        if not (roster.shows(column) and is_number(roster.values(column))):
            return
        if roster.column(column).label or unit_column(roster, column):
            return
    weight, height, bmi = map(roster.values, _METRIC)
    errors = (weight / (height / 100) ** 2 / bmi - 1).abs().dropna()
    if len(errors) and (errors < _ROUNDING).all():
        why = "BMIBL follows from WEIGHTBL and HEIGHTBL in these units."
        stated = {f"{column}U": noted(literal(unit), why) for column, unit in _METRIC.items()}
        draft.define(name, **stated)


def _treated(roster: Dataset) -> str:
    for start in filter(roster.holds, ("TRTSDT", "RFXSTDTC")):
        if roster.is_filled(start):
            return f"not missing({start})"
    for arm in treatment_columns(roster)[:1]:
        names = present(roster.categories(arm))
        if untreated := [name for name in names if name and is_untreated(name)]:
            return one_of(arm, untreated, negated=True)
    return ""


def add_demographics(offer: Offer) -> None:
    population, where = offer.subjects()
    keys: dict[str, Any] = {"population": population, "where": where.setting()}
    if offer.chapter.period:
        keys["disposition"] = noted("none", "ADSL tells how the study ended, and not one period.")
    group = offer.chapter.cohorts if offer.chapter.within else None
    offer.add("demographics", "demographics", **keys, group=group)
    if len(offer.design.studies) > 1 and (study := offer.design.strata):
        name = "Demographics by study"
        offer.add("demographics-by-study", "demographics", name=name, **keys, group=group, by=study)
