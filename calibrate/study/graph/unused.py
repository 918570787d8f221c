"""Inputs and scatter that a study gives to a built-in model, and that do not reach r_t."""

from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import combinations

import numpy as np

from calibrate.arrays import Array, Indices
from calibrate.errors import InputError, Notice, listing
from calibrate.models.model import RESISTANCE, TEXT, Quantity
from calibrate.remedies import Remedy
from calibrate.study.graph.builder import TakenDefault
from calibrate.study.graph.inputs import InputPlan, quantity_dimension
from calibrate.study.graph.model import ModelGraph
from calibrate.study.graph.nodes import Graph, Values, values_at
from calibrate.study.graph.symbols import differs_by_case
from calibrate.tables import Column

_PROBING_FACTORS = (0.97, 1e-3, 1e3)
"""An input has no effect if r_t stays the same with each of these. A strength that does not govern still has one."""
_FIRST_PROBED_ROWS = 6
_MOST_ROWS_FOR_DEFAULTS = 24
_SAME = 1e-7


def unused_notices(model: ModelGraph, rows: Indices, values: Values, explained: Collection[str]) -> Iterator[Notice]:
    """Name each given input that does not change r_t, with the switch that would use it."""
    plan = model.plan
    settings: dict[str, list[str]] = {}
    columns: dict[str, list[str]] = {}
    for name, reason in _unused(model, rows, values, explained):
        is_setting = name in model.stated and (name in plan.switches or plan.variables[name].has_source)
        (settings if is_setting else columns).setdefault(reason, []).append(name)
    if settings:
        yield Notice("unused-setting", f"{model.settings.title}: these settings do not change r_t: {_list(settings)}.")
    if columns:
        yield Notice(
            "unused-input",
            f"these columns do not change r_t: {_list(columns)}.",
            Remedy("If that is as meant, use", "data.unused", [name for same in columns.values() for name in same]),
            place=model.settings.title,
        )


def _list(names_by_reason: Mapping[str, list[str]]) -> str:
    return "; ".join(f"{', '.join(names)} ({reason})" for reason, names in names_by_reason.items())


def _unused(model: ModelGraph, rows: Indices, values: Values, explained: Collection[str]) -> Iterator[tuple[str, str]]:
    plan, on_the_way = model.plan, model.names_on_the_way
    replaced = {source for name in on_the_way if plan.is_given(name) for source in plan.derivable_from(name)}
    for quantity in plan.model.quantities:
        name = quantity.name
        if name in model.declared_unused or name in explained or not _is_offered(model, quantity, rows):
            continue
        if name in on_the_way and model.builder.origins[name].is_given:
            if quantity.unit != TEXT and not has_effect(model, name, rows, values):
                yield name, "no effect on tests like these"
        elif not plan.is_given(name):
            if quantity.unit != TEXT and name != RESISTANCE and name not in model.used_by_the_study:
                yield name, "the model works out its own, unless [variables] names the column"
        elif name in replaced:
            if name not in model.used_by_the_study:
                yield name, "what would be derived from it is given too"
        elif name not in plan.could_read(RESISTANCE) and (switches := _switches_that_read(plan, name)):
            yield name, f"read with {switches}"
        elif name not in model.used_by_the_study:
            yield name, "not needed with these inputs"
    yield from _unused_switches(model, rows)


def _switches_that_read(plan: InputPlan, name: str) -> str:
    """Return the fewest changes of switches that would let r_t follow from a quantity, as a study writes them."""
    others = [
        (switch, position)
        for switch, positions in plan.model.switches.items()
        for position in positions
        if position != plan.switches[switch]
    ]
    for changes in (*combinations(others, 1), *combinations(others, 2)):
        if name in replace(plan, switches={**plan.switches, **dict(changes)}).could_read(RESISTANCE):
            return " and ".join(f'{switch} = "{position}"' for switch, position in changes)
    return ""


def _unused_switches(model: ModelGraph, rows: Indices) -> Iterator[tuple[str, str]]:
    plan, origins = model.plan, model.builder.origins
    steps = [plan.step(name) for name in model.names_on_the_way if origins[name].is_derived_anywhere]
    deciding = {switch for step in steps if step for switch in step.when}
    for switch, positions in plan.model.switches.items():
        chooses_steps = any(switch in step.when for step in plan.model.steps)
        if plan.switches[switch] != positions[0] and chooses_steps and switch not in deciding:
            yield switch, "nothing to choose with these inputs and switches"
        if switch not in {*model.declared_unused, *model.used_by_the_study} and (column := _column(plan, switch)):
            others = {text.casefold() for text in column.text[rows]} - {"", plan.switches[switch]}
            if others:
                yield column.name, f'a switch under [model], which is "{plan.switches[switch]}" for all tests'


def _column(plan: InputPlan, name: str) -> Column | None:
    with suppress(InputError):
        return plan.namesake(name)
    return None


def _is_offered(model: ModelGraph, quantity: Quantity, rows: Indices) -> bool:
    """Return whether the study or the table has values under this name, other than those assumed anyway."""
    plan, name = model.plan, quantity.name
    defaults = [step.defaults[name] for step in (*plan.model.steps, *plan.model.checks) if name in step.defaults]
    if name in plan.variables and plan.variables[name].has_source:
        return name in model.stated and plan.variables[name].value not in filter(_is_value, defaults)
    column = _column(plan, name)
    if column is None or model.is_declared_unused(name, column):
        return False
    if differs_by_case(name, column) and plan.model.is_optional(name):
        return False  # it has a warning of its own
    if quantity.unit == TEXT:
        return bool(set(column.text[rows]) - {"", *defaults})
    if name not in column.names and column.unit and column.unit.dimension != quantity_dimension(quantity):
        return False  # a loose match such as kc [mm] for k_c
    numbers = column.numbers[rows]
    return not (np.isnan(numbers) | np.isin(numbers, list(filter(_is_value, defaults)))).all()


def _is_value(default: object) -> bool:
    return default is not None


def has_effect(model: ModelGraph, name: str, rows: Indices, values: Values) -> bool:
    """Tell whether other values of a given number would change r_t."""
    graph = model.builder.graph.leading_to([model.target]).unfixed()
    if not np.nan_to_num(values[name]).any():
        return True
    few = _spread(len(rows), _FIRST_PROBED_ROWS)
    return any(
        _changes(graph, model.target, rows[part], values_at(values, part), name, factor)
        for part in (few, np.arange(len(rows)))
        for factor in _PROBING_FACTORS
    )


def _spread(size: int, most: int) -> Indices:
    return np.unique(np.linspace(0, size - 1, most).astype(np.intp))


def _changes(graph: Graph, target: str, rows: Indices, values: Values, name: str, factor: float) -> bool:
    return _differs(values[target], lambda: graph.vary(rows, values, {name: lambda given: factor * given})[target])


def _differs(before: Array, after: Callable[[], Array]) -> bool:
    """A value that the model refuses makes a difference too."""
    try:
        with np.errstate(all="ignore"):
            found = after()
    except InputError:
        return True
    if before.dtype.kind in "OU":
        return bool(np.any(before != found))
    return not np.allclose(before, found, rtol=_SAME, atol=0, equal_nan=True)


def defaults_that_matter(model: ModelGraph, values: Values) -> set[str]:
    """Return the defaults on the way to r_t for which another value would change what their step gives."""
    keys = model.builder.graph.leading_to([model.target]).keys
    some = values_at(values, _spread(len(values[model.target]), _MOST_ROWS_FOR_DEFAULTS))
    return {
        taken.name
        for taken in model.builder.defaults_taken
        if keys.issuperset(taken.gives)
        and (quantity := model.plan.model.quantity(taken.name))
        and not quantity.usually_absent
        and _default_matters(taken, some)
    }


def _default_matters(taken: TakenDefault, values: Values) -> bool:
    default = taken.step.defaults[taken.name]
    if isinstance(default, str):
        return True
    other = 1.0 if default == 0 or np.isinf(default) else 0.9 * default
    arguments = {name: values[key] for name, key in taken.needs.items()} | {taken.name: other}

    def first_result() -> Array:
        result = taken.step.function(**arguments)
        return np.asarray(result[0] if len(taken.gives) > 1 else result)

    return _differs(values[taken.gives[0]], first_result)


def cut_off_notices(model: ModelGraph) -> Iterator[Notice]:
    """Name the statistics that stop at a quantity which is given, where the model would have derived it."""
    plan, on_the_way = model.plan, model.names_on_the_way
    variables = model.builder.variables
    given = [
        name
        for name in on_the_way
        if plan.is_given(name) and name not in model.statistics and not (name in variables and variables[name].formula)
    ]
    cut_off: dict[str, list[str]] = {}
    scattered = [name for name, variable in variables.items() if (variable.cov, variable.sd) != (None, None)]
    for name in dict.fromkeys([*model.statistics, *scattered]):
        if ends := [end for end in given if name in plan.derivable_from(end, while_varying=True)]:
            cut_off.setdefault(listing(ends, 30), []).append(name)
    for ends_text, names in cut_off.items():
        yield Notice(
            "scatter-cut-off",
            f"{model.settings.title}: the statistics of {listing(names)} do not reach {ends_text}, because these are "
            "given and not derived. γ_M* may be too low. Leave them out, so that the model derives them, or give them "
            "statistics of their own.",
        )
