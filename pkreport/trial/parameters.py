"""The columns of a dataset of PK parameters."""

from __future__ import annotations

import re
from collections.abc import Callable, Container

import pandas as pd

COMPARED_BY = {
    "subject": ("USUBJID", "SUBJID"),
    "analyte": ("PPCAT", "ANALYTE", "PARCAT1"),
    "specimen": ("PPSPEC",),
    "period": ("APERIOD",),
    "treatment": ("TRTA",),
    "visit": ("AVISIT", "ATPTREF", "VISIT"),
}
"""What tells one subject's values of a parameter apart."""

COMPARED_VALUES = (
    ("PPTESTCD", "PARAMCD", "PARAMETER"),
    ("AVAL", "PPSTRESN", "ESTIMATE"),
    ("AVALU", "PPSTRESU", "UNITS"),
)
"""The code, the value and the unit. The last name of each is Phoenix WinNonlin's."""

SPAN = ("PPSTINT", "PPENINT")

_HOURS = {"W": 168, "D": 24, "H": 1, "M": 1 / 60, "S": 1 / 3600}


def hours_in(duration: str) -> float:
    """An ISO 8601 duration in hours. A bare number is taken as hours, and anything else is NaN.

    >>> hours_in("PT12H"), hours_in("P1DT30M"), hours_in("4"), hours_in("")
    (12.0, 24.5, 4.0, nan)
    """
    if re.fullmatch(r"\d+(\.\d+)?", duration):
        return float(duration)
    parts = re.findall(r"(\d*\.?\d+)([WDHMS])", duration.upper())
    return sum(float(size) * _HOURS[unit] for size, unit in parts) if parts else float("nan")


def spans_of(text: Callable[[str], pd.Series], columns: Container[str]) -> pd.Series | str:
    """Each partial value's interval in hours, as `0-12`, and blank for any other value."""
    if not all(name in columns for name in SPAN):
        return ""
    start, end = (text(name).astype("category").map(hours_in).astype(float) for name in SPAN)
    spans = start.map("{:g}".format).astype("str") + "-" + end.map("{:g}".format).astype("str")
    return spans.where(end.notna(), "")


NAMING = {
    "subject": ("USUBJID", "Unique Subject Identifier"),
    "period": ("APERIOD", "Period"),
    "treatment": ("TRTA", "Actual Treatment"),
    "visit": ("AVISIT", "Analysis Visit"),
    "dose": ("DOSEA", "Actual Dose"),
    "dose_unit": ("DOSEU", "Dose Unit"),
    "route": ("ROUTE", "Route"),
    "analyte": ("PPCAT", "Analyte"),
    "specimen": ("PPSPEC", "Specimen"),
}
"""The columns that name a profile in the parameters that are derived here, with their labels."""

CARRIED = re.compile(
    r"STUDYID|SUBJID|TRTAN|TRTPN?|TRTSEQ[PA]N?|APERIODC|A?PHASE|A?PART|A?COHORT[CN]?|OCC"
    r"|A?VISIT|AVISITN|VISITNUM|ATPTREF|PCTPTREF|(SAF|PK\w*|ITT|FAS)FL"
)
"""Columns of the samples that their parameters keep."""

OF_A_SAMPLE = re.compile(
    r"PARAM\w*|PARCAT\w*|AVAL\w*|PC\w+|PP\w+|PKSUM\w+|NCA\w+|\w*RLTU?|A?LLOQ|A?ULOQ|DTYPE|ANL\w+|DOMAIN"
    r"|ATPTN?|ADT|ADTM|ADY|ASEQ|VOLUMEU?|EVID|MDV|AMT|CMT|RATE|II|SS|ADDL|C|SRC\w+|ANALYTE|SPECIMEN"
)
"""Columns that say nothing of a subject, even where they never change."""
