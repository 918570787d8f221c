"""An interaction rule in the graph: r_t is the lowest load at which the rule's check reaches 1."""

from collections.abc import Callable, Collection
from dataclasses import dataclass

import numpy as np

from calibrate.arrays import Array, Mask
from calibrate.errors import Notice, RowError, near_miss
from calibrate.mechanics.interaction import limiting_load
from calibrate.remedies import Remedy
from calibrate.study.graph.builder import GraphBuilder
from calibrate.study.graph.nodes import Graph, Node, Values
from calibrate.study.graph.statistics import STATISTICS
from calibrate.study.loaded import LoadedStudy
from calibrate.study.settings import ModelSettings
from calibrate.study.settings.names import names_in
from calibrate.tables import Unit
from calibrate.tables.units import NUMBER, Dimension

_ROUGH_LOAD = 1e4
"""Within a factor of a million of any force, moment or stress. The test's own result must play no part."""
_NO_LOAD = 1e-18 * _ROUGH_LOAD
_LOADS = ((1, 0), (1, 1), (1, -1), (1, -2))
"""A force, a moment, a force per length, a stress."""


@dataclass(frozen=True)
class _Check:
    """`graph` holds the nodes that follow from the load."""

    graph: Graph
    load: str
    key: str

    def at(self, values: Values, load: Array) -> Values:
        return self.graph.recomputed(values | {self.load: load}, len(load), is_varied=True)

    def limit(self, values: Values, size: int) -> Array:
        """Return the resistance of a test. Only at that load must it lie within the rule's tables."""
        try:
            load = limiting_load(lambda load: self.at(values, load)[self.key], np.full(size, _ROUGH_LOAD))
        except RowError as error:
            advice = "Check model.utilisation and this row's values, in N and mm, or exclude the test."
            raise RowError(f"the interaction rule gives no resistance. {error} {advice}", error.row) from None
        self.graph.recomputed(values | {self.load: load}, size, is_varied=False)
        return load

    def varied_limit(self, values: Values, size: int) -> Array:
        """Other actions alone may exhaust a weak sample. It then has no resistance."""
        is_exhausted = self.at(values, np.full(size, _NO_LOAD))[self.key] >= 1

        def utilisation(load: Array) -> Array:
            return np.where(is_exhausted, load / _ROUGH_LOAD, self.at(values, load)[self.key])

        return np.where(is_exhausted, 0.0, limiting_load(utilisation, np.full(size, _ROUGH_LOAD)))


def add_interaction(
    loaded: LoadedStudy, settings: ModelSettings, builder: GraphBuilder, unit: Unit | None, dimension: Dimension | None
) -> tuple[str, list[str]]:
    """Return the key of r_t, and the variables that follow from the load. They get their values at r_t."""
    load, factor = str(settings.load), unit.factor if unit else 1.0
    builder.add_load(load, dimension)
    key = builder.expression(str(settings.utilisation), "model.utilisation")
    check = _Check(builder.graph.leading_to([key]).following(load), load, key)
    given = check.graph.keys
    if key != load and key not in given:
        hint = near_miss(load, set(builder.origins) - {load}) or "Name the load that rises until the check reaches 1."
        raise loaded.error("model.load", f"the utilisation does not depend on {load}. {hint}")
    needs = list(dict.fromkeys(n for node in check.graph.nodes for n in node.needs if n not in {*given, load}))
    if not needs:
        raise loaded.error("model.utilisation", "it reads nothing of the tests. Write the resistances into it.")
    followers = [name for name in builder.origins if builder.key(name) in given]
    _refuse_statistics(loaded, builder, [load, *followers], load)
    builder.notices += _shadowed(loaded, builder, load)

    def uses(values: Values, rows: Mask) -> dict[str, Mask]:
        at_the_limit = check.at(values, np.nan_to_num(values[root], nan=_NO_LOAD))
        used = check.graph.rows_using(at_the_limit, key, rows)
        return {need: used[need] for need in needs if need in used}

    root = f"\0limit of {load}"
    builder.solve_for(
        load,
        Node(
            (root,),
            tuple(needs),
            lambda values: (check.limit(values, len(values[needs[0]])),),
            uses,
            varied=lambda values: (check.varied_limit(values, len(values[needs[0]])),),
        ),
    )
    target = builder.add([root], lambda values: factor * values[root])
    builder.dimensions[target] = unit.dimension if unit else dimension
    return target, followers


def load_dimension(settings: ModelSettings, new_builder: Callable[[], GraphBuilder]) -> Dimension | None:
    """Return the kind of load that makes the check a pure number, if the columns' units settle it."""

    def fits(dimension: Dimension) -> bool:
        builder = new_builder()
        builder.add_load(str(settings.load), dimension)
        key = builder.expression(str(settings.utilisation), "model.utilisation")
        return builder.dimensions[key] == NUMBER

    found = list(filter(fits, _LOADS))
    return found[0] if len(found) == 1 else None


def refuse_result_as_input(loaded: LoadedStudy, settings: ModelSettings, builder: GraphBuilder, target: str) -> None:
    """A check that reads the test's result would be judged at the test's load, and no longer predict it."""
    graph, r_e = builder.graph.leading_to([target]), names_in(loaded.study.data.r_e)
    results = [leaf.column for leaf in graph.leaves.values() if leaf.column in builder.results]
    if settings.load and results:
        raise loaded.error(
            "model.utilisation",
            f'it reads "{results[0].name}", the test result r_e, which is never an input. '
            f"Write the load {settings.load} in its place, under [variables] too.",
        )
    for load in {model.load for model in loaded.study.all_models if model.load} - {settings.load}:
        if load in graph.keys and (load in r_e or builder.columns.get(load) in results):
            raise loaded.error(
                "models",
                f'"{settings.title}" would read {load}, the load of an interaction rule, from the test result r_e. '
                "Give it a utilisation and a load too, or variables of its own.",
            )


def _refuse_statistics(loaded: LoadedStudy, builder: GraphBuilder, names: Collection[str], load: str) -> None:
    for name in names:
        for key in STATISTICS:
            if getattr(builder.variables.get(name), key, None) is not None:
                what = "is the load" if name == load else f"follows from the load {load}"
                problem = f"{name} {what}, which the rule finds, so it has no {key}. Give that to the rule's inputs."
                raise loaded.error(f"variables.{name}.{key}", problem)


def _shadowed(loaded: LoadedStudy, builder: GraphBuilder, load: str) -> list[Notice]:
    """r_e may well have the load's name. Any other value of that name is probably meant as an input."""
    variable = builder.variables.get(load)
    columns = [column for column in builder.table.columns if load in column.names and column not in builder.results]
    if load in names_in(loaded.study.data.r_e) or not (columns or (variable and variable.has_source)):
        return []
    message = (
        f"{load} is the load that the rule finds, so the {'column' if columns else 'variable'} {load} is not used."
    )
    return [
        Notice("column-overridden", message, Remedy("If it is an input, give the load another name:", "model.load"))
    ]
