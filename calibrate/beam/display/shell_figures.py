"""The shell model's buckling mode, and its load against its twist."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure

from calibrate.arrays import Array
from calibrate.beam.shell.buckling import ShellBuckling
from calibrate.beam.shell.mesh import ShellMesh
from calibrate.beam.shell.path import LoadPath
from calibrate.output.plotting import (
    BLUE,
    GREY,
    INK,
    Margins,
    add_legend,
    line_style,
    new_figure,
    new_panels,
    set_title,
    typeset,
)

# An element's nodes, in order around its edge.
_OUTLINE = [0, 4, 1, 5, 2, 6, 3, 7]
_DRAWN_SIZE = {"local": 0.12, "lateral-torsional": 0.45}
# Seen from the side, a little from above and from the left end: to the right, upwards, and towards the viewer.
_VIEW = np.array([[0.94, -0.34, 0.0], [0.17, 0.47, 0.87], [-0.30, -0.81, 0.50]])
_LONGEST_DRAWN = 10


def mode_figure(mesh: ShellMesh, buckling: ShellBuckling) -> Figure:
    """Return the buckled beam, and the section that moves most."""
    figure, (whole, cut) = new_panels(2, 1, height=5.4, margins=Margins(left=0.2, bottom=0.05))
    buckled = mesh.coordinates + _DRAWN_SIZE[buckling.kind] * mesh.section.h_w * buckling.mode
    sizes = np.linalg.norm(buckling.mode[:, 1:], axis=1)
    shortening = min(1.0, _LONGEST_DRAWN * mesh.section.h_w / mesh.x[-1])
    _draw_beam(whole, mesh, buckled * [shortening, 1, 1], sizes)
    headline = f"Shells, {buckling.kind} mode: M_cr = {buckling.M_cr / 1e6:.4g} kN·m"
    set_title(whole, typeset(f"{headline}, load factor {buckling.load_factor:.4g}"))

    station = mesh.station(mesh.coordinates[sizes.argmax(), 0])
    strips = mesh.nodes[station, mesh.section.strips]
    cut.add_collection(LineCollection(list(mesh.coordinates[strips, 1:]), colors=GREY, linewidths=1))
    cut.add_collection(LineCollection(list(buckled[strips, 1:]), colors=BLUE, linewidths=2))
    drawn_short = " Above, the length is drawn shorter than it is." if shortening < 1 else ""
    set_title(cut, f"The section at x = {mesh.x[station]:.0f} mm.{drawn_short}")
    for axes in (whole, cut):
        axes.autoscale()
        axes.set_aspect("equal", adjustable="datalim")
        axes.set_axis_off()
    return figure


def _draw_beam(axes: Axes, mesh: ShellMesh, coordinates: Array, sizes: Array) -> None:
    outlines = mesh.elements.reshape(-1, 8)[:, _OUTLINE]
    seen = (coordinates @ _VIEW.T)[outlines]
    # Seen from above, a lower strip never hides a higher one. Among equals, the farther is drawn first.
    heights = mesh.coordinates[outlines, 2].mean(axis=1).round(6)
    order = np.lexsort((seen[..., 2].mean(axis=1), heights))
    faces = PolyCollection(list(seen[order, :, :2]), cmap="Blues", edgecolors=INK, linewidths=0.2)
    faces.set_array(sizes[outlines[order]].mean(axis=1))
    faces.set_clim(-0.1, 1.2)
    axes.add_collection(faces)


def path_figure(path: LoadPath, buckling: ShellBuckling) -> Figure:
    """Return the load against the largest twist, with each increment marked."""
    figure, axes = new_figure()
    twists = np.degrees(np.abs(path.twist))
    axes.plot(twists, path.load_factor, marker="o", markersize=3, label="imperfect beam", **line_style(0))
    if buckling.load_factor < 2 * path.load_factor.max():
        axes.axhline(buckling.load_factor, label=f"elastic buckling, {buckling.kind}", **line_style(1))
    axes.set(xlabel="Largest twist [°]", ylabel="Load factor", xlim=(0, None), ylim=(0, None))
    set_title(axes, "Shells: load against twist")
    add_legend(axes, "lower right")
    return figure
