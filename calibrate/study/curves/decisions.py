"""The decision table: Annex D for the stated, the standard and the fitted curves, in each group and band."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TypeAlias

import numpy as np

from calibrate.annex_d.parts import Parts
from calibrate.annex_d.resistance import Sample
from calibrate.arrays import Indices
from calibrate.curves.families import STANDARD_CURVES
from calibrate.study.curves.records import Decision
from calibrate.study.factors.bands import band_names, bands_of
from calibrate.study.factors.groups import AnnexDGroup
from calibrate.study.fits.records import Fit
from calibrate.study.prediction.curve_trials import CurveTrials
from calibrate.study.settings import Study

_Alphas: TypeAlias = Mapping[str, float | None]
"""The α that a curve shows in each group that has the curve."""


def decision_tables(
    groups: Sequence[AnnexDGroup], trials: CurveTrials, fitted: Mapping[str, Fit], study: Study
) -> dict[str, list[Decision]]:
    """Return each group's rows. `fitted` holds the fit of each group that has a fitted curve."""
    tables: dict[str, list[Decision]] = {group.name: [] for group in groups}
    for is_pooled in (False, True):
        if disjoint := [group for group in groups if group.is_pooled == is_pooled]:
            for name, decision in _decisions(disjoint, trials, fitted, study):
                tables[name].append(decision)
    return tables


def _decisions(
    groups: Sequence[AnnexDGroup], all_trials: CurveTrials, fitted: Mapping[str, Fit], study: Study
) -> Iterator[tuple[str, Decision]]:
    rows, sizes = np.concatenate([group.rows for group in groups]), [len(group.rows) for group in groups]
    order = np.argsort(rows)
    trials, members = all_trials.of_group(rows[order]), np.repeat(np.arange(len(groups)), sizes)[order]
    bands, rules = band_names(study.proposal), study.annex_d.rules()
    cells, in_cell = np.unique(members * len(bands) + bands_of(trials.slenderness, study.proposal), return_inverse=True)
    whole = [(group, None) for group in groups]
    by_band = [(groups[cell // len(bands)], bands[cell % len(bands)]) for cell in cells]

    stated = {group.name: _stated_alpha(all_trials.of_group(group.rows)) for group in groups}
    for curve, alphas, sample in _curves(trials, members, stated, fitted):
        for places, codes in ((whole, members), (by_band, in_cell)):
            parts = Parts.of(sample, codes, rules)
            own = np.array([group.series_size or n for (group, _), n in zip(places, parts.n, strict=True)])
            shared = np.array([group.series_size or len(group.rows) for group, _ in places])
            factors = parts.factors(own)
            with_group_n = factors[1] if (own == shared).all() else parts.factors(shared)[1]
            columns = [column.tolist() for column in (parts.n, parts.b, parts.V_delta, *factors, with_group_n)]
            for (group, band), *numbers in zip(places, *columns, strict=True):
                if group.name in alphas:
                    yield group.name, Decision(curve, alphas[group.name], band, *numbers)


def _stated_alpha(trials: CurveTrials) -> float | None:
    return None if "alpha" in trials.varying else trials.parameters().get("alpha")


def _curves(
    trials: CurveTrials, members: Indices, stated: _Alphas, fitted: Mapping[str, Fit]
) -> Iterator[tuple[str, _Alphas, Sample]]:
    yield "stated", stated, trials.sample()
    if "alpha" in trials.arguments:
        for letter, alpha in STANDARD_CURVES.items():
            yield letter, dict.fromkeys(stated, alpha), trials.sample(alpha)
    if alphas := {name: fitted[name].alpha for name in stated if name in fitted}:
        for key in ("alpha", "plateau"):
            values = np.array([getattr(fitted.get(name), key, None) for name in stated], dtype=float)
            trials = trials.changed(key, values[members])
        yield "fitted", alphas, trials.sample()
