"""Fractile factors k_n and k_d,n: EN 1990:2002, Tables D1 and D2, and the expressions behind them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import special

from calibrate.arrays import Array, Numbers
from calibrate.errors import InputError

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
CHARACTERISTIC_PROBABILITY = 0.95


@dataclass(frozen=True)
class Fractiles:
    """The choice of fractile factors. A stated k_n or k_dn holds for every n."""

    method: Literal["table", "exact"] = "table"
    variation: Literal["unknown", "known"] = "unknown"
    beta: float = 3.8
    alpha_R: float = 0.8
    k_n: float | None = None
    k_dn: float | None = None

    def __post_init__(self) -> None:
        if self.method == "table" and not math.isclose(self.alpha_R * self.beta, TABLE_D2["known"][-1]):
            raise InputError(
                f"Table D2 serves only α_R·β = 0.8 × 3.8, not {self.alpha_R:g} × {self.beta:g}. "
                'Set fractiles to "exact".'
            )

    def characteristic(self, n: Numbers) -> Array:
        """Return k_n, NaN where n is too small. n may be fractional, an array, or infinite."""
        return self._factor(n, self.k_n, TABLE_D1, CHARACTERISTIC_PROBABILITY)

    def design(self, n: Numbers) -> Array:
        """Return k_d,n, NaN where n is too small. n may be fractional, an array, or infinite."""
        return self._factor(n, self.k_dn, TABLE_D2, float(special.ndtr(self.alpha_R * self.beta)))

    @property
    def k_inf(self) -> float:
        return TABLE_D1["known"][-1] if self.method == "table" else float(special.ndtri(CHARACTERISTIC_PROBABILITY))

    @property
    def k_dinf(self) -> float:
        return self.alpha_R * self.beta if self.method == "exact" else TABLE_D2["known"][-1]

    @property
    def fewest_tests(self) -> int:
        """Return the smallest n that has both factors."""
        return next(n for n in range(1, 5) if np.isfinite(self.characteristic(n) + self.design(n)))

    def _factor(self, n: Numbers, stated: float | None, table: Mapping[str, tuple[float, ...]], p: float) -> Array:
        size = np.asarray(n, dtype=float)
        if stated is not None:
            return np.full_like(size, stated)
        if self.method == "table":
            return _interpolate(size, table[self.variation])
        quantile = special.ndtri(p) if self.variation == "known" else special.stdtrit(size - 1, p)
        return np.asarray(quantile * np.sqrt(1 + 1 / size))


def _interpolate(n: Array, row: tuple[float, ...]) -> Array:
    """Interpolate a row of the tables, linearly in 1/n."""
    factors = np.array(row[::-1])
    listed = ~np.isnan(factors)
    inverse_sizes = 1 / np.array(TABLE_SIZES[::-1])
    return np.asarray(np.interp(1 / n, inverse_sizes[listed], factors[listed], right=np.nan))
