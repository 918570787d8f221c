"""The resistance by an interaction rule: the lowest load at which its check reaches 1.

Beyond a pole, as in N/(1 − N/N_cr), a check falls below 1 and may reach it again. So the load is raised from zero, as
in a test, and a step counts only if the check goes on as the last two points foretold. Any other step is shortened.
The last step holds the root, which secants then find. scipy has root finders on arrays only from 1.15.
"""

from collections.abc import Callable

import numpy as np

from calibrate.arrays import Array, Mask, Numbers
from calibrate.mechanics.rows import refuse, require_positive

Utilisation = Callable[[Array], Array]

# As multiples of the starting size. A load of exactly zero would give 0/0 in a ratio such as M/N.
_NO_LOAD, _FIRST_LOAD, _HIGHEST_LOAD = 1e-18, 1e-3, 1e15
# The logarithms of a step's ratio of loads: the least, the most, and the most while the check is still low.
_SHORTEST, _LONGEST, _LONGEST_WHILE_LOW = 1e-7, np.log(1.6), np.log(1000)
_LOW = 0.002
# The share by which a check may miss what was foretold. A pole that is passed shows as a shortfall, so that is strict.
_SHORTFALL, _EXCESS = 1e-3, 0.02
_MOST_STEPS = 1000
_PRECISION = 4 * np.finfo(float).eps


def limiting_load(utilisation: Utilisation, start: Numbers) -> Array:
    """Return each row's lowest positive load at which `utilisation(load)` reaches 1, to machine precision.

    `utilisation` takes a load for every row, and may give NaN beyond a pole. `start` is the load's rough size: a
    factor of a million either way does no harm. A row whose check has no value even without load is a gap, and gives
    NaN. A row without a root raises RowError. A pole can be missed if its term is below 0.1 % of the check at low
    loads, or below about 1 % if it keeps its sign, as a square does. It takes 20 to 80 calls for a smooth check.
    """
    require_positive(start=start)
    with np.errstate(all="ignore"):
        start, unloaded = np.broadcast_arrays(start, utilisation(_NO_LOAD * np.asarray(start, float)))
        refuse(unloaded >= 1, "The check is {value} without any load, but must start below 1.", value=unloaded)

        def used(load: Array) -> Array:
            """Return the check on a scale from 0, without load, to 1."""
            return np.asarray((utilisation(load) - unloaded) / (1 - unloaded))

        is_gap = np.isnan(start + unloaded)
        return np.where(is_gap, np.nan, _root(used, *_last_step(used, start, is_gap)))


def _last_step(used: Utilisation, start: Array, is_gap: Mask) -> tuple[Array, Array]:
    """Return the points before and after the check first reaches 1. A point is a load and its check, stacked."""
    last = np.stack([_NO_LOAD * start, np.zeros(start.shape)])
    before, beyond = last / 2, last
    step, is_open = np.full(start.shape, np.log(_FIRST_LOAD / _NO_LOAD)), ~is_gap
    for _ in range(_MOST_STEPS):
        load = last[0] * np.exp(np.where(is_open, step, 0))
        trial = np.stack([load, used(load)])
        miss, is_shortest = _miss(before, last, trial), step <= _SHORTEST
        refuse(
            is_open & is_shortest & np.isnan(trial[1]),
            "The check has no value above a load of {load}, and has not reached 1 by then.",
            load=last[0],
        )
        counts = is_open & ((miss <= 1) | is_shortest)
        has_arrived = counts & (trial[1] >= 1)
        beyond, is_open = np.where(has_arrived, trial, beyond), is_open & ~has_arrived
        if not is_open.any():
            return last, beyond
        before, last = np.where(counts & is_open, [last, trial], [before, last])
        refuse(last[0] > _HIGHEST_LOAD * start, "The check stays below 1, however high the load is.")
        # The miss grows with the square of the step.
        step = step * np.clip(0.8 / np.sqrt(miss), 0.4, np.where(np.abs(last[1]) < _LOW, 10, 2))
        step = np.clip(step, _SHORTEST, np.where(last[0] > _NO_LOAD * start, _longest_step(before, last), np.inf))
    refuse(is_open, "The check is too irregular to be followed above a load of {load}.", load=last[0])
    return last, beyond


def _exponent(before: Array, last: Array) -> Array:
    """Return p of the power law check = c·load^p through two points, or NaN if there is none."""
    exponent = np.log(last[1] / before[1]) / np.log(last[0] / before[0])
    return np.where(np.isfinite(exponent), exponent, np.nan)


def _miss(before: Array, last: Array, trial: Array) -> Array:
    """Return by how much the trial misses a power law or a line through the two points, over what is allowed."""
    load, found = trial
    line = last[1] + (last[1] - before[1]) * (load - last[0]) / (last[0] - before[0])
    power = last[1] * (load / last[0]) ** _exponent(before, last)
    foretold = np.where(np.isnan(power), line, power)
    shortfall, excess = _SHORTFALL * np.abs(foretold) + 1e-6, _EXCESS * np.abs(foretold) + 1e-4
    miss = np.maximum((foretold - found) / shortfall, (found - foretold) / excess)
    return np.asarray(np.nan_to_num(np.fmin(miss, np.abs(found - line) / shortfall), nan=np.inf))


def _longest_step(before: Array, last: Array) -> Array:
    while_low = np.log(_LOW / np.abs(last[1])) / np.fmax(_exponent(before, last), 1)
    return np.asarray(np.clip(while_low, _LONGEST, _LONGEST_WHILE_LOW))


def _root(used: Utilisation, below: Array, above: Array) -> Array:
    """Dekker's method: a secant through the last two points, or the middle where that leaves the bracket or is slow."""
    low, high, before, last = below[0], above[0], below, above
    is_open, moves = high > low, [np.inf, np.inf]
    while (is_open := is_open & (np.abs(last[1] - 1) > _PRECISION) & (high - low > _PRECISION * high)).any():
        secant = last[0] + (1 - last[1]) * (last[0] - before[0]) / (last[1] - before[1])
        move = np.abs(secant - last[0])
        is_open &= ~((move <= _PRECISION * high) & (np.abs(last[1] - 1) < 1e-9))
        is_good = (low < secant) & (secant < high) & (move < moves[0] / 2)
        load = np.where(is_open, np.where(is_good, secant, (low + high) / 2), last[0])
        moves = [moves[1], np.abs(load - last[0])]
        before, last = last, np.stack([load, used(load)])
        low, high = np.where(last[1] < 1, [load, high], [low, load])
    return np.asarray(last[0])
