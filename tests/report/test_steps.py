"""A reader who repeats a printed line on a calculator must get the printed result."""

import math
import re
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

from calibrate import run
from calibrate.report.content.governing import governing_steps
from calibrate.report.content.steps import steps

SIGNS = str.maketrans({"×": "*", "·": "*", "−": "-", "²": "**2", "√": "sqrt"})
ARITHMETIC = re.compile(r"(exp|ln|max|min|[-+−×·,/√²().e\d ])+")
NUMBER = re.compile(r"[\d.]+(e[-+]\d+)?")


def lines_of(study, data=None):
    findings = run(study, data).findings
    return [line.text for step in steps(findings, findings.all_groups) for case in step.workings for line in case.lines]


def repeated(lines):
    """Check each sum in the lines, and return the symbols that had one."""
    symbols = set()
    for equation in (part for line in lines for part in line.split(",  ")):
        sides = equation.split(" = ")
        for sum_, result in pairwise(sides):
            if ARITHMETIC.fullmatch(sum_) and not NUMBER.fullmatch(sum_):
                value = eval(sum_.translate(SIGNS), {"exp": math.exp, "ln": math.log, "sqrt": math.sqrt})
                # The weights are quotients of numbers printed to four decimals.
                tolerance = 3e-3 if sides[0].startswith("α") else 1e-3
                assert value == pytest.approx(float(NUMBER.match(result)[0]), rel=tolerance, abs=1.5e-4), equation
                symbols |= {sides[0]} - {sum_}
    return symbols


def test_every_step_of_nguyens_study_can_be_repeated(config):
    assert repeated(lines_of(config / "pfrp-ltb.toml")) == {
        *("λ_LT", "Φ", "χ_LT", "r_t", "b", "δ", "s²", "V_δ", "V_r", "Q", "Q_rt", "Q_δ", "α_rt", "α_δ"),
        *("k_n", "k_d,n", "r_k", "r_d", "γ_M", "γ_M*", "γ_m", "γ_Rd"),
    }


@pytest.mark.parametrize("study", ["pfrp-ltb.toml", "pfrp-virtual-results.toml"])
def test_the_governing_factor_can_be_repeated(config, study):
    findings = run(config / study).findings
    lines = [line.text for step in governing_steps(findings.workings[0]) for line in step.workings[0].lines]
    assert repeated(line.split(":  ")[-1] for line in lines) == {"w", "m", "Q_δ", "Q", "γ", "γ_M*"}
    assert lines[-1].endswith(f"rounded up to {math.ceil(1000 * findings.conclusion.gamma_M_star) / 1000:.3f}.")


@pytest.mark.parametrize(
    ("sizes", "annex_d", "expected"),
    [
        ([10], {}, "k_n = 1.92, from the column n = 10"),
        ([60], {}, "k_d,n = 3.04 + (3.44 − 3.04) × (1/60) / (1/30) = 3.240"),
        ([100], {}, "k_d,n = k_d,∞ = 3.04, because n = 100 is at least 100"),
        ([100], {"k_dn": 3.5}, "k_d,n = 3.5, as the study states"),
        ([100], {"fractiles": "exact"}, "k_n = 1.6604 × √(1 + 1/100) = 1.669"),  # Student's t for 99 degrees
        ([8], {"variation": "known", "b_estimator": "mean-ratio"}, "k_d,n = 3.27, from the column n = 8"),
        (
            [97, 3],
            {"fractiles_from": "series"},
            "n is that of the whole series, 100, and not the group's 3, as D8.2.2.5(4) allows.",
        ),
        ([10], {"V_r_formula": "D.14b"}, "k_d,n = 4.51, from the column n = 10"),
        ([10, 3], {}, "There is no k_d,n for n = 3."),
        ([10, 1], {}, "There is no partial factor: 1 test, but γ_M needs at least 4."),
    ],
)
def test_each_choice_of_the_procedure_is_worked(beams, sizes, annex_d, expected):
    groups = [f"G{number}" for number, size in enumerate(sizes) for _ in range(size)]
    lines = lines_of(*beams(groups, annex_d=annex_d, diagnostics={"enabled": False}))
    assert expected in lines
    assert {"b", "V_r", "r_k", "r_d", "γ_M*"} <= repeated(lines)
    assert "nan" not in " ".join(lines)


def test_a_column_is_worked_under_its_own_symbols():
    L = np.linspace(2000, 9000, 8)
    model = {"name": "en1993-column", "profile": "HEB 200", "grade": "S355", "axis": "z"}
    study = {"data": {"r_e": "N"}, "model": model, "diagnostics": {"enabled": False}, "reliability": {"enabled": False}}
    data = pd.DataFrame({"L": L, "N": 2.8e6 / (1 + (L / 3900) ** 2)})
    lines = lines_of(study, data)
    assert {"λ", "χ", "r_t"} <= repeated(lines)
    assert lines[0].startswith("λ = √(N_R / N_cr)")


def test_each_result_stands_under_its_symbol(beams):
    variables = {"M_R": {"cov": 0.1, "mean_to_nominal": 1.2}}
    findings = run(*beams(["a"] * 12, variables=variables, diagnostics={"enabled": False})).findings
    c, of_test, of_group = findings.groups[0].calibration, {}, {}
    for line in (
        line.text for step in steps(findings, findings.groups) for case in step.workings for line in case.lines
    ):
        results = of_group if line.startswith("Means over") else of_test
        for equation in re.split("[,:]  ", line):
            symbol, *sides = equation.split(" = ")
            if sides:
                results[symbol] = float(NUMBER.match(sides[-1])[0])
    means = {"γ_M": c.gamma_M, "γ_M*": c.gamma_M_star, "γ_m": c.gamma_m, "γ_Rd": c.gamma_Rd}
    assert of_group == pytest.approx(means, abs=5e-4)
    at, sample, tests = c.tests.gamma_M_star.argmax(), findings.tests.sample, c.tests
    own = {"r_e": sample.r_e, "r_t": sample.r_t, "δ": c.delta, "V_rt": sample.V_rt, "V_r": tests.V_r, "Q": tests.Q}
    own |= {"r_k": tests.r_k, "r_d": tests.r_d, "γ_M": tests.gamma_M, "γ_M*": tests.gamma_M_star}
    expected = {symbol: values[at] for symbol, values in own.items()}
    expected |= {"b": c.b, "V_δ": c.V_delta, "k_n": c.k_n, "k_d,n": c.k_dn}
    assert {symbol: of_test[symbol] for symbol in expected} == pytest.approx(expected, rel=1e-3)


def test_the_formula_for_V_rt_shows_a_correlation(beams):
    variables = {"M_R": {"cov": 0.05, "correlation": {"M_cr": 0.5}}, "M_cr": {"cov": 0.05}}
    findings = run(*beams(["a"] * 5, variables=variables, diagnostics={"enabled": False})).findings
    assert any("V_rt² = ΣΣ ρ_ij" in line.text for step in steps(findings, findings.groups) for line in step.formulas)


@pytest.mark.parametrize(("n", "table_D3"), [(1, 0.70), (3, 0.80)])
def test_prior_knowledge_is_worked(beams, n, table_D3):
    study, data = beams(["a"] * n, annex_d={"prior_V_r": 0.11})
    lines = lines_of(study, data.assign(M_e=[50.0, 51, 49][:n]))
    assert {"η_k", "r_k"} <= repeated(lines)
    (eta_k,) = (line for line in lines if line.startswith("η_k"))
    assert float(eta_k.split()[-1]) == pytest.approx(table_D3, abs=0.01)
