"""The least-squares straight line, on which every reduction rests."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from calibrate.arrays import Array

CONFIDENCE = 0.95


@dataclass(frozen=True)
class Estimate:
    """A value and the ends of its 95 % interval. An end is infinite if open, and NaN if unknown."""

    value: float
    low: float
    high: float

    def reciprocal(self, factor: float = 1.0) -> "Estimate":
        """Return factor/value for a quantity that can only be positive: NaN if the estimate is not."""

        def over(x: float, otherwise: float) -> float:
            return otherwise if x <= 0 else factor / x

        return Estimate(over(self.value, np.nan), over(self.high, np.nan), over(self.low, np.inf))

    def plus(self, shift: float) -> "Estimate":
        return Estimate(self.value + shift, self.low + shift, self.high + shift)

    def times(self, factor: float) -> "Estimate":
        """Return the estimate times a positive factor."""
        return Estimate(self.value * factor, self.low * factor, self.high * factor)


@dataclass(frozen=True)
class Line:
    slope: Estimate
    intercept: Estimate
    r_squared: float
    n: int
    x_mean: float
    x_variance: float

    def at(self, x: Array) -> Array:
        return self.intercept.value + self.slope.value * x

    def margin_at(self, x: Array) -> Array:
        """Return half the width of the line's 95 % band."""
        return (self.slope.high - self.slope.value) * np.sqrt(self.x_variance + (x - self.x_mean) ** 2)


def student_factor(degrees_of_freedom: int) -> float:
    return float(stdtrit(degrees_of_freedom, (1 + CONFIDENCE) / 2))


def fit_line(x: Array, y: Array) -> Line:
    """Return the regression of y on x, with Student's intervals. x must hold at least two different values."""
    n = len(x)
    dx, dy = x - x.mean(), y - y.mean()
    spread, total = float(dx @ dx), float(dy @ dy)
    slope = float(dx @ dy) / spread
    intercept = float(y.mean() - slope * x.mean())
    residual = float(np.sum((dy - slope * dx) ** 2))
    margin = student_factor(n - 2) * np.sqrt(residual / (n - 2) / spread) if n > 2 else np.nan
    return Line(
        slope=around(slope, float(margin)),
        intercept=around(intercept, float(margin * np.sqrt(np.mean(x**2)))),
        r_squared=1 - residual / total if n > 2 and total > 0 else np.nan,
        n=n,
        x_mean=float(x.mean()),
        x_variance=spread / n,
    )


def around(value: float, margin: float) -> Estimate:
    return Estimate(value, value - margin, value + margin)
