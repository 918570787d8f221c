"""The sheet "Summary": the result, the verdict and the warnings, on one page."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from xlsxwriter.utility import xl_col_to_name

from calibrate.errors import Notice, listing
from calibrate.report import tables
from calibrate.report.comparison_tables import comparison_sentences
from calibrate.report.wording import WHICH_FACTOR, stated_curve
from calibrate.report.workbook.book import Book, Page, text_width
from calibrate.report.workbook.cells import BAD, CHANGED, FACTOR, GOOD, Column
from calibrate.report.workbook.charts import place_charts
from calibrate.report.workbook.exhibit_sheets import exhibit_columns
from calibrate.report.workbook.status import write_status
from calibrate.report.workbook.steps_sheet import Line
from calibrate.report.workbook.workings_sheet import result_sentences, verdict_sentences
from calibrate.study.comparison import Comparison
from calibrate.study.groups import count
from calibrate.study.result import Findings

MOST_GROUPS = 12
_MOST_WARNING_CHARACTERS = 3_400
_HALF_A_LINE = 60
_WIDTH = 116
_ORDER = (
    *("n", "b", "V_delta", "k_n", "k_dn", "gamma_M", "gamma_M_star"),
    *("phi", "phi_star", "eta_k", "prior_r_k", "holds", "below", "run_gamma_M_star"),
)


def warnings_that_fit(findings: Findings) -> Sequence[Notice]:
    fitting, room = [], _MOST_WARNING_CHARACTERS
    for notice in findings.warnings:
        if (needed := len(notice.message) + _HALF_A_LINE) <= room:
            fitting.append(notice)
            room -= needed
    return fitting


def _factors(book: Book, lines: Mapping[str, Line], positions: Sequence[int]) -> dict[str, Column]:
    columns = {"group": Column("Group", [book.labels[position] for position in positions], styles=("wrap",))}
    for key in filter(lines.__contains__, _ORDER):
        if key not in ("holds", "below") or book.is_live or book.findings.study.proposal.gamma_M:
            columns[key] = lines[key].column(positions, "bold" if key.startswith("gamma") else "text")
    for key in ("b", "V_delta"):
        columns[key] = replace(columns[key], number=FACTOR)
    if "run_gamma_M_star" in columns:
        columns["run_gamma_M_star"] = replace(columns["run_gamma_M_star"], header="γ_M* as run", styles=("fixed",))
    return columns


def _write_factors(page: Page, columns: Mapping[str, Column], *, has_filter: bool = False) -> range:
    rows = page.table(list(columns.values()), has_filter=has_filter)
    at = {key: range(position, position + 1) for position, key in enumerate(columns)}
    first = {key: f"{xl_col_to_name(found[0])}{rows[0] + 1}" for key, found in at.items()}
    if "holds" in at:
        page.highlight(rows, at["holds"], f'{first["holds"]}="yes"', GOOD)
        page.highlight(rows, at["holds"], f'{first["holds"]}="no"', BAD)
        page.highlight(rows, at["below"], f"N({first['below']})>0", BAD)
    if "run_gamma_M_star" in at:
        moved = f"ABS(N({first['gamma_M_star']})-N({first['run_gamma_M_star']}))>0.0000001"
        page.highlight(rows, at["gamma_M_star"], moved, CHANGED)
    return rows


def write_groups(page: Page, lines: Mapping[str, Line]) -> None:
    """Write the table of factors in full, where the summary has no room for it."""
    book = page.book
    columns = _factors(book, lines, range(len(book.labels)))
    page.begin("The factors of every group", [text_width(book.labels, 14, 40), *[10] * (len(columns) - 1)])
    write_status(page)
    page.sheet.freeze_panes(_write_factors(page, columns, has_filter=True)[0], 1)


def _shown(findings: Findings) -> list[int]:
    if len(findings.groups) <= MOST_GROUPS:
        return list(range(len(findings.all_groups)))
    needed = np.array([group.calibration.gamma_M_star for group in findings.groups])
    return [*np.argsort(-needed, kind="stable")[:MOST_GROUPS].tolist(), len(findings.groups)]


def _proposal(page: Page) -> None:
    book, row = page.book, page.row
    page.set_lines(1, 11)
    page.put(row, 0, "Proposed factor", book.format("bold", "left"))
    proposed = book.findings.study.proposal.gamma_M or ""
    page.put(row, 1, proposed, book.format("input", "bold", "right", "cell", number="0.00#"))
    page.across(
        2,
        page.span - 1,
        "on the formula with nominal values. It holds if it is at least γ_M*.",
        book.format("note", "inset"),
    )
    page.define("proposed_entry", row, 1)
    page.allow(range(row, row + 1), range(1, 2), "Enter a number above 0.", criteria=">", value=0)
    page.row += 1


def _fitted(findings: Findings) -> str | None:
    fits = [
        (group.name, group.buckling.fits[0]) for group in findings.all_groups if group.buckling and group.buckling.fits
    ]
    if not fits:
        return None
    found = [
        (f"{name}: " if len(fits) > 1 else "") + ("none" if fit.alpha is None else f"{fit.alpha:.2f}")
        for name, fit in fits
    ]
    first = fits[0][1]
    return (
        f"Fitted α_LT by {first.method}, {first.basis} (fixed): {listing(found)}. The sheet Fits has their own factors."
    )


def _ranking(page: Page) -> None:
    findings = page.book.findings
    if exhibit := tables.ranking(findings):
        frame, name = exhibit.frame, findings.all_groups[-1].name
        page.heading("The models compared, on all tests (fixed)")
        kept = frame[frame["Group"] == name].tail(len(findings.study.all_models)).drop(columns=["Group", "Ranks"])
        first, *others = exhibit_columns(replace(exhibit, frame=kept))
        page.table([replace(first, styles=("wrap",)), *others])
        page.paragraph(
            "In the order of the design resistance that each leaves, r_d = g(X_nom)/γ_M*. The sheet Models has "
            f"each group and the ranks. All other sheets are for {findings.model.title}.",
            "note",
        )


def _bullets(page: Page, heading: str, sentences: Sequence[str]) -> None:
    if sentences:
        page.heading(heading)
        for sentence in sentences:
            page.paragraph(f"• {sentence}", "small", "top")


def write_summary(
    page: Page, lines: Mapping[str, Line], charts: Sequence[Any], remark: str, comparison: Comparison | None
) -> None:
    book, findings = page.book, page.book.findings
    positions = _shown(findings)
    columns = _factors(book, lines, positions)
    models = [rival.model for rival in findings.ranking]
    first, others = text_width([*(book.labels[at] for at in positions), *models], 17, 30), max(len(columns) - 1, 8)
    page.begin(findings.title, [first, *[max(9.5, (_WIDTH - first) / others)] * others])
    page.sheet.set_portrait()
    page.sheet.fit_to_pages(1, 1)
    if findings.study.note:
        page.paragraph(findings.study.note)
    left_out = f" Left out: {count(len(findings.excluded), 'test')} (sheet Left out)." * bool(findings.excluded)
    page.paragraph(f"EN 1990 Annex D. Model: {findings.model.description}.{left_out}", "note")
    write_status(page)

    page.heading("Result (live)" if book.is_live else "Result")
    page.paragraph(result_sentences(findings), "bold", spare_lines=book.is_live)
    if book.is_live or findings.study.proposal.gamma_M:
        page.paragraph(verdict_sentences(findings), "bold", spare_lines=book.is_live)
    if book.is_live:
        _proposal(page)
    page.space()
    _write_factors(page, columns)
    if len(findings.groups) > MOST_GROUPS:
        page.paragraph(
            f"These {MOST_GROUPS} groups had the largest γ_M* in the run. The sheet Groups has them all.", "note"
        )
    page.paragraph(" ".join(filter(None, [WHICH_FACTOR, stated_curve(findings), _fitted(findings)])), "small")
    _ranking(page)
    place_charts(page, charts, 18)
    if remark:
        page.paragraph(remark, "note")

    if comparison:
        _bullets(page, "Since the earlier run (fixed; see the sheet Changes)", comparison_sentences(comparison))
    warnings = [notice.message for notice in warnings_that_fit(findings)]
    if more := len(findings.warnings) - len(warnings):
        warnings.append(f"The sheet Warnings has {more:,} more.")
    _bullets(page, "Warnings of the run (fixed)", warnings or ["There are none."])
    _bullets(page, "Departures from the standard's defaults (fixed)", findings.departures)
