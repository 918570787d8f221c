"""The in-plane constants of a panel from its plies, by classical lamination theory (Davalos et al. 2002, eq. 1)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from calibrate.arrays import Array, Numbers
from calibrate.errors import InputError
from calibrate.mechanics.local_buckling import Orthotropic
from calibrate.mechanics.rows import refuse, require_not_negative, require_positive


@dataclass(frozen=True)
class Ply:
    """A layer of a symmetric lay-up. Its thickness may be a share: only the proportions count."""

    material: Orthotropic
    thickness: Numbers
    angle: float | None = 0.0
    """Degrees from the member's axis, or None for a mat with fibres in all directions."""


def panel_constants(plies: Sequence[Ply]) -> Orthotropic:
    """Return E_x, E_y, G_xy and ν_xy from the inverse of the extensional stiffness [A]."""
    if not plies:
        raise InputError("The lay-up has no plies. Give at least one.")
    for ply in plies:
        require_not_negative(thickness=ply.thickness)
    thickness = np.asarray(sum(ply.thickness for ply in plies), float)
    require_positive(thickness=thickness)
    A = np.asarray(sum(_stiffness(ply) * np.asarray(ply.thickness / thickness)[..., None, None] for ply in plies))
    gap = np.isnan(A).any(axis=(-2, -1), keepdims=True)
    compliance = np.where(gap, np.nan, np.linalg.inv(np.where(gap, np.eye(3), A)))
    along, across, shear = (compliance[..., i, i] for i in range(3))
    return Orthotropic(1 / along, 1 / across, 1 / shear, -compliance[..., 0, 1] / along)


def _stiffness(ply: Ply) -> Array:
    E_1, E_2, G_12, nu_12 = np.broadcast_arrays(*ply.material)
    require_positive(E_1=E_1, E_2=E_2, G_12=G_12)
    poisson = 1 - nu_12**2 * E_2 / E_1
    refuse(poisson <= 0, "nu_12 is {nu}, but must be less than √(E_1/E_2).", nu=nu_12)
    Q = np.zeros((*poisson.shape, 3, 3))
    Q[..., 0, 0], Q[..., 1, 1], Q[..., 2, 2] = E_1 / poisson, E_2 / poisson, G_12
    Q[..., 0, 1] = Q[..., 1, 0] = nu_12 * E_2 / poisson
    # Three equally spaced directions have the same mean stiffness as all directions.
    angles = np.radians([0, 60, 120] if ply.angle is None else [ply.angle])
    return np.asarray(np.mean([T.T @ Q @ T for T in map(_strain_rotation, angles)], axis=0))


def _strain_rotation(angle: float) -> Array:
    c, s = np.cos(angle), np.sin(angle)
    return np.array([[c * c, s * s, c * s], [s * s, c * c, -c * s], [-2 * c * s, 2 * c * s, c * c - s * s]])
