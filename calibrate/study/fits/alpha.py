"""Each way to α, for one buckling model."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

import numpy as np

from calibrate.annex_d.resistance import Calibration, calibrate_resistance
from calibrate.arrays import Array
from calibrate.curves.families import FAMILIES, next_standard_curve
from calibrate.curves.fitting import (
    LARGEST_PLATEAU,
    AlphaEstimate,
    curve_starts,
    fit_least_scatter,
    fit_least_squares,
    fit_target,
)
from calibrate.diagnostics.specimens import specimen_codes
from calibrate.evidence.simulation_error import SimulationError
from calibrate.output.text import sentences
from calibrate.study.curve_trials import CurveTrials
from calibrate.study.fit_records import RecommendedRule
from calibrate.study.fits.adjustable import Adjustable, Constant
from calibrate.study.fits.candidates import LARGEST_RECOMMENDED_ALPHA, curve_candidates
from calibrate.study.fits.recommended import Recommendations, recommend
from calibrate.study.fits.search import Candidates
from calibrate.study.imperfections import Imperfections
from calibrate.study.prediction import Prediction
from calibrate.study.result import OVERALL, BeamImperfection, Fit, Group
from calibrate.study.selection import Selection
from calibrate.study.settings import FitSettings, Study
from calibrate.study.settings.fit import FitMethod

MOST_TESTS_FOR_GOVERNING = 250_000
"""A fitted curve's governing factor is a second run in all but name, and would double the memory."""


@dataclass(frozen=True)
class AlphaFits:
    settings: FitSettings
    prediction: Prediction
    trials: CurveTrials
    groups: Sequence[Group]
    stopped: Selection | None
    simulation: SimulationError | None
    imperfections: Imperfections | None = None

    def by_group(self) -> dict[str, list[Fit]]:
        """Return each group's fits. The first gives its fitted curve, and so has a governing factor."""
        fits = {g.name: [fit for method in self.settings.methods for fit in self.by(method, g)] for g in self.groups}
        firsts = {group.name: fits[group.name][0] for group in self.groups if not group.problem}
        governed = self._governed({name: f for name, f in firsts.items() if f.alpha is not None and not f.clause})
        return {name: [governed.get(name, first), *others] for name, (first, *others) in fits.items()}

    def _governed(self, fits: Mapping[str, Fit]) -> dict[str, Fit]:
        if not fits or len(self.prediction.sample) > MOST_TESTS_FOR_GOVERNING:
            remedy = "With so many tests, its governing factor is not computed: state this value and run again."
            return {name: replace(fit, remark=sentences(fit.remark, remedy)) for name, fit in fits.items()}
        values = {name: self._values(fit) for name, fit in fits.items()}
        factors = self._model.factors_by_group(values)
        if OVERALL in fits:
            factors[OVERALL] = self._model.factor(values[OVERALL])
        return {name: replace(fit, governing=factors[name]) for name, fit in fits.items()}

    def _values(self, fit: Fit) -> Array:
        found = {"alpha": fit.alpha, "plateau": fit.plateau}
        return np.array([c.stated if found[c.name] is None else found[c.name] for c in self._model.constants])

    def by(self, method: FitMethod, group: Group) -> Iterator[Fit]:
        settings, specimens = self.settings, self.prediction.selection.specimens
        trials = self.trials.of_group(group.rows)
        interval = f"with a {100 * settings.confidence:g} % interval"
        if method == "least-squares":
            estimate = fit_least_squares(
                trials.r_e,
                trials.measured_resistance,
                free_plateau=settings.free_plateau,
                confidence=settings.confidence,
                symbols=trials.symbols,
            )
            yield self._fit(group, method, f"ln(r_e/r_t), {interval}", estimate)
        elif method == "least-scatter":
            estimate = fit_least_scatter(
                trials.r_e,
                trials.measured_resistance,
                free_plateau=settings.free_plateau,
                confidence=settings.confidence,
                specimens=None if specimens is None else specimen_codes(specimens[group.rows]),
                symbols=trials.symbols,
            )
            yield self._fit(group, method, f"V_δ with b free, {interval}", estimate)
        elif method == "target" and (target := self._study.target):
            gamma_M_star = cache(lambda alpha: self._calibration(group, alpha).gamma_M_star)
            estimate = fit_target(gamma_M_star, target, trials.symbols)
            yield self._fit(group, method, f"γ_M* ≤ {target:g}", estimate)
        elif method == "recommended":
            yield from (self._recommended(group, rule) for rule in self.recommendations.of(group))
        elif self.imperfections:
            yield from (self._fit(group, method, *found) for found in self.imperfections.estimates(group.rows))

    @cached_property
    def recommendations(self) -> Recommendations:
        def candidates(model: Adjustable, is_factor_free: bool) -> Candidates:
            tested = self.trials.slenderness[np.isin(self.prediction.selection.table_rows, model.selection.table_rows)]
            problem, family = model.problem(free_b=is_factor_free), FAMILIES[self.trials.family]
            return curve_candidates(problem, float(tested.min()), has_letters=family.has_letters)

        return recommend(self._model, candidates, curve_starts(free_plateau=self.settings.free_plateau))

    @property
    def _study(self) -> Study:
        return self.prediction.selection.loaded.study

    @cached_property
    def _model(self) -> Adjustable:
        stated = self.trials.parameters()
        constants = [Constant("alpha", stated["alpha"], 0, LARGEST_RECOMMENDED_ALPHA)]
        if self.settings.free_plateau:
            constants.append(Constant("plateau", stated["plateau"], 0, LARGEST_PLATEAU))
        return Adjustable.of(self.prediction, constants, self.groups, self.stopped, self.simulation)

    def _calibration(self, group: Group, alpha: float, plateau: float | None = None) -> Calibration:
        sample = self.trials.of_group(group.rows).sample(alpha, plateau)
        return calibrate_resistance(sample, self._study.annex_d.rules(), series_size=group.series_size)

    def _fit(
        self, group: Group, method: str, basis: str, estimate: AlphaEstimate, beams: Sequence[BeamImperfection] = ()
    ) -> Fit:
        found = None if estimate.alpha is None else self._calibration(group, estimate.alpha, estimate.plateau)
        factors: dict[str, Any] = {
            name: getattr(found, name, math.nan) for name in ("b", "V_delta", "gamma_M", "gamma_M_star")
        }
        letter = None if estimate.alpha is None else next_standard_curve(estimate.alpha)
        return Fit(method, basis, standard_curve=letter, beams=beams, **vars(estimate), **factors)

    def _recommended(self, group: Group, rule: RecommendedRule) -> Fit:
        alpha, remark = rule.parameters.get("alpha"), rule.remark
        if on_bound := alpha in (0, LARGEST_RECOMMENDED_ALPHA):
            remark = f"The search ends on its bound, {self.trials.symbols.alpha} = {alpha:g}. {remark}"
        plateau = rule.parameters.get("plateau")
        estimate = AlphaEstimate(alpha, remark, plateau=plateau, on_bound=on_bound, determined=alpha is not None)
        fit = self._fit(group, "recommended", rule.basis, estimate)
        return replace(fit, gamma_M_star=rule.gamma_M_star, governing=rule.gamma_M_star, clause=rule.clause)
