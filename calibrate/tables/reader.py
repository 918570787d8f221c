"""Reading a table from a file or a DataFrame."""

import re
from collections.abc import Collection
from pathlib import Path
from typing import Any

import numpy as np

from calibrate.tables.table import Column, Reading, ReadOptions, Table, Values, place
from calibrate.tables.sheet import shown
from calibrate.tables.units import parse_unit


def read_table(path: Path | str, options: ReadOptions = ReadOptions(), needed: Collection[str] = ()) -> Table:
    import pandas as pd

    path = Path(path)
    if path.suffix in (".csv", ".txt", ".tsv"):
        return _table(pd.read_csv(path), options, Reading(path, path.name, None, 1))
    book = pd.ExcelFile(path, engine="calamine")
    sheet = options.sheet or book.sheet_names[0]
    return _table(book.parse(sheet), options, Reading(path, path.name, sheet, 1))


def table_from_frame(frame: Any, options: ReadOptions = ReadOptions(), name: str = "the DataFrame") -> Table:
    return _table(frame, options, Reading(None, name))


def _table(frame: Any, options: ReadOptions, reading: Reading) -> Table:
    import pandas as pd

    frame = frame.dropna(how="all")

    def column(position: int, header: str) -> Column:
        match = re.fullmatch(r"(.*?)\s*[\[(](.*)[\])]", header)
        unit = parse_unit(match[2]) if match else None
        name = match[1] if match and unit else header
        unit = unit or parse_unit(options.units.get(name, ""))
        text = np.array(["" if pd.isna(c) or c == "-" else shown(c).strip() for c in frame[header]], dtype=object)
        numbers = pd.to_numeric(frame[header], errors="coerce").to_numpy(float) * (unit.factor if unit else 1)
        faulty = np.isnan(numbers) & (text != "")
        values = Values(
            numbers,
            faulty,
            lambda row: f'{place(reading, row + 2, position)}: {name} is "{text[row]}", which is not a number.',
            unit,
            faulty.mean() < 0.5,
        )
        name = {v: k for k, v in options.columns.items()}.get(name, name)
        return Column(name, header, (), (position,), lambda: values, lambda: text, lambda: (text, []))

    columns = [column(i + 1, header) for i, header in enumerate(frame.columns)]
    return Table(columns, (reading,), np.zeros(len(frame), dtype=np.intp), np.arange(len(frame)) + 2)
