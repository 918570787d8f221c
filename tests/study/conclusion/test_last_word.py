"""Tests below the design resistance, results that stand apart, and results that cannot be meant. All are synthetic."""

import math

import numpy as np
import pandas as pd
import pytest

import calibrate
from tests.study.conclusion.made_up import grouped, run, scores


def with_weak_tests(count, size=1000):
    y = 0.05 * scores(size)
    y[:count] = -0.3 - 0.001 * np.arange(count)
    return {"r_t": 100, "r_e": 100 * np.exp(y), "id": [f"T{number}" for number in range(size)]}


@pytest.mark.parametrize(("count", "holds"), [(2, True), (9, None)])
def test_the_tests_below_are_counted_and_far_too_many_confirm_nothing(count, holds):
    """Of 1,000 tests, 1.18 are expected below. Chance gives 2 or more in 33 %, and 9 or more in 0.0004 %."""
    conclusion = run(with_weak_tests(count), 1.3, {"id": "id"}).conclusion
    assert conclusion.gamma_M_star < 1.3
    assert conclusion.below.tests == [f"T{number}" for number in reversed(range(count))]
    assert conclusion.holds is holds
    assert conclusion.sentences[3].startswith(f"With 1.3, {count} tests lie below the design resistance (1.2 expected)")
    assert ("far too many" in conclusion.sentences[3]) == (holds is None)


def test_a_slip_of_the_pen_is_named_before_any_trend():
    r_t = np.linspace(100, 200, 30)
    r_e = r_t * np.exp(0.05 * scores(30)) * np.where(np.arange(30) == 1, 10, 1)
    conclusion = run({"r_t": r_t, "r_e": r_e, "id": [f"T{n}" for n in range(30)]}, data={"id": "id"}).conclusion
    assert conclusion.apart == ["T1"]
    assert "1 result far from the others, which you should check (T1)" in conclusion.sentences[1]
    assert "r_t" not in conclusion.sentences[1]


def test_a_group_with_slips_of_a_unit_never_lets_the_others_give_the_factor():
    tests = pd.DataFrame(grouped([0, 0], size=60))
    tests.loc[:5, "r_e"] /= 1000
    conclusion = run(tests, 1.5, {"group_by": "g"}).conclusion
    assert (math.isnan(conclusion.gamma_M_star), conclusion.holds) == (True, None)
    assert sorted(conclusion.apart) == [f"row {number}" for number in range(1, 7)]
    assert conclusion.sentences[1].startswith("There is no governing factor, because of 6 results far from the others")


@pytest.mark.parametrize("basis", ["governing", "annex-d"])
@pytest.mark.parametrize(
    ("columns", "times", "likely"),
    [
        ({"F": 1e-3, "A [mm2]": 1, "f [MPa]": 1}, "0.001", "F"),
        ({"F [kN]": 1e-3, "A [mm2]": 1, "f": 1e-3}, "1000", "f"),
    ],
)
def test_a_missing_unit_gives_a_doubt_and_no_factor(columns, times, likely, basis):
    values = {"F": 35500 * np.exp(0.05 * scores(21)), "A": 100, "f": 355}
    frame = pd.DataFrame({name: values[name[0]] * scale for name, scale in columns.items()})
    study = {"data": {"r_e": "F"}, "model": {"formula": "A * f"}, "proposal": {"gamma_M": 1.1, "basis": basis}}
    result = calibrate.run(study, frame)
    opening, verdict = result.conclusion.sentences
    assert opening.startswith(f"A unit is probably wrong: the results are about {times}")
    assert f"Check the unit of {likely}," in opening
    assert verdict == "The study gives no factor, and cannot confirm the proposed 1.1."
    document = result.to_dict()
    assert (document["conclusion"]["gamma_M_star"], document["conclusion"]["holds"]) == (None, None)
    assert document["groups"][0]["b"] == pytest.approx(float(times), rel=0.01)


def test_results_without_any_scatter_confirm_nothing():
    conclusion = run({"r_t": np.arange(10, 30), "r_e": 1.1 * np.arange(10, 30)}, 1.25).conclusion
    assert conclusion.sentences[0].startswith("r_e/r_t is the same in every test")
    assert conclusion.holds is None
