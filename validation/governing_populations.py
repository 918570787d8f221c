"""Synthetic populations whose true chance of falling below a design resistance is known."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from scipy import special

import calibrate

SCATTER = 0.12
_U = np.linspace(-7, 7, 701)
_WEIGHTS = special.softmax(-(_U**2) / 2)


@dataclass(frozen=True)
class Series:
    tests: pd.DataFrame
    chances: Callable[[float], np.ndarray]
    """For a factor: the chance that a member falls below its design resistance, in each test's situation."""
    data: dict = field(default_factory=dict)
    tables: dict = field(default_factory=lambda: {"model": {"column": "r_t"}})

    def conclusion(self):
        off = {"diagnostics": {"enabled": False}, "reliability": {"enabled": False}}
        study = {"synthetic": True, "data": {"r_e": "r_e", **self.data}, **off, **self.tables}
        return calibrate.run(study, self.tests).findings.conclusion

    def with_an_ordinary_test(self, random):
        """It is like one of the tests, and its ln(r_e/r_t) lies within one standard deviation of their mean."""
        logs, new = np.log(self.tests.r_e / self.tests.r_t), self.tests.iloc[[random.integers(len(self.tests))]]
        new = new.assign(r_e=new.r_t * np.exp(logs.mean() + logs.std() * random.uniform(-1, 1)))
        return replace(self, tests=pd.concat([self.tests, new], ignore_index=True))


def _lognormal(random, mean, cov, size):
    Q = np.sqrt(np.log1p(cov**2))
    return mean * np.exp(Q * random.normal(size=size) - Q**2 / 2)


def _normal_logs(mean, deviation):
    return lambda factor: special.ndtr((-np.log(factor) - mean) / deviation)


def _sized(random, size):
    """Return each test's place in the range, from 0 to 1, and its r_t. Small specimens are the more common."""
    place = random.beta(1, 1.5, size)
    return place, 40 * 12**place


def _plain(random, r_t, mean=0.0, deviation=SCATTER, **columns):
    return pd.DataFrame({"r_t": r_t, "r_e": r_t * np.exp(random.normal(mean, deviation, len(r_t))), **columns})


def sound(random, size, deviation=SCATTER):
    return Series(_plain(random, _sized(random, size)[1], deviation=deviation), _normal_logs(0, deviation))


def four_groups(random, size, weakness=0.0, scatter_of_one=SCATTER):
    group = np.repeat(list("ABCD"), size)
    means, deviations = -weakness * (group == "A"), np.where(group == "A", scatter_of_one, SCATTER)
    tests = _plain(random, _sized(random, len(group))[1], means, deviations, group=group)
    return Series(tests, _normal_logs(means, deviations), {"group_by": ["group"]})


def _shared(random, codes, share):
    """Return an error for each test that its cluster shares, and the deviation that is left."""
    return random.normal(0, SCATTER * share**0.5, codes.max() + 1)[codes], SCATTER * (1 - share) ** 0.5


def repeated(random, repeats, share):
    specimen = np.repeat(np.arange(len(repeats)), repeats)
    r_t = _sized(random, len(repeats))[1][specimen]
    tests = _plain(random, r_t, *_shared(random, specimen, share), beam=[f"B{number}" for number in specimen])
    return Series(tests, _normal_logs(0, SCATTER), {"specimen": "beam"})


def laboratories(random, sizes, share, is_named=True):
    """Each keeps to a half of the range."""
    lab = np.repeat(np.arange(len(sizes)), sizes)
    r_t = 40 * 12 ** ((random.uniform(size=len(sizes))[lab] + random.uniform(size=len(lab))) / 2)
    tests = _plain(random, r_t, *_shared(random, lab, share), lab=[f"L{number}" for number in lab])
    return Series(tests, _normal_logs(0, SCATTER), {"laboratory": "lab"} if is_named else {})


def one_large_specimen(random):
    return Series(_plain(random, np.append(_sized(random, 39)[1], 20_000)), _normal_logs(0, SCATTER))


def two_grades(random):
    is_rare, Q = np.arange(90) >= 75, np.sqrt(np.log1p(0.06**2))
    means, nominals = np.where(is_rare, 480, 330), np.where(is_rare, 460, 275)
    A, f_y = _sized(random, 90)[1], _lognormal(random, means, 0.06, 90)
    tests = _plain(random, A * f_y, deviation=0.06, A=A, f_y=f_y, grade=np.where(is_rare, "S460", "S275"))
    grades = {"mean": {"S275": 330, "S460": 480}, "nominal": {"S275": 275, "S460": 460}}
    tables = {"model": {"formula": "A * f_y"}, "variables": {"f_y": {"by": "grade", "cov": 0.06, **grades}}}
    return Series(tests, _normal_logs(np.log(means / nominals) - Q**2 / 2, np.hypot(Q, 0.06)), tables=tables)


def two_modes(random):
    modes = {"R1": (100, 0.04), "R2": (115, 0.18)}
    drawn = {name: _lognormal(random, mean, cov, 80) for name, (mean, cov) in modes.items()}
    tests = _plain(random, np.minimum(*drawn.values()), deviation=0.06, **drawn)
    variables = {name: {"mean": mean, "cov": cov} for name, (mean, cov) in modes.items()}

    def chance(factor):
        survives = 1.0
        for mean, cov in modes.values():
            Q = np.sqrt(np.log1p(cov**2))
            survives = survives * special.ndtr((np.log(mean * factor / 100) - Q**2 / 2 + 0.06 * _U) / Q)
        return _WEIGHTS @ (1 - survives)

    return Series(tests, chance, tables={"model": {"formula": "min(R1, R2)"}, "variables": variables})


def stopped_at_the_rig_s_load(random):
    tests, load = _plain(random, random.uniform(70, 130, 70)), 115
    tests = tests.assign(state=np.where(tests.r_e > load, "stopped", "failed"), r_e=np.minimum(tests.r_e, load))
    return Series(tests, _normal_logs(0, SCATTER), {"stopped": "state == 'stopped'"})


def drift(random, size):
    """The rare large specimens are the weak ones."""
    place, r_t = _sized(random, size)
    return Series(_plain(random, r_t, -0.2 * place), _normal_logs(-0.2 * place, SCATTER))


def tripling_scatter(random, size):
    place, r_t = _sized(random, size)
    return Series(_plain(random, r_t, 0, 0.06 * 3**place), _normal_logs(0, 0.06 * 3**place))


def some_weak_specimens(random):
    tests = _plain(random, _sized(random, 120)[1], -0.2 * (random.uniform(size=120) < 0.08), 0.06)
    return Series(tests, lambda factor: 0.92 * _normal_logs(0, 0.06)(factor) + 0.08 * _normal_logs(-0.2, 0.06)(factor))


def with_an_exponent(series, p):
    """The rule is right for p = 1."""
    return replace(series, tests=series.tests.assign(r_t=140 * (series.tests.r_t / 140) ** p))
