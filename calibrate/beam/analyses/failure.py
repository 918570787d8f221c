"""Where a virtual test ends: at the peak of its load, or at a stated deformation. Beam elements and shells share it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from calibrate.arrays import Array
from calibrate.errors import Notice
from calibrate.mechanics.paths import state_at
from calibrate.mechanics.rows import at_most

# No standard gives these. They are meant to be far beyond what any floor or roof could follow.
USABLE_TWIST, USABLE_DEFLECTION = math.radians(30), 1 / 20
ABOVE_CRITICAL = 1.1
_REMEDY = "To end the test sooner, give limit_twist, or for steel limit_deflection, beside the bow."
LARGE_DEFORMATION = Notice(
    "ultimate-large-deformation",
    f"At its ultimate load the member has twisted by more than {math.degrees(USABLE_TWIST):.0f}°, or moved by more "
    f"than L/{1 / USABLE_DEFLECTION:.0f}. No structure could use that load. {_REMEDY}",
)
POST_CRITICAL = Notice(
    "ultimate-post-critical",
    f"The ultimate load is more than {ABOVE_CRITICAL:g} times the elastic critical load. The member carries it only "
    f"after it has buckled, and no buckling curve counts on that. {_REMEDY}",
)


@dataclass(frozen=True)
class Failure:
    """The state that counts as failure. Deformations are the largest that the loads add, in radians and mm."""

    criterion: str
    """One of "peak", "plateau", or the limit that came first: "limit-twist", "limit-deflection" or "limit-stress"."""
    state: Mapping[str, float]
    """The load_factor, the twist, and the deflection: the vertical and the lateral one together."""

    @property
    def load_factor(self) -> float:
        return self.state["load_factor"]

    @property
    def is_at_limit(self) -> bool:
        return self.criterion.startswith("limit")

    def notices(self, critical_factor: float, length: float) -> list[Notice]:
        return usability_notices(
            self.load_factor / critical_factor, self.state["twist"], self.state["deflection"] / length
        )


def first_failure(rising: Mapping[str, Array], limits: Mapping[str, float], ending: str | None) -> Failure | None:
    """`rising` is the path up to its highest load. `ending` names that end, or is None if the load would rise on."""
    states = {f"limit-{key}": state_at(rising, key, size) for key, size in limits.items()}
    if reached := [Failure(criterion, state) for criterion, state in states.items() if state]:
        return min(reached, key=lambda failure: failure.load_factor)
    return Failure(ending, {name: float(values[-1]) for name, values in rising.items()}) if ending else None


def usability_notices(over_critical: float, twist: float, deflection_over_length: float) -> list[Notice]:
    """Return why no structure could use a result."""
    is_large = not (at_most(abs(twist), USABLE_TWIST) and at_most(deflection_over_length, USABLE_DEFLECTION))
    found = {LARGE_DEFORMATION: is_large, POST_CRITICAL: over_critical > ABOVE_CRITICAL}
    return [notice for notice, applies in found.items() if applies]
