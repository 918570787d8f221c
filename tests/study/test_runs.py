import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import calibrate
from calibrate import InputError

with_fixtures = settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=15)
SCATTER = {"f_ub": {"cov": 0.04, "mean_to_nominal": 1.1}, "A_s": {"cov": "2 %"}}


def codes(result):
    return {warning.code for warning in result.warnings}


def test_column_formula_and_python_give_the_same(run, bolts, tmp_path):
    bolts["F_t [N]"] = 0.6 * bolts["A_s [mm²]"] * bolts["f_ub [MPa]"]
    (tmp_path / "m.py").write_text(
        "import math\n"
        "def on_arrays(A_s, f_ub, factor=0.6): return factor * A_s * f_ub\n"
        "def on_numbers(A_s, f_ub, grade: str): return 0.6 * math.fabs(A_s) * f_ub if grade != 'x' else 0\n"
    )
    expected = bolts["F_t [N]"].to_numpy() / 1000
    assert run().tests["r_t"].to_numpy() == pytest.approx(expected)
    assert run(model={"column": "F_t"}).tests["r_t"].to_numpy() == pytest.approx(expected)
    for function in ("on_arrays", "on_numbers"):
        study = {"data": {"r_e": "F_u"}, "model": {"python": f"{tmp_path / 'm.py'}:{function}"}, "variables": SCATTER}
        tests = calibrate.run(study, bolts, allow_python=True).tests
        assert tests["r_t"].to_numpy() == pytest.approx(expected)
        assert tests["V_rt"].to_numpy() == pytest.approx(math.hypot(0.04, 0.02))


@with_fixtures
@given(powers=st.tuples(*[st.floats(-2, 3)] * 2), covs=st.tuples(*[st.floats(0, 0.3)] * 2))
def test_v_rt_of_a_product_is_its_closed_form(run, powers, covs):
    result = run(
        model={"formula": f"A_s^({powers[0]}) * f_ub^({powers[1]})", "unit": "N"},
        variables={"A_s": {"cov": covs[0]}, "f_ub": {"cov": covs[1]}},
    )
    assert result.tests["V_rt"].to_numpy() == pytest.approx(math.hypot(*np.multiply(powers, covs)), abs=1e-7)


@with_fixtures
@given(order=st.permutations(range(24)))
def test_row_order_does_not_matter(run, bolts, order):
    first, second = (
        run(frame, {"group_by": "grade"}, variables=SCATTER).groups for frame in (bolts, bolts.iloc[order])
    )
    pd.testing.assert_frame_equal(first.sort_index(), second.sort_index(), rtol=1e-9)


@with_fixtures
@given(
    area=st.sampled_from([("in²", 645.16), ("cm²", 100), ("m²", 1e6)]),
    stress=st.sampled_from([("ksi", 6.894757293168), ("kgf/cm²", 0.0980665), ("GPa", 1e3)]),
    force=st.sampled_from([("kips", 4.4482216152605), ("MN", 1e3), ("tonne", 9.80665)]),
)
def test_the_unit_system_does_not_matter(run, bolts, area, stress, force):
    other = bolts[["id"]].copy()
    for header, (unit, factor) in zip(bolts.columns[2:], (area, stress, force), strict=True):
        other[f"{header.split()[0]} [{unit}]"] = bolts[header] / factor
    converted = run(other, variables=SCATTER)
    pd.testing.assert_frame_equal(converted.groups, run(variables=SCATTER).groups, rtol=1e-9)
    assert converted.unit == force[0]
    assert converted.tests["r_e"].to_numpy() == pytest.approx(other.iloc[:, -1].to_numpy())


def test_nominal_values_change_gamma_m_star_alone(run):
    plain, nominal = run().groups.iloc[0], run(variables={"f_ub": {"mean_to_nominal": 1.1}}).groups.iloc[0]
    assert (nominal["gamma_M"], nominal["gamma_M_star"]) == pytest.approx(
        (plain["gamma_M"], plain["gamma_M_star"] / 1.1)
    )


def test_mean_nominal_and_sd_reach_the_model_through_other_variables(run, bolts):
    variables = {"f": {"formula": "0.6 * f_ub"}, "f_ub": {"mean": "0.9 GPa", "nominal": 800, "sd": 45}}
    tests = run(model={"formula": "A_s * f"}, variables=variables).tests
    area = bolts["A_s [mm²]"].to_numpy()
    assert tests["g_mean"].to_numpy() == pytest.approx(0.54 * area)
    assert tests["g_nominal"].to_numpy() == pytest.approx(0.48 * area)
    assert tests["V_rt"].to_numpy() == pytest.approx(0.05)


def test_a_stated_mean_does_not_hide_the_scatter_behind_it(run):
    variables = {"F": {"formula": "A_s * f_ub", "mean": "1.25 * F"}, "f_ub": {"cov": 0.05}}
    assert run(model={"formula": "0.6 * F"}, variables=variables).tests["V_rt"].to_numpy() == pytest.approx(0.04)


def test_a_variable_may_correct_its_own_column_and_give_it_a_unit(run, bolts):
    bolts["fub"] = bolts.pop("f_ub [MPa]") / 1000
    variables = {"A_s": {"formula": "A_s / 2"}, "f_ub": {"column": "fub", "unit": "GPa"}}
    expected = 0.3 * bolts["A_s [mm²]"] * bolts["fub"]
    assert run(variables=variables).tests["r_t"].to_numpy() == pytest.approx(expected.to_numpy())


def test_a_jump_in_the_model_does_not_enter_v_rt(run):
    result = run(model={"formula": "if(A_s <= 157, 0.6, 0.5) * A_s * f_ub"}, variables={"A_s": {"cov": 0.02}})
    assert result.tests["V_rt"].to_numpy() == pytest.approx(0.02)
    assert "model-jumps" in codes(result)


def test_every_row_is_used_or_listed(run, bolts):
    bolts.loc[1, "F_u [kN]"] = bolts.loc[2, "f_ub [MPa]"] = np.nan
    data = {"where": "id != 'B3'", "exclude": {"B4": "the grip slipped"}, "stopped": "id == 'B5'"}
    result = run(bolts, data)
    reasons = dict(zip(result.excluded["id"], result.excluded["reason"], strict=True))
    assert sorted([*reasons, *result.tests["id"]]) == sorted(bolts["id"])
    expected = {"B1": "F_u", "B2": "f_ub", "B3": "id != 'B3'", "B4": "the grip slipped", "B5": "lower bound"}
    assert reasons.keys() == expected.keys()
    assert all(text in reasons[name] for name, text in expected.items())


def test_a_fault_matters_only_where_the_value_is_needed(run, bolts):
    bolts["extra"] = ["see note" if grade == "A4" else 1.0 for grade in bolts["grade"]]
    assert run(model={"formula": "if(grade == 'A4', 1, extra) * 0.6 * A_s * f_ub"}).groups["n"].item() == 24
    with pytest.raises(InputError, match="see note"):
        run(model={"formula": "extra * 0.6 * A_s * f_ub"})


def test_a_small_group_is_reported_beside_the_others(run, bolts):
    bolts.loc[:1, "grade"] = "rare"
    bolts.loc[:1, "F_u [kN]"] = [100, 110]
    result = run(bolts, {"group_by": "grade"}, annex_d={"prior_V_r": 0.11})
    rare, *others = result.to_dict()["groups"]
    assert (rare["n"], rare["gamma_M"]) == (2, None)
    assert rare["prior"]["r_k"] == pytest.approx(105 * math.exp(-0.22 - 0.11**2 / 2))
    assert all(group["gamma_M"] > 1 for group in others)
    assert "too-few-tests" in codes(result)


def test_a_subset_may_take_the_fractile_factors_of_the_series(run, bolts):
    groups = run(bolts[:20], {"group_by": "grade"}, annex_d={"fractiles_from": "series"}).groups
    assert groups["k_dn"].to_numpy() == pytest.approx(3.64)


def test_warnings_on_b(run, bolts):
    assert "b-far-from-1" in codes(run(model={"formula": "0.6 * A_s * f_ub / 1000"}))
    assert "b-estimators-differ" not in codes(run())
    bolts["F_u [kN]"] *= np.where(bolts["A_s [mm²]"] < 100, 1.6, 1)
    assert "The lower, least-squares, is the safer" in " ".join(run(proposal={"basis": "annex-d"}).summary().split())


def test_the_verdict_and_the_tests_below(run, bolts):
    bolts.loc[7, "F_u [kN]"] *= 0.6
    verdicts = [run(proposal={"gamma_M": factor}).to_dict()["groups"][0]["verdict"] for factor in (1.1, 2.0)]
    assert [(verdict["holds"], verdict["below"]) for verdict in verdicts] == [(False, ["B7"]), (True, [])]


def test_models_are_ranked_on_the_same_tests(run, bolts):
    bolts["d"] = [np.nan] + [1.0] * 23
    models = [{"label": "crude", "formula": "d * 100000"}, {"label": "sound", "formula": "0.3 * A_s * f_ub"}]
    ranking = run(model=None, models=models).ranking
    assert list(zip(ranking["model"], ranking["n"], strict=True)) == [("sound", 23), ("crude", 23)]
    assert ranking["gamma_M_star"][0] == pytest.approx(run(bolts[1:]).groups["gamma_M_star"].item() / 2)


def test_files_are_joined_each_with_its_own_names_and_units(run, bolts, tmp_path):
    bolts[:12].to_csv(tmp_path / "a.csv", index=False)
    late = bolts[12:].rename(columns={"F_u [kN]": "Load", "id": "No"})
    late.assign(Load=late["Load"] / 1000).to_csv(tmp_path / "b.csv", index=False)
    sources = [
        {"file": str(tmp_path / "a.csv"), "label": "A", "values": {"share": 0.6}},
        {
            "file": str(tmp_path / "b.csv"),
            "label": "B",
            "values": {"share": "0.6"},
            "columns": {"F_u": "Load", "id": "No"},
            "units": {"Load": "MN"},
        },
    ]
    joined = run(None, {"sources": sources, "group_by": "source"}, model={"formula": "share * A_s * f_ub"})
    assert joined.groups["n"].to_dict() == {"A": 12, "B": 12}
    assert joined.findings.overall.calibration.gamma_M_star == pytest.approx(run().groups["gamma_M_star"].item())


def test_a_design_value_that_vanishes_is_no_result(run, bolts):
    with pytest.raises(InputError, match="2 tests, but γ_M needs at least 3"):
        run(bolts[:2], annex_d={"fractiles": "exact", "beta": 6})


def test_a_long_table_gives_each_test_its_own_v_rt(run, bolts):
    long = pd.concat([bolts] * 900).assign(id=range(21600), extra=np.linspace(1, 1e5, 21600))
    tests = run(long, model={"formula": "A_s * f_ub + extra"}, variables={"f_ub": {"cov": 0.05}}).tests
    share = 1 - long["extra"].to_numpy() / (1000 * tests["r_t"].to_numpy())
    assert tests["V_rt"].to_numpy() == pytest.approx(0.05 * share)
