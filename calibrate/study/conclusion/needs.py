"""The factor that a rule needs by the study's basis, without the conclusion's words."""

import math
from collections.abc import Sequence

import numpy as np

from calibrate.evidence.governing import Workings
from calibrate.evidence.governing.workings import Basis
from calibrate.study.conclusion.all_tests import AllTests
from calibrate.study.conclusion.doubts import doubt
from calibrate.study.data.labels import OVERALL
from calibrate.study.factors.groups import AnnexDGroup, recalibrated


def worst_first(kinds: Sequence[Workings], basis: Basis) -> list[Workings]:
    """A kind that gives no factor is the worst, unless it merely has too few results."""

    def need(kind: Workings) -> float:
        return -math.inf if kind.obstacle == "tests" else float(np.nan_to_num(kind.factor(basis), nan=math.inf))

    return sorted(kinds, key=need, reverse=True)


def factors_by_group(kinds: Sequence[Workings], basis: Basis) -> dict[str, float]:
    pairs = (zip(kind.series.groups, kind.by_group(basis).tolist(), strict=True) for kind in kinds)
    return {name: factor for kind in pairs for name, factor in kind}


def needed_factors(all_tests: AllTests, groups: Sequence[AnnexDGroup]) -> dict[str, float]:
    """Return the factor of each group and of all tests. `groups` may be calibrated for another rule."""
    return factors_of(usable_workings(all_tests, groups), all_tests.study.proposal.basis)


def usable_workings(all_tests: AllTests, groups: Sequence[AnnexDGroup]) -> list[Workings]:
    """Return the kinds of result that are enough for a factor, the worst first."""
    study, main = all_tests.study, all_tests.main
    if doubt(study, groups, main):
        return []
    kinds = all_tests.workings(recalibrated(groups, main.sample, study.annex_d.rules()))
    return [kind for kind in worst_first(kinds, study.proposal.basis) if kind.obstacle != "tests"]


def factors_of(usable: Sequence[Workings], basis: Basis) -> dict[str, float]:
    return factors_by_group(usable, basis) | {OVERALL: usable[0].factor(basis) if usable else math.nan}
