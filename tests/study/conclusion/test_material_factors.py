"""A factor on each material. The tests are synthetic, and r_t = 3·s + 2·c."""

import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import calibrate
from tests.study.conclusion.made_up import run, scores

RULE = {"model": {"formula": "3 * s + 2 * c"}, "variables": {"c": {"nominal": 40}}}
TESTS = pd.DataFrame({"s": 100, "c": 50, "r_e": 400 * np.exp(0.05 * scores(30))})
R_D = 400 * np.exp(0.05 * scores(30)).mean() * math.exp(-3.44 * 0.05 - 0.05**2 / 2)
"""D.21, with k_d,n = 3.44 of Table D2."""


def proposing(**proposal):
    return run(TESTS, proposal={"basis": "annex-d", **proposal}, **RULE)


def test_the_factors_divide_the_nominal_values_and_never_r_t():
    findings = proposing(factors={"s": 1.05, "c": 1.5})
    designed, conclusion = 300 / 1.05 + 80 / 1.5, findings.conclusion
    assert (findings.tests.sample.r_t, findings.tests.sample.g_nominal) == (approx(400), approx(designed))
    assert conclusion.gamma_M_star == approx(designed / R_D)
    assert (conclusion.proposed, conclusion.holds, conclusion.factors) == (1, False, {"s": 1.05, "c": 1.5})
    assert conclusion.sentences[2].endswith(
        f"γ_M* = {math.ceil(1000 * designed / R_D) / 1000:.3f} beside the factors on the materials "
        "(1.05 on s, 1.5 on c), so the proposed set with γ_M = 1 is too low."
    )
    assert proposing(factors={"s": 1.05, "c": 1.5}, gamma_M=1.1).conclusion.holds


@pytest.mark.parametrize("stated", [{"c": 1.5}, {}])
@pytest.mark.parametrize("whole", [1.0, 1.05])
def test_one_factor_is_found_with_the_others_fixed(stated, whole):
    conclusion = proposing(factors={"s": 1.05, **stated}, solve_for="c", gamma_M=whole).conclusion
    needed = 80 / (whole * R_D - 300 / 1.05)
    assert conclusion.factors == approx({"s": 1.05, "c": needed}, rel=1e-6)
    assert conclusion.sentences[2].endswith(f"c needs the factor {math.ceil(1000 * needed) / 1000:.3f}.")
    assert conclusion.holds == (not stated or needed <= 1.5)
    assert proposing(factors=conclusion.factors, gamma_M=whole).conclusion.holds


def test_it_is_said_where_no_factor_on_one_material_is_enough():
    conclusion = proposing(factors={"s": 0.8}, solve_for="c").conclusion
    assert math.isnan(conclusion.factors["c"])
    assert "no factor on c from 0.1 to 100" in conclusion.sentences[2]


def test_beta_follows_the_factors():
    def beta(**proposal):
        (group,) = run(TESTS, proposal=proposal, reliability={"enabled": True}, **RULE).groups
        return next(design.mean_beta for design in group.evidence.reliability.designs if design.source == "proposed")

    assert beta(factors={"c": 1.5}) == approx(beta(gamma_M=380 / (300 + 80 / 1.5)))


@pytest.mark.parametrize("proposal", [{"factors": {"cc": 1.5}}, {"solve_for": "cc"}])
def test_a_factor_on_a_name_that_the_rule_lacks_is_refused(proposal):
    with pytest.raises(calibrate.InputError, match=r'no input cc.*Did you mean "c"'):
        proposing(**proposal)
