"""A variable's scatter, mean and nominal value: adding them to the graph, and checking what they come to."""

from collections.abc import Iterator, Mapping
from contextlib import suppress

import numpy as np

from calibrate.arrays import Array, Labels
from calibrate.errors import InputError, Notice, listing
from calibrate.formulas.tree import Term
from calibrate.remedies import Remedy
from calibrate.study.graph.amounts import amount_term, known_unit, scaled
from calibrate.study.graph.builder import GraphBuilder
from calibrate.study.loaded import LoadedStudy
from calibrate.study.settings import Variable
from calibrate.study.settings.values import entries_of
from calibrate.tables import Unit, describe_dimension, parse_quantity
from calibrate.tables.units import NUMBER

STATISTICS = ("cov", "sd", "mean", "nominal", "mean_to_nominal")


def add_statistics(builder: GraphBuilder, target: str) -> dict[str, dict[str, str]]:
    """Return, for each variable on the way to the target, the keys of the statistics that it states."""
    on_the_way = builder.graph.leading_to([target]).keys
    stated = {
        name: {
            key: _statistic(builder, name, variable, key) for key in STATISTICS if getattr(variable, key) is not None
        }
        for name, variable in builder.variables.items()
        if name in on_the_way
    }
    scattered = {builder.columns[name]: name for name, keys in stated.items() if keys and name in builder.columns}
    for name in sorted(on_the_way & builder.origins.keys() - builder.variables.keys()):
        if name in builder.columns and (twin := scattered.get(builder.columns[name])):
            raise InputError(
                f"{builder.study_name}: the model reads one column both as {twin} and as {name}, and the statistics of "
                f"{twin} would not reach {name}. Write {twin} throughout, or add a table [variables.{name}]."
            )
    return {name: keys for name, keys in stated.items() if keys}


def _statistic(builder: GraphBuilder, name: str, variable: Variable, key: str) -> str:
    amount = getattr(variable, key)
    has_dimension = key in ("sd", "mean", "nominal")
    with builder.reading(f"variables.{name}.{key}", amount):
        unit = known_unit(variable.unit, f"variables.{name}.unit") if variable.unit and has_dimension else None
        term = amount_term(amount, builder.table, by=variable.by_columns, unit=unit, is_literal=False)
        own, expected = _unit_of(builder, name, variable), builder.dimensions[name] if has_dimension else NUMBER
        for found in (entry.dimension for entry in _entries(term) if entry.kind == "number"):
            if found is None and has_dimension and own and own.factor != 1:
                raise InputError(
                    f"{name} is in {own.label}.",
                    Remedy(
                        f"Write this number with its unit, as in 1 {own.label}, or use",
                        f"variables.{name}.unit",
                        own.label,
                    ),
                )
            if found and expected and found != expected and (own or not has_dimension):
                raise InputError(f"This is {describe_dimension(found)}, but must be {describe_dimension(expected)}.")
        return _in_the_variables_unit(builder, name, term) if has_dimension else builder.term(term)


def _entries(term: Term) -> list[Term]:
    return [entry for part in term.arguments[2::2] for entry in _entries(part)] if term.kind == "lookup" else [term]


def _in_the_variables_unit(builder: GraphBuilder, name: str, term: Term) -> str:
    """A deviation, a mean or a nominal value that comes from columns without a unit has its variable's."""
    key, variable = builder.term(term), builder.variables[name]
    unit = _unit_of(builder, name, variable) or (known_unit(variable.unit, name) if variable.unit else None)
    columns = [builder.columns.get(source) for source in term.names if source in builder.dimensions]
    are_bare = all(builder.dimensions.get(source) is None for source in term.names) and all(columns)
    if not (columns and are_bare and unit and unit.factor != 1):
        return key
    names = listing([column.name for column in columns if column])
    message = f"{names} has no unit, and is taken in {unit.label}, as {name} is. If that is wrong, give it its own."
    builder.notices.append(Notice("unit-assumed", message))
    return builder.term(scaled(term, unit))


def _unit_of(builder: GraphBuilder, name: str, variable: Variable) -> Unit | None:
    """Return the unit in which the user sees a variable's values."""
    if column := builder.columns.get(name):
        return column.unit
    for _, value in entries_of(variable.value):
        with suppress(InputError):
            if isinstance(value, str) and (unit := parse_quantity(value)[1]):
                return unit
    return None


def check_statistics(
    loaded: LoadedStudy, name: str, stated: Mapping[str, Array], measured: Array, ids: Labels
) -> Iterator[Notice]:
    """Refuse statistics that cannot be, and warn of a mean or a nominal value far from the measured one."""
    for key, values in stated.items():
        wrong, demand = ~np.isfinite(values), "finite"
        if key == "cov":
            wrong, demand = wrong | (values < 0) | (values >= 1), 'from 0 to below 1: write 0.04 or "4 %" for 4 %'
        elif key == "sd":
            wrong, demand = wrong | (values < 0), "zero or more"
        elif key == "mean_to_nominal":
            wrong, demand = wrong | (values <= 0), "above zero"
        if wrong.any():
            at = int(np.argmax(wrong))
            raise loaded.error(f"variables.{name}.{key}", f"it is {values[at]:g} for {ids[at]}, but must be {demand}.")
        if key not in ("cov", "sd"):
            usual = 1 if key == "mean_to_nominal" else measured
            if (np.abs(values - usual) > np.minimum(np.abs(values), np.abs(usual))).any():
                place = loaded.place(f"variables.{name}.{key}")
                message = f"{place}: it more than doubles or halves the measured value. Check it, and its unit."
                yield Notice("far-from-measured", message)
