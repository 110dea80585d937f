"""The way in of the privacy gate: a dataset as a blinded or anonymous build gets it."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pkreport.columns import recode, reorder
from pkreport.errors import InputError
from pkreport.model.reading import Reading
from pkreport.reading.source import Source
from pkreport.trial import standard
from pkreport.trial.secrets import WITHHELD, Secrets

# Striking a word from these could make two subjects or two parameters into one.
_KEYS = (*standard.SUBJECT, *standard.PARAM_CODE, *standard.PARAM_NAME)
# The rows are sorted by these first, so that listings read as they usually do.
_LEADING = (*standard.SUBJECT, "APERIOD", "PARAMCD", "ADT", "ADY", "ASTDT", "ASTDY", "AVISITN")


class Unquoted(Source):
    """Its readings do not quote the file, since a line of it may hold anything."""

    def __init__(self, source: Source) -> None:
        self.raw = source
        self.file, self.label, self.rows = source.file, source.label, source.rows
        self.columns, self.headings = source.columns, source.headings

    def expect(self, names: Iterable[str]) -> None:
        self.raw.expect(names)

    def compact(self, names: Iterable[str]) -> dict[str, pd.Series]:
        return self.raw.compact(names)

    def tokens(self, name: str) -> pd.Series | None:
        return self.raw.tokens(name)

    @property
    def readings(self) -> list[Reading]:
        return self.readings_of(())

    def readings_of(self, names: Iterable[str]) -> list[Reading]:
        return [replace(reading, evidence="") for reading in self.raw.readings_of(names)]


class Blinded(Unquoted):
    """Its text names no arm, and its rows are sorted by what may be shown.

    So whatever is made of it, row numbers included, is the same if the file was sorted by arm.
    """

    def __init__(
        self, source: Source, name: str, arms: Secrets, is_shown: Callable[[str], bool]
    ) -> None:
        super().__init__(source)
        self._name, self._arms, self._is_shown = name, arms, is_shown
        self._columns: dict[str, pd.Series] = {}
        self._notes: dict[str, Reading] = {}

    def compact(self, names: Iterable[str]) -> dict[str, pd.Series]:
        found = self.raw.compact(names)
        for name in found.keys() - self._columns.keys():
            self._columns[name] = self._sorted(self._struck(name))
        return {name: self._columns[name] for name in found}

    def tokens(self, name: str) -> pd.Series | None:
        tokens = self.raw.tokens(name)
        return None if tokens is None else self._sorted(tokens)

    def readings_of(self, names: Iterable[str]) -> list[Reading]:
        read = self.compact(names)
        return super().readings_of(read) + [self._notes[n] for n in read if n in self._notes]

    def _sorted(self, column: pd.Series) -> pd.Series:
        return column.take(self._order).reset_index(drop=True)

    @cached_property
    def _order(self) -> NDArray[np.intp]:
        names = dict.fromkeys([*filter(self.columns.__contains__, _LEADING), *self.columns])
        order = np.zeros(self.rows, dtype=np.int64)
        for name in filter(self._is_shown, names):
            with suppress(InputError):  # It is reported if a figure reads the column.
                for key in (self._struck(name), self.raw.tokens(name)):
                    if key is not None:
                        ranks, found = pd.factorize(key, sort=True, use_na_sentinel=False)
                        order = pd.factorize(order * len(found) + ranks, sort=True)[0]
            if order.max(initial=-1) + 1 == self.rows:
                break
        return np.argsort(order, kind="stable")

    def _struck(self, name: str) -> pd.Series:
        column = self.raw.compact([name])[name]
        if column.dtype != "category" or name in _KEYS or standard.is_identifier(name):
            return column
        texts = column.cat.categories
        struck = {text: self._arms.strike(text) for text in texts}
        if all(text == shown for text, shown in struck.items()):
            return column
        # Whether any did would tell something of the allocation.
        joined = "Any values that differ only in them count as one."
        reading = f"Names of arms in {name} are replaced by {WITHHELD}. {joined}"
        self._notes[name] = Reading(self._name, "blinding", reading)
        return pd.Series(reorder(recode(column, struck.__getitem__), sorted({*struck.values()})))
