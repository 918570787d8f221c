"""All readings here are synthetic: δ = δ_0·P/(P_cr − P)."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from calibrate.errors import InputError
from calibrate.lab.loading import first_loading
from calibrate.lab.southwell import southwell

P_CR, DELTA_0 = 2000.0, 1.5
P = np.linspace(0, 1800, 19)
SIGNS = st.sampled_from([1, -1])


def law(load):
    return DELTA_0 * load / (P_CR - load)


def codes(result):
    return {notice.code for notice in result.notices}


@given(SIGNS, SIGNS, st.floats(-50, 50))
def test_signs_and_the_gauge_s_zero_do_not_matter(load_sign, gauge_sign, offset):
    result = southwell(first_loading(load_sign * P), gauge_sign * law(P) + offset)
    assert (result.P_cr.value, result.imperfection) == pytest.approx((P_CR, DELTA_0))
    assert (result.P_from, result.P_to, result.P_peak, result.notices) == (900, 1800, 1800, ())


def test_unloading_and_reloading_are_left_out():
    again, down = np.array([900, 500, 100, 500, 1000.0]), P[-2::-1]
    load = np.concatenate([P[:13], again, P[13:], down])
    delta = np.concatenate([law(P[:13]), law(again) + 1, law(P[13:]), law(down) + 4])
    result = southwell(first_loading(load), delta)
    assert result.P_cr.value == pytest.approx(P_CR)
    assert codes(result) == {"reloading"}


def test_a_log_that_starts_under_load_needs_no_zero():
    assert southwell(first_loading(P[4:]), law(P[4:]) + 7).P_cr.value == pytest.approx(P_CR)


def test_a_short_table_counts_from_zero_and_says_when_that_matters():
    load = P[6::2]
    assert southwell(first_loading(load), law(load)).P_cr.value == pytest.approx(P_CR)
    assert "zero-matters" in codes(southwell(first_loading(load), law(load) + 2))
    assert southwell(first_loading(load), law(load) + 2, origin="first").P_cr.value == pytest.approx(P_CR)


def test_the_load_cell_s_offset_is_reported_or_taken_off():
    assert codes(southwell(first_loading(P + 20), law(P))) == {"starts-loaded"}
    assert southwell(first_loading(5000 - P, tare=True), law(P)).P_cr.value == pytest.approx(P_CR)


def test_a_dead_load_that_the_instruments_missed_is_added():
    result = southwell(first_loading(P), law(P + 120) - law(120), dead_load=120)
    assert (result.P_cr.value, result.P_peak) == pytest.approx((P_CR, 1920))


@pytest.mark.parametrize(
    "delta",
    [P / 300, np.sqrt(P), 0 * P, np.maximum(P - 600, 0), np.random.default_rng(2).normal(size=19), P / (9000 - P)],
    ids=["linear", "stiffening", "stuck", "slack", "noise", "far from buckling"],
)
def test_readings_without_amplification_are_refused(delta):
    with pytest.raises(InputError, match="no amplification"):
        southwell(first_loading(P), delta)


def test_a_long_extrapolation_is_flagged():
    assert codes(southwell(first_loading(P[:11]), law(P[:11]))) == {"far-extrapolation"}


def test_a_few_coarse_readings_are_flagged():
    result = southwell(first_loading(np.array([0, 424, 651, 865, 910.0])), np.array([0, 3, 5, 8, 19.0]))
    assert "wide-interval" in codes(result)


def test_a_peak_above_the_critical_load_is_flagged():
    result = southwell(first_loading(np.append(P, 2200)), np.append(law(P), 60), end=1800)
    assert result.P_cr.value == pytest.approx(P_CR)
    assert codes(result) == {"peak-above-critical"}


@pytest.mark.parametrize("n", [10, 300])
@pytest.mark.parametrize(("load_noise", "gauge_noise"), [(0, 0.05), (5, 0), (4, 0.03)])
def test_the_interval_holds_the_true_load(n, load_noise, gauge_noise):
    rng, load = np.random.default_rng(3), np.linspace(0, 1800, n)
    estimates = [
        southwell(first_loading(rng.normal(load, load_noise)), rng.normal(law(load), gauge_noise)).P_cr
        for _ in range(200)
    ]
    assert np.mean([estimate.low < P_CR < estimate.high for estimate in estimates]) >= 0.92
    assert np.median([estimate.high - estimate.low for estimate in estimates]) < 0.06 * P_CR
