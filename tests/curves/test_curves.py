import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from calibrate.curves.families import STANDARD_CURVES, elastic, general, next_standard_curve, rolled, second_generation
from calibrate.curves.fitting import fit_target

SLENDERNESS = np.linspace(0, 5, 501)


@pytest.mark.parametrize("alpha", STANDARD_CURVES.values())
def test_the_general_case_solves_the_ayrton_perry_equation(alpha):
    slenderness = SLENDERNESS[SLENDERNESS > 0.2]
    chi = general(slenderness, alpha=alpha)
    assert (1 - chi) * (1 - chi * slenderness**2) == pytest.approx(alpha * (slenderness - 0.2) * chi)


def test_the_rolled_case_written_out():
    phi = 0.5 * (1 + 0.34 * 0.6 + 0.75)
    chi = 1 / (phi + math.sqrt(phi**2 - 0.75))
    assert rolled(np.array([0.4, 1.0, 3.0]), alpha=0.34) == pytest.approx([1, chi, 1 / 9])
    assert rolled(np.array([1.0]), alpha=0.34, k_c=0.86) == pytest.approx(chi / (1 - 0.07 * 0.92))


def test_the_second_generation_rule_written_out():
    phi = 0.5 * (1 + 1.1 * ((1.2 / 1.5) ** 2 * 0.3 * 1.3 + 1.44))
    expected = 1.1 / (phi + math.sqrt(phi**2 - 1.1 * 1.44))
    assert second_generation(np.array([1.2]), alpha=0.3, slenderness_z=1.5, f_M=1.1) == pytest.approx(expected)


def test_a_perfect_beam_follows_the_elastic_cut_off():
    assert general(SLENDERNESS, alpha=0) == pytest.approx(elastic(SLENDERNESS))
    assert elastic(np.array([0.5, 2.0])) == pytest.approx([1, 0.25])


FAMILIES = st.one_of(
    st.just(lambda alpha: elastic(SLENDERNESS)),
    st.builds(lambda p: lambda alpha: general(SLENDERNESS, alpha=alpha, plateau=p), st.floats(0, 1)),
    st.builds(
        lambda p, beta, k_c: lambda alpha: rolled(SLENDERNESS, alpha=alpha, plateau=p, beta=beta, k_c=k_c),
        st.floats(0.2, 0.6),
        st.floats(0.75, 1),
        st.floats(0.6, 1),
    ),
    st.builds(
        lambda ratio, f_M: (
            lambda alpha: second_generation(SLENDERNESS, alpha=alpha, slenderness_z=ratio * SLENDERNESS, f_M=f_M)
        ),
        st.floats(0.8, 3),
        st.floats(1, 2),
    ),
)


@given(family=FAMILIES, alpha=st.floats(0, 2), more=st.floats(0, 1))
def test_every_family_stays_in_range_and_never_rises(family, alpha, more):
    chi = family(alpha)
    assert ((chi > 0) & (chi <= 1)).all()
    assert (np.diff(chi) <= 1e-7).all()
    assert (family(alpha + more) <= chi + 1e-7).all()


@pytest.mark.parametrize(("alpha", "letter"), [(0, "a0"), (0.21, "a"), (0.211, "b"), (0.76, "d"), (0.77, None)])
def test_the_next_curve_is_on_the_safe_side(alpha, letter):
    assert next_standard_curve(alpha) == letter


def test_the_target_is_met_by_the_smallest_alpha():
    def dips_and_rises(alpha):
        return 1 + (alpha - 0.6) ** 2

    assert fit_target(dips_and_rises, 1.04).alpha == pytest.approx(0.4, abs=1e-6)
    narrow = fit_target(dips_and_rises, 1.0001)
    assert narrow.alpha == pytest.approx(0.59, abs=1e-6)
    assert "curve d gives 1.026" in narrow.remark
    assert fit_target(dips_and_rises, 1.5).alpha == 0
    assert fit_target(dips_and_rises, 0.9).alpha is None
