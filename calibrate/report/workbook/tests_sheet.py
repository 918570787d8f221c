"""The sheet "Tests": each test's inputs, and the formulas that follow from them.

A formula refers only to its own row and to named cells, so that the rows can be sorted and filtered. Groups are summed
by their number, never by their label, which Excel's criteria would read as a pattern and without regard to case.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from xlsxwriter.utility import xl_col_to_name

from calibrate.annex_d.fractiles import Level
from calibrate.annex_d.resistance import material_factor
from calibrate.arrays import Array, Indices
from calibrate.report.wording import with_unit
from calibrate.report.workbook.book import Book, Page, text_width
from calibrate.report.workbook.cells import (
    BAD,
    CHANGED,
    COUNT,
    FACTOR,
    FINE,
    MOVED,
    NONE,
    PARTIAL_FACTOR,
    TEXT,
    WORDS,
    Column,
    Formula,
    fitting_format,
    if_numbers,
    number_width,
)
from calibrate.report.workbook.constants_sheet import LEVEL_NAMES
from calibrate.report.workbook.status import write_status
from calibrate.study.result import Findings, Group

_Block = dict[str, Column]
"""Columns by key. In a formula, {key} is the cell of that column; elsewhere, the column is named test_key."""
_IN_GROUP = "Annex D within the test's group"
_TO_R_T = "On the way to r_t"
_TOGETHER = "Annex D with all tests together"
V_R = {"D.15a": "SQRT({V_delta}^2+{V_rt}^2)", "D.14b": "SQRT(({V_delta}^2+1)*({V_rt}^2+1)-1)"}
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
        "V_rt": Column("V_rt", sample.V_rt, FINE),
    }
    look = ("input",) if book.is_live else ()
    inputs = {key: replace(column, styles=look) for key, column in inputs.items()}
    inputs |= {key: replace(inputs[key], styles=(), formula=formula) for key, formula in book.rule.results.items()}
    return {
        "id": Column("Test", findings.tests.ids, TEXT),
        "group": Column("Group", labels, TEXT, look),
        **inputs,
    }


def _terms(findings: Findings) -> _Block:
    """Return what decides whether a test counts, and its terms of b."""
    sample, factor = findings.tests.sample, findings.unit.factor
    r_e, r_t = sample.r_e / factor, sample.r_t / factor
    number = f'IF({{state}}="used",SUMPRODUCT(EXACT({{group}},group_name)*group_number),{NONE})'

    def term(header: str, values: Array, formula: str) -> Column:
        return Column(header, values, fitting_format(values), formula=if_numbers(["{in_group}"], formula))

    if findings.rules.b_estimator == "mean-ratio":
        terms = {"ratio": term("r_e/r_t", r_e / r_t, "{r_e}/{r_t}")}
    else:
        terms = {"product": term("r_e·r_t", r_e * r_t, "{r_e}*{r_t}"), "square": term("r_t²", r_t**2, "{r_t}^2")}
    return {
        "state": Column("State", ["used"] * len(sample), formula=_STATE),
        "in_group": Column("Group no.", group_positions(findings) + 1, COUNT, formula=number),
        **terms,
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

    def column(header: str, values: Array, needs: str, formula: str, number: str = FINE) -> Column:
        return Column(header + mark, values, number, formula=if_numbers([needs], formula))

    def given(key: str, needs: str, formula: str) -> str:
        return if_numbers([needs], if_numbers([step(key)], formula))

    def fractile(level: Level) -> Column:
        names = LEVEL_NAMES[level.table]
        margin = f"{names.limit}*{own('alpha_rt')}*{{Q_rt}}+{step(names.factor)}*{own('alpha_delta')}*{step('Q_delta')}"
        if level.follows_table:
            margin = f'IF({step("large")}="yes",{names.limit}*{own("Q")},{margin})'
        else:
            margin = f"({margin})"
        formula = f"{step('b')}*{{g_mean}}*EXP(-{margin}-{own('Q')}^2/2)"
        values = design(level.resistance)
        return _resistance(findings, level.resistance + mark, values, given(names.factor, own("Q"), formula))

    def weight(header: str, name: str, cell: str) -> Column:
        values = np.divide(design(name), Q, out=np.zeros_like(Q), where=~(Q < _NO_SCATTER))
        return column(header, values, own("Q"), f"IF({own('Q')}>0,{cell}/{own('Q')},0)")

    def factor(header: str, name: str, resistance: str) -> Column:
        formula = f"IF(AND(ISNUMBER({resistance}),N({own('r_d')})>1E-300),{resistance}/{own('r_d')},{NONE})"
        return Column(header + mark, design(name), PARTIAL_FACTOR, formula=formula)

    delta = _gather(groups, lambda group: group.calibration.delta)
    Q = design("Q")
    log = np.log(delta)
    deviation = log - _gather(groups, lambda group: log[group.rows].mean())
    V_r = given("V_delta", own("log"), V_R[fractiles.V_r_formula].format(V_delta=step("V_delta"), V_rt="{V_rt}"))
    block = {
        "delta": Column("δ" + mark, delta, FACTOR, formula=given("b", "{in_group}", f"{{r_e}}/({step('b')}*{{r_t}})")),
        "log": column("Δ", log, own("delta"), f"LN({own('delta')})"),
        "deviation": column("(Δ − Δ_m)²", deviation**2, own("log"), f"({own('log')}-{step('mean_log')})^2", "0.00000"),
        "V_r": Column("V_r" + mark, design("V_r"), FINE, formula=V_r),
        "Q_rt": column("Q_rt", design("Q_rt"), "{in_group}", "SQRT(LN({V_rt}^2+1))"),
        "Q": column("Q", Q, own("V_r"), f"SQRT(LN({own('V_r')}^2+1))"),
        "alpha_rt": weight("α_rt", "Q_rt", "{Q_rt}"),
        "alpha_delta": weight("α_δ", "Q_delta", step("Q_delta")),
        "r_k": fractile(fractiles.characteristic_level),
        "r_d": fractile(fractiles.design_level),
        "gamma_M": factor("γ_M", "gamma_M", own("r_k")),
        "gamma_M_star": factor("γ_M*", "gamma_M_star", "{g_nominal}"),
    }
    return {prefix + key: found for key, found in block.items() if not (overall and key == "Q_rt")}


def _material(findings: Findings) -> _Block:
    values = material_factor(findings.tests.sample, findings.rules.fractiles)
    formula = if_numbers(["{Q_rt}", "k_dinf"], "{g_nominal}/({g_mean}*EXP(-k_dinf*{Q_rt}-{Q_rt}^2/2))")
    return {"material": Column("γ_m", values, PARTIAL_FACTOR, formula=formula)}


def _below(findings: Findings) -> _Block:
    sample, proposed = findings.tests.sample, findings.study.proposal.gamma_M
    values = sample.r_e < sample.g_nominal / proposed if proposed else [None] * len(sample)
    formula = if_numbers(["{delta}", "proposed"], 'IF({r_e}<{g_nominal}/proposed,"yes","no")')
    return {"below": Column("Below factored", values, WORDS, formula=formula)}


def _of_the_run(findings: Findings) -> _Block:
    tests = findings.tests
    block = {
        "run_r_e": _resistance(findings, "r_e of the run", tests.sample.r_e),
        "run_r_t": _resistance(findings, "r_t of the run", tests.sample.r_t),
        "number": Column("No.", np.arange(1, len(tests.ids) + 1), COUNT),
    }
    if tests.slenderness is not None:
        block["slenderness"] = Column(findings.model.symbols.slenderness, tests.slenderness, FACTOR)
    return {key: replace(column, styles=("fixed",)) for key, column in block.items()}


def _blocks(book: Book) -> dict[str, _Block]:
    findings = book.findings
    blocks = {
        "The test": _inputs(book),
        "The rule's inputs": book.rule.inputs,
        _TO_R_T: book.rule.steps,
        _IN_GROUP: _terms(findings) | _annex_d(findings) | _below(findings) | _material(findings),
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
    digits = 0 if column.number == WORDS else number_width(column.values, column.number)
    return max(8, digits, min(len(column.header), 14) + 2.5)


def write_tests(page: Page, result: Formula) -> None:
    book, blocks = page.book, _blocks(page.book)
    columns = {key: column for block in blocks.values() for key, column in block.items()}
    at = {key: position for position, key in enumerate(columns)}
    spans = {title: [at[key] for key in block] for title, block in blocks.items()}
    widths = [_width(column) for column in columns.values()]
    page.begin("The tests", widths, span=13, pages_wide=2 if book.is_live else 1)
    write_status(page)
    page.paragraph(result, "bold")
    if book.rule.note:
        page.paragraph(book.rule.note, "note")
    page.sheet.set_row(page.row, 15)
    for title, span in spans.items():
        page.across(span[0], span[-1], title, book.format("band", "left", "edge"))
    page.row += 1
    filled = [_with_cells(column, at) if book.is_live else column for column in columns.values()]
    rows = page.table(filled, has_filter=True)
    page.sheet.repeat_rows(rows[0] - 2, rows[0] - 1)
    page.sheet.repeat_columns(0)
    page.sheet.set_landscape()
    page.sheet.print_across()
    page.sheet.freeze_panes(rows[0], 1)
    if book.is_live:
        for key, position in at.items():
            page.define(f"test_{key}", rows[0], position, rows[-1])
        letter = xl_col_to_name(at["r_e"])
        book.workbook.define_name("whole_r_e_column", f"={page.name}!${letter}:${letter}")
        page.define("rule_formulas", rows[0], min(at[key] for key in book.rule.results), rows[-1], at["g_nominal"])
        page.define("group_formulas", rows[0], spans.get(_TO_R_T, spans[_IN_GROUP])[0], rows[-1], spans[_IN_GROUP][-1])
        if together := spans.get(_TOGETHER):
            page.define("all_formulas", rows[0], together[0], rows[-1], together[-1])
            page.sheet.print_area(0, 0, rows[-1], together[0] - 1)
        _guard(page, rows, at)


def _with_cells(column: Column, at: dict[str, int]) -> Column:
    if not isinstance(column.formula, str):
        return column
    cells = {key: f"{xl_col_to_name(position)}#" for key, position in at.items()}
    return replace(column, formula=column.formula.format_map(cells))


def _guard(page: Page, rows: range, at: dict[str, int]) -> None:
    def first(key: str) -> str:
        return f"${xl_col_to_name(at[key])}{rows[0] + 1}"

    def between(left: str, right: str | None = None) -> range:
        return range(at[left], at[right or left] + 1)

    page.allow(rows, between("use"), "Enter 1 to use the test, or 0 to leave it out.", validate="list", source=[1, 0])
    page.allow(rows, between("r_e", "g_nominal"), "Enter a number above 0, without a unit.", criteria=">", value=0)
    page.allow(rows, between("V_rt"), "Enter a number, 0 or more.", criteria=">=", value=0)
    page.highlight(rows, between("id", "state"), f'LEFT({first("state")},5)="check"', BAD)
    for key in page.book.rule.inputs:
        if page.book.rule.inputs[key].number != TEXT:
            page.allow(rows, between(key), "Enter a number, without a unit.", criteria=">", value=-1e300)
    moved = f"ABS({first('r_t')}/{first('run_r_t')}-1)>{MOVED}"
    page.highlight(rows, between("r_t"), moved, CHANGED)
    page.highlight(rows, between("r_e"), f"{first('r_e')}<>{first('run_r_e')}", CHANGED)
    page.highlight(
        rows, between("id", "state"), f'{first("state")}<>"used"', {"font_color": "#808080", "bg_color": "#E7E6E6"}
    )
    page.highlight(rows, between("below"), f'{first("below")}="yes"', BAD)
