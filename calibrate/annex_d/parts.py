"""Annex D on many parts of a sample at once, such as the bands of slenderness in each of a thousand groups."""

from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np

from calibrate.annex_d.resistance import Rules, Sample, check_sample, design_values, estimate_b, resistance_variation
from calibrate.arrays import Array, Indices
from calibrate.reliability.distributions import variation


@dataclass(frozen=True)
class Parts:
    """`n`, `b` and `V_delta` have an entry for each part. What a part is too small for is NaN."""

    sample: Sample
    codes: Indices
    """The part of each test. Parts are numbered from 0, and none is empty."""
    rules: Rules
    n: Indices
    b: Array
    V_delta: Array

    @classmethod
    def of(cls, sample: Sample, codes: Indices, rules: Rules) -> Self:
        check_sample(sample)
        n, total = np.bincount(codes), partial(np.bincount, codes)
        b = estimate_b(sample.r_e, sample.r_t, rules.b_estimator, total)
        Delta = np.log(sample.r_e / (b[codes] * sample.r_t))
        squares = total((Delta - (total(Delta) / n)[codes]) ** 2)
        return cls(sample, codes, rules, n, b, variation(np.sqrt(squares / np.where(n > 1, n - 1, np.nan))))

    @property
    def V_r(self) -> Array:
        """Return each part's mean of V_r (D.14b or D.15a)."""
        V_r = resistance_variation(self.V_delta[self.codes], self.sample.V_rt, self.rules.fractiles.V_r_formula)
        return np.asarray(np.bincount(self.codes, V_r) / self.n)

    def factors(self, sizes: Indices) -> tuple[Array, Array]:
        """Return each part's γ_M and γ_M*, with the fractile factors for so many tests."""
        codes = self.codes
        tests = design_values(
            self.sample, b=self.b[codes], V_delta=self.V_delta[codes], n=sizes[codes], fractiles=self.rules.fractiles
        )
        return np.bincount(codes, tests.gamma_M) / self.n, np.bincount(codes, tests.gamma_M_star) / self.n
