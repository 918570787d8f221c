"""Derives the coefficients in calibrate/mechanics/junctions.py, from finite differences on Prandtl's stress function.

sectionproperties has no part in the fit, and so remains an independent test of it.
"""

import numpy as np
from numpy.polynomial.polynomial import polyvander2d
from scipy import sparse
from scipy.sparse.linalg import spsolve

from calibrate.mechanics import junctions

DEGREES = (5, 4)
WEBS = (0.1, 0.16, 0.24, 0.32, 0.44, 0.6, 0.8, 1.0, 1.24, 1.56, 2.0, 2.48, 3.0)
RADII = (0.0, 0.2, 0.5, 1.0, 1.5, 2.2, 3.0, 4.0)


def junction_term(t_w: float, r: float, *, tee: bool, step: float = 0.02) -> float:
    """Return what a junction with endless arms adds to Σb·t³/3, for t_f = 1."""
    back = t_w / 2 if tee else t_w
    flange_cells, web_cells = round((r + 2.5) / step), round((r + 2 * t_w + 0.5) / step)
    # Cell centres, with the re-entrant corner at the origin, and one row of cells outside each outer face.
    y = step * (np.arange(-round(back / step) - (not tee), flange_cells) + 0.5)[:, None]
    z = step * (np.arange(-round(1 / step) - 1, web_cells) + 0.5)
    beside, below = np.broadcast_arrays(r - y, r - z)
    depth = np.hypot(beside.clip(0), below.clip(0)) + np.maximum(beside, below).clip(max=0) - r
    depth = np.minimum(depth, z + 1) if tee else np.minimum(np.minimum(depth, z + 1), y + t_w)
    inside = depth > 1e-9
    number = np.cumsum(inside).reshape(inside.shape) - 1
    size = int(inside.sum())

    diagonal, links = np.zeros(size), []
    for first, second in ((np.s_[:-1], np.s_[1:]), (np.s_[:, :-1], np.s_[:, 1:])):
        for here, there in ((first, second), (second, first)):
            inner, edge = inside[here] & inside[there], inside[here] & ~inside[there]
            links.append((number[here][inner], number[there][inner]))
            diagonal[number[here][inner]] += 1
            diagonal[number[here][edge]] += 1 - depth[there][edge] / depth[here][edge]
    rows, columns = np.concatenate(links, axis=1)
    laplacian = sparse.diags(diagonal) - sparse.coo_matrix((np.ones(len(rows)), (rows, columns)))
    stress_function = spsolve(laplacian.tocsc(), np.full(size, 2 * step**2), permc_spec="MMD_AT_PLUS_A")

    def strip(t: float) -> float:
        return t**3 / 3 * (1 + 2 * (step / t) ** 2)  # as this grid sees it

    halves = 2 if tee else 1
    plain = halves * (back + flange_cells * step) * strip(1) + web_cells * step * strip(t_w)
    # The flange counts as a whole rectangle with two free edges, though a channel's has its heel in the junction.
    return 2 * halves * stress_function.sum() * step**2 - plain - (0 if tee else junctions.FREE_EDGE)


def fit(*, tee: bool) -> tuple[np.ndarray, float]:
    """Return the coefficients of α, and the largest error that they leave in I_t of a compact section."""
    t_w, r = (grid.ravel() for grid in np.meshgrid(WEBS, RADII))
    circle = (junctions.tee_circle if tee else junctions.corner_circle)(t_w, 1.0, r)
    terms = [
        junction_term(web, radius, tee=tee, step=0.01 if web < 0.2 else 0.02)
        for web, radius in zip(t_w, r, strict=True)
    ]
    compact = terms + (np.maximum(5, t_w + 2 * r + 2) + 5 * t_w**3) / 3
    basis = polyvander2d(*junctions.proportions(t_w, 1.0, r), DEGREES) * (circle**4 / compact)[:, None]
    coefficients = np.linalg.lstsq(basis, terms / compact)[0].round(7)
    return coefficients.reshape(DEGREES[0] + 1, -1), float(np.abs(basis @ coefficients - terms / compact).max())


if __name__ == "__main__":
    for name in ("TEE", "CORNER"):
        table, residual = fit(tee=name == "TEE")
        print(f"{name} = np.array({table.tolist()})  # within {residual:.2%}")
