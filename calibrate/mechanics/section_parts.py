"""Rectangles and fillets, and what they add up to."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from calibrate.arrays import Array, Numbers

# A fillet is a square less a quarter circle: its area, its centroid's distance from the corner and its own inertia.
FILLET_AREA = 1 - np.pi / 4
FILLET_CENTROID = (10 - 3 * np.pi) / (12 - 3 * np.pi)
_FILLET_INERTIA = 1 - 5 * np.pi / 16 - FILLET_AREA * FILLET_CENTROID**2


class Part(NamedTuple):
    """An area with its centroid and its own second moments."""

    A: Array
    y: Numbers
    z: Array
    yy: Array
    zz: Array


def rectangle(width: Array, depth: Array, y: Numbers, z: Array) -> Part:
    area = width * depth
    return Part(area, y, z, area * width**2 / 12, area * depth**2 / 12)


def fillet_group(count: int, r: Array, y: Array, z: Array) -> Part:
    own = count * _FILLET_INERTIA * (r * r) ** 2
    return Part(count * FILLET_AREA * r**2, y, z, own, own)


def bending_properties(parts: list[Part], h: Array, *, y_c: Numbers = 0.0) -> dict[str, Array]:
    """Sum the parts. One part may stand for a pair that is mirrored in the z axis."""
    area = total([part.A for part in parts])
    z_c = total([part.A * part.z for part in parts]) / area
    I_y = total([part.zz + part.A * (part.z - z_c) ** 2 for part in parts])
    I_z = total([part.yy + part.A * (part.y - y_c) ** 2 for part in parts])
    return {
        "A": area,
        "z_c": z_c,
        "I_y": I_y,
        "I_z": I_z,
        "W_y": I_y / np.maximum(z_c, h - z_c),
    }


def total(terms: Sequence[Array]) -> Array:
    return sum(terms[1:], terms[0])


def plastic_modulus(layers: list[tuple[Array, Array, Array]]) -> Array:
    """Return W_pl of layers (area, lower edge, depth) that are listed from the bottom up."""
    below = total([area for area, _, _ in layers]) / 2
    moments = []
    for area, edge, depth in layers:
        share = np.minimum(np.maximum(below / area, 0), 1)
        moments.append(area * ((1 - 2 * share) * edge + (0.5 - share**2) * depth))
        below = below - area
    return total(moments)
