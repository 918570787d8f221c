"""The sheets "Governing steps" and "Governing tests": the governing factor in live formulas."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from xlsxwriter.utility import xl_col_to_name

from calibrate.evidence.governing import Workings
from calibrate.output.text import format_needed, format_value
from calibrate.report.workbook.book import Book, Page, lines_needed, text_width
from calibrate.report.workbook.cells import NONE, TEXT, Column, Formula
from calibrate.report.workbook.governing_formulas import GoverningFormulas, Step
from calibrate.report.workbook.status import write_status

_NAME = re.compile(r"@(\w+)")
_MEANING_WIDTH = 74
_NOTE = (
    'Each line sums over the sheet "{tests}", which follows the sheet Tests. A term is fitted to the errors e that the '
    "terms above it leave. Yellow cells there come from the run: the stopped tests' expected values, and what the "
    "sampled g(X) adds. After a change, a new run may move them a little."
)
_FORMULA = (
    "A situation needs g(X_nom)/g(X_m)·exp((t·Q_δ² + k_d,∞·Q_rt²)/√(Q_δ² + Q_rt²) + Q_rt²/2 − y_m − Σ w·f), with "
    "Q_δ² = c·s²·R_group·R_axis·(1 + D·(1/n + h))."
)
_ADDED = (
    "There is no live governing factor, because tests were added to the sheet Tests or deleted. Run the study again."
)


def write_governing(book: Book) -> Formula | None:
    """Write the sheets of each kind of result, and return the summary's sentence on them."""
    kinds = book.findings.workings
    if not (book.is_live and kinds):
        return None
    prefixes = [f"gov{'2' * at}_" for at in range(len(kinds))]
    for prefix, workings in zip(prefixes, kinds, strict=True):
        kind = "" if len(kinds) == 1 else ", simulated" if workings.series.is_simulated else ", real"
        _write_kind(book, workings, prefix, kind)
    factors, worst = ",".join(f"{prefix}rounded" for prefix in prefixes), kinds[0]
    found = f'"The governing factor is "&FIXED(MAX({factors}),3,TRUE)'
    said = f"The governing factor is {format_needed(worst.factor('governing'))}"
    if len(kinds) == 1:
        found += '&"; the mean over the tests is "&FIXED(gov_average,3,TRUE)'
        said += f"; the mean over the tests is {format_value(float(worst.needs.mean()), 3)}"
    live = f'IF(COUNT({factors})={len(kinds)},{found}&".","The tests in use give no governing factor.")'
    return Formula(f'IF(ROWS(test_number)={len(book.findings.tests.ids)},{live},"{_ADDED}")', f"{said}.")


def _write_kind(book: Book, workings: Workings, prefix: str, kind: str) -> None:
    steps: dict[str, list[Step]] = {}
    blocks: dict[str, dict[str, Column]] = {}
    heading = ""
    for entry in GoverningFormulas(book.findings, workings):
        if isinstance(entry, str):
            heading = entry if entry not in blocks else f"{entry} "
            steps[heading], blocks[heading] = [], {}
        elif isinstance(entry, Step):
            steps[heading].append(entry)
        else:
            blocks[heading][entry[0]] = entry[1]
    pages = Page(book, f"Governing steps{kind}"), Page(book, f"Governing tests{kind}")
    _write_steps(pages[0], steps, prefix, _NOTE.format(tests=pages[1].name))
    _write_tests(pages[1], blocks, prefix)


def _name(prefix: str, key: str) -> str:
    """Excel's names ignore case, which symbols such as n and N need."""
    return prefix + re.sub("[A-Z]", lambda capital: f"{capital[0]}_", key)


def _named(formula: str, prefix: str) -> str:
    return _NAME.sub(lambda found: _name(prefix, found[1]), formula)


def _write_steps(page: Page, steps: Mapping[str, Sequence[Step]], prefix: str, note: str) -> None:
    book, size = page.book, len(page.book.findings.tests.ids)
    page.begin("The governing factor, step by step", [_MEANING_WIDTH, 14])
    write_status(page)
    page.paragraph(note, "note")
    page.paragraph(_FORMULA, "note")
    for heading, lines in steps.items():
        page.across(0, 1, heading, book.format("band"))
        page.row += 1
        for step in lines:
            weight = "bold" if step.key == "rounded" else "text"
            page.set_lines(lines_needed(step.meaning, _MEANING_WIDTH - 3))
            page.put(page.row, 0, step.meaning, book.format("cell", "left", "wrap", weight))
            content: Formula | float = step.value
            if step.formula:
                content = Formula(
                    f"IF(ROWS(test_number)={size},IFERROR({_named(step.formula, prefix)},{NONE}),{NONE})", step.value
                )
            page.put(
                page.row,
                1,
                content,
                book.format("cell", "right", weight if step.formula else "fixed", number=step.number),
            )
            page.define(_name(prefix, step.key), page.row, 1)
            page.row += 1


def _write_tests(page: Page, blocks: Mapping[str, Mapping[str, Column]], prefix: str) -> None:
    columns = {key: column for block in blocks.values() for key, column in block.items()}
    at = {key: position for position, key in enumerate(columns)}
    cells = {key: f"{xl_col_to_name(position)}#" for key, position in at.items()}

    def filled(column: Column) -> Column:
        texts = {text: f"IFERROR({_named(text.format_map(cells), prefix)},{NONE})" for text in set(column.formulas())}
        return replace(column, formula=[texts[text] for text in column.formulas()] or None)

    widths = [text_width(column.values[:2000], 9, 32) if column.number == TEXT else 11.5 for column in columns.values()]
    page.begin("The governing factor, test by test", widths, span=12, pages_wide=4)
    write_status(page)
    for heading, block in blocks.items():
        places = [at[key] for key in block]
        page.across(places[0], places[-1], heading, page.book.format("band", "left", "edge"))
    page.row += 1
    rows = page.table([filled(column) for column in columns.values()])
    page.sheet.repeat_rows(rows[0] - 2, rows[0] - 1)
    page.sheet.repeat_columns(0)
    page.sheet.freeze_panes(rows[0], 1)
    for key, position in at.items():
        page.define(_name(prefix, key), rows[0], position, rows[-1])
