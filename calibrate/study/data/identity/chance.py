"""Whether equal results are more than chance. Replicates have equal inputs, and rounding makes some results equal."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import special

from calibrate.arrays import Array, Indices, Mask

_NEAR = 0.02
"""Replicates whose results lie within this share of each other are taken to fall on any value between them alike."""
_SIGNIFICANCE, _MARGIN = 0.01, 1.5
_COARSENESS = (1.0, 0.1, 0.01, 0.001)
"""Ties among finely written results are also judged alone, so that coarse ones cannot hide them."""
_RUN = 6
_CLASS_WIDTH = 2000.0
"""Wider than the logarithms of all floats, so that one sorted array holds the results of every class."""


@dataclass(frozen=True)
class Ties:
    """Results, each with the class of the tests that have the same inputs."""

    classes: Indices
    results: Array
    steps: Array
    """The rounding of each result."""
    others: Mask
    """The rows that may be repeated: all of them, or those of an earlier table."""

    @cached_property
    def chances(self) -> Array:
        """Return the chance that a replicate with a result near this one has the very same."""
        _, is_crowded = self._neighbours
        return np.where(is_crowded, 1, np.minimum(self.steps / (2 * _NEAR * self.results), 1))

    @property
    def has_replicates(self) -> bool:
        """Tell whether any tests with the same inputs differ in their results."""
        return len(np.unique(self._places)) > len(np.unique(self.classes))

    def beyond_chance(self, tied: Mask) -> Mask:
        """Return those of the tied rows that are too many for the binomial distribution of chance ties."""
        near, _ = self._neighbours
        # Within one table, each pair is seen from both of its rows.
        partners = near / 2 if self.others.all() else near * ~self.others
        expected = np.minimum(_MARGIN * self.chances * (partners + tied), 1)
        for coarsest in _COARSENESS:
            judged = (self.chances <= coarsest) & (expected > 0)
            observed, trials = np.count_nonzero(tied & judged), np.count_nonzero(judged)
            if observed and special.bdtrc(observed - 1, trials, expected[judged].mean()) < _SIGNIFICANCE:
                return tied & judged
        return np.zeros_like(tied)

    def copied_runs(self, contents: Indices) -> Indices:
        """Return for each row the one that it repeats as part of a pasted block, or else itself."""
        originals = np.arange(len(contents))
        if len(contents) < 2 * _RUN:
            return originals
        # In a sorted table, a result that equals the one above it says nothing.
        chances = np.where(np.diff(self.results, prepend=0) == 0, 1, self.chances)
        firsts = first_alike(joint_codes(*sliding_window_view(contents, _RUN).T))
        alike = np.bincount(joint_codes(*sliding_window_view(self.classes, _RUN).T)).astype(float)
        by_chance = sliding_window_view(chances, _RUN).prod(axis=1) * (alike * (alike - 1) / 2).sum()
        starts = np.flatnonzero((firsts + _RUN <= np.arange(len(firsts))) & (by_chance < _SIGNIFICANCE))
        originals[starts[:, None] + np.arange(_RUN)] = firsts[starts, None] + np.arange(_RUN)
        return originals

    @cached_property
    def _places(self) -> Array:
        return np.asarray(self.classes * _CLASS_WIDTH + np.log(self.results))

    @cached_property
    def _neighbours(self) -> tuple[Indices, Mask]:
        """How many different results of its class lie near each, and whether both of the next values are taken."""
        taken, places = np.unique(self._places[self.others]), self._places
        below, above = np.searchsorted(taken, places), np.searchsorted(taken, places, "right")
        near = np.searchsorted(taken, places + _NEAR) - np.searchsorted(taken, places - _NEAR) - (above - below)
        padded, reach = np.pad(taken, 1, constant_values=(-np.inf, np.inf)), 1.5 * self.steps / self.results
        return near, (places - padded[below] < reach) & (padded[above + 1] - places < reach)


def joint_codes(first: Indices, *further: Indices) -> Indices:
    """Return a number from 0 for each row, the same for rows that have all these codes in common."""
    codes = first - first.min()
    for more in further:
        size = int(np.ptp(more)) + 1
        if (int(codes.max()) + 1) * size > np.iinfo(np.intp).max:
            codes = np.unique(codes, return_inverse=True)[1]
        codes = codes * size + more - more.min()
    return np.unique(codes, return_inverse=True)[1]


def first_alike(codes: Indices) -> Indices:
    """Return for each row the first one with its code."""
    _, which = np.unique(codes, return_inverse=True)
    firsts = np.full(len(codes), len(codes))
    np.minimum.at(firsts, which, np.arange(len(codes)))
    return firsts[which]


def partners(codes: Indices, earlier: int) -> Indices:
    """Pair the later rows one to one with those of the first so many that have their code. Others keep themselves."""
    first, later = (np.argsort(side, kind="stable") for side in (codes[:earlier], codes[earlier:]))
    offered, wanted = codes[first], codes[earlier + later]
    ranks = np.arange(len(wanted)) - np.searchsorted(wanted, wanted)
    at = np.searchsorted(offered, wanted) + ranks
    has_partner = at < np.searchsorted(offered, wanted, "right")
    found = np.arange(len(codes))
    found[earlier + later[has_partner]] = first[at[has_partner]]
    return found
