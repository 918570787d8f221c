"""The cells of one sheet or text file, whatever its format, and the limits on their number."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from calibrate.arrays import Indices, Mask
from calibrate.errors import InputError, Notice

Cells: TypeAlias = NDArray[np.object_]
"""Each is a str ("" if empty), a float, a Percentage or an Unusable."""

MAX_ROWS = 1_000_000
MAX_COLUMNS = 2_000
MAX_CELLS = 12_000_000
MAX_FILE_BYTES = 250_000_000
MAX_UNPACKED_BYTES = 1_000_000_000
HEADER_SEARCH_ROWS = 1_000


class UnreadableError(InputError):
    """A sheet that is damaged, or past one of the limits: nobody knows what it holds."""


class Percentage(float):
    """A cell that shows 5 % and holds 0.05."""

    __slots__ = ()


@dataclass(frozen=True)
class Unusable:
    """A cell in which a spreadsheet holds neither a number nor text."""

    shown: str
    problem: str

    @classmethod
    def error(cls, code: str) -> "Unusable":
        return cls(code, f"is the error {code}. Mend the formula, or empty the cell.")

    @classmethod
    def date(cls, shown: str) -> "Unusable":
        remedy = "If Excel made it out of a number, format the cell as a number and type the value again."
        return cls(shown, f"is the date or time {shown}, not a number. {remedy}")


NOT_CALCULATED = Unusable(
    "=", "is a formula with no stored value. Open the file in Excel or LibreOffice, recalculate and save it."
)


class Area(NamedTuple):
    """Rows and columns, counted from 1, with both ends included."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass
class Sheet:
    """Only rows and columns that hold something are kept; `rows` and `columns` give their numbers, from 1."""

    file_name: str
    name: str | None
    cells: Cells
    rows: Indices
    columns: Indices
    merged: list[Area] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    separator: str | None = None
    encoding: str | None = None
    field_counts: Indices | None = None
    """In a text file, the number of fields on each line, or 0 if they cannot be placed in columns."""
    notices: list[Notice] = field(default_factory=list)

    def __post_init__(self) -> None:
        filled = self.cells != ""
        rows, columns = filled.any(axis=1), filled.any(axis=0)
        if not (rows.all() and columns.all()):
            self.cells, self.rows, self.columns = (
                self.cells[np.ix_(rows, columns)],
                self.rows[rows],
                self.columns[columns],
            )
            if self.field_counts is not None:
                self.field_counts = self.field_counts[rows]
        check_size(self.title, *self.cells.shape)

    @property
    def title(self) -> str:
        return sheet_title(self.file_name, self.name)

    @cached_property
    def after_blank(self) -> Mask:
        """Which rows follow an empty one. In a file that is double spaced throughout, none does."""
        steps = np.diff(self.rows)
        if self.field_counts is not None:
            for row in np.flatnonzero(steps > 1).tolist():
                steps[row] -= "".join(self.cells[row]).count("\n")
        after_blank = np.concatenate([[False], steps > steps.min(initial=2)])
        # The lower rows of a merged cell hold nothing, but the user sees no gap there.
        return np.asarray(after_blank & (self.rows > np.roll(self._merged_down_to, 1) + 1))

    def is_merged_with_next(self, row: int) -> bool:
        """Tell whether a merged cell reaches from this row, or from above it, into the next."""
        return bool(self._merged_down_to[row] >= self.rows[row + 1])

    @cached_property
    def _merged_down_to(self) -> Indices:
        """For each row, the lowest row that a filled cell reaches from there or from above; 0 without one."""
        lowest = np.zeros(len(self.rows), dtype=np.intp)
        for area in self.merged:
            if area.bottom > area.top and (corner := self.corner_of(area)):
                lowest[corner[0]] = max(lowest[corner[0]], area.bottom)
        return np.maximum.accumulate(lowest)

    def corner_of(self, area: Area) -> tuple[int, int] | None:
        """Return the indices of the cell that holds a merged area's value, or None if it is empty."""
        top, left = int(np.searchsorted(self.rows, area.top)), int(np.searchsorted(self.columns, area.left))
        is_kept = area.top in self.rows[top : top + 1] and area.left in self.columns[left : left + 1]
        return (top, left) if is_kept and self.cells[top, left] != "" else None

    def merged_across(self, row: int) -> list[tuple[int, int]]:
        """Return the first index and the one past the last, for each cell in a row that spans several columns."""
        areas = self._wide_areas.get(int(self.rows[row]), [])
        spans = [np.searchsorted(self.columns, [area.left, area.right + 1]).tolist() for area in areas]
        return [(left, right) for left, right in spans if right > left + 1]

    @cached_property
    def _wide_areas(self) -> dict[int, list[Area]]:
        by_row: dict[int, list[Area]] = {}
        for area in self.merged:
            if area.right > area.left:
                by_row.setdefault(area.top, []).append(area)
        return by_row


def sheet_title(file_name: str, sheet: str | None) -> str:
    return file_name if sheet is None else f'{file_name}, sheet "{sheet}"'


def check_size(title: str, rows: int, columns: int) -> None:
    """Refuse a sheet past the limits. Titles and headers get some room here; the tests are counted later."""
    if rows > MAX_ROWS + HEADER_SEARCH_ROWS:
        raise too_many_rows(title)
    if columns > MAX_COLUMNS:
        raise UnreadableError(f"{title}: more than {MAX_COLUMNS:,} columns, which is the limit. Delete some.")
    if (rows - HEADER_SEARCH_ROWS) * columns > MAX_CELLS:
        raise UnreadableError(
            f"{title}: more than {MAX_CELLS:,} cells (rows × columns), which is the limit. "
            "Delete the columns that are not needed."
        )


def too_many_rows(title: str) -> InputError:
    return UnreadableError(
        f"{title}: more than {MAX_ROWS:,} rows, which is the limit. Keep only the rows that are needed."
    )


def out_of_memory(title: str) -> InputError:
    return UnreadableError(f"{title} does not fit in memory. Copy the needed columns into a new file.")


def column_letters(number: int) -> str:
    letters = ""
    while number:
        number, rest = divmod(number - 1, 26)
        letters = chr(ord("A") + rest) + letters
    return letters


def shown(cell: Any) -> str:
    """Return a cell as text, with 4.0 as "4"."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, Unusable):
        return cell.shown
    return f"{cell * 100:.15g}%" if isinstance(cell, Percentage) else f"{cell:.15g}"


def excerpt(cells: Iterable[Any], limit: int = 60) -> str:
    """Return the start of some cells, on one line."""
    text = " ".join(" ".join(map(shown, cells)).split())
    return text if len(text) <= limit else text[: limit - 1] + "…"
