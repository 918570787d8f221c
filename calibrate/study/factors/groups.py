"""Annex D on each group of tests, with the verdict on the proposed factor."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from calibrate.annex_d.prior import MOST_TESTS, PriorEstimate, prior_estimate
from calibrate.annex_d.resistance import Calibration, Rules, Sample, calibrate_resistance, correction_factor
from calibrate.arrays import Indices, Labels, Mask
from calibrate.errors import InputError
from calibrate.output.text import count
from calibrate.remedies import Remedy
from calibrate.study.data.labels import OVERALL, rows_by_label
from calibrate.study.data.selection import Selection
from calibrate.study.prediction.tests import Tests
from calibrate.study.settings import Study


@dataclass(frozen=True)
class Verdict:
    proposed: float
    holds: bool | None
    """Whether Annex D's γ_M* ≤ the proposed factor; None where there is none. The conclusion may ask for more."""
    below: Sequence[str]
    """The ids of the tests with r_e < g(X_nom) / proposed."""


@dataclass(frozen=True)
class RatioStatistics:
    """Of r_e/r_t, as papers print them."""

    mean: float
    cov: float
    minimum: float
    maximum: float
    share_below_1: float

    @classmethod
    def of(cls, sample: Sample) -> Self:
        ratios = sample.r_e / sample.r_t
        cov = float(ratios.std(ddof=1) / ratios.mean()) if len(ratios) > 1 else math.nan
        return cls(float(ratios.mean()), cov, float(ratios.min()), float(ratios.max()), float(np.mean(ratios < 1)))


@dataclass(frozen=True)
class AnnexDGroup:
    name: str
    rows: Indices
    """Its places in `Tests`."""
    calibration: Calibration
    """Of the model as the study states it."""
    series_size: int | None
    """The n that its fractile factors follow, where that is not its own."""
    b_least_squares: float
    b_mean_ratio: float
    ratio: RatioStatistics
    problem: str | None
    """Why it has no γ_M."""
    prior: PriorEstimate | None = None
    verdict: Verdict | None = None

    @property
    def is_pooled(self) -> bool:
        """Tell whether this is the row for all tests, which stands beside the study's groups."""
        return self.name == OVERALL

    def among(self, labels: Labels) -> Mask:
        """Return which of some other tests, given by their groups' names, belong to it."""
        return np.asarray((labels == self.name) | self.is_pooled)


def annex_d_groups(study: Study, tests: Tests, selection: Selection) -> list[AnnexDGroup]:
    """Return the groups, and last the row for all tests. Real and simulated results share no such row."""
    groups, overall = calibrate_groups(tests.sample, tests.groups, tests.ids, study)
    _require_a_result(study, groups, selection)
    is_mixed = selection.simulated.any() and not selection.simulated.all()
    return [*groups, overall] if overall and not is_mixed else groups


def calibrate_groups(
    sample: Sample, labels: Labels, ids: Labels, study: Study
) -> tuple[list[AnnexDGroup], AnnexDGroup | None]:
    """Return the groups and, if there are several, all tests together. Those cannot hold where every group fails."""
    groups = [_calibrate(name, rows, sample, ids, study) for name, rows in rows_by_label(labels).items()]
    if len(groups) == 1:
        return groups, None
    overall = _calibrate(OVERALL, np.arange(len(sample)), sample, ids, study)
    verdicts = {group.verdict.holds for group in groups if group.verdict} - {None}
    if overall.verdict and overall.verdict.holds and verdicts == {False}:
        overall = replace(overall, verdict=replace(overall.verdict, holds=False))
    return groups, overall


def recalibrated(groups: Sequence[AnnexDGroup], sample: Sample, rules: Rules) -> list[AnnexDGroup]:
    """Return the groups with Annex D's calibration of another rule on the same tests."""
    return [
        replace(g, calibration=calibrate_resistance(sample[g.rows], rules, series_size=g.series_size)) for g in groups
    ]


def _calibrate(name: str, rows: Indices, whole: Sample, ids: Labels, study: Study) -> AnnexDGroup:
    sample, rules, V_r = whole[rows], study.annex_d.rules(), study.annex_d.prior_V_r
    series_size = len(whole) if study.annex_d.fractiles_from == "series" else None
    calibration = calibrate_resistance(sample, rules, series_size=series_size)
    problem = prior = verdict = None
    if calibration.k_dn < calibration.k_n:
        raise InputError(
            f"annex_d: for {count(len(rows), 'test')}, k_d,n = {calibration.k_dn:.2f} is below k_n = "
            f"{calibration.k_n:.2f}, "
            "which puts the design value above the characteristic one. Correct k_n or k_dn."
        )
    if math.isnan(calibration.gamma_M) and len(rows) >= max(rules.fewest_tests, 3):
        problem = f"{count(len(rows), 'test')}, whose results scatter too much for γ_M. Check them, and their units."
    elif math.isnan(calibration.gamma_M):
        problem = (
            f"{count(len(rows), 'test')}, but γ_M needs at least "
            f"{max(2 if series_size else rules.fewest_tests, len(rows) + 1)}."
        )
    if V_r is not None and len(rows) <= MOST_TESTS:
        try:
            prior = prior_estimate(sample.r_e, V_r)
        except InputError as error:
            problem = f"{problem} {error}" if problem else None
    if proposed := study.proposal.gamma_M:
        holds = None if problem else bool(calibration.gamma_M_star <= proposed)
        verdict = Verdict(proposed, holds, ids[rows][sample.r_e < sample.g_nominal / proposed].tolist())
    b = [float(correction_factor(sample.r_e, sample.r_t, estimator)) for estimator in ("least-squares", "mean-ratio")]
    return AnnexDGroup(
        name, rows, calibration, series_size, b[0], b[1], RatioStatistics.of(sample), problem, prior, verdict
    )


def _require_a_result(study: Study, groups: Sequence[AnnexDGroup], selection: Selection) -> None:
    if all(group.problem and not group.prior for group in groups):
        loaded, largest = selection.loaded, max(groups, key=lambda group: group.calibration.n)
        subject = f"the largest of {count(len(groups), 'group')} has" if len(groups) > 1 else "the series has"
        message = f"{loaded.table.title}: {subject} {largest.problem}"
        if selection.left_out:
            message += f" Left out: {count(len(selection.left_out), 'row')} ({selection.reasons})."
        if study.annex_d.prior_V_r is not None:
            raise InputError(message)
        message += " Use fewer groups, or add tests." if len(groups) > 1 else " Add tests."
        lead = "If V_r is known from earlier series, one to three tests give r_k with"
        raise InputError(message, Remedy(lead, "annex_d.prior_V_r"))
