import json
import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from calibrate.settings.toml_file import load_toml
from calibrate.settings.validation import validated
from calibrate.simulate.cases import cases_of
from calibrate.simulate.plan import Plan
from calibrate.study.examples import bundled, examples

STUDY = '[data]\nfile = "tests.xlsx"\nr_e = "F_u"\n[model]\nformula = "0.6 * A_s * f_ub"\n'
TABLE_FORM = ("run", "tests.xlsx", "--re", "F_u", "--rt", "0.6 * A_s * f_ub", "--outputs", "json")


@pytest.fixture
def workbook(cli, bolts):
    def write(frame=bolts):
        frame.to_excel("tests.xlsx", sheet_name="Bolts", index=False)

    write()
    return write


def test_both_forms_agree_and_print_what_they_store(cli, workbook):
    Path("bolts.toml").write_text(STUDY)
    from_study = cli("run", "bolts.toml", "--json", "--outputs", "json").json
    assert from_study == json.loads(Path("outputs/bolts/results.json").read_text())
    assert from_study["groups"] == cli(*TABLE_FORM, "--json").json["groups"]


@pytest.mark.parametrize(
    ("old", "new", "parts"),
    [
        ("tests.xlsx", "test.xlsx", ["test.xlsx"]),
        ("r_e =", 'sheet = "Bolt"\nr_e =', ["tests.xlsx", '"Bolts"']),
        ('"F_u"', '"F_ult"', ["tests.xlsx", "F_ult", '"F_u"']),
        ("r_e =", 'groupby = ["grade"]\nr_e =', ["study.toml", "data.groupby", '"group_by"']),
        ("r_e =", "re =", ["data.re", '"r_e"']),
        ("formula", "formla", ["model.formla", '"formula"']),
        ("[model]", "[modell]", ['"model"']),
        ("[model]", 'fractiles = "exact"\n[model]', ["[annex_d]"]),
        ("[model]", '[annex_d]\nfractiles = "exakt"\n[model]', ["annex_d.fractiles", '"exact"']),
        ("[model]", "[annex_d]\nbeta = 4.3\n[model]", ["annex_d", '"exact"']),
        ("[model]", "[variables.f_u]\ncov = 0.04\n[model]", ["variables.f_u", "never uses", '"f_ub"']),
        ("[model]", "[variables.F_u]\ncov = 0.04\n[model]", ["variables.F_u", "never uses"]),
        ("[model]", "[variables.f_ub]\ncov = 4\n[model]", ["variables.f_ub.cov", "0.04"]),
        ("[model]", "[variables.f_ub]\ncov = true\n[model]", ["variables.f_ub.cov", "number"]),
        ("[model]", "[variables.f_ub]\ncov = nan\n[model]", ["variables.f_ub.cov", "finite"]),
        ("[model]", "[variables.f_ub]\ncov = { A4 = 0.1 }\n[model]", ["by ="]),
        ("[model]", '[variables]\nA_s.formula = "f_ub"\nf_ub.formula = "A_s"\n[model]', ["circle"]),
        ("[model]", '[fit]\nmethod = "least-squares"\n[model]', ["no α_LT to fit"]),
        ("[model]", 'exclude = { B99 = "typo" }\nid = "id"\n[model]', ["data.exclude", "B99"]),
        ("[model]", "where = \"grade == '12.9'\"\n[model]", ["no test is left"]),
        ("[model]", "where = \"id in ('B1', 'B2', 'B3')\"\n[model]", ["3 tests", "at least 4"]),
        ("[data]", "format = 2\n[data]", ["format 2", "Update"]),
        ("0.6 * A_s * f_ub", "A_s * (f_ub - 5000)", ["row 2", "above zero"]),
        ("0.6 * A_s * f_ub", "sqrt(-A_s)", ["row 2", "no value"]),
        ("0.6 * A_s * f_ub", "A_s / (f_ub - f_ub)", ["row 2", "inf"]),
        ("0.6 * A_s * f_ub", "f_ub", ["a force", "a stress"]),
        ("0.6 * A_s * f_ub", "A_s^1.5 * f_ub", ["a force", "a moment", "unit under [model]"]),
        ('formula = "0.6 * A_s * f_ub"', 'name = "ltbb"', ["model.name", '"ltb"']),
    ],
)
def test_a_faulty_study_is_refused_with_place_and_remedy(cli, workbook, old, new, parts):
    Path("study.toml").write_text(STUDY.replace(old, new))
    message = cli("run", "study.toml").refusal
    assert [part for part in parts if part not in message] == [], message
    assert not Path("outputs").exists()


@pytest.mark.parametrize("result", [0, -3.5, "3.79 (B)", "inf"])
def test_a_faulty_result_is_named_by_its_cell_and_earlier_outputs_stay(cli, workbook, bolts, result):
    earlier = cli(*TABLE_FORM, "--json").json
    bolts = bolts.astype(object)
    bolts.loc[15, "F_u [kN]"] = result
    workbook(bolts)
    assert 'tests.xlsx, sheet "Bolts", cell E17' in cli(*TABLE_FORM).refusal
    assert json.loads(Path("outputs/tests/results.json").read_text()) == earlier


def test_a_python_file_runs_only_with_the_flag(cli, workbook):
    Path("study.toml").write_text(STUDY.replace('formula = "0.6 * A_s * f_ub"', 'python = "m.py:r_t"'))
    Path("m.py").write_text(
        "open('ran', 'w').close()\nprint('hello')\ndef r_t(A_s, f_ub):\n    return 0.6 * A_s * f_ub\n"
    )
    assert "--allow-python" in cli("run", "study.toml").refusal
    assert not Path("ran").exists()
    assert cli("run", "study.toml", "--allow-python", "--json", "--outputs", "json").json["groups"][0]["n"] == 24
    Path("m.py").write_text("def r_t(A_s):\n    return A_s * undefined\n")
    assert "m.py, line 2: NameError" in cli("run", "study.toml", "--allow-python").refusal


def test_data_replaces_the_study_s_file(cli, workbook, bolts):
    Path("study.toml").write_text(STUDY.replace("r_e =", 'sheet = "Bolts"\nr_e ='))
    bolts[:10].to_csv("few.csv", index=False)
    assert cli("run", "study.toml", "--data", "few.csv", "--json", "--outputs", "json").json["groups"][0]["n"] == 10


@pytest.mark.slow
@pytest.mark.parametrize("name", examples())
def test_every_example_runs_where_init_puts_it(cli, name):
    assert cli("init", "x", "--example", name).status == 0
    if (plan := Path("x/plan.toml")).exists():
        assert len(cases_of(validated(Plan, load_toml(plan), plan.name), plan.name)) >= 40
    elif Path("x/beam.toml").exists():
        assert cli("beam", "x/beam.toml", "--json").json
    else:
        lines = cli("run", "x/study.toml", "--outputs", "json").out.splitlines()
        assert lines[1].startswith(("Annex D gives", "A unit is"))
        assert len(lines) <= 35


def test_init_leaves_an_edited_study_alone(cli):
    cli("init", "x")
    Path("x/study.toml").write_text("# mine")
    assert "exists already" in cli("init", "x").refusal
    assert Path("x/study.toml").read_text() == "# mine"


def test_property_of_nguyen_s_shear_coupons(cli):
    command = ("property", bundled("datasets") / "nguyen2014.xlsx", "--sheet", "Shear coupons", "--column", "G_LT")
    floored, free = (cli(*command, "--group-by", "section", "--json", *flag).json for flag in ((), ("--no-floor",)))
    assert (floored["groups"][0]["X_k"], free["groups"][0]["X_k"]) == pytest.approx((3.183, 3.267), abs=0.0005)
    assert (floored["unit"], floored["warnings"][0]["code"]) == ("GPa", "cov-floor")


def test_a_property_at_or_below_zero_is_no_result(cli):
    Path("t.csv").write_text("id,f\na,10\nb,14\nc,8\nd,12\ne,\n")
    found = cli("property", "t.csv", "--column", "f", "--json").json
    assert found["groups"][0]["X_d"] is None
    assert "lognormal" in found["warnings"][0]["message"]
    assert len(found["excluded"]) == 1
    known = cli("property", "t.csv", "--column", "f", "--known-cov", 0.05, "--json").json
    assert known["groups"][0]["X_k"] == pytest.approx(11 * (1 - 1.83 * 0.05))


def test_a_console_without_greek_letters(workbook):
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    done = subprocess.run(
        [sys.executable, "-m", "calibrate", *TABLE_FORM], input=b"", capture_output=True, env=environment, check=True
    )
    assert b"gamma_M*" in done.stdout


def test_help_imports_nothing_heavy():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "calibrate", "--help"], capture_output=True, text=True, check=True
    )
    assert "run" in done.stdout
    assert [name for name in ("numpy", "pandas", "pydantic") if name in done.stderr] == []


def test_a_formula_is_not_taken_for_a_pattern_of_files(tmp_path, bolts):
    """Only on Windows would the command-line library expand it."""
    bolts.rename(columns={"A_s [mm²]": "A [mm²]", "f_ub [MPa]": "f [MPa]"}).to_csv(tmp_path / "t.csv", index=False)
    (tmp_path / "Anchor drawings.pdf").touch()
    command = [sys.executable, "-m", "calibrate", "run", "t.csv", "--re", "F_u", "--rt", "A*f", "--outputs", "json"]
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2]), "PYTHONIOENCODING": "cp1252"}
    lines = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, check=True).stdout.splitlines()
    header = next(at for at, line in enumerate(lines) if line.startswith(b"Group"))
    assert b"gamma_M*" in lines[header]
    assert len(lines[header]) == len(lines[header + 1])


def test_decimal_commas(cli, workbook):
    cli(*TABLE_FORM[:-1], "tables", "--out", "points")
    cli(*TABLE_FORM[:-1], "tables", "--out", "commas", "--decimal-comma")
    with_commas = pd.read_csv("commas/tables/factors.csv", sep=";", decimal=",")
    assert with_commas["b"].dtype == float
    pd.testing.assert_frame_equal(with_commas, pd.read_csv("points/tables/factors.csv"))
