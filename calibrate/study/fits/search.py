"""The rounded constants and factor that leave the most design resistance, and are safe in every tested situation."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeAlias

import numpy as np

from calibrate.arrays import Array, Indices
from calibrate.diagnostics.constants import Problem
from calibrate.errors import InputError
from calibrate.evidence.governing.workings import LARGEST_FACTOR
from calibrate.study.fits.adjustable import Adjustable
from calibrate.study.fits.safe_values import SafeValues

FACTOR_STEP = 0.05
LEAST_FACTOR = 1.0
_HOPEFUL_CHECKS, _MOST_CHECKS = 6, 10
"""After the hopeful ones, every rough need is taken to be as far off as the worst so far."""
_UNSAFE = 10.0
"""Beyond a fixed factor, the loss rises so many times faster than any gain in resistance."""

Point: TypeAlias = tuple[float, ...]


@dataclass(frozen=True)
class Aim:
    """What a search would make least, if the factor were not rounded."""

    level_and_need: Callable[[Point], tuple[float, float]]
    """The mean of ln g(X_nom), and the factor that it is thought to need. NaN where the model has no value."""
    fixed: float | None

    def room(self, values: Array) -> float:
        """Return how many times its resistance the rule could give, and still be safe with the fixed factor."""
        return (self.fixed or math.nan) / self.level_and_need(tuple(values.tolist()))[1]

    def loss(self, values: Array) -> float:
        level, need = self.level_and_need(tuple(values.tolist()))
        if math.isnan(level):
            return math.inf
        if self.fixed:
            return _UNSAFE * max(math.log(need / self.fixed), 0) - level
        return math.log(max(need, LEAST_FACTOR)) - level


@dataclass(frozen=True)
class Candidates:
    worth_trying: Callable[[Aim], Iterable[Point]]
    """It gives rounded values."""
    scaled: Callable[[Point, float], Point] = lambda point, _: point
    """It gives the rule with up to so many times the resistance, where a multiplier can do that."""


def rounded_up(factor: float) -> float:
    """Return the factor as a code would give it."""
    return max(round(math.ceil(factor / FACTOR_STEP - 1e-9) * FACTOR_STEP, 2), LEAST_FACTOR)


@dataclass(frozen=True)
class Choice:
    values: Array
    factor: float
    needed: float

    @property
    def is_safe(self) -> bool:
        return self.needed <= self.factor + 1e-9


@dataclass(frozen=True)
class Search:
    model: Adjustable
    safe: Sequence[SafeValues]
    _rough: dict[Point, tuple[float, float]] = field(default_factory=dict)
    _needed: dict[Point, float] = field(default_factory=dict)

    @cached_property
    def rows(self) -> Indices:
        """Return the tests that the rule covers."""
        return np.concatenate([part.rows for part in self.safe])

    @property
    def groups(self) -> list[str]:
        return [name for part in self.safe for name in part.workings.series.groups]

    def design_level(self, choice: Choice | None) -> float:
        """Return the mean logarithm of the design resistance that a rule leaves; −∞ where it is no safe rule."""
        if choice is None or not choice.is_safe:
            return -math.inf
        return float(self.model.log_nominal(choice.values).mean()) - math.log(choice.factor)

    @cached_property
    def _problem(self) -> Problem:
        return self.model.problem(free_b=True)

    @property
    def least_factor_binds(self) -> bool:
        """Tell whether a constant that does a factor's work must rise, since the factor cannot fall far enough."""
        problem = self._problem
        is_tied = any(None in others for others in problem.ties.values())
        return is_tied and self._need(tuple(problem.best.tolist())) < LEAST_FACTOR - FACTOR_STEP

    def best(self, candidates: Candidates, fixed: float | None) -> Choice | None:
        """Where no candidate is safe with a fixed factor, return the one that comes nearest.

        Candidates are ranked by their rough needs. The best is checked in full, which corrects those near it.
        """
        problem, checked = self._problem, []
        best_fit = tuple(problem.best.tolist())
        # Two rules are near if their r_t has nearly the same shape, whatever its level.
        shape = np.atleast_2d(np.cov(problem.effects(problem.best).T))
        errors = {best_fit: self._error(best_fit)}

        def nearest_error(point: Point) -> float:
            steps = np.subtract(list(errors), point)
            distances = np.sum(steps @ shape * steps, axis=1)
            return list(errors.values())[np.argmin(distances)]

        for number in range(_MOST_CHECKS):
            error = nearest_error if number < _HOPEFUL_CHECKS else lambda _: max(errors.values())
            point = self._most_promising(candidates, fixed, error)
            if point is None or point in checked:
                break
            errors[point] = self._error(point)
            checked.append(point)
        needs = {point: need for point in checked if math.isfinite(need := self._need(point))}
        if not needs:
            return None
        if fixed:  # A check shows exactly how far a multiplier must fall, or may rise.
            scaled = (candidates.scaled(point, fixed / need) for point, need in needs.items())
            largest = max(scaled, key=lambda point: self._level_and_need(point)[0])
            if math.isfinite(need := self._need(largest)):
                needs[largest] = need
        point = min(needs, key=lambda point: _rank(self._level_and_need(point)[0], needs[point], fixed))
        return Choice(np.array(point), fixed or rounded_up(needs[point]), needs[point])

    def _error(self, point: Point) -> float:
        """Return the need over the rough need."""
        error = self._need(point) / self._level_and_need(point)[1]
        return error if math.isfinite(error) else LARGEST_FACTOR

    def _most_promising(
        self, candidates: Candidates, fixed: float | None, error: Callable[[Point], float]
    ) -> Point | None:
        def corrected(point: Point) -> tuple[float, float]:
            level, need = self._level_and_need(point)
            return level, error(point) * need

        ranks = {}
        for point in candidates.worth_trying(Aim(corrected, fixed)):
            level, need = corrected(point)
            if not math.isnan(level):
                ranks[point] = _rank(level, need, fixed)
        return min(ranks, key=ranks.__getitem__, default=None)

    def _level_and_need(self, point: Point) -> tuple[float, float]:
        """Return the mean of ln g(X_nom), and roughly the factor that it needs."""
        if point not in self._rough:
            logs = self.model.log_nominal(np.array(point))
            level = float(logs[self.rows].mean())
            need = math.nan if math.isnan(level) else max(part.roughly_needed(logs) for part in self.safe)
            self._rough[point] = level, need
        return self._rough[point]

    def _need(self, point: Point) -> float:
        """A rule must lie below the safe values, and pass the conclusion of a study that states it."""
        if point not in self._needed:
            values = np.array(point)
            try:
                stated = self.model.factor(values)
            except InputError:  # The model has no value for a stopped test, or next to the means.
                stated = math.nan
            logs = self.model.log_nominal(values)
            self._needed[point] = float(np.max([stated, *(part.needed(logs) for part in self.safe)]))
        return self._needed[point]


def _rank(level: float, need: float, fixed: float | None) -> tuple[bool, float]:
    """Safe rules come first, by their design resistance; then the others, by their need."""
    if fixed is None:
        return False, math.log(rounded_up(need)) - level
    return (True, need) if need > fixed else (False, -level)
