"""The tables [model] and [variables]."""

from collections.abc import Callable
from functools import partial
from typing import Annotated, Any, Self, TypeAlias

from pydantic import ConfigDict, Field, PlainSerializer, model_validator
from pydantic.json_schema import SkipJsonSchema

from calibrate.models.steel import true_label
from calibrate.settings.keys import FRACTION
from calibrate.settings.validation import SettingsTable
from calibrate.study.settings.values import Amount, entries_of

_KINDS = ("formula", "column", "utilisation", "name", "python")


def _reference_text(reference: str | Callable[..., Any]) -> str:
    if isinstance(reference, partial):
        return _reference_text(reference.func)
    return reference if isinstance(reference, str) else getattr(reference, "__name__", type(reference).__name__)


PythonReference: TypeAlias = Annotated[
    str | SkipJsonSchema[Callable[..., Any]], PlainSerializer(_reference_text, when_used="json")
]
"""A file and a function's name; or, in a study that is made in Python, the function itself."""


class Variable(SettingsTable):
    """A name that formulas and models use. Without column, value or formula, it is the column or derived quantity."""

    column: str | None = Field(None, title="Column", description="The column of its measured values.")
    value: Amount | None = Field(
        None, title="Value", description='A number, a quantity such as "210 GPa", text, or a look-up.'
    )
    formula: str | None = Field(
        None,
        title="Formula",
        description="A formula of columns and other variables. In it, the variable's own name means the column.",
    )
    by: str | list[str] | None = Field(
        None,
        title="Look up by",
        description="The column whose labels are the keys of this variable's look-ups, or up to three columns.",
    )
    unit: str | None = Field(
        None,
        title="Unit",
        description="The unit of its plain numbers, of its formula's result, and of its column if that has none.",
    )
    cov: Amount | None = Field(
        None,
        title="CoV",
        json_schema_extra=FRACTION,
        description="Its coefficient of variation: a number, a formula or a look-up.",
    )
    sd: Amount | None = Field(None, title="Standard deviation", description="Its standard deviation, instead of cov.")
    mean: Amount | None = Field(None, title="Mean", description="X_m. By default, the measured value.")
    nominal: Amount | None = Field(
        None, title="Nominal value", description="X_nom, the value that a designer uses. By default, X_m."
    )
    mean_to_nominal: Amount | None = Field(
        None, title="Mean over nominal", description="X_m / X_nom, instead of nominal."
    )
    correlation: dict[str, Annotated[float, Field(ge=-1, le=1)]] = Field(
        {},
        title="Correlations",
        description="Its correlation with other variables that have a scatter, by their names. Give each pair once.",
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for alternatives in (("column", "value", "formula"), ("cov", "sd"), ("nominal", "mean_to_nominal")):
            if len(given := [key for key in alternatives if getattr(self, key) is not None]) > 1:
                raise ValueError(f"{' and '.join(given)} cannot both be given. Keep one.")
        look_ups = [key for key, value in self if isinstance(value, dict) and key != "correlation"]
        if not self.by and look_ups:
            raise ValueError(f'{look_ups[0]} is a look-up. Name the column of its labels: by = "section".')
        for key in look_ups:
            if any(len(labels) > len(self.by_columns) for labels, _ in entries_of(getattr(self, key))):
                raise ValueError(
                    f'{key} has more levels than by has columns. Put a label with a point in quotes, as in "8.8", or '
                    'name a column for each level: by = ["grade", "section"].'
                )
        return self

    @property
    def by_columns(self) -> list[str]:
        return [self.by] if isinstance(self.by, str) else self.by or []

    @property
    def has_source(self) -> bool:
        return any(source is not None for source in (self.column, self.value, self.formula))


class ModelSettings(SettingsTable):
    """The resistance model. Any further key sets a switch or an input of a built-in model."""

    model_config = ConfigDict(extra="allow")

    formula: str | None = Field(None, title="Formula", description="r_t as a formula.")
    column: str | None = Field(None, title="Column", description="The column that holds r_t.")
    utilisation: str | None = Field(
        None,
        title="Interaction check",
        description="The check of an interaction rule, as a formula. r_t is the lowest load at which it reaches 1.",
    )
    load: str | None = Field(None, title="Load", description="The name of the load in the interaction check.")
    name: str | None = Field(
        None, title="Built-in rule", description="A built-in model. Further keys set its switches and inputs."
    )
    python: PythonReference | None = Field(
        None, title="Python function", description='"file.py:function". It runs only with --allow-python.'
    )
    unit: str | None = Field(
        None,
        title="Unit",
        description="The unit of the formula, column, function or load, if that is not in N and mm.",
    )
    label: str | None = Field(None, title="Name", description="The model's name in the results.")
    variables: dict[str, Variable] = Field({}, title="Its own variables", description="Variables for this model alone.")

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        given = [key for key in _KINDS if getattr(self, key) is not None]
        # With a misspelt key among the extra ones, the study's checks have the better message.
        if len(given) > 1 or not (given or self.model_extra):
            raise ValueError("give exactly one of formula, column, name and python, or utilisation with load.")
        if self.utilisation is not None and not self.load and not self.model_extra:
            raise ValueError('utilisation needs the name of its load. Add load = "N", say.')
        if self.load is not None and self.utilisation is None and given:
            raise ValueError("load belongs to an interaction rule. Give that as utilisation, or remove load.")
        return self

    @property
    def python_name(self) -> str | None:
        return None if self.python is None else _reference_text(self.python)

    @property
    def expression(self) -> str | None:
        """Return what r_t is by a formula or an interaction rule."""
        return f"the lowest {self.load} at which {self.utilisation} reaches 1" if self.utilisation else self.formula

    @property
    def title(self) -> str:
        label = true_label(self.label, self.name, self.model_extra or {})
        return label or self.name or self.column or self.formula or self.utilisation or self.python_name or ""
