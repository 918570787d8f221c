"""The section on its centre lines, cut into strips that are each one element wide.

y is measured from the web, and z up from the shear centre.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from calibrate.arrays import Array, Indices, Mask
from calibrate.beam.analyses.setup import Profile
from calibrate.beam.inputs.beam_file import BeamFile
from calibrate.errors import InputError
from calibrate.mechanics.sections import CHANNEL, shape_codes

SIMPSON = np.array([1, 4, 1]) / 6
GAUSS = np.array([-1.0, 1.0]) / np.sqrt(3)
_STRIPS_IN_WEB = 4
_MOST_STRIPS = 400


@dataclass(frozen=True)
class Panel:
    """A flange's outstand or a half of the web, from its junction outwards."""

    name: str
    junction: tuple[float, float]
    end: tuple[float, float]
    t: float

    @property
    def width(self) -> float:
        return math.dist(self.junction, self.end)


@dataclass(frozen=True)
class ShellSection:
    y: Array
    z: Array
    """Of each point: the strips' edges and middles."""
    strips: Indices
    """(strips, 3): the points of each, towards +y or +z."""
    t: Array
    panels: list[str]
    from_junction: Array
    """(strips, 3): 0 at a junction, and 1 at a flange's tip or in the middle of the web."""

    @cached_property
    def in_web(self) -> Mask:
        return np.array([panel.startswith("web") for panel in self.panels])

    @cached_property
    def areas(self) -> Array:
        """(strips, 3): the share of the area that each point stands for."""
        first, _, last = self.strips.T
        return np.outer(self.t * np.hypot(self.y[last] - self.y[first], self.z[last] - self.z[first]), SIMPSON)

    @cached_property
    def web(self) -> Indices:
        """The web's points, from the bottom up. Every other one is the edge of a strip."""
        points = np.unique(self.strips[self.in_web])
        return points[np.argsort(self.z[points])]

    @property
    def bottom(self) -> int:
        return int(self.web[0])

    @property
    def top(self) -> int:
        return int(self.web[-1])

    @property
    def h_w(self) -> float:
        return float(self.z[self.top] - self.z[self.bottom])

    def flange(self, junction: int) -> Indices:
        """Return the points of the flange at this junction, towards +y."""
        points = np.flatnonzero(self.z == self.z[junction])
        return points[np.argsort(self.y[points])]

    @property
    def I_t(self) -> float:
        return float(self.areas.sum(axis=1) @ self.t**2 / 3)

    @property
    def plastic_axis(self) -> float:
        """The height that halves the area."""
        order = np.argsort(self.z[self.strips], axis=None, kind="stable")
        areas = self.areas.ravel()[order]
        return float(np.interp(areas.sum() / 2, areas.cumsum() - areas / 2, self.z[self.strips].ravel()[order]))

    @property
    def W_pl(self) -> float:
        return float((self.areas * np.abs(self.z[self.strips] - self.plastic_axis)).sum())


def shell_section(file: BeamFile, profile: Profile) -> ShellSection:
    """Return the strips. Thicker ones at the junctions stand for the fillets (Nguyen 2014, 5.2.3)."""
    from scipy.optimize import brentq

    sizes: Any = file.section
    panels, junction = _panels(file, profile), file.shell.junction
    if junction:
        return _cut(file, panels, junction.length, [junction.t] * len(panels))
    if not sizes.r:
        return _cut(file, panels, 0.0, [panel.t for panel in panels])

    def thickened(added: float) -> ShellSection:
        return _cut(file, panels, sizes.t_w / 2 + sizes.r, [panel.t + added for panel in panels])

    # One thickness cannot match both. I_t decides elastic buckling; matching it would raise a steel beam's M_pl.
    def excess(added: float) -> float:
        section = thickened(added)
        return section.W_pl - profile.properties["W_pl_y"] if file.ultimate else section.I_t - profile.properties["I_t"]

    least, most = -0.9 * min(panel.t for panel in panels), sizes.r + 2 * max(panel.t for panel in panels)
    if excess(least) * excess(most) > 0:
        raise InputError(f"No thickened junction can stand for r = {sizes.r:g} mm. Give junction under [shell].")
    return thickened(brentq(excess, least, most))


def _panels(file: BeamFile, profile: Profile) -> list[Panel]:
    sizes: Any = file.section
    t_bottom, b_bottom = sizes.t_f_bottom or sizes.t_f, sizes.b_bottom or sizes.b
    top, bottom = profile.levels["top"] - sizes.t_f / 2, profile.levels["bottom"] + t_bottom / 2
    middle = (0.0, (top + bottom) / 2)
    panels = [Panel("web_upper", (0, top), middle, sizes.t_w), Panel("web_lower", (0, bottom), middle, sizes.t_w)]
    for name, z, b, t in (("top", top, sizes.b, sizes.t_f), ("bottom", bottom, b_bottom, t_bottom)):
        is_channel = shape_codes(sizes.shape) == CHANNEL
        tips = {"right": b - sizes.t_w / 2} if is_channel else {"left": -b / 2, "right": b / 2}
        panels += [Panel(f"{name}_{side}", (0, z), (y, z), t) for side, y in tips.items()]
    return panels


def _cut(file: BeamFile, panels: list[Panel], reach: float, thick: list[float]) -> ShellSection:
    """Within `reach` of its junction, each panel has the thickness in `thick`."""
    if reach >= (narrowest := min(panel.width for panel in panels)):
        raise InputError(
            f"A junction of {reach:g} mm does not fit into a wall of {narrowest:g} mm. Give a shorter junction under "
            "[shell]."
        )
    size = file.shell.element_size or 2 * panels[0].width / _STRIPS_IN_WEB
    if sum(panel.width for panel in panels) / size > _MOST_STRIPS:
        raise InputError(f"element_size = {size:g} mm gives too many elements. Make it larger, or check its unit.")
    points: dict[tuple[float, float], int] = {}
    strips, thicknesses, names, distances = [], [], [], []
    for panel, t_junction in zip(panels, thick, strict=True):
        breaks = sorted({0.0, reach / panel.width, 1.0})
        # Yielding starts at a flange's tip, which one strip could not follow.
        widest = min(size / panel.width, 0.5 if file.ultimate else 1.0)
        for inner, outer in pairwise(divide(breaks, widest)):
            shares = np.array([inner, (inner + outer) / 2, outer])[:: 1 if panel.end > panel.junction else -1]
            places = np.outer(1 - shares, panel.junction) + np.outer(shares, panel.end)
            strips.append([points.setdefault((y, z), len(points)) for y, z in places.round(9).tolist()])
            thicknesses.append(t_junction if shares[1] * panel.width < reach else panel.t)
            names.append(panel.name)
            distances.append(shares)
    y, z = np.array(list(points)).T
    return ShellSection(y, z, np.array(strips), np.array(thicknesses), names, np.array(distances))


def divide(breaks: list[float], longest: float) -> Array:
    """Return the breaks with equal steps between them, of at most `longest` (or 5 % more, to spare a step)."""
    parts = [np.linspace(a, b, math.ceil((b - a) / longest / 1.05), endpoint=False) for a, b in pairwise(breaks)]
    return np.concatenate([*parts, breaks[-1:]])
