"""The work of one process: cases in, results out."""

import io
import tempfile
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from calibrate.beam.analyses.failure import LARGE_DEFORMATION, POST_CRITICAL, Failure, usability_notices
from calibrate.beam.analyses.ultimate import AXIAL_FORCE_IGNORED, analyse_cases, ultimate_case
from calibrate.beam.inputs.beam_file import BeamFile
from calibrate.beam.shell import find_program, shell_failure
from calibrate.beam.shell.program import ProgramError
from calibrate.errors import InputError, Notice
from calibrate.simulate.cases import Case
from calibrate.simulate.specimen import Specimen, nominal_member, specimen_of
from calibrate.version import __version__

# So many cases go to a process at once. Beam elements gain from a batch, and still take about a second for it.
CASES_AT_ONCE = {"beams": 32, "shells": 1}
# `CaseResult.flags` gives the first two, also for shells and for the cases of an earlier release. The third is about
# results that only `calibrate beam` shows.
_NOT_KEPT = (LARGE_DEFORMATION, POST_CRITICAL, AXIAL_FORCE_IGNORED)


@dataclass(frozen=True)
class CaseResult:
    key: str
    values: dict[str, Any] = field(default_factory=dict)
    """The specimen's. With a result also "ultimate" and, after release 1.1.0, "criterion", "twist", "deflection"."""
    failure: str | None = None
    warnings: list[str] = field(default_factory=list)
    decks: bytes = b""
    """CalculiX's input, as a zip file."""
    is_final: bool = True
    """False where CalculiX itself has failed, so that the case is still to be analysed."""

    @property
    def flags(self) -> list[Notice]:
        """Why no structure could use the result."""
        if self.failure is not None:
            return []
        values = self.values
        over_critical = values["ultimate"] / values["critical"]
        return usability_notices(over_critical, values.get("twist", 0), values.get("deflection", 0) / values["L"])


def analyse(cases: Sequence[Case], program: str | None, version: str) -> list[CaseResult]:
    """Analyse cases of one engine. `version` is that of the caller, which may be on another machine and system."""
    if version != __version__:
        raise InputError(f"A worker has calibrate {__version__}, and this machine {version}. Install the same on all.")
    specimens, failures = specimens_of(cases)
    found = _by_shells(specimens, find_program(program)) if cases[0].engine == "shells" else _by_beams(specimens)
    return [*failures, *found]


def specimens_of(cases: Iterable[Case]) -> tuple[dict[str, Specimen], list[CaseResult]]:
    """Return the specimens by their cases' keys, and the cases that have none."""
    failures, specimens = [], {}
    nominals: dict[str, BeamFile] = {}
    for case in cases:
        try:
            if (combination := replace(case, factors={}).key) not in nominals:
                nominals[combination] = nominal_member(case)
            specimens[case.key] = specimen_of(case, nominals[combination])
        except InputError as error:
            failures.append(CaseResult(case.key, failure=str(error)))
    return specimens, failures


def _result(key: str, specimen: Specimen, failure: Failure) -> CaseResult:
    found = {"ultimate": failure.load_factor * specimen.effect, "criterion": failure.criterion}
    return CaseResult(
        key, specimen.values | found | {name: abs(failure.state[name]) for name in ("twist", "deflection")}
    )


def _by_beams(specimens: dict[str, Specimen]) -> Iterator[CaseResult]:
    ready = {}
    for key, specimen in specimens.items():
        try:
            ready[key] = ultimate_case(specimen.actual, classed_as=specimen.nominal)
        except InputError as error:
            yield CaseResult(key, specimen.values, str(error))
    for key, ultimate in zip(ready, analyse_cases(list(ready.values())), strict=True):
        messages = [notice.message for notice in ultimate.warnings if notice not in _NOT_KEPT]
        if ultimate.failure is None:
            yield CaseResult(key, specimens[key].values, messages[0])
        else:
            yield replace(_result(key, specimens[key], ultimate.failure), warnings=messages)


def _by_shells(specimens: dict[str, Specimen], program: Path) -> Iterator[CaseResult]:
    for key, specimen in specimens.items():
        with tempfile.TemporaryDirectory(prefix="calibrate-", ignore_cleanup_errors=True) as folder:
            try:
                result = _result(key, specimen, shell_failure(specimen.actual, program, Path(folder)))
            except InputError as error:
                result = CaseResult(key, specimen.values, str(error), is_final=not isinstance(error, ProgramError))
            yield replace(result, decks=_zipped(sorted(Path(folder).glob("*.inp"))))


def _zipped(paths: list[Path]) -> bytes:
    if not paths:
        return b""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for path in paths:
            archive.write(path, path.name)
    return buffer.getvalue()
