"""The check for a scatter that changes along the main axis, of which the governing factor sees only a part."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import special

from calibrate.errors import Notice
from calibrate.evidence.governing import Workings
from calibrate.remedies import Remedy

SIGNIFICANCE = 0.01
_FEWEST_DEGREES = 3


def uneven_scatter(workings: Workings) -> Iterator[Notice]:
    """Glejser's test: do the sizes of the errors rise along the axis?"""
    series, model = workings.series, workings.model
    axis, degrees = series.ranges[series.axis_name], model.worth * len(model.values) - 1
    sizes = np.sqrt(model.squares / model.by_group)
    if degrees < _FEWEST_DEGREES or not (np.ptp(axis.places) and np.ptp(sizes)):
        return
    r = float(np.corrcoef(axis.places, sizes)[0, 1])
    if 2 * special.stdtr(degrees, -abs(r) * math.sqrt(degrees / max(1 - r**2, 1e-12))) > SIGNIFICANCE:
        return
    wide, narrow = (axis.places * r > 0), (axis.places * r <= 0)
    if not (wide.any() and sizes[narrow].any()):
        return
    times = math.sqrt(np.mean(sizes[wide] ** 2) / np.mean(sizes[narrow] ** 2))
    split = [Remedy("Divide the tests by an input that sets r_t, with group_by and", "data.ranges")]
    yield Notice(
        "uneven-scatter",
        f"The scatter is {times:.1f} times as large in the {'upper' if r > 0 else 'lower'} half of {series.axis_name} "
        "as in the other. The governing factor allows for only a part of that.",
        *(split if series.bands is None else []),
        Remedy("If the worst subset needs more, use", "proposal.basis", "subsets"),
    )
