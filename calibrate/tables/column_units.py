"""Units that are not in a column's heading: those that the user states, and those in a column beside it."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from calibrate.arrays import Array
from calibrate.errors import InputError, Notice, listing
from calibrate.tables.headings import may_be_name, spells_unit, unit_remedy
from calibrate.tables.kinds import NUMBER, TEXT
from calibrate.tables.names import BRACKETS, best_matches, folded, split_description, undescribed
from calibrate.tables.stacking import is_units_row
from calibrate.tables.table import ambiguous_name, unknown_name
from calibrate.tables.units import TON_ADVICE, Unit, is_ton, parse_unit
from calibrate.tables.values import ColumnCells

_UNIT_WORDS = r"(?:units?|uom|(?:ma(?:ss|ß))?einheit(?:en)?|unit[ée]s?|unità|unidad(?:es?)?|eenheid|enhet|jednostka)"
_UNIT_WORD = re.compile(rf"(?i)(?<![^\W_]){_UNIT_WORDS}(?![^\W_])([ _](of|for|de|von)\b)?")
_ATTACHED_UNIT_WORD = re.compile(rf"(?i)^{_UNIT_WORDS}|{_UNIT_WORDS}$")
_REPEAT_MARK = re.compile(r" \(column [A-Z]+\)$|\.\d+$")
_SAMPLE_ROWS = 500
# A column whose name does not say so holds units if this share of its cells are units.
_NEARLY_ALL = 0.9
# Two columns are of like size if this share of their rows differ by less than this factor.
_MOST_ROWS, _LIKE_SIZE = 0.6, 4
# Sizes decide whether two columns share their units if one answer leaves this much more scatter than the other.
_TELLING_FACTOR = 2
_ROLE_WORD = re.compile(r"(?i)exp|test|meas|obs|pred|calc|theo|model|code|failure|ultimate|^r_?[et]$")
_PREPOSITION = re.compile(r"(?i)[ _](?:at|to|per|under|from|during|after|before|over|bei)[ _]")
_OTHER_QUANTITIES = frozenset(
    {"ratio", "factor", "rate", "speed", "time", "duration", "age", "year", "cycles", "number", "no", "count", "cov"}
    | {"position", "height", "angle", "eccentricity", "distance", "slip", "strain", "deflection", "displacement"}
)


def named_column(columns: Sequence[ColumnCells], name: str, title: str) -> ColumnCells:
    found = [columns[index] for index in best_matches(name, [column.heading.names for column in columns])]
    if len(found) > 1:
        raise ambiguous_name(title, name, [column.heading.name for column in found])
    if not found:
        raise unknown_name(title, name, [column.heading.name for column in columns])
    return found[0]


def state_units(columns: Sequence[ColumnCells], units: Mapping[str, str], title: str) -> None:
    for name, label in units.items():
        column = named_column(columns, name, title)
        heading, unit = column.heading, parse_unit(label)
        if unit is None:
            if len(found := best_matches(label, [other.heading.names for other in columns])) != 1:
                advice = TON_ADVICE if is_ton(label) else "write it like kN, kN*m or N/mm2, or name the column of units"
                raise InputError(f'{title}: "{label}", given for {name}, is no known unit: {advice}.')
            column.units_beside = columns[found[0]]
        elif (
            heading.has_one_letter_unit
            and name != heading.name
            and heading.unit
            and not unit.measures_same_as(heading.unit)
        ):
            heading = heading.without_unit()
        elif heading.unit and not heading.unit.equals(unit) and not heading.assumption:
            raise InputError(
                f'{title}: the header "{heading.header}" gives {heading.name} in {heading.unit.label}, '
                f"but its unit is stated as {label}. Remove or correct one of them."
            )
        column.heading = replace(heading, unit=unit or heading.unit, problem="", assumption="", remedies=())


def link_unit_columns(columns: Sequence[ColumnCells]) -> list[Notice]:
    """Give each column of units to the numbers that it belongs to. Return word of those placed by a guess."""
    stated = [column for column in columns if column.units_beside]
    named = {column: owners for column in columns if (owners := _named_owners(columns, column))}
    for holder, owners in named.items():
        for owner in owners:
            _serve(owner, holder)
            if len(owners) > 1 and owner.units_beside is holder and not _ROLE_WORD.search(owner.heading.name):
                _warn_of_sharing(owner, holder, "were used")
    spoken_for = {owner for owners in named.values() for owner in owners}
    others = [column for column in columns if column not in named]
    holders = [column for column in others if _holds_units(column)]
    # Where the file has columns of units, one that is called "Unit" is one more, whatever it holds.
    holders = [column for column in others if column in holders or (_is_called_unit(column) and (holders or named))]
    neighbours: dict[ColumnCells, ColumnCells] = {}
    for holder in holders:
        neighbour = _neighbour(columns, holder, looks_right=len(holders) > 1 and holders[0] is columns[0])
        if neighbour and neighbour not in spoken_for:
            spoken_for.add(neighbour)
            if not neighbour.has_unit:
                _serve(neighbour, holder)
            elif not neighbour.units_beside:
                _warn_of_other_units(neighbour, holder, "its own unit was used")
            if not _other_units(neighbour, holder):
                neighbours[holder] = neighbour
    free = [column for column in columns if column not in spoken_for]
    for holder in [*holders, *named]:
        first = next(iter(_served(columns, holder)), neighbours.get(holder))
        if first and (holder.kinds == TEXT).any():
            _share(free, first, holder, is_named=holder in named)
    for column in others:
        if column not in holders and _is_called_unit(column) and (column.kinds == TEXT).any():
            _warn_of_unknown_units(_neighbour(columns, column, looks_right=False), column)
    return [notice for holder in holders for notice in _owner_in_doubt(columns, holder, stated)]


def _served(columns: Sequence[ColumnCells], holder: ColumnCells) -> list[ColumnCells]:
    return [column for column in columns if column.units_beside is holder]


def _serve(column: ColumnCells, holder: ColumnCells) -> None:
    if (holder.kinds == TEXT).any() and not column.units_beside:
        column.units_beside = holder
        _warn_of_other_units(column, holder, "the unit in each row was used")


def _other_units(column: ColumnCells, holder: ColumnCells) -> list[Unit]:
    """Return the holder's units that differ from the one which the column states."""
    own, units = column.heading.unit, map(parse_unit, dict.fromkeys(holder.cells[holder.kinds == TEXT].tolist()))
    return [unit for unit in units if own and unit and not unit.equals(own)]


def _warn_of_other_units(column: ColumnCells, holder: ColumnCells, outcome: str) -> None:
    own, name = column.heading.unit, holder.heading.name
    if own and (others := [unit.label for unit in _other_units(column, holder) if unit.measures_same_as(own)]):
        assumption = (
            f'{outcome}: the column is in {own.label}, but "{name}" has {listing(others, 3)}. If that is wrong, '
            "correct the file."
        )
        remedy = unit_remedy(f'If the rows are right, state "{name}" as its unit with', column.heading.name, name)
        column.heading = column.heading.assuming(assumption, remedy)


def _owner_in_doubt(
    columns: Sequence[ColumnCells], holder: ColumnCells, stated: Sequence[ColumnCells]
) -> Iterator[Notice]:
    """Only its place says whose units these are, and another order of the columns would say otherwise."""
    name, served = holder.heading.name, _served(columns, holder)
    bare = [column for column in columns if column.is_measured and not column.has_unit]
    is_settled = served and set(served) <= set(stated)
    if bare and not is_settled and (holder.kinds == TEXT).any():
        used = f"were used for {_names(served)}, and not" if served else "were not used"
        remedy = unit_remedy(f'To settle it, state "{name}" as the unit of the right columns with', "COLUMN", name)
        yield Notice(
            "unit-column-assumed", f'the units in "{name}" {used} for {_names(bare)}.', remedy, place=holder.title
        )


def _names(columns: Sequence[ColumnCells]) -> str:
    return listing([column.heading.name for column in columns], 4)


def _subjects(holder: ColumnCells) -> list[str]:
    """Return what the name of a column of units speaks of: "fc" for fc_units."""
    names = [_REPEAT_MARK.sub("", name) for name in holder.heading.names]
    names += undescribed(names)
    subjects = [pattern.sub("", name) for pattern in (_UNIT_WORD, _ATTACHED_UNIT_WORD) for name in names]
    subjects = [re.sub(r"[(\[]\s*[)\]]", "", subject).strip(" _-.:,/") for subject in subjects if subject not in names]
    return [split_description(subject)[0] for subject in subjects if subject]


def _named_owners(columns: Sequence[ColumnCells], holder: ColumnCells) -> list[ColumnCells]:
    """Return the column that a name such as fc_units points to. "P unit" may also point to P_test and P_calc."""
    if holder.has_numbers:
        return []
    others = [column for column in columns if column is not holder]
    subjects = _subjects(holder)
    for subject in subjects:
        found = [others[index] for index in best_matches(subject, [column.heading.names for column in others])]
        found = [column for column in found if not column.is_id and (column.is_numeric or NUMBER in column.kinds)]
        if len(found) == 1:
            return found
        if found:
            # Of two columns with one name, it serves the one before it. A group's name points to no column.
            before = [column for column in columns[: columns.index(holder)] if column in found]
            return [column for column in before[-1:] if subject not in column.heading.above]
    if not subjects or not _has_some_units(holder):
        return []
    measured = [column for column in others if column.is_measured]
    kin = [column for column in measured if _is_kin(column, holder)]
    if not kin:
        described = [c for c in measured if _words(subjects[0]) <= _words(split_description(c.heading.name)[1])]
        kin = [column for column in described if _ROLE_WORD.search(column.heading.name)]
    free = [column for column in kin if not (column.heading.unit or column.heading.problem)]
    return [column for column in free if _ROLE_WORD.search(column.heading.name)] or free


def _is_kin(column: ColumnCells, holder: ColumnCells) -> bool:
    """Tell whether a column is a kind of what the holder is named after. For load_unit, axial_load, load_test and
    "load at failure" are; load_rate, "slip at peak load" and "strength (from the load test)" are not."""
    subject = _words(next(iter(_subjects(holder)), ""))
    bare = BRACKETS.sub(" ", column.heading.name)
    head = _words(_PREPOSITION.split(bare)[0])
    return bool(subject) and subject <= head and _OTHER_QUANTITIES.isdisjoint(head - subject) and "/" not in bare


def _neighbour(columns: Sequence[ColumnCells], holder: ColumnCells, *, looks_right: bool) -> ColumnCells | None:
    index = columns.index(holder)
    left = [column for column in columns[:index][-1:] if column.is_measured]
    right = [column for column in columns[index + 1 :][:1] if column.is_measured]
    sides = right + left if looks_right else left + right
    free = [column for column in sides if column.heading.unit is None]
    if left and sides[0] is left[0] and left[0].heading.unit and not any(_named_alike(left[0], c) for c in free):
        return left[0]
    return free[0] if free else None


def _warn_of_unknown_units(neighbour: ColumnCells | None, holder: ColumnCells) -> None:
    if neighbour and not neighbour.heading.unit and not neighbour.units_beside:
        assumption = f'its numbers stand as they are: "{holder.heading.name}" beside it holds no known unit.'
        remedy = unit_remedy("To settle it, state its unit with", neighbour.heading.name)
        neighbour.heading = neighbour.heading.assuming(assumption, remedy)


def _is_called_unit(column: ColumnCells) -> bool:
    names = [_REPEAT_MARK.sub("", name) for name in column.heading.names]
    return not column.has_numbers and any(map(_UNIT_WORD.fullmatch, names))


def _has_some_units(column: ColumnCells) -> bool:
    texts = set(column.cells[column.kinds == TEXT].tolist())
    known = [text for text in texts if spells_unit(text)]
    return bool(known) and (2 * len(known) >= len(texts) or not all(map(may_be_name, known)))


def _holds_units(column: ColumnCells) -> bool:
    if column.is_numeric:
        return False
    if any(map(_UNIT_WORD.search, column.heading.names)):
        return _has_some_units(column)
    texts = column.cells[column.kinds == TEXT][:_SAMPLE_ROWS].tolist()
    known = [text for text in texts if spells_unit(text)]
    is_telling = any(not may_be_name(text) and text != "in" for text in known)
    return len(known) >= _NEARLY_ALL * len(texts) and is_telling and is_units_row(set(known))


def _words(name: str) -> set[str]:
    return set(re.findall(r"[^\W_]+", name.casefold()))


def _named_alike(one: ColumnCells, other: ColumnCells) -> bool:
    first, second = one.heading.name, other.heading.name
    have_roles = _ROLE_WORD.search(first) and _ROLE_WORD.search(second)
    return bool(folded(first)[:1] == folded(second)[:1] or _words(first) & _words(second) or have_roles)


def _share(columns: Sequence[ColumnCells], owner: ColumnCells, holder: ColumnCells, *, is_named: bool) -> None:
    """One column "Unit" may serve P_test and P_calc alike. Sizes and names decide, and the user is told."""
    sizes, converted = _sizes(owner, None), _sizes(owner, holder)
    for column in columns:
        if column.has_unit or not column.is_measured:
            continue
        is_kin = is_named and _is_kin(column, holder)
        own = _sizes(column, None)
        both = np.isfinite(own + converted)
        is_like_in_size = both.any() and np.mean(np.abs(own - sizes)[both] < np.log(_LIKE_SIZE)) >= _MOST_ROWS
        seems_to_share = False
        if is_like_in_size:
            # Where the unit changes, a column that shares it keeps its ratio to the owner; any other jumps.
            evidence = np.ptp((own - converted)[both]) - np.ptp((own - sizes)[both])
            seems_to_share = (
                bool(evidence > 0) if abs(evidence) > np.log(_TELLING_FACTOR) else _named_alike(owner, column)
            )
        if seems_to_share and (is_kin or not is_named):
            column.units_beside = holder
            _warn_of_sharing(column, holder, f"were used, as for {owner.heading.name}")
        elif seems_to_share or is_kin or (is_like_in_size and not is_named):
            _warn_of_sharing(column, holder, f"were not used; they went to {owner.heading.name}")


def _warn_of_sharing(column: ColumnCells, holder: ColumnCells, outcome: str) -> None:
    name = holder.heading.name
    remedy = unit_remedy(f'To settle it, state its unit, or "{name}", with', column.heading.name)
    column.heading = column.heading.assuming(f'the units in "{name}" {outcome}.', remedy)


def _sizes(column: ColumnCells, beside: ColumnCells | None) -> Array:
    """Return the logarithms of a column's first numbers."""
    cells, kinds = column.cells[:_SAMPLE_ROWS], column.kinds[:_SAMPLE_ROWS]
    start = replace(column, cells=cells, kinds=kinds, units_beside=beside, misplaced={})
    numbers = np.abs(start.values().numbers)
    return np.log(np.where(numbers > 0, numbers, np.nan))
