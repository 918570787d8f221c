"""Units that are not in a column's heading: those that the user states, and those in a column beside it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from calibrate.arrays import Array
from calibrate.errors import InputError
from calibrate.tables.header import is_units_row
from calibrate.tables.kinds import NUMBER, TEXT
from calibrate.tables.names import best_matches, folded
from calibrate.tables.table import ambiguous_name, unknown_name
from calibrate.tables.units import TON_ADVICE, is_ton, parse_unit
from calibrate.tables.values import ColumnCells

_UNIT_WORD = re.compile(
    r"(?i)(?<![^\W_])(units?|uom|einheit(en)?|unités?|unites?|unità|unidad(es?)?|eenheid|enhet)(?![^\W_])( of| for)?"
)
_ROLE_WORD = re.compile(r"(?i)exp|test|meas|obs|pred|calc|theo|model|code|^r_?[et]$")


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
        elif heading.unit and not heading.unit.equals(unit) and not heading.doubt:
            raise InputError(
                f'{title}: the header "{heading.header}" gives {heading.name} in {heading.unit.label}, '
                f"but its unit is stated as {label}. Remove or correct one of them."
            )
        column.heading = replace(heading, unit=unit or heading.unit, problem="", doubt="")


def link_unit_columns(columns: Sequence[ColumnCells]) -> None:
    """Give each column of units to the numbers that it belongs to."""
    holders = [index for index, column in enumerate(columns) if _holds_units(column)]
    for index in holders:
        beside = columns[index]
        subject = _UNIT_WORD.sub("", beside.heading.header.split(" (column ")[0]).strip(" _-.:()[]")
        named = best_matches(subject, [column.heading.names if column.is_numeric else () for column in columns])
        if len(named) == 1:
            columns[named[0]].units_beside = columns[named[0]].units_beside or beside
            continue
        sides = [at for at in (index - 1, index + 1) if 0 <= at < len(columns) and _is_measured(columns[at])]
        if len(holders) > 1 and holders[0] == 0:
            sides.reverse()
        free = [columns[at] for at in sides if columns[at].heading.unit is None]
        if sides and sides[0] < index and columns[sides[0]].heading.unit and not _alike(columns[sides[0]], free):
            free = [columns[sides[0]]]
        if free and free[0].units_beside is None:
            free[0].units_beside = beside
    for index in holders:
        if owner := next((column for column in columns if column.units_beside is columns[index]), None):
            _share(columns, owner, columns[index])


def _holds_units(column: ColumnCells) -> bool:
    texts = column.cells[column.kinds == TEXT][:500].tolist()
    if not texts or column.is_numeric:
        return False
    known = [text for text in texts if parse_unit(text) or is_ton(text)]
    if _UNIT_WORD.search(column.heading.header):
        return 2 * len(known) >= len(texts)
    return (
        len(known) >= 0.9 * len(texts)
        and is_units_row(set(known))
        and any(len(text) > 1 and text != "in" for text in known)
    )


def _is_measured(column: ColumnCells) -> bool:
    is_id = re.fullmatch(r"(?i)(no|nr|id|test|specimen|#)\.?", column.heading.name)
    return column.is_numeric and bool((column.kinds == NUMBER).any()) and not is_id


def _alike(column: ColumnCells, others: Sequence[ColumnCells]) -> bool:
    return any(_named_alike(column, other) for other in others)


def _named_alike(one: ColumnCells, other: ColumnCells) -> bool:
    names = one.heading.name, other.heading.name
    words = [set(re.findall(r"[^\W_]+", name.casefold())) for name in names]
    return (
        folded(names[0])[:1] == folded(names[1])[:1] or bool(words[0] & words[1]) or all(map(_ROLE_WORD.search, names))
    )


def _share(columns: Sequence[ColumnCells], owner: ColumnCells, beside: ColumnCells) -> None:
    """One column of units may serve P_test and P_calc alike. Sizes and names decide, and the user is told."""
    sizes, converted = _sizes(owner, None), _sizes(owner, beside)
    source = f'the units in "{beside.heading.name}"'
    for column in columns:
        heading = column.heading
        if column.units_beside or heading.unit or heading.problem or not _is_measured(column):
            continue
        own = _sizes(column, None)
        both = np.isfinite(own + converted)
        if not both.any() or np.mean(np.abs(own - sizes)[both] < np.log(4)) < 0.6:
            continue
        # Where the unit changes, a column that shares it keeps its ratio to the owner; any other jumps.
        as_written, as_converted = np.ptp((own - sizes)[both]), np.ptp((own - converted)[both])
        evidence = as_converted - as_written
        remedy = f'state its unit, or "{beside.heading.name}", with --unit (units in a study).'
        if evidence > 0 if abs(evidence) > np.log(2) else _named_alike(owner, column):
            column.units_beside = beside
            doubt = f"{source} were used, as for {owner.heading.name}. To settle it, {remedy}"
        else:
            doubt = f"{source} were not used; they went to {owner.heading.name}. To settle it, {remedy}"
        column.heading = replace(heading, doubt=doubt)


def _sizes(column: ColumnCells, beside: ColumnCells | None) -> Array:
    """Return the logarithms of a column's first numbers."""
    start = replace(column, cells=column.cells[:500], kinds=column.kinds[:500], units_beside=beside, misplaced={})
    numbers = np.abs(start.values().numbers)
    return np.log(np.where(numbers > 0, numbers, np.nan))
