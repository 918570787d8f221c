"""The American resistance factor φ: AISI S100, K2.1.1, and the older form of Galambos and Ravindra."""

from typing import Any, Literal, Self

from pydantic import Field, model_validator

from calibrate.procedures.procedure import Constant, Procedure, ProcedureSettings, Requirement, Statistic, Step
from calibrate.settings.keys import FRACTION

_COMPONENTS = {
    "member": (1.10, 0.10, 1.00, 0.05),
    "combined-forces": (1.05, 0.10, 1.00, 0.05),
    "connection": (1.10, 0.10, 1.00, 0.15),
    "bolt": (1.10, 0.08, 1.00, 0.05),
    "weld": (1.10, 0.10, 1.00, 0.10),
    "screw": (1.10, 0.10, 1.00, 0.10),
}
"""M_m, V_M, F_m and V_F."""
_MEMBERS = ("member", "combined-forces")
_BETA = {"LRFD": (2.5, 3.5), "LSD": (3.0, 4.0), "galambos-ravindra": (3.0, 4.5)}
"""For members, and for connections."""
_C_PHI = {"LRFD": 1.52, "LSD": 1.42}
_RATIOS = (
    Statistic("n", "n", "Number of tests", "count"),
    Statistic("P_m", "P_m", "Mean of r_e/r_t", "mean"),
)
_USE = (
    "φ multiplies the nominal resistance, with North American load factors: it is no 1/γ_M*. M_m, V_M, F_m and V_F "
    "take the place of the study's variables."
)


def _factor(title: str, description: str, most: float = 3) -> Any:
    return Field(None, gt=0, le=most, title=title, description=description)


def _fraction(title: str, description: str) -> Any:
    return Field(None, ge=0, lt=1, title=title, description=description, json_schema_extra=FRACTION)


class Aisi(ProcedureSettings):
    """The American resistance factor φ, beside Annex D. The table may be empty. Every preset is unconfirmed."""

    method: Literal["LRFD", "LSD", "galambos-ravindra"] = Field(
        "LRFD",
        title="Method",
        description="AISI S100 K2 for the United States or for Canada, or the form of Galambos and Ravindra.",
    )
    component: Literal["member", "combined-forces", "connection", "bolt", "weld", "screw"] = Field(
        "member", title="What was tested", description="Chooses the presets of beta_0, M_m, V_M, F_m and V_F."
    )
    beta_0: float | None = _factor("Target reliability index", "The target reliability index β_0.", 7)
    M_m: float | None = _factor("Material: mean over nominal", "The material's mean over its nominal value.")
    V_M: float | None = _fraction("Material: CoV", "The material's CoV.")
    F_m: float | None = _factor("Fabrication: mean over nominal", "The dimensions' mean over their nominal value.")
    V_F: float | None = _fraction("Fabrication: CoV", "The dimensions' CoV.")
    C_phi: float | None = _factor("Calibration coefficient", "C_φ of K2: 1.52 for LRFD, and 1.42 for LSD.")
    V_Q: float | None = _fraction("Load effect: CoV", "The load effect's CoV in K2: 0.21.")
    V_P_min: float | None = _fraction("Least CoV of r_e/r_t", "The least V_P in K2: 0.065.")
    C_P_3: float | None = _factor("Correction for three tests", "C_P of K2 for three tests: 5.7.", 100)
    C_c_min: float | None = _fraction("Least correlation", "The correlation of r_e with r_t that K2 asks for: 0.8.")
    C_Omega: float | None = _factor("Product of Ω and φ", "Ω·φ: 1.6 for LRFD, and 1.5 for Galambos and Ravindra.")
    alpha: float | None = _factor("Separation factor", "The factor on β_0 of Galambos and Ravindra: 0.55.", 1)

    @model_validator(mode="after")
    def _all_used(self) -> Self:
        used = {"method", "component", *(constant.key for constant in self.procedure().constants)}
        if idle := [key for key, value in self if value is not None and key not in used]:
            raise ValueError(f'the method "{self.method}" has no {idle[0]}. Remove that key, or choose another method.')
        return self

    def procedure(self) -> Procedure:
        return self._galambos_ravindra() if self.method == "galambos-ravindra" else self._k2()

    def _presets(self) -> list[Constant]:
        presets = zip(("M_m", "V_M", "F_m", "V_F"), _COMPONENTS[self.component], strict=True)
        beta = self.constant("beta_0", "β_0", _BETA[self.method][self.component not in _MEMBERS])
        return [beta, *(self.constant(key, key, value) for key, value in presets)]

    def _k2(self) -> Procedure:
        has_omega = self.method == "LRFD"
        return Procedure(
            name="AISI",
            title=f"The resistance factor by AISI S100 K2 ({self.method}, {self.component})",
            note=f"{_USE} The formulas are from secondary sources.",
            constants=[
                self.constant("C_phi", "C_φ", _C_PHI[self.method]),
                *self._presets(),
                self.constant("V_Q", "V_Q", 0.21),
                self.constant("V_P_min", "V_P,min", 0.065),
                self.constant("C_P_3", "C_P,3", 5.7),
                self.constant("C_c_min", "C_c,min", 0.8),
                *([self.constant("C_Omega", "C_Ω", 1.6)] if has_omega else []),
            ],
            statistics=[
                *_RATIOS,
                Statistic("V_tests", "V_tests", "CoV of r_e/r_t", "cov"),
                Statistic("C_c", "C_c", "Correlation of r_e with r_t", "correlation"),
            ],
            steps=[
                Requirement("correlates", "Correlates", "The correlation C_c should reach C_c,min", "C_c >= C_c_min"),
                Step("V_P", "V_P", "The CoV that is used", "max(V_tests, V_P_min)"),
                Step("C_P", "C_P", "Correction for the number of tests", "if(n > 3, (1 + 1/n)*(n - 1)/(n - 3), C_P_3)"),
                Step("V_0", "V_0", "CoV of resistance and load", "sqrt(V_M^2 + V_F^2 + C_P*V_P^2 + V_Q^2)"),
                Step("phi", "φ", "Resistance factor", "C_phi*M_m*F_m*P_m*exp(-beta_0*V_0)"),
                *([_OMEGA] if has_omega else []),
            ],
            shown=["n", "P_m", "V_P", "C_P", "C_c", "phi", *(["Omega"] if has_omega else [])],
            factor="phi",
            fewest_tests=3,
        )

    def _galambos_ravindra(self) -> Procedure:
        return Procedure(
            name="Galambos-Ravindra",
            title=f"The resistance factor by Galambos and Ravindra ({self.component})",
            note=f"{_USE} The formula is unconfirmed, and does not allow for a small number of tests.",
            constants=[self.constant("alpha", "α", 0.55), *self._presets(), self.constant("C_Omega", "C_Ω", 1.5)],
            statistics=[*_RATIOS, Statistic("V_P", "V_P", "CoV of r_e/r_t", "cov")],
            steps=[
                Step("V_R", "V_R", "CoV of the resistance", "sqrt(V_M^2 + V_F^2 + V_P^2)"),
                Step("phi", "φ", "Resistance factor", "M_m*F_m*P_m*exp(-alpha*beta_0*V_R)"),
                _OMEGA,
            ],
            shown=["n", "P_m", "V_P", "phi", "Omega"],
            factor="phi",
            fewest_tests=2,
        )


_OMEGA = Step("Omega", "Ω", "Safety factor, for allowable strength design", "C_Omega/phi")
