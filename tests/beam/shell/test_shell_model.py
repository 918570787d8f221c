"""The shell model, as far as it can be checked without CalculiX."""

import numpy as np
import pytest
from pytest import approx

from calibrate import InputError, run_beam
from calibrate.beam.shell.deck import buckling_deck
from calibrate.beam.shell.imperfections import bow_offsets, pushed_side, residual_stresses
from calibrate.beam.shell.loads import nodal_forces
from calibrate.beam.shell.restraints import held_motions
from calibrate.mechanics.beam import Bow

CHANNEL = {"shape": "channel", "h": 120, "b": 50, "t_w": 6, "t_f": 6}
MOMENTS = [{"x": 0, "moment": 1e6}, {"x": "L", "moment": -1e6}]


def force_table(model, **options):
    forces = np.zeros_like(model.mesh.coordinates)
    for freedom, force in nodal_forces(model.mesh, model.elastic, **options).items():
        forces[freedom] = force
    return forces


def test_the_strips_have_the_thin_walled_properties(model_of, frp):
    section = model_of(frp).mesh.section
    y, z = section.y[section.strips], section.z[section.strips]
    assert section.areas.sum() == approx(6 * (2 * 60 + 114))
    assert (section.areas * y**2).sum() == approx(2 * 6 * 60**3 / 12)
    assert (section.areas * z**2).sum() == approx(2 * 360 * 57**2 + 6 * 114**3 / 12)
    assert section.I_t == approx((2 * 60 + 114) * 6**3 / 3)
    assert section.W_pl == approx(2 * 360 * 57 + 6 * 114**2 / 4)


def test_fillets_become_the_thesis_junctions(model_of, frp):
    section = model_of(frp | {"section": frp["section"] | {"r": 7.5}}).mesh.section
    thick = section.t > 6
    assert section.t[thick] == approx(7.5, abs=0.05)
    assert section.areas[thick].sum(axis=1) / section.t[thick] == approx([10.5] * 6)


def test_a_rolled_profile_keeps_its_plastic_modulus(model_of, steel):
    rolled = steel | {"section": {"profile": "IPE 300"}, "ultimate": {"f_y": 235}}
    assert model_of(rolled).mesh.section.W_pl == approx(628.4e3, rel=1e-3)


@pytest.mark.parametrize("stiffeners", [False, True])
@pytest.mark.parametrize("height", [-200, -57, 10, 60])
def test_a_load_does_its_work_in_a_large_twist(model_of, frp, height, stiffeners):
    load = {"x": 500, "force": 1000, "lateral": 70, "torque": 9000, "height": height, "eccentricity": 4}
    model = model_of(frp | {"section": CHANNEL, "loads": [load], "shell": {"stiffeners": stiffeners}})
    _, y, z = model.mesh.coordinates.T
    y = y + 3 * 47**2 / (6 * 47 + 114)
    cos, sin = np.cos(0.4), np.sin(0.4)
    moved = np.column_stack([0 * y, y * (cos - 1) + z * sin, z * (cos - 1) - y * sin])
    web = 3 * 47**2 / (6 * 47 + 114)
    expected = 1000 * (4 * sin + height * (1 - cos)) + 70 * (height * sin + web * (cos - 1)) + 9000 * sin
    assert (force_table(model) * moved).sum() == approx(expected)


def test_a_distributed_load_has_its_sum_and_its_place(model_of, frp):
    model = model_of(frp | {"loads": [{"distributed": 2, "from": 300, "to": 1000, "height": "top"}]})
    vertical = force_table(model)[:, 2]
    assert vertical.sum() == approx(-1400)
    assert np.average(model.mesh.coordinates, weights=vertical, axis=0) == approx([650, 0, 60])


@pytest.mark.parametrize("plastic", [False, True])
def test_an_end_moment_is_a_pure_couple(model_of, steel, plastic):
    model = model_of(steel | {"section": steel["section"] | {"b_bottom": 100}, "loads": MOMENTS})
    x, y, z = model.mesh.coordinates.T
    pushes = force_table(model, plastic=plastic)[x == 0, 0]
    assert [pushes.sum(), pushes @ y[x == 0], pushes @ z[x == 0]] == approx([0, 0, 1e6], abs=1e-3)


def test_each_restraint_leads_with_a_freedom_of_its_own(model_of, frp):
    root = {"x": 0, "fix": ["warping", "lateral_rotation", "in_plane_rotation"]}
    model = model_of(frp | {"supports": [root], "braces": [{"x": 750}], "shell": {"stiffeners": True}})
    held = held_motions(model.mesh, model.elastic.beam, model.elastic.file.shell)
    leading = {next(iter(motion)) for motion in held}
    assert len(leading) == len(held)
    assert all(len(leading & motion.keys()) == 1 for motion in held)


def test_half_a_wall_goes_before_the_wall_and_the_material(model_of, frp):
    panels = {"top": {"E": 1e4, "G": 3000}, "top_left": {"E": 2e4}}
    moduli = model_of(frp | {"shell": {"panels": panels}}).moduli
    found = [(moduli[name].E, moduli[name].G) for name in ("top_left", "top_right", "web_upper")]
    assert found == [(2e4, 3000), (1e4, 3000), (30700, 4200)]


def test_a_bow_changes_side_at_a_brace(model_of, steel):
    model = model_of(steel | {"loads": MOMENTS, "braces": [{"x": "L/2", "fix": ["lateral", "twist"]}]})
    offsets = bow_offsets(model, Bow(0.001, per_length=True))
    assert offsets[:, 1] == approx(2.5 * np.sin(2 * np.pi * model.mesh.coordinates[:, 0] / 5000), abs=1e-9)


def test_a_bow_in_the_shape_of_the_mode_has_its_twist(model_of, steel):
    model = model_of(steel | {"loads": MOMENTS})
    mesh, section = model.mesh, model.elastic.profile.properties
    bottom, top = bow_offsets(model, Bow(5, shape="mode"))[mesh.junctions[mesh.station(2500)], 1]
    N_cr = np.pi**2 * 210e3 * section["I_z"] / 5000**2
    assert ((bottom + top) / 2, (top - bottom) / 289.3) == approx((5, 5 * N_cr / model.beam_buckling.M_cr), rel=3e-3)


@pytest.mark.parametrize("side", [-1, 1])
def test_the_bow_takes_the_side_of_an_eccentric_load(model_of, steel, side):
    model = model_of(steel | {"loads": [{"x": "L/2", "force": 1e3, "eccentricity": side}]})
    assert pushed_side(model, bow_offsets(model, Bow(5))) == side


@pytest.mark.parametrize(("pattern", "r"), [(0.5, 0), (0.5, 15), ("welded", 0)])
def test_residual_stresses_are_in_balance(model_of, steel, pattern, r):
    ultimate = {"f_y": 235, "residual_stress": pattern}
    model = model_of(steel | {"section": steel["section"] | {"r": r}, "ultimate": ultimate})
    stresses = residual_stresses(model, model.elastic.file.ultimate)
    assert stresses.mean(axis=1) @ model.mesh.section.areas.sum(axis=1) == approx(0, abs=1)
    assert -235 < stresses.min() < -50 < 50 < stresses.max() < 235


def test_a_users_text_does_not_reach_the_deck(model_of, frp):
    def deck(beam):
        model = model_of(beam)
        held = held_motions(model.mesh, model.elastic.beam, model.elastic.file.shell)
        return buckling_deck(model, held, nodal_forces(model.mesh, model.elastic))

    assert deck(frp | {"title": "Träger\n*INCLUDE, INPUT=other.inp"}) == deck(frp)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"section": CHANNEL | {"shape": "box"}}, 'needs shape = "I" or "channel"'),
        ({"section": {"I_y": 3e6, "I_z": 2e5, "I_t": 2e4, "I_w": 7e8}}, 'needs shape = "I" or "channel"'),
        ({"section": CHANNEL | {"I_t": 2e4}}, "cannot take I_t"),
        ({"section": CHANNEL, "shell": {"panels": {"top_left": {"E": 1e4}}}}, "no panel top_left"),
        ({"material": {"E": 30700, "G": 4200}}, "Give E_T and nu_LT"),
        ({"material": {"E": 30700, "G": 4200, "E_T": 1e4}}, "Add nu_LT"),
        ({"material": {"E": 30700, "G": 4200, "E_T": 3e4, "nu_LT": 0.9}}, "No material has"),
        ({"strength": {"E_T": 9000}}, "E_T differs"),
        ({"supports": [{"x": 0, "springs": {"warping": 1e9}}, {"x": "L"}]}, r"no springs.*supports\[1\]"),
        ({"braces": [{"x": 500, "end_plate": {"t": 10}}]}, r"no springs or end plates.*braces\[1\]"),
        ({"supports": [{"x": 0}, {"x": "L", "free": "twist"}]}, r"free in supports\[2\]"),
        ({"loads": [{"x": 500, "moment": 1e5}]}, "only at a support"),
        ({"loads": [{"x": 500, "torque": 1e3}]}, "bends the beam"),
        ({"sweep": {"input": "length", "values": [1000]}}, "not for a sweep"),
        ({"shell": {"bearing": 40}}, "reach past the support"),
        ({"shell": {"anchored": True}}, "Give bearing"),
        ({"shell": {"local_imperfection": 1}}, "only with"),
        ({"shell": {"junction": {"t": 8, "length": 30}}}, "does not fit"),
        ({"shell": {"element_size": 0.015}}, "too many elements"),
        ({"shell": {"element_length": 0.1}}, "more than 40,000 elements"),
        ({"shell": {"program": "other.exe"}}, "this key is unknown"),
    ],
)
def test_what_the_model_cannot_represent_is_refused(frp, changes, message):
    with pytest.raises(InputError, match=message):
        run_beam(frp | changes, shell=True)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"ultimate": {"f_y": 235, "axial_force": 100}}, "only with a sine bow"),
        ({"ultimate": {"f_y": 235, "axial_force": 100, "buckling_axis": "y"}}, "a beam-column that can twist"),
        ({"ultimate": {"f_y": 235}, "section": CHANNEL | {"shape": "I", "b": 200}}, "class 4 needs local_imp"),
        ({"ultimate": {"f_y": 235, "bow": 0}}, "needs a bow"),
        ({"ultimate": {"f_y": 235}, "section": CHANNEL}, "I-sections only"),
        ({"ultimate": {"f_y": 235}, "shell": {"panels": {"web": {"E": 2e5}}}}, "one isotropic metal"),
    ],
)
def test_what_the_plastic_model_cannot_represent_is_refused(model_of, steel, changes, message):
    with pytest.raises(InputError, match=message):
        model_of(steel | changes)


def test_flat_walls_of_class_3_are_trusted_up_to_first_yield(model_of, steel):
    wide = steel | {"section": steel["section"] | {"b": 280}, "ultimate": {"f_y": 235}}
    I_y = (280 * 300**3 - 272.9 * 278.6**3) / 12
    assert model_of(wide).flat_walls_limit == approx(235 * I_y / 150 / 1.25e6)
    assert model_of(steel | {"ultimate": {"f_y": 235}}).flat_walls_limit == np.inf


def test_shell_keys_without_the_flag_draw_a_warning(frp):
    assert "shell-not-run" in [notice.code for notice in run_beam(frp | {"shell": {"stiffeners": True}}).warnings]
