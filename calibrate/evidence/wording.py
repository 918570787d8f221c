"""How findings become notices: one for each kind, over all groups, with its remedy."""

from collections.abc import Sequence

from calibrate.errors import Notice, listing
from calibrate.evidence.result import Evidence
from calibrate.remedies import Remedy

SYMBOLS = {"gamma_M": "γ_M", "gamma_M_star": "γ_M*"}
_MOST_GROUPS = 2
_MOST_DECIMALS = 8
_WHOLE_STUDY = ("", "all", "all tests")


def joint_notice(
    code: str, opening: str, findings: Sequence[tuple[Evidence, str]], advice: str, *remedies: Remedy
) -> list[Notice]:
    """Return one notice for the groups that have a finding, or none. The pooled tests speak only if no group does."""
    found = [(group, text) for group, text in findings if text]
    if not found:
        return []
    found = [(group, text) for group, text in found if not group.pooled] or found

    def place(group: Evidence) -> str:
        if group.pooled:
            return "in all tests together, "
        return "" if len(findings) == 1 and group.name.casefold() in _WHOLE_STUDY else f"in group {group.name}, "

    told = [place(group) + text for group, text in found[:_MOST_GROUPS]]
    if len(found) > _MOST_GROUPS:
        told.append(f"likewise in {listing([group.name for group, _ in found[_MOST_GROUPS:]])}")
    return [Notice(code, f"{opening}: {'; '.join(told)}. {advice}", *remedies)]


def told_apart(value: float, other: float, decimals: int = 2) -> tuple[str, str]:
    """Return two different numbers as text, with more decimals where they would otherwise read the same."""
    while decimals < _MOST_DECIMALS and round(value, decimals) == round(other, decimals):
        decimals += 1
    return f"{value:,.{decimals}f}", f"{other:,.{decimals}f}"
