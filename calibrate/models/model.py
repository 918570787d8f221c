"""What a resistance model is: named quantities with units, the steps from them to r_t, and the checks on them."""

import inspect
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeVar

from calibrate.curves.symbols import BEAM_SYMBOLS, CurveSymbols
from calibrate.mechanics.rows import RowNotice

TEXT = "text"
RESISTANCE = "r_t"
OUT_OF_SCOPE = "out_of_scope"
"""A text quantity of this name says why the rule does not cover a test, which is then left out."""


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
    agrees_within: float = 5.0
    """The factor by which a supplied value with a unit may differ from the derived one without a warning."""
    usually_absent: bool = False
    """Whether its default only says that there is no such part, as for a brace, and so needs no mention."""


class _OnQuantities:
    """A function on arrays. Its parameters name the quantities that it needs; one with a default is optional."""

    function: Callable[..., Any]

    @cached_property
    def required(self) -> tuple[str, ...]:
        return tuple(name for name in self.parameters if name not in self.defaults)

    @cached_property
    def defaults(self) -> dict[str, Any]:
        return {name: p.default for name, p in self.parameters.items() if p.default is not p.empty}

    @cached_property
    def parameters(self) -> Mapping[str, inspect.Parameter]:
        return inspect.signature(self.function).parameters


@dataclass(frozen=True)
class Step(_OnQuantities):
    """One way to some quantities.

    Its function returns an array, or a tuple of them where it gives several. A gap (NaN, or "" in text) in a row
    of its inputs gives NaN in that row; a value that it cannot accept raises RowError.
    """

    gives: tuple[str, ...]
    function: Callable[..., Any]
    when: Mapping[str, str] = field(default_factory=dict)
    """The positions of the model's switches for which this step applies."""
    warning: str = ""
    """What a run that relies on this step should say."""
    fixed: bool = False
    """Whether it is a designer's choice, such as a class or a curve, which stays while variables are moved."""
    is_slow: bool = False
    """Whether its results are worth remembering, since a fit asks for the same ones again."""


@dataclass(frozen=True)
class Check(_OnQuantities):
    """A look at the tests for inputs that no real member has, or that lie outside the rule's scope.

    It is made wherever the quantities that it requires can be had, and never changes r_t.
    """

    function: Callable[..., Iterable[RowNotice]]
    when: Mapping[str, str] = field(default_factory=dict)
    if_derived: tuple[str, ...] = ()
    """It is made only if r_t rests on the model's own way to these quantities."""
    nominal: tuple[str, ...] = ()
    """The inputs that it takes at their nominal values, as a designer does."""
    explains: tuple[str, ...] = ()
    """The inputs of which its warning already says that they have no effect."""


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
    checks: tuple[Check, ...] = ()
    switches: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """Named choices between steps, each with its default position first."""
    reported: tuple[str, ...] = ()
    """Intermediate quantities to show beside each test's r_t."""
    never_from_columns: tuple[str, ...] = ()
    """Quantities whose namesake in a table of tests is usually the measured one, so only a variable supplies them."""
    usual_inputs: tuple[str, ...] = ()
    """What a study that lacks something is asked for first."""
    nominal_values: Mapping[str, str] = field(default_factory=dict)
    """For a measured quantity, the one that holds its nominal value."""
    symbols: CurveSymbols = BEAM_SYMBOLS
    """Those of its buckling curve, if r_t is `chi` from a family of curves times a cross-section's resistance."""
    curve_clause: str = ""
    """Where the curve stands in the standard, if not where its family says."""
    shows_phi: bool = False
    """Whether results also show 1/γ, as a rule from an American code is used with a multiplier."""

    def quantity(self, name: str) -> Quantity | None:
        return self._by_name.get(name)

    def is_optional(self, name: str) -> bool:
        """Tell whether every step that reads a quantity has a default for it. None is none: some rows need a value."""
        readers = [step for step in self.steps if name in step.parameters]
        return bool(readers) and all(step.defaults.get(name) is not None for step in readers)

    @cached_property
    def _by_name(self) -> dict[str, Quantity]:
        return {quantity.name: quantity for quantity in self.quantities}


def quantities_used(steps: Iterable[Step | Check], *known: Quantity) -> tuple[Quantity, ...]:
    """Return those of the quantities that the steps and checks name. Of two with one name, the later holds."""
    used = {name for step in steps for name in (*step.parameters, *(step.gives if isinstance(step, Step) else ()))}
    return tuple(quantity for name, quantity in {q.name: q for q in known}.items() if name in used)


def alias(name: str, source: str, **when: str) -> Step:
    """Return the step by which one quantity takes the value of another."""
    return Step((name,), with_parameters(lambda value: value, source), when)


_StepOrCheck = TypeVar("_StepOrCheck", Step, Check)


def renamed(original: _StepOrCheck, names: Mapping[str, str]) -> _StepOrCheck:
    """Return a step or a check of one model, with the names that its quantities have in another."""

    def new(old: Iterable[str]) -> tuple[str, ...]:
        return tuple(names.get(name, name) for name in old)

    old_name = dict(zip(new(original.parameters), original.parameters, strict=True))

    def function(**values: Any) -> Any:
        return original.function(**{old_name[name]: value for name, value in values.items()})

    parameters = [original.parameters[old].replace(name=name) for name, old in old_name.items()]
    function.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    lists = ("gives",) if isinstance(original, Step) else ("if_derived", "nominal", "explains")
    changes: dict[str, Any] = {key: new(getattr(original, key)) for key in lists}
    return replace(original, function=function, **changes)


def with_parameters(function: Callable[..., Any], *names: str) -> Callable[..., Any]:
    """Return the function with these names for its parameters."""

    def named(**values: Any) -> Any:
        return function(*(values[name] for name in names))

    parameters = [inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY) for name in names]
    named.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    return named
