"""Tables, a listing and an animation of adverse events."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from pkreport.errors import NONE_SERIOUS
from pkreport.init.draft import flagged
from pkreport.init.offer import Offer
from pkreport.init.records import choose_records
from pkreport.init.text import noted
from pkreport.trial import events, standard
from pkreport.trial.course import LABELS
from pkreport.trial.dataset import Dataset
from pkreport.trial.design import SEQUENCE

_ONSET = ("ASTDT", "ASTDTM", "AESTDTC")
_LISTED = (
    standard.TERM,
    _ONSET,
    ("ASTDY", "AESTDY"),
    ("AESEV", "ASEV", "AETOXGR", "ATOXGR"),
    ("AEREL", "AREL"),
    events.OUTCOME,
)
_HEADINGS = LABELS | {
    name: heading
    for heading, names in {
        "Subject": ("USUBJID",),
        "Treatment": ("TRT01A",),
        "Term": ("AEDECOD",),
        "As reported": ("AETERM",),
        "Onset": _ONSET,
        "Causality": events.CAUSALITY,
        "Treatment-emergent": events.EMERGENT_FLAGS,
    }.items()
    for name in names
}
"""For the columns that the file gives no label."""


def add_events(offer: Offer) -> None:
    dataset, design = offer.dataset, offer.design
    population, where = offer.subjects()
    keys: dict[str, Any] = {"population": population, "where": where.setting()}
    counted = bool(offer.draft.roles["subjects"])
    if counted:
        term = None if dataset.holds("AEDECOD") else noted("AETERM", "The events are not coded.")
        total = offer.chapter.group == SEQUENCE
        limiting = _first_set(dataset, events.LIMITING)
        rows = {"Dose-limiting": limiting} if limiting else None
        offer.add("ae-overview", "ae_overview", **keys, total=total, rows=rows)
        offer.add("ae-incidence", "ae_incidence", **keys, total=total, term=term)
        if len(design.studies) > 1 and design.strata:
            apart = keys | {"by": design.strata}
            offer.add("ae-overview-by-study", "ae_overview", name="Overview by study", **apart)
            offer.add("ae-by-study", "ae_incidence", name="Events by study", **apart, term=term)
    else:
        offer.leave("ae-incidence", "Percentages need all subjects, from ADSL or DM.")
        _add_listing(offer, "events", "Adverse events", keys)
    serious = _first_set(dataset, events.SERIOUS)
    if serious and choose_records(offer).matches(serious).any():
        chosen = where.also(serious, "Every serious event is listed, emergent or not.").setting()
        _add_listing(offer, "serious-events", "Serious adverse events", keys | {"where": chosen})
    else:
        offer.leave("serious-events", NONE_SERIOUS)
    if not (counted and dataset.holds("ASTDY") and (source := _creatinine(offer))):
        return
    if offer.chapter.scheme == "parallel":
        offer.add("ae-animated", "grass", **keys, baseline={"data": source, "param": "CREAT"})
    else:
        offer.leave("ae-animated", "It follows each subject under one treatment.")


def _first_set(dataset: Dataset, flags: tuple[str, ...]) -> str:
    """The condition on the first of these flags that any record has."""
    return next(filter(None, (flagged(dataset, flag) for flag in flags)), "")


def _add_listing(offer: Offer, id: str, title: str, keys: dict[str, Any]) -> None:
    dataset = offer.dataset
    subject, start = dataset.subject_column(), dataset.first(_ONSET)
    shown = (name for names in _LISTED for name in _complete(dataset, names))
    emergent = dataset.first(filter(dataset.holds, events.EMERGENT_FLAGS))
    columns = list(filter(None, [subject, offer.arm, *shown, emergent]))
    keys = keys | {"columns": columns, "sort": [subject, start] if start else None}
    known = (name for name in columns if name in _HEADINGS and dataset.has(name))
    labels = {name: _HEADINGS[name] for name in known if not dataset.column(name).label}
    offer.add(id, "listing", title=title, **keys, labels=labels or None)


def _complete(dataset: Dataset, names: tuple[str, ...]) -> Iterator[str]:
    """The first of these columns, and any that fills its blanks, as for an uncoded term."""
    if first := dataset.first(names):
        yield first
        for other in filter(dataset.has, names):
            if dataset.matches(f"missing({first}) and not missing({other})").any():
                yield other


def _creatinine(offer: Offer) -> str | None:
    """A dataset with baseline creatinine, which spreads the subjects along the x axis."""
    for dataset in map(offer.draft.dataset, offer.draft.roles["laboratory"]):
        flag = dataset.holds("PARAMCD") and flagged(dataset, "ABLFL")
        if flag and dataset.matches(f'PARAMCD = "CREAT" and {flag}').any():
            return dataset.name.lower()
    return None
