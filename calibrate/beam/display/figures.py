"""The beam with its moments and its buckled shape, its second-order response, and a sweep."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from calibrate.arrays import Array
from calibrate.beam.analyses.beam import BeamAnalysis
from calibrate.beam.analyses.sweep import SweepResult
from calibrate.beam.display.content import curves, heading, shown, state_labels, sweep_heading, sweep_rows
from calibrate.mechanics.beam import Beam, Brace, DistributedLoad, PointLoad, Response, Support
from calibrate.output.plotting import (
    BLUE,
    FONT_SIZE,
    GREY,
    INK,
    MARKERS,
    ORANGE,
    Margins,
    add_legend,
    line_style,
    new_panels,
    plain,
    set_title,
)

_MARGINS = Margins(left=0.85, bottom=0.55, top=0.3)
_MOST_LABELS = 8
_TITLE_LENGTH = 75
_SHORT_NAMES = {"in_plane_rotation": "in-plane", "lateral_rotation": "lat. rotation"}
# In the sketch, the section's depth runs from −1 to 1.
_ARROW, _FARTHEST_HEIGHT = 2.2, 2.0


def beam_figure(analysis: BeamAnalysis, title: str) -> Figure:
    buckling, diagrams = analysis.buckling, analysis.diagrams
    count = 4 if buckling else 1
    figure, panels = new_panels(count, 1, height=2.0 * count, margins=_MARGINS)
    _sketch(panels[0], analysis)
    set_title(panels[0], plain(title, _TITLE_LENGTH))
    if buckling:
        moments, lateral, twist = panels[1:]
        _filled(moments, diagrams.x, buckling.load_factor * diagrams.moment / 1e6, "Sagging M [kN·m]")
        moments.invert_yaxis()
        set_title(
            moments, f"At buckling: M_cr = {buckling.M_cr / 1e6:.4g} kN·m, load factor {buckling.load_factor:.4g}"
        )
        shape, levels = buckling.shape, analysis.profile.levels
        lines = {"shear centre": shape.lateral}
        lines |= {side: shape.lateral + levels[side] * shape.twist for side in ("top", "bottom") if side in levels}
        for index, (label, values) in enumerate(lines.items()):
            lateral.plot(shape.x, values, label=label, **line_style(index))
        _legend_above(lateral)
        lateral.set_ylabel("Lateral [mm]")
        set_title(lateral, "Buckled shape, for a twist of 1 rad")
        _filled(twist, shape.x, shape.twist, "Twist [rad]")
    _share_length(panels, float(analysis.beam.length))
    return figure


def _legend_above(axes: Axes) -> None:
    add_legend(axes, "lower right", bbox_to_anchor=(1, 1), ncols=4, borderaxespad=0, columnspacing=1, handlelength=1.6)


def _share_length(panels: list[Axes], length: float) -> None:
    for axes in panels:
        axes.set_xlim(-0.07 * length, 1.07 * length)
    panels[-1].set_xlabel("x [mm]")


def _filled(axes: Axes, x: Array, values: Array, label: str) -> None:
    axes.plot(x, values, **line_style(0))
    axes.fill_between(x, values, color=BLUE, alpha=0.12, linewidth=0)
    axes.set_ylabel(label)


def _sketch(axes: Axes, analysis: BeamAnalysis) -> None:
    beam, levels = analysis.beam, analysis.profile.levels
    heights = [abs(float(item.height)) for item in (*beam.loads, *beam.braces, *beam.supports)]
    half_depth = (levels["top"] - levels["bottom"]) / 2 if "top" in levels else max(heights) or 1.0
    shear_centre = 1 - levels["top"] / half_depth if "top" in levels else 0.0

    def level(height: Any) -> float:
        return float(np.clip(shear_centre + height / half_depth, -_FARTHEST_HEIGHT, _FARTHEST_HEIGHT))

    axes.fill_between([0, float(beam.length)], -1, 1, facecolor="#e9eef3", edgecolor=INK, linewidth=0.8)
    axes.plot([0, float(beam.length)], [shear_centre] * 2, color=GREY, linewidth=0.6, linestyle="-.")
    for support in beam.supports:
        if support.in_plane_rotation == np.inf:
            axes.plot([float(support.x)] * 2, [-1.8, 1.8], color=INK, linewidth=3.5)
        else:
            axes.plot(support.x, -1.55, marker="^", markersize=9, color=INK, markerfacecolor="white")
    for brace in beam.braces:
        axes.plot(brace.x, level(brace.height), marker="X", markersize=8, color=BLUE)
    restraints: list[Support | Brace] = [*beam.supports, *beam.braces]
    if len(restraints) <= _MOST_LABELS:
        for restraint in restraints:
            _label(
                axes,
                beam,
                float(restraint.x),
                -2.2 if isinstance(restraint, Support) else -3.6,
                _restraint_label(restraint),
                va="top",
            )
    for load in beam.loads:
        _draw_load(axes, beam, load, level(load.height))
    axes.set_ylim(-5, 5.5)
    axes.set_yticks([])
    axes.grid(False)
    axes.spines["left"].set_visible(False)


def _label(axes: Axes, beam: Beam, x: float, y: float, text: str, **options: Any) -> None:
    align = "left" if x < 0.03 * beam.length else "right" if x > 0.97 * beam.length else "center"
    axes.text(x, y, text, ha=align, fontsize=FONT_SIZE - 2, **options)


def _restraint_label(restraint: Support | Brace) -> str:
    """Name what sets a support apart from a fork, or what a brace holds."""
    usual = vars(type(restraint)(0.0))
    states: dict[str, list[str]] = {}
    for name, stiffness in vars(restraint).items():
        if name not in ("x", "height") and stiffness != usual[name]:
            state = "free" if stiffness == 0 else "fixed" if stiffness == np.inf else "spring"
            states.setdefault(state, []).append(_SHORT_NAMES.get(name, name))
    return "\n".join(f"{state}: {', '.join(names)}" for state, names in states.items())


def _draw_load(axes: Axes, beam: Beam, load: PointLoad | DistributedLoad, level: float) -> None:
    if isinstance(load, PointLoad):
        places, reach, units = np.array([load.x]), _ARROW, (("kN", 1e3), ("kN·m", 1e6))
        moment = float(load.moment)
    else:
        places = np.linspace(load.start, load.end, 2 + int(20 * (load.end - load.start) / beam.length))
        reach, units, moment = _ARROW / 2, (("kN/m", 1.0), ("kN·m/m", 1e3)), 0.0
        axes.plot(places[[0, -1]], [level + reach] * 2, color=ORANGE, linewidth=1)
    if load.force:
        axes.vlines(places, level, level + reach, color=ORANGE, linewidth=1.1)
        head, marker = (level + 0.25, "v") if load.force > 0 else (level + reach - 0.25, "^")
        axes.plot(places, np.full(len(places), head), linestyle="none", marker=marker, markersize=4, color=ORANGE)
    if moment:
        axes.text(places[0], 0, "↻" if moment > 0 else "↺", color=ORANGE, fontsize=22, ha="center", va="center")
    if load.lateral or load.torque:
        axes.plot(places, np.full(len(places), level), linestyle="none", marker="o", markersize=4, color=ORANGE)
    force, couple = units
    sizes = [("", load.force, force), ("", moment, couple), ("lateral ", load.lateral, force)]
    sizes.append(("torque ", load.torque, couple))
    text = ", ".join(f"{name}{size / factor:.4g} {unit}" for name, size, (unit, factor) in sizes if size)
    if len(beam.loads) <= _MOST_LABELS:
        # A distributed load's label stands clear of the point loads' labels.
        x = places[0] + 0.25 * (places[-1] - places[0])
        _label(axes, beam, float(x), max(level, 1) + reach + 0.2, text, color=ORANGE, va="bottom")


def second_order_figure(response: Response) -> Figure:
    values = curves(response)
    keys = ["lateral", "twist", "M_z", "bimoment"]
    stresses = [key for key in values if key.startswith("stress")]
    count = len(keys) + bool(stresses)
    figure, panels = new_panels(count, 1, height=1.8 * count, margins=_MARGINS)
    set_title(panels[0], f"Second-order response at {response.load_factor:.4g} times the loads")
    for axes, key in zip(panels, keys, strict=False):
        _filled(axes, response.x, shown(key, values[key]), heading(key).replace(" deflection", ""))
    if stresses:
        for index, key in enumerate(reversed(stresses)):
            panels[-1].plot(response.x, values[key], label=key.removeprefix("stress_"), **line_style(index))
        panels[-1].set_ylabel("Stress [MPa]")
        _legend_above(panels[-1])
    _share_length(panels, float(response.x[-1]))
    return figure


def sweep_figure(sweep: SweepResult, title: str) -> Figure:
    rows = sweep_rows(sweep)
    numeric = not isinstance(sweep.values[0], str)
    if numeric:
        rows.sort(key=lambda row: row["value"])
    x = [row["value"] for row in rows] if numeric else list(range(len(rows)))
    present = [key for key in rows[0] if any(row[key] is not None for row in rows)]
    states = state_labels(sweep)
    if states:
        present = [key for key in present if key not in ("M_cr", "load_factor")]  # Buckling is one of the states.
    kinds = {
        "Largest moment [kN·m]": [key for key in present if key in ("M_cr", "M_u") or key in states],
        "Axial force [kN]": [key for key in present if key == "N_u"],
        "Load factor": [key for key in present if key.endswith("load_factor")],
        "Twist [°]": [key for key in present if key == "twist"],
    }
    drawn = {label: keys for label, keys in kinds.items() if keys} or {"Load factor": []}
    figure, panels = new_panels(len(drawn), 1, height=(4.6 if states else 2.8) * len(drawn), margins=Margins(left=0.85))
    for axes, (label, keys) in zip(panels, drawn.items(), strict=True):
        for index, key in enumerate(keys):
            y = np.array([shown(key, row[key]) for row in rows], float)
            style: Any = line_style(index) | ({} if numeric else {"linestyle": "none"})
            name = "Buckling" if key == "load_factor" else heading(key).split(" [")[0]
            axes.plot(
                x,
                y,
                marker=MARKERS[index % len(MARKERS)] if len(rows) <= 40 else "",
                markersize=3.5,
                label=name,
                **style,
            )
        axes.set(xlabel=plain(sweep_heading(sweep)), ylabel=heading(keys[0]) if keys == ["M_cr"] else label)
        axes.set_ylim(bottom=min(0.0, axes.dataLim.y0 * 1.05))
        if not numeric:
            axes.set_xticks(x, [plain(row["value"], 14) for row in rows])
        if states and states[0] in keys:
            _mark_governing(axes, x, [min(filter(None, map(row.get, states))) / 1e6 for row in rows])
        if len(keys) > 1:
            add_legend(axes, "best", fontsize=FONT_SIZE - 2)
    set_title(panels[0], plain(title, _TITLE_LENGTH))
    return figure


def _mark_governing(axes: Axes, x: list[Any], lowest: list[float]) -> None:
    axes.plot(x, lowest, color=GREY, linewidth=6, alpha=0.35, zorder=1, label="governing")
    axes.set_ylim(0, min(axes.get_ylim()[1], 4 * max(lowest)))
