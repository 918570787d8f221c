"""The way from Annex D's factor to the governing one, with the parts of the model switched on one after another."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from calibrate.arrays import Array
from calibrate.evidence.governing.causes import Cause, End, GoverningStep, governing_step
from calibrate.evidence.governing.model import RatioModel, Ratios
from calibrate.evidence.governing.series import GROUP
from calibrate.evidence.governing.subsets import largest_by_group
from calibrate.evidence.governing.terms import FittedTerm, Trend
from calibrate.evidence.governing.workings import Situations, Workings, weakest_by_group

_UNSEEN = 5e-4
"""A step that moves the factor by a smaller share is not listed."""


@dataclass(frozen=True)
class Governing:
    gamma_M_star: float
    """The factor on g(X_nom) that meets the target in the weakest tested situation; NaN if the tests give none."""
    reason: str
    """What governs it, in words."""
    cause: Cause
    test: str | None
    """The test whose design situation needs it; None where Annex D's factor is the higher."""
    steps: Sequence[GoverningStep]
    """The way from Annex D's factor, which is the first."""
    mean: float = math.nan
    """The mean of what the tests' situations need."""

    @property
    def main_step(self) -> GoverningStep:
        return next(step for step in self.steps if (step.cause, step.description) == (self.cause, self.reason))

    def meets(self, proposed: float) -> bool | None:
        return None if math.isnan(self.gamma_M_star) else bool(self.gamma_M_star <= proposed)


def governing_of(workings: Workings) -> tuple[Governing, dict[str, Governing]]:
    """Return the governing factor of the series, and that of each group's situations within the same model."""
    series, groups = workings.series, workings.series.situation_groups
    if obstacle := workings.obstacle:
        step = governing_step("too-much-scatter" if obstacle == "scatter" else obstacle, math.nan, _count(workings))
        steps = [governing_step("annex-d", series.annex_d.gamma_M_star), step]
        return Governing(math.nan, step.description, step.cause, None, steps), {}
    stages = [(step, largest_by_group(factors, groups)) for step, factors in _stages(workings)]
    steps = [*_within_annex_d(workings), *(replace(step, gamma_M_star=float(each.max())) for step, each in stages)]
    whole = _summary(steps, float(workings.floors.max()), workings, workings.weakest, float(workings.needs.mean()))
    if len(series.groups) == 1:
        return whole, dict.fromkeys(series.groups, whole)

    own, weakest = {}, weakest_by_group(workings.needs, groups)
    means = np.bincount(groups, workings.needs) / np.bincount(groups)
    for at, (name, calibration) in enumerate(series.groups.items()):
        first = calibration if math.isfinite(calibration.gamma_M_star) else series.annex_d
        steps = [governing_step("annex-d", first.gamma_M_star), governing_step("together", float(stages[0][1][at]))]
        steps += [replace(step, gamma_M_star=float(each[at])) for step, each in stages[1:]]
        own[name] = _summary(steps, float(workings.floors[at]), workings, weakest[at], float(means[at]))
    return whole, own


def _count(workings: Workings) -> str:
    series = workings.series
    return f"{series.clusters['specimens'].max() + 1 if workings.obstacle == 'specimens' else len(series):,}"


def _within_annex_d(workings: Workings) -> Iterator[GoverningStep]:
    series = workings.series
    annex_d = series.annex_d
    yield governing_step("annex-d", annex_d.gamma_M_star)
    if annex_d.n < len(series):
        return
    worst = int(np.argmax(annex_d.tests.gamma_M_star))
    factor = float(annex_d.tests.gamma_M_star[worst])
    yield governing_step("situation", factor, str(series.ids[worst]))
    # Annex D's median of r_e/r_t is b·exp(−Q_δ²/2). The mean of the logarithms gives it with equal weights.
    yield governing_step("b", factor * math.exp(-float(np.log(annex_d.delta).mean()) - annex_d.s_delta**2 / 2))


def _stages(workings: Workings) -> Iterator[tuple[GoverningStep, Array]]:
    """Yield each cause, with what every situation needs by it and by those before it."""
    series, full, final = workings.series, workings.series.ratios, workings.model

    def needs(ratios: Ratios) -> Array:
        values, hidden = final.values[: len(ratios.values)], final.hidden[: len(ratios.values)]
        return Situations.of(series, RatioModel.completed(ratios, values, hidden), None).factors

    def step(cause: Cause, subject: str = "", end: End | None = None) -> GoverningStep:
        return governing_step(cause, math.nan, subject, end)

    ratios = Ratios(full.values[: full.failed], full.probability)
    yield step("tests", f"{len(series):,}"), needs(ratios)
    if full.stopped:
        ratios = replace(ratios, values=full.values, stopped=full.stopped)
        yield step("stopped", f"{full.stopped:,}"), needs(ratios)
    for fitted in final.terms:
        if fitted.weight:
            ratios = replace(ratios, terms=[*ratios.terms, fitted.term])
            yield step(fitted.term.kind, fitted.term.subject, _weak_end(fitted)), needs(ratios)
    for clusters in final.clusters:
        ratios = replace(ratios, clusters={**ratios.clusters, clusters.level: full.clusters[clusters.level]})
        yield step(clusters.level, f"{clusters.count:,}"), needs(ratios)
    if full.groups is not None:
        yield step("scatter-category", GROUP), needs(replace(ratios, groups=full.groups))
    plain, real_g = Situations.of(series, final, None).factors, workings.real_g[series.situation_groups]
    yield step("scatter-trend", series.axis_name), plain
    yield step("variables"), plain * real_g
    yield step("simulation"), workings.needs


def _weak_end(fitted: FittedTerm) -> End | None:
    if isinstance(fitted.term, Trend) and fitted.term.kind == "trend":
        return "low" if fitted.term.x @ fitted.fitted > 0 else "high"
    return None


def _summary(steps: Sequence[GoverningStep], floor: float, workings: Workings, test: int, mean: float) -> Governing:
    if is_floor := steps[-1].gamma_M_star <= floor:
        is_whole = floor == workings.series.annex_d.gamma_M_star
        steps = [*steps, governing_step("annex-d-floor" if is_whole else "subset-floor", floor)]
    listed, factor = [steps[0]], steps[-1].gamma_M_star
    for step in steps[1:]:
        if not math.isclose(step.gamma_M_star, listed[-1].gamma_M_star, rel_tol=_UNSEEN):
            listed.append(step)
    if len(listed) > 1:
        listed[-1] = replace(listed[-1], gamma_M_star=factor)
    if math.isclose(factor, listed[0].gamma_M_star, rel_tol=_UNSEEN):
        main = listed[0]
    else:
        main = listed[-1] if is_floor else largest_changes(listed)[0]
    return Governing(
        factor, main.description, main.cause, None if is_floor else workings.series.ids[test], listed, mean
    )


def largest_changes(steps: Sequence[GoverningStep]) -> list[GoverningStep]:
    """Return the steps that lead from the first factor to the last, the largest first.

    A step counts only as far as no later one takes it back.
    """
    factors = np.array([step.gamma_M_star for step in steps])
    towards = (factors - factors[0]) * np.sign(factors[-1] - factors[0])
    lasting = np.diff(np.maximum(np.minimum.accumulate(towards[::-1])[::-1], 0))
    return [steps[1 + at] for at in np.argsort(-lasting, kind="stable") if lasting[at] > 0]
