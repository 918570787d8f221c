"""What the tests cannot say of α and the plateau, in the terms of a buckling curve."""

from collections.abc import Mapping

import numpy as np
from scipy import optimize

from calibrate.curves.families import STANDARD_CURVES
from calibrate.curves.fitting import LARGEST
from calibrate.curves.symbols import CurveSymbols
from calibrate.diagnostics.constants import Problem
from calibrate.study.fits.records import FittedConstant

_MOST_NEGATIVE_ALPHA = -0.5


def why_no_alpha(problem: Problem, symbols: CurveSymbols) -> str:
    if problem.ties.get(0) == []:
        return f"Every test lies on the plateau, where {symbols.alpha} has no effect."
    if problem.ties and problem.free_b:
        subject = symbols.alpha if 0 in problem.ties else f"{symbols.alpha} and the plateau"
        return f"The tests cannot tell {subject} from b. Add tests at other slendernesses."
    return ""


def stronger_than_perfect(problem: Problem, symbols: CurveSymbols) -> tuple[str, float | None]:
    """Return the remark on least squares that end on α = 0, and the negative α that the tests would choose."""
    remark = f"The fit ends on its bound, {symbols.alpha} = 0: {_above_perfect(problem, symbols)}."
    if len(problem.stated) > 1:
        return f"{remark} The plateau then has no effect.", None
    with np.errstate(invalid="ignore", divide="ignore"):
        found = optimize.minimize_scalar(
            lambda alpha: problem.squares(np.array([alpha])), bounds=(_MOST_NEGATIVE_ALPHA, 0), method="bounded"
        )
    free = float(found.x)
    return f"{remark} Left free, {symbols.alpha} would be {free:.2f}, which has no physical meaning.", free


def vague_curve(problem: Problem, parameters: Mapping[str, FittedConstant], symbols: CurveSymbols) -> str:
    interval, *others = (each.interval for each in parameters.values())
    if parameters["alpha"].value == LARGEST["alpha"] and not problem.free_b:
        return "The tests lie far below any curve. Check the units."
    if interval is None or any(other is None or other[1] - other[0] >= LARGEST["plateau"] for other in others):
        return (
            f"The tests cannot tell {symbols.alpha} from the plateau. Fix the plateau, or add stocky {symbols.member}s."
        )
    if interval[1] - interval[0] > STANDARD_CURVES["d"] - STANDARD_CURVES["a0"]:
        return (
            f"The tests do not determine {symbols.alpha}: its interval is wider than curves a0 to d. "
            f"Add tests near {symbols.slenderness} = 1."
        )
    if interval[0] <= 0 and not problem.free_b:
        return f"The tests cannot tell {symbols.alpha} from its bound, zero: {_above_perfect(problem, symbols)}."
    return ""


def _above_perfect(problem: Problem, symbols: CurveSymbols) -> str:
    residuals = problem.log_ratios(np.array([0.0, *problem.best[1:]]))
    above, perfect = np.count_nonzero(residuals > 0), f"the curve of a perfect {symbols.member}"
    return f"{above} of {len(residuals)} results lie above {perfect}, which no imperfection explains"
