"""The table of PK parameters, with dose proportionality and ratios where the design allows."""

from __future__ import annotations

import re
from typing import Any

from pkreport.analysis.treatment import crosses_over
from pkreport.columns import is_number, present
from pkreport.expr import literal
from pkreport.init.draft import Draft, cases, one_of
from pkreport.init.records import SERIES, Choice, choose_flagged, choose_originals, settle_repeats
from pkreport.init.subjects import arm_column, choose_subjects, look_at
from pkreport.init.text import noted
from pkreport.trial import standard

_DOSES = ("DOSEA", "DOSE", "DOSEP", "DOSE01A", "TRTDOSE")
_OCCASIONS = ("ATPTREF", "PPTPTREF", "APERIOD")
_AMOUNT = re.compile(r"(?<![\w.,])\d+(?:\.\d+)?(?= ?(?:[mµμun]?g|mcg|i?u)\b)", re.IGNORECASE)
_REFERENCE = re.compile(r"\bref(erence)?\b|\bfast(ed|ing)\b|\balone\b|^r$", re.IGNORECASE)


def add_parameters(draft: Draft, name: str) -> None:
    if not draft.dataset(name).holds("AVAL"):
        draft.define(name, AVAL=noted("PPSTRESN", "SDTM's result, by ADaM's name."))
    arm = arm_column(draft, name)
    population, where = choose_subjects(draft, name, "pp", "pk")
    records = look_at(draft, name, population, where)
    choice = Choice(records, where, records.frame[records.matches("not missing(AVAL)")])
    choice.rows = choice.rows.assign(visit=choice.text(choice.held(*standard.VISIT)))
    cell = [*SERIES, "visit"]
    if crosses_over(choice.rows):  # A treatment may be given in several periods.
        choice.rows, cell = choice.rows.assign(period=choice.text("APERIOD")), [*cell, "period"]
    choose_flagged(choice)
    choose_originals(choice, cell)
    _settle(choice, cell)
    # The power model takes subjects to be independent, which in a crossover they are not.
    model = _reference(choice, arm) if choice.crossed else _dose(choice, arm)
    otherwise = dict.fromkeys(model.keys() - {"needs"}) or None
    draft.add(
        "pk-parameters", "pk_parameters", name, **choice.settings(), **model, otherwise=otherwise
    )


def _settle(choice: Choice, cell: list[str]) -> None:
    """Values that differ are of different doses or intervals, and so are never averaged."""

    def differing(*columns: str | None) -> list[str]:
        distinct = choice.cells(cell, *columns, "AVAL").drop_duplicates()
        return present(distinct["param"][distinct.drop(columns="AVAL").duplicated()])

    held = filter(choice.records.dataset.holds, _OCCASIONS if differing() else ())
    occasion = next((name for name in held if len(differing(name)) < len(differing())), None)
    choice.keys["by"] = noted(occasion, "Parameters were derived for several doses.")
    if (unclear := differing(occasion)) and (column := choice.held(*standard.PARAM_CODE)):
        why = "These have several values for one subject. Select one of each to show them."
        choice.keep(one_of(column, unclear, negated=True), why)
    if not differing(occasion):
        settle_repeats(choice, cell, occasion)


def _dose(choice: Choice, arm: str | None) -> dict[str, Any]:
    why = "Dose proportionality. Remove this if the arms differ in more than the dose."
    dataset = choice.records.dataset
    for column in filter(dataset.has, _DOSES):
        if is_number(values := dataset.values(column)):
            doses = values.iloc[choice.rows.index]
            return {"dose": noted(column, why)} if doses[doses > 0].nunique() > 1 else {}
    names = list(filter(None, present(choice.text(arm))))
    amounts = {name: _AMOUNT.findall(name) for name in names}
    alike = len({_AMOUNT.sub("", name) for name in names}) == 1
    if arm and alike and len(names) > 1 and all(len(found) == 1 for found in amounts.values()):
        doses = cases(arm, ((name, literal(float(found[0]))) for name, found in amounts.items()))
        return {
            "dose": noted("DOSEA", why),
            "needs": {"DOSEA": noted(doses, "The dose in each arm's name.")},
        }
    return {}


def _reference(choice: Choice, arm: str | None) -> dict[str, Any]:
    names = list(filter(_REFERENCE.search, present(choice.text(arm))))
    why = "Subjects cross over. The other treatments are compared with this one."
    return {"reference": noted(names[0], why)} if len(names) == 1 else {}
