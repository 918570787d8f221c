"""The cases, as the table that a study reads."""

import math
from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from calibrate.models.steel import E_STEEL, G_STEEL
from calibrate.simulate.cases import Case
from calibrate.simulate.engines import CaseResult
from calibrate.simulate.loadings import COLUMNS
from calibrate.simulate.run import Simulation
from calibrate.simulate.store import deck_name

ENGINES = {"beams": "beam elements", "shells": "CalculiX shells"}
FAILURE, FLAG, PLANNED = "failure", "flag", "planned_slenderness"
"""The columns that a study names under [simulation]."""
_UNITS = dict.fromkeys(("L", "z_g", "h", "b", "t_w", "t_f", "r", "b_bottom", "t_f_bottom", "bow", "e"), "mm")
_UNITS |= dict.fromkeys(("f_y", "E", "G"), "MPa")
_DIMENSIONS = ("h", "b", "t_w", "t_f", "r")


def label_column(simulation: Simulation) -> str:
    """A model would look for anything in a column "profile" in the catalogue."""
    return "section" if simulation.plan.profiles.keys() & simulation.plan.plan.profiles else "profile"


def result_symbol(simulation: Simulation) -> tuple[str, str, float]:
    """Return the letter of the resistances, their unit, and that unit in N and mm."""
    plan = simulation.plan
    return ("N", "kN", 1e3) if plan.of_columns or plan.of_beam_columns else ("M", "kN·m", 1e6)


def results_table(simulation: Simulation) -> pd.DataFrame:
    """Return a row for each case, also for a failed one. A column that is empty throughout is left out."""
    table = pd.DataFrame([_row(simulation, case, simulation.results[case.key]) for case in simulation.cases])
    # The steel rules derive G from E, and so let it scatter with E, unless a column gives it.
    if simulation.of_steel and np.allclose(table["G [MPa]"], table["E [MPa]"] * G_STEEL / E_STEEL, equal_nan=True):
        del table["G [MPa]"]
    return table.dropna(axis="columns", how="all")


def _row(simulation: Simulation, case: Case, result: CaseResult) -> dict[str, Any]:
    values: dict[str, Any] = defaultdict(lambda: math.nan, result.values)
    label = label_column(simulation)
    symbol, unit, factor = result_symbol(simulation)
    # The steel rules look up the nominal values of a catalogue's profile and of a grade, and must be told the others.
    nominal = [*(_DIMENSIONS if label == "section" else ()), *(() if case.grade else ("f_y",))]
    of_nominal = result.values.get("nominal", {})
    residual_stress = case.beam.get("ultimate", {}).get("residual_stress")
    return {
        "id": case.name,
        "origin": f"simulated with {ENGINES[case.engine]}",
        label: case.profile,
        "grade": case.grade,
        "fabrication": residual_stress if isinstance(residual_stress, str) else None,
        "axis": COLUMNS.get(case.loading),
        "loading": None if case.loading in COLUMNS else case.loading,
        "axial_ratio": case.axial_ratio,
        PLANNED: case.slenderness,
        "sample": case.sample,
        **{f"{name} [{unit}]": values[name] for name, unit in _UNITS.items()},
        **{f"{name}_nom [{_UNITS[name]}]": of_nominal.get(name) for name in nominal if simulation.of_steel},
        f"{symbol}_R_sim [{unit}]": values["resistance"] / factor,
        f"{symbol}_cr_sim [{unit}]": values["critical"] / factor,
        f"{symbol}_u [{unit}]": values["ultimate"] / factor,
        "slenderness_sim": (values["resistance"] / values["critical"]) ** 0.5,
        "chi_sim": values["ultimate"] / values["resistance"],
        "ended_by": result.values.get("criterion"),
        "twist_sim [°]": math.degrees(values["twist"]),
        "deflection_sim [mm]": values["deflection"],
        FLAG: ", ".join(notice.code.removeprefix("ultimate-") for notice in result.flags) or None,
        FAILURE: result.failure,
        "warnings": " ".join(result.warnings) or None,
        "decks": deck_name(case.key) if case.engine == "shells" else None,
    }
