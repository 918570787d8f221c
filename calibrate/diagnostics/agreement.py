"""Do groups of tests agree, so that one rule serves them all?"""

from dataclasses import dataclass
from typing import Self

from calibrate.arrays import Array, Indices
from calibrate.diagnostics import effects

MEAN_LEVEL, SCATTER_LEVEL = 0.01, 0.005
"""These are strict, since groups that differ get recommended rules from their own tests alone."""


@dataclass(frozen=True)
class Agreement:
    """The p-values allow for repeated tests on a specimen. One that cannot be found is NaN."""

    p_mean: float
    p_scatter: float
    differ: bool

    @classmethod
    def of(cls, log_ratios: Array, groups: Indices, specimens: Indices | None) -> Self:
        p_mean = effects.difference(log_ratios, groups, specimens).p
        p_scatter = effects.scatter_difference(log_ratios, groups, specimens).p
        return cls(p_mean, p_scatter, bool(p_mean <= MEAN_LEVEL or p_scatter <= SCATTER_LEVEL))
