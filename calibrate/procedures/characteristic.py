"""A property's characteristic value by other standards: a lower confidence bound on a fractile."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Self

import numpy as np
from scipy import stats

from calibrate.arrays import Array
from calibrate.procedures.procedure import Constant, Standing

_SIMULATED_VALUES = 2_000_000
_LARGEST_SIMULATED_SERIES = 1_000
_NEWTON_STEPS = 100


@dataclass(frozen=True)
class Standard:
    title: str
    formula: str
    constants: tuple[Constant, ...]
    symbols: Mapping[str, str]
    """For the keys of the steps before X_k."""
    steps: Callable[..., dict[str, float]]
    """Takes the values and, by keyword, the constants other than `fewest`."""

    def stating(self, stated: Mapping[str, float]) -> Self:
        """Return the standard with the user's values for some of its constants."""
        constants = (
            replace(each, value=stated[each.key], standing="stated") if each.key in stated else each
            for each in self.constants
        )
        return replace(self, constants=tuple(constants))

    @property
    def fewest(self) -> int:
        return next(int(constant.value) for constant in self.constants if constant.key == "fewest")

    def evaluate(self, values: Array) -> dict[str, float]:
        """Return n, the mean, the steps and X_k. With too few values, the last two are NaN."""
        found = dict.fromkeys((*self.symbols, "X_k"), math.nan)
        if len(values) >= self.fewest:
            found = self.steps(values, **{each.key: each.value for each in self.constants if each.key != "fewest"})
        return {"n": len(values), "mean": float(values.mean()), **found}


def tolerance_factor(n: int, fractile: float, confidence: float) -> float:
    """Return k_s: the quantile of the noncentral t distribution, over √n."""
    return float(stats.nct.ppf(confidence, n - 1, stats.norm.isf(fractile) * math.sqrt(n)) / math.sqrt(n))


def _lognormal_bound(values: Array, *, fractile: float, confidence: float, floor: float) -> dict[str, float]:
    logs, k_s = np.log(values), tolerance_factor(len(values), fractile, confidence)
    mean, measured = float(logs.mean()), float(logs.std(ddof=1))
    s = max(measured, floor)
    return {"mean_log": mean, "s_sample": measured, "s": s, "k_s": k_s, "X_k": math.exp(mean - k_s * s)}


def _weibull_fit(logs: Array) -> tuple[Array, Array]:
    """Return the shape and the logarithm of the scale, by maximum likelihood, for each row of logarithms.

    scipy fits one series at a time, which is too slow for the simulation.
    """
    highest, spread = logs.max(axis=1), logs.std(axis=1)
    z = (logs - highest[:, np.newaxis]) / spread[:, np.newaxis]
    shape, mean = np.ones(len(z)), z.mean(axis=1)
    for _ in range(_NEWTON_STEPS):
        weights = np.exp(shape[:, np.newaxis] * z)
        total, weighted = weights.sum(axis=1), weights * z
        first, second = weighted.sum(axis=1) / total, (weighted * z).sum(axis=1) / total
        step = (first - mean - 1 / shape) / (second - first**2 + 1 / shape**2)
        if np.abs(step).max() < 1e-10:
            break
        shape = np.maximum(shape - step, shape / 2)
    return shape / spread, highest + spread * np.log(total / z.shape[1]) / shape


def _reduced_variate(fractile: float) -> float:
    return math.log(-math.log1p(-fractile))


@cache
def weibull_margin(n: int, fractile: float, confidence: float) -> float:
    """Return q: the quantile of k·ln(fitted fractile / true fractile), which is the same for every Weibull population.

    It has no closed form, and is simulated with a fixed seed.
    """
    if n > _LARGEST_SIMULATED_SERIES:
        return weibull_margin(_LARGEST_SIMULATED_SERIES, fractile, confidence) * math.sqrt(
            _LARGEST_SIMULATED_SERIES / n
        )
    shape, log_scale = _weibull_fit(-np.random.default_rng(0).gumbel(size=(_SIMULATED_VALUES // n, n)))
    variate = _reduced_variate(fractile)
    return float(np.quantile(shape * (log_scale - variate) + variate, confidence))


def _weibull_bound(values: Array, *, fractile: float, confidence: float) -> dict[str, float]:
    q, logs = weibull_margin(len(values), fractile, confidence), np.log(values)
    shape = log_scale = math.nan
    if np.ptp(logs) > 0:
        shape, log_scale = (float(found[0]) for found in _weibull_fit(logs[np.newaxis]))
    fitted = math.exp(log_scale + _reduced_variate(fractile) / shape)
    return {"shape": shape, "scale": math.exp(log_scale), "X_p": fitted, "q": q, "X_k": fitted * math.exp(-q / shape)}


def _levels(confidence: float, fewest: int, standing: Standing) -> tuple[Constant, ...]:
    return (
        Constant("fractile", "p", "fractile", 0.05, standing),
        Constant("confidence", "confidence", "confidence", confidence, standing),
        Constant("fewest", "least n", "fewest values", fewest, standing),
    )


STANDARDS = {
    "en14358": Standard(
        "EN 14358, with a lognormal distribution",
        "X_k = exp(m_y − k_s·s_y), with y = ln X. k_s is the noncentral t quantile over √n. The method is secondary.",
        (*_levels(0.75, 3, "secondary"), Constant("floor", "least s_y", "floor of s_y", 0.05, "secondary")),
        {"mean_log": "m_y", "s_sample": "s_y measured", "s": "s_y used", "k_s": "k_s"},
        _lognormal_bound,
    ),
    "astm-d7290": Standard(
        "ASTM D7290, with a Weibull distribution",
        "X_k = X_p·exp(−q/k), where X_p is the fractile of the fit by maximum likelihood. q is simulated, and not "
        "taken from the standard's table. No outlier is removed. The method is unconfirmed.",
        _levels(0.80, 10, "unconfirmed"),
        {"shape": "Shape k", "scale": "Scale", "X_p": "X_p", "q": "q"},
        _weibull_bound,
    ),
}
