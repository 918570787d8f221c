"""The sheet "Constants": Tables D1 and D2 or what the exact expressions need, and the numbers that the study states."""

from collections.abc import Iterator
from dataclasses import dataclass

from calibrate.annex_d.fractiles import CHARACTERISTIC_PROBABILITY, LARGEST_BETA, TABLE_SIZES, Fractiles
from calibrate.report.wording import with_unit
from calibrate.report.workbook.book import Page, text_width
from calibrate.report.workbook.cells import COUNT, FACTOR, FINE, Column, Formula, if_numbers
from calibrate.study.result import Findings


@dataclass(frozen=True)
class LevelNames:
    """What formulas call the cells of one fractile factor."""

    factor: str
    limit: str
    table: str
    probability: str
    stated: str


LEVEL_NAMES = {
    "D1": LevelNames(factor="k_n", limit="k_inf", table="table_D1", probability="p_k", stated="stated_k_n"),
    "D2": LevelNames(factor="k_dn", limit="k_dinf", table="table_D2", probability="p_d", stated="stated_k_dn"),
}
_LARGEST_STATED = 1000


@dataclass(frozen=True)
class _Constant:
    name: str
    symbol: str
    meaning: str
    content: float | Formula
    largest: float | None = None
    """For one that a reader may change."""
    number: str = FACTOR


def _of_exact_expressions(fractiles: Fractiles) -> Iterator[_Constant]:
    yield _Constant("beta", "β", "Target reliability index", fractiles.beta, largest=LARGEST_BETA)
    yield _Constant("alpha_R", "α_R", "Sensitivity factor of the resistance", fractiles.alpha_R, largest=1)
    yield _Constant("p_k", "p_k", "Probability of exceeding r_k", CHARACTERISTIC_PROBABILITY)
    both = ("alpha_R", "beta")
    p_d = Formula(if_numbers(both, "_xlfn.NORM.S.DIST(alpha_R*beta,TRUE)"), fractiles.design_level.probability)
    yield _Constant("p_d", "p_d", "Probability of exceeding r_d: Φ(α_R·β)", p_d, number="0.0000000")
    yield _Constant("k_inf", "k_∞", "Φ⁻¹(p_k)", Formula("_xlfn.NORM.S.INV(p_k)", fractiles.k_inf))
    yield _Constant("k_dinf", "k_d,∞", "α_R·β", Formula(if_numbers(both, "alpha_R*beta"), fractiles.k_dinf))


def _constants(findings: Findings) -> Iterator[_Constant]:
    fractiles, V_r = findings.rules.fractiles, findings.study.annex_d.prior_V_r
    if fractiles.method == "exact":
        yield from _of_exact_expressions(fractiles)
    else:
        for level in fractiles.levels:
            names = LEVEL_NAMES[level.table]
            last = Formula(f"INDEX({names.table},{len(TABLE_SIZES)})", level.limit)
            yield _Constant(names.limit, level.limit_symbol, f"Table {level.table}, n = ∞", last)
    for level in fractiles.levels:
        if level.stated is not None:
            name, largest = LEVEL_NAMES[level.table].stated, max(level.stated, _LARGEST_STATED)
            yield _Constant(name, level.symbol, "Stated by the study, for every n", level.stated, largest=largest)
    if V_r is not None:
        yield _Constant("prior_V_r", "V_r", "Known from earlier series (D8.4)", V_r, largest=1)


def constants_are_sound(findings: Findings) -> str:
    """Return a condition: the constants are such as a study could state."""
    fractiles = findings.rules.fractiles
    conditions = [f"ISNUMBER({c.name}),{c.name}>0,{c.name}<={c.largest:g}" for c in _constants(findings) if c.largest]
    ordered = f"{'stated_k_n' if fractiles.k_n else 'k_inf'}<={'stated_k_dn' if fractiles.k_dn else 'k_dinf'}"
    return f"AND({','.join([*conditions, ordered])})"


def write_constants(page: Page) -> None:
    book = page.book
    fractiles = book.findings.rules.fractiles
    labels = [with_unit(constant.label, constant.unit) for constant in book.rule.constants.values()]
    page.begin("Constants of the calculation", [text_width(labels, 10, 40), 12, 14, 14, 30])
    has_inputs = book.is_live and any(constant.largest for constant in _constants(book.findings))
    changing = "Yellow cells may be changed. For any other choice" if has_inputs else "For other fractile factors"
    page.paragraph(f"{changing}, change the study and run it again.", "note")
    page.space()
    for constant in _constants(book.findings):
        row, is_input = page.row, constant.largest is not None and book.is_live
        page.put(row, 0, constant.symbol, book.format("cell", "bold"))
        look = book.format("cell", "right", "input" if is_input else "text", number=constant.number)
        page.put(row, 1, constant.content, look)
        page.across(2, 4, constant.meaning, book.format("cell", "inset"))
        page.define(constant.name, row, 1)
        if constant.largest:
            message = f"Enter a number above 0, and at most {constant.largest:g}."
            page.allow(
                range(row, row + 1), range(1, 2), message, criteria="between", minimum=1e-9, maximum=constant.largest
            )
        page.row += 1
    if book.rule.constants:
        _write_rule(page)
    if fractiles.method == "table":
        _write_tables(page, fractiles)


def _write_rule(page: Page) -> None:
    page.heading("The rule's constants")
    for name, constant in page.book.rule.constants.items():
        page.put(page.row, 0, with_unit(constant.label, constant.unit), page.book.format("cell", "bold"))
        page.put_constant(1, constant.values)
        page.define(name, page.row, 1)
        page.row += 1
    page.paragraph("They may be changed. r_t, g(X_m) and g(X_nom) follow on the sheet Tests; V_rt does not.", "note")


def _write_tables(page: Page, fractiles: Fractiles) -> None:
    page.heading(f"EN 1990:2002, Tables D1 and D2, V {fractiles.variation}")
    columns = {
        "table_n": Column("n", [*TABLE_SIZES[:-1], "∞"], COUNT),
        "table_inverse": Column("1/n", [1 / n for n in TABLE_SIZES], FINE),
        **{LEVEL_NAMES[level.table].table: Column(level.symbol, level.row, "0.00") for level in fractiles.levels},
    }
    rows = page.table(list(columns.values()))
    for at, name in enumerate(columns):
        page.define(name, rows[0], at, rows[-2] if name == "table_n" else rows[-1])  # MATCH must not meet the ∞
    page.paragraph("Between two rows, a factor is linear in 1/n. A dash is no value: more tests are needed.", "note")
