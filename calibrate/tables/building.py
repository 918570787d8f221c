"""From a block of rows under a header to a table, with the record of how it was read."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from calibrate.arrays import Indices, Mask
from calibrate.errors import InputError, Notice, listing
from calibrate.remedies import Remedy
from calibrate.tables.column_units import link_unit_columns, named_column, state_units
from calibrate.tables.decimals import speaks_for_file, stated_mark
from calibrate.tables.header import Header, lettered_heading
from calibrate.tables.headings import Heading, split_heading, unit_remedy
from calibrate.tables.kinds import EMPTY, NUMBER, TEXT, Kinds, numeric_columns
from calibrate.tables.layout import Block
from calibrate.tables.names import short_matches, undescribed
from calibrate.tables.sheet import MAX_ROWS, Cells, Sheet, too_many_rows
from calibrate.tables.stacking import contested_columns
from calibrate.tables.table import Column, LeftOut, Reading, ReadOptions, Table, place
from calibrate.tables.units import Unit, base_unit
from calibrate.tables.values import ColumnCells

# NumPy keeps a text of this length within its array.
_LONGEST_PACKED_TEXT = 15
_ROWS_OF_A_TITLE = 6
_SURROGATE = re.compile("[\ud800-\udfff]")


def build_table(
    path: Path | None, sheet: Sheet, kinds: Kinds, block: Block, options: ReadOptions, needed: Collection[str]
) -> Table:
    if len(block.tests) > MAX_ROWS:
        raise too_many_rows(sheet.title)
    header_row = int(sheet.rows[block.header.name_row]) if path and block.header.rows else None
    reading = Reading(path, sheet.file_name, sheet.name, header_row, sheet.separator, None, sheet.encoding)
    row_numbers = sheet.rows[block.tests]
    sources = _column_cells(sheet, kinds, block, reading, needed)
    columns = list(sources.values())
    _add_short_names(columns, block.header, {*needed, *options.units, *options.columns.values()})
    _rename(columns, options, sheet.title)
    mark = stated_mark(options.decimal)
    marks = frozenset(m for c in columns if c.is_numeric and speaks_for_file(c.heading.name) for m in c.marks)
    for column in columns:
        column.stated_mark, column.file_marks = mark, marks
    state_units(columns, options.units, sheet.title)
    notices = [*sheet.notices, *link_unit_columns(columns), *_header_notices(sheet, kinds, block.header, columns)]
    title, hidden_rows, originals = sheet.title, sheet.hidden_rows, _originals(columns, len(row_numbers))
    reading = replace(
        reading,
        decimal=mark or " and ".join(sorted(marks)) or ("." if sheet.separator == "," else None),
        conversions=tuple(_conversions(columns)),
        left_out=tuple(_left_out(sheet, kinds, block, reading)),
    )

    def row_notices(kept: Mask) -> list[Notice]:
        return [
            *_hidden(title, hidden_rows, row_numbers[kept]),
            *_duplicates(title, originals[kept], row_numbers[kept]),
        ]

    return Table(
        [
            Column(c.heading.name, c.heading.header, c.heading.aliases, (at,), c.values, c.text, c.labels)
            for at, c in sources.items()
        ],
        (reading,),
        np.zeros(len(row_numbers), dtype=np.intp),
        row_numbers,
        [*notices, *_uncertain_rows(sheet, block), *row_notices(np.ones(len(row_numbers), dtype=bool))],
        row_notices,
        [int(sheet.rows[header.name_row]) for header in block.other_tables],
    )


def _column_cells(
    sheet: Sheet, kinds: Kinds, block: Block, reading: Reading, needed: Collection[str]
) -> dict[int, ColumnCells]:
    """Return the columns by their number in the sheet."""
    tests, headings = block.tests, block.header.headings
    misplaced = _misplaced(sheet, kinds, block)
    contested = contested_columns(headings, numeric_columns(kinds[tests]))
    rivals = {column: others for column in contested if (others := _namesakes_with_units(headings, column))}
    contested = [column for column in contested if column not in rivals]
    own_names = {heading.name for column, heading in headings.items() if column not in contested}
    origins, row_numbers = _origins(sheet, kinds, block), sheet.rows[tests]

    def place_of(position: int, row: int) -> str:
        return place(reading, int(row_numbers[row]), position)

    columns = {}
    for index, position in enumerate(sheet.columns.tolist()):
        rows, by_letter = origins.get(index, tests), lettered_heading(position)
        heading = headings.get(index, by_letter)
        if index not in headings and not kinds[rows, index].any():
            continue
        heading = replace(heading, aliases=tuple(name for name in heading.aliases if name not in own_names))
        long_name = f"{heading.name} ({by_letter.name})"
        if index in contested:
            heading = replace(heading, name=long_name, aliases=heading.names)
        if index in rivals:
            heading = replace(heading, aliases=(*heading.aliases, long_name))
        cells, its_kinds = _packed(sheet.cells[rows, index], sheet), kinds[rows, index]
        at = partial(place_of, position)
        columns[position] = ColumnCells(heading, cells, its_kinds, sheet.title, at, sheet.separator, misplaced)
        if index in rivals and long_name not in needed:
            other = rivals[index][0]
            message = (
                f'{sheet.title}: "{heading.name}" is {by_letter.name}, which has no unit, and not "{other}". '
                f'Write "{long_name}" or "{other}" to say which you mean.'
            )
            columns[position].notices = (Notice("name-shared", message),)
    return columns


def _namesakes_with_units(headings: Mapping[int, Heading], column: int) -> list[str]:
    """Return "P [kN]" for the column P, if only their units set apart all the others that answer to its header."""
    own = headings[column]
    others = [other for at, other in headings.items() if at != column and own.name in other.names]
    have_units = all(other.unit and own.name not in (other.name, other.header, *other.above) for other in others)
    return [other.header for other in others] if have_units and own.header == own.name and not own.unit else []


def _add_short_names(columns: Sequence[ColumnCells], header: Header, asked: Collection[str]) -> None:
    """Give columns the short names that the user has written. Any other could be taken for a rule's input."""
    names = [column.heading.names for column in columns]
    for name in sorted(asked):
        if header.rows:
            found = {index: undescribed(names[index]) for index in short_matches(name, names)}
        else:
            found = {index: (name,) for index, its in enumerate(names) if its[0] == f"column {name}"}
        for index, short in found.items():
            heading = columns[index].heading
            columns[index].heading = replace(heading, aliases=(*heading.aliases, *short))


def _header_notices(sheet: Sheet, kinds: Kinds, header: Header, columns: Sequence[ColumnCells]) -> Iterator[Notice]:
    if not header.rows:
        has_two_readings = sheet.separator == "," and len(columns) == 2
        message = (
            f"{sheet.title}: no row of column names was found, so the columns go by their letters, and row "
            f"{sheet.rows[header.name_row]} is the first test."
        )
        remark = " The commas were taken to part two columns. If they are decimal marks, put a name above the numbers."
        yield Notice(
            "no-header",
            message + remark * has_two_readings,
            Remedy("If a row holds the names, give it with", "data.header_row"),
        )
    bare = [c.heading.name for c in columns if c.is_measured and not (c.has_unit or c.has_own_units)]
    above = slice(max(header.rows.start - _ROWS_OF_A_TITLE, 0), header.rows.start)
    is_title = (kinds[above] == TEXT) & ~(kinds[above] == NUMBER).any(axis=1, keepdims=True)
    for title in map(split_heading, sheet.cells[above][is_title] if bare else ()):
        unit = title.unit
        if unit and unit.factor != 1 and unit.dimension and not any(map(unit.equals, _units_of(columns))):
            message = f'"{title.header}" stands above the header, and its unit was not used.'
            remedy = unit_remedy(
                f"If {listing(bare, 4)} should be in {unit.label}, state that with", bare[0], unit.label
            )
            yield Notice("unit-above-header", message, remedy, place=sheet.title)
            return


def _units_of(columns: Sequence[ColumnCells]) -> list[Unit]:
    return [column.heading.unit for column in columns if column.heading.unit]


def _packed(cells: Cells, sheet: Sheet) -> NDArray[Any]:
    """Return plain numbers or texts in an array of their own type, which takes a quarter of the memory.

    A workbook's cells share their long texts. Those of a text file do not, and one column of them that stayed would
    keep Python from giving back the memory of all the others.
    """
    items = cells.tolist()
    types = set(map(type, items))
    if types == {float}:
        return cells.astype(float)
    is_worth_it = types == {str} and (sheet.separator is not None or max(map(len, items)) <= _LONGEST_PACKED_TEXT)
    if is_worth_it and not _SURROGATE.search("".join(items)):
        return cells.astype(np.dtypes.StringDType())
    return cells


def _origins(sheet: Sheet, kinds: Kinds, block: Block) -> dict[int, Indices]:
    """For columns with cells merged down, or with labels on rows of their own, return the row that each test reads."""
    tests = block.tests
    origins: dict[int, Indices] = defaultdict(tests.copy)
    first_row = sheet.rows[block.header.rows.stop - 1] + 1 if block.header.rows.stop else 0
    for area in sheet.merged:
        if first_row <= area.top < area.bottom and (corner := sheet.corner_of(area)):
            top, left = corner
            first, last = np.searchsorted(tests, [top, int(np.searchsorted(sheet.rows, area.bottom, "right"))])
            origins[left][first:last] = top
    unused = {column for column in block.header.headings if not kinds[tests, column].any()}
    for row in block.verdicts if unused else ():
        filled, below = np.flatnonzero(kinds[row]).tolist(), np.searchsorted(tests, row)
        if len(filled) == 1 and filled[0] in unused and sheet.rows[row] >= first_row and below < len(tests):
            origins[filled[0]][below] = row
    return origins


def _misplaced(sheet: Sheet, kinds: Kinds, block: Block) -> dict[int, str]:
    """Return the rows of a text file in which values may have slipped into the wrong column."""
    if sheet.field_counts is None or not len(block.tests):
        return {}
    if sheet.separator == " ":
        if unplaced := [row for row in block.header.rows if not sheet.field_counts[row]]:
            raise InputError(
                f"{sheet.title}, line {sheet.rows[unplaced[0]]}: this part of the header has not one field for each "
                'column. Write "-" for each gap, or part the columns by tabs or commas.'
            )
        problem = 'cannot be told, for the line has not one field for each column. Write "-" for each gap.'
        return dict.fromkeys(np.flatnonzero(sheet.field_counts[block.tests] == 0).tolist(), problem)
    width = sheet.field_counts[block.header.rows or [block.header.name_row]].max()
    beyond = sheet.columns > width
    if not beyond.any() or not block.header.headings:
        return {}
    last, body = max(block.header.headings), kinds[block.tests]
    fits = (body[:, beyond] == EMPTY).all(axis=1)
    # A remark after the last number displaces nothing.
    is_remark = (body[:, beyond] != NUMBER).all(axis=1) & (body[:, last] == NUMBER)
    is_remark &= numeric_columns(body[fits])[last] and (sheet.separator != "," or fits.any())
    problem = (
        f"cannot be told, for the line has more fields than the {width} of the header. Name every column; "
        f'put quotes around a value that holds a "{sheet.separator}", or save the file with another separator.'
    )
    return dict.fromkeys(np.flatnonzero(~fits & ~is_remark).tolist(), problem)


def _rename(columns: Sequence[ColumnCells], options: ReadOptions, title: str) -> None:
    renamed = {name: named_column(columns, old, title) for name, old in options.columns.items()}
    if len(set(renamed.values())) < len(renamed):
        raise InputError(f"{title}: columns gives two names to one column. Keep one.")
    for column in columns:
        heading = column.heading
        if heading.name in renamed and column not in renamed.values():
            name = f"{heading.name} (replaced)"
            column.heading = replace(heading, name=name, header=name, aliases=())
        else:
            column.heading = replace(heading, aliases=tuple(name for name in heading.aliases if name not in renamed))
    for name, column in renamed.items():
        column.heading = replace(column.heading, name=name, aliases=column.heading.names)


def _conversions(columns: Sequence[ColumnCells]) -> Iterator[str]:
    for column in columns:
        name, unit = column.heading.name, column.heading.unit
        if column.units_beside:
            yield f'{name}: row by row, from the units in "{column.units_beside.heading.name}" to N, mm and MPa'
            continue
        if unit is None and column.is_numeric and column.has_own_units:
            yield f"{name}: cell by cell, from the unit or percent sign in each to N, mm, MPa or a pure number"
        elif unit and unit.dimension is not None and unit.factor != 1 and column.is_numeric:
            yield f"{name}: {unit.label} to {base_unit(unit.dimension) or 'a pure number'} (× {unit.factor:.6g})"


def _left_out(sheet: Sheet, kinds: Kinds, block: Block, reading: Reading) -> Iterator[LeftOut]:
    for row, verdict in sorted(block.verdicts.items()):
        if not verdict.is_test:
            column = sheet.columns[(kinds[row] != EMPTY).argmax()]
            yield LeftOut(place(reading, int(sheet.rows[row]), int(column)), verdict.reason, int(sheet.rows[row]))


def _uncertain_rows(sheet: Sheet, block: Block) -> Iterator[Notice]:
    dropped: dict[str, list[str]] = {}
    kept = []
    for row, verdict in sorted(block.verdicts.items()):
        if verdict.is_test:
            kept.append(f"row {sheet.rows[row]} ({verdict.reason})")
        elif verdict.is_uncertain:
            dropped.setdefault(verdict.reason, []).append(str(sheet.rows[row]))
    if dropped:
        rows = [f"{'rows' if len(at) > 1 else 'row'} {listing(at, 5)} ({reason})" for reason, at in dropped.items()]
        advice = "If a test is among them, name it like the others and put it under the same header."
        yield Notice("rows-left-out", f"{sheet.title}: left out {listing(rows, 5)}. {advice}")
    if kept:
        advice = 'If it is no test, label it "Mean" or delete it.'
        yield Notice("rows-like-statistics", f"{sheet.title}: kept as a test {listing(kept, 5)}. {advice}")


def _hidden(title: str, hidden_rows: set[int], row_numbers: Indices) -> Iterator[Notice]:
    if hidden := [str(row) for row in sorted(hidden_rows.intersection(row_numbers.tolist()))]:
        yield Notice(
            "hidden-rows",
            f"{title}: hidden rows are read like the others: {listing(hidden)}. "
            "To leave tests out, use where in a study.",
        )


def _originals(columns: Sequence[ColumnCells], size: int) -> Indices:
    """Return for each row the first one with the same cells. In a single column, equal cells are no duplicates."""
    if len(columns) < 2:
        return np.arange(size)
    originals = _first_alike(np.fromiter(map(hash, zip(*(c.cells for c in columns), strict=True)), np.int64, size))
    copies = np.flatnonzero(originals != np.arange(size))
    # Different cells can have one hash, as −1 and −2 have.
    differing = copies[np.any([c.cells[copies] != c.cells[originals[copies]] for c in columns], axis=0)]
    originals[differing] = differing
    return originals


def _first_alike(keys: NDArray[np.integer]) -> Indices:
    """Return for each key the index at which it first occurs."""
    _, firsts, which = np.unique(keys, return_index=True, return_inverse=True)
    return firsts[which]


def _duplicates(title: str, originals: Indices, row_numbers: Indices) -> Iterator[Notice]:
    firsts = row_numbers[_first_alike(originals)]
    repeats = [f"row {row_numbers[at]} repeats row {firsts[at]}" for at in np.flatnonzero(firsts != row_numbers)]
    if repeats:
        message = f"{title}: there are duplicate rows, and each counts as a test: {listing(repeats, 5)}."
        yield Notice("duplicate-rows", message)
