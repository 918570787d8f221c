"""The groups of a study. They may go by what the first model derives, such as a test's slenderness."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

import numpy as np

from calibrate.arrays import Labels
from calibrate.errors import InputError, suggestion
from calibrate.formulas.tree import COMPARISONS, CONDITIONS, Term
from calibrate.remedies import Remedy
from calibrate.study.data.labels import column_of, joined_labels
from calibrate.study.data.selection import RowValues, Selection, derived_names, evaluate_rows, meeting_the_condition
from calibrate.study.graph.amounts import amount_term, expression_term
from calibrate.study.settings import Constant
from calibrate.tables import describe_dimension
from calibrate.tables.units import NUMBER, base_unit

_KEY = "data.group_by"


def in_groups(selection: Selection) -> Selection:
    """Return the tests with the name of each one's group."""
    loaded, data, failed = selection.loaded, selection.loaded.study.data, selection.failed
    for name in data.ranges.keys() - set(data.group_by):
        hint = suggestion(name, data.group_by) if data.group_by else ""
        raise InputError(f"{loaded.place('data.ranges')}: {name} is not in group_by. Add it there. {hint}".strip())
    is_mixed = bool(selection.simulated.any() and not selection.simulated.all())
    if failed:
        with suppress(InputError):  # The model may refuse what the simulation has. They then count for every group.
            failed = _grouped(meeting_the_condition(failed, on_derived=True), is_mixed=is_mixed)
    return replace(_grouped(selection, is_mixed=is_mixed), failed=failed)


def _grouped(selection: Selection, *, is_mixed: bool) -> Selection:
    labels = {}
    for text in selection.loaded.study.data.group_by:
        selection, labels[text] = _labels(selection, text)
    groups, notices = joined_labels(labels, len(selection))
    return replace(
        selection.noting(*notices), groups=_apart_from_simulations(groups, selection) if is_mixed else groups
    )


def _labels(selection: Selection, text: str) -> tuple[Selection, Labels]:
    loaded, limits = selection.loaded, selection.loaded.study.data.ranges.get(text)
    if limits is None and (column := loaded.table.find(text)):
        return selection.noting(*column.labels()[1]), selection.labels(column)
    term = _group_term(selection, text)
    found = evaluate_rows(selection, text, _KEY, term, is_label=limits is None and term.kind == "name")
    selection = found.noted_in(selection)
    if limits is not None:
        return selection, _ranges(selection, text, found, limits)
    if term.kind in CONDITIONS:
        return selection, np.select([found.is_true, found.values == 0], [text, f"not {text}"], "").astype(object)
    if found.values.dtype.kind in "OU":
        return selection, np.where(found.values == "", "", f"{text} " + found.values.astype(object))
    if np.any(found.values % 1 > 0):
        raise InputError(
            f"{loaded.place(loaded.key(_KEY))}: {text} is a number that differs from test to test.",
            Remedy(
                "Write a condition, or give the limits between its ranges, as in", "data.ranges", {text: [0.6, 1.0]}
            ),
        )
    return selection, np.array(["" if np.isnan(value) else f"{text} {value:g}" for value in found.values], object)


def _group_term(selection: Selection, text: str) -> Term:
    """What is neither a formula nor a known name is reported as a column that is missing."""
    loaded = selection.loaded
    try:
        term = expression_term(text, loaded.table)
    except InputError:
        term = Term("name", value=text)
    if term.kind == "name" and term.value not in loaded.study.variables and not derived_names(loaded, term):
        column_of(loaded, term.value, _KEY)
    return term


def _ranges(selection: Selection, name: str, found: RowValues, limits: Sequence[Constant]) -> Labels:
    """A limit belongs to the range above it, as in the decision table."""
    edges = {-math.inf: "", **dict(sorted(_limit(selection, name, found, limit) for limit in limits)), math.inf: ""}
    labels = np.full(len(selection), "", dtype=object)
    for (low, low_text), (_, high_text) in pairwise(edges.items()):
        if low_text and high_text:
            label = f"{low_text} ≤ {name} < {high_text}"
        else:
            label = f"{name} ≥ {low_text}" if low_text else f"{name} < {high_text}"
        labels[COMPARISONS[">="](found.values, low)] = label
    return labels


def _limit(selection: Selection, name: str, found: RowValues, limit: Constant) -> tuple[float, str]:
    """Return the limit in N, mm and MPa, and as it is shown."""
    loaded, column = selection.loaded, found.builder.columns.get(found.target)
    place = loaded.place(f"data.ranges.{name}")
    term = amount_term(limit, loaded.table, by=(), unit=None, is_literal=True)
    if term.kind != "number" or not math.isfinite(term.value):
        raise InputError(f'{place}: "{limit}" is no number. Write a limit like 0.6 or "4 m".')
    if term.dimension is None:
        if column and column.unit and column.unit.factor != 1:
            unit = column.unit.label
            raise InputError(f'{place}: {name} is in {unit}. Give each limit its unit, as in "{term.value:g} {unit}".')
        unit = base_unit(found.dimension) if found.dimension not in (None, NUMBER) else ""
        return term.value, f"{term.value:g} {unit}".strip()
    if term.dimension != (found.dimension or NUMBER):
        kind = describe_dimension(found.dimension) if found.dimension else "without a unit"
        raise InputError(f'{place}: "{limit}" is {describe_dimension(term.dimension)}, but {name} is {kind}.')
    return term.value, str(limit)


def _apart_from_simulations(groups: Labels, selection: Selection) -> Labels:
    simulated = selection.simulated
    if not selection.loaded.study.data.group_by:
        return np.where(simulated, "Simulations", "Tests").astype(object)
    return np.where(simulated, groups + " (simulated)", groups)
