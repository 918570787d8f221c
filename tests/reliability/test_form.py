import numpy as np
import openturns as ot
import pytest

from calibrate.reliability.distributions import FAMILIES, Gumbel, Lognormal, Normal
from calibrate.reliability.form import ConvergenceError, form
from validation.openturns_reference import marginal, openturns_form

LIMIT_STATES = [
    ("R - T * (G + Q)", lambda R, G, Q, T: R - T * (G + Q)),
    ("R * T - G - Q", lambda R, G, Q, T: R * T - G - Q),
    ("R * T - sqrt(G^2 + 4 * Q^2)", lambda R, G, Q, T: R * T - np.sqrt(G**2 + 4 * Q**2)),
]


@pytest.mark.parametrize("mean", [10.0, 5.0, 3.0])
def test_two_normal_variables_give_the_closed_form_on_either_side_of_failure(mean):
    result = form(lambda R, E: R - E, {"R": Normal(mean, 0.1), "E": Normal(5.0, 0.2)})
    deviation = np.hypot(0.1 * mean, 1.0)
    assert result.beta == pytest.approx((mean - 5) / deviation, abs=1e-7)
    assert (result.alpha["R"], result.alpha["E"]) == pytest.approx((0.1 * mean / deviation, -1 / deviation))
    assert result.design_point["R"] == pytest.approx(result.design_point["E"])


@pytest.mark.parametrize("unit", [1e-6, 1.0, 1e9])
def test_lognormal_variables_give_the_closed_form_for_many_situations_in_any_unit(unit):
    means, V = np.linspace(0.7, 6, 12)[:, None], np.array([0.05, 0.15, 0.4])
    result = form(lambda R, E: R - E, {"R": Lognormal(means * unit, V), "E": Lognormal(unit, 0.2)})
    expected = np.log(means * np.sqrt(1.04 / (1 + V**2))) / np.sqrt(np.log(1.04 * (1 + V**2)))
    assert result.beta == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("seed", range(60))
def test_random_problems_agree_with_openturns(seed):
    rng = np.random.default_rng(seed)
    text, limit_state = LIMIT_STATES[seed % len(LIMIT_STATES)]
    models = {
        "R": (rng.choice(["normal", "lognormal"]), rng.uniform(2.5, 4.5), rng.uniform(0.05, 0.15)),
        "G": (rng.choice(list(FAMILIES)), 1.0, rng.uniform(0.05, 0.15)),
        "Q": (rng.choice(list(FAMILIES)), rng.uniform(0.3, 0.8), rng.uniform(0.2, 0.5)),
        "T": (rng.choice(["normal", "lognormal"]), 1.0, rng.uniform(0.03, 0.1)),
    }
    result = form(limit_state, {name: FAMILIES[family](mean, cov) for name, (family, mean, cov) in models.items()})
    function = ot.SymbolicFunction(list(models), [text])
    beta, u = openturns_form(function, [marginal(*model) for model in models.values()], tolerance=1e-8)
    assert result.beta == pytest.approx(beta, abs=1e-4)
    assert list(result.alpha.values()) == pytest.approx(-u / beta, abs=5e-3)


@pytest.mark.parametrize(
    "limit_state", [lambda X: X**2 + 1, lambda X: 0 * X + 1, lambda X: np.sqrt(-X)], ids=["safe", "flat", "undefined"]
)
def test_a_limit_state_without_a_design_point_is_an_error(limit_state):
    with pytest.raises(ConvergenceError, match="no design point"):
        form(limit_state, {"X": Normal(1.0, 0.1)}, most_iterations=50)


def test_running_out_of_iterations_is_an_error_and_not_a_beta():
    variables = {"R": Lognormal(np.array([3.0, 3.5]), 0.12), "Q": Gumbel(1.0, 0.3)}
    with pytest.raises(ConvergenceError, match=r"in 2 of 2 situations.*after 2 steps"):
        form(lambda R, Q: R - Q, variables, most_iterations=2)
