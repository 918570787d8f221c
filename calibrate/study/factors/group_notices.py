"""What in Annex D's result calls for a warning: one notice for each kind, over all groups."""

from collections.abc import Iterator, Sequence

import numpy as np

from calibrate.errors import Notice, listing
from calibrate.output.text import count
from calibrate.remedies import Remedy
from calibrate.study.data.labels import UNGROUPED
from calibrate.study.factors.groups import AnnexDGroup
from calibrate.study.prediction.tests import Tests
from calibrate.study.settings import Study

FEW_TESTS = 10
PLAUSIBLE_B = (0.5, 2.0)
ESTIMATOR_GAP = 0.05
DOMINANT_WEIGHT = 0.5
"""A test with more than this share of Σr_t² sets the least-squares b."""


def group_notices(groups: Sequence[AnnexDGroup], tests: Tests, study: Study) -> Iterator[Notice]:
    yield from _too_small([group for group in groups if group.problem])
    yield from _small([group for group in groups if not group.problem and group.calibration.n < FEW_TESTS])
    if far := [g for g in groups if not PLAUSIBLE_B[0] <= g.calibration.b <= PLAUSIBLE_B[1]]:
        found = listing([f"{g.calibration.b:.4g}" + (f" for {g.name}" if len(groups) > 1 else "") for g in far])
        yield Notice(
            "b-far-from-1",
            f"b is {found}, far from 1. Check the units of r_e and r_t: a column without one is taken in N, mm "
            "and MPa. If they are right, the model fits badly.",
        )
    if study.annex_d.b_estimator == "least-squares":
        yield from _dominated(groups, tests)
    yield from _estimators_apart(groups, study)


def _subject(group: AnnexDGroup) -> str:
    return "The whole series" if group.is_pooled or group.name == UNGROUPED else f"Group {group.name}"


def _sizes(groups: Sequence[AnnexDGroup]) -> str:
    return listing([f"{group.name} ({count(group.calibration.n, 'test')})" for group in groups])


def _too_small(groups: Sequence[AnnexDGroup]) -> Iterator[Notice]:
    with_prior = [group for group in groups if group.prior]
    if len(groups) == 1:
        remedy = "Its r_k comes from prior knowledge (D8.4)." if with_prior else "Add tests, or join it to another."
        yield Notice("too-few-tests", f"{_subject(groups[0])} has {groups[0].problem} {remedy}")
    elif groups:
        prior = f" Prior knowledge (D8.4) gives r_k for {listing([g.name for g in with_prior])}." if with_prior else ""
        message = f"{len(groups):,} groups have too few tests for γ_M: {_sizes(groups)}. Add tests, or join groups."
        yield Notice("too-few-tests", message + prior)


def _small(groups: Sequence[AnnexDGroup]) -> Iterator[Notice]:
    if len(groups) == 1:
        calibration = groups[0].calibration
        yield Notice(
            "few-tests",
            f"{_subject(groups[0])} has only {calibration.n} tests, so V_δ is poorly known (k_d,n is "
            f"{calibration.k_dn:.2f}). Its factors prove little: add tests before relying on them.",
        )
    elif groups:
        yield Notice(
            "few-tests",
            f"{len(groups):,} groups have fewer than {FEW_TESTS} tests, so their V_δ is poorly known: "
            f"{_sizes(groups)}. Their own factors prove little: add tests before relying on them.",
        )


def _dominated(groups: Sequence[AnnexDGroup], tests: Tests) -> Iterator[Notice]:
    found = {}
    for group in (group for group in groups if not group.problem):
        weights = np.square(tests.sample.r_t[group.rows])
        if (share := weights.max() / weights.sum()) > DOMINANT_WEIGHT:
            where = f" in {group.name}" if len(groups) > 1 else ""
            found[group.name] = (
                f"{tests.ids[group.rows[np.argmax(weights)]]} has {100 * share:.0f} % of the weight{where}"
            )
    if found:
        yield Notice(
            "one-test-sets-b",
            f"One large test sets Annex D's b: {listing(list(found.values()), 4)}. The governing factor weighs all "
            "tests alike.",
            Remedy("To do so in Annex D too, use", "annex_d.b_estimator", "mean-ratio"),
        )


def _estimators_apart(groups: Sequence[AnnexDGroup], study: Study) -> Iterator[Notice]:
    def gap(group: AnnexDGroup) -> float:
        return max(group.b_least_squares, group.b_mean_ratio) / min(group.b_least_squares, group.b_mean_ratio) - 1

    apart = sorted((group for group in groups if gap(group) > ESTIMATOR_GAP), key=gap, reverse=True)
    if not apart:
        return
    widest, others = apart[0], [group.name for group in apart[1:]]
    safer = "least-squares" if widest.b_least_squares < widest.b_mean_ratio else "mean-ratio"
    advice = "and is in use" if safer == study.annex_d.b_estimator else f'so consider b_estimator = "{safer}"'
    yield Notice(
        "b-estimators-differ",
        f"{_subject(widest)}: b is {widest.b_least_squares:.4g} by least squares, which the largest specimens govern, "
        f"and {widest.b_mean_ratio:.4g} as the mean ratio, {100 * gap(widest):.0f} % apart. The lower, {safer}, is the "
        f"safer, {advice}." + (f" The two also differ for {listing(others)}." if others else ""),
    )
