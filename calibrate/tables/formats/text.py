"""Text files: their encoding, their separator, and their fields."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice

import numpy as np

from calibrate.errors import InputError, Notice
from calibrate.remedies import Remedy
from calibrate.tables.decoding import WESTERN, detect_encoding, mended_utf8
from calibrate.tables.formats.spaced import spaced_records
from calibrate.tables.names import trimmed
from calibrate.tables.numbers import cell_number
from calibrate.tables.sheet import HEADER_SEARCH_ROWS, MAX_CELLS, MAX_ROWS, Cells, Sheet, check_size

SEPARATORS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " "}
_SPELLINGS = SEPARATORS | {"\\t": "\t", "spaces": " ", "whitespace": " ", "pipe": "|"}
_QUOTED_LINE = re.compile(r'^"(?=.*[,;\t])((?:[^"]|"")*+)"\n?$')
_LONGEST_LINE = 1 << 20
# Rows are packed into arrays soon, or the garbage collector spends its time on them.
_BLOCK_CELLS = 4_000

Record = tuple[int, list[str], int]
"""The line on which it starts, its fields, and their count (0 if they cannot be placed in columns)."""


class _StrayQuoteError(Exception):
    """A quote that opens no field, such as a ditto mark."""


def read_text(name: str, data: bytes, separator: str | None, encoding: str | None) -> Sheet:
    mended = None if encoding or detect_encoding(data) else mended_utf8(data)
    data = mended or data
    encoding, notices = _encoding(name, data, encoding)
    if mended:
        message = f"{name} is UTF-8 but for some characters, which were read as {WESTERN}. Save it again as UTF-8."
        notices = [Notice("encoding-mixed", message)]
    for start in range(0, len(data) - _LONGEST_LINE, _LONGEST_LINE):
        if not re.search(b"[\r\n]", data[start : start + _LONGEST_LINE]):
            raise InputError(f"{name} has a line of more than a million characters. Save it with one test a line.")

    def lines() -> Iterator[str]:
        errors = "replace" if notices else "strict"
        text = io.TextIOWrapper(io.BytesIO(data.removesuffix(b"\x1a")), encoding=encoding, errors=errors)
        start = list(islice(text, 20))
        # Excel puts quotes around whole lines when it saves a file that it had opened as one column.
        if all(_QUOTED_LINE.fullmatch(line) for line in start):
            return (_QUOTED_LINE.sub(lambda line: line[1].replace('""', '"'), line) for line in chain(start, text))
        return chain(start, text)

    try:
        sample = list(islice(lines(), HEADER_SEARCH_ROWS + 200))
        if "".join(sample).rstrip("\0").count("\0") > 1:
            raise InputError(f"{name} is neither text nor a workbook. Save the table as .xlsx or as CSV.")
        declared = re.fullmatch(r'\ufeff?"?sep=(.)"?[,;\s]*', sample[0], re.IGNORECASE) if sample else None
        skipped = 1 if declared else 0
        sign = _stated_separator(separator) or (declared[1] if declared else _detect_separator(sample))
        _refuse_early(name, data, sample, sign)
        if sign == " ":
            sheet = _sheet(name, spaced_records(islice(lines(), skipped, None), sample[skipped:], skipped + 1))
        else:
            try:
                sheet = _sheet(name, _records(islice(lines(), skipped, None), sign, skipped + 1))
            except (csv.Error, _StrayQuoteError):
                sheet = _sheet(name, _records_by_line(islice(lines(), skipped, None), sign, skipped + 1))
    except UnicodeError:
        raise InputError(
            f"{name} is not valid {encoding} text.",
            Remedy("Save it as UTF-8, or name its code page with", "data.encoding"),
            key="data.encoding",
        ) from None
    sheet.separator, sheet.encoding, sheet.notices = sign, encoding, notices
    return sheet


def _encoding(name: str, data: bytes, stated: str | None) -> tuple[str, list[Notice]]:
    detected = detect_encoding(data)
    if stated:
        try:
            codec = codecs.lookup({"ansi": WESTERN}.get(stated.lower(), stated)).name
            # Codecs such as hex are no text encodings, and fail here.
            "".encode(codec)
        except (LookupError, ValueError):
            raise InputError(
                f'The encoding "{stated}" is unknown. Usual ones are utf-8, utf-16, cp1252 and cp1250.'
            ) from None
        return (detected if detected and detected.startswith(codec) else codec), []
    if detected:
        return detected, []
    first = re.search(rb"[\x80-\xff]", data)
    at = first.start() if first else 0
    example = re.split(r"[\r\n]", data[at : at + 12].decode(WESTERN, "replace"))[0]
    example = re.split(r"[\r\n,;\t]", data[max(at - 20, 0) : at].decode("ascii"))[-1] + re.split("[,;\t]", example)[0]
    message = f"{name} is not UTF-8, and was read as Western European ({WESTERN})."
    remedy = Remedy(f'If "{example}" looks wrong, name its code page with', "data.encoding")
    return WESTERN, [Notice("encoding-assumed", message, remedy)]


def _refuse_early(name: str, data: bytes, sample: list[str], sign: str) -> None:
    """Refuse a file that is plainly past the limits, without the time and memory that parsing it would take."""
    lines = sample[HEADER_SEARCH_ROWS:]
    fields = (line.split() if sign == " " else _fields(line.strip(), sign) for line in lines)
    width = min((sum(map(bool, row)) for row in fields), default=0)
    if width and data.count(b"\n") > min(MAX_ROWS, MAX_CELLS // width):
        with_digits = islice(re.finditer(rb"[0-9][^\n]*", data), 2 * MAX_ROWS)
        check_size(name, sum(1 for _ in with_digits), width)


def _stated_separator(stated: str | None) -> str | None:
    if not stated:
        return None
    sign = _SPELLINGS.get(stated.lower(), stated)
    if len(sign) != 1 or sign in '"\r\n':
        raise InputError(f'The separator "{stated}" is unknown. Give comma, semicolon, tab, space or one character.')
    return sign


def _detect_separator(sample: list[str]) -> str:
    """Return the separator that gives a header as wide as the rows below it, and the most numbers."""
    lines = [line.rstrip("\n") for line in sample if line.strip()]
    lines = [line for line in lines if not _is_prose(line)] or lines
    lines = lines[:100] + lines[100:][-100:]
    lone_numbers = sum(cell_number(line.strip()) is not None for line in lines if " " not in line.strip())
    is_one_column = lone_numbers > len(lines) / 2 and not any(sign in line for line in lines for sign in "\t;")
    if is_one_column and not any("," in line and not re.search(r"\d,\d", line) for line in lines):
        # One name above the numbers shows that their commas part no columns.
        return ";" if lone_numbers < len(lines) and any("," in line for line in lines) else ","

    def merit(sign: str) -> tuple[bool, int, int]:
        rows = [line.split() if sign == " " else _fields(line, sign) for line in lines]
        numbers = [sum(cell_number(field.strip()) is not None for field in row[:60]) for row in rows]
        widths = Counter(len(row) for row, count in zip(rows, numbers, strict=True) if count and len(row) > 1)
        if not widths:
            return False, 0, sum(len(row) > 1 for row in rows) if sign != " " else 0
        width, count = widths.most_common(1)[0]
        headed = any(len(row) >= width and found < max(numbers) / 2 for row, found in zip(rows, numbers, strict=True))
        headed = headed and sign != " " and count >= sum(sign in line for line in lines) / 4
        # Without a header, only tabs or semicolons in every line tell separators from decimal commas.
        headed = headed or (sign in "\t;" and count == sum(any(map(str.isdigit, line)) for line in lines))
        common = sum(sign in line for line in lines) >= sum(any(map(str.isdigit, line)) for line in lines) / 2
        return headed and common, sum(found for row, found in zip(rows, numbers, strict=True) if len(row) > 1), 0

    merits = {sign: merit(sign) for sign in SEPARATORS.values() if any(sign in line for line in lines)}
    best = max(merits, key=merits.__getitem__, default=",")
    return best if merits and any(merits[best]) else ","


def _is_prose(line: str) -> bool:
    """Tell a comment, which says nothing of the separator, from a header behind a #."""
    return re.match(r"#\D*?[^\W\d]{2,} [a-z]{2,} [a-z]{2,}", line) is not None


def _fields(line: str, sign: str) -> list[str]:
    fields = line.split(sign)
    if '"' not in line or line.count('"') % 2 or '"' in map(str.strip, fields):
        return fields
    try:
        return next(csv.reader([line], delimiter=sign, skipinitialspace=True))
    except csv.Error:
        return fields


def _records(lines: Iterable[str], sign: str, first: int) -> Iterator[Record]:
    reader = csv.reader(lines, delimiter=sign, skipinitialspace=True, strict=True)
    read = 0
    for fields in reader:
        if reader.line_num > read + 1:
            swallowed = max(field.count(sign) for field in fields if "\n" in field)
            if swallowed >= max(len(fields) - 1, 1) and any(field.startswith((sign, "\n")) for field in fields):
                raise _StrayQuoteError
        yield first + read, fields, len(fields)
        read = reader.line_num


def _records_by_line(lines: Iterable[str], sign: str, first: int) -> Iterator[Record]:
    for number, line in enumerate(lines, first):
        fields = _fields(line.rstrip("\n"), sign)
        yield number, fields, len(fields)


def _sheet(name: str, records: Iterable[Record]) -> Sheet:
    numbers: list[int] = []
    counts: list[int] = []
    blocks: list[Cells] = []
    pending: list[list[str]] = []
    width = 0
    for number, fields, count in records:
        joined = f"|{'|'.join(fields)}|"
        if not joined.isascii() or "\0" in joined:
            fields = [trimmed(field.strip("\0")) for field in fields]
        elif " |" in joined or "| " in joined or not joined.isprintable():
            fields = [field.strip() for field in fields]
        if not any(fields):
            continue
        while not fields[-1]:
            fields.pop()
        numbers.append(number)
        counts.append(count)
        pending.append(fields)
        if len(fields) > width or len(pending) * width > _BLOCK_CELLS:
            width = max(width, len(fields))
            check_size(name, len(numbers), width)
            blocks.append(_block(pending, width))
            pending = []
    check_size(name, len(numbers), width)
    blocks.append(_block(pending, width))
    cells, start = np.full((len(numbers), width), "", dtype=object), 0
    for block in blocks:
        cells[start : start + len(block), : block.shape[1]] = block
        start += len(block)
    rows, field_counts = np.array(numbers, dtype=np.intp), np.array(counts, dtype=np.intp)
    return Sheet(name, None, cells, rows, np.arange(1, width + 1), field_counts=field_counts)


def _block(rows: list[list[str]], width: int) -> Cells:
    padded = [row if len(row) == width else row + [""] * (width - len(row)) for row in rows]
    return np.array(padded, dtype=object).reshape(len(rows), width)
