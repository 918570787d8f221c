"""A model at each test's measured, mean and nominal values, and a small step to either side of each mean."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from calibrate.annex_d.derivatives import STEP, model_variation, relative_effects, variance_parts
from calibrate.annex_d.resistance import Sample
from calibrate.arrays import Array, Mask, blocks_of
from calibrate.errors import InputError, Notice, listing
from calibrate.study.data.selection import Selection
from calibrate.study.graph.model import ModelGraph
from calibrate.study.graph.nodes import Values, values_at
from calibrate.study.graph.statistics import check_statistics
from calibrate.study.prediction.measurement import Measurement
from calibrate.study.prediction.variation import MeanState
from calibrate.study.settings import Study

MEASURED, MEAN, NOMINAL = 0, 1, 2
"""The first states. A step up and a step down follow for each scattered variable."""
_STEPS_UP, _STEPS_DOWN = slice(3, None, 2), slice(4, None, 2)


@dataclass(frozen=True)
class Prediction:
    """Each array has an entry for each row of `selection`."""

    model: ModelGraph
    selection: Selection
    measured: Values
    mean: MeanState
    nominal: Values
    """Divided by the proposed factors on the materials, if there are any."""
    sample: Sample
    variance_parts: Mapping[str, Array]
    """Each scattered variable's part of V_rt²."""
    V_rt_of: Callable[[Array], Array]
    """From the variables' effects on g to V_rt, with the study's correlations and formula."""
    kept: Mapping[str, Array]
    """The quantities that were asked for, with a row for each state, or one row where all states agree."""
    notices: list[Notice]

    @property
    def measurement(self) -> Measurement:
        return Measurement(self.model, self.selection, self.measured)


def sample_of(r_e: Array, g: Array, V_rt_of: Callable[[Array], Array]) -> Sample:
    """Return Annex D's inputs from the model's values, with a row for each state."""
    g = np.broadcast_to(g, (max(len(g), 3), len(r_e)))
    effects, _ = relative_effects(g[MEAN], g[_STEPS_UP], g[_STEPS_DOWN])
    return Sample(r_e, g[MEASURED], g[MEAN], g[NOMINAL], V_rt_of(effects))


def predict(study: Study, measurement: Measurement, keep: Collection[str] = ()) -> Prediction:
    """`keep` names the quantities whose values in every state are wanted."""
    model, selection, measured = measurement.model, measurement.selection, measurement.values
    stated = {name: {kind: measured[key] for kind, key in keys.items()} for name, keys in model.statistics.items()}
    _check_resistance(measured, measurement, "r_t")
    notices = [
        notice
        for name, statistics in stated.items()
        for notice in check_statistics(selection.loaded, name, statistics, measured[name], selection.ids)
    ]
    mean = MeanState.of(measurement, stated)
    factors = study.proposal.factors
    changes = {name: _to_nominal(stated.get(name, {}), factors.get(name)) for name in {*stated, *factors}}
    nominal = mean.changed({name: change for name, change in changes.items() if change})
    _check_resistance(mean.values, measurement, "r_t at the mean values")
    _check_resistance(nominal, measurement, "r_t at the nominal values")

    effects, jumps, kept = _about_the_mean(measured, mean, nominal, keep)
    if (undefined := ~np.isfinite(effects).all(axis=0)).any():
        raise InputError(
            f"{selection.place(int(np.argmax(undefined)))}: the model has no value next to the mean values, so V_rt "
            "has none. Check the formula."
        )
    r_t, g_mean, g_nominal = (state[model.target] for state in (measured, mean.values, nominal))
    V_rt_of = partial(model_variation, correlation=mean.correlation, formula=study.annex_d.V_r_formula)
    sample = Sample(selection.r_e, r_t, g_mean, g_nominal, V_rt_of(effects))
    notices += _scatter_notices(mean, effects, jumps, selection)
    parts = dict(zip(mean.deviations, variance_parts(effects, mean.correlation), strict=True))
    return Prediction(model, selection, measured, mean, nominal, sample, parts, V_rt_of, kept, notices)


def _about_the_mean(
    measured: Values, mean: MeanState, nominal: Values, keep: Collection[str]
) -> tuple[Array, Mask, dict[str, Array]]:
    """Return each variable's effect on g, where g jumps, and the kept quantities in every state."""
    size = len(mean.table_rows)
    effects = np.empty((len(mean.deviations), size))
    jumps = np.empty(effects.shape, dtype=bool)
    kept: dict[str, Array] = {}
    for block in blocks_of(size):
        centre = mean[block]
        stepped = [
            centre.moved({name: side * STEP * deviation})
            for name, deviation in centre.deviations.items()
            for side in (1, -1)
        ]
        states = [values_at(measured, block), centre.values, values_at(nominal, block), *stepped]
        g = np.stack([state[mean.target] for state in states])
        effects[:, block], jumps[:, block] = relative_effects(g[MEAN], g[_STEPS_UP], g[_STEPS_DOWN])
        for key in keep:
            # The graph hands on the very same array where nothing that it depends on has moved.
            is_fixed = measured[key] is mean.values[key] is nominal[key]
            is_fixed = is_fixed and all(state[key] is centre.values[key] for state in stepped)
            stack = np.stack([state[key] for state in (states[:1] if is_fixed else states)])
            kept.setdefault(key, np.empty((len(stack), size)))[:, block] = stack
    return effects, jumps, kept


def _scatter_notices(mean: MeanState, effects: Array, jumps: Mask, selection: Selection) -> Iterator[Notice]:
    if idle := [name for name, effect in zip(mean.deviations, effects, strict=True) if not effect.any()]:
        yield Notice(
            "scatter-without-effect",
            f"The scatter of {listing(idle)} adds nothing to V_rt. "
            "For a variable whose mean is zero, give sd, not cov.",
        )
    for name, jumping in zip(mean.deviations, jumps, strict=True):
        if jumping.any():
            tests = listing(selection.ids[jumping].tolist(), 5)
            yield Notice("model-jumps", f"The model jumps at the mean of {name} for {tests}. V_rt leaves the jump out.")


def _to_nominal(stated: Mapping[str, Array], factor: float | None) -> Callable[[Array], Array] | None:
    """Return the way from a variable's mean to the value that a designer puts into the rule."""
    if "nominal" in stated:
        return lambda _: stated["nominal"] / (factor or 1)
    if "mean_to_nominal" in stated or factor:
        return lambda mean: mean / (stated.get("mean_to_nominal", 1) * (factor or 1))
    return None


def _check_resistance(values: Values, measurement: Measurement, label: str) -> None:
    model = measurement.model
    r_t = values[model.target]
    if (wrong := ~(np.isfinite(r_t) & (r_t > 0))).any():
        at, column = int(np.argmax(wrong)), model.builder.columns.get(model.target)
        inputs = [f"{name} = {values[name][at]:g}" for name in model.builder.origins if name in values]
        found = "has no value" if np.isnan(r_t[at]) else f"is {r_t[at]:g}"
        advice = (
            "Correct it, or exclude the test."
            if column
            else f"Check the model and its inputs, in N and mm: {listing(inputs, 12)}."
        )
        raise InputError(
            f"{measurement.selection.place(at, column)}: {label} {found}, but a resistance must be finite and above "
            f"zero. {advice}"
        )
