"""The one model of y = ln(r_e/r_t): its mean and its scatter for a new member like each test, in closed form."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Self

import numpy as np
from scipy import special

from calibrate.arrays import Array, Indices
from calibrate.evidence.governing.clusters import Clusters, Level, student
from calibrate.evidence.governing.terms import FittedTerm, Term

PRIOR_TESTS = 20
"""A part of the tests needs so many before its own scatter counts as much as the common one."""
_MOST_ROUNDS = 500
_SETTLED = 1e-9


@dataclass(frozen=True)
class Ratios:
    """All that the model reads. The stopped tests come last, and their values are lower bounds."""

    values: Array
    probability: float
    """That a member falls below its design resistance: Φ(−α_R·β)."""
    stopped: int = 0
    terms: Sequence[Term] = ()
    groups: Indices | None = None
    """Each has a scatter of its own."""
    shares: Array | None = None
    """So has each part of the main axis."""
    clusters: Mapping[Level, Indices] = field(default_factory=dict)

    @property
    def failed(self) -> int:
        return len(self.values) - self.stopped


@dataclass(frozen=True)
class RatioModel:
    """Each array has an entry for each test."""

    values: Array
    """For a stopped test, the expected one."""
    hidden: Array
    """The variance of a stopped test about its expected value; zero for the others."""
    terms: Sequence[FittedTerm]
    means: Array
    own_degrees: float
    """Those of the tests with a result, less what the terms take."""
    variance: float
    clusters: Sequence[Clusters]
    widening: float
    t: float
    design_effect: float
    """These three are each the least favourable of the tests' own and the clusters'."""
    worth: float
    """What a test counts for in the scatter of its group and its part."""
    by_group: Array
    by_part: Array
    """The variance of each test's group, and of each part of the main axis, over the common one."""
    along_axis: Array
    leverage: Array
    of_mean: float
    """These two add up to the variance of the estimated mean, over that of an independent test."""

    @classmethod
    def of(cls, ratios: Ratios) -> Self:
        """A stopped test takes its expected value above its bound, by the model, until that settles (EM)."""
        model, stopped = cls.completed(ratios, ratios.values, np.zeros(len(ratios.values))), slice(ratios.failed, None)
        for _ in range(_MOST_ROUNDS if ratios.stopped and model.variance > 0 else 0):
            values, hidden = ratios.values.copy(), np.zeros(len(ratios.values))
            deviations = model.deviations[stopped] * math.sqrt(model.own_degrees / ratios.failed)
            values[stopped], hidden[stopped] = _above(ratios.values[stopped], model.means[stopped], deviations)
            before, model = model, cls.completed(ratios, values, hidden)
            if np.abs(values - before.values).max() < _SETTLED:
                break
        return model

    @classmethod
    def completed(cls, ratios: Ratios, values: Array, hidden: Array) -> Self:
        """Return the model where the stopped tests have these expected values, with these variances."""
        n, errors, own_degrees = len(values), values - values.mean(), ratios.failed - 1.0
        terms, leverage = [], np.zeros(n)
        for term in ratios.terms:
            terms.append(fitted := FittedTerm.of(term, errors, float(errors @ errors + hidden.sum()), own_degrees))
            if weight := fitted.weight:
                errors = errors - weight * fitted.fitted
                leverage += weight**2 * term.leverage
                own_degrees -= fitted.degrees_taken
        squares = errors**2 + hidden
        total = float(squares.sum())
        effects, taken = values - values.mean() - errors, ratios.failed - 1 - own_degrees
        found = (
            Clusters.of(level, codes, errors, total, effects, taken, ratios.probability)
            for level, codes in ratios.clusters.items()
        )
        clusters = [level for level in found if level]
        design_effect = max([1.0, *(level.design_effect for level in clusters)])

        relative = squares * (n / total if total else 0)
        worth = own_degrees / n / max([1.0, *(level.design_effect_on_scatter for level in clusters)])
        by_group: Array = np.ones(n)
        by_part: Array = np.ones(3)
        along_axis = by_group
        if (groups := ratios.groups) is not None:
            by_group = _drawn_to_one(np.bincount(groups, relative), np.bincount(groups), worth)[groups]
        if (shares := ratios.shares) is not None:
            by_part = _drawn_to_one(shares @ (relative / by_group), shares.sum(axis=1), worth)
            along_axis = by_part @ shares
        return cls(
            values=values,
            hidden=hidden,
            terms=terms,
            means=values - errors,
            own_degrees=own_degrees,
            variance=total * ratios.failed / n / own_degrees if own_degrees > 0 else math.nan,
            clusters=clusters,
            widening=max([1.0, *(level.widening for level in clusters)]),
            t=max([student(own_degrees, ratios.probability), *(level.t for level in clusters)]),
            design_effect=design_effect,
            worth=worth,
            by_group=by_group,
            by_part=by_part,
            along_axis=along_axis,
            leverage=leverage,
            of_mean=1 / ratios.failed,
        )

    @property
    def errors(self) -> Array:
        return self.values - self.means

    @property
    def squares(self) -> Array:
        return self.errors**2 + self.hidden

    @property
    def deviations(self) -> Array:
        return np.asarray(np.sqrt(self.variance * self.by_group * self.along_axis))

    @property
    def predicted_variances(self) -> Array:
        """Return the variance of a new member about the estimated mean."""
        return np.asarray(
            self.widening * self.deviations**2 * (1 + self.design_effect * (self.of_mean + self.leverage))
        )


def _drawn_to_one(sums: Array | Indices, counts: Array | Indices, worth: float) -> Array:
    """Return the mean of each part's relative squares, together with PRIOR_TESTS of the common size."""
    return np.asarray((PRIOR_TESTS + worth * sums) / (PRIOR_TESTS + worth * counts))


def _above(bounds: Array, means: Array, deviations: Array) -> tuple[Array, Array]:
    """Return the mean and the variance of a normal value that is known to exceed its bound."""
    z = (bounds - means) / deviations
    hazard = math.sqrt(2 / math.pi) / special.erfcx(z / math.sqrt(2))
    return means + deviations * hazard, deviations**2 * np.maximum(1 + z * hazard - hazard**2, 0)
