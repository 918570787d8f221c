"""Columns that take the place of what a built-in rule would work out, and those that are not allowed to."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from calibrate.arrays import Indices, Mask
from calibrate.errors import Notice
from calibrate.formulas.evaluation import is_gap
from calibrate.mechanics.rows import RowNotice
from calibrate.models.model import RESISTANCE, TEXT, Quantity
from calibrate.models.specimen import SPECIMEN_DATA
from calibrate.remedies import Remedy
from calibrate.study.graph.model import ModelGraph
from calibrate.study.graph.nodes import Values
from calibrate.study.graph.side_values import SideValues
from calibrate.study.graph.unused import has_effect
from calibrate.tables import Column

_CHOICES = {"fabrication": "kind", "section_class": "class", "curve": "curve"}
_ROUNDING = 1.01
"""The factor by which a table's rounded value may differ from the rule's."""


def override_notices(
    model: ModelGraph, side: SideValues, values: Values, far_off: Collection[str]
) -> Iterator[RowNotice]:
    """Name each column that changes the rule by its name alone. `far_off` are the quantities with a warning already."""
    for quantity, column in _supplied(model):
        name = quantity.name
        if name in model.declared or name in far_off:
            continue
        if found := _changed_choices(model, name, side) or _changed_value(model, quantity, side, values):
            rows, change = found
            message = f'the column "{column.name}" overrides the rule, as {name} ({quantity.meaning}). {change}'
            remedy = Remedy("Rename the column, or confirm it with", f"variables.{name}.column", column.name)
            yield RowNotice("column-overrides-rule", rows, message, (remedy,))


def passed_over_notices(model: ModelGraph) -> Iterator[Notice]:
    """Name each column that would fill an optional input, but for its letter case."""
    plan = model.plan
    taken, readable = model.builder.columns.values(), plan.could_read(RESISTANCE)
    for quantity in plan.model.quantities:
        name = quantity.name
        if name not in readable or not plan.model.is_optional(name) or plan.is_given(name):
            continue
        if (column := plan.namesake(name)) and column not in taken and not model.is_declared_unused(name, column):
            yield Notice(
                "column-not-taken",
                f'The column "{column.name}" is not taken as {name} ({quantity.meaning}), because their letter case '
                "differs.",
                Remedy(f"If it is {name}, say so with", f"variables.{name}.column", column.name),
                Remedy("If not, use", "data.unused", [column.name]),
            )


def read_though_unused_notices(model: ModelGraph, rows: Indices, values: Values) -> Iterator[Notice]:
    """`unused` only ends a warning. Among several models, a column that one does not use may be meant for another."""
    for quantity, column in _supplied(model):
        name = quantity.name
        if model.is_declared_unused(name, column) and name in values and has_effect(model, name, rows, values):
            yield Notice(
                "unused-column-read",
                f'The column "{column.name}" is listed as unused, but is read as {name} ({quantity.meaning}), and '
                "changes r_t. To leave it unread, rename it. Otherwise take it off that list.",
            )


def _supplied(model: ModelGraph) -> Iterator[tuple[Quantity, Column]]:
    """Yield the quantities on the way to r_t that a column supplies."""
    plan = model.plan
    for name in model.names_on_the_way:
        if (quantity := plan.model.quantity(name)) and (column := model.supplying_column(name)):
            yield quantity, column


def _changed_choices(model: ModelGraph, name: str, side: SideValues) -> tuple[Mask, str] | None:
    """The choices are meant to follow a specimen's data. But r, which makes it rolled, may be a radius of gyration."""
    if name in SPECIMEN_DATA - {"r"}:
        return None
    plan, changed, changes = model.plan, np.zeros(len(side.rows), dtype=bool), []
    without = SideValues(replace(plan, ignored=[name]), side.rows)
    for choice, word in _CHOICES.items():
        if choice in model.names_on_the_way and name in plan.reads(choice):
            now, before = side.measured(choice), without.measured(choice)
            if (differs := _differs(now, before, 1.0)).any():
                at = np.argmax(differs)
                changed |= differs
                changes.append(f"{word} from {_shown(before[at])} to {_shown(now[at])}")
    return (changed, f"It changes the section's {', and its '.join(changes)}.") if changes else None


def _changed_value(model: ModelGraph, quantity: Quantity, side: SideValues, values: Values) -> tuple[Mask, str] | None:
    differs, given, own = _departure(quantity, side)
    if not differs.any() or (given.dtype.kind == "f" and not has_effect(model, quantity.name, side.rows, values)):
        return None
    at = np.argmax(differs)
    return (
        differs,
        f"It gives {_shown(given[at], quantity.unit)}, where the rule has {_shown(own[at], quantity.unit)}.",
    )


def _departure(quantity: Quantity, side: SideValues) -> tuple[Mask, Any, Any]:
    """Return where the given values differ from the rule's own, and both. A curve's constants are the rule's too."""
    name, curve = quantity.name, side.plan.step("chi")
    given, own = side.measured(name), side.derived(name)
    if own is None and curve and name in curve.defaults:
        own = np.full(len(side.rows), curve.defaults[name])
    if name not in SPECIMEN_DATA:
        return _differs(given, own, _ROUNDING), given, own
    # Where a model has nothing to go by, it assumes a specimen's shape, or a zero. That is no rule.
    own = None if own is None or quantity.unit == TEXT else np.where(own > 0, own, np.nan)
    return _differs(given, own, quantity.agrees_within), given, own


def _differs(given: Any, own: Any, factor: float) -> Mask:
    if given is None or own is None:
        return np.zeros(1, dtype=bool)
    if given.dtype.kind in "OU":
        is_other = np.char.lower(given.astype(str)) != np.char.lower(own.astype(str))
    else:
        is_other = (np.abs(given) / factor > np.abs(own)) | (np.abs(own) / factor > np.abs(given))
    return np.asarray(is_other & ~is_gap(given) & ~is_gap(own))


def _shown(value: Any, unit: str = "") -> str:
    return value if isinstance(value, str) else f"{value:g} {unit}".strip()
