"""The acceptance limit of the project SAFEBRICTILE: a subset's γ_M* may exceed the code's factor by the factor f_a.

Its constants are not confirmed against a publication.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from calibrate.evidence.governing.subsets import Subset

_V_R, _F_A = (0.04, 0.20), (1.03, 1.15)


@dataclass(frozen=True)
class Acceptance:
    """It stands beside the conclusion, and changes neither its factor nor its verdict."""

    least_factor: float
    """The least γ_M with γ_M* ≤ f_a·γ_M in every subset."""
    subset: Subset
    """The one that needs it."""
    f_a: float
    is_accepted: bool | None
    """None without a proposed factor."""
    standing: str = "unconfirmed"


def acceptance_limit(V_r: float) -> float:
    """Return f_a: 1.03 up to V_r = 0.04, then rising in a straight line to 1.15 at V_r = 0.20."""
    return float(np.interp(V_r, _V_R, _F_A))


def acceptance(subsets: Sequence[Subset], proposed: float | None) -> Acceptance | None:
    """Return None unless every subset has a factor."""
    factors = np.array([subset.gamma_M_star / acceptance_limit(subset.V_r) for subset in subsets])
    if not factors.size or np.isnan(factors).any():
        return None
    worst, least = subsets[int(factors.argmax())], float(factors.max())
    return Acceptance(least, worst, acceptance_limit(worst.V_r), least <= proposed if proposed else None)
