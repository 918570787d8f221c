"""Checks on what a caller passes, so that a mistake gives an InputError and never a wrong factor."""

import math
import re
import reprlib
from collections.abc import Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from calibrate.arrays import Array
from calibrate.errors import InputError, RowError, check_choice, listing

Choice = TypeVar("Choice", bound=str)


def chosen(name: str, given: str, known: Sequence[Choice]) -> Choice:
    """Return the choice that is meant. Letter case, spaces, hyphens and underscores do not matter."""
    by_letters = {_letters(choice): choice for choice in known}
    if _letters(given) not in by_letters:
        check_choice(name, given, known)
    return by_letters[_letters(given)]


def _letters(text: object) -> str:
    return re.sub(r"[\W_]", "", str(text)).lower()


def check_positive(name: str, value: object, *, at_most: float = math.inf) -> None:
    if not (_is_number(value) and 0 < float(np.asarray(value)) <= at_most):
        limit = "" if math.isinf(at_most) else f" and at most {at_most:g}"
        raise InputError(f"{name} is {reprlib.repr(value)}, but must be one number above 0{limit}.")


def check_variation(name: str, value: object) -> None:
    if not (_is_number(value) and 0 <= float(np.asarray(value)) < 1):
        raise InputError(
            f"{name} is {reprlib.repr(value)}, but must be one number from 0 to below 1. Write 0.08 for 8 %."
        )


def _is_number(value: object) -> bool:
    is_single = isinstance(value, int | float | np.generic | np.ndarray) and np.ndim(value) == 0
    return is_single and np.asarray(value).dtype.kind in "fiu" and math.isfinite(np.asarray(value))


def as_numbers(name: str, values: ArrayLike) -> Array:
    try:
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} is {reprlib.repr(values)}, but must be a number or a list of numbers.") from None


def as_series(name: str, values: ArrayLike) -> Array:
    """Return a flat array. A single number is a series of one."""
    numbers = np.atleast_1d(as_numbers(name, values))
    if numbers.ndim > 1:
        raise InputError(f"{name} has the shape {numbers.shape}. Give a flat list, with one value for each test.")
    return numbers


def common_shape(**arrays: Array) -> tuple[int, ...]:
    try:
        return np.broadcast_shapes(*(values.shape for values in arrays.values()))
    except ValueError:
        sizes = [
            f"{name} has {' × '.join(map(str, values.shape))}" for name, values in arrays.items() if values.size != 1
        ]
        raise InputError(
            f"The numbers of values differ: {listing(sizes)}. Give one value for each test, or one for all."
        ) from None


def check_all_positive(name: str, values: Array, kind: str) -> None:
    """`kind` says what the values are, such as "a resistance"."""
    if (wrong := np.flatnonzero(~(np.isfinite(values) & (values > 0)))).size:
        raise RowError(f"{name} is {values[wrong[0]]:g}, but {kind} must be above zero.", int(wrong[0]))
