"""Any constants of any model, on synthetic tests of a rule like that for punching: C·(ρ·f)^p·d²."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from pytest import approx
from scipy import stats

import calibrate
from calibrate import InputError

QUICK = {"diagnostics": {"enabled": False}, "reliability": {"enabled": False}}
FORMULA = "C * x^p * d^2"


def slabs(size=60, seed=4, between=0.0):
    random = np.random.default_rng(seed)
    lab = np.arange(size) // 5
    x, d = (
        np.exp(random.uniform(1, 4, lab.max() + 1))[lab] * random.uniform(0.8, 1.2, size),
        random.uniform(100, 300, size),
    )
    error = random.normal(0, 0.06, size) + between * random.normal(0, 1, lab.max() + 1)[lab]
    return pd.DataFrame({"x": x, "d": d, "lab": lab, "V": 2.0 * x**0.4 * d**2 * np.exp(error)})


def run(frame=None, *, model=None, values=(), data=(), proposal=None, **fit):
    variables = {name: {"value": value} for name, value in ({"C": 1.8, "p": 0.33} | dict(values)).items()}
    study = {"data": {"r_e": "V", **dict(data)}, "model": model or {"formula": FORMULA}, "variables": variables}
    study |= {"fit": {"parameters": ["C", "p"], **fit}} if fit else {}
    return calibrate.run(study | QUICK | {"proposal": {"gamma_M": proposal}}, slabs() if frame is None else frame)


def first(result):
    return result.findings.groups[0].constants[0]


def codes(result):
    return [notice.code for notice in result.findings.warnings]


def regression(frame):
    return sm.OLS(np.log(frame["V"] / frame["d"] ** 2).to_numpy(), sm.add_constant(np.log(frame["x"].to_numpy()))).fit()


def test_least_squares_is_the_regression_of_the_logarithms():
    fit, line = first(run(method="least-squares")), regression(slabs())
    C, p = fit.parameters.values()
    assert (C.value, p.value) == approx((np.exp(line.params[0]), line.params[1]), rel=1e-5)
    assert C.interval == approx(np.exp(line.conf_int()[0]), rel=1e-4)
    assert p.interval == approx(line.conf_int()[1], rel=1e-4)
    assert C.interval[0] < 2.0 < C.interval[1]
    assert p.interval[0] < 0.4 < p.interval[1]
    assert fit.correlation["C"]["p"] == approx(line.cov_params()[0, 1] / line.bse.prod(), abs=1e-4)
    assert fit.V_delta == approx(np.sqrt(np.expm1(line.resid.var(ddof=1))), rel=1e-5)
    assert fit.determined


@pytest.mark.parametrize("how", [{"leave_out": "lab"}, {"data": {"specimen": "lab"}}])
def test_cross_validation_leaves_out_whole_laboratories_and_they_widen_the_intervals(how):
    frame = slabs(between=0.1)
    fit, errors = first(run(frame, method="least-squares", **how)), []
    for lab, left_out in frame.groupby("lab"):
        log_C, p = regression(frame[frame["lab"] != lab]).params
        errors += list(np.log(left_out["V"] / left_out["d"] ** 2 / left_out["x"] ** p) - log_C)
    assert fit.V_delta_cross_validated == approx(np.sqrt(np.expm1(np.mean(np.square(errors)))), rel=1e-4)
    assert fit.V_delta_cross_validated > fit.V_delta
    assert fit.left_out == "lab"
    assert np.ptp(fit.parameters["p"].interval) > 1.5 * np.ptp(regression(frame).conf_int()[1])


def test_the_least_scatter_cannot_tell_a_multiplier_from_b():
    result = run(method="least-scatter")
    C, p = first(result).parameters.values()
    assert (C.value, C.interval, p.value) == (1.8, None, approx(regression(slabs()).params[1], rel=1e-5))
    (notice,) = (notice for notice in result.findings.warnings if notice.code == "fit-undetermined")
    assert "cannot tell C apart from b" in notice.message


def test_constants_with_the_same_effect_or_nearly_so_are_not_told_apart():
    frame = slabs().assign(y=lambda slab: slab["x"] * np.random.default_rng(1).lognormal(0, 0.003, len(slab)))
    for formula, words in [("C * q * x^p * d^2", "q apart from C"), ("C * x^p * y^q * d^2", "p apart from q")]:
        fit = first(run(frame, model={"formula": formula}, values={"q": 0.1}, parameters=["C", "p", "q"]))
        assert not fit.determined
        assert f"The tests cannot tell {words}" in fit.remark


def test_a_bound_holds_and_is_named():
    result = run(bounds={"p": [0.2, 0.35]})
    assert first(result).parameters["p"].value == 0.35
    assert "p = 0.35" in next(notice.message for notice in result.findings.warnings if notice.code == "fit-on-bound")


def test_a_python_model_and_a_constant_with_a_unit():
    def resistance(C, p, x, d):
        return C * max(x, 0) ** p * d**2

    fit = first(run(model={"python": resistance}, values={"C": "1800 kPa"}, bounds={"C": [1000, 3000]}))
    C = fit.parameters["C"]
    assert (C.value, C.stated, C.unit) == (approx(1000 * np.exp(regression(slabs()).params[0]), rel=1e-5), 1800, "kPa")


def test_a_default_of_a_built_in_model():
    slenderness = np.linspace(0.5, 2, 12)
    M_e = calibrate.evaluate_model("ltb", M_R=1e8, M_cr=1e8 / slenderness**2, curve="rolled", alpha=0.5, beta=0.9)[
        "r_t"
    ]
    study = {"data": {"r_e": "M_e"}, "model": {"name": "ltb", "curve": "rolled", "alpha": "b"}, **QUICK}
    frame = pd.DataFrame({"M_R": 1e8, "M_cr": 1e8 / slenderness**2, "M_e": M_e})
    fit = first(calibrate.run(study | {"fit": {"parameters": ["alpha", "beta"]}}, frame))
    assert [(each.stated, each.value) for each in fit.parameters.values()] == [(0.34, approx(0.5)), (0.75, approx(0.9))]


def test_the_target_of_a_multiplier_is_in_proportion_and_the_conclusion_stays_the_stated_rule_s():
    result, stated = run(method="target", parameters="C", gamma_M_star=1.25), run()
    assert first(result).parameters["C"].value == approx(1.8 * 1.25 / stated.groups["gamma_M_star"].item(), rel=1e-4)
    assert result.findings.conclusion.gamma_M_star == stated.findings.conclusion.gamma_M_star


def test_the_target_keeps_the_shape_with_the_least_scatter_and_may_be_out_of_reach():
    fit = first(run(method="target", gamma_M_star=1.25))
    assert 1.2499 < fit.gamma_M_star <= 1.25
    assert fit.parameters["p"].value == approx(regression(slabs()).params[1], rel=1e-4)
    missed = first(run(method="target", parameters="C", gamma_M_star=0.5, bounds={"C": [1.7, 2]}))
    assert missed.parameters["C"].value is None
    assert "No values bring γ_M* down to 0.5" in missed.remark


def test_a_recommended_rule_holds_when_it_is_proposed_and_pays_for_being_fitted():
    frame = slabs(20)
    result = run(frame, method="recommended", values={"C": 2.2}, proposal=1.5)
    free, fixed = result.findings.recommended
    assert free.parameters["C"] == 2.2
    assert "cannot tell C apart from the factor" in first(result).remark
    assert "fit-undetermined" not in codes(result)
    assert fixed.gamma_M_star == 1.5
    assert fixed.needed > 1.45
    for rule in (free, fixed):
        again = run(frame, values=rule.parameters, proposal=rule.gamma_M_star).findings.conclusion
        assert again.holds
        assert rule.needed > 1.005 * again.gamma_M_star
        assert f"C = {rule.parameters['C']:g}, p = {rule.parameters['p']:g}" in rule.clause
        assert f"{frame['d'].min():.4g} ≤ d ≤ {frame['d'].max():.4g}" in rule.clause


def test_a_multiplier_that_starts_far_too_low_does_not_bend_the_exponent():
    fits = run(method=["recommended", "target"], values={"C": 0.002, "p": 0}, proposal=1.3).findings.groups[0].constants
    assert [fit.parameters["p"].value for fit in fits] == approx([0.4] * 3, abs=0.03)
    assert [fit.gamma_M_star for fit in fits] == approx([1, 1.3, 1.3], rel=1e-4)


def test_a_fitted_rule_s_factor_is_at_least_the_regression_s_prediction_limit():
    frame = slabs(15)
    result, limit = run(frame, method="target", gamma_M_star=1.1), 2 * stats.norm.cdf(-3.04)
    C, p = (each.value for each in first(result).parameters.values())
    lowest = regression(frame).get_prediction().conf_int(obs=True, alpha=limit)[:, 0]
    needed = np.max(C * frame["x"] ** p / np.exp(lowest))
    assert first(result).governing == approx(needed, rel=1e-3)
    assert needed > 1.11
    assert f"They need the factor {np.ceil(1000 * first(result).governing) / 1000:.3f}" in " ".join(
        result.summary().split()
    )


def test_a_recommended_rule_allows_for_the_error_that_a_laboratory_shares():
    frame = slabs(30, between=0.12)
    (blind,), (aware,) = (
        run(frame, method="recommended", parameters="C", values={"p": 0.4}, **how).findings.recommended
        for how in ({}, {"leave_out": "lab"})
    )
    as_specimens = run(frame, values={**aware.parameters, "p": 0.4}, data={"specimen": "lab"}).findings.conclusion
    assert aware.needed == approx(as_specimens.gamma_M_star, rel=1e-3)
    assert aware.needed / aware.parameters["C"] > 1.1 * blind.needed / blind.parameters["C"]


def test_a_fixed_factor_costs_only_rounding_where_a_multiplier_is_fitted():
    random = np.random.default_rng(2)
    x, d = random.uniform(30, 90, 120), random.uniform(100, 400, 120)
    frame = pd.DataFrame({"x": x, "d": d, "V": 2 * x**0.4 * d**1.7 * random.lognormal(0, 0.5 * (30 / x) ** 1.5)})
    fit = {"method": "recommended", "parameters": ["C", "p", "q"], "values": {"q": 2}, "proposal": 1.5}
    rules = run(frame, model={"formula": "C * x^p * d^q"}, **fit).findings.recommended
    free, fixed = (
        stats.gmean(C * x**p * d**q / rule.gamma_M_star) for rule in rules for C, p, q in [rule.parameters.values()]
    )
    assert fixed == approx(free, rel=0.07)


@pytest.mark.parametrize(
    ("labels", "words"),
    [
        (["A", None, None, None, None, "B", None, None, None, None], "filled from above"),
        ([None, "A", "A", "A", "A", "B", "B", "B", "B", "B"], "lab is empty for 1 of the tests"),
        (["A"] * 10, "All tests have the same lab"),
    ],
)
def test_doubtful_labels_to_leave_out_draw_a_warning(labels, words):
    result = run(slabs(10).assign(lab=labels), leave_out="lab")
    assert [notice for notice in result.findings.warnings if words in notice.message]


def test_constants_that_do_not_carry_over_to_another_laboratory_draw_a_warning():
    assert "fit-undetermined" not in codes(run(leave_out="lab"))
    result = run(slabs(20, between=0.3), leave_out="lab")
    assert [notice for notice in result.findings.warnings if "a lab that was left out much worse" in notice.message]


def test_the_clause_defines_the_study_s_other_constants_and_formulas():
    variables = {"C": {"value": 1.8}, "p": {"value": 0.4}, "A": {"formula": "d^2"}}
    study = {"data": {"r_e": "V"}, "model": {"formula": "C * x^p * A"}, "variables": variables, **QUICK}
    result = calibrate.run(study | {"fit": {"parameters": "C", "method": "recommended"}}, slabs(20))
    assert "p = 0.4, A = d^2." in result.findings.recommended[0].clause


def test_a_group_that_is_too_small_has_no_fit():
    frame = slabs().assign(kind=["odd"] * 2 + ["usual"] * 58)
    methods = ["least-squares", "least-scatter", "target", "recommended"]
    odd, usual, _ = run(frame, data={"group_by": "kind"}, method=methods, gamma_M_star=1.3).findings.all_groups
    assert [fit.parameters["p"].value for fit in odd.constants[:3]] == [None] * 3
    assert [fit.parameters["p"].value for fit in usual.constants] == approx([0.4] * 4, abs=0.03)


@pytest.mark.parametrize(
    ("fit", "message"),
    [
        ({"parameters": ["c"]}, 'Did you mean "C"'),
        ({"parameters": ["d"]}, "d differs between the tests"),
        ({"parameters": ["C", "C"]}, "once"),
        ({"bounds": {"q": [0, 1]}}, "not among the parameters"),
        ({"bounds": {"p": [1, 0]}}, "lower one first"),
        ({"method": "imperfections"}, "gives only α_LT"),
        ({"leave_out": "labb"}, "fit.leave_out"),
        ({"parameters": []}, "name the constants to fit"),
    ],
)
def test_refusals(fit, message):
    with pytest.raises(InputError, match=message):
        run(**fit)


def test_laboratories_that_only_the_fit_knows_of_are_pointed_out():
    assert "leave-out-not-concluded" in codes(run(method="least-squares", leave_out="lab"))
    assert "leave-out-not-concluded" not in codes(
        run(method="least-squares", leave_out="lab", data={"specimen": "lab"})
    )
