"""Tests that share an error, because they were made on one specimen or in one laboratory."""

from dataclasses import dataclass
from typing import Literal, Self, TypeAlias

import numpy as np
from scipy import special

from calibrate.arrays import Array, Indices

FEWEST_DEGREES = 3
"""Table D2 has no factor for fewer."""

Level: TypeAlias = Literal["specimens", "laboratories"]


def student(degrees: float, probability: float) -> float:
    """Return how many standard deviations below the mean a value lies with this probability."""
    return -float(special.stdtrit(degrees, probability))


@dataclass(frozen=True)
class Clusters:
    """The one-way analysis of variance of the errors, and what follows from it for a test in a new cluster."""

    level: Level
    count: int
    mean_size: float
    """Of the cluster that a test is in: Σn_c²/n."""
    typical_size: float
    """n_0."""
    between_degrees: float
    between: float
    within: float
    """Mean squares."""
    widening: float
    """The variance of a test in a new cluster, over that which the tests show among themselves."""
    t: float
    """Student's t between and within the clusters, weighted by their shares of the variance (Cochran and Cox)."""

    @classmethod
    def of(
        cls,
        level: Level,
        codes: Indices,
        errors: Array,
        squares: float,
        effects: Array,
        taken: float,
        probability: float,
    ) -> Self | None:
        """Return None where there is one cluster, no repeat, or no scatter.

        `squares` is the errors' sum of squares. The terms add `effects` to the mean, and have `taken` so many degrees
        of freedom: between the clusters, as far as the effects differ between them.
        """
        sizes, n = np.bincount(codes).astype(float), len(codes)
        k = len(sizes)
        if not (1 < k < n and squares > 0):
            return None
        of_errors, of_effects = (float(np.sum(np.bincount(codes, each) ** 2 / sizes)) for each in (errors, effects))
        between_degrees = max(k - 1 - (taken * of_effects / float(effects @ effects) if taken else 0), 1)
        between = of_errors / between_degrees
        within = max(squares - of_errors, 0) / max(n - 1 - taken - between_degrees, 1)
        mean_size = float(sizes @ sizes) / n
        n_0 = (n - mean_size) / (k - 1)
        parts = np.array([between / n_0, within * (1 - 1 / n_0)])
        factors = [student(max(degrees, FEWEST_DEGREES), probability) for degrees in (k - 1, n - k)]
        widening = max(float(parts.sum()) * (n - 1 - taken) / squares, 1)
        return cls(
            level, k, mean_size, n_0, between_degrees, between, within, widening, float(parts @ factors / parts.sum())
        )

    @property
    def correlation(self) -> float:
        return max((self.between - self.within) / (self.between + (self.typical_size - 1) * self.within), 0)

    @property
    def design_effect(self) -> float:
        """Return how many tests it takes to tell as much of a mean as one independent test does."""
        return 1 + (self.mean_size - 1) * self.correlation

    @property
    def design_effect_on_scatter(self) -> float:
        return 1 + (self.mean_size - 1) * self.correlation**2
