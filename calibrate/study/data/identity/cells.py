"""A few cells by which a test is known again, in any order of rows and in any unit."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from calibrate.arrays import Array, Indices, Mask
from calibrate.diagnostics.specimens import encode
from calibrate.errors import InputError
from calibrate.study.data.identity.columns import Roles
from calibrate.study.data.identity.names import is_running_number, spelling
from calibrate.study.data.identity.rounding import last_digits, tolerance, tolerances, unit_factor
from calibrate.study.settings import Constant
from calibrate.tables import Column, Table, parse_quantity
from calibrate.tables.joining import unit_in_part

_USUAL_CELLS = 4
_SAME = 1e-7


@dataclass(frozen=True)
class Likeness:
    """How each row of a table compares with a test's cells."""

    agreeing: Indices
    differing: Mapping[Column, Mask]
    misfit: Array
    """The sum of the relative differences that rounding explains."""
    has_result: Mask
    """Whether it agrees in all those cells that r_e is computed from."""

    @property
    def differences(self) -> Indices:
        return np.asarray(np.sum([np.zeros_like(self.agreeing), *self.differing.values()], axis=0))


class Cells:
    def __init__(self, table: Table, roles: Roles) -> None:
        self.table, self.roles = table, roles
        self._parts = [np.flatnonzero(table.part == part) for part in range(len(table.readings))]
        self._tolerances: dict[Column, Array] = {}

    def of(self, row: int) -> dict[str, Constant]:
        """Return the row's result and its most telling other cells, with as many more as set it apart."""
        part, roles = int(self.table.part[row]), self.roles
        used, rows = [*roles.results, *roles.inputs], self._parts[part]
        others = [c for c in self.table.columns if c.is_numeric and c not in used and c is not roles.id]
        columns = [*used, *(column for column in others if not is_running_number(column, rows))]
        columns = [column for column in columns if column.positions[part] and column.text[row]]
        variety = {column: len(set(column.text[rows].tolist())) for column in columns}
        columns.sort(key=lambda column: (column not in roles.results, column not in used, -variety[column]))
        cells: dict[str, Constant] = {}
        alike = np.ones(len(self.table), dtype=bool)
        for column in columns:
            value = self._written(column, row)
            fewer = alike & np.isfinite(self._misfits(column, value))
            is_usual = column in roles.results or (len(cells) < _USUAL_CELLS and variety[column] > 1)
            if is_usual or fewer.sum() < alike.sum() or not cells:
                cells[column.name], alike = value, fewer
        return cells

    def likeness(self, cells: Mapping[str, Constant]) -> Likeness:
        """A cell whose column is gone may stand under another header. If it does not, it neither agrees nor differs."""
        size, columns = len(self.table), {name: self.table.find(name) for name in cells}
        unnamed = [column for column in self.table.columns if column.is_numeric and column not in columns.values()]
        unnamed = [column for column in unnamed if not is_running_number(column, self._parts[0])]
        # The result is written first.
        renamed_result = None if set(self.roles.results) & set(columns.values()) else next(iter(columns))
        agreeing, misfit, has_result = np.zeros(size, dtype=np.intp), np.zeros(size), np.ones(size, dtype=bool)
        differing = {}
        for name, column in columns.items():
            candidates = (self.roles.results or unnamed) if name == renamed_result else unnamed
            tried = [self._misfits(each, cells[name]) for each in ([column] if column else candidates)]
            misfits = np.min([np.full(size, np.inf), *tried], axis=0)
            agrees = np.isfinite(misfits)
            agreeing += agrees
            misfit += np.where(agrees & (misfits > _SAME), misfits, 0)
            if column:
                differing[column] = ~agrees & np.array([at is not None for at in column.positions])[self.table.part]
            if column in self.roles.results or (column is None and name == renamed_result):
                has_result &= agrees
        return Likeness(agreeing, differing, misfit, has_result)

    def _written(self, column: Column, row: int) -> Constant:
        part = int(self.table.part[row])
        if not column.is_numeric or np.isnan(column.numbers[row]):
            return str(column.text[row])
        number, unit = f"{column.numbers[row] / unit_factor(column, part):.9g}", unit_in_part(column, part)
        with suppress(InputError):
            if unit and np.isclose(parse_quantity(f"{number} {unit.label}")[0], column.numbers[row], atol=0):
                return f"{number} {unit.label}"
        return float(number)

    def _misfits(self, column: Column, value: Constant) -> Array:
        """Return each cell's relative difference from the value; infinity where rounding does not explain it."""
        try:
            number, unit = parse_quantity(value) if isinstance(value, str) else (value, None)
        except InputError:
            number, unit = np.nan, None
        if not column.is_numeric or np.isnan(number):
            codes, texts = encode(column.text)
            wanted = spelling(value if isinstance(value, str) else f"{value:.15g}")
            return np.array([0 if spelling(text) == wanted else np.inf for text in texts])[codes]
        # Where either side has no unit, the numbers are compared as they are written.
        written = np.array([number / (unit.factor if unit else 1)])
        units = [unit_in_part(column, part) for part in range(len(self._parts))]
        factors = np.array([(unit or own).factor if own else 1 for own in units])[self.table.part]
        allowed = np.maximum(self._rounding(column), tolerance(written, last_digits(written)) * factors)
        differences = np.abs(column.numbers - written * factors)
        return np.where(differences <= allowed, differences / (np.abs(written * factors) + (number == 0)), np.inf)

    def _rounding(self, column: Column) -> Array:
        if column not in self._tolerances:
            self._tolerances[column] = np.concatenate([tolerances(column, *part) for part in enumerate(self._parts)])
        return self._tolerances[column]
