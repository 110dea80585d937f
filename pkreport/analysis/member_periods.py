"""The periods for which a subject stands in a group, and their time in those periods."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np
import pandas as pd

from pkreport.config.figure import PanelOptions
from pkreport.expr import parse
from pkreport.trial import dates, meanings, standard
from pkreport.trial.cover import PHASES, is_of_period
from pkreport.trial.dataset import ColumnError, Dataset
from pkreport.trial.doubts import doubt
from pkreport.trial.placing import marks_period, record_periods
from pkreport.trial.stay import Calendar, calendar_of
from pkreport.wording import listed

MEMBER = ["subject", "panel", "series"]


def merge_periods(frame: pd.DataFrame) -> pd.DataFrame:
    """One row for each member. Where that stands for several periods, `periods` has their bits."""
    again = frame.duplicated(MEMBER)
    if again.any() and "in_period" in frame:
        bits = _bits(frame).where(~frame.duplicated([*MEMBER, "in_period"]).to_numpy(), 0)
        members = [frame[name].array for name in MEMBER]
        frame = frame.assign(periods=bits.groupby(members).transform("sum").to_numpy())
    return frame[~again]


def _bits(frame: pd.DataFrame) -> pd.Series:
    """Python's integers, since a study may number more periods than a machine's have bits."""
    return frame["periods"] if "periods" in frame else 2 ** frame["in_period"].astype(object)


@dataclass(frozen=True, eq=False)
class MemberPeriods:
    """A member is a subject in one group and panel. Arrays run over the rows of `members`."""

    roster: Dataset
    members: pd.DataFrame

    @cached_property
    def several(self) -> bool:
        """Whether any member has a period but the first."""
        members = self.members
        return "periods" in members or bool((members.get("in_period", pd.Series()) > 1).any())

    @cached_property
    def calendar(self) -> Calendar:
        return calendar_of(self.roster).of(self.members.index.to_numpy())

    @cached_property
    def held(self) -> np.ndarray:
        """Of the periods that each member's subject entered, those for which it stands."""
        if "in_period" not in self.members:
            return self.calendar.entered
        codes, bits = pd.factorize(_bits(self.members))
        numbers = self.calendar.numbers.tolist()
        sets = np.array([[one >> number & 1 for number in numbers] for one in bits], dtype=bool)
        return sets.reshape(len(bits), len(numbers))[codes] & self.calendar.entered

    @cached_property
    def partial(self) -> np.ndarray:
        """The members that stand for only some of their subject's periods."""
        if "in_period" not in self.members:
            return np.zeros(len(self.members), dtype=bool)
        return (self.held != self.calendar.entered).any(axis=1)

    @cached_property
    def final(self) -> np.ndarray:
        """The members that stand for the last period that their subject entered."""
        if not self.partial.any():
            return ~self.partial
        return ~self.partial | (self.held & self.calendar.last).any(axis=1)

    def days(self, name: str) -> np.ndarray:
        """One of `meanings.TIMES`. Raises ColumnError if the data do not give the periods'."""
        whole = self.roster.values(name).to_numpy()[self.members.index]
        if not self.partial.any():
            return whole
        return np.where(self.held.any(axis=1), self._days(name).sum(axis=1), np.nan)

    def _days(self, name: str) -> np.ndarray:
        days = meanings.days_by_period(self.roster, name)[self.members.index]
        return np.where(self.held, days, 0)

    def can_have(self, names: Sequence[str]) -> np.ndarray:
        """The members in whose periods an outcome that these columns of ADSL tell can lie.

        A subject leaves or dies in the last period that they entered.
        """
        if any(map(meanings.tells_ending, names)):
            return self.final
        undated = [name for name in names if name not in (*meanings.TIMES, meanings.LAST_PERIOD)]
        if undated and self.partial.any() and meanings.LAST_PERIOD not in names:
            doubt(
                self.roster,
                undated[0],
                "periods",
                reading=f"An outcome by {listed(map(meanings.spelled, undated))} counts in each of "
                "its subject's periods.",
                evidence=f"{self.roster.name} does not say in which it happened.",
                otherwise="Count it in a dataset whose records have dates",
            )
        return np.ones(len(self.members), dtype=bool)

    def doubt_narrowed(
        self, events: Dataset, names: Collection[str], options: PanelOptions, time: str
    ) -> None:
        """`names` choose among the events, and leave the members' periods as they are.

        So do a period's flag and a phase within a period, in the figure's `where` or `by`.
        """
        every = (*names, *parse(options.where or "1").columns, *options.by)
        if meanings.is_of_stay(time) or meanings.spans_periods(time):
            _doubt_phases(events, [one for one in every if one in PHASES])
        flags = (one for one in every if marks_period(events, one))
        name = next(chain(filter(is_of_period, names), flags), None)
        if name and time in meanings.TIMES and self.several and (self.held.sum(axis=1) > 1).any():
            doubt(
                events,
                name,
                "denominators",
                reading=f"{name} chooses events, but the time at risk is that of all the periods "
                "in a group.",
                evidence="Some subjects stand in one group for several periods.",
                otherwise=f"Name {name if is_of_period(name) else standard.PERIOD} in the "
                "figure's `by`, or by itself in its `where`",
            )

    def starts(
        self, events: Dataset, rows: np.ndarray, members: np.ndarray, time: str = ""
    ) -> np.ndarray:
        """For each of these records, the date of day 1 of its member's `time`.

        It is NaN where that is the first dose, and infinite where the data do not give it. One of
        `meanings.TIMES` runs on from one period of a member to its next, without the days between.
        """
        if not self.several:
            return np.full(len(rows), np.nan)
        held, calendar = self.held[members], self.calendar
        place, before = held.argmax(axis=1), np.zeros(len(rows))
        if time in meanings.TIMES:
            with suppress(ColumnError):  # Without the dates, each member has all its periods.
                days = np.nan_to_num(self._days(time)[members])
                if events.name == self.roster.name:
                    own = held & calendar.last[members]
                else:
                    own = held & (record_periods(events).period[rows, None] == calendar.numbers)
                place = np.where(own.any(axis=1), own.argmax(axis=1), place)
                before = (days.cumsum(axis=1) - days)[np.arange(len(rows)), place]
        began = np.nan_to_num(calendar.dosed[members, place], nan=np.inf) - before
        return np.where(calendar.first[members, place] | ~held.any(axis=1), np.nan, began)

    def of(self, records: pd.DataFrame) -> np.ndarray:
        """The first member with each record's subject and series, or -1."""
        mine, theirs = (
            pd.MultiIndex.from_frame(frame[["subject", "series"]].astype("str"))
            for frame in (self.members, records)
        )
        first = np.flatnonzero(~mine.duplicated())
        return np.append(first, -1)[mine[first].get_indexer(theirs)]


def _doubt_phases(events: Dataset, names: Sequence[str]) -> None:
    """Induction and maintenance may be phases of one period, whose time is not divided."""
    for name in filter(events.holds, names):
        phases = pd.Series(events.categories(name))
        phases = phases[(phases != "") & ~(dates.study_days(events) < 1)]
        periods = np.nan_to_num(record_periods(events).period[phases.index])
        if (phases.groupby(periods).nunique() > 1).any():
            doubt(
                events,
                name,
                "denominators",
                reading=f"{name} chooses events, but the time at risk is not that of the phase.",
                evidence="One period has several phases.",
                otherwise="Define each phase's length in `columns`, and name it in `time`",
            )
