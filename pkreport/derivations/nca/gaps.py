"""Profiles that lack planned results where Cmax or the area depends on them."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

_LONG = 3
"""So many results that are missing in a row spoil an area wherever there is drug."""


def find_gapped(rows: pd.DataFrame, groups: pd.Series) -> pd.Index:
    """The profiles with such a gap. `groups` numbers the profiles that share a schedule.

    A time is planned for a profile that has a record of it, or if most of its group have one.
    """
    rows = rows[(rows["nominal"] > 0) & ~rows["urine"]]
    rows = rows.assign(level=rows["conc"].mask(rows["blq"], 0.0), record=1)
    found: list[int] = []
    for _, own in rows.groupby(rows["profile"].map(groups)):
        cells = own.groupby(["profile", "nominal"])[["level", "record"]].max()
        levels, recorded = cells["level"].unstack(), cells["record"].unstack().notna()
        planned = recorded | (recorded.mean() > 0.5)
        levels = levels[levels.max(axis=1) > 0]
        peaks = levels.idxmax(axis=1) if len(levels) else pd.Series()
        for profile in levels.index[(planned.loc[levels.index] & levels.isna()).any(axis=1)]:
            if any(_spoiling(levels.loc[profile, planned.loc[profile]], peaks.drop(profile))):
                found.append(profile)
    return pd.Index(found, dtype=int)


def _spoiling(levels: pd.Series, peaks: pd.Series) -> Iterator[bool]:
    """For each gap in one profile's levels. `peaks` are the times of the others' highest."""
    missing, before, after = levels.isna(), levels.ffill(), levels.bfill()
    for _, gap in levels[missing].groupby((~missing).cumsum()[missing]):
        left, right = before[gap.index[0]], after[gap.index[0]]
        yield len(gap) >= 2 and levels.max() in (left, right)
        yield len(gap) >= _LONG and pd.notna(right) and (left > 0 or right > 0)
        yield len(peaks) >= 2 and bool(peaks.isin(gap.index).all())
