"""Spans, torsion and lay-ups, each against the beam solver or a closed form."""

import numpy as np
import pytest
from pytest import approx

from calibrate.errors import RowError
from calibrate.mechanics.beam import RIGID, Beam, PointLoad, SecondOrder, Section, Support, diagrams
from calibrate.mechanics.laminates import Ply, panel_constants
from calibrate.mechanics.local_buckling import Orthotropic
from calibrate.mechanics.spans import loaded_span
from calibrate.mechanics.torsion import unit_twist
from calibrate.models.frp_inputs import layup_panels

SECTION = Section(I_y=7e6, I_z=5e5, I_t=2.5e4, I_w=2.5e9)
GLASS = Orthotropic(40000.0, 10000.0, 4000.0, 0.3)


@pytest.mark.parametrize("spans", [(2000,), (2000, 700), (400, 2000), (1500, 300, 900), (300, 2000, 500)])
@pytest.mark.parametrize("share", [0.07, 0.45, 0.93])
def test_three_moment_equation_agrees_with_beam_elements(spans, share):
    supports = np.cumsum([0, *spans]).astype(float)
    x_P = share * supports[-1]
    solved = diagrams(Beam(supports[-1], SECTION, 2e4, 3e3, [Support(x) for x in supports], [PointLoad(x_P, 1.0)]))
    span = loaded_span(spans[0], x_P, *spans[1:])
    inside = np.abs(solved.x - (x_P - span.a + span.length / 2)) <= span.length / 2 + 1e-9
    assert span.M_max == approx(np.abs(solved.moment).max())
    assert span.V_max == approx(np.abs(solved.shear).max())
    assert span.moment_area == approx(np.trapezoid(solved.moment[inside], solved.x[inside]))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [((1000, 1000, 500), "on a support"), ((1000, 1200), "must lie between"), ((1000, 500, 0, 300), "without L_2")],
)
def test_impossible_spans_are_refused(arguments, message):
    with pytest.raises(RowError, match=message):
        loaded_span(*arguments)


@pytest.mark.parametrize("fixed", [False, True])
@pytest.mark.parametrize(("L", "x_T"), [(600, 150), (3000, 600), (3000, 2100)])
def test_twist_agrees_with_beam_elements(L, x_T, fixed):
    supports = [Support(x, warping=RIGID if fixed else 0.0) for x in (0, L)]
    solved = SecondOrder(Beam(L, SECTION, 2e4, 3e3, supports, [PointLoad(x_T, torque=1.0)])).at()
    ours = unit_twist(GI_t=7.5e7, EI_w=5e13, L=L, x_T=x_T, warping_fixed=fixed)
    assert ours.angle == approx(np.abs(solved.twist).max(), rel=1e-3)
    assert ours.rate * 7.5e7 == approx(np.abs(solved.st_venant_torque).max(), rel=1e-3)
    assert ours.curvature * 5e13 == approx(np.abs(solved.bimoment).max(), rel=1e-3)


def test_a_very_long_member_twists_as_st_venant_says_and_a_gap_stays_one():
    twist = unit_twist(GI_t=1.0, EI_w=1.0, L=np.array([1e5, np.nan]), x_T=2.5e4)
    assert twist.angle[0] == approx(1e5 * 0.25 * 0.75, rel=1e-4)
    assert np.isnan(twist.angle[1])


def test_one_ply_keeps_its_constants_and_turns_with_its_angle():
    assert panel_constants([Ply(GLASS, 2.0)]) == approx(GLASS)
    c, s = np.cos(np.radians(30)), np.sin(np.radians(30))
    off_axis = 1 / (c**4 / 40000 + s**4 / 10000 + (1 / 4000 - 0.6 / 40000) * (c * s) ** 2)
    assert approx(off_axis) == panel_constants([Ply(GLASS, 1.0, 30)]).E_L


def test_a_quasi_isotropic_layup_follows_from_the_invariants():
    Q_11, Q_22, Q_12 = np.array([40000, 10000, 3000]) / (1 - 0.09 / 4)
    U_1 = (3 * Q_11 + 3 * Q_22 + 2 * Q_12 + 4 * 4000) / 8
    U_4 = (Q_11 + Q_22 + 6 * Q_12 - 4 * 4000) / 8
    E = U_1 - U_4**2 / U_1
    expected = (E, E, (U_1 - U_4) / 2, U_4 / U_1)
    assert layup_panels("0:25%, 90:25%, +/-45:50%", *GLASS) == approx(expected)
    assert layup_panels("0:1 90:1 45:1 -45:1", *GLASS) == approx(expected)
    assert panel_constants([Ply(GLASS, 1.0, None)]) == approx(expected)


def test_each_row_has_its_own_layup():
    E, _, G, _ = layup_panels(np.array(["0:1", "", "90:1", "mat:1"], dtype=object), *GLASS, 9000.0, 0.25)
    assert approx([40000, np.nan, 10000, 9000], nan_ok=True) == E
    assert G[3] == approx(3600)


@pytest.mark.parametrize("text", ["[0/90]s", "0:60 90", "0:0", "0:0,6 90:0,4", "0:-5", "0:1 mat:1"])
def test_a_layup_that_cannot_be_read_is_refused(text):
    with pytest.raises(RowError, match=r"angle:share|E_mat") as error:
        layup_panels(np.array(["0:1", text], dtype=object), *GLASS)
    assert error.value.row == 1
