"""The governing factor and the conclusion, on synthetic tests whose population is known."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import calibrate
from tests.study.conclusion.made_up import P, grouped, run, scores, warnings_of
from validation import governing_populations as populations


@pytest.mark.parametrize(
    ("population", "cause", "precision"),
    [
        (populations.two_grades, "situation", 0.06),
        (populations.two_modes, "variables", 0.03),
    ],
)
def test_each_cause_is_named_and_brings_the_factor_near_the_true_one(population, cause, precision):
    """The precision is about two and a half standard errors of the estimate."""
    series = population(np.random.default_rng(4))
    conclusion = series.conclusion()
    governing, true = conclusion.governing, optimize.brentq(lambda f: np.max(series.chances(f)) - P, 0.5, 5)
    assert governing.cause == cause
    assert governing.gamma_M_star == pytest.approx(true, rel=precision)
    assert governing.steps[0].gamma_M_star == conclusion.annex_d
    assert governing.steps[-1].gamma_M_star == governing.gamma_M_star == conclusion.gamma_M_star


def test_stopped_tests_bring_back_the_scatter_that_they_hide():
    r_e = 100 * np.exp(0.1 * scores(400))
    findings = run({"r_t": 100, "r_e": np.minimum(r_e, 100), "halted": (r_e > 100) * 1}, data={"stopped": "halted > 0"})
    assert findings.conclusion.governing.cause == "stopped"
    assert findings.conclusion.gamma_M_star == pytest.approx(math.exp(0.304), rel=0.01)


@pytest.mark.parametrize(("end", "half", "sign"), [("low", "lower", -1), ("high", "upper", 1)])
def test_a_trend_names_the_end_that_governs(end, half, sign):
    x = np.linspace(-1, 1, 200)
    r_t = 100 + 30 * x
    drifting = run({"r_e": r_t * np.exp(0.1 * scores(200) - 0.1 * sign * x), "r_t": r_t})
    assert drifting.conclusion.governing.reason == f"weaker tests at {end} r_t"
    assert drifting.conclusion.gamma_M_star == pytest.approx(math.exp(0.1 + 0.304), rel=0.04)
    tests = {"r_e": r_t * np.exp(0.05 * scores(200) * np.where(sign * x > 0, 3, 1)), "r_t": r_t}
    widening = run(tests, diagnostics={"enabled": True})
    assert widening.conclusion.governing.reason == "a scatter that changes with r_t"
    logs = np.log(tests["r_e"] / r_t)
    times = logs[sign * x > 0].std() / logs[sign * x < 0].std()
    said = warnings_of(widening)["uneven-scatter"]
    assert float(said.split()[3]) == pytest.approx(times, abs=0.1)
    assert f"in the {half} half of r_t" in said
    assert 'basis = "subsets"' in said


def test_an_even_scatter_draws_no_warning():
    r_t = np.linspace(70, 130, 200)
    findings = run({"r_e": r_t * np.exp(0.1 * scores(200)), "r_t": r_t}, diagnostics={"enabled": True})
    assert "uneven-scatter" not in warnings_of(findings)


def test_sound_tests_keep_annex_d_s_factor():
    """Table D2 gives k_d,n = 3.44 for 30 tests."""
    conclusion = run({"r_t": 100, "r_e": 100 * np.exp(0.1 * scores(30))}, 1.5).conclusion
    assert conclusion.gamma_M_star == conclusion.annex_d == pytest.approx(math.exp(0.344), abs=0.001)
    assert conclusion.holds
    mean = math.exp(-stats.t.ppf(P, 29) * 0.1 * (31 / 30) ** 0.5)
    assert conclusion.sentences == [
        "Annex D gives γ_M* = 1.411 for 30 tests.",
        "The governing factor is 1.411, Annex D's rounded up: even the weakest situation (our choice of target; the "
        f"mean over the tests is {mean:.3f}) needs no more.",
        "The rule needs γ_M* = 1.411, so the proposed factor 1.5 holds.",
        "With 1.5, no test lies below the design resistance (0.04 expected).",
    ]


@pytest.mark.parametrize("basis", ["governing", "annex-d", "subsets"])
@pytest.mark.parametrize("seed", range(4))
def test_the_factor_holds_as_it_is_printed(basis, seed):
    tests = {"r_t": np.arange(100, 120), "r_e": np.random.default_rng(seed).normal(110, 9, 20), "g": list("AB") * 10}

    def conclusion(proposed):
        return run(tests, data={"group_by": "g"}, proposal={"gamma_M": proposed, "basis": basis}).conclusion

    printed = float(conclusion(None).sentences[2].split("= ")[1].rstrip("."))
    assert (conclusion(printed).holds, conclusion(printed - 0.001).holds) == (True, False)


@pytest.mark.parametrize(("key", "words"), [("specimen", "on 5 specimens"), ("laboratory", "between 5 laboratories")])
def test_a_proposal_that_holds_by_annex_d_alone_does_not_hold(key, words):
    """Tests that are copies of each other count once."""
    means = np.repeat(0.05 * scores(5), 6)
    findings = run({"r_t": 100, "r_e": 100 * np.exp(means), "by": np.repeat(list("abcde"), 6)}, 1.3, {key: "by"})
    conclusion = findings.conclusion
    assert conclusion.gamma_M_star == pytest.approx(math.exp(-stats.t.ppf(P, 4) * 0.05 * 1.2**0.5), abs=0.002)
    assert (findings.groups[0].verdict.holds, conclusion.holds_by_annex_d, conclusion.holds) == (True, True, False)
    assert words in conclusion.sentences[1]
    assert conclusion.sentences[2].endswith("so the proposed factor 1.3 is too low.")
    doubled = math.exp(-stats.t.ppf(P, 9) * 0.05 * 1.1**0.5)
    assert conclusion.with_twice_the_tests == pytest.approx(doubled, rel=1e-6)


def test_three_specimens_give_no_factor():
    tests = {"r_t": 100, "r_e": 100 * np.exp(0.02 * scores(12)), "beam": ["B1", "B2", "B3"] * 4}
    conclusion = run(tests, 1.3, {"specimen": "beam"}).conclusion
    assert math.isnan(conclusion.gamma_M_star)
    assert conclusion.holds is None
    assert conclusion.sentences[1] == "There is no governing factor: the tests are on 3 specimens, and it takes 4."


def test_one_large_test_is_named_and_does_not_set_the_factor():
    y, r_t = np.sort(0.1 * scores(30)), np.append(np.full(29, 10.0), 1000)
    y[[20, 29]] = y[[29, 20]]
    findings = run({"r_t": r_t, "r_e": r_t * np.exp(y)})
    assert findings.conclusion.gamma_M_star == pytest.approx(
        math.exp(-stats.t.ppf(P, 29) * 0.1 * (31 / 30) ** 0.5), 1e-3
    )
    assert findings.conclusion.governing.cause == "b"
    assert "one-test-sets-b" not in warnings_of(findings)
    by_annex_d = run({"r_t": r_t, "r_e": r_t * np.exp(y)}, proposal={"basis": "annex-d"})
    assert "row 30 has 100 % of the weight" in warnings_of(by_annex_d)["one-test-sets-b"]


def test_a_small_group_borrows_the_scatter_of_the_others():
    findings = run(grouped([0, 0.03, -0.03, 0], size=5), data={"group_by": "g"})
    assert min(group.calibration.gamma_M_star for group in findings.groups) > 2
    assert findings.conclusion.gamma_M_star == pytest.approx(findings.overall.calibration.gamma_M_star, rel=0.03)
    assert not findings.conclusion.agreement.differ


def test_where_groups_differ_the_worst_governs():
    tests = grouped([0, -0.2, 0, 0], size=100)
    findings = run(tests, 1.6, {"group_by": "g"})
    conclusion = findings.conclusion
    assert (conclusion.group, conclusion.holds, findings.overall.verdict.holds) == ("B", False, True)
    assert conclusion.gamma_M_star == pytest.approx(math.exp(0.2 + 0.304), rel=0.005)
    assert conclusion.gamma_M_star == findings.groups[1].governing.gamma_M_star
    assert findings.groups[0].governing.gamma_M_star == pytest.approx(math.exp(0.304), rel=0.005)
    assert conclusion.agreement.p_mean == pytest.approx(stats.f_oneway(*np.log(tests["r_e"]).reshape(4, -1)).pvalue)


def test_a_weak_group_too_small_for_a_factor_of_its_own_raises_the_headline():
    tests = pd.concat([pd.DataFrame(grouped([0])), pd.DataFrame({"r_t": 100, "r_e": [60, 62], "g": "small"})])
    conclusion = run(tests, 1.5, {"group_by": "g"}).conclusion
    assert (conclusion.holds, conclusion.validity.groups) == (False, ["A", "small"])
    assert conclusion.gamma_M_star > math.exp(0.304) / 0.62


def test_the_range_of_validity():
    r_t = np.linspace(40, 90, 12)
    (found,) = run({"r_t [kN]": r_t, "r_e [kN]": r_t * np.exp(0.05 * scores(12))}).conclusion.validity.ranges
    assert (found.name, found.low, found.high, found.unit) == ("r_t", pytest.approx(40), pytest.approx(90), "kN")


def product(variables, formula="a * c", size=200):
    tests = {"a": 10.0, "c": 10.0, "r_e": 100 * np.exp(0.05 * scores(size))}
    return run(tests, model={"formula": formula}, variables=variables)


@pytest.mark.parametrize("rho", [-0.6, 0.5, 1])
def test_correlated_variables(rho):
    findings = product({"a": {"cov": 0.1, "correlation": {"c": rho}}, "c": {"cov": 0.05}})
    assert findings.tests.sample.V_rt == pytest.approx((0.1**2 + 0.05**2 + 2 * rho * 0.1 * 0.05) ** 0.5)
    *_, last = steps = findings.groups[0].governing.steps
    assert all(step.cause != "variables" for step in steps) or last.gamma_M_star < 1.01 * steps[-2].gamma_M_star


@pytest.mark.parametrize(
    ("a", "c", "message"),
    [
        ({"correlation": {"d": 0.5}}, {}, 'variables.a.correlation: "d" is no other variable'),
        ({"correlation": {"c": 0.5}}, {"correlation": {"a": 0.4}}, "another value"),
        ({"correlation": {"c": 1.5}}, {}, "variables.a.correlation.c"),
    ],
)
def test_a_faulty_correlation_is_refused(a, c, message):
    with pytest.raises(calibrate.InputError, match=message):
        product({"a": {"cov": 0.1, **a}, "c": {"cov": 0.1, **c}})


def test_correlations_that_cannot_be_are_refused():
    variables = {
        "a": {"cov": 0.1, "correlation": {"c": 0.9, "d": 0.9}},
        "c": {"cov": 0.1},
        "d": {"value": 1, "cov": 0.1},
    }
    with pytest.raises(calibrate.InputError, match="no real variables"):
        product(variables, "a * c * d")


def test_a_model_that_cannot_be_sampled_says_so():
    findings = product({"a": {"cov": 0.1}}, "100 * sqrt(a - 9) * c / 10")
    assert "not-sampled" in [notice.code for notice in findings.warnings]


def simulated(size=2000, **tables):
    return run({"r_t": 100, "r_e": 100 * np.exp(0.02 * scores(size))}, 1.2, {"simulated": True}, **tables)


def test_simulations_without_a_known_error_confirm_nothing():
    findings = simulated()
    assert (findings.conclusion.holds_by_annex_d, findings.conclusion.holds) == (True, None)
    assert "if the simulations have no error of their own" in findings.conclusion.sentences[2]
    assert "simulation-error-unknown" in [notice.code for notice in findings.warnings]


def test_a_stated_error_of_the_simulation():
    Q = math.sqrt(math.log1p(0.06**2))
    expected = math.exp(3.04 * math.hypot(Q, 0.02) + Q**2 / 2) / 0.98
    assert simulated(simulation={"mean": 0.98, "cov": 0.06}).conclusion.gamma_M_star == pytest.approx(expected, 1e-3)
    assert simulated(simulation={"gamma_FE": 1.1}).conclusion.gamma_M_star == pytest.approx(
        1.1 * math.exp(0.0608), 1e-3
    )


def test_many_simulations_do_not_buy_the_fractiles_of_many_tests():
    real = pd.DataFrame({"r_t": 100, "r_e": 120 * np.exp(0.001 * scores(6)), "kind": "test"})
    real["FE"] = real.r_e / (1 + 0.05 * scores(6))
    virtual = pd.DataFrame({"r_t": 100, "r_e": 100 * np.exp(0.001 * scores(2000)), "kind": "FE"})
    findings = run(pd.concat([real, virtual]), None, {"simulated": "kind == 'FE'"}, simulation={"counterpart": "FE"})
    conclusion, Q = findings.conclusion, math.sqrt(math.log1p(0.05**2))
    error = conclusion.simulation_error
    assert (error.pairs, error.mean, error.cov) == (6, pytest.approx(1), pytest.approx(0.05))
    assert error.gamma_FE == pytest.approx(1 / (1 - 2.18 * 0.05))
    assert conclusion.gamma_M_star == pytest.approx(math.exp(Q**2 / 2 - stats.t.ppf(P, 5) * Q * (7 / 6) ** 0.5), 0.01)
    assert (findings.overall, conclusion.governing.cause) == (None, "simulation")
