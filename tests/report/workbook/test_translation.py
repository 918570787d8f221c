"""LibreOffice must find for a translated formula what the engine finds for the formula itself."""

import numpy as np
import pytest
from xlsxwriter import Workbook

from calibrate.formulas import Term, bind, evaluate, parse
from calibrate.formulas.evaluation import key_of
from calibrate.formulas.tree import OF_ONE
from calibrate.report.workbook.translation import Untranslatable, excel_formula

COLUMNS = {
    "a": np.array([0.5, 2.0, 0.75 * 25.4, -3.0]),
    "b": np.array([3.0, 2.0, 19.05, 0.0]),
    "gap": np.array([1.0, np.nan, 5.0, np.nan]),
    "kind": np.array(["x", "X", '#{1}"*', ""], dtype=object),
}
FORMULAS = [
    *("-a^2", "(-a)^2", "2^-a", "2^b^2", "(2^b)^2", "a-(b-1)", "a/(b+1)/2", "a/((b+1)/2)", "a--b", "pi*1e-20*a"),
    *(f"{name}(a/25)" for name in OF_ONE),
    *(f"a {sign} {other}" for sign in ("==", "!=", "<", "<=", ">", ">=") for other in ("b", "19.05", "b-1")),
    *("min(a, gap)", "max(a, b, 1)", "if(gap > 2, 1, 2)", "if(a > 2, gap, b)", "if(missing(gap), a, gap)"),
    *("missing(a)", "gap > 2 or a > 1", "gap > 2 and a > 1", "a > 0 and ln(a) > 0", "not (1 < a < 3)", "2*(a > b)"),
    *("if(b, 1, 2)", "kind == 'x'", "kind != ''", "kind in ('X', '#{1}\"*')", "if(a > 1, 'u', kind) == 'u'"),
    *("lookup(b, 3, a, 2, 7, 19.05, gap, 0, 1)", "lookup(kind, 'x', 1, 'X', 2, '#{1}\"*', 3)"),
]


def bound(formula):
    return bind(parse(formula), lambda name, **_: name == "kind")


def test_every_kind_of_term_gives_the_engines_value(libreoffice, read, tmp_path):
    with Workbook(tmp_path / "terms.xlsx") as book:
        sheet = book.add_worksheet("Terms")
        for row in range(4):
            sheet.write_row(row, 0, ["–" if cell != cell else cell for cell in (c[row] for c in COLUMNS.values())])
            cells = {name: f"{letter}{row + 1}" for name, letter in zip(COLUMNS, "ABCD", strict=True)}
            for at, formula in enumerate(FORMULAS, start=4):
                sheet.write_formula(row, at, excel_formula(bound(formula), cells, ["gap", "kind"]), None, "")
    rows = read((libreoffice([tmp_path / "terms.xlsx"]) / "terms.xlsx").read_bytes())["Terms"]
    values = {key_of(name, as_text=name == "kind"): column for name, column in COLUMNS.items()}
    for at, formula in enumerate(FORMULAS, start=4):
        expected = [
            "–" if np.isnan(x) else pytest.approx(x, rel=1e-12, abs=0) for x in evaluate(bound(formula), values)
        ]
        assert [row[at] for row in rows] == expected, formula


def test_a_minus_is_bracketed_as_excel_needs_it():
    assert "-(A1^2)" in excel_formula(parse("-a^2"), {"a": "A1"})


@pytest.mark.parametrize(
    "term",
    [Term("unheard-of", (parse("a"),)), parse(f"lookup(a, {', '.join(f'{key}, 1' for key in range(70))})")],
)
def test_what_excel_cannot_hold_is_refused(term):
    with pytest.raises(Untranslatable):
        excel_formula(term, {"a": "A1"})
