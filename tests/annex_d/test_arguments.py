"""Every public function broadcasts or refuses, and refuses a choice that it does not know."""

import re

import numpy as np
import pytest

from calibrate import InputError
from calibrate.annex_d import (
    Fractiles,
    Rules,
    Sample,
    calibrate_resistance,
    correction_factor,
    design_values,
    prior_estimate,
    prior_reduction,
    property_values,
)

R_E = [88, 84, 91, 86, 90]
SAMPLE = Sample.of(R_E, 83)


def test_one_number_stands_for_every_test():
    assert calibrate_resistance(Sample.of(r_e=R_E, r_t=83)).b == pytest.approx(87.8 / 83)
    assert correction_factor(R_E, 83) == pytest.approx(87.8 / 83)
    assert correction_factor([R_E, [83] * 5], 83) == pytest.approx([87.8 / 83, 1])
    assert len(Sample.of(r_e=88, r_t=[83, 84])) == 2
    assert Sample(R_E, 83, 80, 75, 0.05)[np.array([0, 1])].g_nominal.tolist() == [75, 75]


def test_lists_serve_as_arrays():
    tests = design_values(SAMPLE, b=[[1], [2]], V_delta=0, n=10, fractiles=Fractiles())
    assert tests.r_d.tolist() == [[83] * 5, [166] * 5]
    assert prior_estimate([90, 110], 0.11).mean_r_e == 100
    assert prior_estimate(90, 0.11).mean_r_e == 90


@pytest.mark.parametrize("fractiles", [Fractiles(), Fractiles("exact"), Fractiles("exact", "known")])
def test_no_tests_have_no_factor(fractiles):
    assert np.isnan(fractiles.design([0, -5])).all()


REFUSED = {
    "method: 'tables' is not a choice here. Did you mean": lambda: Fractiles("tables"),
    "variation: 'given'": lambda: Fractiles(variation="given"),
    "V_r_formula: 'D.14'": lambda: Fractiles(V_r_formula="D.14"),
    "beta is -3.8": lambda: Fractiles("exact", beta=-3.8),
    "beta is '3.8'": lambda: Fractiles("exact", beta="3.8"),
    "alpha_R is 80": lambda: Fractiles("exact", alpha_R=80),
    "k_d,n is [3, 4]": lambda: Fractiles(k_dn=[3, 4]),
    "n is 'ten'": lambda: Fractiles().design("ten"),
    "b_estimator: 'mean'": lambda: Rules(b_estimator="mean"),
    "fractiles is 'exact'": lambda: Rules("exact"),
    "estimator: 'mean'": lambda: correction_factor(R_E, 83, "mean"),
    "r_e has the shape (5, 1), and r_t (5,)": lambda: correction_factor(np.c_[R_E], R_E),
    "r_e has 5, r_t has 2. Give": lambda: Sample.of(R_E, [83, 84]),
    "r_e has 5, V_rt has 2. Give": lambda: Sample.of(R_E, 83, [0.1, 0.2]),
    "r_e has the shape (5, 1). Give a flat list": lambda: Sample.of(np.c_[R_E], R_E),
    "r_e is ['88 kN']": lambda: Sample.of(["88 kN"], 83),
    "must be a Sample": lambda: calibrate_resistance(R_E),
    "rules is Fractiles(": lambda: calibrate_resistance(SAMPLE, Fractiles()),
    "series_size is 0": lambda: calibrate_resistance(SAMPLE, series_size=0),
    "no tests": lambda: calibrate_resistance(Sample.of([], [])),
    "V_rt is -0.05": lambda: calibrate_resistance(Sample.of(R_E, 83, -0.05)),
    "g_nominal is 0": lambda: calibrate_resistance(Sample(R_E, 83, 83, 0, 0)),
    "sample has 5, b has 2": lambda: design_values(SAMPLE, b=[1, 2], V_delta=0.1, n=5, fractiles=Fractiles()),
    "below zero": lambda: design_values(SAMPLE, b=1, V_delta=-0.1, n=5, fractiles=Fractiles()),
    "distribution: 'log-logistic'": lambda: property_values(R_E, distribution="log-logistic"),
    "values has the shape (2, 5)": lambda: property_values([R_E, R_E]),
    "no values": lambda: property_values([]),
    "known_cov is 8": lambda: property_values(R_E, known_cov=8),
    "floor is 10": lambda: property_values(R_E, floor=10),
    "eta_d is 0": lambda: property_values(R_E, eta_d=0),
    "gamma_m is nan": lambda: property_values(R_E, gamma_m=np.nan),
    "fractiles is 'table'": lambda: property_values(R_E, fractiles="table"),
    "V_r is 11": lambda: prior_reduction(11, 1),
    "not 1.5": lambda: prior_reduction(0.11, 1.5),
    "r_e is -90": lambda: prior_estimate([-90], 0.11),
}


@pytest.mark.parametrize("words", REFUSED)
def test_a_mistake_is_refused_by_name(words):
    with pytest.raises(InputError, match=re.escape(words)):
        REFUSED[words]()
