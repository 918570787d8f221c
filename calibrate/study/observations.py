"""What is known of each test, gathered for the result and for the diagnostics."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from calibrate.arrays import Array, Labels, part_of
from calibrate.evidence.gathering import Observations
from calibrate.evidence.governing.series import R_T, SLENDERNESS
from calibrate.models.model import TEXT
from calibrate.study.labels import column_of
from calibrate.study.prediction import Prediction
from calibrate.study.resistances import Resistances
from calibrate.study.result import Group, Series, Tests
from calibrate.study.selection import Selection
from calibrate.tables import Column
from calibrate.tables.units import base_unit, parse_unit

_MOST_CATEGORIES = 8
_LONGEST_LABEL = 40
_NO_CATEGORY = re.compile(
    r"(?<![a-z])(units?|einheit(en)?|notes?|notizen|remarks?|comments?|bemerkung(en)?|anmerkung(en)?|ids?)(?![a-z])",
    re.IGNORECASE,
)


def gather_tests(resistances: Resistances) -> Tests:
    prediction, trials, unit = resistances.main, resistances.trials, resistances.unit
    model, selection, measured = prediction.model, prediction.selection, prediction.measured
    builder = model.builder

    def series(key: str) -> Series:
        values, dimension = measured[key], builder.dimensions[key]
        if values.dtype.kind in "OU" or dimension is None:
            return Series(values)
        return Series(values, base_unit(dimension))

    def detail(name: str, key: str) -> Series:
        quantity = model.built_in.quantity(name) if model.built_in else None
        if quantity and quantity.unit != TEXT and unit.label and builder.dimensions[key] == unit.dimension:
            return Series(measured[key] / unit.factor, unit.label)
        return series(key)

    return Tests(
        ids=selection.ids,
        has_ids=selection.loaded.study.data.id is not None,
        groups=selection.groups,
        sample=prediction.sample,
        cells={leaf.column.name: series(key) for key, leaf in builder.graph.leading_to(model.required).leaves.items()},
        variables={name: series(name) for name in varying_inputs(prediction)},
        details={name: detail(name, key) for name, key in model.reported.items() if key in measured},
        slenderness=trials.slenderness if trials else None,
        chi_e=trials.chi_e if trials else None,
    )


def varying_inputs(prediction: Prediction) -> list[str]:
    """Return the model's supplied numbers that differ between the tests."""
    model, measured = prediction.model, prediction.measured
    supplied = [name for name, origin in model.builder.origins.items() if origin.is_given and name in measured]
    return [n for n in supplied if n != model.target and np.isfinite(measured[n]).all() and np.ptp(measured[n]) > 0]


def observe(groups: Sequence[Group], tests: Tests, resistances: Resistances) -> Iterator[Observations]:
    main, stopped = resistances.main, resistances.stopped
    selection = main.selection
    numbers = _covariates(main, list(tests.variables))
    labels, study = _categories(selection), selection.loaded.study
    modelled = {SLENDERNESS if main.model.family else R_T, *study.diagnostics.trends, *listed_categories(selection)}
    for group in groups:
        at = group.rows
        its_stopped = group.among(stopped.selection.groups) if stopped else np.zeros(0, dtype=bool)
        yield Observations(
            name=group.name,
            ids=tests.ids[at],
            sample=tests.sample[at],
            calibration=group.calibration,
            series_size=group.series_size,
            covariates={name: part_of(values, at) for name, values in numbers.items()},
            categories={name: values[at] for name, values in labels.items()},
            specimens=None if selection.specimens is None else selection.specimens[at],
            stopped=stopped.sample[its_stopped] if stopped and its_stopped.any() else None,
            stopped_ids=stopped.selection.ids[its_stopped] if stopped else None,
            variance_parts={name: part_of(part, at) for name, part in main.variance_parts.items()},
            pooled=group.is_pooled,
            modelled=frozenset(modelled),
        )


def _covariates(prediction: Prediction, variables: Sequence[str]) -> dict[str, Array]:
    """Return the numbers that the checks look at: the slenderness, the model's inputs, and the study's trends."""
    found = {SLENDERNESS: prediction.nominal[SLENDERNESS]} if prediction.model.family else {}
    return found | {name: prediction.measured[name] for name in variables} | listed_trends(prediction)


def listed_trends(prediction: Prediction) -> dict[str, Array]:
    """A name is a column or, failing that, an input of the model."""
    selection, found = prediction.selection, {}
    for name in selection.loaded.study.diagnostics.trends:
        values = prediction.measured.get(name) if selection.loaded.table.find(name) is None else None
        if values is None or values.dtype.kind != "f":
            values = column_of(selection.loaded, name, "diagnostics.trends").numbers[selection.table_rows]
        found[name] = values
    return found


def listed_categories(selection: Selection) -> dict[str, Labels]:
    names = selection.loaded.study.diagnostics.categories or ()
    return {name: selection.labels(column_of(selection.loaded, name, "diagnostics.categories")) for name in names}


def _categories(selection: Selection) -> dict[str, Labels]:
    """Return the categories that the checks look at. Unless the study lists some, they are the plausible columns."""
    loaded, data = selection.loaded, selection.loaded.study.data
    if loaded.study.diagnostics.categories is not None:
        return listed_categories(selection)
    named = (data.id, data.specimen, data.laboratory, data.remarks, *data.group_by)
    taken = [loaded.table.find(name) for name in named if name]
    texts = [column for column in loaded.table.columns if column not in taken and not column.is_numeric]
    return {column.name: selection.labels(column) for column in texts if _is_plausible(column, selection)}


def _is_plausible(column: Column, selection: Selection) -> bool:
    """A category has a few short labels, and holds no units, notes or ids. A letter such as N or m may be a label."""
    labels = set(selection.labels(column)) - {""}
    if not 2 <= len(labels) <= _MOST_CATEGORIES or _NO_CATEGORY.search(column.name):
        return False
    longest = max(map(len, labels))
    return longest <= _LONGEST_LABEL and not (longest > 1 and all(parse_unit(label) for label in labels))
