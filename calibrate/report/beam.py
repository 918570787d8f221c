"""A beam's results as JSON content, console text and files."""

import math
from dataclasses import asdict
from typing import Any

import numpy as np

from calibrate.arrays import Array
from calibrate.mechanics.beam import Response
from calibrate.report.console import blocks, paragraph, warning_lines
from calibrate.report.text import csv_bytes, one_line, text_table, to_json
from calibrate.study.beam import BeamResult
from calibrate.study.beam_analysis import BeamAnalysis, Imperfect
from calibrate.study.beam_sweep import SweepResult
from calibrate.study.schema_base import FORMAT

# Each key of a sweep's row or of a response: its label, the unit in which it is shown, and that unit in N and mm.
COLUMNS = {
    "load_factor": ("Load factor", "", 1.0),
    "M_cr": ("M_cr", "kN·m", 1e6),
    "C1": ("C1", "", 1.0),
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
}
_SECTION_UNITS = {"A": "mm²", "I_y": "mm⁴", "I_z": "mm⁴", "I_t": "mm⁴", "I_w": "mm⁶", "z_j": "mm"}
_SHEAR_DEFORMATION = {False: "left out", True: "included", "in-plane": "in plane only", "lateral": "lateral only"}
_MOST_REACTIONS = 12


def heading(key: str) -> str:
    label, unit, _ = COLUMNS[key]
    return f"{label} [{unit}]" if unit else label


def shown(key: str, value: Any) -> Any:
    return None if value is None else value / COLUMNS[key][2]


def curves(response: Response) -> dict[str, Array]:
    names = ("vertical", "lateral", "twist", "M_y", "M_z", "bimoment", "st_venant_torque")
    stresses = vars(response.stresses) if response.stresses else {}
    return {name: getattr(response, name) for name in names} | {f"stress_{k}": v for k, v in stresses.items()}


def _peak_index(values: Array) -> int:
    """Return the first of the largest values, so that rounding does not choose among equals."""
    sizes = np.abs(values)
    return int(np.argmax(sizes >= sizes.max() * (1 - 1e-9)))


def _peaks(response: Response) -> dict[str, float]:
    return {name: float(values[_peak_index(values)]) + 0.0 for name, values in curves(response).items()}


def _headline(analysis: BeamAnalysis) -> dict[str, Any]:
    buckling = analysis.buckling
    return {"load_factor": buckling and buckling.load_factor, "M_cr": buckling and buckling.M_cr, "C1": analysis.C1}


def sweep_rows(sweep: SweepResult) -> list[dict[str, Any]]:
    rows = []
    for value, analysis in zip(sweep.values, sweep.analyses, strict=True):
        row = {"value": value, **_headline(analysis)}
        if imperfect := analysis.imperfect:
            row |= {f"{name}_limit_load_factor": limit.load_factor for name, limit in imperfect.limits.items()}
            peaks = _peaks(imperfect.response) if imperfect.response else {}
            row |= {key: peaks[key] for key in ("lateral", "twist", "stress_total") if key in peaks}
        rows.append(row)
    keys = ["value", *(key for key in COLUMNS if any(key in row for row in rows))]
    return [{key: row.get(key) for key in keys} for row in rows]


def _second_order_content(imperfect: Imperfect) -> dict[str, Any]:
    response, at_limits = imperfect.response, imperfect.at_limits
    return {
        "load_factor": imperfect.settings.load_factor,
        "largest": response and _peaks(response),
        "limits": {
            name: asdict(limit) | {"largest": _peaks(at_limits[name]) if limit.reached else None}
            for name, limit in imperfect.limits.items()
        },
    }


def beam_content(result: BeamResult) -> dict[str, Any]:
    """Return what --json prints: N, mm, MPa and radians."""
    analysis, sweep = result.analysis, result.sweep
    diagrams, segment = analysis.diagrams, analysis.segment
    peak = _peak_index(diagrams.moment)
    return {
        "format": FORMAT,
        "title": result.title,
        **_headline(analysis),
        "C1_shear_centre": analysis.C1_shear_centre,
        "segment": segment and asdict(segment),
        "M_max": diagrams.moment[peak],
        "x_M_max": diagrams.x[peak],
        "deflection": diagrams.deflection[_peak_index(diagrams.deflection)],
        "reactions": diagrams.reactions,
        "shear_deformation": analysis.file.shear_deformation,
        "section": analysis.profile.properties,
        "second_order": analysis.imperfect and _second_order_content(analysis.imperfect),
        "sweep": sweep and {"input": sweep.input, "unit": sweep.unit, "rows": sweep_rows(sweep)},
        "warnings": [asdict(notice) for notice in result.warnings],
    }


def _figures(value: float) -> str:
    """Return four or five significant figures, however small the beam."""
    if abs(value) < 1e-12:
        return "0"
    return f"{value:z.5g}" if abs(value) >= 100 else f"{value:z#.4g}"


def _buckling_text(analysis: BeamAnalysis) -> str:
    buckling, segment = analysis.buckling, analysis.segment
    if not (buckling and segment):
        return "No load bends the beam in its own plane, so there is no M_cr."
    in_segment = buckling.load_factor * segment.M_max
    above = (
        "M_cr" if math.isclose(in_segment, buckling.M_cr) else f"{_figures(in_segment / 1e6)} kN·m, the largest there,"
    )
    lines = [
        ("Load factor", buckling.load_factor, "the loads times this buckle the beam"),
        ("M_cr [kN·m]", buckling.M_cr / 1e6, "the largest moment in the beam as it buckles"),
        (
            "M_cr,0 [kN·m]",
            segment.M_cr_0 / 1e6,
            f"for a uniform moment between forks at x = {segment.start:g} and {segment.end:g} mm",
        ),
        ("Equivalent C1", analysis.C1, f"{above} over M_cr,0"),
    ]
    if analysis.C1_shear_centre != analysis.C1:
        lines.append(("C1, shear centre", analysis.C1_shear_centre, "the same, with the loads at the shear centre"))
    return "\n".join(f"{label:<17}{_figures(value or 0):>10}   {meaning}" for label, value, meaning in lines)


def _input_text(analysis: BeamAnalysis) -> list[str]:
    diagrams, beam, section = analysis.diagrams, analysis.beam, analysis.profile.properties
    peak, sag = _peak_index(diagrams.moment), _peak_index(diagrams.deflection)
    sense = "hogging" if diagrams.moment[peak] < 0 else "sagging"
    reactions = ", ".join(f"{reaction / 1e3:z.4g}" for reaction in diagrams.reactions.round(9)[:_MOST_REACTIONS])
    more = " ..." if len(diagrams.reactions) > _MOST_REACTIONS else ""
    properties = ", ".join(
        f"{key} = {section[key]:.4g} {unit}" for key, unit in _SECTION_UNITS.items() if section.get(key)
    )
    shear = _SHEAR_DEFORMATION[analysis.file.shear_deformation]
    under_loads = (
        f"Under the loads as given, the largest moment is {abs(diagrams.moment[peak]) / 1e6:.4g} kN·m ({sense}) at "
        f"x = {diagrams.x[peak]:.5g} mm, and the largest deflection {diagrams.deflection[sag]:z.4g} mm. "
        f"Reactions: {reactions}{more} kN."
    )
    stiffness = f"{properties}; E = {beam.E:g} MPa, G = {beam.G:g} MPa. Shear deformation is {shear}."
    return [paragraph(text) for text in ([under_loads] if analysis.buckling else []) + [stiffness]]


def _second_order_text(imperfect: Imperfect) -> str:
    settings = imperfect.settings
    titles = {
        "twist": f"At a twist of {settings.limit_twist or 0:g}°",
        "stress": f"At {settings.limit_stress or 0:g} MPa",
    }
    cases = {"At the loads": imperfect.response} if imperfect.response else {}
    cases |= {titles[name]: response for name, response in imperfect.at_limits.items()}
    if not cases:
        return ""
    columns = [{"load_factor": response.load_factor} | _peaks(response) for response in cases.values()]
    rows = [[heading(key), *(_figures(shown(key, column[key])) for column in columns)] for key in columns[0]]
    return text_table(["Second order, largest values", *cases], rows)


def sweep_heading(sweep: SweepResult) -> str:
    return f"{sweep.input} [{sweep.unit}]" if sweep.unit else sweep.input


def _sweep_table(sweep: SweepResult) -> tuple[list[str], list[list[Any]]]:
    rows = sweep_rows(sweep)
    keys = [key for key in rows[0] if key != "value"]
    header = [sweep_heading(sweep), *map(heading, keys)]
    return header, [[row["value"], *(shown(key, row[key]) for key in keys)] for row in rows]


def _sweep_text(sweep: SweepResult) -> str:
    header, rows = _sweep_table(sweep)
    table = text_table(header, [[f"{v:z.6g}" if isinstance(v, float) else v, *rest] for v, *rest in rows])
    note = "\nSupports, braces and loads move in proportion to the length." if sweep.scaled_positions else ""
    return table + note


def beam_text(result: BeamResult) -> str:
    analysis = result.analysis
    return blocks(
        one_line(result.title),
        _buckling_text(analysis),
        _input_text(analysis),
        _second_order_text(analysis.imperfect) if analysis.imperfect else "",
        _sweep_text(result.sweep) if result.sweep else "",
        warning_lines(result.warnings),
    )


def _along_the_beam(analysis: BeamAnalysis) -> dict[str, Array]:
    diagrams = analysis.diagrams
    columns = {
        "x [mm]": diagrams.x,
        "M [kN·m]": diagrams.moment / 1e6,
        "V [kN]": diagrams.shear / 1e3,
        "Deflection [mm]": diagrams.deflection,
    }
    if analysis.buckling:
        shape = analysis.buckling.shape
        columns["Mode, twist [rad]"] = np.interp(diagrams.x, shape.x, shape.twist)
        columns["Mode, lateral [mm]"] = np.interp(diagrams.x, shape.x, shape.lateral)
    return columns


def beam_files(result: BeamResult) -> dict[str, bytes]:
    import pandas as pd

    from calibrate.report.beam_figures import beam_figure, second_order_figure, sweep_figure
    from calibrate.report.plotting import figure_files

    analysis = result.analysis
    files = {"beam.json": f"{to_json(beam_content(result))}\n".encode()}
    files["beam.csv"] = csv_bytes(pd.DataFrame(_along_the_beam(analysis)))
    files |= figure_files(beam_figure(analysis, result.title), "beam")
    imperfect = analysis.imperfect
    if imperfect and (response := imperfect.response or next(iter(imperfect.at_limits.values()), None)):
        columns = {heading(key): shown(key, values) for key, values in curves(response).items()}
        frame = pd.DataFrame({"x [mm]": response.x, "Load factor": response.load_factor, **columns})
        files["second-order.csv"] = csv_bytes(frame)
        files |= figure_files(second_order_figure(response), "second-order")
    if result.sweep:
        header, rows = _sweep_table(result.sweep)
        files["sweep.csv"] = csv_bytes(pd.DataFrame(rows, columns=header))
        files |= figure_files(sweep_figure(result.sweep, result.title), "sweep")
    return files
