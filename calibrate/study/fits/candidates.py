"""The rounded values that a code would give to α and the plateau, or to any other constants."""

import math
from collections.abc import Callable, Iterator
from itertools import product

import numpy as np
from scipy import optimize

from calibrate.arrays import Array, Mask
from calibrate.curves.families import STANDARD_CURVES
from calibrate.diagnostics.constants import Problem
from calibrate.study.fits.search import Aim, Candidates, Point

LARGEST_RECOMMENDED_ALPHA = 2.0
_ALPHAS = [step / 100 for step in range(round(100 * LARGEST_RECOMMENDED_ALPHA) + 1)]
_PLATEAUS = [step / 10 for step in range(11)]
_LARGEST_EFFECT = 0.07
"""One step in a constant's last digit changes no test's r_t by more than this share."""
_NEAR_ZERO = 0.01
"""A constant that has fallen below this share of its stated value is rounded as that is."""
_MOST_POINTS = 1000
_MOST_STEPS = 20


def curve_candidates(problem: Problem, least_tested: float, *, has_letters: bool) -> Candidates:
    """Return α to 0.01 and, if it is free, the plateau to 0.1. Only tests that lie on a plateau can lengthen it.

    A code would not give an α just below a standard curve's, but that curve.
    """
    alphas = [alpha for alpha in _ALPHAS if not (has_letters and round(alpha + 0.01, 2) in STANDARD_CURVES.values())]
    alphas = [alpha for alpha in alphas if problem.low[0] <= alpha <= problem.high[0]] or [float(problem.low[0])]
    axes = [alphas if problem.free[0] else [round(float(problem.start[0]), 2)]]
    for stated, is_free in zip(problem.start[1:].tolist(), problem.free[1:], strict=True):
        supported = [plateau for plateau in _PLATEAUS if plateau <= stated or plateau >= least_tested]
        supported = [plateau for plateau in supported if problem.low[1] <= plateau <= problem.high[1]]
        axes.append(list(dict.fromkeys([stated, *supported])) if is_free else [stated])
    return Candidates(lambda _: product(*axes))


def constant_candidates(problem: Problem) -> Candidates:
    """Return the rounded values around the best rule. A constant that is not free keeps its stated value.

    A multiplier follows from the others. A search for it would stall in the narrow valley between them.
    """
    multiplier = _multiplier(problem)
    searched = problem.free & (np.arange(len(problem.free)) != multiplier)
    reach = int(np.clip((_MOST_POINTS ** (1 / max(problem.free.sum(), 1)) - 1) / 2, 1, _MOST_STEPS))

    def rounded(at: int, value: float, effect: float, steps: int) -> list[float]:
        scale = float(problem.scale[at])
        decimals = _decimals(value if abs(value) > _NEAR_ZERO * scale else scale, effect)
        near = (round(value + step * 10.0**-decimals, decimals) for step in range(-steps, steps + 1))
        return [each for each in near if problem.low[at] <= each <= problem.high[at]] or [value]

    def scaled(point: Point, times: float) -> Point:
        if multiplier is None or not 0 < times < math.inf or not (exact := point[multiplier] * times):
            return point
        near = rounded(multiplier, exact, 1 / abs(exact), 1)
        value = max((each for each in near if abs(each) <= abs(exact)), key=abs, default=exact)
        value = float(np.clip(value, problem.low[multiplier], problem.high[multiplier]))
        return (*point[:multiplier], value, *point[multiplier + 1 :])

    def worth_trying(aim: Aim) -> Iterator[Point]:
        def filled(values: Array) -> Array:
            """Return the values with the largest multiplier that is safe."""
            values = values.copy()
            if multiplier is not None and 0 < (room := aim.room(values)) < math.inf:
                values[multiplier] *= room
            return np.clip(values, problem.low, problem.high)

        centre = filled(_least_loss(problem, searched, lambda values: aim.loss(filled(values))))
        effects = np.abs(problem.effects(centre)).max(axis=0).tolist()
        axes = [rounded(at, x, effects[at], reach) if searched[at] else [x] for at, x in enumerate(centre.tolist())]
        for point in product(*axes):
            yield point if multiplier is None else scaled(point, aim.room(np.array(point)))

    return Candidates(worth_trying, scaled)


def _multiplier(problem: Problem) -> int | None:
    """Return the free constant to which every r_t is in proportion, if there is one."""
    shares = problem.effects(problem.best) * problem.best
    found = np.flatnonzero(problem.free & np.isclose(shares, 1, atol=1e-4).all(axis=0))
    return int(found[0]) if found.size else None


def _decimals(value: float, effect: float) -> int:
    """A constant gets two significant digits, and more if r_t is sensitive to it."""
    step = min(abs(value) / 10, _LARGEST_EFFECT / effect if effect else math.inf)
    return -math.floor(math.log10(step))


def _least_loss(problem: Problem, free: Mask, loss: Callable[[Array], float]) -> Array:
    values = problem.best.copy()
    if not free.any():
        return values
    scale = problem.scale[free]

    def scaled(trial: Array) -> float:
        values[free] = trial * scale
        return loss(values)

    found, bounds = values[free] / scale, optimize.Bounds(problem.low[free] / scale, problem.high[free] / scale)
    for _ in range(2):  # The loss has edges, on which one simplex may stop short.
        options = {"xatol": 1e-3, "fatol": 1e-4}
        found = optimize.minimize(scaled, found, method="Nelder-Mead", bounds=bounds, options=options).x
    values[free] = found * scale
    return values
