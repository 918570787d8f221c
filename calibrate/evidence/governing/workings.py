"""From the model of r_e/r_t to the factor that each design situation needs, and to the governing one."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, Self, TypeAlias

import numpy as np

from calibrate.arrays import Array, Indices
from calibrate.evidence.governing.clusters import FEWEST_DEGREES, student
from calibrate.evidence.governing.model import RatioModel
from calibrate.evidence.governing.real_g import Variables
from calibrate.evidence.governing.series import Series
from calibrate.evidence.governing.subsets import Subsets, largest_by_group
from calibrate.evidence.simulation_error import SimulationError
from calibrate.reliability.distributions import log_deviation

LARGEST_FACTOR = 100.0
"""A scatter that alone needs more gives no factor."""
FEWEST_SPECIMENS = FEWEST_DEGREES + 1

Basis: TypeAlias = Literal["governing", "annex-d", "subsets"]
Obstacle: TypeAlias = Literal["tests", "specimens", "scatter"]


@dataclass(frozen=True)
class Situations:
    """A new member like each test with a result. Its fractile factors are weighted as in D.17."""

    means: Array
    """Of ln(r_e/r_t)."""
    margins: Array
    """ln(g(X_m)/g(X_nom))."""
    Q_delta: Array
    Q_rt: Array
    t: float
    k_dinf: float
    mean_FE: float = 0.0
    Q_FE: float = 0.0
    t_FE: float = 0.0
    """These three are of the logarithm of a real result over its simulated one."""

    @classmethod
    def of(
        cls, series: Series, model: RatioModel, simulation: SimulationError | None, Q_rt: Array | None = None
    ) -> Self:
        sample, n = series.sample, len(series)
        return cls(
            model.means[:n],
            np.log(sample.g_mean / sample.g_nominal),
            np.sqrt(model.predicted_variances[:n]),
            log_deviation(sample.V_rt) if Q_rt is None else Q_rt,
            model.t,
            series.rules.fractiles.k_dinf,
            *(simulation.prediction(series.probability) if simulation else ()),
        )

    @cached_property
    def Q(self) -> Array:
        return np.asarray(np.sqrt(self.Q_delta**2 + self.Q_rt**2 + self.Q_FE**2))

    @cached_property
    def allowances(self) -> Array:
        weighted = self.t * self.Q_delta**2 + self.k_dinf * self.Q_rt**2 + self.t_FE * self.Q_FE**2
        return np.asarray(weighted / np.where(self.Q > 0, self.Q, 1))

    @cached_property
    def factors(self) -> Array:
        with np.errstate(over="ignore"):
            return np.asarray(np.exp(self.allowances + self.Q_rt**2 / 2 - self.means - self.margins - self.mean_FE))


@dataclass(frozen=True)
class Workings:
    """The whole calculation for one series. An array "by group" follows `series.groups`."""

    series: Series
    model: RatioModel
    real_g: Array
    """By group, what the sampled g(X) multiplies the factor by. It never lowers it."""

    @classmethod
    def of(cls, series: Series, variables: Variables | None = None) -> Self:
        plain = cls(series, RatioModel.of(series.ratios), np.ones(len(series.groups)))
        return plain if variables is None or plain.obstacle else replace(plain, real_g=plain._rises(variables))

    @cached_property
    def situations(self) -> Situations:
        return Situations.of(self.series, self.model, self.series.simulation)

    @cached_property
    def subsets(self) -> Subsets:
        return Subsets.of(self.series)

    @cached_property
    def obstacle(self) -> Obstacle | None:
        """Return what keeps the tests from giving a governing factor, if anything does."""
        series, specimens = self.series, self.series.clusters.get("specimens")
        if len(series) < series.rules.fewest_tests:
            return "tests"
        if specimens is not None and specimens.max() + 1 < min(FEWEST_SPECIMENS, len(specimens)):
            return "specimens"
        is_bounded = self.model.t * self.situations.Q_delta.max() < math.log(LARGEST_FACTOR)
        return None if is_bounded and math.isfinite(series.annex_d.gamma_M_star) else "scatter"

    def _rises(self, variables: Variables) -> Array:
        """Two tests of each group are sampled: the weakest, and the one that looks weakest far from the means."""
        series, situations, rises = self.series, self.situations, np.ones(len(self.real_g))
        far = np.maximum(variables.far_deviations[series.tests], situations.Q_rt)
        by_far = Situations.of(series, self.model, series.simulation, far).factors
        worst, suspects = (weakest_by_group(each, series.situation_groups) for each in (situations.factors, by_far))
        for test in np.union1d(worst, suspects):
            if sampled := variables.sampled(int(series.tests[test])):
                group, deviation = series.group_codes[test], situations.t * situations.Q_delta[test] / situations.k_dinf
                needed = situations.factors[test] * sampled.rise(deviation, series.probability)
                rises[group] = max(rises[group], needed / situations.factors[worst[group]])
        return rises

    @cached_property
    def needs(self) -> Array:
        """Return the factor that each situation needs by the model; NaN with an obstacle."""
        needs = self.situations.factors * self.real_g[self.series.situation_groups]
        return np.full(len(needs), np.nan) if self.obstacle else needs

    @property
    def weakest(self) -> int:
        return int(np.argmax(self.needs))

    @cached_property
    def floors(self) -> Array:
        """Return by group the lower of Annex D on the whole series and on the group's worst subset."""
        return np.asarray(np.fmin(self.series.annex_d.gamma_M_star, self.subsets.worst_by_group))

    def by_group(self, basis: Basis) -> Array:
        if basis == "annex-d":
            return np.array([group.gamma_M_star for group in self.series.groups.values()])
        if basis == "subsets":
            return self.subsets.worst_by_group
        return np.asarray(np.maximum(largest_by_group(self.needs, self.series.situation_groups), self.floors))

    def factor(self, basis: Basis) -> float:
        """Return the factor of the series; NaN where it gives none."""
        return self.series.annex_d.gamma_M_star if basis == "annex-d" else float(self.by_group(basis).max())

    @property
    def with_twice_the_tests(self) -> float | None:
        """Return about the governing factor if as many new specimens gave the same results again."""
        if self.obstacle:
            return None
        ratios, model = self.series.ratios, self.model
        counts = [model.own_degrees + 1, *(max(level.count, FEWEST_SPECIMENS) for level in model.clusters)]
        now, then = (student(times * min(counts) - 1, ratios.probability) for times in (1, 2))
        k_dinf = self.situations.k_dinf
        t = k_dinf + (model.t - k_dinf) * (then - k_dinf) / (now - k_dinf)
        doubled = Situations.of(
            self.series, replace(model, t=t, design_effect=model.design_effect / 2), self.series.simulation
        )
        return self.factor("governing") * float(doubled.factors.max() / self.situations.factors.max())


def weakest_by_group(factors: Array, groups: Indices) -> Indices:
    """Return the first of each group's tests with its largest factor."""
    places = np.flatnonzero(~(factors < largest_by_group(factors, groups)[groups]))
    return places[np.unique(groups[places], return_index=True)[1]]
