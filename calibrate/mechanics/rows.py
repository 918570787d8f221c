"""Checks that the functions on rows share. A gap (NaN, or "" in text) passes every check and gives NaN."""

import inspect
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache, wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np

from calibrate.arrays import Indices, Labels, Mask, Numbers
from calibrate.errors import InputError, RowError, listing
from calibrate.remedies import Remedy

GAP = -1
ROUNDING = 1e-14
"""The relative error that a conversion of units may leave."""


_Parameters = ParamSpec("_Parameters")
_Result = TypeVar("_Result")


@dataclass(frozen=True)
class RowNotice:
    """A warning about some rows. The caller knows their names, and adds them."""

    code: str
    rows: Mask
    message: str
    remedies: tuple[Remedy, ...] = ()


def on_rows(function: Callable[_Parameters, _Result]) -> Callable[_Parameters, _Result]:
    """Let a function take lists and pandas columns as arrays, and refuse arrays whose lengths do not go together."""
    names = list(inspect.signature(function).parameters)

    @wraps(function)
    def with_arrays(*args: _Parameters.args, **kwargs: _Parameters.kwargs) -> _Result:
        positional, named = [_as_rows(value) for value in args], {key: _as_rows(v) for key, v in kwargs.items()}
        given = dict(zip(names, positional, strict=False)) | named
        _check_shapes({name: value.shape for name, value in given.items() if isinstance(value, np.ndarray)})
        return function(*positional, **named)

    return with_arrays


def _as_rows(value: Any) -> Any:
    if type(value) not in (list, tuple, range) and not hasattr(value, "to_numpy"):
        return value
    array = np.asarray(value)
    return array.astype(float) if array.dtype.kind in "iu" else array


def _check_shapes(shapes: Mapping[str, tuple[int, ...]]) -> None:
    if len(distinct := set(shapes.values()) - {()}) > 1:
        try:
            np.broadcast_shapes(*distinct)
        except ValueError:
            sizes = listing([f"{name} has {' × '.join(map(str, shape))}" for name, shape in shapes.items() if shape])
            raise InputError(f"The numbers of values differ: {sizes}. Give one value, or one for each row.") from None


def refuse(faulty: Mask | np.bool_, message: str, **values: Numbers) -> None:
    """Raise RowError for the first faulty row, with that row's values put into the message."""
    if np.count_nonzero(faulty):
        raise RowError(_of_first_row(faulty, message, values), int(np.argmax(faulty)))


def flag(code: str, rows: Any, message: str, **values: Numbers) -> Iterator[RowNotice]:
    """Yield a notice if any row is marked, with the first such row's values put into the message."""
    if np.count_nonzero(rows):
        yield RowNotice(code, np.asarray(rows), _of_first_row(rows, message, values))


def _of_first_row(marked: Mask | np.bool_, message: str, values: Mapping[str, Numbers]) -> str:
    marked, *columns = np.broadcast_arrays(marked, *values.values())
    row = int(np.argmax(marked))
    return message.format(**{name: f"{column.flat[row]:g}" for name, column in zip(values, columns, strict=True)})


def require_positive(**values: Numbers) -> None:
    """Refuse a value that is zero, negative or infinite."""
    for name, value in _worth_checking(values):
        faulty = np.less_equal(value, 0) | np.isinf(value)
        refuse(faulty, f"{name} is {{value}}, but must be a finite number greater than zero.", value=value)


def require_not_negative(**values: Numbers) -> None:
    """Refuse a value that is negative or infinite."""
    for name, value in _worth_checking(values):
        faulty = np.less(value, 0) | np.isinf(value)
        refuse(faulty, f"{name} is {{value}}, but must be a finite number, zero or more.", value=value)


def _worth_checking(values: Mapping[str, Numbers]) -> Iterator[tuple[str, Numbers]]:
    """Skip what is plainly positive and finite: the extremes are much quicker to find than a mask."""
    for name, value in values.items():
        array = np.asarray(value)
        if array.size and not any(array.strides):
            low = high = array.item(0)
        else:
            low, high = array.min(initial=1), array.max(initial=1)
        if not 0 < low <= high < np.inf:
            yield name, value


def at_most(value: Numbers, limit: Numbers) -> Mask:
    """Return value ≤ limit, also where rounding has taken the value just past it."""
    return np.asarray(value <= limit + ROUNDING * np.abs(limit))


def for_each_label(labels: Labels | str, function: Callable[[str], Any], gap: float | str) -> Any:
    """Return the function's value for each row, calling it once for each distinct label. Its InputError gets a row."""
    text = np.asarray(labels, dtype=object)
    if text.size > 1 and not any(text.strides):  # one label, broadcast to every row
        return np.broadcast_to(for_each_label(text.flat[0], function, gap), text.shape)
    flat = text.ravel().tolist()
    values = {}
    for label in dict.fromkeys(flat):
        try:
            values[label] = function(str(label)) if str(label).strip() else gap
        except InputError as error:
            raise RowError(str(error), flat.index(label)) from None
    dtype = object if isinstance(gap, str) else type(gap)
    return np.fromiter(map(values.__getitem__, flat), dtype, len(flat)).reshape(text.shape)


def choice_codes(labels: Labels | str, spellings: Mapping[str, int], name: str) -> Indices:
    """Return the code of each label, or GAP. Case, spaces and hyphens do not matter.

    The first spelling of each code is the one that a message offers.
    """
    known = {_folded(spelling): code for spelling, code in spellings.items()}

    def code_of(label: str) -> int:
        if _folded(label) not in known:
            usual = {code: spelling for spelling, code in reversed(list(spellings.items()))}
            choices = listing([f'"{usual[code]}"' for code in sorted(usual)], 20)
            raise InputError(f'{name} is "{label}", which is not known. Choose from: {choices}.')
        return known[_folded(label)]

    return np.asarray(for_each_label(labels, code_of, GAP))


def choice_labels(
    labels: Labels | str, choices: Sequence[str], name: str, other_spellings: Mapping[str, str] | None = None
) -> Labels:
    """Return each label as it stands among the choices, and "" for a gap."""
    spellings = {choice: choice for choice in choices} | dict(other_spellings or {})
    codes = choice_codes(labels, {spelling: choices.index(choice) for spelling, choice in spellings.items()}, name)
    return np.asarray(np.array([*choices, ""], dtype=object)[codes], dtype=object)


@lru_cache(maxsize=256)
def _folded(label: str) -> str:
    return re.sub(r"(?<=\w)[\s_-]+(?=\w)", "", label.strip()).casefold()
