"""Steel beams as shells, with plasticity. The twelve with residual stresses are the beam elements' references."""

import tempfile
from pathlib import Path
from typing import Any

from calibrate.beam import BeamFile
from calibrate.beam.analyses.elastic import analyse_elastic
from calibrate.beam.shell import shell_failure
from validation.checks import Check, Topic
from validation.stored import Stored

SECTIONS = {
    "I 300×150×7.1×10.7": {"shape": "I", "h": 300, "b": 150, "t_w": 7.1, "t_f": 10.7},
    "I 500×200×10.2×16": {"shape": "I", "h": 500, "b": 200, "t_w": 10.2, "t_f": 16},
    "I 200×200×9×15": {"shape": "I", "h": 200, "b": 200, "t_w": 9, "t_f": 15},
    "I 400×180×10×14": {"shape": "I", "h": 400, "b": 180, "t_w": 10, "t_f": 14},
}
LOADS = {
    "uniform moment": [{"x": 0, "moment": 1e6}, {"x": "L", "moment": -1e6}],
    "midspan load": [{"x": "L/2", "force": 1e3}],
    "midspan load on top": [{"x": "L/2", "force": 1e3, "height": "top"}],
    "uniform load": [{"distributed": 1}],
    "uniform load on top": [{"distributed": 1, "height": "top"}],
}


def _beam(section: str, length: int, loads: str, elements: int, *, stiffeners: bool, **ultimate: Any) -> dict[str, Any]:
    return {
        "length": length,
        "section": SECTIONS[section],
        "material": {"E": 210e3, "nu": 0.3},
        "supports": [{"x": 0}, {"x": "L"}],
        "loads": LOADS[loads],
        "ultimate": {"bow": "L/1000", "hardening": 0.001} | ultimate,
        "shell": {"element_length": length / elements, "stiffeners": stiffeners},
    }


def _stressed(section: str, length: int, loads: str, *, f_y: int, residual: float | str) -> dict[str, dict[str, Any]]:
    name = f"{section}, L = {length}, {loads}, f_y = {f_y}, residual stress {residual}"
    stiffeners = loads.startswith("midspan")
    return {name: _beam(section, length, loads, 20, stiffeners=stiffeners, f_y=f_y, residual_stress=residual)}


def _unstressed(length: int) -> dict[str, Any]:
    steel = {"f_y": 235, "bow_shape": "sine", "residual_stress": 0}
    return _beam("I 300×150×7.1×10.7", length, "midspan load", 32, stiffeners=False, **steel)


# Beam files by name. The bow has the shape of the buckling mode, and a point load acts on a stiffened section.
WITH_RESIDUAL_STRESS = (
    _stressed("I 300×150×7.1×10.7", 2000, "uniform moment", f_y=235, residual=0.3)
    | _stressed("I 300×150×7.1×10.7", 3500, "uniform moment", f_y=235, residual=0.3)
    | _stressed("I 300×150×7.1×10.7", 6000, "uniform moment", f_y=235, residual=0.3)
    | _stressed("I 300×150×7.1×10.7", 4000, "midspan load", f_y=235, residual=0.3)
    | _stressed("I 300×150×7.1×10.7", 5000, "midspan load on top", f_y=235, residual=0.3)
    | _stressed("I 300×150×7.1×10.7", 4000, "uniform load", f_y=355, residual=0.3)
    | _stressed("I 300×150×7.1×10.7", 6000, "uniform load on top", f_y=235, residual=0.3)
    | _stressed("I 500×200×10.2×16", 6000, "uniform moment", f_y=355, residual=0.3)
    | _stressed("I 200×200×9×15", 5000, "uniform moment", f_y=235, residual=0.5)
    | _stressed("I 200×200×9×15", 7000, "uniform moment", f_y=235, residual=0.5)
    | _stressed("I 200×200×9×15", 8000, "midspan load on top", f_y=235, residual=0.5)
    | _stressed("I 400×180×10×14", 4500, "uniform moment", f_y=235, residual="welded")
)
REFERENCE_BEAMS = {"L = 5000": _unstressed(5000), "L = 8000": _unstressed(8000)}
_REFERENCE_MOMENTS = {"L = 5000": 105.5, "L = 8000": 70.3}


def ultimate_moment(beam: dict[str, Any]) -> float:
    """Return the shell model's M_u in kN·m."""
    file = BeamFile.model_validate(beam)
    with tempfile.TemporaryDirectory() as folder:
        load_factor = shell_failure(file, None, Path(folder)).load_factor
    return load_factor * abs(analyse_elastic(file).diagrams.moment).max() / 1e6


def steel_shell_moments() -> dict[str, float]:
    beams = WITH_RESIDUAL_STRESS | REFERENCE_BEAMS
    return {name: ultimate_moment(beam) for name, beam in beams.items()}


STEEL_SHELL_MOMENTS = Stored(steel_shell_moments, relative=5e-3, program="ccx")


def steel_shells() -> Topic:
    moments = STEEL_SHELL_MOMENTS.read()
    checks = [
        Check(f"{name} mm: M_u in kN·m", moments[name], reference, relative=0.02)
        for name, reference in _REFERENCE_MOMENTS.items()
    ]
    text = (
        "An I 300×150×7.1×10.7 with f_y = 235 MPa, hardening of E/1000, a sine bow of L/1000 and no "
        "residual stress, loaded at the middle of its web. Their references come from decks that were written apart "
        "from ours, also for CalculiX, so they check our model and not the program. Both have 32 elements along "
        f"the span. {STEEL_SHELL_MOMENTS.note}"
    )
    return Topic("Ultimate moments of steel shell models", text, checks)


TOPICS = [steel_shells]
STORED = [STEEL_SHELL_MOMENTS]
