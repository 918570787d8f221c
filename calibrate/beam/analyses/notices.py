"""What in a beam file is valid, but looks like a mistake."""

import math
from collections.abc import Iterator
from itertools import islice

from calibrate.beam.analyses.setup import Profile
from calibrate.beam.inputs.beam_file import BeamFile
from calibrate.errors import Notice
from calibrate.mechanics.beam import Beam, PointLoad
from calibrate.mechanics.rows import RowNotice
from calibrate.models import member_checks

_LEAST_LENGTH_IN_DEPTHS = 3
# Aluminium and glass lie above it, and glass-fibre profiles below.
_LEAST_ISOTROPIC_MODULUS = 60e3


def input_notices(file: BeamFile, profile: Profile, beam: Beam, *, buckles: bool) -> Iterator[Notice]:
    for found in _member_notices(file, profile, beam, buckles=buckles):
        yield Notice(found.code, found.message)
    yield from _own_notices(file, profile)
    couples = [load for load in beam.loads if isinstance(load, PointLoad) and load.moment]
    if len(beam.loads) == len(couples) == 2 and couples[0].moment == couples[1].moment:
        yield Notice(
            "double-curvature",
            "Both moments turn the same way, so the beam bends in double curvature. For a uniform moment, give the "
            "right-hand one the opposite sign.",
        )


def _member_notices(file: BeamFile, profile: Profile, beam: Beam, *, buckles: bool) -> Iterator[RowNotice]:
    """Make the checks that a study makes too."""
    section, strength = profile.properties, file.strength
    span = file.length / max(len(beam.supports) - 1, 1)
    if not _is_short(file, profile):
        yield from member_checks.length_notices(L=span, I_y=section["I_y"])
    yield from member_checks.size_notices(file.section.h or math.nan, section["I_y"], section.get("W_y", math.nan))
    yield from islice(_place_notices(file), 1)
    strengths = {name: value for name in ("E_T", "F_L", "F_LT") if (value := getattr(strength, name, None))}
    yield from member_checks.material_notices(file.material.E, file.material.shear_modulus, **strengths)
    if buckles:
        yield from member_checks.axes_notices(section["I_y"], section["I_z"])
        yield from member_checks.torsion_notices(section["I_z"], section["I_t"], section["I_w"])


def _place_notices(file: BeamFile) -> Iterator[RowNotice]:
    for kind in ("supports", "braces", "loads"):
        for number, entry in enumerate(getattr(file, kind), start=1):
            for name in ("x", "start", "end", "height"):
                if isinstance(value := getattr(entry, name, None), float):
                    key = f"{kind}[{number}].{type(entry).model_fields[name].alias or name}"
                    yield from member_checks.metres_notices(key, value, file.length, is_height=name == "height")


def _depth(file: BeamFile, profile: Profile) -> float:
    return file.section.h or 2 * math.sqrt(profile.properties["I_w"] / profile.properties["I_z"])


def _is_short(file: BeamFile, profile: Profile) -> bool:
    return file.length < _LEAST_LENGTH_IN_DEPTHS * _depth(file, profile)


def _own_notices(file: BeamFile, profile: Profile) -> Iterator[Notice]:
    if _is_short(file, profile):
        size = f"The beam is {file.length:g} mm long and about {_depth(file, profile):.3g} mm deep"
        yield Notice("short-beam", f"{size}: too short for beam theory. {member_checks.PLAIN_NUMBERS}")
    if file.material.nu is not None and member_checks.MODULI[0] <= file.material.E < _LEAST_ISOTROPIC_MODULUS:
        message = f"nu gives G = {file.material.shear_modulus:.4g} MPa, which holds for an isotropic material only."
        yield Notice("isotropic-G", f"{message} FRP and timber have a far lower G, and so a lower M_cr: give G.")
    if file.strength and (gamma_M := file.strength.gamma_M) < 1:
        message = f"gamma_M = {gamma_M:g} raises every resistance. For a resistance factor φ, give 1/φ."
        yield Notice("factor-below-1", message)
