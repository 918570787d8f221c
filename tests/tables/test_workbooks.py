import datetime
import re
import zipfile
from pathlib import Path

import pytest
import xlsxwriter

from calibrate.errors import InputError
from calibrate.tables import ReadOptions, read_table

ROWS = [["id", "P [kN]"], ["A1", 1.5], ["A2", 2.5]]


def rewritten(path, change, member="xl/worksheets/sheet1.xml"):
    with zipfile.ZipFile(path) as old:
        parts = {name: old.read(name) for name in old.namelist()}
    parts[member] = change(parts[member])
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new:
        for name, content in parts.items():
            new.writestr(name, content)
    return path


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_same_sheet_in_each_format(suffix):
    """Synthetic tests, saved by LibreOffice: merged cells, formulas, an error, a date, percentages, a hidden row."""
    table = read_table(Path(__file__).with_name("files") / f"untidy.{suffix}", needed=["P", "R"])
    assert table.readings[0].sheet == "Tests"
    assert table.column("Series").text.tolist() == ["I", "I", "II", "II"]
    assert table.column("P").numbers == pytest.approx([110e3, 135e3, 152.5e3, 171e3])
    assert table.column("rho").numbers == pytest.approx([0.008, 0.012, 0.015, 0.02])
    predictions = table.column("R")
    assert predictions.numbers[:2] == pytest.approx([100e3, 120e3])
    assert "cell E7: R is the error #DIV/0!" in predictions.fault(2)
    assert "cell E8: R is the date" in predictions.fault(3)
    assert [(notice.code, ": 6." in notice.message) for notice in table.warnings] == [("hidden-rows", True)]


def test_formula_without_a_stored_value(workbook):
    column = read_table(workbook([*ROWS, ["A3", "=B2*2"]], name="macros.xlsm")).column("P")
    assert 'sheet "Tests", cell B4: P is a formula with no stored value' in column.fault(2)


@pytest.mark.parametrize("stored", [0, 3])
def test_zero_that_a_program_stores_for_a_formula_is_no_value(tmp_path, stored):
    with xlsxwriter.Workbook(tmp_path / "t.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_column("A1", ["P", 1.5])
        sheet.write_formula("A3", "=A2*2", None, stored)
    assert read_table(tmp_path / "t.xlsx").column("P").faulty.tolist() == [False, stored == 0]


def test_column_of_formulas_without_values_keeps_its_header(workbook):
    table = read_table(workbook([["Title"], ["id", "P", "R"], ["A", "=1", "=2"], ["B", "=3", "=4"]]), needed=["P", "R"])
    assert table.column("R").faulty.all()


def test_other_cells(workbook):
    column = read_table(workbook([*ROWS, ["A3", " 3,5 "], ["A4", True], ["A5", datetime.date(2020, 5, 1)]])).column("P")
    assert column.numbers[2] == 3500
    assert column.faulty.tolist() == [False, False, False, True, True]


def test_sheet_is_chosen_by_its_columns(workbook):
    sheets = {"Empty": [], "Notes": [["Topic", "Note"], ["P", "load"]], "Steel": [["f_y"], [355]], "Beams": ROWS}
    path = workbook(sheets)
    assert read_table(path, needed=["P"]).readings[0].sheet == "Beams"
    assert read_table(path, ReadOptions(sheet="steel ")).readings[0].sheet == "Steel"
    with pytest.raises(InputError, match=r'"Steel", "Beams" each have a table.*sheet under'):
        read_table(path)
    with pytest.raises(InputError, match='Did you mean "Beams"'):
        read_table(path, ReadOptions(sheet="Beam"))
    with pytest.raises(InputError, match="none of the sheets"):
        read_table(path, needed=["Q"])
    with pytest.raises(InputError, match=r'"2019", "2020" each have the columns "P".*sheet under'):
        read_table(workbook({"2019": ROWS, "2020": ROWS}), needed=["P"])


def test_stray_cell_in_the_far_corner(workbook):
    table = read_table(workbook(ROWS, edit=lambda sheet: sheet.cell(1_048_576, 16_384, "x")))
    assert table.column("P").numbers.tolist() == [1500, 2500]
    assert table.readings[0].left_out[0].place.endswith("XFD1048576")


def test_formatting_far_below_the_tests(workbook):
    empty = b"".join(b'<row r="%d"><c r="A%d" s="0"/></row>' % (row, row) for row in range(4, 200_000))
    path = rewritten(workbook(ROWS), lambda xml: xml.replace(b"</sheetData>", empty + b"</sheetData>"))
    assert read_table(path).column("P").numbers.tolist() == [1500, 2500]


@pytest.mark.parametrize(
    "change",
    [
        lambda xml: re.sub(rb' r="\w+"', b"", xml),
        lambda xml: re.sub(rb'<c (r="\w+") ([^>/]*)>', rb"<c \2 \1>", xml),
        lambda xml: re.sub(rb"<(/?)(?=\w)", rb"<\1x:", xml).replace(b"xmlns=", b"xmlns:x="),
        lambda xml: xml.replace(b"><", b">\n  <"),
        lambda xml: re.sub(rb'<dimension ref="[^"]*"', b'<dimension ref="A1:XFD1048576"', xml),
    ],
    ids=["no addresses", "other order", "prefix", "indented", "wrong dimension"],
)
def test_workbooks_of_other_programs(workbook, change):
    column = read_table(rewritten(workbook([*ROWS, ["A3", "#REF!"]]), change)).column("P")
    assert column.numbers[:2].tolist() == [1500, 2500]
    assert "cell B4: P is the error #REF!" in column.fault(2)


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_file_cut_short(text_file, suffix):
    data = (Path(__file__).with_name("files") / f"untidy.{suffix}").read_bytes()
    with pytest.raises(InputError, match="damaged"):
        read_table(text_file(data[: len(data) // 2], f"cut.{suffix}"))


def test_password_in_each_format(text_file, tmp_path):
    data = (Path(__file__).with_name("files") / "untidy.xls").read_bytes()
    # The record after the first becomes FILEPASS, which is how an encrypted workbook begins.
    second = data.index(b"\x09\x08\x10\x00\x00\x06\x05\x00") + 20
    paths = [
        text_file(data[:second] + b"\x2f\x00" + data[second + 2 :], "locked.xls"),
        text_file(data[:512] + "EncryptedPackage".encode("utf-16-le"), "locked.xlsx"),
    ]
    for member in ("content.xml", "encrypted-package"):
        paths.append(tmp_path / f"{member}.ods")
        with zipfile.ZipFile(paths[-1], "w") as book:
            book.writestr(member, bytes(range(256)))
            book.writestr("META-INF/manifest.xml", "<manifest><file-entry><encryption-data/></file-entry></manifest>")
    for path in paths:
        with pytest.raises(InputError, match="protected by a password"):
            read_table(path)


@pytest.mark.parametrize("folder", ["xl/", "", "my book/data/"])
def test_parts_are_found_through_their_relationships(tmp_path, folder):
    def moved(text):
        for old, new in {"workbook.xml": "book2.xml", "styles.xml": "looks.xml", "sharedStrings.xml": "w.xml"}.items():
            text = text.replace(old, new)
        return text.replace("xl/", folder)

    with (
        zipfile.ZipFile(Path(__file__).with_name("files") / "untidy.xlsx") as old,
        zipfile.ZipFile(tmp_path / "moved.xlsx", "w") as new,
    ):
        for name in old.namelist():
            content = old.read(name)
            new.writestr(moved(name), moved(content.decode()).replace("my b", "my%20b") if ".rels" in name else content)
    table = read_table(tmp_path / "moved.xlsx", needed=["P", "R"])
    assert table.column("rho").numbers == pytest.approx([0.008, 0.012, 0.015, 0.02])
    assert table.column("rho").unit.label == "%"


def test_another_kind_of_document(tmp_path):
    with zipfile.ZipFile(tmp_path / "report.docx", "w") as document:
        link = '<Relationship Type="a/officeDocument" Target="word/document.xml"/>'
        document.writestr("_rels/.rels", f"<Relationships>{link}</Relationships>")
        document.writestr("word/document.xml", "<document/>")
    with pytest.raises(InputError, match="not a workbook"):
        read_table(tmp_path / "report.docx")
