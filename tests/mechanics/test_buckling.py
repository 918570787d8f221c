from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.linalg import eigh, null_space

from calibrate.errors import InputError, RowError
from calibrate.mechanics.beam import (
    RIGID,
    Beam,
    Brace,
    DistributedLoad,
    PointLoad,
    Section,
    Support,
    buckle,
    critical_loads,
    diagrams,
)

E, G, L = 210e3, 81e3, 6000.0
IPE = Section(I_y=8.356e7, I_z=6.04e6, I_t=2.07e5, I_w=1.259e11)
FORKS = [Support(0), Support(L)]
UNIFORM = [PointLoad(0, moment=1), PointLoad(L, moment=-1)]
BEAM = Beam(L, IPE, E, G, FORKS, [PointLoad(L / 2, 1e3, 150)])


def exact(length, section=IPE):
    N = np.pi**2 * E * section.I_z / length**2
    return N * (np.sqrt(section.I_w / section.I_z + G * section.I_t / N + section.z_j**2) + section.z_j)


def plain_elements(beam, count=60):
    """The textbook method: equal cubic elements, full matrices, and constraints by their null space."""
    h, size, section, statics = beam.length / count, 2 * count + 2, beam.section, diagrams(beam)
    xi, weights = np.polynomial.legendre.leggauss(5)
    xi, weights = (xi + 1) / 2, weights * h / 2
    cubics = np.array([[1, 0, -3, 2], [0, h, -2 * h, h], [0, 0, 3, -2], [0, 0, -h, h]]).T
    polynomial = np.polynomial.polynomial
    N, dN, ddN = (polynomial.polyval(xi, polynomial.polyder(cubics, n)) / h**n for n in range(3))
    K, geometric, constraints = np.zeros((2 * size, 2 * size)), np.zeros((2 * size, 2 * size)), []
    for element in range(count):
        x = (element + xi) * h
        M = np.interp(x, statics.x, statics.moment)
        qz = sum(q.force * q.height * (q.start < x) * (x < q.end) for q in beam.loads if hasattr(q, "end"))
        v, phi = slice(2 * element, 2 * element + 4), slice(size + 2 * element, size + 2 * element + 4)
        K[v, v] += E * section.I_z * (ddN * weights) @ ddN.T
        K[phi, phi] += E * section.I_w * (ddN * weights) @ ddN.T + G * section.I_t * (dN * weights) @ dN.T
        geometric[v, phi] -= (ddN * weights * M) @ N.T
        geometric[phi, v] -= (N * weights * M) @ ddN.T
        geometric[phi, phi] += (N * weights * qz) @ N.T - 2 * section.z_j * (dN * weights * M) @ dN.T
    forces = [(load.x, load.force * load.height) for load in beam.loads if hasattr(load, "x")]
    forces += [(s.x, -reaction * s.height) for s, reaction in zip(beam.supports, statics.reactions, strict=True)]
    for x, tipping in forces:
        geometric[size + 2 * round(x / h), size + 2 * round(x / h)] += tipping
    for held in (*beam.supports, *beam.braces):
        v, slope, phi, warping = np.eye(2 * size)[2 * round(held.x / h) + np.array([0, 1, size, size + 1])]
        motions = (v + held.height * phi, slope, phi, warping)
        for motion, spring in zip(
            motions, (held.lateral, held.lateral_rotation, held.twist, held.warping), strict=True
        ):
            if spring == RIGID:
                constraints.append(motion)
            else:
                K += spring * np.outer(motion, motion)
    scale = np.diag(K) ** -0.5
    free = scale[:, None] * null_space(np.array(constraints) * scale)
    return 1 / eigh(free.T @ geometric @ free, free.T @ K @ free, eigvals_only=True)[-1]


def random_beam(seed):
    rng = np.random.default_rng(seed)

    def spring(usual):
        return rng.choice([0, RIGID, usual * 10 ** rng.uniform(-1, 1)])

    def height():
        return rng.uniform(-200, 200)

    x = rng.permutation(13) * L / 12
    supports = [
        Support(at, RIGID, spring(3e9), RIGID, spring(2e8), spring(3e7) + 1e7, spring(4e12), height())
        for at in x[: rng.integers(2, 5)]
    ]
    braces = [Brace(at, spring(300), 0, spring(1e7), 0, height()) for at in rng.choice(x[4:6], 3)]
    loads = [
        PointLoad(x[6], 1e3, height()),
        PointLoad(x[7], moment=rng.normal() * 1e6),
        DistributedLoad(*sorted(x[8:10]), rng.normal(), height()),
    ]
    return Beam(L, replace(IPE, z_j=rng.uniform(-80, 80)), E, G, supports, loads, braces)


@pytest.mark.parametrize("seed", range(12))
def test_any_beam_agrees_with_plain_elements(seed):
    beam = random_beam(seed)
    assert buckle(beam).load_factor == approx(plain_elements(beam, 96), rel=1e-3)


@pytest.mark.parametrize("z_j", [0, 90, -90])
@pytest.mark.parametrize("I_w", [0, 1e6, 1.259e11])
def test_uniform_moment(I_w, z_j):
    section = replace(IPE, I_w=I_w, z_j=z_j)
    assert buckle(Beam(L, section, E, G, FORKS, UNIFORM)).M_cr == approx(exact(L, section), rel=1e-6)


def test_the_mode_of_a_uniform_moment_is_a_sine():
    shape = buckle(replace(BEAM, loads=UNIFORM)).shape
    assert shape.twist == approx(np.sin(np.pi * shape.x / L), abs=1e-4)
    assert shape.lateral == approx(shape.twist * exact(L) * L**2 / (np.pi**2 * E * IPE.I_z), abs=0.05)


@pytest.mark.parametrize("bays", [2, 7, 200])
def test_full_braces_divide_the_length(bays):
    braces = [Brace(L * n, lateral=RIGID, twist=RIGID) for n in range(1, bays)]
    ends = [PointLoad(0, moment=1), PointLoad(bays * L, moment=-1)]
    beam = Beam(bays * L, IPE, E, G, [Support(0), Support(bays * L)], ends, braces)
    assert buckle(beam).M_cr == approx(exact(L), rel=1e-5)


def test_lateral_braces_on_both_flanges_are_a_full_brace():
    braces = [Brace(L / 2, lateral=RIGID, height=z) for z in (150, -150)]
    assert buckle(replace(BEAM, loads=UNIFORM, braces=braces)).M_cr == approx(exact(L / 2), rel=1e-5)


def test_an_enormous_spring_is_a_rigid_one():
    factors = [buckle(replace(BEAM, braces=[Brace(2000, lateral=k, height=-150)])).load_factor for k in (1e25, RIGID)]
    assert factors[0] == approx(factors[1], rel=1e-9)


def test_warping_restraint_is_worth_nothing_without_warping_stiffness():
    narrow = replace(IPE, I_w=0)
    beam = Beam(L, narrow, E, G, [Support(x, warping=RIGID) for x in (0, L)], UNIFORM)
    assert buckle(beam).M_cr == approx(exact(L, narrow), rel=2e-4)


def test_a_tee_twists_locally_where_its_stem_is_compressed():
    tee = replace(IPE, I_w=0, z_j=-100)
    assert buckle(Beam(500, tee, E, G, [Support(0), Support(500)], [PointLoad(250, 1)])).M_cr == approx(
        G * tee.I_t / 200
    )


@pytest.mark.parametrize("gap", [1e-9, 1e-3, 0.5, 2.9, 3.1, 10])
def test_loads_that_nearly_coincide(gap):
    pair = replace(BEAM, loads=[PointLoad(L / 2 - gap / 2, 500, 150), PointLoad(L / 2 + gap / 2, 500, 150)])
    assert buckle(pair).load_factor == approx(buckle(BEAM).load_factor, rel=1e-3)


def test_many_point_loads_are_a_distributed_one():
    points = [PointLoad((n + 0.5) * L / 300, L / 300, 150) for n in range(300)]
    spread = [DistributedLoad(0, L, 1, 150)]
    assert buckle(replace(BEAM, loads=points)).M_cr == approx(buckle(replace(BEAM, loads=spread)).M_cr, rel=1e-4)


@pytest.mark.parametrize("size", [1e-12, 1e12])
def test_the_size_of_the_loads_does_not_matter(size):
    assert buckle(replace(BEAM, loads=[PointLoad(L / 2, size, 150)])).M_cr == approx(buckle(BEAM).M_cr, rel=1e-9)


def test_an_upward_load_below_is_a_downward_load_above():
    assert buckle(replace(BEAM, loads=[PointLoad(L / 2, -1e3, -150)])).M_cr == approx(buckle(BEAM).M_cr)


def test_a_stiff_shear_area_changes_nothing():
    beam = random_beam(1)
    stiff = replace(beam, section=replace(beam.section, A_vz=1e12, A_vy=1e12))
    assert buckle(stiff).load_factor == approx(buckle(beam).load_factor, rel=1e-5)


def test_rows_of_different_kinds_are_each_solved_as_alone():
    rng = np.random.default_rng(0)
    choices = ([0, 1e7, 1e11], [RIGID, 1500], [0, 2000], [1000, 3000], [0, RIGID, 1e8])
    columns = [rng.choice(values, 150) for values in choices]

    def beam(I_w, A_vy, more, x, fixity):
        supports = [Support(0, lateral_rotation=fixity), Support(L), Support(L + more)]
        return Beam(L + more, replace(IPE, I_w=I_w, A_vy=A_vy), E, G, supports, [PointLoad(x, 1, 100)])

    alone = [buckle(beam(*row)).M_cr for row in list(zip(*columns, strict=True))[::5]]
    assert critical_loads(beam(*columns))[1][::5] == approx(alone, rel=1e-7)


def test_a_faulty_row_is_named():
    x = np.full(300, L / 2)
    x[211] = L
    with pytest.raises(RowError, match="no bending moment") as caught:
        critical_loads(replace(BEAM, loads=[PointLoad(x, 1)]))
    assert caught.value.row == 211


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"supports": []}, "no support"),
        ({"supports": [Support(0)]}, "own plane"),
        ({"supports": [Support(0), Support(0)]}, "own plane"),
        ({"supports": [Support(0), Support(L, vertical=0)]}, "own plane"),
        ({"supports": [Support(0, in_plane_rotation=RIGID, warping=RIGID)]}, "sideways"),
        ({"supports": [Support(0), Support(L, lateral=0)]}, "sideways"),
        ({"supports": [Support(x, twist=0, height=-150) for x in (0, L)]}, "twist freely"),
        ({"supports": [Support(x, twist=1e-9) for x in (0, L)]}, "nearly a mechanism"),
        ({"supports": [Support(0), Support(L, warping=-1)]}, "Support 2 has warping = -1"),
        ({"supports": [Support(0), Support(L + 1)]}, "Support 2 is off the beam"),
        ({"braces": [Brace(-1, lateral=RIGID)]}, "Brace 1 is off the beam"),
        ({"loads": []}, "no load"),
        ({"loads": [PointLoad(100, 0)]}, "Every load is zero"),
        ({"loads": [PointLoad(L, 1, 150)]}, "no bending moment"),
        ({"loads": [PointLoad(100, 1), PointLoad(100, -1)]}, "no bending moment"),
        ({"loads": [PointLoad(L + 1, 1)]}, "Load 1 is off the beam"),
        ({"loads": [PointLoad(100, np.nan)]}, "finite"),
        ({"loads": [DistributedLoad(200, 100, 1)]}, "must end after it starts"),
        ({"E": -1}, "E is -1"),
        ({"section": replace(IPE, I_w=-1)}, "I_w is -1"),
        ({"section": replace(IPE, I_t=0, I_w=0)}, "nothing resists twisting"),
    ],
)
def test_a_beam_without_an_answer_gets_none(changes, message):
    with pytest.raises(InputError, match=message):
        buckle(replace(BEAM, **changes))


def test_a_moment_at_a_free_end():
    narrow, root = replace(IPE, I_w=0), Support(0, in_plane_rotation=RIGID, lateral_rotation=RIGID)
    assert buckle(Beam(L, narrow, E, G, [root], [PointLoad(L, moment=1)])).M_cr == approx(exact(L, narrow) / 2)
