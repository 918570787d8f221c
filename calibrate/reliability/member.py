"""The reliability of a member that is designed exactly to a partial factor, under a permanent and an imposed load.

The member has g(X_nom) = γ·E_d, and fails when R < θ·(G + Q). The load ratio is Q_k/(G_k + Q_k), and G_k + Q_k = 1.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, TypeAlias

import numpy as np

from calibrate.arrays import Array, Numbers
from calibrate.reliability.distributions import FAMILIES, Family, Lognormal, LogStudent, Variable
from calibrate.reliability.form import form
from calibrate.reliability.integration import Tabulated

Combination: TypeAlias = Literal["6.10", "6.10a/b"]
_CERTAIN = Lognormal(1.0, 0.0)


@dataclass(frozen=True)
class LoadModel:
    """A distribution, with its mean as a multiple of the characteristic value."""

    distribution: Family
    mean: float
    cov: float

    def variable(self, characteristic: Numbers = 1.0) -> Variable:
        return FAMILIES[self.distribution](self.mean * characteristic, self.cov)


@dataclass(frozen=True)
class Loads:
    """Load models for 50 years. The defaults are typical of the calibration literature, and not from the standard."""

    permanent: LoadModel = LoadModel("normal", 1.0, 0.10)
    imposed: LoadModel = LoadModel("gumbel", 0.6, 0.35)
    load_effect: LoadModel = LoadModel("lognormal", 1.0, 0.10)


@dataclass(frozen=True)
class LoadFactors:
    """The usual values for buildings; not checked against the printed EN 1990."""

    gamma_G: float = 1.35
    gamma_Q: float = 1.5
    psi_0: float = 0.7
    xi: float = 0.85

    def design_effect(self, load_ratio: Numbers, combination: Combination) -> Array:
        """Return E_d by eq. 6.10, or by the less favourable of eqs. 6.10a and 6.10b."""
        permanent, imposed = self.gamma_G * (1 - np.asarray(load_ratio)), self.gamma_Q * np.asarray(load_ratio)
        if combination == "6.10":
            return np.asarray(permanent + imposed)
        return np.asarray(np.maximum(permanent + self.psi_0 * imposed, self.xi * permanent + imposed))


@dataclass(frozen=True)
class Resistance:
    """R/g(X_nom), as the product of the model's error and the effect of the basic variables."""

    model: Variable
    material: Variable = _CERTAIN


@dataclass(frozen=True)
class MemberForm:
    """β by FORM and the sensitivity factors, for each situation."""

    beta: Array
    alpha_model: Array
    alpha_material: Array
    alpha_permanent: Array
    alpha_imposed: Array
    alpha_load_effect: Array

    @property
    def alpha_R(self) -> Array:
        return np.hypot(self.alpha_model, self.alpha_material)

    @property
    def alpha_E(self) -> Array:
        return -np.sqrt(self.alpha_permanent**2 + self.alpha_imposed**2 + self.alpha_load_effect**2)


def member_form(resistance: Resistance, loads: Loads, load_ratio: Numbers, nominal: Numbers) -> MemberForm:
    """Return FORM's result for members with g(X_nom) = `nominal`, that is γ·E_d. Raises ConvergenceError."""

    def margin(model: Array, material: Array, permanent: Array, imposed: Array, load_effect: Array) -> Array:
        return np.asarray(np.log(nominal * model * material / (load_effect * (permanent + imposed))))

    variables = {
        "model": resistance.model,
        "material": resistance.material,
        "permanent": loads.permanent.variable(1 - load_ratio),
        "imposed": loads.imposed.variable(load_ratio),
        "load_effect": loads.load_effect.variable(),
    }
    result = form(margin, variables)
    rows = np.stack([result.beta, *result.alpha.values()])
    if isinstance(resistance.model, LogStudent):
        # Student's heavy tail can hold a second design point, nearer than the one that is reached from the medians.
        alone = resistance.model.score(resistance.model.median / np.exp(margin(**_medians(variables))))
        other = form(margin, variables, start={"model": np.clip(alone, -8, 0)})
        rows = np.where(np.abs(other.beta) < np.abs(result.beta), np.stack([other.beta, *other.alpha.values()]), rows)
    return MemberForm(*rows)


def _medians(variables: dict[str, Variable]) -> dict[str, Array]:
    return {name: variable.at(np.zeros(())) for name, variable in variables.items()}


@dataclass(frozen=True)
class Demand:
    """For each load ratio, the distribution of ln of the g(X_nom) that would just carry the load."""

    by_ratio: tuple[Tabulated, ...]

    def beta(self, nominal: Array) -> Array:
        """Return the exact β of members with g(X_nom) = `nominal`. The last axis runs over the load ratios."""
        return np.stack([table.beta(np.log(nominal[..., i])) for i, table in enumerate(self.by_ratio)], axis=-1)

    def factor_for(self, targets: Array, design_effect: Array, weights: Array) -> Array:
        """Return the factors at which the weighted mean of β over the load ratios meets each target."""
        knots = [table.values - shift for table, shift in zip(self.by_ratio, np.log(design_effect), strict=True)]
        log_factors = np.unique(knots)
        betas = [np.interp(log_factors, own, table.scores) for own, table in zip(knots, self.by_ratio, strict=True)]
        return np.asarray(np.exp(np.interp(targets, np.average(betas, axis=0, weights=weights), log_factors)))


def integrate_demand(resistance: Resistance, loads: Loads, load_ratios: Array) -> Demand:
    """Integrate over all five variables, once for any factor and combination. Their parameters must be scalars."""
    weakness = Tabulated.of_reciprocal(resistance.model).log() + Tabulated.of_reciprocal(resistance.material).log()
    return Demand(tuple(_log_effect(loads, float(ratio)) + weakness for ratio in load_ratios))


@lru_cache(maxsize=256)
def _log_effect(loads: Loads, ratio: float) -> Tabulated:
    total = Tabulated.of(loads.permanent.variable(1 - ratio)) + Tabulated.of(loads.imposed.variable(ratio))
    return total.log() + Tabulated.of(loads.load_effect.variable()).log()
