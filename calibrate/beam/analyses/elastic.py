"""The elastic behaviour of one beam: its diagrams, its buckling and its second-order response."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

from calibrate.beam.analyses.setup import Profile, beam_of, bow_of, profile_of
from calibrate.beam.inputs.beam_file import BeamFile, SecondOrderSettings
from calibrate.mechanics.beam import Beam, Buckling, Diagrams, Limit, PointLoad, Response, SecondOrder, buckle, diagrams
from calibrate.mechanics.beam.reference import Segment, critical_segment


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
class ElasticAnalysis:
    file: BeamFile
    profile: Profile
    beam: Beam
    diagrams: Diagrams
    buckling: Buckling | None
    """None for a column, and for a beam with nothing but torques and lateral loads."""
    segment: Segment | None
    imperfect: Imperfect | None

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


def analyse_elastic(file: BeamFile, stretch: float = 1.0) -> ElasticAnalysis:
    profile = profile_of(file.section)
    beam = beam_of(file, profile, stretch)
    if file.is_column:
        # The solver needs a load, and a torque bends nothing.
        unbent = diagrams(replace(beam, loads=[PointLoad(0.0, torque=1.0)]))
        return ElasticAnalysis(file, profile, beam, unbent, buckling=None, segment=None, imperfect=None)
    in_plane = diagrams(beam)
    sideways = any(load.lateral or load.torque or (load.force and load.eccentricity) for load in beam.loads)
    vertical = any(load.force or getattr(load, "moment", 0) for load in beam.loads)
    buckling = buckle(beam) if vertical or not sideways else None
    segment = critical_segment(buckling) if buckling else None
    settings = file.second_order or (SecondOrderSettings() if sideways else None)
    imperfect = _imperfect(beam, profile, settings) if settings else None
    return ElasticAnalysis(file, profile, beam, in_plane, buckling, segment, imperfect)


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
