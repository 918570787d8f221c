import numpy as np
import pytest
from scipy import stats

from calibrate.procedures.characteristic import STANDARDS, tolerance_factor, weibull_margin


@pytest.mark.parametrize(("n", "k_s"), {3: 3.15, 5: 2.46, 10: 2.10, 15: 1.99, 20: 1.93, 30: 1.87, 100: 1.76}.items())
def test_k_s_is_that_of_en_14358s_table(n, k_s):
    assert tolerance_factor(n, 0.05, 0.75) == pytest.approx(k_s, abs=0.005)


@pytest.mark.parametrize(("n", "q"), {20: 0.764, 50: 0.419}.items())
def test_q_agrees_with_a_separate_simulation(n, q):
    """Ours has a standard error of about 0.004. For n = 10 the two differ, 1.307 against 1.292: see the next test."""
    assert weibull_margin(n, 0.05, 0.8) == pytest.approx(q, abs=0.01)


def test_the_bound_from_ten_values_lies_below_the_fractile_in_80_percent_of_series():
    """The shape is found here by bisection. The share has a standard error of 0.002."""
    x = np.random.default_rng(2).weibull(5, (40_000, 10))
    logs, low, high = np.log(x), np.full(len(x), 1.0), np.full(len(x), 60.0)
    for _ in range(16):
        k = (low + high) / 2
        powers = x ** k[:, None]
        is_high = (powers * logs).sum(axis=1) / powers.sum(axis=1) - 1 / k > logs.mean(axis=1)
        low, high = np.where(is_high, low, k), np.where(is_high, k, high)
    bounds = (-np.log(0.95) * powers.mean(axis=1) * np.exp(-weibull_margin(10, 0.05, 0.8))) ** (1 / k)
    assert np.mean(bounds < stats.weibull_min.ppf(0.05, 5)) == pytest.approx(0.8, abs=0.005)


@pytest.mark.parametrize("values", [300 * np.random.default_rng(1).weibull(12, 10), np.r_[np.ones(9), 50.0]])
def test_the_weibull_fit_is_scipys(values):
    shape, _, scale = stats.weibull_min.fit(values, floc=0)
    found = STANDARDS["astm-d7290"].evaluate(values)
    assert (found["shape"], found["scale"]) == pytest.approx((shape, scale), rel=1e-4)
    assert found["X_p"] == pytest.approx(stats.weibull_min.ppf(0.05, shape, scale=scale), rel=1e-3)
