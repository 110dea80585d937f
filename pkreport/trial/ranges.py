"""The normal range: low, normal or high, and multiples of the upper limit."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pkreport.columns import all_missing, each
from pkreport.model.reading import Reading
from pkreport.stats.rounding import above, at_least
from pkreport.trial import baselines, standard
from pkreport.trial.dataset import Dataset
from pkreport.trial.doubts import definition, doubt
from pkreport.trial.once import once
from pkreport.trial.results import (
    Results,
    definitions,
    in_unit_of,
    is_computed,
    read_numbers,
    read_results,
    result_column,
)
from pkreport.wording import listed

CATEGORIES = ("Low", "Normal", "High")
CLASSES = (*CATEGORIES, "Abnormal")
"""With the class of a result that is abnormal in no direction, such as protein in urine."""
LOW, NORMAL, HIGH, ABNORMAL = range(4)
INDICATORS = ("ANRIND", "LBNRIND", "VSNRIND", "EGNRIND")
AS_REPORTED = ("LBNRIND", "VSNRIND", "EGNRIND", "ANRIND")
"""The same, with the laboratory's own word first."""

_FURTHER = ("A1LO", "A1HI")
_LIMITS = (
    ("ANRLO", "ANRHI"),
    *((f"{domain}STNRLO", f"{domain}STNRHI") for domain in ("LB", "VS", "EG")),
    _FURTHER,
)
_SAID = {
    LOW: r"L+|LOW|LOW (LOW|PANIC)|ABNORMAL LOW|BELOW.*",
    NORMAL: r"N|NORMAL|WITHIN.*|WNL",
    HIGH: r"H+|HIGH|HIGH (HIGH|PANIC)|ABNORMAL HIGH|ABOVE.*",
}
_SAID_ABNORMAL = r"A+|ABN|ABNORMAL\b.*"


@dataclass(frozen=True)
class NormalRange:
    """Each record's own limits, in the unit of its result. NaN is no limit."""

    low: np.ndarray
    high: np.ndarray
    names: tuple[str, str] = ("", "")
    """The columns of the lower and the upper limit. One that gives none is blank."""

    def __getitem__(self, rows: np.ndarray | pd.Index) -> NormalRange:
        return NormalRange(self.low[rows], self.high[rows], self.names)

    @property
    def columns(self) -> list[str]:
        return list(filter(None, self.names))

    @property
    def known(self) -> np.ndarray:
        return ~(np.isnan(self.low) & np.isnan(self.high))


@once
def normal_range(dataset: Dataset) -> NormalRange:
    """ANRLO and ANRHI, else SDTM's. A1LO and A1HI serve only a dataset with no normal range."""
    for pair in _LIMITS:
        if (found := read_range(dataset, *pair)).columns:
            _note(dataset, result_column(dataset), found, further=pair == _FURTHER)
            break
    return found


def read_range(dataset: Dataset, lower: str, upper: str) -> NormalRange:
    """The range that these two columns give. Either may be absent."""
    low, high = (
        in_unit_of(dataset, result_column(dataset), name, read_numbers(dataset, name))
        if dataset.holds(name)
        else all_missing(dataset.rows)
        for name in (lower, upper)
    )
    names = ("" if np.isnan(low).all() else lower, "" if np.isnan(high).all() else upper)
    return NormalRange(low, high, names)


def _note(dataset: Dataset, result: str, found: NormalRange, further: bool) -> None:
    reading = f"The normal range is {listed(found.columns)}."
    evidence = "The dataset has no ANRLO or ANRHI." if further else ""
    setting = "For another, define ANRLO and ANRHI in `columns`."
    dataset.study.note(Reading(dataset.name, "normal range", reading, evidence, setting))
    stale = [name for name in found.columns if name not in definitions(dataset)]
    if stale and is_computed(dataset, result) and result in dataset.source.columns:
        limit = stale[-1]
        if not limit.startswith("A"):  # SDTM's limits follow AVAL by themselves.
            return
        doubt(
            dataset,
            limit,
            "units",
            reading=f"{result} is judged against {listed(stale)} as the file has them.",
            evidence=f"{result} is computed in `columns`, and may now be in another unit.",
            otherwise=f"convert them too, as in {definition(dataset, limit, f'{limit} * 10')}",
        )


def classify(results: Results, limits: NormalRange) -> np.ndarray:
    """Places in CATEGORIES, and NaN where nothing settles it.

    A value on a limit is normal, and one limit is enough to judge by. A result that is only known
    to be beyond a bound has a class if every value that it could have is in that class.

    >>> values = Results.of(np.array([4.9, 5, 40, 40.1, np.nan]))
    >>> classify(values, NormalRange(np.full(5, 5.0), np.full(5, 40.0))).tolist()
    [0.0, 1.0, 1.0, 2.0, nan]
    """
    value, bound, low, high = results.value, results.bound, limits.low, limits.high
    bounded = np.isnan(value) | (value == bound)
    under, over, strict = bounded & results.below, bounded & results.above, ~results.inclusive
    rules = [
        (under & (above(low, bound) | (strict & at_least(low, bound))), LOW),
        (over & (above(bound, high) | (strict & at_least(bound, high))), HIGH),
        (under & ~(low > 0) & at_least(high, bound), NORMAL),
        (over & np.isnan(high) & at_least(bound, low), NORMAL),
        (above(value, high), HIGH),
        (above(low, value), LOW),
        (~np.isnan(value) & limits.known, NORMAL),
    ]
    return np.select([rule for rule, _ in rules], [place for _, place in rules], np.nan)


def indicator_column(dataset: Dataset) -> str | None:
    """The column in which the data themselves say low, normal or high."""
    return dataset.first(filter(dataset.holds, INDICATORS))


def classify_records(dataset: Dataset) -> tuple[np.ndarray, list[str]]:
    """Places in CLASSES, by each record's limits and else its indicator; and which of them told."""
    limits, column = normal_range(dataset), result_column(dataset)
    places = all_missing(dataset.rows)
    if dataset.has(column):
        places = classify(read_results(dataset, column), limits)
    sources = [f"each record's {listed(limits.columns)}"] if limits.columns else []
    if np.isnan(places).any() and (indicator := indicator_column(dataset)):
        said = read_classes(dataset.categories(indicator))
        sources += [indicator] if (np.isnan(places) & ~np.isnan(said)).any() else []
        places = np.where(np.isnan(places), said, places)
    return places, sources


def carried_classes(dataset: Dataset, indicator: bool, limits: bool) -> dict[str, np.ndarray]:
    """The class of the baseline that each record carries, by the column that tells it."""
    found = {}
    if indicator and dataset.holds("BNRIND"):
        found["BNRIND"] = classify_indicators(dataset.categories("BNRIND"))
    if limits and (values := baselines.baseline_values(dataset)) is not None:
        found[standard.BASELINE_VALUE] = classify(Results.of(values), normal_range(dataset))
    if "BNRIND" in found:  # ABNORMAL gives way to a value that tells the direction.
        untold = np.isnan(list(found.values())).all(axis=0)
        found["BNRIND"][untold] = read_classes(dataset.categories("BNRIND"))[untold]
    return found


def classify_indicators(indicators: pd.Categorical) -> np.ndarray:
    """Places in CATEGORIES. ABNORMAL says no direction, and is missing like a blank."""
    names = indicators.categories.str.upper()
    found = [names.str.fullmatch(pattern) for pattern in _SAID.values()]
    return np.select(found, list(_SAID), np.nan)[indicators.codes]


def read_classes(indicators: pd.Categorical) -> np.ndarray:
    """Places in CLASSES.

    >>> read_classes(pd.Categorical(["Abnormal high", "ABNORMAL, NCS", "NOT DONE"])).tolist()
    [2.0, 3.0, nan]
    """
    places = classify_indicators(indicators)
    abnormal = np.asarray(indicators.categories.str.upper().str.fullmatch(_SAID_ABNORMAL), bool)
    return np.where(np.isnan(places) & abnormal[indicators.codes], ABNORMAL, places)


def says_abnormal(indicators: pd.Categorical) -> np.ndarray:
    """Anything but a blank or a word for normal."""
    return each(indicators, bool) & (classify_indicators(indicators) != NORMAL)


def compute_multiples(results: Results, limits: NormalRange) -> np.ndarray:
    """Of the upper limit. A result with no number, such as `>1000`, gives that of its bound.

    They are free of the noise of doubles, and missing for a limit of 0 or less.

    >>> compute_multiples(Results.of(np.array([2.4])), NormalRange(np.zeros(1), np.array([0.8])))
    array([3.])
    """
    values = np.where(np.isnan(results.value), results.bound, results.value)
    return (values / np.where(limits.high > 0, limits.high, np.nan)).round(13)
