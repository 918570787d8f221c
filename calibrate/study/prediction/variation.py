"""A model about each test's mean values, where its scattered variables can be moved."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from calibrate.arrays import Array, Indices
from calibrate.errors import suggestion
from calibrate.study.graph.nodes import Graph, Values, values_at
from calibrate.study.prediction.measurement import Measurement

_ROUNDING = 1e-9


@dataclass(frozen=True)
class MeanState:
    """Each array has an entry for each of `table_rows`."""

    graph: Graph
    target: str
    table_rows: Indices
    values: Values
    offsets: Mapping[str, Array]
    """Each stated mean's distance from the computed value. With it, a derived variable whose mean is stated still
    follows the scatter of what it is derived from."""
    deviations: Mapping[str, Array]
    """The standard deviation of each scattered variable."""
    correlation: Array | None
    """Between the scattered variables, in their order; None where they are independent."""

    @classmethod
    def of(cls, measurement: Measurement, stated: Mapping[str, Mapping[str, Array]]) -> Self:
        """`stated` holds each variable's statistics."""
        model, rows = measurement.model, measurement.selection.table_rows
        graph, offsets = model.builder.graph.leading_to([model.target]), {}

        def to_mean(name: str) -> Callable[[Array], Array]:
            def change(computed: Array) -> Array:
                offsets[name] = stated[name]["mean"] - computed
                return stated[name]["mean"]

            return change

        values = graph.vary(
            rows, measurement.values, {name: to_mean(name) for name in stated if "mean" in stated[name]}
        )
        deviations = {
            name: given["sd"] if "sd" in given else given["cov"] * np.abs(values[name])
            for name, given in stated.items()
            if "sd" in given or "cov" in given
        }
        return cls(graph, model.target, rows, values, offsets, deviations, _correlation(measurement, list(deviations)))

    def __getitem__(self, tests: Indices | slice) -> Self:
        return replace(
            self,
            table_rows=self.table_rows[tests],
            values=values_at(self.values, tests),
            offsets=values_at(self.offsets, tests),
            deviations=values_at(self.deviations, tests),
        )

    def changed(self, changes: Mapping[str, Callable[[Array], Array]]) -> Values:
        return self.graph.vary(self.table_rows, self.values, changes, self.offsets)

    def moved(self, steps: Mapping[str, Array]) -> Values:
        """Return all values with these variables moved from their means."""
        return self.changed({name: _adding(step) for name, step in steps.items()})


def _adding(step: Array) -> Callable[[Array], Array]:
    return lambda value: value + step


def _correlation(measurement: Measurement, scattered: list[str]) -> Array | None:
    loaded, variables = measurement.selection.loaded, measurement.model.builder.variables
    known = [name for name, variable in variables.items() if variable.cov is not None or variable.sd is not None]
    pairs: dict[frozenset[str], float] = {}
    for name, variable in variables.items():
        key = f"variables.{name}.correlation"
        for other, coefficient in variable.correlation.items():
            if name not in known:
                raise loaded.error(key, f"{name} has no scatter. Give it cov or sd, or remove this key.")
            if other == name or other not in known:
                hint = suggestion(other, [candidate for candidate in known if candidate != name])
                raise loaded.error(key, f'"{other}" is no other variable with a scatter. {hint}')
            if pairs.setdefault(frozenset((name, other)), coefficient) != coefficient:
                raise loaded.error(key, f"[variables.{other}] gives this pair another value. Keep one of them.")
    if not any(pair.issubset(scattered) for pair in pairs):
        return None
    matrix = np.array([[pairs.get(frozenset((a, b)), float(a == b)) for b in scattered] for a in scattered])
    if np.linalg.eigvalsh(matrix)[0] < -_ROUNDING:
        raise loaded.error(
            "variables",
            "no real variables can have all these correlations at once. A pair that is "
            "not given has none. Give the missing pairs, or lower the coefficients.",
        )
    return matrix
