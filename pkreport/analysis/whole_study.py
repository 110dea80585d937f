"""Columns of ADSL that tell of a subject's whole study, in a panel that shows a part of it."""

from __future__ import annotations

from collections.abc import Collection, Iterable

from pkreport.analysis.member_periods import MemberPeriods
from pkreport.analysis.slice import Slice
from pkreport.errors import LeftOut
from pkreport.expr import parse
from pkreport.trial import meanings
from pkreport.trial.cover import PERIODS, narrowing
from pkreport.trial.dataset import Dataset
from pkreport.trial.design import study_design
from pkreport.trial.doubts import doubt
from pkreport.wording import count


def doubt_whole_study(subjects: Slice, *blocks: Collection[str]) -> None:
    """Else those who left or died in an extension would count against their earlier placebo.

    Each of `blocks` holds the columns that are read together.
    """
    roster = subjects.dataset
    columns = [name for block in blocks for name in block]
    unplaced = [name for block in blocks if meanings.LAST_PERIOD not in block for name in block]
    durations = [name for name in columns if _spans_periods(roster, name)]
    endings = list(filter(meanings.tells_ending, unplaced))
    if not (durations or endings):
        return
    periods, named = MemberPeriods(roster, subjects.frame), subjects.frame["subject"]
    later = named[~periods.final].nunique()
    if durations and (others := named[periods.partial].nunique()):
        doubt(
            roster,
            durations[0],
            "exposure",
            reading=f"{meanings.spelled(durations[0])} is used whole under one period.",
            evidence=f"It covers other periods too for {count(others, 'subject')}.",
            otherwise="For the time of that period, give a block or `time` trial.duration or "
            "trial.follow_up itself",
        )
    if endings and later and study_design(roster.study).scheme == "extension":
        name = meanings.spelled(endings[0])
        doubt(
            roster,
            endings[0],
            "periods",
            reading=f"{name} counts under an earlier period what happened in a later one.",
            evidence=f"It tells of the whole study, and {count(later, 'subject')} went "
            "on to a later period.",
            otherwise="Report the whole study with `by: none` and `group: TRT01A`, or add "
            "`trial.last_period = 1` to the block's condition",
        )


def refuse_hidden_periods(subjects: Slice, names: Iterable[str | None]) -> None:
    """A blinded build cannot read the dates of periods, and would give each the whole time."""
    scope, cover = subjects.scope, subjects.cover
    if not scope.plan.blind or cover is None or set(names).isdisjoint(meanings.TIMES):
        return
    chosen = (name for one in narrowing(cover.dataset, cover.where) for name in one.columns)
    if any(name in PERIODS for name in (*chosen, *cover.divisions)):
        raise LeftOut("It needs the dates of periods, which blinding hides.")


def _spans_periods(roster: Dataset, name: str) -> bool:
    """A column that is defined from one of `meanings.TIMES` has the sum of all the periods."""
    names = {name}
    for column, rule in reversed(roster.study.plan.file.columns.get(roster.name, {}).items()):
        if column in names and isinstance(rule, str):
            names.update(parse(rule).columns)
    return not names.isdisjoint(meanings.TIMES) or (
        meanings.spans_periods(name) and roster.has(name)
    )
