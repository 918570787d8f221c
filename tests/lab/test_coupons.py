"""All readings here are synthetic, from laws whose slopes are known in closed form."""

import numpy as np
import pytest

from calibrate.errors import InputError
from calibrate.lab.coupon import STANDARDS, coupon
from calibrate.lab.loading import first_loading
from calibrate.lab.off_axis import off_axis, shear_strain

E, SOFTENING, NU = 32000.0, 4e5, 0.23
STRAIN = np.linspace(0, 0.012, 241)
STRESS = E * STRAIN - SOFTENING * STRAIN**2
# Any line or chord through evenly spaced points of a parabola has the slope at their middle.
E_ISO, E_ASTM = E - 2 * SOFTENING * 0.0015, E - 2 * SOFTENING * 0.002


def codes(result):
    return {notice.code for notice in result.notices}


@pytest.mark.parametrize(("standard", "modulus"), [("iso", E_ISO), ("astm", E_ASTM)])
@pytest.mark.parametrize("sign", [1, -1])
def test_each_standard_has_its_range_whatever_the_signs_and_zeros(standard, modulus, sign):
    gauges = [sign * STRAIN + 0.0021], [-sign * NU * STRAIN - 0.0004]
    result = coupon(first_loading(sign * STRESS), *gauges, STANDARDS[standard])
    assert (result.modulus.estimate.value, result.poisson.estimate.value) == pytest.approx((modulus, NU))
    assert (result.strength, result.strain_at_peak, result.notices) == (STRESS[-1], pytest.approx(0.012), ())


def test_back_to_back_gauges_cancel_bending_and_measure_it():
    result = coupon(first_loading(STRESS), [1.15 * STRAIN, 0.85 * STRAIN])
    assert (result.modulus.estimate.value, result.bending) == pytest.approx((E_ISO, 0.15))
    assert codes(result) == {"coupon-bends"}


def test_a_gauge_that_comes_off_or_spikes_spoils_nothing():
    strain = np.where(STRAIN > 0.008, 0.001, STRAIN)
    strain[4] = 0.5
    result = coupon(first_loading(STRESS), [strain])
    assert (result.modulus.estimate.value, result.strength) == pytest.approx((E_ISO, STRESS[-1]))
    assert np.isnan(result.strain_at_peak)


def test_a_gauge_at_the_end_of_its_scale_gives_no_strain_at_the_peak():
    assert np.isnan(coupon(first_loading(STRESS), [STRAIN, np.where(STRAIN > 0.01, 0.02, STRAIN)]).strain_at_peak)


def test_a_preload_keeps_the_range_where_it_belongs():
    result = coupon(first_loading(STRESS[6:]), [STRAIN[6:]])
    assert result.modulus.estimate.value == pytest.approx(E_ISO)
    unzeroed = coupon(first_loading(STRESS[6:]), [STRAIN[6:] + 0.004])
    assert unzeroed.modulus.estimate.value == pytest.approx(E_ISO, rel=0.002)


def test_unloading_is_told_from_breaking():
    unloaded = coupon(first_loading(np.append(STRESS, STRESS[::-1])), [np.append(STRAIN, STRAIN[::-1] + 1e-4)])
    broken = coupon(first_loading(np.append(STRESS, [250, 170, 90, 0])), [np.append(STRAIN, [0.013, 0.014, 0.02, 0])])
    assert unloaded.modulus.estimate.value == pytest.approx(E_ISO)
    assert (codes(unloaded), codes(broken)) == ({"not-broken"}, set())


def test_a_range_that_is_not_covered_is_never_shortened():
    with pytest.raises(InputError, match=r"covers 0\.000% to 0\.200%"):
        coupon(first_loading(STRESS[:41]), [STRAIN[:41]])
    early = coupon(first_loading(STRESS[:81]), [STRAIN[:81]], [-NU * STRAIN[:81]])
    assert (early.poisson, codes(early)) == (None, {"no-poisson-ratio"})


G, AXIAL = 4200.0, np.linspace(0, 180, 181)


def rosette(angle, gauges=(0, 45, 90)):
    """Return the strains of an orthotropic sheet, by rotating tensors rather than by the thesis's equations."""
    c, s = np.cos(np.radians(angle)), np.sin(np.radians(angle))
    axes = np.array([[c, s], [-s, c]])
    (s_11, s_12), (_, s_22) = axes @ np.diag([1.0, 0]) @ axes.T
    own = [[(s_11 - NU * s_22) / E, s_12 / G / 2], [s_12 / G / 2, s_22 / 10800 - NU * s_11 / E]]
    along = [np.array([np.cos(np.radians(gauge)), np.sin(np.radians(gauge))]) for gauge in gauges]
    return tuple(AXIAL * (n @ axes.T @ own @ axes @ n) for n in along)


@pytest.mark.parametrize("angle", [10, 15, 45])
@pytest.mark.parametrize(("diagonal", "side"), [(45, "fibres"), (-45, "opposite")])
def test_off_axis_gives_the_sheet_s_shear_modulus(angle, diagonal, side):
    strains = tuple(gauge + 3e-4 for gauge in rosette(angle, (0, diagonal, 90)))
    result = off_axis(first_loading(AXIAL), strains, angle=angle)
    assert result.modulus.estimate.value == pytest.approx(G)
    assert result.strength == pytest.approx(180 * np.sin(np.radians(angle)) * np.cos(np.radians(angle)))
    assert (result.gauge_side, bool(result.notices)) == (side, side == "opposite")


def test_shear_strain_has_the_coefficients_of_eq_3_14():
    assert shear_strain(*np.eye(3), 10) == pytest.approx([-1.28, 1.88, -0.60], abs=0.005)


def test_the_effect_of_the_angle_is_that_of_a_second_reduction():
    usual, turned = (off_axis(first_loading(AXIAL), rosette(10), angle=angle) for angle in (10, 10.5))
    assert usual.angle_effect == pytest.approx(turned.modulus.estimate.value / G - 1)


def test_bending_and_transverse_sensitivity_are_taken_out():
    K_t, true, across = 0.02, rosette(10), rosette(10, (90, 135, 0))
    bent = off_axis(first_loading(AXIAL), tuple(1.1 * gauge for gauge in true), back=0.9 * true[0])
    read = tuple((along + K_t * other) / (1 - 0.285 * K_t) for along, other in zip(true, across, strict=True))
    sensitive = off_axis(first_loading(AXIAL), read, sensitivity=K_t)
    assert (bent.modulus.estimate.value, sensitive.modulus.estimate.value) == pytest.approx((G, G))


def test_swapped_gauges_are_refused():
    with pytest.raises(InputError, match="which column is which gauge"):
        off_axis(first_loading(AXIAL), rosette(10, (90, 45, 0)))
