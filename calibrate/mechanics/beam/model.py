"""A beam as its user describes it, in N and mm.

x runs along the beam, y sideways and z upwards. Heights and eccentricities are measured from the shear centre. A twist
or a torque is positive where it moves the top towards +y. Any number may be an array, with one value for each of many
beams.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf

from calibrate.arrays import Numbers

RIGID = inf


@dataclass(frozen=True)
class Section:
    I_y: Numbers
    I_z: Numbers
    I_t: Numbers
    I_w: Numbers
    z_j: Numbers = 0.0
    """Monosymmetry: positive where the top flange is the larger."""
    A_vz: Numbers = RIGID
    """Shear area for a vertical force. A finite one brings in shear deformation in the plane of the loads."""
    A_vy: Numbers = RIGID
    """Shear area for a lateral force. A finite one brings in shear deformation in lateral bending and in warping."""


@dataclass(frozen=True)
class Support:
    """A fork, unless told otherwise. Each restraint is a stiffness: 0 is free and RIGID is fixed."""

    x: Numbers
    vertical: Numbers = RIGID
    in_plane_rotation: Numbers = 0.0
    lateral: Numbers = RIGID
    lateral_rotation: Numbers = 0.0
    twist: Numbers = RIGID
    warping: Numbers = 0.0
    height: Numbers = 0.0
    """Where the reaction and the lateral restraint act. It matters only if the twist is not fixed."""


@dataclass(frozen=True)
class Brace:
    """A restraint that carries no vertical load."""

    x: Numbers
    lateral: Numbers = 0.0
    lateral_rotation: Numbers = 0.0
    twist: Numbers = 0.0
    warping: Numbers = 0.0
    height: Numbers = 0.0


@dataclass(frozen=True)
class PointLoad:
    x: Numbers
    force: Numbers = 0.0
    """Downwards."""
    height: Numbers = 0.0
    moment: Numbers = 0.0
    """Clockwise, with x to the right: a positive one at the left end sags the beam."""
    eccentricity: Numbers = 0.0
    lateral: Numbers = 0.0
    torque: Numbers = 0.0


@dataclass(frozen=True)
class DistributedLoad:
    """A uniform load: force, lateral and torque are per unit length."""

    start: Numbers
    end: Numbers
    force: Numbers = 0.0
    height: Numbers = 0.0
    eccentricity: Numbers = 0.0
    lateral: Numbers = 0.0
    torque: Numbers = 0.0


@dataclass(frozen=True)
class Beam:
    length: Numbers
    section: Section
    E: Numbers
    G: Numbers
    supports: Sequence[Support]
    loads: Sequence[PointLoad | DistributedLoad]
    braces: Sequence[Brace] = ()


def end_plate_stiffness(*, G: Numbers, t: Numbers, b: Numbers, h_w: Numbers) -> Numbers:
    """Return the warping spring of a plate t × b across flanges that are h_w apart (Nguyen 2014, eq. 4.21)."""
    return G * t**3 * b * h_w / 3
