"""Tabulated rules on synthetic tests: interpolation, look-ups by several columns, and fitted entries."""

import numpy as np
import pandas as pd
import pytest

import calibrate
from calibrate.errors import InputError
from calibrate.formulas import evaluate, parse

D = np.linspace(100, 400, 12)
ERRORS = np.exp(0.05 * np.array([1, 1, 1, 1, -1, -1, -1, -1, 0, 0, 0, 0]))
K = "interpolate(d, 100, 2, 200, 1.8, 400, 1.2)"
TRUE = np.tile([4.0, 3.0, 13.0, 13.0], 3)
TABLE = {"end": {"yes": 5, "no": 2}, "inner": 10, "corner": 7}


@pytest.fixture
def slabs():
    classes = {"support": np.tile(["end", "end", "inner", "inner"], 3), "fixed": np.tile(["yes", "no"], 6)}
    return pd.DataFrame({"id": [f"T{at}" for at in range(12)], "d [mm]": D, **classes, "F_u": TRUE * D * ERRORS})


def outside(findings):
    return [notice.message for notice in findings.warnings if notice.code == "outside-table"]


@pytest.mark.parametrize("formula", [K, "interpolate(d, 400, 1.2, 200, 1.8, 100, 2)"])
def test_interpolation_is_numpys(formula):
    assert evaluate(parse(formula), {"d": D}) == pytest.approx(np.interp(D, [100, 200, 400], [2, 1.8, 1.2]))


def test_a_gap_matters_only_in_the_segment_that_a_row_takes():
    found = evaluate(parse("interpolate(x, 0, 1, 1, 3, 2, y)"), {"x": np.array([0.5, 1, 1.5, np.nan]), "y": np.nan})
    assert found == pytest.approx([2, 3, np.nan, np.nan], nan_ok=True)


def test_a_table_in_two_directions_is_bilinear():
    term = parse("interpolate(x, 0, interpolate(y, 0, 0, 1, 0), 2, interpolate(y, 0, 0, 1, 2))")
    assert evaluate(term, {"x": 1.5, "y": 0.3}) == pytest.approx(1.5 * 0.3)


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("interpolate(d, 100, 2, 350, 1)", r"row.*d is 372\.72727, outside its table from 100 to 350"),
        ("interpolate(d, 100, 2, 500, 1, 400, 1)", "model.formula.*must all rise, or all fall"),
        ("interpolate(200, 100, 2, d, 1, 400, 1)", "row.*must all rise, or all fall"),
        ("interpolate(d, 100, 2, 400)", "wrong arguments"),
    ],
)
def test_a_faulty_table_is_refused(run, slabs, formula, message):
    with pytest.raises(InputError, match=message):
        run(slabs, model={"formula": formula})


def test_a_branch_that_a_row_does_not_take_may_lie_outside(run, slabs):
    findings = run(slabs, model={"formula": "if(d > 200, 1, interpolate(d, 100, 2, 200, 1))"}).findings
    assert findings.tests.sample.r_t == pytest.approx(np.maximum(3 - D / 100, 1))


def test_steps_and_samples_go_on_beyond_the_ends(run, slabs):
    findings = run(slabs, model={"formula": K}, variables={"d": {"cov": 0.05}}).findings
    assert findings.tests.sample.V_rt[[0, -1]] == pytest.approx([0.002 * 5 / 2, 0.003 * 20 / 1.2])
    assert not {"outside-table", "not-sampled", "model-jumps"} & {notice.code for notice in findings.warnings}


def test_a_nominal_value_outside_is_told(run, slabs):
    findings = run(slabs, model={"formula": K}, variables={"d": {"nominal": "d - 5"}}).findings
    assert findings.tests.sample.g_nominal[0] == pytest.approx(2.01)
    (message,) = outside(findings)
    assert "for T0: at the nominal values, d is 95, outside its table from 100 to 400" in message


def test_a_design_value_outside_is_told(run, slabs):
    findings = run(slabs, model={"formula": K}, proposal={"factors": {"d": 1.25}}).findings
    assert "for T0: at the design values, d is 80, outside" in outside(findings)[0]


def test_a_fit_that_leaves_the_table_is_told(run, slabs):
    model = {"formula": "interpolate(C*d, 0, 0, 400, 400)"}
    findings = run(slabs, model=model, variables={"C": {"value": 1}}, fit={"parameters": ["C"]}).findings
    assert "with the constants by least-squares" in outside(findings)[0]


def by_class(run, slabs, variable, **tables):
    variables = {"C": {"by": ["support", "fixed"], **variable}}
    return run(slabs, model={"formula": "C*d"}, variables=variables, **tables).findings


def test_a_look_up_by_two_columns(run, slabs):
    findings = by_class(run, slabs, {"value": TABLE, "cov": {"end": {"yes": 0.1, "no": 0.2}, "inner": 0.05}})
    assert findings.tests.sample.r_t == pytest.approx(np.tile([5, 2, 10, 10], 3) * D)
    assert findings.tests.sample.V_rt == pytest.approx(np.tile([0.1, 0.2, 0.05, 0.05], 3))
    assert findings.model.inputs[2].origin == "by support/fixed: end/yes 5, end/no 2, inner 10, corner 7"


@pytest.mark.parametrize(
    ("variable", "tables", "message"),
    [
        ({"value": {"end": {"yes": 5}, "inner": 1}}, {}, 'fixed is "no", for which the look-up has no value'),
        ({"value": TABLE, "by": "support"}, {}, "more levels than by has columns"),
        ({"value": TABLE}, {"fit": {"parameters": ["C[corner]"]}}, r"no test takes an entry C\[corner\]"),
        ({"value": 1, "by": "id"}, {"fit": {"parameters": ["C"]}}, "no more than 8"),
    ],
)
def test_a_faulty_look_up_is_refused(run, slabs, variable, tables, message):
    with pytest.raises(InputError, match=message):
        by_class(run, slabs, variable, **tables)


@pytest.mark.parametrize(
    ("variable", "parameter", "expected"),
    [
        ({"value": TABLE}, "C", {"C[end, yes]": 4, "C[end, no]": 3, "C[inner]": 13}),
        ({"value": TABLE}, "C[inner]", {"C[inner]": 13}),
        ({"value": 1}, "C", {"C[end, yes]": 4, "C[end, no]": 3, "C[inner, yes]": 13, "C[inner, no]": 13}),
        ({"value": {"end": "1 kN/cm", "inner": 9}, "unit": "N/mm"}, "C", {"C[end]": 12**0.5 / 100, "C[inner]": 13}),
    ],
)
def test_each_fitted_entry_is_its_tests_geometric_mean(run, slabs, variable, parameter, expected):
    fit = by_class(run, slabs, variable, fit={"parameters": [parameter]}).all_groups[0].constants[0]
    assert {name: each.value for name, each in fit.parameters.items()} == pytest.approx(expected, rel=1e-6)


def test_the_clause_gives_the_entries_that_were_tested(run, slabs):
    fit = {"parameters": ["C[inner]"], "method": "recommended"}
    clause = by_class(run, slabs, {"value": TABLE}, fit=fit).recommended[0].clause
    assert all(text in clause for text in ("C[inner] = ", "C[end, no] = 2", "chosen by support and fixed"))
    assert "corner" not in clause


@pytest.mark.parametrize(
    ("alpha", "fit"), [({}, {}), ({"value": {"a": "a", "b": 0.3, "c": "c", "d": "d"}}, {"parameters": ["alpha"]})]
)
def test_one_alpha_for_each_curve_of_a_steel_rule(run, alpha, fit):
    """Table 6.2 gives an IPE the curves a and b. The results are those of EN 1993-1-1, (6.49), with other α."""
    members = {"profile": "IPE 200", "grade": "S235", "axis": np.tile(["y", "z"], 4), "L": np.linspace(2000, 6000, 8)}
    column = calibrate.evaluate_model("en1993-column", **members)
    slenderness = column["slenderness"]
    phi = (1 + np.tile([0.15, 0.4], 4) * (slenderness - 0.2) + slenderness**2) / 2
    frame = pd.DataFrame({"id": range(8), **members, "F_u": column["N_R"] / (phi + np.sqrt(phi**2 - slenderness**2))})
    result = run(frame, model={"name": "en1993-column"}, variables={"alpha": {"by": "curve", **alpha}}, fit=fit)
    fitted = result.findings.all_groups[0].constants[0].parameters
    assert {name: each.value for name, each in fitted.items()} == pytest.approx({"alpha[a]": 0.15, "alpha[b]": 0.4})
    assert fitted["alpha[a]"].stated == 0.21
