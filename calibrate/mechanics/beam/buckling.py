"""The lowest positive load factor at which K − λ·G is singular.

Each result is checked against elements of a lower degree, and the degree rises until the two agree. Few beams are
solved as bands, by bisection on whether the matrix is positive definite, which cannot miss a lower mode. Many small
ones are solved together as dense matrices.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dpotrf, dsyevx, dtrtri

from calibrate.arrays import Array, Indices, Mask
from calibrate.errors import RowError
from calibrate.mechanics.beam import banded
from calibrate.mechanics.beam.batch import Batch, NoBendingError, as_batch, one_beam
from calibrate.mechanics.beam.bending import Bending, bend, extreme_moments, positions, stations
from calibrate.mechanics.beam.elements import NODE, Matrices, amplitudes, matrices, warping_shear
from calibrate.mechanics.beam.mesh import Mesh, meshes
from calibrate.mechanics.beam.model import Beam

# The degree that gives the result, and the one that checks it.
DEGREES = ((8, 6), (12, 9), (18, 13), (28, 20), (44, 31))
AGREEMENT = 3e-4
# Where the twist can gather in a short length, two low degrees may both miss that mode.
_DEGREE_FOR_SHORT_WAVES = 28
_BISECTION = 1e-11
_LARGEST_DENSE = 80
_ROWS_AT_ONCE = 128


class Shape(NamedTuple):
    """A buckling mode, scaled so that the largest twist is 1."""

    x: Array
    lateral: Array
    twist: Array


@dataclass(frozen=True)
class Buckling:
    load_factor: float
    M_max: float
    """The moment of the largest size under the loads as given; sagging is positive."""
    degree: int
    mesh: Mesh
    bending: Bending

    @property
    def M_cr(self) -> float:
        return self.load_factor * abs(self.M_max)

    @cached_property
    def shape(self) -> Shape:
        system = matrices(self.mesh, self.bending, self.degree)
        v, phi = mode(self.mesh, system, self.load_factor)
        xi = stations(self.mesh)
        values = system.kind.shapes(xi).value.T
        return Shape(positions(self.mesh, xi).ravel(), (v @ values).ravel(), (phi @ values).ravel())


def buckle(beam: Beam) -> Buckling:
    """Return the elastic lateral-torsional buckling of one beam under its vertical loads and moments."""
    ((_, mesh),) = meshes(one_beam(beam))
    bending = bend(mesh)
    factors, degree = converged_factors(mesh, bending)
    return Buckling(float(factors[0]), float(bending.peak[0]), degree, mesh, bending)


def critical_loads(beams: Beam) -> tuple[Array, Array]:
    """Return the load factor and M_cr of many beams, which are described by one whose numbers are arrays."""
    batch = as_batch(beams)
    count = len(batch.length)
    factors, moments = np.empty(count), np.empty(count)
    for start in range(0, count, _ROWS_AT_ONCE):
        chunk = np.arange(start, min(start + _ROWS_AT_ONCE, count))
        for rows, mesh in meshes(batch.take(chunk)):
            try:
                bending = bend(mesh)
                factors[chunk[rows]] = converged_factors(mesh, bending)[0]
            except RowError as error:
                raise RowError(str(error), int(chunk[rows[error.row]])) from None
            moments[chunk[rows]] = np.abs(bending.peak)
    return factors, factors * moments


def converged_factors(mesh: Mesh, bending: Bending, step: int = 0) -> tuple[Array, int]:
    """Return each row's load factor, and the highest degree that was needed."""
    if not bending.peak.all():
        raise NoBendingError(
            "The loads cause no bending moment in the plane of the web, so there is no M_cr. Look for a load that "
            "stands on a support, or for loads that cancel.",
            int(np.argmax(bending.peak == 0)),
        )
    degree, check = DEGREES[step]
    system = matrices(mesh, bending, degree)
    rows, elements, size, _ = system.K.shape
    dense = _dense_factors(system, check) if rows > 1 and elements * (size - NODE) <= _LARGEST_DENSE else None
    factors, agreed = dense or _banded_factors(system, check, _estimate(mesh.beams) / np.abs(bending.peak))
    ceiling, short_waves = _short_wave_limits(mesh, bending)
    factors, agreed = np.minimum(factors, ceiling), agreed | (factors >= ceiling)
    if degree < _DEGREE_FOR_SHORT_WAVES:
        agreed &= factors < short_waves
    if agreed.all():
        return factors, degree
    rest = np.flatnonzero(~agreed)
    if step + 1 == len(DEGREES):
        raise RowError(
            "The critical load does not converge: the beam buckles in ever shorter waves, where beam theory does not "
            "hold. Check I_w, z_j, the shear areas and the length.",
            int(rest[0]),
        )
    try:
        factors[rest], degree = converged_factors(mesh.take(rest), Bending(*(part[rest] for part in bending)), step + 1)
    except RowError as error:
        raise RowError(str(error), int(rest[error.row])) from None
    return factors, degree


def _short_wave_limits(mesh: Mesh, bending: Bending) -> tuple[Array, Array]:
    """Return the load factor at which endlessly short waves buckle, and that from which short ones may.

    Such waves are held only by torsion and shear. Their limit is finite with shear deformation, and where a
    monosymmetric section has no warping stiffness: M² = GA_y·(GI_t + S_w + 2·z_j·M).
    """
    beams = mesh.beams
    if np.isinf(beams.GA_y[0]) and not beams.z_j.any():
        return beams.GA_y, beams.GA_y
    sagging, hogging = extreme_moments(bending.moment)

    def limit(torsion: Array) -> Array:
        root = np.sqrt(beams.z_j**2 + torsion / beams.GA_y)
        demand = np.maximum(sagging * (root - beams.z_j), -hogging * (root + beams.z_j))
        return np.asarray(np.where(np.isfinite(torsion) & (demand > 0), torsion / demand, np.inf))

    with np.errstate(divide="ignore", invalid="ignore"):
        ceiling, without_warping = limit(beams.GI_t + warping_shear(beams)), limit(beams.GI_t)
    little_warping = beams.EI_w < beams.GI_t * (mesh.h.max(axis=1) / 10) ** 2
    return ceiling, np.where(little_warping, without_warping, ceiling)


def _estimate(beams: Batch) -> Array:
    wave = np.pi / beams.length
    return np.asarray(wave * np.sqrt(beams.EI_z * (beams.GI_t + beams.EI_w * wave**2)))


def _chain(per_element: Mask) -> Mask:
    return np.concatenate([per_element[:, :-NODE].ravel(), per_element[-1, -NODE:]])


def _dense_factors(system: Matrices, check: int) -> tuple[Array, Mask] | None:
    """Return None if a row is ill-conditioned; the bands then tell which."""
    # With the check's freedoms first, its problem is the leading block of the whole one.
    free = system.free.any(axis=0)
    low = np.flatnonzero(_chain(free & (system.kind.degrees <= check)))
    order: Indices = np.concatenate([low, np.flatnonzero(_chain(free & (system.kind.degrees > check)))])
    K, G = (banded.assemble_dense(matrix, NODE, order) for matrix in (system.K, system.G))
    lowers, failures = zip(*(dpotrf(matrix, lower=1) for matrix in K), strict=True)
    pivots = np.array([lower.diagonal() for lower in lowers]) ** 2
    if any(failures) or (pivots < banded.LEAST_PIVOT * K.diagonal(0, 1, 2)).any():
        return None
    inverse = np.array([dtrtri(lower, lower=1)[0] for lower in lowers])
    standard = inverse @ G @ inverse.swapaxes(1, 2)
    only_largest = {"compute_v": 0, "range": "I", "il": len(order), "iu": len(order)}
    largest = np.array([dsyevx(matrix, **only_largest)[0][0] for matrix in standard])
    checks = np.eye(len(low)) - standard[:, : len(low), : len(low)] * ((1 + AGREEMENT) / largest)[:, None, None]
    return 1 / largest, np.array([dpotrf(matrix)[1] > 0 for matrix in checks])


def _banded_factors(system: Matrices, check: int, estimates: Array) -> tuple[Array, Mask]:
    K, G = banded.assemble_band(system.K, NODE), banded.assemble_band(system.G, NODE)
    banded.accurate_cholesky(K)
    factors = np.array([lowest_factor(*row) for row in zip(K, G, estimates.tolist(), strict=True)])
    low = system.kind.degrees <= check
    beyond = system.K - (factors * (1 + AGREEMENT))[:, None, None, None] * system.G
    checks = banded.assemble_band(beyond * np.outer(low, low) + np.diag(~low), NODE)
    return factors, np.array([banded.cholesky(band) is None for band in checks])


def lowest_factor(K: Array, G: Array, estimate: float) -> float:
    """Return the largest λ at which one band K − λ·G is still positive definite."""
    stable, unstable = 0.0, estimate
    while banded.cholesky(K - unstable * G) is not None:
        stable, unstable = unstable, 4 * unstable
        if unstable > 1e30 * estimate:
            raise RowError("The beam does not buckle under any multiple of these loads.", 0)
    while unstable - stable > _BISECTION * unstable:
        middle = (stable + unstable) / 2
        if banded.cholesky(K - middle * G) is None:
            unstable = middle
        else:
            stable = middle
    return stable


def mode(mesh: Mesh, system: Matrices, load_factor: float) -> tuple[Array, Array]:
    """Return the amplitudes of v and φ in one beam's mode, by inverse iteration; its largest twist is 1."""
    K, G = (banded.assemble_band(matrix, NODE)[0] for matrix in (system.K, system.G))
    factor = stable_factor(K, G, load_factor * (1 - 1e-6))
    vector = np.cos(np.arange(len(K)) ** 2) / np.sqrt(K[:, 0])
    for _ in range(4):
        vector = banded.solve(factor, banded.multiply(G, vector))
        vector /= np.abs(vector).max()
    v, phi = amplitudes(mesh, system, banded.element_values(vector, system.kind.size, NODE))
    twist = (phi @ system.kind.shapes(stations(mesh)).value.T).ravel()
    # The first of equal peaks, so that rounding does not choose the sign.
    peak = np.abs(twist).max()
    peak *= np.sign(twist[np.argmax(np.abs(twist) > 0.999 * peak)])
    return v / peak, phi / peak


def stable_factor(K: Array, G: Array, load_factor: float) -> Array:
    """Return the Cholesky factor at a load below the critical one, stepping back where rounding blurs the two."""
    for margin in (0, 1e-5, 1e-4):
        if (factor := banded.cholesky(K - load_factor * (1 - margin) * G)) is not None:
            return factor
    raise RowError(banded.ILL_CONDITIONED, 0)
