"""One or many beams as arrays with a leading axis of rows, checked before any analysis."""

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from calibrate.arrays import Array, Indices, Mask, Numbers
from calibrate.errors import InputError, RowError
from calibrate.mechanics.beam.model import Beam, DistributedLoad, PointLoad
from calibrate.mechanics.rows import refuse

# Positions nearer than this share of the length are the same.
SAME_PLACE = 1e-7

_PROPERTIES = ("length", "E", "G", "I_y", "I_z", "I_t", "I_w", "z_j", "A_vz", "A_vy")
_RESTRAINT = ("vertical", "in_plane_rotation", "lateral", "lateral_rotation", "twist", "warping", "x", "height")
_LOAD = ("force", "moment", "lateral", "torque", "height", "eccentricity", "x", "x")


class NoBendingError(RowError):
    """The beam is sound, but its loads give it no critical load."""


class Held(IntEnum):
    """The columns of a restraint."""

    VERTICAL, IN_PLANE_ROTATION, LATERAL, LATERAL_ROTATION, TWIST, WARPING, X, HEIGHT = range(8)


class Applied(IntEnum):
    """The columns of a load. They hold its total, and a point load starts where it ends."""

    FORCE, MOMENT, LATERAL, TORQUE, HEIGHT, ECCENTRICITY, START, END = range(8)


class Batch(NamedTuple):
    length: Array
    EI_y: Array
    EI_z: Array
    GI_t: Array
    EI_w: Array
    z_j: Array
    GA_z: Array
    GA_y: Array
    supports: Array
    """(rows, supports, Held)"""
    braces: Array
    loads: Array
    """(rows, loads, Applied)"""

    def take(self, rows: Indices) -> "Batch":
        return Batch(*(values[rows] for values in self))


def one_beam(beam: Beam) -> Batch:
    batch = as_batch(beam)
    if len(batch.length) != 1:
        raise InputError("This analysis takes one beam, not arrays of them.")
    return batch


def as_batch(beam: Beam) -> Batch:
    if not beam.supports:
        raise InputError("The beam has no support, so it is a mechanism. Add supports.")
    if not beam.loads:
        raise InputError("The beam has no load, so it has no critical load. Add one.")
    given = vars(beam) | vars(beam.section)
    lists: list[list[Sequence[Numbers]]] = [
        [[given[name] for name in _PROPERTIES]],
        [[getattr(support, name) for name in _RESTRAINT] for support in beam.supports],
        [[getattr(brace, name, 0.0) for name in _RESTRAINT] for brace in beam.braces],
        [_load_columns(load) for load in beam.loads],
    ]
    sizes = [value.size for items in lists for item in items for value in item if isinstance(value, np.ndarray)]
    properties, supports, braces, loads = (_stacked(items, max(sizes, default=1)) for items in lists)
    _check_properties(properties[:, 0])
    length, E, G, I_y, I_z, I_t, I_w, z_j, A_vz, A_vy = properties[:, 0].T
    _check_restraints("Support", supports, length)
    if beam.braces:
        _check_restraints("Brace", braces, length)
    _check_loads(loads, length)
    spread = [number for number, load in enumerate(beam.loads) if isinstance(load, DistributedLoad)]
    if spread:
        extent = loads[:, spread, Applied.END] - loads[:, spread, Applied.START]
        for row, item in np.argwhere(extent <= 0)[:1]:
            raise RowError(f"Load {spread[item] + 1} must end after it starts.", int(row))
        loads[:, spread, : Applied.HEIGHT] *= extent[..., None]
    batch = Batch(length, E * I_y, E * I_z, G * I_t, E * I_w, z_j, G * A_vz, G * A_vy, supports, braces, loads)
    _check_mechanism(batch)
    return batch


def _load_columns(load: PointLoad | DistributedLoad) -> Sequence[Numbers]:
    if isinstance(load, PointLoad):
        return [getattr(load, name) for name in _LOAD]
    return [load.force, 0.0, load.lateral, load.torque, load.height, load.eccentricity, load.start, load.end]


def _stacked(items: list[Sequence[Numbers]], rows: int) -> Array:
    table = np.empty((rows, len(items), len(items[0]) if items else len(Held)))
    for number, item in enumerate(items):
        for column, value in enumerate(item):
            table[:, number, column] = value
    return table


def _check_properties(values: Array) -> None:
    valid = np.isfinite(values)
    valid[:, :5] &= values[:, :5] > 0
    valid[:, 5:7] &= values[:, 5:7] >= 0
    valid[:, 8:] = values[:, 8:] > 0
    if not valid.all():
        row, column = np.argwhere(~valid)[0]
        name = _PROPERTIES[column]
        demand = {"I_t": ", zero or more", "I_w": ", zero or more", "z_j": ""}.get(name, " greater than zero")
        raise RowError(f"{name} is {values[row, column]:g}, but must be a finite number{demand}.", int(row))
    refuse(values[:, 5] + values[:, 6] == 0, "I_t and I_w are both zero, so nothing resists twisting.")


def _check_restraints(kind: str, restraints: Array, length: Array) -> None:
    valid = restraints >= 0
    valid[..., Held.X :] = np.isfinite(restraints[..., Held.X :])
    _refuse_column(kind, restraints, valid, _RESTRAINT, "A stiffness must be zero or more, and a position finite.")
    _check_on_beam(kind, restraints[..., Held.X, None], length)


def _check_loads(loads: Array, length: Array) -> None:
    _refuse_column("Load", loads, np.isfinite(loads), _LOAD, "It must be a finite number.")
    _check_on_beam("Load", loads[..., Applied.START :], length)
    if not (loaded := loads[..., : Applied.HEIGHT].any(axis=(1, 2))).all():
        raise NoBendingError("Every load is zero, so the beam has no critical load.", int(loaded.argmin()))


def _refuse_column(kind: str, table: Array, valid: Mask, names: Sequence[str], remedy: str) -> None:
    if not valid.all():
        row, item, column = np.argwhere(~valid)[0]
        raise RowError(f"{kind} {item + 1} has {names[column]} = {table[row, item, column]:g}. {remedy}", int(row))


def _check_on_beam(kind: str, x: Array, length: Array) -> None:
    off = np.abs(x / length[:, None, None] - 0.5) > 0.5 + SAME_PLACE
    if off.any():
        row, item, column = np.argwhere(off)[0]
        raise RowError(
            f"{kind} {item + 1} is off the beam: it has x = {x[row, item, column]:.10g} mm, and the beam runs from 0 "
            f"to {length[row]:.10g} mm. Check its position and the length.",
            int(row),
        )


def _check_mechanism(batch: Batch) -> None:
    """Refuse a beam that can move as a rigid body."""
    supports = batch.supports
    x = supports[..., Held.X] / batch.length[:, None]
    carried = supports[..., Held.VERTICAL] > 0
    reach = np.where(carried, x, -np.inf).max(axis=1) - np.where(carried, x, np.inf).min(axis=1)
    clamped = carried.any(axis=1) & supports[..., Held.IN_PLANE_ROTATION].any(axis=1)
    refuse(
        (reach <= SAME_PLACE) & ~clamped,
        "The beam is a mechanism: it can drop or turn in its own plane. It needs two supports, or one with "
        "in_plane_rotation fixed.",
    )
    if (reach > SAME_PLACE).all() and supports[..., (Held.LATERAL, Held.TWIST)].all():
        return

    # Each restraint rules out one combination of v = a + b·x and φ = c + d·x.
    restraints = np.concatenate([supports, batch.braces], axis=1)
    x, z = (restraints[..., column] / batch.length[:, None] for column in (Held.X, Held.HEIGHT))
    one, nil = np.ones_like(x), np.zeros_like(x)
    motions = {
        Held.LATERAL: (one, x, z, z * x),
        Held.LATERAL_ROTATION: (nil, one, nil, nil),
        Held.TWIST: (nil, nil, one, x),
        Held.WARPING: (nil, nil, nil, one),
    }
    ruled_out = [np.stack(motion, -1) * (restraints[..., held, None] > 0) for held, motion in motions.items()]
    ruled_out.append(np.array([0.0, 0, 0, 1]) * (batch.GI_t[:, None, None] > 0))
    refuse(
        np.linalg.matrix_rank(np.concatenate(ruled_out, axis=1), tol=SAME_PLACE / 10) < 4,
        "The beam is a mechanism: it can move sideways, swing or twist freely. It needs lateral restraint at two "
        "points, or at one with lateral_rotation fixed, and restraint against twist.",
    )
