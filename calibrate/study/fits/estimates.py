"""Each method's values of the constants, for one group."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from itertools import zip_longest

import numpy as np

from calibrate.annex_d.resistance import Calibration, calibrate_resistance
from calibrate.arrays import Array, Indices
from calibrate.curves.fitting import fit_target
from calibrate.diagnostics.constants import Problem, Uncertainty, cross_validated_deviation
from calibrate.diagnostics.specimens import specimen_codes
from calibrate.errors import InputError
from calibrate.output.text import sentences
from calibrate.reliability.distributions import variation
from calibrate.study.data.laboratories import laboratories
from calibrate.study.factors.groups import AnnexDGroup
from calibrate.study.fits.adjustable import Adjustable
from calibrate.study.fits.candidates import LARGEST_RECOMMENDED_ALPHA
from calibrate.study.fits.curve_remarks import stronger_than_perfect, vague_curve, why_no_alpha
from calibrate.study.fits.left_out import left_out_labels
from calibrate.study.fits.records import Fit, FittedConstant, RecommendedRule
from calibrate.study.fits.remarks import (
    bound_remark,
    carry_remark,
    correlation_remark,
    spanned_bounds,
    tie_remark,
    vague_constants,
)
from calibrate.study.prediction.imperfections import Imperfections
from calibrate.study.settings.fit import FitMethod, FitSettings

_TARGET_WEIGHTS = (1.0, 30.0, 1000.0)
"""In turn, missing the target by some share counts as if every test were off by so many times that share."""
_BELOW_TARGET = 1e-5


@dataclass(frozen=True)
class _BestFit:
    """What the tests say of the constants. A target and a recommended rule start from it too."""

    problem: Problem
    uncertainty: Uncertainty
    optimism: float
    """What cross-validation adds to the variance of ln δ."""


@dataclass(frozen=True)
class Estimates:
    """`model` holds the group's tests alone."""

    settings: FitSettings
    model: Adjustable
    group: AnnexDGroup
    rules: Sequence[RecommendedRule] = ()
    imperfections: Imperfections | None = None

    def by(self, method: FitMethod) -> Iterator[Fit]:
        level = f"{100 * self.settings.confidence:g} %"
        intervals = f"with a {level} interval" if len(self.model.constants) == 1 else f"with {level} intervals"
        if method == "least-squares":
            yield self._least(method, f"ln(r_e/r_t), {intervals}", self._without_b, free_b=False)
        elif method == "least-scatter":
            yield self._least(method, f"V_δ with b free, {intervals}", self._with_b, free_b=True)
        elif method == "target" and (target := self.model.study.target):
            yield self._target(f"γ_M* ≤ {target:g}", target)
        elif method == "recommended":
            yield from (replace(self._recommended(rule), fixed_factor=rule.fixed_factor) for rule in self.rules)
        elif self.imperfections:
            for basis, remark, beams in self.imperfections.estimates(self.group.rows):
                yield replace(self._chosen(method, basis, [beam.alpha for beam in beams[:1]], remark), beams=beams)

    def _least(self, method: str, basis: str, best: _BestFit | None, *, free_b: bool) -> Fit:
        if best is None:
            return self._chosen(method, basis, [], f"A fit needs at least {self._fewest(free_b=free_b)} tests.")
        problem, curve = best.problem, self.model.curve
        if curve and (reason := why_no_alpha(problem, curve.symbols)):
            return self._chosen(method, basis, [], reason)
        if curve and not free_b and problem.best[0] == 0:
            remark, free_alpha = stronger_than_perfect(problem, curve.symbols)
            fit = self._chosen(method, basis, [0.0], remark, on_bound=True)
            return replace(fit, determined=False, free_alpha=free_alpha)
        return self._estimated(method, basis, problem.best, best, problem)

    def _target(self, basis: str, target: float) -> Fit:
        """Of the values that meet the target, those with the least scatter. Of a curve, the smallest α."""
        if self.model.curve:
            alpha = self.model.constants[0]
            gamma_M_star = cache(lambda value: self._calibration(np.array([value])).gamma_M_star)
            found = fit_target(gamma_M_star, target, self.model.curve.symbols, alpha.low, alpha.high)
            values = [] if found.alpha is None else [found.alpha]
            fit = self._chosen("target", basis, values, found.remark, on_bound=found.alpha == alpha.low)
            return replace(fit, determined=found.determined)
        if (best := self._with_b) is None or self.group.problem:
            return self._chosen("target", basis, [], "There are too few tests for γ_M*.")
        level = self.model.problem(free_b=False)

        def residuals(values: Array, weight: float) -> Array:
            try:
                miss = math.log(self._calibration(values).gamma_M_star / target) + _BELOW_TARGET
            except InputError:
                miss = math.nan
            return np.append(best.problem.residuals(values), weight * math.sqrt(len(self.group.rows)) * miss)

        nearest = level.best
        for weight in _TARGET_WEIGHTS:
            nearest = level.solved(partial(residuals, weight=weight), nearest, level.free)
        if not (reached := self._calibration(nearest).gamma_M_star) <= target:
            remark = (
                f"No values bring γ_M* down to {target:g}; the nearest give {reached:.3f}. "
                "Raise the target, widen the bounds, or improve the model."
            )
            return self._chosen("target", basis, [], remark)
        return self._estimated("target", basis, nearest, best, level)

    def _recommended(self, rule: RecommendedRule) -> Fit:
        values = list(rule.parameters.values())
        if not values:
            return self._chosen("recommended", rule.basis, [], rule.remark)
        if self.model.curve:
            fit = self._chosen(
                "recommended", rule.basis, values, "", on_bound=values[0] in (0, LARGEST_RECOMMENDED_ALPHA)
            )
            fit = replace(fit, remark=bound_remark(fit.parameters, self._symbols))
        else:
            searched = self.model.problem(free_b=True)
            if rule.fixed_factor or (np.array(values) != searched.start)[~searched.free].any():
                searched = searched.with_b(free=False)
            fit = self._estimated("recommended", rule.basis, np.array(values), self._with_b, searched)
        remark, factor = sentences(fit.remark, rule.remark), rule.gamma_M_star
        return replace(fit, remark=remark, gamma_M_star=factor, governing=factor, clause=rule.clause)

    def _chosen(self, method: str, basis: str, values: Sequence[float], remark: str, *, on_bound: bool = False) -> Fit:
        """Return a fit without intervals. `values` are those of the first constants, and `on_bound` is of the first."""
        parameters = {
            each.name: FittedConstant(value, None, each.stated, each.unit_label, on_bound and not at)
            for at, (each, value) in enumerate(zip_longest(self.model.constants, values))
        }
        left_out = self.settings.leave_out or self.model.study.data.laboratory or self.model.study.data.specimen
        fit = Fit(method, basis, parameters, bool(self.model.curve), remark, bool(values), left_out or "test")
        if not values:
            return fit
        found = self._calibration(np.array(values))
        return replace(fit, b=found.b, V_delta=found.V_delta, gamma_M=found.gamma_M, gamma_M_star=found.gamma_M_star)

    def _estimated(self, method: str, basis: str, values: Array, best: _BestFit | None, searched: Problem) -> Fit:
        """`searched` says which constants the method could move."""
        fit, constants, curve = self._chosen(method, basis, values.tolist(), ""), self.model.constants, self.model.curve
        intervals = best.uncertainty.intervals if best else [None] * len(constants)
        bounded = (searched.on_bound(values) & searched.free).tolist()
        parameters = {
            name: replace(each, interval=intervals[at], on_bound=bounded[at])
            for at, (name, each) in enumerate(fit.parameters.items())
        }
        known = [(at, each.name) for at, each in enumerate(constants) if intervals[at]]
        matrix = best.uncertainty.correlation if best else np.empty(0)
        correlation = {name: {other: float(matrix[row, column]) for column, other in known} for row, name in known}
        variance = math.log1p(fit.V_delta**2) + (best.optimism if best else math.nan)
        cross_validated = float(variation(math.sqrt(max(variance, 0))))

        is_rule, degrees = method == "recommended", len(self.group.rows) - 1
        flattery = math.sqrt(degrees / max(degrees - int(searched.free.sum()), 1))
        ties = "" if curve else tie_remark(constants, searched.ties, is_rule=is_rule)
        vague = vague_curve(searched, parameters, curve.symbols) if curve else vague_constants(parameters, correlation)
        vague = vague or spanned_bounds(constants, parameters)
        not_carried = carry_remark(fit.V_delta, flattery, cross_validated, fit.left_out)
        # A rule loses nothing if its factor does the work of a multiplier.
        is_tied = any(not (is_rule and others == [None]) for others in searched.ties.values())
        remarks = bound_remark(parameters, self._symbols), ties, vague or correlation_remark(correlation), not_carried
        return replace(
            fit,
            parameters=parameters,
            correlation=correlation,
            determined=not (is_tied or vague or not_carried),
            remark=sentences(*remarks),
            V_delta_cross_validated=cross_validated,
        )

    @property
    def _symbols(self) -> dict[str, str]:
        curve = self.model.curve
        return {"alpha": curve.symbols.alpha, "plateau": curve.symbols.plateau} if curve else {}

    def _calibration(self, values: Array) -> Calibration:
        rules = self.model.study.annex_d.rules()
        return calibrate_resistance(self.model.sample(values), rules, series_size=self.group.series_size)

    @cached_property
    def _without_b(self) -> _BestFit | None:
        return self._best(free_b=False)

    @cached_property
    def _with_b(self) -> _BestFit | None:
        return self._best(free_b=True)

    def _fewest(self, *, free_b: bool) -> int:
        return len(self.model.constants) + free_b + 1

    def _best(self, *, free_b: bool) -> _BestFit | None:
        if len(self.group.rows) < self._fewest(free_b=free_b):
            return None
        problem, units = self.model.problem(free_b=free_b), self._units
        optimism = cross_validated_deviation(problem, units) ** 2 - float(
            np.var(problem.log_ratios(problem.best), ddof=1)
        )
        # Results of format 1 hold Student's interval for the least squares of a curve.
        is_linear = bool(self.model.curve) and not free_b
        uncertainty = Uncertainty.of(
            problem, self.settings.confidence, None if is_linear else units, is_linear=is_linear
        )
        return _BestFit(problem, uncertainty, optimism)

    @cached_property
    def _units(self) -> Indices:
        study, selection = self.model.study, self.model.selection
        choices = left_out_labels(study, selection), laboratories(study, selection), selection.specimens
        labels = next((labels for labels in choices if labels is not None), None)
        return np.arange(len(selection)) if labels is None else specimen_codes(labels)
