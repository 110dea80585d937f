"""Subjects as points that climb, frame by frame, through their weekly counts of events."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pkreport.analysis.slots import Group
from pkreport.layout.marks import exact_text, jitter
from pkreport.model.plot import Frame, Look, Points
from pkreport.stats.interpolation import Method, interpolate

LEFT_MARKER = "x"


def weekly_frames(weeks: int, between: int) -> list[Frame]:
    """From week 0, with `between` frames from each whole week to the next."""
    steps = np.arange(weeks * (between + 1) + 1)
    labels = exact_text(np.round(steps / (between + 1), 2 if between < 100 else 4))
    whole = (steps % (between + 1) == 0).tolist()
    return [Frame(f"Week {label}", seen) for label, seen in zip(labels, whole, strict=True)]


@dataclass(frozen=True)
class Climb:
    """One group's subjects. `rows` have `subject`, `series`, `x` and `left`."""

    group: Group
    rows: pd.DataFrame
    counts: np.ndarray
    """A row for each subject and a column for each week."""
    frames: list[Frame]
    between: int

    def points(self, method: Method) -> pd.DataFrame:
        """Every subject in every frame, as the points file has them."""
        size, weeks = self.counts.shape
        times = np.arange(len(self.frames)) / (self.between + 1)
        owners, week = np.divmod(np.arange(size * weeks), weeks)
        heights = interpolate(owners, week, self.counts.ravel(), size, times, method)
        frame, place = np.divmod(np.arange(heights.size), size)
        visits = pd.Categorical([own.label * own.observed for own in self.frames])
        columns = {
            "subject": self.rows["subject"].array[place],
            "group": pd.Categorical([self.group.value])[0 * place],
            "visit": visits[frame],
            "frame": frame,
            "x": self.rows["x"].to_numpy()[place],
            "y": heights.T.ravel(),
            "interpolated": frame % (self.between + 1) > 0,
        }
        return pd.DataFrame(columns, copy=False)

    def marks(self, points: pd.DataFrame, spread: float, ends: tuple[float, float]) -> list[Points]:
        """Open markers for the points that lie between two counts.

        Subjects with one baseline stand apart within `spread`, though never beyond `ends`.
        """
        frame = points["frame"].to_numpy()
        place, week = np.arange(len(points)) % len(self.rows), frame // (self.between + 1)
        last = self.counts[place, week]
        climbing = points["y"].to_numpy() != last
        left = ~climbing & (self.rows["left"].to_numpy()[place] <= week)
        x = np.clip(self.rows["x"].to_numpy() + spread * jitter(self.rows, ["x"]), *ends)
        about = [f"{self.group.label}, baseline {text}" for text in exact_text(self.rows["x"])]
        states = ("", " (interpolated towards the next week's)", "\nHas left the study")
        texts = [f"Events so far: {n}{state}" for n in range(last.max() + 1) for state in states]
        marks = points[["subject", "y", "frame"]].assign(
            x=x[place],
            series=pd.Categorical.from_codes(left.astype(np.int8), list(self.looks(1))),
            about=pd.Categorical(about)[place],
            text=pd.Categorical.from_codes(3 * last + climbing + 2 * left, texts),
        )
        return [Points(marks[~climbing]), Points(marks[climbing], hollow=True)]

    def looks(self, size: float) -> dict[str, Look]:
        series, look = self.rows["series"].iloc[0], replace(self.group.look, marker_size=size)
        return {
            series: look,
            f"{series}\tleft": replace(look, marker=LEFT_MARKER, marker_size=1.25 * size),
        }

    def statistics(self) -> pd.DataFrame:
        """A row for each whole week."""
        weeks = np.arange(self.counts.shape[1])
        return pd.DataFrame(
            {
                "n": len(self.rows),
                "n_with_events": (self.counts > 0).sum(axis=0),
                "n_events": self.counts.sum(axis=0),
                "max": self.counts.max(axis=0),
                "n_left": (self.rows["left"].to_numpy()[:, None] <= weeks).sum(axis=0),
            }
        )
