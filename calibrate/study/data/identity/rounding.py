"""How coarsely a column's numbers were written down, in N, mm and MPa."""

import numpy as np

from calibrate.arrays import Array, Indices
from calibrate.tables import Column
from calibrate.tables.joining import unit_in_part

_DIGITS = 7
_NOISE = 1e-7
_MOST_TOLERANCE = 0.005
# A grid is looked for among so many of the smallest gaps. The smallest is up to so many steps, and each fits so well.
_FEWEST_GAPS, _MOST_GAPS, _MOST_STEPS, _MISFIT = 3, 6, 5, 0.03


def as_compared(numbers: Array) -> Array:
    """Return numbers cut to seven digits, so that 2.1 kN is 2100 N."""
    with np.errstate(over="ignore"):
        return numbers.astype(np.float32).astype(float)


def steps(column: Column, part: int, rows: Indices) -> Array:
    """Return the step to the next value that each cell could have had: by its last digit, or on a coarser grid."""
    numbers, factor = column.numbers[rows], unit_factor(column, part)
    return (last_digits(numbers / factor) * factor).clip(grid_step(as_compared(numbers)))


def tolerances(column: Column, part: int, rows: Indices) -> Array:
    """Return by how much rounding may have changed each cell, if it has as many digits as the column's longest."""
    factor = unit_factor(column, part)
    written = column.numbers[rows] / factor
    digits, magnitudes = last_digits(written), _magnitudes(written)
    known = np.abs(written) > 0
    step = np.maximum(digits[known].min(initial=np.inf), magnitudes * (digits / magnitudes)[known].min(initial=1))
    return tolerance(written, step) * factor


def tolerance(numbers: Array, step: Array) -> Array:
    """Return half the step, but so little of a round number that 200 is never 230."""
    return np.asarray(np.minimum(step / 2, _MOST_TOLERANCE * np.abs(numbers)) + _NOISE * np.abs(numbers))


def snapped(numbers: Array, coarser: Array, their_tolerances: Array) -> Array:
    """Return the numbers, each replaced by the one of `coarser` to which it rounds, if there is one."""
    order = np.argsort(coarser)[: np.count_nonzero(~np.isnan(coarser))]
    if not len(order):
        return numbers
    targets = coarser[order]
    nearest = np.searchsorted((targets[1:] + targets[:-1]) / 2, numbers)
    return np.where(np.abs(numbers - targets[nearest]) <= their_tolerances[order][nearest], targets[nearest], numbers)


def last_digits(numbers: Array) -> Array:
    """Return the value of each number's last digit other than 0: 0.1 for 507.8, and 10 for 510."""
    units = _magnitudes(numbers) / 10 ** (_DIGITS - 1)
    digits = np.rint(np.nan_to_num(numbers / units)).astype(np.int64)
    zeros = np.sum([digits % 10**place == 0 for place in range(1, _DIGITS)], axis=0)
    return np.asarray(units * 10.0**zeros)


def grid_step(numbers: Array) -> float:
    """Return the step of a grid that the digits do not show, as of loads read to 25 kN or to whole kips; or 0."""
    distinct = np.unique(numbers[np.isfinite(numbers)])
    gaps = np.sort(np.diff(distinct))[:_MOST_GAPS]
    # So few gaps would fit some grid by chance, so the values themselves must lie on it.
    lengths = np.append(gaps, distinct) if len(gaps) < _FEWEST_GAPS else gaps
    for count in range(1, _MOST_STEPS + 1) if len(gaps) else ():
        multiples = lengths * count / gaps[0]
        if np.abs(multiples - np.rint(multiples)).max() < _MISFIT:
            return float(gaps[0] / count)
    return 0.0


def unit_factor(column: Column, part: int) -> float:
    unit = unit_in_part(column, part)
    return unit.factor if unit else 1.0


def _magnitudes(numbers: Array) -> Array:
    return np.asarray(10 ** np.floor(np.log10(np.where(np.abs(numbers) > 1e-300, np.abs(numbers), 1))))
