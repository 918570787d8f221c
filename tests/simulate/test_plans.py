from pathlib import Path

import numpy as np
import pytest
from scipy.stats import lognorm

from calibrate.errors import InputError
from calibrate.simulate.cases import cases_of
from calibrate.simulate.plan import load_plan
from calibrate.simulate.specimen import nominal_member, specimen_of

GRID = """[plan]
profiles = "IPE 300"
grades = "S355"
loadings = "uniform-moment"
slenderness = 1.0
"""
FRP = """[plan]
engine = "shells"
profiles = "I"
loadings = "midspan-point"
slenderness = 0.8
[profiles.I]
sigma_loc = "134 MPa"
section = { shape = "I", h = 120, b = 60, t_w = 6, t_f = 6 }
material = { E = 30700, G = 4200, E_T = 10800, nu_LT = 0.23 }
[beam.second_order]
bow = "L/1000"
limit_stress = 250
"""


@pytest.fixture
def cases(text_file):
    return lambda text: cases_of(load_plan(text_file(text, "plan.toml")), "plan.toml")


def test_the_plans_that_we_ship_are_sound():
    paths = [path for path in (Path(__file__).parents[2] / "config").glob("*.toml") if b"\n[plan]" in path.read_bytes()]
    assert paths
    for path in paths:
        names = [case.name for case in cases_of(load_plan(path), path.name)]
        assert len(set(names)) == len(names)


def test_heights_multiply_only_the_loadings_that_have_one(cases):
    found = cases(GRID.replace('"uniform-moment"', '["uniform-moment", "uniform-load"]\nheights = ["top", "-2 cm"]'))
    assert [case.name.removeprefix("IPE 300/S355/") for case in found] == [
        "uniform-moment/λ 1.0",
        "uniform-load/top/λ 1.0",
        "uniform-load/-20 mm/λ 1.0",
    ]


def test_a_hypercube_has_one_sample_in_each_stratum_of_each_variable(cases):
    found = cases(f"{GRID}samples = 20\n[variables.bow]\nmean_to_nominal = 0.85\ncov = 0.3")
    for name, mean, cov in (("f_y", 1.2, 0.05), ("t_f", 0.98, 0.025), ("bow", 0.85, 0.3)):
        shares = lognorm.cdf(
            [case.factors[name] for case in found], np.log1p(cov**2) ** 0.5, scale=mean / np.hypot(1, cov)
        )
        assert sorted((20 * shares).astype(int)) == list(range(20))


def test_samples_follow_the_seed_and_not_the_rest_of_the_plan(cases):
    def keys(text):
        return {case.key for case in cases(text)}

    plan = f"{GRID}samples = 3\n"
    assert keys(plan) < keys(plan.replace('"IPE 300"', '["IPE 200", "IPE 300"]'))
    assert not keys(plan) & keys(f"{plan}seed = 2")


def test_the_length_gives_the_slenderness_by_the_closed_forms(cases):
    # IPE 300 as the tables have it: A 53.8 cm², I_z 604 cm⁴, I_t 19.8 cm⁴, I_w 126,000 cm⁶, W_pl 628 cm³.
    L = nominal_member(*cases(GRID)).length
    N_cr = np.pi**2 * 210e3 * 604e4 / L**2
    assert N_cr * np.sqrt(126e9 / 604e4 + 81e3 * 19.8e4 / N_cr) == pytest.approx(628e3 * 355, rel=0.005)
    L = nominal_member(*cases(GRID.replace("uniform-moment", "column-z"))).length
    assert np.pi**2 * 210e3 * 604e4 / L**2 == pytest.approx(5380 * 355, rel=0.002)


@pytest.mark.parametrize("ratio", [0.2, 3])
def test_a_beam_column_has_its_ratio_and_its_slenderness_by_the_closed_form(cases, ratio):
    # The tables' values again, and I_y 8,356 cm⁴. It buckles where M² = i_p²·(N_z − N)·(N_T − N).
    (case,) = cases(f"{GRID}axial_ratios = {ratio}")
    values = specimen_of(case, nominal_member(case)).values
    L, e, N = values["L"], values["e"], values["critical"]
    assert e == pytest.approx(628e3 / 5380 / ratio, rel=0.002)
    assert [values["resistance"], N] == pytest.approx([5380 * 355 * ratio / (1 + ratio)] * 2, rel=0.003)
    polar, euler = (8356e4 + 604e4) / 5380, np.pi**2 * 210e3 / L**2
    torsional = (81e3 * 19.8e4 + euler * 126e9) / polar
    roots = np.roots([1 - e**2 / polar, -euler * 604e4 - torsional, euler * 604e4 * torsional])
    assert roots[roots > 0].min() == pytest.approx(N, rel=0.005)


def test_other_materials_take_their_slenderness_from_sigma_loc(cases):
    (case,) = cases(FRP)
    specimen = specimen_of(case, nominal_member(case))
    assert specimen.resistance == pytest.approx(134 * (60 * 120**3 - 54 * 108**3) / 12 / 60)
    assert specimen.resistance / specimen.critical == pytest.approx(0.8**2, rel=0.003)


def test_a_sample_scales_the_nominal_member_and_keeps_its_length(cases):
    case = cases(f"{GRID}samples = 2\n[variables.bow]\ncov = 0.3")[0]
    values = specimen_of(case, nominal_member(case)).values
    nominal = {
        "f_y": 355,
        "E": 210e3,
        "h": 300,
        "b": 150,
        "t_w": 7.1,
        "t_f": 10.7,
        "bow": values["nominal"]["L"] / 1000,
    }
    assert {name: values[name] / nominal[name] for name in nominal} == pytest.approx(case.factors)
    assert values["G"] / values["E"] == pytest.approx(81 / 210)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (GRID.replace("IPE 300", "IPE 310"), "The nearest are"),
        (GRID.replace("S355", "S350"), 'The grade "S350" is not known'),
        (GRID.replace("uniform-moment", "uniform-momnet"), 'Did you mean "uniform-moment"'),
        (GRID.replace('"uniform-moment"', '["column-y", "uniform-load"]'), "Make two plans"),
        (GRID.replace("1.0", "[1.0, 1.0]"), "slenderness has 1.0 twice"),
        (GRID.replace("1.0", "80"), "key plan.slenderness"),
        (f'{GRID}heights = "top"', "heights would have no effect"),
        (f"{GRID}seed = 3", "seed has no effect"),
        (f"{GRID}samples = 1000000", "Divide it"),
        (f"{GRID}[variables.E]\ncov = 0.1", "no effect without samples"),
        (f"{GRID}samples = 2\n[variables.fy]\ncov = 0.1", 'Did you mean "f_y"'),
        (f"{GRID}[beam]\nlength = 4000", "which the slenderness and the loading set"),
        (f"{GRID}[beam.ultimate]\nf_y = 400", "Keep one"),
        (f'{GRID}[beam.ultimate]\naxial_force = "500 kN"', r"write axial_ratios = \[0.5, 1, 2\] under \[plan\]"),
        (f"{GRID}axial_ratios = 0", "key plan.axial_ratios"),
        (f'{GRID}axial_ratios = 1\nengine = "shells"', 'beam-columns need engine = "beams"'),
        (f"{GRID}axial_ratios = 1".replace("uniform-moment", "column-z"), "loadings that bend the member"),
        (f"{GRID}axial_ratios = 1\n[beam.section]\nb_bottom = 100", "is for equal flanges"),
        (f"{GRID}[beam.ultimate]\nbows = 4", "key ultimate.bows"),
        (f"{GRID}[loadings.uniform-load]\nloads = []", "is built in"),
        (FRP.replace("shells", "beams"), "is for steel"),
        (FRP.replace('sigma_loc = "134 MPa"', ""), "needs a strength"),
        (FRP.replace("limit_stress = 250", ""), "nothing says when it fails"),
        ("length = 5000", "calibrate beam plan.toml"),
    ],
)
def test_a_fault_in_a_plan_is_named_before_anything_runs(cases, text, message):
    with pytest.raises(InputError, match=message):
        cases(text)
