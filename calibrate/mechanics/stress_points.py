"""The corners of a section, at which bending and warping stresses are largest."""

from typing import NamedTuple

import numpy as np

from calibrate.arrays import Array
from calibrate.mechanics.sections import BOX, CHANNEL, section_properties, shape_codes


class StressPoints(NamedTuple):
    """y and z from the centroid, and the sectorial coordinate ω, which is y·z in a doubly symmetric I."""

    y: Array
    z: Array
    omega: Array


def symmetric_corners(y: float, z: float, omega: float) -> StressPoints:
    """Return the four corners of a doubly symmetric section, from the one at +y, +z."""
    side, level = np.array([1.0, -1, 1, -1]), np.array([1.0, 1, -1, -1])
    return StressPoints(y * side, z * level, omega * side * level)


def section_corners(
    shape: str,
    h: float,
    b: float,
    t_w: float,
    t_f: float,
    r: float = 0.0,
    *,
    b_bottom: float | None = None,
    t_f_bottom: float | None = None,
) -> StressPoints:
    """Return the outer corners of one section. ω is that of the flange's centre line."""
    section = section_properties(shape, h, b, t_w, t_f, r, b_bottom=b_bottom, t_f_bottom=t_f_bottom)
    code, omega, h_w = shape_codes(shape), float(section.omega), h - t_f
    if code == BOX:
        return symmetric_corners(b / 2, h / 2, omega * np.sign(h_w * t_f - (b - t_w) * t_w))
    z = np.array([h, h, 0, 0]) - section.z_c
    if code == CHANNEL:
        heel = omega - (b - t_w / 2) * h_w / 2
        return StressPoints(np.array([b, 0, b, 0]) - section.y_c, z, np.array([omega, heel, -omega, -heel]))
    b_bottom, t_f_bottom = b_bottom or b, t_f_bottom or t_f
    y = np.array([b, -b, b_bottom, -b_bottom]) / 2
    return StressPoints(y, z, y * (z - np.array([t_f, t_f, -t_f_bottom, -t_f_bottom]) / 2 - section.z_s))
