from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_bvp

from calibrate.errors import InputError
from calibrate.mechanics.beam import RIGID, Beam, Bow, Brace, DistributedLoad, PointLoad, SecondOrder, Section, Support
from calibrate.mechanics.sections import section_properties
from calibrate.mechanics.stress_points import section_corners

E, G, L, SIZES = 23e3, 3e3, 3000.0, ("I", 200, 100, 10, 10)
S = section_properties(*SIZES)
BEAM = Beam(L, Section(S.I_y, S.I_z, S.I_t, S.I_w), E, G, [Support(0), Support(L)], [])
CORNERS = section_corners(*SIZES)
N_CR = np.pi**2 * E * S.I_z / L**2
M_CR = np.sqrt(N_CR * (G * S.I_t + N_CR * S.I_w / S.I_z))
DECAY = np.sqrt(E * S.I_w / (G * S.I_t))
BENT = replace(BEAM, loads=[PointLoad(0, moment=M_CR), PointLoad(L, moment=-M_CR)])


def loaded(*loads, **changes):
    return SecondOrder(replace(BEAM, loads=loads, **changes), points=CORNERS)


@pytest.mark.parametrize("ratio", [0.1, 0.6, 0.99])
def test_a_bow_under_uniform_moment(ratio):
    response = SecondOrder(BENT, Bow(6), CORNERS).at(ratio)
    twist = 6 * N_CR / M_CR * ratio / (1 - ratio**2)
    assert response.twist == approx(twist * np.sin(np.pi * response.x / L), abs=1e-6 * twist)
    assert response.lateral.max() == approx(6 * ratio**2 / (1 - ratio**2))
    parts = ratio * M_CR / S.W_y, ratio * M_CR * twist / S.W_z, E * S.I_w * twist * (np.pi / L) ** 2 / S.W_w
    assert [stress.max() for stress in vars(response.stresses).values()] == approx([*parts, sum(parts)])


def test_limits_solve_the_closed_form():
    analysis = SecondOrder(BENT, Bow(1 / 500, per_length=True), CORNERS)
    ratio = analysis.twist_limit(0.05).load_factor
    assert 6 * N_CR / M_CR * ratio / (1 - ratio**2) == approx(0.05)
    assert analysis.at(analysis.stress_limit(60).load_factor).stresses.total.max() == approx(60)


def test_a_bow_in_the_shape_of_the_mode_is_amplified():
    beam = replace(BEAM, loads=[PointLoad(1000, 1e3, 100)], braces=[Brace(2000, lateral=RIGID, height=-100)])
    analysis = SecondOrder(beam, Bow(4, shape="mode"))
    assert analysis.at(0.75 * analysis.critical_factor).lateral.max() == approx(3 * 4)


def test_bows_alternate_between_full_braces():
    ends = [PointLoad(0, moment=M_CR), PointLoad(2 * L, moment=-M_CR)]
    beam = Beam(2 * L, BEAM.section, E, G, [Support(0), Support(2 * L)], ends, [Brace(L, lateral=RIGID, twist=RIGID)])
    response = SecondOrder(beam, Bow(6)).at(0.5)
    assert response.lateral == approx(2 * np.sin(np.pi * response.x / L), abs=1e-5)


def test_a_straight_beam_buckles_before_it_twists():
    limit = SecondOrder(BENT).twist_limit(0.05)
    assert not limit.reached
    assert limit.load_factor == approx(1)


def test_no_response_beyond_buckling():
    with pytest.raises(InputError, match="buckles at 1 times"):
        SecondOrder(BENT, Bow(6)).at(1.01)


def test_a_torque_at_midspan():
    analysis = loaded(PointLoad(L / 2, torque=1e5))
    response, fade = analysis.at(), DECAY * np.tanh(L / 2 / DECAY)
    twist = 1e5 / 2 * (L / 2 - fade) / (G * S.I_t)
    assert response.twist.max() == approx(twist)
    assert response.bimoment.max() == approx(1e5 / 2 * fade)
    assert response.stresses.warping.max() == approx(1e5 / 2 * fade / S.W_w)
    assert response.st_venant_torque[0] == approx(1e5 / 2 * (1 - 1 / np.cosh(L / 2 / DECAY)))
    assert analysis.twist_limit(0.05).load_factor == approx(0.05 / twist)


@pytest.mark.parametrize("I_w", [S.I_w, S.I_w / 1e3])
def test_the_bimoment_at_a_cantilevers_root(I_w):
    root = Support(0, in_plane_rotation=RIGID, lateral_rotation=RIGID, warping=RIGID)
    response = loaded(PointLoad(L, torque=1e5), supports=[root], section=replace(BEAM.section, I_w=I_w)).at()
    decay = np.sqrt(E * I_w / (G * S.I_t))
    assert response.bimoment[0] == approx(-1e5 * decay * np.tanh(L / decay), rel=1e-3)


def test_a_lateral_load_with_shear_deformation():
    response = loaded(PointLoad(L / 2, lateral=500), section=replace(BEAM.section, A_vy=1500)).at()
    assert response.lateral.max() == approx(500 * (L**3 / (48 * E * S.I_z) + L / (4 * G * 1500)))
    assert response.M_z.max() == approx(500 * L / 4)


def test_biaxial_bending_does_not_twist_a_section_that_is_alike_both_ways():
    load = PointLoad(L / 2, 1e3, lateral=500)
    alike = loaded(load, section=replace(BEAM.section, I_y=S.I_z)).at()
    assert np.abs(alike.twist).max() < 1e-9 * loaded(load).at().twist.max()


def test_against_the_differential_equations():
    q, z, e, lateral, torque, bow = 1.5, 100, 8, 0.1, -20, 5
    k = np.pi / L

    def slopes(x, state):
        phi, curvature = state[2], state[4]
        M_y, M_z = q * x * (L - x) / 2, lateral * x * (L - x) / 2
        bending = -(M_z + M_y * phi) / (E * S.I_z)
        induced = -M_y * (bending - bow * k**2 * np.sin(k * x)) - M_y * M_z / (E * S.I_y)
        twisting = G * S.I_t * curvature + induced + q * (e + z * phi) + lateral * z + torque
        return np.array([state[1], bending, state[3], curvature, state[5], twisting / (E * S.I_w)])

    x = np.linspace(0, L, 200)
    exact = solve_bvp(slopes, lambda left, right: np.r_[left[::2], right[::2]], x, np.zeros((6, 200)), tol=1e-8)
    response = SecondOrder(replace(BEAM, loads=[DistributedLoad(0, L, q, z, e, lateral, torque)]), Bow(bow)).at()
    v, _, phi, _, curvature, _ = exact.sol(response.x)
    assert response.lateral == approx(v, abs=1e-5 * v.max())
    assert response.twist == approx(phi, abs=1e-5 * phi.max())
    assert response.bimoment == approx(-E * S.I_w * curvature, abs=1e-5 * response.bimoment.max())


def test_a_bowed_cantilever_under_a_uniform_moment():
    narrow, root = replace(BEAM.section, I_w=0), Support(0, in_plane_rotation=RIGID, lateral_rotation=RIGID)
    M_cr = np.pi / (2 * L) * np.sqrt(E * S.I_z * G * S.I_t)
    response = SecondOrder(Beam(L, narrow, E, G, [root], [PointLoad(L, moment=M_cr / 2)]), Bow(6)).at()
    # GI_t·φ″ + M²·φ/EI_z = M·v₀″, with φ = 0 at the root and no torque at the tip.
    k, m = np.pi / (2 * L), np.pi / (4 * L)
    forced = -M_cr / 2 * 6 * k**2 / (G * S.I_t * (m**2 - k**2))
    x = response.x
    twist = forced * (np.cos(k * x) - np.cos(m * x) + (k - m * np.sin(m * L)) / (m * np.cos(m * L)) * np.sin(m * x))
    assert response.twist == approx(twist, abs=1e-5 * np.abs(twist).max())
