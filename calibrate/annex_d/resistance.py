"""The calibration of a resistance model: EN 1990:2002, D8.2 and D8.3.

The small functions broadcast, with tests along the last axis, so that resampling can use them too.
"""

from dataclasses import dataclass, field
from typing import Literal, Self, TypeAlias

import numpy as np

from calibrate.annex_d.fractiles import Fractiles
from calibrate.arrays import Array, Indices, Mask, Numbers
from calibrate.errors import InputError, RowError
from calibrate.reliability.distributions import log_deviation, variation

Estimator: TypeAlias = Literal["least-squares", "mean-ratio"]
LARGE_SERIES = 100
_LARGEST_EXPONENT = 600
"""Exact factors for two tests can be so large that r_d is too small for a floating-point number."""


@dataclass(frozen=True)
class Rules:
    """The choices that Annex D leaves open."""

    fractiles: Fractiles = field(default_factory=Fractiles)
    b_estimator: Estimator = "least-squares"

    @property
    def fewest_tests(self) -> int:
        """Return the smallest n that gives γ_M: V_δ takes two tests, and the fractile factors may take more."""
        return max(2, self.fractiles.fewest_tests)


@dataclass(frozen=True)
class Sample:
    """What Annex D needs of each test: its result, and the model at measured, mean and nominal values."""

    r_e: Array
    r_t: Array
    g_mean: Array
    g_nominal: Array
    V_rt: Array

    @classmethod
    def of(cls, r_e: Array, r_t: Array, V_rt: Numbers = 0.0) -> Self:
        """Return tests whose mean and nominal values are the measured ones."""
        r_e, r_t = np.asarray(r_e, dtype=float), np.asarray(r_t, dtype=float)
        return cls(r_e, r_t, r_t, r_t, np.zeros_like(r_t) + V_rt)

    def __len__(self) -> int:
        return len(self.r_e)

    def __getitem__(self, rows: Mask | Indices) -> Self:
        return type(self)(self.r_e[rows], self.r_t[rows], self.g_mean[rows], self.g_nominal[rows], self.V_rt[rows])


@dataclass(frozen=True)
class DesignValues:
    """Steps 6 to 9, for each test. The factors are those that were applied."""

    k_n: Array
    k_dn: Array
    V_r: Array
    Q_rt: Array
    Q_delta: Array
    Q: Array
    r_k: Array
    r_d: Array
    gamma_M: Array
    gamma_M_star: Array


@dataclass(frozen=True)
class Calibration:
    """The result for one group of tests. Its γ_M and γ_M* are the means of those in `tests`."""

    n: int
    b: float
    s_delta: float
    V_delta: float
    k_n: float
    k_dn: float
    gamma_M: float
    gamma_M_star: float
    delta: Array
    tests: DesignValues


def correction_factor(r_e: Array, r_t: Array, estimator: Estimator = "least-squares") -> Array:
    """Return b, the mean value correction."""
    if estimator == "mean-ratio":
        return np.asarray(np.mean(r_e / r_t, axis=-1))
    return np.asarray(np.sum(r_e * r_t, axis=-1) / np.sum(r_t**2, axis=-1))


def design_values(sample: Sample, *, b: Numbers, V_delta: Numbers, n: Numbers, fractiles: Fractiles) -> DesignValues:
    """Return r_k, r_d, γ_M and γ_M* for given statistics; NaN where n is too small for the fractile factors."""
    V_r = np.hypot(V_delta, sample.V_rt)
    Q_rt, Q_delta, Q = log_deviation(sample.V_rt), log_deviation(V_delta), log_deviation(V_r)
    divisor = np.where(Q > 0, Q, 1.0)  # without any scatter the weights α_rt and α_δ multiply zeros
    large = (np.asarray(n) >= LARGE_SERIES) & (fractiles.method == "table")

    def fractile(k: Array, k_inf: float, stated: float | None) -> tuple[Array, Array]:
        asymptotic = large & (stated is None)
        margin = np.where(asymptotic, k_inf * Q, (k_inf * Q_rt**2 + k * Q_delta**2) / divisor)
        margin = np.where(margin < _LARGEST_EXPONENT, margin, np.nan)
        return np.where(asymptotic, k_inf, k), b * sample.g_mean * np.exp(-margin - Q**2 / 2)

    k_n, r_k = fractile(fractiles.characteristic(n), fractiles.k_inf, fractiles.k_n)
    k_dn, r_d = fractile(fractiles.design(n), fractiles.k_dinf, fractiles.k_dn)
    return DesignValues(k_n, k_dn, V_r, Q_rt, Q_delta, Q, r_k, r_d, r_k / r_d, sample.g_nominal / r_d)


def calibrate_resistance(sample: Sample, rules: Rules | None = None, *, series_size: int | None = None) -> Calibration:
    """Run steps 2 to 9 on one group. What the group is too small for is NaN.

    `series_size` lets a subset take its fractile factors from the size of the whole series.
    """
    rules = rules or Rules()
    _check(sample)
    n = len(sample)
    b = float(correction_factor(sample.r_e, sample.r_t, rules.b_estimator))
    delta = sample.r_e / (b * sample.r_t)
    s_delta = float(np.std(np.log(delta), ddof=1)) if n > 1 else np.nan
    V_delta = float(variation(s_delta))
    tests = design_values(sample, b=b, V_delta=V_delta, n=series_size or n, fractiles=rules.fractiles)
    return Calibration(
        n=n,
        b=b,
        s_delta=s_delta,
        V_delta=V_delta,
        k_n=float(tests.k_n),
        k_dn=float(tests.k_dn),
        gamma_M=float(tests.gamma_M.mean()),
        gamma_M_star=float(tests.gamma_M_star.mean()),
        delta=delta,
        tests=tests,
    )


def _check(sample: Sample) -> None:
    if not len(sample):
        raise InputError("There are no tests to calibrate.")
    for name, values in (("r_e", sample.r_e), ("r_t", sample.r_t)):
        if (wrong := np.flatnonzero(~(np.isfinite(values) & (values > 0)))).size:
            raise RowError(f"{name} is {values[wrong[0]]:g}, but a resistance must be above zero.", int(wrong[0]))
