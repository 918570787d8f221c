"""The sheet "Constants": Tables D1 and D2 or what the exact expressions need, and the numbers that the study states."""

from collections.abc import Iterator
from dataclasses import dataclass

from scipy import special

from calibrate.annex_d.fractiles import CHARACTERISTIC_PROBABILITY, TABLE_D1, TABLE_D2, TABLE_SIZES
from calibrate.report.workbook.book import Page
from calibrate.report.workbook.cells import FACTOR, Column, Formula, if_numbers
from calibrate.study.result import Findings


@dataclass(frozen=True)
class _Constant:
    name: str
    symbol: str
    meaning: str
    content: float | Formula
    largest: float | None = None
    """For one that a member may change."""
    number: str = FACTOR


def _constants(findings: Findings) -> Iterator[_Constant]:
    fractiles, V_r = findings.rules.fractiles, findings.study.annex_d.prior_V_r
    if fractiles.method == "exact":
        both, design = ("alpha_R", "beta"), float(special.ndtr(fractiles.k_dinf))
        yield _Constant("beta", "β", "Target reliability index", fractiles.beta, 7)
        yield _Constant("alpha_R", "α_R", "Sensitivity factor of the resistance", fractiles.alpha_R, 1)
        yield _Constant("p_k", "p_k", "Probability of exceeding r_k", CHARACTERISTIC_PROBABILITY)
        p_d = Formula(if_numbers(both, "_xlfn.NORM.S.DIST(alpha_R*beta,TRUE)"), design)
        yield _Constant("p_d", "p_d", "Probability of exceeding r_d: Φ(α_R·β)", p_d, number="0.0000000")
        yield _Constant("k_inf", "k_∞", "Φ⁻¹(p_k)", Formula("_xlfn.NORM.S.INV(p_k)", fractiles.k_inf))
        yield _Constant("k_dinf", "k_d,∞", "α_R·β", Formula(if_numbers(both, "alpha_R*beta"), fractiles.k_dinf))
    else:
        last = len(TABLE_SIZES)
        yield _Constant("k_inf", "k_∞", "Table D1, n = ∞", Formula(f"INDEX(table_D1,{last})", fractiles.k_inf))
        yield _Constant("k_dinf", "k_d,∞", "Table D2, n = ∞", Formula(f"INDEX(table_D2,{last})", fractiles.k_dinf))
    for name, symbol, stated in (("stated_k_n", "k_n", fractiles.k_n), ("stated_k_dn", "k_d,n", fractiles.k_dn)):
        if stated is not None:
            yield _Constant(name, symbol, "Stated by the study, for every n", stated, max(stated, 1000))
    if V_r is not None:
        yield _Constant("prior_V_r", "V_r", "Known from earlier series (D8.4)", V_r, 1)


def constants_are_sound(findings: Findings) -> str:
    """Return a condition: the constants are such as a study could state."""
    fractiles = findings.rules.fractiles
    conditions = [f"ISNUMBER({c.name}),{c.name}>0,{c.name}<={c.largest:g}" for c in _constants(findings) if c.largest]
    ordered = f"{'stated_k_n' if fractiles.k_n else 'k_inf'}<={'stated_k_dn' if fractiles.k_dn else 'k_dinf'}"
    return f"AND({','.join([*conditions, ordered])})"


def write_constants(page: Page) -> None:
    book = page.book
    fractiles = book.findings.rules.fractiles
    page.begin("Constants of the calculation", [10, 12, 14, 14, 30])
    has_inputs = book.is_live and any(constant.largest for constant in _constants(book.findings))
    changing = "Yellow cells may be changed. For any other choice" if has_inputs else "For other fractile factors"
    page.paragraph(f"{changing}, change the study and run it again.", "note")
    page.space()
    for constant in _constants(book.findings):
        row, is_input = page.row, constant.largest and book.is_live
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
    if fractiles.method == "table":
        page.heading(f"EN 1990:2002, Tables D1 and D2, V {fractiles.variation}")
        columns = {
            "table_n": Column("n", [*TABLE_SIZES[:-1], "∞"], "0"),
            "table_inverse": Column("1/n", [1 / n for n in TABLE_SIZES], "0.0000"),
            "table_D1": Column("k_n", TABLE_D1[fractiles.variation], "0.00"),
            "table_D2": Column("k_d,n", TABLE_D2[fractiles.variation], "0.00"),
        }
        rows = page.table(list(columns.values()))
        for at, name in enumerate(columns):
            page.define(name, rows[0], at, rows[-2] if name == "table_n" else rows[-1])
        page.paragraph(
            "Between two rows, a factor is linear in 1/n. A dash is no value: more tests are needed.", "note"
        )
