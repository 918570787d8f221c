"""The path of an imperfect shell model under growing loads, as far as it can be trusted."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from calibrate.arrays import Array
from calibrate.beam.inputs.ultimate import UltimateSettings
from calibrate.beam.shell.buckling import ShellBuckling
from calibrate.beam.shell.deck import Drive, path_deck
from calibrate.beam.shell.loads import nodal_forces
from calibrate.beam.shell.model import ShellModel
from calibrate.beam.shell.motions import Y, Z, combined
from calibrate.beam.shell.program import Solver, SolverError, is_divergence
from calibrate.beam.shell.reading import tables
from calibrate.beam.shell.restraints import held_motions
from calibrate.beam.shell.section import GAUSS
from calibrate.mechanics.paths import state_at

# The end of each stage and its longest increment, in linear displacements under the expected load.
_STAGES = ((0.6, 0.3), (1.5, 0.06), (3.0, 0.15), (12.0, 0.5))
_SPRING_OVER_BEAM = 50.0
# A peak counts once the load has fallen by this share.
_FALL = 0.003
_LEAST_TWIST, _MOST_TWIST = math.radians(0.1), math.radians(45)
# From an element's two integration points in one direction to its two faces.
_TO_FACES = (1 + np.outer([-1, 1], 1 / GAUSS)) / 2
_UNSTABLE = "it stepped onto an unstable path. Give a larger bow"
_TOO_FAR = "the beam has deformed very far, and the load has not fallen. Give limit_twist, or a smaller one"


@dataclass(frozen=True)
class LoadPath:
    """The unloaded beam, and then each increment that converged. Values are the largest along the beam."""

    load_factor: Array
    twist: Array
    """In radians, with its sign."""
    lateral: Array
    """Of the middle of the web, in mm."""
    stress: Array
    """Along the beam at the flanges' faces, in MPa. NaN for steel that yields."""
    deflection: Array
    """Of the middle of the web, vertical and lateral together, in mm."""

    def first(self, count: int) -> Self:
        return type(self)(*(getattr(self, field.name)[:count] for field in fields(self)))

    @property
    def peak(self) -> int | None:
        """The increment with the first peak of the load, if the path has passed one."""
        fallen = np.flatnonzero(self.load_factor < (1 - _FALL) * np.maximum.accumulate(self.load_factor))
        return int(self.load_factor[: fallen[0]].argmax()) if fallen.size else None

    @property
    def peak_load(self) -> float | None:
        return None if self.peak is None else float(self.load_factor[self.peak])

    @property
    def rising(self) -> dict[str, Array]:
        """The values that are known, up to the peak."""
        path = self if self.peak is None else self.first(self.peak + 1)
        return {name: values for name, values in vars(path).items() if not np.isnan(values).any()}

    def where(self, key: str, size: float) -> dict[str, float] | None:
        """Return all values where the one named first reaches this size, or None if it does not before a peak."""
        return state_at(self.rising, key, size)

    def reaches(self, sizes: Mapping[str, float]) -> list[bool]:
        return [abs(getattr(self, key)).max() >= size for key, size in sizes.items()]


@dataclass(frozen=True)
class Trace:
    path: LoadPath
    fault: str
    """Why the path ends before it should, or ""."""


@dataclass(frozen=True)
class Tracer:
    """One imperfect beam, to be followed until `done` accepts its path or a peak is passed."""

    model: ShellModel
    buckling: ShellBuckling
    coordinates: Array
    steel: UltimateSettings | None
    expected: float
    """A rough load factor of failure, which sets the increments."""
    done: Callable[[LoadPath], bool] = lambda _: False

    def trace(self, solver: Solver) -> Trace:
        """Long increments can step over the buckling load, onto an unstable path. Shorter ones are then tried."""
        trace = self._attempt(solver, 1.0)
        return self._attempt(solver, 0.25) if trace.fault == _UNSTABLE else trace

    def _attempt(self, solver: Solver, fineness: float) -> Trace:
        model, elastic = self.model, self.model.elastic
        forces = nodal_forces(model.mesh, elastic, plastic=self.steel is not None)
        total = sum(map(abs, forces.values()))
        reach = self.expected * self.buckling.work / total
        stages = [(end * reach, fineness * increment * reach) for end, increment in _STAGES]
        drive = Drive(combined((1 / total, forces)), _SPRING_OVER_BEAM * total**2 / self.buckling.work, stages)
        held = held_motions(model.mesh, elastic.beam, elastic.file.shell)
        deck = path_deck(model, self.coordinates, held, drive, self.steel)
        name = "shell-ultimate" if self.steel else "shell-second-order"
        printout = solver.run(name, deck, lambda text: self._ended(self._read(text, total)) is not None)
        path = self._read(printout.text, total)
        if trace := self._ended(path):
            return trace
        if is_divergence(printout.fault):
            return Trace(path, f"it did not converge ({printout.fault})")
        if printout.fault or len(path.load_factor) == 1:
            raise SolverError(f"The shell analysis broke off: {printout.fault or 'CalculiX printed nothing'}.")
        return Trace(path, _TOO_FAR)

    def _ended(self, path: LoadPath) -> Trace | None:
        """Return the path up to the first increment that ends it, so that the result does not depend on timing."""
        for count in range(2, len(path.load_factor) + 1):
            so_far = path.first(count)
            if fault := self._fault(so_far):
                return Trace(path.first(count - 1), fault)
            if so_far.peak is not None or self.done(so_far):
                return Trace(so_far, "")
        return None

    def _fault(self, path: LoadPath) -> str:
        load, (before, twist) = path.load_factor[-1], path.twist[-2:]
        is_local = self.buckling.kind == "local"
        lateral_factor = self.model.beam_buckling.load_factor if is_local else self.buckling.load_factor
        flat_limit = min(self.buckling.load_factor if is_local else math.inf, self.model.flat_walls_limit)
        if load > flat_limit and not self.model.elastic.file.shell.local_imperfection:
            return "the walls can buckle locally first. To follow that, give local_imperfection under [shell]"
        if load > lateral_factor and abs(twist) < _LEAST_TWIST:
            return "the beam is still straight at its buckling load. A bow or an eccentricity may be missing"
        if load > lateral_factor and twist * before < 0 and abs(before) > _LEAST_TWIST:
            return _UNSTABLE
        return _TOO_FAR if abs(twist) > _MOST_TWIST else ""

    def _read(self, text: str, total: float) -> LoadPath:
        mesh = self.model.mesh
        start = self.coordinates[mesh.junctions]
        moved = tables(text, "displacements", mesh.junctions.size)
        pulls = tables(text, "forces", 1)
        if self.steel:
            stresses = [np.nan] * len(moved)
        else:
            points = 8 * mesh.elements[:, ~mesh.section.in_web, 0].size
            stresses = [_at_faces(table) for table in tables(text, "stresses", points)]
        order = mesh.junctions.ravel().argsort().argsort()
        rows = [(0.0, 0.0, 0.0, 0.0, 0.0)]
        for table, pull, stress in zip(moved, pulls, stresses, strict=False):
            displacements = table[order].reshape(start.shape)
            twists = _lean(start + displacements) - _lean(start)
            middle = displacements.mean(axis=1)
            deflection = np.hypot(middle[:, Y], middle[:, Z]).max()
            rows.append((pull[0, 0] / total, _largest(twists), _largest(middle[:, Y]), stress, deflection))
        return LoadPath(*np.array(rows).T)


def _lean(junctions: Array) -> Array:
    web = junctions[:, 1] - junctions[:, 0]
    return np.asarray(np.arctan2(web[:, Y], web[:, Z]))


def _largest(values: Array) -> float:
    """Return the largest size, with the sign of the first value near it, so that equal crests do not take turns."""
    sizes = np.abs(values)
    return math.copysign(sizes.max(), values[np.argmax(sizes >= 0.99 * sizes.max())])


def _at_faces(stresses: Array) -> float:
    """Return the largest stress at the corners of the elements, from those at their integration points."""
    corners = np.einsum("ia,jb,kc,eabc->eijk", _TO_FACES, _TO_FACES, _TO_FACES, stresses.reshape(-1, 2, 2, 2))
    return float(np.abs(corners).max())
