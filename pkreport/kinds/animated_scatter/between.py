"""Frames between observations, and each subject's interpolated way through them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from pkreport.analysis.facets import Facet
from pkreport.analysis.formats import Formats
from pkreport.analysis.slots import Visit
from pkreport.columns import each, present
from pkreport.layout.frames import refuse_frames
from pkreport.model.plot import Frame, StatRow
from pkreport.stats.interpolation import Method, interpolate
from pkreport.wording import listed

_METHODS = {
    "linear": "linearly",
    "spline": "by a cubic spline, which can overshoot,",
    "step": "in steps, which keep the earlier value,",
}


@dataclass(frozen=True)
class Timeline:
    """A frame for each visit, and further ones between neighbours that are both times."""

    frames: tuple[Frame, ...]
    visits: dict[str, int]
    """The number of each visit's frame."""
    times: np.ndarray
    """Of each frame; NaN for End of Treatment and the like."""
    basis: str
    """Where the times come from, in words."""

    def marks(self, gaps: pd.DataFrame, samples: pd.DataFrame, formats: Formats) -> pd.DataFrame:
        """What `fill_gaps` found, each in the place and look of the sample that it left."""
        codes, values = pd.factorize(gaps["y"].round(formats.decimals or 0))
        texts = [f"About {text} (interpolated)" for text in formats.text("y", values)]
        labels = pd.Categorical([frame.label for frame in self.frames])
        return _moved(samples[["subject", "series", "x"]], gaps).assign(
            about=labels[gaps["frame"].to_numpy()], text=pd.Categorical(texts)[codes]
        )

    def points(self, gaps: pd.DataFrame, observed: pd.DataFrame) -> pd.DataFrame:
        """The same for the points file. Only one that bridges a missed visit names a visit."""
        names = {frame: visit for visit, frame in self.visits.items()}
        visits = pd.Categorical([names.get(frame, "") for frame in range(len(self.frames))])
        return _moved(observed, gaps).assign(
            visit=visits[gaps["frame"].to_numpy()], interpolated=True
        )

    def carry(self, row: StatRow) -> StatRow:
        """Between visits the last visit's numbers stay, in parentheses, long enough to be read."""
        frames = np.arange(len(self.frames))
        last = np.maximum.accumulate(frames * [frame.observed for frame in self.frames])
        data = row.data.merge(pd.DataFrame({"frame": last, "shown": frames}))
        shown = data.pop("shown")
        labels = data["label"].where(data["frame"] == shown, "(" + data["label"] + ")")
        return replace(row, data=data.assign(label=labels, frame=shown))

    def describe(self, method: Method) -> str:
        untimed = [self.frames[at].label for at in np.flatnonzero(np.isnan(self.times))]
        never = f", but never to or from {listed(untimed)}" if untimed else ""
        return (
            f"Open markers are interpolated {_METHODS[method]} on {self.basis}, between visits "
            f"and across a missed one{never}. They enter no statistic or count: between visits, "
            "the numbers in parentheses are those of the visit before."
        )


def plan_timeline(facet: Facet, between: int) -> Timeline:
    visits = {name: facet.records.visits[name] for name in present(facet.frame["visit"])}
    gaps = sum(one.timed and other.timed for one, other in pairwise(visits.values()))
    refuse_frames(facet.records.scope, len(visits) + gaps * between, "between", "Lower it.")
    timed, basis = _visit_times([visit for visit in visits.values() if visit.timed])
    clock = iter(timed)
    frames: list[Frame] = []
    times: list[float] = []
    numbers = {}
    for name, visit in visits.items():
        time = next(clock) if visit.timed else np.nan
        if times and not np.isnan(times[-1] + time):
            label = f"{frames[-1].label} to {visit.label}"
            frames += [Frame(label, observed=False)] * between
            times += np.linspace(times[-1], time, between + 2)[1:-1].tolist()
        numbers[name] = len(frames)
        frames.append(Frame(visit.label))
        times.append(time)
    return Timeline(tuple(frames), numbers, np.array(times), basis)


def _visit_times(visits: Sequence[Visit]) -> tuple[np.ndarray, str]:
    """By the visits' names, else their numbers, else their order.

    Where most names state a time, a Screening among them is put a typical gap from its neighbour.
    """
    places = np.arange(len(visits), dtype=float)
    days = np.array([visit.name.days for visit in visits], dtype=float)
    named = ~np.isnan(days)
    gaps = np.diff(days[named])
    if gaps.size and (gaps > 0).all() and named.mean() > 0.5:
        beyond = places - np.clip(places, places[named][0], places[named][-1])
        times = np.interp(places, places[named], days[named]) + beyond * np.median(gaps)
        return times, "the time in the visits' names"
    numbers = np.array([visit.number for visit in visits], dtype=float)
    if (np.diff(numbers) > 0).all() and not np.isnan(numbers).any():
        return numbers, "the visits' numbers"
    return places, "the visits' order"


def fill_gaps(facet: Facet, rows: pd.DataFrame, timeline: Timeline, method: Method) -> pd.DataFrame:
    """`frame` and `y` wherever a subject lies between two of their own `rows`.

    `source` is the place in `rows` of the earlier one, whose arm the point belongs to.
    """
    frame = each(rows["visit"], lambda name: timeline.visits.get(name, 0)).astype(int)
    track = _tracks(facet, rows)
    seen = pd.DataFrame({"y": rows["y"].to_numpy(), "source": np.arange(len(rows))})
    seen = seen.groupby([track, frame]).agg({"y": "mean", "source": "first"})
    track, frame = (seen.index.get_level_values(level).to_numpy() for level in (0, 1))
    timed = np.flatnonzero(~np.isnan(timeline.times))

    def at_frames(column: str, how: Method) -> np.ndarray:
        values, size = seen[column].to_numpy(), track.max(initial=-1) + 1
        filled = np.full((size, len(timeline.frames)), np.nan)
        times = timeline.times
        filled[:, timed] = interpolate(track, times[frame], values, size, times[timed], how)
        filled[track, frame] = np.nan
        return filled.T

    y = at_frames("y", method)
    gap = ~np.isnan(y)
    source = at_frames("source", "step")[gap].astype(np.intp)
    return pd.DataFrame({"frame": np.nonzero(gap)[0], "y": y[gap], "source": source})


def _tracks(facet: Facet, rows: pd.DataFrame) -> np.ndarray:
    """A number for each point that moves: a subject, who is another point in each pool.

    A subject who changes arm stays one point, unless the arms share their visits.
    """
    lane = rows["series"].cat.codes.to_numpy()
    pooled = each(rows["series"], lambda series: facet.records.groups[series].pooled)
    places = rows.loc[~pooled, ["subject", "visit", "series"]].drop_duplicates()
    if not places.duplicated(["subject", "visit"]).any():
        lane = np.where(pooled, lane, -1)
    return rows.groupby(["subject", "param", lane]).ngroup().to_numpy()


def _moved(rows: pd.DataFrame, gaps: pd.DataFrame) -> pd.DataFrame:
    return rows.iloc[gaps["source"]].reset_index(drop=True).assign(y=gaps["y"], frame=gaps["frame"])
