"""Finding the header of a sheet, and reading its rows into one heading for each column."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, replace
from itertools import compress, pairwise

import numpy as np

from calibrate.arrays import Mask
from calibrate.tables.headings import Heading, split_heading, ton_problem
from calibrate.tables.kinds import EMPTY, NUMBER, TEXT, UNUSABLE, Kinds, numeric_columns
from calibrate.tables.names import folded, tidy
from calibrate.tables.sheet import HEADER_SEARCH_ROWS, Sheet, shown
from calibrate.tables.units import NUMBER as PURE_NUMBER
from calibrate.tables.units import is_ton, parse_unit

_MOST_ROWS = 4
_LOOK_AHEAD = 6
_PLACEHOLDER = re.compile(r"Unnamed: ?\d+.*")
_NAME_LIKE_UNITS = ("t", "h", "k", "s", "m", "N", "n", "min", "bar", "tf", "Mp", "cycles", "year")


@dataclass(frozen=True)
class Header:
    rows: range
    """Indices into the sheet's rows."""
    name_row: int
    headings: dict[int, Heading]
    """By index into the sheet's columns."""

    @property
    def known_names(self) -> set[str]:
        return {folded(name) for heading in self.headings.values() for name in heading.names}


def find_header_row(sheet: Sheet, kinds: Kinds, needed: Collection[str]) -> int:
    """Return the row with the most needed names, and then with the most words that stand over numbers."""
    kinds = kinds[: HEADER_SEARCH_ROWS + _LOOK_AHEAD]
    wanted = {folded(name) for name in needed}
    words, numbers = kinds == TEXT, (kinds == NUMBER) | (kinds == UNUSABLE)
    with_numbers = np.flatnonzero(numbers.any(axis=1))
    merits = {}
    for row in np.flatnonzero(words.any(axis=1)).tolist():
        below = with_numbers[np.searchsorted(with_numbers, row, "right") :][:_LOOK_AHEAD]
        if not len(below) or below[0] - row > 2 * _MOST_ROWS:
            continue
        numeric = numbers[below].any(axis=0) & (numbers[below].sum(axis=0) >= words[below].sum(axis=0))
        heads, own_numbers = (words[row] & numeric).sum(), (numbers[row] & numeric).sum()
        if not heads:
            continue
        named = len(wanted & _names_in(sheet, row)) if wanted else 0
        if heads > own_numbers or named > 1:
            leads_numbers = (numbers[below[0]] & words[row]).sum() > (words[below[0]] & numeric).sum()
            merits[row] = (named, int(heads) - int(own_numbers), bool(leads_numbers), int(words[row].sum()))
    if not merits:
        return int(np.argmax(words[:50].sum(axis=1)))
    best = max(merits, key=merits.__getitem__)
    names = _names_in(sheet, best)
    same = (
        row
        for row in merits
        if merits[row][0] == merits[best][0] and len(_names_in(sheet, row) & names) > len(names) / 2
    )
    return min(best, next(same, best))


def _names_in(sheet: Sheet, row: int) -> set[str]:
    headings = [split_heading(cell) for cell in sheet.cells[row] if isinstance(cell, str) and cell]
    return {folded(name) for heading in headings for name in heading.names}


def is_units_row(texts: Collection[str]) -> bool:
    filled = [text for text in texts if text]
    units = [text for text in filled if parse_unit(text) or is_ton(text) or text in ("[]", "[ ]", "()")]
    telling = [text for text in units if text not in _NAME_LIKE_UNITS and not text.isdigit() and text.strip("-–—/")]
    labels = sum(bool(re.fullmatch(r"(?i)\W*(units?|einheit(en)?|unités?|no|nr|id|name)\W*", text)) for text in filled)
    # Letters such as N, t and m are units if nothing else stands in their row; h beside t is a depth.
    plain = len(units) + labels == len(filled) and not {"h", "tf", "n"} & set(units)
    return bool(telling or (plain and any(text.isalpha() for text in units))) and 2 * len(units) >= len(filled) - labels


def read_header(sheet: Sheet, kinds: Kinds, anchor: int, earliest: int = 0) -> Header:
    """Return the header that the anchor row belongs to, with the rows of groups above it and of units below."""
    following = kinds[anchor + 1 : anchor + 200]
    numeric = numeric_columns(following[(following == NUMBER).any(axis=1)][:20])
    last = first = anchor
    while last + 1 < min(len(kinds), anchor + _MOST_ROWS) and _continues_below(sheet, kinds, last + 1, numeric):
        last += 1
    while first > max(earliest, anchor - _MOST_ROWS + 1) and _continues_above(sheet, kinds, first - 1, numeric):
        first -= 1
    rows = range(first, last + 1)
    texts = {row: _texts(sheet, row) for row in rows}
    if len(rows) > 1 and _counts_columns(texts[last]):
        del texts[last]
    units_rows = [row for row in texts if is_units_row(texts[row]) or is_units_row(list(compress(texts[row], numeric)))]
    name_rows = [row for row in texts if row not in units_rows] or [units_rows.pop(0)]
    borrowed = _spread_groups(sheet, texts, name_rows)
    headings = {}
    for column in range(kinds.shape[1]):
        parts = list(dict.fromkeys(text for row in name_rows if (text := texts[row][column])))
        if parts:
            heading = stacked_heading(parts, column in borrowed)
            for row in units_rows:
                heading = with_unit_cell(heading, texts[row][column], bool(numeric[column]))
            headings[column] = heading
    fullest = max(reversed(name_rows), key=lambda row: (kinds[row] != EMPTY).sum())
    return Header(rows, fullest, distinct_headings(headings, numeric))


def _texts(sheet: Sheet, row: int) -> list[str]:
    """Return a row's cells, with a merged cell in each column that it covers."""
    texts = ["" if _PLACEHOLDER.fullmatch(text := shown(cell)) else text for cell in sheet.cells[row]]
    for left, right in sheet.merged_across(row):
        texts[left:right] = [texts[left]] * (right - left)
    return texts


def _counts_columns(texts: list[str]) -> bool:
    """Tell whether this is a row (1) (2) (3), as printed tables have under their header."""
    filled = [text.strip("()[]-") for text in texts if text]
    return len(filled) > 2 and filled == [str(number) for number in range(1, len(filled) + 1)]


def _continues_below(sheet: Sheet, kinds: Kinds, row: int, numeric: Mask) -> bool:
    texts = _texts(sheet, row)
    if _counts_columns(texts):
        return bool((kinds[row] != NUMBER).any() or (~numeric & (kinds[row] == NUMBER)).any())
    values = [text for text, kind in zip(texts, kinds[row], strict=True) if kind in (NUMBER, UNUSABLE)]
    over_numbers = list(compress(texts, numeric))
    if is_units_row(over_numbers) and all(parse_unit(text) for text in values):
        return any(parse_unit(text) for text in over_numbers if text not in (*values, "-")) or not values
    filled = np.flatnonzero(kinds[row] != EMPTY)
    if sheet.after_blank[row]:
        return False
    under_groups = [column for left, right in sheet.merged_across(row - 1) for column in range(left, right)]
    if len(filled) > 1 and set(filled.tolist()) <= set(under_groups) and len(under_groups) < kinds.shape[1]:
        return True
    words = (kinds[row] == TEXT) & numeric
    if values or not words.any() or len({texts[column] for column in filled}) < 2:
        return False
    fills_gaps = (words & (kinds[row - 1] == EMPTY)).any()
    is_test = kinds[row, 0] == TEXT and not numeric[0] and any(map(str.isdigit, texts[0]))
    return bool(fills_gaps or (2 * words.sum() > numeric.sum() and not is_test))


def _continues_above(sheet: Sheet, kinds: Kinds, row: int, numeric: Mask) -> bool:
    if is_units_row(_texts(sheet, row + 1)) and (kinds[row] == TEXT).sum() > 1:
        return True
    if sheet.after_blank[row + 1]:
        return False
    texts = _texts(sheet, row)
    filled = [column for column, text in enumerate(texts) if text]
    below = np.flatnonzero(kinds[row + 1] != EMPTY)
    if not filled or np.isin(kinds[row], (NUMBER, UNUSABLE)).any():
        return False
    if any(texts[column].endswith((":", "=")) or len(texts[column]) > 70 for column in filled):
        return False
    if len({texts[column] for column in filled}) > 1:
        return True
    starts_table = filled[0] <= below[0] and (len(filled) == 1 or filled[-1] >= below[-1] or not numeric[filled[0]])
    is_title = starts_table or len(texts[filled[0]].split()) > 4 or texts[filled[0]].lower().startswith("all ")
    return not is_title or is_units_row(texts)


def _spread_groups(sheet: Sheet, texts: dict[int, list[str]], name_rows: list[int]) -> set[int]:
    """Spread a group's name over the columns to its right, where a text file has lost the merging of its cells."""
    borrowed = set()
    for row, below in pairwise(name_rows):
        if sheet.merged_across(row):
            continue
        for column in range(1, len(texts[row])):
            if not texts[row][column] and texts[row][column - 1] and texts[below][column - 1] and texts[below][column]:
                texts[row][column] = texts[row][column - 1]
                borrowed.add(column)
    return borrowed


def stacked_heading(parts: list[str], borrowed: bool = False) -> Heading:
    """Return the heading for a column's header cells, from the top down. The lowest names it, if that is enough."""
    if len(parts) == 1:
        return split_heading(parts[0])
    if parse_unit(parts[-1]) and parts[-1] not in _NAME_LIKE_UNITS and not parts[-1].isdigit():
        return with_unit_cell(stacked_heading(parts[:-1], borrowed), parts[-1], numeric=True)
    split = [split_heading(part) for part in parts]
    own = split[-1]
    whole = " ".join(heading.name for heading in split)
    source = next((heading for heading in reversed(split) if heading.unit or heading.problem), own)
    doubt = source.doubt
    if borrowed and source is not own and source.unit:
        doubt = f'its unit was taken from "{source.header}", above and to its left. If that is wrong, give it its own.'
    joined = tidy(" ".join(parts))
    aliases = (whole, joined, own.name, own.header, *(name for heading in split[:-1] for name in heading.names))
    is_wrapped = re.fullmatch(r"[a-z]{4,}( [a-z]+)*|ID|[Nn][or]\.?|\(.*\)", own.name)
    name, header = (whole, joined) if is_wrapped else (own.name, own.header)
    return Heading(name, header, source.unit, aliases, source.problem, doubt)


def with_unit_cell(heading: Heading, text: str, numeric: bool) -> Heading:
    """Return the heading with what a row of units says about it."""
    label, unit = tidy(text).strip("[]() "), parse_unit(text)
    if not label or (not numeric and (unit is None or unit.dimension == PURE_NUMBER)):
        return heading
    if heading.unit and unit:
        if heading.unit.equals(unit) or label in "-–—":
            return heading
        problem = f"is in {heading.unit.label} by its header, but in {unit.label} by the row of units. State which"
        return replace(heading, unit=None, problem=problem)
    spellings = (f"{heading.name} [{label}]", tidy(f"{heading.name} {text}"), heading.header, *heading.aliases)
    named = replace(heading, header=spellings[0], aliases=spellings[1:])
    if unit:
        # A bare dash is as often a cell left blank as the unit of a pure number.
        return heading if text in "-–—" else replace(named, unit=unit)
    if is_ton(label):
        return replace(named, problem=ton_problem(label))
    return replace(named, doubt=f'"{label}" in the row of units is no known unit, so its numbers stand as they are.')


def distinct_headings(headings: dict[int, Heading], numeric: Mask) -> dict[int, Heading]:
    """Give columns of one name their longer names, and drop the brackets that only look like units."""
    stems = {column: heading.header.rpartition("(")[0] for column, heading in headings.items()}
    lettered = {c: h for c, h in headings.items() if re.search(r"\([A-Za-z]{1,4}\)$", h.header)}
    for column, heading in lettered.items():
        siblings = [other for c, other in lettered.items() if c != column and stems[c] == stems[column]]
        unit = heading.unit
        unlike = unit and any(not other.unit or not unit.measures_same_as(other.unit) for other in siblings)
        if heading.has_one_letter_unit and (unlike or (not numeric[column] and numeric.any())):
            headings[column] = replace(
                heading.without_unit(), aliases=(*heading.aliases, *[heading.name][: not unlike])
            )
    if any(heading.unit and heading.header.endswith(f"_{heading.unit.label}") for heading in headings.values()):
        for column, heading in headings.items():
            if not heading.unit and (ending := re.search(r"(?<![fE])_(m|cm|in|ft)$", heading.name)):
                doubt = f"{ending[0]} may be a subscript, and was not read as a unit. If it is one, state it."
                headings[column] = replace(heading, doubt=doubt)
    for with_unit in (False, True):
        counts = Counter(heading.name for heading in headings.values())
        for column, heading in headings.items():
            if counts[heading.name] > 1:
                longer = heading.header if with_unit else next(iter(heading.aliases), heading.name)
                headings[column] = replace(heading, name=longer, aliases=(*heading.aliases, heading.name))
    return headings
