"""Virtual tests of beam-columns beside shell models. The tolerance was fixed before either was run."""

import tempfile
from pathlib import Path
from typing import Any

from calibrate.beam import BeamFile
from calibrate.beam.analyses.ultimate import analyse_cases, ultimate_case
from calibrate.beam.shell import shell_failure
from calibrate.simulate.cases import cases_of
from calibrate.simulate.plan import Plan
from calibrate.simulate.specimen import nominal_member
from validation.checks import Check, Topic
from validation.shells_steel import SECTIONS
from validation.stored import Stored

_ELEMENTS = 20
# The section, the loading, the axial ratio and the slenderness.
_CASES = [
    ("I 200×200×9×15", "uniform-moment", 0.3, 0.9),
    ("I 200×200×9×15", "uniform-moment", 3, 0.9),
    ("I 200×200×9×15", "uniform-load", 1, 1.2),
    ("I 400×180×10×14", "midspan-point", 1, 1.0),
]


def _member(section: str, loading: str, ratio: float, slenderness: float) -> BeamFile:
    grid = {"profiles": section, "grades": "S235", "loadings": loading, "axial_ratios": ratio}
    beam: dict[str, Any] = {"ultimate": {"bow_shape": "sine", "residual_stress": 0.3, "hardening": 0.001}}
    plan = {"plan": grid | {"slenderness": slenderness}, "profiles": {section: {"section": SECTIONS[section]}}}
    (case,) = cases_of(Plan.model_validate(plan | {"beam": beam}), "The plan")
    file = nominal_member(case)
    shell = {"element_length": file.length / _ELEMENTS, "stiffeners": loading == "midspan-point"}
    return file.model_copy(update={"shell": file.shell.model_copy(update=shell)})


def _members() -> dict[str, BeamFile]:
    return {"{}, {}, axial ratio {}, λ = {}".format(*case): _member(*case) for case in _CASES}


def beam_column_shell_forces() -> dict[str, float]:
    forces = {}
    for name, file in _members().items():
        with tempfile.TemporaryDirectory() as folder:
            forces[name] = shell_failure(file, None, Path(folder)).load_factor * file.axial_force / 1e3
    return forces


SHELL_FORCES = Stored(beam_column_shell_forces, relative=5e-3, program="ccx")


def beam_columns_beside_shells() -> Topic:
    members, shells = _members(), SHELL_FORCES.read()
    results = analyse_cases([ultimate_case(file) for file in members.values()])
    return Topic(
        "Beam-columns by beam elements beside shells",
        "N_u in kN of members that a plan makes, in S235, with a sine bow of L/1000, residual stresses of "
        "0.3 × 235 MPa and hardening of E/1000. The axial ratio is N/N_pl over M/M_pl. The shells have "
        f"{_ELEMENTS} elements along the member, and stiffeners under a point load. The tolerance is that of the beams "
        f"beside shells. {SHELL_FORCES.note}",
        [
            Check(name, result.N_u / 1e3, shells[name], relative=0.06)
            for name, result in zip(members, results, strict=True)
        ],
    )


TOPICS = [beam_columns_beside_shells]
STORED = [SHELL_FORCES]
