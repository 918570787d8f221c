"""A result that cannot be meant: a ratio r_e/r_t that a wrong unit would give, or no scatter at all."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from calibrate.arrays import Indices
from calibrate.diagnostics.factors import NO_SCATTER
from calibrate.errors import InputError, listing
from calibrate.output.text import format_value
from calibrate.study.factors.groups import AnnexDGroup
from calibrate.study.prediction.states import Prediction
from calibrate.study.settings import Study

LARGEST_RATIO = 4.0
"""The nearest units that are confused, kip and kN, differ by more."""
_SLIPS = (1e3, 1e6, 1e-3)
_MOST_TRIED = 200


def doubt(study: Study, groups: Sequence[AnnexDGroup], prediction: Prediction) -> str | None:
    """Return the sentences that the conclusion must open with, if there are any."""
    ratios, own = prediction.sample.r_e / prediction.sample.r_t, [group for group in groups if not group.is_pooled]
    for group in sorted(own, key=lambda group: -len(group.rows)):
        if not 1 / LARGEST_RATIO <= (usual := float(np.median(ratios[group.rows]))) <= LARGEST_RATIO:
            place = f" in group {group.name}" if len(own) > 1 else ""
            names = listing(list(dict.fromkeys(_likely_columns(prediction, group.rows[:_MOST_TRIED], usual))), 4)
            return (
                f"A unit is probably wrong: the results{place} are about {format_value(usual)} times their r_t. "
                f"Check the {f'unit of {names}' if names else 'units'}, and that the rule has all its constants."
            )
    if len(ratios) >= 2 and np.std(np.log(ratios), ddof=1) < NO_SCATTER:
        return (
            "r_e/r_t is the same in every test, which real tests never give. "
            f"Check that r_e ({study.data.r_e}) is measured, and that r_t is not computed from it."
        )
    return None


def _likely_columns(prediction: Prediction, rows: Indices, usual: float) -> Iterator[str]:
    """Yield the columns without a unit that would bring the ratio near 1 in other units; failing those, r_e's."""
    model, selection = prediction.model, prediction.selection
    graph = model.builder.graph.leading_to(model.required)
    results = [selection.column] if selection.column else selection.sources

    def mends(key: str, slip: float) -> bool:
        try:
            slipped = graph.evaluate(
                selection.table_rows[rows], {key: slip * graph.leaves[key].cells[selection.table_rows[rows]]}
            )
        except InputError:
            return False
        with np.errstate(all="ignore"):
            after = usual * np.median(prediction.sample.r_t[rows] / slipped[model.target])
        return bool(after > 0 and abs(math.log(after)) < math.log(LARGEST_RATIO))

    bare = {key: leaf.column for key, leaf in graph.leaves.items() if not leaf.is_text and leaf.column.unit is None}
    inputs = [column.name for key, column in bare.items() if any(mends(key, slip) for slip in _SLIPS)]
    if usual < 1 or not inputs:
        yield from (column.name for column in results if column.unit is None or not inputs)
    yield from inputs
