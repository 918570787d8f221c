"""Symmetric matrices of a chain of elements.

An element's freedoms are those of its first node, its own, and those of its second node, so that its matrix is one
block on the diagonal. A band is held as band[..., j, k] = A[j + k, j], whose transpose is LAPACK's lower form.
"""

from functools import cache

import numpy as np
from scipy.linalg.blas import dsbmv
from scipy.linalg.lapack import dpbtrf, dpbtrs

from calibrate.arrays import Array, Indices, Mask
from calibrate.errors import RowError

# A Cholesky pivot that has lost this much of its diagonal term has fewer than four good digits left.
LEAST_PIVOT = 1e-12
ILL_CONDITIONED = (
    "The beam is too nearly a mechanism to be solved accurately. Look for a spring or a stiffness that is far too "
    "small, such as one in the wrong unit, and for supports or loads that almost coincide."
)


@cache
def _diagonals(size: int) -> tuple[Indices, Mask]:
    column, offset = np.indices((size, size))
    return np.minimum(column + offset, size - 1) * size + column, column + offset < size


def assemble(blocks: Array, shared: int) -> Array:
    """Sum (rows, elements, size, width) into (rows, freedoms, width); neighbours overlap by `shared` freedoms."""
    rows, elements, size, width = blocks.shape
    stride = size - shared
    total = np.zeros((rows, elements + 1, stride, width))
    total[:, :-1] = blocks[:, :, :stride]
    total[:, 1:, :shared] += blocks[:, :, stride:]
    return total.reshape(rows, -1, width)[:, : elements * stride + shared]


def assemble_band(matrices: Array, shared: int) -> Array:
    places, inside = _diagonals(matrices.shape[-1])
    return assemble(matrices.reshape(*matrices.shape[:2], -1)[..., places] * inside, shared)


def assemble_dense(matrices: Array, shared: int, freedoms: Indices) -> Array:
    """Return each row's full matrix, with only these freedoms and in their order."""
    rows, elements, size, _ = matrices.shape
    stride = size - shared
    count = elements * stride + shared
    total = np.zeros((rows, count, count))
    for element in range(elements):
        block = slice(element * stride, element * stride + size)
        total[:, block, block] += matrices[:, element]
    return np.asarray(total.reshape(rows, -1).take(freedoms[:, None] * count + freedoms, axis=1))


def element_values(vector: Array, size: int, shared: int) -> Array:
    """Return each element's freedoms from those of the whole chain."""
    return vector[..., np.arange(0, vector.shape[-1] - shared, size - shared)[:, None] + np.arange(size)]


def cholesky(band: Array) -> Array | None:
    """Return the factor of one band, or None where it is not positive definite."""
    factor, failed = dpbtrf(band.T, lower=1)
    return None if failed else factor


def accurate_cholesky(bands: Array) -> Array:
    """Return the factor of all rows' bands as one block-diagonal matrix. Refuse one that rounding has spoilt."""
    band = bands.reshape(-1, bands.shape[-1])
    factor, failed = dpbtrf(band.T, lower=1)
    sound = factor[0] ** 2 > LEAST_PIVOT * band[:, 0]
    if failed or not sound.all():
        raise RowError(ILL_CONDITIONED, int(failed - 1 if failed else sound.argmin()) // bands.shape[-2])
    return np.asarray(factor)


def solve(factor: Array, vector: Array) -> Array:
    return np.asarray(dpbtrs(factor, vector.ravel(), lower=1)[0]).reshape(vector.shape)


def multiply(band: Array, vector: Array) -> Array:
    return np.asarray(dsbmv(band.shape[1] - 1, 1.0, band.T, vector, lower=1))
