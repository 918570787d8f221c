"""The path past the ultimate load, and the zones that have yielded at its peak, as a figure and a table."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from calibrate.arrays import Array
from calibrate.beam.analyses.ultimate import Ultimate
from calibrate.mechanics.ultimate.fibres import BOTTOM_FLANGE, TOP_FLANGE, WEB
from calibrate.output.plotting import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    add_legend,
    figure_files,
    house_style,
    line_style,
    plain,
    set_title,
)
from calibrate.output.text import csv_bytes

_ELASTIC = "#e9eef3"
_TITLE_LENGTH = 75


def ultimate_files(ultimate: Ultimate, title: str, *, decimal_comma: bool = False) -> dict[str, bytes]:
    """Return ultimate.csv, .svg and .png. A path without an ultimate load is drawn too, and marked so."""
    largest = ultimate.states
    path = {
        "Load factor": ultimate.path.load_factors,
        "Vertical deflection [mm]": largest["vertical"],
        "Lateral deflection [mm]": largest["lateral"],
        "Twist [°]": np.degrees(largest["twist"]),
    }
    table = csv_bytes(pd.DataFrame(path), decimal_comma=decimal_comma)
    return {"ultimate.csv": table} | figure_files(ultimate_figure(ultimate, title), "ultimate")


def ultimate_figure(ultimate: Ultimate, title: str) -> Figure:
    with house_style():
        figure = Figure(figsize=(6.3, 7.2))
        path = figure.add_axes((0.15, 0.58, 0.81, 0.37))
        plates = figure.subplots(3, sharex=True, gridspec_kw={"left": 0.15, "right": 0.96, "bottom": 0.07, "top": 0.46})
        set_title(path, plain(title, _TITLE_LENGTH))
        _draw_path(path, ultimate)
        _draw_yielding(list(plates), ultimate)
    return figure


def _draw_path(axes: Axes, ultimate: Ultimate) -> None:
    case, path, largest = ultimate.case, ultimate.path, ultimate.states
    if case.member.buckling_axis == "y":
        key, scale, measure = "vertical", 1.0, "Largest deflection [mm]"
    elif case.M_max:
        key, scale, measure = "twist", np.degrees(1), "Largest twist [°]"
    else:
        key, scale, measure = "lateral", 1.0, "Largest lateral deflection [mm]"
    if case.M_max:
        symbol, unit, effect, plastic = "M", "kN·m", case.M_max / 1e6, case.M_pl / 1e6
    else:
        symbol, unit, effect, plastic = "N", "kN", case.member.axial_force / 1e3, case.N_pl / 1e3
    loads = path.load_factors * effect
    axes.plot(scale * largest[key], loads, marker=".", markersize=3, **line_style(0))
    if failure := ultimate.failure:
        load = failure.load_factor * effect
        label = f"{symbol}_u = {load:.5g} {unit}, load factor {failure.load_factor:.4g}"
        axes.plot(scale * failure.state[key], load, "o", color=ORANGE, label=label)
    else:
        axes.plot([], [], " ", label="No ultimate load: see the warnings")
    limits = {"pl": (plastic, "--"), "cr": (case.discretised.elastic.critical_factor * effect, ":")}
    for index, (limit, dashes) in limits.items():
        if limit < 2 * loads.max():
            label = f"{symbol}_{index} = {limit:.5g} {unit}"
            axes.axhline(limit, color=GREY, linestyle=dashes, linewidth=1, label=label)
    axes.set(xlabel=measure, ylabel=f"{symbol} [{unit}]", xlim=(0, None), ylim=(0, 1.05 * axes.get_ylim()[1]))
    add_legend(axes, "lower right")


def _draw_yielding(panels: list[Axes], ultimate: Ultimate) -> None:
    fibres, path, section = ultimate.case.discretised.fibres, ultimate.path, ultimate.case.member.section
    web_middle = section.t_f_bottom + section.clear / 2 - float(section.properties.z_c)
    plates = {
        "Top flange\ny [mm]": (TOP_FLANGE, fibres.y, section.b),
        "Web\nz [mm]": (WEB, fibres.z - web_middle, section.clear),
        "Bottom flange\ny [mm]": (BOTTOM_FLANGE, fibres.y, section.b_bottom),
    }
    colours = ListedColormap([BLUE, _ELASTIC, ORANGE])
    for axes, (label, (part, across, width)) in zip(panels, plates.items(), strict=True):
        places, strips = np.unique(across[fibres.part == part].round(6), return_inverse=True)
        # A strip counts as yielded where one of its two layers is.
        states = np.sign(path.yielding[:, fibres.part == part] @ np.eye(len(places))[strips])
        edges = _edges(path.x, path.x[0], path.x[-1]), _edges(places, -width / 2, width / 2)
        axes.pcolormesh(*edges, states.T, cmap=colours, vmin=-1, vmax=1, rasterized=True)
        axes.set_ylabel(label)
        axes.yaxis.set_label_coords(-0.1, 0.5)
        axes.spines[:].set(visible=True, color=INK)
    panels[-1].set_xlabel("x [mm]")
    is_at_peak = ultimate.failure and not ultimate.failure.is_at_limit
    set_title(panels[0], "Yielding at the peak" if is_at_peak else "Yielding at the highest load")
    keys = [Patch(color=BLUE, label="in compression"), Patch(color=ORANGE, label="in tension")]
    add_legend(panels[0], "lower right", handles=keys, bbox_to_anchor=(1, 1), ncols=2, borderaxespad=0)


def _edges(middles: Array, first: float, last: float) -> Array:
    return np.concatenate([[first], (middles[1:] + middles[:-1]) / 2, [last]])
