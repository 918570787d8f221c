"""What the tests cannot say of fitted constants, in words."""

import math
from collections.abc import Mapping, Sequence
from itertools import combinations

from calibrate.errors import listing
from calibrate.output.text import sentences
from calibrate.study.fits.adjustable import Constant
from calibrate.study.fits.records import FittedConstant

_STRONG = 0.95
"""Estimates that are correlated so strongly mean little apart."""
_MUCH_MORE = 1.2
"""A cross-validated V_δ of so many times V_δ is worth a warning."""
_LEAST_SCATTER = 0.001


def tie_remark(constants: Sequence[Constant], ties: Mapping[int, Sequence[int | None]], *, is_rule: bool) -> str:
    """In a recommended rule the factor stands for b."""
    parts, level = [], "the factor" if is_rule else "b"
    for at, others in ties.items():
        name, names = constants[at].name, [level if other is None else constants[other].name for other in others]
        cause = (
            f"The tests cannot tell {name} apart from {' and '.join(names)}"
            if names
            else f"{name} has no effect on these tests"
        )
        parts.append(f"{cause}, so it keeps its stated value.")
    if any(None in others for others in ties.values()):
        parts.append("To fit it, fix the factor." if is_rule else 'To fit it, take the method "least-squares".')
    return sentences(*parts)


def carry_remark(V_delta: float, flattery: float, cross_validated: float, left_out: str) -> str:
    """`flattery` is how much larger V_δ is with the degrees of freedom that the constants take."""
    if not cross_validated > _MUCH_MORE * flattery * max(V_delta, _LEAST_SCATTER):
        return ""
    return (
        f"The constants predict a {left_out} that was left out much worse: V_δ rises from {V_delta:.3f} to "
        f"{cross_validated:.3f}. Fit fewer constants, or add tests from other sources."
    )


def vague_constants(parameters: Mapping[str, FittedConstant], correlation: Mapping[str, Mapping[str, float]]) -> str:
    """Return the sentence on constants that are fitted, but that the tests leave open."""
    widths = {name: each.interval[1] - each.interval[0] for name, each in parameters.items() if each.interval}
    wide = [name for name, width in widths.items() if width > 2 * abs(parameters[name].value or 0)]
    for first, second in _strong_pairs(correlation):
        if first in wide or second in wide:
            return (
                f"The tests cannot tell {first} apart from {second} (correlation {correlation[first][second]:.3f}). "
                "Fit only one of them, or add tests that differ more."
            )
    if unbounded := [name for name, width in widths.items() if math.isinf(width)]:
        return f"The tests do not determine {listing(unbounded)}: an interval has no end. Add tests that differ more."
    return ""


def correlation_remark(correlation: Mapping[str, Mapping[str, float]]) -> str:
    pairs = [f"{first} and {second} ({correlation[first][second]:.3f})" for first, second in _strong_pairs(correlation)]
    return f"Strongly correlated are {listing(pairs)}: do not change one without the other." if pairs else ""


def _strong_pairs(correlation: Mapping[str, Mapping[str, float]]) -> list[tuple[str, str]]:
    return [
        (first, second) for first, second in combinations(correlation, 2) if abs(correlation[first][second]) > _STRONG
    ]


def spanned_bounds(constants: Sequence[Constant], parameters: Mapping[str, FittedConstant]) -> str:
    if names := [each.name for each in constants if parameters[each.name].interval == (each.low, each.high)]:
        return f"The tests do not determine {listing(names)}: every value within its bounds fits them."
    return ""


def bound_remark(parameters: Mapping[str, FittedConstant], symbols: Mapping[str, str]) -> str:
    ends = [f"{symbols.get(name, name)} = {each.value:g}" for name, each in parameters.items() if each.on_bound]
    return f"The fit ends on its bound, {' and '.join(ends)}." if ends else ""
