"""The terms of the mean of ln(r_e/r_t). Each is fitted to what those before it leave, and fades in as it is proved."""

from dataclasses import dataclass
from typing import Literal, Self, TypeAlias

import numpy as np

from calibrate.arrays import Array, Indices

END_SHARE = 0.05
"""So many of the tests at either end of a range count as that end, so that no lone test levers a trend."""
NEGLIGIBLE = 1e-9
_SAME_EFFECT = 1e-5

Kind: TypeAlias = Literal["constants", "category", "trend", "curvature"]


@dataclass(frozen=True)
class Range:
    """Where each test lies along a number: from −1 at the low end, through 0 at the median, to 1 at the high end."""

    low: float
    middle: float
    high: float
    places: Array

    @classmethod
    def of(cls, values: Array) -> Self:
        """A test without a value lies in the middle."""
        known = values[np.isfinite(values)]
        low, middle, high = np.quantile(known, [END_SHARE, 0.5, 1 - END_SHARE]) if known.size else np.zeros(3)
        spans = np.where(values > middle, high - middle, middle - low)
        is_placed = np.isfinite(values) & (spans > NEGLIGIBLE * (abs(low) + abs(high)))
        places = np.divide(values - middle, spans, out=np.zeros(len(values)), where=is_placed)
        return cls(float(low), float(middle), float(high), places.clip(-1, 1))

    @property
    def shares(self) -> Array:
        """Return each test's share in the low, the middle and the high part, with a row for each part."""
        return np.array([np.maximum(-self.places, 0), 1 - np.abs(self.places), np.maximum(self.places, 0)])


@dataclass(frozen=True)
class Trend:
    """A straight line through the origin of `x`, whose mean is zero."""

    kind: Kind
    subject: str
    x: Array

    @classmethod
    def along(cls, subject: str, places: Array) -> Self:
        return cls("trend", subject, places - places.mean())

    def bend(self, places: Array) -> Self:
        """Return the kink at the median, less what this line can do itself."""
        distances = np.abs(places) - np.abs(places).mean()
        return type(self)("curvature", self.subject, distances - self.fitted(distances))

    @property
    def size(self) -> int:
        return int(self.x @ self.x > NEGLIGIBLE)

    def slope(self, errors: Array) -> float:
        return float(self.x @ errors / (self.x @ self.x)) if self.size else 0.0

    def fitted(self, errors: Array) -> Array:
        return self.slope(errors) * self.x

    @property
    def leverage(self) -> Array:
        return np.asarray(self.x**2 / (self.x @ self.x)) if self.size else np.zeros(len(self.x))


@dataclass(frozen=True)
class Means:
    """A mean for each label. The labels are numbered from 0, without gaps."""

    subject: str
    codes: Indices
    kind: Kind = "category"

    @property
    def size(self) -> int:
        return int(self.codes.max())

    def fitted(self, errors: Array) -> Array:
        return np.asarray((np.bincount(self.codes, errors) / np.bincount(self.codes))[self.codes])

    @property
    def leverage(self) -> Array:
        return np.asarray(1 / np.bincount(self.codes)[self.codes] - 1 / len(self.codes))


@dataclass(frozen=True)
class Slopes:
    """What one fitted constant can do, with a slope for each label. Within a label, `x` has the length 1 or 0."""

    codes: Indices
    x: Array
    kind: Kind = "constants"
    subject: str = "the fitted constants"

    @classmethod
    def all_of(cls, codes: Indices, effects: Array) -> list[Self]:
        """`effects` has a column for each constant. Each keeps what the level and those before it cannot do."""
        found: list[Self] = []
        for effect in effects.T:
            x = effect - Means("", codes).fitted(effect)
            for earlier in found:
                x = x - earlier.fitted(x)
            lengths, before = (np.sqrt(np.bincount(codes, each**2))[codes] for each in (x, effect))
            found.append(cls(codes, np.divide(x, lengths, out=np.zeros(len(x)), where=lengths > _SAME_EFFECT * before)))
        return found

    @property
    def size(self) -> int:
        return round(float(self.x @ self.x))

    def fitted(self, errors: Array) -> Array:
        return np.asarray(self.x * np.bincount(self.codes, self.x * errors)[self.codes])

    @property
    def leverage(self) -> Array:
        return self.x**2


Term: TypeAlias = Trend | Means | Slopes


@dataclass(frozen=True)
class FittedTerm:
    term: Term
    fitted: Array
    """What the term would add to each test's mean with its full weight."""
    explained: float
    unexplained: float
    """Sums of squares."""
    degrees_left: float

    @classmethod
    def of(cls, term: Term, errors: Array, squares: float, degrees: float) -> Self:
        """`squares` and `degrees` are those of the errors that the terms before it leave."""
        fitted = term.fitted(errors)
        explained = float(fitted @ fitted)
        return cls(term, fitted, explained, max(squares - explained, 0), degrees - term.size)

    @property
    def weight(self) -> float:
        """Return (1 − F_0/F)², where F_0 is the mean of F by chance alone. Fitted constants always count in full."""
        if not self.term.size or self.degrees_left <= 2:
            return float(self.term.kind == "constants")
        if self.term.kind == "constants":
            return 1.0
        chance = self.term.size * self.unexplained / (self.degrees_left - 2)
        return (1 - chance / self.explained) ** 2 if self.explained > chance + NEGLIGIBLE**2 else 0.0

    @property
    def degrees_taken(self) -> float:
        return self.term.size * self.weight * (2 - self.weight)
