"""Everything that `calibrate beam` finds out about one beam."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from calibrate.errors import InputError, Notice
from calibrate.mechanics.beam import Beam, Buckling, Diagrams, Limit, Response, SecondOrder, buckle, diagrams
from calibrate.mechanics.beam.reference import Segment, critical_segment
from calibrate.study.beam_doubts import input_doubts
from calibrate.study.beam_file import BeamFile, SecondOrderSettings
from calibrate.study.beam_setup import Profile, beam_of, bow_of, profile_of, solver_section
from calibrate.study.limit_states import LimitStates, limit_states

_SMALL_TWIST = math.radians(10)
_NOTABLE_SHEAR_EFFECT = 0.05


@dataclass(frozen=True)
class Imperfect:
    """The second-order results."""

    settings: SecondOrderSettings
    response: Response | None
    """None where the beam buckles before it reaches the loads."""
    limits: dict[str, Limit]
    """By "twist" and "stress"."""
    at_limits: dict[str, Response]


@dataclass(frozen=True)
class BeamAnalysis:
    file: BeamFile
    profile: Profile
    beam: Beam
    diagrams: Diagrams
    buckling: Buckling | None
    """None for a beam with nothing but torques and lateral loads."""
    segment: Segment | None
    imperfect: Imperfect | None
    limit_states: LimitStates | None = None

    @property
    def C1(self) -> float | None:
        """It includes whatever the loads' heights and the restraints add."""
        return self.segment.equivalent_C1(self.buckling.load_factor) if self.buckling and self.segment else None

    @cached_property
    def C1_shear_centre(self) -> float | None:
        if self.segment is None or not any(load.height for load in self.beam.loads):
            return self.C1
        centred = replace(self.beam, loads=[replace(load, height=0.0) for load in self.beam.loads])
        return self.segment.equivalent_C1(buckle(centred).load_factor)

    @cached_property
    def warnings(self) -> list[Notice]:
        of_rules = self.limit_states.warnings if self.limit_states else ()
        doubts = input_doubts(self.file, self.profile, self.beam, buckles=self.buckling is not None)
        return [*doubts, *_modelling_notes(self), *_second_order_notes(self), *of_rules]


def analyse(file: BeamFile, stretch: float = 1.0) -> BeamAnalysis:
    profile = profile_of(file.section)
    beam = beam_of(file, profile, stretch)
    in_plane = diagrams(beam)
    sideways = any(load.lateral or load.torque or (load.force and load.eccentricity) for load in beam.loads)
    vertical = any(load.force or getattr(load, "moment", 0) for load in beam.loads)
    buckling = buckle(beam) if vertical or not sideways else None
    segment = critical_segment(buckling) if buckling else None
    settings = file.second_order or (SecondOrderSettings() if sideways else None)
    imperfect = _imperfect(beam, profile, settings) if settings else None
    analysis = BeamAnalysis(file, profile, beam, in_plane, buckling, segment, imperfect)
    return replace(analysis, limit_states=limit_states(file.strength, analysis)) if file.strength else analysis


def _imperfect(beam: Beam, profile: Profile, settings: SecondOrderSettings) -> Imperfect:
    analysis = SecondOrder(beam, bow_of(settings), profile.corners)
    limits = {}
    if settings.limit_twist:
        limits["twist"] = analysis.twist_limit(math.radians(settings.limit_twist))
    if settings.limit_stress:
        limits["stress"] = analysis.stress_limit(settings.limit_stress)
    stable = settings.load_factor < analysis.critical_factor
    at_limits = {name: analysis.at(limit.load_factor) for name, limit in limits.items() if limit.reached}
    return Imperfect(settings, analysis.at(settings.load_factor) if stable else None, limits, at_limits)


def _modelling_notes(analysis: BeamAnalysis) -> Iterator[Notice]:
    beam, profile, file = analysis.beam, analysis.profile, analysis.file
    told = any("eccentricity" in load.model_fields_set for load in file.loads)
    if (offset := profile.sides.get("web")) and not told and any(load.force for load in beam.loads):
        yield Notice(
            "channel-shear-centre",
            f"The loads are taken through the channel's shear centre, {offset:.3g} mm behind its web. A load on the "
            'web twists it: for that, give eccentricity = "web".',
        )
    if analysis.buckling and "shear_deformation" not in file.model_fields_set and "A_vy" in profile.properties:
        section = replace(beam.section, A_vy=solver_section(profile, "lateral").A_vy)
        with suppress(InputError):
            loss = 1 - buckle(replace(beam, section=section)).M_cr / analysis.buckling.M_cr
            if loss > _NOTABLE_SHEAR_EFFECT:
                message = f"Lateral shear deformation is left out, and would lower M_cr by {100 * loss:.0f} %."
                yield Notice("shear-deformation", f"{message} To include it, write shear_deformation = true.")


def _second_order_notes(analysis: BeamAnalysis) -> Iterator[Notice]:
    if (imperfect := analysis.imperfect) is None:
        return
    if imperfect.response is None:
        yield Notice(
            "beyond-buckling",
            "The beam buckles before it carries these loads, so it has no second-order response at them. Lower the "
            "loads, or load_factor under [second_order].",
        )
    elif imperfect.response.stresses is None:
        yield Notice("no-stresses", "Stresses need the section's shape and sizes, or its W_y, W_z and W_w.")
    for name, limit in imperfect.limits.items():
        if not limit.reached:
            outcome = "before the beam buckles" if analysis.buckling else "under any multiple of the loads"
            message = f"The limiting {name} is not reached {outcome}. A bow or an eccentricity may be missing."
            yield Notice("limit-not-reached", message)
    responses = [response for response in (imperfect.response, *imperfect.at_limits.values()) if response]
    if (twist := max((np.abs(response.twist).max() for response in responses), default=0)) > _SMALL_TWIST:
        message = f"The twist reaches {math.degrees(twist):.0f}°. The theory is for small twists"
        yield Notice("large-twist", f"{message}: above {math.degrees(_SMALL_TWIST):.0f}°, results are only a guide.")
