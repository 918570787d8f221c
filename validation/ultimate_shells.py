"""Ultimate moments by beam elements beside those of shell models. The tolerance was fixed before either was run."""

from typing import Any

from calibrate.beam import BeamFile
from calibrate.beam.analyses.ultimate import analyse_cases, ultimate_case
from validation.checks import Check, Topic
from validation.shells_steel import (
    LOADS,
    REFERENCE_BEAMS,
    SECTIONS,
    STEEL_SHELL_MOMENTS,
    WITH_RESIDUAL_STRESS,
    ultimate_moment,
)
from validation.stored import Stored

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


def _slender(
    section: dict[str, Any], length: int, loads: list[Any], residual: float | str, **more: Any
) -> dict[str, Any]:
    return {
        "length": length,
        "section": section,
        "material": {"E": 210e3, "nu": 0.3},
        "supports": [{"x": 0}, {"x": "L"}],
        "loads": loads,
        "ultimate": {"f_y": 235, "residual_stress": residual, "limit_twist": 30},
        "shell": {"element_length": length / 20, "stiffeners": "force" in loads[0]},
    } | more


_SLENDER = {
    "I 300×150×7.1×10.7, L = 16000, uniform moment": _slender(
        SECTIONS["I 300×150×7.1×10.7"], 16000, LOADS["uniform moment"], 0.3
    ),
    "I 200×200×9×15, L = 28000, midspan load at the bottom": _slender(
        SECTIONS["I 200×200×9×15"], 28000, [{"x": "L/2", "force": 1e3, "height": "bottom"}], 0.5
    ),
    "I 1000×250×8×14, L = 12344, cantilever loaded on top": _slender(
        {"shape": "I", "h": 1000, "b": 250, "t_w": 8, "t_f": 14},
        12344,
        [{"x": "L", "force": 1e4, "height": "top"}],
        "welded",
        supports=[{"x": 0, "fix": ["in_plane_rotation", "lateral_rotation", "warping"]}],
        shell={"element_length": 12344 / 20, "stiffeners": True, "local_imperfection": 1},
    ),
}


def slender_shell_moments() -> dict[str, float]:
    return {name: ultimate_moment(beam) for name, beam in _SLENDER.items()}


SLENDER_SHELL_MOMENTS = Stored(slender_shell_moments, relative=5e-3, program="ccx")


def slender_beams_beside_shells() -> Topic:
    shells, checks = SLENDER_SHELL_MOMENTS.read(), []
    for name, beam in _SLENDER.items():
        (result,) = analyse_cases([ultimate_case(BeamFile.model_validate(beam))])
        M_cr = result.case.discretised.elastic.critical_factor * result.case.M_max
        checks.append(Check(name, result.M_u / M_cr, shells[name] * 1e6 / M_cr, relative=0.06))
    return Topic(
        "Slender beams above M_cr, by beam elements beside shells",
        "The moment at a twist of 30°, over M_cr by the beam elements. The steel is S235, with residual stresses and a "
        "bow of L/1000 in the shape of the mode. The shells have 20 elements along the beam, and stiffeners under a "
        f"point load. The tolerance is that of the other beams beside shells. {SLENDER_SHELL_MOMENTS.note}",
        checks,
    )


TOPICS = [beams_beside_shells, slender_beams_beside_shells]
STORED = [SLENDER_SHELL_MOMENTS]
