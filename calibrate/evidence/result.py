"""What the evidence beside Annex D's result starts from, and what it consists of."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from calibrate.annex_d.resistance import Calibration, Sample
from calibrate.arrays import Array, Labels
from calibrate.diagnostics import Check, FactorEstimate, Intervals, LeftOut, ScatterSources, Split
from calibrate.diagnostics.planning import SamplePlan
from calibrate.reliability import Combination, LoadFactors, LoadName, Loads
from calibrate.reliability.eurocode_loads import VariableLoad

CALIBRATED, PROPOSED = "calibrated", "proposed"
"""The names of Annex D's γ_M* and of the study's proposal, among the factors that get a β."""


@dataclass(frozen=True)
class Observations:
    """A calibrated group. A gap is NaN in a covariate, and "" in a label."""

    name: str
    ids: Labels
    sample: Sample
    calibration: Calibration
    series_size: int | None = None
    covariates: Mapping[str, Array] = field(default_factory=dict)
    """The slenderness and the numeric inputs, without r_t."""
    categories: Mapping[str, Labels] = field(default_factory=dict)
    specimens: Labels | None = None
    stopped: Sample | None = None
    """Tests that were stopped before failure; r_e holds the last load."""
    stopped_ids: Labels | None = None
    variance_parts: Mapping[str, Array] = field(default_factory=dict)
    """Each variable's part of V_rt², for each test."""
    pooled: bool = False
    """Whether these are the tests of all the other groups together."""
    modelled: frozenset[str] = frozenset()
    """The covariates and categories that the governing factor allows for."""


@dataclass(frozen=True)
class Influence:
    """What each test does to the result, and the tests that stand apart."""

    ids: tuple[str, ...]
    without: LeftOut
    outliers: tuple[str, ...]
    without_outliers: FactorEstimate | None
    rest_is_normal: bool
    """Whether there are outliers, and without them Δ shows no departure from the normal."""


@dataclass(frozen=True)
class Repeats:
    """Repeated tests on specimens. The estimate's n is the effective number of tests."""

    specimens: int
    correlation: float
    p: float
    effective_n: float
    estimate: FactorEstimate


@dataclass(frozen=True)
class Stopped:
    """Maximum likelihood with the stopped tests as lower bounds and, to show what they change, without them."""

    ids: tuple[str, ...]
    estimate: FactorEstimate
    failures_only: FactorEstimate | None


@dataclass(frozen=True)
class LowerTail:
    """The fit to the lowest tests alone."""

    tests: int
    estimate: FactorEstimate


@dataclass(frozen=True)
class Diagnostics:
    """A group's statistics beyond Annex D. A part that does not apply is None."""

    significance: float
    checks: tuple[Check, ...]
    splits: tuple[Split, ...]
    influence: Influence
    scatter: ScatterSources
    intervals: Intervals | None
    repeats: Repeats | None
    stopped: Stopped | None
    lower_tail: LowerTail | None
    plan: SamplePlan


@dataclass(frozen=True)
class Design:
    """Members designed with one factor on g(X_nom), by one combination. Arrays run over the load ratios.

    β by integration is ±∞ outside the range that it resolves. FORM's values are NaN there, and after `form_error`.
    """

    source: str
    """The factor's name: CALIBRATED, PROPOSED, or one of the group's further factors."""
    factor: float
    combination: Combination
    beta: Array
    mean_beta: float
    sigma_ratio: Array
    """σ_E/σ_R, of the standard deviations of load effect and resistance (EN 1990, C7)."""
    beta_form: Array
    alpha_R: Array
    alpha_E: Array
    alpha_model: Array
    alpha_material: Array
    alpha_permanent: Array
    alpha_imposed: Array
    alpha_load_effect: Array
    form_error: str | None


@dataclass(frozen=True)
class RequiredFactor:
    """The factor at which the weighted mean of β meets a target: on g(X_nom), and the same design as one on r_k."""

    combination: Combination
    target_beta: float
    gamma_M_star: float
    gamma_M: float
    lowest_beta: float


@dataclass(frozen=True)
class ResistanceModel:
    """R/g(X_nom) = median·exp(scale·T)·X. T is Student's t, or normal without degrees; X is lognormal with mean 1."""

    median: float
    scale: float
    degrees: int | None
    V_rt: float


@dataclass(frozen=True)
class UnderLoad:
    """The mean β under one load of the Eurocodes' calibration, by integration unless named otherwise."""

    load: LoadName
    model: VariableLoad
    combination: Combination
    beta: Mapping[str, float]
    """By the factor's name."""
    steel_beta: float
    steel_beta_form: float


@dataclass(frozen=True)
class Achieved:
    """The reliability that a group's factors achieve, and all that it assumes."""

    target_beta: float
    assumed_alpha_R: float
    load_ratios: Array
    weights: Array
    loads: Loads
    load_factors: LoadFactors
    resistance: ResistanceModel
    designs: tuple[Design, ...]
    required: tuple[RequiredFactor, ...]
    eurocode_loads: tuple[UnderLoad, ...]

    @property
    def factors(self) -> dict[str, float]:
        """Return the factors that have a β, by name."""
        return {design.source: design.factor for design in self.designs}


@dataclass(frozen=True)
class Evidence:
    """One group's evidence. A part that is switched off is None."""

    name: str
    n: int
    annex_d: FactorEstimate
    diagnostics: Diagnostics | None
    reliability: Achieved | None
    undetermined: tuple[str, ...]
    """What could not be determined and why, in sentences."""
    pooled: bool
