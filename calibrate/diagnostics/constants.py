"""A model's constants from ln(r_e/r_t), by nonlinear least squares: values, intervals, and what fitting them costs."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Self

import numpy as np
from scipy import optimize, special

from calibrate.arrays import Array, Indices, Mask

MOST_FOLDS = 20
_SEED = 1990
_STEP = 1e-6
_ON_BOUND = 1e-4
_SAME_EFFECT = 1e-5
"""A constant is told from others if they leave more than this share of its effect unexplained."""
_NO_SCATTER = 1e-7
_NO_VALUE = 50.0
"""The residual of a test for which the model has no value. It turns the search back."""
_MOST_DOUBLINGS = 8


@dataclass(frozen=True)
class Problem:
    """Each array has an entry for every constant."""

    log_ratios: Callable[[Array], Array]
    """ln(r_e/r_t) of each test, for values of the constants."""
    stated: Array
    low: Array
    high: Array
    free_b: bool = False
    """Whether b takes the mean, so that only the scatter is made least."""
    other_starts: Sequence[Array] = ()

    @cached_property
    def scale(self) -> Array:
        return np.where(self.stated == 0, 1.0, np.abs(self.stated))

    @cached_property
    def start(self) -> Array:
        return np.clip(self.stated, self.low, self.high)

    def with_b(self, *, free: bool) -> Self:
        return replace(self, free_b=free)

    def effects(self, values: Array) -> Array:
        """Return ∂ln r_t/∂constant, with a row for each test."""
        return log_effects(lambda trial: -self.log_ratios(trial), values, self.scale, self.low, self.high)

    @cached_property
    def ties(self) -> dict[int, list[int | None]]:
        """Return, for each constant whose effect others can give too, those others. None stands for b.

        A constant without any effect has an empty list.
        """
        # The stated values may be a special case: a coefficient of 0 hides its exponent.
        nudge = 0.01 * self.scale * np.linspace(1, 2, len(self.stated))
        near = np.clip(
            np.where(self.start + nudge <= self.high, self.start + nudge, self.start - nudge), self.low, None
        )
        effects = normalised(self.effects(near))
        free: dict[int | None, Array] = {None: np.ones(len(effects))} if self.free_b else {}
        ties = {}
        for at, effect in enumerate(effects.T):
            others = np.column_stack([np.zeros(len(effect)), *free.values()])
            shares = np.linalg.lstsq(others, effect, rcond=None)[0]
            if np.sqrt(np.mean((effect - others @ shares) ** 2)) > _SAME_EFFECT:
                free[at] = effect
            else:
                ties[at] = [other for other, share in zip(free, shares[1:], strict=True) if abs(share) > 1e-3]
        return ties

    @cached_property
    def free(self) -> Mask:
        """Return which constants are fitted. One that is tied to others keeps its stated value."""
        return ~np.isin(np.arange(len(self.stated)), list(self.ties))

    @cached_property
    def degrees(self) -> int:
        return len(self.log_ratios(self.start)) - int(self.free.sum()) - self.free_b

    @cached_property
    def best(self) -> Array:
        starts = (np.where(self.free, start, self.start) for start in (self.start, *self.other_starts))
        return min((self.solved(self.residuals, start, self.free) for start in starts), key=self.squares)

    def residuals(self, values: Array, rows: Mask | slice = slice(None)) -> Array:
        ratios = self.log_ratios(values)[rows]
        return ratios - ratios.mean() if self.free_b else ratios

    def squares(self, values: Array) -> float:
        return float(np.sum(_finite(self.residuals(values)) ** 2))

    def solved(self, residuals: Callable[[Array], Array], start: Array, free: Mask) -> Array:
        """Return the values with the least sum of squared residuals. Only the free ones move."""
        if not free.any():
            return start
        scale, values = self.scale[free], start.copy()

        def scaled(trial: Array) -> Array:
            values[free] = trial * scale
            return _finite(residuals(values))

        bounds = self.low[free] / scale, self.high[free] / scale
        found = optimize.least_squares(
            scaled, start[free] / scale, bounds=bounds, x_scale="jac", ftol=1e-10, gtol=1e-12
        )
        values[free] = found.x * scale
        for bound in (self.low, self.high):
            values = np.where(free & (np.abs(values - bound) < _ON_BOUND * self.scale), bound, values)
        return values

    def on_bound(self, values: Array) -> Mask:
        return np.asarray((values == self.low) | (values == self.high))


def log_effects(logs: Callable[[Array], Array], values: Array, scale: Array, low: Array, high: Array) -> Array:
    """Return the derivatives of `logs` by differences that stay within the bounds, with a column for each value."""
    columns = []
    for at, value in enumerate(values):
        up, down, step = values.astype(float), values.astype(float), _STEP * np.maximum(scale[at], np.abs(value))
        up[at], down[at] = np.minimum(value + step, high[at]), np.maximum(value - step, low[at])
        columns.append((logs(up) - logs(down)) / (up[at] - down[at]))
    return np.asarray(np.nan_to_num(np.column_stack(columns), posinf=0, neginf=0))


def normalised(columns: Array) -> Array:
    """Return each column with a root mean square of 1, unless it is zero."""
    sizes = np.sqrt(np.mean(columns**2, axis=0))
    return np.asarray(columns / np.where(sizes > 0, sizes, 1))


def _finite(residuals: Array) -> Array:
    return np.where(np.isfinite(residuals), residuals, _NO_VALUE)


@dataclass(frozen=True)
class Uncertainty:
    """A constant that is not fitted has no interval, and its correlations are NaN."""

    intervals: Sequence[tuple[float, float] | None]
    correlation: Array

    @classmethod
    def of(
        cls, problem: Problem, confidence: float, specimens: Indices | None = None, *, is_linear: bool = False
    ) -> Self:
        """The intervals follow the profile of the sum of squares. Repeated tests on `specimens` widen them.

        Linear ones are Student's, from the Jacobian, and may pass a bound.
        """
        free, size, values = np.flatnonzero(problem.free), len(problem.stated), problem.best
        residuals = problem.residuals(values)
        design = np.column_stack([problem.effects(values)[:, free], np.ones((len(residuals), int(problem.free_b)))])
        sizes, design = np.sqrt(np.mean(design**2, axis=0)), normalised(design)
        inverse = np.linalg.inv(design.T @ design + 1e-12 * np.eye(design.shape[1]))
        deviation, spreads = math.sqrt(problem.squares(values) / problem.degrees), np.sqrt(np.diag(inverse))
        level = (1 + confidence) / 2
        margins = special.stdtrit(problem.degrees, level) * deviation * spreads
        if specimens is not None and 1 < (number := specimens.max() + 1) < len(specimens):
            margins = np.maximum(margins, special.stdtrit(number - 1, level) * _jackknife(design, residuals, specimens))

        intervals: list[tuple[float, float] | None] = [None] * size
        for column, at in enumerate(free.tolist()):
            step = min(margins[column] / max(sizes[column], 1e-300), 10 * max(problem.scale[at], abs(values[at])))
            low, high = (
                values[at] + side
                if is_linear or deviation < _NO_SCATTER
                else _profile_end(problem, at, side, margins[column] / spreads[column])
                for side in (-step, step)
            )
            intervals[at] = float(low), float(high)
        correlation = np.full((size, size), np.nan)
        correlation[np.ix_(free, free)] = (inverse / np.outer(spreads, spreads))[: len(free), : len(free)]
        return cls(intervals, correlation)


def _jackknife(design: Array, residuals: Array, specimens: Indices) -> Array:
    """Return the standard errors from leaving out one specimen at a time, in the linearised model."""
    number, size = specimens.max() + 1, design.shape[1]
    products, scores = np.zeros((number, size, size)), np.zeros((number, size, 1))
    np.add.at(products, specimens, design[:, :, None] * design[:, None, :])
    np.add.at(scores, specimens, (design * residuals[:, None])[:, :, None])
    moves = (np.linalg.pinv(products.sum(axis=0) - products, rcond=1e-12) @ scores)[:, :, 0]
    return np.asarray(np.sqrt((number - 1) / number * np.sum(moves**2, axis=0)))


def _profile_end(problem: Problem, at: int, step: float, allowed: float) -> float:
    """Return where the sum of squares, with the others fitted again, has risen by `allowed`²; or else the bound."""
    best, others = problem.best, problem.free & (np.arange(len(problem.stated)) != at)
    least, bound = problem.squares(best), (problem.high if step > 0 else problem.low)[at]
    nearest = best

    def excess(value: float) -> float:
        nonlocal nearest
        start = nearest.copy()
        start[at] = value
        found = problem.solved(problem.residuals, start, others)
        rise = math.sqrt(max(problem.squares(found) - least, 0)) - allowed
        nearest = found if rise < 0 else nearest
        return rise

    inside = best[at]
    for doublings in range(_MOST_DOUBLINGS):
        trial = float(np.clip(best[at] + step * 2**doublings, problem.low[at], problem.high[at]))
        if excess(trial) > 0:
            return _crossing(excess, inside, trial)
        if (inside := trial) == bound:
            break
    return float(bound)


def _crossing(excess: Callable[[float], float], inside: float, outside: float) -> float:
    try:
        return float(optimize.brentq(excess, inside, outside, xtol=1e-4 * abs(outside - inside)))
    except ValueError:  # The profile is not smooth, and a second look at one end gave the other sign.
        return outside


def cross_validated_deviation(problem: Problem, units: Indices) -> float:
    """Return the root mean square of ln δ, where each test is predicted by constants and a b fitted without its unit.

    Many units are left out in `MOST_FOLDS` sets. It is NaN where what remains is too little for a fit.
    """
    # The sets are drawn by lot, since every twentieth row of a planned series may share its values.
    folds = np.random.default_rng(_SEED).permutation(units.max() + 1)[units] % MOST_FOLDS
    errors = np.empty(len(units))
    for fold in np.unique(folds):
        kept = folds != fold
        if kept.sum() <= problem.free.sum() + problem.free_b:
            return math.nan
        values = problem.solved(partial(problem.residuals, rows=kept), problem.best, problem.free)
        ratios = problem.log_ratios(values)
        errors[~kept] = ratios[~kept] - ratios[kept].mean()
    return float(np.sqrt(np.mean(errors**2)))
