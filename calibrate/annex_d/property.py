"""The characteristic and design values of a single property: EN 1990:2002, D7."""

from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np

from calibrate.annex_d.fractiles import Fractiles
from calibrate.arrays import Array
from calibrate.errors import RowError
from calibrate.reliability.distributions import log_deviation, variation

Distribution: TypeAlias = Literal["normal", "lognormal"]
SMALLEST_UNKNOWN_V = 0.10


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


def property_values(
    values: Array,
    *,
    distribution: Distribution = "normal",
    known_cov: float | None = None,
    floor: float = SMALLEST_UNKNOWN_V,
    eta_d: float = 1.0,
    fractiles: Fractiles | None = None,
) -> PropertyValues:
    """Return X_k (D7.2) and X_d (D7.3). An unknown V is not taken below `floor`."""
    values = np.asarray(values, dtype=float)
    if (wrong := np.flatnonzero(~(np.isfinite(values) & (values > 0)))).size:
        raise RowError(f"the value is {values[wrong[0]]:g}, but a strength or stiffness is above zero.", int(wrong[0]))
    n, mean = len(values), float(values.mean())
    fractiles = replace(fractiles or Fractiles(), variation="unknown" if known_cov is None else "known")
    k = np.array([fractiles.characteristic(n), fractiles.design(n)])
    if n == 1:
        V_sample = np.nan
    elif distribution == "normal":
        V_sample = float(values.std(ddof=1)) / mean
    else:
        V_sample = float(variation(np.log(values).std(ddof=1)))
    V = float(np.maximum(V_sample, floor)) if known_cov is None else known_cov
    X = mean * (1 - k * V) if distribution == "normal" else np.exp(np.log(values).mean() - k * log_deviation(V))
    X_k, X_d = np.where(X > 0, X, np.nan).tolist()
    floor_applied = known_cov is None and V_sample < floor
    return PropertyValues(n, mean, V_sample, V, floor_applied, float(k[0]), float(k[1]), X_k, eta_d * X_d)
