"""Where the choices under [annex_d] depart from EN 1990, and where that moves γ_M*."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from calibrate.annex_d.derivatives import joined_variation
from calibrate.annex_d.fractiles import Fractiles, ScatterFormula
from calibrate.annex_d.resistance import Sample, design_values
from calibrate.arrays import Array
from calibrate.errors import Notice, listing
from calibrate.reliability.combinations import TABLE_B2
from calibrate.remedies import Remedy
from calibrate.study.data.labels import UNGROUPED
from calibrate.study.factors.groups import AnnexDGroup
from calibrate.study.prediction.states import Prediction
from calibrate.study.settings import AnnexDSettings, Study

FORMULA_GAP = 0.01
"""The share by which γ_M* may differ between D.15a and D.14b without a warning."""


def departures(study: Study, V_rt: Array) -> Iterator[str]:
    """Yield each setting that departs from the standard, as a sentence."""
    yield from procedure_departures(study.annex_d)
    variables = (study.variables | study.all_models[0].variables).values()
    # A built-in model may bring a scatter that the study does not state.
    if not V_rt.any() and all(variable.cov is None and variable.sd is None for variable in variables):
        yield "No variable has a scatter, so V_rt is zero and the factors cover the model's error alone."
    if study.diagnostics.lower_tail:
        yield "b and V_δ from the lower tail alone are given beside the standard's result."


def standard_notices(groups: Sequence[AnnexDGroup], prediction: Prediction, study: Study) -> Iterator[Notice]:
    """`prediction` holds all the tests, in which each group has its rows."""
    fractiles = study.annex_d.rules().fractiles
    with_factors = [group for group in groups if not group.problem]
    if fractiles.variation == "known":
        yield from _known_variation(with_factors, prediction.sample, fractiles)
    yield from _formula_gap(with_factors, prediction, fractiles)


def procedure_departures(chosen: AnnexDSettings) -> Iterator[str]:
    """Yield a sentence for each choice that is not the standard's. D.14b and D8.2.2.5(4) are the standard's."""
    usual = AnnexDSettings()
    if chosen.fractiles == "exact":
        yield "The fractile factors come from the exact expressions, not from Tables D1 and D2."
    if chosen.variation == "known":
        yield 'The fractile factors are those for "V known"; D8 uses those for "V unknown".'
    if (chosen.beta, chosen.alpha_R) != (usual.beta, usual.alpha_R):
        yield f"α_R·β is {chosen.alpha_R:g} × {chosen.beta:g}, not {usual.alpha_R:g} × {usual.beta:g}."
    for name, beta in TABLE_B2.items():
        if chosen.beta == beta != usual.beta:
            yield (
                f"β = {beta:g} is that of reliability class {name} (Table B2). The factors then allow for the class: "
                "do not also apply K_FI or k_F to the loads."
            )
    for level in chosen.rules().fractiles.levels:
        if level.stated is not None:
            yield f"{level.symbol} is set to {level.stated:g}, whatever the number of tests."
    if chosen.b_estimator == "mean-ratio":
        yield "b is the mean of r_e/r_t, not the least-squares slope."


def _gamma_M_star(group: AnnexDGroup, sample: Sample, fractiles: Fractiles) -> float:
    found = group.calibration
    n = group.series_size or found.n
    tests = design_values(sample[group.rows], b=found.b, V_delta=found.V_delta, n=n, fractiles=fractiles)
    return float(tests.gamma_M_star.mean())


def _instead(group: AnnexDGroup, other: float) -> str:
    value = "missing (too few tests)" if math.isnan(other) else f"{other:.3f}"
    name = "" if group.name == UNGROUPED else f" for {group.name}"
    return f"{value} instead of {group.calibration.gamma_M_star:.3f}{name}"


def _known_variation(groups: Sequence[AnnexDGroup], sample: Sample, fractiles: Fractiles) -> Iterator[Notice]:
    changes = []
    for group in groups:
        unknown = _gamma_M_star(group, sample, replace(fractiles, variation="unknown"))
        if f"{unknown:.3f}" != f"{group.calibration.gamma_M_star:.3f}":
            changes.append(_instead(group, unknown))
    if changes:
        yield Notice(
            "variation-not-known",
            'variation = "known" takes V_δ as known beforehand, but V_δ still comes from these tests. The standard '
            f'takes the factors for "V unknown" (D.17, D.21), with which γ_M* is {listing(changes)}.',
            Remedy("Unless earlier series prove that V_δ is no larger, use", "annex_d.variation", "unknown"),
        )


def _formula_gap(groups: Sequence[AnnexDGroup], prediction: Prediction, fractiles: Fractiles) -> Iterator[Notice]:
    other: ScatterFormula = "D.14b" if fractiles.V_r_formula == "D.15a" else "D.15a"
    parts = np.reshape(list(prediction.variance_parts.values()), (-1, len(prediction.sample)))
    sample = replace(prediction.sample, V_rt=joined_variation(parts, other))
    changes = []
    for group in groups:
        with_other = _gamma_M_star(group, sample, replace(fractiles, V_r_formula=other))
        both = (with_other, group.calibration.gamma_M_star)
        if max(both) / min(both) - 1 > FORMULA_GAP:
            changes.append(_instead(group, with_other))
    if changes:
        advice = {
            "D.14b": "D.15a is meant for small scatter. If the model is a product, use",
            "D.15a": "D.14b is meant for a model that is a product. If yours is not, take the larger factor, or use",
        }
        yield Notice(
            "V_r-formulas-differ",
            f"The scatter is so large that the standard's two formulas for V_r give factors more than "
            f"{100 * FORMULA_GAP:g} % apart. With {other}, γ_M* is {listing(changes)}.",
            Remedy(advice[other], "annex_d.V_r_formula", other),
        )
