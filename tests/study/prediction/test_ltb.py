import math

import numpy as np
import pandas as pd
import pytest

import calibrate
from calibrate import InputError, evaluate_model
from calibrate.study.examples import bundled
from datasets.make_steel_synthetic import MODEL_SCATTER, synthetic_tests

IPE_300 = {"E": 210e3, "G": 81e3, "I_z": 6.04e6, "I_t": 2.07e5, "I_w": 1.259e11, "L": 5000, "W_y": 5.57e5}
UNIFORM_MOMENT = math.pi / 5000 * math.sqrt(210e3 * 6.04e6 * (81e3 * 2.07e5 + math.pi**2 * 210e3 * 1.259e11 / 5000**2))
QUICK = {"diagnostics": {"enabled": False}, "reliability": {"enabled": False}}


def test_each_quantity_is_derived_or_taken():
    derived = evaluate_model("ltb", **IPE_300, f_y="235 MPa", loading="uniform-moment", alpha="b")
    assert (derived["M_cr"], derived["M_R"]) == pytest.approx((UNIFORM_MOMENT, 235 * 5.57e5))
    taken = evaluate_model("ltb", M_R="130.895 kNm", M_cr=[UNIFORM_MOMENT], curve="b")
    assert taken["r_t"] == pytest.approx([derived["r_t"]])
    both = evaluate_model("ltb", **IPE_300, f_y=235, sigma_loc=200, C1=1.0, curve="elastic")
    assert both["M_R"] == pytest.approx(200 * 5.57e5)


def test_the_second_generation_curve_gets_its_flexural_slenderness():
    found = evaluate_model("ltb", **IPE_300, A=5380, f_y=235, C1=1.0, curve="second-generation", alpha=0.3)
    assert found["slenderness_z"] == pytest.approx(5000 / math.sqrt(6.04e6 / 5380) / 93.9, rel=1e-3)


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"loading": "uniform-moment"}, r"needs f_y .* sigma_loc"),
        ({"f_y": 235}, "needs loading .* C1"),
        ({"f_y": 235, "C1": 1.3, "z_g": 150}, "needs C2"),
        ({"f_y": "235 mm", "C1": 1}, "must be a stress"),
        ({"f_y": -235, "C1": 1}, "above zero"),
        ({"f_y": 235, "C1": 1, "plateu": 0.4}, 'Did you mean "plateau"'),
        ({"f_y": 235, "C1": 1, "curve": "roled"}, 'Did you mean "rolled"'),
    ],
)
def test_refusals(inputs, message):
    with pytest.raises(InputError, match=message):
        evaluate_model("ltb", **IPE_300, alpha=0.34, **inputs)


def test_an_empty_cell_is_derived_and_the_result_column_is_no_input():
    study = {"data": {"r_e": "M_u"}, "model": {"name": "ltb", "M_R": 1e12, "C1": 1.0, "curve": "elastic"}, **QUICK}
    frame = pd.DataFrame({**IPE_300, "M_cr": [1e8, np.nan, 2e8, np.nan], "M_u": [1.1e8, 1.2e8, 1.9e8, 1.3e8]})
    assert calibrate.run(study, frame).tests["r_t"].to_numpy() == pytest.approx(
        [1e8, UNIFORM_MOMENT, 2e8, UNIFORM_MOMENT]
    )
    measured = frame.drop(columns="M_cr").rename(columns={"M_u": "M_cr"})
    assert calibrate.run(study | {"data": {"r_e": "M_cr"}}, measured).tests["r_t"].to_numpy() == pytest.approx(
        UNIFORM_MOMENT
    )


@pytest.fixture(scope="module")
def steel():
    return calibrate.run(bundled("config") / "steel-ltb-synthetic.toml")


@pytest.fixture(scope="module")
def nguyen():
    return calibrate.run(bundled("config") / "pfrp-ltb.toml")


def test_the_steel_data_are_the_script_s_and_their_rule_is_recovered(steel):
    for name, made in zip(("ltb", "column"), synthetic_tests(), strict=True):
        stored = pd.read_excel(bundled("datasets") / f"steel-{name}-synthetic.xlsx", engine="calamine")
        pd.testing.assert_frame_equal(stored, made, check_dtype=False)
    true_rule = next(row for row in steel.findings.ranking if (row.group, row.model) == ("All tests", "2022"))
    assert true_rule.ranks["V_delta"] == 1
    # Three standard errors of 120 tests.
    assert (true_rule.b, true_rule.V_delta) == pytest.approx((1, MODEL_SCATTER), abs=3 * MODEL_SCATTER / 120**0.5)
    assert "synthetic" in steel.summary().splitlines()[0]


def test_a_fitted_factor_is_that_of_a_run_with_the_fitted_alpha(steel):
    fit = steel.to_dict()["groups"][0]["fit"]
    study = calibrate.load_study(bundled("config") / "steel-ltb-synthetic.toml").model_dump(exclude_unset=True)
    study["models"][0]["alpha"] = fit["alpha"]
    again = calibrate.run(study | QUICK).groups.iloc[0]
    assert (again["gamma_M"], again["gamma_M_star"]) == pytest.approx((fit["gamma_M"], 1.1), abs=1e-6)
    assert again["gamma_M_star"] <= 1.1


def test_a_band_is_a_calibration_of_its_tests(nguyen):
    tests = nguyen.tests.query("group == 'C1' and 1 <= slenderness < 1.5")
    study = calibrate.load_study(bundled("config") / "pfrp-ltb.toml").model_dump(exclude_unset=True)
    study["data"]["where"] = f"specimen in {tests['id'].tolist()}"
    study["model"]["alpha"] = "c"
    alone = calibrate.run(study | QUICK).groups.iloc[0]
    band = nguyen.decisions.query("group == 'C1' and curve == 'c' and band == '1 ≤ λ < 1.5'").iloc[0]
    assert (band["n"], band["gamma_M_star"]) == pytest.approx((alone["n"], alone["gamma_M_star"]))


def test_nguyen_s_exclusions_fits_and_curves(nguyen):
    assert len(nguyen.excluded) == 5
    assert nguyen.excluded["reason"].str.contains("no buckling").all()
    assert nguyen.tests["V_rt"].between(0.015, 0.08).all()
    least_squares = nguyen.fits.query("method == 'least-squares'").set_index("group")
    assert not least_squares["determined"].any()
    assert least_squares.at["I", "free_alpha"] < 0
    assert (nguyen.tests["r_e"] > nguyen.tests["M_cr"]).sum() == 64
    assert "lie above the curve of a perfect beam" in least_squares.at["All tests", "remark"]
    curve, factors = nguyen.curves.query("group == 'I'").set_index("lambda_LT"), nguyen.groups.loc["I"]
    chi = 1 / (1.795 + math.sqrt(1.795**2 - 1.5**2))
    expected = [chi, chi * factors["gamma_M"] / factors["gamma_M_star"], chi / factors["gamma_M_star"]]
    assert curve.loc[1.5, ["chi_LT", "chi_k", "chi_d"]].tolist() == pytest.approx(expected)
    assert curve.index[~curve["extrapolated"]][[0, -1]].tolist() == [1.25, 3.3]


def test_a_tolerance_scales_the_bow(nguyen):
    beams = {fit.basis: {beam.beam: beam for beam in fit.beams} for fit in nguyen.findings.groups[0].buckling.fits}
    measured, limit = beams["the measured bow"]["I-2438"], beams["the tolerance L/240"]["I-2438"]
    assert limit.alpha / measured.alpha == pytest.approx(2438 / 240 / 2.86)
    assert beams["the tolerance EN 13706-2"]["I-2438"].v_0 == pytest.approx(2.97, abs=0.005)  # Table 4.2


def test_the_two_deliveries_are_nguyen_s_tests():
    whole = pd.read_excel(bundled("datasets") / "nguyen2014.xlsx", engine="calamine")
    parts = pd.read_excel(bundled("datasets") / "nguyen2014-two-deliveries.xlsx", ["EC1", "EC2"], engine="calamine")
    pd.testing.assert_frame_equal(pd.concat(parts.values(), ignore_index=True), whole, check_dtype=False)


def test_results_line_up_with_inputs_that_have_gaps():
    found = evaluate_model("ltb", M_R=1e8, M_cr=[5e7, np.nan, 5e7], curve="elastic")
    assert found["r_t"] == pytest.approx([5e7, np.nan, 5e7], nan_ok=True)


def test_an_exclusion_names_the_cell_that_is_to_blame():
    model = {"name": "ltb", "M_R": 1e12, "loading": "midspan-point", "curve": "elastic", "critical_moment": "solver"}
    frame = pd.DataFrame(
        {**IPE_300, "I_y": 8.356e7, "G": [np.nan] + [81e3] * 4, "L_2": np.nan, "M_u": np.arange(5) + 1e8}
    )
    result = calibrate.run({"data": {"r_e": "M_u"}, "model": model | {"shear_deformation": False}, **QUICK}, frame)
    assert result.excluded["reason"].tolist() == ["no value in G, which the model needs"]
