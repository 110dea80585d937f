"""Times of samples as text."""

from __future__ import annotations

from typing import Any

import numpy as np

from pkreport.layout.marks import exact_text


def time_text(times: Any, unit: str = "") -> list[str]:
    """However late a time is, it keeps its minutes.

    >>> time_text([144.25, 1344.75, 1 / 12, 24], "h")
    ['144.25 h', '1344.75 h', '0.0833 h', '24 h']
    """
    values = np.asarray(times, dtype=float)
    rounded = np.where(np.abs(values) < 1, values.round(4), values.round(3))
    return [f"{text} {unit}".rstrip() for text in exact_text(rounded, 10)]
