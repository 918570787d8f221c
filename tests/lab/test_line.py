import numpy as np
import pytest
from statsmodels.regression.linear_model import OLS

from calibrate.lab.line import Estimate, fit_line


def test_line_and_band_are_those_of_statsmodels():
    rng = np.random.default_rng(1)
    x = rng.uniform(3e6, 2e7, 7)
    y = 8e-8 + 2e-13 * x + rng.normal(0, 3e-8, 7)
    line, theirs = fit_line(x, y), OLS(y, np.column_stack([np.ones(7), x])).fit()
    ends = [[part.low, part.high] for part in (line.intercept, line.slope)]
    np.testing.assert_allclose(ends, theirs.conf_int(), rtol=1e-7)
    np.testing.assert_allclose(line.at(x) + line.margin_at(x), theirs.get_prediction().conf_int()[:, 1], rtol=1e-7)
    assert line.r_squared == pytest.approx(theirs.rsquared)


def test_reciprocal_of_an_interval_that_holds_zero_is_open():
    assert Estimate(2, -1, 5).reciprocal(10) == Estimate(5, 2, np.inf)
    assert np.isnan(Estimate(-2, -5, 1).reciprocal().value)
