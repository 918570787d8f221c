"""A rule's own defaults are listed, and a partial factor inside it is named."""

from functools import lru_cache, partial

import pytest
from pytest import approx

import calibrate


def shear(A_s, f_ub, alpha_v=0.6, gamma_M2=1.25):
    return alpha_v * A_s * f_ub / gamma_M2


class Shear:
    def __call__(self, A_s, f_ub):
        return 0.6 * A_s * f_ub

    def method(self, A_s, f_ub):
        return 0.6 * A_s * f_ub


def said(result, code="partial-factor-in-model"):
    return " ".join(notice.message for notice in result.warnings if notice.code == code)


def assumed(result):
    return {entry.name: entry.assumed for entry in result.findings.model.inputs if entry.assumed}


def unfactored(bolts):
    return approx(0.6e-3 * bolts["A_s [mm²]"] * bolts["f_ub [MPa]"])


def test_default_arguments_are_listed_and_a_partial_factor_is_named(run, bolts):
    result = run(model=shear)
    assert assumed(result) == {"alpha_v": "0.6", "gamma_M2": "1.25"}
    assert "gamma_M2 = 1.25" in said(result)
    mended = run(model=shear, variables={"gamma_M2": {"value": 1}})
    assert (assumed(mended), said(mended)) == ({"alpha_v": "0.6"}, "")
    assert mended.tests["r_t"].to_numpy() == unfactored(bolts)


@pytest.mark.parametrize("model", [partial(shear, gamma_M2=1.0), Shear(), Shear().method, lru_cache(Shear().method)])
def test_any_callable_is_a_model(run, bolts, model):
    result = run(model=model)
    assert result.tests["r_t"].to_numpy() == unfactored(bolts)
    assert not said(result)


def test_a_value_that_partial_binds_stays(run, bolts):
    result = run(bolts.assign(gamma_M2=1.25), model=partial(shear, gamma_M2=1.0))
    assert result.tests["r_t"].to_numpy() == unfactored(bolts)
    assert "column gamma_M2 is not used" in said(result, "column-overridden")
    assert result.to_dict()["settings"]["model"]["python"] == "shear"


def test_a_file_may_hold_a_partial(bolts, tmp_path):
    lines = ["from functools import partial", "resistance = partial(lambda A_s, f_ub, k: k * A_s * f_ub, k=0.6)"]
    (tmp_path / "rules.py").write_text("\n".join(lines))
    study = {"data": {"r_e": "F_u"}, "model": {"python": str(tmp_path / "rules.py")}, "diagnostics": {"enabled": False}}
    assert calibrate.run(study, bolts, allow_python=True).tests["r_t"].to_numpy() == unfactored(bolts)


@pytest.mark.parametrize(
    ("formula", "variables", "words"),
    [
        ("0.6 * A_s * f_ub / 1.25", {}, "divides by 1.25"),
        ("A_s * f_ub / (sqrt(3) * 1.1)", {}, "divides by 1.1"),
        ("0.6 * A_s * f_d", {"f_d": {"formula": "f_ub / 1.15"}}, "divides by 1.15"),
        ("0.6 * A_s * f_ub / γ_M2", {"γ_M2": {"value": 1.25}}, "γ_M2 = 1.25"),
        ("0.6 * A_s * f_ub / gM", {}, "gM = 1.3"),
        ("phi * 0.6 * A_s * f_ub", {"phi": {"value": 0.75}}, "phi = 0.75"),
        ("0.6 * A_s * f_ub / gamma_M", {"gamma_M": {"value": 1}}, ""),
        ("A_s * f_ub / gamma_s * 11", {"gamma_s": {"value": 18}}, ""),
        ("0.5 * 1.25 * A_s * f_ub / 1.7", {}, ""),
        ("if(A_s / 1.5 > 70, 0.6, 0.61) * A_s * f_ub * 1.01^(1 / 1.5)", {}, ""),
        ("0.6 * A_s * f_ub", {"f_ub": {"cov": 0.05, "nominal": "f_ub / 1.1"}}, ""),
    ],
)
def test_a_partial_factor_in_a_formula(run, bolts, formula, variables, words):
    found = said(run(bolts.assign(gM=1.3), model={"formula": formula}, variables=variables))
    assert words in found if words else not found
