"""The range and the ticks of an axis."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from matplotlib.ticker import MaxNLocator

from calibrate.arrays import Array

_PADDING = 0.06
_WIDE_RANGE = 100


@dataclass(frozen=True)
class Scale:
    low: float
    high: float
    log: bool = False
    names: Sequence[str] = ()
    """The ticks at 0, 1, 2 and so on, for an axis of categories."""

    @classmethod
    def around(cls, *values: Any, from_zero: bool = False, log_beyond: float = _WIDE_RANGE) -> Self:
        """Return a scale that holds the finite values; a logarithmic one where they span a wide range."""
        known = np.concatenate([np.ravel(part) for part in values]).astype(float)
        known = known[np.isfinite(known)]
        low, high = (float(known.min()), float(known.max())) if known.size else (0.0, 1.0)
        if low > 0 and high / low > log_beyond:
            room = (high / low) ** _PADDING
            return cls(low / room, high * room, log=True)
        low = 0.0 if from_zero else low
        spread = high - low if high - low > 1e-9 * abs(high) else abs(high) or 1.0
        return cls(low if from_zero else low - _PADDING * spread, high + _PADDING * spread)

    @classmethod
    def of_names(cls, names: Sequence[str], *, downwards: bool = False) -> Self:
        ends = -0.6, len(names) - 0.4
        return cls(*(ends[::-1] if downwards else ends), names=names)

    def share(self, values: Any) -> Array:
        """Return where the values lie: 0 at the low end, 1 at the high end."""
        values, low, high = np.asarray(values, dtype=float), self.low, self.high
        if self.log:
            values, low, high = np.log(np.where(values > 0, values, np.nan)), math.log(low), math.log(high)
        return np.asarray(np.where(np.isfinite(values), (values - low) / (high - low), np.nan))

    def ticks(self, most: int) -> list[tuple[float, str]]:
        if self.names:
            return list(enumerate(self.names))
        if self.log:
            return [(value, _label(value, f"{value:g}")) for value in self._log_ticks(most)]
        values = np.asarray(MaxNLocator(most, steps=[1, 2, 5, 10]).tick_values(self.low, self.high))
        step = values[1] - values[0]
        decimals = max(0, -math.floor(math.log10(step) + 1e-6))
        inside = values[(values >= self.low - 1e-6 * step) & (values <= self.high + 1e-6 * step)]
        large, small = np.abs(inside).max() >= 1e6, np.abs(inside).max() < 1e-3
        return [(v, _power(v) if large or small else f"{v:z.{decimals}f}".replace("-", "−")) for v in inside.tolist()]

    def _log_ticks(self, most: int) -> list[float]:
        decades = range(math.floor(math.log10(self.low)), math.ceil(math.log10(self.high)) + 1)
        for multiples in ((1, 2, 5), (1, 3), (1,)):
            values = [m * 10.0**power for power in decades for m in multiples]
            values = [value for value in values if self.low <= value <= self.high]
            if len(values) <= most + 1:
                break
        return values[:: math.ceil(len(values) / (most + 1)) or 1]


def _label(value: float, usual: str) -> str:
    return usual if 1e-3 <= value < 1e5 else _power(value)


def _power(value: float) -> str:
    digits, exponent = f"{value:.6e}".split("e")
    return f"{float(digits):g}e{int(exponent)}".replace("-", "−") if value else "0"
