"""The lowest root of an interaction rule, against closed forms."""

import numpy as np
import pytest
from pytest import approx

from calibrate.errors import RowError
from calibrate.mechanics.interaction import limiting_load

# With N_R = 1: slenderness from 0.2 to 5, eccentricities over the core radius, and starts that are far off.
N_CR, ETA, START = (
    grid.ravel() for grid in np.meshgrid(np.geomspace(0.04, 25, 23), np.geomspace(0.002, 10, 17), [1e-6, 0.7, 1, 3e6])
)


def perry(N):
    return N + N * ETA / (1 - N / N_CR)


def perry_root(eta=ETA):
    half = (1 + eta + 1 / N_CR) / 2
    return 1 / (half + np.sqrt(half**2 - 1 / N_CR))


@pytest.mark.parametrize("beyond", [None, np.nan, np.inf, -1.0])
def test_the_root_before_a_pole_is_found_whatever_lies_beyond(beyond):
    calls = []

    def check(N):
        calls.append(N)
        return perry(N) if beyond is None else np.where(N < N_CR, perry(N), beyond)

    assert limiting_load(check, START) == approx(perry_root(), rel=1e-13)
    assert len(calls) <= 80


def test_a_pole_that_keeps_its_sign_is_not_passed():
    eta = np.maximum(ETA, 0.1)
    assert limiting_load(lambda N: N + np.abs(N * eta / (1 - N / N_CR)), START) == approx(perry_root(eta), rel=1e-13)
    N = limiting_load(lambda N: N**2 + (N * eta / (1 - N / N_CR)) ** 2, START)
    assert (N < N_CR).all()
    assert np.hypot(N, N * eta / (1 - N / N_CR)) == approx(1, rel=1e-12)


@pytest.mark.parametrize(
    ("check", "root"),
    [
        (lambda N: N / 250e3, 250e3),
        (lambda N: 0.36 + (N / 10) ** 2, 8),
        (lambda N: np.sqrt(N / 7), 7),
        (lambda N: (N - 50) / 20, 70),
        (lambda N: np.maximum(N - 3, 0), 4),
        (lambda N: np.abs(N - 0.5), 1.5),
        (lambda N: np.where(N < 2, N / 10, 5), 2),
        (lambda N: 1.1 * np.sin(N), np.arcsin(1 / 1.1)),
        (lambda N: N**2 / N / 3, 3),
    ],
)
def test_checks_of_other_forms(check, root):
    assert limiting_load(check, root * np.geomspace(1e-6, 1e6, 25)) == approx(root, rel=1e-14)


def test_a_numerical_derivative_works_through_it():
    step = 1e-6
    higher, lower = (limiting_load(lambda N, e=e: N + N * e / (1 - N / 0.8), 1.0) for e in (0.3 + step, 0.3 - step))
    N = (higher + lower) / 2
    assert (higher - lower) / (2 * step) == approx(-N / (1 - N / 0.8) / (1 + 0.3 / (1 - N / 0.8) ** 2), rel=1e-8)


def test_a_gap_stays_a_gap_and_one_start_serves_all_rows():
    assert limiting_load(lambda N: N / np.array([2, np.nan, 5]), 1.0) == approx([2, np.nan, 5], nan_ok=True)
    assert limiting_load(lambda N: N / 2, np.array([np.nan, 1])) == approx([np.nan, 2], nan_ok=True)
    assert limiting_load(lambda N: N / 2, np.array([])).size == 0


@pytest.mark.parametrize(
    ("check", "reason"),
    [
        (lambda N: 1.2 + N, "is 1.2 without any load"),
        (lambda N: 0 * N, "stays below 1"),
        (lambda N: -N, "stays below 1"),
        (lambda N: 0.5 * N / (1 + N), "stays below 1"),
        (lambda N: 0.1 * N + 0 * np.sqrt(4 - N), "no value above a load of 4,"),
    ],
)
def test_a_row_without_a_root_is_named_with_the_reason(check, reason):
    with pytest.raises(RowError, match=reason) as error:
        limiting_load(lambda N: np.where([True, False, True], N, check(N)), np.ones(3))
    assert error.value.row == 1
