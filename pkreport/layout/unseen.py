"""The values that a box holds, which the site draws for a subject who is followed or marked."""

from __future__ import annotations

import pandas as pd

from pkreport.analysis.cells import Cells

_MOST_ROWS = 20_000
"""In a panel, or in each frame of an animation. More would slow every page for few readers."""


def boxed_rows(cells: Cells, scatter: bool, frames: int = 1) -> pd.DataFrame:
    """Those of the cells' rows that have a value and no point."""
    rows = cells.rows
    if scatter or len(rows) > _MOST_ROWS * frames or not cells.facet.records.scope.plan.subjects:
        return rows[:0]
    return rows[rows["y"].notna() & ~rows["outlier"]]
