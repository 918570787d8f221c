"""Where the nodes go, and what acts at each.

There is a node at every support, brace and load. Accuracy comes from the elements' degree, not from their number.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from calibrate.arrays import Array, Indices, Mask
from calibrate.mechanics.beam.batch import SAME_PLACE, Applied, Batch, Held

# Loads and braces nearer than this share of their span take one node: a shorter element would drown the rest in
# rounding errors.
_SHORTEST = 5e-4
# The twist changes quickly within a few lengths √(EI_w/GI_t) of a node. Short elements there follow it.
_LAYER_DECAYS = 4
_THINNEST_LAYER = 1e-3


class Loading(NamedTuple):
    """Loads at the nodes, or per unit length on the elements."""

    force: Array
    force_height: Array
    moment: Array
    lateral: Array
    torque: Array


class Mesh(NamedTuple):
    """Beams with the same number of nodes."""

    beams: Batch
    x: Array
    """(rows, nodes)"""
    h: Array
    """(rows, elements)"""
    springs: Array
    """(rows, nodes, the six stiffnesses of Held)"""
    pivot: Array
    """The height at which a node's lateral displacement is measured: that of its stiffest lateral restraint."""
    coupling: Array
    """The stiffness between that displacement and the twist, from lateral springs at other heights."""
    support_nodes: Indices
    at_nodes: Loading
    on_elements: Loading

    def take(self, rows: Indices) -> "Mesh":
        arrays = (self.x, self.h, self.springs, self.pivot, self.coupling)
        x, h, springs, pivot, coupling = (values[rows] for values in arrays)
        at_nodes, on_elements = (Loading(*(v[rows] for v in loading)) for loading in (self.at_nodes, self.on_elements))
        return Mesh(
            self.beams.take(rows), x, h, springs, pivot, coupling, self.support_nodes[rows], at_nodes, on_elements
        )


def meshes(batch: Batch) -> Iterator[tuple[Indices, Mesh]]:
    """Yield the rows that have the same number of nodes, with their mesh."""
    candidates = np.sort(_with_layers(batch, _key_points(batch)), axis=1)
    counts = np.isfinite(candidates).sum(axis=1)
    groups = counts * 2 + np.isfinite(batch.GA_y)
    for group in sorted(set(groups.tolist())):
        rows = np.flatnonzero(groups == group)
        beams = batch if len(rows) == len(groups) else batch.take(rows)
        yield rows, _mesh(beams, candidates[rows, : group // 2])


def _spans(batch: Batch, x: Array) -> Array:
    """Return the length of the span or overhang at each point, but no less than a quarter of the longest."""
    supports, points = batch.supports[:, None, :, Held.X], x[..., None]
    before = supports <= points
    own = np.where(before, batch.length[:, None, None], supports).min(axis=2) - (supports * before).max(axis=2)
    longest = np.diff(np.sort(supports[:, 0], axis=1), prepend=0, append=batch.length[:, None]).max(axis=1)
    return np.asarray(np.maximum(own, longest[:, None] / 4))


def _key_points(batch: Batch) -> Array:
    """Return the distinct points of each row in order, padded with NaN."""
    rows, length = len(batch.length), batch.length[:, None]
    supports = batch.supports[..., Held.X]
    loads = batch.loads[..., Applied.START :].reshape(rows, -1)
    others = np.concatenate([0 * length, length, batch.braces[..., Held.X], loads], axis=1)
    points = np.sort(np.concatenate([supports, others], axis=1), axis=1)
    gaps = points[:, 1:] - points[:, :-1]
    if ((gaps > 0) & (gaps <= _SHORTEST * length)).any():
        return _thinned(batch, np.sort(others, axis=1))
    points[:, 1:][gaps == 0] = np.nan
    return np.sort(points, axis=1)


def _thinned(batch: Batch, others: Array) -> Array:
    supports = np.sort(batch.supports[..., Held.X], axis=1)
    shortest = _SHORTEST * _spans(batch, others)
    apart = np.abs(others[..., None] - supports[:, None]).min(axis=2) > shortest
    last = np.full(len(others), -np.inf)
    for column, x in enumerate(others.T):
        apart[:, column] &= x - last > shortest[:, column]
        last = np.where(apart[:, column], x, last)
    supports[:, 1:][np.diff(supports, axis=1) <= SAME_PLACE * batch.length[:, None]] = np.nan
    return np.sort(np.concatenate([supports, np.where(apart, others, np.nan)], axis=1), axis=1)


def _with_layers(batch: Batch, points: Array) -> Array:
    starts, ends = points[:, :-1], points[:, 1:]
    with np.errstate(divide="ignore"):
        width = _LAYER_DECAYS * np.sqrt(batch.EI_w / batch.GI_t)[:, None]
    if not (ends - starts > 3 * width).any():
        return points
    width = np.maximum(width, _THINNEST_LAYER * _spans(batch, (starts + ends) / 2))
    width[~(ends - starts > 3 * width)] = np.nan
    return np.concatenate([points, starts + width, ends - width], axis=1)


def _nearest(nodes: Array, x: Array) -> Indices:
    return np.asarray(np.abs(x[..., None] - nodes[:, None]).argmin(axis=2))


def _mesh(beams: Batch, x: Array) -> Mesh:
    restraints = np.concatenate([beams.supports, beams.braces], axis=1)
    nodes = _nearest(x, restraints[..., Held.X])
    places = (np.arange(len(x))[:, None], nodes)
    springs = np.zeros((*x.shape, Held.X))
    np.add.at(springs, places, restraints[..., : Held.X])
    pivot, coupling = np.zeros(x.shape), np.zeros(x.shape)
    if restraints[..., Held.HEIGHT].any():
        stiffness, height = restraints[..., Held.LATERAL], restraints[..., Held.HEIGHT]
        stiffest = np.zeros(x.shape)
        np.maximum.at(stiffest, places, stiffness)
        leading: Mask = stiffness == stiffest[places]
        pivot[np.nonzero(leading)[0], nodes[leading]] = height[leading]
        arm = height - pivot[places]
        offset = np.where(np.abs(arm) > SAME_PLACE * beams.length[:, None], stiffness, 0)
        np.add.at(springs[..., Held.TWIST], places, offset * arm**2)
        np.add.at(coupling, places, np.where(np.isinf(stiffest[places]), 0, offset) * arm)
        coupling[np.isinf(springs[..., Held.TWIST])] = 0
    h = x[:, 1:] - x[:, :-1]
    return Mesh(beams, x, h, springs, pivot, coupling, nodes[:, : beams.supports.shape[1]], *_loading(beams.loads, x))


def _loading(loads: Array, x: Array) -> tuple[Loading, Loading]:
    force, moment, lateral, torque, height, eccentricity, start, end = loads.transpose(2, 0, 1)
    totals = np.array([force, force * height, moment, lateral, torque + force * eccentricity + lateral * height])
    first, last = _nearest(x, start)[..., None], _nearest(x, end)[..., None]
    nodes = np.arange(x.shape[1])
    covered = (first <= nodes[:-1]) & (nodes[:-1] < last)
    extent = (covered * (x[:, None, 1:] - x[:, None, :-1])).sum(axis=2, keepdims=True)
    # A load that was moved to a node takes a couple with it, which keeps the statics.
    rows = np.arange(len(x))[:, None]
    moved = (start - x[rows, first[..., 0]] + end - x[rows, last[..., 0]]) / 2
    at_nodes = np.einsum("frl,rln->frn", totals, (first == nodes) & (last == nodes))
    on_elements = np.einsum("frl,rln->frn", totals, covered / np.where(extent > 0, extent, 1))
    couples = np.einsum("rl,rln->rn", force * moved, first == nodes)
    loading = Loading(*at_nodes)
    return loading._replace(moment=loading.moment + couples), Loading(*on_elements)
