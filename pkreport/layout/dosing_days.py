"""A multiple-dose profile as a plot for each richly sampled dose, and one for the troughs.

On one axis of weeks, a day's rise and fall is a vertical stroke. Every plot keeps the time since
the first dose, so together they are that axis with its empty stretches cut out.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from pkreport.layout.times import time_text
from pkreport.model.plot import Chart, Lines, NumberAxis, Plot
from pkreport.parse.windows import hours_per

_RICH = 3
"""The times after a dose that it takes to show a peak."""
_SQUEEZED = 3
"""A day is hard to read on an axis that is over so many times as long."""
_MOST_DAYS = 7
NOTE = "The plots are parts of one time axis. A sample at the edge of a part may be in two of them."


class Day(NamedTuple):
    """Nominal times: of a dose, and of the first and last sample of its profile."""

    dose: float
    first: float
    last: float


def rich_days(timing: pd.DataFrame) -> list[Day]:
    """The doses that three or more times follow. `timing` has `nominal`, `dose` and `trough`.

    A profile ends with the next trough, if its own samples cover most of the way there.

    >>> times = [0, 1, 2, 12, 16, 24, 72, 216, 217, 218, 228]
    >>> doses = [0, 0, 0, 0, 0, 24, 72, 216, 216, 216, 216]
    >>> timing = pd.DataFrame({"nominal": times, "dose": doses})
    >>> [tuple(day) for day in rich_days(timing.assign(trough=timing.nominal == timing.dose))]
    [(0.0, 0.0, 24.0), (216.0, 216.0, 228.0)]
    """
    days: list[Day] = []
    troughs = timing["nominal"][timing["trough"]]
    for dose, times in timing["nominal"].groupby(timing["dose"]):
        if times[times > dose].nunique() < _RICH:
            continue
        last, following = times.max(), troughs[troughs > times.max()].min()
        last = following if following - last < last - dose else last
        day = Day(float(dose), float(min(dose, times.min())), float(last))
        # Arms that are dosed at different intervals have profiles that overlap.
        if days and day.dose < days[-1].last:
            days[-1] = days[-1]._replace(last=max(day.last, days[-1].last))
        else:
            days.append(day)
    return days


def is_squeezed(days: list[Day], timing: pd.DataFrame) -> bool:
    whole = timing["nominal"].max() - timing["nominal"].min()
    shortest = min((day.last - day.dose for day in days), default=whole)
    return len(days) <= _MOST_DAYS and whole > _SQUEEZED * shortest


def split_days(plot: Plot, days: list[Day], timing: pd.DataFrame, unit: str) -> list[Plot]:
    """`timing` has the index of the marks' data, and a `line` that is never broken."""
    assert isinstance(plot.x, NumberAxis)
    longest = max(day.last - day.dose for day in days)
    plots, drawn = [], pd.Series(False, timing.index)
    for day in days:
        inside = timing["nominal"].between(day.first, day.last)
        drawn |= inside
        # Days get one scale, unless a long washout would squeeze the others again.
        length = longest if longest <= 2 * (day.last - day.dose) else day.last - day.dose
        x = replace(plot.x, include=(day.dose, day.dose + length))
        plots.append(replace(_only(plot, inside), x=x, title=_title(day.dose, unit)))
    if drawn.all():
        return plots
    # The sample before the first dose is no trough, and its own day has it.
    troughs = timing["trough"] & ~(drawn & (timing["nominal"] <= 0))
    rest = _only(plot, troughs | ~drawn)
    joined = timing["line"][troughs]
    marks = (
        replace(mark, data=mark.data[mark.data.index.isin(joined.index)].assign(line=joined))
        if isinstance(mark, Lines)
        else mark
        for mark in rest.marks
    )
    others = (~drawn & ~timing["trough"]).any()
    title = "Troughs and other samples" if others else "Troughs"
    return [*plots, replace(rest, marks=tuple(marks), title=title)]


def _only(plot: Plot, wanted: pd.Series) -> Plot:
    kept = wanted.index[wanted]
    return Chart((plot,)).with_data(lambda rows: rows[rows.index.isin(kept)]).plots[0]


def _title(dose: float, unit: str) -> str:
    """The day of a dose, counted from that of the first.

    >>> _title(216, "h"), _title(12, "h"), _title(7, "")
    ('Day 10', 'Day 1, dose at 12 h', 'Dose at 7')
    """
    at = f"at {time_text([dose])[0]} {unit}".strip()
    if not (per_unit := hours_per(unit)):
        return f"Dose {at}"
    day, hours = divmod(round(dose * per_unit, 6), 24)
    return f"Day {day + 1:g}, dose {at}" if hours else f"Day {day + 1:g}"
