"""What a run finds. Resistances are in N, mm and MPa; `Findings.unit` says how to show them.

A number that does not exist is NaN.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from calibrate.annex_d.prior import PriorEstimate
from calibrate.annex_d.resistance import Calibration, Rules, Sample
from calibrate.arrays import Array, Indices, Labels, Mask
from calibrate.curves.symbols import BEAM_SYMBOLS, CurveSymbols
from calibrate.errors import Notice
from calibrate.evidence.gathering import Evidence
from calibrate.evidence.governing import Governing, Workings
from calibrate.study.conclusion_record import Conclusion
from calibrate.study.fit_records import ConstantsFit, RecommendedRule
from calibrate.study.graph.origins import Input
from calibrate.study.settings import Study
from calibrate.tables import Reading, Unit

UNGROUPED = "all"
"""The name of the one group of a study without group_by."""
OVERALL = "All tests"


@dataclass(frozen=True)
class Exclusion:
    id: str
    reason: str
    place: str


@dataclass(frozen=True)
class Series:
    """One quantity for every test, in the unit named."""

    values: Any
    unit: str = ""


@dataclass(frozen=True)
class Tests:
    """The tests that are used, in the table's order."""

    ids: Labels
    has_ids: bool
    """Whether the ids come from a column. If not, they are row numbers."""
    groups: Labels
    sample: Sample
    cells: Mapping[str, Series]
    """The columns that the model reads, numbers and text."""
    variables: Mapping[str, Series]
    """The model's supplied numeric inputs that differ between tests."""
    details: Mapping[str, Series]
    """A built-in model's intermediate results, numbers and text."""
    slenderness: Array | None = None
    """For a buckling model: λ_LT with nominal values, as a designer would find it."""
    chi_e: Array | None = None
    """For a buckling model: r_e over the nominal M_R."""


@dataclass(frozen=True)
class ModelSummary:
    title: str
    description: str
    """The formula, the column, the function, or the built-in model's title and source."""
    inputs: Sequence[Input]
    switches: Mapping[str, str] = field(default_factory=dict)
    shows_phi: bool = False
    curve_formula: str | None = None
    symbols: CurveSymbols = BEAM_SYMBOLS


@dataclass(frozen=True)
class BeamImperfection:
    beam: str
    v_0: float
    phi_0: float
    eta: float
    slenderness: float
    """Under uniform moment."""
    alpha: float


@dataclass(frozen=True)
class Fit:
    """One estimate of α_LT. Its b, V_δ and factors belong to this α_LT, not to the stated one."""

    method: str
    basis: str
    """What it rests on, in words: the measured bow, a tolerance, the target."""
    alpha: float | None
    standard_curve: str | None
    """The next standard curve on the safe side; None beyond curve d."""
    remark: str
    interval: tuple[float, float] | None
    plateau: float | None
    plateau_interval: tuple[float, float] | None
    free_alpha: float | None
    on_bound: bool
    determined: bool
    b: float
    V_delta: float
    gamma_M: float
    gamma_M_star: float
    """Annex D's. For a recommended rule, the factor of that rule."""
    beams: Sequence[BeamImperfection] = ()
    governing: float = math.nan
    """This curve's factor by the study's basis. Only a group's first fit and a recommended rule have one."""
    clause: str = ""
    """A recommended rule, as a code would word it."""


@dataclass(frozen=True)
class Decision:
    """A row of the decision table: one curve, on a group or on one of its bands of slenderness."""

    curve: str
    """"stated", a letter, or "fitted"."""
    alpha: float | None
    band: str | None
    """None for the whole group."""
    n: int
    b: float
    V_delta: float
    gamma_M: float
    gamma_M_star: float
    gamma_M_star_group_n: float
    """With the whole group's fractile factors, so that a band's being small does not count against it."""


@dataclass(frozen=True)
class Curve:
    """χ_LT, and the same scaled to the characteristic and the design level. Each array has an entry for every point.

    Outside the tested range, no level exceeds what the variables' own scatter allows with b ≤ 1.
    """

    chi: Array
    b: float
    gamma_M: float
    gamma_M_star: float
    governing_factor: float
    """The factor by the study's basis."""
    extrapolated: Mask
    allowed_characteristic: Array
    allowed_design: Array
    """What the variables' own scatter allows with b = 1."""

    @property
    def design_limit(self) -> Array:
        """Return the highest design level outside the tested range; NaN inside it."""
        return np.where(self.extrapolated, min(self.b, 1) * self.allowed_design, np.nan)

    @property
    def characteristic(self) -> Array:
        """Return χ·γ_M/γ_M*."""
        return self._limited(self.chi * self.gamma_M / self.gamma_M_star, self.allowed_characteristic)

    @property
    def design(self) -> Array:
        """Return χ/γ_M*."""
        return self._limited(self.chi / self.gamma_M_star, self.allowed_design)

    @property
    def governing(self) -> Array:
        """Return the design level by the study's basis."""
        return self._limited(self.chi / self.governing_factor, self.allowed_design)

    def exceeds_governing(self, level: Array) -> Mask:
        """Tell where a design level is higher than is known to be safe."""
        return ~np.isnan(level) & ~(level <= (1 + 5e-4) * self.governing)

    def _limited(self, level: Array, allowed: Array) -> Array:
        return np.where(self.extrapolated, np.minimum(level, min(self.b, 1) * allowed), level)


@dataclass(frozen=True)
class Buckling:
    family: str
    parameters: Mapping[str, float]
    """The stated curve's, such as alpha and plateau. Where they differ between tests, the medians."""
    varying: tuple[str, ...]
    """The parameters that differ between tests."""
    tested: tuple[float, float]
    slenderness: Array
    extrapolated: Mask
    stated: Curve
    fitted: Curve | None
    standard: Mapping[str, Array]
    """χ_LT of curves a0 to d in this family, with the stated plateau."""
    fits: Sequence[Fit]
    """The first gives the fitted curve."""
    decisions: Sequence[Decision]
    symbols: CurveSymbols = BEAM_SYMBOLS
    """A column's are α, χ, λ and N_R, without the subscript LT."""


@dataclass(frozen=True)
class Verdict:
    proposed: float
    holds: bool | None
    """Whether Annex D's γ_M* ≤ the proposed factor; None where there is none. The conclusion may ask for more."""
    below: Sequence[str]
    """The ids of the tests with r_e < g(X_nom) / proposed."""


@dataclass(frozen=True)
class Group:
    name: str
    rows: Indices
    """Its places in `Tests`."""
    calibration: Calibration
    """Of the model as the study states it."""
    series_size: int | None
    """The n that its fractile factors follow, where that is not its own."""
    b_least_squares: float
    b_mean_ratio: float
    problem: str | None
    """Why it has no γ_M."""
    prior: PriorEstimate | None = None
    verdict: Verdict | None = None
    buckling: Buckling | None = None
    evidence: Evidence | None = None
    governing: Governing | None = None
    """Of its situations, within the model of all groups; for the row of all tests, the conclusion's."""
    constants: Sequence[ConstantsFit] = ()
    """Where the study names parameters to fit: a fit for each method."""
    factor: float = math.nan
    """What it needs by the study's basis."""

    @property
    def fits(self) -> Sequence[Fit | ConstantsFit]:
        """Return the fits of the named constants or, failing those, of α."""
        return self.constants or (self.buckling.fits if self.buckling else ())

    @property
    def is_pooled(self) -> bool:
        """Tell whether this is the row for all tests, which stands beside the study's groups."""
        return self.name == OVERALL

    def among(self, labels: Labels) -> Mask:
        """Return which of some other tests, given by their groups' names, belong to it."""
        return np.asarray((labels == self.name) | self.is_pooled)


@dataclass(frozen=True)
class RankedModel:
    """One model on one group. Rank 1 has b nearest 1, the least V_δ, the least γ_M*, the most design resistance."""

    group: str
    model: str
    n: int
    b: float
    V_delta: float
    gamma_M: float
    gamma_M_star: float
    phi: float
    """1/γ_M*."""
    mean_design_resistance: float
    """The mean of g(X_nom) / γ_M*."""
    design_to_test: float
    """The mean of g(X_nom) / (γ_M* · r_e)."""
    ranks: Mapping[str, int | None]
    alpha: float | None = None
    """For a buckling model, by the study's first fit. The numbers above belong to the stated α."""
    fitted_gamma_M_star: float | None = None
    """The factor that goes with the fitted α."""


@dataclass(frozen=True, repr=False)
class Findings:
    name: str
    title: str
    """It says so if the data are synthetic."""
    study: Study
    rules: Rules
    unit: Unit
    """Divide a resistance by its factor to show it. Its label is empty where r_e has no unit."""
    model: ModelSummary
    tests: Tests
    groups: Sequence[Group]
    conclusion: Conclusion
    overall: Group | None
    """All tests together, where there are several groups."""
    ranking: Sequence[RankedModel]
    """Empty unless the study holds several models."""
    excluded: Sequence[Exclusion]
    warnings: Sequence[Notice]
    departures: Sequence[str]
    """Each setting that departs from the standard's defaults, as a sentence."""
    readings: Sequence[Reading]
    checksums: Sequence[Mapping[str, str]]
    files: Sequence[Path]
    recommended: Sequence[RecommendedRule] = ()
    """For all tests: with a free factor and with the proposed one, or with the factor that [fit] fixes."""
    workings: Sequence[Workings] = ()
    """Behind the governing factor: of the real results and of the simulated ones, the worse first."""

    @property
    def all_groups(self) -> list[Group]:
        return [*self.groups, self.overall] if self.overall else list(self.groups)
