"""Competing rules on the same synthetic tests."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from pytest import approx

import calibrate
from tests.study.conclusion.made_up import scores

QUICK = {"diagnostics": {"enabled": False}, "reliability": {"enabled": False}}
RULES = [{"column": "shared"}, {"column": "own"}]


@pytest.fixture
def tests():
    """The error of one rule is small but shared by each of five laboratories. That of the other is larger."""
    lab, r_e = np.repeat(np.arange(5), 8), 100 + 5 * np.tile(np.arange(8), 5) + np.repeat(np.arange(5), 8)
    errors = {"shared": 0.05 * scores(5)[lab], "own": 0.06 * np.tile(scores(8), 5)[np.arange(40) * 3 % 40]}
    return pd.DataFrame({"lab": lab, "F [kN]": r_e} | {f"{k} [kN]": r_e / np.exp(v) for k, v in errors.items()})


def run(tests, basis="governing", models=RULES):
    study = {"data": {"r_e": "F", "laboratory": "lab"}, "models": models, "proposal": {"basis": basis}, **QUICK}
    return calibrate.run(study, tests)


@pytest.mark.parametrize(("basis", "order"), [("governing", ["own", "shared"]), ("annex-d", ["shared", "own"])])
def test_the_rules_are_ranked_by_the_factor_that_each_would_conclude_with(tests, basis, order):
    ranking = run(tests, basis).ranking
    assert ranking["model"].tolist() == order
    for row in ranking.itertuples():
        alone, r_t = run(tests, basis, [{"column": row.model}]).conclusion, tests[f"{row.model} [kN]"]
        assert (row.factor, row.gamma_M_star) == approx((alone.gamma_M_star, alone.annex_d))
        assert row.mean_design_resistance == approx(r_t.mean() / row.factor)
        ratios = tests["F [kN]"] / r_t
        assert (row.mean, row.cov, row.minimum, row.maximum, row.share_below_1) == approx(
            (ratios.mean(), ratios.std() / ratios.mean(), ratios.min(), ratios.max(), (ratios < 1).mean())
        )


def test_every_rule_s_prediction_is_given_and_drawn(tests):
    result = run(tests)
    for rule in ("shared", "own"):
        r_t = tests[f"{rule} [kN]"].to_numpy()
        assert result.predictions[rule].to_numpy() == approx(r_t)
        assert [test["predictions"][rule] for test in result.to_dict()["groups"][0]["tests"]] == approx(r_t)
        for figure, y in (("rivals-re-rt", tests["F [kN]"]), ("rivals-ratio", tests["F [kN]"] / r_t)):
            points = result.plot(figure, panel=rule, ax=Figure().add_subplot()).lines[0]
            assert np.array(points.get_data()) == approx(np.array([r_t, y]))
