"""Simulations are not tests: the error that a study's simulated results carry."""

import numpy as np

from calibrate.errors import InputError, Notice
from calibrate.evidence.simulation_error import FEWEST_PAIRS, SimulationError
from calibrate.remedies import Remedy
from calibrate.study.data.selection import Selection, evaluate_rows
from calibrate.study.settings import Study

UNKNOWN_ERROR = Notice(
    "simulation-error-unknown",
    "The error of the simulation itself is not known, so no factor can be said to hold.",
    Remedy("Name the simulated results of real tests with", "simulation.counterpart"),
    Remedy("Or state the error, with mean and", "simulation.cov"),
)


def simulation_error(study: Study, selection: Selection) -> tuple[SimulationError | None, list[Notice]]:
    """Return None where no result is simulated, or where nothing tells the error."""
    loaded, settings = selection.loaded, study.simulation
    if not selection.simulated.any():
        if settings:
            message = "[simulation] is not used, since no result is marked as simulated."
            return None, [Notice("unused-setting", message, Remedy("Mark them with", "data.simulated"))]
        return None, []
    if settings and settings.gamma_FE:
        return SimulationError(1 / settings.gamma_FE, 0.0, None, settings.gamma_FE), []
    if settings and settings.mean is not None and settings.cov is not None:
        return SimulationError.stated(settings.mean, settings.cov, settings.pairs), []
    if settings is None or settings.counterpart is None:
        return None, [UNKNOWN_ERROR]

    real, place = selection[~selection.simulated], loaded.place("simulation.counterpart")
    counterpart = evaluate_rows(real, settings.counterpart, "simulation.counterpart")
    paired = ~np.isnan(counterpart.values)
    if counterpart.dimension != selection.dimension:
        raise InputError(f"{place}: its unit is not of r_e's kind. Write it as r_e is written.")
    if (wrong := counterpart.values <= 0).any():
        raise InputError(
            f"{real.place(int(np.argmax(wrong)))}: {settings.counterpart} must be above zero. Correct it, or empty it."
        )
    if paired.sum() < FEWEST_PAIRS:
        raise InputError(
            f"{place}: only {paired.sum()} of the real tests have a simulated result, and {FEWEST_PAIRS} are needed. "
            "Add pairs, or state mean and cov instead."
        )
    return SimulationError.of_pairs(real.r_e[paired], counterpart.values[paired]), list(counterpart.builder.notices)
