"""Values that lie outside a rule's table, although the measured ones lie within it."""

from collections.abc import Iterator

import numpy as np

from calibrate.errors import Notice, listing
from calibrate.formulas.interpolation import OutsideTable
from calibrate.study.graph.nodes import Values
from calibrate.study.prediction.states import Prediction


def extrapolation_notices(prediction: Prediction, *, fitted: str = "") -> Iterator[Notice]:
    """`fitted` names the fit whose constants the prediction has, if any."""
    states = {"measured": prediction.measured} if fitted else {}
    designers = "design" if prediction.selection.loaded.study.proposal.factors else "nominal"
    states |= {"mean": prediction.mean.values, designers: prediction.nominal}
    ids, told = prediction.selection.ids, set[str]()
    for state, values in states.items():
        for outside in _outside(prediction, values):
            if outside.finding not in told:
                told.add(outside.finding)
                yield Notice(
                    "outside-table",
                    f"at the {state} values{fitted and f' with the constants by {fitted}'}, {outside.finding} The "
                    "table's last segment is extended. Add a point, or keep the end value with min or max.",
                    place=f"{prediction.model.settings.title}, for "
                    + listing(ids[np.broadcast_to(outside.rows, ids.shape)].tolist(), 5),
                )


def _outside(prediction: Prediction, values: Values) -> Iterator[OutsideTable]:
    for node in prediction.mean.graph.nodes:
        if node.varied:
            try:
                with np.errstate(all="ignore"):
                    node.compute(values)
            except OutsideTable as outside:
                yield outside
