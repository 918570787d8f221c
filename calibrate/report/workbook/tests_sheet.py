"""The sheet "Tests": each test's inputs, and the formulas that follow from them.

A formula refers only to its own row and to named cells, so that the rows can be sorted and filtered. Groups are summed
by their number, never by their label, which Excel's criteria would read as a pattern and without regard to case.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from xlsxwriter.utility import xl_col_to_name

from calibrate.arrays import Array, Indices
from calibrate.report.wording import with_unit
from calibrate.report.workbook.book import Book, Page, text_width
from calibrate.report.workbook.cells import (
    BAD,
    CHANGED,
    COUNT,
    FACTOR,
    NONE,
    PARTIAL_FACTOR,
    TEXT,
    Column,
    Formula,
    fitting_format,
    if_numbers,
    number_width,
)
from calibrate.report.workbook.status import write_status
from calibrate.study.result import Findings, Group

_Block = dict[str, Column]
"""Columns by key. In a formula, {key} is the cell of that column; elsewhere, the column is named test_key."""
_IN_GROUP, _TOGETHER = "Annex D within the test's group", "Annex D with all tests together"
_FINE = "0.0000"
_NO_SCATTER = 1e-8
"""Below this, 1 + Q² is 1 to a spreadsheet."""
_KEPT_AS_VALUES = {
    *("id", "group", "r_e", "r_t", "g_mean", "g_nominal", "V_rt"),
    *("delta", "r_k", "r_d", "gamma_M", "gamma_M_star", "slenderness"),
}
_STATE = (
    'IFERROR(IF({use}=0,"off",IF({use}<>1,"check Use",IF({r_e}="","no result",'
    'IF(OR(COUNT({r_e}:{V_rt})<5,MIN({r_e}:{g_nominal})<=0,{V_rt}<0),"check input",'
    'IF(SUMPRODUCT(--EXACT({group},group_name))=1,"used","check group"))))),"check input")'
)


def group_positions(findings: Findings) -> Indices:
    """Return for each test the position of its group."""
    positions = np.empty(len(findings.tests.ids), dtype=np.intp)
    for position, group in enumerate(findings.groups):
        positions[group.rows] = position
    return positions


def _gather(groups: Sequence[Group], of: Callable[[Group], Array | float]) -> Array:
    values = np.empty(sum(len(group.rows) for group in groups))
    for group in groups:
        values[group.rows] = of(group)
    return values


def _resistance(findings: Findings, symbol: str, values: Array, formula: str | None = None) -> Column:
    shown = values / findings.unit.factor
    return Column(with_unit(symbol, findings.unit.label), shown, fitting_format(shown), formula=formula)


def _inputs(book: Book) -> _Block:
    findings, sample = book.findings, book.findings.tests.sample
    labels = np.array(book.labels, dtype=object)[group_positions(findings)]
    inputs = {
        "use": Column("Use", np.ones(len(sample)), COUNT),
        "r_e": _resistance(findings, "r_e", sample.r_e),
        "r_t": _resistance(findings, "r_t", sample.r_t),
        "g_mean": _resistance(findings, "g(X_m)", sample.g_mean),
        "g_nominal": _resistance(findings, "g(X_nom)", sample.g_nominal),
        "V_rt": Column("V_rt", sample.V_rt, _FINE),
    }
    look = ("input",) if book.is_live else ()
    return {
        "id": Column("Test", findings.tests.ids, TEXT),
        "group": Column("Group", labels, TEXT, look),
        **{key: replace(column, styles=look) for key, column in inputs.items()},
    }


def _terms(findings: Findings) -> _Block:
    """Return what decides whether a test counts, and its terms of b."""
    sample, factor = findings.tests.sample, findings.unit.factor
    r_e, r_t = sample.r_e / factor, sample.r_t / factor
    number = f'IF({{state}}="used",SUMPRODUCT(EXACT({{group}},group_name)*group_number),{NONE})'
    terms = {"product": ("r_e·r_t", r_e * r_t, "{r_e}*{r_t}"), "square": ("r_t²", r_t**2, "{r_t}^2")}
    if findings.rules.b_estimator == "mean-ratio":
        terms = {"ratio": ("r_e/r_t", r_e / r_t, "{r_e}/{r_t}")}
    return {
        "state": Column("State", ["used"] * len(sample), formula=_STATE),
        "in_group": Column("Group no.", group_positions(findings) + 1, COUNT, formula=number),
        **{
            key: Column(header, values, fitting_format(values), formula=if_numbers(["{in_group}"], formula))
            for key, (header, values, formula) in terms.items()
        },
    }


def _annex_d(findings: Findings, overall: Group | None = None) -> _Block:
    """Return δ to γ_M*: of each test within its group or, given `overall`, within all tests together."""
    groups, fractiles = [overall] if overall else findings.groups, findings.rules.fractiles
    prefix, mark = ("all_", ", all") if overall else ("", "")

    def step(key: str) -> str:
        return f"all_{key}" if overall else f"INDEX(group_{key},{{in_group}})"

    def own(key: str) -> str:
        return f"{{{prefix}{key}}}"

    def design(name: str) -> Array:
        return _gather(groups, lambda group: getattr(group.calibration.tests, name))

    def column(header: str, values: Array, needs: str, formula: str, number: str = _FINE) -> Column:
        return Column(header + mark, values, number, formula=if_numbers([needs], formula))

    def given(key: str, needs: str, formula: str) -> str:
        return if_numbers([needs], if_numbers([step(key)], formula))

    def fractile(name: str, k: str, k_inf: str, stated: float | None) -> Column:
        margin = f"{k_inf}*{own('alpha_rt')}*{{Q_rt}}+{step(k)}*{own('alpha_delta')}*{step('Q_delta')}"
        if fractiles.method == "table" and stated is None:
            margin = f'IF({step("large")}="yes",{k_inf}*{own("Q")},{margin})'
        else:
            margin = f"({margin})"
        formula = f"{step('b')}*{{g_mean}}*EXP(-{margin}-{own('Q')}^2/2)"
        return _resistance(findings, name + mark, design(name), given(k, own("Q"), formula))

    def weight(header: str, name: str, cell: str) -> Column:
        values = design(name) / np.where(Q < _NO_SCATTER, np.inf, Q)
        return column(header, values, own("Q"), f"IF({own('Q')}>0,{cell}/{own('Q')},0)")

    def factor(header: str, name: str, resistance: str) -> Column:
        formula = f"IF(AND(ISNUMBER({resistance}),N({own('r_d')})>1E-300),{resistance}/{own('r_d')},{NONE})"
        return Column(header + mark, design(name), PARTIAL_FACTOR, formula=formula)

    delta, Q = _gather(groups, lambda group: group.calibration.delta), design("Q")
    log = np.log(delta)
    deviation = log - _gather(groups, lambda group: log[group.rows].mean())
    V_r = given("V_delta", own("log"), f"SQRT({step('V_delta')}^2+{{V_rt}}^2)")
    block = {
        "delta": Column("δ" + mark, delta, FACTOR, formula=given("b", "{in_group}", f"{{r_e}}/({step('b')}*{{r_t}})")),
        "log": column("Δ", log, own("delta"), f"LN({own('delta')})"),
        "deviation": column("(Δ − Δ_m)²", deviation**2, own("log"), f"({own('log')}-{step('mean_log')})^2", "0.00000"),
        "V_r": Column("V_r" + mark, design("V_r"), _FINE, formula=V_r),
        "Q_rt": column("Q_rt", design("Q_rt"), "{in_group}", "SQRT(LN({V_rt}^2+1))"),
        "Q": column("Q", Q, own("V_r"), f"SQRT(LN({own('V_r')}^2+1))"),
        "alpha_rt": weight("α_rt", "Q_rt", "{Q_rt}"),
        "alpha_delta": weight("α_δ", "Q_delta", step("Q_delta")),
        "r_k": fractile("r_k", "k_n", "k_inf", fractiles.k_n),
        "r_d": fractile("r_d", "k_dn", "k_dinf", fractiles.k_dn),
        "gamma_M": factor("γ_M", "gamma_M", own("r_k")),
        "gamma_M_star": factor("γ_M*", "gamma_M_star", "{g_nominal}"),
    }
    return {prefix + key: found for key, found in block.items() if not (overall and key == "Q_rt")}


def _below(findings: Findings) -> _Block:
    sample, proposed = findings.tests.sample, findings.study.proposal.gamma_M
    values = sample.r_e < sample.g_nominal / proposed if proposed else [None] * len(sample)
    formula = if_numbers(["{delta}", "proposed"], 'IF({r_e}<{g_nominal}/proposed,"yes","no")')
    return {"below": Column("Below factored", values, "General", formula=formula)}


def _of_the_run(findings: Findings) -> _Block:
    tests = findings.tests
    block = {
        "run_r_e": _resistance(findings, "r_e of the run", tests.sample.r_e),
        "number": Column("No.", np.arange(1, len(tests.ids) + 1), COUNT),
    }
    if tests.slenderness is not None:
        block["slenderness"] = Column("λ_LT", tests.slenderness, FACTOR)
    return {key: replace(column, styles=("fixed",)) for key, column in block.items()}


def _blocks(book: Book) -> dict[str, _Block]:
    findings = book.findings
    blocks = {
        "Inputs": _inputs(book),
        _IN_GROUP: _terms(findings) | _annex_d(findings) | _below(findings),
        "Fixed": _of_the_run(findings),
    }
    if not book.is_live:
        kept = _KEPT_AS_VALUES | ({"below"} if findings.study.proposal.gamma_M else set())
        blocks = {title: {key: block[key] for key in block if key in kept} for title, block in blocks.items()}
    elif findings.overall:
        blocks[_TOGETHER] = _annex_d(findings, findings.overall)
    return {title: block for title, block in blocks.items() if block}


def _width(column: Column) -> float:
    if column.number == TEXT:
        return text_width(column.values[:2000], 9, 32)
    if column.number is None:
        return 12.5
    digits = 0 if column.number == "General" else number_width(column.values, column.number)
    return max(8, digits, min(len(column.header), 14) + 2.5)


def write_tests(page: Page, result: Formula) -> None:
    book, blocks = page.book, _blocks(page.book)
    columns = {key: column for block in blocks.values() for key, column in block.items()}
    at = {key: position for position, key in enumerate(columns)}
    cells = {key: f"{xl_col_to_name(position)}#" for key, position in at.items()}
    widths = [_width(column) for column in columns.values()]
    page.begin("The tests", widths, span=13, pages_wide=2 if book.is_live else 1)
    write_status(page)
    page.paragraph(result, "bold")
    page.sheet.set_row(page.row, 15)
    for title, block in blocks.items():
        page.across(at[next(iter(block))], at[next(reversed(block))], title, book.format("band", "left", "edge"))
    page.row += 1
    filled = [
        replace(c, formula=c.formula.format_map(cells) if isinstance(c.formula, str) and book.is_live else None)
        for c in columns.values()
    ]
    rows = page.table(filled, has_filter=True)
    page.sheet.repeat_rows(rows[0] - 2, rows[0] - 1)
    page.sheet.repeat_columns(0)
    page.sheet.set_landscape()
    page.sheet.print_across()
    page.sheet.freeze_panes(rows[0], 1)
    if book.is_live:
        if book.findings.overall:
            page.sheet.print_area(0, 0, rows[-1], at["all_delta"] - 1)
        for key, position in at.items():
            page.define(f"test_{key}", rows[0], position, rows[-1])
        letter = xl_col_to_name(at["r_e"])
        book.workbook.define_name("whole_r_e_column", f"={page.name}!${letter}:${letter}")
        for name, title in (("group_formulas", _IN_GROUP), ("all_formulas", _TOGETHER)):
            if block := blocks.get(title, {}):
                page.define(name, rows[0], at[next(iter(block))], rows[-1], at[next(reversed(block))])
        _guard(page, rows, at)


def _guard(page: Page, rows: range, at: dict[str, int]) -> None:
    def first(key: str) -> str:
        return f"${xl_col_to_name(at[key])}{rows[0] + 1}"

    def between(left: str, right: str | None = None) -> range:
        return range(at[left], at[right or left] + 1)

    page.allow(rows, between("use"), "Enter 1 to use the test, or 0 to leave it out.", validate="list", source=[1, 0])
    page.allow(rows, between("r_e", "g_nominal"), "Enter a number above 0, without a unit.", criteria=">", value=0)
    page.allow(rows, between("V_rt"), "Enter a number, 0 or more.", criteria=">=", value=0)
    page.highlight(rows, between("id", "state"), f'LEFT({first("state")},5)="check"', BAD)
    page.highlight(rows, between("r_e"), f"{first('r_e')}<>{first('run_r_e')}", CHANGED)
    page.highlight(
        rows, between("id", "state"), f'{first("state")}<>"used"', {"font_color": "#808080", "bg_color": "#E7E6E6"}
    )
    page.highlight(rows, between("below"), f'{first("below")}="yes"', BAD)
