"""Interaction rules on synthetic tests. N/N_R + N·e/(M_R·(1 − N/N_cr)) = 1 is a quadratic, with a known root."""

import re

import numpy as np
import openpyxl
import pandas as pd
import pytest

import calibrate
from calibrate.errors import InputError
from calibrate.study.examples import bundled

CHECK = "N/N_R + N*e/(M_R*(1 - N/N_cr))"
HALF = "((N_R + N_cr + N_R*N_cr*e/M_R)/2)"
ROOT = f"{HALF} - sqrt({HALF}^2 - N_R*N_cr)"
RULE = {"utilisation": CHECK, "load": "N"}
SIZE = 12
N_R, M_R, N_CR, E = np.linspace(500e3, 900e3, SIZE), 20e6, np.linspace(2000e3, 300e3, SIZE), np.linspace(5, 60, SIZE)
ERRORS = np.exp(0.05 * np.sin(2.0 * np.arange(SIZE)))


def root(N_R=N_R, M_R=M_R, e=E):
    half = (N_R + N_CR + N_R * N_CR * e / M_R) / 2
    return half - np.sqrt(half**2 - N_R * N_CR)


@pytest.fixture
def columns():
    forces = {"N [kN]": root() * ERRORS / 1e3, "N_R [kN]": N_R / 1e3, "N_cr [kN]": N_CR / 1e3}
    return pd.DataFrame({"id": [f"T{at}" for at in range(SIZE)], **forces, "M_R [kN*m]": M_R / 1e6, "e [mm]": E})


@pytest.fixture
def check(run, columns):
    return lambda frame=columns, **tables: run(frame, {"r_e": "N"}, **{"model": RULE} | tables).findings


def test_r_t_is_the_lower_root_and_not_the_column_of_that_name(check):
    findings = check()
    assert findings.tests.sample.r_t == pytest.approx(root(), rel=1e-12)
    assert findings.model.description == f"r_t = the lowest N at which {CHECK} reaches 1"
    assert "N" not in findings.tests.cells


def test_a_variable_may_follow_from_the_load(check):
    model = {"utilisation": "N/N_R + M/M_R", "load": "N"}
    tests = check(model=model, variables={"M": {"formula": "N*e*k"}, "k": {"formula": "1/(1 - N/N_cr)"}}).tests
    assert tests.sample.r_t == pytest.approx(root(), rel=1e-12)
    assert tests.details["k"].values == pytest.approx(1 / (1 - root() / N_CR))
    assert "k" not in tests.variables


def test_scatter_and_nominal_values_pass_through_the_root(check):
    variables = {"N_R": {"cov": 0.08, "mean_to_nominal": 1.2}, "M_R": {"cov": 0.1}}
    solved, closed = check(variables=variables), check(model={"formula": ROOT}, variables=variables)
    N = root()
    slope = 1 / N_R + E / (M_R * (1 - N / N_CR) ** 2)
    V_rt = np.hypot(0.08 * N / N_R, 0.1 * (1 - N / N_R)) / (N * slope)
    assert solved.tests.sample.V_rt == pytest.approx(V_rt, rel=1e-5)
    assert solved.tests.sample.g_nominal == pytest.approx(root(N_R / 1.2), rel=1e-12)
    assert solved.conclusion.gamma_M_star == pytest.approx(closed.conclusion.gamma_M_star, rel=1e-6)


def test_a_factor_on_a_material_passes_through_the_root(check):
    sample = check(proposal={"factors": {"N_R": 1.5}}).tests.sample
    assert sample.g_nominal == pytest.approx(root(N_R / 1.5), rel=1e-12)


def test_a_constant_in_the_check_is_fitted_and_recommended(check, columns):
    columns["N [kN]"] = root(e=0.8 * E) * ERRORS**0.01 / 1e3
    findings = check(
        model={"utilisation": "N/N_R + M/M_R", "load": "N"},
        variables={"C": {"value": 1}, "M": {"formula": "C*N*e/(1 - N/N_cr)"}},
        fit={"parameters": ["C"], "method": ["least-squares", "recommended"]},
    )
    assert findings.all_groups[0].constants[0].parameters["C"].value == pytest.approx(0.8, abs=1e-3)
    clause = findings.recommended[0].clause
    assert "R is the lowest N at which N/N_R + M/M_R reaches 1" in clause
    assert "M = C*N*e/(1 - N/N_cr)" in clause


def test_an_interaction_diagram_may_be_a_table_of_the_load(check):
    model = {"utilisation": "N*e/(M_R*interpolate(N/N_R, 0, 1, 1, 0))", "load": "N"}
    assert check(model=model).tests.sample.r_t == pytest.approx(1 / (1 / N_R + E / M_R), rel=1e-12)
    model["utilisation"] = "N*e/(M_R*interpolate(N/N_R, 0, 1, 0.5, 0.5))"
    with pytest.raises(InputError, match=r"is 0\.88888889, outside its table from 0 to 0\.5"):
        check(model=model)


def test_the_load_may_have_a_unit(check):
    findings = check(model={"utilisation": "N/250 + 0*e", "load": "N", "unit": "kN"})
    assert findings.tests.sample.r_t == pytest.approx(250e3)


def test_a_gap_leaves_its_test_out(check, columns):
    columns.loc[3, "e [mm]"] = np.nan
    assert check().tests.sample.r_t == pytest.approx(np.delete(root(), 3))


def test_it_competes_with_a_formula(check):
    findings = check(model=None, models=[{"formula": ROOT, "label": "closed"}, RULE])
    first, second = findings.ranking
    assert first.V_delta == pytest.approx(second.V_delta)


def test_a_sample_that_other_actions_exhaust_does_not_end_the_sampling(check):
    findings = check(model={"utilisation": "N/N_R + 14e6/M_R", "load": "N"}, variables={"M_R": {"cov": 0.1}})
    assert "not-sampled" not in [notice.code for notice in findings.warnings]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"model": RULE | {"utilisation": "N/N_R + e/50"}}, r"row 1\d.*no resistance. The check is 1 without any load"),
        ({"model": RULE | {"utilisation": "0.9*N/(N + N_R)"}}, "row.*stays below 1"),
        ({"model": RULE | {"load": "P"}}, "model.load: the utilisation does not depend on P"),
        ({"model": {"utilisation": CHECK}}, "needs the name of its load"),
        ({"model": {"formula": "N_R", "load": "N"}}, "load belongs to an interaction rule"),
        ({"model": {"utilisation": "P/N_R + N*e/M_R", "load": "P"}}, 'reads "N", the test result'),
        ({"model": RULE | {"utilisation": "N/M_R"}}, "is a force.*is a moment"),
        ({"fit": {"parameters": ["N"]}}, "N changes with the load"),
        ({"variables": {"N": {"cov": 0.1}}}, "variables.N.cov: N is the load"),
        (
            {"model": RULE | {"utilisation": "M/M_R"}, "variables": {"M": {"formula": "N*e", "cov": 0.1}}},
            "M follows from the load",
        ),
        ({"model": None, "models": [RULE, {"formula": "N_R - N*e/100"}]}, "would read N, the load"),
    ],
)
def test_mistakes_are_refused(check, tables, message):
    with pytest.raises(InputError, match=message):
        check(**tables)


def test_the_example_reaches_the_workbook_and_the_report(tmp_path):
    a, L, e, f_y = pd.read_csv(bundled("datasets") / "interaction-synthetic.csv").iloc[0, 1:5]
    N_R, N_cr = a**2 * f_y, np.pi**2 * 210e3 * a**4 / 12 / L**2
    N = min(np.roots([1, -(N_R + N_cr + 4 * N_cr * e / a), N_R * N_cr]))
    calibrate.run(bundled("config") / "interaction-synthetic.toml").write(tmp_path, outputs=["workbook", "report"])
    rows = list(openpyxl.load_workbook(tmp_path / "summary.xlsx", data_only=True)["Tests"].values)
    at = next(at for at, row in enumerate(rows) if "synthetic-01" in row)
    header = next(row for row in rows[:at] if "r_t [kN]" in row)
    assert rows[at][header.index("r_t [kN]")] == pytest.approx(N / 1e3)
    report = re.sub("<.*?>", "", (tmp_path / "report.html").read_text(encoding="utf-8"))
    assert "the lowest N at which N/N_R + M/M_R reaches 1" in report
