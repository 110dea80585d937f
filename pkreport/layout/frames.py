"""What every animation shares: its options, what its slider steps through, and its frames."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from pydantic import Field

from pkreport import limits
from pkreport.analysis.by_visit import select_at_visits
from pkreport.analysis.categories import shown_levels
from pkreport.analysis.facets import Facet, param_names, split_facets
from pkreport.analysis.repeats import settle_repeats, split_timepoints
from pkreport.analysis.schedule import ordered_timepoints, timepoint_column, visit_column
from pkreport.analysis.scope import Scope
from pkreport.analysis.slice import Slice
from pkreport.columns import present
from pkreport.config.base import Column
from pkreport.config.figure import ChartOptions
from pkreport.model.plot import Animation, Frame
from pkreport.trial import standard

Animate = Literal["visit", "group", "subject"] | Column


class FrameOptions(ChartOptions):
    """For kinds that move."""

    frame_seconds: float = Field(0.5, ge=0.02, le=60)
    """How long each frame is shown."""
    loop: bool = True
    """Starts again after the last frame."""
    hold: int = Field(4, ge=0, le=limits.FRAMES)
    """Extra frames for which the last stays in view."""
    trail: bool = False
    """Leaves earlier frames faintly in view."""

    def animation(self, frames: Sequence[Frame]) -> Animation:
        return Animation(tuple(frames), self.frame_seconds, self.hold, self.loop, self.trail)


@dataclass(frozen=True)
class Steps:
    """What the slider of one panel steps through."""

    key: str
    """A working column: `visit`, `series`, `param`, `timepoint`, or `category` for any other."""
    noun: str
    labels: dict[str, str]
    """By the values of that column, in order."""

    @property
    def frames(self) -> list[Frame]:
        return [Frame(label) for label in self.labels.values()]

    def title(self, facet: Facet, what: str, plain: str) -> str:
        return facet.title(what if self.key == "visit" else f"{what} and {self.noun}", plain)


def select_steps(
    scope: Scope, animate: str, overlay: bool = False
) -> Iterator[tuple[Facet, Steps]]:
    """Each panel's values at planned visits, with a row for a subject in each step.

    `overlay` puts parameters of one unit in one panel.
    """
    by_param = animate in (*standard.PARAM_CODE, *standard.PARAM_NAME)
    records = select_at_visits(scope, overlay or by_param)
    if records.frame.empty:
        records.account()
        return
    if by_param:
        steps = Steps("param", "parameter", param_names(records))
    else:
        records, steps = _add_steps(records, animate)
    cell = ["visit", "timepoint", "category"] if steps.key == "category" else ["visit", "timepoint"]
    explained = steps.key == "timepoint" or (
        steps.key == "category"
        and not records.frame.duplicated(["subject", "param", "panel", "series", *cell]).any()
    )
    if not explained:
        records = split_timepoints(records)
    records = settle_repeats(records, cell)
    pools = {series: group.label for series, group in records.groups.items() if group.pooled}
    for facet in split_facets(records, by_timepoint=steps.key != "timepoint"):
        values = present(facet.frame[steps.key])
        refuse_frames(
            scope, len(values), "animate", "Narrow `where`, or split the figure with `by`."
        )
        labels = {value: steps.labels.get(value) or pools[value] for value in values}
        yield facet, Steps(steps.key, steps.noun, labels)


def refuse_frames(scope: Scope, frames: int, key: str, remedy: str, detail: str = "") -> None:
    if frames > limits.FRAMES:
        message = f"would give {frames:,} frames, and the limit is {limits.FRAMES:,}. {remedy}"
        raise scope.error(key, message, detail)


def _add_steps(records: Slice, animate: str) -> tuple[Slice, Steps]:
    """Fills the working column that `animate` stands for, unless it is there."""
    visit = visit_column(records)
    if animate in ("visit", visit, *standard.companions(visit)):
        return records, Steps(
            "visit", "visit", {name: own.label for name, own in records.visits.items()}
        )
    if animate == "group":
        labels = {series: group.label for series, group in records.groups.items()}
        return records, Steps("series", "arm" if records.options.group is None else "group", labels)
    if animate == timepoint_column(records):
        records = records.assign(timepoint=ordered_timepoints(records))
        names = present(records.frame["timepoint"])
        return records, Steps(
            "timepoint", "timepoint", {name: name or "No timepoint" for name in names}
        )
    subject = records.options.subject or records.dataset.subject_column()
    column = subject if animate == "subject" else animate
    values, levels = shown_levels(records, column, "animate")
    records = records.assign(category=values)
    labels = {value: level.label for value, level in levels.items()}
    if column in (subject, *standard.SUBJECT):
        return records, Steps("category", "subject", labels)
    # A value such as F or 2 means little without its column.
    terse = all(len(labels[value]) <= 3 for value in present(records.frame["category"]))
    return records, Steps(
        "category", column, {v: f"{column} {x}" if terse else x for v, x in labels.items()}
    )
