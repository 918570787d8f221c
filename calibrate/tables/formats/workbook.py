"""What the readers of workbooks share."""

import datetime
import re
import zipfile
from collections.abc import Iterable, Sequence
from typing import Any, Protocol

import numpy as np

from calibrate.errors import InputError
from calibrate.tables.names import trimmed
from calibrate.tables.sheet import MAX_UNPACKED_BYTES, Cells, Sheet, Unusable

BUILT_IN_PERCENT_FORMATS = (9, 10)


class Workbook(Protocol):
    sheet_names: list[str]

    def sheet(self, name: str) -> Sheet: ...


def is_percent_format(code: str) -> bool:
    """Tell whether a number format shows a hundred times the value. A quoted % does not."""
    return "%" in re.sub(r'"[^"]*"|[\\_*].|\[[^\]]*\]', "", code)


def check_unpacked_size(file_name: str, members: Iterable[zipfile.ZipInfo]) -> None:
    if sum(member.file_size for member in members if member.filename.endswith(".xml")) > MAX_UNPACKED_BYTES:
        raise InputError(
            f"{file_name} unpacks to more than the limit of {MAX_UNPACKED_BYTES / 1e9:g} GB. "
            "Copy the tests into a new workbook."
        )


def plain_cells(rows: Sequence[Sequence[Any]]) -> Cells:
    cells = np.array(rows, dtype=object) if len(rows) and len(rows[0]) else np.empty((0, 0), dtype=object)
    for column in cells.T:
        column[:] = [cell if type(cell) is float else plain_cell(cell) for cell in column.tolist()]
    return cells


def plain_cell(cell: Any) -> Any:
    if isinstance(cell, str):
        return trimmed(cell.replace("_x000D_", ""))
    if isinstance(cell, bool | np.bool_):
        return str(cell).upper()
    if isinstance(cell, datetime.date | datetime.time | datetime.timedelta):
        return Unusable.date(str(cell).removesuffix(" 00:00:00"))
    # A long whole number is an id, and a float would lose its last digits.
    if isinstance(cell, int | float | np.integer | np.floating) and abs(float(cell)) < 1e15:
        return float(cell)
    return trimmed(str(cell))
