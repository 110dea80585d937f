"""Which of a subject's profiles are held against which: accumulation, metabolites and so on.

Beside `analysis.PROFILE_COLUMNS`, profiles have `subject`, `analyte`, `specimen`, `treatment`,
`period`, `parent` (the analyte of which this is a metabolite, or blank), and `occasion`: a number
for each dose, which rises with time and which the dose's analytes and specimens share.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import pandas as pd

from pkreport.noncompartmental import ratios
from pkreport.noncompartmental.analysis import Analysis
from pkreport.noncompartmental.units import MEASURES, Units, stated_units
from pkreport.trial.units import factor

_SAME_CURVE = ["subject", "analyte", "specimen"]


def add_ratios(analysis: Analysis, profiles: pd.DataFrame, reference: str | None) -> Analysis:
    """Every ratio that the profiles allow. `reference` is the treatment for FREL."""
    rows = profiles.reset_index(drop=True).reset_index(names="profile")
    rows = rows[rows["subject"].duplicated(keep=False)]
    if rows.empty:
        return analysis
    rows = rows.assign(units=stated_units(rows))
    plasma, urine = rows[~rows["urine"]], rows[rows["urine"]]
    single, steady = plasma[~plasma["steady"]], plasma[plasma["steady"]]

    pairs = _pair(steady, single, [*_SAME_CURVE, "route", "tau"], _first_dose)
    same = np.isclose(pairs["dose"], pairs["dose_"], equal_nan=True)
    analysis = analysis.with_ratios(_scaled(pairs[same], _like("area")), ratios.ACCUMULATION)
    pairs = _scaled(pairs[~same], _like("area per dose"))
    analysis = analysis.with_ratios(pairs, ratios.ACCUMULATION_PER_DOSE)

    formed = plasma[plasma["parent"] != ""]
    parents = plasma.assign(parent=plasma["analyte"])
    pairs = _scaled(
        _pair(formed, parents, ["subject", "occasion", "specimen", "parent"]), _in_moles
    )
    analysis = analysis.with_ratios(pairs, ratios.METABOLITE)
    analysis = analysis.with_ratios(pairs[~pairs["steady"]], ratios.METABOLITE_SINGLE_DOSE)

    oral = plasma[(plasma["route"] == "extravascular") & ~plasma["metabolite"]]
    by_vein = single[single["route"] != "extravascular"]
    held = [(oral[~oral["steady"]], by_vein, ratios.ABSOLUTE)]
    if reference is not None:
        tests, references = (
            oral[oral["treatment"] != reference],
            oral[oral["treatment"] == reference],
        )
        held.append((tests[~tests["steady"]], references, ratios.RELATIVE))
        held.append((tests[tests["steady"]], references, ratios.RELATIVE_AT_STEADY_STATE))
    for tests, references, terms in held:
        pairs = _scaled(_pair(tests, references, [*_SAME_CURVE, "steady"]), _like("area per dose"))
        analysis = analysis.with_ratios(pairs.assign(factor=100 * pairs["factor"]), terms, "%")

    pairs = _scaled(_pair(urine, plasma, ["subject", "occasion", "analyte"], _plasma), _as_flow)
    stated = pairs["conc_unit_"] != ""
    analysis = analysis.with_ratios(pairs[stated], ratios.RENAL, "L/h")
    return analysis.with_ratios(pairs[~stated], ratios.RENAL)


def _pair(
    profiles: pd.DataFrame,
    others: pd.DataFrame,
    keys: list[str],
    choose: Callable[[pd.DataFrame], pd.DataFrame] | None = None,
) -> pd.DataFrame:
    """Each profile beside the one other that agrees in `keys`, whose columns end in `_`.

    A profile that `choose` leaves with several has no ratio, since any choice would be a guess.
    """
    pairs = profiles.merge(others, on=keys, suffixes=("", "_"))
    pairs = choose(pairs) if choose else pairs
    pairs = pairs[~pairs["profile"].duplicated(keep=False)]
    return pairs.rename(columns={"profile_": "against"})


def _first_dose(pairs: pd.DataFrame) -> pd.DataFrame:
    """The earlier single dose of the same period, or failing that of the same treatment."""
    pairs = pairs[pairs["occasion_"] < pairs["occasion"]]
    in_period = pairs["period"] == pairs["period_"]
    has_one = in_period.groupby(pairs["profile"]).transform("any")
    pairs = pairs[in_period | (~has_one & (pairs["treatment"] == pairs["treatment_"]))]
    return pairs[pairs["occasion_"] == pairs.groupby("profile")["occasion_"].transform("min")]


def _plasma(pairs: pd.DataFrame) -> pd.DataFrame:
    """Where blood was analysed as well, renal clearance is that from plasma."""
    is_plasma = pairs["specimen_"].str.contains("plasma", case=False)
    return pairs[is_plasma | ~is_plasma.groupby(pairs["profile"]).transform("any")]


Reconcile = Callable[[Units, Units], float | None]


def _scaled(pairs: pd.DataFrame, reconcile: Reconcile) -> pd.DataFrame:
    sides = list(zip(pairs["units"], pairs["units_"], strict=True))
    factors = {units: reconcile(*units) or np.nan for units in set(sides)}
    return pairs.assign(factor=np.array([factors[units] for units in sides], dtype=float))


def _like(measure: str) -> Reconcile:
    return lambda upper, lower: factor(
        MEASURES[measure](upper)[0], MEASURES[measure](lower)[0], upper.molar_mass
    )


def _in_moles(metabolite: Units, parent: Units) -> float | None:
    """
    >>> _in_moles(Units("ng/mL", molar_mass=250), Units("ng/mL", molar_mass=500))
    2.0
    """
    upper, lower = (factor(u.conc_unit, "nmol/L", u.molar_mass) for u in (metabolite, parent))
    return upper / lower if upper and lower else None


def _as_flow(urine: Units, plasma: Units) -> float | None:
    amount, area = MEASURES["amount"](urine)[0], MEASURES["area"](plasma)[0]
    return factor(f"({amount})/({area})", "L/h", urine.molar_mass) if area else 1.0
