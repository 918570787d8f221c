"""A characteristic resistance from one to three tests, with prior knowledge of V_r: EN 1990:2002, D8.4."""

import math
from dataclasses import dataclass

import numpy as np

from calibrate.arrays import Array
from calibrate.errors import InputError

MOST_TESTS = 3
LARGEST_DEVIATION = 0.10


@dataclass(frozen=True)
class PriorEstimate:
    V_r: float
    eta_k: float
    mean_r_e: float
    r_k: float


def prior_reduction(V_r: float, n: int) -> float:
    """Return η_k for one further test, or for two or three."""
    if not 1 <= n <= MOST_TESTS:
        raise InputError(f"D8.4 serves one to three further tests, not {n}. Use the standard procedure.")
    return 0.9 * math.exp(-2.31 * V_r - V_r**2 / 2) if n == 1 else math.exp(-2.0 * V_r - V_r**2 / 2)


def prior_estimate(r_e: Array, V_r: float) -> PriorEstimate:
    """Return r_k from tests on like specimens, V_r being the largest coefficient of variation of earlier series."""
    eta_k = prior_reduction(V_r, len(r_e))
    mean = float(np.mean(r_e))
    deviation = float(np.max(np.abs(np.asarray(r_e) / mean - 1)))
    if deviation > LARGEST_DEVIATION and not math.isclose(deviation, LARGEST_DEVIATION):
        raise InputError(
            f"D8.4 needs each result within 10 % of their mean, and one lies {100 * deviation:.1f} % off. "
            "Test more specimens."
        )
    return PriorEstimate(V_r, eta_k, mean, eta_k * mean)
