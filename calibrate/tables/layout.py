"""Parting a sheet into blocks of tests, each under its own header, and the rows that are left out."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from calibrate.arrays import Indices
from calibrate.errors import InputError, Notice, listing
from calibrate.remedies import Remedy
from calibrate.tables.header import (
    Header,
    first_of_its_kind,
    header_candidates,
    is_comment_row,
    lettered_heading,
    names_in,
    numbers_columns,
    read_header,
)
from calibrate.tables.headings import spells_unit, split_heading
from calibrate.tables.kinds import EMPTY, NUMBER, TEXT, Kinds, numeric_columns_from
from calibrate.tables.names import folded
from calibrate.tables.rows import RowJudge, Verdict
from calibrate.tables.sheet import HEADER_SEARCH_ROWS, Sheet, column_letters, excerpt, shown
from calibrate.tables.stacking import is_units_row, with_unit_cell

# A row above the header looks like a test if it has numbers in more than this share of the numeric columns.
_LIKE_A_TEST = 0.7
# A later header stands over more tests if it has nearly all columns of the first, or most and the first two.
_NEARLY_ALL_COLUMNS, _MOST_COLUMNS = 0.9, 0.7
# The rows under it are a second table of the same tests if this share of them repeats tests above.
_REPEATED_TESTS = 0.8
_ROWS_TO_THE_FIRST_NUMBER = 3
_ROWS_OF_A_TITLE = 50


@dataclass
class Block:
    header: Header
    tests: Indices
    """Indices into the sheet's rows."""
    verdicts: dict[int, Verdict] = field(default_factory=dict)
    """On the rows left out, and on the uncertain ones that were kept."""
    other_tables: list[Header] = field(default_factory=list)


def first_header(sheet: Sheet, kinds: Kinds, header_row: int | None, needed: Collection[str]) -> Header:
    """Return the header that the layout alone points to, unless its table lacks `needed` names that another has."""
    if not len(sheet.rows):
        raise InputError(f"{sheet.title} is empty. It needs a row of column names, and the tests below it.")
    if header_row is not None:
        if header_row not in sheet.rows:
            raise InputError(
                f"{sheet.title}: row {header_row} is empty.",
                Remedy("Correct", "data.header_row"),
                key="data.header_row",
            )
        return read_header(sheet, kinds, int(np.searchsorted(sheet.rows, header_row)))
    wanted = set(map(folded, needed))
    if lettered := _without_header(sheet, kinds, needed):
        return lettered
    main = _main_header(sheet, kinds, wanted)
    if wanted <= main.known_names:
        return main
    rows = [row for row in header_candidates(sheet, kinds, needed) if wanted & names_in(sheet, row)]
    found = {row: len(wanted & read_header(sheet, kinds, row).known_names) for row in rows}
    most = max(found.values(), default=0)
    if most <= len(wanted & main.known_names):
        return main
    in_main_table = {name for block in find_blocks(sheet, kinds, main) for name in block.header.known_names}
    if most <= len(wanted & in_main_table):
        return main
    header = read_header(sheet, kinds, first_of_its_kind(sheet, kinds, [row for row in rows if found[row] == most]))
    lacking = listing([f'"{name}"' for name in sorted(needed) if folded(name) in header.known_names - in_main_table])
    row = sheet.rows[header.name_row]
    message = (
        f"{sheet.title}: the table under row {row} was read, as the one under row {sheet.rows[main.name_row]} has no "
        f"column {lacking}."
    )
    remedy = Remedy("To confirm it, use", "data.header_row", int(row))
    sheet.notices.append(Notice("other-table-read", message, remedy))
    return header


def _without_header(sheet: Sheet, kinds: Kinds, needed: Collection[str]) -> Header | None:
    """Return column letters for names, if nothing but titles stands above the numbers, and letters can be meant."""
    headings = dict(enumerate(map(lettered_heading, sheet.columns.tolist())))
    letters = set(map(column_letters, sheet.columns.tolist()))
    by_letter = {folded(heading.name) for heading in headings.values()}
    names = [folded(name) for name in needed if name not in letters and folded(name) not in by_letter]
    start = kinds[: HEADER_SEARCH_ROWS + 1]
    has_numbers = (start == NUMBER).any(axis=1)
    first = int(has_numbers.argmax())
    if (needed and len(names) == len(needed)) or not has_numbers.any():
        return None
    numeric = numeric_columns_from(kinds, first)
    fields = (start[: first + 1] != EMPTY).sum(axis=1)
    has_titles_only = first == 0 or (fields[:first].max() == 1 and min(fields[first], numeric.sum()) > 1)
    written = set().union(*(names_in(sheet, row) for row in range(first + 1)))
    # A word over numbers is a name, as in "Time, 1, 2". If letters are asked for, it is a fault in the first test.
    has_word = (kinds[first, numeric] == TEXT).any() and (not needed or written.intersection(map(folded, needed)))
    is_named = has_word or written.intersection(names)
    if not has_titles_only or is_named or max(header_candidates(sheet, kinds), default=-1) >= first:
        return None
    filled = np.flatnonzero(kinds[first:].any(axis=0)).tolist()
    return Header(range(first, first), first, {column: headings[column] for column in filled})


def _main_header(sheet: Sheet, kinds: Kinds, wanted: set[str]) -> Header:
    candidates = header_candidates(sheet, kinds) or header_candidates(sheet, kinds, wanted)
    wordiest = int(np.argmax((kinds[:_ROWS_OF_A_TITLE] == TEXT).sum(axis=1)))
    row = first_of_its_kind(sheet, kinds, candidates) if candidates else wordiest
    words, numbers = kinds[row] == TEXT, kinds[row] == NUMBER
    # A header such as "Time, 1, 2, 3" must be told from the first test of a file that has no header.
    is_named = (words & numeric_columns_from(kinds, row + 1)).any() or wanted & names_in(sheet, row)
    if not words.any() or (numbers.sum() >= words.sum() and not is_named):
        raise InputError(
            f"{sheet.title}: no row of column names was found above the numbers. Call the columns by their "
            'letters, such as "column B", or add that row.',
            Remedy("If it is there, give it with", "data.header_row"),
            key="data.header_row",
        )
    return read_header(sheet, kinds, row)


def find_blocks(sheet: Sheet, kinds: Kinds, first: Header) -> list[Block]:
    """Return the tests under the first header, and under each later one that names the same columns."""
    headers = [first, *_later_headers(sheet, kinds, first)]
    ends = [*(header.rows.start for header in headers[1:]), len(kinds)]
    first_rows = np.arange(first.rows.stop, ends[0])
    blocks = [Block(first, first_rows, _above_header(sheet, kinds, first), _tables_above(sheet, kinds, first))]
    first_tests = _FirstTests(sheet, kinds, first, first_rows)
    for header, end in zip(headers[1:], ends[1:], strict=True):
        block, rows = blocks[-1], np.arange(header.rows.stop, end)
        is_new = _says_more(sheet, header, first)
        if not _continues(header, first) or first_tests.are_repeated(header, rows, by_name=is_new):
            block.other_tables.append(header)
            block.verdicts |= dict.fromkeys(header.rows, Verdict(False, "the header of another table"))
            reason = "in another table, under a header of its own"
            block.verdicts |= dict.fromkeys(rows.tolist(), Verdict(False, reason, is_uncertain=True))
        elif _repeats(header, block.header):
            block.verdicts |= dict.fromkeys(header.rows, Verdict(False, "the header again"))
            block.tests = np.concatenate([block.tests, rows])
        else:
            blocks.append(Block(header, rows))
    return [judged_block(sheet, kinds, block) for block in blocks]


class _FirstTests:
    """The tests under the first header, of which a table further down may be a selection or another evaluation."""

    def __init__(self, sheet: Sheet, kinds: Kinds, header: Header, rows: Indices) -> None:
        self._sheet, self._kinds, self._rows = sheet, kinds, rows
        self._columns = {folded(heading.name): column for column, heading in header.headings.items()}
        self._known: dict[tuple[int, ...], set[tuple[object, ...]]] = {}

    def are_repeated(self, header: Header, rows: Indices, *, by_name: bool) -> bool:
        """Tell whether most of these rows are copies of the first tests or, if `by_name`, bear their names."""
        shared = {
            self._columns[name]: column
            for column, heading in header.headings.items()
            if (name := folded(heading.name)) in self._columns
        }
        rows = rows[(self._kinds[rows] == NUMBER).any(axis=1)]
        if len(shared) < 2 or len(rows) < 2:
            return False
        leftmost = min(shared)
        has_names = (self._kinds[rows, shared[leftmost]] == TEXT).all()
        if by_name and has_names and len(self._keys((leftmost,))) >= _REPEATED_TESTS * len(self._rows):
            shared = {leftmost: shared[leftmost]}
        known = self._keys(tuple(shared))
        repeated = sum(tuple(cells) in known for cells in self._sheet.cells[np.ix_(rows, list(shared.values()))])
        return repeated >= _REPEATED_TESTS * len(rows)

    def _keys(self, columns: tuple[int, ...]) -> set[tuple[object, ...]]:
        if columns not in self._known:
            self._known[columns] = set(map(tuple, self._sheet.cells[np.ix_(self._rows, np.array(columns))]))
        return self._known[columns]


def _says_more(sheet: Sheet, header: Header, first: Header) -> bool:
    """Tell whether a header has a name or a group that the first one lacks."""
    known = set().union(*(names_in(sheet, row) for row in first.rows))
    cells = [cell for row in header.rows for cell in sheet.cells[row] if isinstance(cell, str) and cell]
    return any(not spells_unit(cell) and folded(split_heading(cell).name) not in known for cell in cells)


def _tables_above(sheet: Sheet, kinds: Kinds, first: Header) -> list[Header]:
    above = kinds[: first.rows.start]
    has_numbers = (above == NUMBER).sum(axis=1) > 1
    rows = sorted(header_candidates(sheet, above))
    return [read_header(sheet, above, row) for row in rows if has_numbers[row + 1] and not has_numbers[row]]


def judged_block(sheet: Sheet, kinds: Kinds, block: Block) -> Block:
    """Return the block without its statistics and notes."""
    rows = block.tests
    within = slice(rows[0], rows[-1] + 1) if len(rows) and rows[-1] - rows[0] == len(rows) - 1 else rows
    verdicts = RowJudge(sheet.cells[within], kinds[within], sheet.after_blank[within], block.header.headings).verdicts()
    tests = np.delete(rows, [at for at, verdict in verdicts.items() if not verdict.is_test])
    return replace(block, tests=tests, verdicts=block.verdicts | {int(rows[at]): v for at, v in verdicts.items()})


def _above_header(sheet: Sheet, kinds: Kinds, header: Header) -> dict[int, Verdict]:
    numeric = numeric_columns_from(kinds, header.rows.stop)
    verdicts = {row: Verdict(False, "it numbers the columns") for row in header.rows if numbers_columns(sheet, row)}
    verdicts |= {row: Verdict(False, "a comment") for row in header.rows if is_comment_row(sheet, row)}
    verdicts.pop(header.name_row, None)
    for row in range(header.rows.start):
        like_test = numeric.sum() > 1 and (kinds[row, numeric] == NUMBER).mean() > _LIKE_A_TEST
        is_uncertain = bool(like_test) and not numbers_columns(sheet, row)
        verdicts[row] = Verdict(False, f'above the header: "{excerpt(sheet.cells[row])}"', is_uncertain)
    return verdicts


def _later_headers(sheet: Sheet, kinds: Kinds, first: Header) -> Iterator[Header]:
    current, done = first, first.rows.stop
    numeric = numeric_columns_from(kinds, done)
    words, numbers = (kinds[:, numeric] == TEXT).sum(axis=1), (kinds[:, numeric] == NUMBER).sum(axis=1)
    known = first.known_names
    for row in np.flatnonzero(words > numbers).tolist():
        if row < done:
            continue
        texts = [shown(cell) for cell in sheet.cells[row]]
        filled = [text for text in texts if text]
        shared = sum(folded(split_heading(text).name) in known for text in filled)
        heads_numbers = (kinds[row + 1 :][:_ROWS_TO_THE_FIRST_NUMBER] == NUMBER).any()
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
        if header.rows.start > done and numbers_columns(sheet, header.rows.start - 1):
            header = replace(header, rows=range(header.rows.start - 1, header.rows.stop))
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
    has_most = all(is_shared[:2]) and sum(is_shared) >= _MOST_COLUMNS * fewest
    return has_most or sum(is_shared) >= _NEARLY_ALL_COLUMNS * len(is_shared)


def _repeats(header: Header, earlier: Header) -> bool:
    """Tell whether a header says the same as an earlier one, perhaps without its units."""
    for column, heading in header.headings.items():
        other = earlier.headings.get(column)
        if other is None or (heading.name not in other.names and folded(heading.name) != folded(other.name)):
            return False
        if heading.problem != other.problem or (heading.unit and not (other.unit and heading.unit.equals(other.unit))):
            return False
    return True
