from statistics import NormalDist

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from pkreport.stats.proportions import risk_difference, stratified_risk_difference

arms = st.integers(1, 400).flatmap(
    lambda n: st.tuples(st.sampled_from([0, n]) | st.integers(0, n), st.just(n))
)


def test_published_intervals():
    """The limits that the tests of the R package DescToolsX quote as SAS's."""
    difference, low, high = risk_difference([56, 9, 10], [70, 10, 10], [48, 3, 0], [80, 10, 20])
    assert difference == pytest.approx([0.2, 0.6, 1])
    assert low == pytest.approx([0.0528, 0.1700, 0.7156], abs=5e-5)
    assert high == pytest.approx([0.3382, 0.8406, 1], abs=5e-5)


def test_no_events_in_either_arm():
    """The restricted estimate is then 0 in one arm, and the limits have a closed form."""
    k = stats.norm.ppf(0.975) ** 2 * 30 / 29
    assert risk_difference(0, 10, 0, 20) == pytest.approx((0, -k / (20 + k), k / (10 + k)))


def compute_score(x1, n1, x0, n0, delta):
    """The score statistic, with the likelihood maximised by search rather than by formula."""

    def slope(r1):
        r0 = r1 - delta
        return x1 / r1 - (n1 - x1) / (1 - r1) + x0 / r0 - (n0 - x0) / (1 - r0)

    least, most = max(0, delta) + 1e-13, min(1, 1 + delta) - 1e-13
    if slope(least) * slope(most) < 0:
        r1 = optimize.brentq(slope, least, most)
    else:
        r1 = most if slope(most) > 0 else least
    variance = r1 * (1 - r1) / n1 + (r1 - delta) * (1 - r1 + delta) / n0
    return (x1 / n1 - x0 / n0 - delta) / np.sqrt(variance * (n1 + n0) / (n1 + n0 - 1))


@given(arms, arms, st.sampled_from([0.9, 0.95, 0.99]))
def test_the_score_test_just_rejects_each_limit(test, control, confidence):
    difference, low, high = risk_difference(*test, *control, confidence)
    z = stats.norm.ppf((1 + confidence) / 2)
    for limit, side in ((low, -1), (high, 1)):
        if difference == side:
            assert limit == side
        else:
            assert compute_score(*test, *control, float(limit)) == pytest.approx(-side * z, 1e-5)


def test_an_empty_arm_has_no_difference():
    found = np.array(risk_difference([0, 1], [0, 5], 2, 10))
    assert np.isnan(found[:, 0]).all()
    assert np.isfinite(found[:, 1]).all()


def test_refuses_impossible_input():
    with pytest.raises(ValueError, match="size of their arm"):
        risk_difference(11, 10, 0, 10)
    with pytest.raises(ValueError, match="proportion"):
        risk_difference(1, 10, 0, 10, 95)


def test_strata_are_weighted_as_mantel_and_haenszel_do():
    # The weights are 10·10/20 = 5 and 30·10/40 = 7.5; the differences are 0.3 and 0.1.
    difference, low, high = stratified_risk_difference([5, 6], [10, 30], [2, 1], [10, 10])
    assert difference == pytest.approx((5 * 0.3 + 7.5 * 0.1) / 12.5)
    assert low < difference < high


def test_a_stratified_limit_is_zero_at_the_level_of_the_cochran_mantel_haenszel_test():
    x1, n1, x0, n0 = np.array([[5, 6], [10, 30], [2, 1], [10, 10]])
    size, events = n1 + n0, x1 + x0
    variance = n1 * n0 * events * (size - events) / (size**2 * (size - 1))
    z = (x1 - n1 * events / size).sum() / np.sqrt(variance.sum())
    level = 2 * NormalDist().cdf(z) - 1
    assert stratified_risk_difference(x1, n1, x0, n0, level)[1] == pytest.approx(0, abs=1e-9)


def test_a_stratum_that_lacks_an_arm_has_no_say():
    found = stratified_risk_difference(
        [[56, 9], [0, 9]], [70, 9], [[48, 0], [0, 0]], [[80, 0], [0, 0]]
    )
    assert [part[0] for part in found] == pytest.approx([0.2, 0.0528, 0.3382], abs=5e-5)
    assert np.isnan([part[1] for part in found]).all()
