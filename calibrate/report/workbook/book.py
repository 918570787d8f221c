"""A workbook being written: its pages, formats and named ranges."""

import io
import math
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.utility import quote_sheetname, xl_range_abs

from calibrate.report.origin import data_kind
from calibrate.report.workbook.cells import GREY, NAVY, STYLES, TEXT, WORDS, Column, Formula, clean, plain
from calibrate.report.workbook.rule_columns import RuleColumns, rule_columns
from calibrate.report.workbook.streaming import Gap, fill_gaps
from calibrate.study.result import Findings
from calibrate.version import __version__

MOST_LIVE_GROUPS = 500
MOST_ROWS_CELL_BY_CELL = 2_000
"""A longer table is streamed. Nothing may be written beside it, and none of its cells merged."""
SYNTHETIC = "SYNTHETIC DATA: these figures say nothing about real structures."
_LONGEST_LABEL = 200
_FONT_SIZE = 10
_TALLEST_ROW = 409
_MARGINS = 2.5
"""What a cell's indent and its ragged edge take of its width, in characters."""
_A4 = 9
_WIDEST_PORTRAIT = 155


class Book:
    """Where it is not live, a Formula is written as its value."""

    def __init__(self, findings: Findings) -> None:
        self.findings = findings
        self.is_live = findings.rule is not None and len(findings.groups) <= MOST_LIVE_GROUPS
        self.rule = rule_columns(findings) if self.is_live else RuleColumns()
        self.labels = _distinct([group.name for group in findings.all_groups])
        """The names of `all_groups`, as their cells hold them."""
        self.pages: list[Page] = []
        self.constants: dict[str, float] = {}
        """The run's value of each constant that a reader may change, by its cell."""
        self.gaps: dict[int, list[Gap]] = {}
        self._file = io.BytesIO()
        font = {"font_name": "Arial", "font_size": _FONT_SIZE}
        self.workbook = Workbook(self._file, {"in_memory": True, "default_format_properties": font})
        # The time of writing would make the same inputs give other bytes.
        origin = {"created": datetime(2000, 1, 1), "comments": f"Written by calibrate {__version__}"}
        self.workbook.set_properties({"title": clean(findings.title)[:250], **origin})
        self._formats: dict[tuple[tuple[str, ...], str | None], Any] = {}

    def format(self, *styles: str, number: str | None = None) -> Any:
        if (styles, number) not in self._formats:
            properties = {"valign": "vcenter", "num_format": number or WORDS}
            for style in styles:
                properties |= STYLES[style]
            self._formats[styles, number] = self.workbook.add_format(properties)
        return self._formats[styles, number]

    def close(self) -> bytes:
        self.workbook.close()
        return fill_gaps(self._file.getvalue(), self.gaps) if self.gaps else self._file.getvalue()


def _distinct(names: Sequence[str]) -> list[str]:
    labels: dict[str, None] = {}
    for position, name in enumerate(names, start=1):
        label = clean(name)[:_LONGEST_LABEL]
        while label in labels:
            label += f" ({position})"
        labels[label] = None
    return list(labels)


def lines_needed(text: str, width: float, font_size: float = _FONT_SIZE) -> int:
    """Return an estimate for a column of this width. Excel does not fit the height of merged cells by itself."""
    return max(1, math.ceil(len(text) * font_size / _FONT_SIZE / (1.1 * width)))


def _height(lines: int, font_size: float = _FONT_SIZE) -> float:
    return round(min(1.28 * font_size * lines + 3, _TALLEST_ROW), 2)


class Page:
    """A worksheet that is filled from the top down. Pages appear in the order in which they are made."""

    def __init__(self, book: Book, name: str, *, is_fixed: bool = False, is_hidden: bool = False) -> None:
        self.book, self.name, self.is_hidden = book, name, is_hidden
        self.title = ""
        self.row = 0
        self.is_live = book.is_live and not is_fixed
        book.pages.append(self)
        self.sheet = book.workbook.add_worksheet(name)
        self.sheet.set_tab_color(NAVY if self.is_live else GREY)
        if is_hidden:
            self.sheet.hide()
        self.widths: Sequence[float] = ()
        self.span = 0
        """The number of columns across which text runs."""

    def begin(
        self, title: str, widths: Sequence[float], *, span: int | None = None, pages_wide: int = 1, pages_tall: int = 0
    ) -> None:
        """Set the page up for screen and print, and write its title. No `pages_tall` is as many as it takes."""
        sheet, findings = self.sheet, self.book.findings
        self.title, self.widths, self.span = title, widths, min(span or len(widths), len(widths))
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        sheet.hide_gridlines(2)
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        sheet.set_paper(_A4)
        if sum(widths) > _WIDEST_PORTRAIT:
            sheet.set_landscape()
        sheet.fit_to_pages(pages_wide, pages_tall)
        sheet.set_margins(left=0.5, right=0.5, top=0.65, bottom=0.65)
        study, kind = clean(findings.title)[:90].replace("&", "&&"), data_kind(findings)
        sheet.set_header(f"&L&8 {study}" + (f"&R&8{kind.upper()} DATA" if kind else ""))
        sheet.set_footer(f"&L&8calibrate {__version__}&C&8&A&R&8Page &P of &N")
        self.paragraph(title, "title")
        if findings.study.synthetic:
            self.paragraph(SYNTHETIC, "bad")
        if simulated := findings.conclusion.simulated:
            share = f"{simulated:,} of the {len(findings.tests.ids):,} results"
            self.paragraph(f"SIMULATED DATA: {share} come from simulations, not from tests.", "changed")

    def put(self, row: int, column: int, content: Any, style: Any) -> None:
        """Write a cell. Text is never taken for a formula, a number or a link."""
        if isinstance(content, Formula):
            if self.book.is_live:
                text, value = content.text, plain(content.value)
                if content.is_array:
                    self.sheet.write_array_formula(row, column, row, column, text, style, value)
                else:
                    self.sheet.write_formula(row, column, text, style, value)
                return
            content = content.value
        value = plain(content)
        if not isinstance(value, str):
            self.sheet.write_number(row, column, value, style)
        elif not value:
            self.sheet.write_blank(row, column, None, style)
        elif value.startswith("<r>") and value.endswith("</r>"):
            # XlsxWriter would take this for the XML of formatted text.
            self.sheet.write_rich_string(row, column, value[0], value[1], value[2:], style)
        else:
            self.sheet.write_string(row, column, value, style)

    def put_constant(self, column: int, value: float, *, least: float = -1e300) -> None:
        """Write a number in the present row that a reader may change. The status line then says so."""
        book = self.book
        self.put(self.row, column, value, book.format("cell", "right", "input" if book.is_live else "text"))
        book.constants[self.address(self.row, column)] = value
        message = "Enter a number, without a unit." if least else "Enter a number, 0 or more."
        self.allow(range(self.row, self.row + 1), range(column, column + 1), message, criteria=">=", value=least)

    def across(self, first: int, last: int, content: Any, style: Any) -> None:
        """Write one cell across several columns of the present row."""
        if last > first:
            self.sheet.merge_range(self.row, first, self.row, last, "", style)
        self.put(self.row, first, content, style)

    def paragraph(self, content: str | Formula, *styles: str, spare_lines: int = 0) -> None:
        """`spare_lines` leave room for a formula's text to grow."""
        text = content.value if isinstance(content, Formula) else content
        size = next((STYLES[style]["font_size"] for style in styles if "font_size" in STYLES[style]), _FONT_SIZE)
        is_bold = any(STYLES[style].get("bold") for style in styles)
        lines = lines_needed(text, sum(self.widths[: self.span]), size * (1.06 if is_bold else 1)) + spare_lines
        self.set_lines(lines, size)
        self.across(0, self.span - 1, content, self.book.format("wrap", "left", *styles))
        self.row += 1

    def set_lines(self, lines: int, font_size: float = _FONT_SIZE) -> None:
        self.sheet.set_row(self.row, _height(lines, font_size))

    def space(self, height: float = 7) -> None:
        self.sheet.set_row(self.row, height)
        self.row += 1

    def heading(self, text: str) -> None:
        self.space()
        self.paragraph(text, "heading")

    def header(self, columns: Sequence[Column], *, has_filter: bool = False) -> None:
        lines = 1
        for at, column in enumerate(columns):
            # The button of a filter covers the lower right corner of its cell.
            style = self.book.format("header", _side(at, column), *(("top",) if has_filter else ()))
            self.put(self.row, at, column.header, style)
            lines = max(lines, header_lines(column.header, self.widths[at]))
        self.set_lines(lines + 1 if has_filter else lines)
        if has_filter:
            self.sheet.autofilter(self.row, 0, self.row + len(columns[0].values), len(columns) - 1)
            self.sheet.repeat_rows(self.row)
        self.row += 1

    def cell_format(self, at: int, column: Column) -> Any:
        return self.book.format("cell", _side(at, column), *column.styles, number=column.number)

    def body(self, columns: Sequence[Column], *, runs_on: bool = False) -> range:
        """Write the columns' values, and return their rows. With `runs_on`, the last takes the rest of the page."""
        rows, last = range(self.row, self.row + len(columns[0].values)), len(columns) - 1
        formats = [self.cell_format(at, column) for at, column in enumerate(columns)]
        columns = columns if self.book.is_live else [replace(column, formula=None) for column in columns]
        last_width = sum(self.widths[last : self.span]) if runs_on else self.widths[last]
        heights = self._heights(rows, columns, [*self.widths[:last], last_width])
        by_cell = rows
        if len(rows) > MOST_ROWS_CELL_BY_CELL:
            self.book.gaps.setdefault(self.sheet.index, []).append(Gap(rows, columns, heights))
            by_cell = rows[-1:]
        for row in by_cell:
            if row in heights:
                self.sheet.set_row(row, heights[row])
            if runs_on:
                self.sheet.merge_range(row, last, row, self.span - 1, "", formats[last])
        for at, (column, style) in enumerate(zip(columns, formats, strict=True)):
            formulas = column.formulas()
            for row in by_cell:
                content = column.values[row - rows.start]
                if formulas:
                    content = Formula(formulas[row - rows.start].replace("#", str(row + 1)), content)
                self.put(row, at, content, style)
        self.row = rows.stop
        return rows

    def _heights(self, rows: range, columns: Sequence[Column], widths: Sequence[float]) -> dict[int, float]:
        lines: dict[int, int] = {}
        for column, width in zip(columns, widths, strict=True):
            if "wrap" in column.styles:
                for row, value in zip(rows, column.values, strict=True):
                    if isinstance(value, str) and len(value) > width - _MARGINS:
                        lines[row] = max(lines.get(row, 1), lines_needed(value, width - _MARGINS))
        return {row: _height(number) for row, number in lines.items()}

    def table(self, columns: Sequence[Column], *, has_filter: bool = False) -> range:
        self.header(columns, has_filter=has_filter)
        return self.body(columns)

    def address(self, row: int, column: int, last_row: int | None = None, last_column: int | None = None) -> str:
        cells = xl_range_abs(row, column, last_row or row, last_column or column)
        return f"{quote_sheetname(self.name)}!{cells}"

    def define(
        self, name: str, row: int, column: int, last_row: int | None = None, last_column: int | None = None
    ) -> None:
        """Name cells, so that formulas read as words."""
        if self.book.is_live:
            self.book.workbook.define_name(name, f"={self.address(row, column, last_row, last_column)}")

    def highlight(self, rows: range, columns: range, condition: str, look: Mapping[str, Any]) -> None:
        """`condition` is written for the first cell."""
        rule = {"type": "formula", "criteria": f"={condition}", "format": self.book.workbook.add_format(dict(look))}
        self.sheet.conditional_format(rows[0], columns[0], rows[-1], columns[-1], rule)

    def allow(self, rows: range, columns: range, message: str, **rule: Any) -> None:
        """Have Excel refuse what is typed against the rule. Pasting passes it by, so formulas must check too."""
        if self.book.is_live:
            rule = {"validate": "decimal", "error_title": "calibrate", "error_message": message, **rule}
            self.sheet.data_validation(rows[0], columns[0], rows[-1], columns[-1], rule)


@dataclass(frozen=True)
class Written:
    """A table on its page, as a source of charts."""

    page: Page
    columns: Mapping[str, Column]
    rows: range

    def cells(self, option: str, key: str, part: slice) -> dict[str, Any]:
        """Return a series' option with its stored values, which XlsxWriter cannot look up in a streamed table."""
        rows, at = self.rows[part], list(self.columns).index(key)
        values = [plain(value) for value in self.columns[key].values[part]]
        stored = values if option == "name" else [0 if isinstance(value, str) else value for value in values]
        return {option: [self.page.name, rows[0], at, rows[-1], at], f"{option}_data": stored}

    def series(self, x: str, y: str, part: slice) -> dict[str, Any]:
        return self.cells("categories", x, part) | self.cells("values", y, part)


def _side(at: int, column: Column) -> str:
    if "centre" in column.styles:
        return "centre"
    if column.number in (None, TEXT):
        return "inset" if at else "left"
    return "right"


def header_lines(header: str, width: float) -> int:
    lines = textwrap.wrap(header, max(1, int(width) - 2), break_long_words=False, break_on_hyphens=False)
    return max(1, len(lines))


def text_width(texts: Iterable[str], least: float, most: float) -> float:
    return float(min(max(1.05 * max(map(len, texts), default=0) + _MARGINS, least), most))
