"""Which of a built-in model's quantities a study supplies, and which step derives each of the others."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import combinations

import numpy as np

from calibrate.arrays import Array
from calibrate.errors import InputError, listing, near_miss
from calibrate.models.model import RESISTANCE, Check, Model, Quantity, Step
from calibrate.remedies import Remedy
from calibrate.study.graph.nodes import CellError
from calibrate.study.graph.symbols import differs_by_case
from calibrate.study.settings import Variable
from calibrate.tables import Column, Table, parse_unit
from calibrate.tables.units import Dimension


@dataclass(frozen=True)
class InputPlan:
    model: Model
    switches: Mapping[str, str]
    variables: Mapping[str, Variable]
    table: Table
    results: Collection[Column] = field(default=())
    """The columns of test results. A model's input never comes from these, even if it has their name."""
    ignored: Collection[str] = ()
    """The quantities whose columns are passed over, to see what the model would do without them."""
    _found: dict[str, Column | None] = field(default_factory=dict, repr=False)

    def column(self, name: str) -> Column | None:
        """Return the column that supplies a quantity."""
        if (
            name in (RESISTANCE, *self.model.never_from_columns, *self.ignored)
            or (column := self.namesake(name)) is None
        ):
            return None
        return None if differs_by_case(name, column) and self.model.is_optional(name) else column

    def namesake(self, name: str) -> Column | None:
        """Return the column that answers to the name, unless it is a result or another quantity's."""
        if name not in self._found:
            found = self.table.find(name)
            self._found[name] = None if found and self._is_another_symbol(name, found) else found
        column = self._found[name]
        if column is None or column in self.results:
            return None
        is_another = name not in column.names and (self.model.quantity(column.name) or column.name in self.variables)
        return None if is_another else column

    def _is_another_symbol(self, name: str, column: Column) -> bool:
        """i_z [mm] is not I_z, and e [mm] is not E."""
        if not differs_by_case(name, column) or column.unit is None:
            return False
        expected = quantity_dimension(self.model.quantity(name))
        return None not in (expected, column.unit.dimension) and expected != column.unit.dimension

    def step(self, name: str, pending: Collection[str] = ()) -> Step | None:
        """Return the first step that can derive a quantity without the `pending` ones."""
        pending = [*pending, name]
        usable = (step for step in self.steps_to(name) if all(self.is_available(n, pending) for n in step.required))
        return next(usable, None)

    def is_available(self, name: str, pending: Collection[str] = ()) -> bool:
        if name in pending:
            return False
        return self.is_given(name) or bool(self.step(name, pending))

    def is_given(self, name: str) -> bool:
        """Return whether the study or a column supplies a quantity."""
        return (name in self.variables and self.variables[name].has_source) or bool(self.column(name))

    @property
    def checks(self) -> list[Check]:
        return [check for check in self.model.checks if check.when.items() <= self.switches.items()]

    def reads(self, *names: str) -> set[str]:
        """Return those of the names that can be had, and all that they are derived from."""
        available = [name for name in names if self.model.quantity(name) and self.is_available(name)]
        return {*available}.union(*(self.derivable_from(name) for name in available if not self.is_given(name)))

    def derivable_from(self, name: str, pending: Collection[str] = (), *, while_varying: bool = False) -> set[str]:
        """Return all that the model would derive a quantity from, whether or not it is given.

        `while_varying` stops at a designer's choices, which no moved variable passes.
        """
        step, pending = self.step(name, pending), [*pending, name]
        if step is None or (while_varying and step.fixed):
            return set()
        needs = [need for need in step.parameters if self.is_available(need, pending)]
        further = (self.derivable_from(n, pending, while_varying=while_varying) for n in needs if not self.is_given(n))
        return {*needs}.union(*further)

    def could_read(self, name: str) -> set[str]:
        """Return every quantity that some step on the way to this one names, with these switches."""
        found, open_names = {name}, [name]
        while open_names:
            needs = {need for step in self.steps_to(open_names.pop()) for need in step.parameters}
            open_names += needs - found
            found |= needs
        return found

    def _how_to_give(self, name: str) -> Remedy:
        lead = f"Add a column of that name to {self.table.title}, or give a column, a formula or a"
        return Remedy(lead, f"variables.{name}.value")

    def lack(self, name: str, place: str) -> InputError:
        """Return the error for a quantity that is not available, following the most nearly complete way to it."""
        if name == RESISTANCE and (usual := self._usual_inputs_lacking()):
            wanted = " and ".join(f"{quantity.name} ({quantity.meaning})" for quantity in usual)
            return InputError(
                f'the model "{self.model.name}" needs {wanted}.',
                self._how_to_give(usual[0].name),
                place=place,
                key=f"variables.{usual[0].name}",
            )
        chain = [name]
        while ways := self._usual_ways(chain):
            nearest = min(ways, key=len)
            if (len(chain) > 1 and len(nearest) > 1) or nearest[0] in chain:
                break
            chain.append(nearest[0])
        lacking, *derived = (step for step in reversed(chain) if step != RESISTANCE)
        derived = [name for name in derived if name not in self.model.never_from_columns] or derived
        quantity = self.model.quantity(lacking)
        message = f'the model "{self.model.name}" needs {lacking} ({quantity.meaning if quantity else ""})'
        message += f", to find {derived[0]}." if derived else "."
        if ways:
            message += f" It can also be derived, given {listing(min(ways, key=len), 12)}."
        if derived:
            alternatives = [way[0] for step in self.steps_to(derived[0]) if len(way := self._lacking(step, [])) == 1]
            others = [other for other in dict.fromkeys([*alternatives, *derived]) if other != lacking]
            if others := [other for other in others if other not in self.model.never_from_columns]:
                message += f" Or supply {' or '.join(others)} instead."
        hint = near_miss(
            lacking, [column.name for column in self.table.columns if not self.model.quantity(column.name)]
        )
        return InputError(f"{message} {hint}" if hint else message, place=place, key=f"variables.{lacking}")

    def _usual_inputs_lacking(self) -> list[Quantity]:
        """Return the fewest of the model's usual inputs with which r_t could be had."""
        lacking = [q for q in self.model.quantities if q.name in self.model.usual_inputs and not self.is_given(q.name)]
        for size in range(1, len(lacking) + 1):
            for added in combinations(lacking, size):
                variables = {**self.variables, **{quantity.name: Variable(value=1.0) for quantity in added}}
                if replace(self, variables=variables).is_available(RESISTANCE):
                    return list(added)
        return []

    def _usual_ways(self, chain: Sequence[str]) -> list[list[str]]:
        """Return what each step to the chain's last quantity lacks, unless that is something which few tests have."""
        rare = {quantity.name for quantity in self.model.quantities if quantity.usually_absent}
        ways = [self._lacking(step, chain) for step in self.steps_to(chain[-1])]
        return [way for way in ways if way and rare.isdisjoint(way)]

    def steps_to(self, name: str) -> list[Step]:
        """Return the steps that give a quantity with these switches."""
        return self._steps_by_name.get(name, [])

    @cached_property
    def _steps_by_name(self) -> dict[str, list[Step]]:
        by_name: dict[str, list[Step]] = {}
        for step in self.model.steps:
            if step.when.items() <= self.switches.items():
                for name in step.gives:
                    by_name.setdefault(name, []).append(step)
        return by_name

    def _lacking(self, step: Step, pending: Collection[str]) -> list[str]:
        return [name for name in step.required if not self.is_available(name, pending)]


def quantity_dimension(quantity: Quantity | None) -> Dimension | None:
    unit = parse_unit(quantity.unit or "-") if quantity else None
    return unit.dimension if unit else None


def checked(values: Array, quantity: Quantity, column: Column | None) -> Array:
    """Return supplied values, unless one is outside the quantity's range."""
    low, high = quantity.within
    if values.min(initial=np.inf) > max(low, 0) and values.max(initial=0) < high:
        return values
    for wrong, demand in (
        ((values <= 0) & quantity.positive, "above zero"),
        ((values < low) | (values > high) | np.isinf(values), f"from {low:g} to {high:g}"),
    ):
        if wrong.any():
            row = int(np.argmax(wrong))
            raise CellError(
                f"{quantity.name} ({quantity.meaning}) is {values[row]:g}, but must be {demand}.", row, column
            )
    return values
