"""The tables [fit] and [proposal]."""

from typing import Annotated, Literal, Self, TypeAlias

from pydantic import AllowInfNan, BeforeValidator, Field, model_validator

from calibrate.evidence.governing.workings import Basis
from calibrate.settings.keys import FRACTION
from calibrate.settings.validation import SettingsTable
from calibrate.study.settings.values import OneOrMore, listed

FitMethod: TypeAlias = Literal["least-squares", "least-scatter", "imperfections", "target", "recommended"]
MOST_PARAMETERS = 8


class FitSettings(SettingsTable):
    """The ways to α of a buckling curve, or to other constants of the model."""

    method: Annotated[list[FitMethod], BeforeValidator(listed, json_schema_input_type=FitMethod | list[FitMethod])] = (
        Field(
            ["least-squares"],
            min_length=1,
            title="Method",
            description="One method or a list. The first gives the fitted curve.",
        )
    )
    parameters: OneOrMore = Field(
        [],
        title="Constants to fit",
        description="The constants to fit, at most eight. By default, α of the buckling curve.",
    )
    bounds: dict[str, Annotated[list[Annotated[float, AllowInfNan()]], Field(min_length=2, max_length=2)]] = Field(
        {},
        title="Bounds",
        description="The lowest and the highest value of a parameter, in the unit of its stated value.",
    )
    leave_out: str | None = Field(
        None,
        title="Left out together",
        description="The column whose tests are left out together in cross-validation. "
        "By default the laboratory, the specimen, or else each test.",
    )
    free_plateau: bool = Field(
        False, title="Fit the plateau too", description="Whether the plateau is fitted together with α_LT."
    )
    confidence: float = Field(
        0.95, gt=0, lt=1, title="Confidence", json_schema_extra=FRACTION, description="The level of the intervals."
    )
    gamma_M_star: float | None = Field(
        None,
        gt=0,
        title="Target factor",
        description="The target, and the factor of a recommended rule. By default, the proposed factor.",
    )
    fixed_factors: list[Annotated[float, Field(gt=0)]] = Field(
        [],
        title="Fixed factors",
        description="Several factors, each of which gets a recommended rule. They take the place of the target there.",
    )
    bow: str | None = Field(
        None,
        title="Measured bow",
        description="The measured out-of-straightness: a column or a formula. By default, the column v_0.",
    )
    tolerances: OneOrMore = Field(
        [], title="Tolerances on the bow", description='Limits on the bow: "EN 13706-2", or formulas such as "L/240".'
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if len(set(self.parameters)) < len(self.parameters) or len(self.parameters) > MOST_PARAMETERS:
            raise ValueError(f"name each of the parameters once, and no more than {MOST_PARAMETERS}.")
        for name, (low, high) in self.bounds.items():
            if name not in self.constants:
                raise ValueError(f"{name} has bounds, but is not among the parameters. Add it there, or remove them.")
            if not low < high:
                raise ValueError(f"the bounds of {name} leave it no room. Give the lower one first.")
        if "imperfections" in self.method and not {"alpha"} <= set(self.constants) <= {"alpha", "plateau"}:
            raise ValueError('the method "imperfections" gives only α_LT. Remove it, or remove parameters.')
        if self.fixed_factors and "recommended" not in self.method:
            raise ValueError('fixed_factors is for the method "recommended". Add that to method, or remove them.')
        if self.parameters and self.free_plateau:
            raise ValueError('free_plateau does not go with parameters. Add "plateau" to the parameters instead.')
        return self

    @property
    def constants(self) -> list[str]:
        return self.parameters or ["alpha", *["plateau"] * self.free_plateau]

    @property
    def methods(self) -> list[FitMethod]:
        return list(dict.fromkeys(self.method))


class Proposal(SettingsTable):
    """What the committee proposes, and how finely it is examined."""

    gamma_M: float | None = Field(
        None,
        gt=0,
        title="Proposed factor",
        description="The factor that the committee proposes, on the rule with nominal values. "
        "With factors, it is the one on the whole resistance, and 1 by default.",
    )
    factors: dict[str, Annotated[float, Field(gt=0)]] = Field(
        {},
        title="Factors on materials",
        description="A factor for each variable, by which the designer divides its nominal value: { f_c = 1.5 }.",
    )
    solve_for: str | None = Field(
        None, title="Find the factor on", description="The variable whose factor is to be found, with the others fixed."
    )
    bands: list[float] = Field(
        [0.6, 1.0, 1.5, 2.0],
        title="Bands of slenderness",
        description="The slendernesses that divide the tests into subsets.",
    )
    basis: Basis = Field(
        "governing",
        title="Basis",
        description="The factor that the conclusion, the curves and the recommended rule follow: the governing one, "
        "Annex D's for the whole series, or Annex D's for the worst subset.",
    )
    acceptance: Literal["safebrictile"] | None = Field(
        None,
        title="Acceptance limit",
        description="Also judge each subset by SAFEBRICTILE's limit, γ_M* ≤ f_a·γ_M. Its constants are unconfirmed.",
    )

    @model_validator(mode="after")
    def _whole_factor_of_one(self) -> Self:
        if self.gamma_M is None and (self.factors or self.solve_for):
            object.__setattr__(self, "gamma_M", 1.0)
        return self
