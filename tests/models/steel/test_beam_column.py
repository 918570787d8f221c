"""The beam-column rule against its two ends and against closed forms. Another program's numbers are in validation/."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import calibrate
from calibrate import InputError, evaluate_model

MEMBER = {"profile": "HEB 300", "grade": "S235", "L": 6000, "psi": 0.0, "e": 200}
# Stocky to slender, in classes 1 to 4.
GRID = pd.DataFrame(
    product(["HEB 200", "HEA 300", "IPE 300", "IPE 600"], ["S235", "S460"], [1000.0, 2000, 9000], [1.0, 0, -1]),
    columns=["profile", "grade", "L", "psi"],
).to_dict("list")
RULES = [{"edition": "2005"}, {"edition": "2005", "case": "rolled"}, {"edition": "2022"}]


def member(**inputs):
    return evaluate_model("en1993-beam-column", **inputs)


@pytest.mark.parametrize("edition", ["2005", "2022"])
def test_without_a_moment_it_is_the_column_about_its_weaker_axis(edition):
    inputs = {name: GRID[name] for name in ("profile", "grade", "L")}
    about_y, about_z = (evaluate_model("en1993-column", **inputs, axis=axis, edition=edition) for axis in "yz")
    found = member(**GRID, e=0, edition=edition)
    assert found["section_class"].tolist() == about_z["section_class"].tolist()
    assert found["r_t"] == approx(about_z["r_t"], rel=1e-12, nan_ok=True)
    assert member(**GRID, e=0, edition=edition, L_cr_z=100)["r_t"] == approx(about_y["r_t"], rel=1e-12, nan_ok=True)


@pytest.mark.parametrize("rule", RULES)
def test_without_an_axial_force_it_is_the_beam(rule):
    beam = evaluate_model("en1993-ltb", **GRID, **rule)
    assert member(**GRID, e=1e13, **rule)["M_t"] == approx(beam["r_t"], rel=1e-8)
    assert member(**GRID, e=1e13, twist="prevented", L_cr_z=100, **rule)["M_t"] == approx(beam["M_R"], rel=1e-8)


def test_each_check_is_a_quadratic_with_a_closed_root():
    # HE 300 B from the tables: A = 14910, W_pl = 1869e3, i_y = 129.9, i_z = 75.8, with λ_1 = 93.91.
    def chi(slenderness, alpha):
        phi = 0.5 * (1 + alpha * (slenderness - 0.2) + slenderness**2)
        return 1 / (phi + np.sqrt(phi**2 - slenderness**2))

    def root(n, m, growth):
        """Of n·N + (1 + growth·n·N)·m·N = 1."""
        return 2 / (n + m + np.sqrt((n + m) ** 2 + 4 * growth * n * m))

    about_y, about_z = 6000 / 129.9 / 93.91, 6000 / 75.8 / 93.91
    n_y, n_z, m = 1 / (chi(about_y, 0.34) * 14910 * 235), 1 / (chi(about_z, 0.49) * 14910 * 235), 200 / (1869e3 * 235)

    found, N = member(**MEMBER, M_cr=1869e3 * 235), root(n_z, m / chi(1, 0.21), -0.1 * about_z / 0.35)
    assert (found["governs"], found["C_mLT"]) == ("about z", 0.6)
    assert (found["r_t"], found["k_zy"]) == approx((N, 1 - 0.1 * about_z * n_z * N / 0.35), rel=1e-3)

    held = MEMBER | {"twist": "prevented", "L_cr_z": 1000}
    found, N = member(**held | {"psi": 1}), root(n_y, m, about_y - 0.2)
    assert found["governs"] == "about y"
    assert (found["r_t"], found["k_yy"]) == approx((N, 1 + (about_y - 0.2) * n_y * N), rel=1e-3)

    found, a = member(**held | {"psi": -1}), 1 - 2 * 300 * 19 / 14910
    assert (found["governs"], found["C_my"]) == ("cross-section", 0.4)
    assert found["M_t"] == approx(1869e3 * 235 * (1 - found["r_t"] / (14910 * 235)) / (1 - 0.5 * a), rel=1e-3)


@pytest.mark.parametrize(
    ("edition", "limits"),
    [
        ("2005", (396 / (13 * 0.7 - 1), 456 / (13 * 0.7 - 1), 42 / (0.67 - 0.33 * 0.5))),
        ("2022", (126 / (5.5 * 0.7 - 1), 188 / (6.53 * 0.7 - 1), 38 / (0.608 - 0.343 * 0.5 + 0.049 * 0.25))),
    ],
)
def test_the_webs_class_follows_the_share_that_is_compressed(edition, limits):
    # With a web of 600 × 10, these eccentricities give α = 0.7 in the plastic state, and ψ = −0.5 in the elastic one.
    plates = {"h": 660, "b": 200, "t_w": 10, "t_f": 30, "L": 6000, "psi": 1, "edition": edition}
    A, I_y, W_pl = 18000, (200 * 660**3 - 190 * 600**3) / 12, 6000 * 630 + 10 * 300**2
    plastic, elastic = (W_pl - 10 * 120**2) / (2 * 120 * 10), 3 * I_y / (A * 300)
    f_y = 235 * (np.outer(limits, [0.999, 1.001]).ravel() / 60) ** 2
    found = member(**plates, f_y_nom=f_y, e=[plastic] * 4 + [elastic] * 2)
    assert found["section_class"].tolist() == [1, 2, 2, 3, 3, 4]


def test_moment_factors_by_loading():
    inputs = {key: value for key, value in MEMBER.items() if key != "psi"}
    found = member(**inputs, loading=["uniform-moment", "uniform-load", "midspan-point", "third-points"])
    assert found["C_my"].tolist() == found["C_mLT"].tolist() == [1, 0.95, 0.90, 1]
    assert ["No C_my" in notice for notice in found["notice"]] == [False, False, False, True]
    braced = member(**MEMBER, L_b=3000)
    assert (braced["C_my"], braced["C_mLT"], braced["L_cr_y"], braced["L_cr_z"]) == (1, 0.6, 6000, 3000)
    assert "No C_my" in braced["notice"]


def test_the_sign_of_e_does_not_count_and_metres_are_noticed():
    assert member(**MEMBER | {"e": -200})["r_t"] == member(**MEMBER)["r_t"]
    assert "metres" in member(**MEMBER | {"e": 0.2})["notice"]


def test_a_cantilever_needs_its_buckling_lengths():
    inputs = MEMBER | {"loading": "cantilever-point", "critical_moment": "solver"}
    with pytest.raises(InputError, match="Give L_cr_y and L_cr_z"):
        member(**inputs)
    assert member(**inputs, L_cr=12000)["slenderness_y"] == approx(12000 / 129.9 / 93.91, rel=1e-3)


@pytest.fixture(scope="module")
def tests():
    """Synthetic tests that follow the rule with α_z = 0.3."""
    inputs = {"L": np.linspace(4000, 12000, 20), "e": np.tile([0, 30, 100, 300], 5), "f_y": np.linspace(270, 300, 20)}
    N = member(**MEMBER | inputs, alpha_z=0.3)["r_t"] * np.tile([1.002, 0.998], 10)
    return pd.DataFrame({"profile": "HEB 300", "grade": "S235", "psi": 0.0, **inputs, "N": N})


def run(frame, model=(), **tables):
    quiet = {"diagnostics": {"enabled": False}, "reliability": {"enabled": False}}
    model = {"name": "en1993-beam-column", **dict(model)}
    return calibrate.run({"data": {"r_e": "N"}, "model": model, **quiet, **tables}, frame)


def test_a_study_leaves_out_what_the_rule_does_not_cover(tests):
    frame = tests.copy()
    frame.loc[:1, "profile"] = ["IPE 600", "HEB 320"]
    result = run(frame, {"statistics": "annex-e"})
    assert result.excluded["reason"].tolist() == ["class 4"]
    assert not [notice for notice in result.warnings if notice.message.startswith("en1993-beam-column")]
    with pytest.raises(InputError, match=r"row 1.*I-sections only"):
        run(frame.assign(profile="UPE 300"))


def test_the_scatter_passes_through_the_solver(tests):
    # With f_y and E scaled together, every slenderness stays, so r_t is proportional to them.
    variables = {"f_y": {"cov": 0.05, "correlation": {"E": 1}}, "E": {"cov": 0.05}}
    assert run(tests, variables=variables).findings.tests.sample.V_rt == approx(0.05, rel=1e-4)


def test_an_imperfection_factor_is_fitted_through_the_solver(tests):
    result = run(tests, {"alpha_z": 0.49}, fit={"parameters": ["alpha_z"], "method": "least-squares"})
    assert result.findings.groups[0].constants[0].parameters["alpha_z"].value == approx(0.3, abs=0.01)
