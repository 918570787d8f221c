"""What of the evidence needs attention: one notice for each kind of finding, over all groups, with its remedy."""

import math
from collections.abc import Callable, Sequence

from calibrate.annex_d.compatibility import Check, Kind
from calibrate.errors import Notice, listing
from calibrate.study.evidence_schema import DiagnosticsSettings
from calibrate.study.evidence_types import Achieved, Diagnostics, Evidence

SYMBOLS = {"gamma_M": "γ_M", "gamma_M_star": "γ_M*"}
_MOST_GROUPS = 4
_MOST_SUBJECTS = 3
_NOTABLE_RISE = 1.02
_NOTABLE_SHORTFALL = 0.05
_WHOLE_STUDY = ("", "all", "all tests")

_Finding = Callable[[Evidence, Diagnostics], str]


def evidence_notices(evidence: Sequence[Evidence], settings: DiagnosticsSettings) -> list[Notice]:
    named = len(evidence) > 1 or any(group.name.casefold() not in _WHOLE_STUDY for group in evidence)
    notices = []

    def add(code: str, opening: str, findings: Sequence[str], remedy: str) -> None:
        pairs = [(group.name, text) for group, text in zip(evidence, findings, strict=True) if text]
        told = [f"in group {name}, {text}" if named else text for name, text in pairs[:_MOST_GROUPS]]
        if len(pairs) > _MOST_GROUPS:
            told.append(f"likewise in {listing([name for name, _ in pairs[_MOST_GROUPS:]])}")
        if told:
            notices.append(Notice(code, f"{opening}: {'; '.join(told)}. {remedy}"))

    def each(finding: _Finding) -> list[str]:
        return [finding(group, group.diagnostics) if group.diagnostics else "" for group in evidence]

    tail_remedy = "set lower_tail = true under [diagnostics] to fit the tail alone"
    if settings.lower_tail:
        tail_remedy = "see the fit to the lower tail in the report"
    add(
        "outliers",
        "Some tests stand apart from the rest",
        each(_outliers),
        "Check their records. Nothing was removed: to leave one out, give its id and a reason under [data.exclude].",
    )
    add(
        "not-lognormal",
        "r_e/r_t is not lognormal, as Annex D assumes",
        each(_shape),
        f"Look for a mix of failure modes or test series, and {tail_remedy}.",
    )
    add(
        "trend",
        "The model's error follows a trend",
        each(_trends),
        "One factor is then less safe at one end of the range: improve the model, or calibrate parts of the range.",
    )
    add(
        "categories-differ",
        "Categories of tests differ",
        each(_categories),
        "Let the model allow for the difference, or add the column to group_by.",
    )
    add(
        "split",
        "A split into subsets would lower V_δ by more than chance",
        each(_split),
        "Split with group_by or where, if there is a physical reason and a designer can tell the subsets apart.",
    )
    add(
        "repeated-tests",
        "Tests on one specimen resemble each other",
        each(_repeats),
        "Annex D counts them as independent: allow for that in the factor, and make further tests on new specimens.",
    )
    add(
        "stopped-tests",
        "The tests that were stopped before failure point to a larger factor",
        each(_stopped),
        "They show more scatter than the failures alone: check their last loads, and allow for it in the factor.",
    )
    if settings.target_gamma_M or settings.target_gamma_M_star:
        add(
            "more-tests",
            "The target is not reached",
            each(lambda _, found: _goals(found, settings)),
            "More tests only lower the fractile factors; beyond that, it takes a model with less scatter.",
        )
    add(
        "beta-below-target",
        "With the assumed loads, the proposed factor misses the target reliability",
        [_shortfall(group.reliability) if group.reliability else "" for group in evidence],
        "Raise the factor, or check the load models under [reliability].",
    )
    add(
        "form-failed",
        "FORM did not converge, so it gives no β and no sensitivity factors",
        [_form_failures(group.reliability) if group.reliability else "" for group in evidence],
        "Use β by integration, which does not depend on it, and check the load models under [reliability].",
    )
    return notices


def percent(change_of_Delta: float) -> str:
    """Return by how much the larger of two values exceeds the smaller, given the difference of their logarithms."""
    return f"{100 * math.expm1(min(abs(change_of_Delta), 20)):.0f} %"


def _found(found: Diagnostics, *kinds: Kind) -> list[Check]:
    return sorted((c for c in found.checks if c.kind in kinds and c.verdict == "found"), key=lambda check: check.p)


def _factors(gamma_M: float, gamma_M_star: float) -> str:
    return f"γ_M = {gamma_M:.2f}, γ_M* = {gamma_M_star:.2f}" if math.isfinite(gamma_M) else "too few tests for a γ_M"


def _outliers(group: Evidence, found: Diagnostics) -> str:
    outliers, rest = found.influence.outliers, found.influence.without_outliers
    if not _found(found, "outliers") or rest is None:
        return ""
    if not math.isfinite(rest.gamma_M_star):
        return listing(outliers, 5)
    change = f"γ_M* would be {rest.gamma_M_star:.2f} instead of {group.annex_d.gamma_M_star:.2f}"
    return f"{listing(outliers, 5)} (without {'it' if len(outliers) == 1 else 'them'}, {change})"


def _shape(_: Evidence, found: Diagnostics) -> str:
    checks = _found(found, "normality", "lower-tail")
    rest = found.influence.without_outliers
    if not checks or (_found(found, "outliers") and rest and len(found.influence.outliers) <= _MOST_SUBJECTS):
        return ""  # a few outliers explain it, and have their own notice
    if _found(found, "lower-tail"):
        return "its lower tail is too heavy, so r_d may be too high"
    if checks[0].effect < 0:
        return "its lowest values lie below the fitted distribution, so r_d may be too high"
    return "its lowest values lie above the fitted distribution, so r_d may be lower than it need be"


def _trends(_: Evidence, found: Diagnostics) -> str:
    checks = _found(found, "trend", "curvature")
    if not checks:
        return ""
    first = checks[0]
    if first.kind == "trend":
        ends = ("largest", "smallest") if first.effect > 0 else ("smallest", "largest")
        text = f"r_e/r_t is {percent(first.effect)} higher at the {ends[0]} {first.subject} than at the {ends[1]}"
    else:
        text = f"r_e/r_t is {'lowest' if first.effect > 0 else 'highest'} in the middle of the range of {first.subject}"
    if first.stratum == "within specimens":
        text = f"among the tests on a specimen {text}"
    others = [name for name in dict.fromkeys(check.subject for check in checks) if name != first.subject]
    return f"{text}, and also changes with {listing(others, _MOST_SUBJECTS)}" if others else text


def _categories(_: Evidence, found: Diagnostics) -> str:
    means = [f"{c.subject} (up to {percent(c.effect)})" for c in _found(found, "category")]
    scatters = [c.subject for c in _found(found, "scatter")]
    parts = [f"r_e/r_t differs by {listing(means, _MOST_SUBJECTS)}"] if means else []
    parts += [f"the scatter differs by {listing(scatters, _MOST_SUBJECTS)}"] if scatters else []
    return ", and ".join(parts)


def _split(group: Evidence, found: Diagnostics) -> str:
    if not found.splits:
        return ""
    split = found.splits[0]
    subsets = listing([f"{s.name} ({_factors(s.gamma_M, s.gamma_M_star)})" for s in split.subsets], _MOST_SUBJECTS)
    return f"by {split.by}, from {group.annex_d.V_delta:.3f} to {split.V_delta:.3f}, with {subsets}"


def _repeats(group: Evidence, found: Diagnostics) -> str:
    if found.repeats is None:
        return ""
    repeats, gamma_M = found.repeats, found.repeats.estimate.gamma_M
    if repeats.specimens == 1:
        return f"all {group.n} tests are on one specimen, and show nothing of the scatter between specimens"
    if not _found(found, "specimens"):
        return ""
    outcome = "too few for a γ_M"
    if math.isfinite(gamma_M):
        outcome = f"which gives γ_M = {gamma_M:.2f} instead of {group.annex_d.gamma_M:.2f}"
    return (
        f"{group.n:,} tests on {repeats.specimens:,} specimens, with a correlation of {repeats.correlation:.2f}, "
        f"are worth about {repeats.effective_n:,.0f} independent ones, {outcome}"
    )


def _stopped(group: Evidence, found: Diagnostics) -> str:
    if found.stopped is None:
        return ""
    factor, same_method = found.stopped.estimate.gamma_M_star, found.stopped.failures_only or group.annex_d
    if not factor > _NOTABLE_RISE * max(group.annex_d.gamma_M_star, same_method.gamma_M_star):
        return ""
    return f"γ_M* = {factor:.2f} instead of {group.annex_d.gamma_M_star:.2f}"


def _goals(found: Diagnostics, settings: DiagnosticsSettings) -> str:
    parts = []
    for goal in found.plan.goals:
        wanted = f"{SYMBOLS[goal.factor]} = {goal.target:g}"
        if getattr(settings, f"target_{goal.factor}") is None:
            continue
        if goal.more_tests is None:
            limit = getattr(found.plan, f"{goal.factor}_limit")
            parts.append(f"no number of tests would give {wanted}, as the limit is {limit:.3f}")
        elif goal.more_tests:
            parts.append(f"{wanted} would take about {goal.more_tests:,} more test{'s' * (goal.more_tests > 1)}")
    return ", and ".join(parts)


def _shortfall(achieved: Achieved) -> str:
    """Speak only where no chosen combination meets the target: between the two, the choice is the committee's."""
    designs = [design for design in achieved.designs if design.source == "proposed"]
    needs = {r.combination: r.gamma_M_star for r in achieved.required if r.target_beta == achieved.target_beta}
    least = achieved.target_beta - _NOTABLE_SHORTFALL
    if not designs or any(d.factor >= needs[d.combination] or d.mean_beta >= least for d in designs):
        return ""
    design = designs[0]
    beta = f"{design.mean_beta:.2f}" if math.isfinite(design.mean_beta) else "below 0"
    return (
        f"β is {beta} on average by eq. {design.combination}, "
        f"and {achieved.target_beta:g} takes γ_M* = {needs[design.combination]:.2f} instead of {design.factor:g}"
    )


def _form_failures(achieved: Achieved) -> str:
    failed = [
        f"the {design.source} factor by eq. {design.combination}" for design in achieved.designs if design.form_error
    ]
    return f"for {listing(failed)}" if failed else ""
