"""CalculiX's input decks, in N, mm and MPa. They hold numbers and our own words: no text of the user's."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from calibrate.arrays import Array, Indices
from calibrate.beam.inputs.ultimate import UltimateSettings
from calibrate.beam.shell.imperfections import residual_stresses
from calibrate.beam.shell.materials import NU_TT, Moduli
from calibrate.beam.shell.model import ShellModel
from calibrate.beam.shell.motions import Motion, X

_EIGENVALUES = 3
_MOST_INCREMENTS = 200
_TERMS_IN_A_LINE = 4
# Slender beams need more iterations than CalculiX allows before it cuts an increment. Its tolerances are unchanged.
_PATIENCE = ("*CONTROLS, PARAMETERS=TIME INCREMENTATION", "8, 12, 9, 20, 12, 6, , 6", "0.5, 0.5, 0.75, 0.85, , , 1.5")


@dataclass(frozen=True)
class Drive:
    """A spring that pulls all loads in proportion. Its far end is moved, so the path can be followed past a peak."""

    forces: Motion
    """The nodal forces for a force of 1 N in the spring."""
    stiffness: float
    stages: Sequence[tuple[float, float]]
    """The displacement at which each ends, and its longest increment."""


def buckling_deck(model: ShellModel, held: list[Motion], forces: Motion) -> str:
    """Return the deck that finds the lowest buckling factors of these forces, and prints their modes."""
    lines = [*_structure(model, model.mesh.coordinates, None), *_restraints(held)]
    lines += ["*STEP", "*BUCKLE", _row(_EIGENVALUES, 1e-7), "*CLOAD"]
    lines += [_row(node + 1, direction + 1, force) for (node, direction), force in forces.items()]
    lines += ["*NODE PRINT, NSET=NALL", "U", "*NODE FILE", "U", "*END STEP"]
    return "\n".join(lines) + "\n"


def path_deck(
    model: ShellModel, coordinates: Array, held: list[Motion], drive: Drive, steel: UltimateSettings | None
) -> str:
    """Return the deck that follows the imperfect beam. Without `steel`, it is elastic and prints its stresses."""
    mesh = model.mesh
    lines = [*_structure(model, coordinates, steel), *_restraints(held)]
    lines += [*_spring(drive, len(coordinates), mesh.element_count), "*NSET, NSET=JUNCTIONS", *_numbers(mesh.junctions)]
    if steel:
        lines += _residual_strains(model, steel)
    start = 0.0
    for end, increment in drive.stages:
        share = min(increment / (end - start), 1.0)
        lines += [f"*STEP, NLGEOM, INC={_MOST_INCREMENTS}", *_PATIENCE]
        lines += ["*STATIC", _row(share, 1.0, share / 300, share)]
        lines += ["*BOUNDARY", f"DRIVE, 1, 1, {_row(end)}", "*NODE PRINT, NSET=JUNCTIONS", "U"]
        lines += ["*NODE PRINT, NSET=DRIVE", "RF"]
        lines += [] if steel else ["*EL PRINT, ELSET=FLANGES", "S"]
        lines += ["*NODE FILE", "U", "*END STEP"]
        start = end
    return "\n".join(lines) + "\n"


def _row(*values: float) -> str:
    """CalculiX reads 20 characters of a number."""
    return ", ".join(f"{value:d}" if isinstance(value, int) else f"{value:.9e}" for value in values)


def _numbers(indices: Indices) -> Iterator[str]:
    numbers = (np.sort(indices, axis=None) + 1).tolist()
    return (_row(*numbers[start : start + 10]) for start in range(0, len(numbers), 10))


def _structure(model: ShellModel, coordinates: Array, steel: UltimateSettings | None) -> Iterator[str]:
    mesh, section = model.mesh, model.mesh.section
    yield "** Written by calibrate. Units: N, mm, MPa. x is along the beam, y sideways and z upwards."
    yield "*NODE, NSET=NALL"
    yield from (_row(number, *place) for number, place in enumerate(coordinates.tolist(), start=1))
    yield "*ELEMENT, TYPE=S8R, ELSET=SHELLS"
    yield from (_row(number, *nodes) for number, nodes in enumerate((mesh.elements.reshape(-1, 8) + 1).tolist(), 1))
    numbers = np.arange(mesh.element_count).reshape(mesh.elements.shape[:2])
    yield "*ELSET, ELSET=FLANGES"
    yield from _numbers(numbers[:, ~section.in_web])
    for panel, moduli in model.moduli.items():
        yield f"*MATERIAL, NAME={panel.upper()}"
        yield from _material(moduli, steel)
    yield from ("*ORIENTATION, NAME=ALONG", _row(1.0, 0.0, 0.0, 0.0, 1.0, 0.0))
    for strip, (panel, t) in enumerate(zip(section.panels, section.t.tolist(), strict=True)):
        yield f"*ELSET, ELSET=STRIP{strip + 1}"
        yield from _numbers(numbers[:, strip])
        yield from (f"*SHELL SECTION, ELSET=STRIP{strip + 1}, MATERIAL={panel.upper()}, ORIENTATION=ALONG", _row(t))


def _material(moduli: Moduli, steel: UltimateSettings | None) -> Iterator[str]:
    E, E_T, G, nu = moduli.E, moduli.E_T, moduli.G, moduli.nu_LT
    if moduli.isotropic:
        yield from ("*ELASTIC", _row(E, nu))
    else:
        yield from ("*ELASTIC, TYPE=ENGINEERING CONSTANTS", _row(E, E_T, E_T, nu, nu, NU_TT, G, G), _row(moduli.G_TT))
    if steel:
        plastic_slope = E * steel.hardening / (1 - steel.hardening)
        yield from ("*PLASTIC", _row(steel.f_y, 0.0), _row(steel.f_y + plastic_slope, 1.0))


def _restraints(held: list[Motion]) -> Iterator[str]:
    yield "*BOUNDARY"
    for (node, direction), *others in held:
        if not others:
            yield _row(node + 1, direction + 1, direction + 1)
    yield from _equations(motion for motion in held if len(motion) > 1)


def _equations(motions: Iterable[Motion]) -> Iterator[str]:
    for motion in motions:
        terms = [_row(node + 1, direction + 1, weight) for (node, direction), weight in motion.items()]
        yield from ("*EQUATION", _row(len(terms)))
        yield from (", ".join(terms[at : at + _TERMS_IN_A_LINE]) for at in range(0, len(terms), _TERMS_IN_A_LINE))


def _spring(drive: Drive, node_count: int, element_count: int) -> Iterator[str]:
    near, far = node_count + 1, node_count + 2
    yield "** The loads: an equation ties them to a spring, whose far end is moved. Its reaction is their size."
    yield from ("*NODE", _row(near, 0.0, 0.0, 0.0), "*NODE, NSET=DRIVE", _row(far, drive.stages[-1][0], 0.0, 0.0))
    yield from ("*ELEMENT, TYPE=SPRINGA, ELSET=SPRING", _row(element_count + 1, near, far))
    yield from ("*SPRING, ELSET=SPRING", "", _row(drive.stiffness), "*BOUNDARY", _row(near, 2, 3), _row(far, 2, 3))
    yield from _equations([{(near - 1, X): -1.0} | drive.forces])


def _residual_strains(model: ShellModel, steel: UltimateSettings) -> Iterator[str]:
    """Residual stresses enter as the strains that cause them: with plasticity, CalculiX 2.20 doubles a given stress.

    An element has 2 × 2 × 2 integration points: along the beam first, then across the strip, then through it.
    """
    moduli = model.moduli["web_upper"]
    strains = -residual_stresses(model, steel) / moduli.E
    if not strains.any():
        return
    yield "*INITIAL CONDITIONS, TYPE=PLASTIC STRAIN"
    for element in range(model.mesh.element_count):
        for point in range(8):
            along = float(strains[element % len(strains), point // 2 % 2])
            yield _row(element + 1, point + 1, along, -moduli.nu_LT * along, -moduli.nu_LT * along, 0, 0, 0)
