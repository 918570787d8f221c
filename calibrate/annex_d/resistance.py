"""The calibration of a resistance model: EN 1990:2002, D8.2 and D8.3, and the partial factors that practice adds.

Resistances may be in any one unit. The small functions broadcast, with tests along the last axis, so that resampling
can use them too.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal, Self, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike

from calibrate.annex_d.arguments import (
    as_numbers,
    as_series,
    check_all_positive,
    check_positive,
    chosen,
    common_shape,
)
from calibrate.annex_d.display import html_table, short_repr
from calibrate.annex_d.fractiles import Fractiles, Level, ScatterFormula
from calibrate.arrays import Array, Indices, Mask
from calibrate.errors import InputError, RowError
from calibrate.reliability.distributions import log_deviation, variation

Estimator: TypeAlias = Literal["least-squares", "mean-ratio"]
_LARGEST_EXPONENT = 600
"""Exact factors for two tests can be so large that r_d is too small for a floating-point number."""


@dataclass(frozen=True)
class Rules:
    """The choices that Annex D leaves open."""

    fractiles: Fractiles = field(default_factory=Fractiles)
    b_estimator: Estimator = "least-squares"

    def __post_init__(self) -> None:
        if not isinstance(self.fractiles, Fractiles):
            raise InputError(f'fractiles is {self.fractiles!r}. Give a Fractiles, such as Fractiles("exact").')
        object.__setattr__(self, "b_estimator", chosen("b_estimator", self.b_estimator, get_args(Estimator)))

    @property
    def fewest_tests(self) -> int:
        """Return the smallest n that gives γ_M: V_δ takes two tests, and the fractile factors may take more."""
        return max(2, self.fractiles.fewest_tests)


@dataclass(frozen=True)
class Sample:
    """What Annex D needs of each test: its result, and the model at measured, mean and nominal values.

    A single number stands for every test.
    """

    r_e: Array
    r_t: Array
    g_mean: Array
    g_nominal: Array
    V_rt: Array

    def __post_init__(self) -> None:
        columns = {name: as_series(name, values) for name, values in vars(self).items()}
        shape = common_shape(**columns)
        for name, values in columns.items():
            object.__setattr__(self, name, values if values.shape == shape else np.full(shape, values))

    @classmethod
    def of(cls, r_e: ArrayLike, r_t: ArrayLike, V_rt: ArrayLike = 0.0) -> Self:
        """Return tests whose mean and nominal values are the measured ones."""
        r_e, r_t, V_rt = as_series("r_e", r_e), as_series("r_t", r_t), as_series("V_rt", V_rt)
        common_shape(r_e=r_e, r_t=r_t, V_rt=V_rt)  # to name only what the caller gave
        return cls(r_e=r_e, r_t=r_t, g_mean=r_t, g_nominal=r_t, V_rt=V_rt)

    def __len__(self) -> int:
        return len(self.r_e)

    def __getitem__(self, rows: Mask | Indices) -> Self:
        return type(self)(self.r_e[rows], self.r_t[rows], self.g_mean[rows], self.g_nominal[rows], self.V_rt[rows])

    def __repr__(self) -> str:
        return short_repr("Sample", {"n": len(self)})


@dataclass(frozen=True)
class DesignValues:
    """Step 7, D8.3 and the partial factors, for each test. The fractile factors are those that were applied."""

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
    gamma_m: float
    """The part of γ_M* that is due to the basic variables: the mean of the tests' `material_factor`."""
    delta: Array
    tests: DesignValues

    @property
    def gamma_Rd(self) -> float:
        """Return the part of γ_M* that is due to the model, so that γ_M* = γ_m·γ_Rd."""
        return self.gamma_M_star / self.gamma_m

    def __repr__(self) -> str:
        numbers = {"n": self.n, "b": self.b, "V_delta": self.V_delta}
        return short_repr("Calibration", numbers | {"gamma_M": self.gamma_M, "gamma_M_star": self.gamma_M_star})

    def _repr_html_(self) -> str:
        numbers = {"n": self.n, "b": self.b, "V_δ": self.V_delta, "k_n": self.k_n, "k_d,n": self.k_dn}
        numbers |= {"γ_M": self.gamma_M, "γ_M*": self.gamma_M_star, "γ_m": self.gamma_m, "γ_Rd": self.gamma_Rd}
        return html_table("A resistance model, by EN 1990 D8", numbers)


def correction_factor(r_e: ArrayLike, r_t: ArrayLike, estimator: Estimator = "least-squares") -> Array:
    """Return b, the mean value correction (D8.2.2.3)."""
    estimator = chosen("estimator", estimator, get_args(Estimator))
    r_e, r_t = np.atleast_1d(as_numbers("r_e", r_e)), as_numbers("r_t", r_t)
    if common_shape(r_e=r_e, r_t=r_t) not in (r_e.shape, r_t.shape):
        raise InputError(f"r_e has the shape {r_e.shape}, and r_t {r_t.shape}. Put the tests along the last axis.")
    r_e, r_t = np.broadcast_arrays(r_e, r_t)
    return estimate_b(r_e, r_t, estimator, lambda values: values.sum(axis=-1))


def estimate_b(r_e: Array, r_t: Array, estimator: Estimator, total: Callable[[Array], Any]) -> Array:
    """`total` sums over the tests that share one b."""
    if estimator == "mean-ratio":
        return np.asarray(total(r_e / r_t) / total(np.ones_like(r_e)))
    return np.asarray(total(r_e * r_t) / total(r_t**2))


def resistance_variation(V_delta: Array, V_rt: Array, formula: ScatterFormula) -> Array:
    """Return V_r. In D.14b, V_rt² + 1 stands for the product of the variables' factors."""
    if formula == "D.14b":
        return np.asarray(np.sqrt(V_delta**2 + V_rt**2 + (V_delta * V_rt) ** 2))
    return np.asarray(np.hypot(V_delta, V_rt))


def written_V_r(fractiles: Fractiles, V_delta: str = "V_δ", V_rt: str = "V_rt", times: str = "·") -> str:
    """Return the formula for V_r as a reader sees it, with symbols or with numbers."""
    if fractiles.V_r_formula == "D.14b":
        return f"√(({V_delta}² + 1){times}({V_rt}² + 1) − 1)"
    return f"√({V_delta}² + {V_rt}²)"


def design_values(
    sample: Sample, *, b: ArrayLike, V_delta: ArrayLike, n: ArrayLike, fractiles: Fractiles
) -> DesignValues:
    """Return r_k (D.17), r_d (D.21), γ_M and γ_M* for given statistics; NaN where n is too small."""
    b, V_delta, n = as_numbers("b", b), as_numbers("V_delta", V_delta), as_numbers("n", n)
    common_shape(sample=sample.r_e, b=b, V_delta=V_delta, n=n)
    if (b < 0).any() or (V_delta < 0).any():
        raise InputError("Neither b nor V_delta can be below zero. Check their signs.")
    V_r = resistance_variation(V_delta, sample.V_rt, fractiles.V_r_formula)
    Q_rt, Q_delta, Q = log_deviation(sample.V_rt), log_deviation(V_delta), log_deviation(V_r)
    divisor = np.where(Q > 0, Q, 1.0)  # without any scatter the weights α_rt and α_δ multiply zeros

    def fractile(level: Level) -> tuple[Array, Array]:
        k, is_large = level.factor(n), level.is_large_series(n)
        margin = np.where(is_large, level.limit * Q, (level.limit * Q_rt**2 + k * Q_delta**2) / divisor)
        margin = np.where(margin < _LARGEST_EXPONENT, margin, np.nan)
        return np.where(is_large, level.limit, k), b * sample.g_mean * np.exp(-margin - Q**2 / 2)

    k_n, r_k = fractile(fractiles.characteristic_level)
    k_dn, r_d = fractile(fractiles.design_level)
    return DesignValues(
        k_n=k_n,
        k_dn=k_dn,
        V_r=V_r,
        Q_rt=Q_rt,
        Q_delta=Q_delta,
        Q=Q,
        r_k=r_k,
        r_d=r_d,
        gamma_M=r_k / r_d,
        gamma_M_star=sample.g_nominal / r_d,
    )


def written_fractile(level: Level, *, is_large_series: bool = False) -> str:
    """Return the formula for r_k or r_d as a reader sees it."""
    if is_large_series:
        return f"b·g(X_m)·exp(−{level.limit_symbol}·Q − Q²/2)"
    return f"b·g(X_m)·exp(−{level.limit_symbol}·α_rt·Q_rt − {level.symbol}·α_δ·Q_δ − Q²/2)"


WRITTEN_MATERIAL_FACTOR = "g(X_nom) / (g(X_m)·exp(−k_d,∞·Q_rt − Q_rt²/2))"


def material_factor(sample: Sample, fractiles: Fractiles) -> Array:
    """Return γ_m of each test: the γ_M* that a perfect model, with b = 1 and V_δ = 0, would need."""
    Q_rt = log_deviation(sample.V_rt)
    return np.asarray(sample.g_nominal / sample.g_mean * np.exp(fractiles.k_dinf * Q_rt + Q_rt**2 / 2))


def calibrate_resistance(sample: Sample, rules: Rules | None = None, *, series_size: int | None = None) -> Calibration:
    """Return b, V_δ and the partial factors of one group (D8.2, D8.3). What the group is too small for is NaN.

    `series_size` lets a subset take its fractile factors from the size of the whole series (D8.2.2.5(4)).
    """
    _check(sample, rules, series_size)
    rules = rules or Rules()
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
        gamma_m=float(material_factor(sample, rules.fractiles).mean()),
        delta=delta,
        tests=tests,
    )


def _check(sample: Sample, rules: Rules | None, series_size: int | None) -> None:
    if not isinstance(sample, Sample):
        raise InputError("The tests must be a Sample, such as Sample.of(r_e=[88, 84, 91, 86], r_t=83).")
    if not isinstance(rules, Rules | None):
        raise InputError(f'rules is {rules!r}. Give a Rules, such as Rules(Fractiles("exact")).')
    if series_size is not None:
        check_positive("series_size", series_size)
    check_sample(sample)


def check_sample(sample: Sample) -> None:
    if not len(sample):
        raise InputError("There are no tests to calibrate.")
    resistances = {"r_e": sample.r_e, "r_t": sample.r_t, "g_mean": sample.g_mean, "g_nominal": sample.g_nominal}
    for name, values in resistances.items():
        check_all_positive(name, values, "a resistance")
    if (wrong := np.flatnonzero(~(np.isfinite(sample.V_rt) & (sample.V_rt >= 0)))).size:
        raise RowError(f"V_rt is {sample.V_rt[wrong[0]]:g}, but must be zero or more.", int(wrong[0]))
