"""Figures of what is measured at each visit: laboratory values, vital signs and ECG."""

from __future__ import annotations

from typing import Any

from pkreport.columns import each, present
from pkreport.errors import LeftOut
from pkreport.init.by_visit import choose_by_visit, choose_measurements
from pkreport.init.draft import Where, id_with, one_of
from pkreport.init.offer import Offer
from pkreport.init.records import Choice
from pkreport.init.text import bare, noted
from pkreport.init.visits import visit_column
from pkreport.parse.visits import parse_visit
from pkreport.parse.windows import parse_timepoint
from pkreport.trial import standard
from pkreport.trial.liver import find_liver_tests
from pkreport.trial.ranges import INDICATORS, normal_range
from pkreport.wording import listed

_FEW_PARAMS = 3
_MOST_OTHER_PARAMS = 12
_SERIAL_TIMEPOINTS = 3
_TOPICS = {"ADLBC": "Chemistry", "ADLBH": "Hematology", "ADLBU": "Urinalysis"}
_SIGNS = {"vitals": "Vital signs", "ecg": "ECG"}


def add_laboratory(offer: Offer) -> None:
    measured = choose_measurements(offer)
    choice, name = choose_by_visit(measured), offer.name
    words = choice.text(choice.held(*standard.PARAM_NAME))
    names = dict(words.groupby(choice.rows["param"]).first().astype("str").items())
    params = [f"{code} {words}" for code, words in names.items()]
    shown = offer.found.setdefault("laboratory parameters", {})
    if all(param in shown for param in params):
        raise LeftOut(f"Its measurements are in {listed(sorted({shown[p] for p in params}))}.")
    shown |= dict.fromkeys(params, name)
    alone = len(offer.draft.roles["laboratory"]) == 1

    def add(id: str, kind: str, what: str, keys: dict[str, Any]) -> None:
        called = f"{'Laboratory' if alone else _TOPICS.get(name, name)} {what}"
        offer.add(id if alone else id_with(id, name), kind, name=called, **keys)

    ranged = bool(choice.held(normal_range(choice.dataset).names[1]))
    if (ranged or choice.held(*INDICATORS)) and len(names) > _FEW_PARAMS:
        add("lab-overview", "lab_overview", "overview", measured.settings())
    add(
        "laboratory",
        "box_by_visit",
        "values by visit",
        choice.settings() | {"normal_range": ranged},
    )
    # Shifts and eDISH look at every record after baseline, and know a derived copy by themselves.
    if ranged or choice.held(*INDICATORS):
        add("shifts", "shift", "shifts", measured.settings())
    else:
        offer.leave("shifts" if alone else id_with("shifts", name), f"{name} has no normal range.")
    liver = find_liver_tests(names)
    enzyme = liver.get("ALT") or liver.get("AST")
    if ranged and enzyme and "bilirubin" in liver:
        offer.add("edish", "edish", **measured.settings())
    if enzyme and offer.found.setdefault("animated", name) == name:
        keys = {"name": f"{enzyme}, animated", "params": [enzyme]}
        offer.add(
            "laboratory-animated", "animated_scatter", **keys | choice.settings(_timed(choice))
        )


def add_signs(offer: Offer) -> None:
    """Vital signs and ECG: the values, and their mean change."""
    choice, words = choose_by_visit(choose_measurements(offer)), _SIGNS[offer.role]
    offer.add(offer.role, "box_by_visit", name=f"{words} by visit", **choice.settings())
    if choice.held("CHG"):
        keys = {"name": f"{words}, mean change", "y": "CHG", **_along_time(choice)}
        offer.add(f"{offer.role}-change", "mean_by_visit", **keys)
    else:
        reason = f"{offer.name} has no CHG. For changes from baseline, define it in `columns`."
        offer.leave(f"{offer.role}-change", reason)


def add_other(offer: Offer) -> None:
    choice = choose_by_visit(choose_measurements(offer))
    if (number := choice.rows["param"].nunique()) > _MOST_OTHER_PARAMS:
        raise LeftOut(f"It has {number} parameters. Choose some for a `mean_by_visit`.")
    keys = {"name": f"{offer.name} by visit", **choice.settings()}
    offer.add(id_with("means", offer.name), "mean_by_visit", **keys)


def _along_time(choice: Choice) -> dict[str, Any]:
    """Serial measurements after a dose are drawn along their timepoints, a panel for each visit."""
    column = choice.held("ATPT")
    visit = bare(choice.keys.get("visit")) or str(visit_column(choice.dataset))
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


def _timed(choice: Choice) -> Where:
    labels = [name for name in present(choice.rows["visit"]) if parse_visit(name).kind == "label"]
    column = str(visit_column(choice.dataset))
    if not labels:
        return choice.where
    return choice.where.also(one_of(column, labels, negated=True), "An animation follows time.")
