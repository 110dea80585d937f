"""Each subject's baseline and what came after it, for kinds that look for the worst later value."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from functools import partial

import numpy as np
import pandas as pd

from pkreport.analysis.designed import periods_of
from pkreport.analysis.first_day import (
    await_later_dose,
    called_predose,
    describe_first_day,
    is_dosed,
    precede_dose,
    timed_predose,
)
from pkreport.analysis.repeats import REPEAT
from pkreport.analysis.schedule import name_visits, ordered_timepoints, timepoint_column, visit_kind
from pkreport.analysis.slice import Slice
from pkreport.columns import each, group_numbers, is_number, present
from pkreport.model.note import Note
from pkreport.parse.visits import parse_visit
from pkreport.trial import dates, standard
from pkreport.trial.baselines import KIND, baseline_flag, baseline_values, is_baseline
from pkreport.trial.dataset import Dataset
from pkreport.trial.placing import record_periods
from pkreport.wording import count

COPY = "a derived copy"
_PROFILE = ["subject", "param", "unlike", "timepoint"]
_CARRIED = re.compile(r"MIN|MAX|LOV|OCF|^[LWB]C$|COPY|LAST|WORST|BEST|ENDPOINT", re.IGNORECASE)
_SCREENING = re.compile(r"screen|run.?in|pre.?(treatment|baseline|study)", re.IGNORECASE)


def mark_later(records: Slice, averaged: bool = False) -> Slice:
    """Keeps baselines and the records after them, unscheduled ones included, and no copies.

    Adds the flag `later`, and `baseline`, the place of each row's baseline record or -1.
    It needs `y` and `unlike`. Timepoints with baselines of their own fill `timepoint`.
    With `averaged`, the caller takes BASE or the replicates' mean, so they may all be flagged.
    """
    records = name_visits(records)
    times = _times(records)
    day = times["day"]
    named = _named_early(records, times[day.isna()])
    flag = _baseline_flag(records)
    clock = _times_of_day(records)
    dosed = (clock["dosed"] == 1) & ~(day < 1)
    unflagged = (named | (day <= 1)) & ~(dosed & (day == 1))
    marked = is_baseline(records.dataset)[times.index] if flag else unflagged.to_numpy()
    records = _split_timepoints(records, marked)
    candidates = times.join(clock)[marked]
    frame = records.frame.assign(baseline=_find_baselines(records, candidates, flag, averaged))
    order = _against_baseline(frame, times, clock)
    early = marked | (day < 1) | (order <= 0) | (named & ~((order > 0) & ((day >= 1) | dosed)))
    early |= called_predose(records, day) | (timed_predose(records, times) & ~dosed)
    early |= precede_dose(records, frame, day, marked) & ~dosed
    early |= await_later_dose(records, frame) & ~dosed
    if between := (early & (day > 1) & (periods_of(records) > 1)).sum():
        records.scope.notes.append(
            "A later period's baseline, and whatever precedes its first dose, counts under no "
            f"treatment and in no total: {count(between)}."
        )
    records = records.with_frame(frame.assign(later=~early))
    spare = early & ~frame.index.isin(frame["baseline"])
    if flag:
        records = records.drop(spare & marked, REPEAT)
    records = records.drop(spare[records.frame.index], "not after baseline")
    records = records.drop(_copies(records, day[records.frame.index]), COPY)
    unsure = (day == 1) & ~early & ~dosed & times["time"].isna()
    return records.noting(partial(describe_first_day, unsure.index[unsure]))


def describe_other_baselines(dataset: Dataset, rows: pd.DataFrame) -> str:
    """In a table by visit, the visit that most baselines were taken at does not hold them all."""
    flagged = rows[is_baseline(dataset.aside())[rows.index]]
    if flagged.empty:
        return ""
    periods = np.nan_to_num(record_periods(dataset).period[flagged.index])
    visits = flagged["visit"].astype("str").groupby([flagged["param"].array, periods])
    others = flagged["subject"][
        visits.transform(lambda own: own != own.mode().iloc[0]).astype(bool)
    ]
    text = f"The baseline of {count(others.nunique(), 'subject')} is at another visit than most"
    return f"{text}, and stands under that visit." if len(others) else ""


def count_absent(records: Slice, lacking: str) -> Callable[[pd.DataFrame], str]:
    """Call before records are dropped. Gives the footnote on subjects whom a panel's rows lack."""
    pairs = records.frame[["panel", "subject"]].drop_duplicates()
    known = {panel: set(rows["subject"]) for panel, rows in pairs.groupby("panel")}
    if records.cover and records.cover.divisions == records.cover.by:
        values = records.panel_values
        known = {panel: set(records.cover.subjects(values.get(panel, {}))) for panel in known}

    def describe(rows: pd.DataFrame) -> str:
        absent = known[rows["panel"].iloc[0]].difference(present(rows["subject"]))
        return f"Not counted: {count(len(absent), 'subject')} {lacking}." if absent else ""

    return describe


def _numeric(records: Slice, names: Iterable[str]) -> pd.DataFrame:
    columns = {name: records.values(name) for name in filter(records.dataset.holds, names)}
    numbers = {name: values for name, values in columns.items() if is_number(values)}
    return pd.DataFrame(numbers, records.frame.index)


def _times(records: Slice) -> pd.DataFrame:
    """What orders a subject's records, in falling rank."""
    dataset, index = records.dataset, records.frame.index
    taken = dates.starts(dataset)[index]
    known = {
        "date": taken.date,
        "time": np.where(taken.timed, taken.start, np.nan),
        "day": dates.study_days(dataset)[index],
    }
    return pd.DataFrame(known, index).join(_numeric(records, standard.VISIT_NUMBERS))


def _times_of_day(records: Slice) -> pd.DataFrame:
    """What orders the records of one visit, in falling rank."""

    clock, column = _numeric(records, standard.CLOCK), timepoint_column(records)
    clock["dosed"] = each(records.categories(column), is_dosed).astype(float) if column else 0.0
    return clock


def _baseline_flag(records: Slice) -> str | None:
    dataset, notes = records.dataset, records.scope.notes
    if name := baseline_flag(dataset):
        later = "Later records include unscheduled visits."
        final = f"Baseline is the record that the dataset marks as such. {later}"
        notes.append(Note(f"Baseline is {name} = Y. {later}", final))
        return name
    notes.append(
        f"{dataset.name} flags no baseline, so it is the last record at a baseline or screening "
        "visit, or up to day 1. Later records include unscheduled visits."
    )
    return None


def _named_early(records: Slice, times: pd.DataFrame) -> pd.Series:
    """Rows whose visit is no later than baseline, by its name or its number among `times`."""

    def is_early(name: str) -> bool:
        visit = parse_visit(name)
        return visit.baseline or (visit.days or 0) < 0 or bool(_SCREENING.search(name))

    named = pd.Series(each(records.frame["visit"], is_early), records.frame.index)
    return named | (times.reindex(named.index).get(standard.VISIT_NUMBERS[0], np.nan) <= 0)


def _split_timepoints(records: Slice, marked: np.ndarray) -> Slice:
    """Blood pressure lying and standing has a baseline for each, and so a panel for each."""
    if (timepoints := ordered_timepoints(records)) is None:
        return records
    frame = records.frame
    values = pd.Series(timepoints, frame.index)
    baselines = frame.assign(timepoint=values)[marked].drop_duplicates(_PROFILE)
    split = baselines["param"][baselines.duplicated(_PROFILE[:-1])]
    if "" not in values.cat.categories:
        values = values.cat.add_categories("")
    return records.assign(timepoint=values.where(frame["param"].isin(split), ""))


def _find_baselines(
    records: Slice, times: pd.DataFrame, flag: str | None, averaged: bool
) -> np.ndarray:
    """That of the row's own treatment, panel and period where each has one, else the subject's.

    `times` holds the candidates. Of several that are flagged the first is taken, so that no
    later record is lost; of unflagged ones, the last.
    """
    frame, found = records.frame, np.full(len(records.frame), -1)
    candidates = times.sort_values(list(times), kind="stable").index
    narrower = ["series", "panel", "period"]
    keys = frame[[*_PROFILE, *narrower[:-1]]].assign(period=periods_of(records).fillna(0))
    for depth in range(len(narrower) + 1):
        numbers = group_numbers(keys[name] for name in (*_PROFILE, *narrower[:depth]))
        profile = pd.Series(numbers, frame.index)
        chosen = profile[candidates].drop_duplicates(keep="first" if flag else "last")
        places = np.full(len(frame), -1)
        places[chosen] = chosen.index
        found = np.where(places[profile] >= 0, places[profile], found)
    others = candidates.difference(chosen.index)
    if averaged:
        day = times["day"]
        others = others[day[others].to_numpy() != day[places[profile[others]]].to_numpy()]
    if flag and len(others):
        subjects = records.scope.name_subjects(frame["subject"][others])
        records.scope.warn(
            f"{records.dataset.name} has several baselines of one parameter for {subjects}. "
            "The first is used. Choose another with `where`, or keep them apart with `by`.",
            records.sample(others, flag, KIND),
        )
    return np.where(_lacks_own(records, keys, found, candidates), -1, found)


def _lacks_own(
    records: Slice, keys: pd.DataFrame, found: np.ndarray, candidates: pd.Index
) -> np.ndarray:
    """Rows that another period's baseline cannot serve, since their own period has baselines.

    BASE tells whether the sponsor carried one over. Without it, only an earlier period's serves.
    """
    period, source = keys["period"].to_numpy(), keys["period"].reindex(found).to_numpy()
    stage = pd.Series(group_numbers([keys["param"], keys["period"]]), keys.index)
    expected = stage.isin(stage[candidates]).to_numpy()
    borrowed = expected & (period > 0) & (source > 0) & (source != period)
    stated = baseline_values(records.dataset)
    return borrowed & (source > period if stated is None else np.isnan(stated[keys.index]))


def _against_baseline(frame: pd.DataFrame, times: pd.DataFrame, clock: pd.DataFrame) -> pd.Series:
    """1 after the baseline, -1 before it, 0 at its visit, and missing where that is unknown."""

    def gap(values: pd.Series) -> pd.Series:
        return values - values.reindex(frame["baseline"]).to_numpy()

    def first_difference(columns: pd.DataFrame) -> pd.Series:
        order = pd.Series(np.nan, frame.index)
        for _, values in columns.items():
            order = order.fillna(np.sign(gap(values)).replace(0, np.nan))
        return order

    same_visit = gap(frame["visit"].cat.codes.where(frame["visit"] != "")) == 0
    same_day = same_visit.copy()
    for _, values in times.items():
        same_day |= gap(values) == 0
    order = first_difference(times).fillna(first_difference(clock).where(same_day))
    return order.mask(order.isna() & same_visit, 0)


def _copies(records: Slice, day: pd.Series) -> pd.Series:
    """Later rows that only repeat others: a maximum, a value carried forward, End of Treatment.

    A derived row that replaces its original stays, as do derived rows that `where` chose alone.
    """
    frame, later = records.frame, records.frame["later"]
    label = each(frame["visit"], lambda name: visit_kind(records, name) == "label")

    def beside(others: pd.Series, keys: list[pd.Series]) -> pd.Series:
        return others.groupby(group_numbers(keys)).transform("any")

    profile = [frame[name] for name in _PROFILE]
    copies = label & beside(later & ~label, [*profile, day, frame["y"]])
    if records.dataset.holds(standard.DERIVATION):
        kinds = records.categories(standard.DERIVATION)
        derived = each(kinds, bool)
        carried = each(kinds, lambda kind: bool(_CARRIED.search(kind)))
        copies |= carried & beside(later & ~carried, [frame["param"]])
        copies |= derived & beside(later & ~derived, [*profile[:-1], frame["visit"], day])
    return copies & later
