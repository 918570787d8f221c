"""From a beam file's keys to the solver's beam."""

from dataclasses import dataclass, fields
from typing import Any

from calibrate.beam.inputs.beam_file import BeamFile, CrossSection, Load, Restraint, SecondOrderSettings
from calibrate.beam.inputs.ultimate import UltimateSettings
from calibrate.beam.inputs.units import OfLength
from calibrate.errors import InputError
from calibrate.mechanics.beam import RIGID, Beam, Bow, Brace, DistributedLoad, PointLoad, Section, Support
from calibrate.mechanics.beam.model import end_plate_stiffness
from calibrate.mechanics.sections import section_properties
from calibrate.mechanics.stress_points import StressPoints, section_corners, symmetric_corners

_MODULI = {"I_z": "W_z", "I_y": "W_y", "I_w": "W_w"}


@dataclass(frozen=True)
class Profile:
    """All that is known of the section."""

    properties: dict[str, float]
    levels: dict[str, float]
    """Named heights above the shear centre."""
    sides: dict[str, float]
    """Named lateral distances from the shear centre."""
    corners: StressPoints | None


def profile_of(section: CrossSection) -> Profile:
    names = ("I_y", "I_z", "I_t", "I_w", "z_j", "A_vz", "A_vy", "W_y", "W_z", "W_w")
    given = {name: value for name in names if (value := getattr(section, name)) is not None}
    levels, sides, corners = {"shear-centre": 0.0}, {"shear-centre": 0.0}, None
    if section.shape:
        dimensions: Any = (section.shape, section.h, section.b, section.t_w, section.t_f, section.r)
        bottom: Any = {"b_bottom": section.b_bottom, "t_f_bottom": section.t_f_bottom}
        derived = section_properties(*dimensions, **bottom)
        values = {field.name: float(getattr(derived, field.name)) for field in fields(derived)}
        for inertia, modulus in _MODULI.items():
            if inertia in given and values[inertia]:
                values[modulus] *= given[inertia] / values[inertia]
        values |= given
        shear_centre = values["z_c"] + values["z_s"]
        levels |= {"top": dimensions[1] - shear_centre, "bottom": -shear_centre, "centroid": 0 - values["z_s"]}
        web = dimensions[3] / 2 - values["y_c"] - values["y_s"] if values["y_s"] else 0.0
        sides |= {"centroid": 0 - values["y_s"], "web": web}
        corners = section_corners(*dimensions, **bottom)
    else:
        values = {"z_j": 0.0} | given
        if section.h and not values["z_j"]:
            levels |= {"top": section.h / 2, "bottom": -section.h / 2, "centroid": 0.0}
    if moduli := given.keys() & _MODULI.values():
        if corners is not None:
            corners = _scaled(corners, values, moduli)
        elif {"W_y", "W_z"} <= moduli and ("W_w" in moduli or not values["I_w"]):
            omega = values["I_w"] / values.get("W_w", 1)
            corners = symmetric_corners(values["I_z"] / values["W_z"], values["I_y"] / values["W_y"], omega)
    return Profile(values, levels, sides, corners)


def _scaled(corners: StressPoints, values: dict[str, float], given: set[str]) -> StressPoints:
    """Move the corners so that they agree with the moduli that are given."""
    y, z, omega = (
        arm * values[inertia] / values[modulus] / abs(arm).max() if modulus in given and arm.any() else arm
        for arm, (inertia, modulus) in zip(corners, _MODULI.items(), strict=True)
    )
    return StressPoints(y, z, omega)


def beam_of(file: BeamFile, profile: Profile, stretch: float = 1.0) -> Beam:
    """`stretch` multiplies the positions that are given as plain distances."""

    def position(x: float | OfLength) -> float:
        return x.share * file.length + x.offset if isinstance(x, OfLength) else x * stretch

    def restraint(entry: Restraint) -> dict[str, float]:
        place = {"x": position(entry.x), "height": _located(entry.height, profile.levels, "height")}
        return place | _stiffnesses(entry, file)

    def load(entry: Load) -> PointLoad | DistributedLoad:
        height = _located(entry.height, profile.levels, "height")
        eccentricity = _located(entry.eccentricity, profile.sides, "eccentricity")
        if entry.x is not None:
            sizes = {name: getattr(entry, name) or 0.0 for name in ("force", "moment", "lateral", "torque")}
            return PointLoad(position(entry.x), height=height, eccentricity=eccentricity, **sizes)
        return DistributedLoad(
            position(entry.start or 0.0),
            file.length if entry.end is None else position(entry.end),
            entry.distributed or 0.0,
            height,
            eccentricity,
            entry.distributed_lateral or 0.0,
            entry.distributed_torque or 0.0,
        )

    supports = [Support(**restraint(entry)) for entry in file.supports]
    places = [support.x for support in supports]
    for number, x in enumerate(places):
        if (first := places.index(x)) < number:
            raise InputError(f"Supports {first + 1} and {number + 1} are both at x = {x:g} mm. Move or remove one.")
    braces = []
    for entry in file.braces:
        held = {} if entry.fix or entry.springs.given or entry.end_plate else {"lateral": RIGID}
        keys = held | restraint(entry)
        braces.append(Brace(**{key: keys[key] for key in keys.keys() - {"vertical", "in_plane_rotation"}}))
    loads = [load(entry) for entry in file.loads]
    section = solver_section(profile, file.shear_deformation)
    return Beam(file.length, section, file.material.E, file.material.shear_modulus, supports, loads, braces)


def solver_section(profile: Profile, shear_deformation: bool | str) -> Section:
    areas = {False: (), True: ("A_vz", "A_vy"), "in-plane": ("A_vz",), "lateral": ("A_vy",)}[shear_deformation]
    if missing := [name for name in areas if name not in profile.properties]:
        raise InputError(f"Shear deformation needs {' and '.join(missing)} under [section], or its shape and sizes.")
    return Section(**{name: profile.properties[name] for name in ("I_y", "I_z", "I_t", "I_w", "z_j", *areas)})


def bow_of(settings: SecondOrderSettings | UltimateSettings) -> Bow:
    if isinstance(settings.bow, OfLength):
        return Bow(settings.bow.share, per_length=True, shape=settings.bow_shape)
    return Bow(settings.bow, shape=settings.bow_shape)


def _located(place: float | str, known: dict[str, float], key: str) -> float:
    if not isinstance(place, str):
        return place
    if place not in known:
        raise InputError(f'{key} = "{place}" needs the section\'s dimensions. Give them, or give the {key} in mm.')
    return known[place]


def _stiffnesses(entry: Restraint, file: BeamFile) -> dict[str, float]:
    stiffnesses: dict[str, float] = {str(name): RIGID for name in entry.fix}
    stiffnesses |= {str(name): 0.0 for name in entry.free} | entry.springs.given
    if plate := entry.end_plate:
        section = file.section
        b, h = plate.b or section.b, plate.h or section.h
        if b is None or h is None:
            raise InputError("An end_plate needs b and h, where the section has no dimensions. Give them.")
        flanges = (section.t_f + (section.t_f_bottom or section.t_f)) / 2 if section.t_f else plate.t
        if h <= flanges:
            raise InputError(f"An end_plate with h = {h:g} mm does not reach from flange to flange. Check its units.")
        spring = end_plate_stiffness(G=file.material.shear_modulus, t=plate.t, b=b, h_w=h - flanges)
        stiffnesses["warping"] = float(spring)
    return stiffnesses
