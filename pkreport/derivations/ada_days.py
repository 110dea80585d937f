"""When each antibody sample was taken: its study day, its order, and whether before treatment."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pkreport.analysis.sampling import hours
from pkreport.analysis.schedule import arrange_visits
from pkreport.analysis.slice import Slice
from pkreport.columns import constant, each, present
from pkreport.parse.visits import follows_first_dose, is_pretreatment, parse_visit
from pkreport.trial import dates, dosing, standard
from pkreport.trial.baselines import is_baseline

_CODES = 9_990
"""Nominal times from here on, such as 99997, are codes."""


def derive_days(records: Slice) -> Slice:
    """Fills `visit`; adds `day`, `order` (rising within a subject), `baseline` and `later`."""
    column = records.options.visit or records.dataset.first(standard.VISIT)
    visits = records.categories(column) if column else constant("", len(records.frame))
    records = records.assign(visit=visits)
    records = records.assign(day=_study_days(records))
    return _mark_baseline(records.assign(order=_order(records, column)))


def _study_days(records: Slice) -> pd.Series:
    """ADY or ISDY, else by the dates, else by the time since the first dose, else as planned."""
    frame, dataset = records.frame, records.dataset
    day = pd.Series(dates.study_days(dataset)[frame.index], frame.index)
    if not dates.first_dose(dataset).known.any():  # The baseline sample stands in for it.
        taken = pd.Series(dates.starts(dataset).date[frame.index], frame.index)
        first = taken.groupby(frame["subject"]).transform("min")
        start = taken.where(_starts(records)).groupby(frame["subject"]).transform("max")
        start = start.fillna(first.where(day.isna().groupby(frame["subject"]).transform("all")))
        day = day.fillna(dates.compute_study_day(taken, start))
    for name in filter(dataset.holds, reversed(dosing.SINCE_FIRST)):
        elapsed = hours(records, name, "data").where(records.numbers(name) < _CODES) / 24
        day = day.fillna(np.floor(elapsed) + (elapsed >= 0))
    if dataset.holds(standard.PLANNED_DAY):
        day = day.fillna(records.numbers(standard.PLANNED_DAY))
    planned = each(frame["visit"], lambda name: parse_visit(name).days).astype(float)
    return day.fillna(pd.Series(planned, frame.index))


def _starts(records: Slice) -> pd.Series:
    """Flagged as baseline, or at a visit whose name says that it precedes treatment."""
    return _flagged(records) | each(records.frame["visit"], is_pretreatment)


def _flagged(records: Slice) -> pd.Series:
    return pd.Series(is_baseline(records.dataset)[records.frame.index], records.frame.index)


def _order(records: Slice, column: str | None) -> np.ndarray:
    """By time for a subject whose samples all have one; else by the visits' numbers or names."""
    frame = records.frame
    names = present(frame["visit"])
    ordered = arrange_visits(records, column, names).names if column else names
    ranks = {name: rank for rank, name in enumerate(ordered)}
    samples = frame["flag"] == ""
    times = [
        frame[name].where(
            (frame[name].notna() | ~samples).groupby(frame["subject"]).transform("all"), 0
        )
        for name in ("day", "when")
    ]
    visits = each(frame["visit"], lambda name: ranks.get(name, 0))
    return np.argsort(np.lexsort([frame.index, frame["when"], visits, *times]))


def _mark_baseline(records: Slice) -> Slice:
    """The flagged sample, else the last before treatment. What follows it is `later`."""
    frame, flagged = records.frame, _flagged(records)
    samples = frame["flag"] == ""
    keys = [frame[name] for name in ("subject", "param", "unlike", "neutralizing")]
    # A day 1 may only be that of a subject's first sample, so a visit's own time outranks it.
    dated = (frame["day"] <= 1) & ~each(frame["visit"], follows_first_dose)
    early = flagged | (~flagged.groupby(keys).transform("any") & (_starts(records) | dated))
    last = frame["order"].where(early & samples).groupby(keys).transform("max")
    frame["baseline"] = frame["order"] == last
    frame["later"] = samples & ~(frame["order"] <= last)
    if samples.any() and not frame["baseline"].any():
        records.scope.warn(
            f"{records.dataset.name} shows no baseline sample, so every positive subject counts "
            "as induced. If there are some, define ABLFL in `columns`."
        )
    return records.with_frame(frame)
