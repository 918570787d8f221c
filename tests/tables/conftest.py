import openpyxl
import pytest

from calibrate.tables import ReadOptions, read_table


@pytest.fixture
def text_file(tmp_path):
    def write(content, name="tests.csv", encoding="utf-8"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return write


@pytest.fixture
def read(text_file):
    return lambda content, needed=(), **options: read_table(text_file(content), ReadOptions(**options), needed)


@pytest.fixture
def workbook(tmp_path):
    """Write rows, or sheets of rows by name. `edit` is given the last sheet before it is saved."""

    def write(sheets, merge=(), edit=None, name="tests.xlsx"):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in (sheets if isinstance(sheets, dict) else {"Tests": sheets}).items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        for area in merge:
            sheet.merge_cells(area)
        if edit:
            edit(sheet)
        book.save(tmp_path / name)
        return tmp_path / name

    return write
