"""Giving each name in a study its meaning: a variable, else a column, else what the built-in model derives."""

from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from calibrate.arrays import Mask
from calibrate.errors import InputError, Notice, RowError, near_miss
from calibrate.formulas.binding import bind, gives_text
from calibrate.formulas.dimensions import dimension_of
from calibrate.formulas.evaluation import evaluate, is_gap, key_of, rows_using
from calibrate.formulas.notices import formula_notices
from calibrate.formulas.tree import Term
from calibrate.models.model import TEXT, Quantity, Step
from calibrate.remedies import Remedy
from calibrate.study.graph.amounts import amount_term, expression_term, known_unit, scaled
from calibrate.study.graph.inputs import InputPlan, checked, quantity_dimension
from calibrate.study.graph.nodes import Graph, Leaf, Node, Values, values_at
from calibrate.study.graph.origins import Origin, Source, written
from calibrate.study.graph.symbols import ColumnReaders, with_columns_for_constants
from calibrate.study.settings import Variable
from calibrate.tables import Column, Table, describe_dimension
from calibrate.tables.numbers import LABEL_LIKE_A_GAP
from calibrate.tables.units import NUMBER, Dimension


@dataclass(frozen=True)
class TakenDefault:
    """A parameter that a step was not given, with the keys of what the step was given, and of what it gives."""

    name: str
    step: Step
    needs: Mapping[str, str]
    gives: tuple[str, ...]


class _Placed(InputError):
    """An error whose message already names its key in the study."""


class GraphBuilder:
    """Builds a Graph, one name or formula at a time. Each method returns the key of the values that it adds."""

    def __init__(
        self,
        table: Table,
        variables: Mapping[str, Variable],
        study_name: str,
        plan: InputPlan | None = None,
        *,
        blank_is_text: bool = False,
        results: Collection[Column] = (),
    ) -> None:
        self.table, self.variables, self.study_name, self.plan = table, variables, study_name, plan
        self.dimensions: dict[str, Dimension | None] = {}
        self.columns: dict[str, Column] = {}
        """For a key that is no more than a column, that column."""
        self.origins: dict[str, Origin] = {}
        self.defaults_taken: list[TakenDefault] = []
        self.notices: list[Notice] = []
        self.readers = ColumnReaders()
        self.results = results
        """The columns of r_e."""
        self._blank_is_text = blank_is_text
        self._leaves: dict[str, Leaf] = {}
        self._nodes: list[Node] = []
        self._steps: dict[tuple[int, str | None], dict[str, str]] = {}
        self._pending: list[str] = []

    @property
    def graph(self) -> Graph:
        return Graph(self.table, self._leaves, self._nodes)

    @contextmanager
    def reading(self, key: str, text: object = None) -> Iterator[None]:
        """Put the study's key before any error that does not have one yet."""
        try:
            yield
        except _Placed:
            raise
        except InputError as error:
            place = f"{self.study_name}, key {key}" if self.study_name else key
            shown = str(text) if len(str(text)) < 90 else f"{str(text)[:80]}…"
            subject = (
                f' in "{shown}",'
                if isinstance(text, str) and str(error)[0].islower() and ": " not in str(error)
                else ""
            )
            raise _Placed(f"{subject} {error.statement}".lstrip(), *error.remedies, place=place, key=key) from None

    def expression(self, text: str, key: str) -> str:
        with self.reading(key, text):
            return self.term(expression_term(text, self.table))

    def term(self, term: Term, *, as_text: bool = False) -> str:
        term, notices = with_columns_for_constants(term, self.table, self.variables)
        self.notices += notices
        term = bind(term, self.holds_text, as_text=as_text)
        names = {(part.value, part.kind == "label"): None for part in term.walk() if part.kind in ("name", "label")}
        keys = {key_of(name, as_text=text): self.name(name, as_text=text) for name, text in names}
        if term.kind in ("name", "label"):
            return next(iter(keys.values()))
        columns = {name: self.columns.get(keys[key_of(name, as_text=text)]) for name, text in names}
        self.notices += formula_notices(term, {name: column for name, column in columns.items() if column})

        def scope(values: Values) -> Values:
            return {name: values[key] for name, key in keys.items()}

        def uses(values: Values, rows: Mask) -> dict[str, Mask]:
            used = rows_using(term, scope(values), rows, blank_is_text=self._blank_is_text)
            return {keys[name]: mask for name, mask in used.items()}

        def value(values: Values, *, extrapolates: bool = False) -> Any:
            return evaluate(term, scope(values), blank_is_text=self._blank_is_text, extrapolates=extrapolates)

        key = self.add(list(keys.values()), value, uses)
        if any(part.kind == "interpolate" for part in term.walk()):
            self._nodes[-1] = replace(self._nodes[-1], varied=lambda values: (value(values, extrapolates=True),))
        self.dimensions[key] = dimension_of(term, {name: self.dimensions[source] for name, source in keys.items()})
        return key

    def name(self, name: str, *, as_text: bool = False) -> str:
        key = key_of(name, as_text=as_text)
        if as_text and self._is_load(name):
            raise InputError(f"{name} is the load, and stands where text is needed. Compare it with a number.")
        if self._pending[-1:] == [name]:
            own = self._column_key(name, as_text)  # as in d = "d - 5"
            return own if own and as_text else self._supplied_or_derived(name, own)
        if name in self._pending:
            raise InputError(f"{' → '.join([*self._pending, name])} goes round in a circle. Give one of them a value.")
        if key not in self.dimensions:
            variable = self.variables.get(name)
            with self._resolving(name):
                if variable and variable.has_source:
                    supplied: str | None = self._variable_key(name, variable, as_text)
                else:
                    supplied = self._column_key(name, as_text)
                source = self._supplied_or_derived(name, supplied)
            self._nodes.append(Node((key,), (source,), lambda values: (values[source],)))
            self.dimensions[key] = self.dimensions[source]
            if source in self.columns:
                self.columns[key] = self.columns[source]
        return key

    def add_load(self, name: str, dimension: Dimension | None) -> None:
        """Let a name mean the load of an interaction rule, whatever column has that name. `solve_for` completes it."""
        self.dimensions[name], self.origins[name] = dimension, Origin(Source.LOAD)

    def solve_for(self, load: str, solver: Node) -> None:
        """Give the load the solver's result, and put what follows from the load behind that."""
        following = self.graph.following(load)
        result = Node((load,), solver.gives, lambda values: (values[solver.gives[0]],))
        before = [node for node in self._nodes if node.gives[0] not in following.keys]
        self._nodes = [*before, solver, result, *following.nodes]

    def _is_load(self, name: str) -> bool:
        return self.origins.get(name) == Origin(Source.LOAD)

    def key(self, name: str) -> str:
        """Return the key of a name that has been added."""
        return name if name in self.dimensions else key_of(name, as_text=True)

    def derivation(self, name: str) -> str | None:
        """Add the model's own way to a quantity, even if it is given. Return None where there is no way."""
        step = self.plan.step(name) if self.plan else None
        with self._resolving(name):
            return self._derived(step)[name] if step else None

    @contextmanager
    def _resolving(self, name: str) -> Iterator[None]:
        self._pending.append(name)
        try:
            yield
        finally:
            self._pending.pop()

    def add(
        self,
        needs: list[str],
        compute: Callable[[Values], Any],
        uses: Callable[[Values, Mask], Mapping[str, Mask]] | None = None,
    ) -> str:
        key = f"\0{len(self._nodes)}"
        self._nodes.append(Node((key,), tuple(needs), lambda values: (compute(values),), uses))
        self.dimensions[key] = None
        return key

    def holds_text(self, name: str, *, in_any_cell: bool = False, within: tuple[str, ...] = ()) -> bool:
        if self._is_load(name):
            return False
        if quantity := self._quantity(name):
            return quantity.unit == TEXT
        variable = self.variables.get(name)
        if variable and variable.has_source and variable.column is None and name not in within:
            return gives_text(self._source_term(name, variable), partial(self.holds_text, within=(*within, name)))
        column = self.table.find(variable.column if variable and variable.column else name)
        return column is not None and (not column.is_numeric or (in_any_cell and bool(column.faulty.any())))

    def _quantity(self, name: str) -> Quantity | None:
        return self.plan.model.quantity(name) if self.plan else None

    def _source_term(self, name: str, variable: Variable) -> Term:
        unit = known_unit(variable.unit, f"variables.{name}.unit") if variable.unit else None
        if variable.value is not None:
            return amount_term(variable.value, self.table, by=variable.by_columns, unit=unit, is_literal=True)
        term = expression_term(str(variable.formula), self.table)
        return scaled(term, unit) if unit else term

    def _variable_key(self, name: str, variable: Variable, as_text: bool) -> str:
        if variable.column is not None:
            with self.reading(f"variables.{name}.column"):
                return self._leaf(name, self._column(variable.column), as_text)
        kind, amount = ("formula", variable.formula) if variable.value is None else ("value", variable.value)
        with self.reading(f"variables.{name}.{kind}", amount):
            term = self._source_term(name, variable)
            if kind == "value" and term.kind == "text" and not as_text:
                raise InputError(
                    f'"{amount}" is no number with a known unit.',
                    Remedy("For a formula, use", f"variables.{name}.formula", amount),
                )
            key = self.term(term, as_text=as_text)
        if kind == "value" and variable.by is None and any(name == column.name for column in self.table.columns):
            message = (
                f"The study gives {name} one value, so the column {name} is not used. "
                "Remove the value to use the column."
            )
            self.notices.append(Notice("column-overridden", message))
        self.origins[name] = Origin(
            Source.STUDY, f"{written(amount, variable.by_columns)} {variable.unit or ''}".strip()
        )
        return key

    def _column_key(self, name: str, as_text: bool) -> str | None:
        if self.plan and (quantity := self._quantity(name)):
            if quantity.unit == TEXT and not as_text:
                raise InputError(f"{name} holds text, and stands where a number is needed. Compare it, with ==.")
            if (column := self.plan.column(name)) is None:
                return None
            is_capitalised_word = quantity.unit == TEXT and name == column.name.lower()
            if name not in column.names and not is_capitalised_word:
                message = f'The column "{column.name}" is taken as {name} ({quantity.meaning}).'
                remedy = Remedy("Rename the column, or confirm it with", f"variables.{name}.column", column.name)
                self.notices.append(Notice("column-taken-as-input", message, remedy))
            with self.reading(f"variables.{name}"):
                self.readers.add(name, column)
            return self._leaf(name, column, as_text)
        if self.table.find(name) is None and (hint := near_miss(name, set(self.variables) - {name})):
            raise InputError(f'"{name}" is no variable, and no column of {self.table.title}. {hint}')
        return self._leaf(name, self._column(name), as_text)

    def _column(self, name: str) -> Column:
        column = self.table.column(name)
        self.notices += self.readers.add(name, column, self.results)
        return column

    def _leaf(self, name: str, column: Column, as_text: bool) -> str:
        key = key_of(f"\0column {self.table.columns.index(column)}", as_text=as_text)
        if key not in self._leaves:
            cells, notices = column.labels() if as_text else (column.numbers, column.notices)
            if as_text and self._quantity(name):
                # No built-in rule has a choice of that name, so here it is a gap.
                cells = np.where(cells == LABEL_LIKE_A_GAP, "", cells)
                notices = [notice for notice in notices if notice.code != "gap-or-label"]
            self.notices += notices
            self._leaves[key], self.columns[key] = Leaf(column, cells, as_text), column
            self.dimensions[key] = column.unit.dimension if not as_text and column.unit else None
        self.origins[name] = Origin(Source.COLUMN, f'column "{column.header}"')
        variable = self.variables.get(name)
        if as_text or variable is None or variable.unit is None or variable.formula or variable.value is not None:
            return key
        unit = known_unit(variable.unit, f"variables.{name}.unit")
        if column.unit and not column.unit.equals(unit):
            raise InputError(
                f"{column.name} is in {column.unit.label}, but the variable {name} has the unit {unit.label}. "
                "Remove that unit; "
                f'a number can carry its own, as in nominal = "1 {unit.label}".'
            )
        if column.unit:
            return key
        self.origins[name] = Origin(Source.COLUMN, f'column "{column.header}", in {unit.label}')
        converted = self.add([key], lambda values: values[key] * unit.factor)
        self.dimensions[converted] = unit.dimension
        return converted

    def _supplied_or_derived(self, name: str, supplied: str | None) -> str:
        quantity = self._quantity(name)
        if self.plan is None or quantity is None:
            return str(supplied)
        has_gaps = supplied in self._leaves and is_gap(self._leaves[supplied].cells).any()
        step = self.plan.step(name, self._pending[:-1]) if supplied is None or has_gaps else None
        if supplied is not None and quantity.unit != TEXT:
            with self.reading(name):
                supplied = self._checked(supplied, quantity)
        if step is None:
            if supplied is None:
                lack = self.plan.lack(name, self.study_name)
                raise _Placed(lack.problem, *lack.remedies, place=self.study_name, key=lack.key)
            return supplied
        # A row that has its own value must not be refused by the way to it, unless others need that step too.
        only_gaps_of = supplied if len(step.gives) == 1 else None
        derived = self._derived(step, only_gaps_of)[name]
        if supplied is None:
            self.origins[name] = Origin(Source.DERIVED)
            return derived
        self.origins[name] = replace(self.origins[name], fills_gaps=True)
        key = self.add(
            [supplied, derived],
            lambda values: np.where(is_gap(values[supplied]), values[derived], values[supplied]),
            lambda values, rows: {supplied: rows, derived: rows & is_gap(values[supplied])},
        )
        self.dimensions[key] = self.dimensions[derived]
        return key

    def _checked(self, source: str, quantity: Quantity) -> str:
        column, found, expected = self.columns.get(source), self.dimensions[source], quantity_dimension(quantity)
        variable = self.variables.get(quantity.name)
        # A formula's constants may hide units, and a bare number is in N and mm.
        is_stated = column is not None or (variable is not None and variable.formula is None and found != NUMBER)
        if is_stated and None not in (found, expected) and found != expected:
            raise _Placed(
                f"{quantity.name} ({quantity.meaning}) must be {describe_dimension(expected)}, but "
                f"{self.origins[quantity.name]} is {describe_dimension(found)}.",
                Remedy("Correct its unit, or name the right column with", f"variables.{quantity.name}.column"),
                place=self.study_name,
                key=f"variables.{quantity.name}",
            )
        if variable and isinstance(variable.value, float) and variable.unit is None:
            checked(np.array([variable.value]), quantity, None)  # now, so that the message names the key and no row
        key = self.add([source], lambda values: checked(values[source], quantity, column))
        self.dimensions[key] = expected
        if column:
            self.columns[key] = column
        return key

    def _derived(self, step: Step, only_gaps_of: str | None = None) -> dict[str, str]:
        assert self.plan
        if (id(step), only_gaps_of) in self._steps:
            return self._steps[id(step), only_gaps_of]
        optional = [name for name in step.defaults if self.plan.is_available(name, self._pending)]
        needs = {name: self.name(name, as_text=self.holds_text(name)) for name in (*step.required, *optional)}
        gives = {name: f"\0{len(self._nodes)} {name}" for name in step.gives}
        for name, default in step.defaults.items():
            if name not in needs and default is not None and not is_gap(default):
                self.origins.setdefault(name, Origin(Source.DEFAULT, written(default)))
                self.defaults_taken.append(TakenDefault(name, step, needs, tuple(gives.values())))

        def compute(values: Values) -> Any:
            arguments = {name: values[key] for name, key in needs.items()}
            if only_gaps_of:
                return (_with_gaps_filled(values[only_gaps_of], step, arguments),)
            result = step.function(**arguments)
            return result if len(gives) > 1 else (result,)

        may_be_empty = (*(needs[name] for name in optional), *filter(None, [only_gaps_of]))
        keys = tuple(dict.fromkeys([*needs.values(), *may_be_empty]))
        node = Node(tuple(gives.values()), keys, compute, optional=may_be_empty, fixed=step.fixed)
        self._nodes.append(node.remembering() if step.is_slow else node)
        self.dimensions |= {key: quantity_dimension(self._quantity(name)) for name, key in gives.items()}
        self._steps[id(step), only_gaps_of] = gives
        if step.warning:
            self.notices.append(Notice("approximate-input", step.warning))
        return gives


def _with_gaps_filled(supplied: Any, step: Step, arguments: Values) -> Any:
    filled = np.array(supplied, dtype=object if supplied.dtype.kind in "OU" else float)
    if (rows := np.flatnonzero(is_gap(supplied))).size:
        try:
            filled[rows] = step.function(**values_at(arguments, rows))
        except RowError as error:
            raise RowError(str(error), int(rows[error.row])) from None
    return filled
