"""A beam's loads as forces on the nodes."""

import numpy as np

from calibrate.arrays import Array
from calibrate.beam.analyses.elastic import ElasticAnalysis
from calibrate.beam.shell.mesh import ShellMesh
from calibrate.beam.shell.motions import Motion, Y, Z, axial, combined, on_web, over_web, stress_shapes, twist
from calibrate.beam.shell.section import SIMPSON, ShellSection
from calibrate.mechanics.beam import DistributedLoad, PointLoad


def nodal_forces(mesh: ShellMesh, elastic: ElasticAnalysis, *, plastic: bool = False) -> Motion:
    """Return the forces in N. With `plastic`, a moment enters as plastic stresses, so that its end does not yield."""
    terms = []
    if N := elastic.file.axial_force:
        even = np.full_like(mesh.section.areas, 1 / mesh.section.areas.sum())
        terms += [(N, axial(mesh, 0, even)), (-N, axial(mesh, len(mesh.x) - 1, even))]
    for load in elastic.beam.loads:
        if isinstance(load, PointLoad):
            station = mesh.station(load.x)
            terms.append((1.0, _forces(mesh, station, load, elastic)))
            terms.append((float(load.moment), axial(mesh, station, _unit_moment(mesh.section, plastic=plastic))))
            continue
        first, last = mesh.station(load.start), mesh.station(load.end)
        if first == last:
            terms.append((float(load.end - load.start), _forces(mesh, first, load, elastic)))
        for edge in range(first, last, 2):
            lengths = SIMPSON * (mesh.x[edge + 2] - mesh.x[edge])
            terms += [(length, _forces(mesh, edge + step, load, elastic)) for step, length in enumerate(lengths)]
    return combined(*terms)


def _forces(mesh: ShellMesh, station: int, load: PointLoad | DistributedLoad, elastic: ElasticAnalysis) -> Motion:
    at = over_web if elastic.file.shell.stiffeners and isinstance(load, PointLoad) else on_web
    from_web = load.eccentricity - elastic.profile.sides["web"]
    return combined(
        (-load.force, at(mesh, station, Z, load.height)),
        (load.lateral, at(mesh, station, Y, load.height)),
        (load.torque + load.force * from_web, twist(mesh, station)),
    )


def _unit_moment(section: ShellSection, *, plastic: bool) -> Array:
    """Return the stresses of a clockwise moment of 1 N·mm."""
    z = section.z[section.strips]
    if plastic:
        stress = np.sign(z[:, 1:2] - section.plastic_axis) * np.ones_like(z)
        stress -= np.average(stress, weights=section.areas)
    else:
        stress = stress_shapes(section)["in_plane_rotation"]
    return np.asarray(stress / (section.areas * stress * z).sum())
