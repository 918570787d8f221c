"""The tables are made up: they have the columns of a simulation's workbook, but nothing was analysed."""

import numpy as np
import pandas as pd
import pytest

import calibrate
from calibrate.curves.families import general
from calibrate.errors import InputError
from calibrate.report.wording import valid_range

PLANNED = [0.1, 0.25, 0.5, 1.0, 1.6, 2.5, 4.0]
FAILURES = [13, 7, 3, 0, 1, 6, 13]
STUDY = {
    "data": {"r_e": "M_u", "id": "id", "simulated": True},
    "model": {"name": "ltb", "curve": "general", "alpha": "b"},
    "simulation": {"failure": "why", "flag": "mark", "planned_slenderness": "planned"},
    "diagnostics": {"enabled": False},
}


def cases(failures=FAILURES):
    """Sixteen at each slenderness, of which the first ones fail. The first eight are of the kind A."""
    planned, number = np.repeat(PLANNED, 16), np.tile(np.arange(16), len(PLANNED))
    failed = number < np.repeat(failures, 16)
    chi = general(planned, alpha=0.34) * np.random.default_rng(1).lognormal(0, 0.04, len(planned))
    return pd.DataFrame(
        {
            "id": [f"case {at}" for at in range(len(planned))],
            "kind": np.where(number < 8, "A", "B"),
            "planned": planned,
            "M_R [kN·m]": 100.0,
            "M_cr [kN·m]": 100 / planned**2,
            "M_u [kN·m]": np.where(failed, np.nan, 100 * chi),
            "why": np.where(failed, "No peak.", None),
            "mark": np.where((planned == 2.5) & ~failed, "post-critical", None),
        }
    )


@pytest.fixture
def run(tmp_path):
    def run(table, **tables):
        table.to_csv(tmp_path / "cases.csv", index=False)
        study = {key: STUDY.get(key, {}) | tables.get(key, {}) for key in STUDY | tables}
        study["data"]["file"] = tmp_path / "cases.csv"
        return calibrate.run(study)

    return run


def test_failed_cases_are_excluded_and_counted_and_shrink_the_range(run):
    result = run(cases(), fit={"method": "recommended"})
    document, findings = result.to_dict(), result.findings
    assert [each["reason"] for each in document["excluded"]] == ["the simulation gave no result (No peak.)"] * 43
    counted = document["conclusion"]["cases"]
    assert (counted["total"], counted["failed"], counted["flagged"]) == (112, 43, 10)
    assert [(one["slenderness"], one["cases"], one["failed"]) for one in counted["by_slenderness"]] == [
        (planned, 16, failed) for planned, failed in zip(PLANNED, FAILURES, strict=True)
    ]
    assert valid_range(findings).startswith("Valid where tested: slenderness 0.500 to 1.600,")
    assert valid_range(findings).endswith(
        "Of 112 simulated cases, 43 failed and 10 gave a flagged result. "
        "The range leaves out λ = 0.1, 0.25, 2.5, 4, where many fail."
    )
    assert "valid for 0.50 ≤ λ ≤ 1.60. Too many simulations fail outside" in findings.recommended[0].clause
    assert (len(findings.conclusion.sentences), len(findings.tests.ids)) == (4, 69)
    assert "missing-values" not in [notice.code for notice in findings.warnings]


def test_flagged_results_draw_one_warning_whose_remedy_works(run):
    (warning,) = [notice for notice in run(cases()).findings.warnings if notice.code == "flagged-results"]
    assert "10 simulated results (post-critical)" in warning.message
    findings = run(cases(), data={"where": warning.remedies[0].value}).findings
    assert (len(findings.tests.ids), findings.conclusion.cases.flagged) == (59, 0)
    assert "flagged-results" not in [notice.code for notice in findings.warnings]


def test_failures_inside_the_range_are_named_and_a_quarter_is_not_many(run):
    line = valid_range(run(cases([4, 0, 0, 5, 0, 0, 4])).findings)
    assert "slenderness 0.100 to 4.000" in line and line.endswith("Many fail inside the range, at λ = 1.")


def test_with_many_failures_everywhere_no_factor_holds(run):
    known = {"simulation": {"mean": 1.0, "cov": 0.01}, "proposal": {"gamma_M": 2.0}}
    assert run(cases([4] * 7), **known).findings.conclusion.holds is True
    findings = run(cases([5] * 7), fit={"method": "recommended"}, **known).findings
    assert findings.conclusion.holds is None
    assert valid_range(findings).startswith("There is no range of validity.")
    assert "no range of validity" in findings.recommended[0].clause


def test_a_group_s_own_rule_follows_its_own_failures(run):
    table = cases([3, 0, 0, 0, 0, 0, 0])
    table.loc[table["kind"] == "A", "M_u [kN·m]"] *= 1.3
    findings = run(table, data={"group_by": "kind"}, fit={"method": "recommended"}).findings
    clauses = {group.name: group.fits[0].clause for group in findings.groups}
    assert "valid for 0.25 ≤ λ ≤ 4.00. It covers A." in clauses["A"]
    assert "valid for 0.10 ≤ λ ≤ 4.00" in clauses["B"]


def test_a_condition_on_what_the_model_derives_also_sorts_the_failed_cases(run):
    counted = run(cases(), data={"where": "slenderness < 2"}).findings.conclusion.cases
    assert (counted.total, counted.failed) == (80, 24)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"simulation": {"failure": "whyy"}}, "simulation.failure"),
        ({"simulation": {"flag": "marc"}}, "simulation.flag"),
        ({"simulation": {"planned_slenderness": "plan"}}, "simulation.planned_slenderness"),
        ({"simulation": {"failure": None}}, "no effect without failure"),
        ({"data": {"simulated": False}}, "are for simulations"),
    ],
)
def test_a_wrong_key_is_named(run, tables, message):
    with pytest.raises(InputError, match=message):
        run(cases(), **tables)
