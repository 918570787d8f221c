"""The sheet "Chart data": the tests in the order of their groups, however the sheet Tests is sorted or filtered.

A test that is not in use moves out of sight, below zero. Text would make Excel number the points instead, and #N/A
would look like a fault.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from calibrate.arrays import Array, Indices
from calibrate.output.text import sentences
from calibrate.report.wording import with_unit
from calibrate.report.workbook.book import Page, Written, text_width
from calibrate.report.workbook.cells import COUNT, FACTOR, SCIENTIFIC, TEXT, Column, Formula, fitting_format
from calibrate.report.workbook.steps_sheet import StepRow
from calibrate.report.workbook.tests_sheet import group_positions
from calibrate.study.result import Findings

MOST_POINTS = 2_000
_EXTREMES = 100
_LEAST_CHI_LIMIT = 1.2
MOST_CURVE_CHARTS = 12
Cells = list[str | int]
"""A range as XlsxWriter's charts take it: the sheet, and the first and last row and column."""


@dataclass(frozen=True)
class ChartData:
    table: Written
    positions: Indices
    """The group of each row."""
    guides: Mapping[Any, range]
    """The rows of straight lines, with the name, x and y in the first three columns."""
    note: str
    """Says so if tests are left out of the charts."""

    @property
    def findings(self) -> Findings:
        return self.table.page.book.findings

    def points(self, x: str, y: str, position: int | None = None) -> dict[str, Any] | None:
        """Return the series of one group, under its name, or of all tests."""
        if position is None:
            return self.table.series(x, y, slice(None))
        first, stop = np.searchsorted(self.positions, [position, position + 1]).tolist()
        if first == stop:
            return None
        return self.table.series(x, y, slice(first, stop)) | self.table.cells("name", "group", slice(first, first + 1))

    def guide(self, key: Any) -> dict[str, Cells]:
        name, rows = self.table.page.name, self.guides[key]
        return {
            "name": [name, rows[0], 0],
            "categories": [name, rows[0], 1, rows[-1], 1],
            "values": [name, rows[0], 2, rows[-1], 2],
        }


def charted_groups(findings: Findings) -> list[int]:
    """Return the positions of the groups whose curves are drawn."""
    positions = list(range(min(len(findings.groups), MOST_CURVE_CHARTS - 1)))
    return [*positions, len(findings.groups)] if findings.overall else positions


def chi_limit(findings: Findings) -> float:
    """Return the top of the χ axis, a multiple of 0.2."""
    chi_e = findings.tests.chi_e
    if chi_e is None:
        return _LEAST_CHI_LIMIT
    with_headroom = 1.05 * float(chi_e.max())
    return max(_LEAST_CHI_LIMIT, math.ceil(5 * with_headroom) / 5)


def _thinned(ratio: Array) -> Indices:
    if len(ratio) <= MOST_POINTS:
        return np.arange(len(ratio))
    order = np.argsort(ratio, kind="stable")
    between = np.linspace(_EXTREMES, len(order) - _EXTREMES - 1, MOST_POINTS - 2 * _EXTREMES).round().astype(np.intp)
    return np.sort(np.concatenate([order[:_EXTREMES], order[between], order[-_EXTREMES:]]))


def _guides(page: Page, lines: Mapping[str, StepRow]) -> dict[Any, tuple[str, list[tuple[Any, Any]]]]:
    findings, labels = page.book.findings, page.book.labels
    tests, b = findings.tests, lines["b"].cell(len(labels) - 1)
    largest = float(tests.sample.r_t.max()) / findings.unit.factor
    end, level = Formula("MAX(test_r_t)", largest), Formula(f"N({b.text})", b.value)
    across = end if tests.slenderness is None else float(tests.slenderness.max())
    whose = ", all tests" if findings.overall else ""
    guides: dict[Any, tuple[str, list[tuple[Any, Any]]]] = {
        "equal": ("r_e = r_t", [(0, 0), (end, end)]),
        "b": (f"r_e = b·r_t{whose}", [(0, 0), (end, Formula(f"{level.text}*{end.text}", b.value * largest))]),
        "level": (f"b{whose}", [(0, level), (across, level)]),
    }
    if tests.slenderness is not None:
        top = chi_limit(findings)
        for position in charted_groups(findings):
            ends = (lines[f"{side}_slenderness"].cell(position) for side in ("min", "max"))
            low, high = (Formula(f"N({cell.text})", cell.value) for cell in ends)
            guides[position] = (f"Curves: {labels[position]}", [(low, 0), (low, top), (high, top), (high, 0)])
    return guides


def _write_guides(page: Page, lines: Mapping[str, StepRow]) -> dict[Any, range]:
    rows = {}
    page.header([Column("StepRow", ()), Column("x", (), FACTOR), Column("y", (), FACTOR)])
    for key, (name, points) in _guides(page, lines).items():
        rows[key] = range(page.row, page.row + len(points))
        for row, point in zip(rows[key], points, strict=True):
            page.put(row, 0, name, page.book.format("cell", "left"))
            for column, content in enumerate(point, start=1):
                page.put(row, column, content, page.book.format("cell", "right", number=SCIENTIFIC))
        page.row = rows[key].stop
    return rows


def write_chart_data(page: Page, lines: Mapping[str, StepRow]) -> ChartData:
    book, findings = page.book, page.book.findings
    tests, unit, sample = findings.tests, findings.unit, findings.tests.sample
    shown, positions = _thinned(sample.r_e / sample.r_t), group_positions(findings)
    shown = shown[np.argsort(positions[shown], kind="stable")]
    note = ""
    if len(shown) < len(sample):
        note = (
            f"The charts show {len(shown):,} of the {len(sample):,} tests: the {_EXTREMES} lowest and the {_EXTREMES} "
            "highest in r_e/r_t, and an even choice of the rest."
        )
    page.begin("The data of the charts", [text_width(book.labels, 22, 40), *[16] * 8])
    live = (
        "Live. A test that is not in use moves out of sight, below zero. A test keeps the group that the run gave it."
    )
    page.paragraph(sentences(live if book.is_live else "Values only.", note), "note")

    guides = _write_guides(page, lines)
    page.space()

    r_e, r_t = sample.r_e[shown] / unit.factor, sample.r_t[shown] / unit.factor
    place = 'IFERROR(MATCH(B#,test_number,0)/(INDEX(test_state,MATCH(B#,test_number,0))="used"),0)'
    away = f"-{max(r_e.max(), r_t.max()):.1E}"
    columns = {
        "group": Column("Group", np.array(book.labels, dtype=object)[positions[shown]], TEXT),
        "number": Column("No.", shown + 1, COUNT),
        "place": Column("Place in Tests", shown + 1, COUNT, formula=place),
        "r_t": Column(
            with_unit("r_t", unit.label), r_t, fitting_format(r_t), formula=f"IF(C#>0,INDEX(test_r_t,C#),{away})"
        ),
        "r_e": Column(
            with_unit("r_e", unit.label), r_e, fitting_format(r_e), formula=f"IF(C#>0,INDEX(test_r_e,C#),{away})"
        ),
        "ratio": Column("r_e/r_t", r_e / r_t, FACTOR, formula="IF(C#>0,E#/D#,-1)"),
    }
    if tests.slenderness is not None and tests.chi_e is not None:
        symbols, resistance = findings.model.symbols, r_e / tests.chi_e[shown]
        columns |= {
            "slenderness": Column(symbols.slenderness, tests.slenderness[shown], FACTOR, ("fixed",)),
            "resistance": Column(
                with_unit(symbols.resistance, unit.label), resistance, fitting_format(resistance), ("fixed",)
            ),
            "chi": Column(f"r_e/{symbols.resistance}", tests.chi_e[shown], FACTOR, formula="IF(C#>0,E#/H#,-1)"),
        }
    rows = page.table(list(columns.values()))
    return ChartData(Written(page, columns, rows), positions[shown], guides, note)
