"""What names a test, and what only numbers it."""

import re
import unicodedata
from collections import Counter

import numpy as np

from calibrate.arrays import Array, Indices, Labels
from calibrate.tables import Column, Table

_ROW_NUMBER = re.compile(r"(.*, )?row \d+")
_NUMBER = re.compile(r"(?i)(#|n[or]\.?)? ?\d+\.?")
_NUMBER_HEADING = re.compile(r"(?i)#|(.*[ _.])?(no|nr|id|index|row)\.?")
_TOKEN = re.compile(r"\d+|[^\W\d_]+|[^\s_./–-]|[–-]$")
# In a running number, more than these shares of the values differ, and of the steps between them are 1.
_DIFFERENT_VALUES, _STEPS_OF_ONE = 0.5, 0.6


def is_row_number(name: str) -> bool:
    """Tell whether this is the name that a test without an id gets from its row."""
    return _ROW_NUMBER.fullmatch(name) is not None


def is_number(name: str) -> bool:
    """Tell whether the name is a mere number, which the next version of a file may give to another test."""
    return is_row_number(name) or _NUMBER.fullmatch(name) is not None


def spelling(name: str) -> str:
    """Return one form for "B7", "b-7" and "B 07". "B1.1" and "B11" stay apart."""
    tokens = _TOKEN.findall(unicodedata.normalize("NFKC", name).casefold())
    return " ".join(token.lstrip("0") or "0" for token in tokens)


def is_running_number(column: Column, rows: Indices) -> bool:
    """Tell whether the column counts these rows, in whatever order they now stand."""
    if not column.is_numeric or column.unit:
        return False
    numbers: Array = column.numbers[rows]
    numbers = numbers[~np.isnan(numbers)]
    distinct = np.unique(numbers)
    if (distinct % 1).any() or len(distinct) <= _DIFFERENT_VALUES * len(numbers):
        return False
    is_counting = len(distinct) > 1 and (np.diff(distinct) == 1).mean() > _STEPS_OF_ONE
    return bool(is_counting or _NUMBER_HEADING.fullmatch(column.name))


def distinct_names(table: Table, ids: Labels) -> Labels:
    """Return the ids, with its place behind each that stands on several rows."""
    counts, names = Counter(ids.tolist()), ids.copy()
    for row in [row for row, name in enumerate(ids.tolist()) if counts[name] > 1]:
        names[row] = f"{ids[row]} ({short_place(table, row)})"
    return names


def short_place(table: Table, row: int) -> str:
    """Return the row's number, with its file and its sheet where there are several."""
    own, number = table.readings[table.part[row]], f"row {table.row_numbers[row]}"
    others = [reading for reading in table.readings if reading.title != own.title]
    if not others:
        return number
    return f"{own.title if any(reading.name == own.name for reading in others) else own.name}, {number}"
