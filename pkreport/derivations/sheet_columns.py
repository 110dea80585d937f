"""Which column of a laboratory's sheet holds what, and its cells."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from pkreport.config.lab_sheet import LabSheetOptions
from pkreport.derivations.deriving import SettingError, at
from pkreport.derivations.sheet_clocks import elapsed_hours, holds_moments
from pkreport.model.reading import Reading
from pkreport.parse.headings import (
    is_planned,
    is_time,
    meanings_of,
    split_heading,
)
from pkreport.trial.dataset import Dataset
from pkreport.trial.results import definitions, read_numbers
from pkreport.wording import listed

KEYS = tuple(
    key for key in LabSheetOptions.model_fields if key not in ("kind", "data", "wide", "units")
)
"""Those that name columns."""


def find_columns(dataset: Dataset) -> tuple[dict[str, list[str]], str | None]:
    """For each key, the columns whose headings have its meaning; and how the sheet is wide."""
    headings = dataset.source.headings
    names = {heading: name for name, heading in headings.items()}
    found = {key: [names[one] for one in own] for key, own in meanings_of(names).items()}
    others = found.pop("", [])
    found = _by_content(dataset, found)
    if "concentration" in found and "subject" in found and found.keys() & {*_TIMES}:
        return found, None
    timed = [name for name in names.values() if is_time(headings[name]) or is_plain_number(name)]
    if "subject" in found and not found.keys() & {*_TIMES} and len(timed) > 1:
        return found | {"concentration": timed}, "times"
    numbered = [name for name in others if re.search(r"\d", name)]
    if "subject" not in found and "nominal_time" in found and numbered:
        return found | {"concentration": numbered}, "subjects"
    return found, None


_ALSO_KEPT = ("flag", "deviation")
"""Keys whose columns may say more than is read from them."""
_TIMES = ("nominal_time", "actual_time", "sampled_at")


def _by_content(dataset: Dataset, found: dict[str, list[str]]) -> dict[str, list[str]]:
    """A heading such as `Sample Time` may stand over elapsed times, or over times of day."""
    headings = dataset.source.headings
    clocks = [
        name
        for name in (*found.get("nominal_time", []), *found.get("actual_time", []))
        if not is_planned(headings[name])
        and holds_moments(dataset, name)
        and not _counts_from_zero(dataset, name)
    ]
    found = {key: [name for name in own if name not in clocks] for key, own in found.items()}
    found["sampled_at"] = found.get("sampled_at") or clocks
    found["dosed_at"] = [name for name in found.get("dosed_at", []) if holds_moments(dataset, name)]
    return {key: own for key, own in found.items() if own}


def _counts_from_zero(dataset: Dataset, name: str) -> bool:
    """Times written as 1:30 run from the dose if many are under 6:00, when a ward sleeps."""
    hours = elapsed_hours(dataset, name)
    return hours is not None and bool(4 * (hours < 6).sum() > np.isfinite(hours).sum())


def is_plain_number(text: str) -> bool:
    return re.fullmatch(r"-?\d*\.?\d+", text) is not None


class Sheet:
    def __init__(self, dataset: Dataset, options: LabSheetOptions) -> None:
        self.dataset, self.options = dataset, options
        found, wide = find_columns(dataset)
        self.wide = options.wide or (None if options.concentration else wide)
        self.columns: dict[str, str] = {}
        self.measured = list(options.concentration or found.get("concentration", []))
        if options.wide and not options.concentration and options.wide != wide:
            self.measured = []
        named = {getattr(options, key) for key in KEYS} | set(self.measured)
        taken = {}
        for key in KEYS[1:]:
            unnamed = [name for name in found.get(key, []) if name not in named]
            if (name := getattr(options, key)) is None and len(unnamed) == 1:
                name = taken[key] = unnamed[0]
            if name and (name != "NONE" or dataset.holds(name)):
                with at(key):
                    dataset.column(name)
                self.columns[key] = name
        self._require()
        if taken:
            said = (f"{self.heading(name)} as `{key}`" for key, name in taken.items())
            self.note(f"The sheet's headings are read thus: {listed(said, 20)}.")

    def note(self, reading: str, evidence: str = "", setting: str = "") -> None:
        name = self.dataset.name
        self.dataset.study.note(Reading(name, "sheet", reading, evidence, setting, bool(setting)))

    def _require(self) -> None:
        lacking = {
            "concentration": not self.measured,
            "subject": self.wide != "subjects" and "subject" not in self.columns,
            "nominal_time": self.wide != "times" and not self.columns.keys() & {*_TIMES},
        }
        for key in (key for key, absent in lacking.items() if absent):
            headings = listed(self.dataset.source.headings.values(), 30)
            raise SettingError(key, f"is required. Name one of the sheet's columns: {headings}.")

    def heading(self, name: str) -> str:
        return self.dataset.source.headings.get(name, name)

    def others(self) -> list[str]:
        names = dict.fromkeys([*self.dataset.source.columns, *definitions(self.dataset)])
        read = [name for key, name in self.columns.items() if key not in _ALSO_KEPT]
        return [name for name in names if name not in (*read, *self.measured)]

    def is_text(self, name: str) -> bool:
        return self.dataset.column(name).kind != "number"

    def cells(self, name: str, rows: pd.DataFrame) -> pd.Series:
        return pd.Series(self.dataset.categories(name)[rows["row"].to_numpy()]).astype("str")

    def numbers(self, name: str, rows: pd.DataFrame) -> np.ndarray:
        return read_numbers(self.dataset, name)[rows["row"]]

    def text(self, key: str, rows: pd.DataFrame) -> pd.Series:
        if key not in self.columns:
            return pd.Series("", rows.index, dtype="str")
        return self.cells(self.columns[key], rows)

    def number(self, key: str, rows: pd.DataFrame) -> np.ndarray:
        with at(key):
            named = key in self.columns
            return self.numbers(self.columns[key], rows) if named else np.full(len(rows), np.nan)

    def unit(self, key: str, otherwise: str) -> str:
        return split_heading(self.heading(self.columns.get(key, "")))[1] or otherwise
