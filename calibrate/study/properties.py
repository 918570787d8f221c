"""A property's characteristic value from a column of a table, by groups."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic, TypeVar

import numpy as np

from calibrate.annex_d.arguments import check_all_positive
from calibrate.annex_d.property import PropertyValues, property_values
from calibrate.arrays import Array
from calibrate.errors import InputError, Notice, RowError
from calibrate.output.text import count
from calibrate.procedures.characteristic import Standard
from calibrate.remedies import as_flag
from calibrate.study.data.labels import group_labels, rows_by_label
from calibrate.study.data.selection import Exclusion
from calibrate.tables import Reading, Table

Values = TypeVar("Values")


@dataclass(frozen=True)
class PropertyFindings(Generic[Values]):
    """The values are in the column's own unit."""

    column: str
    unit: str
    groups: dict[str, Values]
    excluded: Sequence[Exclusion]
    warnings: Sequence[Notice]
    readings: Sequence[Reading]


def evaluate_property(
    table: Table, name: str, group_by: Sequence[str] = (), **choices: Any
) -> PropertyFindings[PropertyValues]:
    """By D7. `choices` are the keywords of `property_values`."""
    findings = _by_group(table, name, group_by, partial(property_values, **choices), _notices)
    if all(math.isnan(found.k_n) for found in findings.groups.values()):
        most = count(max(found.n for found in findings.groups.values()), "value")
        raise InputError(
            f"{table.title}: {most} of {findings.column} cannot give X_k. Add tests, or give V with --known-cov."
        )
    return findings


def evaluate_by_standard(
    table: Table, name: str, group_by: Sequence[str], standard: Standard
) -> PropertyFindings[dict[str, float]]:
    def evaluated(values: Array) -> dict[str, float]:
        check_all_positive("the value", values, "a strength or stiffness")
        return standard.evaluate(values)

    def notices(subject: str, found: dict[str, float]) -> Iterator[Notice]:
        if found["n"] < standard.fewest:
            message = f"{subject} has {count(int(found['n']), 'value')}, but X_k needs at least {standard.fewest}."
            yield Notice("too-few-tests", f"{message} Add tests.")
        elif math.isnan(found["X_k"]):
            yield Notice("no-scatter", f"{subject}: all values are equal, so no distribution fits. Check them.")

    findings = _by_group(table, name, group_by, evaluated, notices)
    if all(math.isnan(found["X_k"]) for found in findings.groups.values()):
        raise InputError(findings.warnings[-1].message, place=table.title)
    return findings


def _by_group(
    table: Table,
    name: str,
    group_by: Sequence[str],
    evaluated: Callable[[Array], Values],
    notices_of: Callable[[str, Values], Iterator[Notice]],
) -> PropertyFindings[Values]:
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
            groups[label] = evaluated(values[filled[at]])
        except RowError as error:
            place = table.place(filled[at][error.row], column)
            raise InputError(f"{place}: {error} Correct it, or empty the cell.") from None
    excluded = [
        Exclusion(f"row {table.row_numbers[row]}", f"no value in {column.name}", table.place(row, column))
        for row in np.flatnonzero(empty).tolist()
    ]
    of_groups = [
        notice
        for label, found in groups.items()
        for notice in notices_of(f"Group {label}" if group_by else column.name, found)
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
