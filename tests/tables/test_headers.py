"""What a header over several rows says about each column, and which header of a sheet is taken."""

import pytest

from calibrate.errors import InputError
from calibrate.remedies import as_flag
from calibrate.tables import read_table

WORDS = ["Year", "year", "Num.", "DAYS", "Bar", "Lb", "t/h"]
TESTS = [["A1", 1995, 110, 100], ["A2", 2003, 135, 120], ["B1", 2011, 152, 140]]


@pytest.mark.parametrize(
    ("header", "merge"),
    [
        ([["Source", None, "Results"], ["id", "{}", "P [kN]", "R [kN]"]], ["A1:B1", "C1:D1"]),
        ([["Source", None, "Results"], ["id", "{}", "P", "R"], [None, None, "kN", "kN"]], ["A1:B1", "C1:D1"]),
        ([["Source", None, "P", "R"], ["id", "{}", "kN", "kN"]], ["A1:B1"]),
        ([["id", "Results"], [None, "{}", "P [kN]", "R [kN]"]], ["A1:A2", "B1:D1"]),
        ([["Source", None, "Results"], ["id", "{}", "P [kN]", "R [kN]"]], []),
        ([["id", "{}", "P [kN]", "R [kN]"]], []),
    ],
    ids=["groups", "groups and units", "names beside units", "among results", "not merged", "one row"],
)
def test_ordinary_word_is_a_name(workbook, header, merge):
    for word in WORDS:
        rows = [[word if cell == "{}" else cell for cell in row] for row in header]
        table = read_table(workbook(rows + TESTS, merge))
        column = table.column(word)
        assert (column.name.split()[-1], column.unit, column.numbers[0]) == (word, None, 1995)
        assert table.column("id").text[0] == "A1"
        assert table.column("P").numbers[0] == 110e3


@pytest.mark.parametrize("header", ["id,Published,P\nName,Year,Load", 'id,"Published\nYear",P', "id,,P\n,Year,kN"])
def test_ordinary_word_under_a_heading_of_its_own(read, header):
    assert read(f"{header}\nA,1995,1\nB,2003,2\n").columns[1].unit is None


@pytest.mark.parametrize("names", ["Author,Percent,Pa,Pn", "Author,Kn,Mm,Mu", "Author,Year,Foot,Load"])
def test_names_that_could_pass_for_a_row_of_units(read, names):
    table = read(f"Source,,Results,\n{names}\nA,1995,110,100\nB,2003,135,120\n")
    assert [(column.name, column.unit) for column in table.columns] == [(name, None) for name in names.split(",")]


def test_row_of_ordinary_words_is_no_row_of_units(read):
    table = read("Source,,Result,\nYear,Days,Cycles,N\n1995,28,7,110\n2003,56,9,135\n")
    assert [column.name for column in table.columns] == ["Year", "Days", "Cycles", "N"]


def test_units_stay_units_among_names(workbook):
    rows = [["id", "P", "L", "Section", None, "Age"], [None, "kips", "ft", "h", "t", "days"], ["A", 1, 2, 3, 4, 28]]
    table = read_table(workbook(rows, ["D1:E1"]))
    numbers = [table.column(name).numbers[0] for name in ("P", "L", "h", "t", "Age")]
    assert numbers == pytest.approx([4448.2216, 609.6, 3, 4, 28])


@pytest.mark.parametrize(
    ("header", "merge"),
    [
        ([[None, "Test"], ["id", "Vu", "w", "Vu"]], ["B1:C1"]),
        ([[None, None, "Model"], ["id", "Vu", "w", "Vu"]], ["C1:D1"]),
        ([["id", "Test", None, "Vu"], [None, "Vu", "w"]], ["B1:C1", "D1:D2"]),
        ([["id", "Vu", "w", "Vu"], [None, "Measured", "Slip"]], []),
        ([["id", "Vu", None, "Vu"], [None, "Test", "Model"]], ["B1:C1"]),
        ([["id", "Vu [kN]", "w", "Vu [kips]"]], []),
        ([["id", "Vu", "Vu [kN]", "Vu"]], []),
    ],
)
def test_two_columns_that_answer_to_one_name(workbook, header, merge):
    table = read_table(workbook(header + TESTS, merge), needed=["Vu"])
    for name in ("Vu", "vu", "V_u"):
        with pytest.raises(InputError, match="could be"):
            table.column(name)
    assert [table.column(column.name) for column in table.columns] == table.columns


@pytest.mark.parametrize("header", ["id,P [kN],w,P", "id,P_kN,P (kips),P", "id,P,w,P\n,kN,mm,"])
def test_exact_header_beside_the_same_name_with_a_unit(read, header):
    text = f"{header}\nA,1,2,3\nB,4,7,9\n"
    table = read(text, ["P"])
    column = table.column("P")
    assert column.numbers.tolist() == [3, 9]
    assert [notice.code for notice in (*column.notices, *column.labels()[1])] == ["name-shared"] * 2
    assert table.columns[1].header in column.notices[0].message
    assert table.column(table.columns[1].header).numbers.tolist() == [1e3, 4e3]
    spelled_out = read(text, ["P (column D)"]).column("P (column D)")
    assert (spelled_out.numbers.tolist(), spelled_out.notices) == ([3, 9], ())


@pytest.mark.parametrize("levels", [1, 2, 4, 9])
@pytest.mark.parametrize("height", [1, 2, 3])
@pytest.mark.parametrize("names_on_top", [True, False])
def test_merged_header_of_any_height(workbook, levels, height, names_on_top):
    rows, merge, bottom = [], [], levels * height + 1
    for level in range(levels):
        rows += [[None, None, f"Group {'abcdefghi'[level]}" if level else "Loads [kN]"]] + [[]] * (height - 1)
        merge.append(f"C{level * height + 1}:D{(level + 1) * height}")
    rows.append([None, None, "P", "R"])
    rows[0 if names_on_top else -1][:2] = ["id", "L [m]"]
    merge += [f"A1:A{bottom}", f"B1:B{bottom}"] * names_on_top
    table = read_table(workbook(rows + TESTS, merge))
    assert [table.column(name).numbers[0] for name in "LPR"] == [1995e3, 110e3, 100e3]
    assert table.column("id").text.tolist() == ["A1", "A2", "B1"]
    assert not table.readings[0].left_out


def test_long_name_of_a_merged_group_keeps_its_unit(workbook):
    rows = [[None, None, "Loads at the end of the test [kN]"], ["id", "Year", "P", "R"]]
    assert read_table(workbook(rows + TESTS, ["C1:D1"])).column("R").numbers[0] == 100e3


def test_tall_merged_title_stays_a_title(workbook):
    rows = [["Beam tests (m)"], [], ["id", "L", "P [kN]", "R [kN]"]]
    table = read_table(workbook(rows + TESTS, ["A1:D2"]))
    assert table.column("L").numbers[0] == 1995
    assert [notice.code for notice in table.warnings] == ["unit-above-header"]


def test_unit_of_a_group_passes_through_a_lower_group_without_merging(read):
    assert read("Bolt,Loads [kN],\n,Joint,\nid,P,R\nA,1,2\nB,3,5\n").column("R").numbers.tolist() == [2e3, 5e3]


@pytest.mark.parametrize("title", ["Loads in kN", ",Loads [kN],\n,,", "# Loads at the jack, in kN"])
def test_unit_above_the_header_is_not_lost_without_a_word(read, title):
    text = f"{title}\nid,P,R\nA,1,2\nB,3,5\n"
    assert "kN" in read(text).warnings[0].message
    assert not read(text, units={"P": "kN"}).warnings


def test_group_may_be_named_after_a_column(workbook):
    rows = [["Test", "Load", None, "Test"], [None, "Load", "Rate", "w", "v"], ["A", 1, 2, 3, 4], ["B", 5, 6, 7, 9]]
    table = read_table(workbook(rows, ["B1:C1", "D1:E1"]))
    assert table.column("load").numbers.tolist() == [1, 5]
    assert table.column("test").text.tolist() == ["A", "B"]


FIRST = ",Size,Result,R\nid,b,P,\nA1,10,110,100\nA2,11,135,120\nA3,12,152,140\nA4,13,171,165\n\n"


@pytest.mark.parametrize(
    ("second", "rows"),
    [
        (",Size,Result,Model\nid,b,P,R\nA1,10,110,100\nA3,12,152,140\n", 4),
        ("id,b,P,R\nA1,10,110,100\nA3,12,152,140\n", 4),
        (",Size,Result,Other model\nid,b,P,R\nA1,10,110,91\nA3,12,152,131\n", 4),
        ("id,P,R\nA1,110,100\nA3,152,140\n", 4),
        ("Series,n,P,R,ratio\nA,4,142,131,1.08\nB,3,141,130,1.07\n", 4),
        ("id,b,P,R\nB1,14,180,170\nB2,15,190,175\n", 6),
        ("id,b,P,R,w\nB1,14,180,170,3\nB2,15,190,175,4\n", 6),
    ],
    ids=["selection", "same header", "other prediction", "fewer columns", "means", "more tests", "more columns"],
)
def test_needed_names_do_not_change_the_table(read, second, rows):
    for needed in ([], ["P", "R"], ["id", "P", "R", "w", "f_y"]):
        table = read(FIRST + second, needed)
        assert table.row_numbers.tolist()[:4] == [3, 4, 5, 6]
        assert len(table) == rows
        assert ("rows-left-out" in [notice.code for notice in table.warnings]) == (rows == 4)


def test_table_that_alone_has_the_needed_names_is_named(cli, text_file):
    path = text_file(FIRST + "Coupon,f_y,f_u\nC1,280,410\nC2,402,530\n")
    assert "Other tables have their header in row 8" in cli("inspect", path).out
    notice = read_table(path, needed=["f_y"]).warnings[0]
    assert notice.code == "other-table-read"
    assert "--header-row 8" in notice.worded(as_flag).message


@pytest.mark.parametrize("numbers", ["No.,1,2,3,4", "1,2,3,4,5", "(1),(2),(3),(4),(5)", "Column,2,3,4,5", ",1,2,3,4"])
@pytest.mark.parametrize(
    "layout", ["{0}\n{1}\n{2}", "{0}\n\n{1}\n{2}", "{1}\n{0}\n{2}", "{1}\n{2}\n{0}", "Beams\n{0}\n{1}\n{2}"]
)
def test_row_that_numbers_the_columns(read, numbers, layout):
    header = layout.format(numbers, "id,b,h,P,R", ",mm,mm,kN,kN")
    table = read(f"{header}\nA1,10,20,110,100\nA2,11,22,135,120\n{header}\nA3,12,25,152,140\n")
    assert table.column("P").numbers.tolist() == [110e3, 135e3, 152e3]
    assert not table.warnings
