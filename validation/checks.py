"""What the validation page is made of."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Check:
    """Our value beside an outside one. With a tolerance or a limit it is tested; without, it is only compared."""

    case: str
    ours: float
    reference: float | None = None
    """An independent value: a closed form, another program or a separate calculation."""
    printed: float | None = None
    """What the publication prints. It is the target where there is no reference."""
    relative: float | None = None
    absolute: float | None = None
    at_most: float | None = None
    """A limit on our value, for a claim that has one side only."""
    at_least: float | None = None
    """Only together with `at_most`."""

    @property
    def target(self) -> float | None:
        return self.printed if self.reference is None else self.reference

    @property
    def tolerance(self) -> float | None:
        if self.relative is not None and self.target is not None:
            return abs(self.relative * self.target)
        return self.absolute

    @property
    def tested(self) -> bool:
        return self.tolerance is not None or self.at_most is not None

    @property
    def failed(self) -> bool:
        within_tolerance = self.tolerance is None or abs(self.ours - self.target) <= self.tolerance
        within_limit = self.at_most is None or (self.at_least or -math.inf) <= self.ours <= self.at_most
        return not (within_tolerance and within_limit)


def limited(case: str, ours: float, limit: float | None, *, is_missed: bool) -> Check:
    """A target that is known to be missed is said to be, and is not tested."""
    return Check(f"{case}. MISSES the target of {limit:g}", ours) if is_missed else Check(case, ours, at_most=limit)


@dataclass(frozen=True)
class Topic:
    """One table of the page, with a few sentences in Markdown on its method and on the source's errors."""

    title: str
    text: str
    checks: list[Check]

    @property
    def is_comparison(self) -> bool:
        """Return whether no row is tested. The page sets such a topic apart from the checks."""
        return not any(check.tested for check in self.checks)
