"""Reading a table from a file or a DataFrame, and choosing its sheet."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import zip_longest
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from calibrate.errors import InputError, Notice, listing, suggestion
from calibrate.remedies import Remedy
from calibrate.tables.building import build_table
from calibrate.tables.comments import join_comments
from calibrate.tables.decoding import read_bytes
from calibrate.tables.formats.opening import open_workbook
from calibrate.tables.formats.text import read_text
from calibrate.tables.formats.workbook import Workbook, plain_cells
from calibrate.tables.header import Header
from calibrate.tables.joining import join_tables
from calibrate.tables.kinds import NUMBER, UNUSABLE, Kinds, kinds_of, numeric_columns
from calibrate.tables.layout import Block, find_blocks, first_header, judged_block
from calibrate.tables.names import best_matches, folded
from calibrate.tables.sheet import Sheet, UnreadableError, check_size, out_of_memory, sheet_title
from calibrate.tables.stacking import name_rows, stacked_headings
from calibrate.tables.table import ReadOptions, Table

_AS_FOUND = ReadOptions()
_BYTES_WITH_THE_HEADER = 200_000
_OTHER_CODE_PAGES = ("cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp932", "gbk", "cp949", "mac-roman", "cp850")


class _Merit(NamedTuple):
    has_tests: bool
    names_found: int
    short_names_found: int = 0
    has_header: bool = False


@dataclass
class _Candidate:
    sheet: Sheet
    kinds: Kinds
    header: Header
    needed: Collection[str]

    @classmethod
    def of(cls, sheet: Sheet, options: ReadOptions, needed: Collection[str]) -> "_Candidate":
        kinds = kinds_of(sheet.cells)
        join_comments(sheet, kinds, options.header_row)
        return cls(sheet, kinds, first_header(sheet, kinds, options.header_row, needed), needed)

    def count_of(self, needed: Collection[str]) -> int:
        return len({folded(name) for name in needed} & self.header.known_names)

    @property
    def merit(self) -> _Merit:
        count = self.count_of(self.needed)
        short = sum(self.header.answers_briefly_to(name) for name in self.needed if not self.count_of([name]))
        has_numbers = bool(np.isin(self.kinds[self.header.rows.stop :], (NUMBER, UNUSABLE)).any())
        return _Merit(has_numbers and (count + short > 0 or not self.needed), count, short, bool(self.header.rows))

    def table(self, path: Path, options: ReadOptions) -> Table:
        blocks = find_blocks(self.sheet, self.kinds, self.header)
        if not any(len(block.tests) for block in blocks):
            row = self.sheet.rows[self.header.name_row]
            raise InputError(
                f"{self.sheet.title}: there are no tests under the header in row {row}.",
                Remedy("If the names are in another row, give it with", "data.header_row"),
                key="data.header_row",
            )
        table = join_tables(
            [build_table(path, self.sheet, self.kinds, block, options, self.needed) for block in blocks]
        )
        if later := [str(self.sheet.rows[block.header.rows.start]) for block in blocks[1:]]:
            message = (
                f"{self.sheet.title}: the header changes in row {listing(later)}. "
                "The rows below it are read as further tests, by the names and units given there."
            )
            table.warnings = [*table.warnings, Notice("header-changes", message)]
        return table


def read_table(path: Path | str, options: ReadOptions = _AS_FOUND, needed: Collection[str] = ()) -> Table:
    """Return the table in a workbook or text file. The `needed` column names help to find its sheet and header."""
    path = Path(path)
    needed = {options.columns.get(name, name) for name in needed} | set(options.columns.values())
    # The error is raised outside this block, so that the memory of what was read is free again.
    with suppress(MemoryError):
        data = read_bytes(path)
        workbook = open_workbook(path, data)
        if workbook is None:
            return _text_candidate(path.name, data, options, needed).table(path, options)
        if options.sheet is None:
            return _choose_sheet(path, workbook, options, needed).table(path, options)
        sheet = workbook.sheet(_sheet_name(path, workbook, options.sheet))
        return _Candidate.of(sheet, options, needed).table(path, options)
    raise out_of_memory(path.name)


def read_every_sheet(
    path: Path | str, options: ReadOptions = _AS_FOUND
) -> Iterator[tuple[str | None, Table | InputError]]:
    """Yield the name of each sheet with its table, or with the reason why it has none."""
    path = Path(path)
    workbook = None if options.sheet is not None else open_workbook(path, read_bytes(path))
    if workbook is None:
        table = read_table(path, options)
        yield table.readings[0].sheet, table
        return
    for name in workbook.sheet_names:
        try:
            yield name, _Candidate.of(workbook.sheet(name), options, ()).table(path, options)
        except InputError as error:
            yield name, error
        except MemoryError:
            yield name, out_of_memory(sheet_title(path.name, name))


def sheet_names(path: Path) -> list[str]:
    """Return the names of a workbook's sheets. A text file has none."""
    workbook = open_workbook(path, read_bytes(path))
    return list(workbook.sheet_names) if workbook else []


def read_sheet(path: Path, options: ReadOptions) -> Sheet:
    """Return the cells as they stand, of a text file or of the sheet that the options name."""
    data = read_bytes(path)
    if workbook := open_workbook(path, data):
        return workbook.sheet(_sheet_name(path, workbook, options.sheet or ""))
    return read_text(path.name, data, options.separator, options.encoding)


def _text_candidate(name: str, data: bytes, options: ReadOptions, needed: Collection[str]) -> _Candidate:
    sheet = read_text(name, data, options.separator, options.encoding)
    candidate = _Candidate.of(sheet, options, needed)
    if any(notice.code == "encoding-assumed" for notice in sheet.notices):
        # A needed name shows the code page in which it is spelled right.
        missing = [name for name in needed if not name.isascii() and not candidate.count_of([name])]
        for page in _OTHER_CODE_PAGES if missing else ():
            if any(name in data[:_BYTES_WITH_THE_HEADER].decode(page, "replace") for name in missing):
                return _text_candidate(name, data, replace(options, encoding=page), needed)
    return candidate


def _sheet_name(path: Path, workbook: Workbook, wanted: str) -> str:
    found = best_matches(wanted, [[name] for name in workbook.sheet_names])
    if len(found) != 1:
        raise InputError(
            f'{path.name} has no sheet "{wanted}". {suggestion(wanted, workbook.sheet_names)}', key="data.sheet"
        )
    return workbook.sheet_names[found[0]]


def _choose_sheet(path: Path, workbook: Workbook, options: ReadOptions, needed: Collection[str]) -> _Candidate:
    best: _Candidate | None = None
    best_merit = _Merit(has_tests=False, names_found=-1)
    equals: list[str] = []
    refusals: list[InputError] = []
    for name in workbook.sheet_names:
        try:
            candidate = _Candidate.of(workbook.sheet(name), options, needed)
        except InputError as error:
            refusals.append(error)
            continue
        merit = candidate.merit
        if merit > best_merit:
            best, best_merit, equals = candidate, merit, []
        if merit == best_merit:
            equals.append(f'"{name}"')
    unread = [error for error in refusals if isinstance(error, UnreadableError)]
    has_all = best_merit.has_tests and best_merit.names_found + best_merit.short_names_found >= len(needed)
    if best is None or (unread and not has_all):
        raise next(iter([*unread, *refusals]), InputError(f"{path.name} has no sheet with cells."))
    if len(equals) > 1:
        found = [
            f'"{name}"' for name in sorted(needed) if best.count_of([name]) or best.header.answers_briefly_to(name)
        ]
        if needed and not found:
            names = listing([f'"{name}"' for name in sorted(needed)])
            raise InputError(
                f"{path.name}: none of the sheets {listing(equals, 20)} has a column {names}.",
                Remedy("Check the names, or choose a sheet with", "data.sheet"),
                key="data.sheet",
            )
        what = f"the columns {listing(found)}" if needed else "a table"
        raise InputError(
            f"{path.name}: the sheets {listing(equals, 20)} each have {what}.",
            Remedy("Choose one with", "data.sheet"),
            key="data.sheet",
        )
    best.sheet.notices += [Notice("sheet-not-read", f"One sheet was not searched. {error}") for error in unread]
    return best


def table_from_frame(
    frame: Any, options: ReadOptions = _AS_FOUND, name: str = "the DataFrame", needed: Collection[str] = ()
) -> Table:
    """Return a pandas DataFrame as a table. Its rows are counted from 1, and a named index is a column."""
    if any(level is not None and level not in frame.columns for level in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    if not frame.notna().to_numpy().any():
        raise InputError(f"{name} has no rows with values.")
    check_size(name, *frame.shape)
    values = frame.to_numpy(dtype=object, copy=True)
    values[frame.isna().to_numpy()] = ""
    labels = [list(map(_label_text, label if isinstance(label, tuple) else [label])) for label in frame]
    cells = np.vstack([np.full((1, len(labels)), "header", dtype=object), plain_cells(values).reshape(frame.shape)])
    sheet = Sheet(name, None, cells, np.arange(len(cells)), np.arange(1, len(labels) + 1))
    kinds = kinds_of(sheet.cells)
    numeric = numeric_columns(kinds[1:])
    levels = [list(level) for level in zip_longest(*labels, fillvalue="")]
    header = Header(range(1), 0, stacked_headings(levels, name_rows(levels, numeric), numeric))
    block = judged_block(sheet, kinds, Block(header, np.arange(1, len(kinds))))
    return build_table(None, sheet, kinds, block, replace(options, header_row=None), needed)


def _label_text(label: object) -> str:
    text = str(label).strip()
    return "" if text.startswith("Unnamed: ") else text
