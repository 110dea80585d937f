"""Events that are selected by their day, held against the time for which subjects are at risk."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from pkreport.expr import parse
from pkreport.trial import dates, meanings

_LONG_AFTER = 365
"""Times the longest time at risk: a day that only a window without an end holds."""


def narrowed_days(texts: Iterable[str | None], time: str, longest: float) -> Iterator[str]:
    """The columns by which these conditions leave out some days of `time`, at most `longest`."""
    longest = float(np.floor(longest))
    # A time of the writer's own may well begin where the window does.
    whole = meanings.is_of_stay(time) or meanings.spans_periods(time)
    ends = [min(2.0, longest), longest] if whole else [longest]
    for text in filter(None, texts):
        for condition in parse(text).conditions():
            names = condition.columns
            dated = not set(names).isdisjoint(dates.STARTS)
            if time == meanings.FOLLOW_UP and dated and not set(names).isdisjoint(dates.LAST_DOSE):
                yield names[0]
            if not names or not all(map(meanings.is_study_day, names)):
                continue
            passes = condition.select(pd.DataFrame(dict.fromkeys(names, ends)))
            later = condition.select(pd.DataFrame(dict.fromkeys(names, (longest * _LONG_AFTER,))))
            if not passes.all() and (whole or not later.any()):
                yield names[0]
