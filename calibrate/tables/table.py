"""A table of tests as the rest of the product sees it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from pathlib import Path

import numpy as np

from calibrate.arrays import Array, Indices, Labels, Mask
from calibrate.errors import InputError, Notice, listing, suggestion
from calibrate.tables.names import best_matches, short_matches
from calibrate.tables.sheet import column_letters, sheet_title
from calibrate.tables.units import Unit

ROW_CODES = ("hidden-rows", "duplicate-rows")
_MOST_CHOICES = 8
_matches = lru_cache(maxsize=1024)(best_matches)


@dataclass(frozen=True)
class ReadOptions:
    """What the user decides, where the file alone does not."""

    sheet: str | None = None
    header_row: int | None = None
    separator: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    units: Mapping[str, str] = field(default_factory=dict)
    """Column → its unit, or the column that holds its units."""
    columns: Mapping[str, str] = field(default_factory=dict)
    """Name in the study → this file's column."""


@dataclass(frozen=True)
class LeftOut:
    place: str
    reason: str
    row: int


@dataclass(frozen=True)
class Reading:
    """How one file or sheet was read."""

    file: Path | None
    name: str
    sheet: str | None = None
    header_row: int | None = None
    separator: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    conversions: tuple[str, ...] = ()
    left_out: tuple[LeftOut, ...] = ()

    @property
    def title(self) -> str:
        return sheet_title(self.name, self.sheet)


@dataclass(frozen=True)
class Values:
    """A column read as numbers."""

    numbers: Array
    faulty: Mask
    fault: Callable[[int], InputError]
    unit: Unit | None
    is_numeric: bool
    notices: tuple[Notice, ...] = ()
    questions: Mapping[int, str] = field(default_factory=dict)
    """For each faulty row that a choice would settle, the study's key for it: "data.decimal" or "data.units"."""


@dataclass(eq=False)
class Column:
    """One column. Its cells are parsed when first asked for, so a fault that nobody needs stops nothing."""

    name: str
    header: str
    aliases: tuple[str, ...]
    positions: tuple[int | None, ...]
    """Its number in each part of the table, from 1."""
    read_values: Callable[[], Values] = field(repr=False)
    read_text: Callable[[], Labels] = field(repr=False)
    read_labels: Callable[[], tuple[Labels, list[Notice]]] = field(repr=False)

    @cached_property
    def values(self) -> Values:
        return self.read_values()

    @cached_property
    def text(self) -> Labels:
        """Each cell without surrounding spaces; "" where it is missing."""
        return self.read_text()

    @property
    def names(self) -> tuple[str, ...]:
        return (self.name, self.header, *self.aliases)

    @property
    def numbers(self) -> Array:
        """In N, mm and MPa; NaN where a cell is missing or faulty."""
        return self.values.numbers

    @property
    def faulty(self) -> Mask:
        """Where a cell holds something, but no usable number."""
        return self.values.faulty

    @property
    def unit(self) -> Unit | None:
        return self.values.unit

    @property
    def is_numeric(self) -> bool:
        return self.values.is_numeric

    @property
    def notices(self) -> tuple[Notice, ...]:
        """Warnings about its numbers, for whoever uses them."""
        return self.values.notices

    def fault(self, row: int) -> str:
        return str(self.error(row))

    def error(self, row: int) -> InputError:
        """Return the error for a faulty cell, with its place and the remedy."""
        return self.values.fault(int(row))

    def labels(self) -> tuple[Labels, list[Notice]]:
        """Return the column as group labels, with those written once filled down."""
        return self._labels

    @cached_property
    def _labels(self) -> tuple[Labels, list[Notice]]:
        labels, notices = self.read_labels()
        spellings: dict[str, list[str]] = {}
        for label in dict.fromkeys(labels):
            spellings.setdefault(label.casefold(), []).append(f'"{label}"')
        if alike := [" and ".join(same) for same in spellings.values() if len(same) > 1]:
            message = (
                f"Labels in {self.name} differ only by case, and are kept apart: {listing(alike)}. "
                "If they are one group, spell them alike."
            )
            notices = [*notices, Notice("labels-differ-by-case", message)]
        return labels, notices


@dataclass(eq=False)
class Table:
    columns: Sequence[Column]
    readings: tuple[Reading, ...]
    part: Indices
    """For each row, its index into `readings`."""
    row_numbers: Indices
    """As the user sees them."""
    warnings: Sequence[Notice] = ()
    row_notices: Callable[[Mask], list[Notice]] = field(default=lambda _: [], repr=False)
    """Gives those of `warnings` that concern single rows, for the rows that are kept."""
    other_header_rows: Sequence[int] = ()
    """Where the same sheet has further tables, which were not read."""

    def __len__(self) -> int:
        return len(self.row_numbers)

    @property
    def title(self) -> str:
        return " + ".join(dict.fromkeys(reading.title for reading in self.readings))

    def warnings_for(self, rows: Indices) -> list[Notice]:
        """Return the warnings that hold if only these rows are used: a duplicate that is filtered out is none."""
        kept = np.zeros(len(self), dtype=bool)
        kept[rows] = True
        return [notice for notice in self.warnings if notice.code not in ROW_CODES] + self.row_notices(kept)

    def find(self, name: str) -> Column | None:
        """Return the column of this name, forgiving case, spaces and look-alikes unless there is an exact match."""
        return self._only(name, _matches(name, tuple(column.names for column in self.columns)))

    def column(self, name: str) -> Column:
        """Return a column that must be there. Here, unlike in `find`, a name also answers without its description:
        "M_cr (from the test)" should not fill a rule's optional input unasked."""
        if column := self.find(name) or self._only(name, short_matches(name, [c.names for c in self.columns])):
            return column
        raise unknown_name(self.title, name, [column.name for column in self.columns])

    def _only(self, name: str, found: Sequence[int]) -> Column | None:
        if len(found) > 1:
            raise ambiguous_name(self.title, name, [self.columns[index].name for index in found])
        return self.columns[found[0]] if found else None

    def place(self, row: int, column: Column | None = None) -> str:
        part = self.part[row]
        return place(self.readings[part], self.row_numbers[row], column.positions[part] if column else None)


def place(reading: Reading, row: int, column: int | None = None) -> str:
    if column is None or reading.file is None:
        return f"{reading.title}, row {row}"
    cell = f"cell {column_letters(column)}{row}"
    return f"{reading.title}, {cell}" if reading.sheet is not None else f"{reading.title}, line {row}, {cell}"


def ambiguous_name(title: str, name: str, found: Sequence[str]) -> InputError:
    choices = " or ".join(f'"{choice}"' for choice in found[:_MOST_CHOICES])
    return InputError(f'{title}: "{name}" could be {choices}. Write the one that you mean, exactly so.')


def unknown_name(title: str, name: str, known: Sequence[str]) -> InputError:
    longer = [other for other in known if other.casefold().startswith((f"{name} (".casefold(), f"{name} [".casefold()))]
    advice = f'Did you mean "{longer[0]}"? Its bracket is no known unit.' if longer else suggestion(name, known)
    return InputError(f'{title}: there is no column "{name}". {advice}')
