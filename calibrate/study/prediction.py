"""A model at each test's measured, mean and nominal values, and a small step to either side of each mean."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from calibrate.annex_d.derivatives import STEP, model_variation, relative_effects
from calibrate.annex_d.resistance import Sample
from calibrate.arrays import Array, Indices, Labels, Mask
from calibrate.errors import InputError, Notice, listing
from calibrate.study.formulas.evaluation import is_gap
from calibrate.study.graph import Graph, Values
from calibrate.study.model_setup import CAUTION, WiredModel
from calibrate.study.selection import Selection

MEASURED, MEAN, NOMINAL = 0, 1, 2
_STEPS_UP, _STEPS_DOWN = slice(3, None, 2), slice(4, None, 2)


@dataclass(frozen=True)
class Prediction:
    wired: WiredModel
    states: list[Values]
    """MEASURED, MEAN and NOMINAL, then a step up and a step down for each scattered variable."""
    sample: Sample
    variance_parts: Mapping[str, Array]
    """Each scattered variable's part of V_rt²."""
    notices: list[Notice]

    def stacked(self, key: str) -> Array:
        """Return a key's values with one row for each state, or a single row where they are the same in all."""
        first = self.states[0][key]
        if all(state[key] is first for state in self.states):
            return np.asarray(first)[np.newaxis]
        return np.stack([state[key] for state in self.states])


def sample_of(r_e: Array, g: Array) -> tuple[Sample, Array, Mask]:
    """Return Annex D's inputs from the model's values in all states, with the variables' effects and the jumps."""
    g = np.broadcast_to(g, (max(len(g), 3), len(r_e)))
    effects, jumps = relative_effects(g[MEAN], g[_STEPS_UP], g[_STEPS_DOWN])
    return Sample(r_e, g[MEASURED], g[MEAN], g[NOMINAL], model_variation(effects)), effects, jumps


def measure(models: list[WiredModel], selection: Selection) -> list[Values]:
    """Evaluate each model at the measured values, and leave out the tests that any of them lacks a value for."""
    evaluated = []
    for wired in models:
        rows, graph = selection.rows, wired.wiring.graph.leading_to(wired.required)
        values = wired.with_details(graph.evaluate(rows), rows)
        gaps = graph.gaps(rows, values, wired.required)
        undecided = np.logical_or.reduce([is_gap(values[key]) for key in wired.required])
        if wired.settings.python:
            selection.notices += _unseen_gaps(graph, values, undecided, selection.ids[rows])
        selection.leave_out_gaps(undecided, gaps, "the model" if len(models) == 1 else wired.settings.title)
        evaluated.append((rows, values))
    return [_of_rows(values, np.isin(rows, selection.rows)) for rows, values in evaluated]


def _of_rows(values: Values, kept: Mask) -> Values:
    return values if kept.all() else {key: array[kept] for key, array in values.items()}


def _unseen_gaps(graph: Graph, values: Values, undecided: Mask, ids: Labels) -> list[Notice]:
    """Python's min() and `if` can swallow a NaN."""
    return [
        Notice(
            "gap-in-python-model",
            f"The function gives r_t for tests without {leaf.column.name}: {listing(ids[unseen].tolist(), 5)}. "
            "Check that they do not need it.",
        )
        for key, leaf in graph.leaves.items()
        if (unseen := is_gap(values[key]) & ~undecided).any()
    ]


def predict(wired: WiredModel, measured: Values, selection: Selection) -> Prediction:
    rows, graph = selection.rows, wired.wiring.graph.leading_to([wired.target])
    stated = {name: {k: measured[key] for k, key in keys.items()} for name, keys in wired.statistics.items()}
    _check_resistance(measured, wired, selection, "r_t")
    notices = [notice for name in stated for notice in _check_statistics(name, stated[name], measured[name], selection)]
    mean, offsets = _mean_state(graph, rows, measured, {n: s["mean"] for n, s in stated.items() if "mean" in s})
    nominal = graph.vary(rows, mean, {n: change for n, s in stated.items() if (change := _to_nominal(s))}, offsets)
    _check_resistance(mean, wired, selection, "r_t at the mean values")
    _check_resistance(nominal, wired, selection, "r_t at the nominal values")
    deviations = {
        n: s["sd"] if "sd" in s else s["cov"] * np.abs(mean[n]) for n, s in stated.items() if {"sd", "cov"} & s.keys()
    }
    states = [measured, mean, nominal]
    for name, deviation in deviations.items():
        for step in (STEP * deviation, -STEP * deviation):
            states.append(graph.vary(rows, mean, {name: step.__add__}, offsets))
    sample, effects, jumps = sample_of(selection.r_e[rows], np.stack([state[wired.target] for state in states]))
    ids = selection.ids[rows]
    if (undefined := ~np.isfinite(sample.V_rt)).any():
        place = selection.job.table.place(rows[np.argmax(undefined)])
        raise InputError(
            f"{place}: the model has no value next to the mean values, so V_rt has none. Check the formula."
        )
    for name, jumping in zip(deviations, jumps, strict=True):
        if jumping.any():
            message = (
                f"The model jumps at the mean of {name} for {listing(ids[jumping].tolist(), 5)}. "
                "V_rt leaves the jump out."
            )
            notices.append(Notice("model-jumps", message))
    if wired.reported.get(CAUTION) in measured:
        cautions = measured[wired.reported[CAUTION]]
        for text in filter(None, dict.fromkeys(cautions.tolist())):
            message = f"{wired.settings.title}, for {listing(ids[cautions == text].tolist(), 5)}: {text}"
            notices.append(Notice("outside-validity", message))
    return Prediction(wired, states, sample, dict(zip(deviations, effects**2, strict=True)), notices)


def _mean_state(
    graph: Graph, rows: Indices, measured: Values, means: Mapping[str, Array]
) -> tuple[Values, dict[str, Array]]:
    """Return the state, and each stated mean's distance from the computed value.

    With that offset, a derived variable whose mean is stated still follows the scatter of what it is derived from.
    """
    offsets: dict[str, Array] = {}

    def change(name: str) -> Callable[[Array], Array]:
        def to_mean(computed: Array) -> Array:
            offsets[name] = means[name] - computed
            return means[name]

        return to_mean

    return graph.vary(rows, measured, {name: change(name) for name in means}), offsets


def _to_nominal(stated: Mapping[str, Array]) -> Callable[[Array], Array] | None:
    if "nominal" in stated:
        return lambda _: stated["nominal"]
    if "mean_to_nominal" in stated:
        return lambda mean: mean / stated["mean_to_nominal"]
    return None


def _check_resistance(values: Values, wired: WiredModel, selection: Selection, label: str) -> None:
    r_t = values[wired.target]
    if (wrong := ~(np.isfinite(r_t) & (r_t > 0))).any():
        at, column = int(np.argmax(wrong)), wired.wiring.columns.get(wired.target)
        inputs = [f"{name} = {values[name][at]:g}" for name in wired.wiring.origins if name in values]
        found = "has no value" if np.isnan(r_t[at]) else f"is {r_t[at]:g}"
        advice = (
            "Correct it, or exclude the test."
            if column
            else f"Check the model and its inputs, in N and mm: {listing(inputs, 12)}."
        )
        raise InputError(
            f"{selection.job.table.place(selection.rows[at], column)}: {label} {found}, but a resistance must be "
            f"finite and above zero. {advice}"
        )


def _check_statistics(name: str, stated: Mapping[str, Array], measured: Array, selection: Selection) -> list[Notice]:
    notices = []
    for key, values in stated.items():
        place = selection.job.place(f"variables.{name}.{key}")
        wrong, demand = {
            "cov": ((values < 0) | (values >= 1), 'from 0 to below 1: write 0.04 or "4 %" for 4 %'),
            "sd": (values < 0, "zero or more"),
            "mean_to_nominal": (values <= 0, "above zero"),
        }.get(key, (np.False_, "finite"))
        if (wrong := wrong | ~np.isfinite(values)).any():
            at = int(np.argmax(wrong))
            raise InputError(
                f"{place}: it is {values[at]:g} for {selection.ids[selection.rows[at]]}, but must be {demand}."
            )
        if (
            key in ("mean", "nominal")
            and (np.abs(values - measured) > np.minimum(np.abs(values), np.abs(measured))).any()
        ):
            message = f"{place}: it is over twice or under half the measured {name} for some tests. Check its unit."
            notices.append(Notice("far-from-measured", message))
    return notices
