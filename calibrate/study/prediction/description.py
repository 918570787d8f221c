"""A study in words: its model, where each input comes from, and its departures from the standard."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from calibrate.curves.families import FAMILIES
from calibrate.curves.symbols import BEAM_SYMBOLS, CurveSymbols
from calibrate.models.model import OUT_OF_SCOPE, RESISTANCE, Model
from calibrate.study.graph.model import ModelGraph
from calibrate.study.graph.nodes import Values
from calibrate.study.graph.origins import Input, written
from calibrate.study.graph.statistics import STATISTICS
from calibrate.study.graph.unused import defaults_that_matter
from calibrate.study.settings import Variable

_STATISTICS = {"cov": "CoV", "sd": "σ", "mean": "X_m", "nominal": "X_nom", "mean_to_nominal": "X_m/X_nom"}


@dataclass(frozen=True)
class ModelSummary:
    title: str
    description: str
    """The formula, the column, the function, or the built-in model's title and source."""
    inputs: Sequence[Input]
    switches: Mapping[str, str] = field(default_factory=dict)
    shows_phi: bool = False
    curve_formula: str | None = None
    symbols: CurveSymbols = BEAM_SYMBOLS


def describe_model(model: ModelGraph, measured: Values) -> ModelSummary:
    """Return the model and its inputs in words."""
    settings, builder, built_in = model.settings, model.builder, model.built_in
    assumed = defaults_that_matter(model, measured) if built_in else set(model.function_defaults)
    inputs = [
        Input(
            name,
            quantity.meaning if built_in and (quantity := built_in.quantity(name)) else "",
            str(origin),
            _statistics(builder.variables.get(name)),
            origin.given if name in assumed else "",
        )
        for name, origin in builder.origins.items()
        if built_in is None or name not in (RESISTANCE, OUT_OF_SCOPE)
    ]
    if built_in is None:
        kind = "the column " if settings.column else "the Python function " if settings.python else ""
        text = f"r_t = {kind}{settings.column or settings.python_name or settings.expression}"
        return ModelSummary(settings.title, text + (f", in {settings.unit}" if settings.unit else ""), inputs)
    return ModelSummary(
        settings.title,
        f"{built_in.title} ({built_in.source})",
        inputs,
        model.plan.switches,
        built_in.shows_phi,
        _curve_formula(model.family, built_in) if model.family else None,
        built_in.symbols,
    )


def _curve_formula(family: str, model: Model) -> str:
    clause = model.curve_clause or FAMILIES[family].clause
    return f"{FAMILIES[family].formula} ({clause})" if clause else FAMILIES[family].formula


def _statistics(variable: Variable | None) -> str:
    if variable is None:
        return ""
    stated = {key: amount for key in STATISTICS if (amount := getattr(variable, key)) is not None}
    texts = [
        f"{_STATISTICS[key]}{' ' if isinstance(amount, dict) else ' = '}{written(amount, variable.by_columns)}"
        for key, amount in stated.items()
    ]
    texts += [f"correlation with {other} = {value:g}" for other, value in variable.correlation.items()]
    return "; ".join(texts)
