"""One table's tests, with what the search for repeats asks of their columns again and again."""

from collections.abc import Callable
from functools import cache
from typing import Self

import numpy as np

from calibrate.arrays import Array, Indices, Mask
from calibrate.diagnostics.specimens import encode
from calibrate.study.data.identity.names import is_number, is_running_number, spelling
from calibrate.study.data.identity.rounding import steps, tolerances
from calibrate.tables import Column, Table

_DIFFERENT_NAMES = 0.7


class Part:
    """The real or the simulated tests under one header."""

    def __init__(self, index: int, is_simulated: bool, rows: Indices, text_codes: Callable[[Column], Indices]) -> None:
        self.index, self.is_simulated, self.rows, self.text_codes = index, is_simulated, rows, text_codes
        self.tolerances: Callable[[Column], Array] = cache(lambda column: tolerances(column, index, rows))
        self.steps: Callable[[Column], Array] = cache(lambda column: steps(column, index, rows))
        self.is_counted_by: Callable[[Column], bool] = cache(lambda column: is_running_number(column, rows))
        self.is_named_by: Callable[[Column], bool] = cache(self._is_named_by)

    @classmethod
    def all_of(cls, table: Table, rows: Indices, simulated: Mask) -> list[Self]:
        @cache
        def text_codes(column: Column) -> Indices:
            """Another file may spell a text in another way. A gap is −1."""
            codes, texts = encode(column.text)
            if len(table.readings) > 1:
                codes = encode(np.array(list(map(spelling, texts)), dtype=object))[0][codes]
            return np.where(column.text == "", -1, codes)

        keys = 2 * table.part[rows] + simulated[rows]
        return [cls(key // 2, bool(key % 2), rows[keys == key], text_codes) for key in np.unique(keys).tolist()]

    def has(self, column: Column) -> bool:
        return column.positions[self.index] is not None

    def _is_named_by(self, column: Column) -> bool:
        """Tell whether most tests have a text of their own there, which is more than a number."""
        if column.is_numeric:
            return False
        codes = self.text_codes(column)[self.rows]
        is_varied = len(np.unique(codes[codes >= 0])) >= _DIFFERENT_NAMES * len(codes)
        return is_varied and not all(map(is_number, filter(None, column.text[self.rows].tolist())))
