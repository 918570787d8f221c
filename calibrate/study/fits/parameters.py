"""What [fit] is to find, as constants of the model."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from calibrate.arrays import Array
from calibrate.curves.fitting import LARGEST
from calibrate.errors import listing, near_miss, suggestion
from calibrate.study.fits.adjustable import Constant
from calibrate.study.fits.entries import LookUp, fitted_look_ups
from calibrate.study.graph.origins import Source
from calibrate.study.prediction.curve_trials import CurveTrials
from calibrate.study.prediction.states import Prediction
from calibrate.study.settings import FitSettings, Variable
from calibrate.study.settings.fit import MOST_PARAMETERS
from calibrate.tables import Unit, parse_quantity, parse_unit


def named_constants(settings: FitSettings, prediction: Prediction, curve: CurveTrials | None) -> list[Constant]:
    """`curve` is given where they are α, or α and the plateau, of a buckling curve. α then comes first."""
    if curve is None:
        return _of_any_model(settings, prediction)
    constants = []
    for name in sorted(settings.constants):
        low, high = settings.bounds.get(name, (0, LARGEST[name]))
        constants.append(
            _within(Constant(name, curve.parameters()[name], max(low, 0), min(high, LARGEST[name])), prediction)
        )
    return constants


def _of_any_model(settings: FitSettings, prediction: Prediction) -> list[Constant]:
    look_ups, constants = fitted_look_ups(settings, prediction), []
    for parameter in settings.constants:
        name, model = look_ups.get(parameter, parameter), prediction.model
        _require_constant(name, prediction)
        bounds = settings.bounds.get(parameter, (-math.inf, math.inf))
        if parameter in look_ups:
            constants += _entries(parameter, name, bounds, prediction)
        else:
            variable = model.builder.variables.get(name, Variable())
            constants.append(_constant(name, _stated(name, prediction), _unit(variable), bounds, prediction))
    names = [constant.name for constant in constants]
    if len(names) > MOST_PARAMETERS or len(set(names)) < len(names):
        raise prediction.selection.loaded.error(
            "fit.parameters",
            f"with the entries of its look-ups, these are {listing(names, 12)}. Name each once, and no more than "
            f'{MOST_PARAMETERS}. One entry is named like "{next(each.name for each in constants if each.look_up)}".',
        )
    return constants


def _require_constant(name: str, prediction: Prediction) -> None:
    model, loaded = prediction.model, prediction.selection.loaded
    if name in model.statistics:
        raise loaded.error(
            "fit.parameters",
            f"{name} has a scatter, a mean or a nominal value, so it is no constant. Remove those to fit it.",
        )
    if name in (model.settings.load, *model.following_the_load):
        raise loaded.error(
            "fit.parameters", f"{name} changes with the load. Write a constant into the check, and fit that."
        )


def _entries(parameter: str, name: str, bounds: Sequence[float], prediction: Prediction) -> list[Constant]:
    """Return the entries that tests take, or the one entry that the parameter names."""
    values = _values(name, prediction)
    look_up = LookUp.of(name, prediction)
    if parameter != name and parameter not in look_up.tests:
        problem = f"no test takes an entry {parameter}. {suggestion(parameter, look_up.tests)}"
        raise prediction.selection.loaded.error("fit.parameters", problem)
    variables = look_up.variables
    return [
        replace(
            _constant(name, _one_value(name, values[tests], prediction), _unit(variables[entry]), bounds, prediction),
            name=entry,
            look_up=look_up,
        )
        for entry, tests in look_up.tests.items()
        if parameter in (name, entry)
    ]


def _within(constant: Constant, prediction: Prediction) -> Constant:
    if not constant.low < constant.high:
        problem = f"the model accepts no value of {constant.name} within its bounds. Correct them."
        raise prediction.selection.loaded.error("fit.bounds", problem)
    return constant


def _constant(name: str, stated: float, unit: Unit | None, bounds: Sequence[float], prediction: Prediction) -> Constant:
    model, factor, (low, high) = prediction.model, unit.factor if unit else 1.0, bounds
    if quantity := model.built_in.quantity(name) if model.built_in else None:
        least = max(quantity.within[0], 1e-9 * stated if quantity.positive else -math.inf)
        low, high = max(low, least / factor), min(high, quantity.within[1] / factor)
    return _within(Constant(name, stated / factor, low, high, unit), prediction)


def _stated(name: str, prediction: Prediction) -> float:
    if (origin := prediction.model.builder.origins.get(name)) and origin.source is Source.DEFAULT:
        with suppress(ValueError):
            return float(origin.given)
    return _one_value(name, _values(name, prediction), prediction)


def _values(name: str, prediction: Prediction) -> Array:
    model, loaded = prediction.model, prediction.selection.loaded
    defaults = [name for name, origin in model.builder.origins.items() if origin.source is Source.DEFAULT]
    values = prediction.measured.get(name) if name in model.names_on_the_way else None
    if values is None or values.dtype.kind not in "fi":
        hint = near_miss(name, {*model.names_on_the_way, *defaults} - {name})
        remedy = f"Write it into the model, and give it a first value under [variables.{name}]."
        raise loaded.error("fit.parameters", f"r_t does not depend on a number called {name}. {hint or remedy}")
    return np.asarray(values)


def _one_value(name: str, values: Array, prediction: Prediction) -> float:
    # A steel model takes α from each section. It is still what a committee replaces by one value.
    if np.ptp(values) != 0 and name != "alpha":
        raise prediction.selection.loaded.error(
            "fit.parameters",
            f"{name} differs between the tests, so it is no constant. Give it one value under "
            "[variables], or fit a factor on it.",
        )
    return float(np.median(values))


def _unit(variable: Variable) -> Unit | None:
    if isinstance(variable.value, str) and (unit := parse_quantity(variable.value)[1]):
        return unit
    return parse_unit(variable.unit) if variable.unit else None
