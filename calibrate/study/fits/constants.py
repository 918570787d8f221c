"""The constants that [fit] names under parameters: what they are, and each method's values for them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from calibrate.annex_d.resistance import Calibration, calibrate_resistance, design_values
from calibrate.arrays import Array, Indices
from calibrate.diagnostics.constants import Problem, Uncertainty, cross_validated_deviation, shape_constants
from calibrate.diagnostics.specimens import specimen_codes
from calibrate.errors import InputError
from calibrate.output.text import sentences
from calibrate.reliability.distributions import variation
from calibrate.study.fit_records import ConstantsFit, FittedConstant, RecommendedRule
from calibrate.study.fits.adjustable import Adjustable
from calibrate.study.fits.candidates import constant_candidates
from calibrate.study.fits.left_out import left_out_labels
from calibrate.study.fits.recommended import Recommendations, recommend
from calibrate.study.fits.remarks import bound_remark, carry_remark, correlation_remark, tie_remark, vague_constants
from calibrate.study.laboratories import laboratories
from calibrate.study.result import Group
from calibrate.study.settings import FitSettings

_TARGET_WEIGHTS = (1.0, 30.0, 1000.0)
"""In turn, missing the target by some share counts as if every test were off by so many times that share."""
_BELOW_TARGET = 1e-5


def recommend_constants(model: Adjustable) -> Recommendations:
    return recommend(model, lambda own, is_factor_free: constant_candidates(own.problem(free_b=is_factor_free)))


@dataclass(frozen=True)
class _BestFit:
    """What the tests say of the constants. A target and a recommended rule start from it too."""

    problem: Problem
    uncertainty: Uncertainty
    optimism: float
    """What cross-validation adds to the variance of ln δ."""


@dataclass(frozen=True)
class ConstantFits:
    """`model` holds the group's tests alone."""

    settings: FitSettings
    model: Adjustable
    group: Group
    rules: Sequence[RecommendedRule]

    def __iter__(self) -> Iterator[ConstantsFit]:
        interval = f"with {100 * self.settings.confidence:g} % intervals"
        for method in self.settings.methods:
            if method == "least-squares":
                yield self._estimate(method, f"ln(r_e/r_t), {interval}", self._without_b)
            elif method == "least-scatter":
                yield self._estimate(method, f"V_δ with b free, {interval}", self._with_b)
            elif method == "target" and (target := self.model.study.target):
                yield self._target(target)
            else:
                yield from map(self._recommended, self.rules)

    def _estimate(self, method: str, basis: str, best: _BestFit | None) -> ConstantsFit:
        if best is None:
            return self._none(method, basis, self._too_few)
        return self._governed(self._fit(method, basis, best.problem.best, best, best.problem))

    def _target(self, target: float) -> ConstantsFit:
        """Of the values that meet the target, those with the least scatter."""
        method, basis, best = "target", f"γ_M* ≤ {target:g}", self._with_b
        if best is None or self.group.problem:
            return self._none(method, basis, "There are too few tests for γ_M*.")
        level = self.model.problem(free_b=False)

        def residuals(values: Array, weight: float) -> Array:
            try:
                miss = math.log(self._calibration(values).gamma_M_star / target) + _BELOW_TARGET
            except InputError:
                miss = math.nan
            return np.append(best.problem.residuals(values), weight * math.sqrt(len(self.group.rows)) * miss)

        values = level.best
        for weight in _TARGET_WEIGHTS:
            values = level.solved(partial(residuals, weight=weight), values, level.free)
        if not (reached := self._calibration(values).gamma_M_star) <= target:
            remark = (
                f"No values bring γ_M* down to {target:g}; the nearest give {reached:.3f}. "
                "Raise the target, widen the bounds, or improve the model."
            )
            return self._none(method, basis, remark)
        return self._governed(self._fit(method, basis, values, best, level))

    def _governed(self, fit: ConstantsFit) -> ConstantsFit:
        values = np.array([constant.value for constant in fit.parameters.values()])
        try:
            factors = [self.model.factor(values), self.model.factor(values, is_fitted=True)]
        except InputError:  # The model has no value for a stopped test.
            return fit
        return replace(fit, governing=float(np.max([fit.gamma_M_star, *factors])))

    def _recommended(self, rule: RecommendedRule) -> ConstantsFit:
        if not rule.parameters:
            return self._none("recommended", rule.basis, rule.remark)
        values, searched = np.array(list(rule.parameters.values())), self.model.problem(free_b=True)
        if rule.fixed_factor or (values != searched.start)[~searched.free].any():
            searched = searched.with_b(free=False)
        fit = self._fit("recommended", rule.basis, values, self._with_b, searched)
        remark, factor = sentences(fit.remark, rule.remark), rule.gamma_M_star
        return replace(fit, remark=remark, gamma_M_star=factor, governing=factor, clause=rule.clause)

    def _fit(self, method: str, basis: str, values: Array, best: _BestFit | None, searched: Problem) -> ConstantsFit:
        """`searched` says which constants the method could move."""
        constants, calibration = self.model.constants, self._calibration(values)
        intervals = best.uncertainty.intervals if best else [None] * len(constants)
        bounded = searched.on_bound(values) & searched.free
        parameters = {
            each.name: FittedConstant(float(values[at]), intervals[at], each.stated, each.unit_label, bool(bounded[at]))
            for at, each in enumerate(constants)
        }
        known = [(at, each.name) for at, each in enumerate(constants) if intervals[at]]
        matrix = best.uncertainty.correlation if best else np.empty(0)
        correlation = {name: {other: float(matrix[row, column]) for column, other in known} for row, name in known}
        plain_variance = float(np.var(np.log(calibration.delta), ddof=1)) if best else math.nan
        cross_validated = float(variation(math.sqrt(max(plain_variance + best.optimism, 0)))) if best else math.nan
        is_rule = method == "recommended"
        ties, vague = tie_remark(constants, searched.ties, is_rule=is_rule), vague_constants(parameters, correlation)
        not_carried = carry_remark(calibration.V_delta, cross_validated, self._left_out or "test")
        # A rule loses nothing if its factor does the work of a multiplier.
        is_tied = any(not (is_rule and others == [None]) for others in searched.ties.values())
        return ConstantsFit(
            method=method,
            basis=basis,
            parameters=parameters,
            correlation=correlation,
            determined=not (is_tied or vague or not_carried),
            remark=sentences(ties, vague or correlation_remark(correlation), not_carried, bound_remark(parameters)),
            b=calibration.b,
            V_delta=calibration.V_delta,
            V_delta_cross_validated=cross_validated,
            left_out=self._left_out or "test",
            gamma_M=calibration.gamma_M,
            gamma_M_star=calibration.gamma_M_star,
        )

    def _none(self, method: str, basis: str, remark: str) -> ConstantsFit:
        parameters = {c.name: FittedConstant(None, None, c.stated, c.unit_label, False) for c in self.model.constants}
        nan, left_out = math.nan, self._left_out or "test"
        return ConstantsFit(method, basis, parameters, {}, False, remark, nan, nan, nan, left_out, nan, nan)

    @property
    def _too_few(self) -> str:
        return f"A fit needs at least {len(self.model.constants) + 2} tests."

    def _calibration(self, values: Array) -> Calibration:
        """Annex D's, as for a series that is shorter by the constants that were fitted to it."""
        sample, rules, taken = self.model.predict(values).sample, self.model.study.annex_d.rules(), self._taken
        plain = calibrate_resistance(sample, rules, series_size=self.group.series_size)
        degrees = plain.n - 1 - taken
        s_delta = plain.s_delta * math.sqrt((plain.n - 1) / degrees) if degrees > 0 else math.nan
        V_delta, n = float(variation(s_delta)), max((self.group.series_size or plain.n) - taken, 1)
        tests = design_values(sample, b=plain.b, V_delta=V_delta, n=n, fractiles=rules.fractiles)
        gamma_M, gamma_M_star = float(tests.gamma_M.mean()), float(tests.gamma_M_star.mean())
        return replace(plain, V_delta=V_delta, gamma_M=gamma_M, gamma_M_star=gamma_M_star)

    @cached_property
    def _taken(self) -> int:
        return shape_constants(self.model.problem(free_b=True))

    @cached_property
    def _without_b(self) -> _BestFit | None:
        return self._best(self.model.problem(free_b=False))

    @cached_property
    def _with_b(self) -> _BestFit | None:
        return self._best(self.model.problem(free_b=True))

    def _best(self, problem: Problem) -> _BestFit | None:
        if len(self.group.rows) < len(self.model.constants) + 2:
            return None
        plain_variance = float(np.var(problem.log_ratios(problem.best), ddof=1))
        optimism = cross_validated_deviation(problem, self._units) ** 2 - plain_variance
        return _BestFit(problem, Uncertainty.of(problem, self.settings.confidence, self._units), optimism)

    @property
    def _left_out(self) -> str | None:
        data = self.model.study.data
        return self.settings.leave_out or data.laboratory or data.specimen

    @cached_property
    def _units(self) -> Indices:
        selection = self.model.selection
        choices = left_out_labels(selection), laboratories(selection), selection.specimens
        labels = next((labels for labels in choices if labels is not None), None)
        return np.arange(len(selection)) if labels is None else specimen_codes(labels)
