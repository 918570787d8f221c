"""A study's [fit]: every method for every group, each with the factor that goes with it."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from calibrate.arrays import Array
from calibrate.errors import InputError, Notice, listing
from calibrate.evidence.simulation_error import SimulationError
from calibrate.study.data.labels import OVERALL
from calibrate.study.factors.groups import AnnexDGroup
from calibrate.study.fits.adjustable import Adjustable
from calibrate.study.fits.entries import fitted_look_ups
from calibrate.study.fits.estimates import Estimates
from calibrate.study.fits.left_out import left_out_notices
from calibrate.study.fits.parameters import named_constants
from calibrate.study.fits.recommended import Recommendations, recommend
from calibrate.study.fits.records import Fit, RecommendedRule
from calibrate.study.prediction.curve_trials import CurveTrials
from calibrate.study.prediction.extrapolation import extrapolation_notices
from calibrate.study.prediction.resistances import Resistances
from calibrate.study.prediction.states import Prediction
from calibrate.study.settings import Study
from calibrate.study.settings.fit import FitMethod, FitSettings


@dataclass(frozen=True)
class Fits:
    by_group: Mapping[str, Sequence[Fit]] = field(default_factory=dict)
    recommended: Sequence[RecommendedRule] = ()
    by_model: Mapping[tuple[str, str], Sequence[Fit]] = field(default_factory=dict)
    """For rival buckling models: each one's α by the first method and for the fixed factors, by group and model."""
    notices: Sequence[Notice] = ()


def fit_constants(
    study: Study, resistances: Resistances, groups: Sequence[AnnexDGroup], simulation: SimulationError | None
) -> Fits:
    if (settings := study.fit) is None:
        return Fits()

    def adjustable(prediction: Prediction, curve: CurveTrials | None) -> Adjustable:
        stopped = resistances.stopped.selection if resistances.stopped else None
        constants = named_constants(settings, prediction, curve)
        return Adjustable.of(study, prediction, constants, groups, stopped, simulation, curve)

    def estimated(model: Adjustable, methods: Sequence[FitMethod]) -> tuple[dict[str, list[Fit]], Recommendations]:
        rules, fits = recommend(model) if "recommended" in methods else Recommendations((), {}), {}
        for group in groups:
            estimates = Estimates(settings, model.within([group]), group, rules.of(group), resistances.imperfections)
            fits[group.name] = [fit for method in methods for fit in estimates.by(method)]
        return fits, rules

    main = adjustable(resistances.main, _curve(resistances.main, settings))
    fits, rules = estimated(main, settings.methods)
    # A member's bow gives its α whatever the model, so that method is passed over.
    first, by_model = [method for method in settings.methods if method != "imperfections"][:1], {}
    if settings.fixed_factors and first != ["recommended"]:
        first.append("recommended")
    for prediction in resistances.predictions if main.curve and first and len(resistances.predictions) > 1 else ():
        if curve := _curve(prediction, settings):
            own = fits if prediction is resistances.main else estimated(adjustable(prediction, curve), first)[0]
            for name, found in own.items():
                by_model[name, prediction.model.settings.title] = [fit for fit in found if fit.method in first]
    subject = main.curve.symbols.alpha if main.curve else f"The fit of {listing(settings.constants)}"
    notices = [*left_out_notices(study, main.selection), *_fit_notices(subject, fits)]
    notices += [notice for group in groups for notice in _outside_tables(main, fits[group.name], group)]
    return Fits(_with_factors(main, fits), rules.of_the_study, by_model, notices)


def _curve(prediction: Prediction, settings: FitSettings) -> CurveTrials | None:
    trials = CurveTrials.of(prediction)
    is_one_curve = trials and trials.can_fit(settings.constants) and not fitted_look_ups(settings, prediction)
    return trials if is_one_curve else None


def _with_factors(model: Adjustable, fits: Mapping[str, Sequence[Fit]]) -> dict[str, list[Fit]]:
    """Every group has the same ways to its constants, in the same order."""
    ways = [_governed(model, dict(zip(fits, way, strict=True))) for way in zip(*fits.values(), strict=True)]
    return {name: [way[name] for way in ways] for name in fits}


def _governed(model: Adjustable, fits: Mapping[str, Fit]) -> dict[str, Fit]:
    """The groups share one model of their errors, as in the conclusion. A recommended rule has its factor already."""
    values = {name: _values(fit) for name, fit in fits.items() if math.isfinite(fit.gamma_M_star) and not fit.clause}
    is_fitted, factors = next(iter(fits.values())).method != "imperfections", {}
    with suppress(InputError):  # The model may have no value for a stopped test.
        if OVERALL in values:
            factors[OVERALL] = model.factor(values.pop(OVERALL), is_fitted=is_fitted)
        factors |= model.factors_by_group(values, is_fitted=is_fitted) if values else {}
    return {name: replace(fit, governing=factors.get(name, fit.governing)) for name, fit in fits.items()}


def _outside_tables(model: Adjustable, fits: Sequence[Fit], group: AnnexDGroup) -> Iterator[Notice]:
    """A fitted constant may move a table's x."""
    graph = model.failed.model.builder.graph
    if any(node.varied for constant in model.constants for node in graph.following(constant.name).nodes):
        for fit in (fit for fit in fits if math.isfinite(fit.b)):
            yield from extrapolation_notices(model.within([group]).predict(_values(fit)), fitted=fit.method)


def _values(fit: Fit) -> Array:
    return np.array([each.stated if each.value is None else each.value for each in fit.parameters.values()])


def _fit_notices(subject: str, fits: Mapping[str, Sequence[Fit]]) -> Iterator[Notice]:
    """Warn once for each kind of uncertain fit, quoting its last group: all tests together, where they share it.

    Beside a recommended rule, the other fits are for information, and their remarks stand in their table.
    """
    has_rule = any(fit.clause for own in fits.values() for fit in own)
    uncertain: dict[tuple[str, str, bool], list[tuple[str, Fit]]] = {}
    for group, own in fits.items():
        for fit in own:
            if (fit.on_bound or not fit.determined) and (fit.method == "recommended" or not has_rule):
                uncertain.setdefault((fit.method, fit.basis, fit.on_bound), []).append((group, fit))
    for (method, _, on_bound), found in uncertain.items():
        name, fit = found[-1]
        scope = f" for {listing([name for name, _ in found])}" if len(fits) > 1 else ""
        whose = f' (The figures are those of "{name}".)' if len(found) > 1 else ""
        message = f"{subject} by {method} is in doubt{scope}. {fit.remark}{whose}"
        yield Notice("fit-on-bound" if on_bound else "fit-undetermined", message)
