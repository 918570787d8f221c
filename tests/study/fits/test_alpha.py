"""The limit outside the tested range, the least scatter, and the recommended curve. Data: Nguyen's, or synthetic."""

import math

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from pytest import approx
from scipy import optimize, stats

import calibrate
from calibrate.curves.families import general
from calibrate.report.content.opening import curve_points
from calibrate.report.figures.curves import curve_charts
from calibrate.study.examples import bundled
from tests.report.read_back.matching import up

QUICK = {"diagnostics": {"enabled": False}, "reliability": {"enabled": False}}
FLAGSHIP = bundled("config") / "pfrp-ltb.toml"


@pytest.fixture(scope="module")
def nguyen():
    return calibrate.run(calibrate.load_study(FLAGSHIP).with_changes(**QUICK))


def beams(size=40, alpha=0.4, level=1.1, low=0.8, high=2.0, seed=1, scatter=0.05):
    random = np.random.default_rng(seed)
    slenderness = np.linspace(low, high, size)
    M_e = level * 1e8 * general(slenderness, alpha=alpha) * random.lognormal(0, scatter, size)
    return pd.DataFrame({"M_R": 1e8, "M_cr": 1e8 / slenderness**2, "M_e": M_e})


def run(frame, data=(), **tables):
    study = {"data": {"r_e": "M_e", **dict(data)}, "model": {"name": "ltb", "alpha": 0.34}, **QUICK}
    return calibrate.run(study | tables, frame)


def fractile(k, V):
    Q = math.sqrt(math.log(1 + V**2))
    return math.exp(-k * Q - Q**2 / 2)


def test_nguyen_s_untested_plateau_gets_what_the_local_buckling_stress_allows(nguyen):
    plateau = nguyen.curves.query("lambda_LT < 0.5")
    assert plateau["chi_d"].to_numpy() == approx(0.734, abs=0.0015)
    assert (plateau[["chi_d", "chi_d_fitted", "chi_d_governing"]] <= 0.735).all(axis=None)
    assert (plateau[["chi_k", "chi_k_fitted"]] <= fractile(1.64, 0.10)).all(axis=None)
    (message,) = (notice.message for notice in nguyen.findings.warnings if notice.code == "untested-slenderness")
    assert "takes a factor of up to 1.36, not the proposed 1.3" in message


@pytest.mark.parametrize("level", [1.6, 0.9])
def test_the_limit_follows_the_scatter_along_the_curve_with_b_at_most_1(level):
    """By hand: with χ(λ) and λ² = M_R/M_cr, M_R has the exponent 1 + e/2 and M_cr has −e/2, for e = ∂ln χ/∂ln λ."""
    variables = {"M_R": {"cov": 0.08, "mean_to_nominal": 1.2}, "M_cr": {"cov": 0.04}}
    result = run(beams(level=level, low=1.3, high=1.8), variables=variables)
    curve, b = result.curves.set_index("lambda_LT"), min(result.groups["b"].item(), 1)
    for nominal in (0.0, 0.9, 2.5):
        mean = nominal * math.sqrt(1.2)
        chi, above = general(np.array([mean, mean * 1.00001]), alpha=0.34)
        e = math.log(above / chi) / math.log(1.00001)
        V_rt = math.hypot((1 + e / 2) * 0.08, e / 2 * 0.04)
        assert curve.at[nominal, "chi_d_limit"] == approx(b * 1.2 * chi * fractile(3.04, V_rt), rel=1e-4)
        assert curve.at[nominal, "chi_d"] <= curve.at[nominal, "chi_d_limit"]
        if level > 1:
            assert curve.at[nominal, "chi_k"] == approx(1.2 * chi * fractile(1.64, V_rt), rel=1e-4)
    assert curve.at[1.5, "chi_d"] == approx(curve.at[1.5, "chi_LT"] / result.groups["gamma_M_star"].item())


def test_a_proposal_below_the_limit_draws_no_warning():
    result = run(beams(), variables={"M_R": {"cov": 0.05}}, proposal={"gamma_M": 1.2})
    assert "untested-slenderness" not in [notice.code for notice in result.findings.warnings]


def test_a_design_level_above_the_governing_one_is_marked(nguyen):
    row = nguyen.curves.query("group == 'All tests' and lambda_LT == 1").iloc[0]
    assert row["chi_d_governing"] == approx(row["chi_LT"] / nguyen.findings.conclusion.gamma_M_star)
    assert row["not_safe_for_design"] == "chi_d chi_proposed"


def test_the_least_scatter_of_nguyen_s_tests(nguyen):
    fits = nguyen.fits.query("method == 'least-scatter'")
    assert fits["alpha"].tolist() == approx([0.71, 0.57, 0.30, 0.62, 0.52], abs=0.01)
    assert all(low <= alpha < high for alpha, (low, high) in zip(fits["alpha"], fits["interval"], strict=True))
    assert not fits["determined"].any()


def test_the_least_scatter_does_not_depend_on_b_and_its_interval_is_the_profile_s():
    frame = beams(level=1.4, low=0.2)
    fit = run(frame, fit={"method": "least-scatter"}).findings.groups[0].buckling.fits[0]

    def squares(alpha):
        return np.var(np.log(frame["M_e"] / general(np.sqrt(1e8 / frame["M_cr"].to_numpy()), alpha=alpha)))

    assert fit.interval[0] < 0.4 < fit.interval[1]
    assert [squares(end) / squares(fit.alpha) for end in fit.interval] == approx([1 + 4.098 / 38] * 2, rel=1e-3)


def test_one_slenderness_cannot_tell_alpha_from_b_or_from_the_factor():
    result = run(beams(low=1, high=1), fit={"method": ["least-scatter", "recommended"]})
    least, recommended = result.findings.groups[0].buckling.fits
    assert least.alpha is None
    assert "cannot tell α_LT from b" in least.remark
    assert recommended.alpha == 0.34


def test_a_study_that_proposes_the_recommended_rule_is_told_that_it_holds(nguyen):
    free, fixed = nguyen.findings.recommended
    assert (fixed.fixed_factor, fixed.gamma_M_star) == (1.3, 1.3)
    for rule in (free, fixed):
        alpha, factor = rule.parameters["alpha"], rule.gamma_M_star
        assert (alpha, 20 * factor) == approx((round(alpha, 2), round(20 * factor)))
        again = calibrate.load_study(FLAGSHIP).with_changes(
            {"model.alpha": alpha, "proposal.gamma_M": factor, "fit": None}, **QUICK
        )
        assert calibrate.run(again).findings.conclusion.holds
    assert {group.buckling.fits[0].clause for group in nguyen.findings.all_groups} == {free.clause}


def test_the_clause_has_the_rule_its_range_and_the_plateau_s_factor(nguyen):
    rule = nguyen.findings.recommended[1]
    for part in (f"α = {rule.parameters['alpha']:g}, λ_0 = 0.5", "γ_M = 1.30", "0.67 ≤ λ ≤ 3.33", "1.40 for λ < 0.67"):
        assert part in rule.clause


def test_many_tests_with_little_scatter_recommend_about_the_true_curve():
    """The true design curve is 0.95·exp(−3.04·0.03) = 0.867 times curve c, so the factor is 1.153."""
    frame = beams(400, alpha=0.49, level=0.95, low=0.1, scatter=0.03)
    (rule,) = run(frame, fit={"method": "recommended"}).findings.recommended
    slenderness = np.linspace(0.1, 2, 50)
    share = general(slenderness, alpha=rule.parameters["alpha"]) / rule.gamma_M_star
    share /= 0.867 * general(slenderness, alpha=0.49)
    assert 0.96 < share.mean() < share.max() < 1.01


def test_a_fixed_factor_that_no_curve_can_meet():
    frame = beams(level=0.8, low=0.1)
    result = run(frame, fit={"method": "recommended", "gamma_M_star": 1.1})
    assert result.findings.groups[0].buckling.fitted is None
    assert "No rule is safe with the factor 1.1" in result.findings.recommended[0].remark


@pytest.mark.parametrize(("low", "plateau"), [(0.3, 0.6), (1.1, 0.2)])
def test_only_tests_on_a_plateau_lengthen_it(low, plateau):
    frame = beams(120, alpha=0, low=low, scatter=0.01)
    slenderness = np.sqrt(1e8 / frame["M_cr"].to_numpy())
    frame["M_e"] *= general(slenderness, alpha=0.5, plateau=0.6) / general(slenderness, alpha=0) / 1.1
    (rule,) = run(frame, fit={"method": "recommended", "free_plateau": True}).findings.recommended
    assert rule.parameters["plateau"] == approx(plateau, abs=0.11)


def test_groups_that_differ_get_rules_of_their_own_and_the_study_s_covers_both():
    frame = pd.concat([beams(alpha=0.2).assign(make="rolled"), beams(alpha=0.7, seed=2).assign(make="welded")])
    result = run(frame, {"group_by": "make"}, fit={"method": "recommended", "gamma_M_star": 1.1})
    rolled, welded, both = result.fits["alpha"]
    assert rolled + 0.2 < welded <= both
    again = run(frame, {"group_by": "make"}, model={"name": "ltb", "alpha": both}, proposal={"gamma_M": 1.1})
    assert again.findings.conclusion.holds


def test_too_few_tests_give_no_rule():
    result = run(beams(3), fit={"method": "recommended"}, annex_d={"fractiles": "exact"})
    assert "too few" in result.findings.recommended[0].remark


def test_each_competing_curve_gets_its_own_alpha():
    models = [{"name": "ltb", "curve": curve, "alpha": 0.34, "label": curve} for curve in ("general", "rolled")]
    frame, fit = beams(level=1), {"method": "least-squares"}
    both = calibrate.run({"data": {"r_e": "M_e"}, "models": [*models, {"formula": "M_cr"}], "fit": fit, **QUICK}, frame)
    alone = {model["label"]: approx(run(frame, model=model, fit=fit).fits["alpha"].item()) for model in models}
    assert {ranked.model: ranked.alpha for ranked in both.findings.ranking} == alone | {"M_cr": None}


def test_console_and_report_give_the_governing_factor_beside_a_target_that_annex_d_alone_meets():
    frame = beams(level=1.0)
    result = run(frame, fit={"method": "target", "gamma_M_star": 1.1})
    stated = run(frame, model={"name": "ltb", "alpha": result.fits["alpha"].item()}).findings.conclusion
    needed = np.ceil(1000 * result.fits["governing"].item()) / 1000
    assert needed >= stated.gamma_M_star > 1.1
    assert f"the rule needs {needed:.3f}" in " ".join(result.summary().split())
    assert f"design with the factor {needed:.3f}." in " ".join(curve_points(result.findings))


def test_the_console_gives_models_and_fits_for_all_tests_and_verbose_for_each_group():
    models = [{"name": "ltb", "curve": curve, "alpha": 0.34, "label": curve} for curve in ("general", "rolled")]
    frame = pd.concat([beams(level=1).assign(make="one"), beams(level=1, seed=2).assign(make="other")])
    fit = {"method": ["target", "least-squares"], "gamma_M_star": 1.1}
    result = calibrate.run({"data": {"r_e": "M_e", "group_by": "make"}, "models": models, "fit": fit, **QUICK}, frame)
    first, second = result.ranking.query("group == 'All tests'").itertuples()
    target, squares = result.fits.query("group == 'All tests'")["alpha"]
    said = " ".join(result.summary().split())
    assert first.mean_design_resistance > second.mean_design_resistance
    assert f'first: "{first.model}" {up(first.factor):.3f}; "{second.model}" {up(second.factor):.3f}.' in said
    assert f"α_LT (All tests): {target:.3f} by target (γ_M* ≤ 1.1); {squares:.3f} by least-squares." in said
    for title in ("The models compared", "and the next standard curve"):
        assert title not in said
        assert title in result.summary(verbose=True)


def test_a_column_s_fits_and_figures_have_its_own_symbols():
    study = calibrate.load_study(bundled("config") / "steel-column-synthetic.toml")
    result = calibrate.run(study.with_changes({"fit.method": ["recommended", "least-scatter", "target"]}, **QUICK))
    rule = result.findings.recommended[0]
    assert "χ·N_R/γ_M" in rule.clause
    texts = [*result.fits["remark"], *(notice.message for notice in result.findings.warnings), rule.clause]
    texts += [chart.caption for chart in curve_charts(result.findings)]
    texts += [calibrate.compare(result, result).summary()]
    assert "fitted α " in texts[-1]
    assert not [text for text in texts if "_LT" in text or "beam" in text or "M_R" in text]
    again = study.with_changes(
        {"model.alpha": rule.parameters["alpha"], "proposal.gamma_M": rule.gamma_M_star, "fit": None}
    )
    assert calibrate.run(again.with_changes(**QUICK)).findings.conclusion.holds


def least_squares(slenderness, chi, **fit):
    frame = pd.DataFrame({"M_R": 1e8, "M_cr": 1e8 / slenderness**2, "M_e": 1e8 * chi})
    return run(frame, {"repeats": "keep"}, fit=fit).findings.groups[0].fits[0]


def test_least_squares_recover_alpha_and_the_plateau():
    slenderness = np.linspace(0.2, 2, 40)
    found = least_squares(slenderness, general(slenderness, alpha=0.42, plateau=0.55), free_plateau=True)
    assert (found.alpha, found.plateau) == approx((0.42, 0.55), abs=1e-5)


def test_least_squares_give_the_value_and_the_interval_of_scipy_s_curve_fit():
    slenderness = np.linspace(0.4, 2, 30)
    chi = general(slenderness, alpha=0.34) * np.random.default_rng(2).lognormal(0, 0.08, 30)
    (alpha,), ((variance,),) = optimize.curve_fit(
        lambda x, a: np.log(general(x, alpha=a)), slenderness, np.log(chi), 0.3
    )
    assert least_squares(slenderness, chi).interval == approx(
        stats.t.interval(0.95, 29, alpha, variance**0.5), rel=1e-4
    )


def test_a_fit_says_what_it_cannot_determine():
    slender, stocky = np.linspace(2, 3, 10), np.linspace(0.05, 0.19, 10)
    strong = least_squares(slender, 1.03 / slender**2)
    assert (strong.alpha, strong.on_bound) == (0, True)
    assert strong.free_alpha < 0
    assert "10 of 10" in strong.remark
    assert least_squares(stocky, np.ones(10)).alpha is None
    assert least_squares(slender, 0.01 / slender**2).on_bound
    assert not least_squares(np.full(10, 1.5), np.linspace(0.3, 0.35, 10), free_plateau=True).determined


@pytest.mark.parametrize(
    ("default", "named"), [({}, ["alpha"]), ({"free_plateau": True}, ["plateau", "alpha"])], ids=["α", "plateau"]
)
def test_to_name_alpha_is_the_same_as_the_default(default, named):
    fit, frame = {"method": ["least-squares", "least-scatter", "target", "recommended"]}, beams(low=0.3)
    proposal = {"gamma_M": 1.15}
    one, other = (run(frame, fit=fit | own, proposal=proposal) for own in (default, {"parameters": named}))
    assert one.to_dict()["groups"] == other.to_dict()["groups"]
    assert other.curves["chi_d_governing_fitted"].notna().all()


def test_every_method_keeps_to_the_bounds_of_alpha():
    fit = {"method": ["least-squares", "least-scatter", "target", "recommended"], "gamma_M_star": 1.5}
    found = run(beams(), fit=fit | {"bounds": {"alpha": [0.55, 0.6]}}).fits
    assert found["alpha"].between(0.55, 0.6).all()
    assert found["on_bound"][:3].all()
    assert not found["determined"][1] or found["interval"][1] != (0.55, 0.6)


def test_a_fitted_curve_s_factor_is_at_least_the_regression_s_prediction_limit():
    frame = beams(12, low=0.3)
    (fit,), slenderness = run(frame, fit={"method": "least-scatter"}).findings.groups[0].fits, np.linspace(0.3, 2, 12)
    chi, more = (general(slenderness, alpha=fit.alpha + step) for step in (0, 1e-6))
    line = sm.OLS(np.log(frame["M_e"] / 1e8 / chi), sm.add_constant(np.log(more / chi) / 1e-6)).fit()
    lowest = line.get_prediction().conf_int(obs=True, alpha=2 * stats.norm.cdf(-3.04))[:, 0].min()
    assert fit.governing == approx(math.exp(-lowest), rel=0.02)
    assert fit.governing > run(frame, model={"name": "ltb", "alpha": fit.alpha}).conclusion.gamma_M_star


@pytest.mark.parametrize("free_plateau", [False, True])
def test_each_group_s_fitted_curve_has_the_factors_of_a_study_that_states_it(free_plateau):
    makes = {"rolled": beams(20, 0.2, 1.0, low=0.5), "welded": beams(24, 0.7, 1.0, low=0.5, seed=2), "odd": beams(1)}
    frame = pd.concat([part.assign(make=make) for make, part in makes.items()]).sample(frac=1, random_state=0)
    frame["stop"] = (np.arange(len(frame)) % 9 == 0) & (frame["make"] != "odd")
    data, variables = {"group_by": "make", "stopped": "stop == 1"}, {"M_R": {"cov": 0.06}}
    frame = frame.astype({"stop": int})
    result = run(frame, data, variables=variables, fit={"method": "least-squares", "free_plateau": free_plateau})

    def rows(group, curve):
        found = [row for row in group.buckling.decisions if row.curve == curve]
        return [x for row in found for x in (row.band, row.n, row.b, row.gamma_M_star, row.gamma_M_star_group_n)]

    def own(group, name):
        found = getattr(group.buckling.fits[0], name)
        return group.buckling.parameters[name] if found is None else found

    groups = result.findings.groups
    lookups = {name: {"by": "make", "value": {g.name: own(g, name) for g in groups}} for name in ("alpha", "plateau")}
    each_its_own = run(frame, data, variables=variables | lookups, model={"name": "ltb"})
    for at, group in enumerate(result.findings.all_groups):
        fit = group.buckling.fits[0]
        if group.name == "odd":
            assert (fit.alpha, rows(group, "fitted")) == (None, [])
            continue
        model = {"name": "ltb", "alpha": fit.alpha} | ({"plateau": fit.plateau} if free_plateau else {})
        stated = run(frame, data, variables=variables, model=model).findings.all_groups[at]
        assert rows(group, "fitted") == approx(rows(stated, "stated"), nan_ok=True)
        if not group.is_pooled:
            stated = each_its_own.findings.all_groups[at]
        assert 1 - 1e-7 <= fit.governing / stated.governing.gamma_M_star < 1.1


def test_a_stated_rule_that_holds_is_not_told_to_take_a_lower_curve():
    frame, fit = beams(12, level=1.15), {"method": "recommended"}
    needed = up(run(frame).conclusion.gamma_M_star)
    result = run(frame, fit=fit, proposal={"gamma_M": needed})
    slenderness = np.linspace(0.8, 2, 12)
    for rule in result.findings.recommended:
        shares = general(slenderness, **rule.parameters) / rule.gamma_M_star / general(slenderness, alpha=0.34)
        assert rule.share_of_stated == approx(stats.gmean(shares))
        assert rule.share_of_stated < 1 / needed
    assert "Keep the stated rule" in result.summary()
    assert "take α" not in result.summary()
