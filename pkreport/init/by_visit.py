"""From a dataset of measurements to one value for each subject, parameter, visit and timepoint."""

from __future__ import annotations

from dataclasses import replace

from pkreport.columns import each, present
from pkreport.errors import LeftOut
from pkreport.init import records as rules
from pkreport.init.draft import Draft, one_of
from pkreport.init.records import SERIES, Choice
from pkreport.init.subjects import choose_subjects, flagged, look_at
from pkreport.init.text import bare, noted
from pkreport.init.visits import (
    gather_baselines,
    is_planned,
    select_unplanned,
    settle_visits,
    visit_column,
)
from pkreport.parse.visits import parse_visit
from pkreport.trial import standard

_CELL = [*SERIES, "visit"]
_SDTM_ENDINGS = {
    "AVAL": ("STRESN",),
    "ANRLO": ("STNRLO",),
    "ANRHI": ("STNRHI",),
    "ATPT": ("TPT", "POS"),
}


def choose_measurements(draft: Draft, name: str) -> Choice:
    """What every figure of the dataset selects. Its `rows` are the numbers at planned visits."""
    _map_sdtm(draft, name)
    dataset = draft.dataset(name)
    if (column := visit_column(dataset)) is None or not dataset.holds("AVAL"):
        raise LeftOut("It needs AVAL, and AVISIT or VISIT. Define them in `columns`.")
    settle_visits(draft, name)
    gather_baselines(draft, name)
    population, where = choose_subjects(draft, name)
    records = look_at(draft, name, population, where)
    rows = records.frame.assign(visit=records.categories(column))
    rows = rows[each(rows["visit"], is_planned).astype(bool) & records.matches("not missing(AVAL)")]
    if rows.empty:
        raise LeftOut("It has no number at a planned visit.")
    choice = Choice(records, where, rows)
    codes = present(rows["param"])
    if twins := [code for code in codes if code.startswith("_") and code[1:] in codes]:
        why = f"Parameters such as {twins[0]} are derived from the others."
        choice.keep('substr(PARAMCD, 1, 1) ne "_"', why)
    rules.choose_baseline_type(choice, _CELL)
    return choice


def choose_by_visit(measured: Choice) -> Choice:
    choice = replace(measured, keys=dict(measured.keys))
    column = str(visit_column(choice.records.dataset))
    _choose_params(choice)
    flag = flagged(choice.records.dataset, "ABLFL")
    names = [name for name in present(choice.rows["visit"]) if parse_visit(name).baseline]
    baseline = flag or (one_of(column, names) if names else "")
    rules.choose_flagged(choice, baseline, select_unplanned(choice.records.dataset, column))
    if flag and names:
        _choose_baselines(choice, flag, column, names)
    rules.choose_originals(choice, _CELL, averages=True)
    _part_repeats(choice)
    return choice


def _map_sdtm(draft: Draft, name: str) -> None:
    dataset = draft.dataset(name)
    for new, endings in {} if dataset.holds("AVAL") else _SDTM_ENDINGS.items():
        olds = (domain + ending for ending in endings for domain in ("LB", "VS", "EG"))
        if old := next(filter(dataset.holds, olds), None):
            draft.define(name, **{new: noted(old, "SDTM's columns, by ADaM's names.")})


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
    timepoint, period = choice.held(*standard.TIMEPOINT), choice.held("APERIOD")

    def repeats(*columns: str | None) -> int:
        return int(choice.cells(_CELL, *columns).duplicated().sum())

    if repeats(timepoint, period) < repeats(timepoint):
        by = [bare(choice.keys["by"]), period] if "by" in choice.keys else period
        choice.keys["by"] = noted(by, "Periods share the names of their visits.")
    rules.settle_repeats(choice, _CELL, timepoint, period)
    if "repeats" in choice.keys and repeats(timepoint, period) < repeats(period):
        choice.keys["timepoint"] = noted(timepoint, "Each timepoint gets its own panel.")
