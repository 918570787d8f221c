"""Competing models on the same tests."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from calibrate.annex_d.resistance import Rules, Sample, calibrate_resistance
from calibrate.errors import InputError
from calibrate.study.conclusion.all_tests import AllTests
from calibrate.study.conclusion.concluding import Concluded
from calibrate.study.conclusion.needs import needed_factors
from calibrate.study.factors.groups import AnnexDGroup, RatioStatistics
from calibrate.study.fits.records import Fit
from calibrate.study.prediction.resistances import Resistances
from calibrate.study.prediction.states import predict
from calibrate.study.settings import Study


@dataclass(frozen=True)
class RankedModel:
    """One model on one group. Rank 1 has b nearest 1, the least V_δ, the least γ_M*, the most design resistance."""

    group: str
    model: str
    n: int
    b: float
    V_delta: float
    gamma_M: float
    gamma_M_star: float
    phi: float
    """1/γ_M*."""
    factor: float
    """What it needs by the study's basis."""
    mean: float
    cov: float
    minimum: float
    maximum: float
    share_below_1: float
    """These five are of r_e/r_t."""
    mean_design_resistance: float
    """The mean of g(X_nom) / factor."""
    design_to_test: float
    """The mean of g(X_nom) / (factor · r_e)."""
    ranks: Mapping[str, int | None]
    alpha: float | None = None
    """For a buckling model, by the study's first fit. The numbers above belong to the stated α."""
    fitted_gamma_M_star: float | None = None
    """The factor that goes with the fitted α."""


def rank_models(
    study: Study,
    resistances: Resistances,
    groups: Sequence[AnnexDGroup],
    concluded: Concluded,
    fits: Mapping[tuple[str, str], Fit],
) -> list[RankedModel]:
    """Return each group's models, the one that leaves the most design resistance first; nothing for a lone model.

    `fits` holds the fitted α by the names of the group and the model.
    """
    main, *rivals = resistances.predictions
    if not rivals:
        return []
    needs = [concluded.factors]
    for rival, stopped in zip(rivals, resistances.rivals_stopped, strict=True):
        try:
            lower_bounds = predict(study, stopped) if stopped else None
        except InputError:  # The rival has no value for a stopped test.
            lower_bounds = None
        needs.append(
            needed_factors(AllTests.of(study, rival, lower_bounds, concluded.conclusion.simulation_error), groups)
        )
    samples = {prediction.model.settings.title: prediction.sample for prediction in (main, *rivals)}
    ranked = [
        model
        for group in groups
        for model in _ranked(samples, [each.get(group.name, math.nan) for each in needs], group, study.annex_d.rules())
    ]
    return [_with_fit(model, fits.get((model.group, model.model))) for model in ranked]


def _with_fit(model: RankedModel, fit: Fit | None) -> RankedModel:
    if fit is None or fit.alpha is None:
        return model
    return replace(model, alpha=fit.alpha, fitted_gamma_M_star=fit.gamma_M_star)


def _ranked(
    samples: Mapping[str, Sample], factors: Sequence[float], group: AnnexDGroup, rules: Rules
) -> list[RankedModel]:
    parts = [sample[group.rows] for sample in samples.values()]
    found = [calibrate_resistance(part, rules, series_size=group.series_size) for part in parts]
    design = [part.g_nominal / factor for part, factor in zip(parts, factors, strict=True)]
    scores = {
        "b": [abs(math.log(c.b)) for c in found],
        "V_delta": [c.V_delta for c in found],
        "gamma_M_star": [c.gamma_M_star for c in found],
        "mean_design_resistance": [-float(r_d.mean()) for r_d in design],
    }
    ranked = [
        RankedModel(
            group.name, title, c.n, c.b, c.V_delta, c.gamma_M, c.gamma_M_star, 1 / c.gamma_M_star, factors[at],
            **vars(RatioStatistics.of(parts[at])),
            mean_design_resistance=float(design[at].mean()),
            design_to_test=float(np.mean(design[at] / parts[at].r_e)),
            ranks={criterion: _rank(values[at], values) for criterion, values in scores.items()},
        )
        for at, (title, c) in enumerate(zip(samples, found, strict=True))
    ]  # fmt: skip
    return sorted(ranked, key=lambda model: model.ranks["mean_design_resistance"] or math.inf)


def _rank(score: float, scores: Sequence[float]) -> int | None:
    if math.isnan(score):
        return None
    return 1 + sum(other < score and not math.isclose(other, score) for other in scores)
