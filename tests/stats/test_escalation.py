import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from pkreport.stats.escalation import chance_above, predict_exposure

DOSES = np.repeat([5.0, 10, 25], 4)
RECORDS = pd.DataFrame(
    {
        "subject": range(12),
        "dose": DOSES,
        "value": DOSES**1.1 * np.random.default_rng(5).lognormal(2, 0.3, 12),
    }
)


def test_the_power_model_predicts_as_least_squares_does():
    peer = sm.OLS(np.log(RECORDS["value"]), sm.add_constant(np.log(DOSES))).fit()
    expected = peer.get_prediction([[1, np.log(50)]]).summary_frame(0.1).drop(columns="mean_se")
    found = predict_exposure(RECORDS, [50], "power")
    assert found.iloc[0, :5].tolist() == pytest.approx(np.exp(expected.iloc[0]).tolist())
    assert chance_above(found, found["pi_high"][0]) == pytest.approx([0.05])


def test_one_dose_gives_no_power_model():
    assert predict_exposure(RECORDS[:4], [50], "power").isna().all(axis=None)
