"""The standard outputs that a dataset supports."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from pkreport.config.library import Standard, find_standard
from pkreport.errors import InputError, LeftOut
from pkreport.init.by_visit import choose_measurements
from pkreport.init.draft import id_with
from pkreport.init.offer import Offer
from pkreport.trial.design import SEQUENCE
from pkreport.trial.endings import study_statuses
from pkreport.trial.placing import spans_study
from pkreport.trial.results import param_codes

_OFFERED = (
    *("screening", "populations", "disposition", "duration", "dose", "time-to-stopping"),
    *("withdrawal-listing", "medical-history", "medications"),
    *("common-events", "events-by-grade", "related-events", "serious-events"),
    *("events-ending-treatment", "special-interest", "subgroups", "incidence-rates"),
    *("time-to-first-event", "deaths", "death-listing"),
    *("abnormal-values", "worst-grade", "grade-shift", "lab-levels", "liver", "kidney"),
    *("blood-pressure", "qtcf", "time-to-event"),
)
"""In the order of a report. The others would repeat what a kind of its own shows."""
_OF_EVERYONE = ("screening", "populations")
_OF_WHOLE_STUDY = ("disposition", "withdrawal-listing", "death-listing")
_IDS = {"serious-events": "serious-by-term"}
"""`serious-events` is the id of the listing."""
_MEASURED = ("laboratory", "vitals", "ecg")
_BRIEF_DAYS = 21


def add_standards(offer: Offer) -> None:
    """Each is tried later, and listed with its reason if the data cannot give it."""
    wanted = [one for one in map(find_standard, _OFFERED) if offer.role in one.roles]
    if offer.role != "survival" and not offer.draft.roles["subjects"]:
        if offer.role in ("history", "medications"):
            offer.draft.leave(offer.name, "Percentages need all subjects, from ADSL or DM.")
        return
    if offer.role == "laboratory":
        if offer.name not in offer.found.get("laboratory parameters", {}).values():
            return
    elif offer.role in _MEASURED and not _has_figures(offer):
        return
    keys = standard_selection(offer)
    for one in wanted:
        if one.name in _OF_EVERYONE:
            _add_of_everyone(offer, one)
        elif one.name in _OF_WHOLE_STUDY or spans_study(offer.dataset):
            _add_of_whole_study(offer, one)
        elif one.name == "time-to-stopping" and _nobody_stopped(offer):
            offer.leave(one.name, "No subject stopped early.")
        elif one.name == "duration" and _was_brief(offer):
            rows: list[dict[str, Any]] = [{"id": id, "skip": True} for id in ("exposure", "months")]
            _add(offer, one, keys | {"rows": rows})
        elif one.name == "deaths" and (rows := _rows_of_deaths(offer)):
            _add(offer, one, keys | {"rows": rows})
        elif len(offer.draft.roles[offer.role]) == 1 or _has_its_params(offer, one):
            _add(offer, one, keys)


def _has_figures(offer: Offer) -> bool:
    return any(figure.keys["data"].upper() == offer.name for figure in offer.draft.figures)


def _nobody_stopped(offer: Offer) -> bool:
    """Curves with no event are flat lines. Data that cannot tell get the output's own reason."""
    clauses = filter(None, ("trial.discontinued", offer.chapter.subjects))
    stopped = " and ".join(f"({clause})" for clause in clauses)
    try:
        return not offer.dataset.matches(stopped).any()
    except (InputError, LeftOut):
        return False


def _was_brief(offer: Offer) -> bool:
    """Months and person-years say nothing of a treatment that is over, and took only days."""
    dataset = offer.dataset.aside()
    try:
        own = dataset.matches(offer.chapter.subjects or "1")
        days = dataset.values("TRIAL.DURATION")[own]
        going = study_statuses(dataset)[own] == "ongoing"
    except (InputError, LeftOut):
        return False
    return bool(days.max() <= _BRIEF_DAYS and not going.any())


def standard_selection(offer: Offer) -> dict[str, Any]:
    if offer.role in _MEASURED:
        return choose_measurements(offer).settings()
    population, where = offer.subjects()
    return {"population": population, "where": where.setting()}


def _has_its_params(offer: Offer, one: Standard) -> bool:
    """Of several laboratory datasets, only the one with the liver tests gets their table."""
    named = [block.get("params") for block in one.figure.plain().get("rows", [])]
    codes = set(param_codes(offer.dataset).categories)
    return not all(named) or any(codes.intersection(params) for params in named) or not named


def _add(offer: Offer, one: Standard, keys: dict[str, Any]) -> None:
    own, id = one.figure.plain(), _IDS.get(one.name, one.name)
    if len(one.roles) > 1 or len(offer.draft.roles[offer.role]) > 1:
        id, keys = id_with(id, offer.name), keys | {"name": f"{own['name']}, {offer.name}"}
    offer.add(id, own["kind"], standard=one.name, **keys)


def _add_of_whole_study(offer: Offer, one: Standard) -> None:
    """A subject leaves or dies once, so periods that are reported apart share one output."""
    chapter = offer.chapter
    if chapter.period is None or chapter.period.number == 1:
        whole = replace(offer, chapter=replace(chapter, period=None, label=chapter.part))
        keys = standard_selection(whole)
        if chapter.period and one.name == "disposition":
            first = "TRT01A" if offer.dataset.holds("TRT01A") else SEQUENCE
            title = "Disposition of subjects over the whole study"
            keys |= {"title": title, "by": "none", "group": first}
        _add(whole, one, keys)


def _rows_of_deaths(offer: Offer) -> list[dict[str, Any]]:
    """The standard output looks for fatal events in ADAE, which may have another name here."""
    rows = _deaths_in_period(offer.chapter.period.number) if offer.chapter.period else []
    if (names := offer.draft.roles["events"]) and "ADAE" not in names:
        rows.append({"id": "fatal", "data": names[0].lower()})
    return rows


def _deaths_in_period(number: int) -> list[dict[str, str]]:
    """ADSL tells of a death once, and it belongs to the last period that the subject entered."""
    died = f"trial.died and trial.last_period = {number}"
    note = "A death counts in the last period that the subject entered."
    return [{"id": "died", "count": died, "note": note}, {"id": "cause", "where": died}]


def _add_of_everyone(offer: Offer, one: Standard) -> None:
    """Only where it says more than the N of other tables.

    It is made once, unless it has groups and some parts go by sequence.
    """
    draft, dataset, chapter = offer.draft, offer.dataset, offer.chapter
    crossed = any(part.scheme in ("crossover", "fixed") for part in offer.design.all_parts)
    apart = one.name == "populations" and crossed and chapter.part
    if not apart and any(figure.keys.get("standard") == one.name for figure in draft.figures):
        return
    flags = (block.get("count", "") for block in one.figure.plain()["rows"])
    if one.name == "screening" and not dataset.matches("trial.screen_failure").any():
        draft.unused[one.name] = f"{offer.name} holds no screen failures."
    elif one.name == "populations" and sum(map(dataset.shows, flags)) < 2:
        draft.unused[one.name] = f"{offer.name} flags no more than one analysis set."
    elif apart:
        if chapter.period is None or chapter.period.number == 1:
            whole = replace(offer, chapter=replace(chapter, period=None, label=chapter.part))
            population = whole.narrowed(None)
            whole.add(one.name, "table", standard=one.name, population=population, by="none")
    else:
        draft.populations.setdefault("everyone", {"label": "All Subjects"})
        undivided = {"by": "none"} if chapter.period else {}  # An analysis set is of no period.
        keys = {"standard": one.name, "population": "everyone"} | undivided
        draft.add(one.name, "table", offer.name, **keys)
