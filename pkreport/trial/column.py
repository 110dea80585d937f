"""One column of a dataset, with what is known of it beside its values."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from pandas.api.extensions import take

from pkreport.columns import is_number
from pkreport.reading.table import expanded


@dataclass(frozen=True)
class Column:
    stored: pd.Series
    """Numbers, text, or text as sorted categories."""
    label: str
    kind: str
    tokens: pd.Series | None = None
    """Text such as BLQ that stood among the numbers."""
    unmatched: int = 0
    """The rows for which a look-up found no record."""

    @property
    def values(self) -> pd.Series:
        return expanded(self.stored)

    def taken(self, rows: np.ndarray) -> Column:
        """Its values at `rows`, and missing at -1."""

        def pick(values: pd.Series) -> pd.Series:
            missing = np.nan if is_number(values) else ""
            source = values.to_numpy() if is_number(values) else values.array
            return pd.Series(take(source, rows, allow_fill=True, fill_value=missing))

        tokens = None if self.tokens is None else pick(self.tokens)
        return replace(self, stored=pick(self.values), tokens=tokens)
