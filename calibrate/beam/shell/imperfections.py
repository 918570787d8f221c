"""The imperfect beam: its bow, and its residual stresses."""

from itertools import pairwise
from typing import Any

import numpy as np

from calibrate.arrays import Array
from calibrate.beam.inputs.ultimate import UltimateSettings
from calibrate.beam.shell.model import ShellModel
from calibrate.beam.shell.section import GAUSS
from calibrate.mechanics.beam import Bow, Brace, SecondOrder, Support

_SAMPLES_IN_A_STRIP = 200


def bow_offsets(model: ShellModel, bow: Bow) -> Array:
    """Return (nodes, 3): how far the bow moves each node. Its shape is that of the beam elements' bow."""
    x, y, z = model.mesh.coordinates.T
    if bow.shape == "sine":
        lateral, twist = _sine_bow(model, bow, x), np.zeros_like(x)
    else:
        mode = model.beam_buckling.shape
        crest = int(np.argmax(np.abs(mode.lateral) >= 0.9999 * np.abs(mode.lateral).max()))
        start, end = next(bay for bay in _bays(model) if mode.x[crest] <= bay[1])
        scale = bow.size * (end - start if bow.per_length else 1) / mode.lateral[crest]
        lateral, twist = (scale * np.interp(x, mode.x, values) for values in (mode.lateral, mode.twist))
    from_shear_centre = y + model.elastic.profile.sides["web"]
    return np.column_stack([np.zeros_like(x), lateral + twist * z, -twist * from_shear_centre])


def _held_places(model: ShellModel) -> set[float]:
    beam = model.elastic.beam
    restraints: list[Support | Brace] = [*beam.supports, *beam.braces]
    return {float(model.mesh.x[model.mesh.station(each.x)]) for each in restraints if each.lateral}


def _bays(model: ShellModel) -> list[tuple[float, float]]:
    return list(pairwise(sorted({0.0, *_held_places(model), float(model.mesh.x[-1])})))


def _sine_bow(model: ShellModel, bow: Bow, x: Array) -> Array:
    """Return a half wave in each bay and a quarter wave on a free end, each on the side where it adds to the mode."""
    held, mode, diagrams = _held_places(model), model.beam_buckling.shape, model.elastic.diagrams
    waves, works = [], []
    for start, end in _bays(model):
        size = bow.size * (end - start if bow.per_length else 1)
        along = np.linspace(start, end, 41)
        share = np.linspace(0, 1, len(along))
        at_nodes = np.clip((x - start) / (end - start), 0, 1)
        if start in held and end in held:
            wave, bend = np.sin(np.pi * at_nodes), np.sin(np.pi * share)
        else:
            at_nodes, share = (at_nodes, share) if start in held else (1 - at_nodes, 1 - share)
            wave, bend = 1 - np.cos(np.pi / 2 * at_nodes), -np.cos(np.pi / 2 * share) / 4
        torque = np.interp(along, diagrams.x, diagrams.moment) * bend * (1 if bow.per_length else 1 / (end - start))
        waves.append(size * wave)
        works.append(torque @ np.interp(along, mode.x, mode.twist))
    relative = np.array(works) / np.abs(works).max()
    leading = relative[np.argmax(np.abs(relative) >= 0.999)]
    return np.asarray(np.sign((relative * leading).round(9)) @ np.array(waves))


def pushed_side(model: ShellModel, offsets: Array) -> float:
    """Return −1 where lateral loads, torques and eccentricities push the beam against these offsets, and else 1."""
    response = SecondOrder(model.elastic.beam).at(0.9 * model.beam_buckling.load_factor)
    pushed = np.interp(model.mesh.coordinates[:, 0], response.x, response.lateral)
    return -1.0 if pushed @ offsets[:, 1] < 0 else 1.0


def residual_stresses(model: ShellModel, steel: UltimateSettings) -> Array:
    """Return (strips, 2): the stress in MPa at the two integration points across each strip.

    A strip keeps the pattern's mean and slope. What thickened junctions leave over is taken off, wall by wall.
    """
    sizes: Any = model.elastic.file.section
    section, pattern = model.mesh.section, steel.residual(h=sizes.h, b=sizes.b, r=sizes.r)
    across = np.linspace(-1, 1, 2 * _SAMPLES_IN_A_STRIP + 1)[1::2]
    first, middle, _ = section.from_junction.T
    samples = pattern.at(middle[:, None] + np.outer(middle - first, across))
    mean, slope = samples.mean(axis=1), samples @ across / (across @ across)
    stresses = mean[:, None] + np.outer(slope, GAUSS)
    for panel in set(section.panels):
        strips = np.array(section.panels) == panel
        stresses[strips] -= np.average(mean[strips], weights=section.areas[strips].sum(axis=1))
    return np.asarray(stresses.round(6))
