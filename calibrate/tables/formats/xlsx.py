"""Excel workbooks (.xlsx, .xlsm).

calamine reads the values. It shows errors as empty cells, knows no hidden rows or percent formats, and fills the whole
box around the cells with memory. So a quick scan of the sheet's XML comes first, and where the box is mostly empty,
calamine is given a copy of the sheet with its cells moved together.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from xml.etree import ElementTree

import numpy as np
from python_calamine import CalamineWorkbook

from calibrate.arrays import Indices
from calibrate.tables.formats.workbook import (
    BUILT_IN_PERCENT_FORMATS,
    check_unpacked_size,
    is_percent_format,
    plain_cells,
)
from calibrate.tables.sheet import (
    NOT_CALCULATED,
    Area,
    Cells,
    Percentage,
    Sheet,
    Unusable,
    check_size,
    column_letters,
    column_number,
    sheet_title,
)

_CHUNK_BYTES = 1 << 20
_SPARE_CELLS = 1_000_000
_SPARE_CHUNKS = 4

_CELL = rb'<c r="([A-Z]+)(\d+)"'
_FILLED_COLUMN = re.compile(rb'<c r="([A-Z]+)[^>]*+>\s*+<[vfi]')
_FILLED_ROW = re.compile(
    rb'<row[^>]*+>(?:\s*+<c [^>]*+>(?:</c>)?+(?!\s*<[vfi]))*+\s*+<c r="[A-Z]+(\d+)"[^>]*+>\s*<[vfi]'
)
_FILLED_CELL = re.compile(_CELL + rb"([^>]*+>\s*<[vfi].*?</c>)", re.DOTALL)
_ERROR = re.compile(_CELL + rb'[^>]* t="e"[^>/]*>(?:(?!</c>).)*?<v>([^<]*)', re.DOTALL)
_FORMULA = re.compile(_CELL + rb"([^>]*+)>\s*<f[^>]*+>(?:[^<]*+</f>)?\s*(?:<v[^>/]*>([^<]*))?")
_HIDDEN_ROW = re.compile(rb'<row(?=[^>]* hidden="(?:1|true)")[^>]* r="(\d+)"')
_MERGED = re.compile(rb'<mergeCell ref="([A-Z]+)(\d+):([A-Z]+)(\d+)"')

Address = tuple[int, int]


@dataclass
class _Scan:
    rows: list[int] = field(default_factory=list)
    columns: set[bytes] = field(default_factory=set)
    unusable: dict[Address, Unusable] = field(default_factory=dict)
    percentages: list[Address] = field(default_factory=list)
    zero_formulas: list[Address] = field(default_factory=list)
    formulas_have_values: bool = False
    hidden_rows: set[int] = field(default_factory=set)
    merged: list[Area] = field(default_factory=list)
    chunks_to_last_cell: int = 0
    empty_chunks: int = 0


class ExcelWorkbook:
    def __init__(self, file_name: str, data: bytes) -> None:
        self._file_name, self._data = file_name, data
        self._zip = zipfile.ZipFile(io.BytesIO(data))
        check_unpacked_size(file_name, self._zip.infolist())
        self._members = {name.replace("\\", "/").lower(): name for name in self._zip.namelist()}
        book = self._xml("xl/workbook.xml")
        targets = {link.get("Id"): link.get("Target", "") for link in self._xml("xl/_rels/workbook.xml.rels")}
        self._paths = {}
        for sheet in book.iterfind("{*}sheets/{*}sheet"):
            target = targets.get(next((value for key, value in sheet.items() if key.endswith("}id")), None), "")
            if target and not re.search("(chart|dialog|macro)sheets/", target):
                self._paths[sheet.attrib["name"]] = posixpath.normpath(posixpath.join("/xl", target))[1:].lower()
        self.sheet_names = list(self._paths)
        self._asks_to_recalculate = any(e.get("fullCalcOnLoad") in ("1", "true") for e in book.iterfind("{*}calcPr"))
        self._percent_cell = self._percent_pattern()

    def sheet(self, name: str) -> Sheet:
        scan = self._scan(name)
        rows = np.unique(np.array(scan.rows, dtype=np.intp))
        columns = np.array(sorted(column_number(letters.decode()) for letters in scan.columns), dtype=np.intp)
        cells = self._values(name, scan, rows, columns) if len(rows) else np.empty((0, 0), dtype=object)
        # Programs that write formulas without working them out store a zero for each.
        if self._asks_to_recalculate and not scan.formulas_have_values:
            scan.unusable |= dict.fromkeys(scan.zero_formulas, NOT_CALCULATED)
        for index in _indices(scan.percentages, rows, columns):
            if isinstance(cells[index], float):
                cells[index] = Percentage(cells[index])
        for index, cell in zip(_indices(list(scan.unusable), rows, columns), scan.unusable.values(), strict=True):
            cells[index] = cell
        return Sheet(self._file_name, name, cells, rows, columns, scan.merged, scan.hidden_rows)

    def _xml(self, path: str) -> ElementTree.Element:
        return ElementTree.fromstring(self._zip.read(self._members[path]))

    def _percent_pattern(self) -> re.Pattern[bytes] | None:
        if "xl/styles.xml" not in self._members:
            return None
        styles = self._xml("xl/styles.xml")
        percent = {str(number): True for number in BUILT_IN_PERCENT_FORMATS}
        for custom in styles.iterfind("{*}numFmts/{*}numFmt"):
            percent[custom.get("numFmtId", "")] = is_percent_format(custom.get("formatCode", ""))
        formats = [style.get("numFmtId", "") for style in styles.iterfind("{*}cellXfs/{*}xf")]
        ids = "|".join(str(index) for index, number in enumerate(formats) if percent.get(number))
        return re.compile(_CELL + rb'[^>]*? s="(?:%b)"[^>]*+>\s*<[vf]' % ids.encode()) if ids else None

    def _chunks(self, name: str) -> Iterator[bytes]:
        """Yield the sheet's XML in whole rows, spelled as Excel spells it."""
        respell, rest = _Respelling(), b""
        with self._zip.open(self._members[self._paths[name]]) as file:
            while block := file.read(_CHUNK_BYTES):
                rest += block
                cut = max(rest.rfind(b"<row"), rest.rfind(b"<%brow" % respell.prefix_in(rest)))
                if cut > 0:
                    yield respell(rest[:cut])
                    rest = rest[cut:]
        yield respell(rest)

    def _scan(self, name: str) -> _Scan:
        scan = _Scan()
        for count, chunk in enumerate(self._chunks(name), 1):
            if b"<mergeCell " in chunk:
                scan.merged += [Area(*_address(*ends[:2]), *_address(*ends[2:])) for ends in _MERGED.findall(chunk)]
            if not _may_hold_values(chunk) or not (columns := set(_FILLED_COLUMN.findall(chunk))):
                scan.empty_chunks += 1
                continue
            scan.chunks_to_last_cell = count
            scan.columns |= columns
            scan.rows += map(int, _FILLED_ROW.findall(chunk))
            check_size(sheet_title(self._file_name, name), len(scan.rows), len(scan.columns))
            if b" hidden=" in chunk:
                scan.hidden_rows.update(map(int, _HIDDEN_ROW.findall(chunk)))
            if b' t="e"' in chunk:
                for letters, row, code in _ERROR.findall(chunk):
                    scan.unusable[_address(letters, row)] = Unusable.error(code.decode())
            if self._percent_cell:
                scan.percentages += [_address(*cell) for cell in self._percent_cell.findall(chunk)]
            if b"<f" in chunk:
                _scan_formulas(chunk, scan)
        return scan

    def _values(self, name: str, scan: _Scan, rows: Indices, columns: Indices) -> Cells:
        spare = int(rows[-1]) * int(columns[-1]) - len(rows) * len(columns)
        data, at_rows, at_columns = self._data, rows - 1, columns - 1
        if spare > _SPARE_CELLS or scan.empty_chunks > _SPARE_CHUNKS:
            data = self._packed_copy(name, scan, rows, columns)
            at_rows, at_columns = np.arange(len(rows)), np.arange(len(columns))
        sheet = CalamineWorkbook.from_filelike(io.BytesIO(data)).get_sheet_by_name(name)
        read = plain_cells(sheet.to_python(skip_empty_area=False))
        del sheet
        if read.shape == (len(rows), len(columns)) == (at_rows[-1] + 1, at_columns[-1] + 1):
            return read
        cells = np.full((len(rows), len(columns)), "", dtype=object)
        at_rows, at_columns = at_rows[at_rows < read.shape[0]], at_columns[at_columns < read.shape[1]]
        cells[: len(at_rows), : len(at_columns)] = read[np.ix_(at_rows, at_columns)]
        return cells

    def _packed_copy(self, name: str, scan: _Scan, rows: Indices, columns: Indices) -> bytes:
        new_row = {b"%d" % row: b"%d" % index for index, row in enumerate(rows.tolist(), 1)}
        new_column = {
            column_letters(column).encode(): column_letters(index).encode()
            for index, column in enumerate(columns.tolist(), 1)
        }
        copy = io.BytesIO()
        with zipfile.ZipFile(copy, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as packed:
            for path, member in self._members.items():
                if path.endswith((".xml", ".rels")) and path not in self._paths.values():
                    packed.writestr(member, self._zip.read(member))
            with packed.open(self._members[self._paths[name]], "w") as file:
                file.write(b"<worksheet><sheetData><row>")
                for chunk in islice(self._chunks(name), scan.chunks_to_last_cell):
                    found = _FILLED_CELL.findall(chunk) if _may_hold_values(chunk) else []
                    file.write(b"".join(b'<c r="%b%b"%b' % (new_column[c], new_row[r], rest) for c, r, rest in found))
                file.write(b"</row></sheetData></worksheet>")
        return copy.getvalue()


def _may_hold_values(chunk: bytes) -> bool:
    """Look for the tags v, f and is. Rows that hold only formatting have neither of the first two letters."""
    return b"v" in chunk or b"f" in chunk or b"is>" in chunk


def _scan_formulas(chunk: bytes, scan: _Scan) -> None:
    for letters, row, attributes, value in _FORMULA.findall(chunk):
        if value == b"0":
            scan.zero_formulas.append(_address(letters, row))
        elif value:
            scan.formulas_have_values = True
        elif b't="str"' not in attributes and b't="inlineStr"' not in attributes:
            scan.unusable[_address(letters, row)] = NOT_CALCULATED


class _Respelling:
    """Other programs than Excel may prefix their tags, reorder attributes, or leave out the addresses of cells."""

    def __init__(self) -> None:
        self._prefix: bytes | None = None
        self._row = self._column = 0

    def prefix_in(self, start: bytes) -> bytes:
        if self._prefix is None:
            root = re.search(rb"<(\w+:)worksheet", start)
            self._prefix = root[1] if root else b""
        return self._prefix

    def __call__(self, chunk: bytes) -> bytes:
        if self._prefix:
            chunk = chunk.replace(b"<" + self._prefix, b"<").replace(b"</" + self._prefix, b"</")
        if chunk.startswith(b'<row r="') and not _may_hold_values(chunk):
            return chunk
        if not re.search(rb'<c(?! r=")[\s>/]', chunk):
            return chunk
        return re.sub(rb"<(c|row)((?:\s[^>]*)?/?)>", self._addressed, chunk)

    def _addressed(self, tag: re.Match[bytes]) -> bytes:
        attributes = tag[2].replace(b"'", b'"')
        given = re.search(rb'\sr="([A-Z]*)(\d+)"', attributes)
        attributes = attributes.replace(given[0], b"") if given else attributes
        if tag[1] == b"row":
            self._row, self._column = int(given[2]) if given else self._row + 1, 0
            return b'<row r="%d"%b>' % (self._row, attributes)
        self._row, self._column = _address(given[1], given[2]) if given else (self._row, self._column + 1)
        return b'<c r="%b%d"%b>' % (column_letters(self._column).encode(), self._row, attributes)


def _address(letters: bytes, row: bytes) -> Address:
    return int(row), column_number(letters.decode())


def _indices(addresses: list[Address], rows: Indices, columns: Indices) -> Iterator[Address]:
    at = np.array(addresses, dtype=np.intp).reshape(-1, 2)
    return zip(np.searchsorted(rows, at[:, 0]).tolist(), np.searchsorted(columns, at[:, 1]).tolist(), strict=True)
