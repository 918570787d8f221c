"""Outside the tested range of slenderness the tests give no credit: what the variables' own scatter allows there."""

from collections.abc import Mapping

import numpy as np

from calibrate.annex_d.fractiles import Fractiles
from calibrate.annex_d.resistance import design_values
from calibrate.arrays import Array
from calibrate.curves.families import FAMILIES
from calibrate.study.prediction.curve_trials import CurveTrials
from calibrate.study.prediction.states import NOMINAL, sample_of

_PROBES = np.array([0.0, 1.0, 4.0])
"""The plateau, the knee and the elastic range: the test that is worst there stands for the others."""
_MANY_TESTS = 1000


def allowed_levels(
    trials: CurveTrials, parameters: Mapping[str, float], slenderness: Array, fractiles: Fractiles
) -> tuple[Array, Array]:
    """Return r_k and r_d over the nominal resistance of the section, for a perfect model: b = 1 and V_δ = 0.

    Each test's variables scatter as they do in that test, but its member is given each of these nominal slendernesses.
    The lowest result counts.
    """

    def design_levels(probe: float) -> Array:
        return np.concatenate([_levels(part, parameters, probe, fractiles)[1] for part in trials.blocks()])

    worst = {int(np.argmin(design_levels(probe))) for probe in _PROBES}
    tests = np.repeat(sorted(worst), len(slenderness))
    levels = _levels(trials[tests], parameters, np.tile(slenderness, len(worst)), fractiles)
    characteristic, design = (level.reshape(len(worst), -1).min(axis=0) for level in levels)
    return characteristic, design


def _levels(
    trials: CurveTrials, parameters: Mapping[str, float], slenderness: Array | float, fractiles: Fractiles
) -> tuple[Array, Array]:
    nominal, arguments = trials.state(NOMINAL), {}
    for name, value in curve_arguments(parameters, slenderness).items():
        states, of_the_designer = trials.arguments[name], nominal.arguments[name]
        is_slenderness = name.startswith("slenderness")
        arguments[name] = value * states / of_the_designer if is_slenderness else value + states - of_the_designer
    g = FAMILIES[trials.family].chi(**arguments) * trials.section_resistance / nominal.section_resistance
    found = design_values(sample_of(trials.r_e, g, trials.V_rt_of), b=1, V_delta=0, n=_MANY_TESTS, fractiles=fractiles)
    return found.r_k, found.r_d


def curve_arguments(parameters: Mapping[str, float], slenderness: Array | float) -> dict[str, Array | float]:
    """Return the arguments of a family's function, for the curve with these parameters."""
    arguments: dict[str, Array | float] = {**parameters, "slenderness": slenderness}
    if "lambda_z_over_lambda_LT" in arguments:
        arguments["slenderness_z"] = arguments.pop("lambda_z_over_lambda_LT") * slenderness
    return arguments
