"""A built-in model's quantities beside the way to r_t, for the checks on its inputs."""

from contextlib import suppress
from typing import Any

from calibrate.arrays import Indices
from calibrate.errors import InputError
from calibrate.study.graph.builder import GraphBuilder
from calibrate.study.graph.inputs import InputPlan
from calibrate.study.graph.model import ModelGraph
from calibrate.study.graph.nodes import Values


class SideValues:
    """Quantities that r_t may not need. One that these tests do not allow is None, and stops nothing."""

    def __init__(self, plan: InputPlan, rows: Indices, known: Values | None = None) -> None:
        self.builder = GraphBuilder(plan.table, plan.variables, "", plan)
        self.plan, self.rows = plan, rows
        self._values = known or {}

    @classmethod
    def of(cls, model: ModelGraph, rows: Indices, values: Values) -> "SideValues":
        """`values` are the measured ones of these rows of the table."""
        keys = map(model.builder.key, model.builder.origins)
        return cls(model.plan, rows, {key: values[key] for key in keys if key in values})

    def measured(self, name: str) -> Any:
        with suppress(InputError):
            if self.plan.model.quantity(name) and self.plan.is_available(name):
                return self._evaluated(self.builder.name(name, as_text=self.builder.holds_text(name)))
        return None

    def derived(self, name: str) -> Any:
        with suppress(InputError):
            if key := self.builder.derivation(name):
                return self._evaluated(key)
        return None

    def _evaluated(self, key: str) -> Any:
        self._values = self.builder.graph.leading_to([key], known=self._values).evaluate(self.rows, self._values)
        return self._values[key]
