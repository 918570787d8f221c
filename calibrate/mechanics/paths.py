"""Reading a load path between its states of equilibrium."""

from collections.abc import Mapping

import numpy as np

from calibrate.arrays import Array


def state_at(path: Mapping[str, Array], key: str, size: float) -> dict[str, float] | None:
    """Return all values where the one named first reaches this size, or None if it does not."""
    from scipy.interpolate import PchipInterpolator

    sizes = np.abs(path[key])
    if not (sizes >= size).any():
        return None
    end = int(np.argmax(sizes >= size)) + 1
    states = np.arange(end)
    at = PchipInterpolator(states, sizes[:end]).solve(size, extrapolate=False).max(initial=end - 2)
    return {name: float(PchipInterpolator(states, values[:end])(at)) for name, values in path.items()}
