"""What each figure draws, read back by the labels of its lines and compared with the result."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from pytest import approx
from scipy import stats

import calibrate
from calibrate.output.plotting import typeset


@pytest.fixture(scope="module")
def result(beams):
    study, data = beams(
        ["a"] * 12,
        models=[{"formula": "M_R * M_cr / (M_R + M_cr)", "label": "series"}],
        fit={"method": "target", "gamma_M_star": 1.02},
        proposal={"gamma_M": 1.3},
        diagnostics={"resamples": 200},
        reliability={"load_ratios": [0.3, 0.6], "combination": "6.10"},
    )
    return calibrate.run(study, data.rename(columns={name: f"{name} [kN·m]" for name in ("M_R", "M_cr", "M_e")}))


@pytest.fixture(scope="module")
def group(result):
    return result.findings.groups[0]


@pytest.fixture(scope="module")
def draw(result):
    return lambda name, panel=None: result.plot(name, panel=panel, ax=Figure().add_subplot())


def line(axes, label):
    (found,) = (line for line in axes.lines if line.get_label().lstrip("\u200b").startswith(typeset(label)))
    return np.asarray(found.get_xdata(), float), np.asarray(found.get_ydata(), float)


@pytest.mark.parametrize("panel", ["stated", "fitted"])
def test_the_curves(result, group, draw, panel):
    axes, tests, buckling = draw("curves", panel), result.findings.tests, group.buckling
    chi, own = (
        (buckling.stated.chi, group.calibration) if panel == "stated" else (buckling.fitted.chi, buckling.fits[0])
    )
    assert line(axes, "χ_LT")[0] == approx(buckling.slenderness)
    assert line(axes, "χ_LT")[1] == approx(chi)
    curve, tested = getattr(buckling, panel), ~buckling.extrapolated
    governing = group.governing.gamma_M_star if panel == "stated" else own.governing
    assert line(axes, "Characteristic")[1][tested] == approx(chi[tested] * own.gamma_M / own.gamma_M_star)
    assert line(axes, "Design")[1][tested] == approx(chi[tested] / governing)
    assert line(axes, "Characteristic")[1] == approx(curve.characteristic)
    assert line(axes, "Design")[1] == approx(curve.governing)
    if governing > 1.001 * own.gamma_M_star:
        assert line(axes, "By Annex D alone")[1] == approx(curve.design)
    assert np.array(line(axes, "Tests")) == approx(np.array([tests.slenderness, tests.chi_e]))
    texts = {text.get_text() for text in axes.texts}
    assert {typeset(f"γ_M = {own.gamma_M:.3f}"), typeset(f"γ_M* = {own.gamma_M_star:.3f}")} <= texts
    if panel == "stated":
        assert line(axes, "Proposed")[1] == approx(chi / 1.3)
    else:
        assert f"= {own.alpha:.3f}" in axes.get_title()


def test_the_first_curve_figure_has_the_tests_the_rule_and_its_design_level(result, group, draw):
    axes, stated = draw("curves", "rule"), group.buckling.stated
    assert len(axes.lines) == 3
    assert line(axes, "χ_LT")[1] == approx(stated.chi)
    assert line(axes, f"Design level, χ_LT/{result.findings.conclusion.gamma_M_star:.3f} where tested")[1] == approx(
        stated.governing
    )


def test_results_against_the_model(result, group, draw):
    axes, sample = draw("re-rt"), result.findings.tests.sample
    assert (axes.get_xlabel(), axes.get_ylabel()) == (typeset("Model r_t [kN·m]"), typeset("Test r_e [kN·m]"))
    assert np.array(line(axes, "Tests")) == approx(np.array([sample.r_t, sample.r_e]) / 1e6)
    x, y = line(axes, "r_e = b")
    assert y == approx(group.calibration.b * x)


def test_the_ratios(result, group, draw):
    axes, sample = draw("ratio", "r_t"), result.findings.tests.sample
    assert np.array(line(axes, "a")) == approx(np.array([sample.r_t / 1e6, sample.r_e / sample.r_t]))
    assert line(axes, "b =")[1] == approx(group.calibration.b)


def test_the_normal_plot(group, draw):
    axes, Delta = draw("qq"), np.log(group.calibration.delta)
    x, y = line(axes, "Tests")
    assert stats.norm.cdf(x) == approx((np.arange(1, 13) - 3 / 8) / 12.25)
    assert y == approx(np.sort(Delta))
    x, y = line(axes, "Fitted normal")
    assert y == approx(Delta.mean() + Delta.std(ddof=1) * x)
    assert line(axes, "5 % fractile")[0] == approx(-1.645, abs=1e-3)


def test_the_factors(group, draw):
    axes = draw("factors")
    shown = {found.get_label(): list(found.get_xdata()) for found in axes.lines}
    assert shown == {
        typeset("γ_M*, Annex D alone"): [group.calibration.gamma_M_star],
        "Governing factor": [approx(group.governing.gamma_M_star + 0.0005, abs=0.0005)],
        typeset("95 % interval of γ_M*"): list(group.evidence.diagnostics.intervals.gamma_M_star),
        "Proposed, 1.3": [1.3, 1.3],
    }


@pytest.mark.parametrize(("factor", "symbol"), [("gamma_M", "γ_M"), ("gamma_M_star", "γ_M*")])
def test_the_factors_with_more_tests(group, draw, factor, symbol):
    axes, plan = draw("planning", factor), group.evidence.diagnostics.plan
    assert axes.get_ylabel() == typeset(f"Annex D's {symbol}")
    assert np.array(line(axes, "a")) == approx(np.array([plan.n, getattr(plan, factor)])[:, plan.n >= 12])


def test_the_reliability(group, draw):
    for design in group.evidence.reliability.designs:
        axes = draw("reliability", f"{design.source} 6.10")
        assert np.array(line(axes, "a")) == approx(np.array([[0.3, 0.6], design.beta]))
        assert line(axes, "Target")[1] == approx(3.8)


def test_the_models(result, draw):
    ranking = result.findings.ranking
    for panel, label, values in (
        ("r_d", "Mean r_d [kN·m]", [ranked.mean_design_resistance / 1e6 for ranked in ranking]),
        ("gamma_M_star", "γ_M*", [ranked.gamma_M_star for ranked in ranking]),
        ("b", "b", [ranked.b for ranked in ranking]),
        ("V_delta", "V_δ", [ranked.V_delta for ranked in ranking]),
    ):
        axes = draw("models", panel)
        assert axes.get_xlabel() == typeset(label)
        assert [name.get_text() for name in axes.get_yticklabels()] == [ranked.model for ranked in ranking]
        assert [bar.get_width() for bar in axes.patches] == approx(values)
