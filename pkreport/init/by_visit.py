"""From a dataset of measurements to one value for each subject, parameter, visit and timepoint."""

from __future__ import annotations

from dataclasses import replace

import pandas as pd

from pkreport.columns import each, present
from pkreport.errors import LeftOut
from pkreport.init import records as rules
from pkreport.init.draft import Draft, flagged, one_of
from pkreport.init.offer import Offer
from pkreport.init.records import SERIES, Choice
from pkreport.init.text import bare, noted
from pkreport.init.visits import (
    gather_baselines,
    is_planned,
    select_unplanned,
    settle_visits,
    visit_column,
)
from pkreport.parse.visits import follows_treatment, parse_visit, precedes_treatment
from pkreport.trial import standard
from pkreport.trial.baselines import is_baseline
from pkreport.trial.placing import record_periods
from pkreport.trial.results import result_column

POOLED = "Periods are pooled, by the visit within each."
_CELL = [*SERIES, "visit"]


def prepare_measurements(draft: Draft, name: str) -> None:
    dataset = draft.dataset(name)
    if not dataset.holds("AVAL") and dataset.holds(result := result_column(dataset)):
        why = "SDTM's columns, by ADaM's names."
        draft.define(name, AVAL=noted(result, why))
        if dataset.holds(timepoint := f"{result[:2]}TPT"):
            draft.define(name, ATPT=noted(timepoint, why))
    if visit_column(dataset) is None or not draft.dataset(name).holds("AVAL"):
        raise LeftOut("It needs AVAL, and AVISIT or VISIT. Define them in `columns`.")
    settle_visits(draft, name)
    gather_baselines(draft, name)


def choose_measurements(offer: Offer) -> Choice:
    """What every figure of the dataset selects. Its `rows` are the numbers at planned visits."""
    group = _group_over_time(offer)
    choice = rules.choose_records(offer, group=group)
    choice.keys["group"] = noted(group, "The visits run on through the periods.")
    rows = choice.rows.assign(visit=choice.text(visit_column(choice.dataset)))
    rows = rows[each(rows["visit"], is_planned).astype(bool) & choice.matches("not missing(AVAL)")]
    if rows.empty:
        raise LeftOut("It has no number at a planned visit.")
    choice.rows = rows
    codes = present(rows["param"])
    if twins := [code for code in codes if code.startswith("_") and code[1:] in codes]:
        why = f"Parameters such as {twins[0]} are derived from the others."
        choice.keep('substr(PARAMCD, 1, 1) ne "_"', why)
    rules.choose_baseline_type(choice, _CELL)
    return choice


def _group_over_time(offer: Offer) -> str | None:
    """In a fixed sequence each visit is under one treatment, unless the periods repeat them."""
    if offer.chapter.scheme != "fixed":
        return None
    dataset = offer.dataset
    rows = pd.DataFrame(
        {"visit": dataset.categories("PERVISIT"), "period": record_periods(dataset).period}
    )
    planned = each(rows["visit"], is_planned).astype(bool)
    if (rows[planned].groupby("visit")["period"].nunique() > 1).mean() > 0.5:
        return None
    return offer.chapter.cohorts


def choose_by_visit(measured: Choice) -> Choice:
    choice = replace(measured, keys=dict(measured.keys))
    column = str(visit_column(choice.dataset))
    _choose_params(choice)
    flag = flagged(choice.dataset, "ABLFL")
    names = [name for name in present(choice.rows["visit"]) if parse_visit(name).baseline]
    baseline = flag or (one_of(column, names) if names else "")
    rules.choose_flagged(choice, baseline, select_unplanned(choice.dataset, column))
    if flag and names:
        _choose_baselines(choice, flag, column, names)
    rules.choose_originals(choice, _CELL, averages=True)
    _pool_periods(choice, column)
    _part_repeats(choice)
    return choice


def _pool_periods(choice: Choice, column: str) -> None:
    """Where treatments are compared within subjects, so are the same days of their periods."""
    if not choice.offer.chapter.within or bare(choice.keys["group"]):
        return
    baselines = present(choice.rows["visit"][is_baseline(choice.dataset)[choice.rows.index]])
    names = [name for name in present(choice.rows["visit"]) if name not in baselines]
    if outside := [name for name in names if precedes_treatment(name) or follows_treatment(name)]:
        choice.keep(one_of(column, outside, negated=True), "Those visits are in no period.")
    if (within := choice.text("PERVISIT")).nunique() < choice.rows["visit"].nunique():
        choice.keys["visit"] = noted("PERVISIT", POOLED)
        choice.rows = choice.rows.assign(visit=within)


def _choose_params(choice: Choice) -> None:
    seen = choice.rows.assign(coded=choice.matches("AVAL in (0, 1)")).groupby("param")
    dull = seen["coded"].all() | (seen["visit"].nunique() < 2)
    if dull.any() and (column := choice.held(*standard.PARAM_CODE)):
        why = "Parameters that are only 0 or 1, or were measured at one visit, are not drawn."
        choice.keep(one_of(column, dull.index[dull], negated=True), why)


def _choose_baselines(choice: Choice, flag: str, column: str, names: list[str]) -> None:
    marked, visits = choice.matches(flag), choice.rows["visit"]
    names = [name for name in names if name in present(visits[marked])]
    rivals = choice.repeats(_CELL, choice.held(*standard.TIMEPOINT)) & visits.isin(names) & ~marked
    if rivals.any():
        clause = f"{one_of(column, names, negated=True)} or {flag}"
        choice.keep(clause, "Of several records at baseline, ABLFL marks the one that counts.")


def _part_repeats(choice: Choice) -> None:
    """Periods and timepoints that explain repeats get panels; a rule settles the rest."""
    timepoint = choice.held(*standard.TIMEPOINT)
    period = None if choice.offer.chapter.returners else "APERIOD"

    def repeats(*columns: str | None) -> int:
        return int(choice.cells(_CELL, *columns).duplicated().sum())

    if repeats(timepoint) and repeats(timepoint, period) < repeats(timepoint):
        choice.keys["by"] = noted(period, "Periods share the names of their visits.")
    else:
        period = None
    rules.settle_repeats(choice, _CELL, timepoint, period)
    if "repeats" in choice.keys and repeats(timepoint, period) < repeats(period):
        choice.keys["timepoint"] = noted(timepoint, "Each timepoint gets its own panel.")
