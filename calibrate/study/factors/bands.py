"""The bands of slenderness that divide the tests of a buckling rule."""

import math
from itertools import pairwise

import numpy as np

from calibrate.arrays import Array, Indices
from calibrate.study.settings.fit import Proposal


def bands_of(slenderness: Array, proposal: Proposal) -> Indices:
    """The slenderness counts to two decimals, so that members made for λ = 1 do not fall on both sides of it."""
    return np.digitize(np.round(slenderness, 2), _edges(proposal))


def band_names(proposal: Proposal) -> list[str]:
    return [_name(low, high) for low, high in pairwise([0.0, *_edges(proposal), math.inf])]


def _edges(proposal: Proposal) -> list[float]:
    return sorted({*proposal.bands} - {0})


def _name(low: float, high: float) -> str:
    return f"λ ≥ {low:g}" if high == math.inf else f"{low:g} ≤ λ < {high:g}" if low else f"λ < {high:g}"
