"""The steel models against sums made here from the tables' section properties. Worked examples are in validation/."""

from math import pi, sqrt

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import calibrate
from calibrate import InputError, evaluate_model

IPE_300 = {
    "A": 5381,
    "I_y": 8356e4,
    "I_z": 603.8e4,
    "I_t": 19.8e4,
    "I_w": 125.9e9,
    "W_pl": 628.4e3,
    "ratio": 557.1 / 80.5,
}
BEAM = {"profile": "IPE 300", "grade": "S355", "L": 4000}
COLUMN = BEAM | {"profile": "HEB 200", "axis": "z"}
WELDED = {"h": 600, "b": 250, "t_w": 10, "t_f": 16, "grade": "S355", "L": 6000}
QUIET = {"diagnostics": {"enabled": False}, "reliability": {"enabled": False}}


def beam(**inputs):
    return evaluate_model("en1993-ltb", **{"loading": "uniform-moment"} | inputs)


def column(**inputs):
    return evaluate_model("en1993-column", **inputs)


def by_hand(C1):
    """Return M_R, λ_LT and λ_z of BEAM."""
    N_cr = pi**2 * 210e3 * IPE_300["I_z"] / 4000**2
    M_cr = C1 * N_cr * sqrt(IPE_300["I_w"] / IPE_300["I_z"] + 81e3 * IPE_300["I_t"] / N_cr)
    return 355 * IPE_300["W_pl"], sqrt(355 * IPE_300["W_pl"] / M_cr), sqrt(355 * IPE_300["A"] / N_cr)


def test_the_general_case():
    M_R, slenderness, _ = by_hand(1.0)
    phi = 0.5 * (1 + 0.21 * (slenderness - 0.2) + slenderness**2)
    found = beam(**BEAM)
    assert (found["section_class"], found["modulus"], found["curve"], found["notice"]) == (1, "plastic", "a", "")
    assert found["r_t"] == approx(M_R / (phi + sqrt(phi**2 - slenderness**2)), rel=2e-3)


@pytest.mark.parametrize(
    ("loading", "C1", "k_c", "f_M"),
    [
        ({"loading": "midspan-point"}, 1.348, 0.86, 1.10),
        ({"loading": "UDL"}, 1.127, 0.94, 1.05),
        ({"loading": "linear", "psi": 0.5}, 1.31, 1 / 1.165, 1.1625),
        ({"loading": "third-points", "L": 12000, "L_b": 4000, "z_g": 150}, 1, 1, 1),
    ],
)
def test_the_loading_sets_the_factors_of_both_editions(loading, C1, k_c, f_M):
    M_R, slenderness, slenderness_z = by_hand(C1)
    phi = 0.5 * (1 + 0.34 * (slenderness - 0.4) + 0.75 * slenderness**2)
    f = 1 - 0.5 * (1 - k_c) * (1 - 2 * (slenderness - 0.8) ** 2)
    rolled = M_R / (phi + sqrt(phi**2 - 0.75 * slenderness**2)) / f
    assert beam(**BEAM | loading, case="rolled")["r_t"] == approx(rolled, rel=2e-3)

    alpha = 0.12 * sqrt(IPE_300["ratio"])
    phi = 0.5 * (1 + f_M * ((slenderness / slenderness_z) ** 2 * alpha * (slenderness_z - 0.2) + slenderness**2))
    new = M_R * f_M / (phi + sqrt(phi**2 - f_M * slenderness**2))
    assert beam(**BEAM | loading, edition=2022)["r_t"] == approx(new, rel=2e-3)


@pytest.mark.parametrize(
    ("section", "general", "rolled", "alpha"),
    [
        (BEAM | {"profile": "IPE 400"}, "b", "c", 0.337),  # 0.12·√(1156/146.4)
        (BEAM | {"profile": "IPE 600"}, "b", "c", 0.34),
        (BEAM | {"profile": "HEB 300"}, "a", "b", 0.274),  # 0.16·√(1678/570.9)
        (BEAM | {"profile": "UB 1016x305x393"}, "b", "c", 0.49),
        (WELDED, "d", "d", 0.6065),  # 0.21·√(2783/333.7)
        (WELDED | {"h": 500, "t_f": 45}, "c", "c", 0.5716),  # 0.25·√(4903/937.8)
    ],
)
def test_curves_by_section(section, general, rolled, alpha):
    assert [beam(**section, case=case)["curve"] for case in ("general", "rolled")] == [general, rolled]
    assert beam(**section, edition="2022")["alpha"] == approx(alpha, abs=1e-3)


@pytest.mark.parametrize("changes", [{"profile": "UPE 300"}, {"k": 0.5, "k_w": 0.5}])
def test_outside_its_scope_the_new_edition_takes_the_general_case(changes):
    inputs = BEAM | changes | {"loading": "midspan-point"}
    new = beam(**inputs, edition=2022)
    assert new["r_t"] == approx(beam(**inputs)["r_t"])
    assert "general case" in new["notice"]


def test_the_class_chooses_the_modulus():
    # HE 300 A: the flange's c/t is 8.48, against 9ε, 10ε and 14ε.
    found = beam(profile="HEA 300", grade=["S235", "S275", "S355", "S690"], L=4000)
    assert found["section_class"].tolist() == [1, 2, 3, 4]
    assert found["M_R"] == approx([235 * 1383e3, 275 * 1383e3, 355 * 1260e3, np.nan], rel=1e-3, nan_ok=True)
    assert beam(profile="HEA 300", grade="S690", L=4000, W_eff="1200 cm^3")["M_R"] == 690 * 1200e3


def test_the_solver_takes_a_linear_diagram_and_fixed_ends():
    linear = BEAM | {"loading": "linear", "psi": [1, 0, -1], "L": 1e6}
    assert beam(**linear, critical_moment="solver")["M_cr"] == approx(beam(**linear)["M_cr"], rel=0.005)
    fixed = BEAM | {"loading": "uniform-load", "k_y": 0.5, "critical_moment": "solver"}
    assert beam(**fixed, case="rolled")["k_c"] == 0.90
    assert beam(**fixed, edition=2022)["f_M"] == approx(1.911, abs=1e-3)
    assert "no f_M" in beam(**BEAM, loading="third-points", edition=2022)["notice"]


HOLLOW = {"shape": "box", "h": 200, "b": 200, "t_w": 10, "t_f": 10, "L": 4000}


@pytest.mark.parametrize(
    ("section", "grade", "letters"),
    [
        ({"profile": "IPE 200"}, "S235", ["a", "b"]),
        ({"profile": "HEM 500"}, "S460", ["a0", "a0"]),
        ({"profile": "HEB 360"}, "S355", ["b", "c"]),  # h/b = 1.2
        ({"profile": "HEB 200"}, "S460", ["a", "a"]),
        ({"profile": "UB 1016x305x584"}, "S355", ["b", "c"]),
        ({"h": 500, "b": 450, "t_w": 70, "t_f": 110, "r": 15, "yield_table": "en10025"}, "S355", ["d", "d"]),
        (WELDED | {"t_w": 20}, "S355", ["b", "c"]),
        (WELDED | {"t_w": 20, "t_f": 45}, "S355", ["c", "d"]),
        (HOLLOW | {"fabrication": "hot finished"}, "S355", ["a", "a"]),
        (HOLLOW | {"fabrication": "hot-finished"}, "S460", ["a0", "a0"]),
        (HOLLOW | {"fabrication": "cold-formed"}, "S460", ["c", "c"]),
    ],
)
def test_table_6_2(section, grade, letters):
    assert column(**section | {"grade": grade, "L": 4000, "axis": ["y", "z"]})["curve"].tolist() == letters


def test_a_tube_and_another_material():
    tube = column(shape="CHS", h=168.3, t_w=8, fabrication="hot-finished", grade="S355", L=2000, k=2, axis="y")
    assert (tube["N_R"], tube["N_cr"]) == approx((355 * 4029, pi**2 * 210e3 * 1297e4 / 4000**2), rel=1e-3)
    assert column(N_R="100 kN", N_cr="100 kN", curve="b")["r_t"] == approx(59.70e3, rel=1e-4)


@pytest.mark.parametrize(
    ("model", "inputs", "remedy"),
    [
        (column, BEAM, "needs axis"),
        (column, COLUMN | {"axis": "x"}, '"y", "z"'),
        (column, HOLLOW | {"grade": "S355", "axis": "y"}, "hot-finished"),
        (beam, {"profile": "IPE 300", "L": 4000}, "needs grade"),
        (beam, {"grade": "S355", "L": 4000}, "profile"),
        (beam, BEAM | {"curve": "rolled"}, 'case = "rolled"'),
        (beam, BEAM | {"loading": "linear"}, "needs psi"),
        (beam, BEAM | {"edition": 2020}, "2022"),
    ],
)
def test_refusals(model, inputs, remedy):
    with pytest.raises(InputError, match=remedy):
        model(**inputs)


@pytest.fixture(scope="module")
def beams():
    """Synthetic tests on IPE 300, whose measured h/b lies on both sides of 2."""
    random, L = np.random.default_rng(1), np.linspace(1500, 8000, 24)
    measured = {"h": random.normal(300, 2, 24), "f_y": random.normal(420, 15, 24), "L": L}
    M = beam(**BEAM | measured)["r_t"] * random.lognormal(0, 0.04, 24)
    return pd.DataFrame({"profile": "IPE 300", "grade": "S355", **measured, "M": M})


def run(frame, model=(), data=(), **tables):
    model = {"name": "en1993-ltb", "loading": "uniform-moment", **dict(model)}
    return calibrate.run({"data": {"r_e": "M", **dict(data)}, "model": model, **QUIET, **tables}, frame)


def codes(result):
    return [notice.code for notice in result.warnings]


def test_measured_values_make_r_t_and_the_profile_the_nominal_resistance_and_the_curve(beams):
    result = run(beams, {"statistics": "annex-e"})
    tests = result.findings.tests
    assert set(tests.details["curve"].values) == {"a"}
    assert "model-jumps" not in codes(result)
    plain = {"shape": "I", "b": 150, "t_w": 7.1, "r": 15, "E": 210e3, "G": 81e3, "alpha": "a", "modulus": "plastic"}
    plain |= {"L": beams["L"], "loading": "uniform-moment"}
    states = {
        "r_t": {"h": beams["h"], "f_y": beams["f_y"], "t_f": 10.7},
        "g_mean": {"h": 300, "f_y": 1.2 * 355, "t_f": 0.98 * 10.7},
        "g_nominal": {"h": 300, "f_y": 355, "t_f": 10.7},
    }
    for name, state in states.items():
        assert getattr(tests.sample, name) == approx(evaluate_model("ltb", **plain, **state)["r_t"])


def test_annex_e_is_listed_as_unconfirmed_and_can_be_overridden(beams):
    stocky = beams.assign(L=500.0, grade=["S235", "S355"] * 12, f_y=[290, 420] * 12)
    fixed = {name: {"cov": 0} for name in ("h", "b", "t_w", "t_f", "E")}
    result = run(stocky, {"statistics": "annex-e"}, variables=fixed)
    sample = result.findings.tests.sample
    assert sample.V_rt[:2] == approx([0.055, 0.05], rel=1e-3)
    (message,) = (notice.message for notice in result.warnings if notice.code == "unconfirmed-statistics")
    assert "not confirmed" in message
    assert "f_y: mean/nominal 1.25 (S235), 1.2 (S355), CoV 0.055 (S235), 0.05 (S355)" in message
    assert "t_f: mean/nominal 0.98;" in message

    own = fixed | {"f_y": {"mean_to_nominal": 1.1, "cov": 0.07}, "t_f": {"cov": 0, "mean_to_nominal": 1}}
    sample = run(stocky, {"statistics": "annex-e"}, variables=own).findings.tests.sample
    assert (sample.V_rt[0], sample.g_mean[0] / sample.g_nominal[0]) == approx((0.07, 1.1), rel=1e-3)


def test_overstrength_that_would_count_twice_is_warned_of(beams):
    assert "not-measured" in codes(run(beams.drop(columns="f_y"), {"statistics": "annex-e"}))
    assert "not-measured" not in codes(run(beams, {"statistics": "annex-e"}))


def test_welded_sections_stand_among_profiles_and_class_4_is_left_out(beams):
    frame = beams.assign(b=np.nan, t_w=np.nan, t_f=np.nan)
    frame.loc[:1, ["profile", "h", "b", "t_w", "t_f"]] = [["", 300, 150, 7, 11], ["", 300, 150, 2, 3]]
    result = run(frame, {"statistics": "annex-e"})
    assert result.excluded["reason"].tolist() == ["class 4, and W_eff is not given"]
    assert result.findings.tests.details["curve"].values[:2].tolist() == ["c", "a"]
    assert "model-jumps" not in codes(result)
    assert len(run(frame.assign(W_eff=[np.nan, 1e5] + [np.nan] * 22)).tests) == 24


def test_a_profile_that_the_measurements_contradict_is_warned_of(beams):
    assert "given-and-derived-differ" in codes(run(beams.assign(profile="IPE 330")))
    assert "given-and-derived-differ" not in codes(run(beams))


def test_a_column_has_fits_and_curves_under_its_own_symbols():
    L = np.linspace(2000, 9000, 20)
    N = column(**COLUMN | {"L": L, "alpha": 0.3})["r_t"] * np.tile([1.002, 0.998], 10)
    fit = {"method": ["least-squares", "imperfections"], "tolerances": "L/1000"}
    model = {"name": "en1993-column", "profile": "HEB 200", "grade": "S355", "axis": "z"}
    result = calibrate.run({"data": {"r_e": "N"}, "model": model, "fit": fit, **QUIET}, pd.DataFrame({"L": L, "N": N}))
    buckling = result.findings.groups[0].buckling
    assert (buckling.symbols.alpha, buckling.symbols.resistance) == ("α", "N_R")
    assert buckling.fits[0].alpha == approx(0.3, abs=0.005)
    # The shortest column governs: η = v_0·A/W_z, over λ − 0.2.
    assert buckling.fits[1].alpha == approx(2 * 7808 / 200.3e3 / (2000 / 50.65 / 76.41 - 0.2), rel=2e-3)
    assert {row.curve for row in buckling.decisions} == {"stated", "a0", "a", "b", "c", "d", "fitted"}


@pytest.mark.parametrize(
    ("section", "grade", "letters"),
    [
        ({"profile": "IPE 120"}, "S460", ["a0", "a"]),
        ({"profile": "HEB 200"}, "S690", ["a", "b"]),
        ({"profile": "UB 1016x305x584"}, "S460", ["a", "b"]),
        ({"profile": "UC 356x406x1299", "f_y_nom": 380}, "S460", ["c", "c"]),
        ({"profile": "HEB 200"}, "S420", ["b", "c"]),
    ],
)
def test_column_curves_of_2022(section, grade, letters):
    found = column(**section, grade=grade, L=4000, axis=["y", "z"], edition=2022)
    assert found["curve"].tolist() == letters
    assert not any(found["notice"])


def test_limits_of_class_by_edition():
    def classes(model, ratios, **inputs):
        h = 10 * np.array(ratios) + 40
        return model(h=h, b=200, t_w=10, t_f=20, grade="S235", L=9000, **inputs)["section_class"].tolist()

    compressed, bent = [28, 28.1, 34, 34.1, 38, 38.1], [72, 83, 121, 121.1]
    assert classes(column, compressed, axis="z") == [1, 1, 2, 2, 2, 3]
    assert classes(column, compressed, axis="z", edition=2022) == [1, 2, 2, 3, 3, 4]
    assert classes(beam, bent) == [1, 2, 3, 3]
    assert classes(beam, bent, edition=2022) == [1, 2, 3, 4]


@pytest.mark.parametrize("model", [beam, column])
def test_yield_strength_over_40_mm_by_edition(model):
    thick = COLUMN if model is column else BEAM
    thick = thick | {"profile": "UC 356x406x393", "grade": ["S235", "S275", "S355", "S460"]}
    assert model(**thick)["f_y_nom"].tolist() == [215, 255, 335, 430]
    assert model(**thick, edition=2022)["f_y_nom"].tolist() == [215, 245, 325, 410]
    assert model(**thick | {"grade": "S690"}, edition=2022)["f_y_nom"] == 630


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"fabrication": "hot-finished"}, 3),
        ({"shape": "SHS", "curve": "a"}, 3),
        ({"fabrication": "hot-finished", "r": 1}, 4),
        ({"fabrication": "welded", "curve": "b"}, 4),
        ({"fabrication": "extruded", "curve": "b"}, 4),
    ],
)
def test_a_hollow_section_of_unknown_radius_has_c_of_h_less_3t(changes, expected):
    # (h − 3t)/t = 42, the limit of class 3.
    box = {"shape": "box", "h": 225, "b": 225, "t_w": 5, "t_f": 5, "grade": "S235", "L": 4000} | changes
    assert column(**box, axis="y")["section_class"] == expected
    assert beam(**box)["section_class"] == expected


@pytest.mark.parametrize(
    ("section", "spellings", "letter"),
    [
        (WELDED, ["Hot rolled", "HR", "gewalzt"], "b"),
        (WELDED, ["Built-up", "fabricated", "geschweisst", "Geschweißt"], "c"),
        (HOLLOW, ["hot-rolled", "HF", "warmgefertigt", "EN10210"], "a"),
        (HOLLOW, ["Cold rolled", "CF", "coldformed"], "c"),
    ],
)
def test_spellings_of_fabrication(section, spellings, letter):
    assert set(column(**section | {"grade": "S355"}, axis="z", fabrication=spellings)["curve"]) == {letter}


def test_any_grade_is_taken_with_its_nominal_yield_strength():
    grades, f_y = ["S960", "Q345", "A36", "1.4003", "S355"], [960, 345, 250, 280, np.nan]
    stocky = COLUMN | {"profile": "HEM 200", "grade": grades, "f_y_nom": f_y}
    found = column(**stocky)
    assert found["N_R"] == approx(13130 * np.array([960, 345, 250, 280, 355]), rel=1e-3)
    assert found["curve"].tolist() == ["a", "c", "c", "c", "c"]
    assert ["carbon steel" in notice for notice in found["notice"]] == [True] * 4 + [False]
    assert beam(**BEAM | {"grade": "Q355", "f_y_nom": 355})["r_t"] == beam(**BEAM)["r_t"]
    with pytest.raises(InputError, match=r'"Q345" is not known\. Give its nominal f_y as f_y_nom'):
        column(**COLUMN | {"grade": "Q345"})


@pytest.mark.parametrize("grades", [["S355", "Q345"], ["Q345", "Q345"]])
def test_annex_e_lends_no_yield_statistics_to_another_grade(beams, grades):
    frame, annex_e = beams.assign(grade=grades * 12, f_y_nom=345.0), {"statistics": "annex-e"}
    with pytest.raises(InputError, match='no statistics of f_y for the grade "Q345"'):
        run(frame, annex_e)
    sample = run(frame, annex_e, variables={"f_y": {"mean_to_nominal": 1.1, "cov": 0.07}}).findings.tests.sample
    at_the_mean = BEAM | {"L": frame["L"], "f_y": 1.1 * 345, "t_f": 0.98 * 10.7}
    assert sample.g_mean == approx(beam(**at_the_mean)["r_t"])


def test_another_grade_in_a_row_that_is_not_used_does_no_harm(beams):
    frame = beams.assign(grade=["S355", "Q345"] * 12, f_y_nom=355.0)
    assert len(run(frame, {"statistics": "annex-e"}, {"where": 'grade == "S355"'}).tests) == 12


@pytest.mark.parametrize(
    ("label", "switches", "shown"),
    [
        ("2005, general case", {}, "2005, general case"),
        ("2005, general case", {"edition": "2022"}, "en1993-ltb, 2022"),
        ("2005, general case", {"case": "rolled"}, "en1993-ltb, 2005, rolled case"),
        ("General case", {"edition": 2022}, "en1993-ltb, 2022"),
        ("EN 1993-1-1:2022", {}, "en1993-ltb, 2005, general case"),
        ("2022 with the α of 2005", {"edition": 2022}, "2022 with the α of 2005"),
        ("Rolled beams", {"edition": 2022}, "Rolled beams"),
    ],
)
def test_a_label_never_names_another_edition_or_case(beams, label, switches, shown):
    assert run(beams, {"label": label, **switches}).findings.model.title == shown
