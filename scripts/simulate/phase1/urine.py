"""Day 1's urine, as a bioanalytical laboratory's sheet gives it."""

from itertools import pairwise

import numpy as np
import pandas as pd

from scripts.simulate.kinetics import significant
from scripts.simulate.phase1.pk import PARENT
from scripts.simulate.subjects import stream

HOURS = (0, 4, 8, 12, 24)
RENAL_CLEARANCE = 3.0  # L/h
FLOW = 65  # mL/h


def urine_sheet(adpc: pd.DataFrame) -> pd.DataFrame:
    """What is excreted in an interval is the renal clearance times the plasma's area in it."""
    rows = []
    first_day = adpc[(adpc["PARAMCD"] == PARENT) & (adpc["ATPTREF"] == "Day 1")]
    for subject, plasma in first_day.groupby("USUBJID"):
        rng = stream(subject, "urine")
        clearance = RENAL_CLEARANCE * rng.lognormvariate(0, 0.2)
        for start, end in pairwise(HOURS):
            during = plasma[plasma["NRRLT"].between(start, end)]
            micrograms = clearance * np.trapezoid(during["AVAL"].fillna(0), during["NRRLT"])
            volume = round(FLOW * (end - start) * rng.lognormvariate(0, 0.25))
            level = micrograms / volume * rng.lognormvariate(0, 0.08)
            rows.append((subject, f"{start}-{end} h", volume, significant(level, 3)))
    columns = ["Subject", "Timepoint", "Volume (mL)", "Simulastat (ug/mL)"]
    return pd.DataFrame(rows, columns=columns).assign(Matrix="Urine")
