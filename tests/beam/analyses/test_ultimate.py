import math
import re
from pathlib import Path

import pandas as pd
import pytest

from calibrate.beam import run_beam
from calibrate.beam.display.ultimate_figure import ultimate_figure
from calibrate.errors import InputError

REFERENCE = """length = 5000
section = { shape = "I", h = 300, b = 150, t_w = 7.1, t_f = 10.7 }
material = { E = 210000, nu = 0.3 }
supports = [{ x = 0 }, { x = "L" }]
loads = { x = "L/2", force = "10 kN" }
[ultimate]
f_y = 235
bow = "L/1000"
bow_shape = "sine"
residual_stress = 0
"""
IPE = {
    "length": 4000,
    "section": {"profile": "IPE 300"},
    "material": {"grade": "S235"},
    "supports": [{"x": 0}, {"x": "L"}],
    "loads": [{"x": "L/2", "force": 1e4}],
    "ultimate": {},
}
COLUMN = {key: value for key, value in IPE.items() if key != "loads"}
TWO_SPANS = {"supports": [{"x": 0}, {"x": "0.4L"}, {"x": "L"}], "loads": [{"distributed": 1}], "length": 10_000}


def plates(h, b, t_w, t_f, **more):
    return {"section": {"shape": "I", "h": h, "b": b, "t_w": t_w, "t_f": t_f, **more}}


def shown(text, label):
    return float(re.search(rf"^{re.escape(label)} +([\d.]+)", text, re.MULTILINE)[1])


def codes(result):
    return [notice.code for notice in result.warnings]


def test_the_command_gives_the_ultimate_load_of_the_shell_reference(cli, text_file):
    path = text_file(REFERENCE, "beam.toml")
    text, found = cli("beam", path).out, cli("beam", path, "--json", "--no-files").json["ultimate"]
    assert found["M_u"] == pytest.approx(105.5e6, rel=0.06)
    assert found["load_factor"] == pytest.approx(found["M_u"] / 12.5e6)
    assert found["M_pl"] == pytest.approx(235 * (150 * 10.7 * 289.3 + 7.1 * 278.6**2 / 4))
    assert (found["outcome"], found["section_class"], found["N_u"]) == ("peak", 1, None)
    assert shown(text, "M_u [kN·m]") == pytest.approx(found["M_u"] / 1e6, rel=1e-3)
    assert shown(text, "Ultimate factor") == pytest.approx(found["load_factor"], rel=1e-3)
    assert f"{found['M_u'] / found['M_pl']:.3f} of M_pl = 141.49 kN·m" in text

    largest, words = found["largest"], " ".join(text.split())
    twist = math.degrees(largest["twist"])
    assert f"{largest['vertical']:.1f} mm vertically and {largest['lateral']:.1f} mm sideways" in words
    assert f"twisted by {twist:.1f}°" in words
    assert "a bow of L/1000 as a sine wave; no residual stresses" in words
    path = pd.read_csv("outputs/beam/ultimate.csv")
    peak = path.loc[path["Load factor"].idxmax()].tolist()
    assert peak == pytest.approx([found["load_factor"], largest["vertical"], largest["lateral"], twist])
    assert f"M_u = {found['M_u'] / 1e6:.5g} kN·m" in Path("outputs/beam/ultimate.svg").read_text(encoding="utf-8")


def test_the_figure_shows_the_top_flange_yielding_in_compression_and_the_bottom_one_in_tension():
    ultimate = run_beam(IPE | {"length": 2500}).analysis.ultimate
    _, top, _, bottom = ultimate_figure(ultimate, "").axes
    assert top.collections[0].get_array().mean() < -0.05 < 0.02 < bottom.collections[0].get_array().mean()
    assert not top.collections[0].get_array()[:, 0].any()


@pytest.mark.parametrize(("axis", "I", "chi"), [("y", 8356e4, 0.963), ("z", 604e4, 0.440)])
def test_a_column_needs_no_loads(axis, I, chi):
    # An IPE 300 of 4 m has λ = 0.342 and 1.271, for which curves a and b give these χ.
    result = run_beam(COLUMN | {"ultimate": {"axial_force": "100 kN", "buckling_axis": axis}})
    found, text = result.to_dict()["ultimate"], result.summary()
    assert (found["M_u"], result.M_cr) == (None, None)
    assert found["N_u"] == pytest.approx(chi * 5380 * 235, rel=0.06)
    assert shown(text, "N_u [kN]") == pytest.approx(100 * found["load_factor"], rel=1e-3)
    assert shown(text, "N_cr [kN]") == pytest.approx(math.pi**2 * 210 * I / 4000**2, rel=2e-3)


@pytest.mark.parametrize(
    ("changes", "pattern", "compression"),
    [
        ({}, "linear", 70.5),
        ({"section": {"profile": "HE 200 B"}}, "linear", 117.5),
        (plates(300, 150, 8, 12), "welded", 58.75),
        (plates(300, 150, 8, 12) | {"ultimate": {"residual_stress": 0.3}}, "linear", 70.5),
    ],
)
def test_residual_stresses_are_those_that_the_section_suggests(changes, pattern, compression):
    found = run_beam(IPE | changes).to_dict()["ultimate"]["residual_stress"]
    assert found == {"pattern": pattern, "compression": pytest.approx(compression)}


@pytest.mark.parametrize(
    ("changes", "outcome"),
    [
        ({"section": {"profile": "HE 200 B"}, "length": 90_000}, "no-peak"),
        ({"length": 8000, "ultimate": {"bow": 0}}, "branched"),
        (plates(300, 260, 8, 10) | {"length": 2500}, "local-buckling"),
        ({"length": 600}, "shear"),
    ],
)
def test_no_number_is_given_without_a_peak_that_the_member_can_reach(changes, outcome):
    result = run_beam(IPE | changes)
    found = result.to_dict()["ultimate"]
    assert (found["outcome"], found["M_u"], found["load_factor"], found["largest"]) == (outcome, None, None, None)
    assert f"ultimate-{outcome}" in codes(result)
    assert "There is no ultimate load" in result.summary()
    assert "M_u" not in result.summary()


def test_a_section_of_class_3_has_a_number_below_its_elastic_resistance():
    found = run_beam(IPE | plates(300, 260, 8, 10) | {"length": 12_000}).to_dict()
    assert found["ultimate"]["section_class"] == 3
    assert found["ultimate"]["M_u"] < 235 * found["section"]["W_y"]


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"length": 1400}, "ultimate-high-shear"),
        (TWO_SPANS | {"section": {"profile": "HE 200 B"}}, "ultimate-above-M_pl"),
        ({"ultimate": {"bow": 0.004}}, "unusual-bow"),
        ({"ultimate": {"f_y": 100}}, "unusual-strength"),
        ({"section": {"profile": "IPE 300", "I_z": 8e6}}, "ultimate-from-dimensions"),
        ({"shear_deformation": True}, "ultimate-without-shear"),
        ({"ultimate": {"axial_force": 1e4}}, "axial-force-ignored"),
    ],
)
def test_what_the_number_leaves_out_is_said(changes, code):
    assert code in codes(run_beam(IPE | changes))


@pytest.mark.parametrize(
    ("beam", "message"),
    [
        (IPE | plates(300, 300, 8, 8), "The flange would buckle locally: its c/t is 18.2, and class 3 ends at 14.0"),
        (IPE | plates(1000, 300, 6, 20), "The web would buckle locally"),
        (IPE | plates(700, 300, 6, 30, b_bottom=120, t_f_bottom=10), "The web would buckle locally"),
        (COLUMN | {"section": {"profile": "IPE 600"}, "ultimate": {"axial_force": 1}}, "class 3 ends at 42.0"),
        (IPE | {"section": {"profile": "UPE 200"}}, "is for I-sections"),
        (IPE | {"ultimate": {"residual_stress": 70}}, "a share of 235 MPa"),
        (IPE | {"ultimate": {"residual_stress": "weldet"}}, 'Did you mean "welded"'),
        (IPE | {"ultimate": {"bow": -4}}, "the bow is negative"),
        (IPE | {"ultimate": {"buckling_axis": "y"}}, "is for columns"),
    ],
)
def test_refusals(beam, message):
    with pytest.raises(InputError, match=message):
        run_beam(beam)


def test_a_limit_ends_an_elastic_column_at_the_load_of_the_closed_form():
    """A sine bow e grows by δ under N = N_cr·δ/(δ + e)."""
    steel = {"axial_force": 1e3, "bow_shape": "sine", "bow": 12, "residual_stress": 0, "limit_deflection": "L/300"}
    result = run_beam(COLUMN | plates(300, 150, 9, 10.7) | {"length": 12_000, "ultimate": steel})
    I_z = (2 * 10.7 * 150**3 + 278.6 * 9**3) / 12
    found = result.to_dict()["ultimate"]
    assert found["N_u"] == pytest.approx(math.pi**2 * 210e3 * I_z / 12_000**2 * 40 / (40 + 12), rel=5e-3)
    assert (found["outcome"], found["largest"]["deflection"]) == ("limit-deflection", pytest.approx(40))
    assert "reach limit_deflection" in result.summary()


def test_a_slender_beam_is_flagged_until_a_limit_ends_it_and_a_late_limit_changes_nothing():
    def at(length, **limits):
        result = run_beam(IPE | {"length": length, "ultimate": limits})
        return result.to_dict()["ultimate"], [code for code in codes(result) if code.startswith("ultimate")]

    assert at(25_000)[1] == ["ultimate-large-deformation", "ultimate-post-critical"]
    assert at(60_000)[0]["outcome"] == "no-peak"
    for length in (25_000, 60_000):
        found, warnings = at(length, limit_twist=10, limit_deflection="L/20")
        assert (found["outcome"], warnings) == ("limit-twist", [])
        assert found["largest"]["twist"] == pytest.approx(math.radians(10))
    assert at(18_000, limit_twist=30)[1] == []
    assert at(4000, limit_twist=30) == at(4000)


@pytest.mark.parametrize("limit", [0, "-5 mm", "L - 5"])
def test_a_limit_of_deflection_must_be_a_size(limit):
    with pytest.raises(InputError, match="limit_deflection as a distance above zero"):
        run_beam(IPE | {"ultimate": {"limit_deflection": limit}})
