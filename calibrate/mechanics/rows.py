"""Checks that the functions on rows share. A gap (NaN, or "" in text) passes every check and gives NaN."""

import re
from collections.abc import Iterator, Mapping
from functools import lru_cache

import numpy as np

from calibrate.arrays import Indices, Labels, Mask, Numbers
from calibrate.errors import RowError, listing

GAP = -1


def refuse(faulty: Mask | np.bool_, message: str, **values: Numbers) -> None:
    """Raise RowError for the first faulty row, with that row's values put into the message."""
    if np.count_nonzero(faulty):
        row = int(np.argmax(faulty))
        shown = {name: f"{np.broadcast_to(value, np.shape(faulty)).flat[row]:g}" for name, value in values.items()}
        raise RowError(message.format(**shown), row)


def require_positive(**values: Numbers) -> None:
    for name, value in _in_doubt(values):
        faulty = np.less_equal(value, 0) | np.isinf(value)
        refuse(faulty, f"{name} is {{value}}, but must be a finite number greater than zero.", value=value)


def require_not_negative(**values: Numbers) -> None:
    for name, value in _in_doubt(values):
        faulty = np.less(value, 0) | np.isinf(value)
        refuse(faulty, f"{name} is {{value}}, but must be a finite number, zero or more.", value=value)


def _in_doubt(values: Mapping[str, Numbers]) -> Iterator[tuple[str, Numbers]]:
    """Skip what is plainly positive and finite: the extremes are much quicker to find than a mask."""
    for name, value in values.items():
        array = np.asarray(value)
        if array.size and not any(array.strides):
            low = high = array.item(0)
        else:
            low, high = array.min(initial=1), array.max(initial=1)
        if not 0 < low <= high < np.inf:
            yield name, value


def choice_codes(labels: Labels | str, spellings: Mapping[str, int], name: str) -> Indices:
    """Return the code of each label, or GAP. Case, spaces and hyphens do not matter.

    The first spelling of each code is the one that a message offers.
    """
    text = np.asarray(labels, dtype=object)
    if text.size > 1 and not any(text.strides):  # one label, broadcast to every row
        return np.broadcast_to(choice_codes(text.flat[0], spellings, name), text.shape)
    flat = text.ravel().tolist()
    known = {_folded(spelling): code for spelling, code in spellings.items()} | {"": GAP}
    codes = {}
    for label in dict.fromkeys(flat):
        if (folded := _folded(str(label))) not in known:
            usual = {code: spelling for spelling, code in reversed(list(spellings.items()))}
            choices = listing([f'"{usual[code]}"' for code in sorted(usual)], 20)
            raise RowError(f'{name} is "{label}", which is not known. Choose from: {choices}.', flat.index(label))
        codes[label] = known[folded]
    return np.fromiter(map(codes.__getitem__, flat), np.intp, len(flat)).reshape(text.shape)


@lru_cache(maxsize=256)
def _folded(label: str) -> str:
    return re.sub(r"(?<=\w)[\s_-]+(?=\w)", "", label.strip()).casefold()
