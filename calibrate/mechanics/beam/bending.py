"""First-order bending in the plane of the loads, by exact Timoshenko elements."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from calibrate.arrays import Array
from calibrate.mechanics.beam import banded
from calibrate.mechanics.beam.batch import Applied, Held, one_beam
from calibrate.mechanics.beam.mesh import Mesh, meshes
from calibrate.mechanics.beam.model import Beam

_BENDING = np.array([[12.0, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]])
_SHEAR = np.array([[0.0, 0, 0, 0], [0, 1, 0, -1], [0, 0, 0, 0], [0, -1, 0, 1]])
_UNIFORM_LOAD = np.array([1 / 2, 1 / 12, 1 / 2, -1 / 12])
_POWER_OF_LENGTH = np.array([0, 1, 0, 1])
_NEGLIGIBLE_MOMENT = 1e-10


class Bending(NamedTuple):
    moment: Array
    """(rows, elements, 3): the sagging moment as a polynomial in the position ξ from 0 to 1 along each element."""
    displacements: Array
    """(rows, elements, 2): the deflection and the section's rotation at each element's start."""
    reactions: Array
    """(rows, supports), upwards."""
    peak: Array
    """The moment of the largest size, with its sign; zero if the loads bend nothing."""


@dataclass(frozen=True)
class Diagrams:
    """Values along one beam. A node appears twice in x, so that jumps show."""

    x: Array
    moment: Array
    """Sagging is positive."""
    shear: Array
    deflection: Array
    """Downwards."""
    reactions: Array
    """Upwards, one for each support."""


def bend(mesh: Mesh) -> Bending:
    beams, h, q = mesh.beams, mesh.h, mesh.on_elements.force
    shear_ratio = (12 * (beams.EI_y / beams.GA_z)[:, None] / h**2)[..., None, None]
    scale = h[..., None] ** _POWER_OF_LENGTH
    matrices = (beams.EI_y[:, None] / h**3)[..., None, None] * (_BENDING + shear_ratio * _SHEAR) / (1 + shear_ratio)
    matrices *= scale[..., None] * scale[..., None, :]
    fixed_end = (q * h)[..., None] * _UNIFORM_LOAD * scale

    springs = mesh.springs[..., : Held.LATERAL].reshape(len(h), -1)
    free = np.isfinite(springs)
    kept = banded.element_values(1.0 * free, 4, 2)
    band = banded.assemble_band(matrices * kept[..., None] * kept[..., None, :], 2)
    band[..., 0] += np.where(free, springs, 1)
    loads = banded.assemble(fixed_end[..., None], 2)[..., 0]
    loads[:, 0::2] += mesh.at_nodes.force
    loads[:, 1::2] += mesh.at_nodes.moment
    displacements = banded.element_values(banded.solve(banded.accurate_cholesky(band), loads * free), 4, 2)

    ends = (matrices @ displacements[..., None])[..., 0] - fixed_end
    moment = np.stack([ends[..., 1], -ends[..., 0] * h, -q * h**2 / 2], axis=-1)
    upwards = mesh.at_nodes.force - banded.assemble(ends[..., None], 2)[:, 0::2, 0]
    reactions = upwards[np.arange(len(h))[:, None], mesh.support_nodes] * _reaction_shares(mesh)
    return Bending(moment, displacements[..., :2], reactions, _peak(mesh, moment))


def _reaction_shares(mesh: Mesh) -> Array:
    """Share a node's reaction among the supports there, by their stiffness."""
    stiffness = np.minimum(mesh.beams.supports[..., Held.VERTICAL], 1e100)
    together = mesh.support_nodes[..., None] == mesh.support_nodes[:, None]
    return np.asarray(stiffness / np.maximum((together * stiffness[:, None]).sum(axis=2), 1e-100))


def _vertex(moment: Array) -> Array:
    """Return the ξ in each element at which the moment is stationary, or the nearest end."""
    curved = moment[..., 2] != 0
    return np.asarray((-moment[..., 1] / np.where(curved, 2 * moment[..., 2], np.inf)).clip(0, 1))


def extreme_moments(moment: Array) -> tuple[Array, Array]:
    """Return each row's highest and lowest moment."""
    xi = _vertex(moment)
    start, slope, curve = moment.transpose(2, 0, 1)
    values = np.concatenate([start, start + slope + curve, start + xi * (slope + xi * curve)], axis=1)
    return values.max(axis=1), values.min(axis=1)


def largest_moment(moment: Array) -> Array:
    """Return each row's moment of the largest size, with its sign; of two equal ones, the sagging."""
    sagging, hogging = extreme_moments(moment)
    return np.asarray(np.where(sagging >= -hogging * (1 - 1e-9), sagging, hogging))


def _peak(mesh: Mesh, moment: Array) -> Array:
    peak = largest_moment(moment)
    sizes = np.abs(mesh.beams.loads[..., : Applied.LATERAL]).sum(axis=1)
    noise = _NEGLIGIBLE_MOMENT * (sizes[:, Applied.FORCE] * mesh.beams.length + sizes[:, Applied.MOMENT])
    return np.where(np.abs(peak) > noise, peak, 0)


def stations(mesh: Mesh) -> Array:
    """Return the ξ at which results are given: close enough that no peak is missed by 0.1 %, and closer at nodes."""
    return np.asarray((1 - np.cos(np.linspace(0, np.pi, 121 if mesh.h.size <= 100 else 61))) / 2)


def positions(mesh: Mesh, xi: Array) -> Array:
    """Return (elements, stations) of x for one beam."""
    return np.asarray(mesh.x[0, :-1, None] * (1 - xi) + mesh.x[0, 1:, None] * xi)


def moment_and_shear(mesh: Mesh, bending: Bending, xi: Array) -> tuple[Array, Array]:
    start, slope, curve = bending.moment[0].T[..., None]
    return start + xi * (slope + xi * curve), (slope + 2 * xi * curve) / mesh.h[0, :, None]


def sample(mesh: Mesh, bending: Bending, xi: Array) -> Diagrams:
    start, slope, curve = bending.moment[0].T[..., None]
    deflection, rotation = bending.displacements[0].T[..., None]
    h = mesh.h[0, :, None]
    moment, shear = moment_and_shear(mesh, bending, xi)
    from_bending = -((h * xi) ** 2) * (start / 2 + xi * (slope / 6 + xi * curve / 12)) / mesh.beams.EI_y
    deflection = deflection + rotation * h * xi + from_bending + (moment - start) / mesh.beams.GA_z
    return Diagrams(
        positions(mesh, xi).ravel(), moment.ravel(), shear.ravel(), deflection.ravel(), bending.reactions[0]
    )


def diagrams(beam: Beam) -> Diagrams:
    """Return the moment, the shear force and the deflection along one beam under its loads."""
    ((_, mesh),) = meshes(one_beam(beam))
    bending = bend(mesh)
    xi = np.tile(stations(mesh), (mesh.h.size, 1))
    return sample(mesh, bending, np.sort(np.column_stack([xi, _vertex(bending.moment[0])]), axis=1))
