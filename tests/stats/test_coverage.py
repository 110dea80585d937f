"""In seeded simulations, 90% intervals hold the truth about 90% of the time."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binom

from pkreport.stats.comparisons import compare_treatments
from pkreport.stats.qtc import fit_qtc

TRIALS = 150


def assert_covers(hits):
    low, high = binom.interval(0.99, len(hits), 0.9)
    assert low <= sum(hits) <= high


def crossover(random):
    """Eleven and six subjects in the two sequences, of whom a fifth leave after one period."""
    rows = pd.DataFrame(
        {"subject": at, "sequence": order, "period": period, "treatment": name, "level": level}
        for at, order in enumerate(["TR"] * 11 + ["RT"] * 6)
        for level, periods in [(random.normal(0, 0.4), 1 if random.random() < 0.2 else 2)]
        for period, name in enumerate(order[:periods], 1)
    )
    logs = rows["level"] + 0.15 * rows["period"] + np.log(1.1) * (rows["treatment"] == "T")
    return rows.assign(value=np.exp(logs + random.normal(0, 0.25, len(rows))))


@pytest.mark.parametrize("keys", [{"model": "fixed"}, {"model": "mixed", "df": "kenward_roger"}])
def test_an_unbalanced_crossover_with_dropouts(keys):
    random = np.random.default_rng(1)
    fits = [compare_treatments(crossover(random), "T", "R", **keys) for _ in range(TRIALS)]
    assert_covers([fit.low <= 1.1 <= fit.high for fit in fits])


def parallel_qtc(random):
    """Placebo and three doses, with six subjects and five times each."""
    subject, time = np.divmod(np.arange(120), 5)
    dose = np.array([0, 100, 200, 400])[subject % 4]
    conc = dose * np.array([0.5, 1, 0.8, 0.4, 0.1])[time] * random.lognormal(0, 0.3, 24)[subject]
    level, slope, baseline = random.normal([0, 0.02, 400], [5, 0.01, 12], (24, 3))[subject].T
    change = level + (dose > 0) + slope * conc + time - 0.2 * (baseline - 400)
    columns = {"subject": subject, "time": time, "conc": conc, "active": dose > 0}
    return pd.DataFrame(columns).assign(baseline=baseline, change=change + random.normal(0, 5, 120))


def test_a_parallel_qtc_study():
    random = np.random.default_rng(1)
    found = pd.concat(fit_qtc(parallel_qtc(random)).predict(400) for _ in range(TRIALS))
    truth = 1 + 0.02 * 400
    assert_covers((found["low"] <= truth) & (truth <= found["high"]))
