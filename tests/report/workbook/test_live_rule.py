"""What the workbook makes of each kind of rule. `test_recalculation.py` lets LibreOffice calculate them."""

from dataclasses import replace
from pathlib import Path

import pytest

import calibrate
from calibrate.formulas import Term
from calibrate.report.workbook.rule_columns import rule_columns


@pytest.mark.parametrize(
    ("model", "words"),
    [
        ({"column": "F2"}, "r_t is a value, because it is a column of the data."),
        ({"utilisation": "P/(400*A)", "load": "P", "unit": "N"}, "the root of an interaction rule"),
        ({"formula": "A * interpolate(A, 0, 400, 1000, 450)", "unit": "N"}, "the formula uses interpolate"),
        ({"formula": "A * min(400, 1/zero)", "unit": "N"}, "is infinite for some test"),
        ({"formula": "A * if(zero > 0, 1/zero, 400)", "unit": "N"}, "are the study's formula"),
    ],
)
def test_the_sheet_says_whether_r_t_is_live(made_up, findings_of, model, words):
    frame = made_up(a=6).assign(**{"F2 [kN]": lambda table: table["A [mm2]"] * 0.4, "zero": 0.0})
    found = rule_columns(findings_of(frame, model=model, variables={}))
    assert words in found.note and "V_rt does not follow" in found.note
    assert ("r_t" in found.results) == ("study's formula" in words)


def test_a_columns_rule_has_its_own_symbols():
    found = rule_columns(calibrate.run(Path(__file__).parents[3] / "config" / "steel-column-synthetic.toml").findings)
    headers = {column.header for column in (*found.inputs.values(), *found.steps.values())}
    assert {"N_R [kN]", "N_cr [kN]", "α", "χ", "χ, nominal"} <= headers


def test_an_unknown_term_gives_way_to_values(made_up, findings_of):
    findings = findings_of(made_up(a=6))
    results = {**findings.rule.results, "r_t": Term("spline", (findings.rule.results["r_t"],))}
    found = rule_columns(replace(findings, rule=replace(findings.rule, results=results)))
    assert "r_t is a value, because the formula uses spline" in found.note
    assert list(found.results) == ["g_mean", "g_nominal"]
