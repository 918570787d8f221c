import numpy as np
import pytest
from scipy import stats

from calibrate.errors import InputError
from calibrate.reliability.distributions import FAMILIES, LogStudent, Normal

U = np.linspace(-6, 6, 25)
VARIABLES = [*(family(2.0, 0.3) for family in FAMILIES.values()), LogStudent(1.2, 0.1, 7)]


@pytest.mark.parametrize("family", FAMILIES.values())
def test_a_variable_has_the_mean_and_cov_that_it_was_given(family):
    u, weights = np.polynomial.hermite_e.hermegauss(60)
    x = family(2.0, 0.3).at(u)
    assert np.average(x, weights=weights) == pytest.approx(2.0)
    assert np.average((x - 2.0) ** 2, weights=weights) == pytest.approx(0.6**2)


def test_gumbel_keeps_its_precision_far_into_the_upper_tail():
    variable = FAMILIES["gumbel"](0.6, 0.35)
    reference = stats.gumbel_r(0.6 - np.euler_gamma * variable.scale, variable.scale)
    assert variable.at(np.array(10.0)) == pytest.approx(reference.isf(stats.norm.sf(10)))


def test_log_student_follows_scipy_and_inverts():
    variable = LogStudent(1.2, 0.1, 7)
    assert variable.at(U) == pytest.approx(1.2 * np.exp(0.1 * stats.t.ppf(stats.norm.cdf(U), 7)), rel=1e-6)
    assert variable.score(variable.at(U)) == pytest.approx(U, abs=1e-6)


@pytest.mark.parametrize("variable", VARIABLES, ids=lambda variable: type(variable).__name__)
def test_slope_is_the_derivative(variable):
    difference = (variable.at(U + 1e-3) - variable.at(U - 1e-3)) / 2e-3
    assert variable.slope(U, variable.at(U)) == pytest.approx(difference, rel=1e-4)


@pytest.mark.parametrize(("mean", "cov"), [(1.0, -0.1), (np.nan, 0.1), (np.array([1.0, -1.0]), 0.1)])
def test_impossible_parameters_are_refused(mean, cov):
    with pytest.raises(InputError, match="zero or above"):
        Normal(mean, cov)
