"""The design resistance that the tests support in each of their situations, whatever rule is then laid below it.

It is found once, at the constants that fit best. So a search among rules cannot gain from the chance in the tests.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from calibrate.annex_d.parts import Parts
from calibrate.arrays import Array, Indices
from calibrate.evidence.governing import Workings
from calibrate.evidence.governing.workings import Basis
from calibrate.study.fits.adjustable import Adjustable

_FEWEST_DEGREES = 2
_FAR = 100.0
"""A trial whose logarithm is further off than this is of no interest, and must not overflow."""


@dataclass(frozen=True)
class SafeValues:
    """Of the real results, or of the simulated ones."""

    workings: Workings
    """For the constants that fit best, and allowing for their being fitted."""
    rows: Indices
    """The places of its tests among the model's."""
    basis: Basis

    def needed(self, log_nominal: Array) -> float:
        """Return the factor that brings a rule down to the safe value in every situation; 0 by another basis."""
        if self.basis != "governing":
            return 0.0
        return math.exp(float(np.max(self._rises(log_nominal) + np.log(self.workings.needs))))

    def roughly_needed(self, log_nominal: Array) -> float:
        """Return about the factor that a rule needs by the basis. It ranks rules."""
        series, subsets = self.workings.series, self.workings.subsets
        sample = replace(series.sample, r_t=series.sample.r_t * np.exp(self._rises(log_nominal)))

        def worst(before: Parts, factors: Array | float) -> float:
            after = Parts.of(sample, before.codes, series.rules)
            wider = np.nan_to_num(np.minimum(after.V_delta, 1) - np.minimum(before.V_delta, 1))
            return float(np.max(factors * before.b / after.b * np.exp(series.rules.fractiles.k_dinf * wider)))

        whole = worst(self._whole, series.annex_d.gamma_M_star)
        by_subsets = worst(subsets.parts, subsets.factors) if len(subsets.factors) > 1 else whole
        if self.basis == "governing":
            return max(self.needed(log_nominal), min(whole, by_subsets))
        return whole if self.basis == "annex-d" else by_subsets

    def _rises(self, log_nominal: Array) -> Array:
        return np.clip(log_nominal[self.rows] - np.log(self.workings.series.sample.g_nominal), -_FAR, _FAR)

    @cached_property
    def _whole(self) -> Parts:
        series = self.workings.series
        return Parts.of(series.sample, np.zeros(len(series), dtype=np.intp), series.rules)


def safe_values(model: Adjustable) -> list[SafeValues]:
    """A kind of result whose tests are too few gets none."""
    simulated, basis, found = model.selection.simulated, model.study.proposal.basis, []
    for kind in (False, True):
        if groups := [group for group in model.groups if simulated[group.rows[0]] == kind]:
            own = model.within(groups)
            problem = own.problem(free_b=True)
            if problem.degrees >= _FEWEST_DEGREES:
                (workings,) = own.fitted_workings(problem.best)
                if math.isfinite(workings.factor(basis)):
                    found.append(SafeValues(workings, np.flatnonzero(simulated == kind), basis))
    return found
