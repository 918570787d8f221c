"""What is known of each test that is used."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from calibrate.annex_d.resistance import Sample
from calibrate.arrays import Array, Labels
from calibrate.models.model import TEXT
from calibrate.study.prediction.resistances import Resistances
from calibrate.study.prediction.states import Prediction
from calibrate.study.settings import Study
from calibrate.tables.units import base_unit


@dataclass(frozen=True)
class PerTest:
    """One quantity for every test, in the unit named."""

    values: Any
    unit: str = ""


@dataclass(frozen=True)
class Tests:
    """The tests that are used, in the table's order."""

    ids: Labels
    has_ids: bool
    """Whether the ids come from a column. If not, they are row numbers."""
    groups: Labels
    sample: Sample
    cells: Mapping[str, PerTest]
    """The columns that the model reads, numbers and text."""
    variables: Mapping[str, PerTest]
    """The model's supplied numeric inputs that differ between tests."""
    details: Mapping[str, PerTest]
    """A built-in model's intermediate results, numbers and text."""
    slenderness: Array | None = None
    """For a buckling model: λ_LT with nominal values, as a designer would find it."""
    chi_e: Array | None = None
    """For a buckling model: r_e over the nominal M_R."""


def gather_tests(study: Study, resistances: Resistances) -> Tests:
    prediction, trials, unit = resistances.main, resistances.trials, resistances.unit
    model, selection, measured = prediction.model, prediction.selection, prediction.measured
    builder = model.builder

    def series(key: str) -> PerTest:
        values, dimension = measured[key], builder.dimensions[key]
        if values.dtype.kind in "OU" or dimension is None:
            return PerTest(values)
        return PerTest(values, base_unit(dimension))

    def detail(name: str, key: str) -> PerTest:
        quantity = model.built_in.quantity(name) if model.built_in else None
        if quantity and quantity.unit != TEXT and unit.label and builder.dimensions[key] == unit.dimension:
            return PerTest(measured[key] / unit.factor, unit.label)
        return series(key)

    return Tests(
        ids=selection.ids,
        has_ids=study.data.id is not None,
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
    found = {model.target, *model.following_the_load}
    return [n for n in supplied if n not in found and np.isfinite(measured[n]).all() and np.ptp(measured[n]) > 0]
