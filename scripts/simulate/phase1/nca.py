"""ADPP: noncompartmental parameters of the reported concentrations, on actual times."""

from itertools import pairwise
from math import exp, log

import numpy as np
import pandas as pd

from scripts.simulate.kinetics import significant
from scripts.simulate.phase1.design import LAST_DOSING_DAY
from scripts.simulate.phase1.pk import ANALYTES, PARENT
from scripts.simulate.subjects import Row

TAU = 24
PARAMETERS = {
    "CMAX": ("Cmax", "ng/mL"),
    "TMAX": ("Tmax", "h"),
    "AUCTAU": ("AUCtau", "h*ng/mL"),
    "AUCLST": ("AUClast", "h*ng/mL"),
    "AUCIFO": ("AUCinf", "h*ng/mL"),
    "LAMZHL": ("Terminal Half-Life", "h"),
    "CLFO": ("CL/F", "L/h"),
    "CLFTAU": ("CLss/F", "L/h"),
}

Points = list[tuple[float, float]]


def parameter_rows(adpc: pd.DataFrame) -> list[Row]:
    profiles = adpc[adpc["AVISITN"].isin((1, LAST_DOSING_DAY))]
    keys = ["USUBJID", "DOSEA", "DOSEU", "AVISIT", "AVISITN"]
    return [
        dict(zip(keys, values, strict=True))
        | {"PPCAT": ANALYTES[analyte], "PPSPEC": "PLASMA"}
        | _columns(code, value)
        for (analyte, *values), profile in profiles.groupby(["PARAMCD", *keys])
        for code, value in _parameters(profile).items()
    ]


def _columns(code: str, value: float) -> Row:
    name, unit = PARAMETERS[code]
    return {
        "PARAMCD": code,
        "PARAM": f"{name} ({unit})",
        "PARAMN": list(PARAMETERS).index(code) + 1,
        "AVAL": significant(value, 4),
        "AVALU": unit,
    }


def _parameters(profile: pd.DataFrame) -> dict[str, float]:
    """BLQ is zero before the peak and left out after it. The predose sample is at time zero."""
    times, levels = profile["ARRLT"].clip(lower=0), profile["AVAL"].fillna(0)
    tmax, cmax = times[levels.idxmax()], levels.max()
    points = [(t, c) for t, c in zip(times, levels, strict=True) if c or t < tmax]
    slope = _terminal_slope(points)
    auc_last, auc_tau = compute_auc(points), compute_auc(_until(points, TAU, slope))
    values = {"CMAX": cmax, "TMAX": tmax, "AUCTAU": auc_tau, "AUCLST": auc_last}
    first = profile.iloc[0]
    auc_inf = auc_last + points[-1][1] / slope
    if first["AVISITN"] == LAST_DOSING_DAY:
        clearance, auc = "CLFTAU", auc_tau
    elif first["PARAMCD"] == PARENT and auc_last >= 0.8 * auc_inf:
        clearance, auc = "CLFO", auc_inf
        values["AUCIFO"] = auc_inf
    else:  # 24 hours show too little of the terminal phase
        return values
    values["LAMZHL"] = log(2) / slope
    if first["PARAMCD"] == PARENT:
        values[clearance] = 1000 * first["DOSEA"] / auc
    return values


def compute_auc(points: Points) -> float:
    """Linear trapezoids on the way up, logarithmic ones on the way down."""
    return sum(
        (t1 - t0) * ((c0 - c1) / log(c0 / c1) if 0 < c1 < c0 else (c0 + c1) / 2)
        for (t0, c0), (t1, c1) in pairwise(points)
    )


def _terminal_slope(points: Points) -> float:
    times, levels = zip(*points[-4:], strict=True)
    return -np.polyfit(times, np.log(levels), 1)[0]


def _until(points: Points, end: float, slope: float) -> Points:
    """The curve up to `end`, carried there from the nearest sample by the terminal slope."""
    time, level = min(points, key=lambda point: abs(point[0] - end))
    return [point for point in points if point[0] < end] + [
        (end, level * exp(slope * (time - end)))
    ]
