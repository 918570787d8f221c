"""Linear interpolation in a table of points, each of which may differ between the rows."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from calibrate.arrays import Mask
from calibrate.errors import RowError
from calibrate.formulas.tree import COMPARISONS
from calibrate.mechanics.rows import refuse


class OutsideTable(RowError):
    """`finding` is about the first of `rows`."""

    def __init__(self, finding: str, rows: Mask) -> None:
        super().__init__(
            f"{finding} Formulas see N, mm and MPa. Add a point to the table, or exclude the test. If the rule keeps "
            "its end value there, say so with min or max, as in interpolate(min(x, 600), ...).",
            int(np.argmax(rows)),
        )
        self.finding, self.rows = finding, rows


def require_order(points: Sequence[Any], active: Any = np.True_) -> None:
    """Refuse points that neither rise throughout nor fall throughout."""
    steps = np.diff(np.broadcast_arrays(*points), axis=0)
    refuse(
        active & (steps <= 0).any(axis=0) & (steps >= 0).any(axis=0),
        "the x values of interpolate must all rise, or all fall. Write interpolate(x, x1, y1, x2, y2, ...).",
    )


def require_inside(name: str, x: Any, points: Sequence[Any], active: Any) -> None:
    x, low, high, active = np.broadcast_arrays(
        x, np.minimum(points[0], points[-1]), np.maximum(points[0], points[-1]), active
    )
    if (outside := active & (COMPARISONS["<"](x, low) | COMPARISONS[">"](x, high))).any():
        found, first, last = (each.flat[np.argmax(outside)] for each in (x, low, high))
        raise OutsideTable(f"{name} is {found:.8g}, outside its table from {first:g} to {last:g}.", outside)


def weights(x: Any, points: Sequence[Any]) -> list[Any]:
    """Return the share of each point's y in the result. Beyond an end, the last segment goes on."""
    shares = [(x - start) / (end - start) for start, end in pairwise(points)]
    passed = [
        np.clip(share, 0 if at else -np.inf, 1 if at < len(shares) - 1 else np.inf) for at, share in enumerate(shares)
    ]
    return [before - after for before, after in zip([1, *passed], [*passed, 0], strict=True)]
