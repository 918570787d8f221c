"""The sheet "Summary": the result, the verdict and the warnings, on one page."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from xlsxwriter.utility import xl_col_to_name

from calibrate.errors import Notice, listing
from calibrate.output.text import count, sentences
from calibrate.report.advice import pressing
from calibrate.report.highlights import governing_factor, overall_ranking
from calibrate.report.tables import results
from calibrate.report.tables.comparison import comparison_sentences
from calibrate.report.tables.fits import clause, fit_sentence
from calibrate.report.wording import acceptance, simulation, stated_curve, valid_range, which_factor
from calibrate.report.workbook.book import Book, Page, text_width
from calibrate.report.workbook.cells import (
    BAD,
    CHANGED,
    FACTOR,
    NONE,
    PARTIAL_FACTOR,
    WORDS,
    Column,
    Formula,
    if_numbers,
    number_width,
)
from calibrate.report.workbook.charts import place_charts
from calibrate.report.workbook.status import write_conclusion_status, write_status
from calibrate.report.workbook.steps_sheet import StepRow
from calibrate.report.workbook.table_sheets import table_columns
from calibrate.report.workbook.workings_sheet import result_sentences, verdict_sentences
from calibrate.study.comparison import Comparison
from calibrate.study.result import Findings

MOST_GROUPS = 12
_MOST_WARNING_CHARACTERS = 3_400
_HALF_A_LINE = 60
_LEAST_WIDTH = 116
_RANGES = {"range_gamma_M": "gamma_M", "range_gamma_M_star": "gamma_M_star"}
_RANGE_WIDTH = 11.5
_GOVERNING_WIDTH = 11.5
_LARGEST_IN_A_RANGE = 100


def warnings_that_fit(findings: Findings) -> Sequence[Notice]:
    fitting, room = [], _MOST_WARNING_CHARACTERS
    for notice in pressing(findings.warnings):
        if (needed := len(notice.message) + _HALF_A_LINE) <= room:
            fitting.append(notice)
            room -= needed
    return fitting


def _range(lines: Mapping[str, StepRow], key: str, positions: Sequence[int]) -> Column:
    values, formulas = [], []
    for position in positions:
        low, high = (lines[f"{end}_{key}"].cell(position) for end in ("min", "max"))
        values.append(f"{low.value:.2f}–{high.value:.2f}" if high.value < _LARGEST_IN_A_RANGE else None)
        both = f'FIXED({low.text},2,TRUE)&"–"&FIXED({high.text},2,TRUE)'
        formulas.append(if_numbers([high.text], f"IF({high.text}<{_LARGEST_IN_A_RANGE},{both},{NONE})"))
    return Column(f"{lines[key].step.symbol} range", values, WORDS, formula=formulas)


def _factors(book: Book, lines: Mapping[str, StepRow], positions: Sequence[int]) -> dict[str, Column]:
    def those(*keys: str, style: str = "text") -> dict[str, Column]:
        return {key: lines[key].column(positions, style) for key in keys if key in lines}

    groups = book.findings.all_groups
    governing = [governing_factor(groups[position]) for position in positions]
    columns = {
        "group": Column("Group", [book.labels[position] for position in positions], styles=("wrap",)),
        **those("n"),
        **{key: replace(column, number=FACTOR) for key, column in those("b", "V_delta").items()},
        **those("k_n", "k_dn"),
        **those("gamma_M", "gamma_M_star", style="bold"),
        "governing": Column("Governing (fixed)", governing, PARTIAL_FACTOR, ("fixed", "bold")),
        **{key: _range(lines, factor, positions) for key, factor in _RANGES.items()},
        **those("phi", "phi_star", "eta_k", "prior_r_k"),
    }
    if book.is_live or book.findings.study.proposal.gamma_M:
        columns |= those("holds", "below", style="centre")
    run = those("run_gamma_M_star", style="fixed")
    return columns | {key: replace(column, header="γ_M* of run") for key, column in run.items()}


def _width(key: str, column: Column) -> float:
    if column.number is None or column.number == WORDS:
        return _RANGE_WIDTH if key in _RANGES else 8
    return max(_GOVERNING_WIDTH if key == "governing" else 8, number_width(column.values, column.number))


def _widths(columns: Mapping[str, Column]) -> list[float]:
    """Return the widths of all columns but the first."""
    return [_width(key, column) for key, column in columns.items() if key != "group"]


def _write_factors(page: Page, columns: Mapping[str, Column], *, has_filter: bool = False) -> range:
    at = {key: range(position, position + 1) for position, key in enumerate(columns)}
    rows = page.table(list(columns.values()), has_filter=has_filter)
    first = {key: f"{xl_col_to_name(found[0])}{rows[0] + 1}" for key, found in at.items()}
    if "holds" in at:
        page.highlight(rows, at["holds"], f'{first["holds"]}="no"', BAD)
        page.highlight(rows, at["below"], f"N({first['below']})>0", BAD)
    if "run_gamma_M_star" in at:
        moved = f"ABS(N({first['gamma_M_star']})-N({first['run_gamma_M_star']}))>0.000001"
        page.highlight(rows, at["gamma_M_star"], moved, CHANGED)
    return rows


def write_groups(page: Page, lines: Mapping[str, StepRow]) -> None:
    """Write the table of factors in full, where the summary has no room for it."""
    book = page.book
    columns = _factors(book, lines, range(len(book.labels)))
    page.begin(
        "Every group, by Annex D alone and with its governing factor",
        [text_width(book.labels, 14, 40), *_widths(columns)],
    )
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
        "on the formula with nominal values. It is judged here by Annex D alone, and the conclusion does not follow.",
        book.format("note", "inset"),
    )
    page.define("proposed_entry", row, 1)
    page.allow(range(row, row + 1), range(1, 2), "Enter a number above 0.", criteria=">", value=0)
    page.row += 1


def _fitted(findings: Findings) -> str | None:
    if sentence := fit_sentence(findings):
        return f"{sentence} The sheet Fits has more (fixed)."
    fits = [
        (group.name, group.buckling.fits[0]) for group in findings.all_groups if group.buckling and group.buckling.fits
    ]
    if not fits:
        return None
    found = [
        (f"{name}: " if len(fits) > 1 else "") + ("none" if fit.alpha is None else f"{fit.alpha:.2f}")
        for name, fit in fits
    ]
    first, alpha = fits[0][1], findings.model.symbols.alpha
    return (
        f"Fitted {alpha} by {first.method}, {first.basis} (fixed): {listing(found)}. "
        "The sheet Fits has their own factors."
    )


def _ranking(page: Page) -> None:
    findings = page.book.findings
    if table := results.ranking(replace(findings, ranking=overall_ranking(findings))):
        page.heading("The models compared, on all tests (fixed)")
        first, *others = table_columns(replace(table, frame=table.frame.drop(columns=["Group", "Ranks"])))
        page.table([replace(first, styles=("wrap",)), *others])
        page.paragraph(
            "In the order of the design resistance that each leaves, r_d = g(X_nom)/γ_M*. The sheet Models has "
            f"each group and the ranks. All other sheets are for {findings.model.title}.",
            "note",
        )


def _bullets(page: Page, heading: str, texts: Sequence[str]) -> None:
    if texts:
        page.heading(heading)
        for text in texts:
            page.paragraph(f"• {text}", "small", "top")


def _contents(page: Page, first_row: int) -> None:
    """List the sheets beside the page, outside what is printed."""
    book, column = page.book, page.span + 1
    for offset, width in enumerate((3, 16, 6, 46), start=-1):
        page.sheet.set_column(column + offset, column + offset, width)
    for offset, header in enumerate(("Sheet", "", "What it holds")):
        page.put(first_row, column + offset, header, book.format("band"))
    for row, other in enumerate((other for other in book.pages[1:] if not other.is_hidden), start=first_row + 1):
        page.sheet.write_url(row, column, f"internal:'{other.name}'!A1", book.format("link", "cell"), other.name)
        page.put(row, column + 1, "live" if other.is_live else "fixed", book.format("note", "cell"))
        page.put(row, column + 2, other.title, book.format("note", "cell"))


def _conclusion(page: Page) -> None:
    findings, first = page.book.findings, page.row
    for sentence in findings.conclusion.sentences:
        page.paragraph(sentence, "conclusion" if page.row == first + findings.conclusion.lead else "text")
    for sentence in filter(None, (valid_range(findings), simulation(findings), acceptance(findings))):
        page.paragraph(sentence)
    write_conclusion_status(page, range(first, page.row))


def write_summary(
    page: Page,
    lines: Mapping[str, StepRow],
    charts: Sequence[Any],
    chart_note: str,
    governing: Formula | None,
    comparison: Comparison | None,
) -> None:
    book, findings = page.book, page.book.findings
    positions = _shown(findings)
    columns = _factors(book, lines, positions)
    models = [ranked.model for ranked in findings.ranking]
    widths = [text_width([*(book.labels[at] for at in positions), *models], 17, 34), *_widths(columns)]
    stretch = max(_LEAST_WIDTH / sum(widths), 1)
    page.begin(findings.title, [round(width * stretch, 1) for width in widths], pages_tall=1)
    page.sheet.set_portrait()
    _conclusion(page)
    if findings.study.note:
        page.paragraph(findings.study.note)

    if governing:
        page.heading("The governing factor (live)")
        page.paragraph(governing, "bold")

    spare_lines = 1 if book.is_live else 0
    page.heading("By Annex D alone (live)" if book.is_live else "By Annex D alone")
    write_status(page)
    left_out = f" Left out: {count(len(findings.excluded), 'test')} (sheet Left out)." if findings.excluded else ""
    page.paragraph(f"EN 1990 Annex D. Model: {findings.model.description}.{left_out}", "note")
    page.paragraph(result_sentences(findings), spare_lines=spare_lines)
    if book.is_live or findings.study.proposal.gamma_M:
        page.paragraph(verdict_sentences(findings), spare_lines=spare_lines)
    if book.is_live:
        _proposal(page)
    if "holds" in columns:
        at = list(columns).index("holds")
        page.across(at, at + 1, "By Annex D alone", book.format("note", "centre"))
    page.row += 1
    top = _write_factors(page, columns).start - 1
    if len(findings.groups) > MOST_GROUPS:
        page.paragraph(
            f"These {MOST_GROUPS} groups had the largest γ_M* in the run. The sheet Groups has them all.", "note"
        )
    page.paragraph(sentences(which_factor(findings), stated_curve(findings), _fitted(findings)), "small")
    if rule := clause(findings):
        page.heading("The recommended rule (fixed)")
        page.paragraph(rule)
    _ranking(page)
    place_charts(page, charts, 18)
    if chart_note:
        page.paragraph(chart_note, "note")

    if comparison:
        _bullets(page, "Since the earlier run (fixed; see the sheet Changes)", comparison_sentences(comparison))
    warnings = [notice.message for notice in warnings_that_fit(findings)]
    if more := len(findings.warnings) - len(warnings):
        warnings.append(f"The sheet Warnings has {more:,}{' more' if warnings else ''}.")
    _bullets(page, "Warnings of the run (fixed)", warnings or ["There are none."])
    _bullets(page, "Departures from the standard's defaults (fixed)", findings.departures)
    page.sheet.print_area(0, 0, page.row - 1, page.span - 1)
    _contents(page, top)
