"""The range of α and the plateau in a fit, and the smallest α that meets a target for γ_M*."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import optimize

from calibrate.arrays import Array
from calibrate.curves.families import STANDARD_CURVES, next_standard_curve
from calibrate.curves.symbols import BEAM_SYMBOLS, CurveSymbols

LARGEST = {"alpha": 5.0, "plateau": 1.0}
_TRIAL_ALPHAS = (0.06, *STANDARD_CURVES.values(), 1.0, 1.5, 2.0, 3.0)


@dataclass(frozen=True)
class AlphaEstimate:
    """`alpha` is None where the tests give none. `remark` then says why, as it does for any weakness."""

    alpha: float | None
    remark: str = ""
    determined: bool = True


def curve_starts(size: int) -> list[Array]:
    """Return where a search for α and the plateau may also begin: their sum of squares can have several dips."""
    return [np.array([0.34, plateau]) for plateau in (0.1, 0.4, 0.8)] if size == 2 else []


def fit_target(
    gamma_M_star: Callable[[float], float],
    target: float,
    symbols: CurveSymbols = BEAM_SYMBOLS,
    low: float = 0,
    high: float = LARGEST["alpha"],
) -> AlphaEstimate:
    """Return the smallest α_LT with γ_M* ≤ target. γ_M* may fall and rise again, so trials go up from `low`."""
    trials = [low, *(alpha for alpha in _TRIAL_ALPHAS if low < alpha < high), high]
    factors: list[float] = []
    for at, alpha in enumerate(trials):
        factors.append(gamma_M_star(alpha))
        if np.isnan(factors[-1]):
            return AlphaEstimate(None, "There are too few tests for γ_M*.", determined=False)
        if factors[-1] <= target and alpha == low:
            remark = f"The search ends on its bound: {symbols.alpha} = {low:g} already gives γ_M* = {factors[0]:.3f}."
            return AlphaEstimate(float(low), remark)
        if factors[-1] <= target:
            return _crossing(gamma_M_star, target, trials[at - 1], alpha)
    best = int(np.argmin(factors))
    around = trials[max(best - 1, 0) : best + 2]
    dip = optimize.minimize_scalar(gamma_M_star, bounds=(around[0], around[-1]), method="bounded")
    if dip.fun <= target:
        return _crossing(gamma_M_star, target, around[0], float(dip.x))
    remark = (
        f"No {symbols.alpha} from {low:g} to {high:g} brings γ_M* down to {target:g}; the lowest is {dip.fun:.3f}, "
        f"at {symbols.alpha} = {dip.x:.2f}. Raise the target, or improve the model."
    )
    return AlphaEstimate(None, remark, determined=False)


def _crossing(gamma_M_star: Callable[[float], float], target: float, missing: float, meeting: float) -> AlphaEstimate:
    tolerance = 1e-7
    root = optimize.brentq(lambda trial: gamma_M_star(trial) - target, missing, meeting, xtol=tolerance / 2)
    alpha = min(float(root) + tolerance, meeting)  # on the safe side of the root
    letter = next_standard_curve(alpha)
    if letter and (factor := gamma_M_star(STANDARD_CURVES[letter])) > target:
        return AlphaEstimate(
            alpha,
            f"γ_M* rises again beyond it: curve {letter} gives {factor:.3f}, and misses the target.",
            determined=False,
        )
    return AlphaEstimate(alpha)
