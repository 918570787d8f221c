"""Everything that `calibrate beam` finds out about one beam."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from calibrate.beam.analyses.elastic import ElasticAnalysis, analyse_elastic
from calibrate.beam.analyses.limit_states import LimitStates, limit_states
from calibrate.beam.analyses.notices import input_notices
from calibrate.beam.analyses.setup import solver_section
from calibrate.beam.analyses.ultimate import BeyondBeamElements, Ultimate, analyse_ultimate
from calibrate.beam.inputs.beam_file import BeamFile
from calibrate.errors import InputError, Notice
from calibrate.mechanics.beam import buckle
from calibrate.output.text import fields_of

_SMALL_TWIST = math.radians(10)
_NOTABLE_SHEAR_EFFECT = 0.05


@dataclass(frozen=True)
class BeamAnalysis(ElasticAnalysis):
    limit_states: LimitStates | None
    ultimate: Ultimate | None = None
    left_to_shells: Notice | None = None
    """Why the beam elements give no ultimate load, where the shells will."""

    @cached_property
    def warnings(self) -> list[Notice]:
        of_rules = self.limit_states.warnings if self.limit_states else ()
        of_input = input_notices(self.file, self.profile, self.beam, buckles=self.buckling is not None)
        of_ultimate = self.ultimate.warnings if self.ultimate else filter(None, [self.left_to_shells])
        return [*of_input, *_modelling_notices(self), *_second_order_notices(self), *of_rules, *of_ultimate]


def analyse(file: BeamFile, stretch: float = 1.0, *, with_shells: bool = False) -> BeamAnalysis:
    """Analyse a file by beam elements. `stretch` multiplies the positions that are given as plain distances."""
    elastic = analyse_elastic(file, stretch)
    states = limit_states(file.strength, elastic) if file.strength else None
    analysis = BeamAnalysis(**fields_of(elastic), limit_states=states)
    try:
        return replace(analysis, ultimate=analyse_ultimate(file, stretch)) if file.ultimate else analysis
    except BeyondBeamElements as error:
        if not with_shells:
            raise
        return replace(analysis, left_to_shells=Notice("ultimate-refused", str(error)))


def _modelling_notices(analysis: BeamAnalysis) -> Iterator[Notice]:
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


def _second_order_notices(analysis: BeamAnalysis) -> Iterator[Notice]:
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
