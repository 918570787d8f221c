"""All that the shell model of a beam file gives: its buckling load, and its nonlinear results."""

import math
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from calibrate.arrays import Array
from calibrate.beam.analyses.elastic import ElasticAnalysis, analyse_elastic
from calibrate.beam.analyses.failure import Failure, first_failure
from calibrate.beam.analyses.setup import bow_of
from calibrate.beam.inputs.beam_file import BeamFile, SecondOrderSettings
from calibrate.beam.inputs.ultimate import UltimateSettings
from calibrate.beam.shell.buckling import ShellBuckling, buckle_shells
from calibrate.beam.shell.imperfections import bow_offsets, pushed_side
from calibrate.beam.shell.model import ShellModel, nominal_stress, shell_model
from calibrate.beam.shell.path import LoadPath, Trace, Tracer
from calibrate.beam.shell.program import Solver, SolverError, find_program
from calibrate.errors import InputError, Notice

State = dict[str, float]
"""The load_factor, with the largest twist, lateral deflection and stress under it."""


@dataclass(frozen=True)
class ShellSecondOrder:
    settings: SecondOrderSettings
    trace: Trace
    response: State | None
    """At the loads. None where the path does not get there."""
    limits: dict[str, State | None]
    """By "twist" and "stress"."""


@dataclass(frozen=True)
class ShellAnalysis:
    model: ShellModel
    buckling: ShellBuckling | None
    """None where CalculiX failed."""
    second_order: ShellSecondOrder | None
    ultimate: Trace | None
    decks: dict[str, bytes]
    warnings: list[Notice]
    failure: Failure | None = None
    """Where the path of `ultimate` ends the test."""

    @property
    def M_u(self) -> float | None:
        """The largest first-order moment at failure, in N·mm."""
        return self.failure.load_factor * self.model.M_max if self.failure else None


def analyse_shells(elastic: ElasticAnalysis, program: Path | str | None = None) -> ShellAnalysis:
    """Analyse a beam as shells, in a temporary folder. An analysis that fails gives a warning and no number."""
    model, file = shell_model(elastic), elastic.file
    buckling = second_order = ultimate = None
    warnings = list(_model_notices(model))
    with tempfile.TemporaryDirectory(prefix="calibrate-", ignore_cleanup_errors=True) as folder:
        job = _Job(model, Solver(find_program(program), Path(folder)))
        try:
            buckling = job.buckling
            second_order = job.second_order(file.second_order) if file.second_order else None
            ultimate = job.ultimate(file.ultimate) if file.ultimate else None
        except SolverError as error:
            warnings.append(Notice("shell-failed", str(error)))
        decks = {path.name: path.read_bytes() for path in sorted(Path(folder).glob("*.inp"))}
    if second_order and second_order.trace.fault:
        warnings.append(Notice("shell-limit-not-reached", _ends_early(second_order.trace)))
    if ultimate and ultimate.fault:
        warnings.append(Notice("shell-no-peak", _no_peak(ultimate)))
    failure = _failure(ultimate, file.ultimate.limits(file.length)) if ultimate and file.ultimate else None
    if failure and buckling:
        critical = buckling if file.axial_force else model.beam_buckling
        warnings += [
            Notice(notice.code.replace("ultimate", "shell"), f"By shells: {notice.message}")
            for notice in failure.notices(critical.load_factor, file.length)
        ]
    return ShellAnalysis(model, buckling, second_order, ultimate, decks, warnings, failure)


def shell_failure(file: BeamFile, program: Path | str | None, folder: Path) -> Failure:
    """Return the first of a peak and the limits of [ultimate] or [second_order], or raise an InputError.

    CalculiX works on one thread in `folder`, and its decks and results stay there.
    """
    settings = file.second_order
    if not (file.ultimate or (settings and (settings.limit_twist or settings.limit_stress))):
        raise InputError("A resistance by shells needs [ultimate], or limit_stress or limit_twist in [second_order].")
    job = _Job(shell_model(analyse_elastic(file)), Solver(find_program(program), folder))
    if file.ultimate:
        trace, limits, explain = job.ultimate(file.ultimate), file.ultimate.limits(file.length), _no_peak
    else:
        assert settings is not None
        trace, limits, explain = job.second_order(settings, first_limit=True).trace, _limits(settings), _ends_early
    if (failure := _failure(trace, limits)) is None:
        raise InputError(explain(trace))
    return failure


def _failure(trace: Trace, limits: dict[str, float]) -> Failure | None:
    return first_failure(trace.path.rising, limits, None if trace.path.peak is None else "peak")


def _limits(settings: SecondOrderSettings) -> dict[str, float]:
    limits = {"twist": math.radians(settings.limit_twist or 0), "stress": settings.limit_stress}
    return {key: size for key, size in limits.items() if size}


def _no_peak(trace: Trace) -> str:
    return f"The shell model gives no ultimate load: {trace.fault}."


def _ends_early(trace: Trace) -> str:
    return f"The shell model's second-order analysis ends before the loads or a limit: {trace.fault}."


def _model_notices(model: ShellModel) -> Iterator[Notice]:
    file = model.elastic.file
    if "shear_deformation" in file.model_fields_set and file.shear_deformation is not True:
        yield Notice("shell-shear", "Shells always deform in shear. shear_deformation acts on the beam elements only.")
    if file.axial_force:
        yield Notice(
            "shell-axial-force",
            "Unlike the beam elements' M_cr, that by shells includes axial_force. Under an end moment, the end yields "
            "at about N/N_pl + M/M_pl = 1, so the ultimate load of a stocky member may be too low.",
        )
    if file.ultimate and file.section.r and not file.shell.junction:
        loss = 1 - model.mesh.section.I_t / model.elastic.profile.properties["I_t"]
        if loss > 0.01:
            yield Notice(
                "shell-fillets",
                f"The shell model has the section's plastic modulus, but {100 * loss:.0f} % less I_t, since it has no "
                "fillets. That lowers its buckling and ultimate loads.",
            )


@dataclass(frozen=True)
class _Job:
    model: ShellModel
    solver: Solver

    @cached_property
    def buckling(self) -> ShellBuckling:
        return buckle_shells(self.model, self.solver)

    @cached_property
    def dented(self) -> Array:
        """The nodes' coordinates with the local imperfection, in the shape of the lowest local mode."""
        straight, size = self.model.mesh.coordinates, self.model.elastic.file.shell.local_imperfection
        return straight + size * buckle_shells(self.model, self.solver, braced=True).mode if size else straight

    def ultimate(self, steel: UltimateSettings) -> Trace:
        model = self.model
        bow = bow_offsets(model, bow_of(steel))
        expected = min(self.buckling.load_factor, steel.f_y / nominal_stress(model.elastic, model.mesh.section.W_pl))
        coordinates = self.dented + pushed_side(model, bow) * bow
        limits = steel.limits(model.elastic.file.length)
        tracer = Tracer(model, self.buckling, coordinates, steel, expected, lambda path: any(path.reaches(limits)))
        return tracer.trace(self.solver)

    def second_order(self, settings: SecondOrderSettings, *, first_limit: bool = False) -> ShellSecondOrder:
        """Follow the beam until it has reached the loads and all limits or, with `first_limit`, any limit."""
        model, imperfect = self.model, self.model.elastic.imperfect
        assert imperfect is not None
        sizes = _limits(settings)
        by_beams = [limit.load_factor for limit in imperfect.limits.values()]
        targets = sizes if first_limit else sizes | {"load_factor": settings.load_factor}

        def done(path: LoadPath) -> bool:
            return (any if first_limit else all)(path.reaches(targets))

        last = min(by_beams) if first_limit else max([settings.load_factor, *by_beams])
        expected = min(self.buckling.load_factor, last)
        coordinates = self.dented + bow_offsets(model, bow_of(settings))
        trace = Tracer(model, self.buckling, coordinates, None, expected, done).trace(self.solver)
        states = {key: trace.path.where(key, size) for key, size in sizes.items()}
        return ShellSecondOrder(settings, trace, trace.path.where("load_factor", settings.load_factor), states)
