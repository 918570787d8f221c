"""Values and users' text, made safe and readable for the console, CSV and file names."""

import math
import re
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from calibrate.output.encoding import as_printed
from calibrate.output.json_text import fields_of as fields_of
from calibrate.output.json_text import to_json as to_json

if TYPE_CHECKING:
    import pandas as pd

NO_VALUE = "–"
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")
_NUMBER = re.compile(rf"[-+]?[\d,.]+(e[-+]?\d+)?( ?%)?|{NO_VALUE}|")
_WINDOWS_DEVICES = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)


def format_value(value: Any, decimals: int | None = None) -> str:
    """Return a cell as text. By default a number has three decimals, or four digits where it is large or small."""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, int | np.integer):
        return f"{value:d}"
    if not isinstance(value, float | np.floating):
        return NO_VALUE if value is None else str(value)
    if not math.isfinite(value):
        return NO_VALUE
    if decimals is None:
        size = abs(float(value))
        if size >= 1e7 or 1e-12 < size < 1e-3:
            return f"{value:.3e}"
        decimals = 3 if size < 10 else max(0, 3 - int(math.log10(size)))
    return f"{value:z.{decimals}f}"


def rounded_up(factor: float) -> float:
    """Return a needed factor to three decimals, so that it holds when it is typed in."""
    if not math.isfinite(factor):
        return factor
    nearest = round(factor, 3)
    return nearest if nearest >= factor else round(nearest + 0.001, 3)


def format_needed(factor: float) -> str:
    return format_value(rounded_up(factor), 3)


def count(number: int, noun: str) -> str:
    """Return such as "1 test" or "1,200 tests"."""
    return f"{number:,} {noun}" + ("" if number == 1 else "s")


def sentences(*parts: str | None) -> str:
    """Join the parts that are not empty."""
    return " ".join(filter(None, parts))


def one_line(text: str) -> str:
    """Return text without line breaks or the control codes that a terminal would obey."""
    return _CONTROL.sub(" ", text)


def text_table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """Return a plain table: numbers to the right, text to the left."""
    lines = [[one_line(format_value(cell)) for cell in row] for row in (header, *rows)]
    columns = []
    for label, *cells in zip(*lines, strict=True):
        align = str.rjust if all(_NUMBER.fullmatch(cell) for cell in cells) else str.ljust
        heading, *body = (as_printed(cell) for cell in (label, *cells))
        width = max(len(cell) for cell in (heading, *body))
        columns.append([align(cell, width) for cell in (heading, "-" * width, *body)])
    return "\n".join("  ".join(line).rstrip() for line in zip(*columns, strict=True))


def print_table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    print(text_table(header, rows))


def csv_bytes(frame: "pd.DataFrame", *, decimal_comma: bool = False) -> bytes:
    """Return CSV that Excel opens as UTF-8, and in which it takes no text for a formula.

    With `decimal_comma`, semicolons part the columns, as Excel expects where numbers are written 1,25.
    """
    safe = frame.rename(columns=_inert)
    for position, dtype in enumerate(safe.dtypes):
        if dtype.kind not in "fiub":
            # Typed as objects, so that whole numbers beside a gap stay whole.
            cells = [_csv_cell(value, decimal_comma) for value in safe.iloc[:, position]]
            safe.isetitem(position, np.array(cells, dtype=object))
    separator, decimal = (";", ",") if decimal_comma else (",", ".")
    return str(safe.to_csv(index=False, sep=separator, decimal=decimal, lineterminator="\r\n")).encode("utf-8-sig")


def _csv_cell(value: Any, decimal_comma: bool) -> Any:
    """pandas sets the decimal mark only in columns that hold nothing but numbers."""
    if decimal_comma and isinstance(value, float | np.floating) and not math.isnan(value):
        return str(value).replace(".", ",")
    return _inert(value)


def _inert(value: Any) -> Any:
    return f"'{value}" if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")) else value


def safe_name(text: str) -> str:
    """Return a file name for any text: it stays in its folder, and Windows accepts it."""
    name = re.sub(r"[^\w-]+", "-", text).strip("-")[:60] or "unnamed"
    return f"{name}-" if _WINDOWS_DEVICES.fullmatch(name) else name
