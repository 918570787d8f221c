"""A study in words: its model, where each input comes from, and its departures from the standard."""

from collections.abc import Iterator

from calibrate.arrays import Array
from calibrate.curves.families import FAMILIES
from calibrate.models.model import OUT_OF_SCOPE, RESISTANCE, Model
from calibrate.study.graph.model import ModelGraph
from calibrate.study.graph.nodes import Values
from calibrate.study.graph.origins import Input, written
from calibrate.study.graph.statistics import STATISTICS
from calibrate.study.graph.unused import defaults_that_matter
from calibrate.study.result import ModelSummary
from calibrate.study.settings import Study, Variable
from calibrate.study.standard_notices import procedure_departures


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
        text = f"r_t = {kind}{settings.column or settings.python_name or settings.formula}"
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
    texts = [f"{key} = {written(amount, variable.by)}" for key, amount in stated.items()]
    texts += [f"correlation with {other} = {value:g}" for other, value in variable.correlation.items()]
    return "; ".join(texts)


def departures(study: Study, V_rt: Array) -> Iterator[str]:
    """Yield each setting that departs from the standard, as a sentence."""
    yield from procedure_departures(study.annex_d)
    variables = (study.variables | study.all_models[0].variables).values()
    # A built-in model may bring a scatter that the study does not state.
    if not V_rt.any() and all(variable.cov is None and variable.sd is None for variable in variables):
        yield "No variable has a scatter, so V_rt is zero and the factors cover the model's error alone."
    if study.diagnostics.lower_tail:
        yield "b and V_δ from the lower tail alone are given beside the standard's result."
