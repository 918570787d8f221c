"""Which format a file has, by its contents: many an .xls is a text file under another name."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from calibrate.errors import InputError
from calibrate.tables.formats.workbook import Workbook
from calibrate.tables.sheet import Sheet, out_of_memory

_SAVE_AS = "Open it in Excel or LibreOffice and save it as .xlsx."


class CheckedWorkbook:
    """A workbook of any format, whose damage is told as a fault of the input."""

    def __init__(self, file_name: str, workbook: Workbook) -> None:
        self._file_name, self._workbook, self.sheet_names = file_name, workbook, workbook.sheet_names

    def sheet(self, name: str) -> Sheet:
        with _damage_explained(self._file_name):
            return self._workbook.sheet(name)


def open_workbook(path: Path, data: bytes) -> Workbook | None:
    """Return the workbook that the bytes hold, or None if they are text."""
    name = path.name
    if name.startswith("~$"):
        raise InputError(f"{name} is the lock that Excel keeps beside an open workbook. Name the workbook itself.")
    with _damage_explained(name):
        if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            return CheckedWorkbook(name, _open_archive(name, data))
        if data.startswith(b"\xd0\xcf\x11\xe0"):
            if "EncryptedPackage".encode("utf-16-le") in data:
                raise _locked(name)
            from calibrate.tables.formats.xls import OldExcelWorkbook

            return CheckedWorkbook(name, OldExcelWorkbook(name, data))
    if data.startswith(b"%PDF"):
        raise InputError(f"{name} is a PDF. Copy its table into a workbook or a CSV file.")
    if re.match(rb"\W*<(\?xml|!doctype|html|table)", data[:200].replace(b"\0", b""), re.IGNORECASE):
        raise InputError(f"{name} is a web page or an XML file, not a workbook. {_SAVE_AS}")
    return None


def _open_archive(name: str, data: bytes) -> Workbook:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = {member.replace("\\", "/").lower() for member in archive.namelist()}
    if "xl/workbook.xml" in members:
        from calibrate.tables.formats.xlsx import ExcelWorkbook

        return ExcelWorkbook(name, data)
    if "content.xml" in members:
        from calibrate.tables.formats.ods import OpenDocumentWorkbook

        return OpenDocumentWorkbook(name, data)
    if "xl/workbook.bin" in members:
        raise InputError(f"{name} is a binary workbook (.xlsb), which is not read. {_SAVE_AS}")
    raise InputError(f"{name} is an archive or a document, not a workbook. Name an .xlsx, .xls, .ods or text file.")


def _locked(name: str) -> InputError:
    return InputError(f"{name} is protected by a password. Save a copy without one.")


@contextmanager
def _damage_explained(name: str) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit, ImportError):
        raise
    except MemoryError:
        raise out_of_memory(name) from None
    # A damaged file fails in zipfile, zlib, the XML parser or calamine, whose panics are no Exception.
    except BaseException as error:
        if "password" in str(error).lower():
            raise _locked(name) from None
        raise InputError(f"{name} is damaged or incomplete, or is no workbook. {_SAVE_AS}") from error
