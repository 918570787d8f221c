"""The sheet "Steps": Annex D line by line, with a column for each group."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from xlsxwriter.utility import xl_col_to_name

from calibrate.report.workbook.book import Book, Page, header_lines, lines_needed, text_width
from calibrate.report.workbook.cells import CHANGED, COUNT, TEXT, WORDS, Column, Formula, fitting_format, number_width
from calibrate.report.workbook.status import write_status
from calibrate.report.workbook.steps import StepLine, sections

_FIRST = 3
MOST_COLUMNS = 1_000
_PAGE_WIDTH = 165
_MEANING_WIDTH = 58
_SHARED_COLUMNS = ("product", "square", "ratio", "r_e", "Q_rt", "material")
"""The columns of the sheet Tests that are the same within a group and within all tests together."""
_OWN_COLUMNS = ("log", "deviation", "V_r", "Q", "r_k", "r_d", "gamma_M", "gamma_M_star")
_NAMED = (
    *("number", "b", "mean_log", "V_delta", "Q_delta", "large", "k_n", "k_dn"),
    *("gamma_M", "gamma_M_star", "holds", "moved"),
)
"""The lines that other sheets use, as group_key for the groups and as all_key for all tests together."""
_COMPARED = ("n", "b", "V_delta", "gamma_M", "gamma_M_star", "prior_r_k")
_NOTE = (
    "Steps, clauses and formulas are numbered as in the printed EN 1990:2002, Annex D. Steps 1 and 6 give the inputs "
    "of the sheet Tests, and step 5 is the sheet Compatibility. "
    "A dash is a value that does not exist, as with too few tests."
)


@dataclass(frozen=True)
class StepRow:
    """A step as it was written, for other sheets to refer to."""

    page: Page
    step: StepLine
    row: int
    values: Sequence[Any]
    number: str

    def cell(self, position: int) -> Formula:
        return Formula(self.page.address(self.row, _FIRST + position), self.values[position])

    def column(self, positions: Sequence[int], *styles: str) -> Column:
        cells = [self.cell(position) for position in positions]
        values, formulas = [cell.value for cell in cells], [cell.text for cell in cells]
        return Column(self.step.symbol, values, self.number, styles, formulas)


def _beside_the_run(steps: Sequence[StepLine]) -> list[StepLine]:
    compared = [step for step in steps if step.key in _COMPARED]
    fixed = [
        replace(step, key=f"run_{step.key}", meaning="As the run found it (fixed)", clause="", formula=None)
        for step in compared
    ]
    pairs = [(f"{{{step.key}}}", f"{{run_{step.key}}}") for step in compared]
    same = ",".join(f"IF(COUNT({a},{b})=2,ABS({a}-{b})<=0.000001*MAX({b},1),{a}={b})" for a, b in pairs)
    moved = StepLine(
        "moved",
        "Moved",
        "Does the live result differ from the run's?",
        formula=f'IFERROR(IF(AND({same}),"no","yes"),"yes")',
        value=lambda _: False,
        number=WORDS,
    )
    return [*fixed, moved]


def _terms(rows: dict[str, int], position: int, *, is_overall: bool) -> dict[str, Any]:
    """Return what the placeholders of a StepLine's formula stand for, in one group's column."""
    letter = xl_col_to_name(_FIRST + position)
    cells = {key: f"{letter}{row + 1}" for key, row in rows.items()}
    prefix = "all_" if is_overall else ""
    names = {key: f"test_{key}" for key in _SHARED_COLUMNS} | {key: f"test_{prefix}{key}" for key in _OWN_COLUMNS}
    criterion = '">0"' if is_overall else cells["number"]
    return cells | {
        "all": prefix,
        "passed": 'IF(AND(failing_count>0,holding_count=0),"no","yes")' if is_overall else '"yes"',
        "ours": "ISNUMBER(test_in_group)" if is_overall else f"test_in_group={cells['number']}",
        "sum": {key: f"SUMIF(test_in_group,{criterion},{name})" for key, name in names.items()},
        "count": {key: f'COUNTIFS(test_in_group,{criterion},{name},">=0")' for key, name in names.items()},
    }


def write_steps(page: Page) -> dict[str, StepRow]:
    """Return the lines by their keys."""
    book, groups = page.book, page.book.findings.all_groups
    parts = _parts(book)
    steps = [step for part in parts.values() for step in part]
    values = {step.key: [step.value(group) for group in groups] for step in steps}
    formats = {step.key: step.number or fitting_format(values[step.key]) for step in steps}
    shown = min(len(groups), MOST_COLUMNS)
    _write_head(
        page, shown, max(number_width(values[key], number) for key, number in formats.items() if number != WORDS)
    )

    lines = {}
    for title, part in parts.items():
        for column in range(_FIRST + shown):
            page.put(page.row, column, "" if column else title, book.format("band"))
        page.set_lines(1, 11)
        page.row += 1
        for step in part:
            lines[step.key] = StepRow(page, step, page.row, values[step.key], formats[step.key])
            page.set_lines(max(lines_needed(step.meaning, _MEANING_WIDTH - 3), lines_needed(step.symbol, 15)))
            page.row += 1
    rows = {key: line.row for key, line in lines.items()}
    overall = len(book.findings.groups)
    terms = [_terms(rows, at, is_overall=at == overall) if book.is_live else {} for at in range(shown)]
    for line in lines.values():
        _write_line(page, line, terms)
    if book.is_live:
        _name_lines(page, rows)
        moved = rows["moved"]
        page.highlight(range(moved, moved + 1), range(_FIRST, _FIRST + shown), f'D{moved + 1}="yes"', CHANGED)
    page.space()
    page.paragraph(_NOTE, "note")
    return lines


def _parts(book: Book) -> dict[str, list[StepLine]]:
    findings = book.findings
    parts = dict(sections(findings))
    if book.is_live:
        numbers = {group.name: number for number, group in enumerate(findings.groups, start=1)}
        numbering = StepLine(
            "number",
            "No.",
            "The group's number on the sheet Tests",
            formula=None,
            value=lambda group: None if group is findings.overall else numbers[group.name],
            number=COUNT,
        )
        first, *_ = parts.values()
        first.insert(0, numbering)
        parts["Beside the run"] = _beside_the_run([step for part in parts.values() for step in part])
    return parts


def _write_head(page: Page, shown: int, least_width: float) -> None:
    book, labels = page.book, page.book.labels[:shown]
    width = max(least_width, text_width(labels, 11, 18))
    widths = [16, _MEANING_WIDTH, 16, *[width] * shown]
    pages = math.ceil(sum(widths) / _PAGE_WIDTH)
    page.begin(
        "The steps of Annex D", widths, span=_FIRST + 5 if pages == 1 else _FIRST + 2, pages_wide=pages, pages_tall=1
    )
    page.sheet.set_portrait()
    write_status(page)
    if shown < len(book.labels):
        page.paragraph(f"Only the first {shown:,} groups are shown here. The sheet Groups has them all.", "changed")
    head = page.row
    page.header([Column(title, ()) for title in ("Symbol", "Meaning", "Clause")])
    for position, label in enumerate(labels):
        page.put(head, _FIRST + position, label, book.format("header", "right", number=TEXT))
    page.sheet.set_row(head, 3 + 13 * max(header_lines(label, width) for label in labels))
    page.define("group_name", head, _FIRST, head, _FIRST + len(book.findings.groups) - 1)
    page.sheet.freeze_panes(page.row, _FIRST if pages > 1 else 1)
    page.sheet.repeat_rows(head)
    page.sheet.repeat_columns(0)


def _name_lines(page: Page, rows: dict[str, int]) -> None:
    findings = page.book.findings
    after_groups = _FIRST + len(findings.groups)
    for key, row in rows.items():
        if key in _NAMED:
            page.define(f"group_{key}", row, _FIRST, row, after_groups - 1)
            if findings.overall:
                page.define(f"all_{key}", row, after_groups)


def _write_line(page: Page, line: StepRow, terms: Sequence[dict[str, Any]]) -> None:
    book, step = page.book, line.step
    weight = "bold" if step.key in ("gamma_M", "gamma_M_star") else "text"
    page.put(line.row, 0, step.symbol, book.format("cell", "left", "wrap", "bold"))
    page.put(line.row, 1, step.meaning, book.format("cell", "inset", "wrap"))
    page.put(line.row, 2, step.clause, book.format("cell", "inset", "note"))
    style = book.format("cell", "right", weight if step.formula else "fixed", number=line.number)
    for position, names in enumerate(terms):
        content = line.values[position]
        if step.formula and book.is_live:
            content = Formula(step.formula.format_map(names), content, step.is_array)
        page.put(line.row, _FIRST + position, content, style)
