"""How far a simulation may be from a test: the ratio of the real result to the simulated one."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special

from calibrate.annex_d.fractiles import Fractiles
from calibrate.arrays import Array
from calibrate.reliability.distributions import log_deviation

FEWEST_PAIRS = 3


@dataclass(frozen=True)
class SimulationError:
    mean: float
    cov: float
    pairs: int | None
    """None where the mean and the CoV are stated as known."""
    gamma_FE: float
    """1/(mean·(1 − k_n·cov)), the model factor of EN 1993-1-14. That form is not confirmed against the standard."""

    @classmethod
    def stated(cls, mean: float, cov: float, pairs: int | None = None) -> Self:
        k_n = float(Fractiles().characteristic(pairs or math.inf))
        return cls(mean, cov, pairs, 1 / (mean * (1 - k_n * cov)) if k_n * cov < 1 else math.nan)

    @classmethod
    def of_pairs(cls, real: Array, simulated: Array) -> Self:
        ratios = real / simulated
        return cls.stated(float(ratios.mean()), float(np.std(ratios, ddof=1) / ratios.mean()), len(ratios))

    def prediction(self, probability: float) -> tuple[float, float, float]:
        """Return the mean, the deviation and Student's t of the next ratio's logarithm, for so many pairs."""
        Q, pairs = float(log_deviation(self.cov)), self.pairs or math.inf
        t = special.stdtrit(self.pairs - 1, probability) if self.pairs else special.ndtri(probability)
        return math.log(self.mean) - Q**2 / 2, Q * math.sqrt(1 + 1 / pairs), -float(t)
