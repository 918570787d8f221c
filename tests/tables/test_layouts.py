"""Each layout holds the same four tests, and is read as a text file and as a workbook."""

import csv
import io

import pytest

from calibrate.errors import InputError
from calibrate.tables import ReadOptions, read_table

HEAD = "id,P [kN],R [kN]\n"
FIRST, SECOND = "A1,110,100\nA2,135,120\n", "B1,152,140\nB2,171,165\n"
TESTS = FIRST + SECOND
LOADS = [110e3, 135e3, 152e3, 171e3]
PREDICTIONS = [100e3, 120e3, 140e3, 165e3]


def each(rows, pattern):
    return "".join(pattern.format(row) + "\n" for row in rows.splitlines())


LAYOUTS = {
    "plain": HEAD + TESTS,
    "titles": "Beam tests\nLaboratory of structures, hall 2\n\n" + HEAD + TESTS,
    "title touching": "Beam tests (mm)\n" + HEAD + TESTS,
    "title in the middle": ",All dimensions in mm\n" + HEAD + TESTS,
    "keys and values": "Project,X12\nYear,2019\nSpan,4000,mm\nOperator:,Kim\n" + HEAD + TESTS,
    "keys without colons": "Project,Bridge\nOperator,Kim\n" + HEAD + TESTS,
    "small table first": "E,G\n210000,81000\n\n" + HEAD + TESTS,
    "comments": "# exported\n# by the logger, version 2\n" + HEAD + TESTS + "# end of file\n",
    "comments with commas": "# Beam tests, series 4\n# Checked (two people, March): 8 read, 0 wrong, 0 unsure\n"
    + "# Loads at the jack, in kN\n# Cast in May, cured 28 days, not cracked\n# Rig B\n"
    + HEAD
    + TESTS,
    "comments with numbers": "# checked,by hand,twice,ok\n# span,4000,3000,2\n" + HEAD + TESTS,
    "comment under the header": HEAD + "# cast in May, cured, dry\n" + TESTS,
    "comment between tests": HEAD + FIRST + "\n# second series, cast in May, dry\n" + SECOND + "# end, of, file\n",
    "comment above the units": "id,P,R\n# cast in May, cured, dry\n,kN,kN\n" + TESTS,
    "units behind a hash": "id,P,R\n# units,kN,kN\n" + TESTS,
    "described names": "id (of the beam),P_kN (peak load at the jack),R (calculated) [kN]\n" + TESTS,
    "not in A1": "\n\n" + each(HEAD + TESTS, ",,{},,"),
    "empty rows": HEAD + "\n,,\n" + FIRST + ",,\n\n" + SECOND + ",,\n",
    "double spaced": each(HEAD + TESTS, "{}\n"),
    "empty column": (HEAD + TESTS).replace(",", ",,"),
    "units row": "id,P,R\n,kN,kN\n" + TESTS,
    "bracketed units row": "id,P,R\n[-],[kN],(kN)\n" + TESTS,
    "units row with in": "id,P,R\n,in kN,in kN\n" + TESTS,
    "labelled units row": "id,P,R\nUnits,kN,kN\n" + TESTS,
    "units row after a blank": "id,P,R\n\n-,kN,kN\n" + TESTS,
    "units row above": ",kN,kN\nid,P,R\n" + TESTS,
    "line breaks": 'id,"P\n(kN)","R\nkN"\n' + TESTS,
    "descriptions over symbols": "Specimen,Failure load,Prediction\nid,P,R\n,kN,kN\n" + TESTS,
    "descriptions under symbols": "id,P,R\nSpecimen,Failure load,Prediction\n,kN,kN\n" + TESTS,
    "group with the unit": "id,Load (kN),\n,P,R\n" + TESTS,
    "group alone above": ",Load (kN),\nid,P,R\n" + TESTS,
    "column numbers": HEAD + "(1),(2),(3)\n" + TESTS,
    "bare column numbers": HEAD + "1,2,3\n" + TESTS,
    "ruled": HEAD + "----,----,----\n" + TESTS + "____,____,____\n",
    "unnamed": "Unnamed: 0,Beam tests,Unnamed: 2\n" + HEAD + TESTS,
    "header again": HEAD + FIRST + HEAD + SECOND,
    "header again without units": "id,P,R\n,kN,kN\n" + FIRST + "\nid,P,R\n" + SECOND,
    "header and units again": "id,P,R\n,kN,kN\n" + FIRST + "Page 2\nid,P,R\n,kN,kN\n" + SECOND,
    "stacked header again": "id,Load (kN),\n,P,R\n" + FIRST + "id,Load (kN),\n,P,R\n" + SECOND,
    "header again in other units": HEAD + FIRST + "id,P [MN],R [N]\nB1,0.152,140000\nB2,0.171,165000\n",
    "header again in another order": HEAD + FIRST + "\nid,R [kN],P [kN]\nB1,140,152\nB2,165,171\n",
    "units change": "id,P,R\n,kN,kN\n" + FIRST + ",MN,MN\nB1,0.152,0.14\nB2,0.171,0.165\n",
    "section titles": HEAD + "Series A\n" + FIRST + "Series B (Smith 2004)\n" + SECOND,
    "titled blocks": "Series 1\n" + HEAD + FIRST + "\nSeries 2\n" + HEAD + SECOND,
    "statistics": HEAD + TESTS + "Mean,142,131.25\nSD,25.91,27.8\nCoV,0.182,0.212\n",
    "stale statistics": HEAD + TESTS + "\nAverage,140,130\nSt. dev.,20,21\nCV (%),14,16\nn,5,5\n",
    "statistics between": HEAD + FIRST + "Mean A,122.5,110\ns,17.7,14.1\n" + SECOND + "Series B mean,161.5,152.5\n",
    "extremes": HEAD + TESTS + "Min,110,100\nMax,171,165\nCount,4,4\nSum,568,525\n",
    "German": HEAD + TESTS + "Mittelwert,142,131\nStandardabweichung,26,28\nVariationskoeffizient,18%,21%\n",
    "French": HEAD + TESTS + "Moyenne :,142,131\nÉcart-type,26,28\n",
    "Russian": HEAD + TESTS + "Среднее,142,131\n",
    "mean in an unknown language": HEAD + TESTS + "Keskmine,142,131.25\n",
    "mean without a label": HEAD + TESTS + ",142,131.25\n,25.9,27.8\n",
    "label among the numbers": HEAD + TESTS + ",Mean,131.25\n,COV,0.21\n",
    "label in a second column": "id,P [kN],R [kN],mode\n" + each(TESTS, "{},shear") + ",142,131.25,Mean\n",
    "label left of the table": "," + HEAD + each(TESTS, ",{}") + "Mean,,142,131\nSD,,26,28\n",
    "running numbers": "No,"
    + HEAD
    + "1,A1,110,100\n2,A2,135,120\n3,B1,152,140\n4,B2,171,165\n"
    + "5,Mean,142,131\n6,SD,26,28\n",
    "statistics at the side": HEAD[:-1] + ",,,\nA1,110,100,,Mean,1.09\nA2,135,120,,SD,0.04\n" + SECOND,
    "footnotes": HEAD + TESTS + "\n* Tested twice, see the report\nSource: Smith (2004)\n",
    "footnotes with numbers": HEAD + TESTS + "1) loading rate in mm/min,2,\nNote: tested at,20,25\n",
    "constant between": HEAD + FIRST + "f_y =,355,MPa\n" + SECOND,
    "legend": HEAD + TESTS + "\nP,failure load\nR,prediction\n",
    "constants below": HEAD + TESTS + "\ngamma_M,1.25\n",
    "another table below": HEAD + TESTS + "\nMaterial,f_y,f_u\nS235,280,410\nS355,402,530\n",
    "table of means below": HEAD + TESTS + "\nSummary\nSeries,n,Mean\nA,2,1.11\nB,2,1.06\n",
    "column of units": "id,P,unit,R [kN]\nA1,110,kN,100\nA2,135000,N,120\nB1,0.152,MN,140\nB2,171,kN,165\n",
    "two columns of units": "id,P,Unit,R,Unit\nA1,110,kN,0.1,MN\nA2,135000,N,120,kN\n"
    + "B1,152,kN,140,kN\nB2,171,kN,165,kN\n",
    "named columns of units": "id,P,R,R unit,unit_P\n" + each(TESTS, "{},kN,kN"),
    "units in the cells": "id,P,R\nA1,110 kN,100kN\nA2,135000 N,120 kN\nB1,0.152 MN,140 kN\nB2,171 kN,165 kN\n",
    "units without brackets": 'id,P_kN,"R, kN"\n' + TESTS,
}


def cell(text):
    try:
        return float(text)
    except ValueError:
        return text or None


@pytest.fixture(params=["csv", "xlsx"])
def load(request, text_file, workbook):
    def read(text, needed=(), **options):
        rows = [[cell(field) for field in row] for row in csv.reader(io.StringIO(text))]
        return read_table(text_file(text) if request.param == "csv" else workbook(rows), ReadOptions(**options), needed)

    return read


def codes(table):
    return [notice.code for notice in table.warnings]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layout_gives_the_same_tests(load, layout):
    for needed in ((), ("P", "R")):
        table = load(LAYOUTS[layout], needed)
        assert table.column("id").text.tolist() == ["A1", "A2", "B1", "B2"]
        assert table.column("P").numbers == pytest.approx(LOADS)
        assert table.column("R").numbers == pytest.approx(PREDICTIONS)


def test_rows_left_out_are_recorded_with_cell_and_reason(load):
    table = load("Beam tests\n" + HEAD + TESTS + "Mean,142,131.25\n* wet\n")
    (reading,) = table.readings
    assert reading.header_row == 2
    assert [row.place.split()[-1] for row in reading.left_out] == ["A1", "A7", "A8"]
    assert "Mean" in reading.left_out[1].reason
    assert reading.conversions == ("P: kN to N (× 1000)", "R: kN to N (× 1000)")
    assert table.row_numbers.tolist() == [3, 4, 5, 6]
    assert not table.warnings


@pytest.mark.parametrize("name", ["SD", "SD-1", "CV2", "Max", "N", "S", "V", "MEAN-2", "Median3", "M", "Sum-A", "*A3"])
def test_specimen_named_like_a_statistic_stays(load, name):
    assert name in load(f"{HEAD}{FIRST}{name},97,93\n{SECOND}").column("id").text


@pytest.mark.parametrize("name", ["Mean", "COV", "Total"])
def test_specimen_that_cannot_be_told_from_a_statistic_is_warned_of(load, name):
    (warning,) = load(f"{HEAD}{FIRST}{name},97,93\n{SECOND}").warnings
    assert "row 4" in warning.message
    assert name in warning.message


@pytest.mark.parametrize("remark", ["Mean", "average of three gauges", "SD", "Max", "Total collapse", "n"])
@pytest.mark.parametrize("with_id", [True, False])
def test_remark_does_not_make_a_statistic(load, remark, with_id):
    rows = ["id,P,R,remark", "A1,110,100,", "A2,135,120,", f"B1,152,140,{remark}", "B2,171,165,"]
    assert len(load("\n".join(row if with_id else row.partition(",")[2] for row in rows))) == 4


def test_group_named_like_a_statistic_stays(load):
    assert len(load("quality,id,P\nGood,A1,1\nAverage,A2,3\nAverage,A3,7\nPoor,A4,4\nGood,A5,9\n")) == 5
    assert len(load("quality,P,R\nGood,1,2\nGood,2,2\nAverage,3,4\nAverage,7,6\nPoor,4,3\nPoor,9,8\n")) == 6


def test_statistics_of_each_series_below_all_tests(load):
    text = "series,id,P\nA,1,110\nA,2,135\nB,3,152\nB,4,171\nA,Mean,122.5\nB,Mean,161.5\nA,SD,17.7\nB,SD,13.4\n"
    table = load(text)
    assert len(table) == 4
    assert not table.warnings


@pytest.mark.parametrize("row", ["A3,,", "A3,-,n/a", "A3,failed,failed", "A3,3.79 (B),"])
@pytest.mark.parametrize("at", range(3))
def test_test_without_result_stays_for_the_run_to_name(load, row, at):
    parts = [FIRST, SECOND]
    parts.insert(at, row + "\n")
    table = load(HEAD + "".join(parts), ("P", "R"))
    assert table.column("id").text[2 * at] == "A3"
    assert len(table) == 5


def test_another_table_is_left_out_with_a_warning_and_can_be_chosen(load):
    text = LAYOUTS["another table below"]
    assert codes(load(text)) == ["rows-left-out"]
    assert load(text, ["f_y"]).column("f_y").numbers.tolist() == [280, 402]
    assert load(text, header_row=7).column("f_u").numbers.tolist() == [410, 530]


def test_labels_written_once(load):
    labels, (notice,) = load("series,P\nA,1\n,2\nB ,3\n,4\n-,5\n").column("series").labels()
    assert labels.tolist() == ["A", "A", "B", "B", ""]
    assert notice.code == "labels-filled-down"


def test_gap_among_labels_written_in_every_row_is_not_filled(load):
    assert load("series,P\nA,1\nA,2\n,3\nB,4\n").column("series").labels()[0].tolist() == ["A", "A", "", "B"]


@pytest.mark.parametrize(
    ("name", "first", "third"), [("Remarks", "slipped", "wet"), ("skip", "x", ""), ("end", "cut", "cut")]
)
def test_remarks_and_flags_are_not_filled_down(load, name, first, third):
    table = load(f"id,P,{name}\nA1,1,{first}\nA2,2,\nA3,4,{third}\nA4,8,\n")
    assert table.column(name).labels()[0].tolist() == [first, "", third, ""]


def test_labels_on_rows_of_their_own(load):
    table = load("series," + HEAD + "Short\n" + each(FIRST, ",{}") + "Long\n" + each(SECOND, ",{}"))
    assert table.column("series").labels()[0].tolist() == ["Short", "Short", "Long", "Long"]


def test_label_written_once_runs_past_a_repeated_header_and_a_mean(load):
    table = load("series,id,P\nA,A1,1\n,A2,3\n,Mean,2\nseries,id,P\n,A3,7\nB,B1,8\n")
    assert table.column("series").labels()[0].tolist() == ["A", "A", "A", "B"]


def test_labels_that_differ_by_case_or_by_spaces(load):
    labels, (notice,) = load("end,P\nPinned ,1\n Pinned,2\npinned,3\n").column("end").labels()
    assert labels.tolist() == ["Pinned", "Pinned", "pinned"]
    assert notice.code == "labels-differ-by-case"


def test_duplicate_rows_are_kept_with_a_warning(load):
    table = load(HEAD + TESTS + "A2,135,120\n")
    assert len(table) == 5
    assert "row 6 repeats row 3" in table.warnings[0].message


def test_rows_that_are_filtered_out_draw_no_warning(workbook):
    rows = [["id", "P"], ["A", 1], ["B", 2], ["A", 1], ["C", 5], ["A", 1]]
    table = read_table(workbook(rows, edit=lambda sheet: sheet.row_dimensions.group(5, hidden=True)))
    assert codes(table) == ["hidden-rows", "duplicate-rows"]
    assert table.warnings_for([0, 1]) == []
    (warning,) = table.warnings_for([1, 2, 4])
    assert warning.message.endswith(": row 6 repeats row 4.")


def test_logger_file(load):
    preamble = "Machine,Instron\nSpecimen,L-1\nWidth,25.1,mm\nThickness,6.02,mm\nRate,2,mm/min\n\n"
    table = load(
        preamble + "Time,Load,Strain 1\n(s),(kN),(µε)\n" + "".join(f"{i},{i / 2},{10 * i}\n" for i in range(50))
    )
    assert len(table) == 50
    assert [column.numbers[-1] for column in table.columns] == pytest.approx([49, 24500, 490e-6])


def test_first_readings_are_not_taken_for_column_numbers_or_units(load):
    assert len(load("a,b,c\n1,2,3\n2,4,7\n")) == 2
    assert len(load("id,P,unit\nA,1,kN\nB,2,kN\n")) == 2


def test_header_with_numbers_as_names(load):
    assert load("Time,1,2,3\n0,5,6,7\n1,8,9,10\n", header_row=1).column("2").numbers.tolist() == [6, 9]


@pytest.mark.parametrize(
    ("text", "cause"), [("1,2\n3,4\n", "header_row"), (TESTS, "header_row"), (HEAD, "no tests"), ("", "empty")]
)
def test_no_table(load, text, cause):
    with pytest.raises(InputError, match=cause):
        load(text, ["P", "R"])


@pytest.mark.parametrize("above", ["", "Beam tests\n\n", "# Beam tests, hall 2\n# checked, twice, by hand, ok\n"])
@pytest.mark.parametrize("more", ["", ",shear,steel,wet"])
def test_table_without_a_header_goes_by_letters(load, above, more):
    text = above + each(TESTS + "Mean,142,131.25", "{}" + more)
    for needed in ((), ("B",), ("column B",)):
        table = load(text, needed, units={"B": "kN"})
        assert table.column(next(iter(needed), "column B")).numbers.tolist() == LOADS
        assert table.readings[0].header_row is None
        assert "no-header" in codes(table)
    assert load(text, ["B"]).find("C") is None


@pytest.mark.parametrize(
    ("text", "loads"), [("4,226\n5,286\n", [226, 286]), ("A1;4,5;226\nA2;5;286,25\nA3;6;1322\n", [4.5, 5, 6])]
)
def test_separator_of_a_table_without_a_header(read, text, loads):
    assert read(text).column("column B").numbers.tolist() == loads


def test_first_test_with_a_fault_is_no_header(load):
    assert load("A0,about 90,85\n" + TESTS, ["B", "C"]).column("B").faulty.tolist() == [True] + [False] * 4


def test_sheet_with_a_header_goes_before_one_without(workbook):
    assert read_table(workbook({"Scratch": [[1, 2], [3, 5]], "Tests": [["P"], [7]]})).readings[0].sheet == "Tests"


@pytest.mark.parametrize("first", ["#", "# id", "#id", "# of specimen"])
@pytest.mark.parametrize("above", ["", "# Cast in May, cured 28 days, not cracked\n"])
def test_header_behind_a_hash_is_read_if_there_is_no_other(load, first, above):
    table = load(f"{above}{first},P [kN],R [kN]\n{FIRST}{first},P [MN],R [kN]\nB1,0.152,140\nB2,0.171,165\n")
    assert table.column("P").numbers == pytest.approx(LOADS)
    assert [column.name for column in table.columns] == [first, "P", "R"]


@pytest.mark.parametrize("header", [HEAD, "# " + HEAD, "# of test,Load (kN),\n,P,R\n"])
def test_ids_that_begin_with_a_hash(load, header):
    assert load("# Beam tests, hall 2\n" + header + each(TESTS, "#{}")).column("P").numbers.tolist() == LOADS


@pytest.mark.parametrize(("others", "warnings"), [(("EU", "AS"), []), (("shear", "bending"), ["gap-or-label"])])
def test_na_is_a_label_among_labels_and_a_gap_among_numbers(load, others, warnings):
    table = load(f"id,kind,P\nA1,NA,1\nA2,{others[0]},NA\nA3,{others[1]},4\nA4,n/a,9\n")
    labels, notices = table.column("kind").labels()
    assert (labels.tolist(), [notice.code for notice in notices]) == (["NA", *others, ""], warnings)
    assert table.column("P").text.tolist() == ["1", "", "4", "9"]
    assert not table.column("P").faulty.any()


def test_merged_header_and_labels(workbook):
    rows = [
        ["Beam tests of 2019"],
        ["Series", "id", "Load", None, "Section (cm)", None],
        [None, None, "Test", "Model", "b", "h"],
        [None, None, "kN"],
        ["I", "A1", 110, 100, 10, 20],
        [None, "A2", 135, 120, None, 25],
        [None, "Mean", 122.5, 110],
        ["II", "B1", 152, 140, 12, 30],
    ]
    merge = ["A1:F1", "A2:A4", "B2:B4", "C2:D2", "E2:F2", "C4:D4", "A5:A7", "E5:E6"]
    table = read_table(workbook(rows, merge))
    assert table.column("Series").text.tolist() == ["I", "I", "II"]
    assert table.column("Load Model").numbers.tolist() == [100e3, 120e3, 140e3]
    assert table.column("Test").numbers.tolist() == [110e3, 135e3, 152e3]
    assert table.column("b").numbers.tolist() == [100, 100, 120]


def test_same_name_under_two_groups(workbook):
    rows = [["id", "Test", None, "Model"], [None, "P [kN]", "w [mm]", "P [kN]", "w [mm]"], ["A", 1, 2, 3, 4]]
    table = read_table(workbook(rows, ["A1:A2", "B1:C1", "D1:E1"]))
    assert table.column("Model P").numbers.tolist() == [3000]
    with pytest.raises(InputError, match='"Test P" or "Model P"'):
        table.column("P")


def test_same_name_twice(load):
    table = load("P,P,F [kN],F [kips]\n1,2,3,4\n")
    assert table.column("P (column B)").numbers.tolist() == [2]
    assert table.column("F [kN]").numbers.tolist() == [3000]
    for name in ("P", "F"):
        with pytest.raises(InputError, match="could be"):
            table.column(name)
