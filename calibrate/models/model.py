"""What a resistance model is: named quantities with units, and the steps that lead from them to r_t."""

import inspect
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

TEXT = "text"
RESISTANCE = "r_t"


@dataclass(frozen=True)
class Quantity:
    """An input or an intermediate result. Its unit is in N and mm ("N*mm", "MPa"), "" for a pure number, or TEXT."""

    name: str
    unit: str
    meaning: str
    positive: bool = True
    """Whether a supplied value of zero or less is refused."""
    within: tuple[float, float] = (-math.inf, math.inf)
    """The range, ends included, outside which a supplied value is refused."""


@dataclass(frozen=True)
class Step:
    """A function on arrays. Its parameters name the quantities that it needs; one with a default is optional.

    It returns an array, or a tuple of them where it gives several quantities. A gap (NaN, or "" in text) in a row
    of its inputs gives NaN in that row; a value that it cannot accept raises RowError.
    """

    gives: tuple[str, ...]
    function: Callable[..., Any]
    when: Mapping[str, str] = field(default_factory=dict)
    """The positions of the model's switches for which this step applies."""
    warning: str = ""
    """What a run that relies on this step should say."""

    @cached_property
    def required(self) -> tuple[str, ...]:
        return tuple(name for name in self._parameters if name not in self.defaults)

    @cached_property
    def defaults(self) -> dict[str, Any]:
        return {name: p.default for name, p in self._parameters.items() if p.default is not p.empty}

    @property
    def _parameters(self) -> Mapping[str, inspect.Parameter]:
        return inspect.signature(self.function).parameters


@dataclass(frozen=True)
class Model:
    """A design rule. A supplied quantity is taken; any other comes from the first step that can give it."""

    name: str
    title: str
    source: str
    validity: str
    quantities: tuple[Quantity, ...]
    """Every quantity that a step needs or gives, r_t among them."""
    steps: tuple[Step, ...]
    switches: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """Named choices between steps, each with its default position first."""
    reported: tuple[str, ...] = ()
    """Intermediate quantities to show beside each test's r_t."""
    never_from_columns: tuple[str, ...] = ()
    """Quantities whose namesake in a table of tests is usually the measured one, so only a variable supplies them."""
    shows_phi: bool = False
    """Whether results also show the resistance factor φ = 1/γ of American codes."""

    def quantity(self, name: str) -> Quantity | None:
        return next((quantity for quantity in self.quantities if quantity.name == name), None)
