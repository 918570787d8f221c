"""The study's tables [diagnostics] and [reliability]."""

from dataclasses import asdict
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from calibrate.reliability import CLASSES, Combination, LoadFactors, LoadModel, LoadName, Loads
from calibrate.reliability.combinations import ClassName
from calibrate.reliability.distributions import Family
from calibrate.settings.keys import FRACTION
from calibrate.settings.validation import SettingsTable

_LOADS = Loads()
_FACTORS = LoadFactors()
_SEVERAL: dict[str, tuple[Combination, ...]] = {"both": ("6.10", "6.10a/b"), "all": ("8.12", "8.13", "8.14")}


class DiagnosticsSettings(SettingsTable):
    """The evidence that stands beside the result of Annex D."""

    enabled: bool = Field(
        True, title="Switched on", description="Check compatibility, and give intervals, influence and planning."
    )
    significance: float = Field(
        0.05,
        gt=0,
        le=0.5,
        title="Chance of a false alarm",
        json_schema_extra=FRACTION,
        description="The chance that a sound dataset draws any warning on compatibility.",
    )
    categories: list[str] | None = Field(
        None,
        title="Categories",
        description="Columns for whose labels the governing factor has a mean each. The checks compare these or, "
        "by default, the text columns with few values.",
    )
    trends: list[str] = Field(
        [],
        title="Trends",
        description="Columns along which the governing factor allows for a trend. The checks look at them too.",
    )
    confidence: float = Field(
        0.95,
        ge=0.5,
        le=0.999,
        title="Confidence",
        json_schema_extra=FRACTION,
        description="The confidence of the intervals.",
    )
    bootstrap: Literal["auto", "studentised", "parametric"] = Field(
        "auto",
        title="Bootstrap",
        description='How intervals are made. "auto" is parametric where there are too few tests to resample.',
    )
    resamples: int = Field(
        2000, ge=200, le=100_000, title="Resamples", description="The number of bootstrap resamples."
    )
    seed: int = Field(
        0, ge=0, title="Seed", description="The seed of the bootstrap. The same seed gives the same intervals."
    )
    lower_tail: bool = Field(
        False,
        title="Fit the lower tail",
        description="Also fit b and V_δ to the lower tail alone. This departs from the standard.",
    )
    tail_share: float = Field(
        0.25,
        gt=0,
        lt=1,
        title="Share of the lower tail",
        json_schema_extra=FRACTION,
        description="The share of the tests that makes up the lower tail.",
    )
    target_gamma_M: float | None = Field(
        None, gt=0, title="Plan for γ_M", description="Say how many more tests would bring γ_M to this."
    )
    target_gamma_M_star: float | None = Field(
        None,
        gt=0,
        title="Plan for γ_M*",
        description="Say how many more tests would bring γ_M* to this. By default, the proposed factor.",
    )


class LoadSettings(SettingsTable):
    """The probabilistic model of a load. A key that is left out keeps its default."""

    distribution: Family = Field("normal", title="Distribution", description="The type of distribution.")
    mean: float = Field(
        1.0, gt=0, le=10, title="Mean over characteristic", description="The mean, divided by the characteristic value."
    )
    cov: float = Field(
        0.1,
        ge=0,
        le=1.5,
        title="CoV",
        json_schema_extra=FRACTION,
        description="The coefficient of variation, as a fraction.",
    )

    def model(self) -> LoadModel:
        return LoadModel(self.distribution, self.mean, self.cov)


class ReliabilitySettings(SettingsTable):
    """The reliability index β that a member achieves."""

    enabled: bool = Field(
        True, title="Switched on", description="Compute the achieved β, and the factor that meets a target."
    )
    target_beta: float | None = Field(
        None,
        ge=1,
        le=6,
        title="Target β",
        description="The target β. By default that of the class, or of the fractile factors, 3.8.",
    )
    consequence_class: ClassName | None = Field(
        None,
        title="Consequence class",
        description="Sets the target β (3.3, 3.8, 4.3) and k_F (0.9, 1.0, 1.1), unless they are given.",
    )
    loads: list[LoadName] | None = Field(
        None,
        title="Further loads",
        description="Also give β under these loads of the Eurocodes' calibration, beside today's steel rule.",
    )
    load_ratios: list[Annotated[float, Field(ge=0, le=1)]] = Field(
        [0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8],
        min_length=1,
        max_length=101,
        title="Load ratios",
        description="Values of Q_k/(G_k + Q_k).",
    )
    weights: list[Annotated[float, Field(ge=0, allow_inf_nan=False)]] | None = Field(
        None, title="Weights", description="One weight for each load ratio. By default they are equal."
    )
    combination: Literal["both", "all", Combination] = Field(
        "both",
        title="Combination of actions",
        description='The combination of actions of EN 1990 that the member is designed by. "both" is 6.10 and 6.10a/b; '
        '"all" is 8.12, 8.13 and 8.14 of the 2023 edition.',
    )
    gamma_G: float = Field(
        _FACTORS.gamma_G,
        ge=0.5,
        le=3,
        title="γ_G",
        description="The partial factor on the permanent load. The default is from a secondary source.",
    )
    gamma_Q: float = Field(
        _FACTORS.gamma_Q,
        ge=0.5,
        le=3,
        title="γ_Q",
        description="The partial factor on the imposed load. The default is from a secondary source.",
    )
    psi_0: float = Field(
        _FACTORS.psi_0,
        ge=0,
        le=1,
        title="ψ_0",
        description="ψ_0 of eq. 6.10a. Table A1.1 has 0.7 for imposed loads, and 1 for storage.",
    )
    xi: float = Field(
        _FACTORS.xi,
        gt=0,
        le=1,
        title="ξ",
        description="The reduction factor of eq. 6.10b. The default is not confirmed.",
    )
    k_F: float | None = Field(
        None,
        ge=0.5,
        le=2,
        title="k_F",
        description="The consequence factor on γ_G and γ_Q. By default that of the class, or 1.",
    )
    permanent: LoadSettings = Field(
        LoadSettings(**asdict(_LOADS.permanent)), title="Permanent load", description="The permanent load."
    )
    imposed: LoadSettings = Field(
        LoadSettings(**asdict(_LOADS.imposed)),
        title="Imposed load",
        description="The largest imposed load in the reference period.",
    )
    load_effect: LoadSettings = Field(
        LoadSettings(**asdict(_LOADS.load_effect)),
        title="Load effect",
        description="The error of the model of the load effect.",
    )

    @field_validator("permanent", "imposed", "load_effect", mode="before")
    @classmethod
    def _fill_from_own_default(cls, given: Any, info: ValidationInfo) -> Any:
        return asdict(getattr(_LOADS, str(info.field_name))) | given if isinstance(given, dict) else given

    @model_validator(mode="after")
    def _check_weights(self) -> Self:
        if self.weights is not None and len(self.weights) != len(self.load_ratios):
            raise ValueError(
                f"there are {len(self.weights)} weights for {len(self.load_ratios)} load_ratios. Give one for each"
            )
        if self.weights is not None and not any(self.weights):
            raise ValueError("all weights are zero. Give at least one load ratio a weight")
        return self

    @property
    def combinations(self) -> tuple[Combination, ...]:
        if self.combination == "both" or self.combination == "all":
            return _SEVERAL[self.combination]
        return (self.combination,)

    def target(self, of_fractiles: float) -> float:
        """Return the target β: the stated one, the class's, or else that of the fractile factors."""
        return self.target_beta or (CLASSES[self.consequence_class].beta if self.consequence_class else of_fractiles)

    def load_models(self) -> Loads:
        return Loads(self.permanent.model(), self.imposed.model(), self.load_effect.model())

    def load_factors(self) -> LoadFactors:
        k_F = self.k_F or CLASSES[self.consequence_class or "CC2"].k_F
        return LoadFactors(self.gamma_G, self.gamma_Q, self.psi_0, self.xi, k_F)
