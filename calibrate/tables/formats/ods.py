"""OpenDocument spreadsheets (.ods), read directly: calamine shows none of their errors, merged cells or hidden rows."""

import io
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any
from xml.etree.ElementTree import Element, iterparse

import numpy as np

from calibrate.errors import InputError
from calibrate.tables.formats.workbook import check_unpacked_size
from calibrate.tables.names import trimmed
from calibrate.tables.sheet import NOT_CALCULATED, Area, Percentage, Sheet, Unusable, check_size, sheet_title

_TABLE, _OFFICE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "office", "text")
)
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_ERROR_CODES = ("#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!")


@dataclass
class _Rows:
    title: str
    numbers: list[int] = field(default_factory=list)
    cells: list[tuple[tuple[int, ...], tuple[Any, ...]]] = field(default_factory=list)
    columns: set[int] = field(default_factory=set)
    merged: list[Area] = field(default_factory=list)
    hidden: set[int] = field(default_factory=set)
    refusal: InputError | None = None
    next_number: int = 1

    def add(self, row: Element) -> None:
        count = int(row.get(_TABLE + "number-rows-repeated", 1))
        numbers = range(self.next_number, self.next_number + count)
        self.next_number += count
        if not (filled := dict(self._filled_cells(row, numbers.start))):
            return
        self.columns.update(filled)
        check_size(self.title, len(self.numbers) + count, len(self.columns))
        self.numbers += numbers
        columns = tuple(filled)
        if self.cells and self.cells[-1][0] == columns:
            columns = self.cells[-1][0]
        self.cells += [(columns, tuple(filled.values()))] * count
        if row.get(_TABLE + "visibility", "visible") != "visible":
            self.hidden.update(numbers)

    def _filled_cells(self, row: Element, number: int) -> Iterator[tuple[int, Any]]:
        column = 1
        for cell in row:
            count = int(cell.get(_TABLE + "number-columns-repeated", 1))
            if cell.tag == _TABLE + "table-cell" and (value := _value(cell)) != "":
                check_size(self.title, 1, count)
                yield from ((at, value) for at in range(column, column + count))
                height, width = (int(cell.get(f"{_TABLE}number-{way}-spanned", 1)) for way in ("rows", "columns"))
                if height * width > 1:
                    self.merged.append(Area(number, column, number + height - 1, column + width - 1))
            column += count


class OpenDocumentWorkbook:
    def __init__(self, file_name: str, data: bytes) -> None:
        self._file_name = file_name
        self._sheets: dict[str, _Rows] = {}
        with zipfile.ZipFile(io.BytesIO(data)) as archive, archive.open("content.xml") as content:
            check_unpacked_size(file_name, archive.infolist())
            self._read(iterparse(content, ("start", "end")))
        self.sheet_names = list(self._sheets)

    def _read(self, events: Iterator[tuple[str, Element]]) -> None:
        rows = _Rows("")
        for event, element in events:
            if event == "start":
                if element.tag == _TABLE + "table":
                    name = element.get(_TABLE + "name", "")
                    rows = self._sheets[name] = _Rows(sheet_title(self._file_name, name))
            elif element.tag == _TABLE + "table-row":
                try:
                    if rows.refusal is None:
                        rows.add(element)
                except InputError as refusal:
                    rows.refusal, rows.cells = refusal, []
                element.clear()

    def sheet(self, name: str) -> Sheet:
        rows = self._sheets[name]
        if rows.refusal:
            raise rows.refusal
        index_of = {column: index for index, column in enumerate(sorted(rows.columns))}
        cells = np.full((len(rows.numbers), len(index_of)), "", dtype=object)
        for target, (columns, values) in zip(cells, rows.cells, strict=True):
            target[[index_of[column] for column in columns]] = np.array(values, dtype=object)
        numbers, positions = np.array(rows.numbers, dtype=np.intp), np.array(list(index_of), dtype=np.intp)
        return Sheet(self._file_name, name, cells, numbers, positions, rows.merged, rows.hidden)


def _value(cell: Element) -> Any:
    kind, number = cell.get(_OFFICE + "value-type"), cell.get(_OFFICE + "value")
    is_error = cell.get(_CALC + "value-type") == "error"
    if number is not None and kind in ("float", "currency", "percentage") and not is_error:
        return Percentage(number) if kind == "percentage" else float(number)
    paragraphs = cell.findall(_TEXT + "p")
    text = trimmed("\n".join(map(_text, paragraphs)) or cell.get(_OFFICE + "string-value", ""))
    if is_error or text in _ERROR_CODES:
        return Unusable.error(text)
    if kind in ("date", "time"):
        return Unusable.date(cell.get(_OFFICE + "date-value") or text)
    if kind == "boolean":
        return cell.get(_OFFICE + "boolean-value", "").upper()
    return NOT_CALCULATED if cell.get(_TABLE + "formula") and not kind and not paragraphs else text


def _text(element: Element) -> str:
    own = {_TEXT + "s": " ", _TEXT + "tab": " ", _TEXT + "line-break": "\n"}.get(element.tag, element.text or "")
    return own + "".join(_text(child) + (child.tail or "") for child in element)
