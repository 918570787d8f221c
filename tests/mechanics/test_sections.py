from dataclasses import fields

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx

from calibrate.errors import RowError
from calibrate.mechanics import junctions
from calibrate.mechanics.sections import section_properties
from calibrate.mechanics.stress_points import section_corners
from validation.junction_fit import junction_term


def solid(geometry, element_area):
    from sectionproperties.analysis import Section

    section = Section(geometry.create_mesh(element_area))
    section.calculate_geometric_properties()
    section.calculate_warping_properties()
    return section


def test_ipe_300_matches_the_catalogue():
    section = section_properties("I", 300, 150, 7.1, 10.7, 15)
    ours = [section.A, section.I_y, section.I_z, section.W_y, section.W_pl_y, section.W_z, section.I_w]
    assert ours == approx([53.81e2, 8356e4, 603.8e4, 557.1e3, 628.4e3, 80.5e3, 125.9e9], rel=5e-4)


def test_a_sharp_box_is_one_rectangle_less_another():
    box = section_properties("box", 200, 100, 4, 6)
    assert approx(200 * 100 - 188 * 92) == box.A
    assert box.I_y == approx((100 * 200**3 - 92 * 188**3) / 12)
    assert box.I_z == approx((200 * 100**3 - 188 * 92**3) / 12)
    assert box.W_pl_y == approx((100 * 200**2 - 92 * 188**2) / 4)
    assert box.I_t == approx(4 * (194 * 96) ** 2 / (2 * 96 / 6 + 2 * 194 / 4), rel=0.003)


def test_a_square_box_does_not_warp():
    box = section_properties("box", 100, 100, 5, 5)
    assert (box.I_w, box.W_w) == (0, 0)


def test_plastic_axis_in_the_larger_flange():
    section = section_properties("I", 100, 200, 4, 20, b_bottom=40, t_f_bottom=5)
    z = np.linspace(0, 100, 200_001)[:-1] + 0.00025
    width = np.select([z < 5, z < 80], [40, 4], 200)
    axis = z[np.searchsorted(np.cumsum(width), width.sum() / 2)]
    assert axis > 80
    assert section.W_pl_y == approx((width * abs(z - axis)).sum() * 0.0005, rel=1e-6)


def test_turning_a_section_over_changes_only_signs():
    up = section_properties("I", 300, 200, 10, 15, 8, b_bottom=150, t_f_bottom=12)
    down = section_properties("I", 300, 150, 10, 12, 8, b_bottom=200, t_f_bottom=15)
    assert up.z_j > 0
    assert_allclose([up.z_j, up.z_s, up.I_w, up.I_t, up.W_w], [-down.z_j, -down.z_s, down.I_w, down.I_t, down.W_w])


def test_rows_are_independent_and_gaps_stay_gaps():
    shapes = np.array(["i", " Channel ", "BOX", "", "I"], object)
    together = section_properties(shapes, np.array([120, 100, 150, 100, np.nan]), 60, 6, 5, 4)
    for field in fields(together):
        alone = [section_properties(*each, 60, 6, 5, 4) for each in (("I", 120), ("channel", 100), ("box", 150))]
        assert getattr(together, field.name)[:3] == approx([float(getattr(one, field.name)) for one in alone])
        assert np.isnan(getattr(together, field.name)[3:]).all()


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("shape", "Z", '"Z", which is not known'),
        ("shape", "-", "not known"),
        ("h", 0, "h is 0"),
        ("h", np.inf, "finite"),
        ("t_f", 60, "no web"),
        ("t_w", 60, "no flange"),
        ("r", -1, "r is -1"),
        ("r", 28, "does not fit"),
        ("t_w", 19, "known for t_w up to"),
    ],
)
def test_an_impossible_row_is_named(key, value, message):
    given = {"shape": "I", "h": 120, "b": 60, "t_w": 6, "t_f": 6, "r": 5}
    given[key] = np.array([given[key], given[key], value])
    with pytest.raises(RowError, match=message) as caught:
        section_properties(**given)
    assert caught.value.row == 2


def test_only_an_i_has_unequal_flanges():
    with pytest.raises(RowError, match="Only an I"):
        section_properties("channel", 120, 60, 6, 6, b_bottom=40)


@pytest.mark.parametrize(("t_w", "r"), [(0.52, 0.7), (1.4, 1.8)])
def test_junctions_between_the_fitted_points(t_w, r):
    sizes = (np.array(t_w), np.array(1.0), np.array(r))
    assert junctions.tee(*sizes) == approx(junction_term(t_w, r, tee=True), rel=0.01, abs=0.005)
    assert junctions.corner(*sizes) == approx(junction_term(t_w, r, tee=False), rel=0.01, abs=0.005)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("shape", "h", "b", "t_w", "t_f", "r"),
    [
        ("I", 80, 46, 3.8, 5.2, 5),
        ("I", 600, 220, 12, 19, 24),
        ("I", 96, 100, 5, 8, 12),
        ("I", 244, 260, 6.5, 9.5, 24),
        ("I", 120, 106, 12, 20, 12),
        ("I", 340, 310, 21, 39, 27),
        ("I", 76.2, 38.1, 6.35, 6.35, 3.2),
        ("I", 152.4, 152.4, 6.35, 6.35, 12.7),
        ("I", 200, 100, 14, 10, 1),
        ("channel", 80, 50, 4, 7, 10),
        ("channel", 400, 115, 13.5, 18, 18),
        ("channel", 100, 30, 6, 6, 7.5),
        ("channel", 50.8, 14.3, 3.2, 3.2, 3.2),
        ("channel", 254, 70, 12.7, 9.5, 9.5),
    ],
)
def test_rolled_and_pultruded_shapes_against_solid_elements(shape, h, b, t_w, t_f, r):
    from sectionproperties.pre.library import channel_section, i_section

    build = i_section if shape == "I" else channel_section
    theirs = solid(build(d=h, b=b, t_f=t_f, t_w=t_w, r=r, n_r=16), t_f * t_w / 3)
    theirs.calculate_plastic_properties()
    ours = section_properties(shape, h, b, t_w, t_f, r)
    assert ours.I_t == approx(theirs.get_j(), rel=0.02)
    exact = [theirs.get_area(), *theirs.get_ic()[:2], theirs.get_s()[0], min(theirs.get_z()[2:])]
    assert_allclose([ours.A, ours.I_y, ours.I_z, ours.W_pl_y, ours.W_z], exact, rtol=0.002)
    assert ours.y_s == approx(theirs.get_sc()[0] - theirs.get_c()[0], abs=0.03 * b)
    assert ours.I_w == approx(theirs.get_gamma(), rel=0.07)


@pytest.mark.slow
@pytest.mark.parametrize("shape", ["I", "channel", "box"])
def test_thin_walled_warping_against_solid_elements(shape):
    from sectionproperties.pre import library

    unequal = {"b_bottom": 60, "t_f_bottom": 2} if shape == "I" else {}
    geometry = {
        "I": lambda: library.mono_i_section(d=200, b_t=100, b_b=60, t_ft=3, t_fb=2, t_w=3, r=0, n_r=1),
        "channel": lambda: library.channel_section(d=200, b=100, t_f=3, t_w=3, r=0, n_r=1),
        "box": lambda: library.rectangular_hollow_section(d=200, b=100, t=3, r_out=0, n_r=1),
    }[shape]()
    theirs = solid(geometry, 6)
    ours = section_properties(shape, 200, 100, 3, 3, **unequal)
    assert ours.I_t == approx(theirs.get_j(), rel=0.02)
    # A box warps so little that the warping across its walls, which thin-walled theory lacks, shows.
    assert ours.I_w == approx(theirs.get_gamma(), rel=0.05 if shape == "box" else 0.02)
    assert (ours.y_s, ours.z_s) == approx(np.subtract(theirs.get_sc(), theirs.get_c()), abs=0.2)
    assert ours.z_j == approx(theirs.get_beta()[0] / 2, abs=0.3)

    # Their warping function is about the centroid.
    corners = section_corners(shape, 200, 100, 3, 3, **unequal)
    y, z = (theirs.mesh["vertices"] - theirs.get_c()).T
    omega = theirs.section_props.omega - ours.z_s * y + ours.y_s * z
    at = [
        np.argmin(np.hypot(y - p + 1.5 * np.sign(p), z - q + 1.5 * np.sign(q)))
        for p, q in zip(*corners[:2], strict=True)
    ]
    assert corners.omega == approx(omega[at] - omega[at].mean(), abs=0.12 * ours.omega)


@pytest.mark.slow
def test_a_rounded_box_against_solid_elements():
    from sectionproperties.pre.library import rectangular_hollow_section

    theirs = solid(rectangular_hollow_section(d=200, b=100, t=8, r_out=16, n_r=16), 20)
    theirs.calculate_plastic_properties()
    ours = section_properties("box", 200, 100, 8, 8, 8)
    exact = [theirs.get_area(), *theirs.get_ic()[:2], theirs.get_s()[0]]
    assert [ours.A, ours.I_y, ours.I_z, ours.W_pl_y] == approx(exact, rel=0.002)
    assert ours.I_t == approx(theirs.get_j(), rel=0.01)
