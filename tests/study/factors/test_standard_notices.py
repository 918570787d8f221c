import math

import numpy as np
import pandas as pd
import pytest

import calibrate
from calibrate.study.factors.standard_notices import procedure_departures
from calibrate.study.settings import AnnexDSettings


def findings_of(n, V_delta, V_t, V_u=0, **annex_d):
    """Return a run on synthetic tests that have b = 1 and exactly this scatter."""
    z = np.random.default_rng(0).normal(size=n)
    ratio = np.exp(math.sqrt(math.log1p(V_delta**2)) * z / z.std(ddof=1))
    study = {
        "data": {"r_e": "e"},
        "model": {"formula": "t * u"},
        "variables": {"t": {"cov": V_t}, "u": {"value": 1, "cov": V_u}},
        "annex_d": annex_d,
        "diagnostics": {"enabled": False},
        "reliability": {"enabled": False},
    }
    return calibrate.run(study, pd.DataFrame({"e": ratio / ratio.mean(), "t": 1.0})).findings


def notices_of(*scatter, **annex_d):
    warnings = findings_of(*scatter, **annex_d).warnings
    return {n.code: n.message for n in warnings if n.code in ("V_r-formulas-differ", "variation-not-known")}


def factor(k, V_r_squared):
    Q = math.sqrt(math.log1p(V_r_squared))
    return f"{math.exp(k * Q + Q**2 / 2):.3f}"


def test_a_gap_between_the_formulas_for_V_r_is_told_from_either_side():
    by_sum, by_product = factor(3.04, 0.4**2 + 0.3**2), factor(3.04, 1.16 * 1.09 - 1)
    assert f"With D.14b, γ_M* is {by_product} instead of {by_sum}." in notices_of(100, 0.4, 0.3)["V_r-formulas-differ"]
    chosen = notices_of(100, 0.4, 0.3, V_r_formula="D.14b")
    assert f"With D.15a, γ_M* is {by_sum} instead of {by_product}." in chosen["V_r-formulas-differ"]


def test_the_product_formula_has_a_factor_for_each_variable():
    by_sum, by_product = factor(3.04, 0.1**2 + 0.3**2 + 0.2**2), factor(3.04, 1.01 * 1.09 * 1.04 - 1)
    (group,) = findings_of(100, 0.1, 0.3, 0.2, V_r_formula="D.14b").groups
    assert f"{group.calibration.gamma_M_star:.3f}" == by_product
    assert f"γ_M* is {by_product} instead of {by_sum}." in notices_of(100, 0.1, 0.3, 0.2)["V_r-formulas-differ"]


@pytest.mark.parametrize(("V", "is_told"), [(0.20, False), (0.22, True)])
def test_the_gap_is_told_from_one_per_cent(V, is_told):
    gap = float(factor(3.04, (1 + V**2) ** 2 - 1)) / float(factor(3.04, 2 * V**2)) - 1
    assert (gap > 0.01) == is_told
    assert bool(notices_of(100, V, V)) == is_told


def test_a_known_variation_is_warned_of_where_it_lowers_the_factor():
    message = notices_of(5, 0.08, 0, variation="known")["variation-not-known"]
    assert f"γ_M* is {factor(7.85, 0.08**2)} instead of {factor(3.37, 0.08**2)}." in message
    assert "missing (too few tests)" in notices_of(3, 0.08, 0, variation="known")["variation-not-known"]
    assert notices_of(100, 0.08, 0, variation="known") == notices_of(5, 0.08, 0) == {}


def test_what_the_standard_allows_is_no_departure():
    assert list(procedure_departures(AnnexDSettings(fractiles_from="series", V_r_formula="D.14b", beta="RC2"))) == []


@pytest.mark.parametrize(("name", "beta"), [("RC1", 3.3), ("RC3", 4.3)])
def test_a_reliability_class_gives_the_beta_of_table_b2(name, beta):
    findings = findings_of(10, 0.1, 0, fractiles="exact", beta=name)
    assert findings.rules.fractiles.k_dinf == pytest.approx(0.8 * beta)
    assert f"class {name} (Table B2)" in " ".join(procedure_departures(findings.study.annex_d))


def test_an_unknown_class_is_refused():
    with pytest.raises(calibrate.InputError, match="RC1, RC2, RC3"):
        findings_of(10, 0.1, 0, fractiles="exact", beta="RC4")
