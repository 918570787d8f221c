import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from calibrate.remedies import as_flag
from calibrate.tables import read_table


@pytest.fixture
def column(read):
    def of(*cells, separator="\t", other="7", header="P", **options):
        rows = [("id", header, "other"), *((f"A{index}", cell, other) for index, cell in enumerate(cells))]
        return read("\n".join(map(separator.join, rows)), ["P"], **options).column("P")

    return of


SPELLINGS = {
    "1,5": 1.5, "0,123": 0.123, "1234,567": 1234.567, "1.234,5": 1234.5, "1,234.5": 1234.5, "1 234,5": 1234.5,
    "1\u202f234": 1234, "1'234.5": 1234.5, "1.234.567": 1234567, "1,234,567": 1234567, "12,34,567": 1234567,
    "−3.5": -3.5, "–3": -3, "+2": 2, ".5": 0.5, "5.": 5, "1.71×10^4": 17100, "1,71 x 10^4": 17100, "1.71·10⁴": 17100,
    "2×10⁻³": 0.002, "1.5E+03": 1500, "1,234E+03": 1234, "1.0D+02": 100, "'12.5": 12.5, "１２": 12, "12.5%": 0.125,
    "12,5 %": 0.125, "3 ‰": 0.003, "1.234": 1.234,
}  # fmt: skip


@pytest.mark.parametrize("text", SPELLINGS)
def test_spelling(column, text):
    assert column(text).numbers.tolist() == [pytest.approx(SPELLINGS[text])]


@pytest.mark.parametrize("text", ["", "-", "–", "n/a", "N/A", "n.a.", "NaN", "k.A."])
def test_gap(column, text):
    read = column("1", text, "2")
    assert np.isnan(read.numbers[1])
    assert not read.faulty.any()
    assert read.text[1] == ""


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("3.79 (B)", "Move the remark"), ("12*", "Move the remark"), ("12²", "not a number"), (">50", "measured value"),
        ("10-12", "not a number"), ("1/2", "not a number"), ("#DIV/0!", "error #DIV/0!"), ("#N/A", "error"),
        ("01.05.2020", "date"), ("3-Mar", "date"), ("1_000", "not a number"), ("inf", "not a number"),
        ("1e999", "not a number"), ("1,2,3", "not a number"), ("12 34", "not a number"), ("=A1*2", "formulas"),
        ("5±1", "not a number"), ("TRUE", "not a number"), ("1.71×104", "not a number"),
    ],
)  # fmt: skip
def test_fault_names_its_cell(column, text, cause):
    read = column("1", text, "2")
    assert read.faulty.tolist() == [False, True, False]
    assert np.isnan(read.numbers[1])
    assert "cell B3: P " in read.fault(1)
    assert cause in read.fault(1)


@pytest.mark.parametrize(
    ("cells", "options", "value"),
    [
        (["1,234", "2,5"], {}, 1.234),
        (["1,234", "987.5"], {}, 1234),
        (["1.234", "987,5"], {}, 1234),
        (["1,234", "987"], {"other": "0.5"}, 1234),
        (["1,234", "2"], {"other": "0,5"}, 1.234),
        (["1,234", "2,5"], {"other": "0.5"}, 1.234),
        (["1,234"], {"decimal": "comma"}, 1.234),
        (["1,234"], {"decimal": "."}, 1234),
        (["1.234", "987"], {"separator": ","}, 1.234),
    ],
)
def test_thousands_or_decimals_settled(column, cells, options, value):
    assert column(*cells, **options).numbers[0] == value


@pytest.mark.parametrize(
    ("cells", "options"),
    [
        (["1,234", "2,345"], {}),
        (['"1,234"', "987"], {"separator": ","}),
        (["1.234", "2.345"], {"separator": ";"}),
        (["1.234", "987"], {}),
        (["1,234", "1,5", "2.5"], {}),
        (["1,234", "0.95", "1.5"], {}),
    ],
)
def test_thousands_or_decimals_refused(column, cells, options):
    read = column(*cells, **options)
    assert read.faulty[0]
    assert "--decimal" in read.error(0).worded(as_flag)


def test_bolt_grade_says_nothing_of_the_decimal_mark(read):
    assert read("grade;P\n8.8;1,234\n10.9;2,345\n").column("P").faulty.all()


def test_thousands_taken_from_other_columns_are_warned_of(column):
    assert [notice.code for notice in column("1,234", "2,345", other="0.5").notices] == ["thousands-assumed"]


def test_cell_against_the_stated_mark(column):
    assert column("1,5", "2.5", decimal=",").faulty.tolist() == [False, True]


def test_percent_is_a_fraction_however_it_is_written(column, workbook):
    assert column("0.8", "0.8%", header="P [%]").numbers == pytest.approx([0.008, 0.008])

    def as_percent(sheet):
        sheet["B2"].number_format = sheet["C2"].number_format = "0.0%"
        sheet["B3"].number_format = '0.0"%"'

    table = read_table(
        workbook([["id", "rho [%]", "V"], ["A", 0.008, 0.05], ["B", 0.8, 0.05], ["C", 0.8, 5]], edit=as_percent)
    )
    assert table.column("rho").numbers == pytest.approx([0.008] * 3)
    assert table.column("rho").notices[0].code == "read-as-fraction"
    assert table.column("V").faulty.tolist() == [False, False, True]


def test_bare_number_among_numbers_with_units(column):
    assert column("5 kN", "6", "7 kN").faulty.tolist() == [False, True, False]
    assert column("5 kN", "6 mm", "7000 N", "8", header="P [kN]").faulty.tolist() == [False, True, False, False]


def test_ids_keep_their_spelling(read, workbook):
    assert read("id,P\n007,1\n1.10,2\n1E3,3\n").column("id").text.tolist() == ["007", "1.10", "1E3"]
    assert read_table(workbook([["id", "P"], [4, 1], [4.6, 2]])).column("id").text.tolist() == ["4", "4.6"]


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.lists(st.integers(1, 10**8), min_size=1, max_size=5),
    st.integers(0, 4),
    st.sampled_from([".,", ",.", ", ", ".'", ".", ","]),
)
def test_a_formatted_number_is_read_right_or_refused(column, digits, decimals, marks):
    values = [number / 10**decimals for number in digits]
    signs = str.maketrans({".": marks[0], ",": marks[1:]})
    read = column(*(f"{value:,.{decimals}f}".translate(signs) for value in values), separator=";")
    assert read.numbers[~read.faulty] == pytest.approx(np.array(values)[~read.faulty])
    assert decimals in (0, 3) or not read.faulty.any()
