"""For a buckling model: each group's calibrated curves."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from calibrate.annex_d.resistance import Calibration
from calibrate.arrays import Array
from calibrate.curves.families import FAMILIES, STANDARD_CURVES
from calibrate.errors import Notice
from calibrate.study.conclusion.concluding import Concluded
from calibrate.study.curves.decisions import decision_tables
from calibrate.study.curves.notices import band_notices, slenderness_notices, untested_notices
from calibrate.study.curves.records import Buckling, Curve, Decision
from calibrate.study.factors.groups import AnnexDGroup
from calibrate.study.fits.fitting import Fits
from calibrate.study.fits.records import Fit
from calibrate.study.prediction.curve_trials import CurveTrials
from calibrate.study.prediction.untested import allowed_levels, curve_arguments
from calibrate.study.settings import Study

CURVE_STEP = 0.05


@dataclass(frozen=True)
class Curves:
    by_group: Mapping[str, Buckling] = field(default_factory=dict)
    notices: Sequence[Notice] = ()


def calibrated_curves(
    study: Study, trials: CurveTrials | None, groups: Sequence[AnnexDGroup], concluded: Concluded, fits: Fits
) -> Curves:
    if trials is None:
        return Curves()
    own = {group.name: [fit for fit in fits.by_group.get(group.name, ()) if fit.is_curve] for group in groups}
    fitted = {name: found[0] for name, found in own.items() if found and found[0].alpha is not None}
    decisions = decision_tables(groups, trials, fitted, study)

    def examined(group: AnnexDGroup) -> Buckling:
        name, factor = group.name, concluded.factors.get(group.name, math.nan)
        return _buckling(
            group, factor, trials.of_group(group.rows), study, own[name], fitted.get(name), decisions[name]
        )

    curves = [(group, examined(group)) for group in groups]
    notices = [
        *slenderness_notices(trials),
        *band_notices(curves, study),
        *(untested_notices(curves, study.proposal.gamma_M) if study.proposal.gamma_M else ()),
    ]
    return Curves({group.name: buckling for group, buckling in curves}, notices)


def _buckling(
    group: AnnexDGroup,
    factor: float,
    trials: CurveTrials,
    study: Study,
    fits: Sequence[Fit],
    fitted: Fit | None,
    decisions: Sequence[Decision],
) -> Buckling:
    rules, tested, has_alpha = study.annex_d.rules(), trials.tested, "alpha" in trials.arguments
    # Beyond λ = 10, which only a wrong unit gives, the table would be long and of no use.
    grid = np.round(np.arange(0, np.clip(math.ceil(2 * tested[1]) / 2, 3, 10) + CURVE_STEP / 2, CURVE_STEP), 10)
    extrapolated = (grid < tested[0]) | (grid > tested[1])

    def chi(parameters: Mapping[str, float]) -> Array:
        return FAMILIES[trials.family].chi(**curve_arguments(parameters, grid))

    def curve(parameters: Mapping[str, float], factors: Calibration | Fit, safe: float) -> Curve:
        allowed = allowed_levels(trials, parameters, grid, rules.fractiles)
        return Curve(chi(parameters), factors.b, factors.gamma_M, factors.gamma_M_star, safe, extrapolated, *allowed)

    parameters = trials.parameters()
    return Buckling(
        family=trials.family,
        parameters=parameters,
        varying=trials.varying,
        tested=tested,
        slenderness=grid,
        extrapolated=extrapolated,
        stated=curve(parameters, group.calibration, factor),
        fitted=curve(trials.parameters(fitted.alpha, fitted.plateau), fitted, fitted.governing) if fitted else None,
        standard={letter: chi(parameters | {"alpha": alpha}) for letter, alpha in STANDARD_CURVES.items() if has_alpha},
        fits=fits,
        decisions=decisions,
        symbols=trials.symbols,
    )
