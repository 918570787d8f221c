"""Competing models on the same tests."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from calibrate.annex_d.resistance import Rules, Sample, calibrate_resistance
from calibrate.errors import InputError
from calibrate.evidence.governing.subsets import Subset
from calibrate.study.conclusion.all_tests import AllTests
from calibrate.study.conclusion.concluding import Concluded
from calibrate.study.conclusion.needs import factors_of, usable_workings
from calibrate.study.factors.groups import AnnexDGroup, RatioStatistics
from calibrate.study.fits.records import Fit
from calibrate.study.prediction.curve_trials import CurveTrials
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
    stated_alpha: tuple[float, float] | None = None
    """The least and the largest among the tests."""
    alpha_by_factor: Mapping[str, float | None] = field(default_factory=dict)
    """The recommended α for each of the fixed factors, as in "1.1"; None where no α is safe with it."""
    subsets: Sequence[Subset] = ()
    """The group's bands of slenderness."""


def rank_models(
    study: Study,
    resistances: Resistances,
    groups: Sequence[AnnexDGroup],
    concluded: Concluded,
    fits: Mapping[tuple[str, str], Sequence[Fit]],
) -> list[RankedModel]:
    """Return each group's models, the one that leaves the most design resistance first; nothing for a lone model.

    `fits` holds the fitted α by the names of the group and the model.
    """
    main, *rivals = resistances.predictions
    if not rivals:
        return []
    needs, subsets = [concluded.factors], defaultdict(list)
    for subset in concluded.conclusion.subsets:
        subsets[subset.group, main.model.settings.title].append(subset)
    for rival, stopped in zip(rivals, resistances.rivals_stopped, strict=True):
        try:
            lower_bounds = predict(study, stopped) if stopped else None
        except InputError:  # The rival has no value for a stopped test.
            lower_bounds = None
        kinds = usable_workings(AllTests.of(study, rival, lower_bounds, concluded.conclusion.simulation_error), groups)
        needs.append(factors_of(kinds, study.proposal.basis))
        for subset in (subset for kind in kinds for subset in kind.subsets.records):
            subsets[subset.group, rival.model.settings.title].append(subset)
    samples = {prediction.model.settings.title: prediction.sample for prediction in (main, *rivals)}
    curves = {prediction.model.settings.title: CurveTrials.of(prediction) for prediction in (main, *rivals)}
    return [
        replace(
            _with_fits(model, fits.get((group.name, model.model), ())),
            stated_alpha=curve.alpha_range(group.rows) if (curve := curves[model.model]) else None,
            subsets=[subset for subset in subsets[group.name, model.model] if subset.band],
        )
        for group in groups
        for model in _ranked(samples, [each.get(group.name, math.nan) for each in needs], group, study.annex_d.rules())
    ]


def _with_fits(model: RankedModel, fits: Sequence[Fit]) -> RankedModel:
    model = replace(model, alpha_by_factor={str(fit.fixed_factor): fit.alpha for fit in fits if fit.fixed_factor})
    if not fits or fits[0].alpha is None:
        return model
    return replace(model, alpha=fits[0].alpha, fitted_gamma_M_star=fits[0].gamma_M_star)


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
