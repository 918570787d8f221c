"""A study's model with other values of some constants, computed just as a study that stated them would be."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Self

import numpy as np

from calibrate.annex_d.resistance import Sample
from calibrate.arrays import Array, Indices
from calibrate.curves.families import STANDARD_CURVES
from calibrate.curves.fitting import curve_starts
from calibrate.diagnostics.constants import Problem, log_effects
from calibrate.diagnostics.specimens import encode
from calibrate.errors import InputError
from calibrate.evidence.governing import Workings
from calibrate.evidence.simulation_error import SimulationError
from calibrate.study.conclusion.all_tests import AllTests
from calibrate.study.conclusion.needs import factors_by_group, worst_first
from calibrate.study.data.selection import Selection
from calibrate.study.factors.groups import AnnexDGroup, recalibrated
from calibrate.study.fits.entries import LookUp
from calibrate.study.fits.left_out import left_out_labels
from calibrate.study.graph.model import ModelGraph, build_model
from calibrate.study.graph.nodes import Graph, Values, values_at
from calibrate.study.prediction.curve_trials import CurveTrials, curve_inputs
from calibrate.study.prediction.measurement import Measurement
from calibrate.study.prediction.states import MEASURED, NOMINAL, Prediction, predict
from calibrate.study.settings import ModelSettings, Study, Variable
from calibrate.tables import Unit


@dataclass(frozen=True)
class Constant:
    """Its values are in its own unit, or in N, mm and MPa where it has none."""

    name: str
    stated: float
    low: float = -math.inf
    high: float = math.inf
    unit: Unit | None = None
    look_up: LookUp | None = None
    """The look-up of which it is an entry."""

    @property
    def factor(self) -> float:
        return self.unit.factor if self.unit else 1.0

    @property
    def unit_label(self) -> str:
        return self.unit.label if self.unit else ""


@dataclass(frozen=True)
class Adjustable:
    """The methods take `values`, with an entry for each constant."""

    study: Study
    constants: Sequence[Constant]
    groups: Sequence[AnnexDGroup]
    """Without the row for all tests. Their rows count within `failed`."""
    failed: Measurement
    stopped: Measurement | None
    simulation: SimulationError | None
    curve: CurveTrials | None
    """Where the constants are α and the plateau of a buckling curve. Other values then cost only the curve."""
    stated_nominal: Array
    """g(X_nom) as the study states the rule, where α may differ between the tests."""

    @classmethod
    def of(
        cls,
        study: Study,
        prediction: Prediction,
        constants: Sequence[Constant],
        groups: Sequence[AnnexDGroup],
        stopped: Selection | None,
        simulation: SimulationError | None,
        curve: CurveTrials | None,
    ) -> Self:
        selection = prediction.selection
        settings = _stating(prediction.model.settings, study, constants)
        model = build_model(selection.loaded, settings, [selection.column] if selection.column else [])
        own = [group for group in groups if not group.is_pooled]
        lower_bounds = _measured(model, stopped) if stopped else None
        return cls(
            study,
            constants,
            own,
            _sharing(_measured(model, selection), prediction.measured),
            lower_bounds,
            simulation,
            curve,
            prediction.sample.g_nominal,
        )

    def within(self, groups: Sequence[AnnexDGroup]) -> Self:
        """Return it for some of its groups. The row for all tests stands for them all."""
        if len(groups) == len(self.groups) or groups[0].is_pooled:
            return self
        rows, stopped = np.sort(np.concatenate([group.rows for group in groups])), None
        if self.stopped and (own := np.isin(self.stopped.selection.groups, [group.name for group in groups])).any():
            stopped = _part(self.stopped, np.flatnonzero(own))
        renumbered = [replace(group, rows=np.searchsorted(rows, group.rows)) for group in groups]
        return replace(
            self,
            groups=renumbered,
            failed=_part(self.failed, rows),
            stopped=stopped,
            curve=self.curve and self.curve[rows],
            stated_nominal=self.stated_nominal[rows],
        )

    @property
    def selection(self) -> Selection:
        return self.failed.selection

    @property
    def stated(self) -> Array:
        return np.array([constant.stated for constant in self.constants])

    def named(self, values: Array) -> dict[str, float]:
        return {constant.name: float(value) for constant, value in zip(self.constants, values, strict=True)}

    def problem(self, *, free_b: bool) -> Problem:
        """Return the fit of the constants to the tests with a result."""
        low, high = np.array([(each.low, each.high) for each in self.constants]).T
        starts = [np.clip(start, low, high) for start in curve_starts(len(low))] if self.curve else []
        log_r_e, log_r_t = np.log(self.selection.r_e), self._log_resistance(MEASURED)
        return Problem(lambda values: log_r_e - log_r_t(values), self.stated, low, high, free_b, starts)

    @cached_property
    def log_nominal(self) -> Callable[[Array], Array]:
        """It gives ln g(X_nom) of each test with a result; NaN where the model has no resistance."""
        return self._log_resistance(NOMINAL)

    def sample(self, values: Array) -> Sample:
        return self.curve.sample(*values) if self.curve else self.predict(values).sample

    def predict(self, values: Array) -> Prediction:
        return self._predict(self.failed, values, curve_inputs(self.failed.model))

    def factor(self, values: Array, *, is_fitted: bool = False) -> float:
        """Return the conclusion's factor in a study that states these values, or one that allows for their fit."""
        basis = self.study.proposal.basis
        groups, found = self._all_tests(lambda _: values, is_fitted=is_fitted)
        return float(np.max([worst_first(each.workings(groups), basis)[0].factor(basis) for each in found]))

    def factors_by_group(self, values: Mapping[str, Array], *, is_fitted: bool) -> dict[str, float]:
        """Return the factor of each group, where each has its own values. The others keep the stated ones."""

        def for_each_test(selection: Selection) -> Array:
            codes, names = encode(selection.groups)
            return np.array([values.get(name, self.stated) for name in names])[codes].T

        groups, found = self._all_tests(for_each_test, is_fitted=is_fitted, is_by_group=True)
        factors = [factors_by_group(each.workings(groups), self.study.proposal.basis) for each in found]
        return {name: float(np.max([each[name] for each in factors])) for name in values}

    def fitted_workings(self, values: Array) -> list[Workings]:
        groups, found = self._all_tests(lambda _: values, is_fitted=True)
        return found[-1].workings(groups)

    def _all_tests(
        self, values_of: Callable[[Selection], Array], *, is_fitted: bool, is_by_group: bool = False
    ) -> tuple[Sequence[AnnexDGroup], list[AllTests]]:
        """Return the groups, and the tests of a study that states the values. If fitted, again with that allowed for.

        Each constant then takes a degree of freedom and adds its uncertainty. Tests left out together share an error.
        """
        main, rules = self._predict(self.failed, values_of(self.selection)), self.study.annex_d.rules()
        stopped = self._predict(self.stopped, values_of(self.stopped.selection)) if self.stopped else None
        groups = recalibrated(self.groups, main.sample, rules)
        stated = AllTests.of(self.study, main, stopped, self.simulation)
        if not is_fitted:
            return groups, [stated]
        effects = np.concatenate([self._effects(p, values_of(p.selection)) for p in (self.failed, self.stopped) if p])
        fitted = replace(stated, effects=effects, is_fitted_by_group=is_by_group)
        if self.has_left_out_clusters:
            fitted = replace(fitted, laboratories_of=left_out_labels)
        return groups, [stated, fitted]

    @cached_property
    def has_left_out_clusters(self) -> bool:
        """One label alone under leave_out says nothing."""
        labels = left_out_labels(self.study, self.selection)
        return labels is not None and len(set(labels)) > 1

    def _effects(self, measurement: Measurement, values: Array) -> Array:
        """Return ∂ln r_t/∂constant. `values` may hold a row for each constant, with an entry for each test."""
        problem = self.problem(free_b=True)
        return log_effects(partial(self._log_r_t, measurement), values, problem.scale, problem.low, problem.high)

    def _log_resistance(self, state: int) -> Callable[[Array], Array]:
        if self.curve:
            curve = self.curve.state(state)
            return lambda values: np.log(curve.resistance(*values)[0])
        if state == MEASURED:
            return partial(self._log_r_t, self.failed)
        return partial(self._log_r_t, replace(self.failed, values=predict(self.study, self.failed).nominal))

    @cached_property
    def _graph(self) -> Graph:
        return self.failed.model.builder.graph.leading_to(self.failed.model.required).unfixed()

    def _changed(self, measurement: Measurement, values: Array) -> Values:
        changes = {
            constant.name: partial(np.full_like, fill_value=value * constant.factor, dtype=float)
            for constant, value in zip(self.constants, values, strict=True)
        }
        return self._graph.vary(measurement.selection.table_rows, measurement.values, changes)

    def _log_r_t(self, measurement: Measurement, values: Array) -> Array:
        try:
            r_t = self._changed(measurement, values)[measurement.model.target]
        except InputError:
            return np.full(len(measurement.selection), np.nan)
        return np.asarray(np.log(np.where(np.isfinite(r_t) & (r_t > 0), r_t, np.nan)))

    def _predict(self, measurement: Measurement, values: Array, keep: Sequence[str] = ()) -> Prediction:
        return predict(self.study, replace(measurement, values=self._changed(measurement, values)), keep)


def _stating(settings: ModelSettings, study: Study, constants: Sequence[Constant]) -> ModelSettings:
    """Return the model with each constant as a plain number, whether it was stated, derived or a default."""
    entries = {name: each for c in constants if c.look_up for name, each in c.look_up.variables.items()}
    names = [*entries, *(constant.name for constant in constants)]
    stated = {key: value for key, value in settings if key in settings.model_fields_set and key not in names}
    if "alpha" in names and settings.name == "ltb" and stated.get("curve") in STANDARD_CURVES:
        del stated["curve"]
    variables: Mapping[str, Variable] = study.variables | settings.variables
    plain = {
        constant.name: variables.get(constant.name, Variable()).model_copy(
            update=dict.fromkeys(("column", "formula", "mean", "nominal", "mean_to_nominal"))
            | {"value": constant.stated, "unit": constant.unit_label or None}
        )
        for constant in constants
    }
    return ModelSettings.model_validate(stated | {"variables": settings.variables | entries | plain})


def _measured(model: ModelGraph, selection: Selection) -> Measurement:
    values = model.builder.graph.leading_to(model.required).evaluate(selection.table_rows)
    return Measurement(model, selection, model.with_details(values, selection.table_rows))


def _sharing(measurement: Measurement, known: Values) -> Measurement:
    """Most values are those of the stated model, and a large database has no room for them twice."""
    same = {key: known[key] for key, own in measurement.values.items() if np.array_equal(own, known.get(key, ()))}
    return replace(measurement, values=measurement.values | same)


def _part(measurement: Measurement, rows: Indices) -> Measurement:
    kept = np.zeros(len(measurement.selection), dtype=bool)
    kept[rows] = True
    return Measurement(measurement.model, measurement.selection[kept], values_at(measurement.values, rows))
