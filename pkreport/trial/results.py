"""Each record's result: a number, or a statement that it lies beyond a limit, as in `<0.05`."""

from __future__ import annotations

import re
from dataclasses import dataclass, fields

import numpy as np
import pandas as pd

from pkreport.columns import all_missing, combine, constant, each, is_number
from pkreport.expr import parse
from pkreport.model.reading import Reading
from pkreport.parse.results import classify_results, is_token
from pkreport.trial import standard, units
from pkreport.trial.dataset import ColumnError, Dataset
from pkreport.trial.doubts import doubt
from pkreport.trial.once import once

_DOMAINS = ("PC", "PP", "LB", "VS", "EG", "IS")
NUMBERS = ("AVAL", *(f"{domain}STRESN" for domain in _DOMAINS))
TEXTS = ("PCSTRESC", "LBSTRESC", "AVALC", "AVALCAT1")
_LOWER_LIMITS = ("ALLOQ", "PCLLOQ", "LBLLOQ", "LLOQ")
_RESULT = re.compile(r"AVAL\w*|\w*(STRES|ORRES|CONC|TITER|RESULT)\w*|DV")
_STANDARD = re.compile(r"(\w\w)(STRES[NC]|[LU]LOQ|STNR(LO|HI))")
_ROUNDING = 0.02
"""The share by which a converted result may be off because it was rounded."""
_JUST_PAST = 1e-9


@dataclass(frozen=True)
class Results:
    """Arrays with a place for each record. All numbers are in the unit of `value`."""

    value: np.ndarray
    below: np.ndarray
    """Whether the record says that it is below a limit. It may have a number too."""
    above: np.ndarray
    bound: np.ndarray
    """The limit that its text states, as the 1000 of `>1000`."""
    inclusive: np.ndarray
    """Whether it may equal its bound, as with `<=2`."""
    lloq: np.ndarray
    """The lower limit of quantification: as its text states, else as a column gives."""
    unreadable: np.ndarray
    """Whether it holds text that stands for no number."""

    @classmethod
    def of(cls, values: np.ndarray | pd.Series) -> Results:
        """Plain numbers."""
        none, unknown = np.zeros(len(values), bool), np.full(len(values), np.nan)
        return cls(np.asarray(values, dtype=float), none, none, unknown, none, unknown, none)

    @property
    def only_bounded(self) -> np.ndarray:
        """Whether it is beyond a limit, and has no number."""
        return np.isnan(self.value) & (self.below | self.above)

    @property
    def beyond(self) -> np.ndarray:
        """The number nearest to its bound that each such result may stand for."""
        side = (1.0 * self.above - self.below) * ~self.inclusive
        return self.bound + side * _JUST_PAST * np.abs(self.bound)

    def __getitem__(self, rows: np.ndarray | pd.Index) -> Results:
        return Results(*(getattr(self, field.name)[rows] for field in fields(self)))


def result_column(dataset: Dataset) -> str:
    """AVAL; in SDTM, the result in standard units."""
    return next(filter(dataset.holds, NUMBERS), NUMBERS[0])


def read_numbers(dataset: Dataset, name: str) -> np.ndarray:
    values = dataset.values(name)
    if is_number(values):
        return values.to_numpy()
    numbers = pd.to_numeric(values, errors="coerce").to_numpy(dtype=float)
    if (wrong := (values != "").to_numpy() & ~np.isfinite(numbers)).any():
        shown = dataset.show(np.flatnonzero(wrong), [name])
        raise ColumnError(
            f"{name} in {dataset.name} holds text. Name a column of numbers.\n{shown}"
        )
    return numbers


def read_results(dataset: Dataset, column: str, described: bool | None = None) -> Results:
    """`described` says whether texts such as AVALC speak of this column: by default `is_result`."""
    return _results(dataset, column, is_result(dataset, column) if described is None else described)


@once
def _results(dataset: Dataset, column: str, described: bool) -> Results:
    values, own, unreadable = _read(dataset, column)
    texts = {} if own is None else {column: own}
    if described:
        for name in filter(dataset.holds, TEXTS):
            texts.setdefault(name, dataset.categories(name))
    below, above, inclusive = (np.zeros(dataset.rows, bool) for _ in range(3))
    bound = all_missing(dataset.rows)
    for name, text in texts.items():
        found = classify_results(pd.Series(text.categories, dtype="str"))
        blq, alq, absent = (
            (found["kind"] == kind).to_numpy()[text.codes] for kind in ("blq", "alq", "missing")
        )
        if name == "PCSTRESC" and column in NUMBERS:  # A zero only fills the place of NOT DONE.
            values = np.where(absent & (values == 0), np.nan, values)
        if not (blq | alq).any():
            continue
        stated = in_unit_of(dataset, column, name, found["limit"].to_numpy()[text.codes])
        if name == "AVALCAT1":
            limited = ~_are_classes(dataset, values, stated)
            blq, alq = blq & limited, alq & limited
        new = np.isnan(bound) & (blq | (alq & ~below))
        bound = np.where(new, stated, bound)
        inclusive |= new & each(text, lambda one: bool(re.search("[=≤≥]", one)))
        below, above = below | blq, above | alq
    above &= ~below
    computed = is_computed(dataset, column)
    if computed:  # What the data state is in the old unit.
        bound = all_missing(dataset.rows)
    lloq = np.where(below, bound, np.nan) if below.any() else all_missing(dataset.rows)
    for name in filter(dataset.has, _LOWER_LIMITS):
        if not computed or name in definitions(dataset):
            limit = in_unit_of(dataset, column, name, read_numbers(dataset, name))
            lloq = np.where(np.isnan(lloq), limit, lloq)
    return Results(values, below, above, bound, inclusive, lloq, unreadable)


def _read(dataset: Dataset, name: str) -> tuple[np.ndarray, pd.Categorical | None, np.ndarray]:
    """The numbers, the text that stood among them, and where that text means nothing."""
    column = dataset.column(name)
    if is_number(column.stored):
        tokens = None if column.tokens is None else pd.Categorical(column.tokens)
        return column.stored.to_numpy(), tokens, np.zeros(dataset.rows, bool)
    texts = dataset.categories(name)
    distinct = pd.Series(texts.categories, dtype="str")
    numbers = pd.to_numeric(distinct, errors="coerce").to_numpy(dtype=float)
    wrong = ~np.isfinite(numbers) & ~distinct.isin(["", ".", "NA"]).to_numpy() & ~is_token(distinct)
    return numbers[texts.codes], texts, wrong[texts.codes]


def _are_classes(dataset: Dataset, values: np.ndarray, stated: np.ndarray) -> np.ndarray:
    """`<=450` is a class if its values are measured; a limit if they are the usual stand-ins."""
    share = (pd.Series(values) / stated).round(3)
    measured = share.notna() & ~share.isin([0, 0.5, 0.707, 1])
    return measured.groupby(param_codes(dataset)).transform("any").to_numpy() & ~np.isnan(stated)


def param_codes(dataset: Dataset) -> pd.Categorical:
    """Each record's parameter, and blank in a dataset that has none."""
    code = next(filter(dataset.holds, (*standard.PARAM_CODE, *standard.PARAM_NAME)), None)
    return dataset.categories(code) if code else constant("", dataset.rows)


def definitions(dataset: Dataset) -> dict[str, object]:
    """The columns that the study file defines in this dataset."""
    return dict(dataset.study.plan.file.columns.get(dataset.name, {}))


def is_result(dataset: Dataset, column: str) -> bool:
    """Whether a text such as BLQ speaks of this column, and not a time or a QTc beside it."""
    if column in standard.CHANGES or not dataset.holds(column):
        return False
    return holds_results(dataset, column) or not any(map(dataset.holds, NUMBERS))


def holds_results(dataset: Dataset, column: str) -> bool:
    """By its name, or those of the columns that define it."""
    if _RESULT.fullmatch(column):
        return True
    rule = definitions(dataset).get(column)
    return isinstance(rule, str) and any(map(_RESULT.fullmatch, parse(rule).columns))


def is_computed(dataset: Dataset, column: str) -> bool:
    """Whether the study file computes the value, as to change its unit."""
    rule = definitions(dataset).get(column)
    return isinstance(rule, str) and re.search(r"[*/]|\blog\w*\s*\(", rule, re.I) is not None


def doubt_unit(dataset: Dataset, column: str) -> None:
    """A result that the study file rescales would go on under the file's unit."""
    rule, defined = definitions(dataset).get(column), definitions(dataset).keys()
    rescaled = is_computed(dataset, column) and not str(rule).lstrip().lower().startswith("case")
    if not (rescaled and column in NUMBERS and column in dataset.source.columns):
        return
    if not defined & {"PARAM", *standard.UNIT} and any(units.record_units(dataset).categories):
        doubt(
            dataset,
            column,
            "units",
            reading=f"{column} is printed with the unit that the file gives it.",
            evidence="It is computed in `columns`, and may now have another.",
            otherwise="define AVALU there too",
        )


def in_unit_of(dataset: Dataset, result: str, source: str, numbers: np.ndarray) -> np.ndarray:
    """The limits that the column `source` gives, in the unit of `result`. NaN if it is unknown.

    SDTM's columns keep SDTM's unit where AVAL has been converted to another.
    """
    theirs, mine = _STANDARD.fullmatch(source), _STANDARD.fullmatch(result)
    if source in definitions(dataset) or not dataset.holds("AVAL"):
        return numbers
    if theirs and result == "AVAL":
        return units.scaled(numbers, _analysis_scale(dataset, theirs[1]))
    if mine and source.startswith("A"):
        return units.scaled(numbers, 1 / _analysis_scale(dataset, mine[1]))
    return numbers


@once
def _analysis_scale(dataset: Dataset, domain: str) -> np.ndarray:
    """What turns SDTM's result into AVAL: as records that hold both show, else as the units say."""
    number, holder = f"{domain}STRESN", f"{domain}STRESU"
    old = dataset.categories(holder) if dataset.holds(holder) else constant("", dataset.rows)
    sets, members = combine([param_codes(dataset), old, units.record_units(dataset)])
    ratios = pd.Series(np.nan, range(dataset.rows))
    if dataset.holds(number) and is_number(dataset.values("AVAL")):
        ratios = dataset.values("AVAL") / read_numbers(dataset, number)
    ratios = ratios.where(np.isfinite(ratios) & (ratios > 0))
    usual = ratios.groupby(sets.codes).median()
    close = (ratios / usual.to_numpy()[sets.codes] - 1).abs() <= _ROUNDING
    steady = close.groupby(sets.codes).sum() >= 0.75 * ratios.groupby(sets.codes).count()
    scales = [
        _scale(source, target, shown)
        for (_, source, target), shown in zip(members, usual.where(steady), strict=True)
    ]
    for (code, source, target), scale in zip(members, scales, strict=True):
        if scale != 1 and not np.isnan(scale):
            name = f" of {code}" if code else ""
            reading = f"Limits{name} in SDTM's unit are multiplied by {scale:.6g}, to suit AVAL."
            evidence = f"AVAL is in {target}, and {holder} is {source}."
            if not source or units.spelling(source) == units.spelling(target):
                evidence = f"That is the ratio of AVAL to {number}."
            dataset.study.note(Reading(dataset.name, "units", reading, evidence))
    return np.array(scales, dtype=float)[sets.codes]


def _scale(source: str, target: str, shown: float) -> float:
    if abs(shown - 1) <= _ROUNDING:
        return 1
    if not (units.is_known(source) and units.is_known(target)):
        return 1 if np.isnan(shown) else shown
    exact = units.factor(source, target)
    return shown if exact is None or abs(shown / exact - 1) > _ROUNDING else exact
