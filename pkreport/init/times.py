"""The time axis of concentrations: which column gives it, and whether doses share it."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import pandas as pd

from pkreport.columns import present
from pkreport.expr import literal
from pkreport.init.draft import Draft, cases, filled
from pkreport.init.records import SERIES, Choice
from pkreport.init.text import Doubt, noted
from pkreport.parse.windows import parse_timepoint
from pkreport.trial import standard
from pkreport.trial.pk_times import hours_from_start
from pkreport.wording import listed

INTERVALS = ("ATPTREF", "PCTPTREF", "AVISIT", "VISIT", "APERIOD", "OCC")
"""Columns that may tell one dose's samples from another's."""

_WITHIN_PERIOD = dict.fromkeys(INTERVALS[:2], "PERTPTREF") | dict.fromkeys(
    INTERVALS[2:4], "PERVISIT"
)
_FEW_SAMPLES = 4


def define_times(draft: Draft, name: str) -> None:
    """Where the data give no nominal time, the timepoints' names do."""
    dataset = draft.dataset(name)
    column = filled(dataset, "PCELTM", *standard.TIMEPOINT)
    if column is None or filled(dataset, "NFRLT", "NRRLT"):
        return
    planned = hours_from_start(dataset)
    if planned is not None:
        column = filled(dataset, *standard.TIMEPOINT) or column
    names = list(filter(None, present(dataset.categories(column))))
    why = f"Hours since the dose, as {column} names them. A window counts at its middle."
    if planned is None:
        hours = {text: time for text in names if (time := _hours(text)) is not None}
    else:
        ends = pd.Series(planned.clip(0)).groupby(dataset.categories(column)).agg(["min", "max"])
        hours = {text: float(low) for text, low, high in ends.itertuples() if text and low == high}
        why += " A time after an infusion's end has the usual length of the infusions added."
    if len(hours) < 2:
        return
    if unknown := [text for text in names if text not in hours]:
        why = Doubt(f"{why} Add the times of {listed(unknown)}, which are left out until then.")
    times = cases(
        column, ((text, _spelled(hours[text])) for text in sorted(hours, key=hours.__getitem__))
    )
    draft.define(name, NRRLT=noted(times, why), RRLTU=literal("h"))


def _hours(text: str) -> float | None:
    when = parse_timepoint(text)
    if when.low is None or when.high is None:
        return None
    return max(0.0, (when.low + when.high) / 2)


def _spelled(hours: float) -> str:
    """Five minutes are exact only as a fraction."""
    return literal(hours) if round(hours, 4) == hours else f"{literal(round(hours * 60, 6))} / 60"


def choose_time(choice: Choice) -> tuple[str | None, str | None]:
    """The column of nominal time, if any, and the one that parts doses which share it."""
    time = choice.held("NFRLT", "NRRLT")
    if time is None:
        return None, None
    offer = choice.offer
    if offer.revisited and choice.held("NRRLT"):  # Periods are compared from their own doses.
        time = "NRRLT"
    timed = (choice.text("DTYPE") == "") & (choice.text(time) != "")
    originals = replace(choice, rows=choice.rows[timed])
    enrolment = "APERIOD" if offer.chapter.returners else None
    repeated = originals.repeats(SERIES, time, enrolment)
    for column in filter(choice.dataset.holds, INTERVALS):
        if offer.chapter.scheme == "crossover":
            column = _WITHIN_PERIOD.get(column, column)
        if originals.repeats(SERIES, time, enrolment, column).sum() < repeated.sum() / 2:
            return time, column
    return time, None


def time_keys(
    choice: Choice, time: str | None, interval: str | None, actual: bool
) -> dict[str, Any]:
    """Only the keys that differ from what the kinds assume."""
    if actual and choice.held(measured := f"A{(time or 'NFRLT')[1:]}"):
        time = measured
    elif actual and time == "NRRLT" and _is_clocked(choice):
        time = "ARRLT"
    assumed = "RRLT" if interval else "FRLT"
    why = "Samples after different doses share their times, and are kept apart."
    return {
        "time": time if time and not (time.endswith(assumed) and choice.held(time)) else None,
        "interval": noted(interval, why),
    }


def _is_clocked(choice: Choice) -> bool:
    """Whether SDTM's dates and times say how long after their dose most samples were drawn."""
    return bool(choice.held("PCDTC") and (choice.text("ARRLT") != "").mean() > 0.5)


def is_sparse(choice: Choice) -> bool:
    """A few samples at each visit, under timepoints that come back from visit to visit."""
    visit, timepoint = choice.held(*standard.VISIT), choice.held(*standard.TIMEPOINT)
    if visit is None:
        return False
    rows = choice.rows.assign(visit=choice.text(visit), timepoint=choice.text(timepoint))
    if timepoint is None:
        return choice.held("NFRLT", "NRRLT", "AFRLT", "ARRLT") is None
    at_visit = rows.groupby([*SERIES, "visit"])["timepoint"].nunique().groupby(SERIES).max()
    returns = rows.groupby("timepoint")["visit"].nunique().max() > 1
    return bool(
        at_visit.median() <= _FEW_SAMPLES
        and (returns or rows.groupby(SERIES).size().median() <= _FEW_SAMPLES)
    )
