"""Figures of what is measured at each visit: laboratory values, vital signs and ECG."""

from __future__ import annotations

from collections.abc import Iterator

from pkreport.derive.liver import find_liver_tests
from pkreport.init import records as rules
from pkreport.init.draft import Draft, Where, one_of
from pkreport.init.records import SERIES, Choice
from pkreport.init.subjects import choose_subjects, flagged, look_at
from pkreport.init.text import noted
from pkreport.init.visits import (
    gather_baselines,
    is_planned,
    number_visits,
    select_unplanned,
    visit_column,
)
from pkreport.parse.visits import parse_visit
from pkreport.select import standard
from pkreport.select.dataset import Dataset
from pkreport.select.parts import param_names
from pkreport.select.text import each, listed, present

_CELL = [*SERIES, "visit"]
_MOST_OTHER_PARAMS = 12
_TOPICS = {"ADLBC": "Chemistry", "ADLBH": "Hematology", "ADLBU": "Urinalysis"}


def add_laboratory(draft: Draft, name: str, shown: dict[str, str], alone: bool) -> None:
    """`shown` gathers, for each parameter in words, the dataset whose figures show it."""
    if (choice := _choose(draft, name)) is None:
        return
    names = param_names(choice.records)
    params = [f"{code} {names.get(code)}" for code in present(choice.rows["param"])]
    if all(param in shown for param in params):
        draft.leave(name, f"Its measurements are in {listed(sorted({*map(shown.get, params)}))}.")
    else:
        shown |= dict.fromkeys(params, name)
        _add_tests(draft, choice, "" if alone else _TOPICS.get(name, name))


def add_signs(draft: Draft, name: str, id: str, section: str) -> None:
    """Vital signs and ECG: the values, and their mean change."""
    if choice := _choose(draft, name):
        draft.add(id, "box_by_visit", name, section=section, **choice.settings())
        if choice.held("CHG") and (choice.text("CHG") != "").any():
            keys = {"name": "Mean change", "section": section, "y": "CHG", **choice.settings()}
            draft.add(f"{id}-change", "mean_by_visit", name, **keys)


def add_other(draft: Draft, name: str) -> None:
    if draft.blind:
        draft.leave(name, "What it measures is not known, so it may reveal the arm.")
    elif choice := _choose(draft, name):
        if (number := choice.rows["param"].nunique()) > _MOST_OTHER_PARAMS:
            draft.leave(name, f"It has {number} parameters; choose some for a `mean_by_visit`.")
        else:
            draft.add("means", "mean_by_visit", name, name=f"{name} by visit", **choice.settings())


def _add_tests(draft: Draft, choice: Choice, topic: str) -> None:
    dataset = choice.records.dataset

    def add(id: str, kind: str, name: str = "", **keys: object) -> None:
        name = ", ".join(filter(None, (topic, name.lower() if topic else name)))
        id = f"{id}-{dataset.name.lower()}" if topic and dataset.name.isalnum() else id
        draft.add(id, kind, dataset.name, name=name if topic else "", section="Laboratory", **keys)

    limits = choice.held(*(high for _, high in standard.NORMAL_LIMITS))
    add("laboratory", "box_by_visit", "By visit", **choice.settings(), normal_range=bool(limits))
    # These two look at every record after baseline, and know a derived copy by themselves.
    subjects = Where(clause for clause in choice.where.clauses if _is_about_scope(clause[0]))
    keys = {"population": choice.records.options.population, "where": subjects.setting()}
    if limits or choice.held("ANRIND"):
        add("shifts", "shift", "Shifts", **keys)
    codes, names = present(choice.rows["param"]), param_names(choice.records)
    liver = find_liver_tests({code: names[code] for code in codes})
    if limits and "bilirubin" in liver and liver.keys() & {"ALT", "AST"}:
        draft.add("edish", "edish", dataset.name, **keys)
    moving = any(figure.keys["kind"] == "animated_scatter" for figure in draft.figures)
    if not moving and (code := liver.get("ALT") or liver.get("AST")):
        keys = choice.settings(_timed_only(choice))
        named = {"name": f"{code}, animated", "section": "Laboratory", "params": [code]}
        draft.add("laboratory-animated", "animated_scatter", dataset.name, **named, **keys)


def _is_about_scope(clause: str) -> bool:
    return clause.startswith(("SAFFL", "BASETYPE", "substr(PARAMCD"))


def _timed_only(choice: Choice) -> Where:
    labels = [name for name in present(choice.rows["visit"]) if parse_visit(name).kind == "label"]
    column = str(visit_column(choice.records.dataset))
    if not labels:
        return choice.where
    return choice.where.also(one_of(column, labels, negated=True), "An animation follows time.")


def _choose(draft: Draft, name: str) -> Choice | None:
    """One value for each subject, parameter, visit and timepoint."""
    _map_sdtm(draft, name)
    dataset = draft.dataset(name)
    if (column := visit_column(dataset)) is None or not dataset.holds("AVAL"):
        draft.leave(name, "It needs AVAL, and AVISIT or VISIT. Define them in `columns`.")
        return None
    number_visits(draft, name)
    gather_baselines(draft, name)
    population, where = choose_subjects(draft, name)
    records = look_at(draft, name, population, where)
    rows = records.frame.assign(visit=records.categories(column))
    rows = rows[each(rows["visit"], is_planned).astype(bool) & (records.categories("AVAL") != "")]
    if rows.empty:
        draft.leave(name, "It has no number at a planned visit.")
        return None
    choice = Choice(records, where, rows)
    _choose_params(choice)
    baseline = _baseline(choice, column)
    rules.choose_flagged(choice, baseline, select_unplanned(records.dataset, column))
    _choose_baselines(choice, column)
    rules.choose_baseline_type(choice, _CELL)
    _settle(choice)
    return choice


def _settle(choice: Choice) -> None:
    rules.choose_originals(choice, _CELL, averages=True)
    timepoint = choice.held(*standard.TIMEPOINT)
    period = choice.held("APERIOD")
    repeated = choice.repeats(_CELL, timepoint).sum()
    if period and choice.repeats(_CELL, timepoint, period).sum() < repeated:
        choice.keys["by"] = noted(period, "Periods share the names of their visits.")
    else:
        period = None
    rules.settle_repeats(choice, _CELL, timepoint, period)
    apart = choice.repeats(_CELL, timepoint, period).sum() < choice.repeats(_CELL, period).sum()
    if apart and "repeats" in choice.keys:
        choice.keys["timepoint"] = noted(timepoint, "Each timepoint gets its own panel.")


def _map_sdtm(draft: Draft, name: str) -> None:
    dataset = draft.dataset(name)
    if not dataset.holds("AVAL") and (found := dict(_counterparts(dataset))):
        first = next(iter(found))
        draft.define(
            name, **found | {first: noted(found[first], "SDTM's columns, by ADaM's names.")}
        )


def _counterparts(dataset: Dataset) -> Iterator[tuple[str, str]]:
    ends = {"AVAL": "STRESN", "ANRLO": "STNRLO", "ANRHI": "STNRHI"}
    for domain in ("LB", "VS", "EG"):
        yield from ((new, domain + end) for new, end in ends.items() if dataset.holds(domain + end))
        if dataset.holds(f"{domain}TPT"):
            yield "ATPT", f"{domain}TPT"
        elif dataset.holds(f"{domain}POS"):
            yield "ATPT", f"{domain}POS"


def _choose_params(choice: Choice) -> None:
    if (column := choice.held(*standard.PARAM_CODE)) is None:
        return
    codes = present(choice.rows["param"])
    if twins := [code for code in codes if code.startswith("_") and code[1:] in codes]:
        why = f"Parameters such as {twins[0]} are derived from the others."
        choice.keep(f'substr({column}, 1, 1) ne "_"', why)
    seen = choice.rows.assign(value=choice.text("AVAL")).groupby("param")
    flat = seen["value"].agg(lambda values: set(values.unique()) <= {"0", "1"})
    dull = flat | (seen["visit"].nunique() < 2)
    if dull.any():
        why = "These parameters are flags, or were measured at one visit only."
        choice.keep(one_of(column, dull.index[dull], negated=True), why)


def _baseline(choice: Choice, column: str) -> str:
    names = [name for name in present(choice.rows["visit"]) if parse_visit(name).baseline]
    return flagged(choice.records.dataset, "ABLFL") or (one_of(column, names) if names else "")


def _choose_baselines(choice: Choice, column: str) -> None:
    """Of several records at the baseline visit, the one that is the baseline."""
    if not (flag := flagged(choice.records.dataset, "ABLFL")):
        return
    marked, visits = choice.matches(flag), choice.rows["visit"]
    names = [name for name in present(visits[marked]) if parse_visit(name).baseline]
    rivals = choice.repeats(_CELL, choice.held(*standard.TIMEPOINT)) & visits.isin(names) & ~marked
    if rivals.any():
        clause = f"{one_of(column, names, negated=True)} or {flag}"
        choice.keep(clause, "Of several records at baseline, ABLFL marks the one that counts.")
