"""A look-up's entries as constants of their own, named like alpha[b] or f[S235, thin]."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from calibrate.arrays import Mask
from calibrate.formulas.evaluation import is_gap
from calibrate.study.graph.amounts import amount_term, look_up_formula
from calibrate.study.graph.builder import GraphBuilder
from calibrate.study.graph.model import new_builder
from calibrate.study.prediction.states import Prediction
from calibrate.study.settings import FitSettings, Variable
from calibrate.study.settings.values import entries_of, with_entries
from calibrate.tables import parse_unit


@dataclass(frozen=True)
class LookUp:
    name: str
    variable: Variable
    """Its value has an entry for each label."""
    tests: Mapping[str, Mask]
    """By an entry's name, the tests that take it. An entry without tests is not here."""

    @classmethod
    def of(cls, name: str, prediction: Prediction) -> Self:
        """A variable with `by` and without a look-up gets an entry for each label that the tests have."""
        model, selection = prediction.model, prediction.selection
        variable = model.builder.variables[name]
        builder = new_builder(selection.loaded, model.settings, model.builder.results)
        with builder.reading(f"variables.{name}.by"):
            if not isinstance(variable.value, dict):
                variable = variable.model_copy(update={"value": _by_label(name, variable, builder, prediction)})
            paths = [labels for labels, _ in entries_of(variable.value)]
            numbered = with_entries(variable.value, lambda labels, _: float(paths.index(labels)))
            key = builder.term(amount_term(numbered, builder.table, by=variable.by_columns, unit=None, is_literal=True))
        taken = builder.graph.evaluate(selection.table_rows)[key]
        tests = {_entry_name(name, labels): taken == at for at, labels in enumerate(paths)}
        return cls(name, variable, {entry: rows for entry, rows in tests.items() if rows.any()})

    @property
    def variables(self) -> dict[str, Variable]:
        """Return the look-up as a formula, and each entry as a variable."""
        value, unit = self.variable.value, self.variable.unit
        names = with_entries(value, lambda labels, _: f"`{_entry_name(self.name, labels)}`")
        entries = {
            _entry_name(self.name, labels): Variable(value=each, unit=unit) for labels, each in entries_of(value)
        }
        return {self.name: Variable(formula=look_up_formula(names, self.variable.by_columns)), **entries}


def fitted_look_ups(settings: FitSettings, prediction: Prediction) -> dict[str, str]:
    """Return, for each parameter that is a look-up or an entry of one, the look-up's name.

    Unless `parameters` names it, a stated look-up of α is replaced by one α. So it is for measured bows.
    """
    stated = prediction.selection.loaded.study.variables | prediction.model.settings.variables
    return {
        parameter: name
        for parameter in settings.constants
        if (variable := stated.get(name := parameter.partition("[")[0]))
        and variable.by
        and (settings.parameters or not isinstance(variable.value, dict))
        and "imperfections" not in settings.method
    }


def _entry_name(name: str, labels: tuple[str, ...]) -> str:
    return f"{name}[{', '.join(label.strip() for label in labels)}]"


def _by_label(name: str, variable: Variable, builder: GraphBuilder, prediction: Prediction) -> dict[str, Any]:
    """The entries start from the variable's one value or, without that, from the median of their tests."""
    selection = prediction.selection
    keys = [builder.name(column, as_text=builder.holds_text(column)) for column in variable.by_columns]
    values = builder.graph.evaluate(selection.table_rows)
    for column, key in zip(variable.by_columns, keys, strict=True):
        if (gaps := is_gap(values[key])).any():
            problem = f"{selection.ids[np.argmax(gaps)]} has no {column}. Fill that in, or exclude the test."
            raise selection.loaded.error(f"variables.{name}.by", problem)
    rows = list(zip(*(_as_labels(values[key]) for key in keys), strict=True))
    factor = unit.factor if variable.unit and (unit := parse_unit(variable.unit)) else 1.0
    table: dict[str, Any] = {}
    for labels in sorted(set(rows)):
        level = table
        for label in labels[:-1]:
            level = level.setdefault(label, {})
        own = prediction.measured[name][[row == labels for row in rows]]
        level[labels[-1]] = float(np.median(own)) / factor if variable.value is None else variable.value
    return table


def _as_labels(values: Any) -> Iterator[str]:
    return (value if isinstance(value, str) else f"{value:.15g}" for value in values.tolist())
