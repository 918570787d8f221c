import numpy as np
import pytest
from pytest import approx

from calibrate.errors import RowError
from calibrate.mechanics.critical_moment import moment_factors, three_factor_moment


def test_the_formula_is_nguyens_eq_4_3():
    E, G, I_z, I_t, I_w, L, z_g = 30600, 4200, 2.19e5, 2.15e4, 6.83e8, 2438, 60
    root = np.sqrt(I_w / I_z + L**2 * G * I_t / (np.pi**2 * E * I_z) + 0.40 * z_g**2)
    P_cr = 5.39 * np.pi**2 * E * I_z / L**3 * (root - 0.63 * z_g)
    C1, C2 = moment_factors("midspan-point", 1)
    M_cr = three_factor_moment(E=E, G=G, I_z=I_z, I_t=I_t, I_w=I_w, L=L, C1=C1, C2=C2, z_g=z_g)
    assert 4 * M_cr / L == approx(P_cr, rel=1e-3)


def test_factors_by_row_with_gaps():
    loading = np.array(["Midspan point", "midspan_point", "uniform-moment", "", "UDL"], object)
    C1, C2 = moment_factors(loading, np.array([1, 0.5, 0.7, 1, np.nan]))
    assert approx([1.348, 1.07, 1, np.nan, np.nan], nan_ok=True) == C1
    assert approx([0.63, 0.432, 0, np.nan, np.nan], nan_ok=True) == C2


@pytest.mark.parametrize(
    ("loading", "k", "message"),
    [("wind", 1, "Choose from"), ("midspan-point", 0.7, "k = 0.7"), ("third-points", 0.5, "solver")],
)
def test_no_factor_is_guessed(loading, k, message):
    with pytest.raises(RowError, match=message) as caught:
        moment_factors(np.array(["uniform-load", loading]), np.array([1, k]))
    assert caught.value.row == 1
