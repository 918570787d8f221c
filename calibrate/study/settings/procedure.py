"""The table [annex_d]."""

from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from calibrate.annex_d.fractiles import LARGEST_BETA, Fractiles, Method, ScatterFormula, Variation
from calibrate.annex_d.resistance import Estimator, Rules
from calibrate.reliability.combinations import TABLE_B2
from calibrate.settings.keys import FRACTION
from calibrate.settings.validation import SettingsTable


class AnnexDSettings(SettingsTable):
    """The choices that Annex D leaves open."""

    fractiles: Method = Field(
        "table", title="Fractile factors", description="Tables D1 and D2, or the exact expressions for any β."
    )
    variation: Variation = Field(
        "unknown", title="V_δ is", description="Whether V_δ counts as known beforehand. That draws a warning."
    )
    beta: float = Field(
        TABLE_B2["RC2"],
        gt=0,
        le=LARGEST_BETA,
        title="Reliability index β",
        description='The target reliability index, or "RC1", "RC2" or "RC3". Other values need exact fractiles.',
    )
    alpha_R: float = Field(
        0.8, gt=0, le=1, title="Sensitivity factor α_R", description="The sensitivity factor of the resistance."
    )
    k_n: float | None = Field(
        None, gt=0, title="Your own k_n", description="The characteristic fractile factor, for every group."
    )
    k_dn: float | None = Field(
        None, gt=0, title="Your own k_d,n", description="The design fractile factor, for every group."
    )
    b_estimator: Estimator = Field(
        "least-squares", title="Estimator of b", description="By least squares, or as the mean of r_e/r_t."
    )
    V_r_formula: ScatterFormula = Field(
        "D.15a",
        title="Formula for V_r",
        description="How V_δ and V_rt join: as a sum of squares, or as the factors of a product.",
    )
    fractiles_from: Literal["group", "series"] = Field(
        "group",
        title="Fractile factors follow the",
        description="Whether a group's fractile factors follow its own size or that of the whole series.",
    )
    prior_V_r: float | None = Field(
        None,
        gt=0,
        lt=1,
        title="V_r from earlier series",
        json_schema_extra=FRACTION,
        description="V_r known from earlier series: gives r_k for groups of one to three tests (D8.4).",
    )

    @field_validator("beta", mode="before", json_schema_input_type=float | Literal["RC1", "RC2", "RC3"])
    @classmethod
    def _beta_of_class(cls, beta: Any) -> Any:
        if not isinstance(beta, str):
            return beta
        if beta not in TABLE_B2:
            raise ValueError(f'"{beta}" is no reliability class. Give a number, or one of: {", ".join(TABLE_B2)}.')
        return TABLE_B2[beta]

    @model_validator(mode="after")
    def _possible(self) -> Self:
        fractiles = self.rules().fractiles
        if self.k_n is None and fractiles.k_inf > (self.k_dn or fractiles.k_dinf):
            raise ValueError(
                "these settings put the design value above the characteristic one. Check k_n, k_dn and beta."
            )
        return self

    def rules(self) -> Rules:
        fractiles = Fractiles(
            method=self.fractiles,
            variation=self.variation,
            beta=self.beta,
            alpha_R=self.alpha_R,
            k_n=self.k_n,
            k_dn=self.k_dn,
            V_r_formula=self.V_r_formula,
        )
        return Rules(fractiles, self.b_estimator)
