"""Mistakes that would give a wrong factor without a word."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import calibrate
from calibrate import InputError

LTB = {"name": "ltb", "M_R": 2e8, "alpha": 0.34}
BEAMS = pd.DataFrame({"id": list("abcdef"), "M_cr": np.linspace(1e8, 3e8, 6), "F_u": np.linspace(0.9e8, 1.6e8, 6)})


@pytest.mark.parametrize(
    ("study", "message"),
    [
        ({"data": {"where": "grade == 'A4' or '8.8'"}}, "stands alone"),
        ({"data": {"stopped": "id"}}, "Write a comparison"),
        ({"model": {"formula": "0.3 * (A_s + As) * f_ub"}, "variables": {"A_s": {"cov": 0.04}}}, "would not reach As"),
        ({"variables": {"f_ub": {"value": "0.88 GPa", "sd": 0.03}}}, "with its unit"),
        ({"variables": {"f_ub": {"nominal": "800 mm"}}}, "must be a stress"),
        ({"variables": {"f_ub": {"value": "A_s * 2"}}}, "formula ="),
        ({"variables": {"f_ub": {"by": "grade", "nominal": {"8": {"8": 800}}}}}, "in quotes"),
        ({"model": {"formula": "0.6 * A_s * f_ub * sin(2 * angle)"}}, r"radians\(angle\)"),
        ({"annex_d": {"k_dn": 1.7}}, "below k_n"),
        ({"model": {"formula": "if(note == 'x', 0.5, 0.6) * A_s * f_ub"}}, r"Left out: 22 rows \(no value in note"),
    ],
)
def test_refused(run, bolts, study, message):
    bolts["angle [°]"], bolts["note"] = 45, [None] * 22 + ["x"] * 2
    with pytest.raises(InputError, match=message):
        run(**study)


@pytest.mark.parametrize(
    ("study", "code"),
    [
        ({"data": {"where": "F_u > 100"}}, "limit-not-converted"),
        ({"data": {"where": "grade != '8,8'"}}, "idle-condition"),
        ({"data": {"where": "grade != 'a4'"}}, "text-differs-by-case"),
        ({"data": {"sources": [{"file": "more.csv"}]}}, "sources-replaced"),
        ({"variables": {"f_ub": {"mean_to_nominal": 110}}}, "far-from-measured"),
        ({"variables": {"f_ub": {"value": 800}}}, "column-overridden"),
        (
            {"model": {"formula": "A_s * f_ub - e"}, "variables": {"e": {"value": 0, "cov": 0.1}}},
            "scatter-without-effect",
        ),
        (
            {
                "data": {"group_by": ["grade", "A_s"]},
                "annex_d": {"fractiles_from": "series"},
                "proposal": {"basis": "subsets"},
            },
            "few-tests",
        ),
        ({"frame": BEAMS, "model": LTB | {"M_R": 200}}, "implausible-slenderness"),
    ],
)
def test_warned_of(run, study, code):
    assert code in [warning.code for warning in run(**study).warnings]


def test_sound_studies_pass_without_a_word(run, bolts):
    bolts["t [mm]"], bolts["angle [°]"] = 20, 90
    formula = "0.6 * A_s * f_ub * min(t / 16, 1) * sin(radians(angle)) * sin(angle * pi / 180)"
    result = run(data={"where": "F_u > 60000"}, model={"formula": formula})
    assert result.warnings == []


def test_a_python_function_for_one_test_does_not_mix_the_tests(bolts, tmp_path):
    (tmp_path / "m.py").write_text(
        "import numpy as np\ndef resistance(A_s, f_ub): return A_s * np.min([f_ub, 2 * f_ub])"
    )
    study = {"data": {"r_e": "F_u"}, "model": {"python": str(tmp_path / "m.py")}}
    expected = bolts["A_s [mm²]"] * bolts["f_ub [MPa]"] / 1000
    assert calibrate.run(study, bolts, allow_python=True).tests["r_t"].to_numpy() == pytest.approx(expected.to_numpy())


@pytest.mark.parametrize("variables", [{}, {"alpha": {"column": "alpha"}}])
def test_a_column_may_hold_the_curves_letters(run, variables):
    model = {"name": "ltb", "M_R": 2e8}
    by_letter = run(BEAMS.assign(alpha=["b", "C"] * 3), model=model, variables=variables)
    pd.testing.assert_frame_equal(by_letter.tests, run(BEAMS.assign(alpha=[0.34, 0.49] * 3), model=model).tests)


def test_a_constant_out_of_range_is_named_by_its_key(run):
    with pytest.raises(InputError, match=r"key alpha: .* is 34"):
        run(BEAMS, model=LTB | {"alpha": 34})


def test_a_bow_must_be_a_length(run):
    beam = {"shape": "I", "h": 300, "b": 150, "t_w": 7, "t_f": 11, "E": 210e3, "G": 81e3, "L": 5000}

    def alpha(tolerance):
        return (
            run(BEAMS, model=LTB | beam, fit={"method": "imperfections", "tolerances": tolerance}).fits["alpha"].item()
        )

    assert alpha("5 mm") == pytest.approx(alpha("L/1000"))
    with pytest.raises(InputError, match="no length"):
        alpha("1/1000")


def test_new_tests_of_a_new_group_are_checked_against_all_the_old_ones(run, bolts):
    old = run(bolts[bolts["grade"] == "A4"], {"group_by": "grade"})
    bolts.loc[0, "F_u [kN]"] *= 0.4
    assert calibrate.compare(old, run(bolts, {"group_by": "grade"})).below_old_r_d == ["B0"]
    (overall,) = [g for g in calibrate.compare(run(), run(data={"group_by": "grade"})).groups if g.parts]
    assert overall.parts == {"b": 0, "scatter": 0, "n": 0, "other": 0}


def test_a_trend_is_sought_in_the_columns_named(run, bolts):
    bolts["length"] = np.linspace(50, 200, 24)
    bolts["F_u [kN]"] *= bolts["length"] ** 0.4 / 7
    found = run(diagnostics={"trends": ["length"]})
    assert found.checks.query("subject == 'length' and kind == 'trend'")["p"].item() < 1e-6
    assert "trend" not in [warning.code for warning in found.warnings]


def test_fewer_outputs_leave_the_others_of_the_same_result(run, tmp_path):
    run().write(tmp_path, outputs=["workbook"])
    run().write(tmp_path, outputs=["json"])
    assert Path(tmp_path, "summary.xlsx").exists()
    run(proposal={"gamma_M": 1.2}).write(tmp_path, outputs=["json"])
    assert [path.parent.name for path in tmp_path.rglob("summary.xlsx")] == ["001"]
