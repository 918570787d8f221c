"""The sheet of a procedure beside Annex D: its constants, and its steps with a column for each group."""

from collections.abc import Mapping, Sequence
from typing import Any

from xlsxwriter.utility import xl_rowcol_to_cell

from calibrate.procedures.procedure import Measure, Quantity, Requirement, Statistic, Step
from calibrate.report.printed_terms import printed
from calibrate.report.workbook.book import Page, lines_needed, text_width
from calibrate.report.workbook.cells import COUNT, FINE, NONE, TEXT, WORDS, Column, Formula
from calibrate.report.workbook.status import write_status
from calibrate.report.workbook.steps_sheet import MOST_COLUMNS, StepRow
from calibrate.report.workbook.translation import excel_formula
from calibrate.study.factors.procedures import ProcedureResult

_FIRST = 3
_MEANING_WIDTH = 58
_MEASURES: dict[Measure, str] = {
    "count": "{n}",
    "mean": "AVERAGE({ratio})",
    "cov": "STDEV({ratio})/AVERAGE({ratio})",
    "correlation": "IF(AND(MAX({r_e})>MIN({r_e}),MAX({r_t})>MIN({r_t})),CORREL({r_e},{r_t}),NA())",
}


def write_procedure(page: Page, result: ProcedureResult, sizes: StepRow) -> None:
    """`sizes` is the line of the sheet Steps that counts each group's tests in use."""
    book, procedure = page.book, result.procedure
    labels = book.labels[:MOST_COLUMNS]
    groups = list(result.by_group.values())[:MOST_COLUMNS]
    widths = [12, _MEANING_WIDTH, 18, *[text_width(labels, 11, 18)] * len(labels)]
    page.begin(procedure.title, widths, span=_FIRST + 4, pages_wide=1 + len(labels) // 10)
    write_status(page)
    page.paragraph(f"{procedure.note} A group needs at least {procedure.fewest_tests} tests.", "note")
    if len(labels) < len(book.labels):
        page.paragraph(f"Only the first {len(labels):,} groups are shown here.", "changed")

    page.header([*(Column(title, ()) for title in ("Symbol", "Constant", "Standing")), Column("Value", (), FINE)])
    cells: list[dict[str, str]] = [{} for _ in groups]
    for constant in procedure.constants:
        for own in cells:
            own[constant.key] = xl_rowcol_to_cell(page.row, _FIRST, row_abs=True, col_abs=True)
        _describe(page, constant.symbol, constant.meaning, constant.standing)
        page.put_constant(_FIRST, constant.value, least=0)
        page.row += 1

    page.space()
    page.header([*(Column(title, ()) for title in ("Symbol", "Step", "")), *(Column(x, (), FINE) for x in labels)])
    symbols = {key: quantity.symbol for key, quantity in procedure.quantities.items()}
    lines: list[Statistic | Step] = [*procedure.statistics, *procedure.steps]
    for line in lines:
        written = f": {printed(line.term, symbols)}" if isinstance(line, Step) else ""
        _describe(page, line.symbol, line.meaning + written, "")
        for at, (values, own) in enumerate(zip(groups, cells, strict=True)):
            n = sizes.cell(at).text
            if isinstance(line, Statistic):
                formula = _statistic(line, n, at + 1 if at < len(book.findings.groups) else None)
            else:
                formula = f"IF(N({n})>={procedure.fewest_tests},{_step(line, own)},{NONE})"
            content = Formula(formula, values[line.key], is_array=isinstance(line, Statistic))
            page.put(page.row, _FIRST + at, content, book.format("cell", "right", number=_number(line)))
            own[line.key] = xl_rowcol_to_cell(page.row, _FIRST + at)
        page.row += 1
    if book.is_live:
        _write_run(page, procedure.quantities[procedure.factor], groups)


def _describe(page: Page, symbol: str, meaning: str, standing: str) -> None:
    book = page.book
    page.set_lines(lines_needed(meaning, _MEANING_WIDTH - 3))
    page.put(page.row, 0, symbol, book.format("cell", "left", "bold", number=TEXT))
    page.put(page.row, 1, meaning, book.format("cell", "inset", "wrap"))
    page.put(page.row, 2, standing, book.format("cell", "inset", "changed" if standing == "unconfirmed" else "note"))


def _statistic(statistic: Statistic, n: str, group: int | None) -> str:
    ours = f"test_in_group={group}" if group else "ISNUMBER(test_in_group)"
    columns = {"ratio": "test_r_e/test_r_t", "r_e": "test_r_e", "r_t": "test_r_t"}
    found = _MEASURES[statistic.measure].format(n=n, **{key: f'IF({ours},{of},"")' for key, of in columns.items()})
    return f"IF(ISNUMBER({n}),IFERROR({found},{NONE}),{NONE})"


def _step(step: Step, cells: Mapping[str, str]) -> str:
    formula = excel_formula(step.term, cells)
    return f'IFERROR(CHOOSE(1+{formula},"no","yes"),{NONE})' if isinstance(step, Requirement) else formula


def _number(line: Quantity) -> str:
    if isinstance(line, Statistic) and line.measure == "count":
        return COUNT
    return WORDS if isinstance(line, Requirement) else FINE


def _write_run(page: Page, factor: Quantity, groups: Sequence[Mapping[str, Any]]) -> None:
    _describe(page, f"{factor.symbol} of run", "As the run found it (fixed)", "")
    for at, values in enumerate(groups):
        page.put(page.row, _FIRST + at, values[factor.key], page.book.format("cell", "right", "fixed", number=FINE))
