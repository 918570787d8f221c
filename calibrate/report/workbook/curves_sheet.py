"""The sheet "Curves": χ against λ, with the characteristic and the design curve of each group."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from calibrate.curves.families import elastic
from calibrate.output.text import sentences
from calibrate.report.wording import basis_note, stated_curve
from calibrate.report.workbook.book import Page, Written, text_width
from calibrate.report.workbook.cells import FACTOR, NONE, TEXT, Column, if_numbers
from calibrate.report.workbook.status import write_status
from calibrate.report.workbook.steps_sheet import StepRow
from calibrate.study.result import Findings

_FITTED = {
    "alpha_LT_fitted": "Fitted {alpha}",
    "chi_LT_fitted": "{chi}, fitted",
    "chi_k_fitted": "Characteristic, fitted",
    "chi_d_fitted": "Design, fitted",
    "chi_d_governing_fitted": "Design, governing, fitted",
}
_NOTE = (
    'Design with the column "Design, governing": {chi} over the governing factor. "Characteristic" is {chi}·γ_M/γ_M* '
    'and "Design" is {chi}/γ_M*, by Annex D alone, which may not be safe. Extrapolation is slenderness below or above '
    "that of all the group's tests in use. There no level exceeds its limit times b, with b at most 1. The limits are "
    "what the variables' own scatter allows. Grey columns are fixed. Once r_t or a constant of the rule has "
    "changed, these curves are no longer the rule's, and the live levels are withheld."
)


@dataclass(frozen=True)
class CurveCells:
    """Where the curves were written. Columns are named as in curves.csv."""

    table: Written
    parts: Sequence[slice]
    """The rows of each group."""

    def series(self, position: int, name: str) -> dict[str, Any]:
        return self.table.series("lambda_LT", name, self.parts[position])


def _medians(findings: Findings) -> str | None:
    varying = dict.fromkeys(name for group in findings.all_groups if group.buckling for name in group.buckling.varying)
    if not varying:
        return None
    return f"Where they differ between tests, the curves take the group's median of: {', '.join(varying)}."


def _limited(level: str, limit: str) -> str:
    return _of_the_runs_rule(f'IF(F#="tested",{level},MIN({level},MIN(1,{{b}})*{limit}))')


def _of_the_runs_rule(formula: str) -> str:
    """χ is fixed here, and must not meet a factor that belongs to another curve."""
    return f"IF(rule_moved>0,{NONE},{formula})"


def write_curves(page: Page, frame: pd.DataFrame, lines: Mapping[str, StepRow]) -> CurveCells:
    """`frame` is the content of curves.csv."""
    book, findings = page.book, page.book.findings
    symbols = findings.model.symbols
    sizes = [len(group.buckling.slenderness) if group.buckling else 0 for group in findings.all_groups]
    stated = [group.buckling.stated for group in findings.all_groups if group.buckling]
    positions = np.repeat(np.arange(len(sizes)), sizes)
    fixed = ("fixed",) if book.is_live else ()
    names = [name for name in ("chi_proposed", *_FITTED) if name in frame]
    widths = [text_width(book.labels, 10, 32), 8, 9, 14.5, 10, 15, 11.5, 14.5, 10]
    widths += [14.5 if name in ("chi_k_fitted", "chi_d_governing_fitted") else 10.5 for name in names]
    page.begin("The buckling curves", [*widths, 9])
    write_status(page)
    page.paragraph(
        sentences(stated_curve(findings), _NOTE.format(chi=symbols.chi), basis_note(findings), _medians(findings)),
        "note",
    )
    top = page.row + 1

    def live(header: str, values: pd.Series, formula: str, number: str | None = FACTOR) -> Column:
        if not book.is_live:
            return Column(header, values.to_numpy(), number)
        keys = ("b", "gamma_M", "gamma_M_star", "min_slenderness", "max_slenderness")
        own = [formula.format_map({key: lines[key].cell(at).text for key in keys}) for at in range(len(sizes))]
        return Column(header, values.to_numpy(), number, formula=[own[position] for position in positions])

    characteristic = if_numbers(["{gamma_M}"], _limited("C#*{gamma_M}/{gamma_M_star}", "H#"))
    design = if_numbers(["{gamma_M_star}"], _limited("C#/{gamma_M_star}", "I#"))
    inside = 'IF(AND(B#>={min_slenderness},B#<={max_slenderness}),"tested","extrapolation")'
    covered = f'IF(ISNUMBER({{min_slenderness}}),{inside},"extrapolation")'
    columns = {
        "group": Column("Group", np.array(book.labels, dtype=object)[positions], TEXT),
        "lambda_LT": Column(symbols.slenderness, frame["lambda_LT"].to_numpy(), "0.00", fixed),
        "chi_LT": Column(symbols.chi, frame["chi_LT"].to_numpy(), FACTOR, fixed),
        "chi_k": live("Characteristic", frame["chi_k"], characteristic),
        "chi_d": live("Design", frame["chi_d"], design),
        "range": live("Range", frame["extrapolated"].map({True: "extrapolation", False: "tested"}), covered, None),
        "chi_d_governing": Column("Design, governing", frame["chi_d_governing"].to_numpy(), FACTOR, fixed),
        "limit_k": Column(
            "Limit, characteristic", np.concatenate([c.allowed_characteristic for c in stated]), FACTOR, fixed
        ),
        "limit_d": Column("Limit, design", np.concatenate([c.allowed_design for c in stated]), FACTOR, fixed),
    }
    if "chi_proposed" in frame:
        factored = _of_the_runs_rule(f"IF(ISNUMBER(proposed),C#/proposed,{NONE})")
        columns["chi_proposed"] = live(f"{symbols.chi} / proposed", frame["chi_proposed"], factored)
    for name, header in _FITTED.items():
        if name in frame:
            title = header.format(alpha=symbols.alpha, chi=symbols.chi)
            columns[name] = Column(title, frame[name].to_numpy(), FACTOR, fixed)
    columns["elastic"] = Column("Elastic", elastic(frame["lambda_LT"].to_numpy()), FACTOR, fixed)
    rows = page.table(list(columns.values()), has_filter=True)
    page.sheet.freeze_panes(top, 2)
    page.highlight(rows, range(len(columns)), f'$F{top + 1}="extrapolation"', {"italic": True, "font_color": "#7F7F7F"})
    ends = np.cumsum(sizes).tolist()
    return CurveCells(
        Written(page, columns, rows), [slice(end - size, end) for size, end in zip(sizes, ends, strict=True)]
    )
