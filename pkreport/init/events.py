"""Tables, a listing and an animation of adverse events."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from pkreport.init.draft import Draft
from pkreport.init.subjects import arm_column, choose_subjects, flagged
from pkreport.init.text import noted
from pkreport.trial import standard
from pkreport.trial.dataset import Dataset

_LISTED = (
    ("AEDECOD", "AETERM"),
    ("ASTDT", "AESTDTC"),
    ("ASTDY", "AESTDY"),
    ("AESEV", "ASEV", "AETOXGR", "ATOXGR"),
    ("AEREL", "AREL"),
    ("AEOUT",),
)


def add_events(draft: Draft, name: str, laboratory: list[str]) -> None:
    _define_emergent(draft, name)
    dataset = draft.dataset(name)
    population, where = choose_subjects(draft, name)
    keys: dict[str, Any] = {"population": population, "where": where.setting()}
    counted = any(roster in draft.files for roster in standard.SUBJECT_DATASETS)
    if counted:
        draft.add("ae-overview", "ae_overview", name, **keys)
        term = None if dataset.holds("AEDECOD") else noted("AETERM", "The events are not coded.")
        draft.add("ae-incidence", "ae_incidence", name, **keys, term=term)
    else:
        draft.unused["ae-incidence"] = "Percentages need all subjects, from ADSL or DM."
        _add_listing(draft, name, "events", "Adverse events", keys)
    if serious := flagged(dataset, "AESER"):
        chosen = where.also(serious, "Every serious event, emergent or not.").setting()
        _add_listing(
            draft, name, "serious-events", "Serious adverse events", keys | {"where": chosen}
        )
    else:
        draft.unused["serious-events"] = f"No record of {name} has AESER = Y."
    if counted and dataset.holds("ASTDY") and (source := _creatinine(draft, laboratory)):
        draft.add("ae-animated", "grass", name, **keys, baseline={"data": source, "param": "CREAT"})


def _add_listing(draft: Draft, name: str, id: str, title: str, keys: dict[str, Any]) -> None:
    arm, dataset = arm_column(draft, name), draft.dataset(name)
    subject, start = dataset.subject_column(), dataset.first(_LISTED[1])
    shown = (name for names in _LISTED for name in _complete(dataset, names))
    columns = list(filter(None, [subject, arm, *shown]))
    section = None if re.match(r"(AD)?AE", name) else "Adverse events"
    keys = keys | {"columns": columns, "sort": [subject, start] if start else None}
    draft.add(id, "listing", name, title=title, section=section, **keys)


def _complete(dataset: Dataset, names: tuple[str, ...]) -> Iterator[str]:
    """The first of these columns, and any that fills its blanks, as for an uncoded term."""
    if first := dataset.first(names):
        yield first
        for other in filter(dataset.has, names):
            if dataset.matches(f"missing({first}) and not missing({other})").any():
                yield other


def _define_emergent(draft: Draft, name: str) -> None:
    dataset = draft.dataset(name)
    if dataset.holds("TRTEMFL"):
        return
    if flag := next(filter(dataset.holds, ("TEAEFL", "AETRTEM", "TEAE")), None):
        draft.define(name, TRTEMFL=noted(flag, "The flag of treatment-emergent events."))
    elif day := next(filter(dataset.holds, ("ASTDY", "AESTDY")), None):
        why = "There is no TRTEMFL. An event is emergent here unless it began before day 1."
        draft.define(name, TRTEMFL=noted(f'case when . < {day} < 1 then "N" else "Y" end', why))


def _creatinine(draft: Draft, laboratory: list[str]) -> str | None:
    """A dataset with baseline creatinine, which spreads the subjects along the x axis."""
    for dataset in map(draft.dataset, laboratory):
        flag = dataset.holds("PARAMCD") and flagged(dataset, "ABLFL")
        if flag and dataset.matches(f'PARAMCD = "CREAT" and {flag}').any():
            return dataset.name.lower()
    return None
