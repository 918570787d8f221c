"""Compression with bending about y: EN 1993-1-1:2005, 6.3.3 and Annex B, as other programs have them.

n_y and n_z are N over the buckling resistance about each axis. Classes 1 and 2 are "plastic".
"""

import numpy as np

from calibrate.arrays import Array, Labels, Mask, Numbers
from calibrate.mechanics.critical_moment import LINEAR
from calibrate.mechanics.rows import on_rows
from calibrate.models.steel.ltb_tables import by_diagram

_C_M = {"uniform-moment": 1.0, "uniform-load": 0.95, "midspan-point": 0.90}
TABULATED_DIAGRAMS = (*_C_M, LINEAR)


@on_rows
def equivalent_moment_factor(diagram: Labels | str, psi: Numbers = np.nan) -> Array:
    """Return C_m of Table B.3, for end moments or a simple span. Any other diagram takes 1."""
    return by_diagram(diagram, psi, _C_M, np.maximum(0.6 + 0.4 * psi, 0.4))


def k_yy(n_y: Array, slenderness_y: Array, C_my: Array, is_plastic: Mask) -> Array:
    """Table B.1."""
    growth = np.where(is_plastic, np.minimum(slenderness_y - 0.2, 0.8), 0.6 * np.minimum(slenderness_y, 1))
    return np.asarray(C_my * (1 + growth * n_y))


def k_zy_without_twist(k_yy: Array, is_plastic: Mask) -> Array:
    """Table B.1, for members that cannot twist."""
    return np.asarray(np.where(is_plastic, 0.6, 0.8) * k_yy)


def k_zy_with_twist(n_z: Array, slenderness_z: Array, C_mLT: Array, is_plastic: Mask) -> Array:
    """Table B.2, for members that can twist."""
    k_zy = 1 - np.where(is_plastic, 0.1, 0.05) * np.minimum(slenderness_z, 1) * n_z / (C_mLT - 0.25)
    return np.asarray(np.where(is_plastic & (slenderness_z < 0.4), np.minimum(k_zy, 0.6 + slenderness_z), k_zy))
