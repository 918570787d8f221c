"""Which groups the report and the figures show in full, where there are too many to show all."""

import math

from calibrate.output.text import rounded_up
from calibrate.study.fits.records import RecommendedRule
from calibrate.study.ranking import RankedModel
from calibrate.study.result import Findings, Group


def governing_factor(group: Group) -> float:
    """Return the group's governing factor as it is shown, rounded up, or NaN where it has none."""
    return rounded_up(group.governing.gamma_M_star) if group.governing else math.nan


def leading_groups(findings: Findings, most: int) -> list[Group]:
    """Return the groups with the largest γ_M* by Annex D, in the study's order. Those without one come in last."""
    with_factors = [group for group in findings.groups if not group.problem]
    with_factors.sort(key=lambda group: group.calibration.gamma_M_star, reverse=True)
    too_small = sorted((group for group in findings.groups if group.problem), key=lambda group: group.prior is None)
    leading = {group.name for group in [*with_factors, *too_small][:most]}
    return [group for group in findings.groups if group.name in leading]


def leading_group(findings: Findings) -> Group:
    """Return the group with the largest γ_M*, or a group without one if none has any."""
    return leading_groups(findings, 1)[0]


def concluding_group(findings: Findings) -> Group:
    """Return the group whose factor by Annex D the conclusion quotes."""
    return findings.overall or leading_group(findings)


def with_overall(findings: Findings, most: int) -> list[Group]:
    """Return the leading groups, and after them all tests together."""
    leading = leading_groups(findings, most)
    return [*leading, findings.overall] if findings.overall else leading


def overall_ranking(findings: Findings) -> list[RankedModel]:
    """Return the competing models on all tests together, the best first."""
    everything = findings.all_groups[-1]
    return [ranked for ranked in findings.ranking if ranked.group == everything.name]


def overall_scope(findings: Findings) -> str:
    """Return such as " (All tests)", to follow a result that is not each group's. One group needs none."""
    return f" ({findings.all_groups[-1].name})" if len(findings.groups) > 1 else ""


def selection_note(findings: Findings, most: int) -> str:
    """Return a sentence that says which groups are shown, or nothing where all are."""
    total = len(findings.groups)
    return f"Of the {total:,} groups, the {most:,} with the largest γ_M* are shown." if total > most else ""


def better_rules(findings: Findings) -> list[RecommendedRule]:
    """Return the recommended rules, but for those that leave less resistance than a proposal that holds."""
    proposed, holds = findings.conclusion.proposed, findings.conclusion.holds
    return [
        rule for rule in findings.recommended if not (holds and proposed) or rule.share_of_stated * proposed > 1.001
    ]
