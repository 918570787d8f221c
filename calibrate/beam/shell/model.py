"""The shell model of one beam: its mesh and materials, and rough loads by which to scale its analyses."""

import math
from dataclasses import dataclass
from typing import Any

from calibrate.beam.analyses.elastic import ElasticAnalysis
from calibrate.beam.shell.materials import Moduli, panel_moduli
from calibrate.beam.shell.mesh import ShellMesh, shell_mesh
from calibrate.beam.shell.scope import check_scope, section_class
from calibrate.beam.shell.section import shell_section
from calibrate.mechanics.beam import Buckling
from calibrate.mechanics.local_buckling import local_buckling_stress

_ELEMENTS_IN_A_SPAN = 32
_ELEMENTS_IN_A_DEPTH = 3
# Local buckling is out of reach where its estimate is this many times the load that the beam can carry.
_FAR = 2.0


@dataclass(frozen=True)
class ShellModel:
    elastic: ElasticAnalysis
    mesh: ShellMesh
    moduli: dict[str, Moduli]
    """By panel."""
    beam_buckling: Buckling
    local_estimate: float
    """The load factor at which the largest stress would buckle the section in uniform compression."""

    @property
    def M_max(self) -> float:
        """The size of the largest moment under the loads as given, from the beam elements."""
        return abs(self.beam_buckling.M_max)

    @property
    def flat_walls_limit(self) -> float:
        """The load factor above which steel walls may buckle as they yield: class 3 is safe up to first yield only."""
        file = self.elastic.file
        if file.ultimate is None or section_class(file) < 3:
            return math.inf
        return file.ultimate.f_y / nominal_stress(self.elastic, self.elastic.profile.properties["W_y"])


def nominal_stress(elastic: ElasticAnalysis, W: float) -> float:
    """Return N/A + M/W under the loads as given, where the moment is largest."""
    assert elastic.buckling is not None
    return float(elastic.file.axial_force / elastic.profile.properties["A"] + abs(elastic.buckling.M_max) / W)


def shell_model(elastic: ElasticAnalysis) -> ShellModel:
    """Return the model, or raise an InputError for what it cannot represent."""
    check_scope(elastic)
    file, buckling = elastic.file, elastic.buckling
    assert buckling is not None
    section = shell_section(file, elastic.profile)
    moduli = {panel: panel_moduli(file, panel) for panel in section.panels}
    sizes: Any = file.section
    flange = moduli["top_right"]
    stress = local_buckling_stress(
        sizes.shape, sizes.h, sizes.b, sizes.t_w, sizes.t_f, flange.E, flange.E_T, flange.G, flange.nu_LT
    )
    local_estimate = float(stress) / nominal_stress(elastic, elastic.profile.properties["W_y"])

    length = section.h_w / _ELEMENTS_IN_A_DEPTH
    carried = buckling.load_factor
    if file.ultimate:
        carried = min(carried, file.ultimate.f_y / nominal_stress(elastic, section.W_pl))
    if local_estimate > _FAR * carried and not file.shell.local_imperfection:
        spans = max(len(file.supports) - 1, 1)
        length = max(length, file.length / spans / _ELEMENTS_IN_A_SPAN)
    length = file.shell.element_length or file.shell.element_size or length
    mesh = shell_mesh(section, elastic.beam, length, file.shell.bearing or 0.0)
    return ShellModel(elastic, mesh, moduli, buckling, local_estimate)
