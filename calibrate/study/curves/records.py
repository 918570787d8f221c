"""A group's buckling curves, their levels, and its rows of the decision table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from calibrate.arrays import Array, Mask
from calibrate.curves.symbols import BEAM_SYMBOLS, CurveSymbols
from calibrate.study.fits.records import Fit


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
