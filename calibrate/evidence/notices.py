"""What of the diagnostics needs attention."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from calibrate.diagnostics.compatibility import Check, Kind
from calibrate.diagnostics.specimens import OneWay, encode
from calibrate.errors import Notice, listing
from calibrate.evidence.result import Diagnostics, Evidence, Observations
from calibrate.evidence.settings import DiagnosticsSettings
from calibrate.evidence.wording import SYMBOLS, joint_notice, told_apart
from calibrate.remedies import Remedy

_MOST_SUBJECTS = 3
_MOST_OUTLIERS = 5
_RESTATED_SHARE = 0.95
_NOTABLE_RISE = 1.02
_TAKEN_INTO_ACCOUNT = "The governing factor takes this into account."


def diagnostic_notices(
    groups: Sequence[Observations], evidence: Sequence[Evidence], settings: DiagnosticsSettings
) -> list[Notice]:
    """Return one notice for each kind of finding."""

    def each(finding: Callable[[Evidence, Diagnostics], str]) -> list[tuple[Evidence, str]]:
        return [(group, finding(group, group.diagnostics) if group.diagnostics else "") for group in evidence]

    def allowance(key: str, *kinds: Kind, advice: str) -> tuple[str, *tuple[Remedy, ...]]:
        """Say how to add the subjects found for which the governing factor has no term."""
        found = [c.subject for group in evidence if group.diagnostics for c in _found(group.diagnostics, *kinds)]
        others = [name for name in dict.fromkeys(found) if name not in groups[0].modelled]
        if not others:
            return (f"{_TAKEN_INTO_ACCOUNT} {advice}" if found else advice,)
        lacking = f"The governing factor has no term for {listing(others, _MOST_SUBJECTS)}."
        listed = [*(getattr(settings, key) or ()), *others[:_MOST_SUBJECTS]]
        return lacking, Remedy("To allow for that, use", f"diagnostics.{key}", listed)

    observed = {group.name: group for group in groups}
    uneven = any(_found(group.diagnostics, "scatter") for group in evidence if group.diagnostics)
    return [
        *joint_notice(
            "outliers",
            "Some tests stand apart",
            each(_outliers),
            "Check their records. Nothing was removed.",
            Remedy("To leave one out, give its id and a reason in", "data.exclude"),
        ),
        *joint_notice(
            "not-lognormal",
            "r_e/r_t is not lognormal",
            each(_shape),
            "The governing factor takes it as lognormal too. Look for mixed failure modes.",
        ),
        *joint_notice(
            "trend",
            "The model's error has a trend",
            each(lambda group, found: _trends(observed[group.name], group, found)),
            *allowance(
                "trends", "trend", "curvature", advice="A better model, or subsets of the range, may need less."
            ),
        ),
        *joint_notice(
            "categories-differ",
            "Categories differ",
            each(_categories),
            *allowance("categories", "category", advice="Only a group gets a scatter of its own."),
            *([Remedy("To give each label its own scatter, add the column to", "data.group_by")] if uneven else []),
        ),
        *joint_notice(
            "repeated-tests",
            "Tests on one specimen resemble each other",
            each(_repeats),
            f"{_TAKEN_INTO_ACCOUNT} New specimens bring more than further tests on the same ones.",
        ),
        *joint_notice(
            "stopped-tests",
            "Stopped tests add to the scatter",
            each(_stopped),
            f"{_TAKEN_INTO_ACCOUNT} It reads their last loads as lower bounds.",
        ),
        *joint_notice(
            "more-tests",
            "By Annex D alone, the target is not reached",
            each(lambda _, found: _goals(found, settings)),
            "More tests only lower the fractile factors; beyond that, it takes a model with less scatter.",
        ),
    ]


def _other_factor(other: float, group: Evidence) -> str:
    """Return a clause on what Annex D's γ_M* would be."""
    new, old = f"{other:.2f}", f"{group.annex_d.gamma_M_star:.2f}"
    return "Annex D's γ_M* would " + (f"stay at {old}" if new == old else f"be {new} instead of {old}")


def _percent(change_of_Delta: float) -> str:
    """Return by how much the larger of two values exceeds the smaller, given the difference of their logarithms."""
    return f"{100 * math.expm1(min(abs(change_of_Delta), 20)):.0f} %"


def _found(found: Diagnostics, *kinds: Kind) -> list[Check]:
    return sorted((c for c in found.checks if c.kind in kinds and c.verdict == "found"), key=lambda check: check.p)


def _outliers(group: Evidence, found: Diagnostics) -> str:
    outliers, rest = found.influence.outliers, found.influence.without_outliers
    if not _found(found, "outliers") or rest is None:
        return ""
    names = listing(outliers, _MOST_OUTLIERS)
    if not math.isfinite(rest.gamma_M_star):
        return names
    return f"{names} (without {'it' if len(outliers) == 1 else 'them'}, {_other_factor(rest.gamma_M_star, group)})"


def _shape(_: Evidence, found: Diagnostics) -> str:
    checks = _found(found, "normality", "lower-tail")
    if not checks or (_found(found, "outliers") and found.influence.rest_is_normal):
        return ""  # the outliers explain it, and have their own notice
    if _found(found, "lower-tail"):
        return "its lower tail is too heavy, so Annex D's r_d may be too high"
    if checks[0].effect < 0:
        return "its lowest values are too low, so Annex D's r_d may be too high"
    return ""  # a short lower tail is on the safe side


def _restates_a_category(name: str, observed: Observations, found: Diagnostics) -> bool:
    """Return whether a number only stands for a category that has its own notice, as z_g does for a load position."""
    x = observed.covariates.get(name)
    if x is None or not np.isfinite(x).all():
        return False
    analyses = (OneWay.of(x, encode(observed.categories[c.subject])[0]) for c in _found(found, "category"))
    return any(a.between > _RESTATED_SHARE * (a.between + a.within) for a in analyses)


def _trends(observed: Observations, group: Evidence, found: Diagnostics) -> str:
    checks = [c for c in _found(found, "trend", "curvature") if not _restates_a_category(c.subject, observed, found)]
    if not checks:
        return ""
    first = checks[0]
    if first.kind == "trend":
        ends = ("largest", "smallest") if first.effect > 0 else ("smallest", "largest")
        text = f"r_e/r_t is {_percent(first.effect)} higher at the {ends[0]} {first.subject} than at the {ends[1]}"
    else:
        text = f"r_e/r_t is {'lowest' if first.effect > 0 else 'highest'} in the middle of the range of {first.subject}"
    if first.stratum == "within specimens":
        text = f"within specimens {text}"
    others = [name for name in dict.fromkeys(check.subject for check in checks) if name != first.subject]
    also = f", and changes with {listing(others, _MOST_SUBJECTS)} too" if others else ""
    return text + also + _split(group, found, checks)


def _categories(group: Evidence, found: Diagnostics) -> str:
    means = [f"{c.subject} (up to {_percent(c.effect)})" for c in _found(found, "category")]
    scatters = [c.subject for c in _found(found, "scatter")]
    parts = [f"r_e/r_t differs by {listing(means, _MOST_SUBJECTS)}"] if means else []
    parts += [f"the scatter differs by {listing(scatters, _MOST_SUBJECTS)}"] if scatters else []
    return ", and ".join(parts) + _split(group, found, _found(found, "category"))


def _split(group: Evidence, found: Diagnostics, checks: Sequence[Check]) -> str:
    """Return a clause on the best split that belongs to these checks, if there is one."""
    subjects = {check.subject for check in checks}
    split = next((split for split in found.splits if split.by in subjects), None)
    if split is None:
        return ""
    where = f" by {split.by}" if len(subjects) > 1 else ""
    if split.cut is not None:
        where = f" at {split.by} = {split.cut:.12g}"
    before, after = told_apart(group.annex_d.V_delta, split.V_delta, decimals=3)
    return f", and a split{where} would lower V_δ from {before} to {after}"


def _repeats(group: Evidence, found: Diagnostics) -> str:
    if found.repeats is None:
        return ""
    repeats = found.repeats
    if repeats.specimens == 1:
        return f"all {group.n} tests are on one specimen, and show nothing of the scatter between specimens"
    if not _found(found, "specimens"):
        return ""
    effective_n = told_apart(repeats.effective_n, group.n, decimals=0)[0]
    return (
        f"{group.n:,} tests on {repeats.specimens:,} specimens count as {effective_n} "
        f"(correlation {repeats.correlation:.2f})"
    )


def _stopped(group: Evidence, found: Diagnostics) -> str:
    if found.stopped is None:
        return ""
    factor, same_method = found.stopped.estimate.gamma_M_star, found.stopped.failures_only or group.annex_d
    if not math.inf > factor > _NOTABLE_RISE * max(group.annex_d.gamma_M_star, same_method.gamma_M_star):
        return ""
    return "Annex D leaves them out, so its γ_M* is too low"


def _goals(found: Diagnostics, settings: DiagnosticsSettings) -> str:
    parts = []
    for goal in found.plan.goals:
        wanted = f"{SYMBOLS[goal.factor]} = {goal.target:g}"
        if getattr(settings, f"target_{goal.factor}") is None:
            continue
        if goal.more_tests is None:
            limit = told_apart(getattr(found.plan, f"{goal.factor}_limit"), goal.target, decimals=3)[0]
            parts.append(f"no number of tests would give {wanted}, as the limit is {limit}")
        elif goal.more_tests:
            parts.append(f"{wanted} would take about {goal.more_tests:,} more test{'s' * (goal.more_tests > 1)}")
    return ", and ".join(parts)
