"""D7 on a column of a table, by groups."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from calibrate.annex_d.property import PropertyValues, property_values
from calibrate.errors import InputError, Notice, RowError
from calibrate.output.text import count
from calibrate.remedies import as_flag
from calibrate.study.data.labels import group_labels, rows_by_label
from calibrate.study.data.selection import Exclusion
from calibrate.tables import Reading, Table


@dataclass(frozen=True)
class PropertyFindings:
    """The values are in the column's own unit."""

    column: str
    unit: str
    groups: dict[str, PropertyValues]
    excluded: Sequence[Exclusion]
    warnings: Sequence[Notice]
    readings: Sequence[Reading]


def evaluate_property(table: Table, name: str, group_by: Sequence[str] = (), **choices: Any) -> PropertyFindings:
    """`choices` are the keywords of `property_values`."""
    column = table.column(name)
    if column.faulty.any():
        raise column.error(int(np.argmax(column.faulty)))
    values = column.numbers / (column.unit.factor if column.unit else 1)
    empty = np.isnan(values)
    if empty.all():
        raise InputError(f"{table.title}: {column.name} has no values. Name another column with --column.")
    labels, notices = group_labels([table.column(group) for group in group_by], len(table))
    filled, groups = np.flatnonzero(~empty), {}
    for label, at in rows_by_label(labels[filled]).items():
        try:
            groups[label] = property_values(values[filled[at]], **choices)
        except RowError as error:
            place = table.place(filled[at][error.row], column)
            raise InputError(f"{place}: {error} Correct it, or empty the cell.") from None
    if all(math.isnan(found.k_n) for found in groups.values()):
        most = count(max(found.n for found in groups.values()), "value")
        raise InputError(
            f"{table.title}: {most} of {column.name} cannot give X_k. Add tests, or give V with --known-cov."
        )
    excluded = [
        Exclusion(f"row {table.row_numbers[row]}", f"no value in {column.name}", table.place(row, column))
        for row in np.flatnonzero(empty).tolist()
    ]
    of_groups = [
        notice
        for label, found in groups.items()
        for notice in _notices(f"Group {label}" if group_by else column.name, found)
    ]
    unit = column.unit.label if column.unit else ""
    return PropertyFindings(
        column.name,
        unit,
        groups,
        excluded,
        [n.worded(as_flag) for n in (*table.warnings, *notices, *of_groups)],
        table.readings,
    )


def _notices(subject: str, found: PropertyValues) -> Iterator[Notice]:
    if found.floor_applied:
        yield Notice(
            "cov-floor",
            f"{subject}: V is {found.V_sample:.3f}, but an unknown V is not taken below {found.V:.2f}. "
            "--no-floor lifts that.",
        )
    for symbol, factor, value, fewest in (("X_k", found.k_n, found.X_k, 3), ("X_d", found.k_dn, found.X_d, 4)):
        if math.isnan(factor):
            yield Notice(
                "too-few-tests",
                f"{subject} has {count(found.n, 'value')}, but the table's {symbol} needs at least {fewest}.",
            )
        elif math.isnan(value):
            yield Notice(
                "not-positive",
                f"{subject}: the normal distribution puts {symbol} at or below zero, which is no result. "
                "Use --distribution lognormal.",
            )
