"""The shell models of Nguyen (2014), chapter 5, as beam files."""

import tempfile
from pathlib import Path
from typing import Any

from calibrate.beam import BeamFile, run_beam
from calibrate.beam.shell import shell_failure
from validation.mechanics_shells import BETWEEN_RODS, OVERHANGS

POSITIONS = {"TF": "top", "SC": "shear-centre", "BF": "bottom"}
_SIZES = {
    "I": {"shape": "I", "h": 120, "b": 60, "t_w": 6, "t_f": 6},
    "C1": {"shape": "channel", "h": 120, "b": 50, "t_w": 6, "t_f": 6},
}
_JUNCTIONS = {"I": {"t": 7.5, "length": 10.5}, "C1": {"t": 7, "length": 11}}
# Table 5.1. Its figure is lost: we take I1 and I2 as the top flange, and I1 and I3 on one side.
_MATERIALS = {
    "I": {"E": 32450, "E_T": 10800, "G": 4200, "nu_LT": 0.23},
    "C1": {"E": 30100, "E_T": 11700, "G": 4800, "nu_LT": 0.23},
}
_PANELS = {
    "I": {
        "top_left": {"E": 34400, "nu_LT": 0.23},
        "top_right": {"E": 29700, "nu_LT": 0.25},
        "bottom_left": {"E": 34500, "nu_LT": 0.24},
        "bottom_right": {"E": 31200, "nu_LT": 0.21},
        "web_upper": {"E": 26300, "nu_LT": 0.22},
        "web_lower": {"E": 26200, "nu_LT": 0.23},
    },
    "C1": {
        "top": {"E": 29700, "nu_LT": 0.21},
        "bottom": {"E": 30500, "nu_LT": 0.22},
        "web_upper": {"E": 34400, "nu_LT": 0.25},
        "web_lower": {"E": 31700, "nu_LT": 0.22},
    },
}

BeamKeys = dict[str, Any]


def mesh_study_beam(element_size: float) -> BeamKeys:
    """Return the beam of Table 5.2 under 1 kN."""
    return {
        "length": 1500,
        "section": _SIZES["I"],
        "material": _MATERIALS["I"] | {"E": 30700},
        "supports": [{"x": 0}, {"x": "L"}],
        "loads": [{"x": "L/2", "force": 1e3}],
        "shell": {"element_size": element_size},
    }


def specimen(name: str, ends: str, span: int, position: str, overhang: float | None = None) -> BeamKeys:
    """Return a test beam under 1 kN. It rests on a line across its flange, and the first bearing is anchored."""
    end = OVERHANGS[span] if overhang is None else overhang
    inner_rods = [end + BETWEEN_RODS, end + span - BETWEEN_RODS] if ends == "EC2" else []
    return {
        "length": span + 2 * end,
        "section": _SIZES[name],
        "material": _MATERIALS[name],
        "supports": [{"x": end}, {"x": end + span}],
        "braces": [{"x": x, "fix": ["lateral", "twist"]} for x in inner_rods],
        "loads": [{"x": "L/2", "force": 1e3, "height": POSITIONS[position]}],
        "shell": {
            "element_size": 50,
            "element_length": span / 16,
            "junction": _JUNCTIONS[name],
            "panels": _PANELS[name],
            "restraint": "rods",
            "bearing": 0,
            "anchored": True,
        },
    }


def changed(beam: BeamKeys, table: str, **keys: Any) -> BeamKeys:
    return beam | {table: beam[table] | keys}


def buckling_load(beam: BeamKeys) -> float:
    """Return the lowest buckling load in kN."""
    return run_beam(beam, shell=True).shell.buckling.load_factor


def limiting_load(beam: BeamKeys, bow: float, eccentricity: float = 0.0) -> float:
    """Return the load in kN at a twist of 3°. A negative bow or eccentricity lies towards the I's stiffer outstands."""
    held = [restraint["x"] for restraint in beam["braces"] or beam["supports"]]
    # As a share of each bay, the bow leaves the short ones between two pairs of rods nearly straight.
    share = f"{bow / (held[1] - held[0]):z.9f}*L"
    loads = [beam["loads"][0] | {"eccentricity": eccentricity}]
    file = BeamFile.model_validate(beam | {"loads": loads, "second_order": {"bow": share, "limit_twist": 3}})
    with tempfile.TemporaryDirectory() as folder:
        return shell_failure(file, None, Path(folder)).load_factor
