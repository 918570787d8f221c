"""What a table is expected to hold, and whether a shown table holds it."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal

import numpy as np
import pytest

_NUMBER = re.compile(r"(?<![\w.])-?\d+(?:,\d{3})*(?:\.\d+)?(?:e[-+]?\d+)?")
_NOTHING = ("", "–")
EXPECTED = []


class Numbers:
    """A text that holds these numbers, in this order, and no others."""

    def __init__(self, *values):
        self.values = values

    def __repr__(self):
        return f"Numbers{self.values}"


@dataclass(frozen=True)
class Matching:
    """A text in which this regular expression is found."""

    pattern: str


@dataclass(frozen=True)
class Expected:
    key: str
    title: str
    """How its title begins."""
    rows: Callable
    found_by: tuple
    """The headers that name a row, where an output may order the rows as it likes. Else, they come in order."""


def table(key, title, found_by=()):
    """Register a function that takes a run, and gives the rows that this table must show."""

    def register(rows):
        EXPECTED.append(Expected(key, title, lambda run: list(rows(run)), found_by))
        return rows

    return register


def expected_by_title(title):
    fitting = [expected for expected in EXPECTED if title.startswith(expected.title)]
    assert fitting, f'No test reads the table "{title}". Say in an expected_*.py what it must hold.'
    return max(fitting, key=lambda expected: len(expected.title))


def up(factor):
    """A needed factor is shown rounded up."""
    return factor and float(np.ceil(np.round(1000 * factor, 9)) / 1000)


def is_number(value):
    return isinstance(value, int | float | np.number) and not isinstance(value, bool)


def _is_nothing(value):
    return value is None or (is_number(value) and not math.isfinite(value)) or (isinstance(value, str) and not value)


def _rounds_to(value, text):
    """To its last digit shown. A whole number stands for a fraction only where that is large."""
    last_digit = 10.0 ** Decimal(text).as_tuple().exponent
    error = abs(float(text) - value)
    return error <= 0.5001 * last_digit + 1e-14 * abs(value) and error <= max(0.0501, 0.005 * abs(value))


def shows(text, value, *, every_digit=False):
    if _is_nothing(value):
        return text in _NOTHING or (every_digit and text in ("inf", "-inf"))
    if isinstance(value, Matching):
        return re.search(value.pattern, text) is not None
    if isinstance(value, Numbers):
        found = [number.replace(",", "") for number in _NUMBER.findall(text)]
        return len(found) == len(value.values) and all(map(_rounds_to, value.values, found))
    if isinstance(value, bool | np.bool_):
        return text == (str(bool(value)) if every_digit else "yes" if value else "no")
    if not is_number(value):
        return text == value or (every_digit and text == f"'{value}")
    if not _NUMBER.fullmatch(text):
        return False
    return float(text) == pytest.approx(value, rel=1e-12, abs=1e-15) if every_digit else _rounds_to(value, text)


def assert_rows(shown, wanted, *, found_by=(), every_digit=False, some_rows=False):
    """Every column that holds a digit must be expected. One that is expected may be left out only if it is empty."""
    if found_by:
        by_name = {tuple(row.get(label) for label in found_by): row for row in wanted}
        names = [tuple(row.get(label) for label in found_by) for row in shown]
        assert len(set(names)) == len(names)
        assert some_rows or set(names) == set(by_name)
        wanted = [by_name[name] for name in names]
    assert len(shown) == len(wanted) > 0
    headers = {label for row in wanted for label in row}
    unread = {label for row in shown for label, text in row.items() if label not in headers and re.search(r"\d", text)}
    assert not unread, f"No test reads the columns {sorted(unread)}. Say in an expected_*.py what they must hold."
    for number, (row, values) in enumerate(zip(shown, wanted, strict=True), 1):
        for label in headers:
            text, value = row.get(label, ""), values.get(label)
            assert shows(text, value, every_digit=every_digit), f'Row {number}, "{label}": "{text}" for {value!r}'
