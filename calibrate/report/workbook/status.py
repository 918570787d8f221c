"""The line at the top of a sheet that says whether it is live, and whether it still agrees with the run."""

from calibrate.report.workbook.book import MOST_LIVE_GROUPS, Page
from calibrate.report.workbook.cells import BAD, CHANGED, FADED, Formula
from calibrate.study.prediction.written_rule import MOST_LIVE_TESTS

UNCHANGED = "Live, and as the run left it. Change a yellow cell, or set a test's Use to 0, and the formulas follow."
VALUES_ONLY = (
    f"Values only: above {MOST_LIVE_TESTS:,} tests or {MOST_LIVE_GROUPS:,} groups, live formulas would make Excel "
    "crawl. To change a test, change the data and run again."
)
FIXED = "Fixed: these figures come from the run, and do not follow changes to this workbook."
_IS_OUTDATED = "changes+faults>0"
_OUTDATED = "CHANGED since the run. This sheet is fixed: it still shows the run, not the live result."
_FIXED_CONCLUSION = "Fixed: the conclusion comes from the run. See the sheet Governing."
_OUTDATED_CONCLUSION = "OUT OF DATE: the conclusion is fixed, and ignores your changes. The live factors follow below."


def write_status(page: Page) -> None:
    if not page.book.is_live:
        page.paragraph(VALUES_ONLY, "changed")
        return
    row, columns = range(page.row, page.row + 1), range(page.span)
    page.paragraph(Formula("status", UNCHANGED), "good", spare_lines=1)
    page.highlight(row, columns, "faults+stray_results+lost_formulas>0", BAD)
    page.highlight(row, columns, "changes>0", CHANGED)


def write_fixed_status(page: Page) -> None:
    _write_fixed(page, FIXED, _OUTDATED)


def write_conclusion_status(page: Page, conclusion_rows: range) -> None:
    """Say below the conclusion that it is fixed. Once an input has changed, its rows fade."""
    _write_fixed(page, _FIXED_CONCLUSION, _OUTDATED_CONCLUSION)
    if page.book.is_live and conclusion_rows:
        page.highlight(conclusion_rows, range(page.span), _IS_OUTDATED, FADED)


def _write_fixed(page: Page, unchanged: str, outdated: str) -> None:
    row, columns = range(page.row, page.row + 1), range(page.span)
    page.paragraph(Formula(f'IF({_IS_OUTDATED},"{outdated}","{unchanged}")', unchanged), "fixed")
    if page.book.is_live:
        page.highlight(row, columns, _IS_OUTDATED, CHANGED)
