"""What the real distribution of g(X) adds to a factor that takes it as lognormal."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import optimize, special

from calibrate.arrays import Array

_REACH = 40.0
_LEAST_DEVIATION = 1e-3
"""It smooths the steps of a sample."""


@dataclass(frozen=True)
class Sampled:
    """ln g(X) through the model itself and, from the same sample, through its tangent. The weights sum to 1."""

    real: Array
    tangent: Array
    weights: Array

    def rise(self, deviation: float, probability: float) -> float:
        """Return the design value by the tangent over the real one, where the model's error has this deviation.

        Since both come from one sample, a product of variables gets no noise.
        """

        def design(logs: Array) -> float:
            def excess(level: float) -> float:
                below = special.ndtr((level - logs) / max(deviation, _LEAST_DEVIATION)) @ self.weights
                return float(np.cbrt(below) - np.cbrt(probability))

            return float(optimize.brentq(excess, logs.min() - _REACH * (1 + deviation), logs.max() + 1, xtol=1e-10))

        return math.exp(design(self.tangent) - design(self.real))


class Variables(Protocol):
    """What the model does to the scatter of its variables. Tests are counted as in the study."""

    @property
    def far_deviations(self) -> Array:
        """Return each test's standard deviation of ln g(X), as the model shows it far from the means."""

    def sampled(self, test: int) -> Sampled | None: ...
