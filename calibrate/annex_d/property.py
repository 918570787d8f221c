"""The characteristic and design values of a single property: EN 1990:2002, D7."""

import math
import re
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike

from calibrate.annex_d.arguments import (
    as_series,
    check_all_positive,
    check_positive,
    check_variation,
    chosen,
)
from calibrate.annex_d.display import html_table, short_repr
from calibrate.annex_d.fractiles import Fractiles
from calibrate.arrays import Array
from calibrate.errors import InputError
from calibrate.reliability.distributions import log_deviation, variation

Distribution: TypeAlias = Literal["normal", "lognormal"]
SMALLEST_UNKNOWN_V = 0.10
_LOGNORMAL = re.compile(r"(?i)\s*(ln|logn?|log(arithmic)?[\W_]*(norm|gauss).*)\s*")


@dataclass(frozen=True)
class PropertyValues:
    """V is the one used, V_sample the one measured. What n is too small for, or lies at or below zero, is NaN."""

    n: int
    mean: float
    V_sample: float
    V: float
    floor_applied: bool
    k_n: float
    k_dn: float
    X_k: float
    X_d: float
    """Found directly from the tests (D7.3)."""
    gamma_m: float | None = None
    X_d_from_X_k: float | None = None
    """η_d·X_k/γ_m (D.1), which D5(1) prefers. None without a γ_m."""

    def __repr__(self) -> str:
        numbers = {"n": self.n, "mean": self.mean, "V": self.V, "X_k": self.X_k, "X_d": self.X_d}
        if self.X_d_from_X_k is not None:
            numbers["X_d_from_X_k"] = self.X_d_from_X_k
        return short_repr("PropertyValues", numbers)

    def _repr_html_(self) -> str:
        numbers = {"n": self.n, "Mean": self.mean, "V measured": self.V_sample, "V used": self.V}
        numbers |= {"k_n": self.k_n, "k_d,n": self.k_dn, "X_k": self.X_k, "X_d": self.X_d}
        if self.X_d_from_X_k is not None:
            numbers["η_d·X_k/γ_m"] = self.X_d_from_X_k
        return html_table("A single property, by EN 1990 D7", numbers)


def property_values(
    values: ArrayLike,
    *,
    distribution: Distribution = "normal",
    known_cov: float | None = None,
    floor: float = SMALLEST_UNKNOWN_V,
    eta_d: float = 1.0,
    fractiles: Fractiles | None = None,
    gamma_m: float | None = None,
) -> PropertyValues:
    """Return X_k (D7.2) and X_d (D7.3) in the unit of the values; given γ_m, also η_d·X_k/γ_m (D.1).

    V counts as known if `known_cov` is given, whatever `fractiles` says. An unknown V is not taken below `floor`.
    """
    results = as_series("values", values)
    if not results.size:
        raise InputError("There are no values. Give one for each specimen.")
    check_all_positive("the value", results, "a strength or stiffness")
    spelling = "lognormal" if _LOGNORMAL.fullmatch(str(distribution)) else distribution
    distribution = chosen("distribution", spelling, get_args(Distribution))
    check_variation("floor", floor)
    check_positive("eta_d", eta_d)
    if known_cov is not None:
        check_variation("known_cov", known_cov)
    if gamma_m is not None:
        check_positive("gamma_m", gamma_m)
    if not isinstance(fractiles, Fractiles | None):
        raise InputError(f'fractiles is {fractiles!r}. Give a Fractiles, such as Fractiles("exact").')

    n = len(results)
    fractiles = replace(fractiles or Fractiles(), variation="unknown" if known_cov is None else "known")
    k_n, k_dn = float(fractiles.characteristic(n)), float(fractiles.design(n))
    V_sample = _measured_variation(results, distribution)
    V = float(np.maximum(V_sample, floor)) if known_cov is None else known_cov
    X_k = _fractile(results, distribution, k_n, V)
    return PropertyValues(
        n=n,
        mean=float(results.mean()),
        V_sample=V_sample,
        V=V,
        floor_applied=known_cov is None and V_sample < floor,
        k_n=k_n,
        k_dn=k_dn,
        X_k=X_k,
        X_d=eta_d * _fractile(results, distribution, k_dn, V),
        gamma_m=gamma_m,
        X_d_from_X_k=None if gamma_m is None else eta_d * X_k / gamma_m,
    )


def _measured_variation(results: Array, distribution: Distribution) -> float:
    if len(results) == 1:
        return math.nan
    if distribution == "normal":
        return float(results.std(ddof=1) / results.mean())
    return float(variation(np.log(results).std(ddof=1)))


def _fractile(results: Array, distribution: Distribution, k: float, V: float) -> float:
    if distribution == "normal":
        value = results.mean() * (1 - k * V)
    else:
        value = np.exp(np.log(results).mean() - k * log_deviation(V))
    return float(value) if value > 0 else math.nan
