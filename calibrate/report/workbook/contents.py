"""Which sheets the workbook has, and in which order."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TypeAlias

import pandas as pd

from calibrate.output.table import ResultTable
from calibrate.report.tables import curves as curve_tables
from calibrate.report.tables import models, results
from calibrate.report.tables.comparison import comparison_sentences, comparison_tables
from calibrate.report.tables.conclusion import conclusion_tables
from calibrate.report.tables.evidence import evidence_tables
from calibrate.report.tables.fits import fit_tables
from calibrate.report.tables.results import present
from calibrate.report.wording import with_unit
from calibrate.report.workbook.book import Book, Page
from calibrate.report.workbook.chart_data import write_chart_data
from calibrate.report.workbook.charts import ratio_chart, results_chart, rule_chart, write_curve_charts
from calibrate.report.workbook.constants_sheet import write_constants
from calibrate.report.workbook.curves_sheet import write_curves
from calibrate.report.workbook.governing_sheets import write_governing
from calibrate.report.workbook.procedure_sheet import write_procedure
from calibrate.report.workbook.steps_sheet import write_steps
from calibrate.report.workbook.summary_sheet import MOST_GROUPS, warnings_that_fit, write_groups, write_summary
from calibrate.report.workbook.table_sheets import write_tables
from calibrate.report.workbook.tests_sheet import write_tests
from calibrate.report.workbook.workings_sheet import result_sentences, write_workings
from calibrate.study.comparison import Comparison
from calibrate.study.result import Findings

Sheet: TypeAlias = tuple[str, str, list[ResultTable]]
"""A fixed sheet's name, title and tables. A sheet of one table takes that table's title."""
_EVIDENCE = {
    "Compatibility": ("", ("compatibility",)),
    "Scatter": ("The scatter, and what would lower it", ("splits", "scatter")),
    "Precision": ("How far the result can be trusted", ()),
    "Influence": ("", ("influence",)),
    "Planning": ("What more tests would bring", ("more-tests", "planning")),
    "Reliability": (
        "The reliability achieved",
        ("reliability-assumptions", "required-factors", "reliability", "eurocode-loads"),
    ),
    "Beta": ("", ("beta",)),
}
"""By sheet, its title and its tables. Precision takes those that no other sheet does."""


def workbook_bytes(findings: Findings, comparison: Comparison | None = None) -> bytes:
    """Return summary.xlsx. The same findings give the same bytes."""
    book, frame = Book(findings), curve_tables.curves_frame(findings)
    summary = Page(book, "Summary")
    for name, title, tables in _main_tables(findings, comparison):
        write_tables(book, name, title, tables)
    groups = Page(book, "Groups") if len(findings.groups) > MOST_GROUPS else None
    tests, steps = Page(book, "Tests"), Page(book, "Steps")
    lines = write_steps(steps)
    write_tests(tests, result_sentences(findings))
    governing = write_governing(book)
    if groups:
        write_groups(groups, lines)
    for result in findings.procedures.values():
        write_procedure(Page(book, result.procedure.name), result, lines["n"])
    curve_charts = None if frame is None else Page(book, "Charts")
    curves = None if frame is None else write_curves(Page(book, "Curves"), frame, lines)
    for name, title, tables in _further_tables(book):
        write_tables(book, name, title, tables)
    write_constants(Page(book, "Constants"))
    if book.is_live:
        write_workings(Page(book, "Workings", is_hidden=True))
    data = write_chart_data(Page(book, "Chart data", is_hidden=True), lines)
    if curves and curve_charts:
        write_curve_charts(curve_charts, data, curves)
    second = rule_chart(data, curves) if curves else ratio_chart(data)
    write_summary(summary, lines, [results_chart(data), second], data.note, governing, comparison)
    return book.close()


def _main_tables(findings: Findings, comparison: Comparison | None) -> Iterator[Sheet]:
    """Yield the fixed sheets that come straight after the summary."""
    yield "Governing", "The governing factor", conclusion_tables(findings)
    if comparison:
        changes = [{"What changed": sentence} for sentence in comparison_sentences(comparison)]
        in_words = ResultTable.of("changes", "In short", changes, " ".join(comparison.conclusion.sentences))
        yield "Changes", "Since the earlier run", [in_words, *comparison_tables(comparison)]


def _further_tables(book: Book) -> Iterator[Sheet]:
    findings = book.findings
    if len(warnings_that_fit(findings)) < len(findings.warnings):
        warnings = [{"Code": notice.code, "Warning": notice.message} for notice in findings.warnings]
        yield "Warnings", "", [ResultTable.of("warnings", "All the warnings of the run", warnings)]
    yield (
        "Left out",
        "What was left out",
        present(results.exclusion_counts(findings), results.excluded(findings), results.other_rows(findings)),
    )
    yield "Models", "", present(models.ratios(findings), results.ranking(findings))
    yield "Predictions", "", present(models.predictions(findings))
    tables = fit_tables(findings)
    yield (
        "Fits",
        "The fits" if tables else "",
        present(models.curves_compared(findings), *tables, curve_tables.fits(findings)),
    )
    yield "Bows", "", [*present(curve_tables.imperfections(findings))]
    yield "Decision", "", [*present(curve_tables.decision_overview(findings))]
    yield "Decision in full", "", [*present(curve_tables.decisions(findings))]
    evidence = {table.key: table for table in evidence_tables(findings)}
    others = [key for key in evidence if not any(key in keys for _, keys in _EVIDENCE.values())]
    for name, (title, keys) in _EVIDENCE.items():
        yield name, title, [evidence[key] for key in keys or others if key in evidence]
    if book.is_live:
        yield "Test data", "", [*present(_test_data(findings))]
    yield (
        "Settings",
        "Model and settings",
        [_with_curve(results.inputs(findings), findings), results.settings(findings)],
    )
    yield "Provenance", "Where the result comes from", [results.provenance(findings), results.readings(findings)]


def _with_curve(inputs: ResultTable, findings: Findings) -> ResultTable:
    formula = findings.model.curve_formula
    return replace(inputs, note=f"{inputs.note} {formula}.") if formula else inputs


def _test_data(findings: Findings) -> ResultTable | None:
    tests, labels = findings.tests, results.labels_of(findings)
    series = [*tests.cells.items(), *((labels.get(name, name), found) for name, found in tests.details.items())]
    if not series:
        return None
    columns = [tests.ids, tests.groups, *(found.values for _, found in series)]
    frame = pd.DataFrame(dict(enumerate(columns)))
    frame.columns = ["Test", "Group", *(with_unit(name, found.unit) for name, found in series)]
    note = "The columns that the model read, and what it derived from them on the way to r_t."
    return ResultTable("test-data", "From each test's data to r_t", frame, note)
