"""The rows of a header as one heading for each column: its groups, its name and its unit."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import compress

from calibrate.arrays import Mask
from calibrate.tables.headings import (
    Heading,
    is_ordinary_word,
    is_unmistakable_unit,
    may_be_name,
    spells_unit,
    split_heading,
    ton_problem,
)
from calibrate.tables.names import tidy
from calibrate.tables.units import NUMBER, is_ton, parse_unit

_ROW_LABEL = re.compile(r"(?i)\W*(units?|einheit(en)?|unités?|no|nr|id|name)\W*")
_WRAPPED = re.compile(r"[a-z]{4,}( [a-z]+)*|ID|[Nn][or]\.?|\(.*\)")
_DASHES = ("-", "–", "—")


def is_units_row(texts: Collection[str]) -> bool:
    filled = [text for text in texts if text and not _ROW_LABEL.fullmatch(text)]
    units = [t for t in filled if (spells_unit(t) and not is_ordinary_word(t)) or t in ("[]", "[ ]", "()")]
    if any(not may_be_name(text) and text.strip("-–—/") for text in units):
        return 2 * len(units) >= len(filled)
    # Letters such as N, t and m are units if nothing else stands in their row; h beside t is a depth.
    return units == filled and any(map(str.isalpha, units)) and not {"h", "tf", "n"} & set(units)


def name_rows(rows: Sequence[list[str]], numeric: Mask) -> list[int]:
    """Return those of a header's rows that are no rows of units. There is always one."""
    has_units = [is_units_row(texts) or is_units_row(list(compress(texts, numeric))) for texts in rows]
    return [row for row in range(len(rows)) if not has_units[row]] or [0]


def stacked_headings(
    rows: Sequence[list[str]], named: list[int], numeric: Mask, borrowed: Collection[int] = ()
) -> dict[int, Heading]:
    """Return the heading of each column that has one. `borrowed` columns took a group's name from their left."""
    groups = [_groups(rows[: row + 1], named) for row in range(len(rows))]
    headings = {}
    for column in range(len(numeric)):
        names: list[str] = []
        units: list[str] = []
        for row, texts in enumerate(rows):
            if not (text := texts[column]):
                continue
            if names:
                is_unit = _is_unit(text, *groups[row][column], in_units_row=row not in named)
            else:
                has_name_below = any(rows[other][column] for other in named)
                is_unit = row not in named and (has_name_below or not is_ordinary_word(text))
            (units if is_unit else names).append(text)
        if names:
            headings[column] = _stacked(names, column in borrowed)
            for text in units:
                headings[column] = with_unit_cell(headings[column], text, bool(numeric[column]))
    return _distinct(headings, numeric)


def _groups(rows: Sequence[list[str]], named: list[int]) -> list[tuple[bool, set[str]]]:
    """For each cell of the last row: whether it shares the heading above with other cells, and the cells of its kind.
    These are the cells under that heading or, if it has a heading to itself, all that have."""
    upper = [rows[row] for row in reversed(named) if row < len(rows) - 1]
    above = [next((texts[column] for texts in upper if texts[column]), "") for column in range(len(rows[-1]))]
    under: dict[str, set[str]] = {heading: set() for heading in above}
    for heading, text in zip(above, rows[-1], strict=True):
        if heading and text:
            under[heading].add(text)
    alone = {text for texts in under.values() if len(texts) == 1 for text in texts}
    return [(True, under[heading]) if len(under[heading]) > 1 else (False, alone) for heading in above]


def _is_unit(text: str, is_in_group: bool, its_kind: set[str], *, in_units_row: bool) -> bool:
    """Tell whether a cell below a column's heading is the column's unit, or a further part of its name."""
    if (in_units_row and not is_in_group) or is_unmistakable_unit(text):
        return True
    if not spells_unit(text) or is_ordinary_word(text) or text.isdigit():
        return False
    is_among_units = all(map(spells_unit, its_kind)) and not all(map(may_be_name, its_kind))
    return is_among_units or not (is_in_group or may_be_name(text))


def _stacked(parts: list[str], borrowed: bool) -> Heading:
    """Return the heading for a column's names, from the top down. The lowest names it, if that is enough."""
    above = tuple(name for part in parts[:-1] for name in split_heading(part).names)
    parts = list(dict.fromkeys(parts))
    split = [split_heading(part) for part in parts]
    own = split[-1]
    if len(parts) == 1:
        return replace(own, above=above)
    whole, joined = " ".join(heading.name for heading in split), tidy(" ".join(parts))
    source = next((heading for heading in reversed(split) if heading.unit or heading.problem), own)
    assumption = source.assumption
    if borrowed and source is not own and source.unit:
        assumption = (
            f'its unit was taken from "{source.header}", above and to its left. If that is wrong, give it its own.'
        )
    name, header = (whole, joined) if _WRAPPED.fullmatch(own.name) else (own.name, own.header)
    aliases = (whole, joined, own.name, own.header, *above)
    return Heading(name, header, source.unit, aliases, source.problem, assumption, above, source.remedies)


def with_unit_cell(heading: Heading, text: str, numeric: bool) -> Heading:
    """Return the heading with what a row of units says about it."""
    label, unit = tidy(text).strip("[]() "), parse_unit(text)
    if is_ordinary_word(text) or (label and not spells_unit(text)):
        # A row of units may also hold the lower half of some names.
        heading = replace(heading, aliases=(*heading.aliases, tidy(f"{heading.name} {text}"), tidy(text)))
    if not label or (not numeric and (unit is None or unit.dimension == NUMBER)):
        return heading
    if heading.unit and unit:
        if heading.unit.equals(unit) or label in _DASHES:
            return heading
        problem = f"is in {heading.unit.label} by its header, but in {unit.label} by the row of units. State which"
        return replace(heading, unit=None, problem=problem)
    spellings = (f"{heading.name} [{label}]", tidy(f"{heading.name} {text}"), heading.header, *heading.aliases)
    named = replace(heading, header=spellings[0], aliases=spellings[1:])
    if unit:
        # A bare dash is as often a cell left blank as the unit of a pure number.
        return heading if text in _DASHES else replace(named, unit=unit)
    if is_ton(label):
        return replace(named, problem=ton_problem(label))
    return replace(
        named, assumption=f'"{label}" in the row of units is no known unit, so its numbers stand as they are.'
    )


def _distinct(headings: dict[int, Heading], numeric: Mask) -> dict[int, Heading]:
    """Give columns of one name their longer names, and drop the brackets that only look like units."""
    stems = {column: heading.header.rpartition("(")[0] for column, heading in headings.items()}
    lettered = {c: h for c, h in headings.items() if re.search(r"\([A-Za-z]{1,4}\)$", h.header)}
    for column, heading in lettered.items():
        siblings = [other for c, other in lettered.items() if c != column and stems[c] == stems[column]]
        unit = heading.unit
        unlike = unit and any(not other.unit or not unit.measures_same_as(other.unit) for other in siblings)
        if heading.has_one_letter_unit and (unlike or (not numeric[column] and numeric.any())):
            aliases = heading.aliases if unlike else (*heading.aliases, heading.name)
            headings[column] = replace(heading.without_unit(), aliases=aliases)
    if any(heading.unit and heading.header.endswith(f"_{heading.unit.label}") for heading in headings.values()):
        for column, heading in headings.items():
            if not heading.unit and (ending := re.search(r"(?<![fE])_(m|cm|in|ft)$", heading.name)):
                assumption = f"{ending[0]} may be a subscript, and was not read as a unit. If it is one, state it."
                headings[column] = replace(heading, assumption=assumption)
    for with_unit in (False, True):
        counts = Counter(heading.name for heading in headings.values())
        for column, heading in headings.items():
            if counts[heading.name] > 1:
                longer = heading.header if with_unit else next(iter(heading.aliases), heading.name)
                headings[column] = replace(heading, name=longer, aliases=(*heading.aliases, heading.name))
    return headings


def contested_columns(headings: dict[int, Heading], numeric: Mask) -> list[int]:
    """Return the columns to whose name another column answers too, in whichever row of the header it stands."""
    answering = defaultdict(set)
    for column, heading in headings.items():
        for name in heading.names:
            answering[name].add(column)
    contested = []
    for column, heading in headings.items():
        others = answering[heading.name] - {column}
        below = {other for other in others if _is_only_above(heading.name, headings[other])}
        # A group may be named after one of its columns, or after the column that names the tests.
        is_group = heading.name in heading.above or (len(below) > 1 and not numeric[column])
        if others - below or (not is_group and any(numeric[other] == numeric[column] for other in below)):
            contested.append(column)
    return contested


def _is_only_above(name: str, heading: Heading) -> bool:
    return name != heading.name and heading.names.count(name) == heading.above.count(name)
