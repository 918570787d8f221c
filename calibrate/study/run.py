"""A study from its table to its findings."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

from calibrate.errors import Notice
from calibrate.evidence.gathering import gather_evidence
from calibrate.study.conclusion.concluding import conclude
from calibrate.study.description import departures, describe_model
from calibrate.study.fits import with_fits
from calibrate.study.group_notices import group_notices
from calibrate.study.groups import annex_d_groups
from calibrate.study.loading import LoadedStudy
from calibrate.study.observations import gather_tests, observe
from calibrate.study.preview import no_conclusion_yet, with_stated_curve
from calibrate.study.ranking import rank_models
from calibrate.study.resistances import Resistances, compute_resistances
from calibrate.study.result import Findings, Group, Tests
from calibrate.study.selection import select_tests
from calibrate.study.settings import Study
from calibrate.study.standard_notices import standard_notices

_SYNTHETIC = Notice("synthetic-data", "The data are synthetic. These factors say nothing about real structures.")

Progress: TypeAlias = Callable[[str], None]
"""It is told the name of each stage."""


@dataclass(frozen=True)
class StudyRun:
    """A run that has come some way. A front end can show its findings before it takes the next step."""

    findings: Findings
    resistances: Resistances

    @property
    def with_its_curve(self) -> Findings:
        """Return the findings with the stated curve of all tests, which otherwise comes with the fits."""
        findings = self.findings
        return _with(findings, with_stated_curve(findings.all_groups, self.resistances.trials, findings.study))


def run_study(loaded: LoadedStudy, progress: Progress = lambda stage: None) -> Findings:
    run = by_annex_d(loaded, progress)
    run = with_conclusion(run, progress)
    return with_fits_and_evidence(run, progress)


def by_annex_d(loaded: LoadedStudy, progress: Progress) -> StudyRun:
    study, rules = loaded.study, loaded.study.annex_d.rules()
    progress("Computing r_t")
    resistances = compute_resistances(select_tests(loaded))
    selection, tests = resistances.main.selection, gather_tests(resistances)

    progress("Annex D")
    groups = annex_d_groups(tests, selection)
    findings = Findings(
        name=loaded.name,
        title=_title(loaded),
        study=study,
        rules=rules,
        unit=resistances.unit,
        model=describe_model(resistances.main.model, resistances.main.measured),
        tests=tests,
        groups=(),
        conclusion=no_conclusion_yet(selection),
        overall=None,
        ranking=rank_models(resistances.predictions, groups, rules, {}),
        excluded=selection.exclusions,
        warnings=[_SYNTHETIC] if study.synthetic else [],
        departures=list(departures(study, tests.sample.V_rt)),
        readings=loaded.table.readings,
        checksums=loaded.checksums(),
        files=loaded.files,
    )
    notices = [*group_notices(groups, tests, study), *standard_notices(groups, resistances.main, study)]
    return StudyRun(_with(findings, groups, [*resistances.notices, *notices]), resistances)


def with_conclusion(run: StudyRun, progress: Progress) -> StudyRun:
    progress("Finding the governing factor")
    found = conclude(run.findings.all_groups, run.findings.tests, run.resistances)
    findings = replace(run.findings, conclusion=found.conclusion, workings=found.workings)
    return replace(run, findings=_with(findings, found.groups, found.notices))


def with_fits_and_evidence(run: StudyRun, progress: Progress) -> Findings:
    findings, resistances = run.findings, run.resistances
    if resistances.trials or findings.study.fit:
        progress("Fitting the curves" if resistances.trials else "Fitting the constants")
    fitted = with_fits(findings.all_groups, resistances, findings.conclusion)
    ranking = rank_models(resistances.predictions, fitted.groups, findings.rules, fitted.by_model)

    progress("Weighing the evidence")
    groups, notices = _with_evidence(fitted.groups, findings.tests, resistances, findings.study)
    findings = replace(findings, ranking=ranking, recommended=fitted.recommended)
    return _with(findings, groups, [*fitted.notices, *notices])


def _with(findings: Findings, groups: Sequence[Group], further_notices: Sequence[Notice] = ()) -> Findings:
    return replace(
        findings,
        groups=[group for group in groups if not group.is_pooled],
        overall=next((group for group in groups if group.is_pooled), None),
        warnings=list(dict.fromkeys([*findings.warnings, *further_notices])),
    )


def _with_evidence(
    groups: Sequence[Group], tests: Tests, resistances: Resistances, study: Study
) -> tuple[list[Group], list[Notice]]:
    observations = list(observe([group for group in groups if not group.problem], tests, resistances))
    found, notices = gather_evidence(
        observations, study.annex_d.rules(), study.diagnostics, study.reliability, study.proposal.gamma_M
    )
    by_name = {evidence.name: evidence for evidence in found}
    return [replace(group, evidence=by_name.get(group.name)) for group in groups], notices


def _title(loaded: LoadedStudy) -> str:
    title = loaded.study.title or loaded.name
    return f"{title} (synthetic data)" if loaded.study.synthetic and "synthetic" not in title.lower() else title
