"""Fewer points for a crowded panel, without losing any that stands alone."""

import numpy as np

from calibrate.arrays import Array, Indices

THINNED = (
    "There are too many tests to draw each. The markers are a random sample, with every isolated test and every "
    "extreme added, so the edges look more crowded than they are."
)
_FINEST_GRID = 96


def thinned(x: Array, y: Array, most: int) -> Indices:
    """Return which points to draw: a sample, one from each cell of a grid, and the extremes.

    x and y run from 0 to 1.
    """
    kept = np.flatnonzero(np.isfinite(x) & np.isfinite(y))
    if len(kept) <= most:
        return kept
    extremes = kept[[x[kept].argmin(), x[kept].argmax(), y[kept].argmin(), y[kept].argmax()]]
    sample = np.random.default_rng(0).choice(kept, most // 2, replace=False)
    cells = _FINEST_GRID
    while len(kept) > most // 2 and cells > 4:
        column, row = (np.clip(values[kept] * cells, 0, cells - 1).astype(np.intp) for values in (x, y))
        # The lowest of a cell is kept, because low results are those that matter.
        cell, lowest = row * cells + column, np.full(cells**2, np.inf)
        np.minimum.at(lowest, cell, y[kept])
        candidates = np.flatnonzero(y[kept] == lowest[cell])
        kept = kept[candidates[np.unique(cell[candidates], return_index=True)[1]]]
        cells = cells * 3 // 4
    return np.unique(np.concatenate([kept, sample, extremes]))
