"""Several files or sheets as one table."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from calibrate.arrays import Labels, Mask
from calibrate.errors import InputError, Notice, listing
from calibrate.tables.names import best_matches, same_look
from calibrate.tables.table import Column, Table, Values
from calibrate.tables.units import NUMBER, Unit, describe_dimension


def join_tables(tables: Sequence[Table]) -> Table:
    """Return the rows of all tables. A column that a table lacks is a gap in its rows."""
    if len(tables) == 1:
        return tables[0]
    offsets = np.cumsum([0] + [len(table.readings) for table in tables[:-1]])
    matched = _match_columns(tables)

    def row_notices(kept: Mask) -> list[Notice]:
        masks = np.split(kept, np.cumsum([len(table) for table in tables[:-1]]))
        own = [notice for table, mask in zip(tables, masks, strict=True) for notice in table.row_notices(mask)]
        return [*dict.fromkeys(own), *_read_twice(tables, masks, matched)]

    part = np.concatenate([table.part + offset for table, offset in zip(tables, offsets, strict=True)])
    warnings = [notice for table in tables for notice in table.warnings] + row_notices(np.ones(len(part), dtype=bool))
    return Table(
        columns=[_JoinedColumn(tables, pieces).column() for pieces in matched],
        readings=tuple(reading for table in tables for reading in table.readings),
        part=part,
        row_numbers=np.concatenate([table.row_numbers for table in tables]),
        warnings=list(dict.fromkeys(warnings)),
        row_notices=row_notices,
        other_header_rows=[row for table in tables for row in table.other_header_rows],
    )


def unit_in_part(column: Column, part: int) -> Unit | None:
    """Return the unit in which one part of a table has the column."""
    if not isinstance(column, _WithPieces):
        return column.unit
    piece, its_part = column.pieces[part]
    return unit_in_part(piece, its_part) if piece else None


@dataclass(eq=False)
class _WithPieces(Column):
    pieces: Sequence[tuple[Column | None, int]] = field(default=(), repr=False)
    """For each part of the table, the column that it came from and its part there."""


def _read_twice(tables: Sequence[Table], kept: Sequence[Mask], matched: list[list[Column | None]]) -> list[Notice]:
    """Warn of tests that are in more than one part, as when a new file repeats the old one."""
    shared = [pieces for pieces in matched if all(pieces)]
    if len(shared) < 2:
        return []
    seen: dict[int, tuple[Table, int]] = {}
    repeats = []
    for index, table in enumerate(tables):
        rows = np.flatnonzero(kept[index])
        cells = [_comparable(column)[rows] for pieces in shared if (column := pieces[index])]
        for row, key in zip(rows.tolist(), map(hash, zip(*cells, strict=True)), strict=True):
            first, first_row = seen.setdefault(key, (table, row))
            if first is not table:
                repeats.append(f"{table.place(row)} repeats {first.place(first_row)}")
    message = f"Some rows are the same in all shared columns, and each counts as a test: {listing(repeats, 3)}."
    return [Notice("duplicate-rows", message)] if repeats else []


def _comparable(column: Column) -> NDArray[Any]:
    """Return the cells, with numbers cut to seven digits so that 2.1 kN is 2100 N."""
    with np.errstate(over="ignore"):
        return np.nan_to_num(column.numbers).astype(np.float32) if column.is_numeric else column.text


def _match_columns(tables: Sequence[Table]) -> list[list[Column | None]]:
    groups: list[dict[int, Column]] = []
    for index, table in enumerate(tables):
        firsts = [next(iter(group.values())) for group in groups]
        exact = {first.name: group for first, group in zip(firsts, groups, strict=True)}
        for column in table.columns:
            if column.name in exact:
                exact[column.name][index] = column
        for column in table.columns:
            if column.name in exact:
                continue
            free = [at for at in range(len(firsts)) if index not in groups[at]]
            found = [free[at] for at in best_matches(column.name, [[firsts[at].name] for at in free])]
            # D in one file and d in another are two quantities.
            if len(found) == 1 and (len(column.name) > 1 or same_look(column.name) == same_look(firsts[found[0]].name)):
                groups[found[0]][index] = column
            else:
                groups.append({index: column})
    return [[group.get(index) for index in range(len(tables))] for group in groups]


class _JoinedColumn:
    def __init__(self, tables: Sequence[Table], pieces: Sequence[Column | None]) -> None:
        self.parts = list(zip(tables, pieces, strict=True))
        ends = np.cumsum([len(table) for table in tables])
        self.length = int(ends[-1])
        self.present = [
            (table, piece, slice(end - len(table), end))
            for (table, piece), end in zip(self.parts, ends, strict=True)
            if piece
        ]

    def column(self) -> Column:
        first = self.present[0][1]
        aliases = tuple(dict.fromkeys(name for _, piece, _ in self.present for name in piece.names))
        positions = tuple(
            position
            for table, piece in self.parts
            for position in (piece.positions if piece else [None] * len(table.readings))
        )
        pieces = [(piece, part) for table, piece in self.parts for part in range(len(table.readings))]
        return _WithPieces(
            first.name, first.header, aliases, positions, self.values, self.text, self.labels, pieces=pieces
        )

    def text(self) -> Labels:
        text = np.full(self.length, "", dtype=object)
        for _, piece, rows in self.present:
            text[rows] = piece.text
        return text

    def labels(self) -> tuple[Labels, list[Notice]]:
        labels = np.full(self.length, "", dtype=object)
        notices = []
        for _, piece, rows in self.present:
            labels[rows], more = piece.read_labels()
            notices += more
        return labels, notices

    def values(self) -> Values:
        numbers, faulty = np.full(self.length, np.nan), np.zeros(self.length, dtype=bool)
        model, unit = next(((table, piece.unit) for table, piece, _ in self.present if piece.unit), (None, None))
        clashes = {}
        for table, piece, rows in self.present:
            numbers[rows], faulty[rows] = piece.numbers, piece.faulty
            if model and unit and (clash := _clash(piece, unit, model.title)):
                clashes[table] = clash
                faulty[rows] |= ~np.isnan(piece.numbers)
        numbers[faulty] = np.nan

        def fault(row: int) -> InputError:
            table, piece, rows = next(part for part in self.present if row < part[2].stop)
            row -= rows.start
            return piece.error(row) if piece.faulty[row] else InputError(clashes[table], place=table.place(row, piece))

        filled = [piece for _, piece, _ in self.present if piece.faulty.any() or not np.isnan(piece.numbers).all()]
        notices = tuple(notice for _, piece, _ in self.present for notice in piece.notices)
        return Values(numbers, faulty, fault, unit, all(piece.is_numeric for piece in filled), notices)


def _clash(piece: Column, unit: Unit, elsewhere: str) -> str:
    if piece.unit is None:
        if unit.dimension == NUMBER and unit.factor == 1:
            return ""
        return (
            f"{piece.name} has no unit here, but is in {unit.label} in {elsewhere}. "
            f'State its unit for this file: units = {{ "{piece.name}" = "{unit.label}" }}.'
        )
    if piece.unit.measures_same_as(unit):
        return ""
    return (
        f"{piece.name} is in {piece.unit.label} here ({describe_dimension(piece.unit.dimension)}), but in {unit.label} "
        f"in {elsewhere} ({describe_dimension(unit.dimension)}). Correct the unit, or name the right column in columns."
    )
