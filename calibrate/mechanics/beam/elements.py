"""The matrices of lateral bending and torsion, from hierarchical elements of any degree.

With the lateral displacement v, the section's rotation ψ, the twist φ and the warping θ, the energy is

    ½∫ EI_z·ψ′² + GA_y·(v′ − ψ)² + EI_w·θ′² + S_w·(φ′ − θ)² + GI_t·φ′² dx
    + λ·[∫ M·φ·ψ′ − (M·φ)′·(v′ − ψ) + z_j·M·φ′² − ½·q·z·φ² dx − ½·Σ P·z·φ²]  =  ½·uᵀ(K − λ·G)·u.

The pairs (v, ψ) and (φ, θ) have the same shape functions: Hermite's cubics, and integrals of Legendre's polynomials
that vanish at the nodes. In all of these ψ = v′. Shear deformation adds functions in which it is not, so nothing locks.
"""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from calibrate.arrays import Array, Indices, Mask
from calibrate.mechanics.beam.batch import Batch, Held
from calibrate.mechanics.beam.bending import Bending
from calibrate.mechanics.beam.mesh import Mesh

# A node's freedoms are v, ψ, φ and θ.
NODE = 4
V, PHI = 0, 2
# Keeps θ determinate where I_w = 0. The stiffness in series with it is then nil, so results do not depend on it.
_LEAST_WARPING_SHEAR = 1e-5


class Shapes(NamedTuple):
    """(stations, functions) on an element of unit length."""

    value: Array
    slope: Array
    curvature: Array
    """ψ′ or θ′."""
    shear: Array


@dataclass(frozen=True)
class Element:
    displacement: Array
    """Legendre coefficients of the shape functions, one to a column."""
    rotation: Array
    lateral: Indices
    """Where the functions' freedoms stand among the element's, for v and for φ."""
    torsional: Indices
    degrees: Indices
    """The polynomial degree that each freedom brings."""

    @property
    def size(self) -> int:
        return len(self.degrees)

    def shapes(self, xi: Array) -> Shapes:
        def at(series: Array) -> Array:
            return np.asarray(legendre.legvander(2 * xi - 1, len(series) - 1) @ series)

        slope = at(legendre.legder(self.displacement, scl=2))
        curvature = at(legendre.legder(self.rotation, scl=2))
        return Shapes(at(self.displacement), slope, curvature, slope - at(self.rotation))


@cache
def element(degree: int, shear: bool) -> Element:
    def padded(series: Array) -> Array:
        return np.pad(series, (0, degree + 1 - len(series)))

    def integral(order: int, times: int) -> Array:
        return padded(legendre.legint(np.eye(order + 1)[order], times, lbnd=-1, scl=0.5))

    hermite = [[1 / 2, -3 / 5, 0, 1 / 10], [1 / 12, -1 / 20, -1 / 12, 1 / 20]]
    hermite += [[1 / 2, 3 / 5, 0, -1 / 10], [-1 / 12, -1 / 20, 1 / 12, 1 / 20]]
    values = [padded(np.array(cubic)) for cubic in hermite] + [integral(order, 2) for order in range(2, degree - 1)]
    rotations = [padded(legendre.legder(value, scl=2)) for value in values]
    degrees = [3, 3, 3, 3, *range(4, degree + 1)]
    if shear:
        # A constant shear strain, with the rotation that brings the displacement back to nil; then varying ones.
        values += [values[1] + values[3], *(integral(order, 1) for order in range(1, degree))]
        rotations += [rotations[1] + rotations[3] - padded(np.ones(1)), *[np.zeros(degree + 1)] * (degree - 1)]
        degrees += [3, *range(2, degree + 1)]
    own = len(values) - 4
    far = NODE + 2 * own
    lateral = np.array([V, V + 1, far + V, far + V + 1, *range(NODE, NODE + own)])
    torsional = np.array([PHI, PHI + 1, far + PHI, far + PHI + 1, *range(NODE + own, far)])
    by_freedom = np.empty(far + NODE, np.intp)
    by_freedom[lateral] = by_freedom[torsional] = degrees
    return Element(np.array(values).T, np.array(rotations).T, lateral, torsional, by_freedom)


@cache
def quadrature(degree: int) -> tuple[Array, Array]:
    points, weights = legendre.leggauss(degree + 2)
    return (points + 1) / 2, weights / 2


@cache
def _integrals(degree: int, shear: bool) -> tuple[Array, Array]:
    """Return the terms of K and of G on an element of unit length, one flattened matrix to a row."""
    kind = element(degree, shear)
    xi, weights = quadrature(degree)
    value, slope, curvature, strain = kind.shapes(xi)
    v, phi = kind.lateral, kind.torsional

    def term(rows: Indices, left: Array, columns: Indices, right: Array) -> Array:
        matrix = np.zeros((kind.size, kind.size))
        matrix[np.ix_(rows, columns)] = left.T @ (weights[:, None] * right)
        return (matrix + matrix.T).ravel() / 2

    elastic = [term(v, curvature, v, curvature), term(phi, curvature, phi, curvature), term(phi, slope, phi, slope)]
    if shear:
        elastic += [term(v, strain, v, strain), term(phi, strain, phi, strain)]
    powers = [(xi[:, None] ** n, n * xi[:, None] ** max(n - 1, 0)) for n in range(3)]
    coupling = [
        2 * (term(v, strain, phi, dM * value + M * slope) - term(v, curvature, phi, M * value)) for M, dM in powers
    ]
    wagner = [-2 * term(phi, slope, phi, M * slope) for M, _ in powers]
    return np.array(elastic), np.array([*coupling, *wagner, term(phi, value, phi, value)])


class Matrices(NamedTuple):
    """(rows, elements, size, size), with the nodes' terms. A fixed freedom has a one on K's diagonal and no more."""

    kind: Element
    K: Array
    G: Array
    scale: Array
    """(rows, elements, size): what turns each freedom into its shape function's amplitude."""
    free: Mask


def warping_shear(beams: Batch) -> Array:
    """Return S_w: warping shears the flanges, at a lever arm whose square is I_w/I_z."""
    return np.asarray(np.where(beams.EI_w > 0, beams.GA_y, 0) * beams.EI_w / beams.EI_z)


def matrices(mesh: Mesh, bending: Bending, degree: int) -> Matrices:
    beams, h = mesh.beams, mesh.h
    shear = bool(np.isfinite(beams.GA_y[0]))
    kind = element(degree, shear)
    elastic, geometric = _integrals(degree, shear)
    shape = (*h.shape, kind.size, kind.size)

    stiffnesses = [beams.EI_z[:, None] / h**3, beams.EI_w[:, None] / h**3, beams.GI_t[:, None] / h]
    if shear:
        S_w = np.maximum(warping_shear(beams), _LEAST_WARPING_SHEAR * beams.GI_t)
        stiffnesses += [beams.GA_y[:, None] / h, S_w[:, None] / h]
    moment = bending.moment / h[..., None]
    effects = [moment, moment * beams.z_j[:, None, None], (mesh.on_elements.force_height * h)[..., None]]
    K = (np.stack(stiffnesses, axis=-1).reshape(h.size, -1) @ elastic).reshape(shape)
    G = (np.concatenate(effects, axis=-1).reshape(h.size, -1) @ geometric).reshape(shape)

    scale = np.ones(shape[:-1])
    scale[..., (1, 3, -3, -1)] = h[..., None]
    springs = mesh.springs[..., Held.LATERAL :]
    held = np.isinf(springs)
    free = np.ones(shape[:-1], bool)
    free[..., :NODE], free[..., -NODE:] = ~held[:, :-1], ~held[:, 1:]
    if mesh.pivot.any():
        for matrix in (K, G):
            for view in (matrix, matrix.swapaxes(-1, -2)):
                to_pivot(view, mesh.pivot[..., None])
    factors = scale * free
    factors = factors[..., None] * factors[..., None, :]
    K *= factors
    G *= factors

    nodal = np.zeros((2, *mesh.x.shape, NODE, NODE))
    nodal[0][..., range(NODE), range(NODE)] = np.where(held, 1, springs)
    nodal[0, ..., V, PHI] = nodal[0, ..., PHI, V] = mesh.coupling
    tipping = mesh.at_nodes.force_height.copy()
    places = (np.arange(len(h))[:, None], mesh.support_nodes)
    np.subtract.at(tipping, places, bending.reactions * beams.supports[..., Held.HEIGHT])
    nodal[1, ..., PHI, PHI] = tipping * ~held[..., PHI]
    for matrix, terms in zip((K, G), nodal, strict=True):
        matrix[..., :NODE, :NODE] += terms[:, :-1]
        matrix[:, -1, -NODE:, -NODE:] += terms[:, -1]
    return Matrices(kind, K, G, scale, free)


def to_pivot(forces: Array, pivot: Array) -> None:
    """Refer (rows, elements, ..., size) to nodes whose lateral freedom is v + pivot·φ, in place."""
    forces[..., PHI] -= pivot[:, :-1] * forces[..., V]
    forces[..., PHI - NODE] -= pivot[:, 1:] * forces[..., V - NODE]


def amplitudes(mesh: Mesh, system: Matrices, freedoms: Array) -> tuple[Array, Array]:
    """Return (elements, functions) of v and of φ from one beam's (elements, size) freedoms."""
    values = freedoms * system.scale[0]
    values[:, V] -= mesh.pivot[0, :-1] * values[:, PHI]
    values[:, V - NODE] -= mesh.pivot[0, 1:] * values[:, PHI - NODE]
    return values[:, system.kind.lateral], values[:, system.kind.torsional]
