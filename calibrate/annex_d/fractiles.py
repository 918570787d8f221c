"""Fractile factors k_n and k_d,n: EN 1990:2002, Tables D1 and D2, and the expressions behind them."""

import math
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from calibrate.annex_d.arguments import as_numbers, check_positive, chosen
from calibrate.arrays import Array, Mask
from calibrate.errors import InputError, check_choice
from calibrate.reliability.combinations import TABLE_B2

Method: TypeAlias = Literal["table", "exact"]
Variation: TypeAlias = Literal["unknown", "known"]
ScatterFormula: TypeAlias = Literal["D.15a", "D.14b"]

TABLE_SIZES = (1, 2, 3, 4, 5, 6, 8, 10, 20, 30, math.inf)
_NONE = math.nan
TABLE_D1 = {
    "known": (2.31, 2.01, 1.89, 1.83, 1.80, 1.77, 1.74, 1.72, 1.68, 1.67, 1.64),
    "unknown": (_NONE, _NONE, 3.37, 2.63, 2.33, 2.18, 2.00, 1.92, 1.76, 1.73, 1.64),
}
TABLE_D2 = {
    "known": (4.36, 3.77, 3.56, 3.44, 3.37, 3.33, 3.27, 3.23, 3.16, 3.13, 3.04),
    "unknown": (_NONE, _NONE, _NONE, 11.40, 7.85, 6.36, 5.07, 4.51, 3.64, 3.44, 3.04),
}
LARGEST_BETA = 7
CHARACTERISTIC_PROBABILITY = 0.95
LARGE_SERIES = 100


@dataclass(frozen=True)
class Level:
    """The characteristic or the design level: how its fractile factor is found, and the symbols that go with it."""

    resistance: str
    symbol: str
    limit_symbol: str
    table: str
    method: Method
    variation: Variation
    row: tuple[float, ...]
    normal_quantile: float
    stated: float | None

    @property
    def probability(self) -> float:
        return float(special.ndtr(self.normal_quantile))

    @property
    def limit(self) -> float:
        """Return the factor for n = ∞."""
        return self.row[-1] if self.method == "table" else self.normal_quantile

    @property
    def follows_table(self) -> bool:
        return self.method == "table" and self.stated is None

    def is_large_series(self, n: ArrayLike) -> Mask:
        """Return where the factor for n = ∞ acts on the whole scatter: with the table, from 100 tests on."""
        return np.asarray((np.asarray(n) >= LARGE_SERIES) & self.follows_table)

    def factor(self, n: ArrayLike) -> Array:
        size = as_numbers("n", n)
        if self.stated is not None:
            return np.full_like(size, self.stated)
        size = np.where(size > 0, size, np.nan)
        if self.method == "table":
            return _interpolate(size, self.row)
        quantile = self.limit if self.variation == "known" else special.stdtrit(size - 1, self.probability)
        return np.asarray(quantile * np.sqrt(1 + 1 / size))


@dataclass(frozen=True)
class Fractiles:
    """How the fractiles of a resistance are found. A stated k_n or k_dn holds for every n.

    `V_r_formula` joins V_δ and V_rt: D.15a is the sum of their squares, and D.14b the rule for a product.
    """

    method: Method = "table"
    variation: Variation = "unknown"
    beta: float = TABLE_B2["RC2"]
    alpha_R: float = 0.8
    k_n: float | None = None
    k_dn: float | None = None
    V_r_formula: ScatterFormula = "D.15a"

    def __post_init__(self) -> None:
        object.__setattr__(self, "method", chosen("method", self.method, get_args(Method)))
        object.__setattr__(self, "variation", chosen("variation", self.variation, get_args(Variation)))
        check_choice("V_r_formula", self.V_r_formula, get_args(ScatterFormula))
        check_positive("beta", self.beta, at_most=LARGEST_BETA)
        check_positive("alpha_R", self.alpha_R, at_most=1)
        for level in self.levels:
            if level.stated is not None:
                check_positive(level.symbol, level.stated)
        if self.method == "table" and not math.isclose(self.alpha_R * self.beta, self.k_dinf):
            raise InputError(
                f"Table D2 serves only α_R·β = 0.8 × 3.8, not {self.alpha_R:g} × {self.beta:g}. "
                'Set fractiles to "exact".'
            )

    @cached_property
    def characteristic_level(self) -> Level:
        return Level(
            resistance="r_k",
            symbol="k_n",
            limit_symbol="k_∞",
            table="D1",
            method=self.method,
            variation=self.variation,
            row=TABLE_D1[self.variation],
            normal_quantile=float(special.ndtri(CHARACTERISTIC_PROBABILITY)),
            stated=self.k_n,
        )

    @cached_property
    def design_level(self) -> Level:
        return Level(
            resistance="r_d",
            symbol="k_d,n",
            limit_symbol="k_d,∞",
            table="D2",
            method=self.method,
            variation=self.variation,
            row=TABLE_D2[self.variation],
            normal_quantile=self.alpha_R * self.beta,
            stated=self.k_dn,
        )

    @property
    def levels(self) -> tuple[Level, Level]:
        return self.characteristic_level, self.design_level

    def characteristic(self, n: ArrayLike) -> Array:
        """Return k_n (Table D1), NaN where n is too small. n may be fractional, an array, or infinite."""
        return self.characteristic_level.factor(n)

    def design(self, n: ArrayLike) -> Array:
        """Return k_d,n (Table D2), NaN where n is too small. n may be fractional, an array, or infinite."""
        return self.design_level.factor(n)

    @property
    def k_inf(self) -> float:
        return self.characteristic_level.limit

    @property
    def k_dinf(self) -> float:
        return self.design_level.limit

    @cached_property
    def fewest_tests(self) -> int:
        """Return the smallest n that has both factors."""
        return next(n for n in range(1, 5) if np.isfinite(self.characteristic(n) + self.design(n)))


def _interpolate(n: Array, row: tuple[float, ...]) -> Array:
    """Interpolate a row of the tables, linearly in 1/n."""
    return np.asarray(np.interp(1 / n, *_by_inverse_size(row), right=np.nan))


@cache
def _by_inverse_size(row: tuple[float, ...]) -> tuple[Array, Array]:
    factors = np.array(row[::-1])
    listed = ~np.isnan(factors)
    return 1 / np.array(TABLE_SIZES[::-1])[listed], factors[listed]
