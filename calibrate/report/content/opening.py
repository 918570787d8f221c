"""The sentences with which the chapters open: what a reader must know who reads no further."""

import math
from collections.abc import Iterator

from calibrate.errors import listing
from calibrate.evidence.assumptions import assumed_loads
from calibrate.output.text import count, format_needed, format_value
from calibrate.report.highlights import leading_group, overall_ranking
from calibrate.report.tables.comparison import conclusion_change
from calibrate.report.tables.fits import fit_sentence
from calibrate.study.comparison import Comparison
from calibrate.study.result import Findings, Group

FEW_TESTS = 10


def key_points(findings: Findings, comparison: Comparison | None) -> Iterator[str]:
    if fitted := fit_sentence(findings):
        yield fitted
    yield from _few_tests(findings)
    yield from _models(findings)
    if comparison:
        yield _change(comparison)
    counts = []
    if findings.warnings:
        counts.append(count(len(findings.warnings), "warning"))
    if findings.departures:
        counts.append(f"{count(len(findings.departures), 'departure')} from the standard's defaults")
    if counts:
        yield f"Before relying on the factors, read what follows: {' and '.join(counts)}."


def _change(comparison: Comparison) -> str:
    tests = {"added": comparison.added, "removed": comparison.removed, "changed": comparison.changed}
    changes = [f"{count(len(ids), 'test')} {verb}" for verb, ids in tests.items() if ids]
    if comparison.settings:
        changes.append(f"{count(len(comparison.settings), 'setting')} changed")
    moved = conclusion_change(comparison.conclusion)
    return f"Since the earlier run: {', '.join(changes) or 'the same tests and settings'}. {moved}"


def _within(findings: Findings, group: Group) -> str:
    return f" in group {group.name}" if findings.overall else ""


def _few_tests(findings: Findings) -> Iterator[str]:
    few = [g for g in findings.groups if not g.problem and g.calibration.n < FEW_TESTS]
    if few and len(findings.groups) == 1:
        yield f"With only {count(few[0].calibration.n, 'test')}, Annex D's factors prove little."
    elif few:
        names = listing([group.name for group in few])
        yield f"With fewer than {FEW_TESTS} tests, Annex D's factors prove little for: {names}."


def _models(findings: Findings) -> Iterator[str]:
    everything = findings.all_groups[-1]
    ranking = overall_ranking(findings)
    if ranking:
        yield f'All this is for the model "{findings.model.title}", the first of {len(ranking)} compared.'
    if ranking and not everything.problem:
        best = ranking[0]
        yield (
            f'On all tests together, "{best.model}" leaves the most design resistance, with '
            f"b = {format_value(best.b)}, V_δ = {format_value(best.V_delta)} and "
            f"the factor {format_needed(best.factor)}."
        )


def curve_points(findings: Findings) -> Iterator[str]:
    """A recommended rule's clause takes the place of these."""
    if not (buckling := findings.all_groups[-1].buckling):
        return
    symbols, several = buckling.symbols, findings.overall is not None
    if buckling.fits:
        fit = buckling.fits[0]
        way = f"{'For all tests together, the' if several else 'The'} fit ({fit.method}: {fit.basis})"
        if fit.alpha is None:
            yield f"{way} gives no {symbols.alpha}. {fit.remark}"
        else:
            safe = f"curve {fit.standard_curve} is" if fit.standard_curve else "no standard curve is"
            yield (
                f"{way} gives {symbols.alpha} = {fit.alpha:.3f}; {safe} on the safe side of it. "
                f"To this fitted {symbols.alpha} belong γ_M* = {format_value(fit.gamma_M_star)} and "
                f"γ_M = {format_value(fit.gamma_M)}. {fit.remark}"
            )
        if math.isfinite(fit.governing):
            yield (
                f"Those factors are by Annex D alone. With the fitted {symbols.alpha}, design with the factor "
                f"{format_needed(fit.governing)}."
            )
    own_fits = [
        (group.buckling.fits[0].alpha, group.name)
        for group in findings.groups
        if group.buckling and group.buckling.fits
    ]
    found = [(alpha, name) for alpha, name in own_fits if alpha is not None]
    if several and found:
        none = [name for alpha, name in own_fits if alpha is None]
        yield (
            f"Fitted group by group, {symbols.alpha} runs from {min(found)[0]:.3f} to {max(found)[0]:.3f} "
            f"({max(found)[1]})." + (f" There is none for {listing(none)}." if none else "")
        )
    low, high = buckling.tested
    own = ", and a single group may cover less" if several else ""
    yield (
        f"The tests cover {symbols.slenderness} = {low:.2f} to {high:.2f}{own}. "
        "Outside that range the curves are extrapolation."
    )


def precision(findings: Findings) -> Iterator[str]:
    leading = leading_group(findings)
    evidence, where = leading.evidence, _within(findings, leading)
    if evidence and evidence.diagnostics and (intervals := evidence.diagnostics.intervals):
        low, high = map(format_value, intervals.gamma_M_star)
        yield f"The {100 * intervals.confidence:g} % confidence interval of Annex D's γ_M*{where} is {low} to {high}."


def achieved_beta(findings: Findings) -> Iterator[str]:
    leading = leading_group(findings)
    evidence, where = leading.evidence, _within(findings, leading)
    if evidence and (achieved := evidence.reliability):
        designs = [d for d in achieved.designs if d.source == "calibrated" and math.isfinite(d.mean_beta)]
        if betas := " and ".join(f"{design.mean_beta:.2f} by eq. {design.combination}" for design in designs):
            yield (
                f"Members designed with Annex D's γ_M*{where} reach a mean β of {betas}; the target is "
                f"{achieved.target_beta:g}. This depends on the loads. {assumed_loads(achieved.loads)}"
            )
