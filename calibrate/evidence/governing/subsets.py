"""Annex D by subsets (D8.2.2.5): each group, and for a buckling rule each of its bands of slenderness."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from calibrate.annex_d.parts import Parts
from calibrate.arrays import Array, Indices
from calibrate.diagnostics.specimens import renumber
from calibrate.evidence.governing.series import Series


@dataclass(frozen=True)
class Subset:
    group: str
    band: str | None
    n: int
    b: float
    V_delta: float
    gamma_M_star: float
    """With the fractile factors of its group. Where the group has none, it is that of the whole series."""
    V_r: float


@dataclass(frozen=True)
class Subsets:
    """Each array has an entry for each subset."""

    series: Series
    parts: Parts
    groups: Indices
    factors: Array

    @classmethod
    def of(cls, series: Series) -> Self:
        """A band of one test shows no scatter, and has V_δ = 0."""
        groups = series.situation_groups
        codes = renumber(groups if series.bands is None else groups * len(series.band_names) + series.bands)
        parts = Parts.of(series.sample, codes, series.rules)
        parts = replace(parts, V_delta=np.where(parts.n > 1, parts.V_delta, 0))
        of_part = np.zeros(len(parts.n), dtype=np.intp)
        of_part[codes] = groups
        factors = parts.factors(series.sizes[of_part])[1]
        has_factor = np.isfinite([group.gamma_M_star for group in series.groups.values()])[of_part]
        return cls(series, parts, of_part, np.where(has_factor, factors, series.annex_d.gamma_M_star))

    @property
    def worst_by_group(self) -> Array:
        return largest_by_group(self.factors, self.groups)

    @cached_property
    def records(self) -> list[Subset]:
        series, parts, names = self.series, self.parts, list(self.series.groups)
        bands = np.full(len(parts.n), None)
        if series.bands is not None:
            bands[parts.codes] = np.array(series.band_names, dtype=object)[series.bands]
        columns = (self.groups, bands, parts.n, parts.b, parts.V_delta, self.factors, parts.V_r)
        return [Subset(names[group], *rest) for group, *rest in zip(*(c.tolist() for c in columns), strict=True)]


def largest_by_group(values: Array, groups: Indices) -> Array:
    """A group with any NaN gets NaN."""
    largest = np.full(groups.max() + 1, -np.inf)
    with np.errstate(invalid="ignore"):
        np.maximum.at(largest, groups, values)
    return largest
