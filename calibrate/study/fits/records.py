"""What the fits of a study find. A constant is in the unit in which the study states it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from calibrate.curves.families import next_standard_curve
from calibrate.study.prediction.imperfections import BeamImperfection


@dataclass(frozen=True)
class RecommendedRule:
    """Rounded constants and a factor that are safe at every design situation that the tests cover."""

    fixed_factor: float | None
    """None where the factor was free."""
    parameters: Mapping[str, float]
    """Empty where there is no such rule. `remark` then says why."""
    gamma_M_star: float
    """The factor of the rule; NaN where there is none."""
    needed: float
    """What that factor was rounded up from."""
    clause: str
    """The rule with its range of validity, as a code would word it."""
    remark: str
    share_of_stated: float = math.nan
    """Its design resistance over g(X_nom) of the stated rule, as the geometric mean over the tests."""

    @property
    def basis(self) -> str:
        factor = f"the factor {self.fixed_factor:g}" if self.fixed_factor else "a free factor"
        return f"the most resistance with {factor}"


@dataclass(frozen=True)
class FittedConstant:
    value: float | None
    """None where the method finds none, or leaves a curve's plateau as it is."""
    interval: tuple[float, float] | None
    """What the tests allow; an open end is infinite. None where they do not determine the constant."""
    stated: float
    unit: str
    on_bound: bool


@dataclass(frozen=True)
class Fit:
    """One estimate of a model's constants. Its b, V_δ, γ_M and γ_M* are Annex D's in a study that states them."""

    method: str
    basis: str
    """What it rests on, in words: the measured bow, a tolerance, the target."""
    parameters: Mapping[str, FittedConstant]
    is_curve: bool
    """Whether they are α, or α and the plateau, of a buckling curve."""
    remark: str
    determined: bool
    """False where the tests cannot tell the constants apart, or give none. `remark` then says so."""
    left_out: str
    """What the cross-validation leaves out together: "test", or a column's name."""
    b: float = math.nan
    V_delta: float = math.nan
    V_delta_cross_validated: float = math.nan
    gamma_M: float = math.nan
    gamma_M_star: float = math.nan
    """For a recommended rule, the factor of that rule."""
    governing: float = math.nan
    """The factor to use with these values, by the study's basis. The governing one allows for their being fitted."""
    correlation: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    """Between the estimates of the constants that the tests determine."""
    free_alpha: float | None = None
    """Where least squares end on α = 0: the negative value that the tests would choose."""
    beams: Sequence[BeamImperfection] = ()
    clause: str = ""
    """A recommended rule, as a code would word it."""
    fixed_factor: float | None = None
    """For a recommended rule whose factor was not free."""

    @property
    def on_bound(self) -> bool:
        return any(constant.on_bound for constant in self.parameters.values())

    @property
    def alpha(self) -> float | None:
        return self._of_the_curve("alpha").value

    @property
    def interval(self) -> tuple[float, float] | None:
        return self._of_the_curve("alpha").interval

    @property
    def plateau(self) -> float | None:
        return self._of_the_curve("plateau").value

    @property
    def plateau_interval(self) -> tuple[float, float] | None:
        return self._of_the_curve("plateau").interval

    @property
    def standard_curve(self) -> str | None:
        """Return the next standard curve on the safe side; None beyond curve d."""
        return None if self.alpha is None else next_standard_curve(self.alpha)

    def _of_the_curve(self, name: str) -> FittedConstant:
        is_known = self.is_curve and name in self.parameters
        return self.parameters[name] if is_known else FittedConstant(None, None, math.nan, "", on_bound=False)
