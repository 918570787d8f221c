"""Annex D by subsets, and the committee's choice of the factor that counts. All data are synthetic."""

import math

import numpy as np
import pandas as pd
import pytest

import calibrate
from calibrate.report.tables.curves import fits
from tests.study.conclusion.made_up import grouped, run, scores

LTB = {"name": "ltb", "curve": "general", "alpha": 0.34}


def beams(surplus):
    """Return 40 beams at each of three slendernesses. The slender ones are stronger than the curve by `surplus`."""
    slenderness = np.repeat([0.5, 1.2, 2.2], 40)
    Phi = (1 + 0.34 * (slenderness - 0.2) + slenderness**2) / 2
    y = np.tile(0.03 * scores(40), 3) + surplus * (slenderness > 2)
    r_e = 1e8 * np.exp(y) / (Phi + np.sqrt(Phi**2 - slenderness**2))
    return pd.DataFrame({"M_R": 1e8, "M_cr": 1e8 / slenderness**2, "r_e": r_e})


def test_each_band_gets_annex_d_with_the_fractile_factors_of_its_group():
    subsets = run(beams(0.4), model=LTB).conclusion.subsets
    assert [(subset.band, subset.n) for subset in subsets] == [("λ < 0.6", 40), ("1 ≤ λ < 1.5", 40), ("λ ≥ 2", 40)]
    for subset, surplus in zip(subsets, (0, 0, 0.4), strict=True):
        b = np.exp(0.03 * scores(40) + surplus).mean()
        assert (subset.b, subset.V_delta) == pytest.approx((b, math.expm1(0.03**2) ** 0.5))
        assert subset.gamma_M_star == pytest.approx(math.exp(3.04 * 0.03 + 0.03**2 / 2) / b)


def test_a_rule_that_is_over_safe_at_one_end_is_not_punished_for_it():
    conclusion = run(beams(0.4), model=LTB).conclusion
    assert conclusion.annex_d > 1.5
    assert conclusion.gamma_M_star == pytest.approx(math.exp(3.04 * 0.03), rel=0.01)
    assert conclusion.gamma_M_star >= conclusion.worst_subset.gamma_M_star


@pytest.mark.parametrize(("basis", "words"), [("annex-d", "By Annex D,"), ("subsets", "By Annex D's worst subset,")])
def test_the_verdict_follows_the_basis_and_the_governing_factor_is_still_stated(basis, words):
    tests = grouped([0, -0.2, 0, 0])
    governed = run(tests, data={"group_by": "g"})
    findings = run(tests, data={"group_by": "g"}, proposal={"gamma_M": 1.6, "basis": basis})
    conclusion, chosen = findings.conclusion, findings.overall if basis == "annex-d" else findings.groups[1]
    assert conclusion.gamma_M_star == pytest.approx(chosen.calibration.gamma_M_star)
    assert conclusion.holds == (basis == "annex-d")
    assert conclusion.sentences[1] == governed.conclusion.sentences[1]
    assert conclusion.sentences[2].startswith(words)


@pytest.mark.parametrize("basis", ["governing", "annex-d", "subsets"])
def test_the_curves_and_the_recommended_rule_follow_the_basis(basis):
    """The recommended rule, typed in, holds by that basis; with a factor that is one step lower it does not."""
    tests = beams(0.4)

    def findings(alpha, proposed=None, **tables):
        return run(tests, model=LTB | {"alpha": alpha}, proposal={"gamma_M": proposed, "basis": basis}, **tables)

    first = findings(0.34, fit={"method": "recommended"})
    rule = first.recommended[0]
    alpha, factor = rule.parameters["alpha"], rule.gamma_M_star
    assert (findings(alpha, factor).conclusion.holds, findings(alpha, factor - 0.05).conclusion.holds) == (True, False)
    assert ("As the study chooses" in fits(first).note) == (basis != "governing")
    assert first.groups[0].buckling.stated.governing_factor == first.conclusion.gamma_M_star


def test_an_unknown_basis_is_refused_with_the_choices():
    with pytest.raises(calibrate.InputError, match=r"proposal\.basis.*annex-d"):
        run(grouped([0]), proposal={"basis": "mean"})
