"""The tests have the last word: those below the design resistance, and those that stand far apart."""

import math

import numpy as np
from scipy import special

from calibrate.annex_d.resistance import Sample
from calibrate.arrays import Labels
from calibrate.evidence.governing import Workings
from calibrate.study.conclusion.record import Below

TOO_RARE = 0.001
"""Tests below the design resistance are far too many if chance gives as many less often than this."""
FAR_DEVIATIONS, FAR_RATIO = 6, 1.5
"""A result stands far apart beyond both: in robust standard deviations, and as a multiple of the usual ratio."""
_NORMAL_MAD = float(special.ndtri(0.75))


def tests_below(sample: Sample, ids: Labels, factor: float, probability: float) -> Below:
    shares = sample.r_e * factor / sample.g_nominal
    low = np.flatnonzero(shares < 1)
    too_many = low.size > 0 and special.bdtrc(low.size - 1, len(sample), probability) < TOO_RARE
    return Below(factor, ids[low[np.argsort(shares[low])]].tolist(), len(sample) * probability, bool(too_many))


def far_apart(workings: Workings) -> list[str]:
    """Return the results that are far from their group's median, and far from the model too; the furthest first.

    A trend takes a result far from the median, and a slip drags the model away from sound results. Neither does both.
    """
    series, groups = workings.series, workings.series.situation_groups
    is_far, distances = np.ones(len(series), dtype=bool), np.zeros(len(series))
    if len(series) < series.rules.fewest_tests:
        return []
    order = np.argsort(groups, kind="stable")
    for values in (workings.model.errors, series.log_ratios):
        for rows in np.split(order, np.cumsum(np.bincount(groups))[:-1]):
            distances[rows] = np.abs(values[rows] - np.median(values[rows]))
        limit = FAR_DEVIATIONS * np.median(distances) / _NORMAL_MAD if values is series.log_ratios else 0
        is_far &= distances > max(limit, math.log(FAR_RATIO))
    far = np.flatnonzero(is_far)
    return list(series.ids[far[np.argsort(-distances[far])]])
