"""The numbers of a fitted model, as results and as text."""

from __future__ import annotations

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from pkreport.stats.rounding import format_fixed, format_significant

Format = Callable[[float], str]


def fixed(decimals: int) -> Format:
    return lambda value: format_fixed([value], decimals)[0]


def significant(figures: int) -> Format:
    return lambda value: format_significant([value], figures)[0]


def percent(fraction: float) -> str:
    """A ratio as regulators read it.

    >>> percent(0.799951)
    '80.00'
    """
    return format_fixed([100 * fraction], 2)[0]


def freedom(df: float) -> str:
    return format_fixed([df], 0 if np.isclose(df, np.round(df)) else 1)[0]


class Estimates:
    """Gathers one line of a table. What it prints is what goes into the results."""

    def __init__(self, **keys: str) -> None:
        self._keys = keys
        self._rows: dict[str, tuple[float, str]] = {}

    def add(self, form: Format, **values: float) -> None:
        self._rows |= {stat: (float(value), form(value)) for stat, value in values.items()}

    def __getitem__(self, stat: str) -> str:
        """The statistic as printed, and blank if this line has none."""
        return self._rows[stat][1] if stat in self._rows else ""

    def interval(self, stat: str) -> str:
        return f"{self[f'{stat}_low']} to {self[f'{stat}_high']}"

    @property
    def values(self) -> Mapping[str, float]:
        return {stat: value for stat, (value, _) in self._rows.items()}

    def results(self) -> pd.DataFrame:
        rows = [(stat, *pair) for stat, pair in self._rows.items()]
        return pd.DataFrame(rows, columns=["stat", "value", "text"]).assign(**self._keys)
