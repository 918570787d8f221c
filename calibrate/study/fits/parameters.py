"""What [fit] is to find, as constants of the model."""

import math
from contextlib import suppress

import numpy as np

from calibrate.curves.fitting import LARGEST
from calibrate.errors import near_miss
from calibrate.study.fits.adjustable import Constant
from calibrate.study.graph.origins import Source
from calibrate.study.prediction.curve_trials import CurveTrials
from calibrate.study.prediction.states import Prediction
from calibrate.study.settings import FitSettings, Variable
from calibrate.tables import Unit, parse_quantity, parse_unit


def named_constants(settings: FitSettings, prediction: Prediction, curve: CurveTrials | None) -> list[Constant]:
    """`curve` is given where they are α, or α and the plateau, of a buckling curve. α then comes first."""
    if curve is None:
        return [_constant(name, settings, prediction) for name in settings.constants]
    constants = []
    for name in sorted(settings.constants):
        low, high = settings.bounds.get(name, (0, LARGEST[name]))
        constants.append(
            _within(Constant(name, curve.parameters()[name], max(low, 0), min(high, LARGEST[name])), prediction)
        )
    return constants


def _within(constant: Constant, prediction: Prediction) -> Constant:
    if not constant.low < constant.high:
        problem = f"the model accepts no value of {constant.name} within its bounds. Correct them."
        raise prediction.selection.loaded.error("fit.bounds", problem)
    return constant


def _constant(name: str, settings: FitSettings, prediction: Prediction) -> Constant:
    model, loaded = prediction.model, prediction.selection.loaded
    variable = model.builder.variables.get(name, Variable())
    stated, unit = _stated(name, prediction), _unit(variable)
    if name in model.statistics:
        raise loaded.error(
            "fit.parameters",
            f"{name} has a scatter, a mean or a nominal value, so it is no constant. Remove those to fit it.",
        )
    factor, (low, high) = unit.factor if unit else 1.0, settings.bounds.get(name, (-math.inf, math.inf))
    if quantity := model.built_in.quantity(name) if model.built_in else None:
        least = max(quantity.within[0], 1e-9 * stated if quantity.positive else -math.inf)
        low, high = max(low, least / factor), min(high, quantity.within[1] / factor)
    return _within(Constant(name, stated / factor, low, high, unit), prediction)


def _stated(name: str, prediction: Prediction) -> float:
    model, loaded = prediction.model, prediction.selection.loaded
    defaults = {name: origin for name, origin in model.builder.origins.items() if origin.source is Source.DEFAULT}
    if name in defaults:
        with suppress(ValueError):
            return float(defaults[name].given)
    values = prediction.measured.get(name) if name in model.names_on_the_way else None
    if values is None or values.dtype.kind not in "fi":
        hint = near_miss(name, {*model.names_on_the_way, *defaults} - {name})
        remedy = f"Write it into the model, and give it a first value under [variables.{name}]."
        raise loaded.error("fit.parameters", f"r_t does not depend on a number called {name}. {hint or remedy}")
    # A steel model takes α from each section. It is still what a committee replaces by one value.
    if np.ptp(values) != 0 and name != "alpha":
        raise loaded.error(
            "fit.parameters",
            f"{name} differs between the tests, so it is no constant. Give it one value under "
            "[variables], or fit a factor on it.",
        )
    return float(np.median(values))


def _unit(variable: Variable) -> Unit | None:
    if isinstance(variable.value, str) and (unit := parse_quantity(variable.value)[1]):
        return unit
    return parse_unit(variable.unit) if variable.unit else None
