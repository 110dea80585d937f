"""Figures of what is measured at each visit: laboratory values, vital signs and ECG."""

from __future__ import annotations

import re
from typing import Any

from pkreport.analysis.facets import param_names
from pkreport.columns import each, present
from pkreport.derivations.liver import find_liver_tests
from pkreport.errors import LeftOut
from pkreport.init.by_visit import choose_by_visit, choose_measurements
from pkreport.init.draft import Draft, Where, id_with, one_of
from pkreport.init.records import Choice
from pkreport.init.text import noted
from pkreport.init.visits import visit_column
from pkreport.parse.visits import parse_visit
from pkreport.parse.windows import parse_timepoint
from pkreport.trial.ranges import normal_range
from pkreport.wording import listed

_MOST_OTHER_PARAMS = 12
_SERIAL_TIMEPOINTS = 3
_TOPICS = {"ADLBC": "Chemistry", "ADLBH": "Hematology", "ADLBU": "Urinalysis"}
_SECTIONS = {"LB": "Laboratory", "VS": "Vital signs", "EG": "ECG"}


def add_laboratory(draft: Draft, name: str, shown: dict[str, str], alone: bool) -> None:
    """`shown` gathers, for each parameter, the dataset whose figures show it."""
    measured = choose_measurements(draft, name)
    choice = choose_by_visit(measured)
    known = param_names(choice.records)
    names = {code: known[code] for code in present(choice.rows["param"])}
    params = [f"{code} {words}" for code, words in names.items()]
    if all(param in shown for param in params):
        sources = sorted({shown[param] for param in params})
        raise LeftOut(f"Its measurements are in {listed(sources)}.")
    shown |= dict.fromkeys(params, name)

    def add(id: str, kind: str, what: str, keys: dict[str, Any]) -> None:
        called = f"{'Laboratory' if alone else _TOPICS.get(name, name)} {what}"
        id = id if alone else id_with(id, name)
        draft.add(id, kind, name, name=called, **_section(name, "LB"), **keys)

    ranged = bool(choice.held(normal_range(draft.dataset(name)).names[1]))
    add(
        "laboratory",
        "box_by_visit",
        "values by visit",
        choice.settings() | {"normal_range": ranged},
    )
    # Shifts and eDISH look at every record after baseline, and know a derived copy by themselves.
    if ranged or choice.held("ANRIND"):
        add("shifts", "shift", "shifts", measured.settings())
    liver = find_liver_tests(names)
    enzyme = liver.get("ALT") or liver.get("AST")
    if ranged and enzyme and "bilirubin" in liver:
        draft.add("edish", "edish", name, **measured.settings())
    if enzyme and not any(figure.id == "laboratory-animated" for figure in draft.figures):
        keys = {"name": f"{enzyme}, animated", **_section(name, "LB"), "params": [enzyme]}
        keys |= choice.settings(_timed_only(choice))
        draft.add("laboratory-animated", "animated_scatter", name, **keys)


def add_signs(draft: Draft, name: str, id: str, domain: str) -> None:
    """Vital signs and ECG: the values, and their mean change."""
    choice = choose_by_visit(choose_measurements(draft, name))
    keys = {"name": f"{_SECTIONS[domain]} by visit", **_section(name, domain)}
    draft.add(id, "box_by_visit", name, **keys, **choice.settings())
    if choice.held("CHG"):
        keys |= {"name": f"{_SECTIONS[domain]}, mean change", "y": "CHG"}
        draft.add(f"{id}-change", "mean_by_visit", name, **keys, **_along_time(choice))


def add_other(draft: Draft, name: str) -> None:
    choice = choose_by_visit(choose_measurements(draft, name))
    if (number := choice.rows["param"].nunique()) > _MOST_OTHER_PARAMS:
        raise LeftOut(f"It has {number} parameters. Choose some for a `mean_by_visit`.")
    keys = {"name": f"{name} by visit", **choice.settings()}
    draft.add(id_with("means", name), "mean_by_visit", name, **keys)


def _section(name: str, domain: str) -> dict[str, str]:
    """Needed only where the dataset's name does not tell."""
    return {} if re.match(f"(AD)?{domain}", name) else {"section": _SECTIONS[domain]}


def _along_time(choice: Choice) -> dict[str, Any]:
    """Serial measurements after a dose are drawn along their timepoints, a panel for each visit."""
    column, visit = choice.held("ATPT"), str(visit_column(choice.records.dataset))
    timepoints = choice.text(column)
    timed = each(timepoints, lambda text: parse_timepoint(text).low is not None).astype(bool)
    counts = timepoints[timed].groupby(choice.rows["visit"]).nunique()
    serial = list(counts.index[counts >= _SERIAL_TIMEPOINTS])
    if not serial or not choice.held("ATPTN") or choice.keys.keys() & {"by", "timepoint"}:
        return choice.settings()
    where = choice.where.also(one_of(visit, serial), "These visits have serial measurements.")
    return choice.settings(where) | {
        "visit": noted(column, "Timepoints take the axis."),
        "by": visit,
    }


def _timed_only(choice: Choice) -> Where:
    labels = [name for name in present(choice.rows["visit"]) if parse_visit(name).kind == "label"]
    column = str(visit_column(choice.records.dataset))
    if not labels:
        return choice.where
    return choice.where.also(one_of(column, labels, negated=True), "An animation follows time.")
