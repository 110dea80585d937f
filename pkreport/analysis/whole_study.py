"""Columns of ADSL that tell of a subject's whole study, in a panel that shows a part of it."""

from __future__ import annotations

from collections.abc import Collection

import pandas as pd

from pkreport.analysis.slice import Slice
from pkreport.trial import meanings
from pkreport.trial.cover import is_of_period
from pkreport.trial.design import study_design
from pkreport.trial.doubts import doubt
from pkreport.trial.periods import subject_periods
from pkreport.wording import count


def doubt_whole_study(subjects: Slice, *blocks: Collection[str]) -> None:
    """Else those who left or died in an extension would count against their earlier placebo.

    Each of `blocks` holds the columns that are read together.
    """
    roster = subjects.dataset
    columns = [name for block in blocks for name in block]
    unplaced = [name for block in blocks if meanings.LAST_PERIOD not in block for name in block]
    durations = [name for name in columns if meanings.spans_periods(name) and roster.has(name)]
    endings = list(filter(meanings.tells_ending, unplaced))
    if not (durations or endings) or (shown := _periods_shown(subjects)) is None:
        return
    table = subject_periods(roster.study)
    entered = table.groupby("subject")["period"].agg(["min", "max"]).reindex(shown.index)
    later, earlier = entered["max"] > shown["ends"], entered["min"] < shown["begins"]
    if durations and (others := int((later | earlier).sum())):
        doubt(
            roster,
            durations[0],
            "exposure",
            reading=f"{durations[0]} is used whole under one period.",
            evidence=f"It covers other periods too for {count(others, 'subject')}.",
            otherwise="Define the time of that period in `columns`, and name that",
        )
    if endings and later.any() and study_design(roster.study).scheme == "extension":
        name = meanings.spelled(endings[0])
        doubt(
            roster,
            endings[0],
            "periods",
            reading=f"{name} counts under an earlier period what happened in a later one.",
            evidence=f"It tells of the whole study, and {count(int(later.sum()), 'subject')} went "
            "on to a later period.",
            otherwise="Report the whole study with `by: none` and `group: TRT01A`, or add "
            "`trial.last_period = 1` to the block's condition",
        )


def _periods_shown(subjects: Slice) -> pd.DataFrame | None:
    """For each subject, the latest period that begins a panel, and the earliest that ends one."""
    cover = subjects.cover
    if cover is None or "in_period" not in subjects.frame:
        return None
    periods = cover.rows.groupby("subject")["period"]
    first, last = periods.min(), periods.max()
    if any(map(is_of_period, cover.divisions)):  # Each period is then alone in its panel.
        first, last = last, first
    return pd.DataFrame({"begins": first, "ends": last})
