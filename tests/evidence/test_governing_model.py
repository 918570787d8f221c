"""The model behind the governing factor, beside closed forms, statsmodels and scipy. All data are synthetic."""

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats

from calibrate.evidence.governing.model import RatioModel, Ratios
from calibrate.evidence.governing.terms import Means, Range, Trend

P = stats.norm.cdf(-3.04)


@pytest.fixture
def random():
    return np.random.default_rng(8)


def design_values(model):
    return model.means - model.t * np.sqrt(model.predicted_variances)


@pytest.mark.parametrize("size", [4, 10, 200])
def test_independent_tests_give_student_s_fractile(random, size):
    y = random.normal(0.2, 0.1, size)
    expected = y.mean() + stats.t.ppf(P, size - 1) * y.std(ddof=1) * np.sqrt(1 + 1 / size)
    assert design_values(RatioModel.of(Ratios(y, P))) == pytest.approx(expected)


def test_a_term_of_full_weight_gives_the_prediction_interval_of_statsmodels(random):
    x = random.uniform(size=25)
    y = 0.3 * x + random.normal(0, 0.05, 25)
    lower = sm.OLS(y, sm.add_constant(x)).fit().get_prediction().conf_int(obs=True, alpha=2 * P)[:, 0]
    model = RatioModel.of(Ratios(y, P, terms=[Trend("constants", "C", x - x.mean())]))
    assert design_values(model) == pytest.approx(lower)


@pytest.mark.parametrize("effect", [0, 0.03, 0.1, 1])
def test_a_term_fades_in_with_the_f_of_statsmodels(random, effect):
    codes = np.arange(60) % 3
    y = effect * codes + random.normal(0, 0.1, 60)
    fit = sm.OLS(y, sm.add_constant(np.eye(3)[codes, 1:])).fit()
    weight = max(1 - stats.f.mean(2, 57) / fit.fvalue, 0) ** 2
    model = RatioModel.of(Ratios(y, P, terms=[Means("kind", codes)]))
    assert model.means == pytest.approx(y.mean() + weight * (fit.fittedvalues - y.mean()))


def test_many_specimens_give_the_mixed_model_of_statsmodels(random):
    specimens = np.unique(random.integers(300, size=1200), return_inverse=True)[1]
    y = random.normal(0, 0.8, 300)[specimens] + random.normal(0, 0.5, 1200)
    mixed = sm.MixedLM(y, np.ones(1200), specimens).fit()
    model = RatioModel.of(Ratios(y, P, clusters={"specimens": specimens}))
    total = mixed.scale + mixed.cov_re[0, 0]
    assert model.clusters[0].correlation == pytest.approx(mixed.cov_re[0, 0] / total, abs=0.02)
    assert model.predicted_variances == pytest.approx(total + mixed.bse[0] ** 2, rel=0.05)


def test_balanced_clusters_give_the_analysis_of_variance(random):
    y = random.normal(0, 0.1, (6, 1)) + random.normal(0, 0.05, (6, 5))
    between, within = 5 * y.mean(axis=1).var(ddof=1), y.var(axis=1, ddof=1).mean()
    parts = np.array([between / 5, within * 4 / 5])
    model = RatioModel.of(Ratios(y.ravel(), P, clusters={"laboratories": np.repeat(np.arange(6), 5)}))
    assert between / within == pytest.approx(stats.f_oneway(*y).statistic)
    assert model.predicted_variances == pytest.approx(parts.sum() + between / 30)
    assert model.t == pytest.approx(parts @ stats.t.isf(P, [5, 24]) / parts.sum())


def test_stopped_tests_give_scipy_s_censored_fit(random):
    y = np.sort(random.normal(0, 0.1, 2000))
    stopped, seen = y > -0.02, np.minimum(y, -0.02)
    mean, deviation = stats.norm.fit(stats.CensoredData.right_censored(seen, stopped))
    model = RatioModel.of(Ratios(seen, P, int(stopped.sum())))
    assert (model.means[0], model.deviations[0]) == pytest.approx((mean, deviation), abs=2e-4)
    assert model.own_degrees == (~stopped).sum() - 1


def test_a_large_group_gets_its_own_scatter(random):
    groups = np.arange(4000) % 2
    y = random.normal(0, np.where(groups, 0.12, 0.06))
    model = RatioModel.of(Ratios(y, P, groups=groups))
    assert model.deviations[:2] == pytest.approx([y[::2].std(), y[1::2].std()], rel=0.01)


def test_one_far_test_cannot_hold_a_trend():
    line = Trend.along("r_t", Range.of(np.append(np.linspace(1, 2, 29), 1e4)).places)
    assert line.leverage.max() < 0.15
