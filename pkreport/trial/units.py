"""Units: their spellings, exact conversions between them, and the unit of each record."""

from __future__ import annotations

import re
import unicodedata
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any

import numpy as np
import pandas as pd

from pkreport.columns import combine, constant, present, recode
from pkreport.model.reading import Reading
from pkreport.trial import standard
from pkreport.trial.dataset import ColumnError, Dataset
from pkreport.trial.once import once
from pkreport.wording import listed

# Only what converts exactly. Months, degrees and mEq against mmol do not. The library's own list
# is not used, because there a dose of `1 U` or a count in `G/L` would mean something else.
_BASES = {"g": "mass", "mol": "amount", "s": "time", "m": "length", "U": "activity", "Eq": "charge"}
_PREFIXES = {"f": -15, "p": -12, "n": -9, "u": -6, "m": -3, "c": -2, "d": -1, "k": 3}
_DERIVED = {
    "L": "m ** 3 / 1000",
    "min": "60 * s",
    "h": "60 * min",
    "day": "24 * h",
    "week": "7 * day",
    "IU": "U",
    "kat": "60000000 * U",
    "lb": "45359237 * g / 100000",
}
_SCALED = {
    "g": "fpnumk",
    "mol": "fpnum",
    "L": "fnumd",
    "U": "umk",
    "IU": "umk",
    "Eq": "um",
    "kat": "nu",
    "s": "m",
    "m": "mc",
}
_SYMBOLS = [*_BASES, *_DERIVED, *(p + unit for unit, prefixes in _SCALED.items() for p in prefixes)]
_WORDS = {
    **{symbol.casefold(): symbol for symbol in _SYMBOLS},
    **dict.fromkeys(("hr", "hrs", "hour", "hours"), "h"),
    **dict.fromkeys(("mins", "minute", "minutes"), "min"),
    **dict.fromkeys(("sec", "secs", "second", "seconds"), "s"),
    **dict.fromkeys(("d", "days"), "day"),
    **dict.fromkeys(("wk", "wks", "weeks"), "week"),
    **dict.fromkeys(("liter", "liters", "litre", "litres"), "L"),
    **{"mcg": "ug", "mcl": "uL", "mcmol": "umol", "msec": "ms", "lbs": "lb"},
}
# In these the case matters: nM is no length, and MIU is a million times an IU.
_AS_WRITTEN = {
    **{f"{prefix}M": f"{prefix}mol/L" for prefix in "pnum"},
    **{"MIU": "(10^6*IU)", "MU": "(10^6*U)", "GI": "10^9", "TI": "10^12"},
    **{"THOU": "10^3", "MILL": "10^6"},
}
_TERM = r"(?:10\^\d\d?|1|[A-Za-z]+(?:\^-?[1-4])?)"
_PRODUCT = rf"{_TERM}(?:[*/]{_TERM})*"


@lru_cache(maxsize=4096)
def spelling(unit: str) -> str:
    """One spelling for all the ways of writing a unit.

    >>> [spelling(unit) for unit in ("µg/ml", "MCG/ML", "ng·hr/mL", "mg/m²", "nM", "x10E9/l")]
    ['ug/mL', 'ug/mL', 'ng*h/mL', 'mg/m^2', 'nmol/L', '10^9/L']
    """
    text = re.sub(r"[⁻⁰¹²³⁴-⁹]+", r"^\g<0>", unit.strip().replace("(s)", ""))
    text = unicodedata.normalize("NFKC", text).replace("μ", "u").replace("−", "-")
    text = re.sub(r"(?i)(?<![a-z])cells? ?(?=/)", "", text)
    text = re.sub(r"^[x×*]? ?10(?:\*\*?|\^|[Ee])(?=\d)", "10^", text).replace("**", "^")
    text = re.sub(r" *([*/^()]) *", r"\1", re.sub("[·•×⋅]", "*", text))
    text = re.sub(r"(?<=[A-Za-z])(?:\.| +)(?=[A-Za-z])", "*", text).replace(" ", "")
    text = re.sub(r"(?<=[A-Za-z])(-?[1-4])(?![\d.A-Za-z])", r"^\1", text)
    text = re.sub(r"[^\W\d_]+", _spell_word, text)
    return f"1{text}" if text.startswith("/") else text


def _spell_word(found: re.Match[str]) -> str:
    word = found[0]
    spelled = _AS_WRITTEN.get(word) or _WORDS.get(word.casefold(), word.casefold())
    follows = found.string[: found.start()].endswith("/") or found.string[found.end() :][:1] == "^"
    return f"({spelled})" if follows and "/" in spelled else spelled


@cache
def _registry() -> Any:
    import pint  # It takes half a second, and most studies have no two units to reconcile.

    registry: Any = pint.UnitRegistry(None, non_int_type=Fraction)
    for symbol, dimension in _BASES.items():
        registry.define(f"{symbol} = [{dimension}]")
    for symbol, definition in _DERIVED.items():
        registry.define(f"{symbol} = {definition}")
    for symbol, prefixes in _SCALED.items():
        for prefix in prefixes:
            registry.define(f"{prefix}{symbol} = 1e{_PREFIXES[prefix]} * {symbol}")
    return registry


def is_known(unit: str) -> bool:
    """Whether this is a product of units that convert. `titer` and `%` are not."""
    text = spelling(unit)
    if len(text) > 80 or not set(re.findall("[A-Za-z]+", text)) <= set(_SYMBOLS):
        return False
    while (flatter := re.sub(rf"(?<![\w)^])\({_PRODUCT}\)(?![\w(^])", "g", text)) != text:
        text = flatter
    return re.fullmatch(_PRODUCT, text) is not None


@lru_cache(maxsize=4096)
def _ratio(source: str, target: str, molar_mass: float | None = None) -> Fraction | None:
    if spelling(source) == spelling(target):
        return Fraction(1)
    if not (is_known(source) and is_known(target)):
        return None
    units = _registry()
    ratio = units.Quantity(1) * units(spelling(source)) / units(spelling(target))
    candidates = [ratio]
    if molar_mass:
        weight = Fraction(str(molar_mass)) * units("g/mol")
        candidates += [ratio * weight, ratio / weight]
    plain = (one.to_root_units() for one in candidates if one.dimensionless)
    return next((Fraction(one.magnitude) for one in plain), None)


def factor(source: str, target: str, molar_mass: float | None = None) -> float | None:
    """What turns a number in one unit into the other, or None where nothing does so exactly.

    Between mass and moles it takes the `molar_mass`, in g/mol.

    >>> factor("ng/mL", "ug/ml"), factor("mg/(h*ng/mL)", "L/h"), factor("mg/kg", "mg")
    (0.001, 1000.0, None)
    >>> factor("nM", "ng/mL"), factor("nM", "ng/mL", molar_mass=500)
    (None, 0.5)
    """
    ratio = _ratio(source, target, molar_mass)
    return None if ratio is None else float(ratio)


def convert(values: Any, source: str | pd.Categorical, target: str | pd.Categorical) -> np.ndarray:
    """Numbers in the `target` unit, and NaN where they do not convert.

    Either unit may differ from row to row. Where one is blank, the number stays as it is.

    >>> convert([50, 0.075, 1], pd.Categorical(["ng/mL", "mg/mL", "nM"]), "ug/mL").tolist()
    [0.05, 75.0, nan]
    """
    result = np.array(values, dtype=float)
    sides = [
        constant(one, len(result)) if isinstance(one, str) else one for one in (source, target)
    ]
    pairs, members = combine(sides)
    scales = np.array([factor(old, new) if old and new else 1 for old, new in members], dtype=float)
    return scaled(result, scales[pairs.codes])


def scaled(values: np.ndarray, scales: np.ndarray) -> np.ndarray:
    """Their products without the noise of doubles, so that 0.075 times 1000 is 75."""
    result, rows = np.array(values, dtype=float), scales != 1
    codes, distinct = pd.factorize(result[rows] * scales[rows], use_na_sentinel=False)
    result[rows] = np.array([float(f"{value:.15g}") for value in distinct.tolist()])[codes]
    return result


def one_spelling(units: pd.Series | pd.Categorical) -> pd.Categorical:
    """Each unit as the first of its spellings in the data."""
    first: dict[str, str] = {}
    for name in sorted(present(units)):
        first.setdefault(spelling(name), name)
    return recode(units, lambda name: first.get(spelling(name), name))


def unit_in(name: str) -> str:
    """The unit with which a parameter's name ends.

    >>> unit_in("Alanine Aminotransferase (U/L)"), unit_in("Alanine Aminotransferase (ALT)")
    ('U/L', '')
    """
    found = re.search(r"\(((?:[^()]|\([^()]*\))+)\)$", name)
    if found is None or re.fullmatch(r"[A-Z][A-Za-z]?[A-Z]{2,}\d*", found[1]):
        return ""
    return found[1].strip()


@once
def record_units(dataset: Dataset) -> pd.Categorical:
    """The unit of each result: AVALU; else that in PARAM, as AVAL may be converted; else SDTM's.

    A parameter takes all its units from one of these, as they spell a unit differently.
    """
    found = [dataset.categories(name) for name in filter(dataset.holds, standard.UNIT)]
    if dataset.holds("PARAM"):
        found.insert(dataset.holds("AVALU"), recode(dataset.categories("PARAM"), unit_in))
    if not found:
        return constant("", dataset.rows)
    code = next(filter(dataset.holds, (*standard.PARAM_CODE, *standard.PARAM_NAME)), None)
    params = dataset.categories(code) if code else constant("", dataset.rows)
    units, members = combine([params, *found])
    stated: dict[str, set[int]] = {}
    for param, *parts in members:
        stated.setdefault(param, set()).update(at for at, part in enumerate(parts) if part)
    chosen = (parts[min(stated[param], default=0)] for param, *parts in members)
    return one_spelling(recode(units, dict(zip(units.categories, chosen, strict=True)).__getitem__))


_UNIT_COLUMNS = {
    r"[NAM]FRLT": ("FRLTU", "RRLTU"),
    r"[NAM]RRLT": ("RRLTU", "FRLTU"),
    r"DOSE[AP]?|DOSEON|AMT": ("DOSEU", "EXDOSU"),
    r"(\w*DUR)N": (r"\1U",),
    r"(E[XC]|CM)DOSE": (r"\1DOSU",),
    r"(\w\w)(STRES[NC]|[LU]LOQ|STNR(LO|HI))": (r"\1STRESU",),
    r"(\w\w)(ORRES|ORNR(LO|HI))": (r"\1ORRESU",),
}
_IN_RESULT_UNIT = re.compile(r"AVALC?|BASE|CHG|A[LU]LOQ|A(NR|\d)(LO|HI)")


def unit_column(dataset: Dataset, name: str) -> str | None:
    return dataset.first(unit_columns(name))


def unit_columns(name: str) -> list[str]:
    """The columns that may hold the unit of a time, dose, limit or other number.

    >>> unit_columns("DOSEA")
    ['DOSEAU', 'DOSEU', 'EXDOSU']
    """
    names = [f"{name}U"]
    for pattern, holders in _UNIT_COLUMNS.items():
        if found := re.fullmatch(pattern, name):
            names += map(found.expand, holders)
    return names


def days_in(unit: str) -> float | None:
    """Months and years are the mean ones of the calendar."""
    return {"month": 30.4375, "year": 365.25}.get(unit.lower().removesuffix("s")) or factor(
        unit, "day"
    )


def column_units(dataset: Dataset, name: str) -> pd.Categorical:
    """The unit of each row's value in that column, and blank where the data state none."""
    if _IN_RESULT_UNIT.fullmatch(name) and (name == "AVAL" or not dataset.holds(f"{name}U")):
        return record_units(dataset)
    holder = unit_column(dataset, name)
    return one_spelling(dataset.categories(holder)) if holder else constant("", dataset.rows)


def common_unit(dataset: Dataset, name: str, rows: np.ndarray | pd.Index | None = None) -> str:
    """The commonest unit of a column of times or doses, among `rows` or all.

    Raises ColumnError unless the others convert into it.
    """
    units = column_units(dataset, name)
    stated, holder = (
        commonest_first(units if rows is None else units[rows]),
        unit_column(dataset, name),
    )
    if any(factor(unit, stated[0]) is None for unit in stated):
        raise ColumnError(
            f"{holder} holds {listed(sorted(stated))}, which do not convert into each other. "
            f"Convert {name} to one unit in `columns`, and define {holder} there as that unit."
        )
    if len(stated) > 1:
        reading = f"Where {name} has several units, it is converted to the commonest."
        dataset.study.note(Reading(dataset.name, "units", reading, f"{holder} gives them."))
    return next(iter(stated), "")


def commonest_first(units: pd.Series | pd.Categorical) -> list[str]:
    """The units that occur. A blank is none."""
    sizes = pd.Series(units).value_counts()
    stated = (unit for unit, size in sizes.items() if unit and size)
    return sorted(stated, key=lambda unit: (-sizes[unit], unit))


def is_in_result_unit(column: str) -> bool:
    """Whether a column's numbers have the unit of the record's result. A ratio to it has not."""
    return column.endswith("STRESN") or _IN_RESULT_UNIT.fullmatch(column) is not None
