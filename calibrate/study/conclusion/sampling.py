"""The real distribution of g(X), by seeded sampling of the variables through the model.

V_rt comes from the tangent at the means. It cannot see a second failure mode that governs only in the lower tail.
"""

import math
from collections.abc import Mapping
from functools import cache, cached_property

import numpy as np
from scipy import special, stats

from calibrate.arrays import Array, blocks_of
from calibrate.errors import InputError, Notice, listing
from calibrate.evidence.governing.real_g import Sampled
from calibrate.reliability.distributions import log_deviation
from calibrate.study.prediction.states import Prediction
from calibrate.study.prediction.variation import MeanState

SAMPLES = 2048
SEED = 1990
_FAR = 4.0
"""Each variable is probed so many standard deviations from its mean."""
_FURTHEST = 5.5
_WIDEST_LOGNORMAL = 0.5
"""A variable is lognormal up to this CoV. Beyond it, as for an eccentricity about zero, it is normal."""
_NO_RESISTANCE = 1e-12
_NEGLIGIBLE = 1e-5
"""The probability of values for which the model may have no result."""
_TANGENT_STEP = 1e-3


class SampledVariables:
    def __init__(self, prediction: Prediction) -> None:
        self._prediction, self._mean = prediction, prediction.mean
        self._sampled: dict[int, Sampled | None] = {}

    @cached_property
    def far_deviations(self) -> Array:
        """Return each test's standard deviation of ln g(X), as the model shows it far from the means."""
        return np.concatenate([_far_deviations(self._mean[block]) for block in blocks_of(len(self._mean.table_rows))])

    def sampled(self, test: int) -> Sampled | None:
        if test not in self._sampled:
            try:
                self._sampled[test] = self._sample(test)
            except InputError:
                self._sampled[test] = None
        return self._sampled[test]

    @property
    def notices(self) -> list[Notice]:
        ids = [self._prediction.selection.ids[test] for test, found in self._sampled.items() if found is None]
        message = (
            f"The model has no value for some likely values of its variables, as for {listing(ids, 3)}. So the "
            "governing factor rests on V_rt alone, and may miss a second failure mode. Check each variable's scatter."
        )
        return [Notice("not-sampled", message)] if ids else []

    def _sample(self, test: int) -> Sampled | None:
        size = len(self._mean.deviations)
        points, weights = _normal_points(size)
        if self._mean.correlation is not None:
            roots, vectors = np.linalg.eigh(self._mean.correlation)
            points = points @ (vectors * np.sqrt(np.maximum(roots, 0))).T
        steps = _TANGENT_STEP * np.eye(size)
        scores = np.vstack([np.clip(points, -_FURTHEST, _FURTHEST), steps, -steps])
        logs = _log_resistance(self._mean[np.full(len(scores), test)], _steps(self._mean[test : test + 1], scores.T))
        real, up, down = logs[:SAMPLES], logs[SAMPLES:-size], logs[-size:]
        if weights[np.isnan(real)].sum() > _NEGLIGIBLE or np.isnan(up + down).any():
            return None
        sample = self._prediction.sample
        slopes, Q_rt = (up - down) / (2 * _TANGENT_STEP), float(log_deviation(sample.V_rt[test]))
        along = slopes @ slopes if self._mean.correlation is None else slopes @ self._mean.correlation @ slopes
        tangent = Q_rt * (scores[:SAMPLES] @ slopes) / math.sqrt(max(float(along), 1e-300)) - Q_rt**2 / 2
        return Sampled(np.nan_to_num(real, nan=math.log(_NO_RESISTANCE)), tangent, weights)


@cache
def _normal_points(dimensions: int) -> tuple[Array, Array]:
    """Return Sobol's points, drawn wider than the standard normal to fill the tails, and the weights that undo that."""
    width = 1 + 1 / math.sqrt(dimensions)
    points = width * special.ndtri(stats.qmc.Sobol(dimensions, seed=SEED).random(SAMPLES))
    return points, special.softmax(-np.sum(points**2, axis=1) * (1 - width**-2) / 2)


def _far_deviations(mean: MeanState) -> Array:
    axes = _FAR * np.eye(len(mean.deviations))
    together = np.full(len(axes), _FAR / math.sqrt(len(axes)))

    def drop(scores: Array) -> Array:
        try:
            return np.fmax(-_log_resistance(mean, _steps(mean, scores)), 0) / _FAR
        except InputError:
            return np.zeros(len(mean.table_rows))

    alone = np.sqrt(sum(np.maximum(drop(axis), drop(-axis)) ** 2 for axis in axes))
    return np.asarray(np.maximum(alone, drop(-together)))


def _log_resistance(mean: MeanState, steps: Mapping[str, Array]) -> Array:
    """Return ln(g(X)/g(X_m)), with the variables so far from their means."""
    ratio = mean.moved(steps)[mean.target] / mean.values[mean.target]
    return np.asarray(np.log(np.maximum(ratio, _NO_RESISTANCE)))


def _steps(mean: MeanState, scores: Array) -> dict[str, Array]:
    """Return the steps to each variable's standard normal score. A score of 0 leaves it at its mean."""
    return {
        name: _step(mean.values[name], deviation, score)
        for (name, deviation), score in zip(mean.deviations.items(), scores, strict=True)
        if np.any(score)
    }


def _step(mean: Array, deviation: Array, score: Array) -> Array:
    is_lognormal = deviation < _WIDEST_LOGNORMAL * np.abs(mean)
    Q = log_deviation(np.divide(deviation, np.abs(mean), out=np.zeros(len(mean)), where=is_lognormal))
    return np.where(is_lognormal, mean * np.expm1(np.sign(mean) * Q * score - Q**2 / 2), deviation * score)
