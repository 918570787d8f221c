"""The run of a plan."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from calibrate.beam.shell import find_program
from calibrate.cores import cores
from calibrate.simulate.cases import Case, cases_of
from calibrate.simulate.engines import CASES_AT_ONCE, CaseResult, analyse, specimens_of
from calibrate.simulate.plan import Plan, load_plan
from calibrate.simulate.store import finished_cases, keep
from calibrate.simulate.workers import on_cluster, on_this_machine
from calibrate.version import __version__


@dataclass(frozen=True)
class Simulation:
    title: str
    plan: Plan
    cases: list[Case]
    results: dict[str, CaseResult]
    """By the cases' keys."""
    resumed: int
    """How many cases an earlier call had finished."""

    @property
    def succeeded(self) -> list[tuple[Case, CaseResult]]:
        return [(case, self.results[case.key]) for case in self.cases if self.results[case.key].failure is None]

    @property
    def failed(self) -> list[tuple[Case, str]]:
        """Each with its reason."""
        return [(case, reason) for case in self.cases if (reason := self.results[case.key].failure) is not None]

    @property
    def of_steel(self) -> bool:
        return self.cases[0].sigma_loc is None


def simulate(
    source: Path,
    folder: Path,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    ccx: Path | None = None,
    retry_failed: bool = False,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Simulation:
    """Analyse those cases of a plan that `folder` does not hold yet, and keep each there as it finishes.

    `workers` is the number of processes, by default one for each core. `scheduler` is the address of a Dask cluster.
    """
    plan = load_plan(source)
    cases = cases_of(plan, source.name)
    results = {key: kept for key, kept in finished_cases(folder).items() if not (retry_failed and kept.failure)}
    waiting = list({case.key: case for case in cases if case.key not in results}.values())
    resumed = sum(case.key in results for case in cases)
    results |= _with_inputs(cases, results)
    if waiting:
        if plan.plan.engine == "shells" and not scheduler:
            ccx = find_program(ccx)
        # A folder that cannot be written should show now, and not after the first long analysis.
        keep(folder, [])
        size = CASES_AT_ONCE[plan.plan.engine]
        batches = [waiting[start : start + size] for start in range(0, len(waiting), size)]
        # As text with forward slashes, since a worker on Linux can read no path of Windows.
        work = partial(analyse, program=ccx.as_posix() if ccx else None, version=__version__)
        runs = on_cluster(work, batches, scheduler) if scheduler else on_this_machine(work, batches, workers or cores())
        progress(done := len(cases) - len(waiting), len(cases))
        with closing(runs):
            for finished in runs:
                keep(folder, finished)
                results |= {result.key: replace(result, decks=b"") for result in finished}
                progress(done := done + len(finished), len(cases))
    return Simulation(plan.title or source.stem, plan, cases, results, resumed)


def _with_inputs(cases: list[Case], results: dict[str, CaseResult]) -> dict[str, CaseResult]:
    """Release 1.1.0 kept only the reason of a failed case. Its inputs need no nonlinear analysis."""
    specimens, _ = specimens_of(case for case in cases if case.key in results and not results[case.key].values)
    return {key: replace(results[key], values=specimen.values) for key, specimen in specimens.items()}
