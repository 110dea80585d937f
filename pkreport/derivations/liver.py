"""Each subject's peaks in the liver tests."""

from __future__ import annotations

import pandas as pd

NOT_ON_X = ("bilirubin", "ALP")
"""Any other test is an aminotransferase."""


def derive_peaks(rows: pd.DataFrame) -> pd.DataFrame:
    """Each subject's highest aminotransferase `x` and bilirubin `y`, under each series.

    `rows` have `test`, `multiple`, `bound` and `day`. `row` is the index of a peak's record;
    bilirubin's columns end in `_y` and ALP's in `_alp`. `gap` counts the days from x to y.
    Of equal values, the earliest is the peak.
    """
    ordered = rows[["series", "subject", "test", "multiple", "bound", "day"]].rename_axis("row")
    ordered = ordered.sort_values(["multiple", "day", "test"], ascending=[False, True, True])
    key, tests = ["series", "subject"], ordered["test"]
    x, y, alp = (
        ordered[chosen].reset_index().drop_duplicates(key).set_index(key)
        for chosen in (~tests.isin(NOT_ON_X), tests == "bilirubin", tests == "ALP")
    )
    peaks = x.join(y.add_suffix("_y")).join(alp.add_suffix("_alp")).sort_index().reset_index()
    first, second = (peaks[name] - (peaks[name] > 0) for name in ("day", "day_y"))  # No day 0.
    return peaks.rename(columns={"multiple": "x", "multiple_y": "y"}).assign(gap=second - first)
