"""Finding the headers of a sheet, and the rows that belong to each."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from itertools import compress, pairwise

import numpy as np

from calibrate.arrays import Mask
from calibrate.tables.headings import Heading, is_unmistakable_unit, split_heading
from calibrate.tables.kinds import EMPTY, NUMBER, TEXT, UNUSABLE, Kinds, numeric_columns_from
from calibrate.tables.names import folded, undescribed
from calibrate.tables.sheet import HEADER_SEARCH_ROWS, Sheet, column_letters, shown
from calibrate.tables.stacking import is_units_row, name_rows, stacked_headings
from calibrate.tables.units import parse_unit

_MOST_ROWS = 4
_LOOK_AHEAD = 6
# A longer text above the names is a title or a note, and no group's name.
_LONGEST_GROUP_NAME, _MOST_WORDS_OF_A_GROUP = 70, 4
# So many plain numbers 1, 2, 3, ... in one row are no test; fewer are one unless something else speaks against it.
_FEWEST_COLUMN_NUMBERS, _UNMISTAKABLE_COLUMN_NUMBERS = 3, 5
_NUMBERING_LABEL = re.compile(r"(?i)\W*(no|nr|n°|num(ber|mer)?|col(umn|onne)?s?|spalte)?\W*((no|nr|number)\W*)?")
_COMMENT = re.compile(r"#\D")
_PLACEHOLDER = re.compile(r"Unnamed: ?\d+.*")


@dataclass(frozen=True)
class Header:
    rows: range
    """Indices into the sheet's rows."""
    name_row: int
    """Without a header, `rows` is empty and this is the first test."""
    headings: dict[int, Heading]
    """By index into the sheet's columns."""

    @property
    def known_names(self) -> set[str]:
        return {folded(name) for heading in self.headings.values() for name in heading.names}

    def answers_briefly_to(self, name: str) -> bool:
        """Tell whether a column answers to this name without its description, or by its letter alone."""
        return any(folded(name) in map(folded, self.short_names(column)) for column in self.headings)

    def short_names(self, column: int) -> tuple[str, ...]:
        heading = self.headings[column]
        return undescribed(heading.names) if self.rows else (heading.name.split()[-1],)


def lettered_heading(position: int) -> Heading:
    name = f"column {column_letters(position)}"
    return Heading(name, name)


def header_candidates(sheet: Sheet, kinds: Kinds, needed: Collection[str] = ()) -> list[int]:
    """Return the rows that have words over numbers, the likeliest header first. A row with several `needed` names may
    also have numbers among them."""
    kinds = kinds[: HEADER_SEARCH_ROWS + _LOOK_AHEAD]
    wanted = set(map(folded, needed))
    words, numbers = kinds == TEXT, (kinds == NUMBER) | (kinds == UNUSABLE)
    with_numbers = np.flatnonzero(numbers.any(axis=1))
    merits = {}
    for row in np.flatnonzero(words.any(axis=1)).tolist():
        below = with_numbers[np.searchsorted(with_numbers, row, "right") :][:_LOOK_AHEAD]
        if not len(below) or below[0] - row > 2 * _MOST_ROWS:
            continue
        numeric = numbers[below].any(axis=0) & (numbers[below].sum(axis=0) >= words[below].sum(axis=0))
        heads, own_numbers = (words[row] & numeric).sum(), (numbers[row] & numeric).sum()
        is_header = heads > own_numbers or (heads and len(wanted & names_in(sheet, row)) > 1)
        if is_header and not numbers_columns(sheet, row):
            leads_numbers = (numbers[below[0]] & words[row]).sum() > (words[below[0]] & numeric).sum()
            merits[row] = (int(heads) - int(own_numbers), bool(leads_numbers), int(words[row].sum()))
    return sorted(merits, key=lambda row: merits[row], reverse=True)


def first_of_its_kind(sheet: Sheet, kinds: Kinds, candidates: list[int]) -> int:
    """Return the first candidate, unless it repeats a header higher up, or heads a summary of a longer table there."""
    best, names = candidates[0], names_in(sheet, candidates[0])
    for row in sorted(row for row in candidates if row < best):
        shared = names & names_in(sheet, row)
        if 2 * len(shared) > len(names):
            return row
        if shared and best - row > len(kinds) - best and len(names & read_header(sheet, kinds, row).known_names) > 1:
            return row
    return best


def names_in(sheet: Sheet, row: int) -> set[str]:
    headings = [split_heading(cell) for cell in sheet.cells[row] if isinstance(cell, str) and cell]
    return {folded(name) for heading in headings for name in heading.names}


def read_header(sheet: Sheet, kinds: Kinds, anchor: int, earliest: int = 0) -> Header:
    """Return the header that the anchor row belongs to, with the rows of groups above it and of units below."""
    numeric = numeric_columns_from(kinds, anchor + 1)
    last = first = anchor
    while last + 1 < len(kinds) and _continues_below(sheet, kinds, last + 1, numeric):
        if last + 1 - anchor >= _MOST_ROWS and not any(_has_merged_cells(sheet, row) for row in (last - 1, last)):
            break
        last += 1
    while first > earliest and _continues_above(sheet, kinds, first - 1, last, numeric):
        if anchor - first + 1 >= _MOST_ROWS and not _has_merged_cells(sheet, first - 1):
            break
        first -= 1
    rows = [
        row
        for row in range(first, last + 1)
        if row == anchor or not (numbers_columns(sheet, row) or is_comment_row(sheet, row))
    ]
    texts = [_texts(sheet, row) for row in rows]
    named = name_rows(texts, numeric)
    borrowed: set[int] = set()
    for lower, upper in pairwise(reversed(named)):
        if not sheet.merged_across(rows[upper]):
            borrowed |= _spread_groups(texts[upper], texts[lower])
    if named[-1] + 1 < len(rows) and not sheet.merged_across(rows[named[-1]]):
        # Names such as Pa and Percent can pass for a row of units, but a unit has a name above it.
        below = texts[named[-1] + 1]
        nameless = [not any(texts[row][column] for row in named) for column in range(len(below))]
        if any(text and not is_unmistakable_unit(text) for text in compress(below, numeric & np.array(nameless))):
            borrowed |= _spread_groups(texts[named[-1]], below)
    fullest = max((rows[at] for at in reversed(named)), key=lambda row: (kinds[row] != EMPTY).sum())
    return Header(range(first, last + 1), fullest, stacked_headings(texts, named, numeric, borrowed))


def _has_merged_cells(sheet: Sheet, row: int) -> bool:
    """Merged cells tie a row to a header, however tall that is."""
    return bool(sheet.merged_across(row)) or sheet.is_merged_with_next(row)


def _texts(sheet: Sheet, row: int) -> list[str]:
    """Return a row's cells, with a merged cell in each column that it covers."""
    texts = ["" if _PLACEHOLDER.fullmatch(text := shown(cell)) else text for cell in sheet.cells[row]]
    for left, right in sheet.merged_across(row):
        texts[left:right] = [texts[left]] * (right - left)
    return texts


def numbers_columns(sheet: Sheet, row: int) -> bool:
    """Tell whether this is a row (1) (2) (3), as printed tables have. It may begin with a label such as "No."."""
    filled = [shown(cell) for cell in sheet.cells[row] if cell != ""]
    has_label = _NUMBERING_LABEL.fullmatch(filled[0]) is not None
    numbers = [text.strip("()[]-. ") for text in (filled[1:] if has_label else filled)]
    starts = (0, 1, 2) if has_label else (0, 1)
    counted = ([str(start + step) for step in range(len(numbers))] for start in starts)
    return len(numbers) >= _FEWEST_COLUMN_NUMBERS and numbers in counted


def is_comment_row(sheet: Sheet, row: int) -> bool:
    return is_comment(sheet.cells[row, 0]) and bool((sheet.cells[row, 1:] == "").all())


def is_comment(cell: object) -> bool:
    """A # alone heads a column of running numbers, and #3 is a specimen or a size of bar."""
    return isinstance(cell, str) and _COMMENT.match(cell) is not None


def _continues_below(sheet: Sheet, kinds: Kinds, row: int, numeric: Mask) -> bool:
    texts = _texts(sheet, row)
    if is_comment_row(sheet, row):
        after = next((at for at in range(row, len(kinds)) if not is_comment_row(sheet, at)), row)
        return NUMBER not in kinds[after] and is_units_row(_texts(sheet, after))
    if numbers_columns(sheet, row):
        numbers = kinds[row] == NUMBER
        is_unlike_tests = (kinds[row] == TEXT).any() or (numbers & ~numeric).any() or not (numbers[0] or numeric[0])
        return bool(is_unlike_tests or (numbers.sum() >= _UNMISTAKABLE_COLUMN_NUMBERS and row + 1 < len(kinds)))
    values = [text for text, kind in zip(texts, kinds[row], strict=True) if kind in (NUMBER, UNUSABLE)]
    over_numbers = list(compress(texts, numeric))
    if is_units_row(over_numbers) and all(parse_unit(text) for text in values):
        return any(parse_unit(text) for text in over_numbers if text not in (*values, "-")) or not values
    filled = np.flatnonzero(kinds[row] != EMPTY)
    if sheet.after_blank[row]:
        return False
    if not values and sheet.is_merged_with_next(row - 1) and (kinds[row] == TEXT)[numeric].any():
        return True
    under_groups = [column for left, right in sheet.merged_across(row - 1) for column in range(left, right)]
    if len(filled) > 1 and set(filled.tolist()) <= set(under_groups) and len(under_groups) < kinds.shape[1]:
        return True
    words = (kinds[row] == TEXT) & numeric
    if values or not words.any() or len({texts[column] for column in filled}) < 2:
        return False
    fills_gaps = (words & (kinds[row - 1] == EMPTY)).any()
    is_test = kinds[row, 0] == TEXT and not numeric[0] and any(map(str.isdigit, texts[0]))
    return bool(fills_gaps or (2 * words.sum() > numeric.sum() and not is_test))


def _continues_above(sheet: Sheet, kinds: Kinds, row: int, last: int, numeric: Mask) -> bool:
    if is_units_row(_texts(sheet, row + 1)) and (kinds[row] == TEXT).sum() > 1:
        return True
    if sheet.after_blank[row + 1]:
        return False
    if numbers_columns(sheet, row):
        return True
    texts = _texts(sheet, row)
    filled = [column for column, text in enumerate(texts) if text]
    # A merged cell shows which columns it heads, so it is no title if the table is wider.
    below = np.flatnonzero(kinds[row + 1 : last + 1 if sheet.merged_across(row) else row + 2].any(axis=0))
    if not filled or np.isin(kinds[row], (NUMBER, UNUSABLE)).any():
        return False
    if any(texts[column].endswith((":", "=")) or len(texts[column]) > _LONGEST_GROUP_NAME for column in filled):
        return False
    if len({texts[column] for column in filled}) > 1:
        return True
    starts_table = filled[0] <= below[0] and (len(filled) == 1 or filled[-1] >= below[-1] or not numeric[filled[0]])
    words = texts[filled[0]].lower().split()
    has_unit = len(filled) > 1 and words[-1][-1] in ")]" and split_heading(texts[filled[0]]).unit
    is_title = starts_table or (len(words) > _MOST_WORDS_OF_A_GROUP and not has_unit) or words[0] == "all"
    return not is_title or is_units_row(texts) or sheet.is_merged_with_next(row)


def _spread_groups(upper: list[str], lower: list[str]) -> set[int]:
    """Spread a group's name over the columns to its right, where a text file has lost the merging of its cells."""
    borrowed = set()
    for column in range(1, len(upper)):
        if not upper[column] and upper[column - 1] and lower[column - 1] and lower[column]:
            upper[column] = upper[column - 1]
            borrowed.add(column)
    return borrowed
