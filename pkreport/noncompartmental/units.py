"""The unit of each parameter, and the conversion of clearances to L/h and volumes to L."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, fields

import numpy as np
import pandas as pd

from pkreport.noncompartmental.codes import PARAMETERS
from pkreport.trial.units import factor

NOT_PER_SUBJECT = "the unit of the dose is not one of an amount in urine"


@dataclass(frozen=True)
class Units:
    """The units of one profile's input, blank where the data state none, and g/mol if known."""

    conc_unit: str = ""
    time_unit: str = ""
    dose_unit: str = ""
    volume_unit: str = ""
    molar_mass: float | None = None


class UnitsError(ValueError):
    """A dose and a concentration whose units give no volume."""

    def __init__(self, units: Units) -> None:
        super().__init__(
            f"a dose in {units.dose_unit} and concentrations in {units.conc_unit} give no "
            "clearance or volume"
        )
        self.units = units


Converted = tuple[str, float]
"""A unit, and the factor that brings a value to it."""


def _written(pattern: str, *parts: str) -> Converted:
    return (pattern.format(*parts) if all(parts) else ""), 1.0


def _per_dose(unit: Converted, units: Units) -> Converted:
    dose = f"({units.dose_unit})" if "/" in units.dose_unit else units.dose_unit or "dose unit"
    return _written("{}/{}", unit[0], dose)[0], unit[1]


def _area(units: Units) -> Converted:
    return _written("{}*{}", units.time_unit, units.conc_unit)


def _volume(units: Units) -> Converted:
    """
    >>> _volume(Units("ng/mL", "h", "mg")), _volume(Units("ug/mL", "h", "mg/kg")), _volume(Units())
    (('L', 1000.0), ('L/kg', 1.0), ('', 1.0))
    """
    if not (units.dose_unit and units.conc_unit):
        return _written("dose unit/({})", units.conc_unit)
    for target in ("L", "L/kg", "L/m2", "kg"):
        if scale := factor(f"({units.dose_unit})/({units.conc_unit})", target, units.molar_mass):
            return target, scale
    raise UnitsError(units)


def _clearance(units: Units) -> Converted:
    if not (units.dose_unit and units.conc_unit):
        return _written("dose unit/({})", _area(units)[0])
    volume, scale = _volume(units)
    size, slash, per = volume.partition("/")
    hours = factor(units.time_unit, "h")
    return f"{size}/{'h' if hours else units.time_unit}{slash}{per}", scale / (hours or 1)


def _amount(units: Units) -> Converted:
    """In the dose's unit if that is an amount, else in the first of the usual ones that fits."""
    product = _written("({})*{}", units.conc_unit, units.volume_unit)
    for target in filter(None, (units.dose_unit, "mg", "umol", "IU")):
        if product[0] and (scale := factor(product[0], target, units.molar_mass)):
            return target, scale
    return product


def _rate(units: Units) -> Converted:
    amount, scale = _amount(units)
    return _written("{}/{}", amount, units.time_unit)[0], scale


def _percent_of_dose(units: Units) -> Converted:
    amount, scale = _amount(units)
    return "%", scale if amount == units.dose_unit else np.nan


MEASURES: dict[str, Callable[[Units], Converted]] = {
    "number": lambda units: ("", 1.0),
    "percent": lambda units: ("%", 1.0),
    "time": lambda units: (units.time_unit, 1.0),
    "per time": lambda units: _written("1/{}", units.time_unit),
    "concentration": lambda units: (units.conc_unit, 1.0),
    "concentration per dose": lambda units: _per_dose((units.conc_unit, 1.0), units),
    "area": _area,
    "area per dose": lambda units: _per_dose(_area(units), units),
    "moment": lambda units: _written("{}2*{}", units.time_unit, units.conc_unit),
    "clearance": _clearance,
    "volume": _volume,
    "urine volume": lambda units: (units.volume_unit, 1.0),
    "amount": _amount,
    "amount per dose": lambda units: _per_dose(_amount(units), units),
    "rate": _rate,
    "percent of dose": _percent_of_dose,
}


def stated_units(profiles: pd.DataFrame) -> list[Units]:
    """Each profile's units, from its columns of the same names."""
    stated = profiles[[field.name for field in fields(Units)]].astype(object)
    return [Units(*row) for row in stated.where(stated.notna(), None).to_numpy()]


def convert_values(values: pd.DataFrame, profiles: pd.DataFrame) -> pd.DataFrame:
    """`values` with their `unit`, converted to it. `profiles` has the fields of `Units`."""
    names = [field.name for field in fields(Units)]
    sets = profiles.groupby(names, dropna=False, sort=False).ngroup().to_numpy()
    stated = stated_units(profiles.drop_duplicates(names))
    codes, known = pd.factorize(values["code"])
    kinds, pairs = pd.factorize(sets[values["profile"]] * len(known) + codes)
    found = [
        MEASURES[PARAMETERS[known[pair % len(known)]].measure](stated[pair // len(known)])
        for pair in pairs
    ]
    scale = np.array([scale for _, scale in found], dtype=float)[kinds]
    return values.assign(
        value=values["value"] * scale,
        unit=pd.array([unit for unit, _ in found], dtype="str").take(kinds),
        reason=values["reason"].mask(np.isnan(scale) & values["value"].notna(), NOT_PER_SUBJECT),
    )
