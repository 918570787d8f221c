"""Ultimate moments by beam elements beside those of shell models. The tolerance was fixed before either was run."""

from calibrate.beam import BeamFile
from calibrate.beam.analyses.ultimate import analyse_cases, ultimate_case
from validation.checks import Check, Topic
from validation.shells_steel import REFERENCE_BEAMS, STEEL_SHELL_MOMENTS, WITH_RESIDUAL_STRESS

# From decks for CalculiX that were written apart from ours.
_OUTSIDE_MOMENTS = {"L = 5000": 105.5, "L = 8000": 70.3}


def beams_beside_shells() -> Topic:
    beams = {
        f"Without residual stresses, {name}": beam for name, beam in REFERENCE_BEAMS.items()
    } | WITH_RESIDUAL_STRESS
    stored = STEEL_SHELL_MOMENTS.read()
    shells = [*(_OUTSIDE_MOMENTS[name] for name in REFERENCE_BEAMS), *(stored[name] for name in WITH_RESIDUAL_STRESS)]
    results = analyse_cases([ultimate_case(BeamFile.model_validate(beam)) for beam in beams.values()])
    return Topic(
        "Ultimate loads by beam elements beside shells",
        "M_u in kN·m, with a bow of L/1000 and hardening of E/1000. The first two rows are an I 300×150×7.1×10.7 with "
        "a midspan load and a sine bow, beside CalculiX decks that were written apart from ours. The others have a bow "
        "in the shape of the mode, and stand beside our own shell models. Shells let the web distort and deform in "
        "shear, and have about 2 % less I_t, which lowers their results. Their plates overlap at the junctions, which "
        f"adds about 2 % to W_pl and raises the results of stocky beams. {STEEL_SHELL_MOMENTS.note}",
        [
            Check(name, result.M_u / 1e6, reference, relative=0.06)
            for name, result, reference in zip(beams, results, shells, strict=True)
        ],
    )


TOPICS = [beams_beside_shells]
