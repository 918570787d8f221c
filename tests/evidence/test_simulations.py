"""Rates measured on synthetic tests. Each bound is the claim, give or take three standard errors of the simulation."""

import numpy as np
import pytest

from validation.evidence_simulations import V_DELTA, B, censored_recovery, coverage, false_alarm_rate


def noise(runs):
    return 3 * np.sqrt(0.05 * 0.95 / runs)


def test_a_sound_study_seldom_draws_a_warning():
    assert false_alarm_rate(200, 30) <= 0.05 + noise(200)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("n", "study"),
    [(10, {}), (100, {}), (30, {"groups": 3}), (30, {"specimens": 5}), (60, {"specimens": 10, "correlation": 0.5})],
)
def test_false_alarms_are_as_rare_as_claimed(n, study):
    assert 0.01 < false_alarm_rate(600, n, **study) <= 0.05 + noise(600)


def test_intervals_on_ten_tests_cover():
    assert coverage(300, 10, resamples=400) == pytest.approx(0.95, abs=noise(300))


@pytest.mark.slow
@pytest.mark.parametrize(("n", "specimens"), [(30, None), (100, None), (30, 5), (114, 19)])
def test_intervals_cover_about_as_often_as_they_claim(n, specimens):
    assert coverage(600, n, specimens=specimens, resamples=500) == pytest.approx(0.95, abs=noise(600))


def test_the_censored_fit_recovers_what_the_failures_alone_miss():
    stopped, b, V_delta, b_of_failures, V_of_failures = censored_recovery(200, 100, stopped_above=1.2)
    assert stopped > 0.4
    assert (b, V_delta) == pytest.approx((B, V_DELTA), abs=0.004)
    assert b_of_failures < B - 0.08
    assert V_of_failures < V_DELTA - 0.03
