"""A choice is understood however it is spelt, as programs written for version 1.0.0 expect."""

import math

import pytest

from calibrate.annex_d import Fractiles, Rules, correction_factor, property_values

# Their logarithms have the mean 0 and the variance 0.025. Table D1 gives k_n = 2.33 for five tests.
VALUES = [math.exp(power) for power in (-0.2, -0.1, 0, 0.1, 0.2)]


@pytest.mark.parametrize("spelling", ["Lognormal", "log-normal", "Log Normal", "LOG_NORMAL", "lognorm", "LN", "log"])
def test_lognormal(spelling):
    assert property_values(VALUES, distribution=spelling).X_k == pytest.approx(math.exp(-2.33 * math.sqrt(0.025)))


def test_normal_is_not_taken_for_lognormal():
    assert property_values([8, 9, 10, 11, 12], distribution="Normal").X_k == pytest.approx(10 - 2.33 * math.sqrt(2.5))


def test_the_other_choices():
    assert Rules(Fractiles("Exact", "Known"), "Least squares") == Rules(Fractiles("exact", "known"), "least-squares")
    assert correction_factor([2, 30], [1, 10], "mean_ratio") == pytest.approx(2.5)
