"""A study from its table to its findings. Each stage returns a record of its own."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

from calibrate.errors import Notice
from calibrate.output.text import rounded_up
from calibrate.remedies import as_flag, as_key
from calibrate.study.conclusion.allowances import is_allowed_for
from calibrate.study.conclusion.concluding import Concluded, conclude
from calibrate.study.curves.buckling import Curves, calibrated_curves
from calibrate.study.data.selection import select_tests
from calibrate.study.evidence import Evidences, weigh_evidence
from calibrate.study.factors.annex_d import Factors, by_annex_d
from calibrate.study.fits.fitting import Fits, fit_constants
from calibrate.study.loaded import LoadedStudy
from calibrate.study.prediction.description import ModelSummary, describe_model
from calibrate.study.prediction.resistances import Resistances, compute_resistances
from calibrate.study.prediction.tests import Tests, gather_tests
from calibrate.study.prediction.written_rule import written_rule
from calibrate.study.ranking import RankedModel, rank_models
from calibrate.study.result import Findings, Group

_SYNTHETIC = Notice("synthetic-data", "The data are synthetic. These factors say nothing about real structures.")

Progress: TypeAlias = Callable[[str], None]
"""It is told the name of each stage."""


@dataclass(frozen=True)
class StudyRun:
    """The stages up to the conclusion. A front end can show that before the slower ones follow."""

    loaded: LoadedStudy
    resistances: Resistances
    tests: Tests
    model: ModelSummary
    factors: Factors
    concluded: Concluded

    def findings_so_far(self, *, with_curve: bool = False) -> Findings:
        """Return the findings that a conclusion needs. The curve is the stated one, for all tests."""
        trials = self.resistances.trials if with_curve else None
        curves = calibrated_curves(self.loaded.study, trials, self.factors.groups[-1:], self.concluded, Fits())
        return _findings(self, Fits(), Curves(curves.by_group), [], Evidences())


def run_study(loaded: LoadedStudy, progress: Progress = lambda stage: None) -> Findings:
    return finish(run_to_conclusion(loaded, progress), progress)


def run_to_conclusion(loaded: LoadedStudy, progress: Progress) -> StudyRun:
    progress("Computing r_t")
    study, resistances = loaded.study, compute_resistances(loaded, select_tests(loaded))
    tests, model = gather_tests(study, resistances), describe_model(resistances.main.model, resistances.main.measured)
    progress("Annex D")
    factors = by_annex_d(study, resistances.main, tests)
    progress("Finding the governing factor")
    concluded, name = conclude(study, resistances, tests, factors.groups), study.proposal.solve_for
    if name and name not in study.proposal.factors and math.isfinite(solved := concluded.conclusion.factors[name]):
        # No value is proposed for it, so the study is run with the one that it needs.
        return run_to_conclusion(replace(loaded, study=study.with_factor(name, rounded_up(solved))), progress)
    return StudyRun(loaded, resistances, tests, model, factors, concluded)


def finish(run: StudyRun, progress: Progress) -> Findings:
    study, resistances, groups = run.loaded.study, run.resistances, run.factors.groups
    if resistances.trials or study.fit:
        progress("Fitting the curves" if resistances.trials else "Fitting the constants")
    fits = fit_constants(study, resistances, groups, run.concluded.conclusion.simulation_error)
    curves = calibrated_curves(study, resistances.trials, groups, run.concluded, fits)
    ranking = rank_models(study, resistances, groups, run.concluded, fits.by_model)
    progress("Weighing the evidence")
    findings = _findings(run, fits, curves, ranking, weigh_evidence(study, resistances, run.tests, groups))
    return replace(findings, rule=written_rule(study, resistances))


def _findings(
    run: StudyRun, fits: Fits, curves: Curves, ranking: Sequence[RankedModel], evidence: Evidences
) -> Findings:
    loaded, study, concluded = run.loaded, run.loaded.study, run.concluded
    groups = [
        Group(
            **vars(group),
            governing=concluded.governing.get(group.name),
            factor=concluded.factors.get(group.name, math.nan),
            fits=fits.by_group.get(group.name, ()),
            buckling=curves.by_group.get(group.name),
            evidence=evidence.by_group.get(group.name),
        )
        for group in run.factors.groups
    ]
    stages = (run.resistances, run.factors, concluded, fits, curves, evidence)
    notices = [*([_SYNTHETIC] if study.synthetic else []), *(notice for stage in stages for notice in stage.notices)]
    notices = [notice for notice in notices if not is_allowed_for(notice, concluded.conclusion)]
    return Findings(
        name=loaded.name,
        title=_title(loaded),
        study=study,
        rules=study.annex_d.rules(),
        unit=run.resistances.unit,
        model=run.model,
        rule=None,
        tests=run.tests,
        groups=[group for group in groups if not group.is_pooled],
        conclusion=concluded.conclusion,
        overall=next((group for group in groups if group.is_pooled), None),
        ranking=ranking,
        predictions={each.model.settings.title: each.sample.r_t for each in run.resistances.predictions},
        excluded=run.resistances.main.selection.exclusions,
        warnings=[notice.worded(as_flag if loaded.from_flags else as_key) for notice in dict.fromkeys(notices)],
        departures=run.factors.departures,
        procedures=run.factors.procedures,
        readings=loaded.table.readings,
        checksums=loaded.checksums(),
        files=loaded.files,
        recommended=fits.recommended,
        workings=concluded.workings,
    )


def _title(loaded: LoadedStudy) -> str:
    title = loaded.study.title or loaded.name
    return f"{title} (synthetic data)" if loaded.study.synthetic and "synthetic" not in title.lower() else title
