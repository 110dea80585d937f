"""Small simulated antibody datasets, and what their tests share."""

import numpy as np
import pandas as pd

from tests.helpers import plot


def accounting(output, dataset=0):
    return {reason: len(rows) for reason, rows in output.usage[dataset].reasons.items()}


def ticks(output):
    return [slot.label for slot in plot(output).x.slots]


def long_study():
    """A record for each sample over 35 cycles, then discontinuation and follow-up."""
    random = np.random.default_rng(7)
    visits = [*(f"CYCLE {n} DAY 1" for n in range(1, 36)), "DISCONTINUATION", "FOLLOW-UP"]
    rows = []
    for subject in range(40):
        for place, visit in enumerate(visits):
            positive = place > 0 and random.random() < 0.3
            titer = 10.0 * 2 ** random.integers(0, 8) if positive else np.nan
            level = random.lognormal(2.2 if positive else 3, 0.4) if place else 0.0
            arm = ("Drug 100 mg", "Drug 200 mg")[subject % 2]
            result = "POSITIVE" if positive else "NEGATIVE"
            rows.append((f"S{subject:02}", arm, visit, 21.0 * place + 1, result, titer, level))
    return pd.DataFrame(
        rows, columns=["USUBJID", "TRTA", "AVISIT", "ADY", "AVALC", "TITERN", "AVAL"]
    )


LATE_VISITS = {
    "DISCONTINUATION": {"order": 36, "label": "DISC"},
    "FOLLOW-UP": {"order": 37, "label": "FUP"},
}
