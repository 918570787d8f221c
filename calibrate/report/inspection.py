"""What `calibrate inspect` shows of a file."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict
from typing import Any

import numpy as np

from calibrate.errors import InputError, listing
from calibrate.output.text import one_line, text_table
from calibrate.remedies import as_flag
from calibrate.tables import Column, Table
from calibrate.tables.formats.text import SEPARATORS
from calibrate.tables.sheet import column_letters, excerpt

_EXAMPLES = 5
_MOST_LINES = 30
_SIGN_NAMES = {sign: name for name, sign in SEPARATORS.items()} | {".": "point"}


def inspection(file_name: str, sheets: Iterable[tuple[str | None, Table | InputError]]) -> dict[str, Any]:
    """Return plain data on each sheet. A file without any table is refused."""
    described, refusals = [], []
    for name, table in sheets:
        if isinstance(table, InputError):
            refusals.append(table)
            described.append({"sheet": name, "title": file_name, "error": str(table)})
        else:
            described.append(_sheet(table))
    if len(refusals) == len(described):
        raise next(iter(refusals), InputError(f"{file_name} has no sheet with cells."))
    return {"format": 1, "file": file_name, "sheets": described}


def _sheet(table: Table) -> dict[str, Any]:
    first = table.readings[0]
    notices = [*table.warnings, *(notice for column in table.columns if column.is_numeric for notice in column.notices)]
    return {
        "sheet": first.sheet,
        "title": first.title,
        "error": None,
        "rows": len(table),
        "header_row": first.header_row,
        "further_header_rows": [reading.header_row for reading in table.readings[1:]],
        "other_tables": list(table.other_header_rows),
        "separator": first.separator,
        "decimal": first.decimal,
        "encoding": first.encoding,
        "columns": [_column(column) for column in table.columns],
        "conversions": list(dict.fromkeys(text for reading in table.readings for text in reading.conversions)),
        "left_out": [asdict(row) for reading in table.readings for row in reading.left_out],
        "warnings": [asdict(notice.worded(as_flag)) for notice in dict.fromkeys(notices)],
    }


def _column(column: Column) -> dict[str, Any]:
    described = {
        "name": column.name,
        "header": column.header,
        "letter": column_letters(next(filter(None, column.positions))),
        "kind": "numbers" if column.is_numeric else "text",
        "unit": column.unit.label if column.is_numeric and column.unit else None,
    }
    if not column.is_numeric:
        labels = [label for label in dict.fromkeys(column.text.tolist()) if label]
        missing = int((column.text == "").sum())
        counts = {"count": len(column.text) - missing, "missing": missing, "distinct": len(labels)}
        return described | counts | {"examples": labels[:_EXAMPLES]}
    numbers = column.numbers[~np.isnan(column.numbers)] / (column.unit.factor if column.unit else 1)
    faulty = np.flatnonzero(column.faulty)
    return described | {
        "count": len(numbers),
        "missing": len(column.numbers) - len(numbers) - len(faulty),
        "min": float(f"{numbers.min():.12g}") if len(numbers) else None,
        "max": float(f"{numbers.max():.12g}") if len(numbers) else None,
        "faulty": len(faulty),
        "faults": [column.error(row).worded(as_flag) for row in faulty[:_EXAMPLES]],
    }


def inspection_text(content: dict[str, Any]) -> str:
    return "\n\n\n".join(
        one_line(sheet["error"]) if sheet["error"] else "\n".join(_sheet_lines(sheet)) for sheet in content["sheets"]
    )


def _sheet_lines(sheet: dict[str, Any]) -> Iterator[str]:
    columns = sheet["columns"]
    yield one_line(f"{sheet['title']}: {sheet['rows']:,} rows, {len(columns)} columns")
    header_rows = [str(row) for row in (sheet["header_row"], *sheet["further_header_rows"]) if row]
    facts = [f"Header row {listing(header_rows)}" if header_rows else "No header"]
    for key, label in (("separator", "separator"), ("decimal", "decimal mark"), ("encoding", "encoding")):
        if sheet[key]:
            facts.append(f"{label}: {' and '.join(_SIGN_NAMES.get(sign, sign) for sign in sheet[key].split(' and '))}")
    yield one_line("; ".join(facts))
    if others := sheet["other_tables"]:
        yield (
            f"Other tables have their header in row {listing([str(row) for row in others])}. --header-row shows one. "
            "A run takes one only if this table lacks a needed column."
        )
    yield ""
    rows = [(c["letter"], c["name"], c["unit"] or "", c["count"], c["missing"] or "", _contents(c)) for c in columns]
    yield text_table(("", "Name", "Unit", "Values", "Gaps", "Range or labels"), rows)
    faults = [
        column["faults"][0] + (f" ({column['faulty'] - 1:,} more in this column)" if column["faulty"] > 1 else "")
        for column in columns
        if column.get("faults")
    ]
    for title, lines in (
        ("Converted before a formula sees them", sheet["conversions"]),
        (
            "Rows left out",
            [f"{r['place'].removeprefix(sheet['title'] + ', ')}: {r['reason']}" for r in sheet["left_out"]],
        ),
        ("Cells that stop a run if it needs them", faults),
        ("Warnings", [notice["message"] for notice in sheet["warnings"]]),
    ):
        if lines:
            yield f"\n{title}:"
            yield from (f"  {one_line(line)}" for line in lines[:_MOST_LINES])
            if len(lines) > _MOST_LINES:
                yield f"  and {len(lines) - _MOST_LINES:,} more, which --json lists"


def _contents(column: dict[str, Any]) -> str:
    if column["kind"] == "text":
        shown = [excerpt([label], 20) for label in column["examples"][: 4 if column["distinct"] == 4 else 3]]
        more = column["distinct"] - len(shown)
        return ", ".join(shown) + (f" and {more:,} more" if more else "")
    if column["min"] is None:
        return ""
    low, high = (f"{column[end]:.6g}" for end in ("min", "max"))
    return low if low == high else f"{low} to {high}"
