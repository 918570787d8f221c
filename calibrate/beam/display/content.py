"""A beam's results as JSON content, with the names and units under which they are shown."""

import math
from dataclasses import asdict
from typing import Any

import numpy as np

from calibrate.arrays import Array
from calibrate.beam.analyses.beam import BeamAnalysis
from calibrate.beam.analyses.elastic import Imperfect
from calibrate.beam.analyses.sweep import SweepResult
from calibrate.beam.display.shell import shell_content
from calibrate.beam.display.ultimate import ultimate_content
from calibrate.beam.findings import BeamFindings
from calibrate.mechanics.beam import Response
from calibrate.settings.validation import FORMAT

# Each key of a sweep's row or of a response: its label, the unit in which it is shown, and that unit in N and mm.
COLUMNS = {
    "load_factor": ("Load factor", "", 1.0),
    "M_cr": ("M_cr", "kN·m", 1e6),
    "C1": ("C1", "", 1.0),
    "ultimate_load_factor": ("Ultimate factor", "", 1.0),
    "M_u": ("M_u", "kN·m", 1e6),
    "N_u": ("N_u", "kN", 1e3),
    "twist_limit_load_factor": ("Factor at twist limit", "", 1.0),
    "stress_limit_load_factor": ("Factor at stress limit", "", 1.0),
    "vertical": ("Vertical deflection", "mm", 1.0),
    "lateral": ("Lateral deflection", "mm", 1.0),
    "twist": ("Twist", "°", math.radians(1)),
    "M_y": ("M_y", "kN·m", 1e6),
    "M_z": ("M_z", "kN·m", 1e6),
    "bimoment": ("Bimoment", "kN·m²", 1e9),
    "st_venant_torque": ("St Venant torque", "kN·m", 1e6),
    "stress_major": ("Stress from M_y", "MPa", 1.0),
    "stress_minor": ("Stress from M_z", "MPa", 1.0),
    "stress_warping": ("Stress from warping", "MPa", 1.0),
    "stress_total": ("Total stress", "MPa", 1.0),
    "governing": ("Governing", "", 1.0),
}


def _column(key: str) -> tuple[str, str, float]:
    """Any other key is a limit state, shown as the beam's largest moment when it is reached."""
    return COLUMNS.get(key, (key, "kN·m", 1e6))


def heading(key: str) -> str:
    label, unit, _ = _column(key)
    return f"{label} [{unit}]" if unit else label


def shown(key: str, value: Any) -> Any:
    return value if value is None or isinstance(value, str) else value / _column(key)[2]


def curves(response: Response) -> dict[str, Array]:
    names = ("vertical", "lateral", "twist", "M_y", "M_z", "bimoment", "st_venant_torque")
    stresses = vars(response.stresses) if response.stresses else {}
    return {name: getattr(response, name) for name in names} | {f"stress_{k}": v for k, v in stresses.items()}


def peak_index(values: Array) -> int:
    """Return the first of the largest values, so that rounding does not choose among equals."""
    sizes = np.abs(values)
    return int(np.argmax(sizes >= sizes.max() * (1 - 1e-9)))


def largest_values(response: Response) -> dict[str, float]:
    return {name: float(values[peak_index(values)]) + 0.0 for name, values in curves(response).items()}


def _headline(analysis: BeamAnalysis) -> dict[str, Any]:
    buckling = analysis.buckling
    return {"load_factor": buckling and buckling.load_factor, "M_cr": buckling and buckling.M_cr, "C1": analysis.C1}


def state_labels(sweep: SweepResult) -> list[str]:
    checked = [analysis.limit_states for analysis in sweep.analyses if analysis.limit_states]
    return list(dict.fromkeys(state.label for each in checked for state in each.states))


def sweep_rows(sweep: SweepResult) -> list[dict[str, Any]]:
    rows = []
    for value, analysis in zip(sweep.values, sweep.analyses, strict=True):
        row = {"value": value, **_headline(analysis)}
        if ultimate := analysis.ultimate:
            row["ultimate_load_factor"] = ultimate.load_factor
            row |= {"M_u": ultimate.M_u} if ultimate.case.M_max else {}
            row |= {"N_u": ultimate.N_u} if ultimate.case.member.axial_force else {}
        if imperfect := analysis.imperfect:
            row |= {f"{name}_limit_load_factor": limit.load_factor for name, limit in imperfect.limits.items()}
            peaks = largest_values(imperfect.response) if imperfect.response else {}
            row |= {key: peaks[key] for key in ("lateral", "twist", "stress_total") if key in peaks}
        if checked := analysis.limit_states:
            row |= {state.label: state.M_max for state in checked.states} | {"governing": checked.governing.label}
        rows.append(row)
    keys = ["value", *(key for key in COLUMNS if any(key in row for row in rows)), *state_labels(sweep)]
    return [{key: row.get(key) for key in keys} for row in rows]


def _second_order_content(imperfect: Imperfect) -> dict[str, Any]:
    response, at_limits = imperfect.response, imperfect.at_limits
    return {
        "load_factor": imperfect.settings.load_factor,
        "largest": response and largest_values(response),
        "limits": {
            name: asdict(limit) | {"largest": largest_values(at_limits[name]) if limit.reached else None}
            for name, limit in imperfect.limits.items()
        },
    }


def beam_content(result: BeamFindings) -> dict[str, Any]:
    """Return what --json prints: N, mm, MPa and radians."""
    analysis, sweep = result.analysis, result.sweep
    diagrams, segment, checked = analysis.diagrams, analysis.segment, analysis.limit_states
    peak = peak_index(diagrams.moment)
    return {
        "format": FORMAT,
        "title": result.title,
        **_headline(analysis),
        "C1_shear_centre": analysis.C1_shear_centre,
        "segment": segment and asdict(segment),
        "M_max": diagrams.moment[peak],
        "x_M_max": diagrams.x[peak],
        "deflection": diagrams.deflection[peak_index(diagrams.deflection)],
        "reactions": diagrams.reactions,
        "shear_deformation": analysis.file.shear_deformation,
        "section": analysis.profile.properties,
        "second_order": analysis.imperfect and _second_order_content(analysis.imperfect),
        "limit_states": checked and [asdict(state) for state in checked.states],
        "governing": checked and asdict(checked.governing),
        "ultimate": analysis.ultimate and ultimate_content(analysis.ultimate),
        "shell": result.shell and shell_content(result.shell),
        "sweep": sweep and {"input": sweep.input, "unit": sweep.unit, "rows": sweep_rows(sweep)},
        "warnings": [asdict(notice) for notice in result.warnings],
    }


def sweep_heading(sweep: SweepResult) -> str:
    return f"{sweep.input} [{sweep.unit}]" if sweep.unit else sweep.input


def sweep_table(sweep: SweepResult) -> tuple[list[str], list[list[Any]]]:
    rows = sweep_rows(sweep)
    keys = [key for key in rows[0] if key != "value"]
    header = [sweep_heading(sweep), *map(heading, keys)]
    return header, [[row["value"], *(shown(key, row[key]) for key in keys)] for row in rows]
