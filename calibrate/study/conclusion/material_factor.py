"""The factor on one material with which the proposed set just holds."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np
from scipy import optimize

from calibrate.errors import InputError
from calibrate.study.conclusion.all_tests import AllTests
from calibrate.study.conclusion.needs import needed_factors
from calibrate.study.data.labels import OVERALL
from calibrate.study.factors.groups import AnnexDGroup
from calibrate.study.prediction.states import predict

LOWEST, HIGHEST = 0.1, 100.0
_TOLERANCE = 1e-7


def solved_factor(all_tests: AllTests, groups: Sequence[AnnexDGroup], name: str) -> float:
    """Return NaN where no factor from LOWEST to HIGHEST brings the remaining one to the proposed value."""
    study, main, stopped = all_tests.study, all_tests.main, all_tests.stopped

    @cache
    def excess(log_factor: float) -> float:
        trial = study.with_factor(name, math.exp(log_factor))
        try:
            parts = predict(trial, main.measurement), predict(trial, stopped.measurement) if stopped else None
        except InputError:  # The rule has no value for so strong or so weak a material.
            return math.nan
        needed = needed_factors(replace(all_tests, main=parts[0], stopped=parts[1]), groups).get(OVERALL, math.nan)
        return needed - (study.proposal.gamma_M or 1)

    end = HIGHEST if excess(0.0) > 0 else LOWEST
    for near, far in pairwise(np.linspace(0, math.log(end), 12).tolist()):
        if excess(near) * excess(far) <= 0:
            return math.exp(float(optimize.brentq(excess, near, far, xtol=_TOLERANCE / 2)) + _TOLERANCE)
    return math.nan
