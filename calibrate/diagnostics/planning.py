"""What more tests would bring, if they left b and V_δ as they are: only the fractile factors fall."""

from bisect import bisect_left
from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

import numpy as np

from calibrate.arrays import Array
from calibrate.diagnostics.factors import GroupFactors
from calibrate.errors import check_choice

Factor: TypeAlias = Literal["gamma_M", "gamma_M_star"]
_SIZES = (4, 5, 6, 8, 10, 15, 20, 30, 50, 75, 99, 100, 200, 500)
_ENDLESS = 10**9


@dataclass(frozen=True)
class Goal:
    """A factor that the user hopes for."""

    factor: Factor
    target: float
    more_tests: int | None
    """0 where the target is met already, and None where no number of tests would meet it."""


@dataclass(frozen=True)
class SamplePlan:
    """The expected factors against the number of tests, and their limits for endless tests."""

    n_now: int
    n: Array
    gamma_M: Array
    gamma_M_star: Array
    gamma_M_limit: float
    gamma_M_star_limit: float
    goals: tuple[Goal, ...]


def plan(factors: GroupFactors, *, b: float, V_delta: float, n: int, targets: dict[Factor, float]) -> SamplePlan:
    """Return the factors against the number of tests, and how many more tests would reach each target."""
    for factor in targets:
        check_choice("targets", factor, get_args(Factor))

    def expected(factor: Factor, size: int) -> float:
        return float(getattr(factors.estimate(b=b, V_delta=V_delta, n=size), factor))

    def goal(factor: Factor, target: float) -> Goal:
        if expected(factor, n) <= target:
            return Goal(factor, target, 0)
        if expected(factor, _ENDLESS) > target:
            return Goal(factor, target, None)
        return Goal(factor, target, bisect_left(range(n, _ENDLESS), True, key=lambda m: expected(factor, m) <= target))

    sizes = np.union1d(_SIZES, [n, 2 * n]).astype(float)
    return SamplePlan(
        n,
        sizes,
        *factors.at(b=b, V_delta=V_delta, n=sizes),
        gamma_M_limit=expected("gamma_M", _ENDLESS),
        gamma_M_star_limit=expected("gamma_M_star", _ENDLESS),
        goals=tuple(goal(factor, target) for factor, target in targets.items()),
    )
