"""For a buckling model: the calibrated curves, and warnings about the slenderness and its bands."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from calibrate.annex_d.resistance import Calibration
from calibrate.arrays import Array
from calibrate.curves.families import FAMILIES, STANDARD_CURVES
from calibrate.errors import Notice, listing
from calibrate.study.curve_trials import CurveTrials
from calibrate.study.decisions import decision_tables
from calibrate.study.result import Buckling, Curve, Decision, Fit, Group
from calibrate.study.settings import Study
from calibrate.study.untested import allowed_levels, curve_arguments

CURVE_STEP = 0.05
PLAUSIBLE_SLENDERNESS = (0.05, 10)
WEAK_BAND = 1.10


def with_curves(
    groups: Sequence[Group],
    trials: CurveTrials,
    study: Study,
    fits: Mapping[str, Sequence[Fit]],
) -> list[Group]:
    """By the group's name, `fits` holds its fits, if it has any."""
    fitted = {name: own[0] for name, own in fits.items() if own and own[0].alpha is not None}
    decisions = decision_tables(groups, trials, fitted, study)

    def examined(group: Group) -> Buckling:
        name, own = group.name, trials.of_group(group.rows)
        return _buckling(group, own, study, fits.get(name, []), fitted.get(name), decisions[name])

    return [replace(group, buckling=examined(group)) for group in groups]


def _buckling(
    group: Group,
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
        stated=curve(parameters, group.calibration, group.factor),
        fitted=curve(trials.parameters(fitted.alpha, fitted.plateau), fitted, fitted.governing) if fitted else None,
        standard={letter: chi(parameters | {"alpha": alpha}) for letter, alpha in STANDARD_CURVES.items() if has_alpha},
        fits=fits,
        decisions=decisions,
        symbols=trials.symbols,
    )


def slenderness_notices(trials: CurveTrials) -> Iterator[Notice]:
    low, high = trials.slenderness.min(), trials.slenderness.max()
    if low < PLAUSIBLE_SLENDERNESS[0] or high > PLAUSIBLE_SLENDERNESS[1]:
        yield Notice(
            "implausible-slenderness",
            f"{trials.symbols.slenderness} runs from {low:.3g} to {high:.3g}, which real members hardly do. Check the "
            "units: a column without one is taken to be in N, mm and MPa.",
        )


def band_notices(groups: Sequence[Group], study: Study) -> Iterator[Notice]:
    """Warn of bands that need clearly more than their group does, or more than a proposal that it meets."""
    weak = []
    for group in (group for group in groups if not group.is_pooled):
        limit = WEAK_BAND * group.calibration.gamma_M_star
        if group.verdict and group.verdict.holds:
            limit = group.verdict.proposed
        for row in group.buckling.decisions if group.buckling else ():
            if row.curve == "stated" and row.band and row.gamma_M_star_group_n > limit:
                name = f"{group.name}, " if study.data.group_by else ""
                weak.append(f"{name}{row.band} (n = {row.n})")
    if weak:
        yield Notice(
            "weak-band",
            f"In some bands of slenderness the tests lie lower than in their group: {listing(weak)}. The table "
            "of subsets has Annex D's factor for each band.",
        )
