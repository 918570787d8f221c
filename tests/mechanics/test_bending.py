import numpy as np
from pytest import approx

from calibrate.mechanics.beam import RIGID, Beam, DistributedLoad, PointLoad, Section, Support, diagrams

E, G, I_y, L = 20e3, 3e3, 4e7, 3000.0


def solved(supports, loads, length=L, A_vz=RIGID):
    return diagrams(Beam(length, Section(I_y, 1e7, 2e5, 1e11, A_vz=A_vz), E, G, supports, loads))


def test_two_equal_spans():
    result = solved([Support(0), Support(L), Support(2 * L)], [DistributedLoad(0, 2 * L, 2)], 2 * L)
    assert (result.moment.min(), result.moment.max()) == approx((-2 * L**2 / 8, 9 / 128 * 2 * L**2))
    assert result.reactions == approx(np.array([3, 10, 3]) / 8 * 2 * L)
    assert result.shear.max() == approx(5 / 8 * 2 * L)


def test_timoshenko_deflection():
    result = solved([Support(0), Support(L)], [PointLoad(L / 2, 1e3), DistributedLoad(0, L, 2)], A_vz=2000)
    bending = (1e3 * L**3 / 48 + 2 * 5 * L**4 / 384) / (E * I_y)
    assert result.deflection.max() == approx(bending + (1e3 * L / 4 + 2 * L**2 / 8) / (G * 2000))


def test_shear_deformation_relieves_a_fixed_end():
    result = solved([Support(0, in_plane_rotation=RIGID), Support(L)], [DistributedLoad(0, L, 2)], A_vz=2000)
    assert result.moment[0] == approx(-2 * L**2 / 8 / (1 + 3 * E * I_y / (G * 2000 * L**2)))


def test_springs_take_their_share():
    spring = 3 * E * I_y / L
    result = solved([Support(0, in_plane_rotation=spring), Support(L)], [DistributedLoad(0, L, 2)])
    assert result.moment[0] == approx(-2 * L**2 / 16)
    propped = solved([Support(0), Support(L / 2, vertical=48 * E * I_y / L**3), Support(L)], [PointLoad(L / 2, 1e3)])
    assert propped.reactions == approx([250, 500, 250])


def test_a_clockwise_moment_at_the_left_end_sags():
    result = solved([Support(0), Support(L)], [PointLoad(0, moment=5e5)])
    assert result.moment == approx(5e5 * (1 - result.x / L), abs=1e-6)


def test_a_load_beside_a_support_keeps_its_lever_arm():
    result = solved([Support(0), Support(L)], [PointLoad(0.3, 1e3)])
    assert result.reactions == approx([999.9, 0.1])
    assert result.moment.max() == approx(999.9 * 0.3, rel=1e-3)
