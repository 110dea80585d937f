import numpy as np
import pytest
from scipy import stats

from pkreport.stats.rates import poisson_rate, rate_difference
from pkreport.stats.survival import estimate_survival, logrank_test

TIMES = [54, 75, 77, 84, 87, 92, 103, 105, 112, 118]


def sample(seed, size=60):
    random = np.random.default_rng(seed)
    return random.integers(1, 25, size), random.random(size) < 0.7, random.integers(0, 2, size)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("ours", "theirs"), [("loglog", "log-log"), ("linear", "linear")])
@pytest.mark.filterwarnings("ignore:The confidence interval is undefined")
def test_curves_and_limits_are_scipys(seed, ours, theirs):
    times, events, _ = sample(seed)
    curve = estimate_survival(times, events, ours)
    other = stats.ecdf(stats.CensoredData.right_censored(times, ~events)).sf
    limits, alive = other.confidence_interval(method=theirs), curve.survival > 0
    assert curve.survival == pytest.approx(other.evaluate(curve.times))
    assert curve.low[alive] == pytest.approx(limits.low.evaluate(curve.times[alive]))
    assert curve.high[alive] == pytest.approx(limits.high.evaluate(curve.times[alive]))


@pytest.mark.parametrize("seed", range(3))
def test_the_logrank_test_is_scipys(seed):
    times, events, groups = sample(seed)
    arms = (
        stats.CensoredData.right_censored(times[mine], ~events[mine])
        for mine in (groups == 0, groups == 1)
    )
    other = stats.logrank(*arms)
    assert logrank_test(times, events, groups) == pytest.approx(
        (other.statistic**2, 1, other.pvalue)
    )


def test_two_like_strata_double_the_chi_square():
    times, events, groups = sample(0)
    twice = [np.tile(one, 2) for one in (times, events, groups)]
    found = logrank_test(*twice, strata=np.repeat([0, 1], len(times)))[0]
    assert found == pytest.approx(2 * logrank_test(times, events, groups)[0])


def test_groups_without_events_cannot_be_compared():
    assert np.isnan(logrank_test([1, 2], [False, False], [0, 1])[2])


def test_a_curve_that_rests_on_a_half_has_a_median_only_if_it_falls_again():
    events = [True] * 5 + [False] * 5
    assert np.isnan(estimate_survival(TIMES, events).percentile(50)[0])
    assert estimate_survival(TIMES, [*events[:-1], True]).percentile(50)[0] == (87 + 118) / 2


def test_past_the_last_time_survival_is_known_only_if_it_reached_zero():
    assert np.isnan(estimate_survival([1, 2], [True, False]).at([3])["survival"][0])
    assert estimate_survival([1, 2], [True, True]).at([3])["survival"][0] == 0


def test_poisson_limits_leave_the_stated_tails():
    _, low, high = poisson_rate(7, 2.5, 0.9)
    assert stats.poisson.sf(6, low * 2.5) == pytest.approx(0.05)
    assert stats.poisson.cdf(7, high * 2.5) == pytest.approx(0.05)


def test_the_limits_of_a_difference_come_from_those_of_its_rates():
    # Downwards the two margins are 3 and 4, and upwards 12 and 5.
    assert rate_difference((10, 7, 22), (6, 1, 10)) == (4, 4 - 5, 4 + 13)
