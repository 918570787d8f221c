"""Excel 97-2003 workbooks (.xls).

calamine reads the values. Errors, percent formats and hidden rows come from a walk through the file's records.
"""

import io
import struct
from collections.abc import Iterator

import numpy as np
from python_calamine import CalamineWorkbook, SheetTypeEnum

from calibrate.tables.formats.workbook import BUILT_IN_PERCENT_FORMATS, is_percent_format, plain_cells
from calibrate.tables.sheet import Area, Percentage, Sheet, Unusable

_FORMULA, _END, _SHEET, _NUMBERS, _STYLE = 0x06, 0x0A, 0x85, 0xBD, 0xE0
_NUMBER, _BOOLEAN_OR_ERROR, _ROW, _SHORT_NUMBER, _FORMAT = 0x203, 0x205, 0x208, 0x27E, 0x41E
_ERRORS = {0x00: "#NULL!", 0x07: "#DIV/0!", 0x0F: "#VALUE!", 0x17: "#REF!", 0x1D: "#NAME?", 0x24: "#NUM!"}
_HIDDEN = 0x20


class OldExcelWorkbook:
    def __init__(self, file_name: str, data: bytes) -> None:
        self._file_name = file_name
        self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        self.sheet_names = [sheet.name for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        self._stream = _workbook_stream(data)
        percent = dict.fromkeys(BUILT_IN_PERCENT_FORMATS, True)
        formats, self._starts = [], []
        for kind, body in self._records(0):
            if kind == _SHEET:
                self._starts.append(struct.unpack_from("<I", body)[0])
            elif kind == _STYLE:
                formats.append(struct.unpack_from("<H", body, 2)[0])
            elif kind == _FORMAT:
                code = body[5:].decode("utf-16-le" if body[4:5] == b"\1" else "latin-1", "replace")
                percent[struct.unpack_from("<H", body)[0]] = is_percent_format(code)
        self._percent_styles = {style for style, number in enumerate(formats) if percent.get(number)}

    def sheet(self, name: str) -> Sheet:
        source = self._book.get_sheet_by_name(name)
        cells = plain_cells(source.to_python(skip_empty_area=False))
        hidden = set()
        for kind, body in self._records(self._starts[self._book.sheet_names.index(name)]):
            if kind == _ROW and body[12] & _HIDDEN:
                hidden.add(struct.unpack_from("<H", body)[0] + 1)
            elif kind in (_FORMULA, _BOOLEAN_OR_ERROR, _NUMBER, _SHORT_NUMBER, _NUMBERS):
                row, first = struct.unpack_from("<HH", body)
                if row >= cells.shape[0] or first >= cells.shape[1]:
                    continue
                if error := _error(kind, body):
                    cells[row, first] = Unusable.error(error)
                for column, at in enumerate(range(4, len(body) - 2, 6) if kind == _NUMBERS else [4], first):
                    style = struct.unpack_from("<H", body, at)[0]
                    if style in self._percent_styles and isinstance(cells[row, column], float):
                        cells[row, column] = Percentage(cells[row, column])
        merged = [Area(*(index + 1 for index in (*start, *end))) for start, end in source.merged_cell_ranges or ()]
        rows, columns = (np.arange(1, size + 1) for size in cells.shape)
        return Sheet(self._file_name, name, cells, rows, columns, merged, hidden)

    def _records(self, at: int) -> Iterator[tuple[int, bytes]]:
        while at + 4 <= len(self._stream):
            kind, size = struct.unpack_from("<HH", self._stream, at)
            if kind == _END:
                return
            yield kind, self._stream[at + 4 : at + 4 + size]
            at += 4 + size


def _error(kind: int, body: bytes) -> str | None:
    if kind == _BOOLEAN_OR_ERROR and body[7]:
        return _ERRORS.get(body[6], "#N/A")
    if kind == _FORMULA and body[6] == 2 and body[12:14] == b"\xff\xff":
        return _ERRORS.get(body[8], "#N/A")
    return None


def _workbook_stream(data: bytes) -> bytes:
    """Return the stream of records out of the compound file, which keeps it as a chain of sectors."""
    size = 1 << struct.unpack_from("<H", data, 30)[0]
    directory_start, _, small_limit, small_table_start, _, more, more_count = struct.unpack_from("<7I", data, 48)

    def numbers(raw: bytes) -> list[int]:
        return list(struct.unpack_from(f"<{len(raw) // 4}I", raw))

    def chain(store: bytes, table: list[int], at: int, step: int) -> bytes:
        pieces: list[bytes] = []
        while at < len(table) and len(pieces) * step < len(store):
            pieces.append(store[at * step : (at + 1) * step])
            at = table[at]
        return b"".join(pieces)

    sectors, table_sectors = data[size:], numbers(data[76:512])
    for _ in range(min(more_count, len(data) // size)):
        *listed, more = numbers(sectors[more * size : (more + 1) * size])
        table_sectors += listed
    table = numbers(b"".join(sectors[at * size : (at + 1) * size] for at in table_sectors[: len(data) // size]))
    directory = chain(sectors, table, directory_start, size)
    entries = [directory[at : at + 128] for at in range(0, len(directory), 128)]
    by_name = {entry[:64].decode("utf-16-le", "replace").split("\0")[0].lower(): entry for entry in reversed(entries)}
    start, length = struct.unpack_from("<II", by_name.get("workbook") or by_name["book"], 116)
    if length >= small_limit:
        return chain(sectors, table, start, size)
    small_sectors = chain(sectors, table, struct.unpack_from("<I", entries[0], 116)[0], size)
    return chain(small_sectors, numbers(chain(sectors, table, small_table_start, size)), start, 64)
