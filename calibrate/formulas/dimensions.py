"""The dimension of a formula, where its columns' units settle it.

Empirical rules hide units in their constants, so a formula that does not add up is no error: its dimension is unknown.
"""

from collections.abc import Mapping

from calibrate.formulas.evaluation import evaluate
from calibrate.formulas.tree import OF_SEVERAL, Term
from calibrate.tables.units import NUMBER, Dimension


def dimension_of(term: Term, dimensions: Mapping[str, Dimension | None]) -> Dimension | None:
    """Return the exponents of force and length, or None where they are not settled."""

    def common(terms: tuple[Term, ...]) -> Dimension | None:
        # A bare number beside a quantity, as in max(d, 200), has that quantity's dimension.
        # But in min(t/16, 1) it is the 16 that has one.
        quantities = [part for part in terms if not _is_bare(part)]
        if len(quantities) < len(terms) and any(_is_bare(piece) for part in quantities for piece in part.walk()):
            return None
        found = {dimension_of(part, dimensions) for part in quantities}
        return found.pop() if len(found) == 1 else None

    match term.kind:
        case "number":
            return term.dimension or NUMBER
        case "name":
            return dimensions.get(term.value)
        case "if":
            return common(term.arguments[1:])
        case "lookup" | "interpolate":
            return common(term.arguments[2::2])
        case _ if _is_bare(term):
            return NUMBER
        case kind if kind in ("+", "-", "negative", "abs", *OF_SEVERAL):
            return common(term.arguments)
        case "*" | "/":
            left, right = (dimension_of(side, dimensions) for side in term.arguments)
            return _product(left, right, 1 if term.kind == "*" else -1)
        case "sqrt":
            return _product(NUMBER, dimension_of(term.arguments[0], dimensions), 0.5)
        case "^" if not term.arguments[1].names:
            return _product(NUMBER, dimension_of(term.arguments[0], dimensions), float(evaluate(term.arguments[1], {})))
    return NUMBER if common(term.arguments) == NUMBER else None


def _is_bare(term: Term) -> bool:
    return not term.names and all(part.dimension is None for part in term.walk())


def _product(left: Dimension | None, right: Dimension | None, power: float) -> Dimension | None:
    """Return the dimension of left · right^power."""
    if left is None or right is None:
        return None
    return round(left[0] + power * right[0], 9), round(left[1] + power * right[1], 9)
