"""Parting a sheet into blocks of tests, each under its own header, and the rows that are left out."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from calibrate.arrays import Indices
from calibrate.errors import InputError
from calibrate.tables.header import Header, find_header_row, is_units_row, read_header, with_unit_cell
from calibrate.tables.headings import split_heading
from calibrate.tables.kinds import EMPTY, NUMBER, TEXT, Kinds, numeric_columns
from calibrate.tables.names import folded
from calibrate.tables.rows import RowJudge, Verdict
from calibrate.tables.sheet import Sheet, excerpt, shown


@dataclass
class Block:
    header: Header
    tests: Indices
    """Indices into the sheet's rows."""
    verdicts: dict[int, Verdict] = field(default_factory=dict)
    """On the rows left out, and on the doubtful ones that were kept."""


def first_header(sheet: Sheet, kinds: Kinds, header_row: int | None, needed: Collection[str]) -> Header:
    if not len(sheet.rows):
        raise InputError(f"{sheet.title} is empty. It needs a row of column names, and the tests below it.")
    if header_row is None:
        anchor = find_header_row(sheet, kinds, needed)
        if not (kinds[anchor] == TEXT).any() or (
            (kinds[anchor] == NUMBER).sum() >= (kinds[anchor] == TEXT).sum()
            and not _is_named(sheet, kinds, anchor, needed)
        ):
            raise InputError(
                f"{sheet.title}: no row of column names was found above the numbers. Add one, "
                "or name it with --header-row (header_row in a study)."
            )
    else:
        anchor = int(np.searchsorted(sheet.rows, header_row))
        if anchor == len(sheet.rows) or sheet.rows[anchor] != header_row:
            raise InputError(f"{sheet.title}: row {header_row} is empty. Correct --header-row (header_row in a study).")
    return read_header(sheet, kinds, anchor)


def _is_named(sheet: Sheet, kinds: Kinds, row: int, needed: Collection[str]) -> bool:
    """Tell a header such as "Time, 1, 2, 3" from the first test of a file that has no header."""
    below = numeric_columns(kinds[row + 1 : row + 20])
    names = {folded(shown(cell)) for cell in sheet.cells[row]}
    return bool((below & (kinds[row] == TEXT)).any()) or any(folded(name) in names for name in needed)


def find_blocks(sheet: Sheet, kinds: Kinds, first: Header) -> list[Block]:
    """Return the tests under the first header, and under each later one that names the same columns."""
    blocks = [Block(first, np.empty(0, dtype=np.intp), _above_header(sheet, kinds, first))]
    spans: list[list[range]] = [[]]
    start, is_foreign = first.rows.stop, False
    for header in [*_later_headers(sheet, kinds, first), None]:
        span = range(start, header.rows.start if header else len(kinds))
        if is_foreign:
            reason = "in another table, under a header of its own"
            blocks[-1].verdicts |= {row: Verdict(False, reason, is_doubtful=True) for row in span}
        else:
            spans[-1].append(span)
        if header is None:
            break
        start = header.rows.stop
        is_foreign = not _continues(header, first)
        if is_foreign or _repeats(header, blocks[-1].header):
            reason = "the header of another table" if is_foreign else "the header again"
            blocks[-1].verdicts |= dict.fromkeys(header.rows, Verdict(False, reason))
        else:
            blocks.append(Block(header, np.empty(0, dtype=np.intp)))
            spans.append([])
    for block, ranges in zip(blocks, spans, strict=True):
        block.tests = np.concatenate([np.arange(span.start, span.stop) for span in ranges])
    return [judged_block(sheet, kinds, block) for block in blocks]


def judged_block(sheet: Sheet, kinds: Kinds, block: Block) -> Block:
    """Return the block without its statistics and notes."""
    rows = block.tests
    within = slice(rows[0], rows[-1] + 1) if len(rows) and rows[-1] - rows[0] == len(rows) - 1 else rows
    verdicts = RowJudge(sheet.cells[within], kinds[within], sheet.after_blank[within], block.header.headings).verdicts()
    tests = np.delete(rows, [at for at, verdict in verdicts.items() if not verdict.is_test])
    return Block(block.header, tests, block.verdicts | {int(rows[at]): verdict for at, verdict in verdicts.items()})


def _above_header(sheet: Sheet, kinds: Kinds, header: Header) -> dict[int, Verdict]:
    numeric = numeric_columns(kinds[header.rows.stop :][:20])
    verdicts = {}
    for row in range(header.rows.start):
        like_test = numeric.sum() > 1 and (kinds[row, numeric] == NUMBER).mean() > 0.7
        verdicts[row] = Verdict(False, f'above the header: "{excerpt(sheet.cells[row])}"', bool(like_test))
    return verdicts


def _later_headers(sheet: Sheet, kinds: Kinds, first: Header) -> Iterator[Header]:
    current, done = first, first.rows.stop
    body = kinds[done:][:200]
    numeric = numeric_columns(body[(body == NUMBER).any(axis=1)][:20])
    words, numbers = (kinds[:, numeric] == TEXT).sum(axis=1), (kinds[:, numeric] == NUMBER).sum(axis=1)
    known = first.known_names
    for row in np.flatnonzero(words > numbers).tolist():
        if row < done:
            continue
        texts = [shown(cell) for cell in sheet.cells[row]]
        filled = [text for text in texts if text]
        shared = sum(folded(split_heading(text).name) in known for text in filled)
        heads_numbers = (kinds[row + 1 : row + 4] == NUMBER).any()
        if shared >= min(2, len(first.headings)) and 2 * shared >= len(filled):
            header = read_header(sheet, kinds, row, earliest=max(done, row - (first.name_row - first.rows.start)))
        elif not heads_numbers or numbers[row]:
            continue
        elif is_units_row([text for text, wanted in zip(texts, numeric, strict=True) if wanted]):
            header = _with_new_units(current, row, texts, numeric.tolist())
        elif _starts_table(sheet, kinds, row, filled) and not _is_header_soon(sheet, row, known):
            header = read_header(sheet, kinds, row, earliest=row)
        else:
            continue
        yield header
        current, done = header, header.rows.stop


def _starts_table(sheet: Sheet, kinds: Kinds, row: int, filled: list[str]) -> bool:
    is_apart = sheet.after_blank[row] or not (kinds[row - 1] == NUMBER).any()
    heads = ((kinds[row] == TEXT) & (kinds[row + 1 : row + 3] == NUMBER).any(axis=0)).sum()
    covers = (kinds[row] != EMPTY)[kinds[row + 1] == NUMBER].all()
    return bool(
        is_apart and covers and heads and len(set(filled)) == len(filled) > 1 and not any(map(str.isdigit, filled[0]))
    )


def _is_header_soon(sheet: Sheet, row: int, known: set[str]) -> bool:
    return sum(folded(split_heading(shown(cell)).name) in known for cell in sheet.cells[row + 1] if cell != "") > 1


def _with_new_units(header: Header, row: int, texts: list[str], numeric: list[bool]) -> Header:
    headings = {
        column: with_unit_cell(replace(heading, unit=None), texts[column], numeric[column])
        if texts[column]
        else heading
        for column, heading in header.headings.items()
    }
    return Header(range(row, row + 1), row, headings)


def _continues(header: Header, first: Header) -> bool:
    """Tell a header over more tests from one over, say, their means, which lacks the columns that name a test."""
    known = header.known_names
    is_shared = [any(folded(name) in known for name in heading.names) for heading in first.headings.values()]
    fewest = min(len(first.headings), len(header.headings))
    return (all(is_shared[:2]) and sum(is_shared) >= 0.7 * fewest) or sum(is_shared) >= 0.9 * len(is_shared)


def _repeats(header: Header, earlier: Header) -> bool:
    """Tell whether a header says the same as an earlier one, perhaps without its units."""
    for column, heading in header.headings.items():
        other = earlier.headings.get(column)
        if other is None or (heading.name not in other.names and folded(heading.name) != folded(other.name)):
            return False
        if heading.problem != other.problem or (heading.unit and not (other.unit and heading.unit.equals(other.unit))):
            return False
    return True
