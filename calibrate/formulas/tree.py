"""A parsed formula, and the operations that it can hold."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from calibrate.mechanics.rows import ROUNDING
from calibrate.tables.units import Dimension


@dataclass(frozen=True)
class Term:
    """`kind` is "number", "text", "name", "label" (a name read as text), an operator or a function."""

    kind: str
    arguments: tuple["Term", ...] = ()
    value: Any = None
    dimension: Dimension | None = None
    """Of a number that was written with a unit."""
    symbol: str = ""
    """Of a constant that was written as a name, which a column may have too."""

    def walk(self) -> Iterator["Term"]:
        yield self
        for argument in self.arguments:
            yield from argument.walk()

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(term.value for term in self.walk() if term.kind in ("name", "label")))


def _power(base: Any, exponent: Any) -> Any:
    # IEEE takes 1 for NaN^0 and 1^NaN, which would hide a gap.
    return np.where(np.isnan(base + exponent), np.nan, np.power(base, exponent))


def equal(left: Any, right: Any) -> Any:
    """Numbers are equal if they differ by no more than a conversion of units leaves: 0.75 in is 19.05 mm."""
    if np.asarray(left).dtype.kind in "OU":
        return np.equal(left, right)
    return np.isclose(left, right, rtol=ROUNDING, atol=0)


ARITHMETIC: dict[str, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": _power,
    "negative": np.negative,
}
COMPARISONS: dict[str, Callable[..., Any]] = {
    "==": equal,
    "!=": lambda left, right: np.logical_not(equal(left, right)),
    "<": lambda left, right: np.less(left, right) & ~equal(left, right),
    "<=": lambda left, right: np.less(left, right) | equal(left, right),
    ">": lambda left, right: np.greater(left, right) & ~equal(left, right),
    ">=": lambda left, right: np.greater(left, right) | equal(left, right),
}
OF_ONE: dict[str, Callable[..., Any]] = {
    "sqrt": np.sqrt,
    "abs": np.abs,
    "exp": np.exp,
    "ln": np.log,
    "log10": np.log10,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "cot": lambda angle: 1 / np.tan(angle),
    "asin": np.arcsin,
    "acos": np.arccos,
    "atan": np.arctan,
    "sinh": np.sinh,
    "cosh": np.cosh,
    "tanh": np.tanh,
    "radians": np.radians,
    "degrees": np.degrees,
}
OF_SEVERAL: dict[str, Callable[..., Any]] = {
    "min": lambda *values: reduce(np.minimum, values),
    "max": lambda *values: reduce(np.maximum, values),
}
CONDITIONS = (*COMPARISONS, "and", "or", "not", "missing")
