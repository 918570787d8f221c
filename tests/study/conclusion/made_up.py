"""Synthetic tests whose statistics are known exactly."""

import numpy as np
import pandas as pd
from scipy import stats

import calibrate

P = stats.norm.cdf(-3.04)


def scores(size):
    """Return a sample with mean 0 and deviation 1 that is as normal as a sample can be, in a fixed mixed order."""
    z = stats.norm.ppf((np.arange(size) + 0.5) / size)
    return np.random.default_rng(0).permutation(z / z.std(ddof=1))


def grouped(shifts, size=25):
    y = np.concatenate([shift + 0.1 * scores(size) for shift in shifts])
    return {"r_t": 100, "r_e": 100 * np.exp(y), "g": np.repeat(list("ABCD")[: len(shifts)], size)}


def run(tests, proposed=None, data=(), **tables):
    study = {
        "data": {"r_e": "r_e", **dict(data)},
        "model": {"column": "r_t"},
        "proposal": {"gamma_M": proposed},
        "diagnostics": {"enabled": False},
        "reliability": {"enabled": False},
    }
    return calibrate.run(study | tables, pd.DataFrame(tests)).findings


def warnings_of(findings):
    return {notice.code: notice.message for notice in findings.warnings}
