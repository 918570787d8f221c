"""A beam's supports, braces and stiffeners as motions that are held at zero."""

from collections.abc import Iterable, Iterator

import numpy as np

from calibrate.arrays import Indices
from calibrate.beam.inputs.shell import ShellSettings
from calibrate.beam.shell.mesh import NO_NODE, ShellMesh
from calibrate.beam.shell.motions import Motion, X, Y, Z, axial, combined, on_web, stress_shapes, twist
from calibrate.mechanics.beam import Beam, Brace, PointLoad, Support

_NEGLIGIBLE = 1e-9


def held_motions(mesh: ShellMesh, beam: Beam, settings: ShellSettings, *, braced: bool = False) -> list[Motion]:
    """Return the restraints. With `braced`, both junctions are held sideways all along, which leaves local buckling."""
    first = beam.supports[0]
    if settings.anchored:
        motions = _held(_seat(mesh, first, settings.bearing), X)
    else:
        motions = [on_web(mesh, mesh.station(first.x), X, 0.0)]
    for support in beam.supports:
        motions += _held(_seat(mesh, support, settings.bearing), Z)
    restraints: list[Support | Brace] = [*beam.supports, *beam.braces]
    for restraint in restraints:
        motions += _out_of_plane(mesh, restraint, rods=settings.restraint == "rods")
    if settings.stiffeners:
        places = [load.x for load in beam.loads if isinstance(load, PointLoad)] + [each.x for each in restraints]
        for station in sorted({mesh.station(x) for x in places}):
            motions += _kept_in_shape(mesh, station)
    if braced:
        motions += _held(mesh.junctions, Y)
    return _solved(motions)


def _held(nodes: Indices, direction: int) -> list[Motion]:
    return [{(int(node), direction): 1.0} for node in nodes.ravel() if node != NO_NODE]


def _seat(mesh: ShellMesh, support: Support, bearing: float | None) -> Indices:
    """Return the nodes that are held vertically: the bottom flange over a bearing, or else the whole section."""
    if bearing is None:
        return np.asarray(mesh.nodes[mesh.station(support.x)])
    first, last = mesh.station(support.x - bearing / 2), mesh.station(support.x + bearing / 2)
    return mesh.nodes[first : last + 1, mesh.section.flange(mesh.section.bottom)]


def _out_of_plane(mesh: ShellMesh, restraint: Support | Brace, *, rods: bool) -> Iterator[Motion]:
    section, station = mesh.section, mesh.station(restraint.x)
    if restraint.lateral and restraint.twist:
        points = section.web
        if rods:
            touched = (section.y == section.y.min()) | (section.y == section.y.max())
            tips = [section.flange(junction)[[0, -1]] for junction in (section.bottom, section.top)]
            points = np.union1d(np.flatnonzero(touched), tips)
        yield from _held(mesh.nodes[station, points], Y)
    elif restraint.lateral:
        yield on_web(mesh, station, Y, restraint.height)
    elif restraint.twist:
        yield twist(mesh, station)
    for name, stress in stress_shapes(section).items():
        if getattr(restraint, name, 0):
            yield axial(mesh, station, stress)


def _kept_in_shape(mesh: ShellMesh, station: int) -> Iterator[Motion]:
    """The web stays straight and the flanges square to it. The section is still free to warp."""
    section, nodes = mesh.section, mesh.nodes[station].tolist()
    turn = twist(mesh, station)
    for point in section.web[1:-1]:
        slip = {(nodes[point], Y): 1.0, (nodes[section.bottom], Y): -1.0}
        yield combined((1, slip), (section.z[section.bottom] - section.z[point], turn))
    for junction in (section.bottom, section.top):
        for point in section.flange(junction):
            if point != junction:
                yield combined((1, {(nodes[point], Z): 1.0, (nodes[junction], Z): -1.0}), (section.y[point], turn))


def _solved(motions: Iterable[Motion]) -> list[Motion]:
    """Return the same restraints as CalculiX needs them: each starts with a freedom that is in no other."""
    solved: dict[tuple[int, int], Motion] = {}
    for motion in sorted(motions, key=len):
        scale = max(map(abs, motion.values()))
        rest = combined((1, motion), *((-motion[known], solved[known]) for known in motion.keys() & solved.keys()))
        rest = {freedom: weight for freedom, weight in rest.items() if abs(weight) > _NEGLIGIBLE * scale}
        if not rest:
            continue
        first = max(rest, key=lambda freedom: abs(rest[freedom]))
        row = {first: 1.0} | combined((1 / rest[first], rest)) | {first: 1.0}
        for known, other in solved.items():
            if first in other:
                solved[known] = combined((1, other), (-other[first], row))
        solved[first] = row
    return list(solved.values())
