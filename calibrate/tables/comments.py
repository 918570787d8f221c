"""Comment lines, which begin with #. Their commas part no columns, so each is made one cell, as a title is."""

import re

import numpy as np

from calibrate.arrays import Indices, Mask
from calibrate.tables.header import is_comment, names_in
from calibrate.tables.headings import split_heading
from calibrate.tables.kinds import EMPTY, NUMBER, TEXT, Kinds
from calibrate.tables.sheet import Sheet, shown
from calibrate.tables.stacking import is_units_row

_CLAUSE = re.compile(r"[a-z]{2,}( \w+)+\.?")
_WORDS_OF_A_SENTENCE = 3


def join_comments(sheet: Sheet, kinds: Kinds, header_row: int | None) -> None:
    """Some programs write the header itself behind a #. Such a line stays, if the numbers below have no other."""
    if not kinds.size:
        return
    is_marked = kinds[:, 0] == TEXT
    is_marked[is_marked] = list(map(is_comment, sheet.cells[is_marked, 0].tolist()))
    if not is_marked.any():
        return
    has_numbers = (kinds == NUMBER).any(axis=1)
    # A marked line with numbers may be a test whose id begins with #, unless the header is yet to come.
    is_comment_row, is_test = is_marked & ~has_numbers, has_numbers & ~is_marked
    last = np.flatnonzero(is_test).max(initial=0)
    is_test[last:] = has_numbers[last:]
    first_plain, tests = int(is_marked.argmin()), np.flatnonzero(is_test)
    if len(tests) and any(_heads(kinds, row, tests[0]) for row in range(first_plain, tests[0]) if not is_marked[row]):
        is_comment_row[:first_plain] = True
    for gap in np.unique(np.searchsorted(tests, np.flatnonzero(is_comment_row))).tolist():
        if gap < len(tests):
            is_comment_row[_header_lines(sheet, kinds, is_marked, tests, gap)] = False
    for row in np.flatnonzero(is_comment_row & (sheet.rows != header_row)).tolist():
        text = ", ".join(shown(cell) for cell in sheet.cells[row] if cell != "")
        sheet.cells[row], kinds[row] = "", EMPTY
        sheet.cells[row, 0], kinds[row, 0] = text, TEXT


def _heads(kinds: Kinds, row: int, test: int) -> bool:
    return bool((kinds[row, kinds[test] == NUMBER] == TEXT).all())


def _header_lines(sheet: Sheet, kinds: Kinds, is_marked: Mask, tests: Indices, gap: int) -> list[int]:
    """Return the marked lines that give names or units, among the rows between two tests."""
    test, start = tests[gap], tests[gap - 1] + 1 if gap else 0
    rows = [row for row in range(start, test) if (kinds[row] != EMPTY).sum() > 1]
    units = [row for row in rows if _gives_units(sheet, kinds, row, test)]
    others = [row for row in rows if row not in units]
    marked = [row for row in others if is_marked[row]]
    groups = [row for row in marked if row + 1 in others and _names_groups(sheet, kinds, row, test)]
    if not marked or any(_heads(kinds, row, test) for row in others if not is_marked[row]):
        return units + groups
    fitting = [row for row in marked if _fits(sheet, kinds, row, test)]
    if gap and ((kinds[start - 1] == NUMBER) == (kinds[test] == NUMBER)).all():
        known = set().union(*(names_in(sheet, row) for row in range(tests[0])))
        fitting = [row for row in fitting if len(names_in(sheet, row) & known) > 1]
    return units + groups + fitting


def _names_groups(sheet: Sheet, kinds: Kinds, row: int, test: int) -> bool:
    """Tell whether a line is the upper row of a header, as "# of bolts, Load (kN)" is."""
    has_unit = any(text.endswith((")", "]")) and split_heading(text).unit for text in map(shown, sheet.cells[row, 1:]))
    return bool(has_unit or kinds[row + 1, 0] == EMPTY) and not _is_sentence(sheet, kinds, row, test)


def _gives_units(sheet: Sheet, kinds: Kinds, row: int, test: int) -> bool:
    texts = [shown(cell).lstrip("# ") for cell in sheet.cells[row, kinds[test] == NUMBER]]
    return is_units_row(texts) and _fits(sheet, kinds, row, test)


def _fits(sheet: Sheet, kinds: Kinds, row: int, test: int) -> bool:
    reaches_all_numbers = np.flatnonzero(kinds[row])[-1] >= np.flatnonzero(kinds[test] == NUMBER)[-1]
    return bool(reaches_all_numbers) and not _is_sentence(sheet, kinds, row, test)


def _is_sentence(sheet: Sheet, kinds: Kinds, row: int, test: int) -> bool:
    filled = np.flatnonzero(kinds[row])
    first, *others = (shown(cell) for cell in sheet.cells[row, filled])
    is_as_wide = filled[-1] == np.flatnonzero(kinds[test])[-1]
    begins_sentence = len(first.lstrip("#").split()) >= _WORDS_OF_A_SENTENCE
    return any(map(_CLAUSE.fullmatch, others)) and (begins_sentence or not is_as_wide)
